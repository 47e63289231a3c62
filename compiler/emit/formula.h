// A condition or a value in one binding, on its way to C. Each node knows the interval that it
// stays in, from the variables' ranges and the proved bounds. What that decides is folded, and the
// rest is computed in a type that holds every intermediate result. All of it lives in the plan's
// arena.
#ifndef PNC_COMPILER_EMIT_FORMULA_H
#define PNC_COMPILER_EMIT_FORMULA_H

#include "compiler/emit/plan.h"

typedef struct {
    WideTokens low, high;
} Interval;

// The leaves are EXPRESSION_NUMBER, and EXPRESSION_CELLS for one counter, variable or input. There
// is no EXPRESSION_COMPLEMENT, and logical operators have only truth values as operands.
typedef struct Formula {
    ExpressionKind kind;
    uint32_t operand_count;
    const struct Formula *const *operands;
    uint32_t place; // of EXPRESSION_CELLS
    Interval value;
    Interval span;  // of all the arithmetic that leads to the value
    bool uses_bits; // in that arithmetic
    bool reads_inputs;
} Formula;

// formula.c. `values` is as for the evaluator.
const Formula *formula_of_expression(Plan *plan, const Expression *expression,
                                     const uint32_t *values);
const Formula *formula_of_predicate(Plan *plan, const Predicate *predicate);

// Whether it is not zero.
const Formula *formula_truth(Plan *plan, const Formula *formula);

// A condition without inputs, which holds wherever some inputs give a truth value this `outcome`.
// It takes each comparison with an input, or that could divide by zero, to be free to go either
// way.
const Formula *formula_possibly(Plan *plan, const Formula *truth, bool outcome);

bool formula_reads(const Formula *formula, uint32_t place);

static inline bool formula_is_number(const Formula *formula) {
    return formula->kind == EXPRESSION_NUMBER;
}

static inline bool formula_is_comparison(const Formula *formula) {
    return formula->kind >= EXPRESSION_EQUAL && formula->kind <= EXPRESSION_AT_LEAST;
}

static inline bool formula_is_logical(const Formula *formula) {
    return formula_is_comparison(formula) || formula->kind == EXPRESSION_NOT ||
           formula->kind == EXPRESSION_AND || formula->kind == EXPRESSION_OR;
}

static inline Interval interval_union(Interval one, Interval other) {
    return (Interval){MIN(one.low, other.low), MAX(one.high, other.high)};
}

// formula_text.c. Appends a truth value as terms to be joined by `&&`: none if it is always true.
void formula_list_terms(Plan *plan, const Formula *truth, StringVec *terms);

// Joins alternatives by `||`, in parentheses if there are several, and frees them.
const char *any_of(Plan *plan, StringVec *terms);

// C that gives a variable a value. Where it takes a local variable, `declaration` makes that.
typedef struct {
    const char *declaration, *store;
} Setting;

// With `in_two_steps`, only the declaration reads the marking.
Setting formula_setting(Plan *plan, const Formula *value, const Signal *variable,
                        bool in_two_steps);

// One of the values of a variable or an input, as a constant that suits its type.
const char *signal_literal(Plan *plan, const Signal *signal, int64_t value);

#endif
