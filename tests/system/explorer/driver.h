// Follows the text of a controller with the prefix `net`, and makes a Driver of it. This is the one
// place that knows private members, and it only reads them. HAS_TIMERS, HAS_EVENTS and HAS_RANDOM
// say which there are, and QUEUES(X) lists the rings.
#include "tests/system/explorer/subject.h"

static unsigned fault_count;

void NET_FAULT_HOOK(const net_controller *m, int reason, int transition) {
    (void)m, (void)reason, (void)transition;
    fault_count++;
}

static void driver_init(void *controller, Pick *pick) {
    net_controller *m = controller;
    net_init(m);
    m->ctx.pick = pick;
    net_tick(m, 0);
}

static bool driver_post(void *controller, int event) {
    return net_post(controller, event);
}

static int driver_step(void *controller, uint32_t now, uint32_t seed, uint32_t *draws) {
    net_controller *m = controller;
    net_seed(m, seed);
    net_tick(m, now);
#if HAS_RANDOM
    uint32_t generator = m->random_;
#endif
    const int fired = net_step(m);
    *draws = 0;
#if HAS_RANDOM
    for (; generator != m->random_; ++*draws) {
        (void)net__random_below(&generator, 1);
    }
#endif
    return fired < 0 ? -1 : fired;
}

// A ring is its head, its length and its slots.
#define QUEUE_SLOTS(ring) (sizeof((net_controller *)0)->ring - 2)
#define ADD_SLOTS(ring) +QUEUE_SLOTS(ring)
#define PUT_QUEUE(ring)                                                                            \
    for (size_t i = 0; i < QUEUE_SLOTS(ring); i++) {                                               \
        *at++ = i < m->ring[1] ? m->ring[2 + (m->ring[0] + i) % QUEUE_SLOTS(ring)] : 0;            \
    }

// The clock and the generator are left out: timers are relative, and each step gets a new seed.
static size_t driver_key(const void *controller, uint32_t pending, uint8_t *key) {
    const net_controller *m = controller;
    uint8_t *at = key;
#if HAS_EVENTS
    for (int event = 0; event < NET_EVENT_COUNT; event++) {
        *at++ = (uint8_t)(m->events_[event][0] - m->events_[event][1]);
    }
#endif
    for (int place = 0; place < NET_PLACE_COUNT; place++) {
        *at++ = (uint8_t)net_tokens(m, place);
    }
    QUEUES(PUT_QUEUE)
#if HAS_TIMERS
    for (size_t i = 0; i < sizeof m->timers_ / sizeof m->timers_[0]; i++) {
        const uint32_t timer = m->timers_[i]; // 0 when stopped, and 1 when run out
        *at++ = (uint8_t)(timer > pending ? timer - pending : timer != 0);
    }
#endif
    return (size_t)(at - key);
}

static const Driver DRIVER = {
    .size = sizeof(net_controller),
    .event_count = NET_EVENT_COUNT,
    .transition_count = NET_TRANSITION_COUNT,
    .init = driver_init,
    .post = driver_post,
    .step = driver_step,
    .key = driver_key,
    .marking_bytes = NET_PLACE_COUNT QUEUES(ADD_SLOTS),
    .faults = &fault_count,
};
