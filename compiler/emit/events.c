// What a turn waits for and consumes, as calls to runtime/event.h and runtime/inbox.h, and the
// functions that post.
#include "compiler/emit/formula.h"
#include "compiler/emit/parts.h"

enum { INBOX_COUNTS = 8 }; // the bytes in front of the slots, as in runtime/inbox.h

static const char *inbox_arguments(Plan *plan, uint32_t inbox) {
    return plan_text(plan, "m_->inbox%u_, %uU", inbox, plan->model->inboxes.items[inbox].capacity);
}

static const char *number_within(Plan *plan, uint32_t inbox, uint32_t event) {
    return plan_text(plan, "%u /* %s */", event - plan->model->inboxes.items[inbox].first_event,
                     plan->event_names[event]);
}

static const char *event_constant(Plan *plan, uint32_t event) {
    return plan_text(plan, "@_E_%s", plan->event_names[event]);
}

static bool carries_values(const Plan *plan, uint32_t inbox) {
    const Inbox *declared = &plan->model->inboxes.items[inbox];
    bool carries = false;
    for (uint32_t i = 0; i < declared->event_count; i++) {
        carries |= plan->model->events.items[declared->first_event + i].carries.text != NULL;
    }
    return carries;
}

const char *posted_type(Plan *plan, uint32_t event) {
    return plan_text(plan, "$_posted_%s_", plan->event_names[event]);
}

static const char *offer_test(Plan *plan, uint32_t event) {
    const uint32_t inbox = model_inbox_of(plan->model, event);
    const char *constant = event_constant(plan, event);
    return inbox == NO_INDEX ? plan_text(plan, "$__event_held(m_->events_[%s])", constant)
                             : plan_text(plan, "$__inbox_offers(m_->inbox%u_, %s)", inbox,
                                         number_within(plan, inbox, event));
}

const char *wait_test(Plan *plan, EventWait wait) {
    StringVec options = {0};
    for (uint32_t i = 0; i < wait.count; i++) {
        vec_push(&options, offer_test(plan, wait.events[i]));
    }
    return any_of(plan, &options);
}

static void put_take(Writer *writer, uint32_t event) {
    Plan *plan = writer->plan;
    const uint32_t inbox = model_inbox_of(plan->model, event);
    if (inbox == NO_INDEX) {
        put(writer, "$__event_take(m_->events_[%s], 1U);\n", event_constant(plan, event));
    } else {
        put(writer, "(void)$__inbox_take(%s);\n", inbox_arguments(plan, inbox));
    }
}

// Those at the end that share an inbox are all taken in the same way.
void put_wait_take(Writer *writer, EventWait wait) {
    const Model *model = writer->plan->model;
    const uint32_t last_inbox = model_inbox_of(model, wait.events[wait.count - 1]);
    uint32_t last = wait.count - 1;
    while (last && last_inbox != NO_INDEX &&
           model_inbox_of(model, wait.events[last - 1]) == last_inbox) {
        last--;
    }
    for (uint32_t i = 0; i < last; i++) {
        put(writer, "%sif (%s) {\n", i ? "} else " : "", offer_test(writer->plan, wait.events[i]));
        put_take(writer, wait.events[i]);
    }
    put(writer, "%s", last ? "} else {\n" : "");
    put_take(writer, wait.events[last]);
    put(writer, "%s", last ? "}\n" : "");
}

// Whether a ready binding would consume this event. NULL if it is sure to.
static const char *consumption_test(Plan *plan, const Binding *binding, uint32_t event) {
    for (const EventWait *wait = binding->waits; wait < binding->waits + binding->wait_count;
         wait++) {
        SCOPED(vec) StringVec terms = {0};
        for (uint32_t i = 0; wait->count > 1 && i < wait->count; i++) {
            const uint32_t other = wait->events[i];
            if (other == event) {
                vec_push(&terms, offer_test(plan, event));
                return plan_join(plan, &terms, " && ");
            }
            if (model_inbox_of(plan->model, other) != model_inbox_of(plan->model, event)) {
                vec_push(&terms, plan_text(plan, "!%s", offer_test(plan, other)));
            }
        }
    }
    return NULL;
}

const char *posted_value(Plan *plan, const Binding *binding, const Action *action, size_t index) {
    const char *value = "NULL";
    for (size_t i = index; i < action->posted.count; i++) {
        const uint32_t event = action->posted.items[i].event;
        if (strcmp(action->posted.items[i].name, action->posted.items[index].name) != 0 ||
            !binding_waits_for(binding, event)) {
            continue;
        }
        const uint32_t inbox = model_inbox_of(plan->model, event);
        const char *test = consumption_test(plan, binding, event);
        const char *slot = plan_text(plan, "&m_->posted%u_[$__inbox_oldest(%s)].of_%s_", inbox,
                                     inbox_arguments(plan, inbox), plan->event_names[event]);
        value = test ? plan_text(plan, "((%s) ? %s : %s)", test, slot, value) : slot;
    }
    return value;
}

void put_inbox_members(Writer *writer) {
    const Model *model = writer->plan->model;
    for (uint32_t i = 0; i < model->inboxes.count; i++) {
        const Inbox *inbox = &model->inboxes.items[i];
        put(writer, "uint8_t inbox%u_[%d + %u];\n", i, INBOX_COUNTS, 2 * inbox->capacity);
        if (!carries_values(writer->plan, i)) {
            continue;
        }
        put(writer, "union {\n");
        for (uint32_t e = inbox->first_event; e < inbox->first_event + inbox->event_count; e++) {
            if (model->events.items[e].carries.text) {
                put(writer, "%s of_%s_;\n", posted_type(writer->plan, e),
                    writer->plan->event_names[e]);
            }
        }
        put(writer, "} posted%u_[%u];\n", i, inbox->capacity);
    }
}

void put_post_declarations(Writer *writer) {
    Plan *plan = writer->plan;
    bool any = false;
    for (uint32_t e = 0; e < plan->model->events.count; e++) {
        if (plan->post_functions[e]) {
            put(writer, "%sbool %s($_controller *m_, %s value_);\n",
                any ? ""
                    : "\n// These post with a value. Safe in an interrupt, and false if the inbox "
                      "is full.\n",
                plan->post_functions[e], posted_type(plan, e));
            any = true;
        }
    }
}

// `event` gives a number within the inbox. `value` is the name of a variable, or NULL for zero.
static const char *post_call(Plan *plan, uint32_t inbox, const char *event, const char *value) {
    const char *stride = plan_text(plan, "sizeof(m_->posted%u_[0])", inbox);
    const char *values =
        !carries_values(plan, inbox)
            ? "NULL, 0U, NULL, 0U"
            : plan_text(plan, "m_->posted%u_,\n                       %s, %s", inbox, stride,
                        value ? plan_text(plan, "&%s, sizeof(%s)", value, value)
                              : plan_text(plan, "NULL, %s", stride));
    return plan_text(plan, "$__inbox_post(%s, %s, %s)", inbox_arguments(plan, inbox), event,
                     values);
}

void put_posts(Writer *writer) {
    Plan *plan = writer->plan;
    const Model *model = plan->model;
    put(writer, "\nbool $_post($_controller *m_, int event_) {\n%s",
        model->events.count ? "" : "(void)m_;\n(void)event_;\n");
    for (uint32_t i = 0; i < model->inboxes.count; i++) {
        const Inbox *inbox = &model->inboxes.items[i];
        put(writer, "if ((event_ >= %s) && (event_ <= %s)) {\nreturn %s;\n}\n",
            event_constant(plan, inbox->first_event),
            event_constant(plan, inbox->first_event + inbox->event_count - 1),
            post_call(plan, i,
                      plan_text(plan, "event_ - %s", event_constant(plan, inbox->first_event)),
                      NULL));
    }
    if (plan->counts_posts) {
        put(writer, "if ((event_ >= 0) && (event_ < @_EVENT_COUNT)) {\n"
                    "return $__event_post(m_->events_[event_], &m_->news_);\n}\n");
    }
    put(writer, "return false;\n}\n");
    for (uint32_t e = 0; e < model->events.count; e++) {
        if (plan->post_functions[e]) {
            const uint32_t inbox = model_inbox_of(model, e);
            put(writer, "\nbool %s($_controller *m_, %s value_) {\nreturn %s;\n}\n",
                plan->post_functions[e], posted_type(plan, e),
                post_call(plan, inbox, number_within(plan, inbox, e), "value_"));
        }
    }
}

void put_inbox_notices(Writer *writer) {
    for (uint32_t i = 0; i < writer->plan->model->inboxes.count; i++) {
        put(writer, "$__inbox_notice(%s);\n", inbox_arguments(writer->plan, i));
    }
}

void put_discard(Writer *writer) {
    Plan *plan = writer->plan;
    put(writer, "\n// Drops the oldest post of the first inbox that has one. False if none has.\n"
                "static bool $__discard($_controller *m_) {\n");
    for (uint32_t i = 0; i + 1 < plan->model->inboxes.count; i++) {
        put(writer, "if ($__inbox_take(%s)) {\nreturn true;\n}\n", inbox_arguments(plan, i));
    }
    put(writer, "return $__inbox_take(%s);\n}\n",
        inbox_arguments(plan, (uint32_t)plan->model->inboxes.count - 1));
}

void put_inbox_tests(Writer *writer) {
    Plan *plan = writer->plan;
    for (uint32_t i = 0; i < plan->model->inboxes.count; i++) {
        put(writer, "intact_ = intact_ && $__inbox_intact(%s, %uU);\n", inbox_arguments(plan, i),
            plan->model->inboxes.items[i].event_count);
    }
}
