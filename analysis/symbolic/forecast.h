// The size of a diagram, forecast from the invariants (after the i-rank of Amparore, Ciardo,
// Donatelli and Miner, 2019). A node must remember the partial sum of each invariant that runs
// through its level, so the edges there are a power of the tokens, whose exponent is a rank.
#ifndef PNC_ANALYSIS_SYMBOLIC_FORECAST_H
#define PNC_ANALYSIS_SYMBOLIC_FORECAST_H

#include "analysis/symbolic/encoding.h"

typedef struct {
    uint32_t variable_count, flow_count;
    const uint32_t
        *columns;        // for each variable, its weight in each flow; NULL if it takes too long
    const bool *is_rich; // for each variable
    uint32_t *basis, *pivots;
    bool *raises;         // for each position, whether its column is independent of those below
    uint32_t *dimensions; // for each position
} Forecast;

// Only the places that may hold `rich` tokens or more count.
Forecast forecast_start(const Encoding *encoding, const Structure *structure, Tokens rich,
                        Arena *arena);

// Looks at an order, for forecast_size to speak of.
void forecast_examine(Forecast *forecast, const uint32_t *order, Budget *budget);

// Edges in the diagram, roughly, with about this many tokens on each invariant.
double forecast_size(const Forecast *forecast, Tokens tokens);

#endif
