// Plays the master on the bus, and checks the statusword and the motor after each thing it does.
// Build it with drive.c. It prints each scenario's name, and exits 1 at the first surprise.
#include <stdio.h>
#include <stdlib.h>

#include "drive.h"

#define EXPECT(condition) expect(condition, #condition, __LINE__)

// What a master writes, and what it reads back in each state.
enum { DO_DISABLE = 0, DO_QUICK_STOP = 2, DO_SHUTDOWN = 6, DO_SWITCH_ON = 7, DO_ENABLE = 0xF };
enum { IS_NOT_READY = 0, IS_DISABLED = 0x40, IS_READY = 0x21, IS_ON = 0x23, IS_ENABLED = 0x27 };
enum { IS_STOPPING = 0x07, IS_REACTING = 0x0F, IS_FAULT = 0x08 };

static drive_controller drive;
static Axis *const axis = &drive.ctx.axis;

static void expect(bool holds, const char *text, int line) {
    if (!holds) {
        fprintf(stderr, "commission.c:%d: at %d ms, expected %s\n", line, axis->uptime_ms, text);
        exit(1);
    }
}

// The firmware's loop: one step each millisecond, as the net assumes.
static void pass(int ms) {
    for (int i = 0; i < ms; i++) {
        drive_tick(&drive, (uint32_t)axis->uptime_ms);
        EXPECT(drive_step(&drive) != DRIVE_FAULT && drive_intact(&drive));
        axis_pass_1ms(axis);
    }
}

// Writes the controlword, waits, and returns the statusword.
static unsigned send(unsigned controlword, int ms) {
    axis->controlword = controlword;
    pass(ms);
    return axis->statusword;
}

static void power_up(const char *scenario) {
    puts(scenario);
    drive_init(&drive);
    EXPECT(send(DO_ENABLE, SELF_TEST_MS) == IS_NOT_READY);
    EXPECT(send(DO_ENABLE, 50) == IS_DISABLED);
    EXPECT(axis->powered_ms == 0);
}

static void spin_up(void) {
    EXPECT(send(DO_SHUTDOWN, 1) == IS_READY);
    EXPECT(send(DO_SWITCH_ON, 1) == IS_ON && !axis->power_stage);
    EXPECT(send(DO_ENABLE, 150) == IS_ENABLED && axis->rpm == TARGET_RPM);
}

static void start_and_stop(void) {
    power_up("start and stop");
    spin_up();
    EXPECT(send(DO_SWITCH_ON, 1) == IS_ON && !axis->power_stage);
    EXPECT(send(DO_SHUTDOWN, 1) == IS_READY);
    EXPECT(send(DO_ENABLE, 2) == IS_ENABLED); // switches on and enables with one command
    EXPECT(send(DO_DISABLE, 1) == IS_DISABLED && !axis->power_stage);
    pass(500);
    EXPECT(axis->rpm > 0); // it coasts
}

static void quick_stop(void) {
    power_up("quick stop");
    spin_up();
    EXPECT(send(DO_QUICK_STOP, 1) == IS_STOPPING && axis->power_stage);
    EXPECT(send(DO_ENABLE, 50) == IS_STOPPING && axis->rpm < TARGET_RPM / 2);
    EXPECT(send(DO_ENABLE, 50) == IS_DISABLED && axis->rpm == 0 && !axis->power_stage);
}

static void overhauling_load(void) {
    power_up("a load that cannot be stopped");
    spin_up();
    axis->overhauled = true;
    EXPECT(send(DO_QUICK_STOP, 200) == IS_STOPPING);
    EXPECT(send(DO_QUICK_STOP, 1) == IS_FAULT && !axis->power_stage);
}

static void overheating(void) {
    power_up("overheating at speed");
    spin_up();
    axis->overheated = true;
    EXPECT(send(DO_ENABLE, 1) == IS_REACTING && axis->power_stage);
    EXPECT(send(DO_ENABLE, 100) == IS_FAULT && axis->rpm == 0 && !axis->power_stage);
    EXPECT(send(FAULT_RESET, 10) == IS_FAULT); // too soon
    axis->overheated = false;
    EXPECT(send(FAULT_RESET, 10) == IS_FAULT); // that edge is spent
    EXPECT(send(DO_DISABLE, 1) == IS_FAULT);
    EXPECT(send(FAULT_RESET, 1) == IS_DISABLED);
    spin_up();
}

static void fault_while_coasting(void) {
    power_up("a fault while coasting");
    spin_up();
    EXPECT(send(DO_SHUTDOWN, 10) == IS_READY);
    const int powered_ms = axis->powered_ms;
    axis->overheated = true;
    EXPECT(send(DO_SHUTDOWN, 2) == IS_FAULT && axis->rpm > 0);
    axis->overheated = false;
    EXPECT(send(FAULT_RESET, 1) == IS_DISABLED); // the fastest answer that a master can give
    EXPECT(axis->powered_ms == powered_ms);
}

int main(void) {
    start_and_stop();
    quick_stop();
    overhauling_load();
    overheating();
    fault_while_coasting();
    return 0;
}
