// Each comparison is a condition on the old net's markings that holds where the two disagree. A
// search over ranges of values tries to show that it holds nowhere, and then the engines that it
// holds in no reachable marking. One net's markings are enough: if the other has more, that is a
// change by itself.
#include "compiler/review/diff/meaning.h"

#include <string.h>

enum { MOST_SEARCH_STEPS = 2000000, MOST_CUTS_DEEP = 2000, MOST_PAIRS_OF_PIECES = 1 << 16 };

typedef struct {
    Attribute *old, *new;
} Pair;

typedef struct {
    Attributes *old, *new;
    const NameMatching *forth, *back;
    const Net *net; // the old one
    Arena arena;
    Tokens *least, *most;
    uint64_t steps_left;
    VEC(Pair) open; // left to the engines, each with its question
    VEC(Question) questions;
} Comparer;

static bool same_form(const Predicate *one, const Predicate *other) {
    bool same = one->kind == other->kind && one->constant == other->constant &&
                one->cell == other->cell && one->part_count == other->part_count &&
                arcs_are_equal(one->terms, other->terms);
    for (uint32_t i = 0, shift = 0; same && i < one->part_count; i++) {
        // Places that are declared in another order put the parts in another order.
        uint32_t tries = 0;
        for (; tries < one->part_count &&
               !same_form(one->parts[i], other->parts[(i + shift) % one->part_count]);
             tries++) {
            shift = (shift + 1) % one->part_count;
        }
        same = tries < one->part_count;
    }
    return same;
}

const Predicate *predicate_without(const Predicate *one, const Predicate *other, Arena *arena) {
    return same_form(one, other) && same_form(other, one)
               ? predicate_constant(false)
               : predicate_and(arena, one, predicate_not(arena, other));
}

static const Predicate *either_alone(const Predicate *one, const Predicate *other, Arena *arena) {
    return predicate_or(arena, predicate_without(one, other, arena),
                        predicate_without(other, one, arena));
}

static bool tests_order(const Predicate *predicate) {
    bool tests = predicate->kind == PREDICATE_WORD;
    for (uint32_t i = 0; !tests && i < predicate->part_count; i++) {
        tests = tests_order(predicate->parts[i]);
    }
    return tests;
}

// True only if it holds nowhere between the comparer's `least` and `most`.
static bool holds_nowhere(Comparer *comparer, const Predicate *predicate, uint32_t depth) {
    Tokens *least = comparer->least;
    Tokens *most = comparer->most;
    if (predicate_is_certain(predicate, false, least, most)) {
        return true;
    }
    comparer->steps_left -= MIN(comparer->steps_left, predicate_size(predicate));
    if (!comparer->steps_left || depth == MOST_CUTS_DEEP ||
        predicate_is_certain(predicate, true, least, most)) {
        return false;
    }
    const BoxCut cut = predicate_cut(predicate, least, most);
    const Tokens lowest = least[cut.cell];
    const Tokens highest = most[cut.cell];
    most[cut.cell] = cut.last;
    bool nowhere = holds_nowhere(comparer, predicate, depth + 1);
    most[cut.cell] = highest;
    least[cut.cell] = cut.last + 1;
    nowhere = nowhere && (cut.last == TOKENS_MAX || holds_nowhere(comparer, predicate, depth + 1));
    least[cut.cell] = lowest;
    return nowhere;
}

// The functions that give a disagreement return NULL where it cannot be said in the old places.
typedef const Predicate *Disagreement(Comparer *comparer, const Binding *old, const Binding *new);

static const Predicate *translated(Comparer *comparer, const Predicate *of_new) {
    return matching_translate_predicate(comparer->back, of_new, &comparer->arena);
}

static const Predicate *condition_of(const Binding *binding) {
    return binding_condition(binding) ? binding_condition(binding) : predicate_constant(true);
}

// Only where that decides whether it is enabled, so `unless p` may become `if !p`.
static const Predicate *conditions_disagree(Comparer *comparer, const Binding *old,
                                            const Binding *new) {
    Arena *arena = &comparer->arena;
    const Predicate *condition = translated(comparer, condition_of(new));
    const Predicate *enabled = translated(comparer, predicate_enabled(arena, new));
    if (!condition || !enabled) {
        return NULL;
    }
    return predicate_and(arena, either_alone(condition_of(old), condition, arena),
                         either_alone(predicate_enabled(arena, old), enabled, arena));
}

// A variable that the binding does not set keeps its value.
static Assignment assignment_to(const Binding *binding, uint32_t place, Arena *arena) {
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        if (binding->effects[i].kind == EFFECT_SET &&
            binding->effects[i].assignment.place == place) {
            return binding->effects[i].assignment;
        }
    }
    const ValuePiece kept = {predicate_constant(true),
                             arcs_copy(arena, (Arcs){&(Arc){place, 1}, 1}), 0};
    return (Assignment){place, 1, arena_copy(arena, &kept, 1, sizeof kept)};
}

// The pieces, each with a condition that rules out those before it. `back` translates them, or is
// NULL.
static const ValuePiece *disjoint_pieces(Assignment assignment, const NameMatching *back,
                                         Arena *arena) {
    ValuePiece *pieces =
        arena_copy(arena, assignment.pieces, assignment.piece_count, sizeof *pieces);
    const Predicate *none_before = predicate_constant(true);
    for (ValuePiece *piece = pieces; piece < pieces + assignment.piece_count; piece++) {
        const Predicate *applies =
            back ? matching_translate_predicate(back, piece->condition, arena) : piece->condition;
        if (!applies || (back && !matching_translate_arcs(back, &piece->terms, arena))) {
            return NULL;
        }
        piece->condition = predicate_and(arena, none_before, applies);
        none_before = predicate_and(arena, none_before, predicate_not(arena, applies));
    }
    return pieces;
}

static const Predicate *pieces_disagree(ValuePiece one, ValuePiece other, Arena *arena) {
    Arc *terms = arena_new(arena, Arc, one.terms.count + other.terms.count);
    const uint32_t count = arcs_combine(1, one.terms, -1, other.terms, terms);
    const Tokens gap = other.constant - one.constant;
    if (count == NO_INDEX || gap <= -TOKENS_MAX || gap >= TOKENS_MAX) {
        return NULL;
    }
    const Predicate *unequal =
        predicate_not(arena, predicate_equals(arena, (Arcs){terms, count}, gap));
    return predicate_all(arena, (const Predicate *[]){unequal, one.condition, other.condition}, 3);
}

// Appends where the two give a variable of the old net different values. False if it cannot.
static bool list_other_values(Comparer *comparer, const Binding *old, const Binding *new,
                              uint32_t place, PredicateVec *parts) {
    Arena *arena = &comparer->arena;
    if (place == NO_INDEX || !matching_keeps_numbers(comparer->forth, place)) {
        return false;
    }
    const Assignment before = assignment_to(old, place, arena);
    const Assignment after = assignment_to(new, comparer->forth->places[place], arena);
    const uint64_t longest = MAX(before.piece_count, after.piece_count);
    if (longest * longest > MOST_PAIRS_OF_PIECES) {
        return false;
    }
    const ValuePiece *ones = disjoint_pieces(before, NULL, arena);
    const ValuePiece *others = disjoint_pieces(after, comparer->back, arena);
    bool listed = others != NULL;
    for (uint32_t i = 0; listed && i < before.piece_count * after.piece_count; i++) {
        vec_push(parts, pieces_disagree(ones[i / after.piece_count], others[i % after.piece_count],
                                        arena));
        listed = vec_last(parts) != NULL;
    }
    return listed;
}

static const Predicate *assignments_disagree(Comparer *comparer, const Binding *old,
                                             const Binding *new) {
    SCOPED(vec) PredicateVec parts = {0};
    bool listed = true;
    for (uint32_t i = 0; listed && i < old->effect_count + new->effect_count; i++) {
        const bool is_old = i < old->effect_count;
        const Effect *effect = is_old ? &old->effects[i] : &new->effects[i - old->effect_count];
        if (effect->kind == EFFECT_SET) {
            const uint32_t place = effect->assignment.place;
            listed = list_other_values(comparer, old, new,
                                       is_old ? place : comparer->back->places[place], &parts);
        }
    }
    Arena *arena = &comparer->arena;
    return listed ? predicate_and(arena, predicate_enabled(arena, old),
                                  predicate_any(arena, parts.items, (uint32_t)parts.count))
                  : NULL;
}

// Both are NULL unless both lists have it, with different values.
static Pair differing(const Comparer *comparer, const char *kind, const char *name) {
    const Pair pair = {attributes_find(comparer->old, kind, name),
                       attributes_find(comparer->new, kind, name)};
    return pair.old && pair.new &&strcmp(pair.old->value, pair.new->value) != 0 ? pair : (Pair){0};
}

// `parts` has a disagreement for each binding, or one for an output.
static void settle(Comparer *comparer, Pair pair, const Predicate *const *parts, uint32_t count) {
    SCOPED(vec) PredicateVec open = {0};
    comparer->steps_left = MOST_SEARCH_STEPS;
    for (uint32_t i = 0; i < count; i++) {
        if (!parts[i]) {
            return;
        }
        if (tests_order(parts[i]) || !holds_nowhere(comparer, parts[i], 0)) {
            vec_push(&open, parts[i]);
        }
    }
    if (!open.count) {
        pair.new->value = pair.old->value;
        return;
    }
    vec_push(&comparer->open, pair);
    vec_push(&comparer->questions,
             (Question){ASK_REACHABLE,
                        predicate_any(&comparer->arena, open.items, (uint32_t)open.count)});
}

// A binding that only one net has is a matter of its arcs.
static void compare_clause(Comparer *comparer, const Transition *transition, const char *kind,
                           Disagreement *disagreement) {
    const Pair pair = differing(comparer, kind, transition->name);
    SCOPED(vec) PredicateVec parts = {0};
    for (uint32_t b = transition->first; pair.old && b < transition->first + transition->count;
         b++) {
        const uint32_t counterpart = comparer->forth->bindings[b];
        if (counterpart != NO_INDEX) {
            vec_push(&parts, disagreement(comparer, &comparer->net->bindings[b],
                                          &comparer->forth->to->net.bindings[counterpart]));
        }
    }
    if (parts.count) {
        settle(comparer, pair, parts.items, (uint32_t)parts.count);
    }
}

static void compare_output(Comparer *comparer, const Output *old) {
    const Model *model = comparer->forth->to;
    const Pair pair = differing(comparer, "output", old->name);
    for (size_t i = 0; pair.old && i < model->outputs.count; i++) {
        if (strcmp(model->outputs.items[i].name, old->name) == 0) {
            const Predicate *new = translated(comparer, model->outputs.items[i].condition);
            const Predicate *part =
                new ? either_alone(old->condition, new, &comparer->arena) : NULL;
            settle(comparer, pair, &part, 1);
        }
    }
}

static void ask_engines(Comparer *comparer, const Engine *engine, const ResourceLimits *limits) {
    const uint32_t count = (uint32_t)comparer->questions.count;
    const Structure structure = structure_find(comparer->net, &comparer->arena);
    Answer *answers = arena_new(&comparer->arena, Answer, count);
    analysis_run(&(Inquiry){comparer->net, GRAPH_NET, &structure, comparer->questions.items, count,
                            engine, limits, .brief = true},
                 answers);
    for (uint32_t i = 0; i < count; i++) {
        if (answers[i].holds == TRUTH_NO) {
            comparer->open.items[i].old->impact = comparer->open.items[i].new->impact =
                IMPACT_IN_GRAPHS;
        }
        answer_free(&answers[i]);
    }
}

void meanings_compare(Attributes *old, Attributes *new, const NameMatching *forth,
                      const NameMatching *back, const Engine *engine,
                      const ResourceLimits *limits) {
    const Model *model = forth->from;
    const Net *net = &model->net;
    Comparer comparer = {old, new, forth, back, .net = net};
    comparer.least = arena_new(&comparer.arena, Tokens, net_cell_count(net));
    comparer.most = arena_new(&comparer.arena, Tokens, net_cell_count(net));
    for (uint32_t place = 0; place < net->place_count; place++) {
        comparer.most[place] =
            place < net_first_variable(net) ? NO_BOUND : net_highest_value(net, place);
        if (place >= net_first_variable(net) && forth->places[place] != NO_INDEX) {
            comparer.most[place] =
                MAX(comparer.most[place], net_highest_value(&forth->to->net, forth->places[place]));
        }
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        compare_clause(&comparer, &model->transitions.items[i], "condition", conditions_disagree);
        compare_clause(&comparer, &model->transitions.items[i], "assignments",
                       assignments_disagree);
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        compare_output(&comparer, &model->outputs.items[i]);
    }
    if (comparer.open.count) {
        ask_engines(&comparer, engine, limits);
    }
    vec_free(&comparer.open);
    vec_free(&comparer.questions);
    arena_free(&comparer.arena);
}
