// What the generated controller of a model does with time, posts and guards.
#ifndef PNC_COMPILER_IR_MACHINE_H
#define PNC_COMPILER_IR_MACHINE_H

#include "compiler/ir/model.h"

// What the model's assumptions on the clock come to, taken together.
Pace model_pace(const Model *model);

// Whether it has an assumption, or a claim about steps or time.
bool model_speaks_of_machine(const Model *model);

// `net` is the model's, with its timeouts resolved.
Machine model_machine(const Model *model, const Net *net, Arena *arena);

// The model's machine with only the chosen ones of its assumptions.
Machine machine_assuming(const Model *model, const Machine *machine, const bool *chosen,
                         Arena *arena);

#endif
