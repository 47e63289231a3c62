// The arcs of one binding, added up by kind.
#ifndef PNC_COMPILER_UNFOLD_BINDING_ARCS_H
#define PNC_COMPILER_UNFOLD_BINDING_ARCS_H

#include "compiler/ir/evaluator.h"

// A zeroed one is empty, and its room is kept from each binding to the next.
typedef struct {
    ArcVec inputs, outputs, reads; // each sorted; the reads are besides the inputs
    VEC(TokenLimit) inhibitors;
    VEC(QueueArc) queue_arcs;
    VEC(Alternatives) alternatives;
    VEC(Clearing) clearings;
    size_t count; // before they were added up

    FlatArcVec flat;
    ArcVec tests, options;
    IndexVec colours;
} BindingArcs;

bool binding_arcs_find(BindingArcs *arcs, Evaluator *evaluator, const Transition *transition,
                       const uint32_t *values);
void binding_arcs_free(BindingArcs *arcs);

#endif
