#include "analysis/state_graph.h"

#include <string.h>

#include "support/memory.h"
#include "support/strbuf.h"

// A key lists the cells that are not zero, as pairs of gap and value in base 128.
static void add_number(StrBuf *key, uint64_t number) {
    for (; number >= 128; number >>= 7) {
        strbuf_add_char(key, (char)(number | 128));
    }
    strbuf_add_char(key, (char)number);
}

static uint64_t read_number(const unsigned char **at) {
    uint64_t number = 0;
    for (uint32_t shift = 0;; shift += 7) {
        const uint64_t digit = *(*at)++;
        number |= (digit & 127) << shift;
        if (digit < 128) {
            return number;
        }
    }
}

static void encode(const Net *net, const Tokens *marking, StrBuf *key) {
    strbuf_truncate(key, 0);
    for (uint32_t cell = 0, previous = 0; cell < net_cell_count(net); cell++) {
        if (marking[cell]) {
            add_number(key, cell - previous);
            add_number(key, (uint64_t)marking[cell]);
            previous = cell;
        }
    }
}

void state_graph_marking(const StateGraph *graph, uint32_t state, Tokens *marking) {
    const MapEntry *entry = &graph->markings.entries.items[state];
    const unsigned char *at = (const unsigned char *)entry->key;
    const unsigned char *end = at + entry->length;
    memset(marking, 0, net_cell_count(graph->net) * sizeof *marking);
    for (uint64_t cell = 0; at < end;) {
        cell += read_number(&at);
        marking[cell] = (Tokens)read_number(&at);
    }
}

uint32_t state_graph_find(const StateGraph *graph, const Tokens *marking) {
    StrBuf key = {0};
    encode(graph->net, marking, &key);
    const uint32_t state = map_find_bytes(&graph->markings, strbuf_text(&key), key.length);
    strbuf_free(&key);
    return state;
}

// Finds or adds a state, or returns NO_INDEX when there is no room for it.
static uint32_t intern(StateGraph *graph, const StrBuf *key, State state, uint32_t most_states) {
    const uint32_t next = (uint32_t)graph->states.count;
    if (next >= most_states) {
        return map_find_bytes(&graph->markings, strbuf_text(key), key->length);
    }
    const uint32_t found = map_intern_bytes(&graph->markings, strbuf_text(key), key->length, next);
    if (found == next) {
        vec_push(&graph->states, state);
    }
    return found;
}

static size_t bytes_held(const StateGraph *graph) {
    return map_bytes(&graph->markings) + graph->states.capacity * sizeof(State) +
           graph->edges.capacity * sizeof(StateEdge);
}

StateGraph state_graph_build(const Net *net, Graph which, uint32_t most_states, Budget *budget) {
    StateGraph graph = {.net = net, .complete = true};
    const uint32_t cells = net_cell_count(net);
    Tokens *marking = marking_copy(net, net->initial);
    Tokens *next = marking_copy(net, net->initial);
    uint32_t *fireable = memory_new(net->transition_count, sizeof *fireable);
    StrBuf key = {0};
    encode(net, marking, &key);
    intern(&graph, &key, (State){NO_INDEX, NO_INDEX, 0, 0, false}, 1);

    size_t claimed = 0;
    budget->progress.unit = "markings";
    for (uint32_t state = 0; state < graph.states.count; state++) {
        state_graph_marking(&graph, state, marking);
        const uint32_t count = firing_list(net, which, marking, fireable);
        budget->progress.amount = graph.states.count;
        if (!budget_spend(budget, 3 * (uint64_t)net->transition_count + count * (60ULL + cells)) ||
            !budget_claim(budget, bytes_held(&graph) - claimed)) {
            graph.complete = false;
            break;
        }
        claimed = bytes_held(&graph);
        graph.states.items[state].first_edge = graph.edges.count;
        graph.states.items[state].edge_count = count;
        graph.states.items[state].expanded = true;
        for (uint32_t i = 0; i < count; i++) {
            uint32_t target = NO_INDEX;
            memcpy(next, marking, cells * sizeof *next);
            if (firing_apply(net, fireable[i], next)) {
                encode(net, next, &key);
                target =
                    intern(&graph, &key, (State){state, fireable[i], 0, 0, false}, most_states);
            } else {
                budget_stop(budget, STOP_OVERFLOW);
            }
            graph.complete &= target != NO_INDEX;
            vec_push(&graph.edges, (StateEdge){fireable[i], target});
        }
    }
    budget_release(budget, claimed);
    strbuf_free(&key);
    free(fireable);
    free(next);
    free(marking);
    return graph;
}

Trace state_graph_path(const StateGraph *graph, uint32_t state) {
    IndexVec backwards = {0};
    for (; state != 0; state = graph->states.items[state].parent) {
        vec_push(&backwards, graph->states.items[state].via);
    }
    Trace trace = {0};
    while (backwards.count) {
        trace_add(&trace, vec_pop(&backwards));
    }
    vec_free(&backwards);
    return trace;
}

void state_graph_close_backwards(const StateGraph *graph, bool *states) {
    // The edges into each state form a list, linked by edge number plus one.
    size_t *first_in = memory_new(graph->states.count, sizeof *first_in);
    size_t *next_in = memory_new(graph->edges.count, sizeof *next_in);
    uint32_t *sources = memory_new(graph->edges.count, sizeof *sources);
    IndexVec pending = {0};
    for (uint32_t s = 0; s < graph->states.count; s++) {
        const State *state = &graph->states.items[s];
        for (size_t e = state->first_edge; e < state->first_edge + state->edge_count; e++) {
            const uint32_t target = graph->edges.items[e].target;
            if (target != NO_INDEX) {
                sources[e] = s;
                next_in[e] = first_in[target];
                first_in[target] = e + 1;
            }
        }
        if (states[s]) {
            vec_push(&pending, s);
        }
    }
    while (pending.count) {
        for (size_t link = first_in[vec_pop(&pending)]; link; link = next_in[link - 1]) {
            if (!states[sources[link - 1]]) {
                states[sources[link - 1]] = true;
                vec_push(&pending, sources[link - 1]);
            }
        }
    }
    vec_free(&pending);
    free(sources);
    free(next_in);
    free(first_in);
}

void state_graph_free(StateGraph *graph) {
    vec_free(&graph->states);
    vec_free(&graph->edges);
    map_free(&graph->markings);
}
