#include "compiler/gate/evidence.h"

#include <inttypes.h>

#include "support/memory.h"

// The pump has been replayed, so no run moves a count by more than TOKENS_MAX.
static WideTokens *gains_of(const Net *net, const Trace *pump) {
    WideTokens *gains = memory_new(net->place_count, sizeof *gains);
    for (size_t i = 0; i < pump->runs.count; i++) {
        const TraceRun *run = &pump->runs.items[i];
        for (size_t step = run->first; step < run->first + run->length; step++) {
            const Arcs change = net->transitions[pump->steps.items[step]].change;
            for (uint32_t arc = 0; arc < change.count; arc++) {
                gains[change.items[arc].place] +=
                    (WideTokens)change.items[arc].weight * run->repeats;
            }
        }
    }
    return gains;
}

IndexVec growing_places(const Net *net, const Answer *answer) {
    WideTokens *gains = gains_of(net, &answer->pump);
    IndexVec places = {0};
    for (uint32_t place = 0; place < net->place_count; place++) {
        if (gains[place] > 0) {
            vec_push(&places, place);
        }
    }
    for (uint32_t place = 0; answer->grows && place < net->place_count; place++) {
        if (gains[place] <= 0 && answer->grows[place] == TRUTH_YES) {
            vec_push(&places, place);
        }
    }
    free(gains);
    return places;
}

void name_invariant(StrBuf *out, const Model *model, const Invariant *invariant) {
    name_arcs(out, model, invariant->terms);
    strbuf_printf(out, " %s %" PRId64, invariant->exact ? "==" : "<=", invariant->total);
}

StopReason limit_reached(const Limits *limits) {
    Budget budget = budget_start(limits);
    budget_poll(&budget);
    return budget.stop;
}
