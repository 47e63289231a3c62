// An abstraction of the machine as a timed automaton, which is built as far as a search asks.
//
// A location is the state just after a move, without its clocks. A step's edge includes the wait
// before it, so the pace needs no clock, and one edge stands for any number of idle steps.
//
// Posts of an event with no rate are not counted. The opponent can always post it just before the
// step that takes it, so waiting posts give no run that is not there without them. Nor do they cut
// off a way back, since each firing that they force uses one up. The exception is the trigger's
// post, which is counted while it waits.
//
// An inbox may hold unknown posts, whose event is chosen when they become the oldest. They stand
// before the trigger's post or those that are counted, and show what a stale post can hold up.
#ifndef PNC_ANALYSIS_TIMED_AUTOMATON_H
#define PNC_ANALYSIS_TIMED_AUTOMATON_H

#include "analysis/structure/structure.h"
#include "analysis/timed/abstraction.h"
#include "analysis/timed/zone.h"

// Of a timer that the marking alone does not tell to run, or whose delay has a range. The last
// three are as in TimerPhase, and a fixed delay is always pending.
enum {
    CLOCK_STOPPED,
    CLOCK_FRESH,
    CLOCK_PENDING,
    CLOCK_DUE,
    CLOCK_STARTS = 8, // added in an edge
};

// What a location has besides its marking and what is recent.
typedef struct {
    bool idle;     // the last step was, where the pace depends on that
    bool watching; // the trigger has come
    // Where the query reads inputs: with those that the last step read, a watch can start or, once
    // it has, the condition holds.
    bool inputs_hold;
    bool are_inputs_set;   // the watch has started with the inputs that the next step will read
    const uint8_t *posts;  // for each tracked event, how many wait; then the inboxes' words
    const uint8_t *phases; // for each of the automaton's `phased`
} LocationState;

typedef struct {
    RouteStep step;
    bool triggers; // it starts the watch for the query's condition
    bool is_guess; // it loses count of posts, or rests on those that were not counted
    // To the inbox of the event that it posts, before that one or in its place.
    uint8_t unknown_posts;
    bool posts_only_unknown;
    ClockMove clocks;
    const StoryMove *moves;  // that come just before it
    const uint32_t *reveals; // the events of the unknown posts that it gets to, in order
    uint32_t move_count, reveal_count;
    uint32_t target;       // set by automaton_follow, as are `order` and the clocks' sources
    const uint32_t *order; // of like processes in the target, or NULL
    LocationState state;   // of the target
} TimedEdge;

static inline RouteStep edge_route_step(const TimedEdge *edge) {
    return edge->triggers ? (RouteStep){ROUTE_TRIGGER, 0} : edge->step;
}

typedef struct {
    LocationState state;
    bool meets_condition, may_trigger;
    bool has_edges;
    uint32_t edge_count;
    TimedEdge *edges; // an idle one comes first
    uint32_t size;
    const uint32_t *clocks; // what each measures, in rising order after clock 0
    const ClockLimits *limits;
    uint64_t recent; // a bit for each of the automaton's `recents` that is so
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
    bool tells_stories; // to people, so an edge should set no input needlessly
} AutomatonSpec;

// An inbox's word has a letter for each post, oldest first, and then zeros.
enum { LETTER_UNKNOWN = 255 };

typedef struct {
    uint32_t first_event, end_event;
    uint32_t uncounted_event; // the first that is, or NO_INDEX
    uint32_t offset;          // of its word among a location's posts
    uint32_t capacity, room;  // with less room than that, a full word stands for longer ones too
    bool piles_up;            // posts are made at any time, and not only as they are needed
} InboxLayout;

static inline uint8_t inbox_letter(const InboxLayout *inbox, uint32_t event) {
    return (uint8_t)(event - inbox->first_event + 1);
}

static inline uint32_t inbox_length(const InboxLayout *inbox, const uint8_t *posts) {
    return (uint32_t)strnlen((const char *)posts + inbox->offset, inbox->room);
}

typedef struct {
    AutomatonSpec spec;
    Budget *budget;
    VEC(Location *) locations; // the first is the initial one
    Map keys, kinds, families;
    Arena arena;
    size_t held;

    bool keeps_marking, counts_posts;
    bool watches_inputs;           // what the query needs to know of them is part of a location
    const Predicate *starts_watch; // where a trigger, or a post of its event, does
    bool *decided, *has_clock, *can_block, *tests_inputs, *assigns_inputs; // for each binding
    IndexVec timers;       // the bindings that have clocks
    IndexVec phased;       // those of them that have a phase
    uint32_t *phase_slots; // for each binding: where it is in `phased`, or NO_INDEX
    IndexVec recents;      // what has DETAIL_RECENT, named like a clock; at most 64
    IndexVec tracked;      // the events whose posts are part of a location
    uint32_t *slots;       // for each event: where it is in `tracked`, or NO_INDEX
    bool *counted;         // for each event: its posts are edges of their own
    InboxLayout *inboxes;  // their events count 0 in their slots
    size_t post_bytes;
    Tokens *marking; // room for one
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

bool automaton_states_equal(const Automaton *automaton, const LocationState *one,
                            const LocationState *other);

// automaton_marking.c

// Whether a binding may be enabled, with some values of the inputs.
bool automaton_enables(const Automaton *automaton, uint32_t binding, const Tokens *marking);

// False if that leads to no marking of the machine.
bool automaton_fire(Automaton *automaton, uint32_t binding, Tokens *marking);

// automaton_layout.c

// Decides what a location keeps of the timers, the posts and the inputs.
void automaton_lay_out(Automaton *automaton);

// NULL for an event that is in none.
const InboxLayout *automaton_inbox_of(const Automaton *automaton, uint32_t event);

// Whether a post in a word can have this letter before it is the oldest.
bool automaton_posts_letter(const Automaton *automaton, const InboxLayout *inbox, uint8_t letter);

// Whether more posts of an event may wait than are counted.
bool automaton_stands_for_more(const Automaton *automaton, const uint8_t *posts, uint32_t event);

// Whether it follows in which step a timer's delay runs out. Otherwise it takes the longest.
bool automaton_keeps_range(const Automaton *automaton, uint32_t timer);

uint8_t automaton_first_phase(const Automaton *automaton, uint32_t timer);

// The bit for a timer, or for the shortest gap of an event, in a location's `recent`; or 0.
uint64_t automaton_recent_bit(const Automaton *automaton, uint32_t measure);

// The number of the clock that measures this, or 0.
uint32_t location_clock(const Location *location, uint32_t measure);

#endif
