// Turns a bound expression, exactly, into the linear conditions and values that the flat net has.
#ifndef PNC_COMPILER_UNFOLD_LINEARISE_H
#define PNC_COMPILER_UNFOLD_LINEARISE_H

#include "analysis/net/predicate.h"
#include "compiler/ir/evaluator.h"

// What is so wherever an expression is evaluated, as `n != 0` is for `n != 0 && 6 / n > 1`. The
// result is right only there, and only there is a division by zero an error.
typedef struct Premise {
    const Predicate *predicate;
    bool value;
    const struct Premise *outer;
} Premise;

typedef struct {
    Evaluator *evaluator;
    Arena *arena;           // receives the results
    Arena *scratch;         // and this the rest
    const Premise *premise; // or NULL
    bool is_claim;          // so no C has to work it out
} Lineariser;

// Where it is not zero. NULL after an error.
const Predicate *linearise_condition(Lineariser work, const Expression *bound);

// The pieces that give a variable this value. False after an error.
bool linearise_assignment(Lineariser work, const Expression *bound, const Place *variable,
                          Assignment *assignment);

// Of a variable or an input.
static inline Tokens place_highest_number(const Place *place) {
    return place->values ? place->values->size - 1 : 1;
}

#endif
