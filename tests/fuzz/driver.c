// Runs a fuzzing target without libFuzzer: on each seed as it is, then on seeded mutations of them.
// Every input is saved before it is tried, so after a crash the file holds the one at fault.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "grammar/source.h"
#include "support/hash.h"
#include "support/memory.h"
#include "tests/fuzz/fuzz.h"

enum { MOST_EDITS = 4, MOST_PIECE_BYTES = 24, UNSEEDED_BYTES = 256 };

static uint32_t any_offset(Random *random, const StrBuf *text) {
    return random_below(random, (uint32_t)text->length + 1);
}

static size_t any_length(Random *random, size_t room) {
    const size_t length = 1 + random_below(random, MOST_PIECE_BYTES);
    return length < room ? length : room;
}

// Replaces a piece of the input, perhaps an empty one, by a byte, a piece of `donor` or nothing.
static void mutate(Random *random, StrBuf *input, const StrBuf *donor) {
    const size_t at = any_offset(random, input);
    const size_t end = at + (random_below(random, 2) ? any_length(random, input->length - at) : 0);
    StrBuf result = {0};
    strbuf_add_bytes(&result, strbuf_text(input), at);
    const uint32_t kind = random_below(random, 4);
    if (kind == 0) {
        strbuf_add_char(&result, (char)random_below(random, 256));
    } else if (kind > 1) {
        const size_t from = any_offset(random, donor);
        strbuf_add_bytes(&result, strbuf_text(donor) + from,
                         any_length(random, donor->length - from));
    }
    strbuf_add_bytes(&result, strbuf_text(input) + end, input->length - end);
    strbuf_free(input);
    *input = result;
}

static StrBuf next_input(Random *random, const StrBuf *seeds, uint32_t seed_count, size_t run) {
    StrBuf input = {0};
    if (!seed_count) {
        for (uint32_t i = random_below(random, UNSEEDED_BYTES); i > 0; i--) {
            strbuf_add_char(&input, (char)random_below(random, 256));
        }
        return input;
    }
    const StrBuf *seed = &seeds[run % seed_count];
    strbuf_add_bytes(&input, strbuf_text(seed), seed->length);
    for (uint32_t i = run < seed_count ? 0 : 1 + random_below(random, MOST_EDITS); i > 0; i--) {
        mutate(random, &input, &seeds[random_below(random, seed_count)]);
    }
    return input;
}

static bool try_input(const StrBuf *input, int saved) {
    // An exact block, so that ASan sees a read past the end.
    uint8_t *bytes = memory_copy(input->bytes, input->length, 1);
    const bool stored = pwrite(saved, bytes, input->length, 0) == (ssize_t)input->length &&
                        ftruncate(saved, (off_t)input->length) == 0;
    LLVMFuzzerTestOneInput(bytes, input->length);
    free(bytes);
    return stored;
}

int main(int count, char **arguments) {
    const int saved = count < 3 ? -1 : open(arguments[2], O_WRONLY | O_CREAT, 0644);
    if (saved < 0) {
        fputs("usage: PROGRAM RUNS SAVED_INPUT [SEED...]\n", stderr);
        return 2;
    }
    printf("The last input is in %s\n", arguments[2]);
    fflush(stdout);
    const uint32_t seed_count = (uint32_t)count - 3;
    StrBuf *seeds = memory_new(seed_count, sizeof *seeds);
    const char *problem = NULL;
    for (uint32_t i = 0; i < seed_count && !problem; i++) {
        source_read_bytes(arguments[3 + i], &seeds[i], &problem);
    }
    Random random = {0};
    const size_t runs = seed_count + strtoul(arguments[1], NULL, 10);
    for (size_t run = 0; run < runs && !problem; run++) {
        StrBuf input = next_input(&random, seeds, seed_count, run);
        problem = try_input(&input, saved) ? NULL : "an input could not be saved";
        strbuf_free(&input);
    }
    for (uint32_t i = 0; i < seed_count; i++) {
        strbuf_free(&seeds[i]);
    }
    free(seeds);
    close(saved);
    if (problem) {
        fprintf(stderr, "%s\n", problem);
        return 2;
    }
    printf("Ran %zu inputs\n", runs);
    return 0;
}
