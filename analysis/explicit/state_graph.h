// A plain breadth-first search that keeps its markings and edges, for whoever needs to look at a
// graph and not just ask about it: pictures, comparisons and harnesses.
//
// It takes any net. Inputs are no part of a state, and their cells are 0. There is one edge for
// each binding and target that some values of them allow.
#ifndef PNC_ANALYSIS_EXPLICIT_STATE_GRAPH_H
#define PNC_ANALYSIS_EXPLICIT_STATE_GRAPH_H

#include "analysis/engine/budget.h"
#include "analysis/net/trace.h"

typedef struct {
    uint32_t binding;
    uint32_t target; // NO_INDEX if it lies past the limit
} StateEdge;

typedef struct {
    uint32_t parent, via; // on a shortest path; NO_INDEX for state 0, the initial marking
    size_t first_edge;    // its edges are in order of turns
    uint32_t edge_count;
    bool expanded; // false if the budget stopped before its edges were listed
} State;

typedef struct {
    const Net *net;
    VEC(State) states;
    VEC(StateEdge) edges;
    Map markings;
    bool complete;
    Graph which;
} StateGraph;

// Keeps at most `most_states` states, those nearest the initial marking.
StateGraph state_graph_build(const Net *net, Graph which, uint32_t most_states, Budget *budget);

void state_graph_marking(const StateGraph *graph, uint32_t state, Tokens *marking);

// The same in time that does not grow with the net. `marked` lists the cells of `marking` that are
// not zero, before and after, so start from a zeroed marking and an empty list.
void state_graph_move(const StateGraph *graph, uint32_t state, Tokens *marking, IndexVec *marked);

uint32_t state_graph_find(const StateGraph *graph, const Tokens *marking); // or NO_INDEX

// It replays from the initial marking, so it has the changes of inputs that its firings need.
Trace state_graph_path(const StateGraph *graph, uint32_t state);

// Takes a marking of the edge's state, and changes those inputs that it must for the edge's binding
// to fire and lead to its target, if it has one.
void state_graph_set_inputs(const StateGraph *graph, StateEdge edge, Tokens *marking);

// Extends a set of states, one flag each, to all that can reach it along the stored edges.
void state_graph_close_backwards(const StateGraph *graph, bool *states);

void state_graph_free(StateGraph *graph);

#endif
