// Analysis takes a guard to go either way, so a proof may rest on one that is never true. This
// reads just enough C to see that: literals, the net's constants, and the operators on them. Only
// small values that are not negative count as known, since those mean the same in every integer
// type.
#include "compiler/gate/obligation.h"
#include "compiler/warnings/warner.h"
#include "grammar/c_token.h"

enum { UNKNOWN = -1, MOST_KNOWN = INT16_MAX, MOST_DEPTH = 32 };

typedef struct {
    const Model *model;
    const Transition *transition;
    const Action *action;
    CToken token;
    uint32_t depth;
    bool failed;
} Reader;

typedef enum {
    C_OR,
    C_AND,
    C_BIT_OR,
    C_BIT_AND,
    C_EQUAL,
    C_UNEQUAL,
    C_LESS,
    C_GREATER,
    C_AT_MOST,
    C_AT_LEAST,
    C_ADD,
    C_SUBTRACT,
    C_MULTIPLY,
    C_OTHER,
} Operator;

typedef struct {
    const char *sign;
    uint32_t precedence;
    Operator kind;
} OperatorRow;

static const OperatorRow OPERATORS[] = {
    {"||", 1, C_OR},     {"&&", 2, C_AND},     {"|", 3, C_BIT_OR},    {"^", 4, C_OTHER},
    {"&", 5, C_BIT_AND}, {"==", 6, C_EQUAL},   {"!=", 6, C_UNEQUAL},  {"<", 7, C_LESS},
    {">", 7, C_GREATER}, {"<=", 7, C_AT_MOST}, {">=", 7, C_AT_LEAST}, {"<<", 8, C_OTHER},
    {">>", 8, C_OTHER},  {"+", 9, C_ADD},      {"-", 9, C_SUBTRACT},  {"*", 10, C_MULTIPLY},
    {"/", 10, C_OTHER},  {"%", 10, C_OTHER},
};

static void advance(Reader *reader) {
    do {
        reader->token = c_token_after(reader->token);
    } while (reader->token.kind == C_NEWLINE);
}

static bool accept(Reader *reader, const char *spelling) {
    const bool is_there = c_token_is(reader->token, spelling);
    if (is_there) {
        advance(reader);
    }
    return is_there;
}

static int64_t known(int64_t value) {
    return value >= 0 && value <= MOST_KNOWN ? value : UNKNOWN;
}

static int64_t apply(Operator kind, int64_t left, int64_t right) {
    const bool both = left != UNKNOWN && right != UNKNOWN;
    const int64_t results[] = {
        [C_OR] = left > 0 || right > 0 ? 1
                 : both                ? 0
                                       : UNKNOWN,
        [C_AND] = !left || !right ? 0
                  : both          ? 1
                                  : UNKNOWN,
        [C_BIT_OR] = left | right,
        [C_BIT_AND] = !left || !right ? 0
                      : both          ? left & right
                                      : UNKNOWN,
        [C_EQUAL] = left == right,
        [C_UNEQUAL] = left != right,
        [C_LESS] = left<right, [C_GREATER] = left> right,
        [C_AT_MOST] = left <= right,
        [C_AT_LEAST] = left >= right,
        [C_ADD] = left + right,
        [C_SUBTRACT] = left - right,
        [C_MULTIPLY] = left * right,
        [C_OTHER] = UNKNOWN,
    };
    return both || kind <= C_BIT_AND ? known(results[kind]) : UNKNOWN;
}

static int64_t literal_value(const char *text) {
    char *end = NULL;
    const int64_t value = strtoll(text, &end, 0);
    return end[strspn(end, "uUlL")] ? UNKNOWN : known(value);
}

static int64_t name_value(const Reader *reader, const char *name) {
    const Action *action = reader->action;
    for (uint32_t p = 0; p < action->parameter_count; p++) {
        if (strcmp(reader->transition->parameters.items[action->first_parameter + p].name, name) ==
            0) {
            return UNKNOWN;
        }
    }
    const uint32_t scopes[] = {action->scope, 0};
    for (size_t s = 0; s < COUNT_OF(scopes); s++) {
        const Scope *scope = &reader->model->scopes.items[scopes[s]];
        for (size_t i = 0; i < scope->constants.count; i++) {
            if (strcmp(scope->constants.items[i].name, name) == 0) {
                return known(scope->constants.items[i].value);
            }
        }
    }
    return strcmp(name, "true") == 0                                 ? 1
           : strcmp(name, "false") == 0 || strcmp(name, "NULL") == 0 ? 0
                                                                     : UNKNOWN;
}

// Calls, indices and members. Returns whether there were any.
static bool skip_suffixes(Reader *reader) {
    const char *start = reader->token.begin;
    for (uint32_t open = 0; reader->token.kind != C_END; advance(reader)) {
        const CToken token = reader->token;
        if (c_token_is(token, "(") || c_token_is(token, "[")) {
            open++;
        } else if (open) {
            open -= c_token_is(token, ")") || c_token_is(token, "]");
        } else if (c_token_selects_member(token)) {
            advance(reader);
        } else {
            break;
        }
    }
    return reader->token.begin != start;
}

static int64_t read_expression(Reader *reader, uint32_t precedence);

static int64_t read_operand(Reader *reader) {
    int64_t value = UNKNOWN;
    reader->failed |= ++reader->depth > MOST_DEPTH;
    if (reader->failed) {
        return UNKNOWN;
    }
    if (accept(reader, "!")) {
        value = read_operand(reader);
        value = value == UNKNOWN ? UNKNOWN : !value;
    } else if (accept(reader, "-") || accept(reader, "~") || accept(reader, "*")) {
        read_operand(reader);
    } else if (accept(reader, "(")) {
        value = read_expression(reader, 1);
        reader->failed |= !accept(reader, ")");
    } else if (reader->token.kind == C_NUMBER || reader->token.kind == C_IDENTIFIER) {
        SCOPED(strbuf) StrBuf text = {0};
        c_token_spell(&text, reader->token);
        value = reader->token.kind == C_NUMBER ? literal_value(strbuf_text(&text))
                                               : name_value(reader, strbuf_text(&text));
        advance(reader);
    } else {
        reader->failed = true;
    }
    reader->depth--;
    return skip_suffixes(reader) ? UNKNOWN : value;
}

static const OperatorRow *operator_at(CToken token) {
    for (size_t i = 0; i < COUNT_OF(OPERATORS); i++) {
        if (c_token_is(token, OPERATORS[i].sign)) {
            return &OPERATORS[i];
        }
    }
    return NULL;
}

static int64_t read_expression(Reader *reader, uint32_t precedence) {
    int64_t value = read_operand(reader);
    for (const OperatorRow *row = operator_at(reader->token);
         row && row->precedence >= precedence && !reader->failed;
         row = operator_at(reader->token)) {
        advance(reader);
        value = apply(row->kind, value, read_expression(reader, row->precedence + 1));
    }
    return value;
}

Truth transition_guard_value(const Model *model, const Transition *transition) {
    Truth all = TRUTH_YES;
    for (size_t i = 0; transition->guarded && i < transition->actions.count; i++) {
        const Action *action = &transition->actions.items[i];
        if (action->guard.text) {
            Reader reader = {model, transition, action, .token = c_token_first(action->guard.text)};
            if (reader.token.kind == C_NEWLINE) {
                advance(&reader);
            }
            const int64_t value = read_expression(&reader, 1);
            const bool is_known = !reader.failed && reader.token.kind == C_END && value != UNKNOWN;
            all = truth_and(all, is_known ? truth_of(value) : TRUTH_UNKNOWN);
        }
    }
    return all;
}

void warn_of_false_guards(Warner *warner) {
    const Model *model = warner->model;
    for (uint32_t t = 0; t < model->transitions.count; t++) {
        const Topic topic = topic_of_transition(warner, WARNING_FALSE_GUARD, t);
        if (warner->driver.is_barred[t] &&
            warn(warner, &topic,
                 "the guard of '%s' is always false, so it never fires, though the checks count "
                 "on it",
                 model->transitions.items[t].name)) {
            warn_help(
                warner, &topic,
                "give it a real condition; or remove it, and see whether the net still passes");
        }
    }
}
