// Clearing and copying without libc. The stores are volatile, or a compiler would turn these loops
// back into calls to memset and memcpy.
#ifndef PNC_RUNTIME_MEMORY_H
#define PNC_RUNTIME_MEMORY_H

#include <stddef.h>

static inline void pnc_clear(void *block, size_t size) {
    volatile unsigned char *const bytes = (volatile unsigned char *)block;
    for (size_t i = 0U; i < size; i++) {
        bytes[i] = 0U;
    }
}

static inline void pnc_copy(void *to, const void *from, size_t size) {
    volatile unsigned char *const target = (volatile unsigned char *)to;
    const unsigned char *const source = (const unsigned char *)from;
    for (size_t i = 0U; i < size; i++) {
        target[i] = source[i];
    }
}

#endif
