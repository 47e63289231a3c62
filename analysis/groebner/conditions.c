// Decides whether a class meets a condition. The condition is split into cases, each a conjunction
// of lower bounds on weighted sums. Bounds on single places make a monomial to cover. Any other sum
// is first maximised and, if that settles nothing, gets a variable that keeps count of it.
#include "analysis/groebner/classes.h"
#include "analysis/groebner/members.h"

enum { MOST_CASES = 1024, MOST_MAXIMISED = 4, MOST_COUNTERS = 64, MANY_TOKENS = 4 };

// terms >= least
typedef struct {
    Arcs terms;
    Tokens least;
} Demand;

// A conjunction, as a list that shares its end with others. NULL is true.
typedef struct Case {
    Demand demand;
    const struct Case *rest;
} Case;

typedef VEC(const Case *) CaseVec;

typedef struct {
    Classes *classes;
    const Predicate *condition;
    Witness *witness;
    VEC(Demand) sums; // the demands of one case that are not part of `wanted`
    Monomial wanted;
    Arena arena;
} Solver;

static bool may_hold(const Predicate *predicate, bool negated, const Tokens *counts) {
    if (predicate->kind == PREDICATE_WORD) {
        return true;
    }
    if (predicate->kind == PREDICATE_AT_MOST) {
        return predicate_holds(predicate, counts) != negated;
    }
    if (predicate->kind == PREDICATE_NOT) {
        return may_hold(predicate->parts[0], !negated, counts);
    }
    const bool decisive = (predicate->kind == PREDICATE_ANY) != negated;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        if (may_hold(predicate->parts[i], negated, counts) == decisive) {
            return decisive;
        }
    }
    return !decisive;
}

// Whether the sum is large enough exactly when one of its places has a token.
static bool any_token_suffices(Demand demand) {
    bool suffices = demand.least > 0 && demand.terms.count > 1;
    for (uint32_t i = 0; i < demand.terms.count; i++) {
        suffices &= demand.terms.items[i].weight >= demand.least;
    }
    return suffices;
}

static bool add_comparison(Solver *solver, const Predicate *comparison, bool negated,
                           CaseVec *cases) {
    Arc *terms =
        arena_copy(&solver->arena, comparison->terms.items, comparison->terms.count, sizeof(Arc));
    for (uint32_t i = 0; i < comparison->terms.count; i++) {
        terms[i].weight *= negated ? 1 : -1;
    }
    const Demand demand = {{terms, comparison->terms.count},
                           negated ? comparison->constant + 1 : -comparison->constant};
    const bool splits =
        any_token_suffices(demand) && cases->count * demand.terms.count <= MOST_CASES;
    const size_t count = cases->count;
    for (size_t c = 0; c < count; c++) {
        const Case *rest = cases->items[c];
        for (uint32_t i = 0; i < (splits ? demand.terms.count : 1); i++) {
            Case *more = arena_new(&solver->arena, Case, 1);
            *more = (Case){splits ? (Demand){{&terms[i], 1}, demand.least} : demand, rest};
            if (i) {
                vec_push(cases, more);
            } else {
                cases->items[c] = more;
            }
        }
    }
    return budget_spend(solver->classes->ideal->budget, 30 * (cases->count + demand.terms.count));
}

// Replaces the cases by their conjunctions with the predicate. False if they become too many.
static bool conjoin(Solver *solver, const Predicate *predicate, bool negated, CaseVec *cases) {
    if (predicate->kind == PREDICATE_WORD) {
        return true;
    }
    if (predicate->kind == PREDICATE_AT_MOST) {
        return add_comparison(solver, predicate, negated, cases);
    }
    if (predicate->kind == PREDICATE_NOT) {
        return conjoin(solver, predicate->parts[0], !negated, cases);
    }
    bool fits = true;
    if ((predicate->kind == PREDICATE_ALL) != negated) {
        for (uint32_t i = 0; i < predicate->part_count && fits; i++) {
            fits = conjoin(solver, predicate->parts[i], negated, cases);
        }
        return fits;
    }
    CaseVec all = {0};
    for (uint32_t i = 0; i < predicate->part_count && fits; i++) {
        CaseVec some = {0};
        for (size_t c = 0; c < cases->count; c++) {
            vec_push(&some, cases->items[c]);
        }
        fits = conjoin(solver, predicate->parts[i], negated, &some) &&
               all.count + some.count <= MOST_CASES;
        for (size_t c = 0; c < some.count; c++) {
            vec_push(&all, some.items[c]);
        }
        vec_free(&some);
    }
    vec_free(cases);
    *cases = all;
    return fits;
}

static bool witness_holds(Solver *solver) {
    tally_set(&solver->classes->context, solver->witness->marking);
    budget_spend(solver->classes->ideal->budget,
                 4 * (predicate_size(solver->condition) + solver->witness->marking.count));
    return may_hold(solver->condition, false, solver->classes->context.exponents);
}

static Truth try_greatest(Solver *solver, Demand demand) {
    WideTokens greatest = 0;
    if (!classes_maximise(solver->classes, demand.terms, solver->witness, &greatest)) {
        return TRUTH_UNKNOWN;
    }
    if (greatest < demand.least) {
        return TRUTH_NO;
    }
    return witness_holds(solver) ? TRUTH_YES : TRUTH_UNKNOWN;
}

// A counter holds its sum plus an offset that keeps it from going negative. NO_BOUND if none does.
static Tokens find_offset(const Region *region, Demand demand) {
    WideTokens offset = 0;
    for (uint32_t i = 0; i < demand.terms.count && offset <= TOKENS_MAX; i++) {
        const Arc term = demand.terms.items[i];
        if (term.weight > INT32_MAX ||
            (term.weight < 0 && region->bounds[term.place] == NO_BOUND)) {
            return NO_BOUND;
        }
        offset -= term.weight < 0 ? (WideTokens)term.weight * region->bounds[term.place] : 0;
    }
    return offset <= TOKENS_MAX && offset + demand.least <= TOKENS_MAX ? (Tokens)offset : NO_BOUND;
}

// Counter i is variable first + i, and keeps count of sums[i].
typedef struct {
    uint32_t first, count;
    Demand sums[MOST_COUNTERS];
    Tokens offsets[MOST_COUNTERS];
} Counters;

// Copies the monomial with each counter at its sum in the classes' `context`, plus its offset or
// not. Where that is negative, the counter is left out.
static Monomial with_counters(Solver *solver, const Counters *counters, Monomial monomial,
                              bool offset) {
    Arc *factors = arena_new(&solver->arena, Arc, (size_t)monomial.count + counters->count);
    uint32_t count = 0;
    for (; count < monomial.count; count++) {
        factors[count] = monomial.items[count];
    }
    for (uint32_t i = 0; i < counters->count; i++) {
        const WideTokens value =
            arcs_evaluate(counters->sums[i].terms, solver->classes->context.exponents) +
            (offset ? counters->offsets[i] : 0);
        if (value > TOKENS_MAX) {
            budget_stop(solver->classes->ideal->budget, STOP_OVERFLOW);
        } else if (value > 0) {
            factors[count++] = (Arc){counters->first + i, (Tokens)value};
        }
        budget_spend(solver->classes->ideal->budget,
                     10 + 2 * (uint64_t)counters->sums[i].terms.count);
    }
    return (Monomial){factors, count};
}

static Monomial counted_side(Solver *solver, const Counters *counters, Monomial side,
                             Monomial other_side) {
    tally_set(&solver->classes->context, side);
    tally_multiply(&solver->classes->context, other_side, -1);
    return with_counters(solver, counters, side, false);
}

// A counter of a sum with only negative weights makes a semiflow with them.
static Region counted_region(Solver *solver, const Counters *counters) {
    const Region *region = solver->classes->ideal->region;
    Tokens *bounds = arena_new(&solver->arena, Tokens, (size_t)counters->first + counters->count);
    Invariant *semiflows =
        arena_new(&solver->arena, Invariant, (size_t)region->semiflow_count + counters->count);
    uint32_t count = 0;
    for (; count < region->semiflow_count; count++) {
        semiflows[count] = region->semiflows[count];
    }
    for (uint32_t v = 0; v < counters->first + counters->count; v++) {
        bounds[v] = v < counters->first ? region->bounds[v] : NO_BOUND;
    }
    for (uint32_t c = 0; c < counters->count; c++) {
        const Arcs sum = counters->sums[c].terms;
        Arc *terms = arena_new(&solver->arena, Arc, (size_t)sum.count + 1);
        bool positive = true;
        for (uint32_t i = 0; i < sum.count; i++) {
            terms[i] = (Arc){sum.items[i].place, -sum.items[i].weight};
            positive &= terms[i].weight > 0;
        }
        terms[sum.count] = (Arc){counters->first + c, 1};
        semiflows[count] = (Invariant){{terms, sum.count + 1}, counters->offsets[c], true};
        count += positive;
    }
    return region_new(&solver->arena, bounds, counters->first + counters->count, semiflows, count);
}

// Counters weigh nothing and rank lowest, so that normal forms have as much in them as they can.
static TermOrder counted_order(Solver *solver, const Counters *counters) {
    const TermOrder plain = solver->classes->ideal->order;
    uint32_t *ranks = arena_new(&solver->arena, uint32_t, counters->first + counters->count);
    Tokens *weights = arena_new(&solver->arena, Tokens, counters->first + counters->count);
    for (uint32_t v = 0; v < counters->first; v++) {
        ranks[v] = counters->count + plain.ranks[v];
        weights[v] = plain.weights[v];
    }
    for (uint32_t c = 0; c < counters->count; c++) {
        ranks[counters->first + c] = c;
    }
    return (TermOrder){plain.kind, ranks, weights, 0};
}

static Truth cover_counted(Solver *solver, const Counters *counters, Ideal *counted) {
    const Classes *plain = solver->classes;
    Monomial *forms = arena_new(&solver->arena, Monomial, plain->count);
    for (uint32_t c = 0; c < plain->count; c++) {
        tally_set(&solver->classes->context, plain->forms[c]);
        const Monomial form = with_counters(solver, counters, plain->forms[c], true);
        forms[c] = monomial_copy(&solver->arena, ideal_normal_form(counted, form));
    }
    tally_set(&counted->right, solver->wanted);
    for (uint32_t c = 0; c < counters->count; c++) {
        const Arc least = {counters->first + c, counters->offsets[c] + counters->sums[c].least};
        tally_raise(&counted->right, (Monomial){&least, 1});
    }
    Classes classes = classes_new(counted, forms, plain->count);
    const Truth covered = classes_cover(&classes, tally_read(&counted->right), solver->witness);
    if (covered == TRUTH_YES) {
        const Monomial marking = monomial_below(solver->witness->marking, counters->first);
        solver->witness->marking = monomial_copy(&solver->classes->arena, marking);
    }
    classes_free(&classes);
    return covered;
}

// A sum that can have no counter is left out, so a witness may not meet it.
static Truth try_counters(Solver *solver) {
    const Ideal *plain = solver->classes->ideal;
    Counters counters = {.first = plain->variable_count};
    for (size_t i = 0; i < solver->sums.count && counters.count < MOST_COUNTERS; i++) {
        counters.sums[counters.count] = solver->sums.items[i];
        counters.offsets[counters.count] = find_offset(plain->region, solver->sums.items[i]);
        counters.count += counters.offsets[counters.count] != NO_BOUND;
    }
    if (!counters.count) {
        return TRUTH_UNKNOWN;
    }
    Region region = counted_region(solver, &counters);
    Ideal counted =
        ideal_new(counters.first + counters.count, counted_order(solver, &counters), plain->budget);
    counted.region = &region;
    for (size_t r = 0; r < plain->rules.count && budget_spend(plain->budget, 2); r++) {
        const Rule *rule = &plain->rules.items[r];
        if (rule->active) {
            const Monomial lead = counted_side(solver, &counters, rule->lead, rule->tail);
            ideal_add(&counted, lead, counted_side(solver, &counters, rule->tail, rule->lead));
        }
    }
    const Truth covered =
        ideal_complete(&counted) ? cover_counted(solver, &counters, &counted) : TRUTH_UNKNOWN;
    ideal_free(&counted);
    return covered == TRUTH_YES && !witness_holds(solver) ? TRUTH_UNKNOWN : covered;
}

// Sets `wanted` and `sums`. False if the region rules the case out.
static bool sort_demands(Solver *solver, const Case *conjunction) {
    Classes *classes = solver->classes;
    tally_clear(&classes->wanted);
    solver->sums.count = 0;
    for (; conjunction; conjunction = conjunction->rest) {
        const Demand demand = conjunction->demand;
        const Arc first = demand.terms.count ? demand.terms.items[0] : (Arc){0};
        if (demand.terms.count == 1 && first.weight > 0 && demand.least <= TOKENS_MAX) {
            const Arc needed = {first.place, (demand.least + first.weight - 1) / first.weight};
            tally_raise(&classes->wanted, (Monomial){&needed, 1});
        } else {
            vec_push(&solver->sums, demand);
        }
        budget_spend(classes->ideal->budget, 30);
    }
    solver->wanted = monomial_copy(&solver->arena, tally_read(&classes->wanted));
    return region_admits(classes->ideal->region, &classes->wanted, classes->ideal->budget);
}

// Covering many tokens goes one token at a time, while maximising them does not.
static Truth try_large_demands(Solver *solver) {
    Truth met = TRUTH_UNKNOWN;
    ArcVec large = {0};
    Tokens total = 0;
    for (uint32_t i = 0; i < solver->wanted.count && large.count < MOST_MAXIMISED; i++) {
        const Arc factor = solver->wanted.items[i];
        if (factor.weight > MANY_TOKENS && met == TRUTH_UNKNOWN) {
            vec_push(&large, (Arc){factor.place, 1});
            total = total + factor.weight < TOKENS_MAX ? total + factor.weight : TOKENS_MAX;
            met = try_greatest(solver, (Demand){{&vec_last(&large), 1}, factor.weight});
        }
    }
    if (met == TRUTH_UNKNOWN && large.count > 1) {
        met = try_greatest(solver, (Demand){{large.items, (uint32_t)large.count}, total});
    }
    vec_free(&large);
    return met;
}

static Truth solve_case(Solver *solver, const Case *conjunction) {
    if (!sort_demands(solver, conjunction)) {
        return TRUTH_NO;
    }
    Truth met = try_large_demands(solver);
    if (met != TRUTH_UNKNOWN) {
        return met;
    }
    met = classes_cover(solver->classes, solver->wanted, solver->witness);
    if (met != TRUTH_YES || witness_holds(solver)) {
        return met;
    }
    met = TRUTH_UNKNOWN;
    for (size_t i = 0; i < solver->sums.count && i < MOST_MAXIMISED && met == TRUTH_UNKNOWN; i++) {
        met = try_greatest(solver, solver->sums.items[i]);
    }
    return met == TRUTH_UNKNOWN ? try_counters(solver) : met;
}

Truth classes_satisfy(Classes *classes, const Predicate *condition, Witness *witness) {
    const Budget *budget = classes->ideal->budget;
    Solver solver = {.classes = classes, .condition = condition, .witness = witness};
    CaseVec cases = {0};
    vec_push(&cases, NULL);
    const bool split = conjoin(&solver, condition, false, &cases);
    Truth met = split ? TRUTH_NO : TRUTH_UNKNOWN;
    for (size_t c = 0; split && c < cases.count && met != TRUTH_YES && !budget->stop; c++) {
        const Truth case_met = solve_case(&solver, cases.items[c]);
        met = case_met == TRUTH_NO ? met : case_met;
    }
    vec_free(&cases);
    vec_free(&solver.sums);
    arena_free(&solver.arena);
    return budget->stop == STOP_NONE ? met : TRUTH_UNKNOWN;
}

Truth classes_search(Classes *classes, const Predicate *condition, Witness *witness) {
    Budget *budget = classes->ideal->budget;
    const uint64_t test_work = 4 * predicate_size(condition);
    Members members;
    members_start(&members, classes->ideal, classes->forms, classes->count, false);
    Truth met = TRUTH_NO;
    Monomial member;
    while (met == TRUTH_NO && members_next(&members, &member) && budget_spend(budget, test_work)) {
        if (may_hold(condition, false, members.current.exponents)) {
            *witness =
                (Witness){classes_find(classes, member), monomial_copy(&classes->arena, member)};
            met = witness->class_index == NO_INDEX ? TRUTH_UNKNOWN : TRUTH_YES;
        } else if (members.seen.members.count > CLASSES_MOST_LISTED) {
            met = TRUTH_UNKNOWN;
        }
    }
    members_free(&members);
    return budget->stop == STOP_NONE ? met : TRUTH_UNKNOWN;
}
