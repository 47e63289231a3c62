#include "compiler/ir/machine.h"

#include "compiler/ir/identifiers.h"
#include "grammar/c_token.h"

// 0 stands for none.
static uint32_t shorter(uint32_t ms, uint32_t other_ms) {
    return ms ? MIN(ms, other_ms) : other_ms;
}

// `chosen` and `events` may be NULL.
static Pace read_assumptions(const Model *model, const bool *chosen, MachineEvent *events) {
    Pace pace = {PACE_ANY, 0};
    MachineEvent unused = {0};
    for (size_t i = 0; i < model->assumptions.count; i++) {
        if (chosen && !chosen[i]) {
            continue;
        }
        const Assumption *assumed = &model->assumptions.items[i];
        MachineEvent *event =
            events && assumed->event != NO_INDEX ? &events[assumed->event] : &unused;
        switch (assumed->kind) {
        case ASSUME_STEP_EVERY:
            pace = (Pace){pace.kind == PACE_IDLE ? PACE_IDLE : PACE_STEP,
                          shorter(pace.period_ms, assumed->ms)};
            break;
        case ASSUME_IDLE_EVERY:
            pace = (Pace){PACE_IDLE, shorter(pace.period_ms, assumed->ms)};
            break;
        case ASSUME_AT_MOST_EVERY:
            event->shortest_gap_ms = MAX(event->shortest_gap_ms, assumed->ms);
            break;
        case ASSUME_AT_LEAST_EVERY:
            event->longest_gap_ms = shorter(event->longest_gap_ms, assumed->ms);
            break;
        }
    }
    return pace;
}

Pace model_pace(const Model *model) {
    return read_assumptions(model, NULL, NULL);
}

bool model_speaks_of_machine(const Model *model) {
    bool speaks = model->assumptions.count > 0;
    for (size_t i = 0; i < model->claims.count; i++) {
        const ClaimKind kind = model->claims.items[i].kind;
        speaks |= kind == CLAIM_SETTLED || kind == CLAIM_WITHIN || kind == CLAIM_FOR;
    }
    return speaks;
}

// The emitter declares only the variables that a guard names, so no macro can hide one.
static bool guard_mentions(const Action *action, const char *name) {
    if (!action->guard.text) {
        return false;
    }
    SCOPED(arena) Arena arena = {0};
    const char *spelling = identifier_in_text(&arena, name);
    bool is_member = false;
    for (CToken token = c_token_first(action->guard.text); token.kind != C_END;
         token = c_token_after(token)) {
        if (!is_member && c_token_is(token, spelling)) {
            return true;
        }
        is_member = c_token_selects_member(token);
    }
    return false;
}

// Bindings have the same guard if they agree on the parameters that it mentions.
static void find_guards(const Model *model, const Transition *transition, uint32_t *guards) {
    SCOPED(vec) IndexVec mentioned = {0};
    bool sees_value = false;
    for (size_t i = 0; i < transition->actions.count; i++) {
        const Action *action = &transition->actions.items[i];
        for (uint32_t p = action->first_parameter;
             p < action->first_parameter + action->parameter_count; p++) {
            const Parameter *parameter = &transition->parameters.items[p];
            if (!parameter->is_out && guard_mentions(action, parameter->name)) {
                vec_push(&mentioned, p);
            }
        }
        for (size_t v = 0; v < action->values.count; v++) {
            sees_value |= guard_mentions(action, action->values.items[v].name);
        }
    }
    SCOPED(map) Map firsts = {0};
    SCOPED(memory) uint32_t *values = memory_new(mentioned.count, sizeof *values);
    for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
        for (size_t i = 0; i < mentioned.count; i++) {
            values[i] = model->binding_values.items[b][mentioned.items[i]];
        }
        guards[b] = sees_value
                        ? model->net.bindings[b].choice
                        : map_intern_bytes(&firsts, values, mentioned.count * sizeof *values, b);
    }
}

Machine machine_assuming(const Model *model, const Machine *machine, const bool *chosen,
                         Arena *arena) {
    MachineEvent *events = arena_new(arena, MachineEvent, model->events.count);
    for (size_t i = 0; i < model->events.count; i++) {
        events[i].transient = model->events.items[i].transient;
    }
    Machine result = *machine;
    result.pace = read_assumptions(model, chosen, events);
    result.events = events;
    result.event_count = (uint32_t)model->events.count;
    return result;
}

Machine model_machine(const Model *model, const Net *net, Arena *arena) {
    uint32_t *guards = arena_new(arena, uint32_t, net->binding_count);
    memset(guards, 0xFF, net->binding_count * sizeof *guards);
    bool *has_body = arena_new(arena, bool, model->transitions.count);
    for (size_t t = 0; t < model->transitions.count; t++) {
        const Transition *transition = &model->transitions.items[t];
        if (transition->guarded) {
            find_guards(model, transition, guards);
        }
        for (size_t i = 0; i < transition->actions.count; i++) {
            has_body[t] |= transition->actions.items[i].body.text != NULL;
        }
    }
    MachineInbox *inboxes = arena_new(arena, MachineInbox, model->inboxes.count);
    for (size_t i = 0; i < model->inboxes.count; i++) {
        const Inbox *inbox = &model->inboxes.items[i];
        inboxes[i] = (MachineInbox){inbox->capacity, inbox->first_event, inbox->event_count};
    }
    const Machine machine = {net, .guards = guards, .has_body = has_body, .inboxes = inboxes,
                             .inbox_count = (uint32_t)model->inboxes.count};
    return machine_assuming(model, &machine, NULL, arena);
}
