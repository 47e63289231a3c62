#include "compiler/ir/signal_assumptions.h"

SignalAssumptions signal_assumptions_of(const Model *model) {
    bool drives_outputs = false;
    for (size_t i = 0; i < model->outputs.count; i++) {
        drives_outputs |= model->outputs.items[i].body.text != NULL;
    }
    bool computes_delays = false;
    for (size_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = &model->transitions.items[i];
        for (size_t k = 0;
             transition->count && transition->delay_ms && k < transition->actions.count; k++) {
            computes_delays |= transition->actions.items[k].delay.value.text != NULL;
        }
    }
    SignalAssumptions found = {0};
    if (model->net.input_count) {
        found.items[found.count++] =
            "Each input is read once, at the start of a step, and may have any value in its "
            "colour. A change that no step reads is not seen.";
    }
    if (drives_outputs) {
        found.items[found.count++] =
            "A claim about an output is about its condition, and not about what its C does. "
            "That C returns, and runs first in the first step.";
    }
    if (computes_delays) {
        found.items[found.count++] = "A delay that is set at run time may be any in its range.";
    }
    if (model->inboxes.count) {
        found.items[found.count++] =
            "A post that a full inbox refuses is lost, and is no trigger of a claim.";
    }
    return found;
}
