// What the machine refutes and the graphs do not: a safety claim under its assumptions, the
// assumptions themselves, and `controller`.
#include <inttypes.h>

#include "compiler/gate/explainer.h"
#include "compiler/ir/story_text.h"

enum { MOST_STORY_LINES = 40 };

MachineState state_after(const Explainer *explainer, const Story *story) {
    MachineState state = machine_state_start(&explainer->gate->machine);
    story_play(story, &explainer->gate->machine, &state, NULL, NULL);
    return state;
}

void show_story(Explainer *explainer, const Story *story) {
    if (!explainer->diagnostics->muted) {
        name_story(&explainer->diagnostics->text, explainer->model, story, MOST_STORY_LINES);
    }
    SCOPED(machine_state) MachineState state = state_after(explainer, story);
    diagnose_detail(explainer->diagnostics, "marking", "%s",
                    marking_text(explainer, state.marking));
    show_inputs(explainer, state.marking);
}

static const Assumption *pace_assumption(const Model *model, PaceKind kind) {
    const AssumptionKind wanted = kind == PACE_IDLE ? ASSUME_IDLE_EVERY : ASSUME_STEP_EVERY;
    const Assumption *found = NULL;
    for (size_t i = model->assumptions.count; i-- > 0;) {
        found = model->assumptions.items[i].kind == wanted ? &model->assumptions.items[i] : found;
    }
    return found;
}

void explain_never_idle(Explainer *explainer) {
    const Assumption *assumption = pace_assumption(explainer->model, PACE_IDLE);
    diagnose_error(explainer->diagnostics, assumption->span,
                   "no run can meet 'assume %s': the controller is never idle", assumption->text);
    diagnose_detail(explainer->diagnostics, "help",
                    "some transition always fires at once, so make one wait (`on`, `when`, "
                    "`after`), or use `assume step every ...;`");
}

void explain_unsafe_in_time(Explainer *explainer, const Obligation *obligation) {
    const char *claim = claim_text(explainer, obligation->claim);
    const bool is_settled = obligation->claim->kind == CLAIM_SETTLED;
    diagnose_error(explainer->diagnostics, obligation->claim->span, "the claim %s does not hold%s",
                   claim,
                   is_settled ? ": the controller can be idle in a marking that breaks it"
                              : ", even under the assumptions");
    show_story(explainer, &obligation->story);
    const uint32_t last = last_firing(explainer, &obligation->answer->trace);
    if (is_settled) {
        diagnose_detail(explainer->diagnostics, "help",
                        "add a transition that leads on from this marking and waits for nothing");
    } else if (predicate_reads_inputs(explainer->net, obligation->claim->condition)) {
        diagnose_detail(explainer->diagnostics, "help", "%s", HELP_ON_CLAIMED_INPUTS);
    } else if (last != NO_INDEX) {
        diagnose_detail(explainer->diagnostics, "help", "hold '%s' back with `unless PLACE`%s",
                        binding_text(explainer, last),
                        explainer->net->bindings[last].delay_ms
                            ? "; or give it a longer delay, or assume more frequent steps"
                            : ", or make it take a token that is not there then");
    }
}

// A binding that has its tokens there and yet always loses to another with the same guard.
static bool blame_shared_guard(Explainer *explainer, const Tokens *marking) {
    const Net *net = explainer->net;
    const uint32_t *guards = explainer->gate->machine.guards;
    SCOPED(memory) uint32_t *first_enabled = memory_new(net->binding_count, sizeof *first_enabled);
    for (uint32_t b = 0; net->schedule == SCHEDULE_ORDERED && b < net->binding_count; b++) {
        if (guards[b] == NO_INDEX || net->bindings[b].choice != b ||
            !firing_enabled(net, b, marking)) {
            continue;
        }
        if (!first_enabled[guards[b]]) {
            first_enabled[guards[b]] = b + 1;
            continue;
        }
        const Transition *transition = transition_of(explainer, b);
        diagnose_note(explainer->diagnostics, transition->span,
                      "the guard of '%s' does not tell '%s' from '%s', so the first always wins",
                      transition->name, binding_text(explainer, first_enabled[guards[b]] - 1),
                      binding_text(explainer, b));
        diagnose_detail(explainer->diagnostics, "help",
                        "use the parameters in the guard, or use `schedule random;`");
        return true;
    }
    return false;
}

const char *stale_post_help(Explainer *explainer, const MachineState *state) {
    if (!state->mail.count) {
        return NULL;
    }
    return arena_printf(&explainer->arena,
                        "the post of '%s' holds up its inbox, as it is dropped only when nothing "
                        "can fire; add a transition that takes it here, or let the controller "
                        "become idle",
                        explainer->model->events.items[state->mail.items[0]].name);
}

static void offer_timing_help(Explainer *explainer, const char *waiver) {
    const Net *net = explainer->net;
    bool has_timers = false;
    for (uint32_t b = 0; b < net->binding_count; b++) {
        has_timers |= net->bindings[b].delay_ms != 0;
    }
    if (!has_timers) {
        diagnose_detail(
            explainer->diagnostics, "help",
            "the arcs allow it, but the posts that it needs always go to other "
            "transitions, or are dropped. Declare it first, or give those a condition%s",
            waiver);
        return;
    }
    const bool is_paced = explainer->gate->machine.pace.kind != PACE_ANY;
    diagnose_detail(explainer->diagnostics, "help",
                    "the arcs allow it, but the timers never run out in the order that it needs%s. "
                    "Change a delay, or let an event or a guard decide%s",
                    is_paced ? " while the steps are on time" : "", waiver);
}

static void explain_dead_in_time(Explainer *explainer, const Obligation *obligation) {
    const Model *model = explainer->model;
    SCOPED(vec) IndexVec dead = {0};
    for (uint32_t t = 0; t < model->transitions.count; t++) {
        if (!model->transitions.items[t].may_be_dead &&
            transition_fires(obligation->answer, t) == TRUTH_NO) {
            vec_push(&dead, t);
        }
    }
    ASSERT(dead.count);
    // One with a timer is more likely the cause than what follows from it.
    const Transition *cause = &model->transitions.items[dead.items[0]];
    for (size_t i = 0; i < dead.count && !cause->delay_ms; i++) {
        const Transition *transition = &model->transitions.items[dead.items[i]];
        cause = transition->delay_ms ? transition : cause;
    }
    diagnose_error(explainer->diagnostics, cause->span, "the controller never fires %s",
                   list_text(explainer, &dead, transition_text));
    if (!blame_shared_guard(explainer, explainer->net->initial)) {
        offer_timing_help(explainer,
                          arena_printf(&explainer->arena,
                                       "; if it is there for a fault, add `allow dead %s;`",
                                       cause->name));
    }
}

void explain_controller_in_time(Explainer *explainer, const Obligation *obligation) {
    if (obligation->kind == OBLIGATION_ALL_FIRE) {
        explain_dead_in_time(explainer, obligation);
        return;
    }
    const Claim *claim = obligation->claim;
    const Span span = claim ? claim->span : span_after(explainer, &obligation->answer->trace);
    const bool is_unreached = obligation->question.kind == ASK_REACHABLE;
    if (claim) {
        diagnose_error(explainer->diagnostics, span, "the controller breaks the claim %s: %s",
                       claim_text(explainer, claim),
                       is_unreached ? "it never gets there"
                                    : "from here no posts, guards and ticks lead there");
    } else {
        const bool finishes = obligation->kind == OBLIGATION_CAN_FINISH;
        diagnose_error(explainer->diagnostics, span,
                       "the controller %s: from here no posts, guards and ticks lead %s",
                       finishes ? "may never finish" : "can never reset",
                       finishes ? "to a `final` marking" : "back to the initial marking");
    }
    if (!is_unreached) {
        show_story(explainer, &obligation->story);
    }
    SCOPED(machine_state) MachineState state = state_after(explainer, &obligation->story);
    const char *stale = stale_post_help(explainer, &state);
    if (stale) {
        diagnose_detail(explainer->diagnostics, "help", "%s", stale);
    } else if (!blame_shared_guard(explainer, state.marking)) {
        offer_timing_help(explainer, "");
    }
}
