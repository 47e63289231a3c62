#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_OUT_OF_MEMORY = 3 };

void memory_exhausted(void) {
    fputs("pnc: error: out of memory\n", stderr);
    _Exit(EXIT_OUT_OF_MEMORY);
}

void *memory_new(size_t count, size_t size) {
    void *block = calloc(count ? count : 1, size ? size : 1);
    if (!block) {
        memory_exhausted();
    }
    return block;
}

void *memory_resize(void *block, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes)) {
        memory_exhausted();
    }
    void *resized = realloc(block, bytes ? bytes : 1);
    if (!resized) {
        memory_exhausted();
    }
    return resized;
}

void *memory_copy(const void *items, size_t count, size_t size) {
    void *copy = memory_resize(NULL, count, size);
    if (count) {
        memcpy(copy, items, count * size);
    }
    return copy;
}
