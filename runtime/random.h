// A linear congruential generator modulo 2^32. Any state is valid, only the high bits are used, and
// nothing divides.
#ifndef PNC_RUNTIME_RANDOM_H
#define PNC_RUNTIME_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

// Spreads neighbouring seeds over the states. Seed 0 is state 0.
static inline uint32_t pnc_random_state(uint32_t seed) {
    const uint32_t spread = seed * 0x9E3779B1U;
    return (spread ^ (spread >> 15U)) * 0x85EBCA6BU;
}

// In 0..count-1, for a count of at least 1.
static inline uint32_t pnc_random_below(uint32_t *state, uint32_t count) {
    *state = (*state * 1664525U) + 1013904223U;
    return ((*state >> 16U) * ((count < 0x10000U) ? count : 0x10000U)) >> 16U;
}

// Whether one more candidate replaces the pick so far. Each ends as the pick equally often.
static inline bool pnc_random_prefers(uint32_t *state, uint32_t *candidates) {
    bool prefers = true;
    (*candidates)++;
    if (*candidates > 1U) {
        prefers = pnc_random_below(state, *candidates) == 0U;
    }
    return prefers;
}

#endif
