// Each comparison is rewritten for each way in which the firing can change its terms.
#include "analysis/preemption/precondition.h"

#include "analysis/engine/tuning.h"
#include "analysis/lowering/cases.h"
#include "analysis/net/plain.h"

typedef struct {
    const Net *net;
    const Binding *fired;
    Arcs terms; // of the comparison, on the marking after the firing
    Arena *arena;
    uint32_t outcomes;
    bool too_large;
} Rewriting;

// A comparison on the marking before the firing.
typedef struct {
    Arcs terms;
    WideTokens most;
} Comparison;

// With factor * (terms + constant) added to its left side.
static Comparison plus(Rewriting *rewriting, Comparison comparison, Tokens factor, Arcs terms,
                       Tokens constant) {
    Arc *items = arena_new(rewriting->arena, Arc, (size_t)comparison.terms.count + terms.count);
    const Comparison sum = {{items, arcs_combine(1, comparison.terms, factor, terms, items)},
                            comparison.most - (WideTokens)factor * constant};
    rewriting->too_large |= sum.terms.count == NO_INDEX || !tokens_fit(sum.most);
    return rewriting->too_large ? comparison : sum;
}

static const Predicate *if_else(Arena *arena, const Predicate *condition, const Predicate *then,
                                const Predicate *otherwise) {
    return then == otherwise
               ? then
               : predicate_or(arena, predicate_and(arena, condition, then),
                              predicate_and(arena, predicate_not(arena, condition), otherwise));
}

static const Predicate *after_effects(Rewriting *rewriting, uint32_t first, Comparison comparison);

// A token that is taken from a cleared place is among those that are cleared.
static const Predicate *after_taking(Rewriting *rewriting, uint32_t effect, Comparison comparison) {
    const Alternatives alternatives = rewriting->fired->effects[effect].alternatives;
    const Predicate *untouched = after_effects(rewriting, effect + 1, comparison);
    const Predicate *result = NULL;
    for (uint32_t i = alternatives.count; i-- > 0;) {
        const Arc option = alternatives.items[i];
        const Tokens weight = binding_clears(rewriting->fired, option.place)
                                  ? 0
                                  : arcs_weight(rewriting->terms, option.place);
        const Predicate *own =
            weight ? after_effects(rewriting, effect + 1,
                                   plus(rewriting, comparison, weight, (Arcs){0}, -1))
                   : untouched;
        const Arcs count = {&(Arc){option.place, 1}, 1};
        result = !result ? own
                         : if_else(rewriting->arena,
                                   predicate_at_least(rewriting->arena, count, option.weight), own,
                                   result);
    }
    return result;
}

static const Predicate *after_setting(Rewriting *rewriting, uint32_t effect,
                                      Comparison comparison) {
    Arena *arena = rewriting->arena;
    const Assignment assignment = rewriting->fired->effects[effect].assignment;
    const Tokens weight = arcs_weight(rewriting->terms, assignment.place);
    const Tokens highest = net_highest_value(rewriting->net, assignment.place);
    comparison = plus(rewriting, comparison, -weight, (Arcs){&(Arc){assignment.place, 1}, 1}, 0);
    const Predicate *at_lowest = after_effects(rewriting, effect + 1, comparison);
    if (!weight) {
        return at_lowest;
    }
    const Predicate *at_highest = after_effects(
        rewriting, effect + 1, plus(rewriting, comparison, weight, (Arcs){0}, highest));
    const Predicate *result = NULL;
    for (uint32_t i = assignment.piece_count; i-- > 0;) {
        const ValuePiece *piece = &assignment.pieces[i];
        const Predicate *own =
            after_effects(rewriting, effect + 1,
                          plus(rewriting, comparison, weight, piece->terms, piece->constant));
        const Tokens most = MIN(highest - piece->constant, TOKENS_MAX);
        own = if_else(arena, predicate_at_most(arena, piece->terms, most), own, at_highest);
        own = if_else(arena, predicate_at_least(arena, piece->terms, -piece->constant), own,
                      at_lowest);
        result = result ? if_else(arena, piece->condition, own, result) : own;
    }
    return result;
}

static const Predicate *after_effects(Rewriting *rewriting, uint32_t first, Comparison comparison) {
    const Binding *fired = rewriting->fired;
    for (uint32_t e = first; !rewriting->too_large && e < fired->effect_count; e++) {
        const Effect *effect = &fired->effects[e];
        switch (effect->kind) {
        case EFFECT_TOKENS:
            for (uint32_t i = 0; i < effect->change.count; i++) {
                const Arc arc = effect->change.items[i];
                comparison = plus(rewriting, comparison, arcs_weight(rewriting->terms, arc.place),
                                  (Arcs){0}, arc.weight);
            }
            break;
        case EFFECT_ORDER:
            break;
        case EFFECT_TAKE_FIRST:
            return after_taking(rewriting, e, comparison);
        case EFFECT_CLEAR:
            for (uint32_t i = 0; i < rewriting->terms.count; i++) {
                const Arc *term = &rewriting->terms.items[i];
                if (term->place - effect->cleared.first < effect->cleared.count) {
                    comparison = plus(rewriting, comparison, -1, (Arcs){term, 1}, 0);
                }
            }
            break;
        case EFFECT_SET:
            return after_setting(rewriting, e, comparison);
        }
    }
    rewriting->too_large |= ++rewriting->outcomes > MOST_OUTCOMES;
    return predicate_at_most(rewriting->arena, comparison.terms, (Tokens)comparison.most);
}

static const Predicate *rewrite_comparison(const void *context, const Predicate *atom,
                                           Arena *arena) {
    (void)arena;
    Rewriting *rewriting = *(Rewriting *const *)context;
    rewriting->terms = atom->terms;
    rewriting->outcomes = 0;
    const Predicate *before =
        after_effects(rewriting, 0, (Comparison){atom->terms, atom->constant});
    return rewriting->too_large ? atom : before;
}

const Predicate *may_be_enabled_after(Arena *arena, const Net *net, const Binding *tested,
                                      const Binding *fired) {
    if (binding_has_fixed_change(fired)) {
        return predicate_enabled_after(arena, tested, fired->plain->change);
    }
    Rewriting *rewriting = &(Rewriting){net, fired, .arena = arena};
    const Predicate *before = predicate_rewrite(arena, predicate_enabled(arena, tested),
                                                rewrite_comparison, NULL, &rewriting);
    return rewriting->too_large ? predicate_constant(true) : before;
}
