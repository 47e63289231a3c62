// Negations are pushed down to the atoms. Sums and lists are chains of shared cells, highest level
// first, so that deciding a level touches only the front of a chain.
#include "analysis/symbolic/moves.h"

#include "analysis/net/plain.h"
#include "analysis/net/word.h"

enum { ENTRY_BYTES = 256, ENTRY_WORK = 120, PART_WORK = 25 };

// Sums stay below this. In the range of a chain of terms it stands for "unbounded".
static const WideTokens HUGE_SUM = (WideTokens)1 << 126;

typedef enum { FORMULA_SUM, FORMULA_WORD, FORMULA_NO_MATCH, FORMULA_ALL, FORMULA_ANY } FormulaKind;

// It has no padding, as its bytes are its key.
struct Formula {
    WideTokens constant; // SUM: the terms are at most this. WORD: the word
    const QueueArc *arc; // NO_MATCH
    uint64_t wanted;     // WORD
    uint32_t kind, level;
    uint32_t head, tail; // ALL and ANY: a part and the others. SUM: the first term, in `head`
};

typedef struct {
    Tokens weight;
    uint32_t place;
    uint32_t next; // term 0 ends every chain
} TermKey;

struct Term {
    TermKey key;
    uint32_t level;
    WideTokens least, most; // of the sum from here on
};

Conditions conditions_start(Levels *levels, const Tokens *bounds) {
    Conditions conditions = {.levels = levels, .bounds = bounds};
    vec_push(&conditions.formulas, (Formula){0});
    vec_push(&conditions.formulas, (Formula){0});
    vec_push(&conditions.terms, (Term){0});
    return conditions;
}

void conditions_free(Conditions *conditions) {
    vec_free(&conditions->formulas);
    vec_free(&conditions->terms);
    vec_free(&conditions->parts);
    map_free(&conditions->formula_numbers);
    map_free(&conditions->term_numbers);
}

uint32_t condition_level(const Conditions *conditions, Condition condition) {
    return conditions->formulas.items[condition].level;
}

static Condition intern_formula(Conditions *conditions, Formula formula) {
    const Condition fresh = (Condition)conditions->formulas.count;
    const Condition found =
        map_intern_bytes(&conditions->formula_numbers, &formula, sizeof formula, fresh);
    if (found == fresh) {
        vec_push(&conditions->formulas, formula);
        forest_claim(conditions->levels->forest, ENTRY_BYTES);
    }
    conditions->levels->forest->budget->work += ENTRY_WORK;
    return found;
}

static WideTokens clamp_sum(WideTokens sum) {
    return sum > HUGE_SUM ? HUGE_SUM : sum < -HUGE_SUM ? -HUGE_SUM : sum;
}

static uint32_t intern_term(Conditions *conditions, TermKey key) {
    const uint32_t fresh = (uint32_t)conditions->terms.count;
    const uint32_t found = map_intern_bytes(&conditions->term_numbers, &key, sizeof key, fresh);
    if (found == fresh) {
        const Term next = conditions->terms.items[key.next];
        ASSERT(next.level <= conditions->levels->level_of[key.place]);
        const Tokens bound = conditions->bounds[key.place];
        const WideTokens extreme =
            (WideTokens)key.weight * (bound == NO_BOUND ? TOKENS_MAX : bound);
        vec_push(&conditions->terms, (Term){key, conditions->levels->level_of[key.place],
                                            clamp_sum(next.least + (extreme < 0 ? extreme : 0)),
                                            clamp_sum(next.most + (extreme > 0 ? extreme : 0))});
        forest_claim(conditions->levels->forest, ENTRY_BYTES);
    }
    conditions->levels->forest->budget->work += ENTRY_WORK;
    return found;
}

static WideTokens take_from(Conditions *conditions, WideTokens most, Tokens weight, Tokens tokens) {
    most -= (WideTokens)weight * tokens;
    if (most >= HUGE_SUM || most <= -HUGE_SUM) {
        budget_stop(conditions->levels->forest->budget, STOP_OVERFLOW);
        return 0;
    }
    return most;
}

static Condition sum_at_most(Conditions *conditions, uint32_t first, WideTokens most) {
    const Term *term = &conditions->terms.items[first];
    if (term->most <= most || term->least > most) {
        return term->most <= most;
    }
    return intern_formula(
        conditions,
        (Formula){.kind = FORMULA_SUM, .level = term->level, .head = first, .constant = most});
}

// Sorts the top of the stack by rising level.
static void sort_parts(Conditions *conditions, size_t list) {
    const size_t count = conditions->parts.count - list;
    if (count > 1) {
        sort_items(conditions->parts.items + list, count, sizeof(uint64_t), compare_uint64);
    }
    conditions->levels->forest->budget->work += PART_WORK * count;
}

Condition condition_at_most(Conditions *conditions, Arcs terms, Tokens most, bool wanted) {
    const Levels *levels = conditions->levels;
    const Tokens sign = wanted ? 1 : -1;
    WideTokens rest = wanted ? most : -(WideTokens)most - 1;
    const size_t list = condition_open(conditions);
    for (uint32_t i = 0; i < terms.count; i++) {
        const Arc term = terms.items[i];
        if (levels->level_of[term.place]) {
            vec_push(&conditions->parts, (uint64_t)levels->level_of[term.place] << 32 | i);
        } else {
            const Tokens tokens = levels->encoding->net->initial[term.place];
            rest = take_from(conditions, rest, sign * term.weight, tokens);
        }
    }
    sort_parts(conditions, list);
    uint32_t first = 0;
    for (size_t i = list; i < conditions->parts.count; i++) {
        const Arc term = terms.items[(uint32_t)conditions->parts.items[i]];
        first = intern_term(conditions, (TermKey){sign * term.weight, term.place, first});
    }
    conditions->parts.count = list;
    return sum_at_most(conditions, first, rest);
}

Condition condition_limit(Conditions *conditions, TokenLimit limit, bool wanted) {
    SCOPED(memory) Arc *terms = memory_new(limit.count, sizeof *terms);
    return condition_at_most(conditions, limit_terms(limit, terms), limit.most, wanted);
}

Condition condition_tokens(Conditions *conditions, Arc need, bool wanted) {
    const Arc term = {need.place, 1};
    return condition_at_most(conditions, (Arcs){&term, 1}, need.weight - 1, !wanted);
}

// That the queue does not offer what the arc matches.
static Condition condition_no_match(Conditions *conditions, const QueueArc *arc) {
    const Levels *levels = conditions->levels;
    const uint32_t level = levels->level_of[levels->encoding->net->place_count + arc->queue];
    if (!arc->match_length) {
        return CONDITION_FALSE;
    }
    return intern_formula(conditions,
                          (Formula){.kind = FORMULA_NO_MATCH, .level = level, .arc = arc});
}

size_t condition_open(const Conditions *conditions) {
    return conditions->parts.count;
}

static uint64_t rank_of(const Conditions *conditions, Condition part) {
    return (uint64_t)condition_level(conditions, part) << 32 | part;
}

void condition_add(Conditions *conditions, Condition part) {
    vec_push(&conditions->parts, rank_of(conditions, part));
}

// The constant that a list of this kind ignores. The other one decides the list.
static Condition neutral_of(FormulaKind kind) {
    return kind == FORMULA_ALL ? CONDITION_TRUE : CONDITION_FALSE;
}

static Condition first_part(const Conditions *conditions, FormulaKind kind, Condition chain) {
    const Formula *formula = &conditions->formulas.items[chain];
    return formula->kind == kind ? formula->head : chain;
}

static Condition other_parts(const Conditions *conditions, FormulaKind kind, Condition chain) {
    const Formula *formula = &conditions->formulas.items[chain];
    return formula->kind == kind ? formula->tail : neutral_of(kind);
}

static Condition prepend(Conditions *conditions, FormulaKind kind, Condition part,
                         Condition chain) {
    const Formula link = {
        .kind = kind, .level = condition_level(conditions, part), .head = part, .tail = chain};
    return chain == neutral_of(kind) ? part : intern_formula(conditions, link);
}

static CacheKey merge_key(FormulaKind kind, uint64_t pair) {
    return (CacheKey){kind == FORMULA_ALL ? OPERATION_ALL : OPERATION_ANY, (Condition)(pair >> 32),
                      (Condition)pair};
}

// A part that belongs far down makes all the cells above it anew. But chains share their tails, so
// each pair of tails is remembered. They wait on the stack, as a chain may be very long.
static Condition merge_chains(Conditions *conditions, FormulaKind kind, Condition one,
                              Condition other) {
    Forest *forest = conditions->levels->forest;
    const Condition neutral = neutral_of(kind);
    const size_t stack = condition_open(conditions);
    Condition merged = NO_INDEX;
    while (one != neutral && other != neutral && one != other) {
        const uint64_t pair = (uint64_t)one << 32 | other;
        if ((merged = cache_find(forest, merge_key(kind, pair))) != NO_INDEX) {
            break;
        }
        const uint64_t left = rank_of(conditions, first_part(conditions, kind, one));
        const uint64_t right = rank_of(conditions, first_part(conditions, kind, other));
        vec_push(&conditions->parts, pair);
        vec_push(&conditions->parts, MAX(left, right));
        one = left >= right ? other_parts(conditions, kind, one) : one;
        other = right >= left ? other_parts(conditions, kind, other) : other;
    }
    merged = merged != NO_INDEX ? merged : one == neutral ? other : one;
    while (conditions->parts.count > stack) {
        merged = prepend(conditions, kind, (Condition)vec_pop(&conditions->parts), merged);
        cache_put(forest, merge_key(kind, vec_pop(&conditions->parts)), merged);
    }
    return merged;
}

// Joins the open list to a finished chain.
static Condition close_onto(Conditions *conditions, FormulaKind kind, size_t list,
                            Condition chain) {
    const Condition neutral = neutral_of(kind);
    uint64_t lowest = UINT64_MAX;
    for (size_t i = list; i < conditions->parts.count; i++) {
        const Condition part = (Condition)conditions->parts.items[i];
        if (part == !neutral) {
            conditions->parts.count = list;
            return part;
        }
        if (conditions->formulas.items[part].kind == kind) {
            condition_add(conditions, other_parts(conditions, kind, part));
            conditions->parts.items[i] = rank_of(conditions, first_part(conditions, kind, part));
        }
        if (part != neutral && conditions->parts.items[i] < lowest) {
            lowest = conditions->parts.items[i];
        }
    }
    const bool goes_in_front = rank_of(conditions, first_part(conditions, kind, chain)) < lowest;
    sort_parts(conditions, list);
    Condition joined = goes_in_front ? chain : neutral;
    Condition previous = neutral;
    for (size_t i = list; i < conditions->parts.count; i++) {
        const Condition part = (Condition)conditions->parts.items[i];
        joined = part == previous ? joined : prepend(conditions, kind, part, joined);
        previous = part;
    }
    conditions->parts.count = list;
    return goes_in_front ? joined : merge_chains(conditions, kind, chain, joined);
}

Condition condition_close_all(Conditions *conditions, size_t list) {
    return close_onto(conditions, FORMULA_ALL, list, CONDITION_TRUE);
}

Condition condition_close_any(Conditions *conditions, size_t list) {
    return close_onto(conditions, FORMULA_ANY, list, CONDITION_FALSE);
}

Condition condition_of_predicate(Conditions *conditions, const Predicate *predicate, bool wanted) {
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        return condition_at_most(conditions, predicate->terms, predicate->constant, wanted);
    case PREDICATE_WORD:
        return intern_formula(conditions,
                              (Formula){.kind = FORMULA_WORD,
                                        .level = conditions->levels->level_of[predicate->cell],
                                        .constant = predicate->constant,
                                        .wanted = wanted});
    case PREDICATE_NOT:
        return condition_of_predicate(conditions, predicate->parts[0], !wanted);
    case PREDICATE_ALL:
    case PREDICATE_ANY:
        break;
    }
    const size_t list = condition_open(conditions);
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        condition_add(conditions, condition_of_predicate(conditions, predicate->parts[i], wanted));
    }
    return (predicate->kind == PREDICATE_ALL) == wanted ? condition_close_all(conditions, list)
                                                        : condition_close_any(conditions, list);
}

Condition condition_disabled(Conditions *conditions, const Binding *binding, Arcs given) {
    const PlainArcs *plain = binding->plain;
    const size_t list = condition_open(conditions);
    for (uint32_t i = 0; i < plain->pre.count; i++) {
        const Arc need = plain->pre.items[i];
        if (arcs_weight(given, need.place) < need.weight) {
            condition_add(conditions, condition_tokens(conditions, need, false));
        }
    }
    for (uint32_t i = 0; i < plain->limit_count; i++) {
        condition_add(conditions, condition_limit(conditions, plain->limits[i], false));
    }
    for (uint32_t i = 0; i < plain->queue_arc_count; i++) {
        condition_add(conditions, condition_no_match(conditions, &plain->queue_arcs[i]));
    }
    return condition_close_any(conditions, list);
}

static Condition sum_given(Conditions *conditions, const Formula *sum, uint32_t code) {
    Arc room[MOST_MARKED];
    const Arcs tokens = level_tokens(conditions->levels, sum->level, code, room);
    WideTokens most = sum->constant;
    uint32_t next = sum->head;
    while (conditions->terms.items[next].level == sum->level) {
        const TermKey term = conditions->terms.items[next].key;
        most = take_from(conditions, most, term.weight, arcs_weight(tokens, term.place));
        next = term.next;
        conditions->levels->forest->budget->work += PART_WORK;
    }
    return sum_at_most(conditions, next, most);
}

static Condition list_given(Conditions *conditions, Condition chain, uint32_t code) {
    const FormulaKind kind = conditions->formulas.items[chain].kind;
    const uint32_t level = condition_level(conditions, chain);
    const size_t list = condition_open(conditions);
    while (condition_level(conditions, chain) == level) {
        const Condition part = first_part(conditions, kind, chain);
        condition_add(conditions, condition_given(conditions, part, code));
        chain = other_parts(conditions, kind, chain);
    }
    return close_onto(conditions, kind, list, chain);
}

static Condition work_out(Conditions *conditions, Condition condition, uint32_t code) {
    const Formula formula = conditions->formulas.items[condition];
    const Tokens value = level_value(conditions->levels, formula.level, code);
    if (conditions->levels->at[formula.level].variable->kind == VARIABLE_WORD) {
        conditions->levels->forest->budget->work += word_work(value);
    }
    switch ((FormulaKind)formula.kind) {
    case FORMULA_SUM:
        return sum_given(conditions, &formula, code);
    case FORMULA_WORD:
        return (value == formula.constant) == formula.wanted;
    case FORMULA_NO_MATCH: {
        const Queue *queue = &conditions->levels->encoding->net->queues[formula.arc->queue];
        return word_apply(queue, formula.arc, value) == WORD_NO_MATCH;
    }
    case FORMULA_ALL:
    case FORMULA_ANY:
        return list_given(conditions, condition, code);
    }
    UNREACHABLE();
}

Condition condition_given(Conditions *conditions, Condition condition, uint32_t code) {
    Forest *forest = conditions->levels->forest;
    const CacheKey key = {OPERATION_CONDITION, condition, code};
    const Condition known = cache_find(forest, key);
    if (known != NO_INDEX) {
        return known;
    }
    forest->budget->work += PART_WORK;
    return cache_put(forest, key, work_out(conditions, condition, code));
}
