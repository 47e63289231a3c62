// Turns the traces of a lowered net into those of the original, with the changes of inputs that
// their firings need.
#ifndef PNC_ANALYSIS_LOWERING_LIFTING_H
#define PNC_ANALYSIS_LOWERING_LIFTING_H

#include "analysis/lowering/lowering.h"
#include "analysis/net/trace.h"

// Each replaces the traces that it is given. False, leaving them of no use, if the original net
// cannot follow them, or if they would get too long.
bool lift_trace(const Lowering *lowering, const Net *net, Graph graph, Trace *trace);

// Some rounds of the pump may move into the trace that leads to it.
bool lift_pump(const Lowering *lowering, const Net *net, Graph graph, Trace *trace, Trace *pump);

// It ends the trace with the first firing that sets a variable out of range.
bool lift_overflow(const Lowering *lowering, const Net *net, Graph graph, Trace *trace);

#endif
