// The A of `whenever A then B`: the moments from which a claim counts.
#ifndef PNC_ANALYSIS_MACHINE_TRIGGER_H
#define PNC_ANALYSIS_MACHINE_TRIGGER_H

#include "analysis/net/predicate.h"

typedef struct {
    const Predicate *condition; // it holds at the start or after a step; or NULL, and then
    uint32_t event;             // this is posted
} Trigger;

#endif
