// Puts a binding's values into a condition or an assignment, and folds what is then constant.
#include "compiler/ir/evaluator.h"

typedef struct {
    Evaluator *evaluator;
    const uint32_t *values;
    Arena *arena;
    bool keeps_faults;
    uint32_t depth;
} Binder;

static const Expression *bind(Binder *binder, const Expression *expression);

static bool is_number(const Expression *expression) {
    return expression->kind == EXPRESSION_NUMBER;
}

static const Expression *number_for(Binder *binder, const Expression *original, int64_t number) {
    Expression *made = expression_number(binder->arena, original->span, number, original->colour);
    made->computed = original->computed;
    return made;
}

static const Expression *with_operands(Binder *binder, const Expression *original,
                                       const ExpressionVec *operands) {
    Expression *made =
        expression_new(binder->arena, original->kind, original->span, (uint32_t)operands->count);
    made->colour = original->colour;
    made->computed = original->computed;
    for (size_t i = 0; i < operands->count; i++) {
        expression_add_operand(made, operands->items[i]);
    }
    return made;
}

static bool add_cells(Binder *binder, const Expression *count, ArcVec *cells) {
    bool sound = true;
    for (uint32_t i = 0; i < count->operand_count && sound; i++) {
        sound = add_cells(binder, count->operands[i], cells);
    }
    SCOPED(vec) FlatArcVec flat = {0};
    sound = sound && (count->kind != EXPRESSION_TOKENS ||
                      evaluate_arcs(binder->evaluator, count->arc, 1, binder->values, &flat));
    for (size_t i = 0; i < flat.count && sound; i++) {
        const PlaceSlice place = flat.items[i].place;
        sound = evaluator_spend(binder->evaluator, count->span, (uint64_t)place.count * 4);
        for (uint32_t k = 0; k < place.count && sound; k++) {
            vec_push(cells, (Arc){place.first + k, 1});
        }
    }
    return sound;
}

static const Expression *bind_count(Binder *binder, const Expression *count) {
    SCOPED(vec) ArcVec cells = {0};
    if (!add_cells(binder, count, &cells) ||
        !arcs_merge(binder->evaluator, &cells, 0, count->span)) {
        return NULL;
    }
    for (size_t i = 0; count->counts_once && i < cells.count; i++) {
        cells.items[i].weight = 1;
    }
    return cells.count ? expression_cells(binder->arena, count->span, arcs_of(&cells), 0)
                       : number_for(binder, count, 0);
}

static const Expression *bind_chosen(Binder *binder, const Expression *expression) {
    SCOPED(vec) ExpressionVec chosen = {0};
    if (!evaluate_chosen_values(binder->evaluator, expression->arc, binder->values, &chosen)) {
        return NULL;
    }
    for (size_t i = 0; i < chosen.count; i++) {
        if (chosen.items[i]->colour != expression->colour) {
            evaluator_error(binder->evaluator, expression->span,
                            "the elements that this can stand for differ in colour");
            return NULL;
        }
    }
    if (chosen.count <= 1) {
        return chosen.count ? bind(binder, *chosen.items) : number_for(binder, expression, 0);
    }
    const Expression sum = {EXPRESSION_SUM, (uint32_t)chosen.count, chosen.items,
                            .dependence.uses_marking = true, .span = expression->span};
    return bind(binder, &sum);
}

static const Expression *bind_logic(Binder *binder, const Expression *expression) {
    const bool decisive = expression->kind == EXPRESSION_OR;
    SCOPED(vec) ExpressionVec operands = {0};
    for (uint32_t i = 0; i < expression->operand_count; i++) {
        const Expression *operand = bind(binder, expression->operands[i]);
        if (!operand) {
            return NULL;
        }
        const bool decides = is_number(operand) && (operand->number != 0) == decisive;
        if (decides && (!operands.count || !binder->keeps_faults)) {
            return number_for(binder, expression, decisive);
        }
        if (decides || !is_number(operand)) {
            vec_push(&operands, operand);
        }
        if (decides) {
            break;
        }
    }
    return operands.count > 1 ? with_operands(binder, expression, &operands)
           : operands.count   ? expression_truth(binder->arena, *operands.items)
                              : number_for(binder, expression, !decisive);
}

// Whether it has a value whatever the marking, or is certain to fail.
static bool fold(const Expression *expression, const ExpressionVec *operands, int64_t *result,
                 bool *fails) {
    const ExpressionKind kind = expression->kind;
    const Expression *last = vec_last(operands);
    *fails = is_number(last) && operator_refuses(kind, last->number);
    bool is_constant = true;
    for (size_t i = 0; i < operands->count; i++) {
        is_constant &= is_number(operands->items[i]);
    }
    if (!is_constant || kind == EXPRESSION_CONDITIONAL) {
        return *fails;
    }
    *result = operands->items[0]->number;
    for (size_t i = operands->count > 1; i < operands->count && !*fails; i++) {
        *fails = operator_apply(kind, *result, i ? operands->items[i]->number : 0, result) != NULL;
    }
    return true;
}

static const Expression *bind_operator(Binder *binder, const Expression *expression) {
    SCOPED(vec) ExpressionVec operands = {0};
    for (uint32_t i = 0; i < expression->operand_count; i++) {
        const Expression *operand = bind(binder, expression->operands[i]);
        if (!operand) {
            return NULL;
        }
        if (!i && expression->kind == EXPRESSION_CONDITIONAL && is_number(operand)) {
            return bind(binder, expression->operands[operand->number ? 1 : 2]);
        }
        vec_push(&operands, operand);
    }
    ASSERT(operands.count);
    int64_t result = 0;
    bool fails = false;
    return fold(expression, &operands, &result, &fails) && !(fails && binder->keeps_faults)
               ? number_for(binder, expression, fails ? 0 : result)
               : with_operands(binder, expression, &operands);
}

static const Expression *bind_node(Binder *binder, const Expression *expression) {
    const ExpressionKind kind = expression->kind;
    if (kind == EXPRESSION_NUMBER || kind == EXPRESSION_CELLS) {
        return expression;
    }
    if (kind == EXPRESSION_PARAMETER || kind == EXPRESSION_LOOKUP || kind == EXPRESSION_COUNT) {
        int64_t number = 0;
        return evaluate_number(binder->evaluator, expression, binder->values, &number)
                   ? number_for(binder, expression, number)
                   : NULL;
    }
    if (kind == EXPRESSION_TOKENS && expression->arc->choice &&
        expression->arc->choice->has_values) {
        return bind_chosen(binder, expression);
    }
    if (kind == EXPRESSION_TOKENS || expression->counts_once) {
        return bind_count(binder, expression);
    }
    return kind == EXPRESSION_AND || kind == EXPRESSION_OR ? bind_logic(binder, expression)
                                                           : bind_operator(binder, expression);
}

static const Expression *bind(Binder *binder, const Expression *expression) {
    if (binder->depth == CONDITION_MAX_DEPTH) {
        evaluator_stop(binder->evaluator, expression->span, CONDITION_MAX_DEPTH,
                       "levels in a condition, with the outputs that it names");
        return NULL;
    }
    // Deep nodes pay for their memory, as outputs that name outputs can make a tree vast.
    if (!evaluator_spend(binder->evaluator, expression->span,
                         binder->depth < 8 ? 1 : STEPS_PER_NAME)) {
        return NULL;
    }
    binder->depth++;
    const Expression *bound = bind_node(binder, expression);
    binder->depth--;
    return bound;
}

const Expression *expression_bind(Evaluator *evaluator, const Expression *expression,
                                  const uint32_t *values, Arena *arena) {
    return bind(&(Binder){evaluator, values, .arena = arena}, expression);
}

const Expression *expression_bind_with_faults(Evaluator *evaluator, const Expression *expression,
                                              const uint32_t *values, Arena *arena) {
    return bind(&(Binder){evaluator, values, arena, .keeps_faults = true}, expression);
}

bool expressions_are_equal(const Expression *one, const Expression *other) {
    bool equal = one->kind == other->kind && one->operand_count == other->operand_count &&
                 one->number == other->number &&
                 (!one->terms || one->terms->count == other->terms->count);
    for (uint32_t i = 0; equal && one->terms && i < one->terms->count; i++) {
        equal = one->terms->items[i].place == other->terms->items[i].place &&
                one->terms->items[i].weight == other->terms->items[i].weight;
    }
    for (uint32_t i = 0; equal && i < one->operand_count; i++) {
        equal = expressions_are_equal(one->operands[i], other->operands[i]);
    }
    return equal;
}
