#include "analysis/timed/query.h"

#include "analysis/engine/tuning.h"

typedef struct {
    const Query *query;
    const Story *story;
    StoryValue result;
    int64_t triggered_at;  // for a delay the oldest that has no answer, else the latest; or NO_TIME
    uint64_t steps;        // since then
    size_t answered_moves; // those up to the last after which the condition held
    bool held;             // the condition, after the last step
    // Between two steps only the last values of the inputs count, so a trigger that rests on them
    // may be taken back.
    bool is_posted, is_tentative;
    int64_t triggered_before;
    uint64_t steps_before;
} Monitor;

// A post may come before or after the inputs change.
static void watch_between_steps(Monitor *monitor, const MachineState *state) {
    const Query *query = monitor->query;
    const int64_t tentative_at = monitor->is_tentative ? monitor->triggered_at : state->now;
    if (monitor->is_tentative) {
        monitor->triggered_at = monitor->triggered_before;
        monitor->steps = monitor->steps_before;
    }
    const bool triggers = query->trigger.condition
                              ? predicate_holds(query->trigger.condition, state->marking)
                              : monitor->is_posted;
    const bool is_unanswered = (monitor->is_posted && !monitor->held) ||
                               !predicate_holds(query->condition, state->marking);
    monitor->triggered_before = monitor->triggered_at;
    monitor->steps_before = monitor->steps;
    monitor->is_tentative =
        triggers && (query_is_lapse(query) || (is_unanswered && monitor->triggered_at == NO_TIME));
    if (monitor->is_tentative) {
        monitor->triggered_at = query_is_delay(query) ? tentative_at : state->now;
        monitor->steps = 0;
    }
}

static void watch_step(Monitor *monitor, const MachineState *state) {
    const Query *query = monitor->query;
    monitor->held = predicate_holds(query->condition, state->marking);
    monitor->is_posted = monitor->is_tentative = false;
    monitor->steps++;
    if (query_is_delay(query) && monitor->triggered_at != NO_TIME) {
        const uint64_t delay = query->kind == QUERY_DELAY_STEPS
                                   ? monitor->steps
                                   : (uint64_t)(state->now - monitor->triggered_at);
        if (delay >= monitor->result.value) {
            monitor->result.value = delay;
            monitor->result.triggered_at = monitor->triggered_at;
        }
        monitor->triggered_at = monitor->held ? NO_TIME : monitor->triggered_at;
    }
    watch_between_steps(monitor, state);
    monitor->is_tentative = false;
}

// `move` is NULL at the start.
static void watch(Monitor *monitor, const StoryMove *move, const MachineState *state) {
    const Query *query = monitor->query;
    if (query_has_trigger(query) && (!move || move_is_step(*move))) {
        watch_step(monitor, state);
    } else if (query_has_trigger(query)) {
        monitor->is_posted |= move->kind == MOVE_POST && !state->lost_post &&
                              move->subject == query_trigger_event(query);
        watch_between_steps(monitor, state);
    }
    StoryValue *result = &monitor->result;
    result->ended_at = state->now;
    switch (query->kind) {
    case QUERY_MARKING:
        result->value = predicate_holds(query->condition, state->marking);
        break;
    case QUERY_IDLE:
        result->value = state->idle && predicate_holds(query->condition, state->marking);
        break;
    case QUERY_FIRING:
        result->value = move && move->kind == MOVE_FIRE && query->bindings[move->subject];
        break;
    case QUERY_LAPSE_MS:
    case QUERY_LAPSE_STEPS:
        result->triggered_at = monitor->triggered_at;
        result->steps = monitor->steps;
        result->value = result->triggered_at != NO_TIME &&
                        (query->kind == QUERY_LAPSE_STEPS
                             ? result->steps <= query->bound
                             : (uint64_t)(state->now - result->triggered_at) < query->bound) &&
                        !predicate_holds(query->condition, state->marking);
        break;
    case QUERY_DELAY_MS:
    case QUERY_DELAY_STEPS:
        break;
    }
}

static void observe(void *context, size_t index, const MachineState *state) {
    Monitor *monitor = context;
    const StoryMove *move = &monitor->story->moves.items[index];
    // If each of the rounds that were skipped has an answer, the trigger is one of the last round.
    const int64_t skipped = state->now - monitor->result.ended_at - (int64_t)move->wait_ms;
    if (monitor->triggered_at != NO_TIME && monitor->answered_moves > index) {
        monitor->triggered_at += skipped;
    }
    watch(monitor, move, state);
    if (query_is_delay(monitor->query) && monitor->held) {
        monitor->answered_moves = MAX(monitor->answered_moves, index + 1);
    }
}

// A loop that takes no time counts only where the firmware would step until idle.
static bool loop_delays_for_ever(const Query *query, const Machine *machine, const Story *story) {
    bool fires = false;
    bool idles = false;
    bool waits = false;
    for (size_t i = vec_last(&story->parts).first; i < story->moves.count; i++) {
        fires |= story->moves.items[i].kind == MOVE_FIRE;
        idles |= story->moves.items[i].kind == MOVE_IDLE;
        waits |= story->moves.items[i].wait_ms > 0;
    }
    if (query->kind == QUERY_DELAY_STEPS) {
        return fires || idles;
    }
    return waits || (machine->pace.kind == PACE_IDLE && fires && !idles);
}

StoryValue query_value_of(const Query *query, const Machine *machine, const Story *story) {
    const bool endless = story_is_endless(story);
    Monitor monitor = {query, story, .result = {.triggered_at = NO_TIME}, .triggered_at = NO_TIME};
    SCOPED(machine_state) MachineState state = machine_state_start(machine);
    watch(&monitor, NULL, &state);
    // What comes between the last step of one round and the first of the next is seen once first.
    StoryPlayer player = {story,    machine,
                          &state,   observe,
                          &monitor, .rounds_before_skipping = machine->net->input_count ? 2 : 0};
    story_player_run(&player);
    monitor.result.replays = player.at.settled && !player.at.refusal.kind;
    if (endless && monitor.triggered_at != NO_TIME &&
        monitor.answered_moves <= vec_last(&story->parts).first &&
        loop_delays_for_ever(query, machine, story)) {
        monitor.result.value = FOR_EVER;
        monitor.result.triggered_at = monitor.triggered_at;
    }
    return monitor.result;
}

void route_add_firings(Route *route, const Net *net, const Trace *trace) {
    SCOPED(vec) IndexVec steps = {0};
    if (trace_length(trace) <= LONGEST_ROUTE) {
        trace_unfold(trace, &steps);
    }
    for (size_t i = 0; i < steps.count; i++) {
        if (!step_changes_input(net, steps.items[i])) {
            vec_push(&route->steps, (RouteStep){ROUTE_FIRE, steps.items[i]});
        }
    }
}

void route_free(Route *route) {
    vec_free(&route->steps);
    route->loop_length = 0;
}
