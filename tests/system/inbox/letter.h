// A value of several words, so that one which is torn or overwritten shows.
#ifndef LETTER_H
#define LETTER_H

#include <stdint.h>

enum { POSTERS = 6 };

typedef struct {
    uint32_t from, number, check;
} letter;

static inline uint32_t letter_check(uint32_t from, uint32_t number) {
    return (number + from) * 0x9E3779B1U;
}

#endif
