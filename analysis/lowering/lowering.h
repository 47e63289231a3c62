// A plain net with the same graph as one that needs lowering.
//
// It has the same places at the same numbers, the same queues and the same transitions. A variable
// is a place with a capacity. Inputs may change between any two firings, so they are no part of a
// state: their places stay empty, and a binding fires wherever some values of them let it. Each
// binding becomes one plain binding for each of its cases, no two of which lead from one marking to
// the same next one.
#ifndef PNC_ANALYSIS_LOWERING_LOWERING_H
#define PNC_ANALYSIS_LOWERING_LOWERING_H

#include "analysis/engine/budget.h"
#include "analysis/lowering/facts.h"
#include "analysis/net/builder.h"
#include "analysis/net/firing.h"

typedef struct {
    Net net; // only the graph that it was made for is right
    // For each of its bindings: the original one, and whether it sets a variable out of range.
    const uint32_t *origins;
    const bool *overflows;
    // The markings that exceed a guess which was used. It is exact if it never reaches one.
    const Predicate *beyond_guesses;
    // After a failure, all that is set: the original binding that it stopped at, and whether that
    // was because its pre-emption depends on the order in a queue.
    bool failed, needs_order;
    uint32_t failed_at;
} Lowering;

typedef struct {
    const Net *net;
    Graph graph;
    const Facts *facts;
    const Tokens *guesses; // for each place, as in Splitter
    size_t most_cases;     // beyond one for each binding
} LoweringTask;

// False if it takes too many cases or cannot be said with arcs, or if the budget stops.
bool lowering_make(Lowering *lowering, const LoweringTask *task, Budget *budget, Arena *arena);

typedef enum {
    GAUGE_OVERFLOW, // gets a token from the first firing that sets a variable out of range
    GAUGE_TOKENS,   // holds as many as all the places that are not variables
} Gauge;

// The lowered net with one more place, the last. False if its tokens do not fit a cell.
bool lowering_add_gauge(const Lowering *lowering, const Net *original, Gauge gauge, Net *gauged,
                        Arena *arena);

// Adds the net's places, with the variables and inputs as ordinary ones, and its capacities. Its
// queues keep their order only if `ordered`.
void lowering_add_places(NetBuilder *builder, const Net *net, bool ordered);

#endif
