// An ordered place is an array: the slot of its oldest token, its length, and then a ring with the
// colour in each slot. Positions count from the oldest token. Carried values lie in an array of
// their own, by slot.
#ifndef PNC_RUNTIME_QUEUE_H
#define PNC_RUNTIME_QUEUE_H

#include <stdbool.h>
#include <stdint.h>

#include "runtime/memory.h"

#ifndef PNC_CELL
#define PNC_CELL uint8_t
#endif
#define PNC_HEAD 0U
#define PNC_LENGTH 1U
#define PNC_RING 2U

static inline size_t pnc_queue_length(const PNC_CELL *queue) {
    return queue[PNC_LENGTH];
}

// Always within the ring, even if the queue has been corrupted.
static inline size_t pnc_queue_slot(const PNC_CELL *queue, size_t capacity, size_t position) {
    size_t slot = queue[PNC_HEAD] + position;
    if (slot >= capacity) {
        slot -= capacity;
    }
    return (slot < capacity) ? slot : 0U;
}

static inline size_t pnc_queue_colour(const PNC_CELL *queue, size_t capacity, size_t position) {
    return queue[PNC_RING + pnc_queue_slot(queue, capacity, position)];
}

// The position of the oldest run of these colours, or the capacity if there is none.
static inline size_t pnc_queue_find(const PNC_CELL *queue, size_t capacity, const PNC_CELL *run,
                                    size_t length) {
    size_t start = 0U;
    size_t matched = 0U;
    while ((matched < length) && ((start + length) <= pnc_queue_length(queue))) {
        if (pnc_queue_colour(queue, capacity, start + matched) == run[matched]) {
            matched++;
        } else {
            start++;
            matched = 0U;
        }
    }
    return (matched == length) ? start : capacity;
}

// Removes `count` tokens from `start` on. Each value takes `size` bytes, which may be 0.
static inline void pnc_queue_remove(PNC_CELL *queue, size_t capacity, size_t start, size_t count,
                                    void *values, size_t size) {
    unsigned char *const bytes = (unsigned char *)values;
    const size_t length = pnc_queue_length(queue) - count;
    if (start == 0U) {
        queue[PNC_HEAD] = (PNC_CELL)pnc_queue_slot(queue, capacity, count);
    } else {
        for (size_t i = start; (i < length) && (i < capacity); i++) {
            const size_t to = pnc_queue_slot(queue, capacity, i);
            const size_t from = pnc_queue_slot(queue, capacity, i + count);
            queue[PNC_RING + to] = queue[PNC_RING + from];
            if (size != 0U) {
                pnc_copy(&bytes[to * size], &bytes[from * size], size);
            }
        }
    }
    queue[PNC_LENGTH] = (PNC_CELL)length;
}

// Adds a token as the newest, and returns its slot.
static inline size_t pnc_queue_put(PNC_CELL *queue, size_t capacity, size_t colour) {
    const size_t slot = pnc_queue_slot(queue, capacity, pnc_queue_length(queue));
    queue[PNC_RING + slot] = (PNC_CELL)colour;
    queue[PNC_LENGTH]++;
    return slot;
}

static inline size_t pnc_queue_count(const PNC_CELL *queue, size_t capacity, size_t colour) {
    size_t count = 0U;
    for (size_t i = 0U; (i < pnc_queue_length(queue)) && (i < capacity); i++) {
        if (pnc_queue_colour(queue, capacity, i) == colour) {
            count++;
        }
    }
    return count;
}

static inline bool pnc_queue_intact(const PNC_CELL *queue, size_t capacity, size_t colours) {
    bool intact = (queue[PNC_HEAD] < capacity) && (pnc_queue_length(queue) <= capacity);
    for (size_t i = 0U; intact && (i < pnc_queue_length(queue)); i++) {
        intact = pnc_queue_colour(queue, capacity, i) < colours;
    }
    return intact;
}

#endif
