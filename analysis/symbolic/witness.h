// Firing sequences to the markings that saturation found.
#ifndef PNC_ANALYSIS_SYMBOLIC_WITNESS_H
#define PNC_ANALYSIS_SYMBOLIC_WITNESS_H

#include "analysis/symbolic/diagram.h"

// A trace from the initial marking into `goal`, a part of what saturate_forwards returned that is
// not empty. False, with no trace, if the budget stops.
bool witness_find(Diagram *diagram, Node goal, Trace *trace);

#endif
