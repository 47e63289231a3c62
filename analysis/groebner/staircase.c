#include "analysis/groebner/staircase.h"

enum { MOST_ROUNDS = 6 }; // narrowing a box can creep by one token a round, so it is cut short

typedef struct {
    Tokens low, high;
} Range;

typedef struct {
    uint32_t variable;
    Range before;
} Change;

// The half of a box that is still to be tried.
typedef struct {
    size_t change_count;
    uint32_t variable;
    Range range;
} Branch;

typedef struct {
    const Monotone *system;
    Budget *budget;
    VEC(Invariant) flows; // with the totals that a context has
    MonomialVec leads;
    Range *box;
    VEC(Change) changes;
    VEC(Branch) branches;
    Monomial loosest; // a lead that may yet divide, with the fewest factors in doubt
    bool empty;
} Staircase;

static void confine(Staircase *stairs, uint32_t variable, WideTokens low, WideTokens high) {
    Range *range = &stairs->box[variable];
    low = low > range->low ? low : range->low;
    high = high < range->high ? high : range->high;
    if (low > high) {
        stairs->empty = true;
    } else if (low != range->low || high != range->high) {
        vec_push(&stairs->changes, (Change){variable, *range});
        *range = (Range){(Tokens)low, (Tokens)high};
    }
}

static WideTokens quotient_of(WideTokens slack, Tokens size) {
    return size == 1 ? slack : slack / size;
}

static void apply_flow(Staircase *stairs, const Invariant *flow) {
    WideTokens above = flow->total; // how far the sum must rise from its least value
    WideTokens below = -above;      // and fall from its greatest
    for (uint32_t i = 0; i < flow->terms.count; i++) {
        const Arc term = flow->terms.items[i];
        const Range range = stairs->box[term.place];
        above -= (WideTokens)term.weight * (term.weight > 0 ? range.low : range.high);
        below += (WideTokens)term.weight * (term.weight > 0 ? range.high : range.low);
    }
    stairs->empty |= above < 0 || below < 0;
    for (uint32_t i = 0; i < flow->terms.count && !stairs->empty; i++) {
        const Arc term = flow->terms.items[i];
        const Range range = stairs->box[term.place];
        const Tokens size = term.weight > 0 ? term.weight : -term.weight;
        if (range.low < range.high) {
            confine(stairs, term.place,
                    range.high - quotient_of(term.weight > 0 ? below : above, size),
                    range.low + quotient_of(term.weight > 0 ? above : below, size));
        }
    }
    budget_spend(stairs->budget, 15 + 6 * (uint64_t)flow->terms.count);
}

// The number of its factors that may or may not divide, or NO_INDEX if one of them cannot.
static uint32_t count_doubts(const Staircase *stairs, Monomial lead, Arc *doubtful) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < lead.count; i++) {
        const Range range = stairs->box[lead.items[i].place];
        if (range.high < lead.items[i].weight) {
            return NO_INDEX;
        }
        if (range.low < lead.items[i].weight) {
            *doubtful = lead.items[i];
            count++;
        }
    }
    return count;
}

static void apply_leads(Staircase *stairs) {
    uint32_t fewest = NO_INDEX;
    stairs->loosest = (Monomial){0};
    for (size_t i = 0; i < stairs->leads.count && !stairs->empty; i++) {
        Arc doubtful = {0};
        const uint32_t doubts = count_doubts(stairs, stairs->leads.items[i], &doubtful);
        if (doubts == 0) {
            stairs->empty = true;
        } else if (doubts == 1) {
            confine(stairs, doubtful.place, 0, doubtful.weight - 1);
        } else if (doubts < fewest) {
            fewest = doubts;
            stairs->loosest = stairs->leads.items[i];
        }
    }
    budget_spend(stairs->budget, 6 * stairs->leads.count);
}

static void narrow_box(Staircase *stairs) {
    size_t seen = SIZE_MAX;
    for (int round = 0; round < MOST_ROUNDS && !stairs->empty && seen != stairs->changes.count;
         round++) {
        seen = stairs->changes.count;
        for (size_t f = 0; f < stairs->flows.count && !stairs->empty; f++) {
            apply_flow(stairs, &stairs->flows.items[f]);
        }
        apply_leads(stairs);
    }
}

// The variable and the least exponent of the upper half. No variable if the box is one point.
static Arc choose_split(const Staircase *stairs) {
    Arc split = {NO_INDEX, 0};
    if (stairs->loosest.count) {
        count_doubts(stairs, stairs->loosest, &split);
    }
    Tokens widest = 0;
    for (uint32_t v = 0; (widest || split.place == NO_INDEX) && v < stairs->system->variable_count;
         v++) {
        const Range range = stairs->box[v];
        if (range.high - range.low > widest) {
            widest = range.high - range.low;
            split = (Arc){v, range.low + widest / 2 + 1};
        }
    }
    return split;
}

static bool backtrack(Staircase *stairs) {
    if (!stairs->branches.count) {
        return false;
    }
    const Branch branch = vec_pop(&stairs->branches);
    while (stairs->changes.count > branch.change_count) {
        const Change change = vec_pop(&stairs->changes);
        stairs->box[change.variable] = change.before;
    }
    stairs->empty = false;
    confine(stairs, branch.variable, branch.range.low, branch.range.high);
    return true;
}

static bool walk(Staircase *stairs, uint64_t deadline, ContextVisitor *visit, void *visitor) {
    const uint32_t variables = stairs->system->variable_count;
    ArcVec point = {0};
    bool going = true;
    bool finished = false;
    while (going && !finished && budget_spend(stairs->budget, 30 + 2 * (uint64_t)variables) &&
           stairs->budget->work < deadline) {
        narrow_box(stairs);
        const Arc split = stairs->empty ? (Arc){NO_INDEX, 0} : choose_split(stairs);
        if (split.place != NO_INDEX) {
            const Range lower = {0, split.weight - 1};
            vec_push(&stairs->branches, (Branch){stairs->changes.count, split.place, lower});
            confine(stairs, split.place, split.weight, TOKENS_MAX);
            continue;
        }
        point.count = 0;
        for (uint32_t v = 0; v < variables && !stairs->empty; v++) {
            if (stairs->box[v].low) {
                vec_push(&point, (Arc){v, stairs->box[v].low});
            }
        }
        going = stairs->empty || visit(visitor, (Monomial){point.items, (uint32_t)point.count});
        finished = going && !backtrack(stairs);
    }
    vec_free(&point);
    return finished;
}

// Only with small weights is every sum sure to fit in WideTokens.
static void add_flow(Staircase *stairs, Invariant flow, Monomial pre) {
    WideTokens total = flow.total;
    for (uint32_t i = 0; i < flow.terms.count; i++) {
        const Arc term = flow.terms.items[i];
        if (term.weight > INT32_MAX || term.weight < -INT32_MAX) {
            return;
        }
        total -= (WideTokens)term.weight * arcs_weight(pre, term.place);
    }
    if (total >= -TOKENS_MAX && total <= TOKENS_MAX) {
        flow.total = (Tokens)total;
        vec_push(&stairs->flows, flow);
    }
    budget_spend(stairs->budget, 8 * (uint64_t)flow.terms.count);
}

bool staircase_list(const Monotone *system, Ideal *ideal, const Move *move, uint64_t work,
                    ContextVisitor *visit, void *visitor) {
    Arena arena = {0};
    Staircase stairs = {.system = system,
                        .budget = ideal->budget,
                        .box = arena_new(&arena, Range, system->variable_count)};
    for (uint32_t v = 0; v < system->variable_count; v++) {
        stairs.box[v].high = system->reachable.bounds[v] - arcs_weight(move->pre, v);
        stairs.empty |= stairs.box[v].high < 0;
    }
    for (uint32_t f = 0; f < system->flow_count; f++) {
        add_flow(&stairs, system->flows[f], move->pre);
    }
    for (size_t r = 0; r < ideal->rules.count; r++) {
        if (ideal->rules.items[r].active) {
            vec_push(&stairs.leads, ideal->rules.items[r].lead);
        }
    }
    budget_spend(ideal->budget, 4 * (ideal->rules.count + system->variable_count));
    const bool finished = walk(&stairs, ideal->budget->work + work, visit, visitor);
    vec_free(&stairs.flows);
    vec_free(&stairs.leads);
    vec_free(&stairs.changes);
    vec_free(&stairs.branches);
    arena_free(&arena);
    return finished;
}
