// A timeout is outrun by a rival that waits for nothing else and for less time, whose timer never
// starts while its own is running, and whose firing always disables it. When both are enabled, the
// rival's timer has then run at least as long, so it is due first. The last two conditions are put
// to the engines as one question a pair.
#include "analysis/timeouts.h"

#include <string.h>

#include "support/memory.h"

// For each timeout: how many timed neighbours are looked at on each of its places, how many rivals
// with inputs of their own are asked about, and how many ways to enable one. More than that would
// be quadratic.
enum { MOST_NEIGHBOURS = 256, MOST_DOUBTFUL_RIVALS = 32, MOST_STARTERS = 64 };

typedef struct {
    uint32_t winner, loser; // the first transition of each choice
} Pair;

typedef struct {
    const Net *net;
    const Structure *structure;
    Arena arena;
    IndexVec *changers; // by place: the timed, unguarded choices that change it
    PlaceIndex adders, removers;
    VEC(Pair) pairs;
    VEC(Question) questions;
} Finder;

static bool is_in_choice(const Net *net, uint32_t transition, uint32_t choice) {
    return transition < net->transition_count && net->transitions[transition].choice == choice;
}

// Predicates do not see the order in a queue, so the winner may match only what the loser does.
static bool order_follows(const Transition *winner, const Transition *loser) {
    for (uint32_t i = 0; i < winner->queue_arc_count; i++) {
        const QueueArc *arc = &winner->queue_arcs[i];
        bool implied = !arc->match_length;
        for (uint32_t k = 0; k < loser->queue_arc_count && !implied; k++) {
            const QueueArc *other = &loser->queue_arcs[k];
            implied = other->queue == arc->queue && other->match_length >= arc->match_length &&
                      memcmp(other->match, arc->match, arc->match_length * sizeof *arc->match) == 0;
        }
        if (!implied) {
            return false;
        }
    }
    return true;
}

static bool is_due_first(const Net *net, const Transition *winner, const Transition *loser) {
    const bool sooner = winner->delay_ms != loser->delay_ms
                            ? winner->delay_ms < loser->delay_ms
                            : firing_comes_first(net, winner, loser);
    return sooner && firing_shares_events(winner, loser) && order_follows(winner, loser);
}

static bool needs_no_more(const Transition *winner, const Transition *loser) {
    for (uint32_t i = 0; i < winner->pre.count; i++) {
        if (arcs_weight(loser->pre, winner->pre.items[i].place) < winner->pre.items[i].weight) {
            return false;
        }
    }
    return true;
}

static Tokens clamped(WideTokens tokens) {
    return tokens > TOKENS_MAX ? TOKENS_MAX : tokens < 0 ? -1 : (Tokens)tokens;
}

// The markings in which the transition would be enabled after this change.
static const Predicate *enabled_after(Arena *arena, Transition transition, Arcs change) {
    Arc *pre = arena_copy(arena, transition.pre.items, transition.pre.count, sizeof *pre);
    Limit *limits = arena_copy(arena, transition.limits, transition.limit_count, sizeof *limits);
    for (uint32_t i = 0; i < transition.pre.count; i++) {
        pre[i].weight = clamped((WideTokens)pre[i].weight - arcs_weight(change, pre[i].place));
    }
    for (uint32_t i = 0; i < transition.limit_count; i++) {
        limits[i].most =
            clamped(limits[i].most - arcs_total(change, limits[i].first, limits[i].count));
    }
    transition.pre.items = pre;
    transition.limits = limits;
    return predicate_enabled(arena, &transition);
}

typedef VEC(const Predicate *) PredicateVec;

// Adds those under some places of an index that may fire beside the loser. False if too many do.
static bool list_starters_at(const Finder *finder, Pair pair, PlaceIndex index, Limit places,
                             IndexVec *starters) {
    const Transition *transitions = finder->net->transitions;
    const uint32_t first = index.starts[places.first];
    const uint32_t end = index.starts[places.first + places.count];
    for (uint32_t i = first; i < end && end - first <= MOST_NEIGHBOURS; i++) {
        const Transition *starter = &transitions[index.items[i]];
        if (starter->choice != pair.loser && starter->choice != pair.winner &&
            !structure_excludes(finder->structure, starter, &transitions[pair.loser])) {
            vec_push(starters, index.items[i]);
        }
    }
    return end - first <= MOST_NEIGHBOURS && starters->count <= MOST_STARTERS;
}

// The transitions that may supply what the winner lacks while the loser is enabled.
static bool list_starters(const Finder *finder, Pair pair, IndexVec *starters) {
    const Transition *winner = &finder->net->transitions[pair.winner];
    const Transition *loser = &finder->net->transitions[pair.loser];
    bool fits = true;
    for (uint32_t i = 0; fits && i < winner->pre.count; i++) {
        const Arc need = winner->pre.items[i];
        fits = arcs_weight(loser->pre, need.place) >= need.weight ||
               list_starters_at(finder, pair, finder->adders, (Limit){need.place, 1, 0}, starters);
    }
    for (uint32_t i = 0; fits && i < winner->limit_count; i++) {
        fits = list_starters_at(finder, pair, finder->removers, winner->limits[i], starters);
    }
    return fits;
}

// Where a firing may enable the winner and leave the loser enabled, given that only the loser is.
static const Predicate *starts_late(Finder *finder, Pair pair) {
    const Transition *transitions = finder->net->transitions;
    Arena *arena = &finder->arena;
    IndexVec starters = {0};
    PredicateVec ways = {0};
    const bool listed = list_starters(finder, pair, &starters);
    for (size_t i = 0; listed && i < starters.count; i++) {
        const Transition *starter = &transitions[starters.items[i]];
        const Predicate *parts[] = {predicate_enabled(arena, starter),
                                    enabled_after(arena, transitions[pair.winner], starter->change),
                                    enabled_after(arena, transitions[pair.loser], starter->change)};
        vec_push(&ways, predicate_all(arena, parts, COUNT_OF(parts)));
    }
    const Predicate *late = listed ? predicate_any(arena, ways.items, (uint32_t)ways.count)
                                   : predicate_all(arena, NULL, 0);
    vec_free(&ways);
    vec_free(&starters);
    return late;
}

// Asks for a marking from which the loser may get away.
static void ask_about(Finder *finder, Pair pair) {
    const Net *net = finder->net;
    Arena *arena = &finder->arena;
    const Transition *loser = &net->transitions[pair.loser];
    const Predicate *contested = predicate_enabled(arena, &net->transitions[pair.winner]);
    PredicateVec escapes = {0};
    vec_push(&escapes,
             predicate_and(arena, predicate_not(arena, contested), starts_late(finder, pair)));
    for (uint32_t t = pair.winner; is_in_choice(net, t, pair.winner); t++) {
        vec_push(&escapes, predicate_and(arena, contested,
                                         enabled_after(arena, *loser, net->transitions[t].change)));
    }
    const Predicate *escape = predicate_any(arena, escapes.items, (uint32_t)escapes.count);
    vec_push(
        &finder->questions,
        (Question){ASK_REACHABLE, predicate_and(arena, predicate_enabled(arena, loser), escape)});
    vec_push(&finder->pairs, pair);
    vec_free(&escapes);
}

static void find_rivals(Finder *finder, uint32_t loser) {
    const Transition *transitions = finder->net->transitions;
    IndexVec places = {0};
    Map seen = {0};
    transition_touches(&transitions[loser], TOUCH_NEEDS | TOUCH_LIMITS, &places);
    uint32_t doubtful = 0;
    for (size_t i = 0; i < places.count; i++) {
        const IndexVec *changers = &finder->changers[places.items[i]];
        for (size_t k = 0; k < changers->count && k < MOST_NEIGHBOURS; k++) {
            const uint32_t winner = changers->items[k];
            if (is_due_first(finder->net, &transitions[winner], &transitions[loser]) &&
                map_find_bytes(&seen, &winner, sizeof winner) == NO_INDEX &&
                !structure_excludes(finder->structure, &transitions[winner], &transitions[loser]) &&
                (needs_no_more(&transitions[winner], &transitions[loser]) ||
                 doubtful++ < MOST_DOUBTFUL_RIVALS)) {
                map_intern_bytes(&seen, &winner, sizeof winner, 0);
                ask_about(finder, (Pair){winner, loser});
            }
        }
    }
    map_free(&seen);
    vec_free(&places);
}

static void find_pairs(Finder *finder) {
    const Net *net = finder->net;
    finder->changers = memory_new(net->place_count, sizeof *finder->changers);
    for (uint32_t t = 0; t < net->transition_count; t++) {
        const Transition *transition = &net->transitions[t];
        for (uint32_t i = 0;
             transition->timed && !transition->guarded && i < transition->change.count; i++) {
            IndexVec *changers = &finder->changers[transition->change.items[i].place];
            if (!changers->count || vec_last(changers) != transition->choice) {
                vec_push(changers, transition->choice);
            }
        }
    }
    finder->adders = net_index_places(net, TOUCH_ADDS, &finder->arena);
    finder->removers = net_index_places(net, TOUCH_REMOVES, &finder->arena);
    for (uint32_t t = 0; t < net->transition_count; t++) {
        if (net->transitions[t].timed && net->transitions[t].choice == t) {
            find_rivals(finder, t);
        }
    }
    for (uint32_t p = 0; p < net->place_count; p++) {
        vec_free(&finder->changers[p]);
    }
    free(finder->changers);
}

static bool resolve_pairs(Finder *finder, Net *net, const Limits *limits, Arena *arena) {
    // The last question only lets the analysis of an unbounded net end early.
    vec_push(&finder->questions, (Question){ASK_BOUNDED, NULL});
    const uint32_t count = (uint32_t)finder->questions.count;
    Answer *answers = memory_new(count, sizeof *answers);
    analysis_run(&(Inquiry){net, GRAPH_NET, finder->structure, finder->questions.items, count, NULL,
                            limits, false, NULL},
                 answers);

    Transition *copy = arena_copy(arena, net->transitions, net->transition_count, sizeof *copy);
    bool known = true;
    IndexVec winners = {0};
    for (size_t i = 0; i < finder->pairs.count; i++) {
        const Pair pair = finder->pairs.items[i];
        known &= answers[i].holds != TRUTH_UNKNOWN;
        if (answers[i].holds == TRUTH_NO) {
            vec_push(&winners, pair.winner);
        }
        if (i + 1 == finder->pairs.count || finder->pairs.items[i + 1].loser != pair.loser) {
            vec_sort(&winners, compare_indices);
            const uint32_t *outrunners = arena_copy_vec(arena, &winners);
            for (uint32_t t = pair.loser; is_in_choice(net, t, pair.loser); t++) {
                copy[t].outrunners = outrunners;
                copy[t].outrunner_count = (uint32_t)winners.count;
            }
            winners.count = 0;
        }
    }
    vec_free(&winners);
    net->transitions = copy;
    for (uint32_t i = 0; i < count; i++) {
        answer_free(&answers[i]);
    }
    free(answers);
    return known;
}

bool timeouts_resolve(Net *net, const Structure *structure, const Limits *limits, Arena *arena) {
    Finder finder = {.net = net, .structure = structure};
    find_pairs(&finder);
    const bool known = !finder.pairs.count || resolve_pairs(&finder, net, limits, arena);
    vec_free(&finder.pairs);
    vec_free(&finder.questions);
    arena_free(&finder.arena);
    return known;
}
