// The one evaluator of the coloured net, for every input format. It counts its steps against a
// limit and reports its errors. `values` has the number of each parameter's value in its colour,
// and may be NULL for a tree that does not vary. A function that fails has reported why.
#ifndef PNC_COMPILER_IR_EVALUATOR_H
#define PNC_COMPILER_IR_EVALUATOR_H

#include "compiler/ir/model.h"
#include "grammar/diagnostics.h"

// A step is about the time that one operator takes to evaluate, or a few bytes of memory.
enum { EVALUATOR_MAX_STEPS = 100000000, STEPS_PER_ITEM = 8, STEPS_PER_NAME = 32 };

enum { CONDITION_MAX_DEPTH = 2000 }; // with the outputs that it names

// Start from (Evaluator){.model = model, .diagnostics = diagnostics}.
typedef struct {
    const Model *model;
    Diagnostics *diagnostics;
    bool is_import; // so messages speak of the net, and not of a source
    uint32_t scope; // being worked on, for messages
    uint64_t steps;
    bool stopped;   // at a limit
    Span shortfall; // the first difference that stopped at zero and was not meant to
    Map reported;   // places in the source, so that a module's error comes once for all instances
    ArcVec tokens;  // multisets are built at its end; the `place` of each is a value
    Arena texts;
} Evaluator;

void evaluator_free(Evaluator *evaluator);

// Always false. Notes and details may follow as after diagnose_error.
__attribute__((format(printf, 3, 4))) bool evaluator_error(Evaluator *evaluator, Span span,
                                                           const char *format, ...);
void evaluator_warn(Evaluator *evaluator, Span span, const char *message);

// These three report a limit and return false. The first two also end the work.
bool evaluator_stop(Evaluator *evaluator, Span span, int64_t most, const char *what);
bool evaluator_out_of_steps(Evaluator *evaluator, Span span);
bool evaluator_too_heavy(Evaluator *evaluator, Span span);

// Counts work. False once there has been too much.
static inline bool evaluator_spend(Evaluator *evaluator, Span span, uint64_t steps) {
    evaluator->steps += steps < EVALUATOR_MAX_STEPS ? steps : EVALUATOR_MAX_STEPS + UINT64_C(1);
    return evaluator->steps <= EVALUATOR_MAX_STEPS ? !evaluator->stopped
                                                   : evaluator_out_of_steps(evaluator, span);
}

// Whether it can stand for a value of the colour, or with NULL for a plain number.
bool expression_check_type(Evaluator *evaluator, const Expression *expression,
                           const Colour *colour);

// A plain number will do for any array, but a named value only for one over its colour.
bool expression_check_index(Evaluator *evaluator, const Expression *index, const Colour *colour);
bool evaluator_no_element(Evaluator *evaluator, Span span, const char *array, int64_t index,
                          int64_t length);

// The number of the value that an integer stands for, in a colour that is no product.
bool colour_locate(Evaluator *evaluator, const Colour *colour, int64_t integer, Span span,
                   uint32_t *value);

// evaluate_number.c
bool evaluate_number(Evaluator *evaluator, const Expression *expression, const uint32_t *values,
                     int64_t *result);
bool evaluate_ends(Evaluator *evaluator, Selector selector, const uint32_t *values, int64_t *low,
                   int64_t *high);

// A NULL condition holds.
bool evaluate_condition(Evaluator *evaluator, const Expression *condition, const uint32_t *values,
                        bool *holds);

// Arithmetic and comparisons; a unary operator ignores `right`. Each gives what is wrong, or NULL.
const char *operator_apply(ExpressionKind kind, int64_t left, int64_t right, int64_t *result);
const char *operator_refuses(ExpressionKind kind, int64_t right); // whatever is on its left

// bind.c. The tree of a condition or an assignment in one binding. Parameters are replaced by their
// values and what is constant is folded, so the only leaves are EXPRESSION_NUMBER and
// EXPRESSION_CELLS. It cannot fail for a binding that has been unfolded. NULL after an error.
const Expression *expression_bind(Evaluator *evaluator, const Expression *expression,
                                  const uint32_t *values, Arena *arena);

// The same, but an operation that must fail, such as `6 / 0`, stays in the tree. expression_bind
// makes it 0, as the unfolder has shown that nothing reaches it.
const Expression *expression_bind_with_faults(Evaluator *evaluator, const Expression *expression,
                                              const uint32_t *values, Arena *arena);

// For bound trees.
bool expressions_are_equal(const Expression *one, const Expression *other);

// evaluate_tokens.c. Appends to the evaluator's `tokens`: sorted, each value once, no weight 0.
// `colour` is the multiset's own, or one that is alike.
bool evaluate_tokens(Evaluator *evaluator, const Multiset *multiset, const Colour *colour,
                     const uint32_t *values);

// Sorts and merges the arcs from `first` on.
bool arcs_merge(Evaluator *evaluator, ArcVec *arcs, size_t first, Span span);

// What a coloured arc comes to in one binding, for one value or for a place as a whole.
typedef struct {
    const ColouredArc *arc;
    Tokens weight;
    PlaceSlice place;
    uint32_t order; // its position in the list, as it was made
} FlatArc;

typedef VEC(FlatArc) FlatArcVec;

// evaluate_arcs.c. Each appends to `flat`.
bool evaluate_arcs(Evaluator *evaluator, const ColouredArc *arcs, size_t count,
                   const uint32_t *values, FlatArcVec *flat);
bool evaluate_transition(Evaluator *evaluator, const Transition *transition, const uint32_t *values,
                         FlatArcVec *flat);

// Appends the values in the leaves that an arc chooses, where its choice `has_values`.
bool evaluate_chosen_values(Evaluator *evaluator, const ColouredArc *arc, const uint32_t *values,
                            ExpressionVec *chosen);

// Keeps only the arcs on queues: those of each together, by kind and then in the order written.
void flat_arcs_keep_ordered(const Model *model, FlatArcVec *flat);

// Appends the colour of each token of an arc on a queue.
bool flat_arc_spell(Evaluator *evaluator, const FlatArc *flat, IndexVec *colours);

#endif
