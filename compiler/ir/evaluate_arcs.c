// What coloured arcs come to in one binding: numbers of tokens on flat places.
#include <inttypes.h>

#include "compiler/ir/evaluator.h"

enum { STEPS_PER_FLAT_ARC = 4 };

typedef struct {
    Evaluator *evaluator;
    const ColouredArc *arc;
    const uint32_t *values;
    Tokens weight;
    FlatArcVec *flat;
    ExpressionVec *chosen; // in place of `flat`, for leaves that have values
} ArcEvaluation;

static bool add_flat(const ArcEvaluation *work, PlaceSlice place, Tokens count) {
    const WideTokens weight = (WideTokens)work->weight * count;
    vec_push(work->flat, (FlatArc){work->arc, (Tokens)weight, place, (uint32_t)work->flat->count});
    return weight <= TOKENS_MAX
               ? evaluator_spend(work->evaluator, work->arc->span, STEPS_PER_FLAT_ARC)
               : evaluator_too_heavy(work->evaluator, work->arc->span);
}

static bool add_place(const ArcEvaluation *work, PlaceSlice place, const Colour *colour) {
    if (!work->arc->tokens) {
        return add_flat(work, place, 1);
    }
    ArcVec *tokens = &work->evaluator->tokens;
    tokens->count = 0;
    bool sound = evaluate_tokens(work->evaluator, work->arc->tokens, colour, work->values);
    for (size_t i = 0; sound && i < tokens->count; i++) {
        const Arc token = tokens->items[i];
        ASSERT(token.place < place.count);
        sound =
            add_flat(work, (PlaceSlice){place.place, place.first + token.place, 1}, token.weight);
    }
    return sound;
}

static bool add_leaf(const ArcEvaluation *work, const PlaceTree *leaf) {
    const ColouredArc *arc = work->arc;
    if (work->chosen && leaf->value) {
        vec_push(work->chosen, leaf->value);
        return true;
    }
    if (work->flat && leaf->member_count && !arc->tokens && arc->kind != ARC_INPUT &&
        arc->kind != ARC_OUTPUT) {
        bool sound = true;
        for (uint32_t i = 0; i < leaf->member_count && sound; i++) {
            sound = add_flat(work, leaf->members[i], 1);
        }
        return sound;
    }
    if (!leaf->place.count || !work->flat) {
        return evaluator_error(work->evaluator, arc->span, "unknown place '%s'", leaf->name);
    }
    const Place *places = work->evaluator->model->places.items;
    return colours_are_alike(leaf->colour, arc->colour)
               ? add_place(work, leaf->place, leaf->colour)
               : evaluator_error(work->evaluator, arc->span, "'%s' and '%s' differ in colour",
                                 places[arc->place.place].name, places[leaf->place.place].name);
}

static bool add_chosen(const ArcEvaluation *work, const PlaceTree *tree, uint32_t level) {
    Evaluator *evaluator = work->evaluator;
    const PlaceChoice *choice = work->arc->choice;
    if (level == choice->depth) {
        return add_leaf(work, tree);
    }
    const Selector index = choice->levels[level].index;
    int64_t low = 0;
    int64_t high = (int64_t)tree->element_count - 1;
    bool sound = !index.low || (expression_check_index(evaluator, index.low, tree->colour) &&
                                expression_check_index(evaluator, index.high, tree->colour) &&
                                evaluate_ends(evaluator, index, work->values, &low, &high));
    for (WideTokens i = low; i <= high && sound; i++) {
        const PlaceTree *element = bsearch(&(PlaceTree){.index = (int64_t)i}, tree->elements,
                                           tree->element_count, sizeof *tree, compare_place_trees);
        sound = element ? evaluator_spend(evaluator, work->arc->span, STEPS_PER_ITEM) &&
                              add_chosen(work, element, level + 1)
                        : evaluator_no_element(evaluator, choice->levels[level].span, tree->name,
                                               low < 0 ? low : high, tree->element_count);
    }
    return sound;
}

static bool evaluate_arc(ArcEvaluation *work) {
    Evaluator *evaluator = work->evaluator;
    const ColouredArc *arc = work->arc;
    int64_t applies = 1;
    if (!evaluator_spend(evaluator, arc->span, 1) ||
        (arc->condition && !evaluate_number(evaluator, arc->condition, work->values, &applies))) {
        return false;
    }
    if (!applies) {
        return true;
    }
    if (arc->weight && !evaluate_number(evaluator, arc->weight, work->values, &work->weight)) {
        return false;
    }
    if (arc->weight && (work->weight < 0 || work->weight > TOKENS_MAX)) {
        return evaluator_error(evaluator, arc->weight->span,
                               "a weight must be from 0 to %" PRId64 ", not %" PRId64, TOKENS_MAX,
                               work->weight);
    }
    if (!work->weight && arc->kind != ARC_INHIBITOR) {
        return true;
    }
    return arc->choice ? add_chosen(work, arc->choice->tree, 0)
                       : add_place(work, arc->place, arc->colour);
}

bool evaluate_arcs(Evaluator *evaluator, const ColouredArc *arcs, size_t count,
                   const uint32_t *values, FlatArcVec *flat) {
    for (size_t i = 0; i < count; i++) {
        if (!evaluate_arc(&(ArcEvaluation){evaluator, &arcs[i], values, 1, flat, NULL})) {
            return false;
        }
    }
    return true;
}

bool evaluate_transition(Evaluator *evaluator, const Transition *transition, const uint32_t *values,
                         FlatArcVec *flat) {
    const uint32_t *starts = transition->variant_starts;
    return evaluate_arcs(evaluator, transition->arcs, starts ? *starts : transition->arc_count,
                         values, flat) &&
           (!starts || evaluate_arcs(evaluator, transition->arcs + starts[*values],
                                     starts[*values + 1] - starts[*values], values, flat));
}

bool evaluate_chosen_values(Evaluator *evaluator, const ColouredArc *arc, const uint32_t *values,
                            ExpressionVec *chosen) {
    return add_chosen(&(ArcEvaluation){evaluator, arc, values, 1, NULL, chosen}, arc->choice->tree,
                      0);
}

static int compare_flat_arcs(const void *left, const void *right) {
    const FlatArc *one = left;
    const FlatArc *other = right;
    if (one->place.place != other->place.place) {
        return ORDER_OF(one->place.place, other->place.place);
    }
    return one->arc->kind != other->arc->kind ? ORDER_OF(one->arc->kind, other->arc->kind)
                                              : ORDER_OF(one->order, other->order);
}

void flat_arcs_keep_ordered(const Model *model, FlatArcVec *flat) {
    size_t kept = 0;
    for (size_t i = 0; i < flat->count; i++) {
        if (model->places.items[flat->items[i].place.place].queue != NO_INDEX) {
            flat->items[kept++] = flat->items[i];
        }
    }
    flat->count = kept;
    vec_sort(flat, compare_flat_arcs);
}

bool flat_arc_spell(Evaluator *evaluator, const FlatArc *flat, IndexVec *colours) {
    if (flat->weight > QUEUE_MAX_CAPACITY) {
        return evaluator_stop(evaluator, flat->arc->span, QUEUE_MAX_CAPACITY,
                              "tokens in an ordered place");
    }
    for (Tokens i = 0; i < flat->weight; i++) {
        vec_push(colours,
                 flat->place.first - evaluator->model->places.items[flat->place.place].first);
    }
    return evaluator_spend(evaluator, flat->arc->span, 4 * (uint64_t)flat->weight);
}
