// The text gives the time of each line, and a Story the wait before each step.
#include "compiler/review/sim/story_reader.h"

#include <ctype.h>
#include <inttypes.h>

#include "compiler/ir/story_text.h"
#include "compiler/review/sim/settings.h"

#define BLANKS " \t"
#define DIGITS "0123456789"

static void add_move(NamedStory *story, StoryMove move, const char *name, Span span) {
    if (name && move.subject == NO_INDEX && !story->unknown) {
        story->unknown = memory_copy(name, strlen(name) + 1, 1);
    }
    vec_push(&story->pending, move);
    vec_push(&story->spans, span);
}

bool named_story_add(NamedStory *story, StoryMove move, const char *name, Span span,
                     Diagnostics *diagnostics) {
    const Model *model = story->names->model;
    if (move.kind == MOVE_POST) {
        move.subject = map_find(&story->names->events, name);
    } else if (move.kind == MOVE_PASS) {
        const uint32_t event = map_find(&story->names->events, name);
        const bool is_mail = event != NO_INDEX && model_inbox_of(model, event) != NO_INDEX;
        move.subject = is_mail ? event : NO_INDEX;
    } else if (name) {
        const NamedStep step = name_table_find(story->names, name, strlen(name));
        if (step.count > 1) {
            SCOPED(strbuf) StrBuf example = {0};
            name_binding(&example, model, step.first);
            diagnose_error(diagnostics, span, "'%s' has %" PRIu32 " bindings", name, step.count);
            diagnose_detail(diagnostics, "help", "a story names one, such as '%s'",
                            strbuf_text(&example));
            return false;
        }
        const bool is_binding = step.count && !step_changes_input(&model->net, step.first);
        move.subject = is_binding ? step.first : NO_INDEX;
    }
    add_move(story, move, name, span);
    return true;
}

void named_story_add_input(NamedStory *story, const char *name, const char *value, Span span) {
    const StoryMove move = {MOVE_INPUT, setting_find(story->names, name, value), 0};
    if (move.subject == NO_INDEX && !story->unknown) {
        story->unknown_value = memory_copy(value, strlen(value) + 1, 1);
    }
    add_move(story, move, name, span);
}

void named_story_end_part(NamedStory *story, uint64_t repeats) {
    story_add_part(&story->story, story->pending.items, story->pending.count, repeats);
    story->pending.count = 0;
}

void named_story_free(NamedStory *story) {
    story_free(&story->story);
    vec_free(&story->spans);
    vec_free(&story->pending);
    free(story->unknown);
    free(story->unknown_value);
}

typedef struct {
    NamedStory *story;
    Diagnostics *diagnostics;
    const Source *source;
    const char *at;
    Tokens now;
    // Of the part that repeats, while it is being read.
    Span heading; // has no source otherwise
    uint64_t repeats;
    Tokens every;     // as its heading says, or -1
    Tokens round_now; // since the start of the round
} Reader;

static Span span_from(const Reader *reader, const char *begin) {
    const char *text = reader->source->text;
    return (Span){reader->source, (uint32_t)(begin - text), (uint32_t)(reader->at - text)};
}

static bool refuse(const Reader *reader, const char *message) {
    return diagnose_error(reader->diagnostics, span_from(reader, reader->at), "%s", message);
}

// The length of the phrase if it stands ahead, in whole words, or 0. A space is any run of blanks.
static size_t phrase_length(const char *text, const char *phrase) {
    const char *at = text;
    for (; *phrase; phrase++) {
        const size_t length = *phrase == ' ' ? strspn(at, BLANKS) : (size_t)(*at == *phrase);
        if (!length) {
            return 0;
        }
        at += length;
    }
    const bool goes_on = isalpha((unsigned char)phrase[-1]) && story_bare_name_length(at);
    return goes_on ? 0 : (size_t)(at - text);
}

static void skip_blanks(Reader *reader) {
    reader->at += strspn(reader->at, BLANKS);
}

static bool accept(Reader *reader, const char *phrase) {
    skip_blanks(reader);
    const size_t length = phrase_length(reader->at, phrase);
    reader->at += length;
    return length > 0;
}

static bool expect(Reader *reader, const char *phrase) {
    return accept(reader, phrase) ||
           diagnose_error(reader->diagnostics, span_from(reader, reader->at), "expected '%s'",
                          phrase);
}

static bool is_finished(Reader *reader) {
    skip_blanks(reader);
    return !*reader->at || *reader->at == '\n' || *reader->at == '#';
}

static bool read_number(Reader *reader, Tokens *number, const char *unit) {
    skip_blanks(reader);
    return read_count(&reader->at, number) ? expect(reader, unit)
                                           : refuse(reader, "expected a number below 2^62");
}

static bool read_escape(Reader *reader, StrBuf *name) {
    const char *at = reader->at;
    if (at[1] == '"' || at[1] == '\\') {
        strbuf_add_char(name, at[1]);
        reader->at += 2;
        return true;
    }
    const bool is_hex =
        at[1] == 'x' && isxdigit((unsigned char)at[2]) && isxdigit((unsigned char)at[3]);
    const long code = is_hex ? strtol((char[]){at[2], at[3], '\0'}, NULL, 16) : 0;
    if (code < 1 || code > 0x7F) {
        return refuse(reader, "expected \\\", \\\\, or one of \\x01 to \\x7F");
    }
    strbuf_add_char(name, (char)code);
    reader->at += 4;
    return true;
}

static bool read_name(Reader *reader, StrBuf *name) {
    if (!accept(reader, "\"")) {
        const size_t length = story_bare_name_length(reader->at);
        strbuf_add_bytes(name, reader->at, length);
        reader->at += length;
        return length || refuse(reader, "expected a name");
    }
    while (*reader->at && !strchr("\"\n", *reader->at)) {
        if (*reader->at != '\\') {
            strbuf_add_char(name, *reader->at++);
        } else if (!read_escape(reader, name)) {
            return false;
        }
    }
    return expect(reader, "\"");
}

static bool read_value(Reader *reader, const char *input, const char *begin) {
    SCOPED(strbuf) StrBuf value = {0};
    strbuf_add(&value, accept(reader, "-") ? "-" : "");
    if (*reader->at != '"' && !story_bare_name_length(reader->at)) {
        return refuse(reader, "expected a value");
    }
    if (!read_name(reader, &value)) {
        return false;
    }
    named_story_add_input(reader->story, input, strbuf_text(&value), span_from(reader, begin));
    return true;
}

// A name is never followed by another word, so a phrase of several words hides none.
static MoveKind read_opening(Reader *reader) {
    return accept(reader, "idle")                   ? MOVE_IDLE
           : accept(reader, "post")                 ? MOVE_POST
           : accept(reader, "guard of")             ? MOVE_GUARD
           : accept(reader, STORY_DELAY_OF)         ? MOVE_EXPIRE
           : accept(reader, STORY_NO_GUARD_ACCEPTS) ? MOVE_PASS
                                                    : MOVE_FIRE;
}

// A step takes all of `wait`.
static bool read_move(Reader *reader, Tokens *wait) {
    skip_blanks(reader);
    const char *begin = reader->at;
    SCOPED(strbuf) StrBuf name = {0};
    StoryMove move = {.kind = read_opening(reader)};
    if ((move.kind != MOVE_IDLE && !read_name(reader, &name)) ||
        (move.kind == MOVE_GUARD && !expect(reader, "is true")) ||
        (move.kind == MOVE_EXPIRE && !expect(reader, STORY_RUNS_OUT))) {
        return false;
    }
    const Span span = span_from(reader, begin);
    if (move.kind == MOVE_FIRE && accept(reader, "=")) {
        return read_value(reader, strbuf_text(&name), begin);
    }
    if (move.kind == MOVE_POST && !accept(reader, STORY_POST_IS_LOST)) {
        accept(reader, STORY_POST_MAY_BE_LOST);
    }
    if (move.kind == MOVE_FIRE && !accept(reader, STORY_GUARD_IS_TRUE)) {
        accept(reader, STORY_GUARD_STAYS_TRUE);
    }
    if (move_is_step(move)) {
        move.wait_ms = (uint64_t)*wait;
        *wait = 0;
    }
    return named_story_add(reader->story, move, move.kind == MOVE_IDLE ? NULL : strbuf_text(&name),
                           span, reader->diagnostics);
}

static bool refuse_wait(const Reader *reader, Span span) {
    diagnose_error(reader->diagnostics, span, "time passes here with no step");
    const bool is_input = vec_last(&reader->story->pending).kind == MOVE_INPUT;
    diagnose_detail(reader->diagnostics, "help",
                    "%s bears the time of the step before it; put `idle;` first",
                    is_input ? "the change of an input" : "a post");
    return false;
}

// Beside a heading, posts may come before the step that waits, since they are given no time.
static bool read_moves(Reader *reader, Tokens wait, bool beside_heading) {
    do {
        if (!read_move(reader, &wait)) {
            return false;
        }
        if (wait && !beside_heading && move_is_between_steps(vec_last(&reader->story->pending))) {
            return refuse_wait(reader, vec_last(&reader->story->spans));
        }
    } while (accept(reader, ";") && !is_finished(reader));
    if (!is_finished(reader)) {
        return refuse(reader, "expected ';' or the end of the line");
    }
    return !wait || refuse_wait(reader, vec_last(&reader->story->spans));
}

static bool end_repeats(Reader *reader) {
    const Span heading = reader->heading;
    if (!heading.source) {
        return true;
    }
    if (!reader->story->pending.count) {
        return diagnose_error(reader->diagnostics, heading,
                              "nothing repeats; expected moves, or lines such as `+0 ms  idle`");
    }
    if (reader->every >= 0 && reader->every != reader->round_now) {
        return diagnose_error(reader->diagnostics, heading,
                              "a round takes %" PRId64 " ms, not %" PRId64, reader->round_now,
                              reader->every);
    }
    if (reader->repeats != FOR_EVER) {
        const WideTokens end = reader->now + (WideTokens)reader->round_now * reader->repeats;
        if (end > TOKENS_MAX) {
            return diagnose_error(reader->diagnostics, heading, "a story ends before 2^62 ms");
        }
        reader->now = (Tokens)end;
    }
    named_story_end_part(reader->story, reader->repeats);
    reader->heading = (Span){0};
    return true;
}

static bool read_heading(Reader *reader, const char *begin) {
    Tokens repeats = 0;
    reader->every = -1;
    const bool endless = accept(reader, "for ever");
    if ((!endless && !read_number(reader, &repeats, "times")) ||
        (accept(reader, ", every") && !read_number(reader, &reader->every, "ms")) ||
        !expect(reader, ":")) {
        return false;
    }
    reader->heading = span_from(reader, begin);
    reader->repeats = endless ? FOR_EVER : (uint64_t)repeats;
    reader->round_now = 0;
    if (!reader->repeats) {
        return diagnose_error(reader->diagnostics, reader->heading, "a part repeats at least once");
    }
    if (is_finished(reader)) {
        return true;
    }
    reader->round_now = MAX(reader->every, 0);
    return read_moves(reader, reader->round_now, true) && end_repeats(reader);
}

static bool read_timed_line(Reader *reader, Tokens *clock) {
    const char *begin = reader->at;
    Tokens time = 0;
    if (!read_number(reader, &time, "ms")) {
        return false;
    }
    if (time < *clock) {
        return diagnose_error(reader->diagnostics, span_from(reader, begin),
                              "time runs backwards; it is %" PRId64 " ms already", *clock);
    }
    const Tokens wait = time - *clock;
    *clock = time;
    if (!time && accept(reader, STORY_START)) {
        return is_finished(reader) || refuse(reader, "expected the end of the line");
    }
    return read_moves(reader, wait, false);
}

static bool read_line(Reader *reader) {
    const char *begin = reader->at;
    if (accept(reader, "+")) {
        return reader->heading.source
                   ? read_timed_line(reader, &reader->round_now)
                   : refuse(reader, "a time with '+' belongs under a line such as `then 3 times:`");
    }
    if (!end_repeats(reader)) {
        return false;
    }
    if (story_is_endless(&reader->story->story)) {
        return refuse(reader, "nothing can follow a part that repeats for ever");
    }
    if (accept(reader, "then")) {
        return read_heading(reader, begin);
    }
    if (!isdigit((unsigned char)*reader->at)) {
        return refuse(reader, "expected a time such as `5 ms`, or `then`");
    }
    const bool read = read_timed_line(reader, &reader->now);
    named_story_end_part(reader->story, 1);
    return read;
}

bool story_line_ahead(const char *text) {
    const size_t then = phrase_length(text, "then ");
    const char *number = text + (then ? then : (size_t)(*text == '+'));
    const char *unit = number + strspn(number, DIGITS);
    if (unit == number) {
        return then && phrase_length(number, "for ever");
    }
    return phrase_length(unit + strspn(unit, BLANKS), then ? "times" : "ms") > 0;
}

// As `help: ...` or `net.pn:3:1: note: ...`.
static bool is_message(const char *line) {
    return !story_line_ahead(line) && !phrase_length(line, "then") &&
           memmem(line, strcspn(line, "#\n"), ": ", 2);
}

bool named_story_read(NamedStory *story, const Source *source, uint32_t line,
                      Diagnostics *diagnostics) {
    Reader reader = {.story = story, .diagnostics = diagnostics, .source = source};
    for (; line < source->line_count; line++) {
        reader.at = source->text + source->line_starts[line];
        if (is_finished(&reader) || accept(&reader, "marking:")) {
            continue;
        }
        if (phrase_length(reader.at, STORY_CUT)) {
            refuse(&reader, "the story was cut short when it was printed");
            diagnose_detail(diagnostics, "help", "`pnc check --json` prints all of it");
            return false;
        }
        if (is_message(reader.at)) {
            break;
        }
        if (!read_line(&reader)) {
            return false;
        }
    }
    return end_repeats(&reader);
}
