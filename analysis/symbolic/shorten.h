// Cuts what it can out of a firing sequence that leads from the initial marking into a set.
#ifndef PNC_ANALYSIS_SYMBOLIC_SHORTEN_H
#define PNC_ANALYSIS_SYMBOLIC_SHORTEN_H

#include "analysis/symbolic/diagram.h"

// The steps still lead into `goal`, even if the budget stops.
void shorten_steps(Diagram *diagram, Node goal, IndexVec *steps);

#endif
