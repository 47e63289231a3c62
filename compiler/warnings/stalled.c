// With no assumption on the clock, `controller` is content if a timeout wins after some long gap
// between two steps. This asks the same of a machine that steps every millisecond.
#include "analysis/timed/timed.h"
#include "compiler/warnings/warner.h"

enum { PROMPT_STEP_MS = 1, MOST_BINDINGS = 5000 }; // more take too long to set up

// The tour is prompt, so only the timeouts that it missed are in doubt. False if there are none.
static bool list_doubts(const Warner *warner, Truth *fires) {
    bool has_doubts = false;
    for (uint32_t t = 0; t < warner->model->transitions.count; t++) {
        const Transition *transition = &warner->model->transitions.items[t];
        bool is_in_doubt =
            transition->delay_ms && !transition->may_be_dead && !warner->driver.is_barred[t];
        for (uint32_t b = 0; is_in_doubt && b < transition->count; b++) {
            is_in_doubt = warner->tour.first_firing[transition->first + b] == NO_INDEX;
        }
        fires[t] = is_in_doubt ? TRUTH_UNKNOWN : TRUTH_YES;
        has_doubts |= is_in_doubt;
    }
    return has_doubts;
}

// One that merely comes after another such timeout is not to blame.
static bool needs_another_stall(const Net *net, const Story *story, const Truth *fires,
                                uint32_t transition) {
    bool needs = false;
    for (size_t i = 0; i < story->moves.count; i++) {
        const StoryMove move = story->moves.items[i];
        if (move.kind == MOVE_FIRE) {
            const uint32_t fired = net->bindings[move.subject].transition;
            needs |= fired != transition && fires[fired] == TRUTH_NO;
        }
    }
    return needs;
}

static void report(Warner *warner, const Truth *fires, uint32_t t) {
    const Transition *transition = &warner->model->transitions.items[t];
    const Topic topic = topic_of_transition(warner, WARNING_STALLED_TIMEOUT, t);
    if (!transition->count || !warner_wants(warner, &topic)) {
        return;
    }
    SCOPED(memory) bool *wanted = memory_new(warner->net->binding_count, sizeof *wanted);
    memset(wanted + transition->first, true, transition->count);
    const TimedProblem problem = {&warner->gate->machine, .structure = &warner->gate->structure};
    TimedAnswer stall = timed_ask(&problem, &(Query){QUERY_FIRING, .bindings = wanted}, NULL,
                                  &warner->driver.budget);
    if (stall.least && !needs_another_stall(warner->net, &stall.story, fires, t)) {
        warn(warner, &topic,
             "'%s' fires only if the firmware stalls: with a step every millisecond, it never "
             "gets its turn after %s",
             transition->name, warner_delay(warner, transition->first));
        warn_story(warner, &stall.story);
        warn_help(warner, &topic,
                  "make what competes with it wait (`on`, `when`, `if` or a longer `after`), or "
                  "put the timeout on a group of all the states that it should span");
    }
    story_free(&stall.story);
}

void warn_of_stalled_timeouts(Warner *warner) {
    const Gate *gate = warner->gate;
    const uint32_t count = warner->net->transition_count;
    SCOPED(memory) Truth *fires = memory_new(count, sizeof *fires);
    if (gate->machine.pace.kind != PACE_ANY || warner->net->binding_count > MOST_BINDINGS ||
        !list_doubts(warner, fires)) {
        return;
    }
    Machine prompt = gate->machine;
    prompt.pace = (Pace){PACE_STEP, PROMPT_STEP_MS};
    warner_start_search(warner, STALL_WORK);
    timed_find_firings(&(TimedProblem){&prompt, .structure = &gate->structure}, fires,
                       &warner->driver.budget);
    warner_start_search(warner, STALL_WORK);
    for (uint32_t t = 0; t < count && !warner->driver.budget.stop; t++) {
        if (fires[t] == TRUTH_NO) {
            report(warner, fires, t);
        }
    }
}
