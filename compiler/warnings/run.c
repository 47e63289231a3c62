#include "compiler/warnings/run.h"

enum {
    MOST_FIRINGS_TO_SETTLE = 100,
    MOST_TIMEOUTS_IN_A_WAIT = 600,
    STEP_WORK = 400,
    BINDING_WORK = 30, // for each binding in a step, and for one test of a binding
    INPUTS_WORK = 1000,
};

Driver driver_start(const Machine *machine, const bool *is_barred, Arena *arena) {
    const Net *net = machine->net;
    MachineEvent *events = arena_copy(arena, machine->events, machine->event_count, sizeof *events);
    for (uint32_t event = 0; event < machine->event_count; event++) {
        events[event].longest_gap_ms = 0;
    }
    Driver driver = {*machine, is_barred,
                     .step_work = STEP_WORK + (uint64_t)BINDING_WORK * net->binding_count +
                                  net_cell_count(net) + 4 * (uint64_t)machine->event_count};
    driver.machine.events = events;
    return driver;
}

bool driver_may_offer(Driver *driver, uint32_t binding, const Tokens *marking) {
    const Net *net = driver->machine.net;
    return budget_spend(&driver->budget, BINDING_WORK) &&
           !driver->is_barred[net->bindings[binding].transition] &&
           binding_is_enabled_but_for_inputs(net, binding, marking);
}

Run run_start(Driver *driver) {
    return (Run){driver, .state = machine_state_start(&driver->machine)};
}

Run run_copy(const Run *run) {
    Driver *driver = run->driver;
    budget_spend(&driver->budget, driver->step_work / 2 + 12 * run->moves.count);
    Run copy = {driver, .state = machine_state_copy(&driver->machine, &run->state)};
    vec_append(&copy.moves, run->moves.items, run->moves.count);
    return copy;
}

void run_free(Run *run) {
    machine_state_free(&run->state);
    vec_free(&run->moves);
}

static bool has_transient_post(const Machine *machine, const MachineState *state) {
    bool has = state->mail.count > 0;
    for (uint32_t event = 0; event < machine->event_count; event++) {
        has |= machine->events[event].transient && state->posts[event];
    }
    return has;
}

// Leaves out the idle steps that take no time, read no new input and drop no post. A periodic task
// needs them all the same, before its clock can move.
Story run_story(const Run *run) {
    const Machine *machine = &run->driver->machine;
    SCOPED(machine_state) MachineState state = machine_state_start(machine);
    Story story = {0};
    const StoryMove *moves = run->moves.items;
    for (size_t i = 0; i < run->moves.count; i++) {
        const bool is_mute = moves[i].kind == MOVE_IDLE && !moves[i].wait_ms &&
                             (!i || move_is_step(moves[i - 1])) && i + 1 < run->moves.count &&
                             (machine->pace.kind != PACE_IDLE || moves[i + 1].kind == MOVE_IDLE) &&
                             !has_transient_post(machine, &state);
        if (!is_mute) {
            story_add(&story, moves[i]);
        }
        move_make(machine, &state, moves[i]);
    }
    return story;
}

static Refusal make(Run *run, StoryMove move) {
    Driver *driver = run->driver;
    if (!budget_spend(&driver->budget, move_is_step(move) ? driver->step_work : BINDING_WORK)) {
        return (Refusal){REFUSAL_OVERFLOW, NO_INDEX};
    }
    const Refusal refusal = move_make(&driver->machine, &run->state, move);
    if (!refusal.kind) {
        vec_push(&run->moves, move);
    }
    return refusal;
}

static bool ends_idle(const Run *run) {
    return run->moves.count && vec_last(&run->moves).kind == MOVE_IDLE;
}

// The first step is made apart, since it is the one that reads the inputs.
bool run_idle(Run *run, uint64_t wait_ms) {
    return (ends_idle(run) || !make(run, (StoryMove){MOVE_IDLE, NO_INDEX, 0}).kind) &&
           (!wait_ms || !make(run, (StoryMove){MOVE_IDLE, NO_INDEX, wait_ms}).kind);
}

bool run_post(Run *run, uint32_t event) {
    const int64_t last = run->state.last_post[event];
    const int64_t early =
        last == NO_TIME
            ? 0
            : last + run->driver->machine.events[event].shortest_gap_ms - run->state.now;
    return (early <= 0 || run_idle(run, (uint64_t)early)) &&
           !make(run, (StoryMove){MOVE_POST, event, 0}).kind;
}

static bool step_after(Run *run, uint64_t wait_ms) {
    const Refusal refusal = make(run, (StoryMove){MOVE_IDLE, NO_INDEX, wait_ms});
    return refusal.kind == REFUSAL_OTHER_FIRES
               ? !make(run, (StoryMove){MOVE_FIRE, refusal.culprit, wait_ms}).kind
               : !refusal.kind;
}

bool run_step(Run *run) {
    return step_after(run, 0);
}

bool run_settle(Run *run) {
    for (uint32_t i = 0; i < MOST_FIRINGS_TO_SETTLE && !ends_idle(run); i++) {
        if (!run_step(run)) {
            return false;
        }
    }
    return ends_idle(run);
}

static int64_t due_time(const Run *run, uint32_t choice) {
    return run->state.started[choice] + run->driver->machine.net->bindings[choice].delay_ms;
}

// Of those that fire with no post and no guard.
static int64_t next_timeout(const Run *run) {
    const Net *net = run->driver->machine.net;
    int64_t next = INT64_MAX;
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (run->state.started[b] != NO_TIME && !net->bindings[b].guarded &&
            due_time(run, b) > run->state.now) {
            next = MIN(next, due_time(run, b));
        }
    }
    return next;
}

bool run_until(Run *run, int64_t time) {
    for (uint32_t i = 0; i < MOST_TIMEOUTS_IN_A_WAIT && run_settle(run); i++) {
        const int64_t next = next_timeout(run);
        if (next > time) {
            return time >= run->state.now && run_idle(run, (uint64_t)(time - run->state.now));
        }
        if (!run_idle(run, (uint64_t)(next - 1 - run->state.now)) || !step_after(run, 1)) {
            return false;
        }
    }
    return false;
}

static bool set_inputs(Run *run, uint32_t binding) {
    Driver *driver = run->driver;
    const Net *net = driver->machine.net;
    SCOPED(memory) Tokens *wanted = marking_copy(net, run->state.marking);
    bool is_set = budget_spend(&driver->budget, INPUTS_WORK + driver->step_work) &&
                  inputs_allow(net, GRAPH_CONTROLLER, binding, wanted);
    for (uint32_t place = net_first_input(net); is_set && place < net->place_count; place++) {
        if (wanted[place] != run->state.marking[place]) {
            const uint32_t change = input_change_step(net, (InputChange){place, wanted[place]});
            is_set = !make(run, (StoryMove){MOVE_INPUT, change, 0}).kind;
        }
    }
    return is_set;
}

bool run_enable(Run *run, uint32_t binding) {
    const Net *net = run->driver->machine.net;
    const Binding *wanted = &net->bindings[binding];
    if (!driver_may_offer(run->driver, binding, run->state.marking) ||
        (net->input_count && !set_inputs(run, binding))) {
        return false;
    }
    return !wanted->delay_ms || run->state.started[wanted->choice] != NO_TIME ||
           (run_step(run) && run->state.started[wanted->choice] != NO_TIME);
}

static bool post_what_lacks(Run *run, const Binding *binding) {
    bool has_all = true;
    for (uint32_t w = 0; has_all && w < binding->wait_count; w++) {
        const EventWait wait = binding->waits[w];
        bool has_one = false;
        for (uint32_t i = 0; i < wait.count; i++) {
            has_one |= run->state.posts[wait.events[i]] > 0;
        }
        has_all = has_one || run_post(run, wait.events[0]);
    }
    return has_all;
}

bool run_fire(Run *run, uint32_t binding, bool is_patient) {
    const Binding *wanted = &run->driver->machine.net->bindings[binding];
    if (!run_enable(run, binding)) {
        return false;
    }
    const int64_t due = wanted->delay_ms ? due_time(run, wanted->choice) : 0;
    if (due > run->state.now &&
        !(is_patient ? run_until(run, due - 1)
                     : run_idle(run, (uint64_t)(due - 1 - run->state.now)))) {
        return false;
    }
    return post_what_lacks(run, wanted) &&
           !make(run, (StoryMove){MOVE_FIRE, binding, due > run->state.now}).kind;
}

bool run_try_fire(Run *run, uint32_t binding, bool is_patient) {
    Run trial = run_copy(run);
    const bool fires = run_fire(&trial, binding, is_patient);
    run_free(fires ? run : &trial);
    if (fires) {
        *run = trial;
    }
    return fires;
}
