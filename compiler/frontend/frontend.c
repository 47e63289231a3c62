#include "compiler/frontend/frontend.h"

void frontend_begin(Frontend *frontend, Model *model, Diagnostics *diagnostics) {
    *frontend = (Frontend){.model = model,
                           .diagnostics = diagnostics,
                           .syntax = {.texts = &model->arena, .diagnostics = diagnostics},
                           .evaluator = {.model = model, .diagnostics = diagnostics},
                           .trees = &frontend->scratch,
                           .errors_before = diagnostics->error_count};
}

bool frontend_is_sound(const Frontend *frontend) {
    return frontend->diagnostics->error_count == frontend->errors_before;
}

bool frontend_has_gaps(const Frontend *frontend) {
    return frontend->syntax.skipped_words.entries.count > 0;
}

bool frontend_end(Frontend *frontend) {
    syntax_free(&frontend->syntax);
    evaluator_free(&frontend->evaluator);
    arena_free(&frontend->arena);
    arena_free(&frontend->scratch);
    vec_free(&frontend->symbols);
    for (size_t i = 0; i < SYMBOL_KIND_COUNT; i++) {
        map_free(&frontend->names[i]);
    }
    map_free(&frontend->colour_values);
    map_free(&frontend->named_colours);
    map_free(&frontend->defines);
    vec_free(&frontend->define_values);
    vec_free(&frontend->entries);
    vec_free(&frontend->members);
    vec_free(&frontend->scope_places);
    map_free(&frontend->labels);
    strbuf_free(&frontend->key);
    map_free(&frontend->place_patterns);
    vec_free(&frontend->place_trees);
    return frontend_is_sound(frontend) && !frontend->evaluator.stopped;
}

bool frontend_help(Frontend *frontend, const char *help) {
    diagnose_detail(frontend->diagnostics, "help", "%s", help);
    return false;
}

bool frontend_enter(Frontend *frontend, Span span) {
    if (frontend->depth == FRONTEND_MAX_DEPTH) {
        return frontend_stop(frontend, span, FRONTEND_MAX_DEPTH, "nested definitions");
    }
    const bool affordable = frontend_spend(frontend, span, STEPS_PER_ITEM);
    frontend->depth += affordable;
    return affordable;
}

void frontend_leave(Frontend *frontend) {
    frontend->depth--;
}

void frontend_visit(Frontend *frontend, NodeKind first, NodeKind last, EntryVisitor *visit,
                    void *context) {
    for (size_t i = 0; i < frontend->entries.count && !frontend->evaluator.stopped; i++) {
        const Entry *entry = &frontend->entries.items[i];
        if (entry->node->kind >= first && entry->node->kind <= last) {
            frontend->evaluator.scope = entry->scope;
            visit(frontend, entry, context);
            arena_free(&frontend->scratch);
        }
    }
    frontend->evaluator.scope = 0;
}
