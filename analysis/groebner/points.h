// Lists the monomials that agree with the initial marking on every invariant. It splits boxes of
// exponents, along a forbidden factor while one may divide and by halves after that, so where such
// monomials are few its work depends on the logarithm of the token counts.
#ifndef PNC_ANALYSIS_GROEBNER_POINTS_H
#define PNC_ANALYSIS_GROEBNER_POINTS_H

#include "analysis/groebner/ideal.h"

typedef struct {
    const Region *region;     // gives the invariants, and must bound every variable
    Monomial factor;          // a point is what is left of a marking without this
    const Ideal *standard_in; // if not NULL, points are normal forms of this ideal
    const Invariant *demands; // more that points must meet
    size_t demand_count;
    // Returns false to end the listing, which it must if it changes the ideal.
    bool (*visit)(void *visitor, Monomial point);
    void *visitor;
} PointQuery;

// True if it visited them all within about this much work. Invariants with huge weights are not
// used, so it may visit others too.
bool points_list(const PointQuery *query, uint64_t work, Budget *budget);

#endif
