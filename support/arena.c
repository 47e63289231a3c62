#include "support/arena.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "support/memory.h"
#include "support/strbuf.h"

enum { SMALLEST_CHUNK = 1024, LARGEST_SHARED_CHUNK = 16 << 20 };

struct ArenaChunk {
    ArenaChunk *next;
    size_t used, size;
    alignas(max_align_t) unsigned char bytes[];
};

static ArenaChunk *add_chunk(Arena *arena, size_t bytes) {
    size_t size = SMALLEST_CHUNK + arena->bytes / 2;
    size = size > LARGEST_SHARED_CHUNK ? LARGEST_SHARED_CHUNK : size;
    // A large block goes behind the current chunk, whose free room would otherwise be lost.
    const bool alone = bytes > size / 2;
    size = alone ? bytes : size;
    ArenaChunk *chunk = memory_new(1, sizeof *chunk + size);
    chunk->size = size;
    ArenaChunk **link = alone && arena->chunks ? &arena->chunks->next : &arena->chunks;
    chunk->next = *link;
    *link = chunk;
    arena->bytes += size;
    return chunk;
}

void *arena_alloc(Arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
        memory_exhausted();
    }
    bytes = (bytes + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    ArenaChunk *chunk = arena->chunks;
    if (!chunk || chunk->size - chunk->used < bytes) {
        chunk = add_chunk(arena, bytes);
    }
    void *block = chunk->bytes + chunk->used;
    chunk->used += bytes;
    return block;
}

void *arena_copy(Arena *arena, const void *items, size_t count, size_t size) {
    void *copy = arena_alloc(arena, count, size);
    if (count) {
        memcpy(copy, items, count * size);
    }
    return copy;
}

char *arena_text(Arena *arena, const char *text, size_t length) {
    char *copy = arena_alloc(arena, length + 1, 1);
    if (length) {
        memcpy(copy, text, length);
    }
    return copy;
}

char *arena_string(Arena *arena, const char *text) {
    return arena_text(arena, text, strlen(text));
}

char *arena_printf(Arena *arena, const char *format, ...) {
    StrBuf buffer = {0};
    va_list arguments;
    va_start(arguments, format);
    strbuf_vprintf(&buffer, format, arguments);
    va_end(arguments);
    return strbuf_finish(&buffer, arena);
}

void arena_free(Arena *arena) {
    while (arena->chunks) {
        ArenaChunk *next = arena->chunks->next;
        free(arena->chunks);
        arena->chunks = next;
    }
    arena->bytes = 0;
}
