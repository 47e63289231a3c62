// Drives the machine as prompt firmware would: time passes only while the controller is idle, and a
// guard is false unless it is wanted. The machine accepts each move, so a run can really happen.
#ifndef PNC_COMPILER_WARNINGS_RUN_H
#define PNC_COMPILER_WARNINGS_RUN_H

#include "analysis/engine/budget.h"
#include "analysis/machine/story.h"

typedef struct {
    Machine machine;       // with no event bound to come
    const bool *is_barred; // for each transition: its guard is never true
    uint64_t step_work;
    Budget budget; // once it has stopped, every move fails
} Driver;

// The caller sets the budget.
Driver driver_start(const Machine *machine, const bool *is_barred, Arena *arena);

// Whether some inputs, posts and guards might let the binding fire in this marking.
bool driver_may_offer(Driver *driver, uint32_t binding, const Tokens *marking);

typedef struct {
    Driver *driver;
    MachineState state;
    VEC(StoryMove) moves; // from the initial state
} Run;

Run run_start(Driver *driver);
Run run_copy(const Run *run);
void run_free(Run *run);

Story run_story(const Run *run);

// Each of the rest returns false if the machine will not do it. The run is then valid, but may have
// moved on.

// Waits first, if the event's rate demands it.
bool run_post(Run *run, uint32_t event);

bool run_idle(Run *run, uint64_t wait_ms);

// One step with the clock standing, which fires whatever is ready.
bool run_step(Run *run);

// Such steps until one is idle.
bool run_settle(Run *run);

// Lets all happen that comes by itself, and ends idle at this time.
bool run_until(Run *run, int64_t time);

// Sets the inputs so that the binding is enabled, and sees its timer started.
bool run_enable(Run *run, uint32_t binding);

// Does that, waits for its timer, posts what it lacks, and fires it. Only if `is_patient` may
// others fire during the wait.
bool run_fire(Run *run, uint32_t binding, bool is_patient);

// Likewise, but if it fails the run is as it was.
bool run_try_fire(Run *run, uint32_t binding, bool is_patient);

#endif
