#include "analysis/lowering/cases.h"

#include "analysis/net/plain.h"

enum { CUT_WORK = 60, NODE_WORK = 6, CASE_WORK = 300 };

// A range this wide stands for a place with no bound, which invariants may have narrowed a little.
static const Tokens ENDLESS = INT64_C(1) << 40;

typedef struct {
    Splitter *splitter;
    const Binding *binding;
    SplitLevel level;
    const Predicate *tests;
    uint64_t work; // to look at one box
    RangeVec given, ranges;
    CaseVec *cases;
    Arena *arena;
    bool failed;

    // Of the box that is being looked at.
    BoxCut cut; // `last` is NO_BOUND if the place needs a bound first
    ArcVec change;
    bool overflows;
    const Case *whole; // if it is set, its change holds for every box
} Split;

Splitter splitter_start(const Net *net, const Facts *facts, const Tokens *guesses,
                        size_t most_cases, Budget *budget) {
    return (Splitter){.net = net,
                      .budget = budget,
                      .guesses = guesses,
                      .guessed = memory_new(net->place_count, sizeof(bool)),
                      .most_cases = most_cases,
                      .box = box_start(net, facts, budget),
                      .spare = box_start(net, facts, budget)};
}

void splitter_free(Splitter *splitter) {
    free(splitter->guessed);
    box_free(&splitter->box);
    box_free(&splitter->spare);
    vec_free(&splitter->cuts);
}

void binding_plain_ranges(const Binding *binding, RangeVec *ranges) {
    const PlainArcs *plain = binding->plain;
    for (uint32_t i = 0; i < plain->pre.count; i++) {
        vec_push(ranges,
                 (Range){plain->pre.items[i].place, plain->pre.items[i].weight, TOKENS_MAX});
    }
    for (uint32_t i = 0; i < plain->limit_count; i++) {
        if (plain->limits[i].count == 1) {
            vec_push(ranges, (Range){plain->limits[i].first, 0, plain->limits[i].most});
        }
    }
    ranges_normalise(ranges);
}

bool binding_has_fixed_change(const Binding *binding) {
    return !binding->effect_count ||
           binding->effects[binding->effect_count - 1].kind <= EFFECT_ORDER;
}

bool binding_has_siblings(const Net *net, uint32_t binding) {
    const uint32_t choice = net->bindings[binding].choice;
    return choice + 1 < net->binding_count && net->bindings[choice + 1].choice == choice;
}

// Each function from here to `is_settled` returns true, or else says where to cut.

static bool is_certain(const Box *box, const Predicate *predicate, bool value) {
    return predicate_is_certain(predicate, value, box->least, box->most);
}

static bool is_open(const Box *box, const Predicate *predicate) {
    return !is_certain(box, predicate, true) && !is_certain(box, predicate, false);
}

static bool is_endless(const Box *box, uint32_t place) {
    return box->most[place] - box->least[place] > ENDLESS;
}

static bool is_decided(Split *split, const Predicate *predicate) {
    const Box *box = &split->splitter->box;
    if (!is_open(box, predicate)) {
        return true;
    }
    while (predicate->kind != PREDICATE_AT_MOST) {
        const Predicate *const *part = predicate->parts;
        while (!is_open(box, *part)) {
            part++;
        }
        predicate = *part;
    }
    split->cut = predicate_cut(predicate, box->least, box->most);
    // Taking off one value after another ends only if the open terms all pull one way.
    const Arcs terms = predicate->terms;
    const bool rises = arcs_weight(terms, split->cut.cell) > 0;
    for (uint32_t i = 0; is_endless(box, split->cut.cell) && i < terms.count; i++) {
        if (is_endless(box, terms.items[i].place) && (terms.items[i].weight > 0) != rises) {
            split->cut.last = NO_BOUND;
        }
    }
    return false;
}

static bool is_fixed(Split *split, uint32_t place) {
    const Box *box = &split->splitter->box;
    split->cut = (BoxCut){place, is_endless(box, place) ? NO_BOUND : box->least[place]};
    return box->least[place] == box->most[place];
}

bool binding_clears(const Binding *binding, uint32_t place) {
    bool found = false;
    for (uint32_t i = 0; !found && i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        found =
            effect->kind == EFFECT_CLEAR && place - effect->cleared.first < effect->cleared.count;
    }
    return found;
}

static bool settles_alternatives(Split *split, Alternatives alternatives) {
    const Box *box = &split->splitter->box;
    const Arc *option = alternatives.items;
    while (box->most[option->place] < option->weight) { // the tests say that some option is left
        option++;
    }
    if (!binding_clears(split->binding, option->place)) {
        vec_push(&split->change, (Arc){option->place, -1});
    }
    split->cut = (BoxCut){option->place, option->weight - 1};
    return box->least[option->place] >= option->weight;
}

static bool settles_clearing(Split *split, Clearing cleared) {
    const Box *box = &split->splitter->box;
    for (uint32_t place = cleared.first; place < cleared.first + cleared.count; place++) {
        if (!split->splitter->guesses && is_endless(box, place)) {
            split->splitter->guessed[place] = true;
            continue;
        }
        if (!is_fixed(split, place)) {
            return false;
        }
        vec_push(&split->change, (Arc){place, -box->least[place]});
    }
    return true;
}

static bool settles_assignment(Split *split, Assignment assignment) {
    const Box *box = &split->splitter->box;
    const uint32_t place = assignment.place;
    const ValuePiece *piece = assignment.pieces;
    for (; piece + 1 < assignment.pieces + assignment.piece_count &&
           !is_certain(box, piece->condition, true);
         piece++) {
        if (!is_decided(split, piece->condition)) {
            return false;
        }
    }
    const Tokens highest = net_highest_value(split->splitter->net, place);
    const Predicate below = {PREDICATE_AT_MOST, piece->terms, .constant = -piece->constant - 1};
    const Predicate fits = {PREDICATE_AT_MOST, piece->terms, .constant = highest - piece->constant};
    if (!is_decided(split, &below) || !is_decided(split, &fits)) {
        return false;
    }
    const bool overflows = is_certain(box, &below, true) || is_certain(box, &fits, false);
    // The change does not depend on the old value if the new one adds to it.
    const bool adds = !overflows && arcs_weight(piece->terms, place) == 1;
    for (uint32_t i = 0; !overflows && i < piece->terms.count; i++) {
        if (piece->terms.items[i].place != place && !is_fixed(split, piece->terms.items[i].place)) {
            return false;
        }
    }
    if (!adds && !is_fixed(split, place)) {
        return false;
    }
    const WideTokens value = arcs_evaluate(piece->terms, box->least) + piece->constant;
    vec_push(&split->change, (Arc){place, (Tokens)MAX(MIN(value, highest), 0) - box->least[place]});
    split->overflows |= overflows;
    return true;
}

static bool settles_effect(Split *split, const Effect *effect) {
    switch (effect->kind) {
    case EFFECT_TOKENS:
        vec_append(&split->change, effect->change.items, effect->change.count);
        return true;
    case EFFECT_ORDER:
        return true;
    case EFFECT_TAKE_FIRST:
        return split->level < SPLIT_ALTERNATIVES ||
               settles_alternatives(split, effect->alternatives);
    case EFFECT_CLEAR:
        return split->level < SPLIT_CLEARINGS || settles_clearing(split, effect->cleared);
    case EFFECT_SET:
        return split->level < SPLIT_ASSIGNMENTS || settles_assignment(split, effect->assignment);
    }
    UNREACHABLE();
}

// Of a box in which the tests may pass. It leaves the change in the split.
static bool is_settled(Split *split) {
    split->change.count = 0;
    split->overflows = split->whole && split->whole->overflows;
    if (!is_decided(split, split->tests) &&
        (split->splitter->guesses || split->cut.last != NO_BOUND)) {
        return false;
    }
    if (split->whole) {
        vec_append(&split->change, split->whole->change.items, split->whole->change.count);
    }
    bool settled = true;
    for (uint32_t i = 0; settled && !split->whole && i < split->binding->effect_count; i++) {
        settled = settles_effect(split, &split->binding->effects[i]);
    }
    return settled;
}

// The lower ends go in first, as a token in one place is what tells that others are empty.
// False if the ranges turn out to hold nowhere.
static bool drop_implied_ends(Split *split) {
    Box *spare = &split->splitter->spare;
    RangeVec *ranges = &split->ranges;
    bool possible = box_narrow_all(spare, ranges_of(&split->given));
    for (size_t i = 0; possible && i < ranges->count; i++) {
        possible =
            box_narrow(spare, (Range){ranges->items[i].place, ranges->items[i].least, TOKENS_MAX});
    }
    size_t kept = 0;
    for (size_t i = 0; possible && i < ranges->count; i++) {
        Range range = ranges->items[i];
        range.most = box_lies_in(spare, range) ? TOKENS_MAX : range.most;
        possible = box_narrow(spare, range);
        if (range.least || range.most < TOKENS_MAX) {
            ranges->items[kept++] = range;
        }
    }
    ranges->count = kept;
    box_restore(spare, 0);
    return possible;
}

static void add_case(Split *split) {
    Splitter *splitter = split->splitter;
    uint32_t changed = (uint32_t)split->change.count;
    const bool fits = arcs_normalise(split->change.items, &changed);
    const Arcs change = {split->change.items, changed};
    RangeVec *ranges = &split->ranges;
    ranges->count = 0;
    vec_append(ranges, splitter->cuts.items, splitter->cuts.count);
    for (uint32_t i = 0; fits && split->level > SPLIT_TESTS && i < change.count; i++) {
        if (change.items[i].weight < 0) {
            vec_push(ranges, (Range){change.items[i].place, -change.items[i].weight, TOKENS_MAX});
        }
    }
    ranges_normalise(ranges);
    splitter->budget->work += CASE_WORK + CUT_WORK * ranges->count;
    split->failed |= !fits || split->cases->count >= splitter->most_cases;
    if (!split->failed && drop_implied_ends(split)) {
        vec_append(ranges, split->given.items, split->given.count);
        ranges_normalise(ranges);
        vec_push(split->cases, (Case){ranges_copy(split->arena, ranges_of(ranges)),
                                      arcs_copy(split->arena, change), split->overflows});
    }
}

typedef struct {
    size_t trail, cuts;
} Mark;

static Mark mark_of(const Splitter *splitter) {
    return (Mark){splitter->box.trail.count, splitter->cuts.count};
}

static void go_back(Splitter *splitter, Mark mark) {
    box_restore(&splitter->box, mark.trail);
    splitter->cuts.count = mark.cuts;
}

static bool cut_to(Splitter *splitter, Range range) {
    vec_push(&splitter->cuts, range);
    return box_narrow(&splitter->box, range);
}

// A guess is no test of a case, so beyond it the case for the guess itself applies.
static bool assume_guess(Split *split, uint32_t place) {
    Splitter *splitter = split->splitter;
    split->failed |= !splitter->guesses || splitter->guesses[place] > ENDLESS;
    splitter->guessed[place] = true;
    return !split->failed &&
           box_narrow(&splitter->box, (Range){place, 0, splitter->guesses[place]});
}

// It recurses into the lower part of each cut and loops into the upper, so a wide range is not
// deep.
static void explore(Split *split) {
    Splitter *splitter = split->splitter;
    const Mark start = mark_of(splitter);
    Mark before_rise = start;
    uint32_t risen = NO_INDEX;
    for (bool goes_on = true; goes_on && !is_certain(&splitter->box, split->tests, false);) {
        split->failed |= !budget_spend(splitter->budget, split->work);
        if (split->failed || is_settled(split)) {
            add_case(split);
            break;
        }
        const BoxCut cut = split->cut;
        if (cut.last == NO_BOUND) {
            goes_on = assume_guess(split, cut.cell);
            continue;
        }
        const Mark whole = mark_of(splitter);
        if (cut_to(splitter, (Range){cut.cell, 0, cut.last})) {
            explore(split);
        }
        before_rise = risen == cut.cell ? before_rise : whole;
        risen = cut.cell;
        go_back(splitter, before_rise);
        goes_on = cut_to(splitter, (Range){cut.cell, cut.last + 1, TOKENS_MAX});
    }
    go_back(splitter, start);
}

static bool run_split(Split *split, Ranges within) {
    Splitter *splitter = split->splitter;
    SCOPED(vec) IndexVec places = {0};
    binding_touches(split->binding, TOUCH_REMOVES, &places);
    split->work = CUT_WORK + NODE_WORK * (3 * predicate_size(split->tests) + places.count);
    binding_plain_ranges(split->binding, &split->given);
    vec_append(&splitter->cuts, within.items, within.count);
    if (box_narrow_all(&splitter->box, ranges_of(&split->given)) &&
        box_narrow_all(&splitter->box, within)) {
        explore(split);
    }
    go_back(splitter, (Mark){0});
    vec_free(&split->given);
    vec_free(&split->ranges);
    vec_free(&split->change);
    return !split->failed;
}

static const Predicate *tests_to_cut(const Net *net, uint32_t binding, Arena *arena) {
    Binding rest = net->bindings[binding];
    while (rest.test_count && rest.tests->kind <= TEST_ORDER) {
        rest.tests++;
        rest.test_count--;
    }
    while (rest.test_count && rest.tests[rest.test_count - 1].kind == TEST_ROOM &&
           !binding_has_siblings(net, binding)) {
        rest.test_count--;
    }
    return predicate_enabled(arena, &rest);
}

bool split_binding(Splitter *splitter, uint32_t binding, SplitLevel level, CaseVec *cases,
                   Arena *arena) {
    SCOPED(arena) Arena scratch = {0};
    return run_split(&(Split){splitter, &splitter->net->bindings[binding], level,
                              tests_to_cut(splitter->net, binding, &scratch), .cases = cases,
                              .arena = arena},
                     (Ranges){0});
}

bool split_case(Splitter *splitter, uint32_t binding, Case whole, const Predicate *predicate,
                CaseVec *cases, Arena *arena) {
    return run_split(&(Split){splitter, &splitter->net->bindings[binding], SPLIT_ASSIGNMENTS,
                              predicate, .cases = cases, .arena = arena, .whole = &whole},
                     whole.ranges);
}

bool split_clearing(Splitter *splitter, uint32_t binding, const IndexVec *places, CaseVec *cases,
                    Arena *arena) {
    SCOPED(arena) Arena scratch = {0};
    Effect *effects = arena_new(&scratch, Effect, places->count);
    for (size_t i = 0; i < places->count; i++) {
        effects[i] = (Effect){EFFECT_CLEAR, .cleared = {places->items[i], 1, NO_INDEX}};
    }
    Binding clearing = splitter->net->bindings[binding];
    clearing.effects = effects;
    clearing.effect_count = (uint32_t)places->count;
    return run_split(&(Split){splitter, &clearing, SPLIT_CLEARINGS,
                              tests_to_cut(splitter->net, binding, &scratch), .cases = cases,
                              .arena = arena},
                     (Ranges){0});
}
