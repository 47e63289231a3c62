// The model without its abnormal transitions, on which the check `normal` is decided.
#include "analysis/net/builder.h"
#include "compiler/gate/obligation.h"

bool model_has_abnormal(const Model *model) {
    bool has = false;
    for (size_t t = 0; t < model->transitions.count; t++) {
        has |= model->transitions.items[t].abnormal;
    }
    return has;
}

Normal *normal_of(const Model *model, Arena *arena) {
    Normal *normal = arena_new(arena, Normal, 1);
    Model *rest = &normal->model;
    *rest = *model;
    rest->transitions.items = arena_copy_vec(arena, &model->transitions);
    rest->binding_values.items = arena_new(arena, const uint32_t *, model->net.binding_count);
    uint32_t *originals = arena_new(arena, uint32_t, model->net.binding_count);
    uint32_t count = 0;
    for (size_t t = 0; t < rest->transitions.count; t++) {
        Transition *transition = &rest->transitions.items[t];
        const uint32_t first = transition->first;
        transition->first = count;
        transition->count = transition->abnormal ? 0 : transition->count;
        for (uint32_t b = first; b < first + transition->count; b++) {
            rest->binding_values.items[count] = model->binding_values.items[b];
            originals[count++] = b;
        }
    }
    rest->binding_values.count = count;
    rest->net = net_with_bindings(&model->net, originals, count, arena);
    normal->originals = originals;
    return normal;
}

void normal_keep_trace(Normal *normal, const Net *whole, const Trace *trace) {
    const Net *net = &normal->model.net;
    trace_append(&normal->trace, trace);
    for (size_t i = 0; i < normal->trace.steps.count; i++) {
        uint32_t *step = &normal->trace.steps.items[i];
        *step = step_changes_input(net, *step)
                    ? input_change_step(whole, input_change_of(net, *step))
                    : normal->originals[*step];
    }
}
