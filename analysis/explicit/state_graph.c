#include "analysis/explicit/state_graph.h"

#include <string.h>

#include "analysis/lowering/free_inputs.h"
#include "analysis/net/plain.h"
#include "analysis/net/stepper.h"
#include "support/strbuf.h"

// A key lists the cells that are not zero, as pairs of varints: the gap and the value.
static uint64_t read_varint(const unsigned char **at) {
    uint64_t number = 0;
    for (uint32_t shift = 0;; shift += 7) {
        const uint64_t digit = *(*at)++;
        number |= (digit & 127) << shift;
        if (digit < 128) {
            return number;
        }
    }
}

// `cells` is sorted, and includes every cell that is not zero.
static void encode(const Tokens *marking, const IndexVec *cells, StrBuf *key) {
    strbuf_truncate(key, 0);
    uint32_t previous = 0;
    for (size_t i = 0; i < cells->count; i++) {
        const uint32_t cell = cells->items[i];
        ASSERT_SLOW(!i || cell > cells->items[i - 1]);
        if (marking[cell]) {
            strbuf_add_varint(key, cell - previous);
            strbuf_add_varint(key, (uint64_t)marking[cell]);
            previous = cell;
        }
    }
}

static void encode_whole(const Net *net, const Tokens *marking, StrBuf *key) {
    SCOPED(vec) IndexVec cells = {0};
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        if (marking[cell] && cell - net_first_input(net) >= net->input_count) {
            vec_push(&cells, cell);
        }
    }
    encode(marking, &cells, key);
}

void state_graph_move(const StateGraph *graph, uint32_t state, Tokens *marking, IndexVec *marked) {
    while (marked->count) {
        marking[vec_pop(marked)] = 0;
    }
    const MapEntry *entry = &graph->markings.entries.items[state];
    const unsigned char *at = (const unsigned char *)entry->key;
    const unsigned char *end = at + entry->length;
    for (uint32_t cell = 0; at < end;) {
        cell += (uint32_t)read_varint(&at);
        marking[cell] = (Tokens)read_varint(&at);
        vec_push(marked, cell);
    }
}

void state_graph_marking(const StateGraph *graph, uint32_t state, Tokens *marking) {
    SCOPED(vec) IndexVec marked = {0};
    memset(marking, 0, net_cell_count(graph->net) * sizeof *marking);
    state_graph_move(graph, state, marking, &marked);
}

uint32_t state_graph_find(const StateGraph *graph, const Tokens *marking) {
    SCOPED(strbuf) StrBuf key = {0};
    encode_whole(graph->net, marking, &key);
    return map_find_bytes(&graph->markings, strbuf_text(&key), key.length);
}

// Finds or adds a state, or returns NO_INDEX when there is no room for it.
static uint32_t intern(StateGraph *graph, const StrBuf *key, State state, uint32_t most_states) {
    if (graph->states.count >= most_states) {
        return map_find_bytes(&graph->markings, strbuf_text(key), key->length);
    }
    const uint32_t found = map_number(&graph->markings, strbuf_text(key), key->length);
    if (found == graph->states.count) {
        vec_push(&graph->states, state);
    }
    return found;
}

// The state being expanded. Nothing here costs more than its marked cells, however wide the net.
typedef struct {
    Stepper stepper;
    Tokens *marking;
    IndexVec marked, touched;
    StrBuf key;
} Expansion;

static void copy_to_stepper(Expansion *expansion, const IndexVec *cells) {
    for (size_t i = 0; i < cells->count; i++) {
        stepper_set(&expansion->stepper, cells->items[i], expansion->marking[cells->items[i]]);
    }
}

static uint32_t list_firings(const StateGraph *graph, uint32_t state, Expansion *expansion) {
    expansion->touched.count = 0;
    vec_append(&expansion->touched, expansion->marked.items, expansion->marked.count);
    state_graph_move(graph, state, expansion->marking, &expansion->marked);
    copy_to_stepper(expansion, &expansion->touched);
    copy_to_stepper(expansion, &expansion->marked);
    return stepper_list(&expansion->stepper);
}

// Leaves the successor's key in the expansion. False on overflow.
static bool encode_successor(const Net *net, uint32_t binding, Expansion *expansion) {
    const Arcs change = net->bindings[binding].plain->change;
    const IndexVec *marked = &expansion->marked;
    IndexVec *touched = &expansion->touched;
    if (!firing_apply(net, binding, expansion->marking)) {
        return false;
    }
    touched->count = 0;
    for (size_t i = 0, k = 0;;) {
        const uint32_t old = i < marked->count ? marked->items[i] : NO_INDEX;
        const uint32_t changed = k < change.count ? change.items[k].place : NO_INDEX;
        const uint32_t place = MIN(old, changed);
        if (place >= net->place_count) {
            break;
        }
        vec_push(touched, place);
        i += old == place;
        k += changed == place;
    }
    for (uint32_t cell = net->place_count; cell < net_cell_count(net); cell++) {
        vec_push(touched, cell);
    }
    encode(expansion->marking, touched, &expansion->key);
    for (size_t i = 0; i < touched->count; i++) {
        expansion->marking[touched->items[i]] = expansion->stepper.marking[touched->items[i]];
    }
    return true;
}

static bool expand(StateGraph *graph, uint32_t state, Expansion *expansion, uint32_t most_states,
                   Budget *budget) {
    const uint32_t count = list_firings(graph, state, expansion);
    const uint64_t edge_work = 80 + 8 * (expansion->marked.count + graph->net->queue_count);
    if (!budget_spend(budget, expansion->stepper.work + (count + 1) * edge_work)) {
        return false;
    }
    expansion->stepper.work = 0;
    graph->states.items[state].first_edge = graph->edges.count;
    graph->states.items[state].edge_count = count;
    graph->states.items[state].expanded = true;
    for (uint32_t i = 0; i < count; i++) {
        StateEdge edge = {expansion->stepper.fireable[i], NO_INDEX};
        if (encode_successor(graph->net, edge.binding, expansion)) {
            const State found = {.parent = state, .via = edge.binding};
            edge.target = intern(graph, &expansion->key, found, most_states);
        } else {
            budget_stop(budget, STOP_OVERFLOW);
        }
        graph->complete &= edge.target != NO_INDEX;
        vec_push(&graph->edges, edge);
    }
    return true;
}

typedef struct {
    StateGraph *graph;
    uint32_t state, most_states;
    StrBuf *key;
    Budget *budget;
} Source;

static void add_edge(void *context, uint32_t binding, const Tokens *marking) {
    const Source *source = context;
    StateGraph *graph = source->graph;
    SCOPED(memory) Tokens *target = marking_copy(graph->net, marking);
    StateEdge edge = {binding, NO_INDEX};
    if (firing_apply(graph->net, binding, target)) {
        encode_whole(graph->net, target, source->key);
        const State found = {.parent = source->state, .via = binding};
        edge.target = intern(graph, source->key, found, source->most_states);
    } else {
        budget_stop(source->budget, STOP_OVERFLOW);
    }
    graph->complete &= edge.target != NO_INDEX;
    vec_push(&graph->edges, edge);
}

// For a net that needs lowering. It goes by the firing rule alone, and tries every binding.
static bool expand_with_inputs(StateGraph *graph, uint32_t state, Expansion *expansion,
                               uint32_t most_states, Budget *budget) {
    if (!budget_spend(budget, expansion->stepper.work)) {
        return false;
    }
    const size_t first = graph->edges.count;
    state_graph_move(graph, state, expansion->marking, &expansion->marked);
    const uint64_t work =
        free_inputs_visit(graph->net, graph->which, expansion->marking, add_edge,
                          &(Source){graph, state, most_states, &expansion->key, budget});
    const uint32_t count = (uint32_t)(graph->edges.count - first);
    expansion->stepper.work = work + 4 * (uint64_t)count * net_cell_count(graph->net);
    graph->states.items[state].first_edge = first;
    graph->states.items[state].edge_count = count;
    graph->states.items[state].expanded = true;
    return true;
}

StateGraph state_graph_build(const Net *net, Graph which, uint32_t most_states, Budget *budget) {
    StateGraph graph = {.net = net, .complete = true, .which = which};
    Expansion expansion = {.marking = memory_new(net_cell_count(net), sizeof(Tokens))};
    expansion.stepper = stepper_start(net, which, expansion.marking);
    encode_whole(net, net->initial, &expansion.key);
    intern(&graph, &expansion.key, (State){.parent = NO_INDEX, .via = NO_INDEX}, 1);

    size_t claimed = 0;
    budget->progress.unit = "markings";
    for (uint32_t state = 0; state < graph.states.count; state++) {
        budget->progress.amount = graph.states.count;
        const size_t bytes = map_bytes(&graph.markings) + graph.states.capacity * sizeof(State) +
                             graph.edges.capacity * sizeof(StateEdge);
        if (!budget_hold(budget, &claimed, bytes) ||
            !(net->needs_lowering ? expand_with_inputs : expand)(&graph, state, &expansion,
                                                                 most_states, budget)) {
            graph.complete = false;
            break;
        }
    }
    budget_release(budget, claimed);
    stepper_free(&expansion.stepper);
    vec_free(&expansion.marked);
    vec_free(&expansion.touched);
    strbuf_free(&expansion.key);
    free(expansion.marking);
    return graph;
}

Trace state_graph_path(const StateGraph *graph, uint32_t state) {
    const Net *net = graph->net;
    SCOPED(vec) IndexVec states = {0};
    for (; state != 0; state = graph->states.items[state].parent) {
        vec_push(&states, state);
    }
    Trace path = {0};
    SCOPED(memory) Tokens *marking = marking_copy(net, net->initial);
    SCOPED(memory) Tokens *target = marking_copy(net, net->initial);
    while (states.count) {
        state = vec_pop(&states);
        const uint32_t binding = graph->states.items[state].via;
        if (net->input_count) {
            state_graph_marking(graph, state, target);
            const bool fires = trace_add_firing(&path, net, graph->which, binding, target, marking);
            ASSERT(fires);
        } else {
            trace_add(&path, binding);
        }
    }
    return path;
}

void state_graph_set_inputs(const StateGraph *graph, StateEdge edge, Tokens *marking) {
    const Net *net = graph->net;
    if (!net->input_count) {
        return;
    }
    SCOPED(memory) Tokens *target = marking_copy(net, marking);
    if (edge.target != NO_INDEX) {
        state_graph_marking(graph, edge.target, target);
    }
    const bool fires = edge.target == NO_INDEX
                           ? inputs_allow(net, graph->which, edge.binding, marking)
                           : inputs_lead_to(net, graph->which, edge.binding, target, marking);
    ASSERT(fires);
}

void state_graph_close_backwards(const StateGraph *graph, bool *states) {
    // The edges into each state form a list, linked by edge number plus one.
    SCOPED(memory) size_t *first_in = memory_new(graph->states.count, sizeof *first_in);
    SCOPED(memory) size_t *next_in = memory_new(graph->edges.count, sizeof *next_in);
    SCOPED(memory) uint32_t *sources = memory_new(graph->edges.count, sizeof *sources);
    SCOPED(vec) IndexVec pending = {0};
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
}

void state_graph_free(StateGraph *graph) {
    vec_free(&graph->states);
    vec_free(&graph->edges);
    map_free(&graph->markings);
}
