// Formulas as C. All the operands of one piece of arithmetic have one type, so that the result does
// not depend on the width of `int`, and neither -Wconversion nor MISRA C finds a mixture. Any text
// from here can be an operand as it stands.
#include <inttypes.h>

#include "compiler/emit/formula.h"
#include "compiler/emit/symbols.h"

enum { LONGEST_LINE = 88 };

static const char *const SIGNS[] = {
    [EXPRESSION_MULTIPLY] = "*",    [EXPRESSION_DIVIDE] = "/",       [EXPRESSION_REMAINDER] = "%",
    [EXPRESSION_SHIFT_LEFT] = "<<", [EXPRESSION_SHIFT_RIGHT] = ">>", [EXPRESSION_BIT_AND] = "&",
    [EXPRESSION_BIT_OR] = "|",      [EXPRESSION_BIT_XOR] = "^",      [EXPRESSION_EQUAL] = "==",
    [EXPRESSION_UNEQUAL] = "!=",    [EXPRESSION_LESS] = "<",         [EXPRESSION_AT_MOST] = "<=",
    [EXPRESSION_GREATER] = ">",     [EXPRESSION_AT_LEAST] = ">=",
};

// The functions of runtime/bits.h.
static const char *const SIGNED_BITS[COUNT_OF(SIGNS)] = {
    [EXPRESSION_SHIFT_LEFT] = "left", [EXPRESSION_SHIFT_RIGHT] = "right",
    [EXPRESSION_BIT_AND] = "and",     [EXPRESSION_BIT_OR] = "or",
    [EXPRESSION_BIT_XOR] = "xor",
};

// How one piece of arithmetic is written. With 16 bits, its type is `int` or `unsigned`.
typedef struct {
    Plan *plan;
    IntegerType type;
    const Colour *names; // of the values that its constants stand for, or NULL
} Arithmetic;

static const char *truth_text(Plan *plan, const Formula *truth);
static const char *number_text(const Arithmetic *in, const Formula *formula);

static Arithmetic arithmetic_for(Plan *plan, Interval span, bool uses_bits, const Signal *beside) {
    const Colour *names = beside && !uses_bits ? colour_if_named(beside->place->values) : NULL;
    IntegerType type = integer_type_for((int64_t)span.low, (int64_t)span.high, names != NULL);
    type.bits = type.is_signed && uses_bits ? 64 : MAX(type.bits, 16);
    return (Arithmetic){plan, type, names};
}

static const char *type_name(const Arithmetic *in) {
    if (in->type.bits == 16) {
        return in->type.is_signed ? "int" : "unsigned";
    }
    return integer_type_name(in->type);
}

static const char *literal(const Arithmetic *in, WideTokens value) {
    const char *name = plan_value_name(in->plan, in->names, (int64_t)value);
    if (name) {
        return name;
    }
    return in->type.is_signed ? integer_literal(in->plan, (int64_t)value)
                              : plan_text(in->plan, "%" PRId64 "U", (int64_t)value);
}

const char *signal_literal(Plan *plan, const Signal *signal, int64_t value) {
    return literal(&(Arithmetic){plan, signal->type, colour_if_named(signal->place->values)},
                   value);
}

static const Signal *signal_of(const Plan *plan, const Formula *formula) {
    return formula->kind == EXPRESSION_CELLS ? plan_signal_at(plan, formula->place) : NULL;
}

static IntegerType cell_type(const Plan *plan, const Formula *cell) {
    const Signal *signal = signal_of(plan, cell);
    return signal ? signal->type : (IntegerType){8U << plan->widths[cell->place], false};
}

static bool are_alike(IntegerType one, IntegerType other) {
    return one.bits == other.bits && one.is_signed == other.is_signed;
}

// A constant that cannot take its type from the other operand.
static const char *typed_text(const Arithmetic *in, const Formula *formula) {
    const char *text = number_text(in, formula);
    return formula_is_number(formula) ? plan_text(in->plan, "(%s)%s", type_name(in), text) : text;
}

static const char *sum_text(const Arithmetic *in, const Formula *sum) {
    StrBuf out = {0};
    strbuf_printf(&out, "(%s", number_text(in, sum->operands[0]));
    for (uint32_t i = 1; i < sum->operand_count; i++) {
        const Formula *term = sum->operands[i];
        if (term->kind == EXPRESSION_NEGATE) {
            strbuf_printf(&out, " - %s", number_text(in, term->operands[0]));
        } else if (formula_is_number(term) && term->value.low < 0) {
            strbuf_printf(&out, " - %s", literal(in, -term->value.low));
        } else {
            strbuf_printf(&out, " + %s", number_text(in, term));
        }
    }
    strbuf_add_char(&out, ')');
    return strbuf_finish(&out, &in->plan->arena);
}

static const char *operation_text(const Arithmetic *in, const Formula *formula) {
    const Arithmetic plain = {in->plan, in->type, NULL};
    const ExpressionKind kind = formula->kind;
    if (kind == EXPRESSION_SUM) {
        return sum_text(&plain, formula);
    }
    if (kind == EXPRESSION_NEGATE) {
        return plan_text(in->plan, "(-%s)", number_text(&plain, formula->operands[0]));
    }
    const bool shifts = kind == EXPRESSION_SHIFT_LEFT || kind == EXPRESSION_SHIFT_RIGHT;
    const char *left = shifts ? typed_text(&plain, formula->operands[0])
                              : number_text(&plain, formula->operands[0]);
    const char *right = number_text(&plain, formula->operands[1]);
    return in->type.is_signed && SIGNED_BITS[kind]
               ? plan_text(in->plan, "$__bits_%s(%s, %s)", SIGNED_BITS[kind], left, right)
               : plan_text(in->plan, "(%s %s %s)", left, SIGNS[kind], right);
}

static const char *number_text(const Arithmetic *in, const Formula *formula) {
    Plan *plan = in->plan;
    if (formula_is_number(formula)) {
        return literal(in, formula->value.low);
    }
    if (formula->kind == EXPRESSION_CELLS) {
        const char *stored = plan->counters[formula->place];
        return in->type.bits > 16 && are_alike(cell_type(plan, formula), in->type)
                   ? stored
                   : plan_text(plan, "(%s)%s", type_name(in), stored);
    }
    if (formula_is_logical(formula)) {
        const Arithmetic plain = {plan, in->type, NULL};
        const Formula one = {EXPRESSION_NUMBER, .value = {1, 1}};
        const Formula zero = {.kind = EXPRESSION_NUMBER};
        return plan_text(plan, "(%s ? %s : %s)", truth_text(plan, formula),
                         typed_text(&plain, &one), typed_text(&plain, &zero));
    }
    if (formula->kind == EXPRESSION_CONDITIONAL) {
        return plan_text(plan, "(%s ? %s : %s)", truth_text(plan, formula->operands[0]),
                         typed_text(in, formula->operands[1]),
                         typed_text(in, formula->operands[2]));
    }
    return operation_text(in, formula);
}

// A counter or a variable needs no cast beside a constant, or beside another that is signed alike.
static const char *comparison_text(Plan *plan, const Formula *comparison) {
    const Formula *const *sides = comparison->operands;
    const bool is_swapped = formula_is_number(sides[0]);
    const Formula *first = sides[is_swapped];
    const Formula *second = sides[!is_swapped];
    const Signal *signal = signal_of(plan, first);
    Arithmetic in = arithmetic_for(plan, interval_union(first->span, second->span),
                                   first->uses_bits || second->uses_bits, signal);
    const bool is_plain = first->kind == EXPRESSION_CELLS &&
                          (formula_is_number(second) ||
                           (second->kind == EXPRESSION_CELLS &&
                            cell_type(plan, second).is_signed == cell_type(plan, first).is_signed));
    in.type = is_plain ? cell_type(plan, first) : in.type;
    const char *texts[2];
    for (size_t i = 0; i < 2; i++) {
        texts[i] = is_plain && !formula_is_number(sides[i]) ? plan->counters[sides[i]->place]
                                                            : number_text(&in, sides[i]);
    }
    return plan_text(plan, "(%s %s %s)", texts[0], SIGNS[comparison->kind], texts[1]);
}

static const char *joined(Plan *plan, StringVec *terms, const char *sign) {
    size_t length = 0;
    for (size_t i = 0; i < terms->count; i++) {
        length += strlen(terms->items[i]) + sizeof " ||";
    }
    const bool several = terms->count > 1;
    const char *separator =
        plan_text(plan, " %s%s", sign, length > LONGEST_LINE ? "\n        " : " ");
    const char *text = plan_join(plan, terms, separator);
    return several ? plan_text(plan, "(%s)", text) : text;
}

const char *any_of(Plan *plan, StringVec *terms) {
    return terms->count ? joined(plan, terms, "||") : "false";
}

static const char *truth_text(Plan *plan, const Formula *truth) {
    if (formula_is_number(truth)) {
        return truth->value.low ? "true" : "false";
    }
    if (formula_is_comparison(truth)) {
        return comparison_text(plan, truth);
    }
    if (truth->kind == EXPRESSION_NOT) {
        return plan_text(plan, "!%s", truth_text(plan, truth->operands[0]));
    }
    StringVec terms = {0};
    for (uint32_t i = 0; i < truth->operand_count; i++) {
        vec_push(&terms, truth_text(plan, truth->operands[i]));
    }
    return joined(plan, &terms, truth->kind == EXPRESSION_AND ? "&&" : "||");
}

void formula_list_terms(Plan *plan, const Formula *truth, StringVec *terms) {
    if (truth->kind == EXPRESSION_AND) {
        for (uint32_t i = 0; i < truth->operand_count; i++) {
            vec_push(terms, truth_text(plan, truth->operands[i]));
        }
    } else if (!formula_is_number(truth) || !truth->value.low) {
        vec_push(terms, truth_text(plan, truth));
    }
}

// A step up or down from a value of the variable's own type. The result is proved to be in range.
static const char *step_text(Plan *plan, const Formula *value, const Signal *variable) {
    if (value->kind != EXPRESSION_SUM || value->operand_count != 2 ||
        value->operands[0]->kind != EXPRESSION_CELLS || !formula_is_number(value->operands[1]) ||
        !are_alike(cell_type(plan, value->operands[0]), variable->type)) {
        return NULL;
    }
    const WideTokens step = value->operands[1]->value.low;
    const WideTokens size = MAX(step, -step);
    if (size >> (variable->type.bits - variable->type.is_signed)) {
        return NULL;
    }
    return plan_text(plan, "(%s)(%s %c %s)", integer_type_name(variable->type),
                     plan->counters[value->operands[0]->place], step < 0 ? '-' : '+',
                     literal(&(Arithmetic){plan, variable->type, NULL}, size));
}

// The value in the variable's type, or NULL if it must be computed in another.
static const char *direct_text(Plan *plan, const Formula *value, const Signal *variable) {
    if (formula_is_number(value)) { // one that is out of range is never stored
        const WideTokens within = MAX(MIN(value->value.low, variable->high), variable->low);
        return signal_literal(plan, variable, (int64_t)within);
    }
    if (value->kind == EXPRESSION_CELLS) {
        const char *stored = plan->counters[value->place];
        return are_alike(cell_type(plan, value), variable->type)
                   ? stored
                   : plan_text(plan, "(%s)%s", integer_type_name(variable->type), stored);
    }
    if (formula_is_logical(value) && are_alike(variable->type, (IntegerType){8, false})) {
        return plan_text(plan, "(%s ? 1U : 0U)", truth_text(plan, value));
    }
    if (value->kind == EXPRESSION_CONDITIONAL) {
        const char *then = direct_text(plan, value->operands[1], variable);
        const char *otherwise = direct_text(plan, value->operands[2], variable);
        return then && otherwise ? plan_text(plan, "(%s ? %s : %s)",
                                             truth_text(plan, value->operands[0]), then, otherwise)
                                 : NULL;
    }
    return step_text(plan, value, variable);
}

Setting formula_setting(Plan *plan, const Formula *value, const Signal *variable,
                        bool in_two_steps) {
    const char *direct = direct_text(plan, value, variable);
    const char *own_type = integer_type_name(variable->type);
    const char *name = variable->member;
    if (direct && (!in_two_steps || formula_is_number(value))) {
        return (Setting){"", plan_text(plan, "m_->%s = %s;\n", name, direct)};
    }
    if (direct) {
        return (Setting){plan_text(plan, "const %s next_%s = %s;\n", own_type, name, direct),
                         plan_text(plan, "m_->%s = next_%s;\n", name, name)};
    }
    const Arithmetic in = arithmetic_for(plan, value->span, value->uses_bits, variable);
    return (Setting){
        plan_text(plan, "const %s next_%s = %s;\n", type_name(&in), name, number_text(&in, value)),
        plan_text(plan, "m_->%s = (%s)next_%s;\n", name, own_type, name)};
}
