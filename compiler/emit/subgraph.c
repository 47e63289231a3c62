// The part of the controller's graph that a harness drives: all of it if a fixed amount of work
// allows, and otherwise the markings nearest the initial one and those on a seeded walk that seeks
// out bindings not yet seen. A marking has a state for each setting of the inputs that is tried.
#include <string.h>

#include "compiler/emit/parts.h"
#include "support/hash.h"

// These keep a harness to a few megabytes, and to a few seconds on a host. Half is for the walk.
enum { MOST_ENTRIES = 400000, MOST_WORK = 600000000, WORK_PER_PROBE = 40 };

// The edges of all the states of a marking.
typedef struct {
    uint32_t first_edge, edge_count;
    bool visited;
} Marking;

typedef struct {
    const Net *net;
    Subgraph subgraph;
    VEC(Marking) markings;
    Map marking_keys, edge_keys; // without inputs
    uint32_t probes;
    Tokens *marking, *next;
    uint32_t *fireable;
    bool *driven;
    Arc *cells;             // room for those of one marking
    uint64_t entries, work; // in the harness's tables, and in running it
} Chooser;

// Of the state that has just been added, whose cells are in the chooser.
static uint32_t find_marking(Chooser *chooser, uint32_t count) {
    const Net *net = chooser->net;
    uint32_t number = (uint32_t)chooser->markings.count;
    if (net->input_count) {
        uint32_t kept = 0;
        for (uint32_t i = 0; i < count; i++) {
            if (chooser->cells[i].place - net_first_input(net) >= net->input_count) {
                memmove(&chooser->cells[kept++], &chooser->cells[i], sizeof(Arc));
            }
        }
        number = map_number(&chooser->marking_keys, chooser->cells, kept * sizeof(Arc));
    }
    if (number == chooser->markings.count) {
        vec_push(&chooser->markings, (Marking){0});
    }
    return number;
}

static uint32_t find_state(Chooser *chooser, const Tokens *marking, uint32_t parent, uint32_t via) {
    Subgraph *subgraph = &chooser->subgraph;
    uint32_t count = 0;
    for (uint32_t cell = 0; cell < net_cell_count(chooser->net); cell++) {
        if (marking[cell]) {
            Arc *arc = &chooser->cells[count++];
            memset(arc, 0, sizeof *arc); // its padding is part of the key
            arc->place = cell;
            arc->weight = marking[cell];
        }
    }
    const uint32_t state = map_number(&subgraph->markings, chooser->cells, count * sizeof(Arc));
    if (state == subgraph->states.count) {
        const void *key = vec_last(&subgraph->markings.entries).key;
        const uint32_t depth = parent == NO_INDEX ? 0 : subgraph->states.items[parent].depth + 1;
        vec_push(&subgraph->states, (SubgraphState){.cells = {key, count},
                                                    .marking = find_marking(chooser, count),
                                                    .parent = parent,
                                                    .via = via,
                                                    .depth = depth});
        chooser->entries += count + 1;
    }
    return state;
}

static bool has_spent(const Chooser *chooser, uint32_t halves) {
    return chooser->entries > (uint64_t)MOST_ENTRIES / 2 * halves ||
           chooser->work > (uint64_t)MOST_WORK / 2 * halves;
}

// Charges for going to a state and probing every turn there. Returns the cost of driving one edge.
static uint64_t charge_visit(Chooser *chooser, const SubgraphState *state, uint64_t edges) {
    const Subgraph *subgraph = &chooser->subgraph;
    const uint64_t cells = net_cell_count(chooser->net);
    const bool is_plain = chooser->probes == 1;
    const bool adjacent =
        is_plain && subgraph->visits.count && vec_last(&subgraph->visits) == state->parent;
    const uint64_t draws = chooser->net->schedule == SCHEDULE_RANDOM ? edges : 1;
    const uint64_t probe =
        (WORK_PER_PROBE + edges + (is_plain ? cells / 32 : cells)) * chooser->probes;
    const uint64_t steps = adjacent ? 1 : state->depth;
    chooser->entries += edges;
    // The first state is free, so that even the largest net has some of its edges driven.
    chooser->work += state->depth || (!is_plain && subgraph->visits.count)
                         ? probe * (chooser->net->binding_count + steps * draws)
                         : 0;
    return 4 * cells + draws * probe;
}

static void load_state(Chooser *chooser, const SubgraphState *state) {
    memset(chooser->marking, 0, net_cell_count(chooser->net) * sizeof(Tokens));
    for (uint32_t i = 0; i < state->cells.count; i++) {
        chooser->marking[state->cells.items[i].place] = state->cells.items[i].weight;
    }
}

static void count_edge(Chooser *chooser, uint32_t source, StateEdge edge) {
    Subgraph *subgraph = &chooser->subgraph;
    const uint32_t key[] = {source, edge.binding, subgraph->states.items[edge.target].marking};
    subgraph->edges_driven +=
        !chooser->net->input_count || map_add(&chooser->edge_keys, key, sizeof key);
    subgraph->bindings_driven += !chooser->driven[edge.binding];
    chooser->driven[edge.binding] = true;
}

static void visit_state(Chooser *chooser, uint32_t index) {
    const Net *net = chooser->net;
    Subgraph *subgraph = &chooser->subgraph;
    const SubgraphState state = subgraph->states.items[index];
    const size_t bytes = net_cell_count(net) * sizeof(Tokens);
    load_state(chooser, &state);
    const uint32_t count = firing_list(net, GRAPH_CONTROLLER, chooser->marking, chooser->fireable);
    const uint64_t edge_work = charge_visit(chooser, &state, count);
    const uint32_t first_edge = (uint32_t)subgraph->edges.count;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t binding = chooser->fireable[i];
        const uint32_t options = event_options_choose(net, chooser->fireable, i);
        // Past the limits an edge is still listed, since it may fire, but it is not driven.
        bool driven = options != NO_INDEX && !has_spent(chooser, 3);
        if (driven) {
            chooser->work += edge_work;
            memcpy(chooser->next, chooser->marking, bytes);
            driven = firing_apply(net, binding, chooser->next);
        }
        const uint32_t target =
            driven ? find_state(chooser, chooser->next, index, binding) : NO_INDEX;
        vec_push(&subgraph->edges, (StateEdge){binding, target});
        vec_push(&subgraph->options, driven ? options : 0);
        subgraph->complete &= driven || options == NO_INDEX;
        subgraph->has_lost_edges |= options == NO_INDEX;
        if (driven) {
            count_edge(chooser, state.marking, vec_last(&subgraph->edges));
        }
    }
    subgraph->states.items[index].first_edge = first_edge;
    subgraph->states.items[index].edge_count = count;
    subgraph->states.items[index].visited = true;
    subgraph->greatest_depth = MAX(state.depth, subgraph->greatest_depth);
    vec_push(&subgraph->visits, index);
}

// All are added before any is visited, so that those of the initial marking have no parent.
static IndexVec states_with_inputs(Chooser *chooser, uint32_t index) {
    const Net *net = chooser->net;
    const SubgraphState state = chooser->subgraph.states.items[index];
    IndexVec states = {0};
    if (!net->input_count) {
        vec_push(&states, index);
        return states;
    }
    load_state(chooser, &state);
    SCOPED(input_settings) InputSettings settings = input_settings_choose(net, chooser->marking);
    chooser->work += settings.work;
    chooser->subgraph.complete &= settings.complete;
    for (size_t i = 0; i < settings.values.entries.count; i++) {
        if (i && has_spent(chooser, 2)) {
            chooser->subgraph.complete = false;
            break;
        }
        const MapEntry *entry = &settings.values.entries.items[i];
        memcpy(chooser->marking + net_first_input(net), entry->key, entry->length);
        vec_push(&states, find_state(chooser, chooser->marking, state.parent, state.via));
    }
    return states;
}

// Visits the marking of a state, if that has not been done.
static Marking visit(Chooser *chooser, uint32_t index) {
    Subgraph *subgraph = &chooser->subgraph;
    const uint32_t number = subgraph->states.items[index].marking;
    if (!chooser->markings.items[number].visited) {
        const uint32_t first = (uint32_t)subgraph->edges.count;
        SCOPED(vec) IndexVec states = states_with_inputs(chooser, index);
        size_t done = 0;
        while (done < states.count && (!done || !has_spent(chooser, 3))) {
            visit_state(chooser, states.items[done++]);
        }
        subgraph->complete &= done == states.count;
        subgraph->markings_driven++;
        chooser->markings.items[number] =
            (Marking){first, (uint32_t)subgraph->edges.count - first, true};
    }
    return chooser->markings.items[number];
}

// Each step takes the least used of a few edges drawn, and a dead end starts the walk again.
static void walk(Chooser *chooser) {
    enum { EDGES_DRAWN = 3, WORK_PER_STEP = 200 };
    const Subgraph *subgraph = &chooser->subgraph;
    SCOPED(memory) uint32_t *uses = memory_new(chooser->net->binding_count, sizeof *uses);
    Random random = {0};
    for (uint32_t at = 0; !has_spent(chooser, 2); chooser->work += WORK_PER_STEP) {
        const Marking marking = visit(chooser, at);
        StateEdge best = {NO_INDEX, NO_INDEX};
        for (uint32_t i = 0; marking.edge_count && i < EDGES_DRAWN; i++) {
            const StateEdge edge =
                subgraph->edges
                    .items[marking.first_edge + random_below(&random, marking.edge_count)];
            best = !i || uses[edge.binding] < uses[best.binding] ? edge : best;
        }
        if (best.target != NO_INDEX) {
            uses[best.binding]++;
        }
        at = best.target == NO_INDEX ? 0 : best.target;
    }
}

Subgraph subgraph_choose(const Net *net, uint32_t probes) {
    SCOPED(arena) Arena arena = {0};
    Chooser chooser = {.net = net,
                       .probes = probes,
                       .subgraph = {.complete = true},
                       .marking = arena_new(&arena, Tokens, net_cell_count(net)),
                       .next = arena_new(&arena, Tokens, net_cell_count(net)),
                       .cells = arena_new(&arena, Arc, net_cell_count(net)),
                       .fireable = arena_new(&arena, uint32_t, net->binding_count),
                       .driven = arena_new(&arena, bool, net->binding_count)};
    Subgraph *subgraph = &chooser.subgraph;
    find_state(&chooser, net->initial, NO_INDEX, NO_INDEX);
    for (uint32_t i = 0; i < subgraph->states.count && (!i || !has_spent(&chooser, 1)); i++) {
        visit(&chooser, i);
    }
    if (subgraph->markings_driven < chooser.markings.count) {
        walk(&chooser);
    }
    subgraph->complete &= subgraph->markings_driven == chooser.markings.count;
    vec_free(&chooser.markings);
    map_free(&chooser.marking_keys);
    map_free(&chooser.edge_keys);
    return chooser.subgraph;
}

void subgraph_free(Subgraph *subgraph) {
    vec_free(&subgraph->states);
    vec_free(&subgraph->edges);
    vec_free(&subgraph->options);
    vec_free(&subgraph->visits);
    map_free(&subgraph->markings);
}
