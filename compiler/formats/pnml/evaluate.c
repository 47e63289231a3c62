// Evaluates terms under one binding. A multiset is built at the end of one shared list, so that
// the common operators allocate nothing.
#include "compiler/formats/pnml/terms.h"

static void add_tokens(Evaluator *evaluator, const Term *term, Multiset *tokens);

bool evaluator_spend(Evaluator *evaluator, uint64_t steps, Span span) {
    evaluator->steps += steps;
    if (evaluator->steps > UNFOLD_MAX_STEPS) {
        import_has_room(evaluator->import, evaluator->steps, UNFOLD_MAX_STEPS,
                        "steps in its unfolding", span);
        evaluator->failed = true;
    }
    return !evaluator->failed;
}

static int64_t fail(Evaluator *evaluator, const Term *term, const char *problem) {
    if (!evaluator->failed) {
        diagnose_error(evaluator->import->diagnostics, term->span, "this term %s", problem);
    }
    evaluator->failed = true;
    return 0;
}

static int64_t narrow(Evaluator *evaluator, const Term *term, WideTokens value) {
    return value > TOKENS_MAX || value < -TOKENS_MAX
               ? fail(evaluator, term, "gives a number past the limit of 2^62 - 1")
               : (int64_t)value;
}

// Sorts and merges the tokens from `start` on. A sort costs more than a step an item.
static void tidy(Evaluator *evaluator, const Term *term, Multiset *tokens, size_t start) {
    enum { STEPS_TO_SORT_ONE = 4 };
    uint32_t count = (uint32_t)(tokens->count - start);
    if (count > 1 && evaluator_spend(evaluator, (uint64_t)count * STEPS_TO_SORT_ONE, term->span)) {
        if (!arcs_normalise(tokens->items + start, &count)) {
            fail(evaluator, term, "gives a number past the limit of 2^62 - 1");
        }
        tokens->count = start + count;
    }
}

static void add_scaled(Evaluator *evaluator, const Term *term, Multiset *tokens) {
    const int64_t factor = term_value(evaluator, term->parts[0]);
    if (factor < 0) {
        fail(evaluator, term, "gives a negative number of tokens");
    }
    const size_t start = tokens->count;
    for (uint32_t i = 1; factor > 0 && i < term->part_count; i++) {
        add_tokens(evaluator, term->parts[i], tokens);
    }
    if (factor > 1 && evaluator_spend(evaluator, tokens->count - start, term->span)) {
        for (size_t i = start; i < tokens->count; i++) {
            Tokens *weight = &tokens->items[i].weight;
            *weight = narrow(evaluator, term, (WideTokens)*weight * factor);
        }
    }
}

// Appends the first part less the others, with negative weights where it has too few.
static void add_signed_difference(Evaluator *evaluator, const Term *term, Multiset *tokens) {
    const size_t start = tokens->count;
    add_tokens(evaluator, term->parts[0], tokens);
    const size_t taken = tokens->count;
    for (uint32_t i = 1; i < term->part_count; i++) {
        add_tokens(evaluator, term->parts[i], tokens);
    }
    for (size_t i = taken; i < tokens->count; i++) {
        tokens->items[i].weight = -tokens->items[i].weight;
    }
    tidy(evaluator, term, tokens, start);
}

static void add_difference(Evaluator *evaluator, const Term *term, Multiset *tokens) {
    size_t kept = tokens->count;
    add_signed_difference(evaluator, term, tokens);
    for (size_t i = kept; i < tokens->count; i++) {
        if (tokens->items[i].weight > 0) {
            tokens->items[kept++] = tokens->items[i];
        }
    }
    if (kept < tokens->count && !evaluator->failed) {
        import_warn(evaluator->import, "subtract", term->span,
                    "in some binding this subtracts tokens that are not there; it stops at zero");
    }
    tokens->count = kept;
}

// Extends each tuple so far by each token of the next part, and moves the results down.
static void add_tuples(Evaluator *evaluator, const Term *term, Multiset *tokens) {
    const size_t start = tokens->count;
    vec_push(tokens, (Arc){0, 1});
    for (uint32_t p = 0; p < term->part_count; p++) {
        const size_t middle = tokens->count;
        add_tokens(evaluator, term->parts[p], tokens);
        const size_t end = tokens->count;
        if (!evaluator_spend(evaluator, (middle - start) * (end - middle) * 2, term->span)) {
            return;
        }
        for (size_t i = start; i < middle; i++) {
            for (size_t j = middle; j < end; j++) {
                const Arc head = tokens->items[i];
                const Arc tail = tokens->items[j];
                vec_push(tokens,
                         (Arc){head.place * term->parts[p]->sort->size + tail.place,
                               narrow(evaluator, term, (WideTokens)head.weight * tail.weight)});
            }
        }
        const size_t made = tokens->count - end;
        for (size_t i = 0; i < made; i++) {
            tokens->items[start + i] = tokens->items[end + i];
        }
        tokens->count = start + made;
    }
}

static void add_tokens(Evaluator *evaluator, const Term *term, Multiset *tokens) {
    enum { STEPS_TO_LIST_ONE = 3 }; // which also keeps the list well inside memory
    const uint32_t listed = term->kind == TERM_ALL ? term->sort->size : term->tokens.count;
    if (!evaluator_spend(evaluator, 1 + (uint64_t)listed * STEPS_TO_LIST_ONE, term->span)) {
        return;
    }
    if (!term->is_multiset) {
        const uint32_t value = (uint32_t)term_value(evaluator, term);
        vec_push(tokens, (Arc){value, 1});
    } else if (term->kind == TERM_ALL || term->kind == TERM_LITERAL) {
        for (uint32_t i = 0; i < listed; i++) {
            vec_push(tokens, term->kind == TERM_ALL ? (Arc){i, 1} : term->tokens.items[i]);
        }
    } else if (term->kind == TERM_SCALE) {
        add_scaled(evaluator, term, tokens);
    } else if (term->kind == TERM_SUBTRACT) {
        add_difference(evaluator, term, tokens);
    } else if (term->kind == TERM_TUPLE) {
        add_tuples(evaluator, term, tokens);
    } else {
        for (uint32_t i = 0; i < term->part_count; i++) {
            add_tokens(evaluator, term->parts[i], tokens);
        }
    }
}

void term_tokens(Evaluator *evaluator, const Term *term, Multiset *tokens) {
    tokens->count = 0;
    add_tokens(evaluator, term, tokens);
    tidy(evaluator, term, tokens, 0);
    tokens->count = evaluator->failed ? 0 : tokens->count;
}

static int64_t compare_multisets(Evaluator *evaluator, const Term *term) {
    Multiset difference = {0};
    add_signed_difference(evaluator, term, &difference);
    bool contains = true;
    for (size_t i = 0; i < difference.count; i++) {
        contains = contains && difference.items[i].weight > 0;
    }
    const bool equal = !difference.count;
    vec_free(&difference);
    return term->kind == TERM_CONTAINS ? contains : equal == (term->kind == TERM_EQUAL);
}

static int64_t count_tokens(Evaluator *evaluator, const Term *term) {
    const bool all = term->kind == TERM_CARDINALITY;
    const int64_t wanted = all ? 0 : term_value(evaluator, term->parts[1]);
    Multiset tokens = {0};
    add_tokens(evaluator, term->parts[0], &tokens);
    WideTokens total = 0;
    for (size_t i = 0; i < tokens.count; i++) {
        total += all || tokens.items[i].place == wanted ? tokens.items[i].weight : 0;
    }
    vec_free(&tokens);
    return narrow(evaluator, term, total);
}

// Tools round a negative quotient in different ways, so none is guessed.
static int64_t divide(Evaluator *evaluator, const Term *term, int64_t left, int64_t right) {
    if (right <= 0 || left < 0) {
        return fail(evaluator, term, right ? "divides negative numbers" : "divides by zero");
    }
    return term->kind == TERM_DIVIDE ? left / right : left % right;
}

static int64_t binary_value(Evaluator *evaluator, const Term *term) {
    if (term->kind == TERM_CONTAINS || term->parts[0]->is_multiset || term->parts[1]->is_multiset) {
        return compare_multisets(evaluator, term);
    }
    const int64_t left = term_value(evaluator, term->parts[0]);
    if (term->kind == TERM_IMPLY) {
        return !left || term_value(evaluator, term->parts[1]);
    }
    const int64_t right = term_value(evaluator, term->parts[1]);
    switch (term->kind) {
    case TERM_EQUAL:
        return left == right;
    case TERM_UNEQUAL:
        return left != right;
    case TERM_LESS:
        return left < right;
    case TERM_AT_MOST:
        return left <= right;
    case TERM_GREATER:
        return left > right;
    case TERM_AT_LEAST:
        return left >= right;
    case TERM_PLUS:
        return narrow(evaluator, term, (WideTokens)left + right);
    case TERM_MINUS:
        return narrow(evaluator, term, (WideTokens)left - right);
    case TERM_TIMES:
        return narrow(evaluator, term, (WideTokens)left * right);
    default:
        return divide(evaluator, term, left, right);
    }
}

int64_t term_value(Evaluator *evaluator, const Term *term) {
    if (!evaluator_spend(evaluator, 1, term->span)) {
        return 0;
    }
    const int64_t size = term->sort->size;
    int64_t value = 0;
    switch (term->kind) {
    case TERM_CONSTANT:
        return term->value;
    case TERM_VARIABLE:
        return evaluator->values[term->value];
    case TERM_TUPLE:
        for (uint32_t i = 0; i < term->part_count; i++) {
            value = value * term->parts[i]->sort->size + term_value(evaluator, term->parts[i]);
        }
        return value;
    case TERM_SUCCESSOR:
        return (term_value(evaluator, term->parts[0]) + 1) % size;
    case TERM_PREDECESSOR:
        return (term_value(evaluator, term->parts[0]) + size - 1) % size;
    case TERM_PART_OF:
        return term->table[term_value(evaluator, term->parts[0])];
    case TERM_NUMBER_OF_VALUE:
        return term->parts[0]->sort->low + term_value(evaluator, term->parts[0]);
    case TERM_NOT:
        return !term_value(evaluator, term->parts[0]);
    case TERM_AND:
    case TERM_OR:
        value = term->kind == TERM_AND;
        for (uint32_t i = 0; i < term->part_count && value == (term->kind == TERM_AND); i++) {
            value = term_value(evaluator, term->parts[i]);
        }
        return value;
    case TERM_CARDINALITY:
    case TERM_CARDINALITY_OF:
        return count_tokens(evaluator, term);
    default:
        return binary_value(evaluator, term);
    }
}
