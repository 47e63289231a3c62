// Claims, assumptions and waivers as attributes. A condition is known by its form.
#include <inttypes.h>
#include <string.h>

#include "compiler/ir/machine.h"
#include "compiler/ir/names.h"
#include "compiler/review/diff/attributes.h"

static const char *in_scope(Attributes *list, uint32_t scope, const char *text) {
    const char *owner = list->model->scopes.items[scope].name;
    return scope ? arena_printf(&list->arena, "%s: %s", owner, text) : text;
}

static void add_trigger(StrBuf *out, const Model *model, Trigger trigger) {
    if (trigger.condition) {
        add_condition(out, model, trigger.condition);
    } else {
        const char *event = model->events.items[trigger.event].name;
        strbuf_printf(out, "on %zu:%s", strlen(event), event);
    }
}

Attribute attribute_of_claim(Attributes *list, const Claim *claim) {
    StrBuf key = {0};
    name_label_of_claim(&key, claim);
    strbuf_printf(&key, "%d ", (int)claim->kind);
    add_condition(&key, list->model, claim->condition);
    if (claim->kind == CLAIM_WITHIN || claim->kind == CLAIM_FOR) {
        strbuf_printf(&key, " %" PRIu64 " %s ", claim->bound, claim->in_steps ? "steps" : "ms");
        add_trigger(&key, list->model, claim->trigger);
    }
    StrBuf text = {0};
    name_claim_with_label(&text, claim);
    return (Attribute){"claim", in_scope(list, claim->scope, strbuf_finish(&text, &list->arena)),
                       strbuf_finish(&key, &list->arena), .impact = IMPACT_CERTAIN,
                       .presence = IMPACT_CERTAIN};
}

Attribute attribute_of_worst_case(Attributes *list, const Claim *claim) {
    Claim bare = *claim;
    bare.label = NULL;
    bare.bound = 0;
    const char *name = claim->label ? in_scope(list, claim->scope, claim->label)
                                    : attribute_of_claim(list, claim).name;
    return (Attribute){"worst case", name, attribute_of_claim(list, &bare).key,
                       .impact = IMPACT_CERTAIN, .is_detail = true};
}

// A period of 0 stands for no assumption.
static void add_assumption(Attributes *list, const char *subject, const char *how_often,
                           uint32_t ms) {
    if (ms) {
        const char *name = arena_printf(&list->arena, "%s %s", subject, how_often);
        const char *period = arena_printf(&list->arena, "%" PRIu32 "ms", ms);
        attributes_add(list, (Attribute){"assumption", name, NULL, period, period, IMPACT_CERTAIN,
                                         .presence = IMPACT_CERTAIN});
    }
}

// What they come to together, so one that another implies is no change.
static void add_assumptions(Attributes *list) {
    const Model *model = list->model;
    if (!model->assumptions.count) {
        return;
    }
    SCOPED(arena) Arena arena = {0};
    const Machine machine = model_machine(model, &model->net, &arena);
    add_assumption(list, machine.pace.kind == PACE_IDLE ? "idle" : "step", "every",
                   machine.pace.period_ms);
    for (size_t i = 0; i < model->events.count; i++) {
        const char *name = model->events.items[i].name;
        add_assumption(list, name, "at most every", machine.events[i].shortest_gap_ms);
        add_assumption(list, name, "at least every", machine.events[i].longest_gap_ms);
    }
}

// These bear on a check and on no graph, as a waiver does.
static void add_abnormal_marks(Attributes *list) {
    const Model *model = list->model;
    for (size_t i = 0; i < model->events.count; i++) {
        if (model->events.items[i].abnormal) {
            attributes_add(list, (Attribute){"abnormal mark on event", model->events.items[i].name,
                                             .presence = IMPACT_CERTAIN});
        }
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        if (model->transitions.items[i].abnormal) {
            attributes_add(list, (Attribute){"abnormal mark on transition",
                                             model->transitions.items[i].name,
                                             .presence = IMPACT_CERTAIN});
        }
    }
}

static void add_waiver(Attributes *list, const char *name, const char *key) {
    attributes_add(list, (Attribute){"waiver", name, key, .presence = IMPACT_CERTAIN});
}

static void add_silences(Attributes *list) {
    const Model *model = list->model;
    for (size_t i = 0; i < model->silences.count; i++) {
        const Silence *silence = &model->silences.items[i];
        const char *text = arena_printf(&list->arena, "allow %s", silence->warning);
        if (silence_is_for_scope(silence)) {
            add_waiver(list, in_scope(list, silence->scope, text), NULL);
        }
        for (uint32_t k = 0; k < silence->transition_count + silence->event_count; k++) {
            const char *subject =
                k < silence->transition_count
                    ? model->transitions.items[silence->transitions[k]].name
                    : model->events.items[silence->events[k - silence->transition_count]].name;
            add_waiver(list, arena_printf(&list->arena, "%s %s", text, subject), NULL);
        }
        for (uint32_t k = 0; k < silence->signal_count; k++) {
            add_waiver(list, arena_printf(&list->arena, "%s %s", text, silence->signals[k]), NULL);
        }
    }
}

void attributes_of_claims(Attributes *list) {
    const Model *model = list->model;
    for (size_t i = 0; i < model->claims.count; i++) {
        attributes_add(list, attribute_of_claim(list, &model->claims.items[i]));
    }
    add_assumptions(list);
    add_abnormal_marks(list);
    add_silences(list);
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = &model->transitions.items[i];
        if (transition->may_be_dead) {
            add_waiver(list, arena_printf(&list->arena, "allow dead %s", transition->name), NULL);
        }
    }
    StrBuf finals = {0};
    for (size_t i = 0; i < model->waivers.count; i++) {
        const Waiver *waiver = &model->waivers.items[i];
        switch (waiver->kind) {
        case WAIVER_DEAD: // listed above, for each transition that it names
            break;
        case WAIVER_IRREVERSIBLE:
            add_waiver(list, in_scope(list, waiver->scope, "allow irreversible"), NULL);
            break;
        case WAIVER_UNTIMED:
            add_waiver(list, "allow untimed", NULL);
            break;
        case WAIVER_FINAL: // together they make the model's one condition
            strbuf_printf(&finals, "%s%s", finals.length ? "; " : "",
                          in_scope(list, waiver->scope, waiver->text));
            break;
        }
    }
    const char *name = strbuf_finish(&finals, &list->arena);
    if (model->final) {
        StrBuf key = {0};
        add_condition(&key, model, model->final);
        add_waiver(list, name, strbuf_finish(&key, &list->arena));
    }
}
