#include "compiler/gate/explainer.h"

enum { MOST_STEPS_SHOWN = 60, MOST_NAMES_LISTED = 12 };

const Transition *transition_of(const Explainer *explainer, uint32_t binding) {
    return &explainer->model->transitions.items[explainer->net->bindings[binding].transition];
}

const char *transition_text(Explainer *explainer, uint32_t transition) {
    return explainer->model->transitions.items[transition].name;
}

const char *binding_text(Explainer *explainer, uint32_t binding) {
    StrBuf text = {0};
    name_binding(&text, explainer->model, binding);
    return strbuf_finish(&text, &explainer->arena);
}

const char *place_text(Explainer *explainer, uint32_t flat_place) {
    StrBuf text = {0};
    name_place(&text, explainer->model, flat_place);
    return strbuf_finish(&text, &explainer->arena);
}

const char *marking_text(Explainer *explainer, const Tokens *marking) {
    StrBuf text = {0};
    name_marking(&text, explainer->model, marking);
    return strbuf_finish(&text, &explainer->arena);
}

const char *predicate_text(Explainer *explainer, const Predicate *predicate) {
    StrBuf text = {0};
    name_predicate(&text, explainer->model, predicate);
    return strbuf_finish(&text, &explainer->arena);
}

const char *trace_text(Explainer *explainer, const Trace *trace) {
    StrBuf text = {0};
    name_trace(&text, explainer->model, trace, MOST_STEPS_SHOWN);
    return strbuf_finish(&text, &explainer->arena);
}

const char *claim_text(Explainer *explainer, const Claim *claim) {
    StrBuf text = {0};
    strbuf_printf(&text, claim->label ? "%s ('%s')" : "%s'%s'", claim->label ? claim->label : "",
                  claim->text);
    if (claim->scope) {
        strbuf_printf(&text, " of '%s'", explainer->model->scopes.items[claim->scope].name);
    }
    return strbuf_finish(&text, &explainer->arena);
}

const char *list_text(Explainer *explainer, const IndexVec *items, Namer *name) {
    StrBuf text = {0};
    for (size_t i = 0; i < items->count && i < MOST_NAMES_LISTED; i++) {
        const char *separator = i + 1 == items->count ? " and " : ", ";
        strbuf_printf(&text, "%s'%s'", i ? separator : "", name(explainer, items->items[i]));
    }
    if (items->count > MOST_NAMES_LISTED) {
        strbuf_printf(&text, " and %zu more", items->count - MOST_NAMES_LISTED);
    }
    return strbuf_finish(&text, &explainer->arena);
}

// The analysis has replayed the trace already, and one of the controller's is one of the net's.
const Tokens *marking_after(Explainer *explainer, const Trace *trace) {
    const Net *net = explainer->net;
    Tokens *marking =
        arena_copy(&explainer->arena, net->initial, net_cell_count(net), sizeof *marking);
    const bool replayed = trace_replay(trace, net, GRAPH_NET, marking);
    ASSERT(replayed);
    return marking;
}

uint32_t last_firing(const Explainer *explainer, const Trace *trace) {
    size_t count = trace->steps.count;
    while (count && step_changes_input(explainer->net, trace->steps.items[count - 1])) {
        count--;
    }
    return count ? trace->steps.items[count - 1] : NO_INDEX;
}

Span span_after(const Explainer *explainer, const Trace *trace) {
    const uint32_t last = last_firing(explainer, trace);
    return last == NO_INDEX ? explainer->model->span : transition_of(explainer, last)->span;
}

void show_trace(Explainer *explainer, const Trace *trace) {
    const char *marking = marking_text(explainer, marking_after(explainer, trace));
    if (trace->steps.count) {
        diagnose_detail(explainer->diagnostics, "after", "%s", trace_text(explainer, trace));
    }
    diagnose_detail(explainer->diagnostics, "marking", "%s%s", marking,
                    trace->steps.count ? "" : " (the initial one)");
}

void show_inputs(Explainer *explainer, const Tokens *marking) {
    SCOPED(strbuf) StrBuf text = {0};
    name_inputs(&text, explainer->model, marking);
    if (text.length) {
        diagnose_detail(explainer->diagnostics, "inputs", "%s", strbuf_text(&text));
    }
}
