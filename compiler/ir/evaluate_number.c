// Each operator is worked out in 128 bits, and its result must lie within ±(2^63 - 1).
#include "compiler/ir/evaluator.h"

static WideTokens apply(ExpressionKind kind, int64_t left, int64_t right) {
    switch (kind) {
    case EXPRESSION_NEGATE:
        return -left;
    case EXPRESSION_NOT:
        return !left;
    case EXPRESSION_COMPLEMENT:
        return ~left;
    case EXPRESSION_SUM:
        return (WideTokens)left + right;
    case EXPRESSION_MULTIPLY:
        return (WideTokens)left * right;
    case EXPRESSION_DIVIDE:
        return left / right;
    case EXPRESSION_REMAINDER:
        return left % right;
    case EXPRESSION_SHIFT_LEFT:
        return left * ((WideTokens)1 << right);
    case EXPRESSION_SHIFT_RIGHT:
        return left < 0 ? ~(~left >> right) : left >> right;
    case EXPRESSION_BIT_AND:
        return left & right;
    case EXPRESSION_BIT_OR:
        return left | right;
    case EXPRESSION_BIT_XOR:
        return left ^ right;
    case EXPRESSION_EQUAL:
        return left == right;
    case EXPRESSION_UNEQUAL:
        return left != right;
    case EXPRESSION_LESS:
        return left < right;
    case EXPRESSION_AT_MOST:
        return left <= right;
    case EXPRESSION_GREATER:
        return left > right;
    case EXPRESSION_AT_LEAST:
        return left >= right;
    case EXPRESSION_NUMBER:
    case EXPRESSION_PARAMETER:
    case EXPRESSION_LOOKUP:
    case EXPRESSION_COUNT:
    case EXPRESSION_TOKENS:
    case EXPRESSION_CELLS:
    case EXPRESSION_CONDITIONAL:
    case EXPRESSION_OR:
    case EXPRESSION_AND:
        break; // evaluate_number has these
    }
    UNREACHABLE();
}

static const char *narrow(WideTokens wide, int64_t *result) {
    *result = (int64_t)wide;
    return wide <= INT64_MAX && wide >= -INT64_MAX ? NULL : "the result overflows 64 bits";
}

const char *operator_refuses(ExpressionKind kind, int64_t right) {
    if ((kind == EXPRESSION_DIVIDE || kind == EXPRESSION_REMAINDER) && !right) {
        return "division by zero";
    }
    const bool shifts = kind == EXPRESSION_SHIFT_LEFT || kind == EXPRESSION_SHIFT_RIGHT;
    return shifts && (right < 0 || right > 63) ? "a shift must be by 0 to 63 bits" : NULL;
}

const char *operator_apply(ExpressionKind kind, int64_t left, int64_t right, int64_t *result) {
    const char *problem = operator_refuses(kind, right);
    return problem ? problem : narrow(apply(kind, left, right), result);
}

static bool report(Evaluator *evaluator, const Expression *expression, const char *problem) {
    return !problem || evaluator_error(evaluator, expression->span, "%s", problem);
}

static bool apply_checked(Evaluator *evaluator, const Expression *expression, int64_t *left,
                          int64_t right) {
    if (expression->natural_numbers && (*left < 0 || right <= 0)) {
        return evaluator_error(evaluator, expression->span, "this term divides %s",
                               right ? "negative numbers" : "by zero");
    }
    return report(evaluator, expression, operator_apply(expression->kind, *left, right, left));
}

// `*result` holds the first operand, here and in the next function.
static bool finish_logic(Evaluator *evaluator, const Expression *expression, const uint32_t *values,
                         int64_t *result) {
    const bool decisive = expression->kind == EXPRESSION_OR;
    for (uint32_t i = 1; i < expression->operand_count && (*result != 0) != decisive; i++) {
        if (!evaluator_spend(evaluator, expression->span, 1) ||
            !evaluate_number(evaluator, expression->operands[i], values, result)) {
            return false;
        }
    }
    *result = *result != 0;
    return true;
}

static bool finish_arithmetic(Evaluator *evaluator, const Expression *expression,
                              const uint32_t *values, int64_t *result) {
    evaluator->steps += expression->operand_count - 1;
    for (uint32_t i = 1; i < expression->operand_count; i++) {
        int64_t right = 0;
        if (!evaluate_number(evaluator, expression->operands[i], values, &right) ||
            !apply_checked(evaluator, expression, result, right)) {
            return false;
        }
    }
    return expression->operand_count > 1 || apply_checked(evaluator, expression, result, 0);
}

static bool count_tokens(Evaluator *evaluator, const Expression *expression, const uint32_t *values,
                         int64_t *result) {
    ArcVec *tokens = &evaluator->tokens;
    const size_t start = tokens->count;
    const bool sound =
        evaluate_tokens(evaluator, expression->tokens, expression->tokens->colour, values);
    WideTokens total = 0;
    while (tokens->count > start) {
        total += vec_pop(tokens).weight;
    }
    return sound && report(evaluator, expression, narrow(total, result));
}

// An operator pays a step for each operand that it evaluates.
bool evaluate_number(Evaluator *evaluator, const Expression *expression, const uint32_t *values,
                     int64_t *result) {
    const ExpressionKind kind = expression->kind;
    ASSERT(!expression->dependence.uses_marking);
    if (kind == EXPRESSION_NUMBER || kind == EXPRESSION_PARAMETER) {
        const uint32_t position = expression->dependence.parameters;
        ASSERT(values || !position);
        *result = expression->number + (position ? values[position - 1] : 0);
        return true;
    }
    if (kind == EXPRESSION_COUNT) {
        return count_tokens(evaluator, expression, values, result);
    }
    if (!evaluator_spend(evaluator, expression->span, 1) ||
        !evaluate_number(evaluator, expression->operands[0], values, result)) {
        return false;
    }
    if (kind == EXPRESSION_LOOKUP) {
        *result = expression->table[*result];
        return true;
    }
    if (kind == EXPRESSION_CONDITIONAL) {
        return evaluate_number(evaluator, expression->operands[*result ? 1 : 2], values, result);
    }
    return kind == EXPRESSION_AND || kind == EXPRESSION_OR
               ? finish_logic(evaluator, expression, values, result)
               : finish_arithmetic(evaluator, expression, values, result);
}

bool evaluate_ends(Evaluator *evaluator, Selector selector, const uint32_t *values, int64_t *low,
                   int64_t *high) {
    const bool sound = evaluate_number(evaluator, selector.low, values, low);
    *high = *low;
    return sound && (selector.high == selector.low ||
                     evaluate_number(evaluator, selector.high, values, high));
}

bool evaluate_condition(Evaluator *evaluator, const Expression *condition, const uint32_t *values,
                        bool *holds) {
    int64_t value = 1;
    const bool sound = !condition || evaluate_number(evaluator, condition, values, &value);
    *holds = value != 0;
    return sound;
}
