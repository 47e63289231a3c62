#include "analysis/lowering/box.h"

#include "analysis/engine/tuning.h"
#include "analysis/net/predicate.h"

enum { NARROWING_WORK = 15, TERM_WORK = 10 };

static int compare_ranges(const void *left, const void *right) {
    return ORDER_OF(((const Range *)left)->place, ((const Range *)right)->place);
}

void ranges_normalise(RangeVec *ranges) {
    vec_sort(ranges, compare_ranges);
    size_t kept = 0;
    for (size_t i = 0; i < ranges->count; i++) {
        const Range range = ranges->items[i];
        if (kept && ranges->items[kept - 1].place == range.place) {
            Range *last = &ranges->items[kept - 1];
            *last =
                (Range){range.place, MAX(range.least, last->least), MIN(range.most, last->most)};
        } else {
            ranges->items[kept++] = range;
        }
    }
    ranges->count = kept;
}

Ranges ranges_copy(Arena *arena, Ranges ranges) {
    return (Ranges){arena_copy(arena, ranges.items, ranges.count, sizeof(Range)), ranges.count};
}

Ranges ranges_before(Ranges ranges, uint32_t place) {
    while (ranges.count && ranges.items[ranges.count - 1].place >= place) {
        ranges.count--;
    }
    return ranges;
}

const Predicate *ranges_predicate(Arena *arena, Ranges ranges) {
    SCOPED(vec) PredicateVec parts = {0};
    for (uint32_t i = 0; i < ranges.count; i++) {
        const Range range = ranges.items[i];
        const Arcs count = {&(Arc){range.place, 1}, 1};
        vec_push(&parts, predicate_at_least(arena, count, range.least));
        if (range.most < TOKENS_MAX) {
            vec_push(&parts, predicate_at_most(arena, count, range.most));
        }
    }
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

static void make_pending(Box *box, uint32_t invariant) {
    if (!box->is_pending[invariant]) {
        box->is_pending[invariant] = true;
        vec_push(&box->pending, invariant);
    }
}

static bool tighten(Box *box, Range range) {
    const uint32_t place = range.place;
    if (box_lies_in(box, range)) {
        return true;
    }
    vec_push(&box->trail, (Range){place, box->least[place], box->most[place]});
    box->least[place] = MAX(range.least, box->least[place]);
    box->most[place] = MIN(range.most, box->most[place]);
    const Arcs invariants = box->facts->invariants_of[place];
    for (uint32_t i = 0; i < invariants.count; i++) {
        make_pending(box, invariants.items[i].place);
    }
    box->budget->work += NARROWING_WORK + invariants.count;
    return box->least[place] <= box->most[place];
}

// The least that a term adds to a sum. False if it has no such end, or one too large to add up.
static bool least_share(const Box *box, Arc term, WideTokens *share) {
    const WideTokens huge = (WideTokens)1 << 94;
    const Tokens tokens = (term.weight > 0 ? box->least : box->most)[term.place];
    *share = (WideTokens)term.weight * tokens;
    return tokens < TOKENS_MAX && *share<huge && * share> - huge;
}

// The values at which a term is at most `room`.
static Range range_within(Arc term, WideTokens room) {
    if (term.weight > 0) {
        return (Range){term.place, 0, room < 0 ? -1 : (Tokens)MIN(room / term.weight, TOKENS_MAX)};
    }
    const WideTokens least = room >= 0 ? 0 : (room + term.weight + 1) / term.weight;
    return (Range){term.place, (Tokens)MIN(least, TOKENS_MAX), TOKENS_MAX};
}

// Narrows each place by sign * terms <= sign * total.
static bool apply_inequality(Box *box, const Invariant *invariant, Tokens sign) {
    const Arcs terms = invariant->terms;
    WideTokens slack = (WideTokens)sign * invariant->total;
    WideTokens share = 0;
    uint32_t endless = 0;
    for (uint32_t i = 0; i < terms.count; i++) {
        const Arc term = {terms.items[i].place, sign * terms.items[i].weight};
        const bool is_finite = least_share(box, term, &share);
        slack -= is_finite ? share : 0;
        endless += !is_finite;
    }
    box->budget->work += TERM_WORK * (uint64_t)terms.count;
    bool possible = endless || slack >= 0;
    for (uint32_t i = 0; possible && endless <= 1 && i < terms.count; i++) {
        const Arc term = {terms.items[i].place, sign * terms.items[i].weight};
        const bool is_finite = least_share(box, term, &share);
        if (is_finite == !endless && box->least[term.place] < box->most[term.place]) {
            possible = tighten(box, range_within(term, is_finite ? slack + share : slack));
        }
    }
    return possible;
}

// A range may shrink by one token a visit, so the visits are limited.
static bool propagate(Box *box, bool possible) {
    const size_t most_visits = (size_t)MOST_NARROWING_ROUNDS * box->facts->invariant_count;
    for (size_t i = 0; i < box->pending.count; i++) {
        const Invariant *invariant = &box->facts->invariants[box->pending.items[i]];
        box->is_pending[box->pending.items[i]] = false;
        if (possible && i < most_visits) {
            possible = apply_inequality(box, invariant, 1) &&
                       (!invariant->exact || apply_inequality(box, invariant, -1));
        }
    }
    box->pending.count = 0;
    return possible;
}

Box box_start(const Net *net, const Facts *facts, Budget *budget) {
    Box box = {facts, budget, memory_new(net->place_count, sizeof(Tokens)),
               memory_new(net->place_count, sizeof(Tokens)),
               .is_pending = memory_new(facts->invariant_count, sizeof(bool))};
    for (uint32_t p = 0; p < net->place_count; p++) {
        box.most[p] = facts->bounds[p] == NO_BOUND ? TOKENS_MAX : facts->bounds[p];
    }
    for (uint32_t i = 0; i < facts->invariant_count; i++) {
        make_pending(&box, i);
    }
    const bool has_initial_marking = propagate(&box, true);
    ASSERT(has_initial_marking);
    box.trail.count = 0;
    return box;
}

bool box_narrow(Box *box, Range range) {
    return propagate(box, tighten(box, range));
}

bool box_narrow_all(Box *box, Ranges ranges) {
    bool possible = true;
    for (uint32_t i = 0; possible && i < ranges.count; i++) {
        possible = tighten(box, ranges.items[i]);
    }
    return propagate(box, possible);
}

void box_restore(Box *box, size_t length) {
    while (box->trail.count > length) {
        const Range before = vec_pop(&box->trail);
        box->least[before.place] = before.least;
        box->most[before.place] = before.most;
    }
}

void box_free(Box *box) {
    free(box->least);
    free(box->most);
    free(box->is_pending);
    vec_free(&box->trail);
    vec_free(&box->pending);
}
