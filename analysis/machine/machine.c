#include "analysis/machine/machine.h"

static const Refusal ACCEPTED = {REFUSAL_NONE, NO_INDEX};

static bool has_timer(const Net *net, uint32_t binding) {
    return net->bindings[binding].delay_ms && net->bindings[binding].choice == binding;
}

uint32_t machine_inbox_of(const Machine *machine, uint32_t event) {
    for (uint32_t i = 0; i < machine->inbox_count; i++) {
        if (event - machine->inboxes[i].first_event < machine->inboxes[i].event_count) {
            return i;
        }
    }
    return NO_INDEX;
}

bool machine_waits_for_inbox(const Machine *machine, const Binding *binding) {
    bool waits = false;
    for (uint32_t i = 0; !waits && i < binding->event_count; i++) {
        waits = machine_inbox_of(machine, binding->events[i]) != NO_INDEX;
    }
    return waits;
}

// `fired` may be NULL.
static void follow_marking(const Net *net, MachineState *state, const Binding *fired) {
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (!has_timer(net, b) || !firing_enabled(net, b, state->marking)) {
            state->started[b] = NO_TIME;
            state->phases[b] = TIMER_FRESH;
        } else if (state->started[b] == NO_TIME || (fired && binding_restarts(fired, b))) {
            state->started[b] = state->now;
            state->phases[b] = TIMER_FRESH;
        }
    }
}

MachineState machine_state_start(const Machine *machine) {
    const Net *net = machine->net;
    MachineState state = {.marking = marking_copy(net, net->initial),
                          .started = memory_new(net->binding_count, sizeof(int64_t)),
                          .posts = memory_new(machine->event_count, sizeof(uint32_t)),
                          .last_post = memory_new(machine->event_count, sizeof(int64_t)),
                          .phases = memory_new(net->binding_count, sizeof(uint8_t)),
                          .guard_values = memory_new(net->binding_count, sizeof(bool)),
                          .expiring = memory_new(net->binding_count, sizeof(bool))};
    for (uint32_t event = 0; event < machine->event_count; event++) {
        state.last_post[event] = NO_TIME;
    }
    follow_marking(net, &state, NULL);
    return state;
}

MachineState machine_state_copy(const Machine *machine, const MachineState *state) {
    const uint32_t bindings = machine->net->binding_count;
    MachineState copy = *state;
    copy.marking = marking_copy(machine->net, state->marking);
    copy.started = memory_copy(state->started, bindings, sizeof(int64_t));
    copy.posts = memory_copy(state->posts, machine->event_count, sizeof(uint32_t));
    copy.last_post = memory_copy(state->last_post, machine->event_count, sizeof(int64_t));
    copy.phases = memory_copy(state->phases, bindings, sizeof(uint8_t));
    copy.mail = (IndexVec){0};
    vec_append(&copy.mail, state->mail.items, state->mail.count);
    copy.guard_values = memory_copy(state->guard_values, bindings, sizeof(bool));
    copy.expiring = memory_copy(state->expiring, bindings, sizeof(bool));
    return copy;
}

void machine_state_free(MachineState *state) {
    free(state->marking);
    free(state->started);
    free(state->posts);
    free(state->last_post);
    free(state->phases);
    vec_free(&state->mail);
    free(state->guard_values);
    free(state->expiring);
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

static bool is_full(const Machine *machine, const MachineState *state, uint32_t inbox) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < machine->inboxes[inbox].event_count; i++) {
        count += state->posts[machine->inboxes[inbox].first_event + i];
    }
    return count == machine->inboxes[inbox].capacity;
}

Refusal machine_post(const Machine *machine, MachineState *state, uint32_t event) {
    if (state->last_post[event] != NO_TIME &&
        state->now - state->last_post[event] < machine->events[event].shortest_gap_ms) {
        return (Refusal){REFUSAL_POST_TOO_SOON, event};
    }
    state->last_post[event] = state->now;
    const uint32_t inbox = machine_inbox_of(machine, event);
    state->lost_post = inbox != NO_INDEX && is_full(machine, state, inbox);
    if (inbox != NO_INDEX && !state->lost_post) {
        vec_push(&state->mail, event);
    }
    state->posts[event] += !state->lost_post && state->posts[event] < MOST_POSTS;
    return ACCEPTED;
}

// Its position in the mail, or the length of that if the inbox is empty.
static size_t oldest_post(const Machine *machine, const MachineState *state, uint32_t inbox) {
    size_t at = 0;
    while (at < state->mail.count && machine_inbox_of(machine, state->mail.items[at]) != inbox) {
        at++;
    }
    return at;
}

// The first of the events whose post is offered, or NO_INDEX.
static uint32_t offered_event(const Machine *machine, const MachineState *state, EventWait wait) {
    for (const uint32_t *event = wait.events; event < wait.events + wait.count; event++) {
        const uint32_t inbox = machine_inbox_of(machine, *event);
        const size_t at = inbox == NO_INDEX ? 0 : oldest_post(machine, state, inbox);
        if (inbox == NO_INDEX ? state->posts[*event] > 0
                              : at < state->mail.count && state->mail.items[at] == *event) {
            return *event;
        }
    }
    return NO_INDEX;
}

// Of an event that is offered.
static void remove_post(const Machine *machine, MachineState *state, uint32_t event) {
    const uint32_t inbox = machine_inbox_of(machine, event);
    if (inbox != NO_INDEX) {
        const size_t at = oldest_post(machine, state, inbox);
        state->mail.count--;
        memmove(state->mail.items + at, state->mail.items + at + 1,
                (state->mail.count - at) * sizeof event);
    }
    state->posts[event]--;
}

// False if all inboxes are empty.
static bool drop_oldest_post(const Machine *machine, MachineState *state) {
    for (uint32_t inbox = 0; inbox < machine->inbox_count; inbox++) {
        const size_t at = oldest_post(machine, state, inbox);
        if (at < state->mail.count) {
            remove_post(machine, state, state->mail.items[at]);
            state->passes -= state->passes > 0;
            return true;
        }
    }
    return false;
}

// All that a binding waits for, apart from its guard.
static Refusal listens(const Machine *machine, const MachineState *state, uint32_t index) {
    const Binding *binding = &machine->net->bindings[index];
    if (!firing_enabled(machine->net, index, state->marking)) {
        return (Refusal){REFUSAL_NOT_ENABLED, index};
    }
    if (binding->delay_ms && state->now - state->started[binding->choice] < binding->delay_ms &&
        state->phases[binding->choice] != TIMER_DUE) {
        return (Refusal){REFUSAL_NOT_DUE, index};
    }
    for (uint32_t i = 0; i < binding->preempter_count; i++) {
        if (state->started[binding->preempters[i]] != NO_TIME) {
            return (Refusal){REFUSAL_HELD_BACK, binding->preempters[i]};
        }
    }
    for (uint32_t i = 0; i < binding->wait_count; i++) {
        if (offered_event(machine, state, binding->waits[i]) == NO_INDEX) {
            return (Refusal){REFUSAL_NOT_POSTED, binding->waits[i].events[0]};
        }
    }
    return ACCEPTED;
}

static bool is_ready(const Machine *machine, const MachineState *state, uint32_t binding) {
    const uint32_t guard = machine->guards[binding];
    const bool is_passed =
        state->passes && machine_waits_for_inbox(machine, &machine->net->bindings[binding]);
    return (guard == NO_INDEX || (state->guard_values[guard] && !is_passed)) &&
           !listens(machine, state, binding).kind;
}

static void drop_transient_posts(const Machine *machine, MachineState *state, bool asks_guards) {
    const Net *net = machine->net;
    for (uint32_t event = 0; event < machine->event_count; event++) {
        bool kept = !machine->events[event].transient || !state->posts[event];
        for (uint32_t b = 0; !kept && b < net->binding_count; b++) {
            kept = binding_waits_for(&net->bindings[b], event) &&
                   (asks_guards ? is_ready(machine, state, b) : !listens(machine, state, b).kind);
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

// Moves the clock on, reads the inputs, and sees which delays with a range have run out.
static Refusal begin_step(const Machine *machine, MachineState *state, uint64_t wait_ms) {
    const Net *net = machine->net;
    state->now += (int64_t)wait_ms;
    if (net->input_count) {
        follow_marking(net, state, NULL);
    }
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        const bool runs = binding_has_delay_range(binding) && state->started[b] != NO_TIME;
        const int64_t age = state->now - state->started[b];
        if (state->expiring[b] &&
            (!runs || age < binding->shortest_delay_ms || state->phases[b] == TIMER_DUE ||
             (state->phases[b] == TIMER_PENDING && !wait_ms))) {
            return (Refusal){REFUSAL_NO_EXPIRY, b};
        }
        if (runs && state->phases[b] != TIMER_DUE) {
            const bool is_due = state->expiring[b] || age >= binding->delay_ms;
            state->phases[b] = is_due ? TIMER_DUE : TIMER_PENDING;
        }
    }
    return ACCEPTED;
}

// Whether a binding is ready that comes before `picked` or, if that is NO_INDEX, any at all.
static Refusal find_rival(const Machine *machine, const MachineState *state, uint32_t picked) {
    const Net *net = machine->net;
    for (uint32_t i = 0; i < net->binding_count; i++) {
        const uint32_t rival = net->turns[i];
        if (picked != NO_INDEX &&
            !firing_comes_first(net, &net->bindings[rival], &net->bindings[picked])) {
            break;
        }
        if (is_ready(machine, state, rival)) {
            return (Refusal){REFUSAL_OTHER_FIRES, rival};
        }
    }
    return ACCEPTED;
}

// Offers posts until the step picks this binding or, with NO_INDEX, none are left.
static Refusal offer_posts(const Machine *machine, MachineState *state, uint32_t picked) {
    drop_transient_posts(machine, state, true);
    for (;;) {
        Refusal refusal = picked == NO_INDEX ? ACCEPTED : listens(machine, state, picked);
        if (refusal.kind && (refusal.kind != REFUSAL_NOT_POSTED || !state->mail.count)) {
            return refusal;
        }
        if (picked != NO_INDEX && is_ready(machine, state, picked)) {
            return find_rival(machine, state, picked);
        }
        refusal = find_rival(machine, state, NO_INDEX);
        if (refusal.kind) {
            return refusal;
        }
        if (!drop_oldest_post(machine, state)) {
            return picked == NO_INDEX ? ACCEPTED : (Refusal){REFUSAL_NOT_ENABLED, picked};
        }
    }
}

static void end_step(const Machine *machine, MachineState *state, bool idle) {
    state->idle = idle;
    state->passes = 0;
    memset(state->guard_values, 0, machine->net->binding_count * sizeof(bool));
    memset(state->expiring, 0, machine->net->binding_count * sizeof(bool));
}

static Refusal step_firing(const Machine *machine, MachineState *state, uint64_t wait_ms,
                           uint32_t binding) {
    const Binding *fired = &machine->net->bindings[binding];
    if (fired->guarded) {
        state->guard_values[machine->guards[binding]] = true;
    }
    Refusal refusal = begin_step(machine, state, wait_ms);
    if (!refusal.kind && !state->mail.count) { // before the drops hide which post it lacks
        refusal = listens(machine, state, binding);
    }
    refusal = refusal.kind ? refusal : offer_posts(machine, state, binding);
    if (refusal.kind) {
        return refusal;
    }
    for (uint32_t i = 0; i < fired->wait_count; i++) {
        remove_post(machine, state, offered_event(machine, state, fired->waits[i]));
    }
    if (machine->has_body[fired->transition]) {
        drop_transient_posts(machine, state, false);
    }
    if (!firing_apply(machine->net, binding, state->marking)) {
        return (Refusal){REFUSAL_OVERFLOW, binding};
    }
    follow_marking(machine->net, state, fired);
    end_step(machine, state, false);
    return ACCEPTED;
}

static Refusal step_idle(const Machine *machine, MachineState *state, uint64_t wait_ms) {
    Refusal refusal = begin_step(machine, state, wait_ms);
    refusal = refusal.kind ? refusal : offer_posts(machine, state, NO_INDEX);
    end_step(machine, state, true);
    return refusal;
}

// `next` takes the place of the state, unless its move was refused.
static Refusal settle(MachineState *state, MachineState *next, Refusal refusal) {
    machine_state_free(refusal.kind ? next : state);
    if (!refusal.kind) {
        *state = *next;
    }
    return refusal;
}

Refusal machine_fire(const Machine *machine, MachineState *state, uint64_t wait_ms,
                     uint32_t binding) {
    if (wait_ms > machine_longest_wait(machine, state->idle)) {
        return (Refusal){REFUSAL_TOO_SLOW, NO_INDEX};
    }
    const Refusal refusal = may_wait(machine, state, wait_ms);
    MachineState next = machine_state_copy(machine, state);
    return settle(state, &next,
                  refusal.kind ? refusal : step_firing(machine, &next, wait_ms, binding));
}

// Timers only get more due, so the steps between the first and the last are idle if those are.
Refusal machine_idle(const Machine *machine, MachineState *state, uint64_t wait_ms) {
    const uint64_t first_wait = MIN(wait_ms, machine_longest_wait(machine, state->idle));
    Refusal refusal = may_wait(machine, state, wait_ms);
    MachineState next = machine_state_copy(machine, state);
    refusal = refusal.kind ? refusal : step_idle(machine, &next, first_wait);
    if (!refusal.kind && wait_ms > first_wait) {
        refusal = step_idle(machine, &next, wait_ms - first_wait);
    }
    return settle(state, &next, refusal);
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
        memcmp(before->guard_values, after->guard_values, net->binding_count) != 0 ||
        memcmp(before->phases, after->phases, net->binding_count) != 0 ||
        memcmp(before->expiring, after->expiring, net->binding_count) != 0 ||
        before->passes != after->passes ||
        (before->mail.count && memcmp(before->mail.items, after->mail.items,
                                      before->mail.count * sizeof(uint32_t)) != 0)) {
        return 0;
    }
    uint64_t repeats = FOR_EVER;
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if ((before->started[b] == NO_TIME) != (after->started[b] == NO_TIME)) {
            return 0;
        }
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
