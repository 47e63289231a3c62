// The part of a machine that a search follows. Leaving something out only adds runs, so what no run
// of an abstraction does, the machine does not do. A run that the machine cannot follow says what
// to put back (Clarke and others, "Counterexample-guided abstraction refinement", 2000).
#ifndef PNC_ANALYSIS_TIMED_ABSTRACTION_H
#define PNC_ANALYSIS_TIMED_ABSTRACTION_H

#include "analysis/timed/symmetry.h"

// How much is known of a timer, or of the time since an event with a rate was posted.
typedef enum {
    DETAIL_NONE, // it may be due, or not, in any step
    // Whether it has started since the last idle step. All such share one clock. That is enough to
    // show that a periodic job holds up the answer only once, whatever its phase.
    DETAIL_RECENT,
    DETAIL_DEADLINE, // for a timer: it is due in time, but may also be so early
    DETAIL_EXACT,
} Detail;

typedef struct {
    bool *cells;        // of the marking. A test of any other may pass or fail
    uint8_t *timers;    // a Detail for each binding
    uint8_t *rates;     // and for each event
    uint8_t most_posts; // of one event. Below MOST_POSTS, that many stand for any more
} Abstraction;

typedef enum {
    KEEP_QUERY,   // only the places that the query names
    KEEP_MARKING, // all places
    KEEP_ALL,
} Keep;

Abstraction abstraction_start(const Machine *machine, const Query *query, Keep keep, Arena *arena);

// Keeps the inputs, each queue whole or not at all, and all that decides what a firing does to a
// cell that is kept.
void abstraction_complete_cells(bool *cells, const Net *net);

bool abstraction_keeps_marking(const Abstraction *abstraction, const Net *net);

// Whether it can tell if a binding is enabled.
bool abstraction_decides(const Abstraction *abstraction, const Net *net, uint32_t binding);

// Puts back some of what may keep the machine from following a route. False if nothing can.
bool abstraction_refine(Abstraction *abstraction, const Machine *machine, const Query *query,
                        const Route *route, Budget *budget);

// Puts back for all like processes what it keeps for one.
void abstraction_make_symmetric(Abstraction *abstraction, const Symmetry *symmetry);

#endif
