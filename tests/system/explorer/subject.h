// What the explorer is given: one compiled controller, and the questions to answer about it.
// timed_judge.py writes a `subject` after the controller's text, and builds both as a library.
#ifndef PNC_TESTS_SYSTEM_EXPLORER_SUBJECT_H
#define PNC_TESTS_SYSTEM_EXPLORER_SUBJECT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_EVENTS = 6, MOST_RATES = 2, MOST_KEY_BYTES = 256, NO_EVENT = -1 };

// Guards and bodies call this through `ctx->pick` for a value in 0..count-1. Within one step, the
// same name gives the same value. A negative name is a delay's, and each call is a choice apart.
typedef int Pick(int name, int count);

typedef struct {
    size_t size;
    int event_count, transition_count;
    void (*init)(void *controller, Pick *pick);
    bool (*post)(void *controller, int event);
    unsigned inbox_events; // a bit for each
    // A reading gives each input a value. They are numbered from 0, which is that of the start.
    int reading_count;
    void (*set_inputs)(void *controller, int reading);
    // Seeds, ticks and steps. Returns the transition or -1, and tells how many numbers it drew.
    int (*step)(void *controller, uint32_t now, uint32_t seed, uint32_t *draws);
    // Writes bytes that are equal for controllers that will act alike once `pending` more ms have
    // passed: each event's waiting posts, the marking, the timers and the order in each inbox.
    // Returns how many.
    size_t (*key)(const void *controller, uint32_t pending, uint8_t *key);
    size_t marking_bytes;
    const unsigned *faults; // so far: calls of the fault hook, stale outputs and miscounted posts
} Driver;

typedef enum { CLOCK_ANY, CLOCK_STEP, CLOCK_IDLE } ClockKind;

typedef struct {
    int event;
    uint16_t at_most, at_least; // every so many ms, or 0
} Rate;

typedef struct {
    ClockKind clock;
    uint16_t period;
    int rate_count;
    Rate rates[MOST_RATES];
} Assumptions;

// A set of conditions has a bit for each. The first two are the explorer's own.
typedef uint64_t Conditions;
#define INITIAL_MARKING ((Conditions)1)
#define OUT_OF_RANGE ((Conditions)2) // a variable is, so the run ends

// `whenever A then B`, where A is the event if there is one.
typedef struct {
    int event;
    Conditions trigger, goal;
    bool lasting; // `for`, not `within`
} Response;

typedef struct {
    const Driver *driver;
    Conditions (*conditions)(const void *controller);
    uint64_t may_be_dead; // a bit for each transition
    uint32_t widest_draw; // the most values that a drawn `out` parameter has, or 1
    uint8_t most_waiting; // posts of an event that has no rate and no inbox
    uint32_t most_nodes;
    uint32_t horizon; // no delay or period is longer
    bool plain;       // take no short cuts: keep each length of tick apart, and try many seeds
    const Assumptions *runs;
    size_t run_count;
    const Response *responses;
    size_t response_count;
} Subject;

#endif
