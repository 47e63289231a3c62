// One timeout, the winner, pre-empts another if it waits for nothing else and for less time, its
// timer never starts while the loser's is running, and its firing always disables the loser. When
// both are enabled, the winner's timer has then run at least as long, so it is due first. The last
// two conditions are put to the engines as one question a pair.
//
// The winner counts with its longest delay and the loser with its shortest.
#include "analysis/preemption/timeouts.h"

#include "analysis/engine/tuning.h"
#include "analysis/groebner/monomial.h"
#include "analysis/net/inputs.h"
#include "analysis/net/plain.h"
#include "analysis/preemption/precondition.h"

typedef struct {
    uint32_t winner, loser; // the first binding of each choice
} Pair;

typedef struct {
    const Net *net;
    const Structure *structure;
    Arena arena;
    IndexVec *changers; // by place: the choices that change it and may win
    PlaceIndex adders, removers;
    VEC(Pair) pairs;
    VEC(Question) questions;
} Finder;

static bool is_in_choice(const Net *net, uint32_t binding, uint32_t choice) {
    return binding < net->binding_count && net->bindings[binding].choice == choice;
}

// Predicates do not see the order in a queue, so the winner may match only what the loser does.
static bool order_follows(const Binding *winner, const Binding *loser) {
    for (const Test *test = winner->tests; test < winner->tests + winner->test_count; test++) {
        bool implied = test->kind != TEST_ORDER;
        for (uint32_t k = 0; k < loser->test_count && !implied; k++) {
            const QueueArc *arc = test->order;
            const QueueArc *other =
                loser->tests[k].kind == TEST_ORDER ? loser->tests[k].order : NULL;
            implied = other && other->queue == arc->queue &&
                      other->match_length >= arc->match_length &&
                      memcmp(other->match, arc->match, arc->match_length * sizeof *arc->match) == 0;
        }
        if (!implied) {
            return false;
        }
    }
    return true;
}

static bool is_due_first(const Net *net, const Binding *winner, const Binding *loser) {
    const bool sooner = winner->delay_ms != loser->shortest_delay_ms
                            ? winner->delay_ms < loser->shortest_delay_ms
                            : firing_comes_first(net, winner, loser);
    return sooner && firing_shares_events(winner, loser) && order_follows(winner, loser);
}

// Adds those under some places of an index that may fire beside the loser. False if too many do.
static bool list_starters_at(const Finder *finder, Pair pair, PlaceIndex index, TokenLimit places,
                             IndexVec *starters) {
    const Binding *bindings = finder->net->bindings;
    const uint32_t first = index.starts[places.first];
    const uint32_t end = index.starts[places.first + places.count];
    for (uint32_t i = first; i < end && end - first <= MOST_NEIGHBOURS; i++) {
        const Binding *starter = &bindings[index.items[i]];
        if (starter->choice != pair.loser && starter->choice != pair.winner &&
            !structure_excludes(finder->structure, starter, &bindings[pair.loser])) {
            vec_push(starters, index.items[i]);
        }
    }
    return end - first <= MOST_NEIGHBOURS && starters->count <= MOST_STARTERS;
}

// The bindings that may supply what the winner lacks while the loser is enabled. False if they are
// too many, or if inputs may do that, several of which can change at once.
static bool list_starters(const Finder *finder, Pair pair, IndexVec *starters) {
    const Binding *winner = &finder->net->bindings[pair.winner];
    const Binding *loser = &finder->net->bindings[pair.loser];
    bool fits = !binding_tests_inputs(finder->net, winner);
    for (uint32_t i = 0; fits && i < winner->plain->pre.count; i++) {
        const Arc need = winner->plain->pre.items[i];
        fits = arcs_weight(loser->plain->pre, need.place) >= need.weight ||
               list_starters_at(finder, pair, finder->adders, (TokenLimit){need.place, 1, 0},
                                starters);
    }
    for (uint32_t i = 0; fits && i < winner->plain->limit_count; i++) {
        fits = list_starters_at(finder, pair, finder->removers, winner->plain->limits[i], starters);
    }
    Binding rest = *winner;
    for (; rest.test_count && rest.tests->kind <= TEST_ORDER; rest.test_count--) {
        rest.tests++;
    }
    SCOPED(vec) IndexVec places = {0};
    binding_touches(&rest, TOUCH_NEEDS, &places);
    places.count = indices_sort_unique(places.items, places.count);
    for (size_t i = 0; fits && i < places.count; i++) {
        const TokenLimit place = {places.items[i], 1, 0};
        fits = list_starters_at(finder, pair, finder->adders, place, starters) &&
               list_starters_at(finder, pair, finder->removers, place, starters);
    }
    return fits;
}

// Where a firing may enable the winner and leave the loser enabled, given that only the loser is.
static const Predicate *starts_late(Finder *finder, Pair pair) {
    const Binding *bindings = finder->net->bindings;
    Arena *arena = &finder->arena;
    SCOPED(vec) IndexVec starters = {0};
    SCOPED(vec) PredicateVec ways = {0};
    const bool listed = list_starters(finder, pair, &starters);
    for (size_t i = 0; listed && i < starters.count; i++) {
        const Binding *starter = &bindings[starters.items[i]];
        const Predicate *parts[] = {
            predicate_enabled(arena, starter),
            may_be_enabled_after(arena, finder->net, &bindings[pair.winner], starter),
            may_be_enabled_after(arena, finder->net, &bindings[pair.loser], starter)};
        vec_push(&ways, predicate_all(arena, parts, COUNT_OF(parts)));
    }
    return listed ? predicate_any(arena, ways.items, (uint32_t)ways.count)
                  : predicate_all(arena, NULL, 0);
}

// Asks for a marking from which the loser may get away.
static void ask_about(Finder *finder, Pair pair) {
    const Net *net = finder->net;
    Arena *arena = &finder->arena;
    const Binding *loser = &net->bindings[pair.loser];
    const Predicate *winner_enabled = predicate_enabled(arena, &net->bindings[pair.winner]);
    SCOPED(vec) PredicateVec escapes = {0};
    vec_push(&escapes,
             predicate_and(arena, predicate_not(arena, winner_enabled), starts_late(finder, pair)));
    for (uint32_t b = pair.winner; is_in_choice(net, b, pair.winner); b++) {
        const Predicate *survives = may_be_enabled_after(arena, net, loser, &net->bindings[b]);
        vec_push(&escapes, predicate_and(arena, winner_enabled, survives));
    }
    const Predicate *escape = predicate_any(arena, escapes.items, (uint32_t)escapes.count);
    const Predicate *gets_away = predicate_and(arena, predicate_enabled(arena, loser), escape);
    vec_push(&finder->questions, (Question){ASK_REACHABLE, gets_away});
    vec_push(&finder->pairs, pair);
}

static void find_winners(Finder *finder, uint32_t loser) {
    const Binding *bindings = finder->net->bindings;
    SCOPED(vec) IndexVec places = {0};
    SCOPED(map) Map seen = {0};
    binding_touches(&bindings[loser], TOUCH_NEEDS | TOUCH_LIMITS, &places);
    uint32_t doubtful = 0;
    for (size_t i = 0; i < places.count; i++) {
        const IndexVec *changers = &finder->changers[places.items[i]];
        for (size_t k = 0; k < changers->count && k < MOST_NEIGHBOURS; k++) {
            const uint32_t winner = changers->items[k];
            if (is_due_first(finder->net, &bindings[winner], &bindings[loser]) &&
                map_find_bytes(&seen, &winner, sizeof winner) == NO_INDEX &&
                !structure_excludes(finder->structure, &bindings[winner], &bindings[loser]) &&
                (monomial_divides(bindings[winner].plain->pre, bindings[loser].plain->pre) ||
                 doubtful++ < MOST_DOUBTFUL_WINNERS)) {
                map_intern_bytes(&seen, &winner, sizeof winner, 0);
                ask_about(finder, (Pair){winner, loser});
            }
        }
    }
}

static void find_pairs(Finder *finder) {
    const Net *net = finder->net;
    finder->changers = arena_new(&finder->arena, IndexVec, net->place_count);
    bool *is_restarted = arena_new(&finder->arena, bool, net->binding_count); // by another choice
    for (const Binding *binding = net->bindings; binding < net->bindings + net->binding_count;
         binding++) {
        for (uint32_t i = 0; i < binding->restart_count; i++) {
            is_restarted[binding->restarts[i]] |= binding->restarts[i] != binding->choice;
        }
    }
    SCOPED(vec) IndexVec places = {0};
    for (const Binding *binding = net->bindings; binding < net->bindings + net->binding_count;
         binding++) {
        if (binding->delay_ms && !binding->guarded && !is_restarted[binding->choice]) {
            binding_touches(binding, TOUCH_ADDS | TOUCH_REMOVES, &places);
        }
        while (places.count) {
            IndexVec *changers = &finder->changers[vec_pop(&places)];
            if (!changers->count || vec_last(changers) != binding->choice) {
                vec_push(changers, binding->choice);
            }
        }
    }
    finder->adders = net_index_places(net, TOUCH_ADDS, &finder->arena);
    finder->removers = net_index_places(net, TOUCH_REMOVES, &finder->arena);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (net->bindings[b].delay_ms && net->bindings[b].choice == b) {
            find_winners(finder, b);
        }
    }
    for (uint32_t p = 0; p < net->place_count; p++) {
        vec_free(&finder->changers[p]);
    }
}

static bool resolve_pairs(Finder *finder, Net *net, const ResourceLimits *limits, Arena *arena) {
    // The last question only lets the analysis of an unbounded net end early.
    vec_push(&finder->questions, (Question){ASK_BOUNDED, NULL});
    const uint32_t count = (uint32_t)finder->questions.count;
    SCOPED(memory) Answer *answers = memory_new(count, sizeof *answers);
    analysis_run(&(Inquiry){net, GRAPH_NET, finder->structure, finder->questions.items, count, NULL,
                            limits, false, NULL},
                 answers);

    Binding *copy = arena_copy(arena, net->bindings, net->binding_count, sizeof *copy);
    bool known = true;
    SCOPED(vec) IndexVec winners = {0};
    for (size_t i = 0; i < finder->pairs.count; i++) {
        const Pair pair = finder->pairs.items[i];
        known &= answers[i].holds != TRUTH_UNKNOWN;
        if (answers[i].holds == TRUTH_NO) {
            vec_push(&winners, pair.winner);
        }
        if (i + 1 == finder->pairs.count || finder->pairs.items[i + 1].loser != pair.loser) {
            vec_sort(&winners, compare_indices);
            const uint32_t *preempters = arena_copy_vec(arena, &winners);
            for (uint32_t b = pair.loser; is_in_choice(net, b, pair.loser); b++) {
                copy[b].preempters = preempters;
                copy[b].preempter_count = (uint32_t)winners.count;
            }
            winners.count = 0;
        }
    }
    net->bindings = copy;
    for (uint32_t i = 0; i < count; i++) {
        answer_free(&answers[i]);
    }
    return known;
}

bool timeouts_resolve(const Net *net, const Structure *structure, const ResourceLimits *limits,
                      Arena *arena, Net *resolved) {
    *resolved = *net;
    Finder finder = {.net = net, .structure = structure};
    find_pairs(&finder);
    const bool known = !finder.pairs.count || resolve_pairs(&finder, resolved, limits, arena);
    vec_free(&finder.pairs);
    vec_free(&finder.questions);
    arena_free(&finder.arena);
    return known;
}
