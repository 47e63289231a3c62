// The loser is held back where the threats together cover all values of the inputs. The inputs are
// eliminated from the last to the first, as in directional resolution (Dechter and Rish, 1994): the
// threats that test one give way to those intersections of them that cover its whole range.
#include "analysis/lowering/rivals.h"

#include "analysis/net/inputs.h"
#include "analysis/net/plain.h"

enum { RIVAL_WORK = 10, THREAT_WORK = 150 };

Rivals rivals_start(Splitter *splitter, Graph graph) {
    const Net *net = splitter->net;
    Rivals rivals = {.splitter = splitter, .graph = graph};
    rivals.enabled = arena_new(&rivals.arena, CaseVec, net->binding_count);
    rivals.is_split = arena_new(&rivals.arena, bool, net->binding_count);
    rivals.buckets = arena_new(&rivals.arena, ThreatVec, net->input_count + 1);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        if (binding->choice == b && binding_waits_only_for_events(binding) &&
            binding_tests_inputs(net, binding)) {
            vec_push(&rivals.testers, b);
        }
    }
    return rivals;
}

void rivals_free(Rivals *rivals) {
    const Net *net = rivals->splitter->net;
    for (uint32_t b = 0; b < net->binding_count; b++) {
        vec_free(&rivals->enabled[b]);
    }
    for (uint32_t i = 0; i <= net->input_count; i++) {
        vec_free(&rivals->buckets[i]);
    }
    vec_free(&rivals->testers);
    vec_free(&rivals->winners);
    arena_free(&rivals->arena);
}

void rivals_find(Rivals *rivals, uint32_t loser) {
    const Net *net = rivals->splitter->net;
    const Binding *binding = &net->bindings[loser];
    rivals->winners.count = 0;
    for (size_t i = 0; i < rivals->testers.count; i++) {
        if (firing_preempts(net, rivals->graph, rivals->testers.items[i], loser)) {
            vec_push(&rivals->winners, rivals->testers.items[i]);
        }
    }
    vec_append(&rivals->winners, binding->preempters,
               firing_preempter_count(binding, rivals->graph));
    budget_spend(rivals->splitter->budget, RIVAL_WORK * rivals->testers.count);
}

typedef enum { ORDER_PASSES, ORDER_UNKNOWN, ORDER_FAILS } OrderVerdict;

// What becomes of a test of order where the loser passes its own.
static OrderVerdict judge_order(const Net *net, const QueueArc *arc, const Binding *loser) {
    const Queue *queue = &net->queues[arc->queue];
    for (const Test *test = loser->tests; test < loser->tests + loser->test_count; test++) {
        if (test->kind != TEST_ORDER || test->order->queue != arc->queue) {
            continue;
        }
        const uint32_t shared = MIN(arc->match_length, test->order->match_length);
        const bool agrees =
            memcmp(arc->match, test->order->match, shared * sizeof *arc->match) == 0;
        if (agrees ? shared == arc->match_length : queue->kind != QUEUE_STREAM) {
            return agrees ? ORDER_PASSES : ORDER_FAILS;
        }
    }
    const bool counts_tell =
        queue->colours == 1 || (queue->kind == QUEUE_STREAM && arc->match_length == 1);
    return counts_tell ? ORDER_PASSES : ORDER_UNKNOWN;
}

static bool has_limit(const Binding *binding, TokenLimit limit) {
    bool has = false;
    for (uint32_t i = 0; !has && i < binding->plain->limit_count; i++) {
        const TokenLimit own = binding->plain->limits[i];
        has = own.first == limit.first && own.count == limit.count && own.most <= limit.most;
    }
    return has;
}

// What a winner tests beyond the ranges of its cases, and beyond what the loser does.
static Threat threat_of(const Net *net, const Binding *winner, const Binding *loser, Arena *arena) {
    Threat threat = {.rest = predicate_constant(true)};
    for (const Test *test = winner->tests; test < winner->tests + winner->test_count; test++) {
        const Predicate *more = predicate_constant(true);
        switch (test->kind) {
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            if (test->limit.count != 1 && !has_limit(loser, test->limit)) {
                const Arcs terms =
                    limit_terms(test->limit, arena_new(arena, Arc, test->limit.count));
                more = predicate_at_most(arena, terms, test->limit.most);
            }
            break;
        case TEST_ORDER: {
            const OrderVerdict verdict = judge_order(net, test->order, loser);
            threat.tests_order |= verdict == ORDER_UNKNOWN;
            more = predicate_constant(verdict != ORDER_FAILS);
            break;
        }
        case TEST_ROOM:
            more = test->condition;
            break;
        case TEST_TOKENS:
        case TEST_ALTERNATIVES:
        case TEST_CONDITION:
            break;
        }
        threat.rest = predicate_and(arena, threat.rest, more);
    }
    return threat;
}

static bool includes(const Threat *wide, const Threat *narrow) {
    bool includes = (wide->rest == predicate_constant(true) || wide->rest == narrow->rest) &&
                    !wide->tests_order;
    const Range *inner = narrow->ranges.items;
    const Range *end = inner + narrow->ranges.count;
    for (uint32_t i = 0; includes && i < wide->ranges.count; i++) {
        const Range outer = wide->ranges.items[i];
        while (inner < end && inner->place < outer.place) {
            inner++;
        }
        includes = inner < end && inner->place == outer.place && outer.least <= inner->least &&
                   inner->most <= outer.most;
    }
    return includes;
}

// Keeps only the threats that lie in no other.
static void add_threat(Budget *budget, ThreatVec *threats, Threat threat) {
    budget_spend(budget, THREAT_WORK + RIVAL_WORK * threats->count);
    for (size_t i = 0; i < threats->count; i++) {
        if (includes(&threats->items[i], &threat)) {
            return;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < threats->count; i++) {
        if (!includes(&threat, &threats->items[i])) {
            threats->items[kept++] = threats->items[i];
        }
    }
    threats->count = kept;
    vec_push(threats, threat);
}

static void add_to_bucket(Rivals *rivals, Threat threat) {
    const uint32_t first_input = net_first_input(rivals->splitter->net);
    const uint32_t end =
        threat.ranges.count ? threat.ranges.items[threat.ranges.count - 1].place + 1 : 0;
    add_threat(rivals->splitter->budget, &rivals->buckets[MAX(end, first_input) - first_input],
               threat);
}

static bool meets_box(const Box *box, Ranges ranges) {
    bool meets = true;
    for (uint32_t i = 0; meets && i < ranges.count; i++) {
        meets = !box_misses(box, ranges.items[i]);
    }
    return meets;
}

// Without the ends that hold all over the box.
static Ranges ranges_in_box(const Box *box, Ranges ranges, Arena *arena) {
    Range *items = arena_new(arena, Range, ranges.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < ranges.count; i++) {
        const Range range = ranges.items[i];
        if (!box_lies_in(box, range)) {
            items[count++] =
                (Range){range.place, range.least > box->least[range.place] ? range.least : 0,
                        range.most < box->most[range.place] ? range.most : TOKENS_MAX};
        }
    }
    return (Ranges){items, count};
}

static void add_winner(Rivals *rivals, uint32_t winner, uint32_t loser, Arena *arena) {
    const Net *net = rivals->splitter->net;
    const Box *box = &rivals->splitter->box;
    const CaseVec *cases = &rivals->enabled[winner];
    Threat threat = {0};
    for (size_t i = 0; i < cases->count; i++) {
        if (!meets_box(box, cases->items[i].ranges)) {
            continue;
        }
        if (!threat.rest) {
            threat = threat_of(net, &net->bindings[winner], &net->bindings[loser], arena);
        }
        threat.ranges = ranges_in_box(box, cases->items[i].ranges, arena);
        if (!predicate_is_certain(threat.rest, false, box->least, box->most)) {
            add_to_bucket(rivals, threat);
        }
    }
    budget_spend(box->budget, RIVAL_WORK * (1 + cases->count));
}

// Adds to `both` where a threat meets each of the others, if the invariants allow that.
static void intersect(Box *box, Threat one, const ThreatVec *others, ThreatVec *both,
                      Arena *arena) {
    SCOPED(vec) RangeVec ranges = {0};
    for (size_t i = 0; i < others->count && budget_spend(box->budget, THREAT_WORK); i++) {
        const Threat other = others->items[i];
        ranges.count = 0;
        vec_append(&ranges, one.ranges.items, one.ranges.count);
        vec_append(&ranges, other.ranges.items, other.ranges.count);
        ranges_normalise(&ranges);
        const size_t mark = box->trail.count;
        const bool possible = box_narrow_all(box, ranges_of(&ranges));
        box_restore(box, mark);
        if (possible) {
            add_threat(box->budget, both,
                       (Threat){ranges_copy(arena, ranges_of(&ranges)),
                                predicate_and(arena, one.rest, other.rest),
                                one.tests_order || other.tests_order});
        }
    }
}

// From one value to the next that matters, threats only join, so the first is the hardest to cover.
static bool eliminate_input(Rivals *rivals, uint32_t place, const ThreatVec *bucket, Arena *arena) {
    Box *box = &rivals->splitter->box;
    SCOPED(vec) ThreatVec covers = {0};
    SCOPED(vec) ThreatVec at_value = {0};
    vec_push(&covers, (Threat){.rest = predicate_constant(true)});
    for (Tokens value = box->least[place]; covers.count && value <= box->most[place];) {
        Tokens last = TOKENS_MAX;
        at_value.count = 0;
        for (size_t i = 0; i < bucket->count; i++) {
            Threat threat = bucket->items[i];
            const Range range = threat.ranges.items[--threat.ranges.count];
            if (range.least <= value && value <= range.most) {
                vec_push(&at_value, threat);
                last = MIN(range.most, last);
            }
        }
        ThreatVec further = {0};
        for (size_t i = 0; i < covers.count && further.count <= rivals->splitter->most_cases; i++) {
            intersect(box, covers.items[i], &at_value, &further, arena);
        }
        vec_free(&covers);
        covers = further;
        value = last + 1;
        if (covers.count > rivals->splitter->most_cases) {
            return false;
        }
    }
    for (size_t i = 0; i < covers.count; i++) {
        add_to_bucket(rivals, covers.items[i]);
    }
    return true;
}

static bool split_winners(Rivals *rivals) {
    bool fits = true;
    for (size_t i = 0; fits && i < rivals->winners.count; i++) {
        const uint32_t winner = rivals->winners.items[i];
        fits = rivals->is_split[winner] || split_binding(rivals->splitter, winner, SPLIT_TESTS,
                                                         &rivals->enabled[winner], &rivals->arena);
        rivals->is_split[winner] = true;
    }
    return fits;
}

const Predicate *rivals_let_through(Rivals *rivals, uint32_t loser, Ranges ranges, Arena *arena) {
    const Net *net = rivals->splitter->net;
    Box *box = &rivals->splitter->box;
    bool fits = split_winners(rivals);
    const bool possible = box_narrow_all(box, ranges);
    for (size_t i = 0; fits && possible && i < rivals->winners.count; i++) {
        add_winner(rivals, rivals->winners.items[i], loser, arena);
    }
    for (uint32_t input = net->input_count; input-- > 0;) {
        ThreatVec *bucket = &rivals->buckets[input + 1];
        fits = fits && (!bucket->count ||
                        eliminate_input(rivals, net_first_input(net) + input, bucket, arena));
        bucket->count = 0;
    }
    box_restore(box, 0);
    SCOPED(vec) PredicateVec escapes = {0};
    vec_push(&escapes, predicate_constant(possible));
    for (size_t i = 0; i < rivals->buckets->count; i++) {
        const Threat threat = rivals->buckets->items[i];
        fits &= !threat.tests_order;
        rivals->needs_order |= threat.tests_order;
        vec_push(&escapes,
                 predicate_not(arena, predicate_and(arena, ranges_predicate(arena, threat.ranges),
                                                    threat.rest)));
    }
    rivals->buckets->count = 0;
    return fits && budget_spend(box->budget, net->input_count)
               ? predicate_all(arena, escapes.items, (uint32_t)escapes.count)
               : NULL;
}
