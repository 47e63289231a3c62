// `allow NAME;` and `allow NAME a, b;`, for warnings.
#include "compiler/frontend/passes.h"

static bool add_subjects(Frontend *frontend, Site site, const Node *node, SymbolVec *symbols) {
    const bool is_event = reference_peek(frontend, site, node, SYMBOL_EVENT) != NULL;
    const Symbol *place = reference_peek(frontend, site, node, SYMBOL_PLACE);
    const bool is_signal = place && place->role != ROLE_PLACE;
    const bool is_transition =
        (!is_event && !is_signal) || reference_peek(frontend, site, node, SYMBOL_TRANSITION);
    return (!is_event || reference_list(frontend, site, node, SYMBOL_EVENT, symbols)) &&
           (!is_signal || reference_list(frontend, site, node, SYMBOL_PLACE, symbols)) &&
           (!is_transition || reference_list(frontend, site, node, SYMBOL_TRANSITION, symbols));
}

static void compile_silence(Frontend *frontend, const Entry *entry, void *context) {
    (void)context;
    Model *model = frontend->model;
    const Node *name = entry->node->first;
    SCOPED(vec) SymbolVec symbols = {0};
    for (const Node *node = name->next; node; node = node->next) {
        add_subjects(frontend, (Site){.scope = entry->scope}, node, &symbols);
    }
    SCOPED(vec) IndexVec transitions = {0};
    SCOPED(vec) IndexVec events = {0};
    SCOPED(vec) VEC(const char *) signals = {0};
    for (size_t i = 0; i < symbols.count; i++) {
        if (symbols.items[i]->kind == SYMBOL_PLACE) {
            vec_push(&signals, arena_string(&model->arena, symbols.items[i]->name));
        }
        if (symbols.items[i]->kind == SYMBOL_EVENT) {
            vec_push(&events, symbols.items[i]->index);
        }
        for (const Appearance *next = symbols.items[i]->appearances;
             next && frontend_spend(frontend, name->span, STEPS_PER_ITEM); next = next->next) {
            vec_push(&transitions, next->transition);
        }
    }
    transitions.count = indices_sort_unique(transitions.items, transitions.count);
    events.count = indices_sort_unique(events.items, events.count);
    // With no subjects it would speak for the whole scope, which an empty array does not ask for.
    if (!name->next || transitions.count || events.count || signals.count) {
        vec_push(&model->silences,
                 (Silence){name->text, name->span, entry->scope,
                           arena_copy_vec(&model->arena, &transitions),
                           arena_copy_vec(&model->arena, &events), (uint32_t)transitions.count,
                           (uint32_t)events.count, arena_copy_vec(&model->arena, &signals),
                           (uint32_t)signals.count});
    }
}

void compile_silences(Frontend *frontend) {
    frontend_visit(frontend, NODE_SILENCE, NODE_SILENCE, compile_silence, NULL);
}
