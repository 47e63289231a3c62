// A controller's log lists firings, but not the values that its inputs had. This finds values that
// fit.
#ifndef PNC_COMPILER_REVIEW_SIM_LOG_INPUTS_H
#define PNC_COMPILER_REVIEW_SIM_LOG_INPUTS_H

#include "analysis/engine/budget.h"
#include "analysis/net/inputs.h"
#include "compiler/review/sim/trace_reader.h"

// As inputs_allow, but the inputs in `kept` stay as they are.
bool inputs_allow_keeping(const Net *net, Graph graph, uint32_t binding, const IndexVec *kept,
                          Tokens *marking);

// Appends the inputs that the binding's `set` reads, unless they are in the list already.
void list_stored_inputs(const Net *net, uint32_t binding, IndexVec *inputs);

// An input has this value for the step at `position` in the unfolded log.
typedef struct {
    size_t position;
    InputChange change;
} Guess;

typedef struct {
    VEC(Guess) list; // by position
    bool gave_up;    // other values might take the log further
} Guesses;

// Most inputs matter to one firing only, but one that a `set` stores bears on later ones too. This
// searches for the values of those with which the log gets furthest from the initial marking.
// An input that the log changes just before a firing is taken as given.
Guesses guesses_for(const NamedTrace *log, const Net *net, Graph graph,
                    const ResourceLimits *limits);
void guesses_free(Guesses *guesses);

#endif
