// Conditions as claims state them. They are joined here as predicates, since `[...]` has no other
// form.
#include "compiler/frontend/passes.h"
#include "compiler/unfold/binding_values.h"

static const Predicate *compile(Frontend *frontend, Site site, const Premise *premise,
                                const Node *node);

static const Predicate *compile_comparison(Frontend *frontend, Site site, const Premise *premise,
                                           const Node *node) {
    frontend->namesake = NULL;
    const Expression *tree = expression_compile_truth(frontend, site, node);
    if (tree && frontend->namesake && !tree->dependence.uses_marking) {
        frontend_error(frontend, frontend->namesake->span,
                       "this is a number, and no place is counted here");
        frontend_help(frontend, "for the place of that name, put it in double quotes");
        return NULL;
    }
    const Lineariser work = {&frontend->evaluator, &frontend->model->arena, &frontend->scratch,
                             premise, .is_claim = true};
    tree = tree ? expression_bind_with_faults(work.evaluator, tree, NULL, work.scratch) : NULL;
    return tree ? linearise_condition(work, tree) : NULL;
}

static bool add_value(Frontend *frontend, Site site, const Node *assignment, ArcVec *values) {
    const Symbol *symbol = reference_find(frontend, site, assignment->first, SYMBOL_PLACE);
    if (!symbol) {
        return false;
    }
    if (symbol->role != ROLE_VARIABLE) {
        return frontend_error(frontend, assignment->first->span, "'%s' is %s, not a variable",
                              symbol->name, symbol_title(frontend, symbol));
    }
    for (size_t i = 0; i < values->count; i++) {
        if (values->items[i].place == symbol->first) {
            return frontend_error(frontend, assignment->span, "'%s' is given twice", symbol->name);
        }
    }
    vec_push(values, (Arc){symbol->first, 0});
    return frontend_spend(frontend, assignment->span, values->count) &&
           variable_compile_number(frontend, site, assignment->first->next,
                                   &frontend->model->places.items[symbol->index],
                                   &vec_last(values).weight);
}

bool marking_compile(Frontend *frontend, uint32_t scope, const Node *node, ArcVec *cells,
                     ArcVec *values) {
    const Model *model = frontend->model;
    const Site site = {.scope = scope};
    SCOPED(vec) FlatArcVec tokens = {0};
    bool sound = marking_evaluate(frontend, site, node->first, MARKING_EXACT, NULL, &tokens);
    for (const Node *next = node->first->next; next && sound; next = next->next) {
        sound = add_value(frontend, site, next, values);
    }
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
    return sound && arcs_merge(&frontend->evaluator, cells, 0, node->first->span);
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
                                 : (PlaceRange){0, net_first_variable(&frontend->model->net)};
    SCOPED(vec) ArcVec cells = {0};
    SCOPED(vec) ArcVec values = {0};
    SCOPED(vec) ArcVec empty = {0};
    const bool sound =
        marking_compile(frontend, scope, node, &cells, &values) &&
        frontend_spend(frontend, node->span,
                       4 * (uint64_t)(own.end - own.first) + STEPS_PER_NAME * cells.count);
    for (uint32_t p = own.first; p < own.end && sound; p++) {
        if (!arcs_weight(arcs_of(&cells), p)) {
            vec_push(&empty, (Arc){p, 1});
        }
    }
    vec_append(&cells, values.items, values.count);
    return sound ? exactly(frontend, &cells, &empty) : NULL;
}

static const Premise *premise_after(Frontend *frontend, const Premise *outer,
                                    const Predicate *predicate, bool value) {
    return predicate ? arena_copy(&frontend->scratch, &(Premise){predicate, value, outer}, 1,
                                  sizeof *outer)
                     : outer;
}

static const Predicate *compile_chain(Frontend *frontend, Site site, const Premise *premise,
                                      const Node *node) {
    PredicateVec parts = {0};
    bool sound = true;
    for (const Node *child = node->first; child; child = child->next) {
        vec_push(&parts, compile(frontend, site, premise, child));
        sound &= vec_last(&parts) != NULL;
        premise = premise_after(frontend, premise, vec_last(&parts), node->kind == NODE_AND);
    }
    if (!sound) {
        vec_free(&parts);
        return NULL;
    }
    return condition_join(frontend, node->kind == NODE_AND ? PREDICATE_ALL : PREDICATE_ANY, &parts);
}

static const Predicate *compile_implication(Frontend *frontend, Site site, const Premise *outer,
                                            const Node *node) {
    Arena *arena = &frontend->model->arena;
    const Predicate *premise = compile(frontend, site, outer, node->first);
    const Predicate *conclusion =
        check_conclusion(frontend, site, node->first->next)
            ? compile(frontend, site, premise_after(frontend, outer, premise, true),
                      node->first->next)
            : NULL;
    return premise && conclusion ? predicate_or(arena, predicate_not(arena, premise), conclusion)
                                 : NULL;
}

static const Predicate *compile(Frontend *frontend, Site site, const Premise *premise,
                                const Node *node) {
    node = node_without_parentheses(node);
    const Predicate *result = NULL;
    if (node->kind == NODE_AND || node->kind == NODE_OR) {
        result = compile_chain(frontend, site, premise, node);
    } else if (node->kind == NODE_IMPLIES) {
        result = compile_implication(frontend, site, premise, node);
    } else if (node->kind == NODE_NOT) {
        result = compile(frontend, site, premise, node->first);
        result = result ? predicate_not(&frontend->model->arena, result) : NULL;
    } else if (node->kind == NODE_EXACTLY) {
        result = compile_exactly(frontend, site.scope, node);
    } else {
        result = compile_comparison(frontend, site, premise, node);
    }
    const uint64_t size = result ? 4 + (uint64_t)result->terms.count + result->part_count : 0;
    return frontend_spend(frontend, node->span, size * STEPS_PER_ITEM) ? result : NULL;
}

const Predicate *condition_compile(Frontend *frontend, uint32_t scope, const Node *node) {
    return compile(frontend, (Site){scope, .sight = SEES_MARKING_IN_CLAIM}, NULL, node);
}

const Predicate *final_compile(Frontend *frontend, uint32_t scope, const Node *node) {
    return compile(frontend,
                   (Site){scope, .sight = SEES_MARKING_IN_CLAIM, .without_inputs = "`final`"}, NULL,
                   node);
}
