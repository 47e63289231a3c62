// The listing of one location's edges. It goes through a step as machine.c does, and branches
// wherever the opponent has a choice that matters:
//   readings.c  which timers the inputs start and stop, and which delays with a range run out
//   edges.c     which binding fires, if any
//   offers.c    which posts it is offered, and which survive
//   readings.c  what the same inputs mean for the marking after it
#ifndef PNC_ANALYSIS_TIMED_LISTER_H
#define PNC_ANALYSIS_TIMED_LISTER_H

#include "analysis/timed/automaton.h"

typedef struct {
    uint32_t choice;
    uint32_t clock;             // of its timer, or 0
    const Predicate *condition; // on the inputs, for it to be enabled; or NULL
    bool is_sure;               // nothing that is left out has a say in whether it is ready
    bool listens; // in the step at hand, all but its guard lets it fire; set for listeners only
} Candidate;

typedef struct {
    const Predicate *predicate;
    bool value;
} InputFact;

typedef struct {
    Automaton *automaton;
    const Machine *machine;
    const Location *location;
    const Tokens *marking;
    VEC(Candidate) candidates; // the choices that may be enabled, in order of turns
    IndexVec blockers;         // the candidates that can keep another from firing
    VEC(TimedEdge) edges;
    Arena scratch;
    InputBox box, spare_box; // all that is assumed holds all over the first

    // The step at hand. A StepMark takes back what has been added to the first six.
    VEC(ClockTest) tests;
    VEC(StoryMove) moves;   // that the opponent makes for it
    VEC(InputFact) assumed; // of the inputs
    IndexVec reveals;
    Bound shortest_wait;
    bool is_guess;
    uint8_t *phases;      // once the inputs are read
    const Binding *fired; // the first binding of its choice, or NULL if it is idle
    const uint8_t *posts; // that are offered
    IndexVec listeners;   // the candidates that may have their events, a waiting transient one too
    bool *is_kept;        // for each slot: by a listener for that event alone
    uint8_t *drop_counts; // for each inbox
    IndexVec dropped;     // the events of the posts that inboxes have dropped
} Lister;

typedef struct {
    size_t tests, moves, assumed, reveals;
    Bound shortest_wait;
    bool is_guess;
} StepMark;

static inline StepMark lister_mark(const Lister *lister) {
    return (StepMark){lister->tests.count,   lister->moves.count,   lister->assumed.count,
                      lister->reveals.count, lister->shortest_wait, lister->is_guess};
}

static inline void lister_undo(Lister *lister, StepMark mark) {
    lister->tests.count = mark.tests;
    lister->moves.count = mark.moves;
    lister->assumed.count = mark.assumed;
    lister->reveals.count = mark.reveals;
    lister->shortest_wait = mark.shortest_wait;
    lister->is_guess = mark.is_guess;
}

static inline const Binding *candidate_binding(const Lister *lister, const Candidate *candidate) {
    return &lister->machine->net->bindings[candidate->choice];
}

// readings.c

// Adds that a predicate on the inputs has this value. False if it cannot. NULL is always true.
bool lister_assume(Lister *lister, const Predicate *on_inputs, bool value);

// What is left of a predicate in this marking.
const Predicate *lister_on_inputs(Lister *lister, const Predicate *predicate,
                                  const Tokens *marking);

// What a binding that may be enabled in this marking asks of the inputs, or NULL.
const Predicate *lister_condition(Lister *lister, uint32_t binding, const Tokens *marking);

// Adds moves that give the inputs values for which all that is assumed holds.
void lister_set_inputs(Lister *lister);

// Calls lister_add_steps for each way in which the step can find its timers.
void lister_read_timers(Lister *lister, size_t first_slot);

// Calls lister_add_edge for each location to which the step may lead.
void lister_end_step(Lister *lister, RouteStep step, const uint8_t *posts);

// edges.c

void lister_add_steps(Lister *lister);

// With the tests and moves of the step at hand. The target's arrays are copied.
TimedEdge *lister_add_edge(Lister *lister, RouteStep step, Bound longest_wait,
                           const LocationState *target);

void lister_test_timer(Lister *lister, const Candidate *candidate, bool is_due);

// offers.c: goes on with the step that fires `fired`, or else is idle.
void lister_offer_posts(Lister *lister);

// A copy that lasts as long as the lister.
uint8_t *lister_copy_posts(Lister *lister, const uint8_t *posts);

#endif
