// The leaves of a condition or an assignment that look at the marking: token counts, groups,
// variables, inputs and outputs.
#include "compiler/frontend/resolve.h"

// A name that is unknown counts as a place's, and is then reported as one. So does a named value
// with no hint, lest `idle + busy == 1` be about the positions of two values.
bool node_observes(Frontend *frontend, Site site, const Node *node, const Colour *hint,
                   bool *observes) {
    const bool is_name = node->kind == NODE_NAME;
    *observes = node->kind == NODE_CALL;
    if (!node_is_reference(node) ||
        (is_name && (site_find_local(site, node->text) ||
                     (hint && colour_find_value(frontend, hint, node->text) != NO_INDEX)))) {
        return true;
    }
    const Symbol *constant = reference_peek(frontend, site, node, SYMBOL_CONSTANT);
    const Symbol *place = reference_peek(frontend, site, node, SYMBOL_PLACE);
    if (!constant) {
        *observes =
            place || !(is_name ? hint || name_is_truth(node->text)
                               : node->kind == NODE_MEMBER &&
                                     reference_peek(frontend, site, node->first, SYMBOL_COLOUR));
        return true;
    }
    // A name may be a place's and a constant's. The inner one counts.
    *observes = place && place->scope > constant->scope;
    return !place || place->scope != constant->scope ||
           frontend_error(frontend, node->span, "'%s' is both %s and a constant", place->name,
                          symbol_title(frontend, place));
}

bool node_counts_tokens(Frontend *frontend, Site site, const Node *node) {
    node = node_without_parentheses(node);
    if (node->kind == NODE_BIT_OR) {
        const Node *child = node->first;
        while (child && node_counts_tokens(frontend, site, child)) {
            child = child->next;
        }
        return !child;
    }
    if (node->kind == NODE_CALL) {
        return true;
    }
    if (!node_is_reference(node) ||
        (node->kind == NODE_NAME && site_find_local(site, node->text))) {
        return false;
    }
    const Symbol *place = reference_peek(frontend, site, node, SYMBOL_PLACE);
    const Symbol *constant = reference_peek(frontend, site, node, SYMBOL_CONSTANT);
    return place && place->role <= ROLE_GROUP && (!constant || place->scope > constant->scope);
}

bool node_is_constant(Frontend *frontend, Site site, const Node *node) {
    if (node_is_reference(node)) {
        const Symbol *place = reference_peek(frontend, site, node, SYMBOL_PLACE);
        return (!place || place->role == ROLE_PLACE) &&
               (reference_peek(frontend, site, node, SYMBOL_CONSTANT) ||
                (node->kind == NODE_NAME
                     ? name_is_truth(node->text) ||
                           reference_peek(frontend, site, node, SYMBOL_VALUE)
                     : reference_peek(frontend, site, node->first, SYMBOL_COLOUR) != NULL));
    }
    bool is_constant = node->kind != NODE_CALL && frontend_spend(frontend, node->span, 1);
    for (const Node *child = node->first; child && is_constant; child = child->next) {
        is_constant = node_is_constant(frontend, site, child);
    }
    return is_constant;
}

static Expression *sum_of_arcs(Frontend *frontend, Span span, const ColouredArc *arcs,
                               size_t count) {
    if (count <= 1) {
        return count ? expression_tokens(frontend->trees, arcs)
                     : expression_number(frontend->trees, span, 0, NULL);
    }
    Expression *sum = expression_new(frontend->trees, EXPRESSION_SUM, span, (uint32_t)count);
    for (size_t i = 0; i < count; i++) {
        expression_add_operand(sum, expression_tokens(frontend->trees, &arcs[i]));
    }
    return sum;
}

const Expression *arcs_count_once(Frontend *frontend, const ColouredArc *arcs, size_t count) {
    Expression *sum = sum_of_arcs(frontend, arcs->span, arcs, count);
    sum->counts_once = true;
    return sum;
}

// Notes a reference that stands for the places of several instances.
static void note_spread(Frontend *frontend, Site site, const Node *node,
                        const ColouredArcVec *arcs) {
    const Node *name = node->kind == NODE_CALL ? node->first : node;
    Reference reference;
    if (name->kind == NODE_NAME ||
        !reference_compile(frontend, site, name, SYMBOL_PLACE, &reference) ||
        !reference_has_range(&reference)) {
        return;
    }
    const Symbol *first = reference_peek(frontend, site, name, SYMBOL_PLACE);
    bool spreads = reference.dependence.parameters ||
                   (first && first->role == ROLE_GROUP && arcs->count > first->count);
    for (size_t i = 0; first && first->role == ROLE_PLACE && i < arcs->count; i++) {
        spreads |= arcs->items[i].place.place != arcs->items[0].place.place;
    }
    frontend->spread = spreads ? node : frontend->spread;
}

static const Expression *compile_count(Frontend *frontend, Site site, const Node *node) {
    SCOPED(vec) ColouredArcVec arcs = {0};
    if (!marking_to_arcs(frontend, site, node, MARKING_COUNT, (ColouredArc){.kind = ARC_READ},
                         &arcs)) {
        return NULL;
    }
    if (node->kind == NODE_BIT_OR && arcs.count) {
        return arcs_count_once(frontend, arcs.items, arcs.count);
    }
    if (arcs.count) {
        note_spread(frontend, site, node, &arcs);
    }
    Expression *sum = sum_of_arcs(frontend, node->span, arcs.items, arcs.count);
    const Symbol *named =
        node->kind == NODE_NAME ? reference_peek(frontend, site, node, SYMBOL_PLACE) : NULL;
    sum->counts_once = named && arcs.count > 1; // a group
    return sum;
}

// The value, with the span of this use.
static const Expression *value_at(Frontend *frontend, const Symbol *symbol, Span span) {
    Expression *copy = arena_copy(frontend->trees, symbol->value, 1, sizeof *copy);
    copy->span = span;
    return copy;
}

static const Expression *choose_value(Frontend *frontend, const Reference *reference,
                                      const Symbol *sample) {
    PlaceChoice choice = *place_choice_compile(frontend, reference);
    choice.has_values = true;
    const ColouredArc arc = {
        ARC_READ, .place = sample->role == ROLE_OUTPUT ? (PlaceSlice){0} : symbol_slice(sample),
        .uses_out = reference->dependence.uses_out,
        .choice = arena_copy(frontend->trees, &choice, 1, sizeof choice),
        .span = reference->node->span};
    Expression *chosen = expression_tokens(frontend->trees, &arc);
    chosen->colour = sample->value->colour;
    return chosen;
}

static bool check_value(Frontend *frontend, Site site, const Symbol *symbol, const Node *node,
                        bool is_one_of_several) {
    if (!symbol->value) {
        return frontend_error(frontend, node->span, "'%s' is %s, unlike the others that this names",
                              symbol->name, symbol_title(frontend, symbol));
    }
    if (symbol->role == ROLE_INPUT && site.without_inputs) {
        frontend_error(frontend, node->span, "%s cannot depend on the input '%s'",
                       site.without_inputs, symbol->name);
        return frontend_help(
            frontend,
            "it speaks of the marking; let a transition with `if` move a token or set a `var`");
    }
    if (is_one_of_several && symbol->value->colour) {
        frontend_error(frontend, node->span, "this adds up several values of '%s'",
                       colour_title(&frontend->scratch, symbol->value->colour));
        return frontend_help(frontend, "compare each element's by itself");
    }
    return true;
}

static const Expression *compile_values(Frontend *frontend, Site site, const Node *node) {
    Reference reference;
    SCOPED(vec) SymbolVec symbols = {0};
    if (!reference_compile(frontend, site, node, SYMBOL_PLACE, &reference) ||
        !reference_expand(frontend, &reference, &symbols)) {
        return NULL;
    }
    ASSERT(symbols.count);
    const bool varies = reference.dependence.parameters > 0;
    const bool spreads = varies ? reference_has_range(&reference) : symbols.count > 1;
    for (size_t i = 0; i < symbols.count; i++) {
        if (!check_value(frontend, site, symbols.items[i], node, spreads)) {
            return NULL;
        }
    }
    frontend->spread = spreads ? node : frontend->spread;
    if (varies || !spreads) {
        return varies ? choose_value(frontend, &reference, *symbols.items)
                      : value_at(frontend, *symbols.items, node->span);
    }
    Expression *sum =
        expression_new(frontend->trees, EXPRESSION_SUM, node->span, (uint32_t)symbols.count);
    for (size_t i = 0; i < symbols.count; i++) {
        expression_add_operand(sum, value_at(frontend, symbols.items[i], node->span));
    }
    return sum;
}

const Expression *observation_compile(Frontend *frontend, Site site, const Node *node) {
    const Symbol *symbol = reference_peek(frontend, site, node, SYMBOL_PLACE);
    if (symbol && symbol->role >= ROLE_VARIABLE) {
        return compile_values(frontend, site, node);
    }
    const Expression *count = compile_count(frontend, site, node);
    const Node *name = node->kind == NODE_CALL ? node->first : node;
    if (count || name->kind != NODE_NAME || reference_peek(frontend, site, name, SYMBOL_PLACE)) {
        return count;
    }
    if (reference_peek(frontend, site, name, SYMBOL_VALUE)) {
        diagnose_detail(frontend->diagnostics, "help",
                        "compare a variable or an input with it, or write `COLOUR.%s`", name->text);
    } else if (site.sight == SEES_MARKING && reference_peek(frontend, site, name, SYMBOL_EVENT)) {
        frontend_help(frontend, "a transition waits for an event with `on`");
    } else if (site.sight == SEES_MARKING && node->kind == NODE_CALL) {
        frontend_help(
            frontend,
            "this is not C; read a function's result with `input NAME = (C expression);`");
    }
    return NULL;
}

bool check_conclusion(Frontend *frontend, Site site, const Node *node) {
    while (node->kind == NODE_AND || node->kind == NODE_OR || node->kind == NODE_IMPLIES) {
        node = node->first;
    }
    if (node->kind != NODE_NUMBER && (!reference_peek(frontend, site, node, SYMBOL_CONSTANT) ||
                                      reference_peek(frontend, site, node, SYMBOL_PLACE))) {
        return true;
    }
    frontend_error(frontend, node->span, "expected a condition after =>, but this is a number");
    return frontend_help(frontend, "=> means \"implies\"; to compare, write >=");
}
