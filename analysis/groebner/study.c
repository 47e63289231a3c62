// What the arcs of a monotone system say, in time linear in their number: its invariants and
// bounds, the moves that cannot be undone, and a term order that suits it.
#include "analysis/groebner/monotone.h"

static Invariant complement_invariant(Monotone *system, uint32_t variable) {
    const Limit range = system->complements[variable - system->net->place_count];
    Arc *terms = arena_new(&system->arena, Arc, (size_t)range.count + 1);
    for (uint32_t i = 0; i < range.count; i++) {
        terms[i] = (Arc){range.first + i, 1};
    }
    terms[range.count] = (Arc){variable, 1};
    return (Invariant){{terms, range.count + 1}, range.most, true};
}

// Lists the positive invariants first, and returns their number.
static uint32_t gather_flows(Monotone *system, const Structure *structure) {
    const uint32_t places = system->net->place_count;
    const size_t most =
        (size_t)structure->semiflow_count + structure->flow_count + system->variable_count - places;
    Invariant *flows = arena_new(&system->arena, Invariant, most);
    for (uint32_t s = 0; s < structure->semiflow_count; s++) {
        if (structure->semiflows[s].exact) {
            flows[system->flow_count++] = structure->semiflows[s];
        }
    }
    for (uint32_t v = places; v < system->variable_count; v++) {
        flows[system->flow_count++] = complement_invariant(system, v);
    }
    const uint32_t positive_count = system->flow_count;
    for (uint32_t f = 0; f < structure->flow_count; f++) {
        flows[system->flow_count++] = structure->flows[f];
    }
    system->flows = flows;
    return positive_count;
}

static Tokens tighter(Tokens bound, Tokens other) {
    return bound == NO_BOUND || (other != NO_BOUND && other < bound) ? other : bound;
}

// The structure's bounds may rest on limits, so they hold here only if none was dropped.
static void find_regions(Monotone *system, const Structure *structure, bool keeps_limits) {
    const uint32_t count = system->variable_count;
    const uint32_t semiflow_count = gather_flows(system, structure);
    Tokens *conserved = arena_new(&system->arena, Tokens, count);
    Tokens *reachable = arena_new(&system->arena, Tokens, count);
    system->conserved = region_new(&system->arena, conserved, count, system->flows, semiflow_count);
    system->bounded = true;
    for (uint32_t v = 0; v < count; v++) {
        const Arcs semiflows = system->conserved.memberships[v];
        conserved[v] = NO_BOUND;
        for (uint32_t i = 0; i < semiflows.count; i++) {
            const Tokens total = system->flows[semiflows.items[i].place].total;
            conserved[v] = tighter(conserved[v], total / semiflows.items[i].weight);
        }
        const bool known = keeps_limits && v < system->net->place_count;
        reachable[v] = tighter(conserved[v], known ? structure->bounds[v] : NO_BOUND);
        system->bounded &= reachable[v] != NO_BOUND;
    }
    system->reachable = system->conserved;
    system->reachable.bounds = reachable;
    system->reachable.sums = tally_new(&system->arena, semiflow_count);
}

// A variable that the moves still in question only raise, or only lower, rules all of them out.
static void find_one_way_moves(Monotone *system, Move *moves) {
    uint32_t *raisers = arena_new(&system->arena, uint32_t, system->variable_count);
    uint32_t *lowerers = arena_new(&system->arena, uint32_t, system->variable_count);
    IndexVec lopsided = {0};
    for (uint32_t v = 0; v < system->variable_count; v++) {
        for (uint32_t i = 0; i < system->effects[v].count; i++) {
            (system->effects[v].items[i].weight > 0 ? raisers : lowerers)[v]++;
        }
        if (!raisers[v] || !lowerers[v]) {
            vec_push(&lopsided, v);
        }
    }
    while (lopsided.count) {
        const Arcs effects = system->effects[vec_pop(&lopsided)];
        for (uint32_t i = 0; i < effects.count; i++) {
            Move *move = &moves[effects.items[i].place];
            for (uint32_t k = 0; !move->one_way && k < move->change.count; k++) {
                const Arc change = move->change.items[k];
                if (--(change.weight > 0 ? raisers : lowerers)[change.place] == 0) {
                    vec_push(&lopsided, change.place);
                }
            }
            move->one_way = true;
        }
    }
    vec_free(&lopsided);
}

// Ranks the variables in the order that tokens can first come to them.
static const uint32_t *rank_by_arrival(Monotone *system) {
    const uint32_t count = system->variable_count;
    uint32_t *ranks = arena_new(&system->arena, uint32_t, count);
    bool *ranked = arena_new(&system->arena, bool, count);
    IndexVec arrivals = {0};
    for (uint32_t i = 0; i < system->initial.count; i++) {
        vec_push(&arrivals, system->initial.items[i].place);
    }
    bool *followed = arena_new(&system->arena, bool, system->move_count);
    uint32_t unreached = 0;
    for (uint32_t rank = 0, at = 0; rank < count; at++) {
        if (at == arrivals.count) {
            vec_push(&arrivals, unreached++);
        }
        const uint32_t variable = arrivals.items[at];
        if (ranked[variable]) {
            continue;
        }
        ranked[variable] = true;
        ranks[variable] = rank++;
        for (uint32_t i = 0; i < system->effects[variable].count; i++) {
            const Arc effect = system->effects[variable].items[i];
            const Monomial post = system->moves[effect.place].post;
            for (uint32_t k = 0; effect.weight < 0 && !followed[effect.place] && k < post.count;
                 k++) {
                vec_push(&arrivals, post.items[k].place);
            }
            followed[effect.place] |= effect.weight < 0;
        }
    }
    vec_free(&arrivals);
    return ranks;
}

// Tokens outside the initially marked variables weigh most, so the initial marking tends to be
// its own normal form and a busy place is rewritten to the resources that it holds.
static void choose_order(Monotone *system) {
    Tokens *weights = arena_new(&system->arena, Tokens, system->variable_count);
    for (uint32_t v = 0; v < system->variable_count; v++) {
        weights[v] = 1;
    }
    for (uint32_t i = 0; i < system->initial.count; i++) {
        weights[system->initial.items[i].place] = 0;
    }
    system->order = (TermOrder){.ranks = rank_by_arrival(system), .weights = weights};
}

void monotone_study(Monotone *system, Move *moves, const Structure *structure, bool keeps_limits) {
    Arcs *changes = arena_new(&system->arena, Arcs, system->move_count);
    for (uint32_t m = 0; m < system->move_count; m++) {
        changes[m] = moves[m].change;
    }
    system->effects =
        arcs_transpose(&system->arena, changes, system->move_count, system->variable_count);
    find_regions(system, structure, keeps_limits);
    find_one_way_moves(system, moves);
    choose_order(system);
}
