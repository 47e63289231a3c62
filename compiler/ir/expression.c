#include "compiler/ir/expression.h"

#include "compiler/ir/arc.h"

Expression *expression_new(Arena *arena, ExpressionKind kind, Span span, uint32_t room) {
    Expression *made = arena_new(arena, Expression, 1);
    *made =
        (Expression){kind, .operands = arena_new(arena, const Expression *, room), .span = span};
    return made;
}

void expression_add_operand(Expression *expression, const Expression *operand) {
    expression->operands[expression->operand_count++] = operand;
    dependence_add(&expression->dependence, operand->dependence);
}

Expression *expression_number(Arena *arena, Span span, int64_t number, const Colour *colour) {
    Expression *made = expression_new(arena, EXPRESSION_NUMBER, span, 0);
    made->number = number;
    made->colour = colour_if_named(colour);
    return made;
}

Expression *expression_parameter(Arena *arena, Span span, uint32_t position, const Colour *colour) {
    Expression *made = expression_number(arena, span, colour->low, colour);
    made->kind = EXPRESSION_PARAMETER;
    made->dependence.parameters = position + 1;
    return made;
}

const Expression *expression_combine(Arena *arena, ExpressionKind kind, const Expression *left,
                                     const Expression *right) {
    if (!left) {
        return right;
    }
    Expression *made = expression_new(arena, kind, right ? right->span : left->span, 2);
    expression_add_operand(made, left);
    if (right) {
        expression_add_operand(made, right);
    }
    return made;
}

Expression *expression_conditional(Arena *arena, const Expression *test, const Expression *then,
                                   const Expression *otherwise) {
    Expression *made = expression_new(arena, EXPRESSION_CONDITIONAL, test->span, 3);
    expression_add_operand(made, test);
    expression_add_operand(made, then);
    expression_add_operand(made, otherwise);
    made->colour = then->colour;
    return made;
}

Expression *expression_cells(Arena *arena, Span span, Arcs terms, int64_t number) {
    Expression *made = expression_number(arena, span, number, NULL);
    terms = arcs_copy(arena, terms);
    made->kind = EXPRESSION_CELLS;
    made->terms = arena_copy(arena, &terms, 1, sizeof terms);
    made->dependence.uses_marking = true;
    return made;
}

Expression *expression_tokens(Arena *arena, const ColouredArc *arc) {
    Expression *made = expression_new(arena, EXPRESSION_TOKENS, arc->span, 0);
    ColouredArc *own = arena_copy(arena, arc, 1, sizeof *arc);
    own->kind = ARC_READ;
    own->condition = NULL;
    made->arc = own;
    made->dependence = arc->tokens ? arc->tokens->dependence : (Dependence){0};
    made->dependence.uses_marking = true;
    for (uint32_t i = 0; arc->choice && i < arc->choice->depth; i++) {
        dependence_add(&made->dependence, expression_dependence(arc->choice->levels[i].index.low));
        dependence_add(&made->dependence, expression_dependence(arc->choice->levels[i].index.high));
    }
    return made;
}

bool expression_is_logical(const Expression *expression) {
    const ExpressionKind kind = expression->kind;
    return kind == EXPRESSION_NOT || kind == EXPRESSION_AND || kind == EXPRESSION_OR ||
           expression_is_comparison(expression);
}

const Expression *expression_truth(Arena *arena, const Expression *expression) {
    return expression_is_logical(expression)
               ? expression
               : expression_combine(arena, EXPRESSION_UNEQUAL, expression,
                                    expression_number(arena, expression->span, 0, NULL));
}

const Multiset *multiset_new(Arena *arena, Multiset shape) {
    dependence_add(&shape.dependence, expression_dependence(shape.values.low));
    dependence_add(&shape.dependence, expression_dependence(shape.values.high));
    dependence_add(&shape.dependence, expression_dependence(shape.factor));
    for (uint32_t i = 0; i < shape.part_count; i++) {
        dependence_add(&shape.dependence, shape.parts[i]->dependence);
    }
    shape.parts =
        arena_copy(arena, (const void *)shape.parts, shape.part_count, sizeof *shape.parts);
    return arena_copy(arena, &shape, 1, sizeof shape);
}

const Multiset *multiset_selected(Arena *arena, Span span, const Colour *colour,
                                  const Selector *selectors) {
    if (colour->kind != COLOUR_PRODUCT) {
        return multiset_new(arena, (Multiset){MULTISET_VALUES, .values = *selectors,
                                              .colour = colour, .span = span});
    }
    const Multiset *parts[COLOUR_MAX_PARTS];
    for (uint32_t i = 0; i < colour->part_count; i++) {
        parts[i] = multiset_selected(arena, span, colour->parts[i], &selectors[i]);
    }
    return multiset_new(arena, (Multiset){MULTISET_TUPLES, colour->part_count, parts,
                                          .colour = colour, .span = span});
}
