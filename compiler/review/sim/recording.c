// A line that starts with a name of the net is never taken for anything else, so that a log stays
// a log whatever its transitions are called.
#include "compiler/review/sim/recording.h"

static bool starts_with(const char *line, const char *label) {
    return strncmp(line, label, strlen(label)) == 0;
}

// The line that starts the file, or its first counterexample, if that is a story. Else NO_INDEX.
// A warning's story counts only in a file with no error.
static uint32_t find_story(const NameTable *names, const Source *source) {
    bool in_refusal = false;
    bool in_warning = false;
    uint32_t of_warning = NO_INDEX;
    bool has_other_text = false;
    bool has_marking = false; // which is a counterexample alone, unless a story comes with it
    for (uint32_t i = 0; i < source->line_count; i++) {
        const char *line = source->text + source->line_starts[i];
        const size_t indent = strspn(line, " \t");
        line += indent;
        const size_t length = strcspn(line, "\n");
        if (story_line_ahead(line) && !name_table_starts(names, line)) {
            if (in_warning) {
                of_warning = MIN(of_warning, i);
                continue;
            }
            return in_refusal || !has_other_text ? i : NO_INDEX;
        }
        const bool is_error = *line != '#' && memmem(line, length, ": error: ", 9);
        if (starts_with(line, "after: ") || starts_with(line, "repeat: ") ||
            (has_marking && is_error)) {
            return NO_INDEX;
        }
        const bool is_warning = !indent && *line != '#' && memmem(line, length, ": warning: ", 11);
        in_warning = (in_warning || is_warning) && !is_error;
        in_refusal |= is_error;
        has_other_text |= length && *line != '#';
        has_marking |= !in_warning && starts_with(line, "marking: ");
    }
    return in_refusal ? NO_INDEX : of_warning;
}

bool recording_read(Recording *recording, const Source *source, Diagnostics *diagnostics) {
    const NameTable *names = recording->trace.names;
    const char *start = source->text + strspn(source->text, " \t\n");
    if ((*start == '{' || *start == '[') && !name_table_starts(names, start)) {
        return recording_read_json(recording, source, diagnostics);
    }
    const uint32_t line = find_story(names, source);
    recording->is_story = line != NO_INDEX;
    return recording->is_story ? named_story_read(&recording->story, source, line, diagnostics)
                               : named_trace_read(&recording->trace, source, diagnostics);
}

void recording_free(Recording *recording) {
    named_trace_free(&recording->trace);
    named_story_free(&recording->story);
}
