// Resolves the names in an expression and checks its colours.

#include <inttypes.h>
#include <string.h>

#include "compiler/frontend/resolve.h"

static const ExpressionKind OPERATORS[] = {
    [NODE_CONDITIONAL] = EXPRESSION_CONDITIONAL,
    [NODE_OR] = EXPRESSION_OR,
    [NODE_AND] = EXPRESSION_AND,
    [NODE_SUM] = EXPRESSION_SUM,
    [NODE_SUBTRACTED] = EXPRESSION_NEGATE,
    [NODE_NEGATE] = EXPRESSION_NEGATE,
    [NODE_NOT] = EXPRESSION_NOT,
    [NODE_COMPLEMENT] = EXPRESSION_COMPLEMENT,
    [NODE_MULTIPLY] = EXPRESSION_MULTIPLY,
    [NODE_DIVIDE] = EXPRESSION_DIVIDE,
    [NODE_REMAINDER] = EXPRESSION_REMAINDER,
    [NODE_SHIFT_LEFT] = EXPRESSION_SHIFT_LEFT,
    [NODE_SHIFT_RIGHT] = EXPRESSION_SHIFT_RIGHT,
    [NODE_BIT_AND] = EXPRESSION_BIT_AND,
    [NODE_BIT_OR] = EXPRESSION_BIT_OR,
    [NODE_BIT_XOR] = EXPRESSION_BIT_XOR,
    [NODE_EQUAL] = EXPRESSION_EQUAL,
    [NODE_UNEQUAL] = EXPRESSION_UNEQUAL,
    [NODE_LESS] = EXPRESSION_LESS,
    [NODE_AT_MOST] = EXPRESSION_AT_MOST,
    [NODE_GREATER] = EXPRESSION_GREATER,
    [NODE_AT_LEAST] = EXPRESSION_AT_LEAST,
};

static const Expression *compile(Frontend *frontend, Site site, const Node *node,
                                 const Colour *hint);

static const Expression *constant(Frontend *frontend, Span span, int64_t number,
                                  const Colour *colour) {
    return expression_number(frontend->trees, span, number, colour);
}

const Expression *expression_of_slot(Frontend *frontend, const Local *local, uint32_t part,
                                     Span span) {
    Expression *made = expression_parameter(frontend->trees, span, local->slot + part,
                                            colour_part(local->colour, part));
    made->dependence.uses_out = local->is_out;
    return made;
}

static const Expression *compile_local(Frontend *frontend, const Local *local, Span span) {
    if (local->slot == NO_INDEX) {
        return constant(frontend, span, local->value, local->colour);
    }
    if (local->colour->kind == COLOUR_PRODUCT) {
        frontend_error(frontend, span, "'%s' is a tuple, so it can only be given to a place",
                       local->name);
        frontend_help(frontend, "declare a parameter for each of its parts");
        return NULL;
    }
    return expression_of_slot(frontend, local, 0, span);
}

static const Expression *compile_value(Frontend *frontend, const Colour *colour, const Node *name) {
    const uint32_t value = colour_find_value(frontend, colour, name->text);
    if (value != NO_INDEX) {
        return constant(frontend, name->span, value, colour);
    }
    if (!symbol_may_be_lost(frontend, name->text)) {
        frontend_error(frontend, name->span, "'%s' is not a value of '%s'", name->text,
                       colour_title(&frontend->scratch, colour));
        colour_suggest_value(frontend, colour, name->text);
    }
    return NULL;
}

static const Expression *compile_symbol(Frontend *frontend, Symbol *symbol, const Node *node) {
    if (!symbol || !symbol_resolve(frontend, symbol)) {
        return NULL;
    }
    if (symbol->kind == SYMBOL_VALUE && !symbol->colour) {
        frontend_error(frontend, node->span, "several colours have a value '%s'", node->text);
        diagnose_detail(frontend->diagnostics, "help", "say which, as in `COLOUR.%s`", node->text);
        return NULL;
    }
    return constant(frontend, node->span, symbol->number, symbol->colour);
}

static const Expression *compile_name(Frontend *frontend, Site site, const Node *node,
                                      const Colour *hint) {
    const char *name = node->text;
    const Local *local = site_find_local(site, name);
    if (local) {
        return compile_local(frontend, local, node->span);
    }
    if (hint && colour_find_value(frontend, hint, name) != NO_INDEX) {
        return compile_value(frontend, hint, node);
    }
    Symbol *symbol = symbol_find_visible(frontend, SYMBOL_CONSTANT, site.scope, name);
    symbol = symbol ? symbol : symbol_find_visible(frontend, SYMBOL_VALUE, site.scope, name);
    if (symbol) {
        return compile_symbol(frontend, symbol, node);
    }
    if (hint) {
        return compile_value(frontend, hint, node);
    }
    if (name_is_truth(name)) {
        return constant(frontend, node->span, *name == 't', NULL);
    }
    symbol_report_unknown(frontend, SYMBOL_CONSTANT, site.scope, name, node->span);
    return NULL;
}

// `Check.pass`, or a constant of an instance.
static const Expression *compile_path(Frontend *frontend, Site site, const Node *node) {
    Symbol *colour = node->kind == NODE_MEMBER
                         ? reference_peek(frontend, site, node->first, SYMBOL_COLOUR)
                         : NULL;
    if (colour && !symbol_resolve(frontend, colour)) {
        return NULL;
    }
    if (colour && colour_if_named(colour->colour)) {
        return compile_value(frontend, colour->colour, node->first->next);
    }
    return compile_symbol(frontend, reference_find(frontend, site, node, SYMBOL_CONSTANT), node);
}

// An imported net may have named values such as "1".
static const Expression *compile_number(Frontend *frontend, Site site, const Node *node,
                                        const Colour *hint) {
    if (site.sight == SEES_MARKING_IN_CLAIM &&
        symbol_find_visible(frontend, SYMBOL_PLACE, site.scope,
                            arena_text(&frontend->scratch,
                                       node->span.source->text + node->span.begin,
                                       node->span.end - node->span.begin))) {
        frontend->namesake = node;
    }
    const char *digits = hint ? arena_printf(&frontend->scratch, "%" PRId64, node->number) : NULL;
    const uint32_t value = hint ? colour_find_value(frontend, hint, digits) : NO_INDEX;
    return value == NO_INDEX ? constant(frontend, node->span, node->number, NULL)
                             : constant(frontend, node->span, value, hint);
}

static const Colour *own_colour(const Expression *expression) {
    return expression->computed ? NULL : expression->colour;
}

static bool may_be_bare_value(Frontend *frontend, Site site, const Node *node) {
    if (node->kind != NODE_NAME || site_find_local(site, node->text) ||
        symbol_find_visible(frontend, SYMBOL_CONSTANT, site.scope, node->text)) {
        return false;
    }
    const Symbol *place =
        site.sight ? symbol_find_visible(frontend, SYMBOL_PLACE, site.scope, node->text) : NULL;
    return !place ||
           (!place->value && symbol_find_visible(frontend, SYMBOL_VALUE, site.scope, node->text));
}

// Whether bare values on the other side are of its colour, as in `(mode + 1) % 3 == fast`.
static bool lends_colour(Site site, const Expression *one) {
    return own_colour(one) ||
           (site.sight && one->colour && (one->dependence.uses_marking || expression_varies(one)));
}

// Two operands of one type. A bare value takes its colour from the other side.
static bool compile_alike(Frontend *frontend, Site site, const Node *left, const Colour *hint,
                          Expression *into) {
    const bool right_first = may_be_bare_value(frontend, site, left);
    const Expression *one = compile(frontend, site, right_first ? left->next : left, hint);
    const Expression *other = one ? compile(frontend, site, right_first ? left : left->next,
                                            lends_colour(site, one) ? one->colour : hint)
                                  : NULL;
    if (!other ||
        (own_colour(one) && !expression_check_type(&frontend->evaluator, other, one->colour)) ||
        (own_colour(other) && !expression_check_type(&frontend->evaluator, one, other->colour))) {
        return false;
    }
    expression_add_operand(into, right_first ? other : one);
    expression_add_operand(into, right_first ? one : other);
    if (into->kind == EXPRESSION_CONDITIONAL) {
        into->colour = one->colour == other->colour ? one->colour : NULL;
        into->computed = one->computed && other->computed;
    }
    return true;
}

static bool compile_operands(Frontend *frontend, Site site, const Node *node, Expression *into) {
    const bool logical = node->kind == NODE_AND || node->kind == NODE_OR || node->kind == NODE_NOT;
    uint32_t coloured = 0;
    for (const Node *child = node->first; child; child = child->next) {
        const Expression *operand = logical ? expression_compile_truth(frontend, site, child)
                                            : compile(frontend, site, child, NULL);
        if (!operand) {
            return false;
        }
        expression_add_operand(into, operand);
        coloured += operand->colour != NULL;
        into->colour = into->colour ? into->colour : operand->colour;
    }
    // Stepping from one value gives another. `p(a + b)` and `p(2*a)` must not, as they look like
    // several tokens.
    const bool steps =
        node->kind == NODE_SUM || node->kind == NODE_SUBTRACTED || node->kind == NODE_REMAINDER;
    into->colour = steps && coloured == 1 ? into->colour : NULL;
    into->computed = true;
    return true;
}

// `!a > 1` compares a truth value with 1, which is hardly ever meant.
static bool check_negation(Frontend *frontend, Site site, const Node *node,
                           const Expression *made) {
    if (!site.sight || node->first->kind != NODE_NOT ||
        !made->operands[0]->dependence.uses_marking ||
        (made->operands[1]->dependence.uses_marking &&
         (node->kind == NODE_EQUAL || node->kind == NODE_UNEQUAL))) {
        return true;
    }
    frontend_error(frontend, node->first->span, "a condition cannot be used as a count");
    return frontend_help(frontend,
                         "join conditions with &&, || and !; write `!(a > 1)`, not `!a > 1`");
}

static const Expression *compile_operator(Frontend *frontend, Site site, const Node *node,
                                          const Colour *hint) {
    ASSERT(node->kind >= NODE_CONDITIONAL && node->kind <= NODE_AT_LEAST);
    Expression *made =
        expression_new(frontend->trees, OPERATORS[node->kind], node->span, node_child_count(node));
    if (node->kind == NODE_CONDITIONAL) {
        const Expression *condition = expression_compile_truth(frontend, site, node->first);
        if (!condition) {
            return NULL;
        }
        expression_add_operand(made, condition);
        return compile_alike(frontend, site, node->first->next, hint, made) ? made : NULL;
    }
    if (!node_is_comparison(node->kind)) {
        return compile_operands(frontend, site, node, made) ? made : NULL;
    }
    const Node *spread = frontend->spread;
    const bool compiled = compile_alike(frontend, site, node->first, NULL, made) &&
                          check_negation(frontend, site, node, made);
    frontend->spread = spread;
    return compiled ? made : NULL;
}

static const Expression *compile_implication(Frontend *frontend, Site site, const Node *node) {
    const Expression *premise = expression_compile_truth(frontend, site, node->first);
    const Expression *conclusion = premise && check_conclusion(frontend, site, node->first->next)
                                       ? expression_compile_truth(frontend, site, node->first->next)
                                       : NULL;
    if (!conclusion) {
        return NULL;
    }
    Expression *made = expression_new(frontend->trees, EXPRESSION_OR, node->span, 2);
    expression_add_operand(made,
                           expression_combine(frontend->trees, EXPRESSION_NOT, premise, NULL));
    expression_add_operand(made, conclusion);
    return made;
}

static const Expression *compile_node(Frontend *frontend, Site site, const Node *node,
                                      const Colour *hint) {
    switch (node->kind) {
    case NODE_NUMBER:
        return compile_number(frontend, site, node, hint);
    case NODE_NAME:
        return compile_name(frontend, site, node, hint);
    case NODE_MEMBER:
    case NODE_INDEX:
        return compile_path(frontend, site, node);
    case NODE_DECIMAL:
        frontend_error(frontend, node->span, "expected a whole number");
        return NULL;
    case NODE_IMPLIES:
        frontend_error(frontend, node->span, "=> joins the conditions of a claim, and no numbers");
        frontend_help(frontend, "to compare, write >=; for an implication here, write `!a || b`");
        return NULL;
    case NODE_CALL:
    case NODE_AS:
    case NODE_TUPLE:
    case NODE_EXACTLY:
    case NODE_RANGE:
        frontend_error(frontend, node->span, "expected a single number or colour value");
        return NULL;
    default:
        return compile_operator(frontend, site, node, hint);
    }
}

static bool check_bit_or(Frontend *frontend, Site site, const Node *node) {
    bool has_count = false;
    bool has_value = false;
    for (const Node *child = node->first; child; child = child->next) {
        const Symbol *symbol = reference_peek(frontend, site, child, SYMBOL_PLACE);
        has_value |= (symbol && symbol->role >= ROLE_VARIABLE) || child->kind == NODE_NOT ||
                     node_is_comparison(node_without_parentheses(child)->kind);
        has_count |= node_counts_tokens(frontend, site, child);
    }
    if (!has_count || !has_value) {
        return true;
    }
    frontend_error(frontend, node->span,
                   "| joins places, or the bits of numbers, but not one with the other");
    return frontend_help(frontend, "for either of two conditions, write ||");
}

static const Expression *compile_in_marking(Frontend *frontend, Site site, const Node *node,
                                            const Colour *hint) {
    const NodeKind kind = node->kind;
    const bool is_nonlinear = kind == NODE_CONDITIONAL || kind == NODE_COMPLEMENT ||
                              (kind >= NODE_DIVIDE && kind <= NODE_BIT_XOR);
    // In a claim, `N / 2` is a constant even if a place is called N.
    if (site.sight == SEES_MARKING_IN_CLAIM && is_nonlinear &&
        node_is_constant(frontend, site, node)) {
        if (node_counts_tokens(frontend, site, node)) {
            evaluator_warn(
                &frontend->evaluator, node->span,
                "this joins the bits of named values; for the places of these names, write ||");
        }
        return compile_node(frontend, site_of_constants(site), node, hint);
    }
    bool observes = kind == NODE_BIT_OR && node_counts_tokens(frontend, site, node);
    if (!observes && !node_observes(frontend, site, node, hint, &observes)) {
        return NULL;
    }
    if (observes) {
        return observation_compile(frontend, site, node);
    }
    if (kind == NODE_EXACTLY) {
        const bool in_claim = site.sight == SEES_MARKING_IN_CLAIM;
        frontend_error(frontend, node->span, "%s",
                       in_claim ? "a condition cannot be used as a count"
                                : "`[...]` belongs in a claim or a `final`");
        frontend_help(frontend, in_claim ? "join conditions with &&, || and !"
                                         : "name the places that matter, as in `a && !b`");
        return NULL;
    }
    return kind == NODE_IMPLIES ? compile_implication(frontend, site, node)
           : kind != NODE_BIT_OR || check_bit_or(frontend, site, node)
               ? compile_node(frontend, site, node, hint)
               : NULL;
}

// `hint` is the named colour in which to look for bare values, or NULL.
static const Expression *compile(Frontend *frontend, Site site, const Node *node,
                                 const Colour *hint) {
    if (!frontend_enter(frontend, node->span)) {
        return NULL;
    }
    node = node_without_parentheses(node);
    const Expression *made = site.sight ? compile_in_marking(frontend, site, node, hint)
                                        : compile_node(frontend, site, node, hint);
    frontend_leave(frontend);
    return made;
}

const Expression *expression_compile_any(Frontend *frontend, Site site, const Node *node) {
    return compile(frontend, site, node, NULL);
}

const Expression *expression_compile(Frontend *frontend, Site site, const Node *node,
                                     const Colour *colour) {
    const Expression *made = compile(frontend, site, node, colour_if_named(colour));
    return made && expression_check_type(&frontend->evaluator, made, colour) ? made : NULL;
}

const Expression *expression_compile_truth(Frontend *frontend, Site site, const Node *node) {
    const Node *outer = frontend->spread;
    frontend->spread = NULL;
    const Expression *made = expression_compile(frontend, site, node, NULL);
    const Node *spread = frontend->spread;
    frontend->spread = outer;
    if (!made || !spread) {
        return made;
    }
    frontend_error(frontend, spread->span, "it is unclear whether this means any of them or all");
    frontend_help(frontend, "it counts their tokens together: compare it, as in `>= 1` or `== 4`");
    return NULL;
}

bool expression_value(Frontend *frontend, const Expression *constant, int64_t *result) {
    const uint64_t steps = frontend->evaluator.steps;
    frontend->evaluator.steps = 0;
    const bool sound = evaluate_number(&frontend->evaluator, constant, NULL, result);
    frontend->evaluator.steps = steps;
    return sound;
}

bool expression_constant(Frontend *frontend, Site site, const Node *node, const char *what,
                         int64_t least, int64_t most, int64_t *result) {
    const Expression *made = expression_compile(frontend, site_of_constants(site), node, NULL);
    if (expression_varies(made)) {
        return frontend_error(frontend, node->span, "%s cannot depend on a parameter", what);
    }
    if (!made || !expression_value(frontend, made, result)) {
        return false;
    }
    return (*result >= least && *result <= most) ||
           frontend_error(frontend, node->span,
                          "%s must be from %" PRId64 " to %" PRId64 ", not %" PRId64, what, least,
                          most, *result);
}

bool name_is_truth(const char *name) {
    return strcmp(name, "true") == 0 || strcmp(name, "false") == 0;
}
