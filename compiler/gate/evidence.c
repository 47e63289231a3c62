#include "compiler/gate/evidence.h"

#include <inttypes.h>

#include "compiler/ir/obstacle_text.h"

Arcs binding_needs(const Binding *binding) {
    const bool any = binding->test_count && binding->tests->kind == TEST_TOKENS;
    return any ? binding->tests->tokens : (Arcs){0};
}

bool binding_touches_place(const Binding *binding, uint32_t touches, uint32_t place) {
    SCOPED(vec) IndexVec places = {0};
    binding_touches(binding, touches, &places);
    while (places.count && vec_last(&places) != place) {
        places.count--;
    }
    return places.count > 0;
}

// The trace and the pump have been replayed already, and the controller's are the net's too.
IndexVec growing_places(const Net *net, const Answer *answer) {
    SCOPED(memory) Tokens *start = trace_end(&answer->trace, net, GRAPH_NET);
    ASSERT(start);
    SCOPED(memory) Tokens *gains = marking_copy(net, start);
    const bool replays = trace_replay(&answer->pump, net, GRAPH_NET, gains);
    ASSERT(replays);
    for (uint32_t place = 0; place < net->place_count; place++) {
        gains[place] = place < net_first_variable(net) ? gains[place] - start[place] : 0;
    }
    IndexVec places = {0};
    for (uint32_t place = 0; place < net->place_count; place++) {
        if (gains[place] > 0) {
            vec_push(&places, place);
        }
    }
    for (uint32_t place = 0; answer->grows && place < net->place_count; place++) {
        if (gains[place] <= 0 && answer->grows[place] == TRUTH_YES) {
            vec_push(&places, place);
        }
    }
    return places;
}

void name_invariant(StrBuf *out, const Model *model, const Invariant *invariant) {
    name_arcs(out, model, invariant->terms);
    strbuf_printf(out, " %s %" PRId64, invariant->exact ? "==" : "<=", invariant->total);
}

static void add_shortfall(StrBuf *out, const Model *model, Arcs needs, const Tokens *marking) {
    SCOPED(vec) ArcVec lacking = {0};
    for (uint32_t i = 0; i < needs.count; i++) {
        const Arc arc = needs.items[i];
        if (marking[arc.place] < arc.weight) {
            vec_push(&lacking, (Arc){arc.place, arc.weight - marking[arc.place]});
        }
    }
    strbuf_add(out, "lacks ");
    name_arcs(out, model, arcs_of(&lacking));
}

static void add_obstacle(StrBuf *out, const Model *model, const Test *test, const Tokens *marking) {
    switch (test->kind) {
    case TEST_TOKENS:
        add_shortfall(out, model, test->tokens, marking);
        break;
    case TEST_INHIBITOR:
        strbuf_add(out, "is held back by the tokens in '");
        if (test->limit.count > 1) {
            strbuf_add(out, model_place_of(model, test->limit.first)->name);
        } else {
            name_place(out, model, test->limit.first);
        }
        strbuf_add_char(out, '\'');
        break;
    case TEST_CAPACITY: {
        const Place *place = model_place_of(model, test->limit.first);
        strbuf_printf(out, "finds no room in '%s' (capacity %" PRId64 ")", place->name,
                      place->capacity);
        break;
    }
    case TEST_ORDER:
        strbuf_add(out, "has its tokens, but not in the order that it takes them");
        break;
    case TEST_ALTERNATIVES:
        name_empty_alternatives(out, model, test->alternatives, marking);
        break;
    case TEST_CONDITION:
        name_unmet_condition(out, model, test->condition, marking);
        break;
    case TEST_ROOM:
        name_lack_of_room(out, model, test->condition, marking);
        break;
    }
}

void name_obstacles(StrBuf *out, const Model *model, uint32_t binding, const Tokens *marking) {
    const Binding *blocked = &model->net.bindings[binding];
    bool any = false;
    for (uint32_t i = 0; i < blocked->test_count; i++) {
        const Test *test = &blocked->tests[i];
        // The order is worth a word only if nothing else is wrong.
        if (!(any && test->kind == TEST_ORDER) && !firing_test_passes(&model->net, test, marking)) {
            strbuf_add(out, any ? ", and " : "");
            add_obstacle(out, model, test, marking);
            any = true;
        }
    }
    ASSERT(any);
}

void list_invariants(StringVec *texts, const Model *model, const Structure *structure,
                     Arena *arena) {
    SCOPED(map) Map seen = {0};
    for (uint32_t i = 0; i < structure->semiflow_count + structure->flow_count; i++) {
        const Invariant *invariant = i < structure->semiflow_count
                                         ? &structure->semiflows[i]
                                         : &structure->flows[i - structure->semiflow_count];
        SCOPED(strbuf) StrBuf text = {0};
        name_invariant(&text, model, invariant);
        if (map_intern(&seen, strbuf_text(&text), i) == i) {
            vec_push(texts, arena_string(arena, strbuf_text(&text)));
        }
    }
}

StopReason limit_reached(const ResourceLimits *limits) {
    Budget budget = budget_start(limits);
    budget_poll(&budget);
    return budget.stop;
}
