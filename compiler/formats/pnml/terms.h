// The terms of symmetric nets: read and type-checked once (terms.c), then evaluated for each
// binding (evaluate.c). A single value may stand wherever a multiset is wanted.
#ifndef PNC_COMPILER_FORMATS_PNML_TERMS_H
#define PNC_COMPILER_FORMATS_PNML_TERMS_H

#include "compiler/formats/pnml/sorts.h"

enum {
    TERM_MAX_DEPTH = 1000,
    TERM_MAX_COUNT = 2000000,    // in a net, with named operators expanded
    TERM_MAX_VARIABLES = 100,    // of one transition
    UNFOLD_MAX_STEPS = 40000000, // terms evaluated and tokens handled, in a net
};

typedef enum {
    // Values. A value of a finite sort is its number in the colour.
    TERM_CONSTANT,
    TERM_VARIABLE,
    TERM_TUPLE, // a multiset if any part is
    TERM_SUCCESSOR,
    TERM_PREDECESSOR,
    TERM_PART_OF,
    TERM_NUMBER_OF_VALUE, // the integer that a value of a range stands for
    TERM_NOT,
    TERM_AND,
    TERM_OR,
    TERM_IMPLY,
    TERM_EQUAL,
    TERM_UNEQUAL,
    TERM_LESS,
    TERM_AT_MOST,
    TERM_GREATER,
    TERM_AT_LEAST,
    TERM_PLUS,
    TERM_MINUS,
    TERM_TIMES,
    TERM_DIVIDE,
    TERM_MODULO,
    TERM_CONTAINS,
    TERM_CARDINALITY,
    TERM_CARDINALITY_OF,
    // Multisets.
    TERM_LITERAL,
    TERM_ALL,
    TERM_SCALE, // the first part times the sum of the others
    TERM_ADD,
    TERM_SUBTRACT,
} TermKind;

typedef struct Term {
    TermKind kind;
    const Colour *sort;
    bool is_multiset;
    int64_t value;         // TERM_CONSTANT; the variable's position for TERM_VARIABLE
    Arcs tokens;           // TERM_LITERAL; the `place` of each is a value of the sort
    const uint32_t *table; // TERM_PART_OF: the part that each value is in
    const struct Term *const *parts;
    uint32_t part_count;
    uint32_t depth;
    uint32_t variables_needed; // it depends on the variables before this position alone
    Span span;
} Term;

typedef struct {
    const XmlElement *declaration;
    const Colour *sort;
} Variable;

typedef struct TermArguments TermArguments;

// Start from (TermReader){.sorts = sorts}. Terms live in the scratch arena of the sorts.
typedef struct {
    Sorts *sorts;
    Variable variables[TERM_MAX_VARIABLES]; // in order of first use; reset for each transition
    uint32_t variable_count;
    const Colour *place_sort;       // what the label being read is about, or NULL
    const TermArguments *arguments; // of the named operator being expanded, or NULL
    uint32_t depth, term_count;
} TermReader;

// The <structure> of a label as tokens of a sort, or as a condition. NULL after an error.
const Term *term_read_tokens(TermReader *reader, const XmlElement *label, const Colour *sort);
const Term *term_read_condition(TermReader *reader, const XmlElement *label);

typedef VEC(Arc) Multiset; // as Term.tokens

// Start from (Evaluator){.import = import}. After an error, results mean nothing.
typedef struct {
    Import *import;
    uint32_t values[TERM_MAX_VARIABLES];
    uint64_t steps;
    bool failed;
} Evaluator;

// False, after an error, once unfolding has taken too many steps or anything else has failed.
bool evaluator_spend(Evaluator *evaluator, uint64_t steps, Span span);

int64_t term_value(Evaluator *evaluator, const Term *term);

// Replaces the content of `tokens`: sorted, each value once, no weight 0.
void term_tokens(Evaluator *evaluator, const Term *term, Multiset *tokens);

#endif
