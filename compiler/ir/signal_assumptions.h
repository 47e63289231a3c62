// What a proof takes for granted about a net's inputs, outputs, delays and inboxes.
#ifndef PNC_COMPILER_IR_SIGNAL_ASSUMPTIONS_H
#define PNC_COMPILER_IR_SIGNAL_ASSUMPTIONS_H

#include "compiler/ir/model.h"

typedef struct {
    const char *items[4];
    size_t count;
} SignalAssumptions;

// A sentence or two for each of these that the net has.
SignalAssumptions signal_assumptions_of(const Model *model);

#endif
