// Declarations come in any order, so a definition is worked out when it is first needed.
#include "compiler/frontend/resolve.h"

static bool choose_named_value(Frontend *frontend, Symbol *symbol, const char *word) {
    if (!symbol->colour && name_is_truth(word)) {
        symbol->number = *word == 't';
        return true;
    }
    if (!symbol->colour) {
        return frontend_error(frontend, (Span){0}, "-D %s=%s: expected NAME=N, with a whole number",
                              symbol->name, word);
    }
    symbol->number = colour_find_value(frontend, symbol->colour, word);
    if (symbol->number != NO_INDEX) {
        return true;
    }
    frontend_error(frontend, (Span){0}, "-D %s=%s: '%s' has no such value", symbol->name, word,
                   colour_title(&frontend->scratch, symbol->colour));
    colour_suggest_value(frontend, symbol->colour, word);
    return false;
}

static bool resolve_constant(Frontend *frontend, Symbol *symbol) {
    const uint32_t defined = map_find(&frontend->defines, symbol->name);
    const Define *define = defined == NO_INDEX ? NULL : &frontend->define_values.items[defined];
    if (define && !define->word) {
        symbol->number = define->number;
        return true;
    }
    const Expression *value = expression_compile_any(frontend, symbol->site, symbol->definition);
    symbol->colour = value && !value->computed ? value->colour : NULL;
    return value && (define ? choose_named_value(frontend, symbol, define->word)
                            : expression_value(frontend, value, &symbol->number));
}

static bool resolve_colour(Frontend *frontend, Symbol *symbol) {
    symbol->colour = colour_compile(frontend, symbol->site, symbol->definition, symbol->name);
    return symbol->colour != NULL;
}

static bool colours_are_equal(const Colour *one, const Colour *other) {
    bool equal = colours_are_alike(one, other);
    for (uint32_t i = 0; equal && i < colour_part_count(one); i++) {
        equal = colour_part(one, i)->low == colour_part(other, i)->low &&
                colour_part(one, i)->size == colour_part(other, i)->size;
    }
    return equal;
}

static bool check_place_type(Frontend *frontend, const Symbol *symbol) {
    const Node *type = node_inside(symbol->declaration, NODE_TYPE);
    if (!type) {
        return true;
    }
    const Colour *wanted = colour_compile(frontend, (Site){.scope = symbol->scope}, type, NULL);
    const Colour *given =
        symbol->value ? frontend->model->places.items[symbol->index].values : symbol->colour;
    return wanted &&
           (colours_are_equal(given, wanted) ||
            frontend_error(frontend, symbol->definition->span, "'%s' must be %s of the colour '%s'",
                           symbol->name, symbol_title(frontend, symbol),
                           colour_title(&frontend->scratch, wanted)));
}

static bool check_role(Frontend *frontend, const Symbol *parameter, const Symbol *given) {
    if (given->role == parameter->role) {
        return true;
    }
    frontend_error(frontend, parameter->definition->span, "'%s' must be %s, but '%s' is %s",
                   parameter->name, symbol_title(frontend, parameter), given->name,
                   symbol_title(frontend, given));
    diagnose_detail(frontend->diagnostics, "help", "to pass this, declare the parameter as `%s %s`",
                    given->role == ROLE_VARIABLE ? "var" : role_name(given->role),
                    parameter->declaration->first->text);
    return false;
}

// A module's parameter, given a variable, an input or an output.
static bool resolve_valued(Frontend *frontend, Symbol *symbol) {
    const Node *argument = node_without_parentheses(symbol->definition);
    if (!node_is_reference(argument)) {
        return frontend_error(frontend, argument->span, "expected the name of %s here",
                              symbol_title(frontend, symbol));
    }
    const Symbol *given = reference_find(frontend, symbol->site, argument, SYMBOL_PLACE);
    if (!given || !check_role(frontend, symbol, given)) {
        return false;
    }
    symbol->index = given->index;
    symbol->first = given->first;
    symbol->count = given->count;
    symbol->value = given->value;
    symbol->original = given->original ? given->original : given;
    return check_place_type(frontend, symbol);
}

// A module's parameter, given a whole place or one colour of one.
static bool resolve_place(Frontend *frontend, Symbol *symbol) {
    const Node *argument = symbol->definition;
    FlatArcVec tokens = {0};
    if (argument->kind == NODE_NUMBER) {
        return frontend_error(frontend, argument->span, "'%s' must be a place", symbol->name);
    }
    const Symbol *given =
        reference_peek(frontend, symbol->site, node_without_parentheses(argument), SYMBOL_PLACE);
    if (given && !check_role(frontend, symbol, given)) {
        return false;
    }
    bool sound = marking_evaluate(frontend, symbol->site, argument, MARKING_COUNT, NULL, &tokens);
    if (sound && tokens.count == 1 && tokens.items->weight == 1) {
        const FlatArc *flat = tokens.items;
        symbol->index = flat->place.place;
        symbol->first = flat->place.first;
        symbol->count = flat->place.count;
        symbol->colour = flat->arc->tokens ? NULL : flat->arc->colour;
    } else if (sound) {
        sound = frontend_error(frontend, argument->span, "expected a single place");
    }
    vec_free(&tokens);
    return sound && check_place_type(frontend, symbol);
}

static bool resolve_event(Frontend *frontend, Symbol *symbol) {
    const Symbol *given = reference_find(frontend, symbol->site, symbol->definition, SYMBOL_EVENT);
    symbol->index = given ? given->index : NO_INDEX;
    return given != NULL;
}

// A sync has the same members in every binding. Its parameters are put in sight only so that using
// one in an index is an error, and their colours do not matter.
static Site members_site(Frontend *frontend, const Symbol *sync) {
    static const Colour any = {.kind = COLOUR_RANGE, .size = 1};
    const Node *list = node_child(sync->declaration, NODE_PARAMETERS);
    Local *locals = NULL;
    Site site = site_extend(frontend, sync->site, list, &locals);
    for (const Node *node = list->first; node && locals; node = node->next) {
        locals[site.local_count++] = (Local){.name = node->first->text, .colour = &any};
    }
    return site;
}

static bool resolve_members(Frontend *frontend, Symbol *symbol) {
    const Node *signature = node_child(symbol->declaration, NODE_SIGNATURE);
    const Site site = members_site(frontend, symbol);
    SCOPED(vec) VEC(Member) members = {0};
    SCOPED(vec) SymbolVec named = {0};
    bool sound = true;
    for (const Node *node = node_inside(signature, NODE_MEMBERS); node; node = node->next) {
        named.count = 0;
        sound &= reference_list(frontend, site, node->kind == NODE_CALL ? node->first : node,
                                SYMBOL_TRANSITION, &named);
        for (size_t i = 0; i < named.count; i++) {
            named.items[i]->joined = true;
            vec_push(&members, (Member){named.items[i], node});
        }
    }
    symbol->first = (uint32_t)frontend->members.count;
    symbol->count = (uint32_t)members.count;
    for (size_t i = 0; i < members.count; i++) {
        vec_push(&frontend->members, members.items[i]);
    }
    return sound &&
           (symbol->count || frontend_error(frontend, signature->span, "this names nothing"));
}

static bool resolve(Frontend *frontend, Symbol *symbol) {
    switch (symbol->kind) {
    case SYMBOL_CONSTANT:
        return resolve_constant(frontend, symbol);
    case SYMBOL_COLOUR:
        return resolve_colour(frontend, symbol);
    case SYMBOL_PLACE:
        return symbol->role == ROLE_PLACE   ? resolve_place(frontend, symbol)
               : symbol->role == ROLE_GROUP ? resolve_group(frontend, symbol)
               : symbol->is_parameter       ? resolve_valued(frontend, symbol)
                                            : resolve_output(frontend, symbol);
    case SYMBOL_EVENT:
        return resolve_event(frontend, symbol);
    case SYMBOL_TRANSITION:
        return symbol->declaration->kind != NODE_SYNC || resolve_members(frontend, symbol);
    default:
        return true;
    }
}

bool symbol_resolve(Frontend *frontend, Symbol *symbol) {
    if (symbol->state == SYMBOL_RESOLVING) {
        return frontend_error(frontend, symbol->span, "'%s' is defined in terms of itself",
                              symbol->name);
    }
    if (symbol->state == SYMBOL_PENDING && frontend_enter(frontend, symbol->span)) {
        const uint32_t outer = frontend->evaluator.scope;
        frontend->evaluator.scope = symbol->site.scope;
        symbol->state = SYMBOL_RESOLVING;
        symbol->state = resolve(frontend, symbol) ? SYMBOL_READY : SYMBOL_BROKEN;
        frontend->evaluator.scope = outer;
        frontend_leave(frontend);
    }
    return symbol->state == SYMBOL_READY;
}
