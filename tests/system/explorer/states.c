// A controller is only ever copied and called. Time that passes is noted beside it, and given to it
// in one tick just before its next step.
#include "tests/system/explorer/states.h"

#include "support/assert.h"

// With 6 rivals and 3 values, 400 seeds miss one of the 18 outcomes with a chance near 10^-9.
enum { MOST_PICKS = 64, BLIND_SEEDS = 400 };

// The values that a step has asked for, in order. Only those are varied, like an odometer's wheels.
static struct {
    struct {
        int name, count, value;
    } wheels[MOST_PICKS];
    int count;
    int delays_asked; // in the step at hand
} picks;

static int pick(int name, int count) {
    if (name < 0) {
        name = name * MOST_PICKS - picks.delays_asked++;
    }
    for (int i = 0; i < picks.count; i++) {
        if (picks.wheels[i].name == name) {
            return picks.wheels[i].value;
        }
    }
    ASSERT(picks.count < MOST_PICKS);
    picks.wheels[picks.count].name = name;
    picks.wheels[picks.count].count = count;
    return picks.wheels[picks.count++].value = 0;
}

static bool turn_picks(void) {
    for (; picks.count; picks.count--) {
        if (++picks.wheels[picks.count - 1].value < picks.wheels[picks.count - 1].count) {
            return true;
        }
    }
    return false;
}

static bool has_initial_marking(const States *states, const uint8_t *key) {
    const Driver *driver = states->subject->driver;
    const char *start = states->numbers.entries.items[0].key;
    const int from = driver->event_count;
    return memcmp(key + from, start + from, driver->marking_bytes) == 0;
}

// Of `like`, only the times, `last` and the readings count.
static uint32_t number_of(States *states, const void *controller, State like) {
    const Subject *subject = states->subject;
    // The first step may read a delay that counts from the start.
    const bool plain = subject->plain || like.last == NOT_STEPPED;
    uint8_t key[MOST_KEY_BYTES];
    size_t length = subject->driver->key(controller, plain ? 0 : like.pending, key);
    ASSERT(length + 4 <= sizeof key);
    key[length++] = (uint8_t)like.reading;
    if (plain) {
        key[length++] = (uint8_t)like.pending;
        key[length++] = (uint8_t)MIN(like.last, 0);
        key[length++] = (uint8_t)like.read;
    }
    const uint32_t number = map_number(&states->numbers, key, length);
    if (number == states->all.count) {
        State state = {
            .controller = arena_copy(&states->controllers, controller, 1, subject->driver->size),
            .now = like.now,
            .pending = like.pending,
            .last = like.last,
            .read = like.read,
            .reading = like.reading,
            .conditions = subject->conditions(controller) | has_initial_marking(states, key),
            .after_ms = NO_INDEX,
        };
        for (int event = 0; event < subject->driver->event_count; event++) {
            state.waiting[event] = key[event];
            state.after_post[event] = NO_INDEX;
        }
        vec_push(&states->all, state);
    }
    return number;
}

void states_start(States *states, const Subject *subject) {
    ASSERT(subject->driver->event_count <= MOST_EVENTS);
    *states = (States){.subject = subject, .scratch = memory_new(1, subject->driver->size)};
    subject->driver->init(states->scratch, pick);
    subject->driver->set_inputs(states->scratch, 0);
    number_of(states, states->scratch, (State){.last = NOT_STEPPED});
}

void states_free(States *states) {
    vec_free(&states->all);
    vec_free(&states->outcomes);
    map_free(&states->numbers);
    arena_free(&states->controllers);
    free(states->scratch);
    for (size_t i = 0; i < COUNT_OF(states->seeds); i++) {
        vec_free(&states->seeds[i]);
    }
}

uint32_t states_after_post(States *states, uint32_t state, int event) {
    const State *from = &states->all.items[state];
    if (from->after_post[event] == NO_INDEX) {
        const Driver *driver = states->subject->driver;
        memcpy(states->scratch, from->controller, driver->size);
        (void)driver->post(states->scratch, event);
        const uint32_t to = number_of(states, states->scratch, *from);
        states->all.items[state].after_post[event] = to;
    }
    return states->all.items[state].after_post[event];
}

uint32_t states_after_inputs(States *states, uint32_t state, int reading) {
    const Driver *driver = states->subject->driver;
    State like = states->all.items[state];
    memcpy(states->scratch, like.controller, driver->size);
    driver->set_inputs(states->scratch, reading);
    like.reading = reading;
    return number_of(states, states->scratch, like);
}

uint32_t states_after_ms(States *states, uint32_t state) {
    const State *from = &states->all.items[state];
    if (from->after_ms == NO_INDEX) {
        State like = *from;
        like.pending = MIN(from->pending + 1, states->subject->horizon);
        const uint32_t to = number_of(states, from->controller, like);
        states->all.items[state].after_ms = to;
    }
    return states->all.items[state].after_ms;
}

// Adds the outcome of one step unless the state has it, and returns how many numbers were drawn.
static uint32_t try_step(States *states, const State *from, uint32_t seed) {
    const Driver *driver = states->subject->driver;
    const uint32_t now = from->now + from->pending;
    uint32_t draws = 0;
    memcpy(states->scratch, from->controller, driver->size);
    picks.delays_asked = 0;
    const int fired = driver->step(states->scratch, now, seed, &draws);
    const State like = {.now = now, .last = fired, .read = from->reading, .reading = from->reading};
    const uint32_t to = number_of(states, states->scratch, like);
    for (size_t i = from->first_outcome; i < states->outcomes.count; i++) {
        if (states->outcomes.items[i].state == to && states->outcomes.items[i].fired == fired) {
            return draws;
        }
    }
    vec_push(&states->outcomes, (Outcome){to, fired});
    return draws;
}

static void try_seeds(States *states, const State *from) {
    const uint32_t draws = try_step(states, from, 0);
    if (states->subject->plain) {
        for (uint32_t seed = 1; draws && seed < BLIND_SEEDS; seed++) {
            try_step(states, from, seed);
        }
        return;
    }
    ASSERT(draws <= MOST_DRAWS);
    IndexVec *seeds = &states->seeds[draws];
    if (!seeds->count) {
        seeds_cover(seeds, draws, states->subject->widest_draw);
    }
    for (size_t i = 1; i < seeds->count; i++) {
        try_step(states, from, seeds->items[i]);
    }
}

const Outcome *states_after_step(States *states, uint32_t state, uint32_t *count) {
    if (!states->all.items[state].outcome_count) {
        State from = states->all.items[state];
        from.first_outcome = (uint32_t)states->outcomes.count;
        do {
            try_seeds(states, &from);
        } while (turn_picks());
        from.outcome_count = (uint32_t)states->outcomes.count - from.first_outcome;
        states->all.items[state] = from;
    }
    *count = states->all.items[state].outcome_count;
    return &states->outcomes.items[states->all.items[state].first_outcome];
}
