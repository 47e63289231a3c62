// Copies files that are built into pnc, with the net's prefix on their names. From runtime/ it
// takes only the functions that are called, since an unused one draws a warning. Those files are
// read as paragraphs, so a function there has no blank line inside it and comes before its callers.
#include <string.h>

#include "compiler/emit/c_names.h"
#include "compiler/emit/parts.h"
#include "compiler/io/embedded.h"

// Each file uses only those before it.
static const char *const RUNTIME_FILES[] = {
    "runtime/memory.h", "runtime/shared.h", "runtime/event.h", "runtime/timer.h",
    "runtime/pace.h",   "runtime/random.h", "runtime/queue.h", "runtime/ready_set.h",
    "runtime/inbox.h",  "runtime/bits.h",
};

enum { STEM = sizeof "pnc_" - 1 };

typedef struct {
    const char *text;
    uint32_t file;
    bool is_function, kept;
} Paragraph;

typedef VEC(Paragraph) ParagraphVec;

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

// `functions` leads from a name, without its stem, to the paragraph that defines it.
static void split(Arena *arena, uint32_t file, ParagraphVec *paragraphs, Map *functions) {
    const char *text = embedded_text(RUNTIME_FILES[file]);
    for (const char *end = strstr(text, "\n\n"); end; text = end + 2, end = strstr(text, "\n\n")) {
        char *copy = arena_text(arena, text, (size_t)(end - text) + 1);
        char *include_guard = strstr(copy, "#ifndef PNC_RUNTIME_");
        const char *definition = strstr(copy, "static inline ");
        const char *name = definition ? strstr(definition, " pnc_") + 1 + STEM : NULL;
        if (include_guard) {
            *include_guard = '\0';
        }
        if (name) {
            map_intern_bytes(functions, name, strcspn(name, "("), (uint32_t)paragraphs->count);
        }
        if (!starts_with(copy, "#include")) {
            vec_push(paragraphs, (Paragraph){copy, file, name != NULL, false});
        }
    }
}

// Marks the functions that the text calls. It may be very long, so a line is tokenised only if it
// spells one that is not marked yet.
static void note_calls(const Map *functions, Paragraph *paragraphs, const char *text,
                       const char *stem) {
    for (const char *at = strstr(text, stem); at; at = strstr(at + 1, stem)) {
        const char *name = at + strlen(stem);
        const size_t length = strspn(name, "abcdefghijklmnopqrstuvwxyz_0123456789");
        const uint32_t found = map_find_bytes(functions, name, length);
        if (found == NO_INDEX || paragraphs[found].kept) {
            continue;
        }
        const char *newline = memrchr(text, '\n', (size_t)(at - text));
        CToken token = c_token_first(newline ? newline + 1 : text);
        while (token.begin < at) {
            token = c_token_after(token);
        }
        paragraphs[found].kept = token.begin == at && token.end == name + length;
    }
}

static void put_renamed(Writer *writer, const char *text) {
    Plan *plan = writer->plan;
    CNames names = {.text = text};
    while (c_names_next(&names)) {
        if (starts_with(names.name, "pnc_")) {
            c_name_replace(&names, plan_text(plan, "$__%s", names.name + STEM));
        } else if (starts_with(names.name, "PNC_")) {
            c_name_replace(&names, plan_text(plan, "@__%s", names.name + STEM));
        }
    }
    strbuf_add(&writer->text, c_names_edited(&names, &plan->arena));
}

void put_runtime(Writer *writer, const char *user) {
    Plan *plan = writer->plan;
    SCOPED(vec) ParagraphVec paragraphs = {0};
    SCOPED(map) Map functions = {0};
    for (uint32_t file = 0; file < COUNT_OF(RUNTIME_FILES); file++) {
        split(&plan->arena, file, &paragraphs, &functions);
    }
    note_calls(&functions, paragraphs.items, user, plan_text(plan, "$__"));
    bool is_used[COUNT_OF(RUNTIME_FILES)] = {false};
    for (size_t i = paragraphs.count; i-- > 0;) {
        if (paragraphs.items[i].kept) {
            is_used[paragraphs.items[i].file] = true;
            note_calls(&functions, paragraphs.items, paragraphs.items[i].text, "pnc_");
        }
    }
    for (size_t i = 0; i < paragraphs.count; i++) {
        const Paragraph paragraph = paragraphs.items[i];
        if (paragraph.is_function ? paragraph.kept : is_used[paragraph.file]) {
            put(writer, "\n");
            put_renamed(writer, paragraph.text);
        }
    }
}

void put_template(Writer *writer, const char *path) {
    Plan *plan = writer->plan;
    const char *text = embedded_text(path);
    for (const char *at = strpbrk(text, "$@"); at; at = strpbrk(at + 1, "$@")) {
        for (size_t i = 0; i < ADDED_COUNT; i++) {
            if (starts_with(at, ADDED_NAMES[i])) {
                plan_expand(plan, &writer->text,
                            arena_text(&plan->arena, text, (size_t)(at - text)));
                strbuf_add(&writer->text, plan->added_names[i]);
                text = at + strlen(ADDED_NAMES[i]);
            }
        }
    }
    plan_expand(plan, &writer->text, text);
}
