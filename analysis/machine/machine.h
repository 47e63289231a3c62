// The machine: the generated controller as its public API shows it, with its timers and waiting
// posts. This is its step in the plainest form. The timed analysis compiles it into something
// faster, and every story is replayed against this one.
//
// It starts at time 0. Between two steps come any posts and changes of inputs, which bear the time
// of the step before, and then the clock moves on. A step first starts and stops the timers that
// the inputs bear on.
#ifndef PNC_ANALYSIS_MACHINE_MACHINE_H
#define PNC_ANALYSIS_MACHINE_MACHINE_H

#include "analysis/net/inputs.h"

enum { MOST_POSTS = 255 }; // of one event that can wait, as in runtime/event.h

// How much time may pass before a step.
typedef enum {
    PACE_ANY,
    PACE_STEP, // up to the period
    PACE_IDLE, // up to the period after an idle step, and otherwise none
} PaceKind;

typedef struct {
    PaceKind kind;
    uint32_t period_ms; // not 0, unless PACE_ANY
} Pace;

typedef struct {
    bool transient;
    // Assumed of the time from one post to the next, or 0. The longest also counts from the start.
    uint32_t shortest_gap_ms, longest_gap_ms;
} MachineEvent;

static inline bool event_has_rate(const MachineEvent *event) {
    return event->shortest_gap_ms || event->longest_gap_ms;
}

// Only its oldest post is offered. A step that finds nothing to fire drops that of the first inbox
// that has one, and tries again, with the guards of the bindings that wait for an inbox asked anew.
// A post to a full inbox is lost, but counts for its event's rate.
typedef struct {
    uint32_t capacity;
    uint32_t first_event, event_count;
} MachineInbox;

typedef struct {
    const Net *net; // with its timeouts resolved
    Pace pace;
    const MachineEvent *events;
    uint32_t event_count;
    // For each binding, the first one whose guard always has the same value, or NO_INDEX if it has
    // no guard. Such a binding stands for the guard wherever one is named.
    const uint32_t *guards;
    // For each transition. After a body the controller drops transient posts once more.
    const bool *has_body;
    const MachineInbox *inboxes;
    uint32_t inbox_count;
} Machine;

// NO_INDEX for an event that is in none.
uint32_t machine_inbox_of(const Machine *machine, uint32_t event);

bool machine_waits_for_inbox(const Machine *machine, const Binding *binding);

// What is known of a delay with a range. The opponent picks it when the timer starts, which is the
// same as saying later in which step it has run out.
typedef enum {
    TIMER_FRESH,   // no step has looked at it yet
    TIMER_PENDING, // it had not run out at the last step
    TIMER_DUE,
} TimerPhase;

// Times are in milliseconds from the start.
#define NO_TIME INT64_C(-1)
#define FOR_EVER UINT64_MAX

typedef struct {
    int64_t now;
    bool idle; // the last step was
    Tokens *marking;
    int64_t *started;   // for each binding that starts a choice: its timer, or NO_TIME
    uint32_t *posts;    // for each event, how many wait
    int64_t *last_post; // for each event, or NO_TIME
    uint8_t *phases;    // for each timer whose delay has a range
    IndexVec mail;      // the events of the posts in all inboxes, oldest first
    bool lost_post;     // the last post found its inbox full
    // These three are for the next step, which clears them.
    bool *guard_values;
    bool *expiring;  // for each timer whose delay has a range
    uint32_t passes; // for so many offers, bindings that wait for an inbox have false guards
} MachineState;

MachineState machine_state_start(const Machine *machine);
MachineState machine_state_copy(const Machine *machine, const MachineState *state);
void machine_state_free(MachineState *state);

// Why the machine cannot make a move. The state is then as it was.
typedef enum {
    REFUSAL_NONE,
    REFUSAL_TOO_SLOW,      // the pace does not let that much time pass
    REFUSAL_POST_TOO_SOON, // of the event `culprit`
    REFUSAL_POST_OVERDUE,  // likewise
    REFUSAL_NOT_ENABLED,
    REFUSAL_NOT_DUE,
    REFUSAL_NOT_POSTED,  // the event `culprit`
    REFUSAL_HELD_BACK,   // for the shorter timeout of the binding `culprit`
    REFUSAL_OTHER_FIRES, // the binding `culprit`
    REFUSAL_OVERFLOW,    // of a count or of the time
    REFUSAL_NO_EXPIRY,   // the delay of the binding `culprit` cannot run out in this step
} RefusalKind;

typedef struct {
    RefusalKind kind;
    uint32_t culprit;
} Refusal;

// The most time that may pass before the next step, or FOR_EVER.
uint64_t machine_longest_wait(const Machine *machine, bool idle);

Refusal machine_post(const Machine *machine, MachineState *state, uint32_t event);

// Lets time pass, and takes a step that fires this binding. Its guard is true.
Refusal machine_fire(const Machine *machine, MachineState *state, uint64_t wait_ms,
                     uint32_t binding);

// Lets time pass, with idle steps as seldom as the pace allows. The last one is at the end, and
// what was set for the next step is for the first.
Refusal machine_idle(const Machine *machine, MachineState *state, uint64_t wait_ms);

// Some moves led from `before` to `after`. Returns how many more times they are sure to be possible
// and to have the same effect, or FOR_EVER.
uint64_t machine_sure_repeats(const Machine *machine, const MachineState *before,
                              const MachineState *after);

// Moves `after` on by that many of those repeats, without making them.
void machine_skip_repeats(const Machine *machine, const MachineState *before, MachineState *after,
                          uint64_t repeats);

#endif
