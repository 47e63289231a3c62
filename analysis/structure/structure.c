// Bounds come from the cheapest source that has them: capacities and inhibitor arcs, then positive
// weightings that no binding changes, then weightings that no binding raises, in which the
// room left under a known limit may stand in for a place.
#include "analysis/structure/structure.h"

#include "analysis/engine/tuning.h"
#include "analysis/net/plain.h"

typedef struct {
    const Net *net;
    Arena *arena, scratch;
    uint64_t work; // for each elimination
    Tokens *bounds;
    VEC(TokenLimit) rooms; // the limits that hold for reasons other than invariants
    VEC(Invariant) semiflows;
} Finder;

static void tighten(Tokens *bound, WideTokens most) {
    if (most <= TOKENS_MAX && (*bound == NO_BOUND || most < *bound)) {
        *bound = (Tokens)most;
    }
}

// What the bindings change, each once. With `either_sign`, opposites count as the same.
static ArcsVec distinct_changes(Finder *finder, bool either_sign) {
    ArcsVec columns = {0};
    SCOPED(map) Map seen = {0};
    SCOPED(vec) VEC(Tokens) key = {0};
    for (uint32_t t = 0; t < finder->net->binding_count; t++) {
        const Arcs change = finder->net->bindings[t].plain->change;
        key.count = 0;
        for (uint32_t i = 0; i < change.count; i++) {
            const bool flip = either_sign && change.items[0].weight < 0;
            vec_push(&key, change.items[i].place);
            vec_push(&key, flip ? -change.items[i].weight : change.items[i].weight);
        }
        if (change.count && map_add(&seen, key.items, key.count * sizeof(Tokens))) {
            vec_push(&columns, change);
        }
    }
    return columns;
}

// The most that a place can hold just after this binding has added to it, or NO_BOUND.
static Tokens limited_level(const Binding *binding, Arc added) {
    Tokens level = NO_BOUND;
    for (uint32_t i = 0; i < binding->plain->inhibitor_count; i++) {
        const TokenLimit limit = binding->plain->limits[i];
        if (added.place - limit.first < limit.count) {
            tighten(&level, limit.most < 0 ? 0 : limit.most + added.weight);
        }
    }
    return level;
}

static void bound_by_limits(Finder *finder) {
    const Net *net = finder->net;
    Tokens *bounds = finder->bounds;
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const Arcs change = net->bindings[t].plain->change;
        for (uint32_t i = 0; i < change.count; i++) {
            Tokens *bound = &bounds[change.items[i].place];
            if (change.items[i].weight > 0 && *bound != NO_BOUND) {
                const Tokens level = limited_level(&net->bindings[t], change.items[i]);
                *bound = level == NO_BOUND || level > *bound ? level : *bound;
            }
        }
    }
    for (uint32_t p = 0; p < net->place_count; p++) {
        const uint32_t found = net_capacity_of(net, p);
        if (found == NO_INDEX && bounds[p] != NO_BOUND) {
            vec_push(&finder->rooms, (TokenLimit){p, 1, bounds[p]});
        } else if (found != NO_INDEX) {
            tighten(&bounds[p], net->capacities[found].most);
            if (net->capacities[found].first == p) {
                vec_push(&finder->rooms, net->capacities[found]);
            }
        }
    }
}

// A place stays empty if it starts so and all that feed it need such a place.
static void bound_empty_places(Finder *finder) {
    const Net *net = finder->net;
    const PlaceIndex takers = net_index_places(net, TOUCH_NEEDS, &finder->scratch);
    bool *fed = arena_new(&finder->scratch, bool, net->place_count);
    uint32_t *inputs_fed = arena_new(&finder->scratch, uint32_t, net->binding_count);
    SCOPED(vec) IndexVec pending = {0};
    for (uint32_t p = 0; p < net->place_count; p++) {
        if (net->initial[p]) {
            vec_push(&pending, p);
        }
    }
    for (uint32_t t = 0; t < net->binding_count; t++) {
        if (!net->bindings[t].plain->pre.count) {
            binding_touches(&net->bindings[t], TOUCH_ADDS, &pending);
        }
    }
    while (pending.count) {
        const uint32_t place = vec_pop(&pending);
        for (uint32_t i = takers.starts[place]; !fed[place] && i < takers.starts[place + 1]; i++) {
            const Binding *taker = &net->bindings[takers.items[i]];
            if (++inputs_fed[takers.items[i]] == taker->plain->pre.count) {
                binding_touches(taker, TOUCH_ADDS, &pending);
            }
        }
        fed[place] = true;
    }
    for (uint32_t p = 0; p < net->place_count; p++) {
        finder->bounds[p] = fed[p] ? finder->bounds[p] : 0;
    }
}

bool bounds_are_finite(const Tokens *bounds, uint32_t count) {
    for (uint32_t v = 0; v < count; v++) {
        if (bounds[v] == NO_BOUND) {
            return false;
        }
    }
    return true;
}

// The variables are the places, then the rooms, then a slack for each column; `start` gives theirs.
static void use_weighting(Finder *finder, Arcs weighting, const Tokens *start, bool only_inexact) {
    const uint32_t places = finder->net->place_count;
    const WideTokens total = arcs_evaluate(weighting, start);
    Arcs terms = {weighting.items, 0};
    for (; terms.count < weighting.count && terms.items[terms.count].place < places;
         terms.count++) {
        const Arc term = terms.items[terms.count];
        ASSERT(term.weight > 0);
        tighten(&finder->bounds[term.place], total / term.weight);
    }
    const bool exact = terms.count == weighting.count;
    if (terms.count && total <= TOKENS_MAX && !(exact && only_inexact)) {
        vec_push(&finder->semiflows,
                 (Invariant){arcs_copy(finder->arena, terms), (Tokens)total, exact});
    }
}

static void find_semiflows(Finder *finder, const ArcsVec *columns, const Tokens *start,
                           uint32_t variables) {
    const Elimination task = {columns->items, (uint32_t)columns->count, variables, true,
                              finder->work};
    SCOPED(vec) ArcsVec found = {0};
    eliminate(&task, &finder->scratch, &found);
    for (size_t i = 0; i < found.count; i++) {
        use_weighting(finder, found.items[i], start, variables > finder->net->place_count);
    }
}

static Arcs with_rooms_and_slack(Finder *finder, Arcs change, const uint32_t *room_of,
                                 uint32_t slack) {
    SCOPED(vec) ArcVec arcs = {0};
    for (uint32_t i = 0; i < change.count; i++) {
        vec_push(&arcs, change.items[i]);
        if (room_of[change.items[i].place]) {
            vec_push(&arcs, (Arc){room_of[change.items[i].place], -change.items[i].weight});
        }
    }
    vec_push(&arcs, (Arc){slack, 1});
    uint32_t count = (uint32_t)arcs.count;
    const bool fits = arcs_normalise(arcs.items, &count);
    return (Arcs){arena_copy_vec(&finder->scratch, &arcs), fits ? count : 0};
}

static void find_inexact_semiflows(Finder *finder) {
    const Net *net = finder->net;
    SCOPED(vec) ArcsVec columns = distinct_changes(finder, false);
    const uint32_t first_slack = net->place_count + (uint32_t)finder->rooms.count;
    const uint32_t variables = first_slack + (uint32_t)columns.count;
    Tokens *start = arena_new(&finder->scratch, Tokens, variables);
    uint32_t *room_of = arena_new(&finder->scratch, uint32_t, net->place_count); // 0 for none
    memcpy(start, net->initial, net->place_count * sizeof *start);
    for (uint32_t r = 0; r < finder->rooms.count; r++) {
        const TokenLimit room = finder->rooms.items[r];
        start[net->place_count + r] = limit_room(room, net->initial);
        for (uint32_t p = room.first; p < room.first + room.count; p++) {
            room_of[p] = net->place_count + r;
        }
    }
    bool fits = true;
    for (uint32_t c = 0; c < columns.count; c++) {
        columns.items[c] = with_rooms_and_slack(finder, columns.items[c], room_of, first_slack + c);
        fits &= columns.items[c].count > 0;
    }
    if (fits) {
        find_semiflows(finder, &columns, start, variables);
    }
}

static void find_flows(const Finder *finder, const ArcsVec *columns, Structure *structure) {
    const Net *net = finder->net;
    const Elimination task = {columns->items, (uint32_t)columns->count, net->place_count, false,
                              FLOW_WORK_FACTOR * finder->work};
    SCOPED(vec) ArcsVec found = {0};
    structure->flows_complete = eliminate(&task, finder->arena, &found);
    Invariant *flows = arena_new(finder->arena, Invariant, found.count);
    for (size_t i = 0; i < found.count; i++) {
        const WideTokens total = arcs_evaluate(found.items[i], net->initial);
        if (tokens_fit(total)) {
            flows[structure->flow_count++] = (Invariant){found.items[i], (Tokens)total, true};
        } else {
            structure->flows_complete = false;
        }
    }
    structure->flows = flows;
}

const Arcs *invariants_transpose(Arena *arena, const Invariant *invariants, uint32_t count,
                                 uint32_t variable_count) {
    Arcs *rows = arena_new(arena, Arcs, count);
    for (uint32_t i = 0; i < count; i++) {
        rows[i] = invariants[i].terms;
    }
    return arcs_transpose(arena, rows, count, variable_count);
}

static bool has_semiflow(const Finder *finder, Arcs terms) {
    bool has = false;
    for (size_t i = 0; !has && i < finder->semiflows.count; i++) {
        const Arcs own = finder->semiflows.items[i].terms;
        has = own.count == terms.count;
        for (uint32_t k = 0; has && k < terms.count; k++) {
            has = own.items[k].place == terms.items[k].place &&
                  own.items[k].weight == terms.items[k].weight;
        }
    }
    return has;
}

// One that no binding changes is left out, as it follows from those that were just found.
static void keep_falling_semiflows(Finder *finder, const Structure *earlier) {
    const Net *net = finder->net;
    enum { RISES = 1, FALLS = 2 };
    int *moves = arena_new(&finder->scratch, int, earlier->semiflow_count);
    WideTokens *sums = arena_new(&finder->scratch, WideTokens, earlier->semiflow_count);
    SCOPED(vec) IndexVec touched = {0};
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const Arcs change = net->bindings[t].plain->change;
        for (uint32_t i = 0; i < change.count; i++) {
            const Arcs shares = earlier->semiflows_of[change.items[i].place];
            for (const Arc *share = shares.items; share < shares.items + shares.count; share++) {
                const WideTokens added = (WideTokens)share->weight * change.items[i].weight;
                moves[share->place] |=
                    __builtin_add_overflow(sums[share->place], added, &sums[share->place]) ? RISES
                                                                                           : 0;
                vec_push(&touched, share->place);
            }
        }
        while (touched.count) {
            const uint32_t s = vec_pop(&touched);
            moves[s] |= sums[s] > 0 ? RISES : sums[s] < 0 ? FALLS : 0;
            sums[s] = 0;
        }
    }
    for (uint32_t s = 0; s < earlier->semiflow_count; s++) {
        const Invariant kept = {earlier->semiflows[s].terms, earlier->semiflows[s].total, false};
        if (moves[s] == FALLS && !has_semiflow(finder, kept.terms)) {
            vec_push(&finder->semiflows, kept);
            for (uint32_t i = 0; i < kept.terms.count; i++) {
                const Arc term = kept.terms.items[i];
                tighten(&finder->bounds[term.place], kept.total / term.weight);
            }
        }
    }
}

Structure structure_of_plain_net(const Net *net, const Structure *earlier, Arena *arena) {
    Finder finder = {.net = net, .arena = arena, .work = ELIMINATION_WORK};
    for (uint32_t t = 0; t < net->binding_count; t++) {
        finder.work += ELIMINATION_ARC_WORK * net->bindings[t].plain->change.count;
    }
    finder.bounds = arena_copy(arena, net->initial, net->place_count, sizeof(Tokens));
    bound_by_limits(&finder);
    bound_empty_places(&finder);

    Structure structure = {.bounds = finder.bounds};
    ArcsVec columns = distinct_changes(&finder, true);
    find_flows(&finder, &columns, &structure);
    find_semiflows(&finder, &columns, net->initial, net->place_count);
    vec_free(&columns);
    if (!bounds_are_finite(finder.bounds, net->place_count)) {
        find_inexact_semiflows(&finder);
    }
    if (earlier && earlier->semiflow_count) {
        keep_falling_semiflows(&finder, earlier);
    }
    for (uint32_t p = 0; p < net->place_count; p++) {
        ASSERT(finder.bounds[p] == NO_BOUND || finder.bounds[p] >= net->initial[p]);
    }
    structure.bounded = bounds_are_finite(finder.bounds, net->place_count);
    structure.semiflows = arena_copy_vec(arena, &finder.semiflows);
    structure.semiflow_count = (uint32_t)finder.semiflows.count;
    structure.semiflows_of = invariants_transpose(arena, structure.semiflows,
                                                  structure.semiflow_count, net->place_count);

    vec_free(&finder.semiflows);
    vec_free(&finder.rooms);
    arena_free(&finder.scratch);
    return structure;
}

Structure structure_find(const Net *net, Arena *arena) {
    return net->needs_lowering ? structure_by_outline(net, arena)
                               : structure_of_plain_net(net, NULL, arena);
}

// What the bounds and semiflows rule out.

static bool exceeds(const Invariant *semiflow, Arcs tokens) {
    WideTokens sum = 0;
    for (uint32_t i = 0; i < tokens.count && sum <= semiflow->total; i++) {
        sum += (WideTokens)tokens.items[i].weight *
               arcs_weight(semiflow->terms, tokens.items[i].place);
    }
    return sum > semiflow->total;
}

bool structure_excludes_tokens(const Structure *structure, Arcs tokens) {
    for (uint32_t i = 0; i < tokens.count; i++) {
        const Arc need = tokens.items[i];
        if (structure->bounds[need.place] != NO_BOUND &&
            need.weight > structure->bounds[need.place]) {
            return true;
        }
        // One place alone cannot exceed a semiflow without exceeding its bound.
        const Arcs semiflows = structure->semiflows_of[need.place];
        for (uint32_t k = 0; i && k < semiflows.count && k < MOST_SEMIFLOWS_TRIED; k++) {
            if (exceeds(&structure->semiflows[semiflows.items[k].place], tokens)) {
                return true;
            }
        }
    }
    return false;
}

static bool breaks_a_limit(const Binding *binding, Arcs tokens) {
    for (uint32_t i = 0; i < binding->plain->limit_count; i++) {
        const TokenLimit limit = binding->plain->limits[i];
        if (arcs_total(tokens, limit.first, limit.count) > limit.most) {
            return true;
        }
    }
    return false;
}

typedef struct {
    const Structure *structure;
    const Binding *one, *other;
} Pair;

static bool excludes_need(Pair pair, Arcs needed) {
    return breaks_a_limit(pair.one, needed) || breaks_a_limit(pair.other, needed) ||
           structure_excludes_tokens(pair.structure, needed);
}

// Whether each choice from some list of the binding is too much beside what is needed already. With
// `then`, that may also be for the lists of that binding.
static bool excludes_alternatives(Pair pair, Arcs needed, const Binding *binding,
                                  const Binding *then) {
    bool excluded = false;
    for (uint32_t i = 0; !excluded && i < binding->test_count; i++) {
        const Test *test = &binding->tests[i];
        if (test->kind != TEST_ALTERNATIVES) {
            continue;
        }
        SCOPED(memory) Arc *items = memory_new((size_t)needed.count + 1, sizeof *items);
        excluded = true;
        for (uint32_t k = 0; excluded && k < test->alternatives.count; k++) {
            Arc option = test->alternatives.items[k];
            option.weight -= MIN(arcs_weight(needed, option.place), option.weight);
            const Arcs more = {
                items, arcs_combine(1, needed, 1, (Arcs){&option, option.weight > 0}, items)};
            excluded = excludes_need(pair, more) ||
                       (then && excludes_alternatives(pair, more, then, NULL));
        }
    }
    return excluded;
}

bool structure_excludes(const Structure *structure, const Binding *one, const Binding *other) {
    Arc small[SMALL_UNION];
    const size_t room = (size_t)one->plain->pre.count + other->plain->pre.count;
    Arc *items = room <= SMALL_UNION ? small : memory_new(room, sizeof *items);
    Arcs needed = {items, 0};
    for (uint32_t i = 0, k = 0; i < one->plain->pre.count || k < other->plain->pre.count;) {
        const Arc none = {NO_INDEX, 0};
        const Arc left = i < one->plain->pre.count ? one->plain->pre.items[i] : none;
        const Arc right = k < other->plain->pre.count ? other->plain->pre.items[k] : none;
        const bool left_wins =
            left.place != right.place ? left.place < right.place : left.weight > right.weight;
        items[needed.count++] = left_wins ? left : right;
        i += left.place <= right.place;
        k += right.place <= left.place;
    }
    const Pair pair = {structure, one, other};
    const bool excluded =
        excludes_need(pair, needed) ||
        (structure->facts.bounds && (excludes_alternatives(pair, needed, one, other) ||
                                     excludes_alternatives(pair, needed, other, NULL)));
    if (items != small) {
        free(items);
    }
    return excluded;
}
