#include "support/vec.h"

#include <string.h>

#include "support/memory.h"

void *vec_grow(void *items, size_t *capacity, size_t wanted, size_t size) {
    const size_t doubled = *capacity ? *capacity * 2 : 4;
    *capacity = doubled > wanted ? doubled : wanted;
    return memory_resize(items, *capacity, size);
}

bool strings_contain(const StringVec *strings, const char *text) {
    for (size_t i = 0; i < strings->count; i++) {
        if (strcmp(strings->items[i], text) == 0) {
            return true;
        }
    }
    return false;
}

void sort_items(void *items, size_t count, size_t size,
                int (*compare)(const void *, const void *)) {
    // Most lists that pnc sorts are in order already.
    const char *bytes = items;
    for (size_t i = 1; i < count; i++) {
        if (compare(bytes + (i - 1) * size, bytes + i * size) > 0) {
            qsort(items, count, size, compare);
            return;
        }
    }
}

int compare_indices(const void *left, const void *right) {
    return ORDER_OF(*(const uint32_t *)left, *(const uint32_t *)right);
}
