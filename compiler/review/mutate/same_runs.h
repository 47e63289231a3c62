// Proves that a slip leaves the controller doing the same in every run.
#ifndef PNC_COMPILER_REVIEW_MUTATE_SAME_RUNS_H
#define PNC_COMPILER_REVIEW_MUTATE_SAME_RUNS_H

#include "analysis/engine/budget.h"
#include "analysis/engine/question.h"
#include "compiler/ir/model.h"

typedef struct {
    const Model *model;
    const Net *net; // the model's, with its timeouts resolved
} Controller;

// The two may differ only in their transitions and in the conditions of their outputs. TRUTH_YES is
// a proof. TRUTH_NO is a step in which they differ, from a marking that time may yet rule out.
// TRUTH_UNKNOWN means that the budget has stopped.
Truth controllers_run_alike(Controller original, Controller mutant, Budget *budget);

#endif
