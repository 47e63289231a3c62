// Seeds that between them give every outcome of a step's random draws.
#ifndef PNC_TESTS_SYSTEM_EXPLORER_SEEDS_H
#define PNC_TESTS_SYSTEM_EXPLORER_SEEDS_H

#include "support/vec.h"

enum { MOST_DRAWS = 32, WIDEST_DRAW = 4 };

// Lists them for a step that drew `draws` numbers under seed 0, which is the first of them.
void seeds_cover(IndexVec *seeds, uint32_t draws, uint32_t widest_draw);

#endif
