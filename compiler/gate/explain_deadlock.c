// A deadlock, with what each of the transitions that come closest to firing lacks.
#include <string.h>

#include "compiler/gate/explainer.h"

enum { MOST_NEAR_MISSES = 4, LONGEST_FINAL_OFFERED = 60 };

typedef struct {
    uint32_t binding;
    uint32_t met, unmet; // of its input places and its limits
} NearMiss;

// For each flat place, whether its place holds a token of any colour.
static const bool *occupied_places(Explainer *explainer, const Tokens *marking) {
    bool *occupied = arena_new(&explainer->arena, bool, explainer->net->place_count);
    for (size_t i = 0; i < explainer->model->places.count; i++) {
        const Place *place = &explainer->model->places.items[i];
        const bool any = !limit_holds((TokenLimit){place->first, place->count, 0}, marking);
        memset(occupied + place->first, any, place->count);
    }
    return occupied;
}

static NearMiss measure(const Net *net, uint32_t binding, const Tokens *marking,
                        const bool *occupied) {
    NearMiss miss = {.binding = binding};
    bool takes_nothing = true;
    for (uint32_t i = 0; i < net->bindings[binding].test_count; i++) {
        const Test *test = &net->bindings[binding].tests[i];
        takes_nothing &= test->kind != TEST_TOKENS && test->kind != TEST_ALTERNATIVES;
        switch (test->kind) {
        case TEST_TOKENS:
            for (uint32_t k = 0; k < test->tokens.count; k++) {
                const Arc arc = test->tokens.items[k];
                miss.met += occupied[arc.place];
                miss.unmet += marking[arc.place] < arc.weight;
            }
            break;
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            miss.unmet += !limit_holds(test->limit, marking);
            break;
        case TEST_ORDER: // the wrong order alone is the nearest miss of all
            break;
        case TEST_ALTERNATIVES:
            miss.met += firing_test_passes(net, test, marking);
            miss.unmet += !firing_test_passes(net, test, marking);
            break;
        case TEST_CONDITION:
        case TEST_ROOM:
            miss.unmet += !firing_test_passes(net, test, marking);
            break;
        }
    }
    miss.met += takes_nothing;
    return miss;
}

static int compare_misses(const void *left, const void *right) {
    const NearMiss *one = left;
    const NearMiss *other = right;
    if (one->unmet != other->unmet) {
        return ORDER_OF(one->unmet, other->unmet);
    }
    return one->met != other->met ? ORDER_OF(other->met, one->met)
                                  : ORDER_OF(one->binding, other->binding);
}

// Returns whether any transition has so much as one of its tokens.
static bool note_near_misses(Explainer *explainer, const Tokens *marking) {
    const Net *net = explainer->net;
    const bool *occupied = occupied_places(explainer, marking);
    SCOPED(vec) VEC(NearMiss) misses = {0}; // the closest binding of each transition
    for (uint32_t binding = 0; binding < net->binding_count; binding++) {
        const NearMiss miss = measure(net, binding, marking, occupied);
        if (!miss.met) {
            continue;
        }
        if (!misses.count || net->bindings[vec_last(&misses).binding].transition !=
                                 net->bindings[binding].transition) {
            vec_push(&misses, miss);
        } else if (compare_misses(&miss, &vec_last(&misses)) < 0) {
            vec_last(&misses) = miss;
        }
    }
    vec_sort(&misses, compare_misses);
    for (size_t i = 0; i < misses.count && i < MOST_NEAR_MISSES; i++) {
        const uint32_t binding = misses.items[i].binding;
        SCOPED(strbuf) StrBuf obstacles = {0};
        name_obstacles(&obstacles, explainer->model, binding, marking);
        diagnose_note(explainer->diagnostics, transition_of(explainer, binding)->span, "'%s' %s",
                      binding_text(explainer, binding), strbuf_text(&obstacles));
    }
    return misses.count > 0;
}

static void offer_waiver(Explainer *explainer, const Tokens *marking, bool is_initial) {
    Model without_variables = *explainer->model; // brackets say nothing of them
    without_variables.net.variable_count = 0;
    SCOPED(strbuf) StrBuf tokens = {0};
    name_marking(&tokens, &without_variables, marking);
    const char *text = strbuf_text(&tokens);
    const bool needs_allowance = !is_initial && !explainer->model->may_be_irreversible;
    diagnose_detail(explainer->diagnostics, "help",
                    "if it is meant to stop here, add `final [%s];`%s",
                    strlen(text) <= LONGEST_FINAL_OFFERED ? text : "...",
                    needs_allowance ? " and `allow irreversible;`" : "");
}

void explain_deadlock(Explainer *explainer, const Obligation *obligation) {
    const Trace *trace = &obligation->answer->trace;
    const Tokens *marking = marking_after(explainer, trace);
    const uint32_t last = last_firing(explainer, trace);
    const char *outside =
        obligation->kind == OBLIGATION_STOPS_AT_FINAL ? " where no `final` holds" : "";
    if (last == NO_INDEX) {
        diagnose_error(explainer->diagnostics, explainer->model->span,
                       "%s starts in a deadlock%s: nothing can fire", explainer->subject, outside);
    } else {
        diagnose_error(explainer->diagnostics, span_after(explainer, trace),
                       "%s can deadlock%s: after '%s', nothing can fire", explainer->subject,
                       outside, binding_text(explainer, last));
    }
    const bool any_waits = note_near_misses(explainer, marking);
    show_trace(explainer, trace);
    if (last != NO_INDEX) {
        diagnose_detail(explainer->diagnostics, "help", "%s",
                        any_waits
                            ? "add a transition that leads on from here, or keep the net away: "
                              "take shared tokens together, or always in the same order"
                            : "no transition takes what is left: add one that leads on from here");
    } else if (!any_waits) {
        diagnose_detail(explainer->diagnostics, "help",
                        "put a token where a transition takes it, as in `place start = 1;`");
        return;
    }
    offer_waiver(explainer, marking, last == NO_INDEX);
}
