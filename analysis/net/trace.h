// Firing sequences, folded where they repeat so that a million tokens need no million steps.
// A step is the number of a binding or, past those, the change of an input (see inputs.h).
#ifndef PNC_ANALYSIS_NET_TRACE_H
#define PNC_ANALYSIS_NET_TRACE_H

#include "analysis/net/firing.h"

// steps[first..first+length-1], fired `repeats` times over.
typedef struct {
    size_t first, length;
    Tokens repeats;
} TraceRun;

// A zeroed trace is empty.
typedef struct {
    IndexVec steps;
    VEC(TraceRun) runs;
} Trace;

Trace trace_of_steps(const uint32_t *steps, size_t length);
void trace_add(Trace *trace, uint32_t binding);
void trace_add_run(Trace *trace, const uint32_t *steps, size_t length, Tokens repeats);
void trace_append(Trace *trace, const Trace *more);

// Appends `more` with each step s replaced by numbers[s], or left out if that is NO_INDEX.
void trace_append_renumbered(Trace *trace, const Trace *more, const uint32_t *numbers);

// Appends every firing of a trace to `steps`.
void trace_unfold(const Trace *trace, IndexVec *steps);

// The number of firings once unfolded, saturating at TOKENS_MAX.
Tokens trace_length(const Trace *trace);

// An equal trace with its repeats folded, for printing.
Trace trace_folded(const Trace *trace);

// Fires the trace on `marking`. False, leaving the marking undefined, if a step cannot fire.
bool trace_replay(const Trace *trace, const Net *net, Graph graph, Tokens *marking);

// Where it ends when fired from the initial marking, or NULL if it cannot be. Release with free().
Tokens *trace_end(const Trace *trace, const Net *net, Graph graph);

// Whether `pump` can fire for ever from `marking` and adds tokens each time.
bool trace_pumps(const Trace *pump, const Net *net, Graph graph, const Tokens *marking);

void trace_free(Trace *trace);

#endif
