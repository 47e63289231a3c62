// A timeout is outrun by a rival that waits for nothing else and for less time, that is enabled
// whenever it is, and whose firing always disables it. The rival's timer has then run at least as
// long, so it is due first. The last two conditions are put to the engines as one question a pair.
#include "analysis/timeouts.h"

#include <string.h>

#include "support/memory.h"

// For each timeout: how many timed neighbours are looked at on each of its places, and how many
// rivals with inputs of their own are asked about. More than that would be quadratic.
enum { MOST_NEIGHBOURS = 256, MOST_DOUBTFUL_RIVALS = 8 };

typedef struct {
    uint32_t winner, loser; // the first transition of each choice
} Pair;

typedef struct {
    const Net *net;
    const Structure *structure;
    Arena arena;
    IndexVec *changers; // by place: the timed, unguarded choices that change it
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

// The markings in which the loser would be enabled after this change.
static const Predicate *enabled_after(Arena *arena, Transition loser, Arcs change) {
    Arc *pre = arena_copy(arena, loser.pre.items, loser.pre.count, sizeof *pre);
    Limit *limits = arena_copy(arena, loser.limits, loser.limit_count, sizeof *limits);
    for (uint32_t i = 0; i < loser.pre.count; i++) {
        pre[i].weight = clamped((WideTokens)pre[i].weight - arcs_weight(change, pre[i].place));
    }
    for (uint32_t i = 0; i < loser.limit_count; i++) {
        limits[i].most =
            clamped(limits[i].most - arcs_total(change, limits[i].first, limits[i].count));
    }
    loser.pre.items = pre;
    loser.limits = limits;
    return predicate_enabled(arena, &loser);
}

static void ask_about(Finder *finder, Pair pair) {
    const Net *net = finder->net;
    Arena *arena = &finder->arena;
    const Transition *loser = &net->transitions[pair.loser];
    VEC(const Predicate *) escapes = {0};
    if (!needs_no_more(&net->transitions[pair.winner], loser) ||
        net->transitions[pair.winner].limit_count) {
        vec_push(&escapes,
                 predicate_not(arena, predicate_enabled(arena, &net->transitions[pair.winner])));
    }
    for (uint32_t t = pair.winner; is_in_choice(net, t, pair.winner); t++) {
        vec_push(&escapes, enabled_after(arena, *loser, net->transitions[t].change));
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
    for (size_t i = 0; i < finder->pairs.count; i++) {
        const Pair pair = finder->pairs.items[i];
        known &= answers[i].holds != TRUTH_UNKNOWN;
        const uint32_t before = copy[pair.loser].outrun_by;
        if (answers[i].holds == TRUTH_NO &&
            (before == NO_INDEX || copy[pair.winner].delay_ms < copy[before].delay_ms)) {
            for (uint32_t t = pair.loser; is_in_choice(net, t, pair.loser); t++) {
                copy[t].outrun_by = pair.winner;
            }
        }
    }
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
