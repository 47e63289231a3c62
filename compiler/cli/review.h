// The options that graph, report, sim and diff share.
#ifndef PNC_COMPILER_CLI_REVIEW_H
#define PNC_COMPILER_CLI_REVIEW_H

#include "compiler/cli/command.h"
#include "compiler/gate/evidence.h"
#include "compiler/review/graphs.h"

// --limit, as a number of states that a graph can have.
static inline uint32_t markings_wanted(const Options *options, uint32_t by_default) {
    const uint64_t most = NO_INDEX / 2;
    if (!options->has_limit) {
        return by_default;
    }
    return (uint32_t)(options->limit < 1 ? 1 : options->limit < most ? options->limit : most);
}

// Prepares the graph that --controller chooses. False after reporting that a limit was reached.
static inline bool choose_graph(Invocation *invocation, Graph *graph) {
    *graph = invocation->options.controller ? GRAPH_CONTROLLER : GRAPH_NET;
    const bool ready = graph_prepare(&invocation->model, *graph, &invocation->limits);
    if (!ready) {
        invocation_gave_up(invocation, "the timeouts", limit_reached(&invocation->limits));
    }
    invocation_flush(invocation);
    return ready;
}

#endif
