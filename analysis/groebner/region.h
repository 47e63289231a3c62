// A quick test that no marking of interest is a multiple of a monomial. Completion and the searches
// skip such monomials, which keeps a basis small and still exact on the markings of interest.
#ifndef PNC_ANALYSIS_GROEBNER_REGION_H
#define PNC_ANALYSIS_GROEBNER_REGION_H

#include "analysis/groebner/monomial.h"
#include "analysis/structure/structure.h"

typedef struct {
    const Tokens *bounds;       // for each of the first `variable_count` variables, or NO_BOUND
    const Invariant *semiflows; // exact
    uint32_t variable_count, semiflow_count;
    const Arcs *memberships; // for each variable, its weight in each semiflow
    Tally sums;              // scratch, by semiflow
} Region;

// Keeps `bounds` and `semiflows`.
Region region_new(Arena *arena, const Tokens *bounds, uint32_t variable_count,
                  const Invariant *semiflows, uint32_t semiflow_count);

bool region_admits(Region *region, const Tally *monomial, Budget *budget);

#endif
