#include "analysis/net/steady.h"

#include "analysis/net/inputs.h"

typedef struct {
    const Tokens *marking, *shift;
    WideTokens last; // the round up to which all that was looked at stays as it is
} Drift;

static void keep_comparison(Drift *drift, Arcs terms, WideTokens most) {
    const WideTokens slack = most - arcs_evaluate(terms, drift->marking);
    const WideTokens slope = arcs_evaluate(terms, drift->shift);
    if (slope && (slack >= 0) == (slope > 0)) {
        const WideTokens last = (slack + (slack < 0)) / slope;
        drift->last = MIN(last, drift->last);
    }
}

// Where one part decides a conjunction or a disjunction, the one that lasts longest is enough.
static void keep_predicate(Drift *drift, const Predicate *predicate) {
    keep_comparison(drift, predicate->terms, predicate->constant);
    const bool value = predicate_holds(predicate, drift->marking);
    const bool one_is_enough = predicate->kind == (value ? PREDICATE_ANY : PREDICATE_ALL);
    WideTokens longest = 0;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        if (!one_is_enough) {
            keep_predicate(drift, predicate->parts[i]);
        } else if (predicate_holds(predicate->parts[i], drift->marking) == value) {
            Drift own = *drift;
            keep_predicate(&own, predicate->parts[i]);
            longest = MAX(own.last, longest);
        }
    }
    drift->last = one_is_enough ? longest : drift->last;
}

static void keep_tests(Drift *drift, const Net *net, const Binding *binding, Arena *arena) {
    for (const Test *test = binding->tests; test < binding->tests + binding->test_count; test++) {
        if (test->kind == TEST_ORDER && !firing_test_passes(net, test, drift->marking)) {
            return;
        }
    }
    keep_predicate(drift, predicate_enabled(arena, binding));
}

static void keep_assignment(Drift *drift, const Net *net, const Assignment *assignment) {
    const ValuePiece *piece = assignment->pieces;
    for (; piece + 1 < assignment->pieces + assignment->piece_count; piece++) {
        keep_predicate(drift, piece->condition);
        if (predicate_holds(piece->condition, drift->marking)) {
            break;
        }
    }
    keep_comparison(drift, piece->terms, (WideTokens)-1 - piece->constant);
    keep_comparison(drift, piece->terms,
                    (WideTokens)net_highest_value(net, assignment->place) - piece->constant);
    const WideTokens slope = firing_stays_in_range(net, assignment, drift->marking)
                                 ? arcs_evaluate(piece->terms, drift->shift)
                                 : 0;
    drift->last *= slope == drift->shift[assignment->place];
}

static void keep_effect(Drift *drift, const Net *net, const Effect *effect) {
    switch (effect->kind) {
    case EFFECT_TOKENS:
    case EFFECT_ORDER:
        break;
    case EFFECT_TAKE_FIRST:
        for (uint32_t i = alternatives_first(effect->alternatives, drift->marking) + 1; i-- > 0;) {
            const Arc option = effect->alternatives.items[i];
            keep_comparison(drift, (Arcs){&(Arc){option.place, 1}, 1}, option.weight - 1);
        }
        break;
    case EFFECT_CLEAR:
        for (uint32_t i = 0; i < effect->cleared.count; i++) {
            drift->last *= !drift->shift[effect->cleared.first + i];
        }
        break;
    case EFFECT_SET:
        keep_assignment(drift, net, &effect->assignment);
        break;
    }
}

WideTokens step_is_steady_until(const Net *net, Graph graph, uint32_t step, const Tokens *marking,
                                const Tokens *shift) {
    if (step_changes_input(net, step)) {
        return shift[input_change_of(net, step).place] ? 0 : ENDLESS_ROUNDS;
    }
    SCOPED(arena) Arena arena = {0};
    Drift drift = {marking, shift, ENDLESS_ROUNDS};
    const Binding *binding = &net->bindings[step];
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        keep_effect(&drift, net, &binding->effects[i]);
    }
    for (uint32_t other = 0; drift.last && other < net->binding_count; other++) {
        if (other == step || firing_preempts(net, graph, other, step)) {
            keep_tests(&drift, net, &net->bindings[other], &arena);
        }
    }
    return drift.last;
}
