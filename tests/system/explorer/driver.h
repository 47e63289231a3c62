// Follows the text of a controller with the prefix `net`, and makes a Driver of it. This is the one
// place that knows private members, and it only reads them. HAS_TIMERS, HAS_EVENTS and HAS_RANDOM
// say which there are, and these list the rest:
//   QUEUES(X)        X(ring)
//   INPUTS(X)        X(index in the context, lowest value, number of values)
//   OUTPUTS(X)       X(index in the context, its condition on `m`)
//   VARIABLES(X)     X(its value in `m`, lowest, highest)
//   INBOX_EVENTS(X)  X(event, inbox, capacity, a call that posts it to `m`)
#include "tests/system/explorer/subject.h"

enum { MOST_INBOXES = MOST_EVENTS, MOST_MAIL = 4 };
enum { POST_NAMES = 1024 }; // where the names of guards on inboxes start

// What an inbox holds is noted from outside: the newest posts that it took, as many as it has no
// room for.
typedef struct {
    net_controller controller;
    struct {
        uint8_t count, events[MOST_MAIL];
    } mail[MOST_INBOXES];
} Rig;

static unsigned fault_count;

void NET_FAULT_HOOK(const net_controller *m, int reason, int transition) {
    (void)m, (void)reason, (void)transition;
    fault_count++;
}

#define POST_TO_INBOX(own_event, inbox, capacity, post)                                            \
    if (event == (own_event)) {                                                                    \
        const bool is_taken = (post);                                                              \
        fault_count += is_taken != (rig->mail[inbox].count < (capacity));                          \
        if (is_taken && rig->mail[inbox].count < (capacity)) {                                     \
            rig->mail[inbox].events[rig->mail[inbox].count++] = (uint8_t)event;                    \
        }                                                                                          \
        return is_taken;                                                                           \
    }

static bool driver_post(void *controller, int event) {
    Rig *rig = controller;
    net_controller *m = &rig->controller;
    INBOX_EVENTS(POST_TO_INBOX)
    return net_post(m, event);
}

static void copy_bytes(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) {
        ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    }
}

// Fills a copy of the event's inbox.
static int room_for(const net_controller *m, int event) {
    net_controller copy;
    copy_bytes(&copy, m, sizeof copy);
    int room = 0;
    while (room < MOST_MAIL && net_post(&copy, event)) {
        room++;
    }
    return room;
}

static void forget_old_mail(Rig *rig, int event, int inbox, int capacity) {
    if (rig->mail[inbox].count) {
        const int left = capacity - room_for(&rig->controller, event);
        fault_count += left > rig->mail[inbox].count;
        for (; rig->mail[inbox].count > left; rig->mail[inbox].count--) {
            copy_bytes(rig->mail[inbox].events, rig->mail[inbox].events + 1, MOST_MAIL - 1);
        }
    }
}

static Pick *explorer_pick;
static const net_controller *stepping;

#define ADD_ROOM(event, inbox, capacity, post) +room_for(stepping, event)

// A guard on an inbox is asked anew whenever the step has dropped a post, of any inbox.
static int driver_pick(int name, int count) {
    if (name >= POST_NAMES) {
        name = name % POST_NAMES + POST_NAMES * (1 INBOX_EVENTS(ADD_ROOM));
    }
    return explorer_pick(name, count);
}

static void driver_init(void *controller, Pick *pick) {
    net_controller *m = controller;
    net_init(m);
    explorer_pick = pick;
    m->ctx.pick = driver_pick;
    net_tick(m, 0);
}

#define SET_INPUT(index, low, count)                                                               \
    m->ctx.inputs[index] = (low) + reading % (count);                                              \
    reading /= (count);

static void driver_set_inputs(void *controller, int reading) {
    net_controller *m = controller;
    INPUTS(SET_INPUT)
}

#define AND_IN_RANGE(value, low, high) &&(value) >= (low) && (value) <= (high)

static bool is_in_range(const net_controller *m) {
    return true VARIABLES(AND_IN_RANGE);
}

#define FORGET_OLD_MAIL(event, inbox, capacity, post)                                              \
    forget_old_mail(controller, event, inbox, capacity);
#define CHECK_OUTPUT(index, condition)                                                             \
    fault_count += is_in_range(m) && m->ctx.outputs[index] != (condition);

static int driver_step(void *controller, uint32_t now, uint32_t seed, uint32_t *draws) {
    net_controller *m = controller;
    stepping = m;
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
    INBOX_EVENTS(FORGET_OLD_MAIL)
    OUTPUTS(CHECK_OUTPUT)
    return fired < 0 ? -1 : fired;
}

// A ring is its head, its length and its slots.
#define QUEUE_SLOTS(ring) (sizeof((net_controller *)0)->ring - 2)
#define ADD_SLOTS(ring) +QUEUE_SLOTS(ring)
#define PUT_QUEUE(ring)                                                                            \
    for (size_t i = 0; i < QUEUE_SLOTS(ring); i++) {                                               \
        *at++ = i < m->ring[1] ? m->ring[2 + (m->ring[0] + i) % QUEUE_SLOTS(ring)] : 0;            \
    }

#define PUT_VARIABLE(value, low, high) *at++ = (uint8_t)(value);
#define ADD_ONE(value, low, high) +1
#define TIMES_COUNT(index, low, count) *(count)
#define OR_BIT(event, inbox, capacity, post) | 1U << (event)
#define CLEAR_COUNT(event, inbox, capacity, post) key[event] = 0;

// The clock and the generator are left out: timers are relative, and each step gets a new seed.
static size_t driver_key(const void *controller, uint32_t pending, uint8_t *key) {
    const net_controller *m = controller;
    const Rig *rig = controller;
    uint8_t *at = key + NET_EVENT_COUNT;
#if HAS_EVENTS
    for (int event = 0; event < NET_EVENT_COUNT; event++) {
        key[event] = (uint8_t)(m->events_[event][0] - m->events_[event][1]);
    }
#endif
    INBOX_EVENTS(CLEAR_COUNT)
    for (int place = 0; place < NET_PLACE_COUNT; place++) {
        *at++ = (uint8_t)net_tokens(m, place);
    }
    QUEUES(PUT_QUEUE)
    VARIABLES(PUT_VARIABLE)
    for (int inbox = 0; inbox < MOST_INBOXES; inbox++) {
        for (int i = 0; i < rig->mail[inbox].count; i++) {
            key[ *at++ = rig->mail[inbox].events[i]]++;
        }
    }
#if HAS_TIMERS
    for (size_t i = 0; i < sizeof m->timers_ / sizeof m->timers_[0]; i++) {
        const uint32_t timer = m->timers_[i]; // 0 when stopped, and 1 when run out
        *at++ = (uint8_t)(timer > pending ? timer - pending : timer != 0);
    }
#endif
    return (size_t)(at - key);
}

static const Driver DRIVER = {
    .size = sizeof(Rig),
    .event_count = NET_EVENT_COUNT,
    .transition_count = NET_TRANSITION_COUNT,
    .init = driver_init,
    .post = driver_post,
    .inbox_events = 0 INBOX_EVENTS(OR_BIT),
    .reading_count = 1 INPUTS(TIMES_COUNT),
    .set_inputs = driver_set_inputs,
    .step = driver_step,
    .key = driver_key,
    .marking_bytes = NET_PLACE_COUNT QUEUES(ADD_SLOTS) VARIABLES(ADD_ONE),
    .faults = &fault_count,
};
