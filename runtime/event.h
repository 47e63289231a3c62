// An event is three bytes, and POSTED - TAKEN posts of it are waiting. With atomics TAKEN stays 0.
// Without them only posters write POSTED and only the step writes TAKEN, so neither needs an atomic
// read-modify-write. HELD is the count that the step works from; `news` says that it may be stale.
#ifndef PNC_RUNTIME_EVENT_H
#define PNC_RUNTIME_EVENT_H

#include <stdbool.h>
#include <stddef.h>

#include "runtime/shared.h"

#define PNC_POSTED 0U
#define PNC_TAKEN 1U
#define PNC_HELD 2U
#define PNC_MOST_POSTS 255U

static inline bool pnc_event_post(uint8_t *event, uint8_t *news) {
    bool counted = false;
#ifdef PNC_ATOMIC
    uint8_t posted = pnc_load_byte(&event[PNC_POSTED]);
    while (!counted && (posted < PNC_MOST_POSTS)) {
        counted = __atomic_compare_exchange_n(&event[PNC_POSTED], &posted, (uint8_t)(posted + 1U),
                                              true, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
    }
#else
    const uint8_t saved = pnc_mask_interrupts();
    const uint8_t posted = pnc_load_byte(&event[PNC_POSTED]);
    if ((uint8_t)(posted - pnc_load_byte(&event[PNC_TAKEN])) < PNC_MOST_POSTS) {
        pnc_store_byte(&event[PNC_POSTED], (uint8_t)(posted + 1U));
        counted = true;
    }
    pnc_restore_interrupts(saved);
#endif
    pnc_store_byte(news, 1U);
    return counted;
}

// The flag is lowered first, so a post that this misses raises it again.
static inline void pnc_events_notice(uint8_t (*events)[3], size_t count, uint8_t *news) {
    if (pnc_load_byte(news) != 0U) {
        pnc_store_byte(news, 0U);
        for (size_t i = 0U; i < count; i++) {
            const uint8_t posted = pnc_load_byte(&events[i][PNC_POSTED]);
            events[i][PNC_HELD] = (uint8_t)(posted - events[i][PNC_TAKEN]);
        }
    }
}

static inline bool pnc_event_held(const uint8_t *event) {
    return event[PNC_HELD] != 0U;
}

static inline void pnc_event_take(uint8_t *event, uint8_t count) {
    event[PNC_HELD] = (uint8_t)(event[PNC_HELD] - count);
#ifdef PNC_ATOMIC
    (void)__atomic_fetch_sub(&event[PNC_POSTED], count, __ATOMIC_SEQ_CST);
#else
    pnc_store_byte(&event[PNC_TAKEN], (uint8_t)(event[PNC_TAKEN] + count));
#endif
}

static inline void pnc_event_drop(uint8_t *event) {
    pnc_event_take(event, event[PNC_HELD]);
}

#endif
