// The steps that the machine may take after a trigger, with time left out. A state is a marking and
// a phase, which says whether the trigger's post is known to be waiting. All other posts, guards
// and timers are the opponent's, so without that post the steps are the controller's graph.
#ifndef PNC_ANALYSIS_SYMBOLIC_REACTION_H
#define PNC_ANALYSIS_SYMBOLIC_REACTION_H

#include "analysis/symbolic/response.h"
#include "analysis/symbolic/symbolic.h"

typedef enum { PHASE_FREE, PHASE_POSTED, PHASE_COUNT } Phase;

typedef struct {
    Node in[PHASE_COUNT];
} States;

typedef VEC(States) Layers;

typedef struct {
    Diagram *diagram;
    Phase start;
    Relation steps[PHASE_COUNT][PHASE_COUNT]; // from and to
    Move idles[PHASE_COUNT];                  // it can fire where a step can be idle
    Node floor;                               // older nodes are never collected
} Reaction;

// It is of no use if this stops the budget.
Reaction reaction_make(Diagram *diagram, const Machine *machine, Trigger trigger);

static inline bool states_are_empty(States states) {
    return !states.in[PHASE_FREE] && !states.in[PHASE_POSTED];
}

static inline bool states_equal(States one, States other) {
    return one.in[PHASE_FREE] == other.in[PHASE_FREE] &&
           one.in[PHASE_POSTED] == other.in[PHASE_POSTED];
}

// Where one firing leads from `states`, among the markings `within`.
States reaction_successors(const Reaction *reaction, States states, Node within);

// The parts of `states` from which one firing can lead into `goal`, and in which a step can be
// idle.
States reaction_predecessors(const Reaction *reaction, States states, States goal);
States reaction_idlers(const Reaction *reaction, States states);

// Frees the nodes from the floor up that are in none of the layers, if it is time to.
void reaction_collect_if_due(const Reaction *reaction, Layers *layers);

// These two write a run to the traces of `bound`, which mean nothing if the budget stops. It starts
// at one of the markings `starts`, as near to the initial one as it can.

// A run with one state in each layer. There must be one, and the layers are cut down to such runs.
void reaction_run_through(const Reaction *reaction, Node starts, Layers *layers,
                          ResponseBound *bound);

// A run that ends where it has been before. Each state of `endless` has a successor in it.
void reaction_run_round(const Reaction *reaction, Node starts, States endless,
                        ResponseBound *bound);

// The Reading behind symbolic_response_bound.
typedef struct {
    const Machine *machine;
    Trigger trigger;
    const Predicate *response;
    ResponseBound bound;
} ResponseQuestion;

Reading reading_of_response(ResponseQuestion *question);

#endif
