// What lowering goes by. The structure finds it.
#ifndef PNC_ANALYSIS_LOWERING_FACTS_H
#define PNC_ANALYSIS_LOWERING_FACTS_H

#include "analysis/net/net.h"

// The weighted sum of tokens equals `total` or, if not `exact`, never exceeds it.
typedef struct {
    Arcs terms;
    Tokens total;
    bool exact;
} Invariant;

// What is taken to hold in every reachable marking.
typedef struct {
    const Tokens *bounds; // for each place, or NO_BOUND
    const Invariant *invariants;
    uint32_t invariant_count;
    const Arcs *invariants_of; // for each place, its weight in each
} Facts;

#endif
