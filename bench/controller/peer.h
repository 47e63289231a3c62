// The interface of the motors controller, for the two other ways to write it. Like pnc's, they
// count posts so that an interrupt may make them. They do not guard against a step from inside a
// body.
#ifndef PNC_BENCH_CONTROLLER_PEER_H
#define PNC_BENCH_CONTROLLER_PEER_H

#include <stdbool.h>
#include <stdint.h>

enum { INITIALISE, ASK, READ, INTERPRET, WRITE, FINISH, DISABLE, NEXT, IDLE = -1 };
enum { NET_E_stop };

typedef struct {
    int state;
    volatile uint8_t posted, taken;
} net_controller;

void net_init(net_controller *m);
int net_step(net_controller *m);

static inline bool net_post(net_controller *m, int event) {
    const bool has_room = event == NET_E_stop && (uint8_t)(m->posted - m->taken) < UINT8_MAX;
    m->posted = (uint8_t)(m->posted + has_room);
    return has_room;
}

static inline bool take_stop(net_controller *m) {
    const uint8_t taken = m->taken;
    if (m->posted == taken) {
        return false;
    }
    m->taken = (uint8_t)(taken + 1);
    return true;
}

#endif
