#include "compiler/emit/formula.h"

#include "analysis/net/predicate.h"
#include "compiler/ir/evaluator.h"

enum { LONGEST_SHIFT = 63 };

typedef VEC(const Formula *) FormulaVec;

static const Formula *number(Plan *plan, WideTokens value) {
    Formula *formula = arena_new(&plan->arena, Formula, 1);
    *formula = (Formula){EXPRESSION_NUMBER, .value = {value, value}, .span = {value, value}};
    return formula;
}

// A node that has only one value is that number. One that 64 bits may not hold is noted in the
// plan.
static const Formula *node(Plan *plan, Formula shape, const Formula *const *operands,
                           size_t count) {
    shape.span = interval_union(shape.span, shape.value);
    if (shape.span.low < -INT64_MAX || shape.span.high > INT64_MAX) {
        plan->overflows = true;
        shape.span = shape.value = (Interval){-INT64_MAX, INT64_MAX};
    }
    if (shape.value.low == shape.value.high) {
        return number(plan, shape.value.low);
    }
    shape.operands = count ? arena_copy(&plan->arena, operands, count, sizeof(void *)) : NULL;
    shape.operand_count = (uint32_t)count;
    for (size_t i = 0; i < count; i++) {
        shape.reads_inputs |= operands[i]->reads_inputs;
    }
    return arena_copy(&plan->arena, &shape, 1, sizeof shape);
}

static const Formula *logical(Plan *plan, ExpressionKind kind, const Formula *const *operands,
                              size_t count) {
    return node(plan, (Formula){kind, .value = {0, 1}}, operands, count);
}

// What the controller stores there: a count, or the own value of a variable or an input.
static const Formula *cell(Plan *plan, uint32_t place) {
    const Signal *signal = plan_signal_at(plan, place);
    const Interval value =
        signal ? (Interval){signal->low, signal->high} : (Interval){0, plan->gate->bounds[place]};
    // A signed member keeps its arithmetic signed, as gcc may warn even of a cast to unsigned.
    const Interval span = {MIN(value.low, signal && signal->type.is_signed ? -1 : 0), value.high};
    const Formula shape = {EXPRESSION_CELLS, .place = place, .value = value, .span = span,
                           .reads_inputs = place >= net_first_input(plan->net)};
    return node(plan, shape, NULL, 0);
}

static bool are_same(const Formula *one, const Formula *other) {
    bool same = one->kind == other->kind && one->place == other->place &&
                one->value.low == other->value.low && one->operand_count == other->operand_count;
    for (uint32_t i = 0; same && i < one->operand_count; i++) {
        same = are_same(one->operands[i], other->operands[i]);
    }
    return same;
}

// Whether it holds where the left side is less than the right, equal to it, or greater.
static bool accepts(ExpressionKind comparison, int order) {
    if (comparison == EXPRESSION_EQUAL || comparison == EXPRESSION_UNEQUAL) {
        return (order == 0) == (comparison == EXPRESSION_EQUAL);
    }
    if (comparison == EXPRESSION_LESS || comparison == EXPRESSION_AT_LEAST) {
        return (order < 0) == (comparison == EXPRESSION_LESS);
    }
    return (order > 0) == (comparison == EXPRESSION_GREATER);
}

static const Formula *compare(Plan *plan, ExpressionKind kind, const Formula *left,
                              const Formula *right) {
    const bool same = are_same(left, right);
    const int first = same ? 0 : ORDER_OF(left->value.low, right->value.high);
    const int last = same ? 0 : ORDER_OF(left->value.high, right->value.low);
    for (int order = first; order <= last; order++) {
        if (accepts(kind, order) != accepts(kind, first)) {
            return logical(plan, kind, (const Formula *[]){left, right}, 2);
        }
    }
    return number(plan, accepts(kind, first));
}

static const Formula *opposite(Plan *plan, const Formula *truth) {
    static const ExpressionKind OPPOSITES[] = {
        [EXPRESSION_EQUAL] = EXPRESSION_UNEQUAL,   [EXPRESSION_UNEQUAL] = EXPRESSION_EQUAL,
        [EXPRESSION_LESS] = EXPRESSION_AT_LEAST,   [EXPRESSION_AT_LEAST] = EXPRESSION_LESS,
        [EXPRESSION_GREATER] = EXPRESSION_AT_MOST, [EXPRESSION_AT_MOST] = EXPRESSION_GREATER,
    };
    if (formula_is_number(truth)) {
        return number(plan, !truth->value.low);
    }
    if (formula_is_comparison(truth)) {
        return logical(plan, OPPOSITES[truth->kind], truth->operands, 2);
    }
    return truth->kind == EXPRESSION_NOT ? truth->operands[0]
                                         : logical(plan, EXPRESSION_NOT, &truth, 1);
}

// EXPRESSION_AND or EXPRESSION_OR.
static const Formula *connect(Plan *plan, ExpressionKind kind, const Formula *const *operands,
                              size_t count) {
    const bool decisive = kind == EXPRESSION_OR;
    SCOPED(vec) FormulaVec open = {0};
    for (size_t i = 0; i < count; i++) {
        const Formula *truth = formula_truth(plan, operands[i]);
        if (truth->kind == kind) {
            vec_append(&open, truth->operands, truth->operand_count);
        } else if (!formula_is_number(truth)) {
            vec_push(&open, truth);
        } else if (truth->value.low == decisive) {
            return truth;
        }
    }
    if (open.count < 2) {
        return open.count ? open.items[0] : number(plan, !decisive);
    }
    return logical(plan, kind, open.items, open.count);
}

const Formula *formula_truth(Plan *plan, const Formula *formula) {
    bool adds_up = formula->kind == EXPRESSION_SUM;
    for (uint32_t i = 0; adds_up && i < formula->operand_count; i++) {
        adds_up = formula->operands[i]->value.low >= 0;
    }
    if (adds_up) {
        return connect(plan, EXPRESSION_OR, formula->operands, formula->operand_count);
    }
    return formula_is_logical(formula)
               ? formula
               : compare(plan, EXPRESSION_UNEQUAL, formula, number(plan, 0));
}

static const Formula *negate(Plan *plan, const Formula *operand) {
    const Formula shape = {EXPRESSION_NEGATE, .value = {-operand->value.high, -operand->value.low},
                           .span = operand->span, .uses_bits = operand->uses_bits};
    return operand->kind == EXPRESSION_NEGATE ? operand->operands[0]
                                              : node(plan, shape, &operand, 1);
}

// The constants are gathered at the end, or in front of a subtraction. C subtracts what is negated
// after the first term, so such a term need not be negative on the way.
static const Formula *sum(Plan *plan, const Formula *const *operands, size_t count) {
    SCOPED(vec) FormulaVec terms = {0};
    WideTokens constant = 0;
    for (size_t i = 0; i < count; i++) {
        const bool nests = operands[i]->kind == EXPRESSION_SUM;
        for (uint32_t k = 0; k < (nests ? operands[i]->operand_count : 1); k++) {
            const Formula *term = nests ? operands[i]->operands[k] : operands[i];
            if (formula_is_number(term)) {
                constant += term->value.low;
            } else {
                vec_push(&terms, term);
            }
        }
    }
    if (constant || !terms.count) {
        vec_push(&terms, number(plan, constant));
    }
    if (constant > 0 && terms.items[0]->kind == EXPRESSION_NEGATE) {
        const Formula *first = terms.items[0];
        terms.items[0] = vec_last(&terms);
        vec_last(&terms) = first;
    }
    Formula shape = {.kind = EXPRESSION_SUM};
    for (size_t i = 0; i < terms.count; i++) {
        const Formula *term = terms.items[i];
        const bool subtracts = i && (term->kind == EXPRESSION_NEGATE ||
                                     (formula_is_number(term) && term->value.low < 0));
        shape.value.low += term->value.low;
        shape.value.high += term->value.high;
        shape.span = interval_union(interval_union(shape.span, shape.value),
                                    (subtracts ? negate(plan, term) : term)->span);
        shape.uses_bits |= term->uses_bits;
    }
    const bool is_alone = terms.count == 1 && !formula_is_number(terms.items[0]);
    return is_alone ? terms.items[0] : node(plan, shape, terms.items, terms.count);
}

static WideTokens magnitude(Interval interval) {
    return MAX(-interval.low, interval.high);
}

static Interval product_of(Interval left, Interval right) {
    const WideTokens corners[] = {left.low * right.low, left.low * right.high,
                                  left.high * right.low, left.high * right.high};
    Interval product = {corners[0], corners[0]};
    for (size_t i = 1; i < COUNT_OF(corners); i++) {
        product = interval_union(product, (Interval){corners[i], corners[i]});
    }
    return product;
}

static Interval quotient_of(Interval left, Interval right) {
    if (right.low > 0) {
        return (Interval){MIN(left.low / right.low, left.low / right.high),
                          MAX(left.high / right.low, left.high / right.high)};
    }
    return (Interval){left.low < 0 || right.low < 0 ? -magnitude(left) : 0, magnitude(left)};
}

static Interval remainder_of(Interval left, Interval right) {
    const WideTokens most = magnitude(right) - 1;
    return (Interval){MAX(MIN(left.low, 0), -most), MIN(MAX(left.high, 0), most)};
}

static Interval bits_of(ExpressionKind kind, Interval left, Interval right) {
    const Interval both = interval_union(left, right);
    WideTokens ones = 0;
    while (ones < magnitude(both)) {
        ones = 2 * ones + 1;
    }
    if (kind == EXPRESSION_BIT_AND && (left.low >= 0 || right.low >= 0)) {
        return (Interval){0,
                          MIN(left.low < 0 ? ones : left.high, right.low < 0 ? ones : right.high)};
    }
    if (both.low < 0) {
        return (Interval){-ones - 1, ones};
    }
    return (Interval){kind == EXPRESSION_BIT_OR ? MAX(left.low, right.low) : 0, ones};
}

// A count outside 0..63 cannot occur where the shift is evaluated.
static Interval powers_of(Interval count) {
    return (Interval){(WideTokens)1 << MIN(MAX(count.low, 0), LONGEST_SHIFT),
                      (WideTokens)1 << MIN(MAX(count.high, 0), LONGEST_SHIFT)};
}

static Interval result_of(ExpressionKind kind, Interval left, Interval right) {
    if (kind == EXPRESSION_MULTIPLY || kind == EXPRESSION_SHIFT_LEFT) {
        return product_of(left, kind == EXPRESSION_MULTIPLY ? right : powers_of(right));
    }
    if (kind == EXPRESSION_SHIFT_RIGHT) {
        const Interval quotient = quotient_of(left, powers_of(right));
        return (Interval){MAX(quotient.low - (left.low < 0), MIN(left.low, 0)), quotient.high};
    }
    if (kind == EXPRESSION_DIVIDE || kind == EXPRESSION_REMAINDER) {
        if (!magnitude(right)) { // then it is never evaluated
            return (Interval){0, 0};
        }
        return kind == EXPRESSION_DIVIDE ? quotient_of(left, right) : remainder_of(left, right);
    }
    ASSERT(kind == EXPRESSION_BIT_AND || kind == EXPRESSION_BIT_OR || kind == EXPRESSION_BIT_XOR);
    return bits_of(kind, left, right);
}

static const Formula *arithmetic(Plan *plan, ExpressionKind kind, const Formula *left,
                                 const Formula *right) {
    const bool shifts = kind == EXPRESSION_SHIFT_LEFT || kind == EXPRESSION_SHIFT_RIGHT;
    const bool on_bits =
        kind != EXPRESSION_MULTIPLY && kind != EXPRESSION_DIVIDE && kind != EXPRESSION_REMAINDER;
    if (shifts && (right->value.high < 0 || right->value.low > LONGEST_SHIFT)) {
        return number(plan, 0);
    }
    Formula shape = {kind, .value = result_of(kind, left->value, right->value),
                     .span = interval_union(left->span, right->span),
                     .uses_bits = on_bits || left->uses_bits || right->uses_bits};
    if (shifts) { // the type must be wider than the count
        shape.span.high = MAX(shape.span.high, MIN(powers_of(right->value).high, INT64_MAX));
    }
    return node(plan, shape, (const Formula *[]){left, right}, 2);
}

static const Formula *choose(Plan *plan, const Formula *const *operands) {
    const Formula *test = formula_truth(plan, operands[0]);
    if (formula_is_number(test) || are_same(operands[1], operands[2])) {
        return operands[test->value.low ? 1 : 2];
    }
    const Formula shape = {EXPRESSION_CONDITIONAL,
                           .value = interval_union(operands[1]->value, operands[2]->value),
                           .span = interval_union(operands[1]->span, operands[2]->span),
                           .uses_bits = operands[1]->uses_bits || operands[2]->uses_bits};
    return node(plan, shape, (const Formula *[]){test, operands[1], operands[2]}, 3);
}

// `constant` plus the terms whose weights have the sign `side` or, if that is 0, all of them. In
// the flat net a variable's cell counts from its lowest value.
static const Formula *weighted_sum(Plan *plan, Arcs terms, int side, WideTokens constant) {
    SCOPED(vec) FormulaVec parts = {0};
    for (uint32_t i = 0; i < terms.count; i++) {
        const Tokens weight = side < 0 ? -terms.items[i].weight : terms.items[i].weight;
        if (side && weight < 0) {
            continue;
        }
        const Signal *signal = plan_signal_at(plan, terms.items[i].place);
        const Formula *part = cell(plan, terms.items[i].place);
        if (weight < -1 || weight > 1) {
            part = arithmetic(plan, EXPRESSION_MULTIPLY, number(plan, MAX(weight, -weight)), part);
        }
        vec_push(&parts, weight < 0 ? negate(plan, part) : part);
        constant -= signal ? (WideTokens)weight * signal->low : 0;
    }
    vec_push(&parts, number(plan, constant));
    return sum(plan, parts.items, parts.count);
}

static const Formula *apply(Plan *plan, const Expression *bound, const Formula *const *operands) {
    const ExpressionKind kind = bound->kind;
    switch (kind) {
    case EXPRESSION_NUMBER:
        return number(plan, bound->number);
    case EXPRESSION_CELLS:
        return weighted_sum(plan, *bound->terms, 0, bound->number);
    case EXPRESSION_NEGATE:
        return negate(plan, operands[0]);
    case EXPRESSION_NOT:
        return opposite(plan, formula_truth(plan, operands[0]));
    case EXPRESSION_COMPLEMENT:
        return sum(plan, (const Formula *[]){negate(plan, operands[0]), number(plan, -1)}, 2);
    case EXPRESSION_CONDITIONAL:
        return choose(plan, operands);
    case EXPRESSION_OR:
    case EXPRESSION_AND:
        return connect(plan, kind, operands, bound->operand_count);
    case EXPRESSION_SUM:
        return sum(plan, operands, bound->operand_count);
    case EXPRESSION_MULTIPLY:
    case EXPRESSION_DIVIDE:
    case EXPRESSION_REMAINDER:
    case EXPRESSION_SHIFT_LEFT:
    case EXPRESSION_SHIFT_RIGHT:
    case EXPRESSION_BIT_AND:
    case EXPRESSION_BIT_OR:
    case EXPRESSION_BIT_XOR: {
        const Formula *result = operands[0];
        for (uint32_t i = 1; i < bound->operand_count; i++) {
            result = arithmetic(plan, kind, result, operands[i]);
        }
        return result;
    }
    case EXPRESSION_EQUAL:
    case EXPRESSION_UNEQUAL:
        if (formula_is_number(operands[1]) && !operands[1]->value.low) {
            const Formula *truth = formula_truth(plan, operands[0]);
            return kind == EXPRESSION_EQUAL ? opposite(plan, truth) : truth;
        }
        return compare(plan, kind, operands[0], operands[1]);
    case EXPRESSION_LESS:
    case EXPRESSION_AT_MOST:
    case EXPRESSION_GREATER:
    case EXPRESSION_AT_LEAST:
        return compare(plan, kind, operands[0], operands[1]);
    case EXPRESSION_PARAMETER:
    case EXPRESSION_LOOKUP:
    case EXPRESSION_COUNT:
    case EXPRESSION_TOKENS:
        break; // binding has replaced these
    }
    UNREACHABLE();
}

static const Formula *translate(Plan *plan, const Expression *bound) {
    SCOPED(memory) const Formula **operands = memory_new(bound->operand_count, sizeof(void *));
    for (uint32_t i = 0; i < bound->operand_count; i++) {
        operands[i] = translate(plan, bound->operands[i]);
    }
    return apply(plan, bound, operands);
}

const Formula *formula_of_expression(Plan *plan, const Expression *expression,
                                     const uint32_t *values) {
    Diagnostics none = {0}; // the unfolder has bound it already
    SCOPED(evaluator) Evaluator evaluator = {.model = plan->model, .diagnostics = &none};
    SCOPED(arena) Arena arena = {0};
    const Expression *bound = expression_bind(&evaluator, expression, values, &arena);
    diagnostics_free(&none);
    ASSERT(bound);
    const bool overflowed = plan->overflows;
    const Formula *formula = translate(plan, bound);
    plan->overflow = plan->overflows && !overflowed ? expression->span : plan->overflow;
    return formula;
}

const Formula *formula_of_predicate(Plan *plan, const Predicate *predicate) {
    SCOPED(vec) FormulaVec parts = {0};
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        vec_push(&parts, formula_of_predicate(plan, predicate->parts[i]));
    }
    switch (predicate->kind) {
    case PREDICATE_AT_MOST: {
        const Tokens most = predicate->constant;
        const Formula *left = weighted_sum(plan, predicate->terms, 1, MAX(-most, 0));
        const Formula *right = weighted_sum(plan, predicate->terms, -1, MAX(most, 0));
        if (!right->value.low && !right->value.high && left->value.low >= 0) {
            return opposite(plan, formula_truth(plan, left));
        }
        return formula_is_number(left) ? compare(plan, EXPRESSION_AT_LEAST, right, left)
                                       : compare(plan, EXPRESSION_AT_MOST, left, right);
    }
    case PREDICATE_NOT:
        ASSERT(parts.count == 1);
        return opposite(plan, parts.items[0]);
    case PREDICATE_ALL:
        return connect(plan, EXPRESSION_AND, parts.items, parts.count);
    case PREDICATE_ANY:
        return connect(plan, EXPRESSION_OR, parts.items, parts.count);
    case PREDICATE_WORD: // no test of a binding has one
        break;
    }
    UNREACHABLE();
}

// A divisor or a shift may be safe only because of a test of the inputs beside it.
static bool may_be_undefined(const Formula *formula) {
    const ExpressionKind kind = formula->kind;
    bool may = (kind == EXPRESSION_DIVIDE || kind == EXPRESSION_REMAINDER ||
                kind == EXPRESSION_SHIFT_LEFT || kind == EXPRESSION_SHIFT_RIGHT) &&
               !formula_is_number(formula->operands[1]);
    for (uint32_t i = 0; !may && i < formula->operand_count; i++) {
        may = may_be_undefined(formula->operands[i]);
    }
    return may;
}

const Formula *formula_possibly(Plan *plan, const Formula *truth, bool outcome) {
    if (!truth->reads_inputs && !may_be_undefined(truth)) {
        return outcome ? truth : opposite(plan, truth);
    }
    if (formula_is_comparison(truth)) {
        return number(plan, 1);
    }
    if (truth->kind == EXPRESSION_NOT) {
        return formula_possibly(plan, truth->operands[0], !outcome);
    }
    SCOPED(vec) FormulaVec parts = {0};
    for (uint32_t i = 0; i < truth->operand_count; i++) {
        vec_push(&parts, formula_possibly(plan, truth->operands[i], outcome));
    }
    const bool needs_all = (truth->kind == EXPRESSION_AND) == outcome;
    return connect(plan, needs_all ? EXPRESSION_AND : EXPRESSION_OR, parts.items, parts.count);
}

bool formula_reads(const Formula *formula, uint32_t place) {
    bool reads = formula->kind == EXPRESSION_CELLS && formula->place == place;
    for (uint32_t i = 0; !reads && i < formula->operand_count; i++) {
        reads = formula_reads(formula->operands[i], place);
    }
    return reads;
}
