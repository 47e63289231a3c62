// An inbox is an array: a few counts, the event in each slot, and then a link for each slot.
// Carried values lie in an array of their own, by slot. The step works from the HELD oldest posts.
//
// With atomics, a poster reserves room, claims a free slot, fills it, and only then pushes it on a
// list. That push gives the post its place in the order, so a poster that is interrupted before it
// holds up nobody. The step takes the whole list at once and reverses it. Without atomics the slots
// are a ring, a post is made with interrupts masked, and no byte has both sides writing to it.
#ifndef PNC_RUNTIME_INBOX_H
#define PNC_RUNTIME_INBOX_H

#include <stdbool.h>
#include <stddef.h>

#include "runtime/memory.h"
#include "runtime/shared.h"

#define PNC_INBOX_POSTED 0U // less TAKEN, the slots in use. With atomics TAKEN stays 0
#define PNC_INBOX_TAKEN 1U
#define PNC_INBOX_CURSOR 2U // the slot to try next
#define PNC_INBOX_PUSHED 3U // one more than the newest slot on the list, or 0
#define PNC_INBOX_HELD 4U
#define PNC_INBOX_OLDEST 5U
#define PNC_INBOX_NEWEST 6U
#define PNC_INBOX_OFFER 7U // the oldest held event. Here and in a slot, they count from 1
#define PNC_INBOX_SLOTS 8U

// Always a slot, even if the inbox has been corrupted. The one after the last is the first.
static inline size_t pnc_inbox_slot(size_t capacity, size_t number) {
    return (number < capacity) ? number : 0U;
}

// Of a held post that is not the newest.
static inline size_t pnc_inbox_after(const uint8_t *inbox, size_t capacity, size_t slot) {
#ifdef PNC_ATOMIC
    return pnc_inbox_slot(capacity, inbox[PNC_INBOX_SLOTS + capacity + slot]);
#else
    (void)inbox;
    return pnc_inbox_slot(capacity, slot + 1U);
#endif
}

static inline size_t pnc_inbox_oldest(const uint8_t *inbox, size_t capacity) {
    return pnc_inbox_slot(capacity, inbox[PNC_INBOX_OLDEST]);
}

#ifdef PNC_ATOMIC
static inline bool pnc_inbox_replace(uint8_t *byte, uint8_t before, uint8_t after) {
    uint8_t expected = before;
    return __atomic_compare_exchange_n(byte, &expected, after, false, __ATOMIC_SEQ_CST,
                                       __ATOMIC_SEQ_CST);
}
#endif

// Finds a slot for an event, or gives the capacity if all are in use. With atomics, whoever has
// reserved room is sure of a free slot, though another poster may get to any one first.
static inline size_t pnc_inbox_claim(uint8_t *inbox, size_t capacity, uint8_t event) {
    size_t slot = capacity;
    uint8_t posted = pnc_load_byte(&inbox[PNC_INBOX_POSTED]);
#ifdef PNC_ATOMIC
    while ((posted < capacity) &&
           !pnc_inbox_replace(&inbox[PNC_INBOX_POSTED], posted, (uint8_t)(posted + 1U))) {
        posted = pnc_load_byte(&inbox[PNC_INBOX_POSTED]);
    }
    if (posted < capacity) {
        slot = pnc_inbox_slot(capacity, pnc_load_byte(&inbox[PNC_INBOX_CURSOR]));
        while (!pnc_inbox_replace(&inbox[PNC_INBOX_SLOTS + slot], 0U, event)) {
            slot = pnc_inbox_slot(capacity, slot + 1U);
        }
    }
#else
    posted = (uint8_t)(posted - pnc_load_byte(&inbox[PNC_INBOX_TAKEN]));
    if (posted < capacity) {
        slot = pnc_inbox_slot(capacity, pnc_load_byte(&inbox[PNC_INBOX_CURSOR]));
        pnc_store_byte(&inbox[PNC_INBOX_SLOTS + slot], event);
    }
#endif
    if (slot < capacity) {
        pnc_store_byte(&inbox[PNC_INBOX_CURSOR], (uint8_t)pnc_inbox_slot(capacity, slot + 1U));
    }
    return slot;
}

static inline void pnc_inbox_publish(uint8_t *inbox, size_t capacity, size_t slot) {
#ifdef PNC_ATOMIC
    uint8_t pushed;
    do {
        pushed = pnc_load_byte(&inbox[PNC_INBOX_PUSHED]);
        inbox[PNC_INBOX_SLOTS + capacity + slot] = pushed;
    } while (!pnc_inbox_replace(&inbox[PNC_INBOX_PUSHED], pushed, (uint8_t)(slot + 1U)));
#else
    const uint8_t posted = pnc_load_byte(&inbox[PNC_INBOX_POSTED]);
    (void)capacity;
    (void)slot;
    pnc_store_byte(&inbox[PNC_INBOX_POSTED], (uint8_t)(posted + 1U));
#endif
}

// Copies a value, or gives zero if there is none.
static inline void pnc_inbox_copy(void *to, const void *from, size_t size) {
    if (from != NULL) {
        pnc_copy(to, from, size);
    } else {
        pnc_clear(to, size);
    }
}

// `event` counts from 0. Each slot has `stride` bytes of `values`, and this post fills `size` of
// them.
static inline bool pnc_inbox_post(uint8_t *inbox, size_t capacity, int event, void *values,
                                  size_t stride, const void *value, size_t size) {
    unsigned char *const bytes = (unsigned char *)values;
#ifndef PNC_ATOMIC
    const uint8_t saved = pnc_mask_interrupts();
#endif
    const size_t slot = pnc_inbox_claim(inbox, capacity, (uint8_t)((uint8_t)event + 1U));
    if (slot < capacity) {
        if (size != 0U) {
            pnc_inbox_copy(&bytes[slot * stride], value, size);
        }
        pnc_inbox_publish(inbox, capacity, slot);
    }
#ifndef PNC_ATOMIC
    pnc_restore_interrupts(saved);
#endif
    return slot < capacity;
}

static inline void pnc_inbox_offer(uint8_t *inbox, size_t capacity) {
    inbox[PNC_INBOX_OFFER] = 0U;
    if (inbox[PNC_INBOX_HELD] != 0U) {
        inbox[PNC_INBOX_OFFER] =
            pnc_load_byte(&inbox[PNC_INBOX_SLOTS + pnc_inbox_oldest(inbox, capacity)]);
    }
}

// Whether there are finished posts that are not held yet.
static inline bool pnc_inbox_has_news(const uint8_t *inbox) {
#ifdef PNC_ATOMIC
    return pnc_load_byte(&inbox[PNC_INBOX_PUSHED]) != 0U;
#else
    const uint8_t posted = pnc_load_byte(&inbox[PNC_INBOX_POSTED]);
    return (uint8_t)(posted - inbox[PNC_INBOX_TAKEN]) != inbox[PNC_INBOX_HELD];
#endif
}

static inline bool pnc_inbox_has_posts(const uint8_t *inbox) {
    return pnc_inbox_has_news(inbox) || (inbox[PNC_INBOX_HELD] != 0U);
}

// Holds the posts that have been finished since the last step.
static inline void pnc_inbox_notice(uint8_t *inbox, size_t capacity) {
    if (pnc_inbox_has_news(inbox)) {
#ifdef PNC_ATOMIC
        uint8_t *const links = &inbox[PNC_INBOX_SLOTS + capacity];
        const bool was_empty = inbox[PNC_INBOX_HELD] == 0U;
        size_t link = __atomic_exchange_n(&inbox[PNC_INBOX_PUSHED], 0U, __ATOMIC_SEQ_CST);
        const size_t newest = pnc_inbox_slot(capacity, link - 1U);
        size_t later = 0U;
        while ((link != 0U) && (inbox[PNC_INBOX_HELD] < capacity)) {
            const size_t slot = pnc_inbox_slot(capacity, link - 1U);
            link = links[slot];
            links[slot] = (uint8_t)later;
            later = slot;
            inbox[PNC_INBOX_HELD]++;
        }
        if (was_empty) {
            inbox[PNC_INBOX_OLDEST] = (uint8_t)later;
        } else {
            links[pnc_inbox_slot(capacity, inbox[PNC_INBOX_NEWEST])] = (uint8_t)later;
        }
        inbox[PNC_INBOX_NEWEST] = (uint8_t)newest;
#else
        const uint8_t posted = pnc_load_byte(&inbox[PNC_INBOX_POSTED]);
        inbox[PNC_INBOX_HELD] = (uint8_t)(posted - inbox[PNC_INBOX_TAKEN]);
#endif
        pnc_inbox_offer(inbox, capacity);
    }
}

static inline bool pnc_inbox_offers(const uint8_t *inbox, int event) {
    return (int)inbox[PNC_INBOX_OFFER] == (event + 1);
}

// Removes the oldest held post. False if there is none.
static inline bool pnc_inbox_take(uint8_t *inbox, size_t capacity) {
    const bool any = inbox[PNC_INBOX_HELD] != 0U;
    if (any) {
        const size_t slot = pnc_inbox_oldest(inbox, capacity);
        inbox[PNC_INBOX_OLDEST] = (uint8_t)pnc_inbox_after(inbox, capacity, slot);
        inbox[PNC_INBOX_HELD]--;
#ifdef PNC_ATOMIC
        pnc_store_byte(&inbox[PNC_INBOX_SLOTS + slot], 0U);
        (void)__atomic_fetch_sub(&inbox[PNC_INBOX_POSTED], 1U, __ATOMIC_SEQ_CST);
#else
        pnc_store_byte(&inbox[PNC_INBOX_TAKEN], (uint8_t)(inbox[PNC_INBOX_TAKEN] + 1U));
#endif
        pnc_inbox_offer(inbox, capacity);
    }
    return any;
}

// It tests only what stays true while others post.
static inline bool pnc_inbox_intact(const uint8_t *inbox, size_t capacity, size_t events) {
    const uint8_t posted = pnc_load_byte(&inbox[PNC_INBOX_POSTED]);
    const uint8_t used = (uint8_t)(posted - inbox[PNC_INBOX_TAKEN]);
    const uint8_t cursor = pnc_load_byte(&inbox[PNC_INBOX_CURSOR]);
    const uint8_t pushed = pnc_load_byte(&inbox[PNC_INBOX_PUSHED]);
    size_t slot = inbox[PNC_INBOX_OLDEST];
    bool intact = (used <= capacity) && (inbox[PNC_INBOX_HELD] <= used) && (cursor < capacity) &&
                  (pushed <= capacity) && (slot < capacity) &&
                  (inbox[PNC_INBOX_NEWEST] < capacity) &&
                  ((inbox[PNC_INBOX_HELD] != 0U) || (inbox[PNC_INBOX_OFFER] == 0U));
    for (size_t i = 0U; intact && (i < inbox[PNC_INBOX_HELD]); i++) {
        const uint8_t event = pnc_load_byte(&inbox[PNC_INBOX_SLOTS + slot]);
        intact =
            (event != 0U) && (event <= events) && ((i != 0U) || (event == inbox[PNC_INBOX_OFFER]));
        slot = pnc_inbox_after(inbox, capacity, slot);
    }
    return intact;
}

#endif
