// The structure of a net that needs lowering is that of its outline: a plain net with one binding
// for each change that a binding of the original can make.
//
// What a clearing takes depends on the invariants, and they depend on what it takes. So the outline
// starts with no clearing at all, and gains the changes that its invariants allow until they allow
// no others, as in Karr's analysis of affine relations (1976). By induction on the firings, they
// then hold in every reachable marking. Firings that leave a variable's range come in the same way.
#include "analysis/structure/structure.h"

#include <math.h>

#include "analysis/engine/tuning.h"
#include "analysis/lowering/cases.h"
#include "analysis/lowering/lowering.h"
#include "analysis/net/plain.h"

typedef struct {
    uint32_t binding; // NO_INDEX for a move that stands in for a part of some change
    Arcs change;
} Stroke;

typedef struct {
    const Net *net;
    Budget budget;
    Arena arena;
    VEC(Stroke) strokes;
    Map seen;
    SplitLevel *levels; // for each binding; what lies above its level is only roughly drawn
} Outline;

static void add_stroke(Outline *outline, uint32_t binding, Arcs change) {
    SCOPED(vec) VEC(Tokens) key = {0};
    vec_push(&key, binding);
    for (uint32_t i = 0; i < change.count; i++) {
        vec_push(&key, change.items[i].place);
        vec_push(&key, change.items[i].weight);
    }
    if (map_add(&outline->seen, key.items, key.count * sizeof *key.items)) {
        vec_push(&outline->strokes, (Stroke){binding, arcs_copy(&outline->arena, change)});
    }
}

static void let_move(Outline *outline, uint32_t place, Tokens step) {
    add_stroke(outline, NO_INDEX, (Arcs){&(Arc){place, step}, 1});
}

// For what the cases of a binding leave out of their changes.
static void let_rest_move(Outline *outline, uint32_t b, const Splitter *splitter) {
    const Binding *binding = &outline->net->bindings[b];
    const SplitLevel level = outline->levels[b];
    for (const Effect *effect = binding->effects; effect < binding->effects + binding->effect_count;
         effect++) {
        switch (effect->kind) {
        case EFFECT_TOKENS:
        case EFFECT_ORDER:
            break;
        case EFFECT_TAKE_FIRST:
            for (uint32_t i = 0; level < SPLIT_ALTERNATIVES && i < effect->alternatives.count;
                 i++) {
                let_move(outline, effect->alternatives.items[i].place, -1);
            }
            break;
        case EFFECT_CLEAR:
            for (uint32_t p = effect->cleared.first;
                 p < effect->cleared.first + effect->cleared.count; p++) {
                if (level < SPLIT_ALTERNATIVES || splitter->guessed[p]) {
                    let_move(outline, p, -1);
                }
            }
            break;
        case EFFECT_SET:
            if (level < SPLIT_ASSIGNMENTS) {
                let_move(outline, effect->assignment.place, -1);
                let_move(outline, effect->assignment.place, 1);
            }
            break;
        }
    }
}

static bool has_mixed_signs(Arcs terms) {
    bool is_mixed = false;
    for (uint32_t k = 1; k < terms.count; k++) {
        is_mixed |= (terms.items[k].weight > 0) != (terms.items[0].weight > 0);
    }
    return is_mixed;
}

// The cleared places that invariants tie to one of them, where the binding has its tokens. They are
// taken off the list of those that are `left`.
static IndexVec region_of(const Box *box, uint32_t first, bool *left) {
    IndexVec region = {0};
    SCOPED(memory) bool *seen = memory_new(box->facts->invariant_count, sizeof *seen);
    vec_push(&region, first);
    left[first] = false;
    for (size_t i = 0; i < region.count && box->least[first] < box->most[first]; i++) {
        const Arcs shares = box->facts->invariants_of[region.items[i]];
        for (const Arc *share = shares.items; share < shares.items + shares.count; share++) {
            const Invariant *invariant = &box->facts->invariants[share->place];
            const bool ties = !seen[share->place] && !has_mixed_signs(invariant->terms);
            seen[share->place] = true;
            for (uint32_t k = 0; ties && k < invariant->terms.count; k++) {
                const uint32_t place = invariant->terms.items[k].place;
                if (left[place] && box->least[place] < box->most[place]) {
                    left[place] = false;
                    vec_push(&region, place);
                }
            }
        }
    }
    return region;
}

// For a binding that clears too many combinations, as one that ends many parallel regions does. It
// is taken to clear one content of each region, which is returned as a change, and each other
// content may turn into that one.
static Arcs clear_by_regions(Outline *outline, Splitter *splitter, uint32_t b, Arena *arena) {
    const Net *net = outline->net;
    SCOPED(memory) bool *left = memory_new(net->place_count, sizeof *left);
    for (uint32_t p = 0; p < net->place_count; p++) {
        left[p] = binding_clears(&net->bindings[b], p);
    }
    SCOPED(vec) RangeVec given = {0};
    binding_plain_ranges(&net->bindings[b], &given);
    Arcs cleared = {0};
    for (uint32_t p = 0; p < net->place_count; p++) {
        if (!left[p]) {
            continue;
        }
        *splitter->budget = budget_share(&outline->budget, OUTLINE_BINDING_WORK);
        box_narrow_all(&splitter->box, ranges_of(&given)); // any regions will do if that fails
        SCOPED(vec) IndexVec region = region_of(&splitter->box, p, left);
        box_restore(&splitter->box, 0);
        SCOPED(vec) CaseVec cases = {0};
        const bool fits = split_clearing(splitter, b, &region, &cases, arena);
        budget_merge(splitter->budget);
        for (size_t i = 0; !fits && i < region.count; i++) {
            let_move(outline, region.items[i], -1);
        }
        for (size_t i = 0; fits && i < cases.count; i++) {
            add_stroke(outline, NO_INDEX,
                       arcs_add(cases.items[i].change, cases.items->change, -1, arena));
        }
        cleared = fits && cases.count ? arcs_add(cleared, cases.items->change, 1, arena) : cleared;
    }
    return cleared;
}

static void add_changes(Outline *outline, Splitter *splitter, uint32_t b, bool overflowing_too) {
    SCOPED(arena) Arena arena = {0};
    SCOPED(vec) CaseVec cases = {0};
    SplitLevel *level = &outline->levels[b];
    for (; *level > SPLIT_TESTS; (*level)--) {
        *splitter->budget = budget_share(&outline->budget, OUTLINE_BINDING_WORK);
        const bool fits = split_binding(splitter, b, *level, &cases, &arena);
        budget_merge(splitter->budget);
        if (fits) {
            break;
        }
        cases.count = 0;
    }
    if (*level == SPLIT_TESTS) {
        add_stroke(outline, b, outline->net->bindings[b].plain->change);
    }
    const Arcs cleared = *level == SPLIT_ALTERNATIVES && cases.count
                             ? clear_by_regions(outline, splitter, b, &arena)
                             : (Arcs){0};
    for (size_t i = 0; i < cases.count; i++) {
        if (overflowing_too || !cases.items[i].overflows) {
            add_stroke(outline, b, arcs_add(cases.items[i].change, cleared, 1, &arena));
        }
    }
    let_rest_move(outline, b, splitter);
}

static bool has_effect(const Binding *binding, EffectKind kind) {
    bool has = false;
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        has |= binding->effects[i].kind == kind;
    }
    return has;
}

// Returns whether that adds to the outline. The first round has no invariants to go by.
static bool add_round(Outline *outline, const Facts *facts, bool is_first) {
    const Net *net = outline->net;
    const size_t before = outline->strokes.count;
    Budget share = outline->budget;
    SCOPED(splitter) Splitter splitter =
        splitter_start(net, facts, NULL, MOST_OUTLINE_CASES, &share);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        const bool clears = has_effect(binding, EFFECT_CLEAR);
        if (is_first && binding_has_fixed_change(binding)) {
            add_stroke(outline, b, binding->plain->change);
        } else if (is_first ? !clears : clears || has_effect(binding, EFFECT_SET)) {
            add_changes(outline, &splitter, b, !is_first);
        }
    }
    return outline->strokes.count > before;
}

// Appends the ranges that the conjuncts of a condition give to single places.
static void add_conjuncts(const Predicate *predicate, RangeVec *ranges) {
    for (uint32_t i = 0; predicate->kind == PREDICATE_ALL && i < predicate->part_count; i++) {
        add_conjuncts(predicate->parts[i], ranges);
    }
    const Arcs terms = predicate->terms;
    bool all_rise = true;
    for (uint32_t i = 0; i < terms.count; i++) {
        all_rise &= terms.items[i].weight > 0;
    }
    for (uint32_t i = 0; (all_rise || terms.count == 1) && i < terms.count; i++) {
        const Arc term = terms.items[i];
        const Tokens most = predicate->constant;
        vec_push(ranges, all_rise ? (Range){term.place, 0, most / term.weight}
                                  : (Range){term.place, (most + term.weight + 1) / term.weight,
                                            TOKENS_MAX});
    }
}

// What holds wherever the stroke is made, as far as it does not rest on the invariants.
static void list_ranges(const Net *net, Stroke stroke, RangeVec *ranges) {
    for (uint32_t i = 0; i < stroke.change.count; i++) {
        const Arc arc = stroke.change.items[i];
        vec_push(ranges, (Range){arc.place, MAX(-arc.weight, 0), TOKENS_MAX});
    }
    if (stroke.binding == NO_INDEX) {
        return;
    }
    const Binding *binding = &net->bindings[stroke.binding];
    for (const Effect *effect = binding->effects; effect < binding->effects + binding->effect_count;
         effect++) {
        for (uint32_t i = 0; effect->kind == EFFECT_CLEAR && i < effect->cleared.count; i++) {
            const uint32_t p = effect->cleared.first + i;
            const Tokens added = arcs_weight(stroke.change, p);
            if (added > 0) {
                vec_push(ranges, (Range){p, 0, arcs_weight(binding->plain->change, p) - added});
            }
        }
    }
    if (binding_condition(binding)) {
        add_conjuncts(binding_condition(binding), ranges);
    }
    binding_plain_ranges(binding, ranges);
}

static void build_stroke(NetBuilder *builder, const Net *net, Stroke stroke) {
    SCOPED(vec) RangeVec all = {0};
    list_ranges(net, stroke, &all);
    const Ranges ranges = ranges_before(ranges_of(&all), net_first_input(net));
    SCOPED(vec) ArcVec arcs = {0};
    SCOPED(vec) VEC(TokenLimit) limits = {0};
    for (uint32_t i = 0; i < ranges.count; i++) {
        const Range range = ranges.items[i];
        const Tokens most_read = TOKENS_MAX - MAX(arcs_weight(stroke.change, range.place), 0);
        vec_push(&arcs, (Arc){range.place, MIN(range.least, most_read)});
        if (range.most < TOKENS_MAX) {
            vec_push(&limits, (TokenLimit){range.place, 1, range.most});
        }
    }
    if (stroke.binding != NO_INDEX) {
        const PlainArcs *plain = net->bindings[stroke.binding].plain;
        vec_append(&limits, plain->limits, plain->inhibitor_count);
    }
    vec_append(&arcs, stroke.change.items, stroke.change.count);
    const uint32_t added =
        net_add_binding(builder,
                        &(BindingSpec){.pre = {arcs.items, ranges.count},
                                       .post = arcs_of(&arcs),
                                       .inhibitors = limits.items,
                                       .inhibitor_count = (uint32_t)limits.count},
                        false);
    ASSERT(added != NO_INDEX);
}

static Invariant *without_inputs(const Net *net, const Invariant *invariants, uint32_t *count,
                                 Arena *arena) {
    Invariant *kept = arena_new(arena, Invariant, *count);
    const uint32_t all = *count;
    *count = 0;
    for (uint32_t i = 0; i < all; i++) {
        const Arcs terms = invariants[i].terms;
        if (terms.items[terms.count - 1].place < net_first_input(net)) {
            kept[(*count)++] = invariants[i];
        }
    }
    return kept;
}

// The facts are the semiflows, the flows that are none, and the capacities on several places.
static void gather_facts(const Net *net, Structure *structure, Arena *arena) {
    SCOPED(vec) VEC(Invariant) all = {0};
    vec_append(&all, structure->semiflows, structure->semiflow_count);
    for (uint32_t i = 0; i < structure->flow_count; i++) {
        if (has_mixed_signs(structure->flows[i].terms)) {
            vec_push(&all, structure->flows[i]);
        }
    }
    for (uint32_t c = 0; c < net->capacity_count; c++) {
        const TokenLimit capacity = net->capacities[c];
        if (capacity.count > 1) {
            vec_push(&all, (Invariant){limit_terms(capacity, arena_new(arena, Arc, capacity.count)),
                                       capacity.most, false});
        }
    }
    structure->facts =
        (Facts){structure->bounds, arena_copy_vec(arena, &all), (uint32_t)all.count,
                invariants_transpose(arena, all.items, (uint32_t)all.count, net->place_count)};
}

static Structure structure_of_outline(const Outline *outline, const Structure *earlier,
                                      Arena *arena) {
    const Net *net = outline->net;
    SCOPED(arena) Arena scratch = {0};
    NetBuilder builder = {.arena = &scratch};
    lowering_add_places(&builder, net, false);
    for (size_t i = 0; i < outline->strokes.count; i++) {
        build_stroke(&builder, net, outline->strokes.items[i]);
    }
    const Net plain = net_finish(&builder);
    Structure structure = structure_of_plain_net(&plain, earlier, arena);
    Tokens *bounds = arena_copy(arena, structure.bounds, net->place_count, sizeof *bounds);
    for (uint32_t p = net_first_input(net); p < net->place_count; p++) {
        bounds[p] = net_highest_value(net, p);
    }
    structure.bounds = bounds;
    structure.flows = without_inputs(net, structure.flows, &structure.flow_count, arena);
    structure.semiflows =
        without_inputs(net, structure.semiflows, &structure.semiflow_count, arena);
    structure.semiflows_of = invariants_transpose(arena, structure.semiflows,
                                                  structure.semiflow_count, net->place_count);
    gather_facts(net, &structure, arena);
    return structure;
}

// What capacities and ranges say by themselves.
static Structure declared_structure(const Net *net, Arena *arena) {
    Tokens *bounds = arena_new(arena, Tokens, net->place_count);
    for (uint32_t p = 0; p < net->place_count; p++) {
        const uint32_t found = net_capacity_of(net, p);
        bounds[p] = p >= net_first_variable(net) ? net_highest_value(net, p)
                    : found == NO_INDEX          ? NO_BOUND
                                                 : net->capacities[found].most;
    }
    Structure structure = {.bounds = bounds};
    gather_facts(net, &structure, arena);
    return structure;
}

Structure structure_by_outline(const Net *net, Arena *arena) {
    const ResourceLimits no_limits = limits_start(INFINITY, SIZE_MAX);
    Outline outline = {net, .budget = budget_start(&no_limits)};
    outline.budget.work_limit = OUTLINE_WORK + OUTLINE_MORE_WORK * net->binding_count;
    outline.levels = arena_new(&outline.arena, SplitLevel, net->binding_count);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        outline.levels[b] = SPLIT_ASSIGNMENTS;
    }
    Structure structure = declared_structure(net, &outline.arena);
    add_round(&outline, &structure.facts, true);
    bool grows = true;
    for (uint32_t round = 1; grows; round++) {
        structure = structure_of_outline(&outline, &structure, arena);
        // An outline that keeps growing is made coarser, until the invariants do not bear on it.
        for (uint32_t b = 0; round >= MOST_OUTLINE_ROUNDS && b < net->binding_count; b++) {
            const SplitLevel most =
                round >= 2 * MOST_OUTLINE_ROUNDS ? SPLIT_TESTS : SPLIT_ALTERNATIVES;
            outline.levels[b] = MIN(outline.levels[b], most);
        }
        grows = add_round(&outline, &structure.facts, false);
    }
    vec_free(&outline.strokes);
    map_free(&outline.seen);
    arena_free(&outline.arena);
    return structure;
}
