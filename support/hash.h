// Hashing and seeded pseudo-random numbers, the same on every run. Neither is cryptographic.
#ifndef PNC_SUPPORT_HASH_H
#define PNC_SUPPORT_HASH_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define HASH_GOLDEN UINT64_C(0x9e3779b97f4a7c15)

// The SplitMix64 finaliser (Steele, Lea and Flood, 2014): a bijection on 64-bit words.
static inline uint64_t hash_mix(uint64_t word) {
    word = (word ^ (word >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    word = (word ^ (word >> 27)) * UINT64_C(0x94d049bb133111eb);
    return word ^ (word >> 31);
}

#define HASH_PORTABLE_START 2166136261U

// FNV-1a, which is the same on every machine. It goes on from `hash`.
static inline uint32_t hash_portably(uint32_t hash, const char *bytes, size_t length) {
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ (unsigned char)bytes[i]) * 16777619U;
    }
    return hash;
}

// Depends on byte order, so it is for tables and not for files.
static inline uint64_t hash_bytes(const void *data, size_t length) {
    const unsigned char *bytes = data;
    uint64_t hash = length * HASH_GOLDEN;
    uint64_t word = 0;
    for (; length >= sizeof word; bytes += sizeof word, length -= sizeof word) {
        memcpy(&word, bytes, sizeof word);
        hash = hash_mix(hash ^ word);
    }
    word = 0;
    for (size_t i = 0; i < length; i++) {
        word = word << 8 | bytes[i];
    }
    return hash_mix(hash ^ word);
}

typedef struct {
    uint64_t state; // any seed
} Random;

static inline uint64_t random_next(Random *random) {
    random->state += HASH_GOLDEN;
    return hash_mix(random->state);
}

// In 0..bound-1.
static inline uint32_t random_below(Random *random, uint32_t bound) {
    return (uint32_t)(((random_next(random) >> 32) * bound) >> 32);
}

#endif
