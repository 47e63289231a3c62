// Tunes an order for a net with many tokens, by running it on the same net with few. The cost of an
// order is a power of the tokens, so a rehearsal of microseconds tells seconds from milliseconds.
#ifndef PNC_ANALYSIS_SYMBOLIC_REHEARSAL_H
#define PNC_ANALYSIS_SYMBOLIC_REHEARSAL_H

#include "analysis/symbolic/forecast.h"
#include "analysis/symbolic/order.h"

typedef struct {
    const Problem *problem;
    const Encoding *encoding;
    const Hypergraph *graph;
    Forecast forecast;
    Random random;
    bool backwards;         // a question needs the way back, so that is rehearsed too
    Tokens full_scale;      // the most tokens that a place starts with, or has a capacity for
    Tokens scale;           // what that is cut down to
    Tokens *marking;        // at this scale
    Tokens *heaviest;       // for each place, the heaviest arc that takes from it
    uint32_t *order, *next; // the best so far, and room for another
    uint64_t cost;          // of `order` at this scale; 0 until a rehearsal has finished
    double outlook; // that cost, grown as the forecast grows from this scale to the full one
} Rehearsal;

// False if the net has too few tokens for it to pay.
bool rehearsal_start(Rehearsal *rehearsal, const Problem *problem, const Encoding *encoding,
                     const Hypergraph *graph, Arena *arena);

// Takes the order if it beats the best so far, and says whether it did.
bool rehearsal_offer(Rehearsal *rehearsal, const uint32_t *order, Budget *budget);

// Spends the budget on changes to the best order, at the largest scale that it can afford. True if
// the order has become notably better.
bool rehearsal_improve(Rehearsal *rehearsal, Budget *budget);

#endif
