// A step with n rivals draws n - 1 numbers to find the winner, and one more if the winner has an
// `out` value to draw. The rivals do not depend on the seed, so a step that drew k numbers had k +
// 1 or k of them. For both counts, seeds are tried on the generator until every rival has won with
// every value. The explorer's plain mode holds this reasoning against a blind run of many seeds.
#include "tests/system/explorer/seeds.h"

#include "runtime/random.h"
#include "support/assert.h"

static uint32_t outcome_of(uint32_t seed, uint32_t rivals, uint32_t values) {
    uint32_t generator = pnc_random_state(seed);
    uint32_t seen = 0;
    uint32_t winner = 0;
    for (uint32_t rival = 0; rival < rivals; rival++) {
        winner = pnc_random_prefers(&generator, &seen) ? rival : winner;
    }
    return winner * values + pnc_random_below(&generator, values);
}

static void cover(IndexVec *seeds, uint32_t rivals, uint32_t values) {
    bool covered[(MOST_DRAWS + 1) * WIDEST_DRAW] = {0};
    uint32_t missing = rivals * values;
    for (size_t i = 0; i < seeds->count; i++) {
        const uint32_t outcome = outcome_of(seeds->items[i], rivals, values);
        missing -= !covered[outcome];
        covered[outcome] = true;
    }
    for (uint32_t seed = 1; missing; seed++) {
        const uint32_t outcome = outcome_of(seed, rivals, values);
        if (!covered[outcome]) {
            covered[outcome] = true;
            missing--;
            vec_push(seeds, seed);
        }
    }
}

void seeds_cover(IndexVec *seeds, uint32_t draws, uint32_t widest_draw) {
    ASSERT(draws <= MOST_DRAWS && widest_draw <= WIDEST_DRAW);
    vec_push(seeds, 0);
    for (uint32_t values = widest_draw; draws && values; values--) {
        cover(seeds, draws + 1, values);
        if (values > 1) {
            cover(seeds, draws, values);
        }
    }
}
