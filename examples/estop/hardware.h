// Simulated hardware for the emergency stop: a button with two contacts that can fail, a reset
// button, two lamps, and the relays that feed the machine.
#ifndef ESTOP_HARDWARE_H_INCLUDED
#define ESTOP_HARDWARE_H_INCLUDED

#include <stdbool.h>

enum { CHANNEL_A, CHANNEL_B, CHANNEL_COUNT };

typedef struct {
    int lag_ms; // how long after the button it moves
    bool welded, wire_broken;
} Contact;

typedef struct {
    int now_ms;
    bool stop_pressed;
    int stop_moved_ms; // when it was last pressed or pulled out
    Contact contacts[CHANNEL_COUNT];
    bool reset_pressed;
    bool relays_closed, reset_lamp, fault_lamp;
    int starts; // how often the relays have closed
} Panel;

static inline void panel_move_stop(Panel *panel, bool pressed) {
    panel->stop_pressed = pressed;
    panel->stop_moved_ms = panel->now_ms;
}

// Whether current flows through the channel.
static inline bool panel_contact(const Panel *panel, int channel) {
    const Contact *contact = &panel->contacts[channel];
    const bool has_followed = panel->now_ms - panel->stop_moved_ms >= contact->lag_ms;
    const bool pushed_open = has_followed ? panel->stop_pressed : !panel->stop_pressed;
    return !contact->wire_broken && (contact->welded || !pushed_open);
}

static inline void panel_switch(Panel *panel, bool closed) {
    panel->starts += closed && !panel->relays_closed;
    panel->relays_closed = closed;
}

#endif
