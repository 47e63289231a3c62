// Waivers, in one walk with the claims. A waiver in a module speaks for its instance and for
// nothing else:
// - The net may stop only where every part of it may. A scope may stop where one of its own
//   `final`s holds or, if it declares no transition itself, where all its instances may.
// - An instance that says `allow irreversible` with no `home` claims that its `final` is one.
#include <stdlib.h>
#include <string.h>

#include "compiler/frontend/passes.h"

typedef struct {
    PredicateVec finals;   // its own
    PredicateVec children; // where each instance in it may stop, last first
    bool has_transitions, has_home;
    const Node *final, *irreversible;
} Standing;

static void add_waiver(Frontend *frontend, const Entry *entry, WaiverKind kind) {
    vec_push(&frontend->model->waivers,
             (Waiver){kind, entry->node->text, entry->node->span, entry->scope});
}

static void read_entry(Frontend *frontend, const Entry *entry, void *standings) {
    Standing *standing = (Standing *)standings + entry->scope;
    const Node *node = entry->node;
    standing->has_transitions |= node->kind == NODE_TRANSITION;
    standing->has_home |= node->kind == NODE_HOME;
    if (node->kind >= NODE_NEVER && node->kind <= NODE_FOR) {
        compile_claim(frontend, entry->scope, node);
    } else if (node->kind == NODE_FINAL) {
        const Predicate *condition = final_compile(frontend, entry->scope, node->first);
        vec_push(&standing->finals, condition ? condition : predicate_constant(false));
        standing->final = node;
        add_waiver(frontend, entry, WAIVER_FINAL);
    } else if (node->kind == NODE_ALLOW_DEAD) {
        add_waiver(frontend, entry, WAIVER_DEAD);
    } else if (node->kind == NODE_ALLOW_UNTIMED && entry->scope) {
        frontend_error(frontend, node->span,
                       "`allow untimed` belongs at the top level, or in an environment");
        frontend_help(frontend,
                      "it waives a check of the whole controller, which no module can speak for");
    } else if (node->kind == NODE_ALLOW_UNTIMED) {
        frontend->model->may_be_untimed = true;
        add_waiver(frontend, entry, WAIVER_UNTIMED);
    } else if (node->kind == NODE_ALLOW_IRREVERSIBLE) {
        standing->irreversible = node;
        add_waiver(frontend, entry, WAIVER_IRREVERSIBLE);
    }
}

// Where the scope may stop, or NULL if nothing in it ever moves.
static const Predicate *stopping_condition(Frontend *frontend, Standing *standing) {
    if (!standing->has_transitions && standing->children.count) {
        const Predicate *all_stop = condition_join(frontend, PREDICATE_ALL, &standing->children);
        vec_push(&standing->finals, all_stop);
    }
    vec_free(&standing->children);
    return standing->finals.count || standing->has_transitions
               ? condition_join(frontend, PREDICATE_ANY, &standing->finals)
               : NULL;
}

// Goes from the innermost scopes outwards.
static void combine_finals(Frontend *frontend, Standing *standings) {
    Model *model = frontend->model;
    for (size_t scope = model->scopes.count; scope-- > 1;) {
        const Predicate *condition = stopping_condition(frontend, &standings[scope]);
        Standing *parent = &standings[model->scopes.items[scope].parent];
        if (condition) {
            vec_push(&parent->children, condition);
        }
    }
    const Predicate *whole = stopping_condition(frontend, standings);
    const bool nowhere = !whole || (whole->kind == PREDICATE_ANY && !whole->part_count);
    model->final = nowhere && !standings->final ? NULL : whole;
}

static void read_irreversible(Frontend *frontend, const Standing *standing, uint32_t scope) {
    Model *model = frontend->model;
    model->may_be_irreversible = true;
    if (standing->has_home || frontend_has_gaps(frontend)) {
        return;
    }
    if (!standing->final) {
        frontend_error(frontend, standing->irreversible->span,
                       "`allow irreversible` needs a `home` or a `final` beside it");
        frontend_help(frontend, "say where the net can always return to, as in `home idle;`");
    } else if (scope) {
        const PredicateVec *finals = &standing->finals;
        const Predicate *any = predicate_any(&model->arena, finals->items, (uint32_t)finals->count);
        const char *text =
            finals->count == 1 ? standing->final->text + strlen("final") : " (any final)";
        vec_push(&model->claims,
                 (Claim){CLAIM_HOME, any, arena_printf(&model->arena, "home%s", text),
                         standing->final->span, .scope = scope});
    }
}

void compile_claims_and_waivers(Frontend *frontend) {
    SCOPED(memory) Standing *standings =
        memory_new(frontend->model->scopes.count, sizeof *standings);
    frontend_visit(frontend, NODE_TRANSITION, NODE_ALLOW_IRREVERSIBLE, read_entry, standings);
    for (uint32_t scope = 0; scope < frontend->model->scopes.count; scope++) {
        if (standings[scope].irreversible) {
            read_irreversible(frontend, &standings[scope], scope);
        }
    }
    combine_finals(frontend, standings);
}
