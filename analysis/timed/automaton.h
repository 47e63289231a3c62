// An abstraction of the machine as a timed automaton, which is built as far as a search asks.
//
// A location is the state just after a move, without its clocks. A step's edge includes the wait
// before it, so the pace needs no clock, and one edge stands for any number of idle steps.
//
// Posts of an event with no rate are not counted. The opponent can always post it just before the
// step that takes it, so waiting posts give no run that is not there without them. Nor do they cut
// off a way back, since each firing that they force uses one up. The exception is the trigger's
// post, which is counted while it waits.
#ifndef PNC_ANALYSIS_TIMED_AUTOMATON_H
#define PNC_ANALYSIS_TIMED_AUTOMATON_H

#include "analysis/structure/structure.h"
#include "analysis/timed/abstraction.h"
#include "analysis/timed/zone.h"

typedef struct {
    RouteStep step;
    bool triggers; // it starts the watch for the query's condition
    bool is_guess; // it loses count of posts, or rests on those that were not counted
    ClockMove clocks;
    const uint32_t *true_guards; // besides its own, each of which keeps a transient post
    uint32_t true_guard_count;
    uint32_t target;       // set by automaton_follow, as are `order` and the clocks' sources
    const uint32_t *order; // of like processes in the target, or NULL
    const uint8_t *posts;  // in the target
} TimedEdge;

static inline RouteStep edge_route_step(const TimedEdge *edge) {
    return edge->triggers ? (RouteStep){ROUTE_TRIGGER, 0} : edge->step;
}

typedef struct {
    bool idle;     // the last step was, where the pace depends on that
    bool watching; // the trigger has come
    bool meets_condition, meets_trigger;
    bool has_edges;
    uint32_t edge_count;
    TimedEdge *edges; // an idle one comes first
    uint32_t size;
    const uint32_t *clocks; // what each measures, in rising order after clock 0
    const ClockLimits *limits;
    const uint8_t *posts; // for each tracked event, how many wait
    uint64_t recent;      // a bit for each of the automaton's `recents` that is so
    // Locations of one kind differ only in posts of which fewer serve the opponent as well.
    uint32_t kind;
    uint32_t family;  // those of one family differ only in posts, of events that have some
    const bool *tied; // as for symmetry_sort_marking, or NULL
} Location;

typedef struct {
    const Machine *machine;
    const Structure *structure;
    const Query *query;
    const Abstraction *abstraction;
    const Symmetry *symmetry; // or NULL
    // States count as alike only if each can do all that the other can. Otherwise it is enough that
    // one can do all that the other can.
    bool keeps_choices;
} AutomatonSpec;

typedef struct {
    AutomatonSpec spec;
    Budget *budget;
    VEC(Location *) locations; // the first is the initial one
    Map keys, kinds, families;
    Arena arena;
    size_t held;

    bool keeps_marking, counts_posts;
    bool *decided, *has_clock, *can_block; // for each binding
    IndexVec timers;                       // the bindings that have clocks
    IndexVec recents;                      // what has DETAIL_RECENT, named like a clock; at most 64
    IndexVec tracked;                      // the events whose posts are part of a location
    uint32_t *slots;                       // for each event: where it is in `tracked`, or NO_INDEX
    bool *counted;                         // for each event: its posts are edges of their own
    Tokens *marking;                       // room for one
    VEC(uint8_t) key;
} Automaton;

// What a clock measures is a binding's timer, by the binding's number, or else one of these.
static inline uint32_t gap_clock(const Machine *machine, uint32_t event, bool longest) {
    return machine->net->binding_count + 2 * event + longest;
}

// Nothing that is recent started before this one.
static inline uint32_t recent_clock(const Machine *machine) {
    return gap_clock(machine, machine->event_count, false);
}

static inline uint32_t watch_clock(const Machine *machine) {
    return recent_clock(machine) + 1;
}

// All of its work and memory is charged to the budget, and what it holds is undefined once that has
// stopped.
void automaton_start(Automaton *automaton, const AutomatonSpec *spec, Budget *budget);
void automaton_free(Automaton *automaton);

Zone automaton_initial_zone(const Automaton *automaton, BoundVec *room);

// Every value that its clocks could have, and more.
Zone automaton_possible_zone(const Automaton *automaton, const Location *location, BoundVec *room);

// The location, with its edges listed.
const Location *automaton_expand(Automaton *automaton, uint32_t number);

// Finds where an edge leads. False if that is no state of the machine.
bool automaton_follow(Automaton *automaton, uint32_t location, TimedEdge *edge);

// Valid until the next call on the automaton. The cells that are left out are 0.
Tokens *automaton_marking(Automaton *automaton, uint32_t location);

// Whether a binding may be enabled.
bool automaton_enables(const Automaton *automaton, uint32_t binding, const Tokens *marking);

// The bit for a timer, or for the shortest gap of an event, in a location's `recent`; or 0.
uint64_t automaton_recent_bit(const Automaton *automaton, uint32_t measure);

// The number of the clock that measures this, or 0.
uint32_t location_clock(const Location *location, uint32_t measure);

#endif
