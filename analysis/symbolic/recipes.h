// The orders that a lane tries: first a few fixed ways of making one, then as many seeded
// variations as it asks for.
#ifndef PNC_ANALYSIS_SYMBOLIC_RECIPES_H
#define PNC_ANALYSIS_SYMBOLIC_RECIPES_H

#include "analysis/symbolic/order.h"

enum { FIXED_RECIPES = 4 };

typedef struct {
    const Encoding *encoding;
    Hypergraph plain, with_semiflows;
    uint32_t lane, made;
    Random random;
} Recipes;

Recipes recipes_start(const Problem *problem, const Encoding *encoding, Arena *arena,
                      Budget *budget);

// Takes work in proportion to the size of the net.
void recipes_next(Recipes *recipes, uint32_t *order, Budget *budget);

#endif
