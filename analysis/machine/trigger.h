// The A of `whenever A then B`: the moments from which a claim counts.
#ifndef PNC_ANALYSIS_MACHINE_TRIGGER_H
#define PNC_ANALYSIS_MACHINE_TRIGGER_H

#include "analysis/net/predicate.h"

// For the claim's bound. Sums of such times still fit 64 bits.
#define LONGEST_BOUND (UINT64_C(1) << 56)

typedef struct {
    const Predicate *condition; // it holds at the start or after a step; or NULL, and then
    uint32_t event;             // this is posted
} Trigger;

#endif
