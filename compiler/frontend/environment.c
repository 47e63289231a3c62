// Checking one module alone. Its `environment` block takes the place of the net, and of the top
// level only what modules build on is kept: constants, colours, events, C, the schedule and
// the assumptions on the clock.
#include <string.h>

#include "compiler/frontend/passes.h"

static const Node *find_named(const Program *program, NodeKind kind, const char *name) {
    for (size_t i = 0; i < program->declarations.count; i++) {
        const Node *node = program->declarations.items[i];
        if (node->kind == kind && strcmp(node->first->text, name) == 0) {
            return node;
        }
    }
    return NULL;
}

static bool report_unknown_module(Frontend *frontend, const Program *program, const char *name) {
    Suggestion suggestion = {.wanted = name};
    for (size_t i = 0; i < program->declarations.count; i++) {
        if (program->declarations.items[i]->kind == NODE_MODULE) {
            suggestion_consider(&suggestion, program->declarations.items[i]->first->text);
        }
    }
    if (!frontend_has_gaps(frontend)) {
        frontend_error(frontend, (Span){0}, "--module: there is no module '%s'", name);
        diagnose_suggestion(frontend->diagnostics, &suggestion);
    }
    return false;
}

// `instance M = M();`, for a module that needs no arguments. Otherwise NULL, after an error.
static const Node *lone_instance(Frontend *frontend, const Node *module) {
    const Node *name = module->first;
    for (const Node *wanted = node_inside(module, NODE_PARAMETERS); wanted; wanted = wanted->next) {
        if (!node_child(wanted, NODE_DEFINITION)) {
            frontend_error(frontend, name->span,
                           "'%s' has parameters, so it needs an environment to be checked alone",
                           name->text);
            diagnose_detail(frontend->diagnostics, "help",
                            "add `environment %s { ...; instance m = %s(...); }`, with the places "
                            "and transitions that stand in for the rest of the net",
                            name->text, name->text);
            return NULL;
        }
    }
    Node *nodes = arena_new(&frontend->arena, Node, 4);
    nodes[0] = (Node){.kind = NODE_INSTANCE, .span = name->span, .first = &nodes[1]};
    nodes[1] = (Node){.kind = NODE_NAME, .span = name->span, .text = name->text, .next = &nodes[2]};
    nodes[2] = (Node){.kind = NODE_CALL, .span = name->span, .first = &nodes[3]};
    nodes[3] = (Node){.kind = NODE_NAME, .span = name->span, .text = name->text};
    return nodes;
}

// Equal for two declarations of which the environment's replaces the other. NULL for any other.
static const char *replacement_key(Frontend *frontend, const Node *node) {
    if (node->kind == NODE_CONST || node->kind == NODE_COLOUR || node->kind == NODE_EVENT) {
        return arena_printf(&frontend->scratch, "%d %s", (int)node->kind, node->first->text);
    }
    if (node->kind >= NODE_PLACE && node->kind <= NODE_OUTPUT) {
        return arena_printf(&frontend->scratch, "%d %s", (int)NODE_PLACE, node->first->text);
    }
    return node->kind == NODE_SCHEDULE ? "schedule" : node->kind == NODE_EVERY ? "clock" : NULL;
}

static bool is_kept(Frontend *frontend, const Map *replaced, const Node *node) {
    if (node->kind >= NODE_PLACE && node->kind <= NODE_OUTPUT && node->kind != NODE_INPUT) {
        return false;
    }
    const char *key = replacement_key(frontend, node);
    return key ? map_find(replaced, key) == NO_INDEX
               : node->kind == NODE_MODULE || node->kind == NODE_ENVIRONMENT ||
                     node->kind == NODE_INCLUDE || node->kind == NODE_CONTEXT ||
                     node->kind == NODE_CODE;
}

static void replace_net(Frontend *frontend, Program *program, const Node *first) {
    SCOPED(map) Map replaced = {0};
    for (const Node *node = first; node; node = node->next) {
        const char *key = replacement_key(frontend, node);
        map_intern(&replaced, key ? key : "", 0);
    }
    NodeVec *nodes = &program->declarations;
    size_t kept = 0;
    for (size_t i = 0; i < nodes->count; i++) {
        if (is_kept(frontend, &replaced, nodes->items[i])) {
            nodes->items[kept++] = nodes->items[i];
        }
    }
    nodes->count = kept;
    for (const Node *node = first; node; node = node->next) {
        vec_push(nodes, node);
    }
}

static bool instantiates(const Node *first, const char *module) {
    for (const Node *node = first; node; node = node->next) {
        if (node->kind == NODE_INSTANCE && !strcmp(node_inside(node, NODE_CALL)->text, module)) {
            return true;
        }
    }
    return false;
}

bool program_select_module(Frontend *frontend, Program *program, const char *name) {
    const Node *module = find_named(program, NODE_MODULE, name);
    if (!module) {
        return report_unknown_module(frontend, program, name);
    }
    const Node *environment = NULL;
    for (size_t i = 0; i < program->declarations.count; i++) {
        const Node *node = program->declarations.items[i];
        if (node->kind == NODE_ENVIRONMENT && strcmp(node->first->text, name) == 0 &&
            !program_choose(frontend, program, &environment, node, "this module's environment")) {
            return false;
        }
    }
    const Node *first =
        environment ? node_inside(environment, NODE_BLOCK) : lone_instance(frontend, module);
    if (environment && !instantiates(first, name) && !frontend_has_gaps(frontend)) {
        return frontend_error(frontend, environment->first->span,
                              "this environment has no instance of '%s'", name);
    }
    if (first) {
        replace_net(frontend, program, first);
        frontend->model->name = module->first->text;
        frontend->model->span = module->first->span;
    }
    return first != NULL;
}
