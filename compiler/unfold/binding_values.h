// The condition and the assignments of one binding.
#ifndef PNC_COMPILER_UNFOLD_BINDING_VALUES_H
#define PNC_COMPILER_UNFOLD_BINDING_VALUES_H

#include "compiler/unfold/linearise.h"

// Start from (BindingValues){.arena = arena}, which receives the predicates and the pieces.
typedef struct {
    Arena *arena;
    const Predicate *condition;  // NULL if it always holds
    VEC(Assignment) assignments; // in the order written
} BindingValues;

// It is for each binding of a transition in turn, while `count` says how many came before, and
// keeps from the last one what cannot differ.
bool binding_values_find(BindingValues *found, Evaluator *evaluator, const Transition *transition,
                         const uint32_t *values, bool same_choice);
void binding_values_free(BindingValues *found);

// Whether a variable can have the value of a constant. Reports it if not.
bool variable_check_value(Evaluator *evaluator, const Place *variable, int64_t value, Span span);

#endif
