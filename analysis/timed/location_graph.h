// A part of an automaton that is built whole, so that its edges can be followed backwards. It has
// no edge that is a guess.
#ifndef PNC_ANALYSIS_TIMED_LOCATION_GRAPH_H
#define PNC_ANALYSIS_TIMED_LOCATION_GRAPH_H

#include "analysis/timed/automaton.h"

typedef struct {
    uint32_t source;
    const TimedEdge *edge;
    bool is_exit;
} Arrival;

// Some locations that include all that the machine can reach, with the edges between them.
typedef struct {
    Automaton *automaton;
    uint32_t count; // of the automaton's locations when it was made
    bool *has;
    uint32_t *starts; // the arrivals at location l are from starts[l] up to starts[l + 1]
    Arrival *arrivals;
    // Left alone, with no posts and all guards false, the machine is sure to leave some locations
    // by one of their exits, whatever the clocks. This has their number, or 0.
    uint32_t *exit_counts;
} LocationGraph;

// `has` marks some of the first `count` locations. If it is NULL, the graph has all that edges
// lead to, whatever the clocks.
LocationGraph location_graph_make(Automaton *automaton, const bool *has, uint32_t count);
void location_graph_free(LocationGraph *graph);

#endif
