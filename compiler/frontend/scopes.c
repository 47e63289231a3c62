// Walks the top level and, depth first, every instance. All the names of a scope are declared
// before any of its instances, so that the length of an array may use a constant declared later.
#include <inttypes.h>
#include <string.h>

#include "compiler/frontend/passes.h"

enum { MAX_INSTANCES = 100000, MAX_INSTANCE_DEPTH = 32 };

static void declare_block(Frontend *frontend, uint32_t scope, const NodeVec *nodes);

// SYMBOL_KIND_COUNT for a declaration that names nothing.
static SymbolKind kind_declared_by(const Node *node) {
    switch (node->kind) {
    case NODE_CONST:
        return SYMBOL_CONSTANT;
    case NODE_COLOUR:
        return SYMBOL_COLOUR;
    case NODE_PLACE:
    case NODE_VAR:
    case NODE_INPUT:
    case NODE_GROUP:
    case NODE_OUTPUT:
        return SYMBOL_PLACE;
    case NODE_EVENT:
        return SYMBOL_EVENT;
    case NODE_TRANSITION:
        return SYMBOL_TRANSITION;
    case NODE_SYNC:
        return node_child(node, NODE_ARRAY) ? SYMBOL_INSTANCE : SYMBOL_TRANSITION;
    case NODE_INSTANCE:
        return SYMBOL_INSTANCE;
    case NODE_MODULE:
        return SYMBOL_MODULE;
    default:
        return SYMBOL_KIND_COUNT;
    }
}

static Role role_declared_by(const Node *node) {
    static const Role roles[NODE_OUTPUT + 1] = {[NODE_VAR] = ROLE_VARIABLE,
                                                [NODE_INPUT] = ROLE_INPUT,
                                                [NODE_GROUP] = ROLE_GROUP,
                                                [NODE_OUTPUT] = ROLE_OUTPUT};
    return node->kind <= NODE_OUTPUT ? roles[node->kind] : ROLE_PLACE;
}

static Symbol *declare(Frontend *frontend, uint32_t scope, const Node *node) {
    Symbol *symbol = symbol_declare(frontend, kind_declared_by(node), scope, node->first->text,
                                    node->first->span);
    if (symbol) {
        symbol->role = role_declared_by(node);
        symbol->declaration = node;
        symbol->definition = node_inside(node, NODE_DEFINITION);
    }
    return symbol;
}

static const Node *listed_values(const Node *node) {
    return node->kind == NODE_COLOUR ? node_child(node, NODE_VALUES) : NULL;
}

static uint64_t count_names(const NodeVec *nodes) {
    uint64_t count = 0;
    for (size_t i = 0; i < nodes->count; i++) {
        const Node *values = listed_values(nodes->items[i]);
        count += (kind_declared_by(nodes->items[i]) != SYMBOL_KIND_COUNT) +
                 (values ? node_child_count(values) : 0);
    }
    return count;
}

static bool check_allowed(Frontend *frontend, uint32_t scope, const Node *node) {
    const bool global = node->kind == NODE_NET || node->kind == NODE_SCHEDULE ||
                        node->kind == NODE_MODULE || node->kind == NODE_ENVIRONMENT;
    return !(node->kind == NODE_IMPORT || (global && scope)) ||
           frontend_error(frontend, node->span, "this belongs at the top level of a file");
}

static void add_module_c(Module *module, const NodeVec *nodes) {
    for (size_t i = 0; i < nodes->count; i++) {
        const Node *node = nodes->items[i];
        if (node->kind == NODE_INCLUDE) {
            vec_push(&module->includes, c_text_of(node->first));
        } else if (node->kind == NODE_CONTEXT) {
            vec_push(&module->contexts, c_text_of(node->first));
        } else if (node->kind == NODE_CODE) {
            vec_push(&module->codes, c_text_of(node->first));
        }
    }
}

// An array's index runs over `[4]`, `[i: 4]`, `[i: 0..3]` or `[side: Side]`.
static bool measure_array(Frontend *frontend, Symbol *symbol) {
    const Node *extent = node_without_parentheses(node_inside(symbol->declaration, NODE_ARRAY));
    if (extent->kind != NODE_RANGE &&
        !reference_peek(frontend, symbol->site, extent, SYMBOL_COLOUR)) {
        return expression_constant(frontend, symbol->site, extent, "the length of an array", 0,
                                   MAX_INSTANCES, &symbol->number);
    }
    symbol->colour = colour_compile(frontend, symbol->site, extent, NULL);
    if (!symbol->colour) {
        return false;
    }
    symbol->number = symbol->colour->size;
    return (symbol->colour->kind != COLOUR_PRODUCT && !symbol->colour->low) ||
           frontend_error(frontend, extent->span, "the elements of an array are numbered from 0");
}

// Where the element's arguments or members stand, with its index in sight.
static Site element_site(Frontend *frontend, const Symbol *array, uint32_t index) {
    const Node *name = node_inside(array->declaration, NODE_ARRAY)->next;
    if (!name) {
        return array->site;
    }
    const Local local = {name->text, array->colour, NO_INDEX, .value = index};
    return (Site){array->scope, 1, .locals = arena_copy(&frontend->arena, &local, 1, sizeof local)};
}

static void declare_syncs(Frontend *frontend, const Symbol *array) {
    const Node *node = array->declaration;
    for (uint32_t i = 0; i < array->number && !frontend->evaluator.stopped; i++) {
        const char *name =
            arena_printf(&frontend->scratch, "%s[%" PRIu32 "]", node->first->text, i);
        Symbol *sync = symbol_declare(frontend, SYMBOL_TRANSITION, array->scope, name, array->span);
        if (sync) {
            sync->declaration = node;
            sync->site = element_site(frontend, array, i);
            vec_push(&frontend->entries, (Entry){node, array->scope, sync});
        }
    }
}

static bool check_argument_count(Frontend *frontend, const Node *call, const Symbol *module) {
    const Node *argument = call->first->next;
    const Node *parameter = node_inside(module->declaration, NODE_PARAMETERS);
    while (parameter && (argument || node_child(parameter, NODE_DEFINITION))) {
        parameter = parameter->next;
        argument = argument ? argument->next : NULL;
        frontend->evaluator.steps++;
    }
    if (parameter) {
        const Role role = role_declared_by(parameter);
        frontend_error(frontend, call->span, "'%s' needs an argument for its %s '%s'", module->name,
                       role ? role_name(role) : symbol_kind_name(kind_declared_by(parameter)),
                       parameter->first->text);
    } else if (argument) {
        frontend_error(frontend, argument->span, "this is one argument too many for '%s'",
                       module->name);
    } else {
        return true;
    }
    diagnose_note(frontend->diagnostics, module->span, "the module is declared here");
    return false;
}

static void declare_parameters(Frontend *frontend, uint32_t scope, const Symbol *module,
                               const Node *argument, Site caller) {
    for (const Node *parameter = node_inside(module->declaration, NODE_PARAMETERS);
         parameter && !frontend->evaluator.stopped; parameter = parameter->next) {
        Symbol *symbol = declare(frontend, scope, parameter);
        if (symbol && argument) {
            symbol->is_parameter = true;
            symbol->definition = argument;
            symbol->site = caller;
        }
        argument = argument ? argument->next : NULL;
    }
}

static bool has_room_for_instance(Frontend *frontend, const Symbol *instance) {
    const Model *model = frontend->model;
    uint32_t depth = 0;
    for (uint32_t scope = instance->scope; scope; scope = model->scopes.items[scope].parent) {
        depth++;
    }
    if (depth >= MAX_INSTANCE_DEPTH) {
        frontend_stop(frontend, instance->span, MAX_INSTANCE_DEPTH, "nested instances");
        return frontend_help(frontend, "does a module contain an instance of itself?");
    }
    return model->scopes.count <= MAX_INSTANCES ||
           frontend_stop(frontend, instance->span, MAX_INSTANCES, "instances");
}

// `index` is NO_INDEX outside an array.
static void add_instance(Frontend *frontend, const Symbol *instance, const Symbol *module,
                         const NodeVec *body, uint32_t index) {
    Model *model = frontend->model;
    const bool in_array = index != NO_INDEX;
    const uint32_t scope = (uint32_t)model->scopes.count;
    const char *name = in_array
                           ? arena_printf(&model->arena, "%s[%" PRIu32 "]", instance->name, index)
                           : instance->name;
    vec_push(&model->scopes, (Scope){.name = name,
                                     .local_name = instance->declaration->first->text,
                                     .array_index = index,
                                     .array_length = in_array ? (uint32_t)instance->number : 0,
                                     .parent = instance->scope,
                                     .module = module->index,
                                     .span = instance->span});
    frontend_spend(frontend, instance->span, STEPS_PER_NAME + strlen(name));
    frontend->evaluator.scope = scope;
    declare_parameters(frontend, scope, module, node_inside(instance->declaration, NODE_CALL)->next,
                       in_array ? element_site(frontend, instance, index) : instance->site);
    declare_block(frontend, scope, body);
    frontend->evaluator.scope = instance->scope;
}

static bool declare_instances(Frontend *frontend, const Symbol *instance) {
    Model *model = frontend->model;
    const Node *call = node_child(instance->declaration, NODE_CALL);
    Symbol *module = reference_find(frontend, instance->site, call->first, SYMBOL_MODULE);
    if (!module || !check_argument_count(frontend, call, module)) {
        return false;
    }
    if (!instance->number) {
        return true;
    }
    SCOPED(vec) NodeVec body = {0};
    for (const Node *node = node_inside(module->declaration, NODE_BLOCK); node; node = node->next) {
        vec_push(&body, node);
    }
    if (module->index == NO_INDEX) {
        module->index = (uint32_t)model->modules.count;
        vec_push(&model->modules, (Module){.name = module->name, .span = module->span});
        add_module_c(&vec_last(&model->modules), &body);
    }
    const int64_t count = instance->number < 0 ? 1 : instance->number;
    symbols_have_room(frontend, instance->span, (uint64_t)count * count_names(&body));
    for (uint32_t i = 0;
         i < count && !frontend->evaluator.stopped && has_room_for_instance(frontend, instance);
         i++) {
        add_instance(frontend, instance, module, &body, instance->number < 0 ? NO_INDEX : i);
    }
    return true;
}

static void expand(Frontend *frontend, Symbol *symbol) {
    symbol->number = -1;
    bool sound = !node_child(symbol->declaration, NODE_ARRAY) || measure_array(frontend, symbol);
    if (sound && symbol->declaration->kind == NODE_SYNC) {
        declare_syncs(frontend, symbol);
    } else if (sound) {
        sound = declare_instances(frontend, symbol);
    }
    symbol->state = sound ? SYMBOL_READY : SYMBOL_BROKEN;
    if (!sound) { // its names are missing, which is no further error
        map_intern(&frontend->syntax.skipped_words, symbol->declaration->first->text, 0);
    }
    arena_free(&frontend->scratch);
}

static void declare_block(Frontend *frontend, uint32_t scope, const NodeVec *nodes) {
    SCOPED(vec) VEC(Entry) entries = {0};
    for (size_t i = 0; i < nodes->count && !frontend->evaluator.stopped; i++) {
        const Node *node = nodes->items[i];
        const bool named = kind_declared_by(node) != SYMBOL_KIND_COUNT;
        if (!frontend_spend(frontend, node->span, STEPS_PER_ITEM) ||
            !check_allowed(frontend, scope, node)) {
            continue;
        }
        Symbol *symbol = named ? declare(frontend, scope, node) : NULL;
        if (symbol && listed_values(node)) {
            colour_declare_values(frontend, symbol);
        }
        if (symbol || !named) {
            vec_push(&entries, (Entry){node, scope, symbol});
        }
    }
    for (size_t i = 0; i < entries.count && !frontend->evaluator.stopped; i++) {
        const Entry entry = entries.items[i];
        if (entry.symbol && entry.symbol->kind == SYMBOL_INSTANCE) {
            expand(frontend, entry.symbol);
        } else {
            vec_push(&frontend->entries, entry);
        }
    }
}

void declare_all(Frontend *frontend, const Program *program) {
    add_module_c(&frontend->model->modules.items[0], &program->declarations);
    const Span start = {vec_last(&program->files), 0, 0};
    symbols_have_room(frontend, start, count_names(&program->declarations));
    declare_block(frontend, 0, &program->declarations);
}
