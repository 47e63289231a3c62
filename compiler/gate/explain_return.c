// A marking from which the goal, a reset or a `home`, is out of reach. Its successors, the markings
// that can follow it, show why: in the net's graph a place that is never restored, and in the
// controller's a binding that would lead out but loses its turn.
#include <string.h>

#include "analysis/explicit/state_graph.h"
#include "analysis/lowering/free_inputs.h"
#include "compiler/gate/explainer.h"

enum { MOST_STATES = 50000, SEARCH_MILLISECONDS = 100 };

typedef struct {
    Explainer *explainer;
    const Obligation *obligation;
    Net net; // starts where the counterexample ends
    StateGraph states;
    Tokens *marking; // room for one
} Successors;

static StateGraph explore(const Successors *successors, Graph graph) {
    Budget whole = budget_start(&successors->explainer->gate->work->limits);
    Budget budget = budget_share(&whole, SEARCH_MILLISECONDS * WORK_MILLISECOND);
    return state_graph_build(&successors->net, graph, MOST_STATES, &budget);
}

typedef struct {
    const char *failure; // what follows "the net" or "the controller"
    const char *goal, *help;
} Wording;

static Wording wording_of(const Successors *successors) {
    Explainer *explainer = successors->explainer;
    switch (successors->obligation->kind) {
    case OBLIGATION_REVERSIBLE:
        return (Wording){
            "can never reset", "back to the initial marking",
            explainer->model->final
                ? "add a transition that leads back; or, if the net is meant to run once, add "
                  "`allow irreversible;`"
                : "add a transition that leads back; or, if this step is meant to be one-way, add "
                  "`allow irreversible;` and say with `home CONDITION;` what stays within reach"};
    case OBLIGATION_CAN_FINISH:
        return (Wording){"may never finish", "to a `final` marking",
                         "add a transition that leads on; or, if the net may run on for ever, say "
                         "with `home CONDITION;` what stays within reach"};
    case OBLIGATION_REST_RETURNS:
        return (Wording){"can never reset, even leaving out the modules that `allow irreversible`",
                         "back to the initial marking",
                         "a module's waiver covers its own places only: add a transition that "
                         "leads back, or put `allow irreversible;` and a `home` at the top level"};
    case OBLIGATION_CLAIM:
        return (Wording){arena_printf(&explainer->arena, "breaks the claim %s",
                                      claim_text(explainer, successors->obligation->claim)),
                         "to a marking that meets it",
                         "add a transition that leads there, or correct the claim"};
    case OBLIGATION_BOUNDED: // these have no goal
    case OBLIGATION_BOUNDS:
    case OBLIGATION_IN_RANGE:
    case OBLIGATION_DEADLOCK_FREE:
    case OBLIGATION_STOPS_AT_FINAL:
    case OBLIGATION_ALL_FIRE:
    case OBLIGATION_GETS_IDLE:
        break;
    }
    UNREACHABLE();
}

// The places that stay below (-1), or above (1), their initial count in all the successors.
static void note_places_never_restored(const Successors *successors, int direction) {
    Explainer *explainer = successors->explainer;
    const Net *net = explainer->net;
    SCOPED(memory) bool *restored = memory_new(net->place_count, sizeof *restored);
    for (uint32_t state = 0; state < successors->states.states.count; state++) {
        state_graph_marking(&successors->states, state, successors->marking);
        for (uint32_t place = 0; place < net->place_count; place++) {
            restored[place] |=
                ORDER_OF(successors->marking[place], net->initial[place]) != direction;
        }
    }
    SCOPED(vec) IndexVec places = {0};
    for (uint32_t place = 0; place < net_first_input(net); place++) {
        if (!restored[place] && place < net_first_variable(net)) {
            vec_push(&places, place);
        } else if (!restored[place]) {
            SCOPED(strbuf) StrBuf value = {0};
            name_value(&value, explainer->model, place, net->initial[place]);
            diagnose_note(explainer->diagnostics, model_place_of(explainer->model, place)->span,
                          "from then on nothing sets '%s' back to %s", place_text(explainer, place),
                          strbuf_text(&value));
        }
    }
    if (places.count) {
        diagnose_note(explainer->diagnostics,
                      model_place_of(explainer->model, places.items[0])->span,
                      "from then on there are always %s tokens in %s than at the start",
                      direction < 0 ? "fewer" : "more", list_text(explainer, &places, place_text));
    }
}

static void explain_plainly(const Successors *successors) {
    Explainer *explainer = successors->explainer;
    const Obligation *obligation = successors->obligation;
    const Trace *trace = &obligation->answer->trace;
    const Wording wording = wording_of(successors);
    const uint32_t last = last_firing(explainer, trace);
    const char *when = last == NO_INDEX ? "from the start"
                                        : arena_printf(&explainer->arena, "after '%s'",
                                                       binding_text(explainer, last));
    diagnose_error(explainer->diagnostics,
                   obligation->claim ? obligation->claim->span : span_after(explainer, trace),
                   "%s %s: %s there is no way %s",
                   obligation->in_net ? "the controller" : explainer->subject, wording.failure,
                   when, wording.goal);
    if (obligation->kind == OBLIGATION_REVERSIBLE && successors->states.complete) {
        note_places_never_restored(successors, -1);
        note_places_never_restored(successors, 1);
    }
    show_trace(explainer, trace);
    diagnose_detail(explainer->diagnostics, "help", "%s", wording.help);
}

static bool is_goal(const Successors *successors, Tokens *marking) {
    const Net *net = successors->explainer->net;
    const Predicate *condition = successors->obligation->question.condition;
    return condition ? inputs_satisfy(net, condition, marking)
                     : marking_equal(net, marking, net->initial);
}

// How much each binding is to blame if it loses a conflict. It counts most that it fires in no
// successor, and next that it is on the net's shortest way to the goal.
enum { ON_THE_WAY_OUT = 1, NEVER_FIRES = 2, MOST_BLAME = ON_THE_WAY_OUT | NEVER_FIRES };

static uint8_t *assign_blame(const Successors *successors) {
    uint8_t *blame = memory_new(successors->net.binding_count, sizeof *blame);
    memset(blame, NEVER_FIRES, successors->net.binding_count);
    for (size_t i = 0; i < successors->states.edges.count; i++) {
        blame[successors->states.edges.items[i].binding] = 0;
    }
    SCOPED(state_graph) StateGraph net_graph = explore(successors, GRAPH_NET);
    for (uint32_t state = 0; state < net_graph.states.count; state++) {
        state_graph_marking(&net_graph, state, successors->marking);
        if (is_goal(successors, successors->marking)) {
            for (uint32_t at = state; at; at = net_graph.states.items[at].parent) {
                blame[net_graph.states.items[at].via] |= ON_THE_WAY_OUT;
            }
            break;
        }
    }
    return blame;
}

typedef struct {
    uint32_t state, binding;
    int blame; // -1 while there is none
} Culprit;

static bool has_edge(const StateGraph *graph, const State *state, uint32_t binding) {
    for (size_t i = state->first_edge; i < state->first_edge + state->edge_count; i++) {
        if (graph->edges.items[i].binding == binding) {
            return true;
        }
    }
    return false;
}

// With some inputs, in the net's graph.
static uint32_t list_allowed(const Net *net, Tokens *marking, uint32_t *bindings) {
    if (!net->input_count) {
        return firing_list(net, GRAPH_NET, marking, bindings);
    }
    uint32_t count = 0;
    for (uint32_t turn = 0; turn < net->binding_count; turn++) {
        bindings[count] = net->turns[turn];
        count += inputs_allow(net, GRAPH_NET, net->turns[turn], marking);
    }
    return count;
}

// Makes the trace end with these inputs.
static void add_input_changes(Explainer *explainer, Trace *trace, const Tokens *wanted) {
    trace_add_input_changes(trace, explainer->net, marking_after(explainer, trace), wanted);
}

// Of the firings that the net allows there and the controller does not, the most to blame.
static Culprit find_culprit(const Successors *successors) {
    SCOPED(memory) uint8_t *blame = assign_blame(successors);
    SCOPED(memory) uint32_t *allowed = memory_new(successors->net.binding_count, sizeof *allowed);
    Culprit best = {.blame = -1};
    for (uint32_t s = 0; s < successors->states.states.count && best.blame < MOST_BLAME; s++) {
        const State *state = &successors->states.states.items[s];
        if (!state->expanded) {
            break;
        }
        state_graph_marking(&successors->states, s, successors->marking);
        const uint32_t count = list_allowed(&successors->net, successors->marking, allowed);
        for (uint32_t i = 0; i < count; i++) {
            if (blame[allowed[i]] > best.blame &&
                !has_edge(&successors->states, state, allowed[i])) {
                best = (Culprit){s, allowed[i], blame[allowed[i]]};
            }
        }
    }
    return best;
}

static bool explain_by_conflict(const Successors *successors) {
    Explainer *explainer = successors->explainer;
    const Culprit culprit = find_culprit(successors);
    if (culprit.blame < 0) {
        return false;
    }
    const Obligation *firing =
        obligation_find(explainer->gate->work, OBLIGATION_ALL_FIRE, GRAPH_CONTROLLER);
    const uint32_t transition = successors->net.bindings[culprit.binding].transition;
    const char *fate = "loses its turn";
    if (transition_fires(firing->answer, transition) == TRUTH_NO) {
        fate = "never gets its turn";
    } else if (successors->states.complete && (culprit.blame & NEVER_FIRES)) {
        fate = "never gets its turn from here on";
    }
    diagnose_error(explainer->diagnostics, transition_of(explainer, culprit.binding)->span,
                   "the controller %s: '%s' %s", wording_of(successors).failure,
                   binding_text(explainer, culprit.binding), fate);

    SCOPED(trace) Trace trace = {0};
    SCOPED(trace) Trace within = state_graph_path(&successors->states, culprit.state);
    trace_append(&trace, &successors->obligation->answer->trace);
    add_input_changes(explainer, &trace, successors->net.initial);
    trace_append(&trace, &within);
    state_graph_marking(&successors->states, culprit.state, successors->marking);
    inputs_allow(&successors->net, GRAPH_NET, culprit.binding, successors->marking);
    add_input_changes(explainer, &trace, successors->marking);
    explain_conflict(
        explainer,
        conflict_at(&successors->net, GRAPH_CONTROLLER, culprit.binding, successors->marking),
        &trace);
    return true;
}

void explain_no_return(Explainer *explainer, const Obligation *obligation) {
    Successors successors = {
        .explainer = explainer, .obligation = obligation, .net = *explainer->net};
    const Net *net = explainer->net;
    SCOPED(memory) Tokens *start =
        marking_copy(net, marking_after(explainer, &obligation->answer->trace));
    marking_clear_inputs(net, start);
    successors.net.initial = start;
    successors.marking = arena_new(&explainer->arena, Tokens, net_cell_count(&successors.net));
    successors.states = explore(&successors, obligation->graph);
    if (!obligation->in_net || !explain_by_conflict(&successors)) {
        explain_plainly(&successors);
    }
    state_graph_free(&successors.states);
}
