// Messages quote users' text, which may be a megabyte long or hold terminal controls, so all of it
// passes through the filters here.
#include "grammar/diagnostics.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

enum {
    MOST_WORD_BYTES = 240,
    MOST_MESSAGE_BYTES = 2000,
    MOST_LINE_BYTES = 160, // of a quoted source line
    BYTES_BEFORE_CARET = 80,
    MOST_SUGGESTED_BYTES = 64,
};

static void add_printable(StrBuf *out, char byte) {
    const bool control = (unsigned char)byte < ' ' || byte == '\x7F';
    strbuf_add_char(out, (char)(control && byte != '\t' && byte != '\n' ? '?' : byte));
}

static void add_shortened(StrBuf *out, const char *text) {
    const size_t start = out->length;
    size_t word = 0;
    for (const char *at = text; *at; at++) {
        const bool boundary = !utf8_is_continuation(*at);
        if (boundary && out->length - start >= MOST_MESSAGE_BYTES) {
            strbuf_add(out, "...");
            return;
        }
        word = strchr(" '\n", *at) ? 0 : word + 1;
        if (boundary && word > MOST_WORD_BYTES) {
            strbuf_add(out, "...");
            at += strcspn(at, " '\n") - 1;
        } else {
            add_printable(out, *at);
        }
    }
}

__attribute__((format(printf, 2, 0))) static void add_message(StrBuf *out, const char *format,
                                                              va_list arguments) {
    SCOPED(strbuf) StrBuf message = {0};
    strbuf_vprintf(&message, format, arguments);
    add_shortened(out, strbuf_text(&message));
    strbuf_add_char(out, '\n');
}

static void add_heading(StrBuf *out, Span span, const char *severity) {
    if (!span.source) {
        strbuf_printf(out, "pnc: %s: ", severity);
        return;
    }
    for (const char *at = span.source->path; *at; at++) {
        add_printable(out, *at);
    }
    const Position position = span_position(span);
    strbuf_printf(out, ":%" PRIu32 ":%" PRIu32 ": %s: ", position.line, position.column, severity);
}

// The part of the caret's line that is shown.
static Span excerpt_around(Span caret, uint32_t line) {
    const Source *source = caret.source;
    Span shown = {source, source->line_starts[line - 1],
                  line < source->line_count ? source->line_starts[line] - 1 : source->length};
    if (shown.end - shown.begin > MOST_LINE_BYTES &&
        caret.begin - shown.begin > BYTES_BEFORE_CARET) {
        shown.begin = caret.begin - BYTES_BEFORE_CARET;
    }
    if (shown.end - shown.begin > MOST_LINE_BYTES) {
        shown.end = shown.begin + MOST_LINE_BYTES;
    }
    while (utf8_is_continuation(source->text[shown.begin])) {
        shown.begin++;
    }
    while (utf8_is_continuation(source->text[shown.end])) {
        shown.end++;
    }
    return shown;
}

static void add_excerpt(StrBuf *out, Span span) {
    const char *text = span.source->text;
    span.begin = MIN(span.begin, span.source->length);
    const uint32_t line = span_position(span).line;
    const Span shown = excerpt_around(span, line);
    const bool cut_before = shown.begin > span.source->line_starts[line - 1];

    const size_t start = out->length;
    strbuf_printf(out, "%5" PRIu32, line);
    const int margin = (int)(out->length - start);
    strbuf_add(out, cut_before ? " | ..." : " | ");
    for (uint32_t at = shown.begin; at < shown.end; at++) {
        add_printable(out, text[at]);
    }
    strbuf_add(out, text[shown.end] && text[shown.end] != '\n' ? "...\n" : "\n");

    strbuf_printf(out, "%*s | %s", margin, "", cut_before ? "   " : "");
    for (uint32_t at = shown.begin; at < span.begin; at++) {
        strbuf_add(out, text[at] == '\t' ? "\t" : utf8_is_continuation(text[at]) ? "" : " ");
    }
    strbuf_add_char(out, '^');
    for (uint32_t at = span.begin + 1; at < span.end && at < shown.end; at++) {
        strbuf_add(out, utf8_is_continuation(text[at]) ? "" : "~");
    }
    strbuf_add_char(out, '\n');
}

// `count` includes this message.
__attribute__((format(printf, 5, 0))) static void report(Diagnostics *diagnostics, Span span,
                                                         const char *severity, uint32_t count,
                                                         const char *format, va_list arguments) {
    diagnostics->muted = count > DIAGNOSTICS_MOST_SHOWN;
    if (count == DIAGNOSTICS_MOST_SHOWN + 1) {
        strbuf_printf(&diagnostics->text, "pnc: further %ss are not shown\n", severity);
    }
    if (diagnostics->muted) {
        return;
    }
    add_heading(&diagnostics->text, span, severity);
    add_message(&diagnostics->text, format, arguments);
    if (span.source) {
        add_excerpt(&diagnostics->text, span);
    }
}

void diagnose_verror(Diagnostics *diagnostics, Span span, const char *format, va_list arguments) {
    report(diagnostics, span, "error", ++diagnostics->error_count, format, arguments);
}

bool diagnose_error(Diagnostics *diagnostics, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    diagnose_verror(diagnostics, span, format, arguments);
    va_end(arguments);
    return false;
}

__attribute__((format(printf, 3, 4))) static void
report_warning(Diagnostics *diagnostics, Span span, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(diagnostics, span, "warning", ++diagnostics->warning_count, format, arguments);
    va_end(arguments);
}

static void list_warning(Diagnostics *diagnostics, Span span, const char *name,
                         const char *message) {
    if (diagnostics->lists_warnings) {
        vec_push(&diagnostics->warnings,
                 (ListedWarning){name, span, arena_string(&diagnostics->messages, message)});
    }
}

void diagnose_warning(Diagnostics *diagnostics, Span span, const char *format, ...) {
    SCOPED(strbuf) StrBuf message = {0};
    va_list arguments;
    va_start(arguments, format);
    strbuf_vprintf(&message, format, arguments);
    va_end(arguments);
    list_warning(diagnostics, span, NULL, strbuf_text(&message));
    report_warning(diagnostics, span, "%s", strbuf_text(&message));
}

void diagnose_named_warning(Diagnostics *diagnostics, Span span, const char *name,
                            const char *message) {
    list_warning(diagnostics, span, name, message);
    report_warning(diagnostics, span, "%s [%s]", message, name);
}

void diagnose_note(Diagnostics *diagnostics, Span span, const char *format, ...) {
    if (diagnostics->muted) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    add_heading(&diagnostics->text, span, "note");
    add_message(&diagnostics->text, format, arguments);
    va_end(arguments);
}

void diagnose_detail(Diagnostics *diagnostics, const char *label, const char *format, ...) {
    if (diagnostics->muted) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    strbuf_printf(&diagnostics->text, "  %s: ", label);
    add_message(&diagnostics->text, format, arguments);
    va_end(arguments);
}

void diagnostics_free(Diagnostics *diagnostics) {
    strbuf_free(&diagnostics->text);
    vec_free(&diagnostics->warnings);
    arena_free(&diagnostics->messages);
    *diagnostics = (Diagnostics){0};
}

// Insertions, deletions, replacements and swaps of neighbours, ignoring case.
static uint32_t edit_distance(const char *one, uint32_t one_length, const char *other,
                              uint32_t other_length) {
    uint32_t rows[3][MOST_SUGGESTED_BYTES + 1] = {0};
    for (uint32_t j = 0; j <= other_length; j++) {
        rows[0][j] = j;
    }
    for (uint32_t i = 1; i <= one_length; i++) {
        uint32_t *row = rows[i % 3];
        const uint32_t *above = rows[(i + 2) % 3];
        row[0] = i;
        for (uint32_t j = 1; j <= other_length; j++) {
            const bool differ =
                tolower((unsigned char)one[i - 1]) != tolower((unsigned char)other[j - 1]);
            const uint32_t with_gap = MIN(above[j], row[j - 1]) + 1;
            row[j] = MIN(above[j - 1] + differ, with_gap);
            if (i > 1 && j > 1 && one[i - 1] == other[j - 2] && one[i - 2] == other[j - 1]) {
                row[j] = MIN(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[one_length % 3][other_length];
}

void suggestion_consider(Suggestion *suggestion, const char *candidate) {
    const uint32_t wanted = (uint32_t)strnlen(suggestion->wanted, MOST_SUGGESTED_BYTES + 1);
    const uint32_t offered = (uint32_t)strnlen(candidate, MOST_SUGGESTED_BYTES + 1);
    // One edit in three characters, and any later candidate must do better.
    const uint32_t too_far = suggestion->best ? suggestion->distance : MIN(wanted / 3, 4) + 1;
    const uint32_t gap = wanted > offered ? wanted - offered : offered - wanted;
    if (wanted > MOST_SUGGESTED_BYTES || offered > MOST_SUGGESTED_BYTES || gap >= too_far) {
        return;
    }
    const uint32_t distance = edit_distance(suggestion->wanted, wanted, candidate, offered);
    if (distance < too_far) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

void diagnose_suggestion(Diagnostics *diagnostics, const Suggestion *suggestion) {
    if (suggestion->best) {
        diagnose_detail(diagnostics, "help", "did you mean '%s'?", suggestion->best);
    }
}
