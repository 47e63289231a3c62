// A value as a list of cases, each linear in the marking. Under the premises, just one applies.
// A function that fails has reported why.
#ifndef PNC_COMPILER_UNFOLD_CASES_H
#define PNC_COMPILER_UNFOLD_CASES_H

#include "compiler/unfold/linearise.h"

typedef struct {
    Arcs terms;
    int64_t constant;
} Linear;

typedef struct {
    const Predicate *predicate;
    uint64_t size; // as a tree, which may be far more than its memory, since parts are shared
} Region;

typedef struct {
    Region region;
    Linear value;
} Case;

typedef VEC(Case) CaseVec;

// An end of an interval may be this, or its negative.
#define ENDLESS ((WideTokens)1 << 125)

typedef struct {
    WideTokens low, high;
} Interval;

static inline bool predicate_is_constant(const Predicate *predicate, bool value) {
    return predicate->kind == (value ? PREDICATE_ALL : PREDICATE_ANY) && !predicate->part_count;
}

static inline Region region_everywhere(void) {
    return (Region){predicate_constant(true), 0};
}

static inline WideTokens divide_down(WideTokens number, WideTokens positive) {
    return number / positive - (number % positive < 0);
}

// regions.c. The most that a flat place can hold, or NO_BOUND.
Tokens cell_most(const Model *model, uint32_t cell);

// It may be wider than the values that the region and the premises allow.
Interval linear_range(const Lineariser *work, Linear linear, Region region);

// Its predicate is the constant false if the two plainly have nothing in common.
Region region_meet(const Lineariser *work, Region one, Region other);

// Reports the problem, with the values, if some marking in the region meets the premises.
bool region_is_unreached(const Lineariser *work, Region region, Span span, const char *problem);

// cases.c. `terms <= bound`, or `terms >= bound`. NULL if the bound is too large.
const Predicate *linear_bound(const Lineariser *work, Span span, Arcs terms, bool is_upper,
                              WideTokens bound);
bool report_too_large(const Lineariser *work, Span span);

// Appends the cases of `left OP right`, for an arithmetic operator.
bool cases_combine(const Lineariser *work, ExpressionKind kind, Span span, const CaseVec *left,
                   const CaseVec *right, CaseVec *result);

// Appends one case, unless its value can overflow.
bool cases_add(const Lineariser *work, Span span, Region region, Arcs terms, WideTokens constant,
               CaseVec *cases);

#endif
