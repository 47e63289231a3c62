// Arithmetic on cases. A sum, or a product with a constant, stays one case. A division by a
// constant gives a case for each quotient. Anything else gives one for each value of an operand.
#include "compiler/unfold/cases.h"

#include <inttypes.h>

// The tokens that a place with no capacity is taken to hold at most, when C adds them up.
#define MOST_COUNTED ((WideTokens)UINT32_MAX)

enum { STEPS_PER_CASE = 64 };

typedef struct {
    const Lineariser *work;
    ExpressionKind kind;
    Span span;
    CaseVec *result;
} Operation;

static bool apply(const Operation *operation, Region region, Linear left, Linear right);

static WideTokens magnitude(WideTokens number) {
    return number < 0 ? -number : number;
}

bool report_too_large(const Lineariser *work, Span span) {
    return evaluator_error(work->evaluator, span, "a number in a %s must be less than %" PRId64,
                           work->is_claim ? "claim" : "condition or an assignment", TOKENS_MAX);
}

const Predicate *linear_bound(const Lineariser *work, Span span, Arcs terms, bool is_upper,
                              WideTokens bound) {
    if (!tokens_fit(bound) || !tokens_fit(bound + (is_upper ? 1 : -1))) {
        report_too_large(work, span);
        return NULL;
    }
    work->evaluator->steps += terms.count;
    return is_upper ? predicate_at_most(work->arena, terms, (Tokens)bound)
                    : predicate_at_least(work->arena, terms, (Tokens)bound);
}

// A claim on token counts alone is exact however large they get.
static bool may_overflow(const Lineariser *work, Linear linear) {
    const Model *model = work->evaluator->model;
    WideTokens most = magnitude(linear.constant);
    bool has_values = false;
    for (uint32_t i = 0; i < linear.terms.count; i++) {
        const Arc term = linear.terms.items[i];
        const Tokens count = cell_most(model, term.place);
        has_values |= model_place_of(model, term.place)->kind != PLACE_TOKENS;
        most += magnitude(term.weight) * (count == NO_BOUND ? MOST_COUNTED : count);
        most = MIN(most, (WideTokens)INT64_MAX + 1);
    }
    return most > INT64_MAX && (has_values || !work->is_claim);
}

// A predicate has room for 62 bits, so that is where a value that may overflow must stop.
static bool check_overflow(const Lineariser *work, Span span, Region region, Linear linear) {
    const WideTokens room = TOKENS_MAX - 1 - magnitude(linear.constant);
    const Predicate *outside =
        room < 0 ? predicate_constant(true)
                 : predicate_or(work->arena,
                                predicate_at_least(work->arena, linear.terms, (Tokens)room + 1),
                                predicate_at_most(work->arena, linear.terms, -(Tokens)room - 1));
    const Region beyond = {predicate_and(work->arena, outside, region.predicate), region.size};
    return region_is_unreached(work, beyond, span, "the result can overflow");
}

bool cases_add(const Lineariser *work, Span span, Region region, Arcs terms, WideTokens constant,
               CaseVec *cases) {
    if (!evaluator_spend(work->evaluator, span, STEPS_PER_ITEM + (uint64_t)terms.count)) {
        return false;
    }
    if (magnitude(constant) > INT64_MAX) {
        return terms.count
                   ? report_too_large(work, span)
                   : region_is_unreached(work, region, span, "the result overflows 64 bits");
    }
    const Linear value = {terms, (int64_t)constant};
    vec_push(cases, (Case){region, value});
    return !may_overflow(work, value) || check_overflow(work, span, region, value);
}

// Adds `factor * linear + other`.
static bool add_linear(const Operation *operation, Region region, WideTokens factor, Linear linear,
                       Linear other) {
    const Lineariser *work = operation->work;
    Arc *terms = arena_new(work->scratch, Arc, (size_t)linear.terms.count + other.terms.count);
    const uint32_t count = tokens_fit(factor)
                               ? arcs_combine((Tokens)factor, linear.terms, 1, other.terms, terms)
                               : NO_INDEX;
    return count == NO_INDEX
               ? report_too_large(work, operation->span)
               : cases_add(work, operation->span, region, (Arcs){terms, count},
                           factor * linear.constant + other.constant, operation->result);
}

// The part of the region where the value, known to be in `range`, is in `wanted`.
static bool restrict_to(const Operation *operation, Linear linear, Interval range, Interval wanted,
                        Region *region) {
    const Lineariser *work = operation->work;
    const Predicate *ends[] = {predicate_constant(true), predicate_constant(true)};
    if (wanted.low > range.low) {
        ends[0] =
            linear_bound(work, operation->span, linear.terms, false, wanted.low - linear.constant);
    }
    if (wanted.high < range.high) {
        ends[1] =
            linear_bound(work, operation->span, linear.terms, true, wanted.high - linear.constant);
    }
    if (!ends[0] || !ends[1] ||
        !evaluator_spend(work->evaluator, operation->span, STEPS_PER_CASE)) {
        return false;
    }
    const Region between = {predicate_all(work->arena, ends, 2), 2 + 2ULL * linear.terms.count};
    *region = region_meet(work, *region, between);
    return true;
}

static bool is_finite(Interval range) {
    return range.low > -ENDLESS && range.high < ENDLESS;
}

static bool report_endless(const Operation *operation, Linear linear) {
    Evaluator *evaluator = operation->work->evaluator;
    for (uint32_t i = 0; i < linear.terms.count; i++) {
        const Place *place = model_place_of(evaluator->model, linear.terms.items[i].place);
        if (place->kind == PLACE_TOKENS && place->capacity == NO_BOUND) {
            evaluator_error(evaluator, operation->span, "%s",
                            operation->kind == EXPRESSION_MULTIPLY
                                ? "token counts cannot be multiplied together"
                                : "this operator needs a limit on the tokens that it counts");
            diagnose_detail(evaluator->diagnostics, "help", "%sgive '%s' a capacity",
                            operation->kind == EXPRESSION_BIT_AND
                                ? "for both of two conditions, write &&; for bits, "
                                : "",
                            place->name);
            return false;
        }
    }
    return report_too_large(operation->work, operation->span);
}

// The distance between two values that it can have is a multiple of this.
static Tokens stride_of(Arcs terms) {
    Tokens stride = 0;
    for (uint32_t i = 0; i < terms.count; i++) {
        for (Tokens other = (Tokens)magnitude(terms.items[i].weight); other;) {
            const Tokens rest = stride % other;
            stride = other;
            other = rest;
        }
    }
    return MAX(stride, 1);
}

// Applies the operator with each value of one operand in turn.
static bool split(const Operation *operation, Region region, Linear left, Linear right,
                  bool splits_left) {
    const Linear linear = splits_left ? left : right;
    const Interval range = linear_range(operation->work, linear, region);
    if (!is_finite(range) || range.low < -INT64_MAX || range.high > INT64_MAX) {
        return report_endless(operation, linear);
    }
    const Tokens stride = stride_of(linear.terms);
    for (WideTokens value = range.low; value <= range.high; value += stride) {
        const Linear fixed = {.constant = (int64_t)value};
        Region part = region;
        if (!restrict_to(operation, linear, range, (Interval){value, value}, &part) ||
            (!predicate_is_constant(part.predicate, false) &&
             !apply(operation, part, splits_left ? fixed : left, splits_left ? right : fixed))) {
            return false;
        }
    }
    return true;
}

// A shift rounds down, and a division towards zero.
static bool divide(const Operation *operation, Region region, Linear left, int64_t right) {
    const bool shifts = operation->kind == EXPRESSION_SHIFT_RIGHT;
    const bool is_remainder = operation->kind == EXPRESSION_REMAINDER;
    const WideTokens divisor = shifts ? (WideTokens)1 << right : magnitude(right);
    const int sign = right < 0 ? -1 : 1;
    if (divisor == 1) {
        return add_linear(operation, region, is_remainder ? 0 : sign, left, (Linear){0});
    }
    const Interval range = linear_range(operation->work, left, region);
    if (!is_finite(range)) {
        return report_endless(operation, left);
    }
    const Tokens stride = stride_of(left.terms);
    for (WideTokens low = range.low; low <= range.high;) {
        const WideTokens quotient = shifts ? divide_down(low, divisor) : low / divisor;
        const WideTokens high = quotient * divisor + (shifts || quotient >= 0 ? divisor - 1 : 0);
        Region part = region;
        if (!restrict_to(operation, left, range, (Interval){low, high}, &part) ||
            (!predicate_is_constant(part.predicate, false) &&
             !cases_add(operation->work, operation->span, part,
                        is_remainder ? left.terms : (Arcs){0},
                        is_remainder ? left.constant - quotient * divisor : sign * quotient,
                        operation->result))) {
            return false;
        }
        low += ((high - low) / stride + 1) * stride;
    }
    return true;
}

static bool multiply(const Operation *operation, Region region, Linear left, Linear right) {
    if (!left.terms.count || !right.terms.count) {
        return left.terms.count ? add_linear(operation, region, right.constant, left, (Linear){0})
                                : add_linear(operation, region, left.constant, right, (Linear){0});
    }
    const Interval one = linear_range(operation->work, left, region);
    const Interval other = linear_range(operation->work, right, region);
    return split(operation, region, left, right,
                 !is_finite(other) ||
                     (is_finite(one) && (one.high - one.low) / stride_of(left.terms) <=
                                            (other.high - other.low) / stride_of(right.terms)));
}

static bool apply(const Operation *operation, Region region, Linear left, Linear right) {
    const Lineariser *work = operation->work;
    const ExpressionKind kind = operation->kind;
    int64_t value = 0;
    const bool is_constant = !left.terms.count && !right.terms.count;
    const char *problem = is_constant ? operator_apply(kind, left.constant, right.constant, &value)
                          : right.terms.count ? NULL
                                              : operator_refuses(kind, right.constant);
    if (problem) {
        return region_is_unreached(work, region, operation->span, problem);
    }
    if (is_constant) {
        return cases_add(work, operation->span, region, (Arcs){0}, value, operation->result);
    }
    if (kind == EXPRESSION_SUM) {
        return add_linear(operation, region, 1, left, right);
    }
    if (kind == EXPRESSION_MULTIPLY) {
        return multiply(operation, region, left, right);
    }
    const bool is_bitwise = kind >= EXPRESSION_BIT_AND;
    if (right.terms.count || is_bitwise) {
        return split(operation, region, left, right, !right.terms.count);
    }
    if (kind == EXPRESSION_SHIFT_LEFT) {
        const WideTokens factor = (WideTokens)1 << right.constant;
        return tokens_fit(factor) ? add_linear(operation, region, factor, left, (Linear){0})
                                  : split(operation, region, left, right, true);
    }
    return divide(operation, region, left, right.constant);
}

static int compare_cases(const void *left, const void *right) {
    return ORDER_OF((*(const Case *const *)left)->value.constant,
                    (*(const Case *const *)right)->value.constant) *
               2 +
           ORDER_OF(*(const Case *const *)left, *(const Case *const *)right);
}

// Makes one case of those that have the same constant value, so that a sum of n conditions has n
// + 1.
static void merge_constants(const Lineariser *work, CaseVec *cases) {
    SCOPED(vec) VEC(const Case *) constants = {0};
    CaseVec merged = {0};
    for (size_t i = 0; i < cases->count; i++) {
        if (cases->items[i].value.terms.count) {
            vec_push(&merged, cases->items[i]);
        } else {
            vec_push(&constants, &cases->items[i]);
        }
    }
    vec_sort(&constants, compare_cases);
    SCOPED(vec) PredicateVec parts = {0};
    for (size_t i = 0; i < constants.count;) {
        Case joined = {.value = constants.items[i]->value};
        for (parts.count = 0;
             i < constants.count && constants.items[i]->value.constant == joined.value.constant;
             i++) {
            vec_push(&parts, constants.items[i]->region.predicate);
            joined.region.size += constants.items[i]->region.size;
        }
        joined.region.predicate = predicate_any(work->arena, parts.items, (uint32_t)parts.count);
        work->evaluator->steps += 2 * (uint64_t)joined.region.predicate->part_count;
        vec_push(&merged, joined);
    }
    vec_free(cases);
    *cases = merged;
}

bool cases_combine(const Lineariser *work, ExpressionKind kind, Span span, const CaseVec *left,
                   const CaseVec *right, CaseVec *result) {
    const Operation operation = {work, kind, span, result};
    for (size_t i = 0; i < left->count; i++) {
        for (size_t k = 0; k < right->count; k++) {
            const Region both = region_meet(work, left->items[i].region, right->items[k].region);
            if (!evaluator_spend(work->evaluator, span, 1) ||
                (!predicate_is_constant(both.predicate, false) &&
                 !apply(&operation, both, left->items[i].value, right->items[k].value))) {
                return false;
            }
        }
    }
    if (result->count > 1) {
        merge_constants(work, result);
    }
    return true;
}
