// The order in which a search tries edges, so as to follow a route that an abstraction found. The
// route has no waits, may lack what the abstraction left out, and may go round a loop too seldom.
#ifndef PNC_ANALYSIS_TIMED_GUIDE_H
#define PNC_ANALYSIS_TIMED_GUIDE_H

#include "analysis/timed/path.h"

// The search goes deep along each group before it tries the next, and tries the last only after all
// runs with fewer such edges.
typedef enum {
    EDGES_IDLE,
    EDGES_GUIDED,
    // Only a dive has these three.
    EDGES_TIMED,   // what comes by itself as time runs on
    EDGES_PUT_OFF, // the route's step, taken as late as it can be to draw a delay out
    EDGES_ASKED,   // guards and posts that may keep a long wait going, such as a watchdog's kick
    EDGES_OTHERS,
    EDGES_ALL, // for a search with no route
} EdgeGroup;

// For one node.
typedef struct {
    const Automaton *automaton;
    const Location *location;
    bool dives;
    uint32_t position; // of the route's next step that is not idle, or NO_INDEX
    RouteStep next;    // idle if there is none
    RouteStep awaited; // the slowest timer that runs and that the route has yet to fire, or idle
} Advice;

// `route` may be NULL.
Advice guide_advise(const Automaton *automaton, const Route *route, bool dives, uint32_t position,
                    const Stage *stage);

bool advice_is_next(const Advice *advice, const TimedEdge *edge);
EdgeGroup advice_group(const Advice *advice, const TimedEdge *edge);

#endif
