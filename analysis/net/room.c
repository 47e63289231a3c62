#include "analysis/net/room.h"

#include "analysis/net/inputs.h"

typedef VEC(TokenLimit) TokenLimitVec;

static int compare_tightest_first(const void *left, const void *right) {
    const TokenLimit *one = left;
    const TokenLimit *other = right;
    return one->first != other->first ? ORDER_OF(one->first, other->first)
                                      : ORDER_OF(one->most, other->most);
}

// What may be left under each capacity that the change adds to, before it does.
static void list_room_needed(const Net *net, Arcs change, TokenLimitVec *limits) {
    uint32_t previous = NO_INDEX;
    for (uint32_t i = 0; i < change.count; i++) {
        const uint32_t found = net_capacity_of(net, change.items[i].place);
        if (found == NO_INDEX || found == previous) {
            continue;
        }
        previous = found;
        TokenLimit limit = net->capacities[found];
        const WideTokens added = arcs_total(change, limit.first, limit.count);
        if (added > 0) {
            limit.most = (Tokens)MAX(limit.most - added, -TOKENS_MAX);
            vec_push(limits, limit);
        }
    }
}

// The places under a limit that the binding does not clear.
static ArcVec uncleared_terms(const Binding *binding, TokenLimit limit) {
    ArcVec terms = {0};
    for (uint32_t place = limit.first; place < limit.first + limit.count; place++) {
        bool is_cleared = false;
        for (uint32_t i = 0; !is_cleared && i < binding->effect_count; i++) {
            const Effect *effect = &binding->effects[i];
            is_cleared = effect->kind == EFFECT_CLEAR &&
                         place - effect->cleared.first < effect->cleared.count;
        }
        if (!is_cleared) {
            vec_push(&terms, (Arc){place, 1});
        }
    }
    return terms;
}

// Whether the token that is taken is one of the terms'.
static const Predicate *takes_from(Alternatives alternatives, Arcs terms, Arena *arena) {
    const Predicate *takes = predicate_constant(false);
    for (uint32_t i = alternatives.count; i-- > 0;) {
        const Arc option = alternatives.items[i];
        const Predicate *has =
            predicate_at_least(arena, (Arcs){&(Arc){option.place, 1}, 1}, option.weight);
        takes = arcs_weight(terms, option.place)
                    ? predicate_or(arena, has, takes)
                    : predicate_and(arena, predicate_not(arena, has), takes);
    }
    return takes;
}

// The terms are at most `most`, less the tokens that the effects from `first` on take of them.
static const Predicate *fits_once_taken(const Binding *binding, uint32_t first, Arcs terms,
                                        Tokens most, Arena *arena) {
    for (uint32_t i = first; i < binding->effect_count; i++) {
        const Predicate *takes = binding->effects[i].kind == EFFECT_TAKE_FIRST
                                     ? takes_from(binding->effects[i].alternatives, terms, arena)
                                     : predicate_constant(false);
        if (takes != predicate_constant(false)) {
            const Predicate *one_more = fits_once_taken(binding, i + 1, terms, most + 1, arena);
            return predicate_or(arena, fits_once_taken(binding, i + 1, terms, most, arena),
                                predicate_and(arena, takes, one_more));
        }
    }
    return predicate_at_most(arena, terms, most);
}

static bool may_make_room(const Binding *binding, TokenLimit limit) {
    bool may = false;
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        may |= effect->kind == EFFECT_CLEAR && effect->cleared.first < limit.first + limit.count &&
               limit.first < effect->cleared.first + effect->cleared.count;
        for (uint32_t k = 0; effect->kind == EFFECT_TAKE_FIRST && k < effect->alternatives.count;
             k++) {
            may |= effect->alternatives.items[k].place - limit.first < limit.count;
        }
    }
    return may;
}

// As for `p | q -> p`. A C compiler would warn of the test.
static bool always_fits(const Net *net, const Predicate *fits, Arena *arena) {
    enum { WORK = 100000 };
    SCOPED(input_box) InputBox box = input_box_whole(net);
    SCOPED(vec) IndexVec places = {0};
    predicate_list_places(fits, &places);
    for (size_t i = 0; i < places.count; i++) {
        const uint32_t capacity = net_capacity_of(net, places.items[i]);
        box.most[places.items[i]] =
            capacity == NO_INDEX ? NO_BOUND : net->capacities[capacity].most;
    }
    uint64_t work = WORK;
    return !input_box_satisfy(box, predicate_not(arena, fits), &work) && work;
}

// The bindings of a choice take and clear the same places.
TestVec room_tests(const Net *net, const Binding *choice, uint32_t count, Arena *arena) {
    SCOPED(vec) TokenLimitVec limits = {0};
    for (uint32_t b = 0; b < count && net->capacity_count; b++) {
        if (choice[b].effect_count && choice[b].effects[0].kind == EFFECT_TOKENS) {
            list_room_needed(net, choice[b].effects[0].change, &limits);
        }
    }
    vec_sort(&limits, compare_tightest_first);
    TestVec tests = {0};
    SCOPED(vec) TestVec conditions = {0};
    for (size_t i = 0; i < limits.count; i++) {
        TokenLimit limit = limits.items[i];
        if (i && limit.first == limits.items[i - 1].first) {
            continue;
        }
        if (!may_make_room(choice, limit)) {
            limit.most = MAX(limit.most, -1);
            vec_push(&tests, (Test){TEST_CAPACITY, .limit = limit});
            continue;
        }
        SCOPED(vec) ArcVec terms = uncleared_terms(choice, limit);
        const Predicate *fits = fits_once_taken(choice, 0, arcs_of(&terms), limit.most, arena);
        if (!always_fits(net, fits, arena)) {
            vec_push(&conditions, (Test){TEST_ROOM, .condition = fits});
        }
    }
    vec_append(&tests, conditions.items, conditions.count);
    return tests;
}
