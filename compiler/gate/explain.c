// Goes through the failed obligations, root causes first, and leaves out those that repeat one:
// a deadlock is also a marking with no way back, and the net's faults are the controller's too.
#include <string.h>

#include "analysis/lowering/free_inputs.h"
#include "compiler/gate/explainer.h"

enum { MOST_STEPS_FOLLOWED = 100000 };

static bool fails(const Explainer *explainer, const Obligation *obligation) {
    return obligation && obligation_passes(obligation, explainer->model) == TRUTH_NO;
}

// The first step of the pump that adds to a place.
static uint32_t filling_step(const Net *net, const Trace *pump, uint32_t place) {
    for (size_t i = 0; i < pump->steps.count; i++) {
        const uint32_t step = pump->steps.items[i];
        if (!step_changes_input(net, step) &&
            binding_touches_place(&net->bindings[step], TOUCH_ADDS, place)) {
            return step;
        }
    }
    UNREACHABLE();
}

static void explain_unbounded(Explainer *explainer, const Answer *answer) {
    Diagnostics *diagnostics = explainer->diagnostics;
    SCOPED(vec) IndexVec growing = growing_places(explainer->net, answer);
    if (!growing.count) {
        diagnose_error(diagnostics, explainer->model->span, "%s is unbounded", explainer->subject);
        return;
    }
    const Place *place = model_place_of(explainer->model, growing.items[0]);
    const uint32_t filler = filling_step(explainer->net, &answer->pump, growing.items[0]);
    diagnose_error(diagnostics, place->span, "%s is unbounded: %s can grow without limit",
                   explainer->subject, list_text(explainer, &growing, place_text));
    diagnose_note(diagnostics, transition_of(explainer, filler)->span,
                  "'%s' adds to '%s' each time round", binding_text(explainer, filler),
                  place_text(explainer, growing.items[0]));
    show_trace(explainer, &answer->trace);
    diagnose_detail(diagnostics, "repeat", "%s", trace_text(explainer, &answer->pump));
    diagnose_detail(diagnostics, "help",
                    "give '%s' a `capacity N`, so that '%s' waits for room; or see that every "
                    "token put there is taken again",
                    place->name, transition_of(explainer, filler)->name);
}

// No transition can keep an input from changing.
static void explain_unsafe_inputs(Explainer *explainer, const Obligation *obligation) {
    const Trace *trace = &obligation->answer->trace;
    diagnose_error(explainer->diagnostics, obligation->claim->span, "the claim %s does not hold",
                   claim_text(explainer, obligation->claim));
    show_trace(explainer, trace);
    show_inputs(explainer, marking_after(explainer, trace));
    diagnose_detail(explainer->diagnostics, "help", "%s", HELP_ON_CLAIMED_INPUTS);
}

static void explain_unsafe(Explainer *explainer, const Obligation *obligation) {
    if (predicate_reads_inputs(explainer->net, obligation->claim->condition)) {
        explain_unsafe_inputs(explainer, obligation);
        return;
    }
    const Trace *trace = &obligation->answer->trace;
    const uint32_t last = last_firing(explainer, trace);
    diagnose_error(explainer->diagnostics, obligation->claim->span, "the claim %s does not hold%s",
                   claim_text(explainer, obligation->claim),
                   last == NO_INDEX ? " even at the start" : "");
    if (last == NO_INDEX) {
        show_trace(explainer, trace);
        return;
    }
    const char *name = binding_text(explainer, last);
    diagnose_note(explainer->diagnostics, span_after(explainer, trace),
                  "'%s' leads to a marking that breaks it", name);
    show_trace(explainer, trace);
    diagnose_detail(
        explainer->diagnostics, "help",
        "hold '%s' back with `unless PLACE`, or make it take a token that is not there then%s",
        name,
        explainer->net->bindings[last].guarded
            ? "; its `when` does not count, as the proof does not read C"
            : "");
}

// Follows one of the net's traces until the controller refuses a step. `taken` gets those before.
static Conflict first_refused_step(Explainer *explainer, const Trace *trace, Trace *taken) {
    const Net *net = explainer->net;
    SCOPED(memory) Tokens *marking = marking_copy(net, net->initial);
    for (const TraceRun *run = trace->runs.items; run < trace->runs.items + trace->runs.count;
         run++) {
        for (size_t i = 0; (Tokens)(i / run->length) < run->repeats; i++) {
            const uint32_t step = trace->steps.items[run->first + i % run->length];
            const bool fires = !step_changes_input(net, step);
            const Conflict conflict = fires ? conflict_at(net, GRAPH_CONTROLLER, step, marking)
                                            : (Conflict){.winner = NO_INDEX};
            if (conflict.winner != NO_INDEX || taken->steps.count == MOST_STEPS_FOLLOWED) {
                return conflict;
            }
            if (fires) {
                firing_apply(net, step, marking);
            } else {
                marking[input_change_of(net, step).place] = input_change_of(net, step).value;
            }
            trace_add(taken, step);
        }
    }
    return (Conflict){.winner = NO_INDEX};
}

static void explain_unreached(Explainer *explainer, const Obligation *obligation) {
    Diagnostics *diagnostics = explainer->diagnostics;
    const char *claim = claim_text(explainer, obligation->claim);
    if (!obligation->in_net) {
        diagnose_error(diagnostics, obligation->claim->span,
                       "the claim %s does not hold: no reachable marking meets it", claim);
        if (obligation->answer->reason) {
            diagnose_detail(diagnostics, "reason", "%s", obligation->answer->reason);
        }
        return;
    }
    SCOPED(trace) Trace taken = {0};
    const Conflict conflict =
        first_refused_step(explainer, &obligation->in_net->answer->trace, &taken);
    diagnose_error(diagnostics, obligation->claim->span,
                   "the controller breaks the claim %s: it never gets there", claim);
    if (conflict.winner != NO_INDEX) {
        diagnose_note(diagnostics, transition_of(explainer, conflict.loser)->span,
                      "the net gets there by %s, but '%s' loses its turn",
                      trace_text(explainer, &obligation->in_net->answer->trace),
                      binding_text(explainer, conflict.loser));
        explain_conflict(explainer, conflict, &taken);
    }
}

// The trace of `reversible` and its like may be a prefix of the deadlock's, or another deadlock.
static bool repeats_the_deadlock(Explainer *explainer, const Obligation *obligation) {
    const ObligationKind kind =
        explainer->model->final ? OBLIGATION_STOPS_AT_FINAL : OBLIGATION_DEADLOCK_FREE;
    const Obligation *deadlock = obligation_find(explainer->gate->work, kind, GRAPH_NET);
    if (!fails(explainer, deadlock) || obligation->claim) {
        return false;
    }
    const Net *net = explainer->net;
    const IndexVec *steps = &obligation->answer->trace.steps;
    const IndexVec *to_deadlock = &deadlock->answer->trace.steps;
    return marking_is_deadlock(net, GRAPH_NET,
                               marking_after(explainer, &obligation->answer->trace)) ||
           (steps->count && steps->count <= to_deadlock->count &&
            memcmp(steps->items, to_deadlock->items, steps->count * sizeof *steps->items) == 0);
}

static void explain_on_machine(Explainer *explainer, const Obligation *obligation) {
    if (obligation->kind == OBLIGATION_GETS_IDLE) {
        explain_never_idle(explainer);
    } else if (fails(explainer, obligation->in_net)) {
        return;
    } else if (obligation->in_net) {
        explain_controller_in_time(explainer, obligation);
    } else if (obligation->claim->kind == CLAIM_WITHIN || obligation->claim->kind == CLAIM_FOR) {
        explain_whenever(explainer, obligation);
    } else {
        explain_unsafe_in_time(explainer, obligation);
    }
}

static void explain_obligation(Explainer *explainer, const Obligation *obligation) {
    // The controller may have dead transitions of its own, beside the net's.
    if (obligation->question.kind != ASK_ALL_FIRE && fails(explainer, obligation->in_net)) {
        return;
    }
    switch (obligation->question.kind) {
    case ASK_BOUNDED:
        explain_unbounded(explainer, obligation->answer);
        break;
    case ASK_IN_RANGE:
        explain_out_of_range(explainer, obligation);
        break;
    case ASK_DEADLOCK_FREE:
        explain_deadlock(explainer, obligation);
        break;
    case ASK_REVERSIBLE:
    case ASK_HOME:
        if (!repeats_the_deadlock(explainer, obligation)) {
            explain_no_return(explainer, obligation);
        }
        break;
    case ASK_REACHABLE:
        (obligation->negated ? explain_unsafe : explain_unreached)(explainer, obligation);
        break;
    case ASK_ALL_FIRE:
        explain_dead_transitions(explainer, obligation);
        break;
    case ASK_BOUNDS: // these fail only when `bounded` does
    case ASK_COUNTS:
        break;
    }
}

static void explain_failures(const Gate *gate, const Model *model, const char *subject,
                             Diagnostics *diagnostics) {
    Explainer explainer = {gate, model, gate->net, subject, .diagnostics = diagnostics};
    explainer.explained = arena_new(&explainer.arena, bool, model->transitions.count);
    explainer.blamed = arena_new(&explainer.arena, bool, model->transitions.count);
    for (size_t i = 0; i < gate->work->obligations.count; i++) {
        const Obligation *obligation = &gate->work->obligations.items[i];
        if (fails(&explainer, obligation)) {
            (obligation->on_machine ? explain_on_machine : explain_obligation)(&explainer,
                                                                               obligation);
        }
    }
    arena_free(&explainer.arena);
}

void gate_explain(const Gate *gate, const Model *model, Diagnostics *diagnostics) {
    explain_failures(gate, model, "the net", diagnostics);
    const Normal *normal = gate->work->normal;
    if (normal && gate->checks[CHECK_NORMAL].passes == TRUTH_NO &&
        gate->checks[CHECK_REVERSIBLE].passes != TRUTH_NO &&
        gate->checks[CHECK_DEADLOCK_FREE].passes != TRUTH_NO) {
        explain_failures(&normal->gate, &normal->model, "without its abnormal transitions, the net",
                         diagnostics);
    }
}
