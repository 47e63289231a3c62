// The expression trees of the coloured net: numbers, and multisets of tokens. Names are resolved,
// so a tree depends only on the parameters of its transition and, in a condition or an assignment,
// on the marking. Trees may share subtrees.
#ifndef PNC_COMPILER_IR_EXPRESSION_H
#define PNC_COMPILER_IR_EXPRESSION_H

#include "analysis/net/net.h"
#include "compiler/ir/colour.h"

// The operators are C's, on 64 bits. What would overflow or be undefined is an error.
typedef enum {
    EXPRESSION_NUMBER,
    EXPRESSION_PARAMETER,
    EXPRESSION_LOOKUP, // the entry of `table` that its operand numbers
    EXPRESSION_COUNT,  // how many `tokens` there are
    EXPRESSION_TOKENS, // how many tokens the marking has on the places that `arc` selects
    // `number` plus what the marking holds at `terms`. With one place of a variable or an input,
    // that is its value. Once a tree is bound, this stands for EXPRESSION_TOKENS too.
    EXPRESSION_CELLS,
    EXPRESSION_NEGATE,
    EXPRESSION_NOT,
    EXPRESSION_COMPLEMENT,
    EXPRESSION_CONDITIONAL,
    EXPRESSION_OR,  // any number of operands
    EXPRESSION_AND, // likewise
    EXPRESSION_SUM, // likewise
    EXPRESSION_MULTIPLY,
    EXPRESSION_DIVIDE,
    EXPRESSION_REMAINDER,
    EXPRESSION_SHIFT_LEFT,
    EXPRESSION_SHIFT_RIGHT,
    EXPRESSION_BIT_AND,
    EXPRESSION_BIT_OR, // any number of operands
    EXPRESSION_BIT_XOR,
    EXPRESSION_EQUAL,
    EXPRESSION_UNEQUAL,
    EXPRESSION_LESS,
    EXPRESSION_AT_MOST,
    EXPRESSION_GREATER,
    EXPRESSION_AT_LEAST,
} ExpressionKind;

// What a tree depends on.
typedef struct {
    uint32_t parameters; // only those before this position; 0 for a constant
    bool uses_out;
    bool uses_marking; // tokens, variables or inputs
} Dependence;

typedef struct Multiset Multiset;
typedef struct ColouredArc ColouredArc; // see arc.h

// A value of a range is its integer, and a value of a named colour is its position.
typedef struct Expression {
    ExpressionKind kind;
    uint32_t operand_count;
    const struct Expression **operands;
    union {
        int64_t number; // also of a parameter: the integer that its first value stands for
        const uint32_t *table;
        const Multiset *tokens;
        const ColouredArc *arc;
    };
    const Arcs *terms;
    Dependence dependence; // a parameter's position is `parameters` - 1
    const Colour *colour;  // the named colour that it is a value of, or was computed from
    Span span;
    bool computed;        // so it serves as a number too
    bool counts_once;     // a sum of token counts in which a place that recurs counts once
    bool natural_numbers; // a division that refuses a negative operand
} Expression;

typedef VEC(const Expression *) ExpressionVec;

// The values low..high, which are none if the ends cross. With neither end, all values.
typedef struct {
    const Expression *low, *high; // the same tree for a single value
} Selector;

typedef enum {
    MULTISET_VALUES,     // a token for each of `values`, in a colour that is no product
    MULTISET_TUPLES,     // a token for each combination of the tokens of the parts
    MULTISET_SUM,        // of the parts, times `factor` if there is one
    MULTISET_DIFFERENCE, // the first part less the others; no count goes below zero
} MultisetKind;

struct Multiset {
    MultisetKind kind;
    uint32_t part_count;
    const Multiset **parts;
    Selector values;
    const Expression *factor;
    const Colour *colour;
    Dependence dependence;
    Span span;
    bool may_fall_short; // a difference that is meant to stop at zero
};

static inline void dependence_add(Dependence *sum, Dependence more) {
    sum->parameters = MAX(more.parameters, sum->parameters);
    sum->uses_out |= more.uses_out;
    sum->uses_marking |= more.uses_marking;
}

// Either of these may be given NULL.
static inline Dependence expression_dependence(const Expression *expression) {
    return expression ? expression->dependence : (Dependence){0};
}

static inline bool expression_varies(const Expression *expression) {
    return expression_dependence(expression).parameters > 0;
}

// With room for this many operands, which expression_add_operand then adds.
Expression *expression_new(Arena *arena, ExpressionKind kind, Span span, uint32_t room);
void expression_add_operand(Expression *expression, const Expression *operand);

// `colour` is that of the value, or NULL for a plain number.
Expression *expression_number(Arena *arena, Span span, int64_t number, const Colour *colour);
Expression *expression_parameter(Arena *arena, Span span, uint32_t position, const Colour *colour);

// A NULL `left` gives `right` alone, and a NULL `right` gives a unary operator.
const Expression *expression_combine(Arena *arena, ExpressionKind kind, const Expression *left,
                                     const Expression *right);
Expression *expression_conditional(Arena *arena, const Expression *test, const Expression *then,
                                   const Expression *otherwise);

// `number` plus what the marking holds at the terms, which it copies.
Expression *expression_cells(Arena *arena, Span span, Arcs terms, int64_t number);

// What the marking has where the arc selects, whatever its condition. It copies the arc.
Expression *expression_tokens(Arena *arena, const ColouredArc *arc);

static inline bool expression_is_comparison(const Expression *expression) {
    return expression->kind >= EXPRESSION_EQUAL;
}

// Whether its operator gives only 0 or 1.
bool expression_is_logical(const Expression *expression);

// 1 where it is not 0, and else 0.
const Expression *expression_truth(Arena *arena, const Expression *expression);

// A copy of `shape`, and of its list of parts, with the dependence filled in.
const Multiset *multiset_new(Arena *arena, Multiset shape);

// The tokens that one selector for each part of the colour picks.
const Multiset *multiset_selected(Arena *arena, Span span, const Colour *colour,
                                  const Selector *selectors);

#endif
