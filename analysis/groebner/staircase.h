// Lists the contexts in which a move can fire, as far as the invariants can tell: the monomials u
// in normal form for which u * pre agrees with the initial marking on every invariant. It splits
// boxes of exponents, along the leads while one may divide and by halves after that, so its work
// depends on the logarithm of the token counts. The system must be bounded.
#ifndef PNC_ANALYSIS_GROEBNER_STAIRCASE_H
#define PNC_ANALYSIS_GROEBNER_STAIRCASE_H

#include "analysis/groebner/ideal.h"
#include "analysis/groebner/monotone.h"

// Returns false to end the listing, which it must if it changes the ideal.
typedef bool ContextVisitor(void *visitor, Monomial context);

// True if it visited them all within about this much work.
bool staircase_list(const Monotone *system, Ideal *ideal, const Move *move, uint64_t work,
                    ContextVisitor *visit, void *visitor);

#endif
