// A few seconds of work for the excavator, with a simulated clock and a scripted operator. It
// prints each firing, so its output is a log for `pnc sim --replay`. Build it with excavator.c, and
// with -DEXCAVATOR_NAMES -DEXCAVATOR_TRACE_HOOK=log_firing -DEXCAVATOR_FAULT_HOOK=give_up.
#include <stdio.h>
#include <stdlib.h>

#include "excavator.h"

enum { SHIFT_MS = 3000 };

// What a cue may do in place of posting an event.
enum { ECHO_STARTS = -1, ECHO_ENDS = -2 };

typedef struct {
    uint32_t ms;
    int action;
    const char *story;
} Cue;

static const Cue SCRIPT[] = {
    {500, EXCAVATOR_E_go, "the operator presses go"},
    {600, EXCAVATOR_E_dig, "the operator presses dig while driving"},
    {700, ECHO_STARTS, "someone walks in front"},
    {750, ECHO_ENDS, "they walk on"},
    {830, EXCAVATOR_E_go, "the operator presses go, too soon after the last echo"},
    {900, EXCAVATOR_E_dig, "the operator presses dig"},
    {1300, EXCAVATOR_E_go, "the operator presses go while digging"},
    {1800, EXCAVATOR_E_go, "the operator presses go"},
    {1801, ECHO_STARTS, "a dog runs past, just as the tracks are starting"},
    {1810, ECHO_ENDS, "it is gone"},
    {1950, EXCAVATOR_E_go, "the operator presses go"},
};

void log_firing(const excavator_controller *machine, int transition, int binding) {
    (void)machine, (void)transition;
    puts(excavator_binding_name(binding));
}

// After a late step, the reaction times that pnc proved no longer hold.
void give_up(const excavator_controller *machine, int reason, int transition) {
    (void)machine, (void)transition;
    fputs(reason == EXCAVATOR_FAULT_LATE ? "a step came late\n" : "a step failed\n", stderr);
    exit(1);
}

// What the net claims, checked on the hardware itself.
static bool is_safe(const excavator_context *site) {
    const bool driving = site->left.motor.active || site->right.motor.active;
    return !driving || (!site->boom.valve.active && !site->bucket.valve.active);
}

static bool settle(excavator_controller *machine) {
    int fired = 0;
    while (fired >= 0 && is_safe(&machine->ctx)) {
        fired = excavator_step(machine);
    }
    return fired == EXCAVATOR_IDLE && excavator_intact(machine);
}

static void play(excavator_controller *machine, const Cue *cue) {
    printf("# %u ms: %s\n", (unsigned)cue->ms, cue->story);
    if (cue->action == ECHO_STARTS || cue->action == ECHO_ENDS) {
        machine->ctx.echo = cue->action == ECHO_STARTS;
    } else {
        (void)excavator_post(machine, cue->action);
    }
}

int main(void) {
    excavator_controller machine;
    excavator_init(&machine);
    const Cue *cue = SCRIPT;
    for (uint32_t ms = 0; ms < SHIFT_MS; ms++) {
        excavator_tick(&machine, ms);
        if (cue < SCRIPT + sizeof SCRIPT / sizeof *SCRIPT && cue->ms == ms) {
            play(&machine, cue++);
        }
        if (!settle(&machine)) {
            fputs("emergency stop\n", stderr);
            return 1;
        }
    }
    return 0;
}
