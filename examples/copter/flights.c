// Flies the copter into trouble on a simulated clock, and checks what the airframe sees. It prints
// each change of who steers, and exits with 1 at the first surprise. Build it with copter.c.
#include <stdio.h>
#include <stdlib.h>

#include "copter.h"

enum { PERIOD_MS = 10, SECOND = 1000, METRE = 1000 };

typedef enum { OFF, PILOT, HOVER, HOME, DOWN } Steering;

static copter_controller machine;
static Airframe *const craft = &machine.ctx.craft;
static uint32_t now;

#define EXPECT(condition) expect(condition, #condition, __LINE__)

static void expect(bool holds, const char *condition, int line) {
    if (!holds) {
        fprintf(stderr, "flights.c:%d: expected %s\n", line, condition);
        exit(1);
    }
}

static Steering steering(void) {
    if (!craft->motors) {
        return OFF;
    }
    return !craft->autopilot ? PILOT : craft->homing ? HOME : craft->descending ? DOWN : HOVER;
}

static void step(void) {
    static const char *const NAMES[] = {"motors off", "pilot", "hover", "return", "descend"};
    const Steering before = steering();
    craft_advance(craft, PERIOD_MS);
    now += PERIOD_MS;
    copter_tick(&machine, now);
    EXPECT(copter_step(&machine) != COPTER_FAULT && copter_intact(&machine));
    EXPECT(craft->kill_switch ? !craft->motors : craft->motors || craft->height_mm == 0);
    if (steering() != before) {
        printf("  %5u ms: %s, %d m up and %d m out\n", (unsigned)now, NAMES[steering()],
               craft->height_mm / METRE, craft->distance_mm / METRE);
    }
}

static bool stays(Steering expected, int ms) {
    for (; ms > 0 && steering() == expected; ms -= PERIOD_MS) {
        step();
    }
    return steering() == expected;
}

static bool becomes(Steering expected, int within_ms) {
    for (; within_ms > 0 && steering() != expected; within_ms -= PERIOD_MS) {
        step();
    }
    return steering() == expected;
}

static bool obeys(int command) {
    const Steering before = steering();
    EXPECT(copter_post(&machine, command));
    step();
    return steering() != before;
}

static bool is_parked_at(int metres) {
    return !craft->motors && craft->height_mm == 0 && craft->distance_mm / METRE == metres;
}

static void power_on(const char *scenario) {
    puts(scenario);
    now = 0;
    copter_init(&machine);
    craft->radio_link = craft->calibrated = true;
    craft->satellites = 12;
    craft->percent = 100;
}

// Leaves the copter hovering 10 m up and 50 m from home.
static void fly_out(const char *scenario) {
    power_on(scenario);
    EXPECT(obeys(COPTER_E_arm));
    craft->throttle = 80;
    EXPECT(stays(PILOT, 5 * SECOND));
    craft->throttle = 50;
    craft->forward = true;
    EXPECT(stays(PILOT, 10 * SECOND));
    craft->forward = false;
}

static void failed_checks(void) {
    power_on("each failed check refuses to arm, and the command is not kept for later");
    const Airframe fit = *craft;
    Airframe unfit[] = {fit, fit, fit, fit, fit, fit};
    unfit[0].kill_switch = true;
    unfit[1].throttle = 50;
    unfit[2].radio_link = false;
    unfit[3].calibrated = false;
    unfit[4].satellites = 3;
    unfit[5].percent = 20;
    for (size_t i = 0; i < sizeof unfit / sizeof *unfit; i++) {
        *craft = unfit[i];
        EXPECT(!obeys(COPTER_E_arm));
        *craft = fit;
        EXPECT(stays(OFF, SECOND));
    }
}

static void on_the_ground(void) {
    power_on("on the ground, commands keep their order and an idle copter disarms");
    EXPECT(copter_post(&machine, COPTER_E_arm) && copter_post(&machine, COPTER_E_disarm));
    EXPECT(becomes(PILOT, PERIOD_MS) && becomes(OFF, PERIOD_MS));
    EXPECT(copter_post(&machine, COPTER_E_disarm) && obeys(COPTER_E_arm));
    EXPECT(stays(PILOT, 10 * SECOND - PERIOD_MS) && becomes(OFF, PERIOD_MS));
    EXPECT(obeys(COPTER_E_arm));
    craft->radio_link = false;
    EXPECT(becomes(OFF, PERIOD_MS));
}

static void ordinary_flight(void) {
    fly_out("the pilot calls the copter home, takes it back, and lands");
    EXPECT(!obeys(COPTER_E_disarm));
    EXPECT(obeys(COPTER_E_come_home) && stays(HOME, 4 * SECOND));
    EXPECT(obeys(COPTER_E_take_over));
    craft->throttle = 0;
    // Ten seconds to come down, one to be sure of it, and two to disarm.
    EXPECT(stays(PILOT, 13 * SECOND - PERIOD_MS) && becomes(OFF, PERIOD_MS) && is_parked_at(29));
}

static void lost_radio(void) {
    fly_out("the radio drops out, and then fails for good");
    craft->radio_link = false;
    EXPECT(stays(PILOT, 400));
    craft->radio_link = true;
    EXPECT(stays(PILOT, SECOND));
    craft->radio_link = false;
    EXPECT(stays(PILOT, 500) && becomes(HOVER, PERIOD_MS));
    EXPECT(stays(HOVER, 5 * SECOND - PERIOD_MS) && becomes(HOME, PERIOD_MS));
    EXPECT(becomes(DOWN, 10 * SECOND) && becomes(OFF, 12 * SECOND) && is_parked_at(0));
}

static void flat_battery(void) {
    fly_out("the battery runs low, and does not last the way home");
    craft->percent = 25;
    EXPECT(becomes(HOME, PERIOD_MS) && !obeys(COPTER_E_take_over) && stays(HOME, 3 * SECOND));
    craft->percent = 10;
    EXPECT(becomes(DOWN, PERIOD_MS) && becomes(OFF, 12 * SECOND) && is_parked_at(34));
    EXPECT(!obeys(COPTER_E_arm));
}

static void lost_position(void) {
    fly_out("a jammer takes both the radio and the satellites");
    craft->radio_link = false;
    craft->satellites = 0;
    EXPECT(becomes(DOWN, SECOND) && becomes(OFF, 12 * SECOND) && is_parked_at(50));
}

static void kill_switch(void) {
    fly_out("the kill switch is thrown in the air");
    craft->kill_switch = true;
    EXPECT(becomes(OFF, PERIOD_MS) && craft->height_mm == 10 * METRE);
    EXPECT(stays(OFF, 2 * SECOND));
    craft->kill_switch = false;
    EXPECT(stays(OFF, SECOND) && is_parked_at(50));
}

int main(void) {
    failed_checks();
    on_the_ground();
    ordinary_flight();
    lost_radio();
    flat_battery();
    lost_position();
    kill_switch();
    return 0;
}
