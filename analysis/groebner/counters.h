// Covers weighted sums. Each sum gets a variable that keeps count of it, which every rule of the
// ideal is extended to keep up to date, so that a demand on the sum becomes part of a monomial.
#ifndef PNC_ANALYSIS_GROEBNER_COUNTERS_H
#define PNC_ANALYSIS_GROEBNER_COUNTERS_H

#include "analysis/groebner/cases.h"
#include "analysis/groebner/classes.h"

// Whether some marking is a multiple of `wanted` and meets the demands. A sum with no lower bound
// can have no counter and is left out, so the witness may not meet it.
Truth counters_cover(Classes *classes, Monomial wanted, const Demand *sums, size_t count,
                     Witness *witness);

#endif
