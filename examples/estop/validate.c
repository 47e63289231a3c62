// Plays the engineer who validates the emergency stop: works the buttons, injects faults, and
// checks the relays and lamps. Build it with estop.c. It prints each scenario's name, and exits 1
// at the first surprise.
#include <stdio.h>
#include <stdlib.h>

#include "estop.h"

#define EXPECT(condition) expect(condition, #condition, __LINE__)

enum { CYCLE_MS = 10 };

static estop_controller estop;
static Panel *const panel = &estop.ctx.panel;

static void expect(bool holds, const char *text, int line) {
    if (!holds) {
        fprintf(stderr, "validate.c:%d: at %d ms, expected %s\n", line, panel->now_ms, text);
        exit(1);
    }
}

// The firmware's loop: one step each cycle, as the net assumes.
static void pass(int ms) {
    for (int spent = 0; spent < ms; spent += CYCLE_MS) {
        panel->now_ms += CYCLE_MS;
        estop_tick(&estop, (uint32_t)panel->now_ms);
        EXPECT(estop_step(&estop) != ESTOP_FAULT && estop_intact(&estop));
        const bool both = panel_contact(panel, CHANNEL_A) && panel_contact(panel, CHANNEL_B);
        EXPECT(both || !panel->relays_closed);
    }
}

static void move_stop(bool pressed, int then_wait_ms) {
    panel_move_stop(panel, pressed);
    pass(then_wait_ms);
}

// Presses reset for so long, releases it, and tells whether the machine runs.
static bool reset_starts(int ms) {
    panel->reset_pressed = true;
    pass(ms);
    EXPECT(!panel->relays_closed);
    panel->reset_pressed = false;
    pass(50);
    return panel->relays_closed;
}

static void power_up(const char *scenario) {
    puts(scenario);
    estop_init(&estop);
    pass(1000);
    EXPECT(panel->starts == 0 && panel->reset_lamp);
    EXPECT(reset_starts(300) && !panel->reset_lamp);
}

static void stop_and_restart(void) {
    power_up("stop and restart, with one slow contact");
    panel->contacts[CHANNEL_B].lag_ms = 400;
    move_stop(true, CYCLE_MS);
    EXPECT(!panel->relays_closed);
    pass(1000);
    EXPECT(!reset_starts(300) && !panel->reset_lamp);
    move_stop(false, 5000);
    EXPECT(panel->starts == 1 && panel->reset_lamp && !panel->fault_lamp);
    EXPECT(reset_starts(300));
}

static void welded_contact(int channel) {
    power_up(channel == CHANNEL_A ? "contact A welds" : "contact B welds");
    panel->contacts[channel].welded = true;
    move_stop(true, 500);
    EXPECT(!panel->relays_closed && !panel->fault_lamp);
    pass(CYCLE_MS);
    EXPECT(panel->fault_lamp);
    move_stop(false, 1000);
    EXPECT(!reset_starts(300));
    panel->contacts[channel].welded = false; // a repair alone proves nothing
    EXPECT(!reset_starts(300) && panel->fault_lamp);
    move_stop(true, 100);
    move_stop(false, 100);
    EXPECT(!panel->fault_lamp && reset_starts(300));
}

static void loose_wire(void) {
    power_up("a wire comes loose for a moment");
    panel->contacts[CHANNEL_A].wire_broken = true;
    pass(CYCLE_MS);
    panel->contacts[CHANNEL_A].wire_broken = false;
    EXPECT(!reset_starts(300));
    pass(200);
    EXPECT(panel->fault_lamp && panel->starts == 1);
}

static void late_contact(void) {
    power_up("a contact closes too late");
    move_stop(true, 1000);
    panel->contacts[CHANNEL_A].lag_ms = 600;
    move_stop(false, 1000);
    EXPECT(panel->fault_lamp && !reset_starts(300));
}

static void misused_reset(void) {
    power_up("reset is tied down, brushed and jammed");
    move_stop(true, 100);
    panel->reset_pressed = true;
    move_stop(false, 100);
    EXPECT(!reset_starts(300));
    EXPECT(!reset_starts(50));
    panel->reset_pressed = true;
    pass(2500);
    EXPECT(panel->fault_lamp && !reset_starts(100));
    EXPECT(panel->starts == 1 && !panel->fault_lamp && reset_starts(1900));
}

int main(void) {
    stop_and_restart();
    welded_contact(CHANNEL_A);
    welded_contact(CHANNEL_B);
    loose_wire();
    late_contact();
    misused_reset();
    return 0;
}
