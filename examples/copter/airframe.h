// Simulated hardware for the copter: a transmitter, sensors, and a craft that moves at fixed
// speeds, up and down and along a line from its home.
#ifndef AIRFRAME_H_INCLUDED
#define AIRFRAME_H_INCLUDED

#include <stdbool.h>

// In metres a second, which are millimetres a millisecond.
enum { CLIMB_SPEED = 2, SINK_SPEED = 1, FALL_SPEED = 10, CRUISE_SPEED = 5 };

typedef struct {
    // The transmitter. The receiver keeps the last values while the link is down.
    bool radio_link, kill_switch, forward;
    int throttle; // in per cent; the craft hovers from 40 to 60

    // The sensors.
    bool calibrated;
    int satellites, percent, height_mm, distance_mm;

    // What the controller drives. An autopilot that is neither homing nor descending hovers.
    bool motors, autopilot, homing, descending;
} Airframe;

static inline int vertical_speed(const Airframe *craft) {
    if (!craft->motors) {
        return -FALL_SPEED;
    }
    if (craft->autopilot) {
        return craft->descending ? -SINK_SPEED : 0;
    }
    return craft->throttle > 60 ? CLIMB_SPEED : craft->throttle < 40 ? -SINK_SPEED : 0;
}

static inline int outward_speed(const Airframe *craft) {
    if (craft->autopilot) {
        return craft->homing ? -CRUISE_SPEED : 0;
    }
    return craft->motors && craft->forward ? CRUISE_SPEED : 0;
}

static inline void craft_advance(Airframe *craft, int ms) {
    craft->height_mm += vertical_speed(craft) * ms;
    if (craft->height_mm > 0) {
        craft->distance_mm += outward_speed(craft) * ms;
    } else {
        craft->height_mm = 0;
    }
}

#endif
