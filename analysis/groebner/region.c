#include "analysis/groebner/region.h"

const Arcs *transpose_invariants(Arena *arena, const Invariant *rows, uint32_t row_count,
                                 uint32_t column_count) {
    Arcs *columns = arena_new(arena, Arcs, column_count);
    size_t total = 0;
    for (uint32_t r = 0; r < row_count; r++) {
        total += rows[r].terms.count;
        for (uint32_t i = 0; i < rows[r].terms.count; i++) {
            columns[rows[r].terms.items[i].place].count++;
        }
    }
    Arc *entries = arena_new(arena, Arc, total);
    for (size_t c = 0, start = 0; c < column_count; c++) {
        const uint32_t count = columns[c].count;
        columns[c] = (Arcs){entries + start, 0};
        start += count;
    }
    for (uint32_t r = 0; r < row_count; r++) {
        for (uint32_t i = 0; i < rows[r].terms.count; i++) {
            const Arc term = rows[r].terms.items[i];
            Arcs *column = &columns[term.place];
            entries[(size_t)(column->items - entries) + column->count++] = (Arc){r, term.weight};
        }
    }
    return columns;
}

Region region_new(Arena *arena, const Tokens *bounds, uint32_t variable_count,
                  const Invariant *semiflows, uint32_t semiflow_count) {
    return (Region){
        .bounds = bounds,
        .semiflows = semiflows,
        .variable_count = variable_count,
        .semiflow_count = semiflow_count,
        .memberships = transpose_invariants(arena, semiflows, semiflow_count, variable_count),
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
