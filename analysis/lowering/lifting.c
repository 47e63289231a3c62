#include "analysis/lowering/lifting.h"

#include "analysis/engine/tuning.h"
#include "analysis/lowering/free_inputs.h"

typedef struct {
    const Lowering *lowering;
    const Net *net;
    Graph graph;
    Tokens *marking; // where the lifted steps have led
    uint64_t steps;  // lifted one by one
} Lift;

static Lift lift_start(const Lowering *lowering, const Net *net, Graph graph) {
    return (Lift){lowering, net, graph, marking_copy(net, net->initial), 0};
}

static void lift_free(Lift *lift) {
    free(lift->marking);
}

static bool lift_round(Lift *lift, const uint32_t *steps, size_t length, Trace *lifted) {
    const Net *lowered = &lift->lowering->net;
    bool follows = true;
    for (size_t i = 0; follows && i < length; i++) {
        SCOPED(memory) Tokens *target = marking_copy(lowered, lift->marking);
        follows = lift->steps++ < LONGEST_LIFTED_TRACE &&
                  firing_enabled(lowered, steps[i], target) &&
                  firing_apply(lowered, steps[i], target) &&
                  trace_add_firing(lifted, lift->net, lift->graph,
                                   lift->lowering->origins[steps[i]], target, lift->marking);
    }
    return follows;
}

// Where more repeats of a lifted round end, or NULL if it does not go on standing for the lowered
// one. Release with free().
static Tokens *end_of_repeats(const Lift *lift, const uint32_t *steps, size_t length,
                              const Trace *round, Tokens repeats) {
    const Net *net = lift->net;
    SCOPED(trace) Trace own = {0};
    SCOPED(trace) Trace lowered = {0};
    trace_add_run(&own, round->steps.items, round->steps.count, repeats);
    trace_add_run(&lowered, steps, length, repeats);
    Tokens *end = marking_copy(net, lift->marking);
    SCOPED(memory) Tokens *target = marking_copy(net, lift->marking);
    if (trace_replay(&lowered, &lift->lowering->net, lift->graph, target) &&
        trace_replay(&own, net, lift->graph, end) &&
        memcmp(end, target, net_first_input(net) * sizeof *end) == 0) {
        return end;
    }
    free(end);
    return NULL;
}

// Fires the round again, in ever longer stretches for as long as that works, and returns how often.
static Tokens repeat_round(Lift *lift, const uint32_t *steps, size_t length, const Trace *round,
                           Tokens most) {
    Tokens done = 0;
    while (done < most) {
        const Tokens repeats = MIN(done + 1, most - done);
        Tokens *end = end_of_repeats(lift, steps, length, round, repeats);
        if (!end) {
            break;
        }
        free(lift->marking);
        lift->marking = end;
        done += repeats;
    }
    return done;
}

static bool lift_run(Lift *lift, const uint32_t *steps, TraceRun run, Trace *lifted) {
    const Net *net = lift->net;
    for (Tokens left = run.repeats; left > 0;) {
        SCOPED(memory) Tokens *before = marking_copy(net, lift->marking);
        SCOPED(trace) Trace round = {0};
        if (!lift_round(lift, steps, run.length, &round)) {
            return false;
        }
        const bool inputs_return =
            memcmp(before + net_first_input(net), lift->marking + net_first_input(net),
                   net->input_count * sizeof *before) == 0;
        const Tokens repeats =
            1 + (inputs_return ? repeat_round(lift, steps, run.length, &round, left - 1) : 0);
        trace_add_run(lifted, round.steps.items, round.steps.count, repeats);
        left -= repeats;
    }
    return true;
}

static bool lift_runs(Lift *lift, const Trace *trace, Trace *lifted) {
    bool follows = true;
    for (size_t i = 0; follows && i < trace->runs.count; i++) {
        const TraceRun run = trace->runs.items[i];
        follows = lift_run(lift, trace->steps.items + run.first, run, lifted);
    }
    return follows;
}

// Leaves the lifted trace in its place.
static bool lift_whole(Lift *lift, Trace *trace) {
    SCOPED(trace) Trace lowered = trace_folded(trace);
    trace_free(trace);
    return lift_runs(lift, &lowered, trace);
}

bool lift_trace(const Lowering *lowering, const Net *net, Graph graph, Trace *trace) {
    SCOPED(lift) Lift lift = lift_start(lowering, net, graph);
    return lift_whole(&lift, trace);
}

// The pump must leave the inputs as it found them, so the trace to it sets them as it ends them.
static bool lift_pump_here(const Lift *start, const Trace *lowered, Trace *trace, Trace *pump) {
    const Net *net = start->net;
    SCOPED(memory) Tokens *from = marking_copy(net, start->marking);
    SCOPED(trace) Trace lifted = {0};
    for (int pass = 0; pass < 2; pass++) {
        SCOPED(lift) Lift lift = *start;
        lift.marking = marking_copy(net, from);
        trace_free(&lifted);
        if (!lift_runs(&lift, lowered, &lifted)) {
            return false;
        }
        if (pass) {
            trace_add_input_changes(&lifted, net, lift.marking, from);
        } else {
            memcpy(from + net_first_input(net), lift.marking + net_first_input(net),
                   net->input_count * sizeof *from);
        }
    }
    if (!trace_pumps(&lifted, net, start->graph, from)) {
        return false;
    }
    trace_add_input_changes(trace, net, start->marking, from);
    trace_append(pump, &lifted);
    return true;
}

// Inputs that suit the first rounds may let a rival in later, so it tries again further on.
bool lift_pump(const Lowering *lowering, const Net *net, Graph graph, Trace *trace, Trace *pump) {
    SCOPED(lift) Lift lift = lift_start(lowering, net, graph);
    SCOPED(trace) Trace lowered = *pump;
    *pump = (Trace){0};
    if (!lift_whole(&lift, trace)) {
        return false;
    }
    SCOPED(vec) IndexVec steps = {0};
    const bool may_retry = net->input_count && trace_length(&lowered) <= LONGEST_PUMP;
    if (may_retry) {
        trace_unfold(&lowered, &steps);
    }
    const uint64_t most_steps = lift.steps + PUMP_RETRY_STEPS;
    for (Tokens rounds = 1; !lift_pump_here(&lift, &lowered, trace, pump); rounds *= 2) {
        if (!may_retry || rounds > TOKENS_MAX / 2 || lift.steps > most_steps ||
            !lift_run(&lift, steps.items, (TraceRun){0, steps.count, rounds}, trace)) {
            return false;
        }
    }
    return true;
}

bool lift_overflow(const Lowering *lowering, const Net *net, Graph graph, Trace *trace) {
    SCOPED(trace) Trace whole = *trace;
    *trace = (Trace){0};
    uint32_t culprit = NO_INDEX;
    for (size_t r = 0; culprit == NO_INDEX && r < whole.runs.count; r++) {
        const TraceRun run = whole.runs.items[r];
        const uint32_t *steps = whole.steps.items + run.first;
        size_t length = 0;
        while (length < run.length && !lowering->overflows[steps[length]]) {
            length++;
        }
        culprit = length < run.length ? lowering->origins[steps[length]] : NO_INDEX;
        trace_add_run(trace, steps, length, length < run.length ? 1 : run.repeats);
    }
    SCOPED(lift) Lift lift = lift_start(lowering, net, graph);
    if (culprit == NO_INDEX || !lift_whole(&lift, trace)) {
        return false;
    }
    SCOPED(memory) Tokens *before = marking_copy(net, lift.marking);
    const bool overflows = inputs_overflow(net, graph, culprit, lift.marking);
    trace_add_input_changes(trace, net, before, lift.marking);
    trace_add(trace, culprit);
    return overflows;
}
