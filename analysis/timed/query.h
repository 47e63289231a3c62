// What can be asked of the runs of a machine. Each run has a value, and the question is the
// highest.
#ifndef PNC_ANALYSIS_TIMED_QUERY_H
#define PNC_ANALYSIS_TIMED_QUERY_H

#include "analysis/machine/story.h"
#include "analysis/machine/trigger.h"

typedef enum {
    // The value is 1 if the run
    QUERY_MARKING,     // ends where the condition holds
    QUERY_IDLE,        // ends with an idle step where it holds
    QUERY_FIRING,      // ends by firing one of the `bindings`
    QUERY_LAPSE_MS,    // ends where it does not hold, less than `bound` ms after the trigger
    QUERY_LAPSE_STEPS, // likewise, at most `bound` steps after it
    // The value is the longest time from the trigger until the condition holds, or FOR_EVER.
    QUERY_DELAY_MS,
    QUERY_DELAY_STEPS,
} QueryKind;

typedef struct {
    QueryKind kind;
    const Predicate *condition; // NULL for QUERY_FIRING
    const bool *bindings;
    Trigger trigger;
    uint64_t bound; // for a delay, the most that the caller can accept
} Query;

static inline bool query_is_delay(const Query *query) {
    return query->kind == QUERY_DELAY_MS || query->kind == QUERY_DELAY_STEPS;
}

static inline bool query_is_lapse(const Query *query) {
    return query->kind == QUERY_LAPSE_MS || query->kind == QUERY_LAPSE_STEPS;
}

static inline bool query_counts_steps(const Query *query) {
    return query->kind == QUERY_DELAY_STEPS || query->kind == QUERY_LAPSE_STEPS;
}

static inline bool query_has_trigger(const Query *query) {
    return query_is_delay(query) || query_is_lapse(query);
}

// NO_INDEX if no post is its trigger.
static inline uint32_t query_trigger_event(const Query *query) {
    return query_has_trigger(query) && !query->trigger.condition ? query->trigger.event : NO_INDEX;
}

typedef struct {
    bool replays;
    uint64_t value;
    // Where the query has a trigger, the times in ms of the one that counts and of the last step.
    int64_t triggered_at, ended_at;
    uint64_t steps; // between the two, for a lapse
} StoryValue;

// Replays a story on the machine, and finds its value with no help from the analysis.
StoryValue query_value_of(const Query *query, const Machine *machine, const Story *story);

// A run with its waits left out, to be tried on a more exact machine.
typedef enum { ROUTE_POST, ROUTE_FIRE, ROUTE_IDLE, ROUTE_TRIGGER } RouteStepKind;

typedef struct {
    RouteStepKind kind;
    uint32_t subject; // an event or a binding
} RouteStep;

typedef struct {
    VEC(RouteStep) steps;
    size_t loop_length; // so many steps at its end may repeat
} Route;

void route_add_firings(Route *route, const Net *net, const Trace *trace);
void route_free(Route *route);

#endif
