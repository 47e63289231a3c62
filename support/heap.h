// A priority queue that gives the least entry first. A zeroed heap is empty.
#ifndef PNC_SUPPORT_HEAP_H
#define PNC_SUPPORT_HEAP_H

#include <stdbool.h>

#include "support/vec.h"

// Ordered by these three in turn.
typedef struct {
    int64_t key;
    uint32_t first, second;
} HeapEntry;

typedef struct {
    VEC(HeapEntry) entries;
    // Replaces the order above unless NULL. It is given two values of `first`.
    int (*compare)(const void *context, uint32_t left, uint32_t right);
    const void *context;
} Heap;

void heap_push(Heap *heap, HeapEntry entry);
HeapEntry heap_pop(Heap *heap); // it may not be empty

// Whether some entry would be popped before this one.
bool heap_has_less(const Heap *heap, HeapEntry entry);

#endif
