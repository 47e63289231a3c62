// Finds the states from which a goal is out of reach. A zone may hold both kinds, so no forward
// search can tell. This one goes back from the goal, and takes from each location what it meets.
#ifndef PNC_ANALYSIS_TIMED_WAYS_BACK_H
#define PNC_ANALYSIS_TIMED_WAYS_BACK_H

#include "analysis/timed/location_graph.h"

// For each location, the clock values from which no marking that meets the goal can be reached
// within the graph. Some may be states that the machine is never in.
typedef struct {
    ZoneSet *zones;
    uint32_t count;
} Stranded;

// It is undefined if the automaton's budget stops.
Stranded location_graph_find_stranded(const LocationGraph *graph, const Predicate *goal);
bool stranded_is_empty(const Stranded *stranded);
void stranded_free(Stranded *stranded);

#endif
