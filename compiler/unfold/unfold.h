// The one unfolder: from the coloured net to the flat one, a transition at a time. unfold.c lists a
// transition's bindings, binding_arcs.c adds up the arcs of each, and binding_values.c works out
// its condition and assignments.
#ifndef PNC_COMPILER_UNFOLD_UNFOLD_H
#define PNC_COMPILER_UNFOLD_UNFOLD_H

#include "analysis/net/builder.h"
#include "compiler/unfold/binding_arcs.h"
#include "compiler/unfold/binding_values.h"

// An index that must lie within its array wherever `condition`, which may be NULL, holds. Arcs see
// to their own; these are for the targets of `set` and `restarts`.
typedef struct {
    const Expression *condition;
    PlaceIndexing level;
    const char *array;
    int64_t length;
} IndexCheck;

typedef VEC(IndexCheck) IndexCheckVec;

typedef struct {
    Model *model;
    Evaluator *evaluator;
    NetBuilder builder;
    BindingArcs arcs;     // of the binding added last
    BindingValues values; // likewise
    IndexVec room;        // for listing the bindings of one transition
    uint64_t arc_count;
} Unfolder;

// The model must have all its places by now.
Unfolder unfolder_begin(Model *model, Evaluator *evaluator);

// Adds the bindings of one transition; they come in order. False after reporting an error.
bool unfolder_add(Unfolder *unfolder, uint32_t index);

// These two are for a transition that has been added, and the second for when all have been.
bool unfolder_check_indices(Unfolder *unfolder, uint32_t index, const IndexCheckVec *checks);
bool unfolder_add_restarts(Unfolder *unfolder, uint32_t index);

// Sets the flat net of the model, unless the evaluator has stopped, and frees the unfolder.
void unfolder_finish(Unfolder *unfolder);

#endif
