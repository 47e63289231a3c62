// Claims and markings from the command line. The model may have come from any format, so its names
// are entered into fresh tables, and the text is then compiled as if it stood at the top level.
#include <string.h>

#include "compiler/frontend/passes.h"
#include "compiler/ir/machine.h"

static void enter_place(Frontend *frontend, const char *name, uint32_t index) {
    const Place *place = &frontend->model->places.items[index];
    Symbol *symbol = name ? symbol_add(frontend, SYMBOL_PLACE, name) : NULL;
    if (symbol) {
        symbol->index = index;
        symbol->scope = place->scope;
        symbol->colour = place->colour;
        symbol->first = place->first;
        symbol->count = place->count;
    }
    if (symbol && place->kind != PLACE_TOKENS) {
        symbol->role = place->kind == PLACE_INPUT ? ROLE_INPUT : ROLE_VARIABLE;
        symbol->value = place_value(&frontend->arena, place);
    }
}

static void enter_groups_and_outputs(Frontend *frontend) {
    const Model *model = frontend->model;
    for (size_t i = 0; i < model->groups.count; i++) {
        const Group *group = &model->groups.items[i];
        Symbol *symbol = symbol_add(frontend, SYMBOL_PLACE, group->name);
        if (symbol) {
            symbol->role = ROLE_GROUP;
            symbol->scope = group->scope;
            symbol->members = group->members;
            symbol->count = group->member_count;
        }
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        const Output *output = &model->outputs.items[i];
        Symbol *symbol = symbol_add(frontend, SYMBOL_PLACE, output->name);
        if (symbol) {
            symbol->role = ROLE_OUTPUT;
            symbol->scope = output->scope;
            symbol->value = output->expression;
        }
    }
}

static Symbol *enter_in(Frontend *frontend, SymbolKind kind, uint32_t scope, const char *name) {
    const char *prefix = frontend->model->scopes.items[scope].name;
    Symbol *symbol = symbol_add(
        frontend, kind, arena_printf(&frontend->arena, "%s%s%s", prefix, scope ? "." : "", name));
    if (symbol) {
        symbol->scope = scope;
    }
    return symbol;
}

static void enter_scope(Frontend *frontend, uint32_t index) {
    const Scope *scope = &frontend->model->scopes.items[index];
    for (size_t i = 0; i < scope->constants.count; i++) {
        Symbol *symbol = enter_in(frontend, SYMBOL_CONSTANT, index, scope->constants.items[i].name);
        if (symbol) {
            symbol->number = scope->constants.items[i].value;
        }
    }
    for (size_t i = 0; i < scope->colours.count; i++) {
        const VisibleColour visible = scope->colours.items[i];
        Symbol *symbol = enter_in(frontend, SYMBOL_COLOUR, index, visible.name);
        if (symbol) {
            symbol->colour = visible.colour;
        }
        if (!index && visible.colour->kind == COLOUR_NAMED) {
            colour_add_value_symbols(frontend, visible.colour, 0);
        }
    }
    Symbol *array = scope->array_index == 0
                        ? enter_in(frontend, SYMBOL_INSTANCE, scope->parent, scope->local_name)
                        : NULL;
    if (array) {
        array->number = scope->array_length;
    }
}

// NULL after an error.
static const Node *begin(Frontend *frontend, const char *origin, const char *text,
                         SyntaxGoal goal) {
    Model *model = frontend->model;
    const char *problem = NULL;
    const Source *source = source_decode(&model->arena, origin, text, strlen(text), &problem);
    if (!source) {
        frontend_error(frontend, (Span){0}, "%s: %s", origin, problem);
        return NULL;
    }
    for (uint32_t i = 0; i < model->scopes.count; i++) {
        enter_scope(frontend, i);
    }
    for (uint32_t i = 0; i < model->places.count; i++) {
        enter_place(frontend, model->places.items[i].name, i);
    }
    for (uint32_t i = 0; i < model->places.count; i++) {
        enter_place(frontend, model->places.items[i].alias, i);
    }
    enter_groups_and_outputs(frontend);
    const Node *node = syntax_parse(&frontend->syntax, source, goal);
    frontend->evaluator.stopped |= !node;
    return node;
}

// What only a claim can refer to, or clash with.
static void enter_for_claim(Frontend *frontend) {
    const Model *model = frontend->model;
    for (uint32_t i = 0; i < model->events.count; i++) {
        Symbol *symbol = symbol_add(frontend, SYMBOL_EVENT, model->events.items[i].name);
        if (symbol) {
            symbol->index = i;
            symbol->scope = model->events.items[i].scope;
        }
    }
    for (uint32_t i = 0; i < model->claims.count; i++) {
        if (model->claims.items[i].label) {
            claim_enter_label(frontend, &model->claims.items[i], i);
        }
    }
    frontend->has_clock = model_pace(model).kind != PACE_ANY;
}

bool model_add_claim(Model *model, const char *origin, const char *text, Diagnostics *diagnostics) {
    Frontend frontend;
    frontend_begin(&frontend, model, diagnostics);
    const Node *claim = begin(&frontend, origin, text, SYNTAX_CLAIM);
    if (claim) {
        enter_for_claim(&frontend);
        compile_claim(&frontend, 0, claim);
    }
    return frontend_end(&frontend);
}

bool model_parse_marking(Model *model, const char *origin, const char *text, Tokens *marking,
                         Diagnostics *diagnostics) {
    Frontend frontend;
    frontend_begin(&frontend, model, diagnostics);
    const Node *node = begin(&frontend, origin, text, SYNTAX_MARKING);
    SCOPED(vec) ArcVec cells = {0};
    SCOPED(vec) ArcVec values = {0};
    const Node *tokens = node && node->first->kind == NODE_EXACTLY ? node->first : node;
    if (tokens && tokens != node && node->first->next) {
        frontend_error(&frontend, node->first->next->span, "this belongs inside the brackets");
    } else if (tokens && marking_compile(&frontend, 0, tokens, &cells, &values)) {
        const Net *net = &model->net;
        for (uint32_t i = 0; i < net_cell_count(net); i++) {
            marking[i] = i >= net_first_variable(net) && i < net->place_count ? -1 : 0;
        }
        vec_append(&cells, values.items, values.count);
        for (size_t i = 0; i < cells.count; i++) {
            marking[cells.items[i].place] = cells.items[i].weight;
        }
    }
    return frontend_end(&frontend);
}
