// Declarations of variables, inputs, groups and outputs.
#include "analysis/net/inputs.h"
#include "compiler/frontend/passes.h"
#include "compiler/unfold/binding_values.h"
#include "grammar/c_text.h"

const Expression *place_value(Arena *arena, const Place *place) {
    Expression *value = expression_cells(arena, place->span, (Arcs){&(Arc){place->first, 1}, 1},
                                         place_lowest_value(place));
    value->colour = colour_if_named(place->values);
    return value;
}

bool variable_compile_number(Frontend *frontend, Site site, const Node *node, const Place *variable,
                             Tokens *number) {
    const Expression *tree = expression_compile(frontend, site, node, variable->values);
    int64_t value = 0;
    const bool sound = tree && expression_value(frontend, tree, &value) &&
                       variable_check_value(&frontend->evaluator, variable, value, node->span);
    *number = sound ? value - place_lowest_value(variable) : 0;
    return sound;
}

static bool read_values(Frontend *frontend, const Symbol *symbol, const Colour **values) {
    const Node *type = node_inside(symbol->declaration, NODE_TYPE);
    const Node *initial = symbol->definition;
    if (!type && initial &&
        (initial->kind == NODE_NUMBER ||
         reference_peek(frontend, symbol->site, initial, SYMBOL_VALUE))) {
        const char *name = symbol->declaration->first->text;
        frontend_error(frontend, symbol->span, "'%s' needs a range or a colour", name);
        diagnose_detail(frontend->diagnostics, "help",
                        "write `var %s: 0..3 = 0;` or `var %s: COLOUR = VALUE;`; only `true` and "
                        "`false` need none",
                        name, name);
        return false;
    }
    *values = type ? colour_compile(frontend, symbol->site, type, NULL) : NULL;
    if (!*values) {
        return !type;
    }
    if ((*values)->kind == COLOUR_PRODUCT) {
        frontend_error(frontend, type->span, "%s cannot be a tuple",
                       symbol_title(frontend, symbol));
        return frontend_help(frontend, "declare one for each part");
    }
    return symbol->role != ROLE_INPUT || (*values)->size <= MOST_INPUT_VALUES ||
           frontend_stop(frontend, type->span, MOST_INPUT_VALUES, "values of an input");
}

static bool check_input(Frontend *frontend, const Place *place, uint32_t *input_count) {
    const Span text = place->reading.span;
    if (++*input_count > MOST_INPUTS) {
        return frontend_stop(frontend, place->span, MOST_INPUTS, "inputs");
    }
    return frontend_spend(frontend, text, text.end - text.begin) &&
           (*c_text_on_one_line(&frontend->scratch, text) ||
            frontend_error(frontend, text, "expected the C expression that reads the input"));
}

static void compile_valued(Frontend *frontend, const Entry *entry, void *input_count) {
    Model *model = frontend->model;
    Symbol *symbol = entry->symbol;
    Place place = {.name = symbol->name,
                   .comment = entry->node->text,
                   .span = symbol->span,
                   .scope = symbol->scope,
                   .first = (uint32_t)model->initial.count,
                   .count = 1,
                   .capacity = NO_BOUND,
                   .queue = NO_INDEX,
                   .kind = symbol->role == ROLE_INPUT ? PLACE_INPUT : PLACE_VARIABLE,
                   .reading = c_text_of(node_child(entry->node, NODE_C))};
    symbol->state = SYMBOL_BROKEN;
    if (!read_values(frontend, symbol, &place.values) ||
        (place.kind == PLACE_INPUT && !check_input(frontend, &place, input_count))) {
        return;
    }
    if (place.first == MODEL_MAX_PLACES) {
        frontend_stop(frontend, symbol->span, MODEL_MAX_PLACES, "places, variables and inputs");
        return;
    }
    Tokens initial = 0;
    if (symbol->definition) {
        variable_compile_number(frontend, symbol->site, symbol->definition, &place, &initial);
    }
    symbol->state = SYMBOL_READY;
    symbol->index = (uint32_t)model->places.count;
    symbol->first = place.first;
    symbol->count = 1;
    symbol->value = place_value(&model->arena, &place);
    vec_push(&model->initial, initial);
    vec_push(&model->places, place);
}

void compile_variables_and_inputs(Frontend *frontend) {
    uint32_t input_count = 0;
    frontend_visit(frontend, NODE_VAR, NODE_VAR, compile_valued, &input_count);
    frontend_visit(frontend, NODE_INPUT, NODE_INPUT, compile_valued, &input_count);
}

typedef VEC(PlaceSlice) PlaceSliceVec;

// A place stays whole, unless some of its values are members already.
static void add_member(PlaceSliceVec *members, Map *seen, PlaceSlice slice) {
    const size_t first = members->count;
    for (uint32_t p = slice.first; p < slice.first + slice.count; p++) {
        if (map_add(seen, &p, sizeof p)) {
            vec_push(members, (PlaceSlice){slice.place, p, 1});
        }
    }
    if (members->count - first == slice.count) {
        members->count = first;
        vec_push(members, slice);
    }
}

bool resolve_group(Frontend *frontend, Symbol *symbol) {
    const Node *node = node_without_parentheses(symbol->definition);
    if (!node_is_reference(node) && node->kind != NODE_CALL && node->kind != NODE_BIT_OR &&
        node->kind != NODE_CONDITIONAL) {
        frontend_error(frontend, node->span, "a group is a list of places, joined by |");
        return frontend_help(frontend,
                             "write `a | b | c`; for any other condition, declare an `output`");
    }
    SCOPED(vec) FlatArcVec flat = {0};
    SCOPED(vec) PlaceSliceVec members = {0};
    SCOPED(map) Map seen = {0};
    if (!marking_evaluate(frontend, symbol->site, node, MARKING_COUNT, NULL, &flat)) {
        return false;
    }
    for (size_t i = 0; i < flat.count; i++) {
        if (!frontend_spend(frontend, node->span,
                            (uint64_t)flat.items[i].place.count * STEPS_PER_ITEM)) {
            return false;
        }
        add_member(&members, &seen, flat.items[i].place);
    }
    if (!members.count) {
        return frontend_error(frontend, node->span, "this names no place");
    }
    symbol->members = arena_copy_vec(&frontend->model->arena, &members);
    symbol->count = (uint32_t)members.count;
    return true;
}

bool resolve_output(Frontend *frontend, Symbol *symbol) {
    Arena *trees = frontend->trees;
    frontend->trees = &frontend->model->arena;
    const Site site = {symbol->scope, .sight = SEES_MARKING, .without_inputs = "an output"};
    const Expression *condition =
        expression_compile_truth(frontend, site, node_inside(symbol->declaration, NODE_CONDITION));
    symbol->value = condition ? expression_truth(frontend->trees, condition) : NULL;
    frontend->trees = trees;
    return condition != NULL;
}

static void list_group(Frontend *frontend, const Entry *entry, void *context) {
    (void)context;
    const Symbol *symbol = entry->symbol;
    if (symbol->state == SYMBOL_READY) {
        vec_push(&frontend->model->groups, (Group){symbol->name, entry->node->text, symbol->span,
                                                   symbol->scope, symbol->members, symbol->count});
    }
}

static void list_output(Frontend *frontend, const Entry *entry, void *context) {
    (void)context;
    Model *model = frontend->model;
    Symbol *symbol = entry->symbol;
    const Lineariser work = {&frontend->evaluator, &model->arena, .scratch = &frontend->scratch};
    const Expression *bound =
        symbol->state == SYMBOL_READY
            ? expression_bind_with_faults(work.evaluator, symbol->value, NULL, work.scratch)
            : NULL;
    const Predicate *condition = bound ? linearise_condition(work, bound) : NULL;
    const CText body = c_text_of(node_child(entry->node, NODE_C));
    if (condition && frontend_spend(frontend, symbol->span, body.span.end - body.span.begin)) {
        symbol->index = (uint32_t)model->outputs.count;
        vec_push(&model->outputs,
                 (Output){symbol->name, entry->node->text, symbol->span, symbol->scope,
                          node_child(entry->node, NODE_CONDITION)->text, symbol->value, condition,
                          body});
    }
}

void list_groups_and_outputs(Frontend *frontend) {
    frontend_visit(frontend, NODE_GROUP, NODE_GROUP, list_group, NULL);
    frontend_visit(frontend, NODE_OUTPUT, NODE_OUTPUT, list_output, NULL);
    for (size_t i = 0; i < frontend->symbols.count; i++) {
        const Symbol *symbol = frontend->symbols.items[i];
        const bool is_output = symbol->role == ROLE_OUTPUT;
        if (symbol->original) {
            const uint32_t index = symbol->original->index;
            vec_push(&frontend->model->scopes.items[symbol->scope].signals,
                     (SignalAlias){symbol->declaration->first->text, is_output ? NO_INDEX : index,
                                   is_output ? index : NO_INDEX});
        }
    }
}
