#include "analysis/machine/machine.h"

static const Refusal ACCEPTED = {REFUSAL_NONE, NO_INDEX};

static bool has_timer(const Net *net, uint32_t binding) {
    return net->bindings[binding].delay_ms && net->bindings[binding].choice == binding;
}

// `fired` is the choice whose timer restarts, or NO_INDEX.
static void follow_marking(const Net *net, MachineState *state, uint32_t fired) {
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (!has_timer(net, b) || !firing_enabled(net, b, state->marking)) {
            state->started[b] = NO_TIME;
        } else if (state->started[b] == NO_TIME || b == fired) {
            state->started[b] = state->now;
        }
    }
}

MachineState machine_state_start(const Machine *machine) {
    const Net *net = machine->net;
    MachineState state = {.marking = marking_copy(net, net->initial),
                          .started = memory_new(net->binding_count, sizeof(int64_t)),
                          .posts = memory_new(machine->event_count, sizeof(uint32_t)),
                          .last_post = memory_new(machine->event_count, sizeof(int64_t)),
                          .guard_values = memory_new(net->binding_count, sizeof(bool))};
    for (uint32_t event = 0; event < machine->event_count; event++) {
        state.last_post[event] = NO_TIME;
    }
    follow_marking(net, &state, NO_INDEX);
    return state;
}

MachineState machine_state_copy(const Machine *machine, const MachineState *state) {
    const Net *net = machine->net;
    return (MachineState){state->now,
                          state->idle,
                          marking_copy(net, state->marking),
                          memory_copy(state->started, net->binding_count, sizeof(int64_t)),
                          memory_copy(state->posts, machine->event_count, sizeof(uint32_t)),
                          memory_copy(state->last_post, machine->event_count, sizeof(int64_t)),
                          memory_copy(state->guard_values, net->binding_count, sizeof(bool))};
}

void machine_state_free(MachineState *state) {
    free(state->marking);
    free(state->started);
    free(state->posts);
    free(state->last_post);
    free(state->guard_values);
    *state = (MachineState){0};
}

uint64_t machine_longest_wait(const Machine *machine, bool idle) {
    switch (machine->pace.kind) {
    case PACE_ANY:
        return FOR_EVER;
    case PACE_STEP:
        return machine->pace.period_ms;
    case PACE_IDLE:
        return idle ? machine->pace.period_ms : 0;
    }
    UNREACHABLE();
}

Refusal machine_post(const Machine *machine, MachineState *state, uint32_t event) {
    if (state->last_post[event] != NO_TIME &&
        state->now - state->last_post[event] < machine->events[event].shortest_gap_ms) {
        return (Refusal){REFUSAL_POST_TOO_SOON, event};
    }
    state->last_post[event] = state->now;
    state->posts[event] += state->posts[event] < MOST_POSTS;
    return ACCEPTED;
}

// All that a binding waits for, apart from its guard.
static Refusal listens(const Machine *machine, const MachineState *state, int64_t now,
                       uint32_t index) {
    const Binding *binding = &machine->net->bindings[index];
    if (!firing_enabled(machine->net, index, state->marking)) {
        return (Refusal){REFUSAL_NOT_ENABLED, index};
    }
    if (binding->delay_ms && now - state->started[binding->choice] < binding->delay_ms) {
        return (Refusal){REFUSAL_NOT_DUE, index};
    }
    for (uint32_t i = 0; i < binding->preempter_count; i++) {
        if (state->started[binding->preempters[i]] != NO_TIME) {
            return (Refusal){REFUSAL_HELD_BACK, binding->preempters[i]};
        }
    }
    for (uint32_t i = 0; i < binding->event_count; i++) {
        if (!state->posts[binding->events[i]]) {
            return (Refusal){REFUSAL_NOT_POSTED, binding->events[i]};
        }
    }
    return ACCEPTED;
}

// `also_true` is one more guard that is true, or NO_INDEX.
static bool is_ready(const Machine *machine, const MachineState *state, int64_t now,
                     uint32_t binding, uint32_t also_true) {
    const uint32_t guard = machine->guards[binding];
    return (guard == NO_INDEX || guard == also_true || state->guard_values[guard]) &&
           !listens(machine, state, now, binding).kind;
}

static void drop_transient_posts(const Machine *machine, MachineState *state, bool asks_guards) {
    const Net *net = machine->net;
    for (uint32_t event = 0; event < machine->event_count; event++) {
        bool kept = !machine->events[event].transient || !state->posts[event];
        for (uint32_t b = 0; !kept && b < net->binding_count; b++) {
            kept = binding_waits_for(&net->bindings[b], event) &&
                   is_ready(machine, state, state->now, b,
                            asks_guards ? NO_INDEX : machine->guards[b]);
        }
        state->posts[event] = kept ? state->posts[event] : 0;
    }
}

static Refusal may_wait(const Machine *machine, const MachineState *state, uint64_t wait_ms) {
    if (wait_ms > (uint64_t)(TOKENS_MAX - state->now)) {
        return (Refusal){REFUSAL_OVERFLOW, NO_INDEX};
    }
    for (uint32_t event = 0; event < machine->event_count; event++) {
        const uint32_t gap = machine->events[event].longest_gap_ms;
        if (gap && state->now + (int64_t)wait_ms - MAX(state->last_post[event], 0) > gap) {
            return (Refusal){REFUSAL_POST_OVERDUE, event};
        }
    }
    return ACCEPTED;
}

// Whether a step at that time can pick this binding or, with NO_INDEX, none. Dropping transient
// posts first would change nothing, as it takes none from a binding that is ready.
static Refusal may_pick(const Machine *machine, const MachineState *state, int64_t now,
                        uint32_t picked) {
    const Net *net = machine->net;
    const uint32_t guard = picked == NO_INDEX ? NO_INDEX : machine->guards[picked];
    for (uint32_t i = 0; i < net->binding_count; i++) {
        const uint32_t rival = net->turns[i];
        if (picked != NO_INDEX &&
            !firing_comes_first(net, &net->bindings[rival], &net->bindings[picked])) {
            break;
        }
        if (is_ready(machine, state, now, rival, guard)) {
            return (Refusal){REFUSAL_OTHER_FIRES, rival};
        }
    }
    return ACCEPTED;
}

static void end_step(const Machine *machine, MachineState *state, bool idle) {
    state->idle = idle;
    memset(state->guard_values, 0, machine->net->binding_count * sizeof(bool));
}

Refusal machine_fire(const Machine *machine, MachineState *state, uint64_t wait_ms,
                     uint32_t binding) {
    const Net *net = machine->net;
    if (wait_ms > machine_longest_wait(machine, state->idle)) {
        return (Refusal){REFUSAL_TOO_SLOW, NO_INDEX};
    }
    Refusal refusal = may_wait(machine, state, wait_ms);
    const int64_t now = refusal.kind ? state->now : state->now + (int64_t)wait_ms;
    refusal = refusal.kind ? refusal : listens(machine, state, now, binding);
    refusal = refusal.kind ? refusal : may_pick(machine, state, now, binding);
    if (refusal.kind) {
        return refusal;
    }
    SCOPED(memory) Tokens *next = marking_copy(net, state->marking);
    if (!firing_apply(net, binding, next)) {
        return (Refusal){REFUSAL_OVERFLOW, binding};
    }
    const Binding *fired = &net->bindings[binding];
    state->now = now;
    if (fired->guarded) {
        state->guard_values[machine->guards[binding]] = true;
    }
    drop_transient_posts(machine, state, true);
    for (uint32_t i = 0; i < fired->event_count; i++) {
        state->posts[fired->events[i]]--;
    }
    if (machine->has_body[fired->transition]) {
        drop_transient_posts(machine, state, false);
    }
    memcpy(state->marking, next, net_cell_count(net) * sizeof *next);
    follow_marking(net, state, fired->choice);
    end_step(machine, state, false);
    return ACCEPTED;
}

// Timers only get more due, so the steps between the first and the last are idle if those are.
Refusal machine_idle(const Machine *machine, MachineState *state, uint64_t wait_ms) {
    const uint64_t first_wait = MIN(wait_ms, machine_longest_wait(machine, state->idle));
    Refusal refusal = may_wait(machine, state, wait_ms);
    if (!refusal.kind) {
        refusal = may_pick(machine, state, state->now + (int64_t)first_wait, NO_INDEX);
    }
    if (refusal.kind) {
        return refusal;
    }
    MachineState next = machine_state_copy(machine, state);
    next.now += (int64_t)first_wait;
    drop_transient_posts(machine, &next, true);
    end_step(machine, &next, true);
    next.now += (int64_t)(wait_ms - first_wait);
    refusal = may_pick(machine, &next, next.now, NO_INDEX);
    machine_state_free(refusal.kind ? &next : state);
    if (!refusal.kind) {
        *state = next;
    }
    return refusal;
}

// For one clock, by the times at which it last started. Its behaviour changes on reaching `limit`.
static uint64_t repeats_of_clock(const MachineState *before, const MachineState *after,
                                 int64_t started_before, int64_t started_after, int64_t limit) {
    const int64_t age_before = started_before == NO_TIME ? limit : before->now - started_before;
    const int64_t age_after = started_after == NO_TIME ? limit : after->now - started_after;
    if (MIN(age_before, limit) == MIN(age_after, limit)) {
        return FOR_EVER;
    }
    // One that started as the moves began may have been started by them.
    if (started_before != started_after || !age_before || age_after >= limit) {
        return 0;
    }
    return (uint64_t)((limit - 1 - age_after) / (after->now - before->now));
}

uint64_t machine_sure_repeats(const Machine *machine, const MachineState *before,
                              const MachineState *after) {
    const Net *net = machine->net;
    if (!marking_equal(net, before->marking, after->marking) ||
        (machine->pace.kind == PACE_IDLE && before->idle != after->idle) ||
        memcmp(before->posts, after->posts, machine->event_count * sizeof(uint32_t)) != 0 ||
        memcmp(before->guard_values, after->guard_values, net->binding_count) != 0) {
        return 0;
    }
    uint64_t repeats = FOR_EVER;
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const uint64_t most = repeats_of_clock(before, after, before->started[b], after->started[b],
                                               net->bindings[b].delay_ms);
        repeats = MIN(repeats, most);
    }
    for (uint32_t e = 0; e < machine->event_count; e++) {
        const MachineEvent *event = &machine->events[e];
        // The moves may or may not have posted it again as they began.
        if (after->last_post[e] == before->now && before->last_post[e] == before->now &&
            after->now > before->now) {
            return 0;
        }
        const uint64_t until_allowed = repeats_of_clock(
            before, after, before->last_post[e], after->last_post[e], event->shortest_gap_ms);
        const uint64_t until_overdue = repeats_of_clock(
            before, after, MAX(before->last_post[e], 0), MAX(after->last_post[e], 0),
            event->longest_gap_ms ? (int64_t)event->longest_gap_ms + 1 : 0);
        repeats = MIN(repeats, MIN(until_allowed, until_overdue));
    }
    return repeats;
}

void machine_skip_repeats(const Machine *machine, const MachineState *before, MachineState *after,
                          uint64_t repeats) {
    const int64_t time = (after->now - before->now) * (int64_t)repeats;
    after->now += time;
    for (uint32_t b = 0; b < machine->net->binding_count; b++) {
        after->started[b] += after->started[b] == before->started[b] ? 0 : time;
    }
    for (uint32_t e = 0; e < machine->event_count; e++) {
        after->last_post[e] += after->last_post[e] == before->last_post[e] ? 0 : time;
    }
}
