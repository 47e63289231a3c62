#include "analysis/groebner/monomial.h"

#include "analysis/engine/tuning.h"
#include "support/hash.h"

// What one pass over left / right finds. Each sign is that of an exponent in this quotient.
typedef struct {
    WideTokens weight, degree;
    uint32_t highest_rank, lowest_rank;
    int highest_sign, lowest_sign, minor_sign;
} Difference;

static void note_difference(const TermOrder *order, Difference *seen, uint32_t variable,
                            Tokens exponent) {
    const int sign = ORDER_OF(exponent, 0);
    if (order->weights) {
        seen->weight += (WideTokens)order->weights[variable] * exponent;
    }
    if (order->minor_from && variable >= order->minor_from) {
        seen->minor_sign = sign;
        return;
    }
    const uint32_t rank = order->ranks ? order->ranks[variable] : variable;
    seen->degree += exponent;
    if (!seen->highest_sign || rank > seen->highest_rank) {
        seen->highest_rank = rank;
        seen->highest_sign = sign;
    }
    if (!seen->lowest_sign || rank < seen->lowest_rank) {
        seen->lowest_rank = rank;
        seen->lowest_sign = sign;
    }
}

int monomial_compare(const TermOrder *order, Monomial left, Monomial right) {
    ASSERT_SLOW(arcs_are_valid(left, NO_INDEX) && arcs_are_valid(right, NO_INDEX));
    Difference seen = {0};
    for (uint32_t i = 0, k = 0; i < left.count || k < right.count;) {
        const uint32_t on_left = i < left.count ? left.items[i].place : NO_INDEX;
        const uint32_t on_right = k < right.count ? right.items[k].place : NO_INDEX;
        Tokens exponent = on_left <= on_right ? left.items[i++].weight : 0;
        exponent -= on_right <= on_left ? right.items[k++].weight : 0;
        if (exponent) {
            note_difference(order, &seen, MIN(on_left, on_right), exponent);
        }
    }
    if (seen.weight) {
        return ORDER_OF(seen.weight, 0);
    }
    if (!seen.highest_sign) {
        return seen.minor_sign;
    }
    if (seen.degree && order->kind != ORDER_LEX) {
        return ORDER_OF(seen.degree, 0);
    }
    return order->kind == ORDER_DEGREVLEX ? -seen.lowest_sign : seen.highest_sign;
}

bool monomial_equals(Monomial left, Monomial right) {
    return arcs_are_equal(left, right);
}

bool monomial_divides(Monomial factor, Monomial multiple) {
    for (uint32_t i = 0; i < factor.count; i++) {
        if (arcs_weight(multiple, factor.items[i].place) < factor.items[i].weight) {
            return false;
        }
    }
    return true;
}

Tokens monomial_degree(Monomial monomial) {
    const WideTokens degree = arcs_total(monomial, 0, NO_INDEX);
    return (Tokens)MIN(degree, TOKENS_MAX);
}

Monomial monomial_below(Monomial monomial, uint32_t variable) {
    while (monomial.count && monomial.items[monomial.count - 1].place >= variable) {
        monomial.count--;
    }
    return monomial;
}

Monomial monomial_of_counts(Arena *arena, const Tokens *counts, uint32_t count) {
    uint32_t used = 0;
    for (uint32_t v = 0; v < count; v++) {
        used += counts[v] != 0;
    }
    Arc *factors = arena_new(arena, Arc, used);
    for (uint32_t v = 0, i = 0; v < count; v++) {
        if (counts[v]) {
            factors[i++] = (Arc){v, counts[v]};
        }
    }
    return (Monomial){factors, used};
}

uint64_t monomial_mask(Monomial monomial) {
    uint64_t mask = 0;
    for (uint32_t i = 0; i < monomial.count; i++) {
        mask |= variable_mask(monomial.items[i].place);
    }
    return mask;
}

DenseMonomial dense_new(Arena *arena, uint32_t variable_count) {
    return (DenseMonomial){.exponents = arena_new(arena, Tokens, variable_count),
                           .support = arena_new(arena, uint32_t, variable_count),
                           .listed = arena_new(arena, bool, variable_count),
                           .sorted = arena_new(arena, Arc, variable_count)};
}

void dense_clear(DenseMonomial *dense) {
    for (uint32_t i = 0; i < dense->count; i++) {
        dense->exponents[dense->support[i]] = 0;
        dense->listed[dense->support[i]] = false;
    }
    dense->count = 0;
    dense->overflowed = false;
}

void dense_set(DenseMonomial *dense, Arcs factors) {
    dense_clear(dense);
    for (uint32_t i = 0; i < factors.count; i++) {
        const Arc factor = factors.items[i];
        dense->exponents[factor.place] = factor.weight;
        dense->listed[factor.place] = true;
        dense->support[i] = factor.place;
    }
    dense->count = factors.count;
}

void dense_multiply(DenseMonomial *dense, Arcs factors, Tokens power) {
    for (uint32_t i = 0; i < factors.count; i++) {
        const WideTokens amount = (WideTokens)factors.items[i].weight * power;
        if (!tokens_fit(amount)) {
            dense->overflowed = true;
        } else {
            dense_add(dense, factors.items[i].place, (Tokens)amount);
        }
    }
}

void dense_exchange(DenseMonomial *dense, Monomial lost, Monomial gained) {
    for (uint32_t i = 0; i < lost.count; i++) {
        dense_add(dense, lost.items[i].place, -lost.items[i].weight);
    }
    for (uint32_t i = 0; i < gained.count; i++) {
        dense_add(dense, gained.items[i].place, gained.items[i].weight);
    }
}

void dense_raise(DenseMonomial *dense, Monomial monomial) {
    for (uint32_t i = 0; i < monomial.count; i++) {
        dense_raise_to(dense, monomial.items[i].place, monomial.items[i].weight);
    }
}

static bool agrees_on_support(const DenseMonomial *dense, const DenseMonomial *other) {
    for (uint32_t i = 0; i < dense->count; i++) {
        if (dense->exponents[dense->support[i]] != other->exponents[dense->support[i]]) {
            return false;
        }
    }
    return true;
}

bool dense_equals(const DenseMonomial *left, const DenseMonomial *right) {
    return agrees_on_support(left, right) && agrees_on_support(right, left);
}

Arcs dense_read(DenseMonomial *dense) {
    uint32_t *support = dense->support;
    uint32_t kept = 0;
    bool sorted = true;
    for (uint32_t i = 0; i < dense->count; i++) {
        const uint32_t variable = support[i];
        dense->listed[variable] = dense->exponents[variable] != 0;
        if (!dense->listed[variable]) {
            continue;
        }
        // Most of a long support is in order already, with a few new variables at its end.
        uint32_t at = kept++;
        const bool near_end = dense->count - i <= SHORT_SORT;
        for (; near_end && sorted && at && support[at - 1] > variable; at--) {
            support[at] = support[at - 1];
        }
        sorted = sorted && (!at || support[at - 1] < variable);
        support[at] = variable;
    }
    dense->count = kept;
    if (!sorted) {
        sort_items(support, kept, sizeof *support, compare_indices);
    }
    for (uint32_t i = 0; i < kept; i++) {
        dense->sorted[i] = (Arc){support[i], dense->exponents[support[i]]};
    }
    return (Arcs){dense->sorted, kept};
}

static uint32_t hash_arcs(Arcs arcs) {
    uint64_t hash = 0;
    for (uint32_t i = 0; i < arcs.count; i++) {
        hash += hash_mix((arcs.items[i].place + 1) * HASH_GOLDEN + (uint64_t)arcs.items[i].weight);
    }
    return (uint32_t)hash;
}

// The slot that holds these arcs, or the empty one where they belong.
static size_t find_slot(const MonomialSet *set, Arcs arcs, uint32_t hash) {
    size_t slot = hash & (set->slot_count - 1);
    for (; set->slots[slot]; slot = (slot + 1) & (set->slot_count - 1)) {
        if (set->slots[slot] >> 32 == hash &&
            monomial_equals(set->members.items[(uint32_t)set->slots[slot] - 1], arcs)) {
            break;
        }
    }
    return slot;
}

uint32_t monomial_set_find(const MonomialSet *set, Arcs arcs) {
    return set->slot_count ? (uint32_t)set->slots[find_slot(set, arcs, hash_arcs(arcs))] - 1
                           : NO_INDEX;
}

static void grow_slots(MonomialSet *set) {
    _Static_assert(IS_POWER_OF_TWO(FIRST_MONOMIAL_SLOTS), "slots are found by masking");
    const size_t count = set->slot_count ? 2 * set->slot_count : FIRST_MONOMIAL_SLOTS;
    uint64_t *slots = memory_new(count, sizeof *slots);
    for (size_t i = 0; i < set->slot_count; i++) {
        size_t slot = (set->slots[i] >> 32) & (count - 1);
        while (set->slots[i] && slots[slot]) {
            slot = (slot + 1) & (count - 1);
        }
        slots[slot] |= set->slots[i];
    }
    free(set->slots);
    set->slots = slots;
    set->slot_count = count;
}

bool monomial_set_add(MonomialSet *set, Arcs arcs) {
    if (2 * set->members.count >= set->slot_count) {
        grow_slots(set);
    }
    const uint32_t hash = hash_arcs(arcs);
    const size_t slot = find_slot(set, arcs, hash);
    if (set->slots[slot]) {
        return false;
    }
    vec_push(&set->members, arcs_copy(&set->arena, arcs));
    set->slots[slot] = (uint64_t)hash << 32 | set->members.count;
    return true;
}

size_t monomial_set_bytes(const MonomialSet *set) {
    return vec_bytes(&set->members) + set->slot_count * sizeof *set->slots + set->arena.bytes;
}

void monomial_set_free(MonomialSet *set) {
    vec_free(&set->members);
    free(set->slots);
    arena_free(&set->arena);
    *set = (MonomialSet){0};
}
