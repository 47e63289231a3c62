// Conditions become predicates and numbers become cases, and each may stand inside the other.
#include "compiler/unfold/cases.h"

static const Predicate *truth_of(Lineariser work, const Expression *expression);
static bool cases_of(Lineariser work, const Expression *expression, CaseVec *cases);

// Pays for each part of the tree, and so stops in time where sharing hides its size.
static bool measure(Evaluator *evaluator, Span span, const Predicate *predicate, uint64_t *size) {
    *size += 1 + predicate->terms.count;
    bool sound = evaluator_spend(evaluator, span, 1 + (uint64_t)predicate->terms.count);
    for (uint32_t i = 0; i < predicate->part_count && sound; i++) {
        sound = measure(evaluator, span, predicate->parts[i], size);
    }
    return sound;
}

static Lineariser assuming(Lineariser work, const Predicate *predicate, bool value) {
    const Premise premise = {predicate, value, work.premise};
    work.premise = arena_copy(work.scratch, &premise, 1, sizeof premise);
    return work;
}

// Also for a condition that stands as a number, which is like `test ? 1 : 0`.
static bool cases_of_choice(Lineariser work, const Expression *expression, CaseVec *cases) {
    const bool has_branches = expression->kind == EXPRESSION_CONDITIONAL;
    Region test = {truth_of(work, has_branches ? *expression->operands : expression), 0};
    if (!test.predicate || !measure(work.evaluator, expression->span, test.predicate, &test.size)) {
        return false;
    }
    for (int value = 1; value >= 0; value--) {
        const Region side = {value ? test.predicate : predicate_not(work.arena, test.predicate),
                             test.size};
        SCOPED(vec) CaseVec branch = {0};
        if (predicate_is_constant(side.predicate, false)) {
            continue;
        }
        if (!has_branches) {
            vec_push(&branch, (Case){region_everywhere(), {.constant = value}});
        } else if (!cases_of(assuming(work, test.predicate, value), expression->operands[2 - value],
                             &branch)) {
            return false;
        }
        for (size_t i = 0; i < branch.count; i++) {
            const Region both = region_meet(&work, side, branch.items[i].region);
            if (!predicate_is_constant(both.predicate, false)) {
                vec_push(cases, (Case){both, branch.items[i].value});
            }
        }
    }
    return true;
}

// By halves, which keeps both a long sum and the regions of a sum of conditions small.
static bool cases_of_operands(Lineariser work, const Expression *expression, uint32_t first,
                              uint32_t count, CaseVec *cases) {
    if (count == 1) {
        return cases_of(work, expression->operands[first], cases);
    }
    SCOPED(vec) CaseVec left = {0};
    SCOPED(vec) CaseVec right = {0};
    const uint32_t half = (count + 1) / 2;
    return cases_of_operands(work, expression, first, half, &left) &&
           cases_of_operands(work, expression, first + half, count - half, &right) &&
           cases_combine(&work, expression->kind, expression->span, &left, &right, cases);
}

static bool is_one_case(const Expression *expression) {
    return expression->kind == EXPRESSION_CELLS || expression->kind == EXPRESSION_NUMBER;
}

// Most sums are of places and numbers alone, and may be long.
static bool cases_of_sum(Lineariser work, const Expression *sum, CaseVec *cases) {
    SCOPED(vec) ArcVec terms = {0};
    WideTokens constant = 0;
    for (uint32_t i = 0; i < sum->operand_count; i++) {
        const Expression *operand = sum->operands[i];
        if (!is_one_case(operand)) {
            return cases_of_operands(work, sum, 0, sum->operand_count, cases);
        }
        constant += operand->number;
        if (!tokens_fit(constant)) {
            return sum->dependence.uses_marking
                       ? report_too_large(&work, sum->span)
                       : region_is_unreached(&work, region_everywhere(), sum->span,
                                             "the result overflows 64 bits");
        }
        if (operand->terms) {
            vec_append(&terms, operand->terms->items, operand->terms->count);
        }
    }
    return arcs_merge(work.evaluator, &terms, 0, sum->span) &&
           cases_add(&work, sum->span, region_everywhere(),
                     arcs_copy(work.scratch, arcs_of(&terms)), constant, cases);
}

static bool combine_with_number(Lineariser work, ExpressionKind kind, Span span,
                                const CaseVec *left, int64_t number, CaseVec *cases) {
    const CaseVec right = {&(Case){region_everywhere(), {.constant = number}}, 1, 1};
    return cases_combine(&work, kind, span, left, &right, cases);
}

static bool cases_of_negation(Lineariser work, const Expression *operand, Span span,
                              CaseVec *cases) {
    SCOPED(vec) CaseVec inner = {0};
    return cases_of(work, operand, &inner) &&
           combine_with_number(work, EXPRESSION_MULTIPLY, span, &inner, -1, cases);
}

static bool cases_of(Lineariser work, const Expression *expression, CaseVec *cases) {
    const ExpressionKind kind = expression->kind;
    const Span span = expression->span;
    if (is_one_case(expression)) {
        return cases_add(&work, span, region_everywhere(),
                         expression->terms ? *expression->terms : (Arcs){0}, expression->number,
                         cases);
    }
    if (kind == EXPRESSION_CONDITIONAL || expression_is_logical(expression)) {
        return cases_of_choice(work, expression, cases);
    }
    if (kind == EXPRESSION_NEGATE) {
        return cases_of_negation(work, *expression->operands, span, cases);
    }
    if (kind == EXPRESSION_COMPLEMENT) {
        SCOPED(vec) CaseVec negated = {0};
        return cases_of_negation(work, *expression->operands, span, &negated) &&
               combine_with_number(work, EXPRESSION_SUM, span, &negated, -1, cases);
    }
    return kind == EXPRESSION_SUM
               ? cases_of_sum(work, expression, cases)
               : cases_of_operands(work, expression, 0, expression->operand_count, cases);
}

// `terms <= bound` or `terms >= bound`. The range of a variable may settle it, but a capacity does
// not: a claim that repeats one is still put to the engines.
static const Predicate *compare_side(Lineariser work, Span span, Region region, Arcs terms,
                                     bool is_upper, WideTokens bound) {
    const Model *model = work.evaluator->model;
    if (!terms.count ||
        model_place_of(model, terms.items[terms.count - 1].place)->kind != PLACE_TOKENS ||
        !predicate_is_constant(region.predicate, true)) {
        work.premise = NULL;
        const Interval range = linear_range(&work, (Linear){terms, 0}, region);
        if (is_upper ? range.high <= bound : range.low >= bound) {
            return predicate_constant(true);
        }
        if (is_upper ? range.low > bound : range.high < bound) {
            return predicate_constant(false);
        }
    }
    return linear_bound(&work, span, terms, is_upper, bound);
}

static const Predicate *compare(Lineariser work, ExpressionKind kind, Span span, Region region,
                                Linear left, Linear right) {
    Arc *items = arena_new(work.scratch, Arc, (size_t)left.terms.count + right.terms.count);
    const Arcs terms = {items, arcs_combine(1, left.terms, -1, right.terms, items)};
    if (terms.count == NO_INDEX) {
        report_too_large(&work, span);
        return NULL;
    }
    const WideTokens bound = (WideTokens)right.constant - left.constant;
    const bool is_strict =
        kind == EXPRESSION_LESS || kind == EXPRESSION_GREATER || kind == EXPRESSION_UNEQUAL;
    if (kind != EXPRESSION_EQUAL && kind != EXPRESSION_UNEQUAL) {
        const bool is_upper = kind == EXPRESSION_LESS || kind == EXPRESSION_AT_MOST;
        return compare_side(work, span, region, terms, is_upper,
                            is_upper ? bound - is_strict : bound + is_strict);
    }
    const Predicate *below = compare_side(work, span, region, terms, true, bound - is_strict);
    const Predicate *above = compare_side(work, span, region, terms, false, bound + is_strict);
    return !below || !above ? NULL
           : is_strict      ? predicate_or(work.arena, below, above)
                            : predicate_and(work.arena, below, above);
}

// The regions in which a comparison holds, or those in which it fails.
typedef struct {
    PredicateVec parts;
    uint64_t size;
} Outcome;

static void add_outcome(Lineariser work, Outcome *outcome, Region region, const Predicate *test) {
    region = region_meet(&work, region, (Region){test, predicate_size(test)});
    if (!predicate_is_constant(region.predicate, false)) {
        vec_push(&outcome->parts, region.predicate);
        outcome->size += region.size;
    }
}

// It takes the smaller of the two forms: "not none" is far shorter than "one, or two, or ...".
static const Predicate *compare_cases(Lineariser work, ExpressionKind kind, Span span,
                                      const CaseVec *left, const CaseVec *right) {
    Outcome holds = {0};
    Outcome fails = {0};
    bool sound = true;
    for (size_t i = 0; i < left->count * right->count && sound; i++) {
        const Case *one = &left->items[i / right->count];
        const Case *other = &right->items[i % right->count];
        const Region both = region_meet(&work, one->region, other->region);
        sound = evaluator_spend(work.evaluator, span, STEPS_PER_ITEM);
        if (!sound || predicate_is_constant(both.predicate, false)) {
            continue;
        }
        const Predicate *test = compare(work, kind, span, both, one->value, other->value);
        sound = test != NULL;
        if (sound) {
            add_outcome(work, &holds, both, test);
            add_outcome(work, &fails, both, predicate_not(work.arena, test));
        }
    }
    const bool negates = fails.size < holds.size || !fails.parts.count;
    const PredicateVec *parts = negates ? &fails.parts : &holds.parts;
    const Predicate *any = predicate_any(work.arena, parts->items, (uint32_t)parts->count);
    vec_free(&holds.parts);
    vec_free(&fails.parts);
    return !sound ? NULL : negates ? predicate_not(work.arena, any) : any;
}

// Anything but a comparison is compared with zero.
static const Predicate *truth_of_comparison(Lineariser work, const Expression *expression) {
    const bool bare = !expression_is_comparison(expression);
    const ExpressionKind kind = bare ? EXPRESSION_UNEQUAL : expression->kind;
    SCOPED(vec) CaseVec left = {0};
    SCOPED(vec) CaseVec right = {0};
    if (bare) {
        vec_push(&right, (Case){.region = region_everywhere()});
    }
    if (!cases_of(work, bare ? expression : expression->operands[0], &left) ||
        (!bare && !cases_of(work, expression->operands[1], &right))) {
        return NULL;
    }
    return left.count == 1 && right.count == 1
               ? compare(work, kind, expression->span, region_everywhere(), left.items->value,
                         right.items->value)
               : compare_cases(work, kind, expression->span, &left, &right);
}

static const Predicate *truth_of_chain(Lineariser work, const Expression *chain) {
    const bool is_all = chain->kind == EXPRESSION_AND;
    SCOPED(vec) PredicateVec parts = {0};
    for (uint32_t i = 0; i < chain->operand_count; i++) {
        const Predicate *part = truth_of(work, chain->operands[i]);
        if (!part) {
            return NULL;
        }
        vec_push(&parts, part);
        work = assuming(work, part, is_all);
    }
    return is_all ? predicate_all(work.arena, parts.items, (uint32_t)parts.count)
                  : predicate_any(work.arena, parts.items, (uint32_t)parts.count);
}

static const Predicate *truth_of(Lineariser work, const Expression *expression) {
    if (expression->kind == EXPRESSION_AND || expression->kind == EXPRESSION_OR) {
        return truth_of_chain(work, expression);
    }
    if (expression->kind == EXPRESSION_NOT) {
        const Predicate *inner = truth_of(work, *expression->operands);
        return inner ? predicate_not(work.arena, inner) : NULL;
    }
    const Predicate *result = truth_of_comparison(work, expression);
    uint64_t size = 0;
    return result && measure(work.evaluator, expression->span, result, &size) ? result : NULL;
}

const Predicate *linearise_condition(Lineariser work, const Expression *bound) {
    return truth_of(work, bound);
}

bool linearise_assignment(Lineariser work, const Expression *bound, const Place *variable,
                          Assignment *assignment) {
    SCOPED(vec) CaseVec cases = {0};
    if (!cases_of(work, bound, &cases)) {
        return false;
    }
    if (!cases.count) { // nothing meets the premises
        vec_push(&cases, (Case){.value.constant = place_lowest_value(variable)});
    }
    ValuePiece *pieces = arena_new(work.arena, ValuePiece, cases.count);
    for (size_t i = 0; i < cases.count; i++) {
        const Case *next = &cases.items[i];
        const WideTokens constant = (WideTokens)next->value.constant - place_lowest_value(variable);
        if (!tokens_fit(constant)) {
            return report_too_large(&work, bound->span);
        }
        pieces[i] =
            (ValuePiece){i + 1 < cases.count ? next->region.predicate : predicate_constant(true),
                         arcs_copy(work.arena, next->value.terms), (Tokens)constant};
        uint64_t size = 0;
        if (!measure(work.evaluator, bound->span, pieces[i].condition, &size)) {
            return false;
        }
    }
    *assignment = (Assignment){variable->first, (uint32_t)cases.count, pieces};
    return true;
}
