// An imported name may hold commas, brackets or `#`, so no grammar can say where one ends. The
// reader takes the longest text that the net knows, and only then looks for punctuation.
#include "compiler/review/sim/trace_reader.h"

#include <ctype.h>
#include <string.h>

#include "compiler/ir/names.h"
#include "compiler/review/sim/settings.h"

#define BLANKS " \t"

enum { MOST_EXTRA_BLANKS = 32 };

static void learn(NameTable *names, const char *name, uint32_t meaning) {
    const size_t length = strlen(name);
    map_intern(&names->meanings, name, meaning);
    names->longest = MAX(length, names->longest);
}

NameTable name_table_of(const Model *model) {
    NameTable names = {.model = model};
    SCOPED(strbuf) StrBuf name = {0};
    for (uint32_t b = 0; b < model->net.binding_count; b++) {
        strbuf_truncate(&name, 0);
        name_binding(&name, model, b);
        learn(&names, strbuf_text(&name), b);
    }
    for (uint32_t t = 0; t < model->transitions.count; t++) {
        learn(&names, model->transitions.items[t].name, model->net.binding_count + t);
    }
    for (uint32_t event = 0; event < model->events.count; event++) {
        map_intern(&names.events, model->events.items[event].name, event);
    }
    for (uint32_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (place->kind == PLACE_INPUT) {
            map_intern(&names.inputs, place->name, i);
            names.longest = MAX(setting_longest(place), names.longest);
        }
    }
    return names;
}

void name_table_free(NameTable *names) {
    map_free(&names->meanings);
    map_free(&names->events);
    map_free(&names->inputs);
}

void suggest_key(const Map *map, const char *name, Diagnostics *diagnostics) {
    Suggestion suggestion = {.wanted = name};
    for (size_t i = 0; i < map->entries.count; i++) {
        suggestion_consider(&suggestion, map->entries.items[i].key);
    }
    diagnose_suggestion(diagnostics, &suggestion);
}

static bool is_blank(char character) {
    return character == ' ' || character == '\t';
}

// The meaning of a name, or NO_INDEX. `move( 1, 2 )` is `move(1,2)`.
static uint32_t look_up(const NameTable *names, const char *name, size_t length) {
    uint32_t meaning = map_find_bytes(&names->meanings, name, length);
    const char *bracket = meaning == NO_INDEX ? memchr(name, '(', length) : NULL;
    if (bracket) {
        SCOPED(strbuf) StrBuf tight = {0};
        for (const char *at = name; at < name + length; at++) {
            strbuf_add_bytes(&tight, at, at < bracket || !is_blank(*at));
        }
        meaning = map_find(&names->meanings, strbuf_text(&tight));
    }
    return meaning;
}

bool name_table_knows(const NameTable *names, const char *name, size_t length) {
    return look_up(names, name, length) != NO_INDEX ||
           setting_read(names, name, length) != NO_INDEX;
}

NamedStep name_table_find(const NameTable *names, const char *name, size_t length) {
    const Model *model = names->model;
    const uint32_t meaning = look_up(names, name, length);
    if (meaning == NO_INDEX) {
        const uint32_t step = setting_read(names, name, length);
        return step == NO_INDEX ? (NamedStep){0} : (NamedStep){"", {0}, step, 1, true};
    }
    if (meaning < model->net.binding_count) {
        const uint32_t transition = model->net.bindings[meaning].transition;
        return (NamedStep){model->transitions.items[transition].name, {0}, meaning, 1, true};
    }
    const Transition *whole = &model->transitions.items[meaning - model->net.binding_count];
    return (NamedStep){whole->name, {0}, whole->first, whole->count, true};
}

void named_trace_add(NamedTrace *trace, const char *name, size_t length, Span span) {
    NamedStep step = name_table_find(trace->names, name, length);
    step.name = step.known ? step.name : arena_text(&trace->arena, name, length);
    step.span = span;
    vec_push(&trace->steps, step);
}

void named_trace_end_run(NamedTrace *trace, size_t first_step, Tokens repeats) {
    const size_t length = trace->steps.count - first_step;
    if (repeats == 1 && trace->runs.count && vec_last(&trace->runs).repeats == 1) {
        vec_last(&trace->runs).length += length;
    } else if (length) {
        vec_push(&trace->runs, (TraceRun){first_step, length, repeats});
    }
}

void named_trace_free(NamedTrace *trace) {
    vec_free(&trace->steps);
    vec_free(&trace->runs);
    arena_free(&trace->arena);
}

bool read_count(const char **at, Tokens *count) {
    const char *end = *at;
    WideTokens value = 0;
    for (; isdigit((unsigned char)*end) && value <= TOKENS_MAX; end++) {
        value = value * 10 + (*end - '0');
    }
    if (end == *at || value > TOKENS_MAX) {
        return false;
    }
    *count = (Tokens)value;
    *at = end;
    return true;
}

typedef struct {
    NamedTrace *trace;
    Diagnostics *diagnostics;
    const Source *source; // or NULL
    const char *at;
} Reader;

static bool ends_line(char character) {
    return character == '\n' || character == '\0';
}

static Span span_ahead(const Reader *reader, size_t length) {
    if (!reader->source) {
        return (Span){0};
    }
    const uint32_t begin = (uint32_t)(reader->at - reader->source->text);
    return (Span){reader->source, begin, begin + (uint32_t)length};
}

static bool refuse(const Reader *reader, const char *message) {
    return diagnose_error(reader->diagnostics, span_ahead(reader, 0), "%s", message);
}

static bool accept(Reader *reader, char wanted) {
    reader->at += strspn(reader->at, BLANKS);
    const bool found = *reader->at == wanted;
    reader->at += found;
    return found;
}

// The length of the longest known name that stands ahead, or 0.
static size_t known_length(const Reader *reader) {
    size_t best = 0;
    size_t filled = 0; // the length up to the last character that is not blank
    for (size_t i = 0; filled <= reader->trace->names->longest + MOST_EXTRA_BLANKS; i++) {
        const char next = reader->at[i];
        const bool may_end = ends_line(next) || strchr(",)#", next);
        if (may_end && name_table_knows(reader->trace->names, reader->at, filled)) {
            best = filled;
        }
        if (ends_line(next)) {
            break;
        }
        filled = is_blank(next) ? filled : i + 1;
    }
    return best;
}

bool name_table_starts(const NameTable *names, const char *text) {
    return known_length(&(Reader){.trace = &(NamedTrace){.names = names}, .at = text}) > 0;
}

static size_t unknown_length(const char *text) {
    size_t length = 0;
    for (size_t depth = 0; !ends_line(text[length]) && text[length] != '#'; length++) {
        if (!depth && strchr(",)", text[length])) {
            break;
        }
        depth += text[length] == '(';
        depth -= text[length] == ')';
    }
    while (length && is_blank(text[length - 1])) {
        length--;
    }
    return length;
}

static bool read_name(Reader *reader) {
    reader->at += strspn(reader->at, BLANKS);
    const size_t known = known_length(reader);
    const size_t length = known ? known : unknown_length(reader->at);
    if (!length) {
        return refuse(reader, "expected the name of a transition");
    }
    if (!known && memmem(reader->at, length, "...", 3)) {
        refuse(reader, "the trace was cut short when it was printed");
        diagnose_detail(reader->diagnostics, "help", "`pnc check --json` prints all of it");
        return false;
    }
    named_trace_add(reader->trace, reader->at, length, span_ahead(reader, length));
    reader->at += length;
    return true;
}

static bool starts_repeat(const Reader *reader) {
    const char *after = reader->at + strspn(reader->at, "0123456789");
    return after > reader->at && after[strspn(after, BLANKS)] == '*' && !known_length(reader);
}

static bool read_run(Reader *reader) {
    const size_t first = reader->trace->steps.count;
    Tokens repeats = 1;
    bool bracketed = false;
    reader->at += strspn(reader->at, BLANKS);
    if (starts_repeat(reader)) {
        if (!read_count(&reader->at, &repeats)) {
            return refuse(reader, "a run repeats at most 2^62 - 1 times");
        }
        accept(reader, '*');
        bracketed = !known_length(reader) && accept(reader, '(');
    }
    do {
        if (!read_name(reader)) {
            return false;
        }
    } while (bracketed && accept(reader, ','));
    named_trace_end_run(reader->trace, first, repeats);
    return !bracketed || accept(reader, ')') || refuse(reader, "expected ',' or ')'");
}

static bool is_finished(Reader *reader) {
    reader->at += strspn(reader->at, BLANKS);
    return ends_line(*reader->at) || (*reader->at == '#' && !known_length(reader));
}

static bool read_line(Reader *reader) {
    while (!is_finished(reader)) {
        if (!read_run(reader)) {
            return false;
        }
        if (!accept(reader, ',')) {
            return is_finished(reader) || refuse(reader, "expected ',' or the end of the line");
        }
    }
    return true;
}

bool named_trace_read_line(NamedTrace *trace, const char *line, Diagnostics *diagnostics) {
    return read_line(&(Reader){trace, diagnostics, NULL, line});
}

static void go_to_line(Reader *reader, uint32_t line) {
    reader->at = reader->source->text + reader->source->line_starts[line];
    reader->at += strspn(reader->at, BLANKS);
}

static bool accept_label(Reader *reader, uint32_t line, const char *label) {
    go_to_line(reader, line);
    const bool found = strncmp(reader->at, label, strlen(label)) == 0 && !known_length(reader);
    reader->at += found ? strlen(label) : 0;
    return found;
}

// A refusal's counterexample is the lines `after:`, `marking:`, `inputs:` and `repeat:`, in this
// order. Any of them may be missing. Returns the first such line, or NO_INDEX.
static uint32_t find_counterexample(Reader *reader) {
    for (uint32_t line = 0; line < reader->source->line_count; line++) {
        // A stray `marking:` in a log must not pass for a counterexample with no firings.
        const bool indented = is_blank(reader->source->text[reader->source->line_starts[line]]);
        if (accept_label(reader, line, "after: ") || accept_label(reader, line, "repeat: ") ||
            (indented && accept_label(reader, line, "marking: "))) {
            return line;
        }
    }
    return NO_INDEX;
}

static bool read_counterexample(Reader *reader, uint32_t line) {
    const uint32_t end = reader->source->line_count;
    if (accept_label(reader, line, "after: ")) {
        if (!read_line(reader)) {
            return false;
        }
        line++;
    }
    line += line < end && accept_label(reader, line, "marking: ");
    line += line < end && accept_label(reader, line, "inputs: ");
    return line == end || !accept_label(reader, line, "repeat: ") || read_line(reader);
}

bool named_trace_read(NamedTrace *trace, const Source *source, Diagnostics *diagnostics) {
    Reader reader = {trace, diagnostics, source, source->text};
    const uint32_t counterexample = find_counterexample(&reader);
    if (counterexample != NO_INDEX) {
        return read_counterexample(&reader, counterexample);
    }
    if (strstr(source->text, "\npnc: ") && strstr(source->text, ": error: ")) {
        return diagnose_error(diagnostics, (Span){0}, "the refusal in '%s' has no firing sequence",
                              source->path);
    }
    for (uint32_t line = 0; line < source->line_count; line++) {
        go_to_line(&reader, line);
        if (!read_line(&reader)) {
            return false;
        }
    }
    return true;
}
