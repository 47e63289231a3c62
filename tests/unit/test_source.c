#include "tests/helpers/unit.h"

#include <stdlib.h>
#include <string.h>

#include "grammar/diagnostics.h"
#include "support/memory.h"

static const Source *decode(Arena *arena, const char *bytes, size_t length) {
    const char *problem = NULL;
    const Source *source = source_decode(arena, "a.pn", bytes, length, &problem);
    assert_true(source || problem);
    return source;
}

#define DECODE(arena, literal) decode((arena), (literal), sizeof(literal) - 1)

static void settles_encodings_and_line_ends(void **state) {
    (void)state;
    Arena arena = {0};
    assert_string_equal(DECODE(&arena, "")->text, "");
    assert_string_equal(DECODE(&arena, "\xEF\xBB\xBFx\r\ny\rz\r\r\n\x1A")->text, "x\ny\nz\n");
    assert_string_equal(DECODE(&arena, "\x93\xE9\x94 \xC3\xA9")->text, "“é” é");
    assert_string_equal(DECODE(&arena, "\xFF\xFEx\0\r\0\n\0\x3D\xD8\x00\xDE")->text, "x\n😀");
    assert_string_equal(DECODE(&arena, "\xFE\xFF\0x\xD8\x3D\0y")->text, "x\xEF\xBF\xBDy");
    assert_string_equal(DECODE(&arena, "x\0y\0")->text, "xy");
    assert_string_equal(DECODE(&arena, "\0\0\xFE\xFF\0\0\0x")->text, "x");
    assert_null(DECODE(&arena, "\x7F"
                               "ELF\0\0"));
    arena_free(&arena);
}

static void says_why_a_file_cannot_be_read(void **state) {
    (void)state;
    Arena arena = {0};
    const char *problem = NULL;
    assert_null(source_read(&arena, ".", &problem));
    assert_string_equal(problem, "Is a directory");
    assert_null(source_read(&arena, "no such file", &problem));
    assert_string_equal(problem, "No such file or directory");
    arena_free(&arena);
}

static void points_at_characters(void **state) {
    (void)state;
    Arena arena = {0};
    Diagnostics diagnostics = {0};
    const Source *source = DECODE(&arena, "one\n\té wörd x");
    diagnose_error(&diagnostics, (Span){source, 8, 13}, "bad %s", "\x1B[1m");
    diagnose_note(&diagnostics, (Span){source, 0, 3}, "here");
    diagnose_detail(&diagnostics, "help", "mend it");
    diagnose_warning(&diagnostics, (Span){0}, "nowhere");
    assert_string_equal(strbuf_text(&diagnostics.text), "a.pn:2:4: error: bad ?[1m\n"
                                                        "    2 | \té wörd x\n"
                                                        "      | \t  ^~~~\n"
                                                        "a.pn:1:1: note: here\n"
                                                        "  help: mend it\n"
                                                        "pnc: warning: nowhere\n");
    diagnostics_free(&diagnostics);
    arena_free(&arena);
}

static void cuts_long_lines_and_floods(void **state) {
    (void)state;
    enum { LENGTH = 100000 };
    Arena arena = {0};
    Diagnostics diagnostics = {0};
    char *line = memset(memory_new(LENGTH + 1, 1), 'x', LENGTH);
    const Span span = {decode(&arena, line, LENGTH), LENGTH / 2, LENGTH};
    diagnose_error(&diagnostics, span, "'%s' is unknown", line);
    assert_non_null(strstr(strbuf_text(&diagnostics.text), "a.pn:1:50001: error: 'xx"));
    assert_non_null(strstr(strbuf_text(&diagnostics.text), "x...' is unknown\n"));
    assert_in_range(diagnostics.text.length, 1, 1000);
    for (int i = 1; i < 1000; i++) {
        diagnose_error(&diagnostics, (Span){0}, "again");
        diagnose_detail(&diagnostics, "help", "stop");
    }
    assert_int_equal(diagnostics.error_count, 1000);
    assert_in_range(diagnostics.text.length, 1, 3000);
    free(line);
    diagnostics_free(&diagnostics);
    arena_free(&arena);
}

static const char *suggest(const char *wanted) {
    static const char *const names[] = {"ready", "reading", "stop", "q"};
    Suggestion suggestion = {.wanted = wanted};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        suggestion_consider(&suggestion, names[i]);
    }
    return suggestion.best ? suggestion.best : "";
}

static void suggests_only_close_names(void **state) {
    (void)state;
    assert_string_equal(suggest("raedy"), "ready");
    assert_string_equal(suggest("readin"), "reading");
    assert_string_equal(suggest("STOP"), "stop");
    assert_string_equal(suggest("p"), "");
    assert_string_equal(suggest("motor"), "");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(settles_encodings_and_line_ends),
        cmocka_unit_test(says_why_a_file_cannot_be_read),
        cmocka_unit_test(points_at_characters),
        cmocka_unit_test(cuts_long_lines_and_floods),
        cmocka_unit_test(suggests_only_close_names),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
