// Bounds the steps from a trigger to a response on decision diagrams, with time left out: any timer
// may be due or not in any step, and any event may be posted at any rate.
#ifndef PNC_ANALYSIS_SYMBOLIC_RESPONSE_H
#define PNC_ANALYSIS_SYMBOLIC_RESPONSE_H

#include "analysis/engine/engine.h"
#include "analysis/machine/machine.h"
#include "analysis/machine/trigger.h"

typedef struct {
    // Yes: the response never takes more than `steps`, and none of those is idle. No: with time
    // left out, a step can be idle before it comes, or firings can go on for ever.
    Truth is_bounded;
    uint64_t steps;
    // Where that is known and above 0, the firings of a worst run: those before the trigger, and
    // those after it. Without a bound they end in the idle step's marking, or go once round a loop.
    // With time they may be impossible.
    Trace lead_in, reaction;
} ResponseBound;

ResponseBound symbolic_response_bound(const Machine *machine, const Structure *structure,
                                      Trigger trigger, const Predicate *response, Budget *budget);

#endif
