// From a reachable set to answers.
#ifndef PNC_ANALYSIS_SYMBOLIC_VERDICTS_H
#define PNC_ANALYSIS_SYMBOLIC_VERDICTS_H

#include "analysis/symbolic/diagram.h"

// Settles what it can of the open answers, given what saturate_forwards returned. If the diagram
// was cut short, that is only what more markings could not overturn. True if none is left open.
bool verdicts_settle(Diagram *diagram, Node reached, Answer *answers);

#endif
