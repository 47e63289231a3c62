// Holds the time between two steps against the net's assumption on the clock. How much may pass
// depends on what came last.
#ifndef PNC_RUNTIME_PACE_H
#define PNC_RUNTIME_PACE_H

#include "runtime/timer.h"

#define PNC_AFTER_FIRING 0U // or a fault
#define PNC_AFTER_IDLE 1U
#define PNC_AFTER_LEAVE_TO_SLEEP 2U
#define PNC_AFTER_INIT 3U // only where time counts from the first step

// Takes in the last tick, and counts no timer down.
static inline void pnc_pace_skip(uint32_t *words) {
    words[PNC_SEEN] = pnc_load_word(&words[PNC_NOW]);
}

// The longest sleep after an idle step. The last step that it skips is the one just before a timer
// runs out, and a period may follow that.
static inline uint32_t pnc_pace_longest_sleep(const uint32_t *timers, size_t count,
                                              uint32_t period_ms) {
    uint32_t skipped = 0xFFFFFFFFU - period_ms;
    for (size_t i = 0U; i < count; i++) {
        if ((timers[i] > 1U) && ((timers[i] - 2U) < skipped)) {
            skipped = timers[i] - 2U;
        }
    }
    return skipped + period_ms;
}

#endif
