// A variable that a firing sets to a value outside its range.
#include <inttypes.h>

#include "compiler/gate/explainer.h"

// The trace without its last firing.
static Trace lead_in_of(const Trace *trace) {
    Trace lead_in = {0};
    for (size_t i = 0; i < trace->runs.count; i++) {
        const TraceRun run = trace->runs.items[i];
        const bool is_last = i + 1 == trace->runs.count;
        trace_add_run(&lead_in, trace->steps.items + run.first, run.length, run.repeats - is_last);
        trace_add_run(&lead_in, trace->steps.items + run.first, is_last ? run.length - 1 : 0, 1);
    }
    return lead_in;
}

static const Assignment *first_out_of_range(const Net *net, const Binding *binding,
                                            const Tokens *marking) {
    for (const Effect *effect = binding->effects; effect < binding->effects + binding->effect_count;
         effect++) {
        if (effect->kind == EFFECT_SET &&
            !firing_stays_in_range(net, &effect->assignment, marking)) {
            return &effect->assignment;
        }
    }
    UNREACHABLE();
}

static Span span_of_assignment(const Explainer *explainer, const Transition *transition,
                               const Place *variable) {
    for (uint32_t i = 0; i < transition->assignment_count; i++) {
        if (&explainer->model->places.items[transition->assignments[i].variable] == variable) {
            return transition->assignments[i].span;
        }
    }
    return transition->span;
}

void explain_out_of_range(Explainer *explainer, const Obligation *obligation) {
    const Net *net = explainer->net;
    const Trace *trace = &obligation->answer->trace;
    const uint32_t last = last_firing(explainer, trace);
    SCOPED(trace) Trace lead_in = lead_in_of(trace);
    const Tokens *marking = marking_after(explainer, &lead_in);
    const Assignment *assignment = first_out_of_range(net, &net->bindings[last], marking);
    const Place *variable = model_place_of(explainer->model, assignment->place);
    const int64_t lowest = place_lowest_value(variable);
    const WideTokens value = assignment_value(*assignment, marking) + lowest;
    SCOPED(memory) char *digits = decimal_of(value < 0 ? -value : value);
    diagnose_error(explainer->diagnostics,
                   span_of_assignment(explainer, transition_of(explainer, last), variable),
                   "'%s' can set '%s' to %s%s, which is outside %" PRId64 "..%" PRId64,
                   binding_text(explainer, last), variable->name, value < 0 ? "-" : "", digits,
                   lowest, lowest + net_highest_value(net, assignment->place));
    diagnose_detail(explainer->diagnostics, "after", "%s", trace_text(explainer, trace));
    diagnose_detail(explainer->diagnostics, "before the last firing", "%s",
                    marking_text(explainer, marking));
    diagnose_detail(explainer->diagnostics, "help",
                    "hold '%s' back with an `if` on '%s', or widen the range; a `when` or a timer "
                    "does not count",
                    transition_of(explainer, last)->name, variable->name);
}
