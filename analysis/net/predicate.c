#include "analysis/net/predicate.h"

const Predicate *predicate_constant(bool value) {
    static const Predicate always = {.kind = PREDICATE_ALL};
    static const Predicate never = {.kind = PREDICATE_ANY};
    return value ? &always : &never;
}

static const Predicate *make(Arena *arena, Predicate predicate) {
    return arena_copy(arena, &predicate, 1, sizeof predicate);
}

static const Predicate *make_comparison(Arena *arena, Arcs terms, Tokens sign, Tokens constant) {
    ASSERT_SLOW(arcs_are_valid(terms, NO_INDEX));
    Arc *items = arena_copy(arena, terms.items, terms.count, sizeof *items);
    bool can_rise = false;
    bool can_fall = false;
    for (uint32_t i = 0; i < terms.count; i++) {
        items[i].weight *= sign;
        can_rise |= items[i].weight > 0;
        can_fall |= items[i].weight < 0;
    }
    if (constant >= 0 ? !can_rise : !can_fall) {
        return predicate_constant(constant >= 0);
    }
    return make(
        arena, (Predicate){PREDICATE_AT_MOST, .terms = {items, terms.count}, .constant = constant});
}

const Predicate *predicate_at_most(Arena *arena, Arcs terms, Tokens constant) {
    return make_comparison(arena, terms, 1, constant);
}

const Predicate *predicate_at_least(Arena *arena, Arcs terms, Tokens constant) {
    return make_comparison(arena, terms, -1, -constant);
}

const Predicate *predicate_equals(Arena *arena, Arcs terms, Tokens constant) {
    return predicate_and(arena, predicate_at_most(arena, terms, constant),
                         predicate_at_least(arena, terms, constant));
}

static bool is_constant(const Predicate *predicate) {
    return (predicate->kind == PREDICATE_ALL || predicate->kind == PREDICATE_ANY) &&
           !predicate->part_count;
}

const Predicate *predicate_not(Arena *arena, const Predicate *part) {
    if (is_constant(part)) {
        return predicate_constant(part->kind == PREDICATE_ANY);
    }
    switch (part->kind) {
    case PREDICATE_AT_MOST:
        return predicate_at_least(arena, part->terms, part->constant + 1);
    case PREDICATE_NOT:
        return part->parts[0];
    case PREDICATE_WORD:
    case PREDICATE_ALL:
    case PREDICATE_ANY:
        break;
    }
    return make(arena, (Predicate){PREDICATE_NOT, .parts = arena_copy(arena, &part, 1, sizeof part),
                                   .part_count = 1});
}

static const Predicate *combine(Arena *arena, PredicateKind kind, const Predicate *const *parts,
                                uint32_t count) {
    SCOPED(vec) PredicateVec kept = {0};
    for (uint32_t i = 0; i < count; i++) {
        if (parts[i]->kind == kind) {
            vec_append(&kept, parts[i]->parts, parts[i]->part_count);
        } else if (is_constant(parts[i])) {
            return parts[i];
        } else {
            vec_push(&kept, parts[i]);
        }
    }
    if (kept.count <= 1) {
        return kept.count ? kept.items[0] : predicate_constant(kind == PREDICATE_ALL);
    }
    return make(arena, (Predicate){kind, .parts = arena_copy_vec(arena, &kept),
                                   .part_count = (uint32_t)kept.count});
}

const Predicate *predicate_all(Arena *arena, const Predicate *const *parts, uint32_t count) {
    return combine(arena, PREDICATE_ALL, parts, count);
}

const Predicate *predicate_any(Arena *arena, const Predicate *const *parts, uint32_t count) {
    return combine(arena, PREDICATE_ANY, parts, count);
}

const Predicate *predicate_and(Arena *arena, const Predicate *left, const Predicate *right) {
    return predicate_all(arena, (const Predicate *[]){left, right}, 2);
}

const Predicate *predicate_or(Arena *arena, const Predicate *left, const Predicate *right) {
    return predicate_any(arena, (const Predicate *[]){left, right}, 2);
}

const Predicate *predicate_word(Arena *arena, uint32_t cell, Tokens word) {
    return make(arena, (Predicate){PREDICATE_WORD, .cell = cell, .constant = word});
}

const Predicate *predicate_marking(Arena *arena, const Net *net, const Tokens *marking) {
    SCOPED(vec) PredicateVec parts = {0};
    SCOPED(vec) ArcVec empty = {0};
    for (uint32_t p = 0; p < net->place_count; p++) {
        const Arc term = {p, 1};
        if (marking[p]) {
            vec_push(&parts, predicate_equals(arena, (Arcs){&term, 1}, marking[p]));
        } else {
            vec_push(&empty, term);
        }
    }
    vec_push(&parts, predicate_at_most(arena, arcs_of(&empty), 0));
    for (uint32_t cell = net->place_count; cell < net_cell_count(net); cell++) {
        vec_push(&parts, predicate_word(arena, cell, marking[cell]));
    }
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

static Tokens clamped(WideTokens tokens) {
    return tokens > TOKENS_MAX ? TOKENS_MAX : tokens < 0 ? -1 : (Tokens)tokens;
}

static const Predicate *has_tokens_after(Arena *arena, Arc arc, Arcs change) {
    const Tokens least = clamped(arc.weight - arcs_total(change, arc.place, 1));
    return predicate_at_least(arena, (Arcs){&(Arc){arc.place, 1}, 1}, least);
}

static const Predicate *has_alternative_after(Arena *arena, Alternatives alternatives,
                                              Arcs change) {
    SCOPED(vec) PredicateVec parts = {0};
    for (uint32_t i = 0; i < alternatives.count; i++) {
        vec_push(&parts, has_tokens_after(arena, alternatives.items[i], change));
    }
    return predicate_any(arena, parts.items, (uint32_t)parts.count);
}

static const Predicate *shift_comparison(const void *context, const Predicate *atom, Arena *arena) {
    const Arcs *change = context;
    WideTokens constant = atom->constant;
    for (uint32_t i = 0; i < atom->terms.count; i++) {
        const Arc term = atom->terms.items[i];
        constant -= (WideTokens)term.weight * arcs_weight(*change, term.place);
        constant = MAX(MIN(constant, (WideTokens)1 << 124), -((WideTokens)1 << 124));
    }
    return predicate_at_most(arena, atom->terms,
                             (Tokens)MAX(MIN(constant, TOKENS_MAX), -TOKENS_MAX));
}

const Predicate *predicate_enabled_after(Arena *arena, const Binding *binding, Arcs change) {
    SCOPED(vec) PredicateVec parts = {0};
    for (const Test *test = binding->tests; test < binding->tests + binding->test_count; test++) {
        switch (test->kind) {
        case TEST_TOKENS:
            for (uint32_t i = 0; i < test->tokens.count; i++) {
                vec_push(&parts, has_tokens_after(arena, test->tokens.items[i], change));
            }
            break;
        case TEST_INHIBITOR:
        case TEST_CAPACITY: {
            const TokenLimit limit = test->limit;
            const Tokens most = clamped(limit.most - arcs_total(change, limit.first, limit.count));
            SCOPED(memory) Arc *terms = memory_new(limit.count, sizeof *terms);
            vec_push(&parts, predicate_at_most(arena, limit_terms(limit, terms), most));
            break;
        }
        case TEST_ORDER:
            break;
        case TEST_ALTERNATIVES:
            vec_push(&parts, has_alternative_after(arena, test->alternatives, change));
            break;
        case TEST_CONDITION:
        case TEST_ROOM:
            vec_push(&parts, change.count ? predicate_rewrite(arena, test->condition,
                                                              shift_comparison, NULL, &change)
                                          : test->condition);
            break;
        }
    }
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

const Predicate *predicate_enabled(Arena *arena, const Binding *binding) {
    return predicate_enabled_after(arena, binding, (Arcs){0});
}

const Predicate *predicate_rewrite(Arena *arena, const Predicate *predicate,
                                   AtomRewriter *comparison, AtomRewriter *word,
                                   const void *context) {
    const Predicate **parts = arena_new(arena, const Predicate *, predicate->part_count);
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        parts[i] = predicate_rewrite(arena, predicate->parts[i], comparison, word, context);
    }
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        return comparison(context, predicate, arena);
    case PREDICATE_WORD:
        return word(context, predicate, arena);
    case PREDICATE_NOT:
        return predicate_not(arena, parts[0]);
    case PREDICATE_ALL:
    case PREDICATE_ANY:
        return combine(arena, predicate->kind, parts, predicate->part_count);
    }
    UNREACHABLE();
}

bool predicate_holds(const Predicate *predicate, const Tokens *marking) {
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        return arcs_evaluate(predicate->terms, marking) <= predicate->constant;
    case PREDICATE_WORD:
        return marking[predicate->cell] == predicate->constant;
    case PREDICATE_NOT:
        return !predicate_holds(predicate->parts[0], marking);
    case PREDICATE_ALL:
    case PREDICATE_ANY:
        break;
    }
    const bool decisive = predicate->kind == PREDICATE_ANY;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        if (predicate_holds(predicate->parts[i], marking) == decisive) {
            return decisive;
        }
    }
    return !decisive;
}

bool predicate_holds_next(const Predicate *predicate, const Tokens *marking, uint32_t *start,
                          uint64_t *work) {
    if (predicate->kind != PREDICATE_ALL && predicate->kind != PREDICATE_ANY) {
        *work += 4 + 2 * predicate_size(predicate);
        return predicate_holds(predicate, marking);
    }
    const bool decisive = predicate->kind == PREDICATE_ANY;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        const Predicate *part = predicate->parts[*start];
        *work += 4 + 2 * (uint64_t)part->terms.count + 4 * (uint64_t)part->part_count;
        if (predicate_holds(part, marking) == decisive) {
            return decisive;
        }
        *start = *start + 1 < predicate->part_count ? *start + 1 : 0;
    }
    return !decisive;
}

// Whether sign * terms is at most `limit` all over the box.
static bool never_exceeds(Arcs terms, Tokens sign, Tokens limit, const Tokens *least,
                          const Tokens *most) {
    WideTokens largest = 0;
    for (uint32_t i = 0; i < terms.count; i++) {
        const WideTokens weight = (WideTokens)sign * terms.items[i].weight;
        const Tokens tokens = (weight > 0 ? most : least)[terms.items[i].place];
        if (tokens == NO_BOUND || __builtin_add_overflow(largest, weight * tokens, &largest)) {
            return false;
        }
    }
    return largest <= limit;
}

bool predicate_is_certain(const Predicate *predicate, bool value, const Tokens *least,
                          const Tokens *most) {
    const Tokens constant = predicate->constant;
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        return never_exceeds(predicate->terms, value ? 1 : -1, value ? constant : -constant - 1,
                             least, most);
    case PREDICATE_WORD:
        return least[predicate->cell] == most[predicate->cell] &&
               (least[predicate->cell] == constant) == value;
    case PREDICATE_NOT:
        return predicate_is_certain(predicate->parts[0], !value, least, most);
    case PREDICATE_ALL:
    case PREDICATE_ANY:
        break;
    }
    const bool one_is_enough = (predicate->kind == PREDICATE_ANY) == value;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        if (predicate_is_certain(predicate->parts[i], value, least, most) == one_is_enough) {
            return one_is_enough;
        }
    }
    return !one_is_enough;
}

// With one cell left open, the cut is where the comparison turns. Otherwise it takes off the lowest
// value of the narrowest cell.
static BoxCut cut_comparison(const Predicate *atom, const Tokens *least, const Tokens *most) {
    Arc chosen = {NO_INDEX, 0};
    uint64_t narrowest = 0;
    uint32_t open = 0;
    for (uint32_t i = 0; i < atom->terms.count; i++) {
        const uint32_t place = atom->terms.items[i].place;
        const uint64_t width =
            most[place] == NO_BOUND ? UINT64_MAX : (uint64_t)(most[place] - least[place]);
        if (width && (!open++ || width < narrowest)) {
            chosen = atom->terms.items[i];
            narrowest = width;
        }
    }
    ASSERT(open);
    WideTokens further = 0;
    if (open == 1) {
        const WideTokens slack = atom->constant - arcs_evaluate(atom->terms, least);
        further = chosen.weight > 0 ? slack / chosen.weight : (slack + 1) / chosen.weight;
    }
    return (BoxCut){chosen.place, (Tokens)MIN(least[chosen.place] + further, TOKENS_MAX)};
}

BoxCut predicate_cut(const Predicate *predicate, const Tokens *least, const Tokens *most) {
    if (predicate->kind == PREDICATE_AT_MOST) {
        return cut_comparison(predicate, least, most);
    }
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        if (!predicate_is_certain(predicate->parts[i], true, least, most) &&
            !predicate_is_certain(predicate->parts[i], false, least, most)) {
            return predicate_cut(predicate->parts[i], least, most);
        }
    }
    UNREACHABLE();
}

void predicate_list_places(const Predicate *predicate, IndexVec *places) {
    for (uint32_t i = 0; i < predicate->terms.count; i++) {
        vec_push(places, predicate->terms.items[i].place);
    }
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        predicate_list_places(predicate->parts[i], places);
    }
}

uint64_t predicate_size(const Predicate *predicate) {
    uint64_t size = 1 + (uint64_t)predicate->terms.count;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        size += predicate_size(predicate->parts[i]);
    }
    return size;
}

static void narrow_by_comparison(Arcs terms, Tokens constant, Tokens *least, Tokens *most) {
    if (terms.count == 1 && terms.items[0].weight < 0) {
        const Tokens step = -terms.items[0].weight;
        const Tokens needed = (step - 1 - constant) / step;
        Tokens *bound = &least[terms.items[0].place];
        *bound = MAX(needed, *bound);
    }
    for (uint32_t i = 0; i < terms.count; i++) {
        if (terms.items[i].weight < 0) {
            return;
        }
    }
    for (uint32_t i = 0; i < terms.count; i++) {
        const Tokens allowed = constant / terms.items[i].weight;
        Tokens *bound = &most[terms.items[i].place];
        *bound = MIN(allowed, *bound);
    }
}

// Narrows each cell's range by what the conjuncts say of it alone.
static void narrow(const Predicate *predicate, Tokens *least, Tokens *most) {
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        narrow_by_comparison(predicate->terms, predicate->constant, least, most);
        break;
    case PREDICATE_WORD:
        least[predicate->cell] = most[predicate->cell] = predicate->constant;
        break;
    case PREDICATE_ALL:
        for (uint32_t i = 0; i < predicate->part_count; i++) {
            narrow(predicate->parts[i], least, most);
        }
        break;
    case PREDICATE_NOT:
    case PREDICATE_ANY:
        break;
    }
}

bool predicate_single_marking(const Predicate *predicate, const Net *net, Tokens *marking) {
    SCOPED(memory) Tokens *most = memory_new(net_cell_count(net), sizeof *most);
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        marking[cell] = cell < net->place_count ? 0 : -1;
        most[cell] = INT64_MAX;
    }
    narrow(predicate, marking, most);
    bool pinned = true;
    for (uint32_t p = 0; p < net->place_count; p++) {
        pinned &= most[p] <= marking[p] && marking[p] <= TOKENS_MAX;
    }
    return pinned;
}
