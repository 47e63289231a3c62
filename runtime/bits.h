// The operators on bits, for operands that may be negative. C leaves some of those undefined.
#ifndef PNC_RUNTIME_BITS_H
#define PNC_RUNTIME_BITS_H

#include <stdint.h>

static inline int64_t pnc_bits_and(int64_t left, int64_t right) {
    const uint64_t bits = (uint64_t)left & (uint64_t)right;
    return (int64_t)bits;
}

static inline int64_t pnc_bits_or(int64_t left, int64_t right) {
    const uint64_t bits = (uint64_t)left | (uint64_t)right;
    return (int64_t)bits;
}

static inline int64_t pnc_bits_xor(int64_t left, int64_t right) {
    const uint64_t bits = (uint64_t)left ^ (uint64_t)right;
    return (int64_t)bits;
}

static inline int64_t pnc_bits_left(int64_t value, int64_t count) {
    const uint64_t bits = (uint64_t)value << (uint64_t)count;
    return (int64_t)bits;
}

// It rounds down.
static inline int64_t pnc_bits_right(int64_t value, int64_t count) {
    const uint64_t sign = (value < 0) ? UINT64_MAX : 0U;
    const uint64_t bits = (((uint64_t)value ^ sign) >> (uint64_t)count) ^ sign;
    return (int64_t)bits;
}

#endif
