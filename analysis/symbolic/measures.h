// Figures of a set of markings that is not empty.
#ifndef PNC_ANALYSIS_SYMBOLIC_MEASURES_H
#define PNC_ANALYSIS_SYMBOLIC_MEASURES_H

#include "analysis/symbolic/diagram.h"

// The most tokens in each place. Release with free().
Tokens *measure_bounds(Diagram *diagram, Node set);

// Leaves `counts` alone if the budget stops.
void measure_counts(Diagram *diagram, Node set, Counts *counts);

// Roughly the number of bits in the number of markings.
double measure_magnitude(Diagram *diagram, Node set);

// The path of the marking that differs least from the initial one. Release with free().
uint32_t *measure_nearest(Diagram *diagram, Node set);

#endif
