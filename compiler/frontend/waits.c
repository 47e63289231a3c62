// The events that a transition waits for, and the names that it gives to their values.
#include <string.h>

#include "compiler/frontend/transitions.h"
#include "grammar/c_text.h"

// Appends the events of one operand of `&`, with those of `m[all].go` in order.
static bool list_events(Part *part, const Node *node, SymbolVec *events) {
    node = node_without_parentheses(node);
    if (node->kind == NODE_BIT_OR) {
        bool sound = true;
        for (const Node *child = node->first; child; child = child->next) {
            sound &= list_events(part, child, events);
        }
        return sound;
    }
    const bool is_named = node->kind == NODE_AS;
    const size_t first = events->count;
    if (!reference_list(part->frontend, part->site, is_named ? node->first : node, SYMBOL_EVENT,
                        events)) {
        return false;
    }
    for (size_t i = first; is_named && i < events->count; i++) {
        vec_push(&part->builder->posted, (PostedName){node->first->next, events->items[i]->index,
                                                      (uint32_t)part->builder->waits.count});
    }
    return true;
}

static bool add_wait(Part *part, const Node *node) {
    TransitionBuilder *builder = part->builder;
    SCOPED(vec) SymbolVec events = {0};
    const size_t first_name = builder->posted.count;
    if (!list_events(part, node, &events)) {
        return false;
    }
    const bool is_choice = node_without_parentheses(node)->kind == NODE_BIT_OR;
    if (!is_choice && builder->posted.count > first_name + 1) {
        return frontend_error(part->frontend, node->span, "`as` names the value of a single post");
    }
    SCOPED(map) Map listed = {0};
    for (size_t i = 0; i < events.count; i++) {
        const uint32_t event = events.items[i]->index;
        if (!i || !is_choice) {
            vec_push(&builder->waits, (Wait){(uint32_t)builder->options.count, 0, node->span});
        }
        if (!is_choice || map_add(&listed, &event, sizeof event)) {
            vec_push(&builder->options, event);
            vec_last(&builder->waits).count++;
        }
    }
    return events.count || !is_choice ||
           frontend_error(part->frontend, node->span, "this names no event");
}

bool add_waits(Part *part, const Node *clause) {
    bool sound = true;
    for (const Node *node = clause->first; node; node = node->next) {
        if (node->kind == NODE_BIT_OR && clause->first->next) {
            frontend_error(part->frontend, node->span, "beside &, this needs parentheses");
            sound = frontend_help(part->frontend, "write `on (a | b) & c`");
        } else {
            sound &= add_wait(part, node);
        }
    }
    return sound;
}

static bool check_name_is_free(const Part *part, const Action *action, const Node *name) {
    Frontend *frontend = part->frontend;
    if (strcmp(name->text, "ctx") == 0) {
        return frontend_error(frontend, name->span, "in C text, 'ctx' is the context");
    }
    for (size_t i = 0; i < action->values.count; i++) {
        if (strcmp(action->values.items[i].name, name->text) == 0) {
            frontend_error(frontend, name->span, "'%s' already names the value of a token",
                           name->text);
            return frontend_help(frontend,
                                 "choose another name; the body can copy one to the other");
        }
    }
    if (c_text_find_name(action->delay.value.text ? action->delay.value.span
                                                  : (Span){name->span.source, 0, 0},
                         name->text)
            .source) {
        frontend_error(frontend, action->delay.value.span, "a delay cannot depend on '%s'",
                       name->text);
        return frontend_help(frontend,
                             "the timer starts before the post is taken; keep the value in `ctx`");
    }
    return !site_find_local(part->site, name->text) ||
           frontend_error(frontend, name->span, "'%s' is already a parameter", name->text);
}

static bool types_are_equal(Frontend *frontend, CText one, CText other) {
    return strcmp(c_text_on_one_line(&frontend->scratch, one.span),
                  c_text_on_one_line(&frontend->scratch, other.span)) == 0;
}

static bool check_against(Frontend *frontend, const PostedName *posted, const PostedName *earlier) {
    const Event *events = frontend->model->events.items;
    const Node *name = posted->name;
    if (strcmp(name->text, earlier->name->text) != 0) {
        return true;
    }
    if (posted->wait != earlier->wait) {
        return frontend_error(frontend, name->span, "'%s' already names the value of another post",
                              name->text);
    }
    return types_are_equal(frontend, events[posted->event].carries,
                           events[earlier->event].carries) ||
           frontend_error(
               frontend, name->span,
               "'%s' and '%s' carry different types, so their values need different names",
               events[earlier->event].name, events[posted->event].name);
}

bool name_posted_values(const Part *part, Action *action) {
    Frontend *frontend = part->frontend;
    const PostedName *all = part->builder->posted.items;
    for (size_t i = 0; i < part->builder->posted.count; i++) {
        const Event *event = &frontend->model->events.items[all[i].event];
        const Node *name = all[i].name;
        if (!event->carries.text) {
            frontend_error(frontend, name->span, "the posts of '%s' carry no value", event->name);
            return frontend_help(frontend,
                                 "declare the event as in `inbox 8: speed carries (int);`");
        }
        bool sound =
            frontend_spend(frontend, name->span, (i + action->values.count) * STEPS_PER_ITEM) &&
            check_name_is_free(part, action, name);
        bool repeats = false;
        for (size_t k = 0; k < i && sound; k++) {
            sound = check_against(frontend, &all[i], &all[k]);
            repeats |= all[k].event == all[i].event && !strcmp(all[k].name->text, name->text);
        }
        if (!sound) {
            return false;
        }
        if (!repeats) {
            vec_push(&action->posted, (PostedValue){name->text, all[i].event});
        }
    }
    return true;
}

static const char *find_value_name(const Node *node, Span text) {
    if (node->kind == NODE_AS && c_text_find_name(text, node->first->next->text).source) {
        return node->first->next->text;
    }
    const char *found = NULL;
    for (const Node *child = node->first; child && !found; child = child->next) {
        found = find_value_name(child, text);
    }
    return found;
}

bool help_with_carried_value(const Part *part, const Node *clause) {
    const char *name = find_value_name(part->signature, clause->span);
    if (name) {
        diagnose_detail(part->frontend->diagnostics, "help", "only C sees the value '%s': %s", name,
                        clause->kind == NODE_IF
                            ? "test it with `when (...)`"
                            : "let the body copy it to an `out` parameter, and `set` from that");
    }
    return false;
}

// An event or an inbox, with the position of the wait that has it.
typedef struct {
    Map events, inboxes;
} Claimed;

static void claimed_free(Claimed *claimed) {
    map_free(&claimed->events);
    map_free(&claimed->inboxes);
}

static bool claim_events(Frontend *frontend, const TransitionBuilder *builder, uint32_t position,
                         Claimed *claimed) {
    const Model *model = frontend->model;
    const Wait wait = builder->waits.items[position];
    for (uint32_t i = 0; i < wait.count; i++) {
        const uint32_t event = builder->options.items[wait.first + i];
        const uint32_t inbox = model_inbox_of(model, event);
        const char *name = model->events.items[event].name;
        if (map_intern_bytes(&claimed->events, &event, sizeof event, position) != position) {
            frontend_error(frontend, wait.span, "'%s' is in two different lists of events", name);
            return frontend_help(frontend,
                                 "make the lists the same, or write a transition for each case");
        }
        if (inbox != NO_INDEX &&
            map_intern_bytes(&claimed->inboxes, &inbox, sizeof inbox, position) != position) {
            frontend_error(frontend, wait.span,
                           "'%s' is in the same inbox as another event that is needed with it",
                           name);
            return frontend_help(
                frontend, "an inbox offers only its oldest post; take them in two transitions");
        }
    }
    return frontend_spend(frontend, wait.span, (uint64_t)wait.count * (1 + model->inboxes.count));
}

static bool holds_any(const IndexVec *sorted, const uint32_t *events, uint32_t count) {
    bool found = false;
    for (uint32_t i = 0; i < count && sorted->count && !found; i++) {
        found = bsearch(&events[i], sorted->items, sorted->count, sizeof *events,
                        compare_indices) != NULL;
    }
    return found;
}

// A list is left out if it repeats another, or has an event that is needed anyway.
bool finish_waits(Frontend *frontend, TransitionBuilder *builder) {
    Model *model = frontend->model;
    Transition *transition = builder->transition;
    IndexVec *needed = &builder->events;
    for (size_t i = 0; i < builder->waits.count; i++) {
        if (builder->waits.items[i].count == 1) {
            vec_push(needed, builder->options.items[builder->waits.items[i].first]);
        }
    }
    needed->count = indices_sort_unique(needed->items, needed->count);
    SCOPED(map) Map seen = {0};
    SCOPED(claimed) Claimed claimed = {0};
    SCOPED(vec) VEC(EventWait) lists = {0};
    for (uint32_t i = 0; i < builder->waits.count; i++) {
        const uint32_t count = builder->waits.items[i].count;
        const uint32_t *events = builder->options.items + builder->waits.items[i].first;
        if ((count > 1 && holds_any(needed, events, count)) ||
            !map_add(&seen, events, count * sizeof *events)) {
            continue;
        }
        if (!claim_events(frontend, builder, i, &claimed)) {
            return false;
        }
        bool all_abnormal = true;
        for (uint32_t k = 0; k < count; k++) {
            all_abnormal &= model->events.items[events[k]].abnormal;
        }
        transition->abnormal |= all_abnormal;
        if (count > 1) {
            vec_push(&lists,
                     (EventWait){arena_copy(&model->arena, events, count, sizeof *events), count});
        }
    }
    for (size_t i = 0; i < lists.count; i++) {
        vec_append(needed, lists.items[i].events, lists.items[i].count);
    }
    vec_sort(needed, compare_indices);
    transition->events = arena_copy_vec(&model->arena, needed);
    transition->event_count = (uint32_t)needed->count;
    transition->event_options = arena_copy_vec(&model->arena, &lists);
    transition->event_option_count = (uint32_t)lists.count;
    return true;
}
