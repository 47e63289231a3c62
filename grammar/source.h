// Text as loaded, and places in it.
#ifndef PNC_GRAMMAR_SOURCE_H
#define PNC_GRAMMAR_SOURCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "support/arena.h"

enum { SOURCE_MAX_BYTES = 64 << 20 };

typedef struct {
    const char *path; // as the user gave it, or "<stdin>"
    const char *text; // UTF-8 with \n line ends and no BOM, followed by a NUL
    uint32_t length;
    const uint32_t *line_starts;
    uint32_t line_count;
} Source;

// Bytes begin..end-1. With no source it stands for no place in particular.
typedef struct {
    const Source *source;
    uint32_t begin, end;
} Span;

typedef struct {
    uint32_t line, column; // from 1; columns count characters
} Position;

// Settles the encoding (UTF-8, UTF-16 or Windows-1252), the BOM and the line ends. Returns NULL,
// with a message in *problem, if the bytes are not text or are too many.
const Source *source_decode(Arena *arena, const char *path, const char *bytes, size_t length,
                            const char **problem);

// Reads and decodes a file, or standard input for "-".
const Source *source_read(Arena *arena, const char *path, const char **problem);

Position span_position(Span span);

#endif
