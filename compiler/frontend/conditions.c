// Each comparison is brought to the form `sum of weighted places + constant OP 0`.
#include "compiler/frontend/passes.h"

#include <inttypes.h>

typedef struct {
    Frontend *frontend;
    Site site;
    ArcVec terms;
    const Node *namesake; // a number that is also the name of a place
    const Node *spread;   // a count of several instances' places
} Sum;

// Appends the places in an expression, and gives the constant that goes with them.
static bool add_linear(Sum *sum, const Node *node, Tokens *constant);

static bool keep_in_range(Sum *sum, WideTokens wide, Span span, Tokens *narrow) {
    // One short of the most, since a strict comparison moves the constant by one.
    if (wide >= TOKENS_MAX || wide <= -TOKENS_MAX) {
        return frontend_error(sum->frontend, span, "a number in a claim must be less than %" PRId64,
                              TOKENS_MAX);
    }
    *narrow = (Tokens)wide;
    return true;
}

static bool scale(Sum *sum, size_t first, Tokens factor, Span span, Tokens *constant) {
    bool sound = frontend_spend(sum->frontend, span, sum->terms.count - first) &&
                 keep_in_range(sum, (WideTokens)*constant * factor, span, constant);
    for (size_t i = first; i < sum->terms.count && sound; i++) {
        Tokens *weight = &sum->terms.items[i].weight;
        sound = keep_in_range(sum, (WideTokens)*weight * factor, span, weight);
    }
    return sound;
}

static bool add_product(Sum *sum, const Node *node, Tokens *constant) {
    const size_t first = sum->terms.count;
    Tokens left = 0;
    Tokens right = 0;
    if (!add_linear(sum, node->first, &left)) {
        return false;
    }
    const size_t middle = sum->terms.count;
    if (!add_linear(sum, node->first->next, &right)) {
        return false;
    }
    if (middle > first && sum->terms.count > middle) {
        return frontend_error(sum->frontend, node->span,
                              "token counts cannot be multiplied together");
    }
    *constant = middle > first ? left : right;
    return scale(sum, first, middle > first ? right : left, node->span, constant);
}

static bool add_operands(Sum *sum, const Node *node, Tokens *constant) {
    WideTokens total = 0;
    bool sound = true;
    for (const Node *child = node->first; child; child = child->next) {
        Tokens part = 0;
        sound &= add_linear(sum, child, &part);
        total += part;
    }
    return sound && keep_in_range(sum, total, node->span, constant);
}

static bool add_count(Sum *sum, const Node *node) {
    SCOPED(vec) FlatArcVec tokens = {0};
    bool sound = marking_evaluate(sum->frontend, sum->site, node, MARKING_COUNT, NULL, &tokens);
    for (size_t i = 0; i < tokens.count && sound; i++) {
        const FlatArc *flat = &tokens.items[i];
        sum->spread = flat->place.place != tokens.items[0].place.place ? node : sum->spread;
        sound =
            frontend_spend(sum->frontend, node->span, (uint64_t)flat->place.count * STEPS_PER_ITEM);
        for (uint32_t k = 0; k < flat->place.count && sound; k++) {
            vec_push(&sum->terms, (Arc){flat->place.first + k, 1});
        }
    }
    return sound;
}

// A name may be a place's and a constant's. The inner one counts.
static bool names_place(Sum *sum, const Node *node, bool *is_place) {
    const Symbol *constant = reference_peek(sum->frontend, sum->site, node, SYMBOL_CONSTANT);
    const bool truth = node->kind == NODE_NAME && name_is_truth(node->text);
    const Symbol *place =
        constant || truth ? reference_peek(sum->frontend, sum->site, node, SYMBOL_PLACE) : NULL;
    *is_place = constant ? place && place->scope > constant->scope : place || !truth;
    return !constant || !place || place->scope != constant->scope ||
           frontend_error(sum->frontend, node->span, "'%s' is both a place and a constant",
                          place->name);
}

static bool number_has_namesake(const Sum *sum, const Node *number) {
    const Span span = number->span;
    const char *text =
        arena_text(&sum->frontend->scratch, span.source->text + span.begin, span.end - span.begin);
    return symbol_find_visible(sum->frontend, SYMBOL_PLACE, sum->site.scope, text) != NULL;
}

static bool add_linear(Sum *sum, const Node *node, Tokens *constant) {
    node = node_without_parentheses(node);
    *constant = 0;
    const size_t first = sum->terms.count;
    bool is_place = node->kind == NODE_CALL;
    if (!frontend_spend(sum->frontend, node->span, STEPS_PER_ITEM) ||
        (node_is_reference(node) && !names_place(sum, node, &is_place))) {
        return false;
    }
    if (is_place) {
        return add_count(sum, node);
    }
    if (node_is_comparison(node->kind) || node->kind == NODE_NOT || node->kind == NODE_AND ||
        node->kind == NODE_OR || node->kind == NODE_IMPLIES || node->kind == NODE_EXACTLY) {
        frontend_error(sum->frontend, node->span, "a condition cannot be used as a count");
        frontend_help(sum->frontend,
                      "join conditions with &&, || and !; write `!(a > 1)`, not `!a > 1`");
        return false;
    }
    if (node->kind == NODE_SUM) {
        return add_operands(sum, node, constant);
    }
    if (node->kind == NODE_MULTIPLY) {
        return add_product(sum, node, constant);
    }
    if (node->kind == NODE_NEGATE || node->kind == NODE_SUBTRACTED) {
        return add_linear(sum, node->first, constant) &&
               scale(sum, first, -1, node->span, constant);
    }
    if (node->kind == NODE_NUMBER && number_has_namesake(sum, node)) {
        sum->namesake = node;
    }
    return expression_constant(sum->frontend, sum->site, node, "a number in a claim",
                               1 - TOKENS_MAX, TOKENS_MAX - 1, constant);
}

static const Predicate *compare(Arena *arena, NodeKind kind, Arcs terms, Tokens bound) {
    switch (kind) {
    case NODE_EQUAL:
        return predicate_equals(arena, terms, bound);
    case NODE_LESS:
        return predicate_at_most(arena, terms, bound - 1);
    case NODE_AT_MOST:
        return predicate_at_most(arena, terms, bound);
    case NODE_GREATER:
        return predicate_at_least(arena, terms, bound + 1);
    case NODE_AT_LEAST:
        return predicate_at_least(arena, terms, bound);
    default:
        return predicate_or(arena, predicate_at_most(arena, terms, bound - 1),
                            predicate_at_least(arena, terms, bound + 1));
    }
}

// Refuses the two spellings that are likely to mean something other than they say.
static bool is_unmistakable(const Sum *sum, bool bare) {
    if (sum->namesake && !sum->terms.count) {
        frontend_error(sum->frontend, sum->namesake->span,
                       "this is a number, and no place is counted here");
        return frontend_help(sum->frontend, "for the place of that name, put it in double quotes");
    }
    if (bare && sum->spread) {
        frontend_error(sum->frontend, sum->spread->span,
                       "it is unclear whether this means any of them or all");
        return frontend_help(sum->frontend,
                             "it counts their tokens together: compare it, as in `>= 1` or `== 4`");
    }
    return true;
}

// Anything but a comparison is compared with zero.
static const Predicate *compile_comparison(Frontend *frontend, uint32_t scope, const Node *node) {
    Sum sum = {frontend, .site.scope = scope};
    const bool bare = !node_is_comparison(node->kind);
    Tokens left = 0;
    Tokens right = 0;
    Tokens bound = 0;
    bool sound = add_linear(&sum, bare ? node : node->first, &left);
    const size_t middle = sum.terms.count;
    sound &= bare || (add_linear(&sum, node->first->next, &right) &&
                      scale(&sum, middle, -1, node->span, &right));
    sound = sound && is_unmistakable(&sum, bare) &&
            keep_in_range(&sum, -(WideTokens)left - right, node->span, &bound) &&
            arcs_merge(&frontend->evaluator, &sum.terms, 0, node->span);
    const Predicate *result =
        sound ? compare(&frontend->model->arena, bare ? NODE_UNEQUAL : node->kind,
                        arcs_of(&sum.terms), bound)
              : NULL;
    vec_free(&sum.terms);
    return result;
}

bool marking_compile(Frontend *frontend, uint32_t scope, const Node *node, ArcVec *cells) {
    const Model *model = frontend->model;
    SCOPED(vec) FlatArcVec tokens = {0};
    bool sound =
        marking_evaluate(frontend, (Site){.scope = scope}, node, MARKING_EXACT, NULL, &tokens);
    for (size_t i = 0; i < tokens.count; i++) {
        vec_push(cells, (Arc){tokens.items[i].place.first, tokens.items[i].weight});
    }
    flat_arcs_keep_ordered(model, &tokens);
    for (size_t first = 0, end = 0; first < tokens.count && sound; first = end) {
        while (end < tokens.count &&
               tokens.items[end].place.place == tokens.items[first].place.place) {
            end++;
        }
        const Place *place = &model->places.items[tokens.items[first].place.place];
        Arc cell = {model->net.place_count + place->queue, 0};
        sound =
            marking_encode_word(frontend, &tokens.items[first], end - first, place, &cell.weight);
        vec_push(cells, cell);
    }
    return sound && arcs_merge(&frontend->evaluator, cells, 0, node->span);
}

const Predicate *condition_join(Frontend *frontend, PredicateKind kind, PredicateVec *parts) {
    Arena *arena = &frontend->model->arena;
    const uint32_t count = (uint32_t)parts->count;
    const Predicate *joined = kind == PREDICATE_ALL ? predicate_all(arena, parts->items, count)
                                                    : predicate_any(arena, parts->items, count);
    vec_free(parts);
    return joined;
}

// The listed cells have these values, and the `empty` places hold no tokens.
static const Predicate *exactly(Frontend *frontend, const ArcVec *cells, const ArcVec *empty) {
    Arena *arena = &frontend->model->arena;
    PredicateVec parts = {0};
    for (size_t i = 0; i < cells->count; i++) {
        const Arc cell = cells->items[i];
        vec_push(&parts,
                 cell.place < frontend->model->net.place_count
                     ? predicate_equals(arena, (Arcs){&(Arc){cell.place, 1}, 1}, cell.weight)
                     : predicate_word(arena, cell.place, cell.weight));
    }
    vec_push(&parts, predicate_at_most(arena, arcs_of(empty), 0));
    return condition_join(frontend, PREDICATE_ALL, &parts);
}

// In a module, brackets speak of the instance's own places, and of others only if they name them.
static const Predicate *compile_exactly(Frontend *frontend, uint32_t scope, const Node *node) {
    const PlaceRange own = scope ? frontend->scope_places.items[scope]
                                 : (PlaceRange){0, frontend->model->net.place_count};
    SCOPED(vec) ArcVec cells = {0};
    SCOPED(vec) ArcVec empty = {0};
    const bool sound =
        marking_compile(frontend, scope, node->first, &cells) &&
        frontend_spend(frontend, node->span,
                       4 * (uint64_t)(own.end - own.first) + STEPS_PER_NAME * cells.count);
    for (uint32_t p = own.first; p < own.end && sound; p++) {
        if (!arcs_weight(arcs_of(&cells), p)) {
            vec_push(&empty, (Arc){p, 1});
        }
    }
    return sound ? exactly(frontend, &cells, &empty) : NULL;
}

static const Predicate *compile_chain(Frontend *frontend, uint32_t scope, const Node *node) {
    PredicateVec parts = {0};
    bool sound = true;
    for (const Node *child = node->first; child; child = child->next) {
        vec_push(&parts, condition_compile(frontend, scope, child));
        sound &= vec_last(&parts) != NULL;
    }
    if (!sound) {
        vec_free(&parts);
        return NULL;
    }
    return condition_join(frontend, node->kind == NODE_AND ? PREDICATE_ALL : PREDICATE_ANY, &parts);
}

// `a => 2` would always hold, and is a slip for `a >= 2`.
static bool check_conclusion(Frontend *frontend, uint32_t scope, const Node *node) {
    while (node->kind == NODE_AND || node->kind == NODE_OR || node->kind == NODE_IMPLIES) {
        node = node->first;
    }
    const Site site = {.scope = scope};
    if (node->kind != NODE_NUMBER && (!reference_peek(frontend, site, node, SYMBOL_CONSTANT) ||
                                      reference_peek(frontend, site, node, SYMBOL_PLACE))) {
        return true;
    }
    frontend_error(frontend, node->span, "expected a condition after =>, but this is a number");
    return frontend_help(frontend, "=> means \"implies\"; to compare, write >=");
}

static const Predicate *compile_implication(Frontend *frontend, uint32_t scope, const Node *node) {
    Arena *arena = &frontend->model->arena;
    const Predicate *premise = condition_compile(frontend, scope, node->first);
    const Predicate *conclusion = check_conclusion(frontend, scope, node->first->next)
                                      ? condition_compile(frontend, scope, node->first->next)
                                      : NULL;
    return premise && conclusion ? predicate_or(arena, predicate_not(arena, premise), conclusion)
                                 : NULL;
}

const Predicate *condition_compile(Frontend *frontend, uint32_t scope, const Node *node) {
    node = node_without_parentheses(node);
    const Predicate *result = NULL;
    if (node->kind == NODE_AND || node->kind == NODE_OR) {
        result = compile_chain(frontend, scope, node);
    } else if (node->kind == NODE_IMPLIES) {
        result = compile_implication(frontend, scope, node);
    } else if (node->kind == NODE_NOT) {
        result = condition_compile(frontend, scope, node->first);
        result = result ? predicate_not(&frontend->model->arena, result) : NULL;
    } else if (node->kind == NODE_EXACTLY) {
        result = compile_exactly(frontend, scope, node);
    } else {
        result = compile_comparison(frontend, scope, node);
    }
    const uint64_t size = result ? 4 + (uint64_t)result->terms.count + result->part_count : 0;
    return frontend_spend(frontend, node->span, size * STEPS_PER_ITEM) ? result : NULL;
}
