#include "analysis/groebner/region.h"

Region region_new(Arena *arena, const Tokens *bounds, uint32_t variable_count,
                  const Invariant *semiflows, uint32_t semiflow_count) {
    Arcs *rows = arena_new(arena, Arcs, semiflow_count);
    for (uint32_t s = 0; s < semiflow_count; s++) {
        rows[s] = semiflows[s].terms;
    }
    return (Region){
        .bounds = bounds,
        .semiflows = semiflows,
        .variable_count = variable_count,
        .semiflow_count = semiflow_count,
        .memberships = arcs_transpose(arena, rows, semiflow_count, variable_count),
        .sums = tally_new(arena, semiflow_count),
    };
}

static bool add_variable(Region *region, uint32_t variable, Tokens exponent) {
    if (region->bounds[variable] != NO_BOUND && exponent > region->bounds[variable]) {
        return false;
    }
    const Arcs memberships = region->memberships[variable];
    for (uint32_t i = 0; i < memberships.count; i++) {
        const uint32_t semiflow = memberships.items[i].place;
        const WideTokens amount = (WideTokens)memberships.items[i].weight * exponent;
        if (amount + region->sums.exponents[semiflow] > region->semiflows[semiflow].total) {
            return false;
        }
        tally_add(&region->sums, semiflow, (Tokens)amount);
    }
    return true;
}

bool region_admits(Region *region, const Tally *monomial, Budget *budget) {
    tally_clear(&region->sums);
    for (uint32_t i = 0; i < monomial->count; i++) {
        const uint32_t variable = monomial->support[i];
        const Tokens exponent = monomial->exponents[variable];
        if (exponent && variable < region->variable_count) {
            budget_spend(budget, 3 + 3 * (uint64_t)region->memberships[variable].count);
            if (!add_variable(region, variable, exponent)) {
                return false;
            }
        }
    }
    return true;
}
