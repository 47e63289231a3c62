// Finds out which slips the gate refuses. slips.c lists them, same_runs.c sets aside those without
// effect, and mutate.c tries them side by side.
#ifndef PNC_COMPILER_REVIEW_MUTATE_MUTATE_H
#define PNC_COMPILER_REVIEW_MUTATE_MUTATE_H

#include "compiler/gate/gate.h"
#include "compiler/review/mutate/slips.h"

typedef enum {
    OUTCOME_UNDECIDED,
    OUTCOME_REFUSED,
    OUTCOME_UNNOTICED,
    OUTCOME_NO_EFFECT,
    OUTCOME_INVALID,
} OutcomeKind;

enum { OUTCOME_KINDS = OUTCOME_INVALID + 1 };

typedef struct {
    OutcomeKind kind;
    const char *check;  // that refuses it, unless a claim does
    const Claim *claim; // the original's
    StopReason stop;    // why it is undecided
    bool is_tried;      // and not passed over after an interrupt or the whole time limit
    bool is_uncompared; // it counts as a change only because the comparison gave up
} Outcome;

typedef struct {
    const Model *model; // which passes the gate
    const Net *net;     // the model's, with its timeouts resolved
    const LoadOptions *load;
    const Engine *engine;         // NULL for `auto`
    const ResourceLimits *limits; // for all the slips together
} Mutation;

// Fills in a zeroed outcome for each slip. They are the same on every run, unless a limit or an
// interrupt leaves some undecided.
void mutation_run(const Mutation *mutation, const SlipVec *slips, Outcome *outcomes);

#endif
