// The arcs of the coloured net.
#ifndef PNC_COMPILER_IR_ARC_H
#define PNC_COMPILER_IR_ARC_H

#include "compiler/ir/expression.h"
#include "support/vec.h"

// As with the flat net's tests and effects, a switch on these has no `default`.
typedef enum {
    ARC_INPUT,
    ARC_READ, // asks for tokens besides those that the inputs take, and leaves them
    ARC_OUTPUT,
    ARC_INHIBITOR, // asks for fewer than its weight, of each value or of the place as a whole
    ARC_TEST,      // other tools' read arc: asks for its weight, whatever the inputs take
    // Of those with the same `list`, in order, the first place or value that has a spare token
    // gives one. It has no weight.
    ARC_ALTERNATIVE,
    ARC_CLEAR, // empties some values, or the place as a whole. It has no weight either
} ArcKind;

// Flat places first..first+count-1, which are all of one declared place or one value of it.
typedef struct {
    uint32_t place, first, count;
} PlaceSlice;

// The places that a name such as `m[i].door` can stand for, with a level for each index in it.
typedef struct PlaceTree {
    const char *name;     // up to this level's index, or in a leaf the name that is missing
    int64_t index;        // at the level above
    const Colour *colour; // of the array's index, or in a leaf of the place; may be NULL
    PlaceSlice place;     // in a leaf; its count is 0 if there is no such place
    const struct PlaceTree *elements; // by rising index
    uint32_t element_count;
    // A leaf may instead be a group, or a variable, an input or an output with this value.
    uint32_t member_count;
    const PlaceSlice *members;
    const Expression *value;
} PlaceTree;

static inline int compare_place_trees(const void *left, const void *right) {
    return ORDER_OF(((const PlaceTree *)left)->index, ((const PlaceTree *)right)->index);
}

typedef struct {
    Selector index;
    Span span;
} PlaceIndexing;

typedef struct {
    const PlaceTree *tree;
    const PlaceIndexing *levels;
    uint32_t depth;
    bool has_values; // in its leaves, so it serves only EXPRESSION_TOKENS, which adds them up
} PlaceChoice;

// The name after `as`. It stands for values[value] of the transition's actions[action].
typedef struct {
    const char *name;
    Span span;
    uint32_t action, value;
} CarriedName;

struct ColouredArc {
    ArcKind kind;
    uint32_t member; // of a sync. One member's reads add up; those of two may be the same tokens
    PlaceSlice place;
    bool uses_out;
    const Colour *colour;      // of the tokens, or NULL
    const PlaceChoice *choice; // where parameters choose the place; `place` is then only a sample
    const Expression *condition, *weight; // NULL for true, and for 1
    const Multiset *tokens;               // NULL for the place as a whole
    CarriedName *carried;                 // or NULL
    Span span;
    uint32_t list; // for ARC_ALTERNATIVE: which `a | b` of the transition it is in, from 0
};

typedef VEC(ColouredArc) ColouredArcVec;

#endif
