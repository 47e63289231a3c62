// Spells out "no transition that beats this one is enabled" as a choice among sets of plain tests,
// so that priorities and the controller's schedule become read arcs and inhibitor arcs.
#ifndef PNC_ANALYSIS_GROEBNER_CONTESTS_H
#define PNC_ANALYSIS_GROEBNER_CONTESTS_H

#include "analysis/budget.h"
#include "analysis/firing.h"
#include "analysis/structure/structure.h"

// The limit holds or, if `broken`, it does not. A broken one is on a single place.
typedef struct {
    Limit limit;
    bool broken;
} Test;

enum { MOST_TESTS = 12, MOST_OPENINGS = 24 };

// One way for a transition to have its turn.
typedef struct {
    Test tests[MOST_TESTS];
    uint32_t count;
} Opening;

typedef struct {
    Opening items[MOST_OPENINGS];
    uint32_t count;
} Openings;

// An enabled transition is unbeaten exactly when it passes all the tests of some opening.
// False if that takes too many, or tests of another kind, or if the budget stopped.
bool contests_open(Openings *openings, const Net *net, Graph graph, const Structure *structure,
                   uint32_t transition, Budget *budget);

#endif
