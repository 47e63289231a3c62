// A clock is four words. Ticks write the first three, and NOW counts from the first tick. SEEN is
// how far the timers have been counted down. A timer is 0 when stopped, and otherwise one more than
// the milliseconds that it has left, so one that has run out stays so through any number of wraps.
#ifndef PNC_RUNTIME_TIMER_H
#define PNC_RUNTIME_TIMER_H

#include <stdbool.h>
#include <stddef.h>

#include "runtime/shared.h"

#define PNC_STARTED 0U
#define PNC_ORIGIN 1U
#define PNC_NOW 2U
#define PNC_SEEN 3U

static inline void pnc_clock_set(uint32_t *words, uint32_t now_ms) {
    if (words[PNC_STARTED] == 0U) {
        words[PNC_STARTED] = 1U;
        words[PNC_ORIGIN] = now_ms;
    }
    pnc_store_word(&words[PNC_NOW], now_ms - words[PNC_ORIGIN]);
}

// The state of a running timer after some time.
static inline uint32_t pnc_timer_after(uint32_t timer, uint32_t elapsed) {
    uint32_t state = 1U;
    if (timer > elapsed) {
        state = timer - elapsed;
    }
    return state;
}

static inline void pnc_timers_advance(uint32_t *timers, size_t count, uint32_t *words) {
    const uint32_t now = pnc_load_word(&words[PNC_NOW]);
    const uint32_t elapsed = now - words[PNC_SEEN];
    if (elapsed != 0U) {
        words[PNC_SEEN] = now;
        for (size_t i = 0U; i < count; i++) {
            if (timers[i] != 0U) {
                timers[i] = pnc_timer_after(timers[i], elapsed);
            }
        }
    }
}

// Starts or stops a timer whose transition has become enabled or disabled.
static inline void pnc_timer_follow(uint32_t *timer, bool enabled, uint32_t delay_ms) {
    if (!enabled) {
        *timer = 0U;
    }
    if (enabled && (*timer == 0U)) {
        *timer = delay_ms + 1U;
    }
}

// A delay that is set at run time. The lower limit wins if the two cross.
static inline uint32_t pnc_timer_clamp(int64_t wanted_ms, uint32_t shortest_ms,
                                       uint32_t longest_ms) {
    uint32_t delay_ms = longest_ms;
    if (wanted_ms < (int64_t)longest_ms) {
        delay_ms = (wanted_ms > 0) ? (uint32_t)wanted_ms : 0U;
    }
    return (delay_ms > shortest_ms) ? delay_ms : shortest_ms;
}

static inline void pnc_timer_stop(uint32_t *timer) {
    *timer = 0U;
}

static inline bool pnc_timer_runs(uint32_t timer) {
    return timer != 0U;
}

static inline bool pnc_timer_due(uint32_t timer) {
    return timer == 1U;
}

static inline bool pnc_timer_intact(uint32_t timer, bool enabled, uint32_t delay_ms) {
    return enabled ? ((timer - 1U) <= delay_ms) : (timer == 0U);
}

// A timer that had run out by an idle step waits for something else, so it is no deadline.
static inline uint32_t pnc_timers_next(const uint32_t *timers, size_t count, const uint32_t *words,
                                       bool idle) {
    const uint32_t elapsed = pnc_load_word(&words[PNC_NOW]) - words[PNC_SEEN];
    uint32_t least = 0xFFFFFFFFU;
    for (size_t i = 0U; i < count; i++) {
        const uint32_t left = pnc_timer_after(timers[i], elapsed) - 1U;
        if ((timers[i] != 0U) && (!idle || (timers[i] != 1U)) && (left < least)) {
            least = left;
        }
    }
    return least;
}

#endif
