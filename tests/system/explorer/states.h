// The states of one compiled controller, and what posts, inputs, a millisecond and a step make
// of each. No assumption bears on these, so each is found once, by running the C, and serves every
// clock.
#ifndef PNC_TESTS_SYSTEM_EXPLORER_STATES_H
#define PNC_TESTS_SYSTEM_EXPLORER_STATES_H

#include "support/map.h"
#include "tests/system/explorer/seeds.h"
#include "tests/system/explorer/subject.h"

enum { IDLE = -1, NOT_STEPPED = -2 };

typedef struct {
    uint32_t state;
    int fired; // a transition, or IDLE
} Outcome;

typedef struct {
    const void *controller; // the first that was met in this state
    uint32_t now, pending;  // the time of its last tick, and the ms since
    int last;               // what its last step returned
    int read, reading;      // the inputs of that step, and of the next
    Conditions conditions;
    uint8_t waiting[MOST_EVENTS];
    uint32_t after_post[MOST_EVENTS], after_ms; // NO_INDEX until they are asked for
    uint32_t first_outcome, outcome_count;
} State;

typedef struct {
    const Subject *subject;
    VEC(State) all; // the first is the start
    VEC(Outcome) outcomes;
    Map numbers;
    Arena controllers;
    void *scratch;
    IndexVec seeds[MOST_DRAWS + 1];
} States;

void states_start(States *states, const Subject *subject);
void states_free(States *states);

uint32_t states_after_post(States *states, uint32_t state, int event);
uint32_t states_after_inputs(States *states, uint32_t state, int reading);
uint32_t states_after_ms(States *states, uint32_t state);

// All that a step can do, over every guard, `out` value and draw. Valid until the next call.
const Outcome *states_after_step(States *states, uint32_t state, uint32_t *count);

#endif
