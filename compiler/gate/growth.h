// Reads the proof that a net is unbounded.
#ifndef PNC_COMPILER_GATE_GROWTH_H
#define PNC_COMPILER_GATE_GROWTH_H

#include "analysis/question.h"

// The flat places known to have no bound: first those that the answer's pump fills, then any
// others that the engine found. The caller frees the list.
IndexVec growing_places(const Net *net, const Answer *answer);

#endif
