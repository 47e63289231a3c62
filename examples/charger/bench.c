// Charges good and bad cells on a simulated clock, and checks what the power stage sees. It prints
// each change of the stage's pins, and exits with 1 at the first surprise. Build it with charger.c.
#include <stdio.h>
#include <stdlib.h>

#include "charger.h"

enum { PERIOD_MS = 100, SECOND = 1000, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE };

typedef enum { OFF, TRICKLE, FAST, GREEN, RED } Pins;

static charger_controller machine;
static PowerStage *const stage = &machine.ctx.stage;
static uint32_t now;

#define EXPECT(condition) expect(condition, #condition, __LINE__)

static void expect(bool holds, const char *condition, int line) {
    if (!holds) {
        fprintf(stderr, "bench.c:%d: expected %s\n", line, condition);
        exit(1);
    }
}

static Pins pins(void) {
    if (stage->enabled) {
        return stage->limit_ma > 100 ? FAST : TRICKLE;
    }
    return stage->red_lamp ? RED : stage->green_lamp ? GREEN : OFF;
}

static void step(void) {
    static const char *const NAMES[] = {"off", "trickle", "fast", "green lamp", "red lamp"};
    const Pins before = pins();
    stage_advance(stage, PERIOD_MS);
    now += PERIOD_MS;
    charger_tick(&machine, now);
    EXPECT(charger_step(&machine) != CHARGER_FAULT && charger_intact(&machine));
    EXPECT(stage->enabled + stage->green_lamp + stage->red_lamp <= 1);
    EXPECT(!stage->enabled || (stage->celsius >= 0 && stage->celsius <= 45));
    EXPECT(cell_ma(stage) <= 100 || cell_mv(stage) >= 3000);
    if (pins() != before) {
        printf("  %6u s: %s at %d mV\n", (unsigned)(now / SECOND), NAMES[pins()], cell_mv(stage));
    }
}

static bool stays(Pins expected, int ms) {
    for (; ms > 0 && pins() == expected; ms -= PERIOD_MS) {
        step();
    }
    return pins() == expected;
}

static bool becomes(Pins expected, int within_ms) {
    for (; within_ms > 0 && pins() != expected; within_ms -= PERIOD_MS) {
        step();
    }
    return pins() == expected;
}

static void plug_in(const char *scenario, int mah) {
    puts(scenario);
    now = 0;
    charger_init(&machine);
    stage->supply_mv = 5000;
    stage->celsius = 20;
    stage->charge = (int64_t)mah * MS_PER_HOUR;
}

static void empty_cell(void) {
    plug_in("an empty cell is charged, used and topped up", 0);
    EXPECT(stays(OFF, 5 * SECOND) && becomes(TRICKLE, SECOND));
    EXPECT(stays(TRICKLE, 10 * MINUTE) && becomes(FAST, 10 * MINUTE));
    EXPECT(stays(FAST, HOUR) && cell_ma(stage) == 1000);
    EXPECT(stays(FAST, 45 * MINUTE) && cell_mv(stage) == 4200 && cell_ma(stage) < 1000);
    // More rounds than there are attempts: a finished charge must give them back.
    for (int round = 0; round <= CHARGER_C_ATTEMPTS; round++) {
        EXPECT(becomes(GREEN, 2 * HOUR) && cell_mah(stage) > CAPACITY_MAH * 98 / 100);
        EXPECT(stays(GREEN, HOUR));
        stage->drain_ma = 500;
        EXPECT(becomes(OFF, HOUR) && cell_mv(stage) == 4049);
        stage->drain_ma = 0;
        EXPECT(becomes(FAST, 6 * SECOND));
    }
}

static void cold_then_hot(void) {
    plug_in("a cell comes in from the frost, and later lies in the sun", 1000);
    stage->celsius = -5;
    EXPECT(stays(OFF, HOUR));
    stage->celsius = 1;
    EXPECT(stays(OFF, 4 * SECOND));
    stage->celsius = -1;
    EXPECT(stays(OFF, SECOND));
    stage->celsius = 1;
    EXPECT(stays(OFF, 5 * SECOND) && becomes(FAST, SECOND));
    stage->celsius = 46;
    EXPECT(becomes(OFF, PERIOD_MS) && stays(OFF, HOUR));
    stage->celsius = 40;
    EXPECT(becomes(GREEN, 2 * HOUR));
}

static void shorted_cell(void) {
    plug_in("a shorted cell is rejected, and replaced", 0);
    stage->drain_ma = 150;
    EXPECT(becomes(TRICKLE, 6 * SECOND) && stays(TRICKLE, 30 * MINUTE - SECOND));
    EXPECT(becomes(RED, SECOND) && stays(RED, HOUR));
    stage->supply_mv = 0;
    EXPECT(becomes(OFF, PERIOD_MS));
    stage->drain_ma = 0;
    stage->supply_mv = 5000;
    EXPECT(becomes(GREEN, 3 * HOUR));
}

static void heavy_load(void) {
    plug_in("a load takes nearly all the current", 1000);
    stage->drain_ma = 950;
    for (int attempt = 1; attempt <= CHARGER_C_ATTEMPTS; attempt++) {
        EXPECT(becomes(FAST, 7 * SECOND) && stays(FAST, 4 * HOUR - SECOND));
        EXPECT(becomes(OFF, SECOND) && stays(OFF, 10 * MINUTE - SECOND));
    }
    EXPECT(becomes(RED, 2 * SECOND) && stays(RED, HOUR));
}

static void overload(void) {
    plug_in("a load empties the cell while it is charging", 200);
    stage->drain_ma = 2000;
    EXPECT(becomes(FAST, 6 * SECOND) && becomes(TRICKLE, 15 * MINUTE));
    EXPECT(becomes(RED, 30 * MINUTE));
}

int main(void) {
    empty_cell();
    cold_then_hot();
    shorted_cell();
    heavy_load();
    overload();
    return 0;
}
