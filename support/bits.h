// Sets of small numbers as arrays of 64-bit words.
#ifndef PNC_SUPPORT_BITS_H
#define PNC_SUPPORT_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t bits_words(size_t count) {
    return (count + 63) / 64;
}

static inline bool bits_test(const uint64_t *bits, size_t index) {
    return bits[index / 64] >> (index % 64) & 1;
}

static inline void bits_set(uint64_t *bits, size_t index) {
    bits[index / 64] |= UINT64_C(1) << (index % 64);
}

static inline void bits_clear(uint64_t *bits, size_t index) {
    bits[index / 64] &= ~(UINT64_C(1) << (index % 64));
}

// Of a word that is not 0.
static inline uint32_t bits_lowest(uint64_t word) {
    return (uint32_t)__builtin_ctzll(word);
}

// How many bits it takes to write a number; 0 for 0.
static inline uint32_t bits_needed(uint64_t number) {
    return number ? 64 - (uint32_t)__builtin_clzll(number) : 0;
}

#endif
