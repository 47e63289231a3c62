#include "compiler/unfold/binding_arcs.h"

static int compare_heaviest_first(const void *left, const void *right) {
    const Arc *one = left;
    const Arc *other = right;
    return one->place != other->place ? ORDER_OF(one->place, other->place)
                                      : ORDER_OF(other->weight, one->weight);
}

// Of the reads of each member, and of what each test asks beyond the inputs, the largest counts.
static void settle_reads(BindingArcs *arcs) {
    ArcVec *reads = &arcs->reads;
    for (size_t i = 0; i < arcs->tests.count; i++) {
        const Arc test = arcs->tests.items[i];
        vec_push(reads,
                 (Arc){test.place, test.weight - arcs_weight(arcs_of(&arcs->inputs), test.place)});
    }
    vec_sort(reads, compare_heaviest_first);
    size_t kept = 0;
    for (size_t i = 0; i < reads->count; i++) {
        const Arc read = reads->items[i];
        if (read.weight > 0 && (!kept || read.place != reads->items[kept - 1].place)) {
            reads->items[kept++] = read;
        }
    }
    reads->count = kept;
}

static bool add_clearing(BindingArcs *arcs, Evaluator *evaluator, const FlatArc *flat) {
    const Place *place = &evaluator->model->places.items[flat->place.place];
    vec_push(&arcs->clearings, (Clearing){flat->place.first, flat->place.count, place->queue});
    return place->queue == NO_INDEX || flat->place.count == place->count ||
           evaluator_error(evaluator, flat->arc->span,
                           "'%s' is ordered, so it can only be cleared as a whole", place->name);
}

// `lists` has the list that each flat place is in.
static bool add_options(BindingArcs *arcs, Evaluator *evaluator, const FlatArc *flat, Map *lists) {
    const Place *place = &evaluator->model->places.items[flat->place.place];
    const Span span = flat->arc->span;
    if (place->queue != NO_INDEX) {
        return evaluator_error(evaluator, span,
                               "'%s' is ordered, so it cannot be one of several alternatives",
                               place->name);
    }
    for (uint32_t p = flat->place.first; p < flat->place.first + flat->place.count; p++) {
        const size_t known = lists->entries.count;
        if (map_intern_bytes(lists, &p, sizeof p, flat->arc->list) != flat->arc->list) {
            evaluator_error(evaluator, span, "'%s' is in two lists of alternatives", place->name);
            diagnose_detail(
                evaluator->diagnostics, "help",
                "a transition takes one token from a group, and its groups cannot overlap");
            return false;
        }
        const WideTokens needed = (WideTokens)arcs_weight(arcs_of(&arcs->inputs), p) +
                                  arcs_weight(arcs_of(&arcs->reads), p) + 1;
        if (!tokens_fit(needed)) {
            return evaluator_too_heavy(evaluator, span);
        }
        if (lists->entries.count > known) {
            vec_push(&arcs->options, (Arc){p, (Tokens)needed});
            vec_last(&arcs->alternatives).count++;
            arcs->count++;
        }
    }
    return evaluator_spend(evaluator, span, (uint64_t)flat->place.count * STEPS_PER_ITEM);
}

// The arcs of one list are adjacent.
static bool list_alternatives(BindingArcs *arcs, Evaluator *evaluator) {
    SCOPED(map) Map lists = {0};
    uint32_t list = NO_INDEX;
    for (size_t i = 0; i < arcs->flat.count; i++) {
        const FlatArc *flat = &arcs->flat.items[i];
        if (flat->arc->kind != ARC_ALTERNATIVE) {
            continue;
        }
        if (flat->arc->list != list) {
            list = flat->arc->list;
            vec_push(&arcs->alternatives, (Alternatives){0});
        }
        arcs->count--; // each of its flat places counts
        if (!add_options(arcs, evaluator, flat, &lists)) {
            return false;
        }
    }
    const Arc *next = arcs->options.items;
    for (size_t i = 0; i < arcs->alternatives.count; i++) {
        arcs->alternatives.items[i].items = next;
        next += arcs->alternatives.items[i].count;
    }
    return true;
}

static bool add_up(BindingArcs *arcs, Evaluator *evaluator, Span span) {
    const ColouredArc *last_read = NULL;
    size_t member_start = 0; // among the reads
    for (size_t i = 0; i < arcs->flat.count; i++) {
        const FlatArc *flat = &arcs->flat.items[i];
        const Arc arc = {flat->place.first, flat->weight};
        ASSERT(flat->place.count == 1 || flat->arc->kind == ARC_INHIBITOR ||
               flat->arc->kind == ARC_ALTERNATIVE || flat->arc->kind == ARC_CLEAR);
        switch (flat->arc->kind) {
        case ARC_ALTERNATIVE:
            break; // they wait for the other inputs
        case ARC_CLEAR:
            if (!add_clearing(arcs, evaluator, flat)) {
                return false;
            }
            break;
        case ARC_INPUT:
            vec_push(&arcs->inputs, arc);
            break;
        case ARC_OUTPUT:
            vec_push(&arcs->outputs, arc);
            break;
        case ARC_TEST:
            vec_push(&arcs->tests, arc);
            break;
        case ARC_INHIBITOR:
            vec_push(&arcs->inhibitors, (TokenLimit){arc.place, flat->place.count, arc.weight - 1});
            break;
        case ARC_READ:
            if (last_read && last_read->member != flat->arc->member) {
                if (!arcs_merge(evaluator, &arcs->reads, member_start, last_read->span)) {
                    return false;
                }
                member_start = arcs->reads.count;
            }
            last_read = flat->arc;
            vec_push(&arcs->reads, arc);
            break;
        }
    }
    return (!last_read || arcs_merge(evaluator, &arcs->reads, member_start, last_read->span)) &&
           arcs_merge(evaluator, &arcs->inputs, 0, span) &&
           arcs_merge(evaluator, &arcs->outputs, 0, span);
}

// The C is shared by all bindings, so a value must stand at the same position in each.
static bool place_value(Evaluator *evaluator, const Transition *transition, const ColouredArc *arc,
                        uint32_t position) {
    const CarriedName *name = arc->carried;
    CarriedValue *value = &transition->actions.items[name->action].values.items[name->value];
    uint32_t *known = arc->kind == ARC_OUTPUT ? &value->to_position : &value->from_position;
    if (transition->count && *known != position) {
        return evaluator_error(evaluator, name->span,
                               "the number of tokens before '%s' cannot depend on a parameter",
                               name->name);
    }
    *known = position;
    return true;
}

static bool check_one_reader(Evaluator *evaluator, const FlatArc *previous, const FlatArc *flat) {
    const ColouredArc *arc = flat->arc;
    return arc->kind != ARC_READ || previous->place.place != flat->place.place ||
           previous->arc->kind != ARC_READ || previous->arc->member == arc->member ||
           evaluator_error(evaluator, arc->span,
                           "only one member of a sync can read '%s', which is ordered",
                           evaluator->model->places.items[flat->place.place].name);
}

static bool is_part_of_a_word(ArcKind kind) {
    switch (kind) {
    case ARC_INPUT:
    case ARC_READ:
    case ARC_OUTPUT:
        return true;
    case ARC_INHIBITOR:
    case ARC_TEST:
    case ARC_ALTERNATIVE:
    case ARC_CLEAR:
        return false;
    }
    UNREACHABLE();
}

// The colours of each queue's inputs, reads and outputs follow one another in `colours`.
static bool spell_words(BindingArcs *arcs, Evaluator *evaluator, const Transition *transition) {
    flat_arcs_keep_ordered(evaluator->model, &arcs->flat);
    for (size_t i = 0; i < arcs->flat.count; i++) {
        const FlatArc *flat = &arcs->flat.items[i];
        const ArcKind kind = flat->arc->kind;
        const uint32_t queue = evaluator->model->places.items[flat->place.place].queue;
        if (!is_part_of_a_word(kind)) {
            continue;
        }
        if (!arcs->queue_arcs.count || vec_last(&arcs->queue_arcs).queue != queue) {
            vec_push(&arcs->queue_arcs, (QueueArc){.queue = queue});
        }
        QueueArc *arc = &vec_last(&arcs->queue_arcs);
        uint32_t *length = kind == ARC_OUTPUT ? &arc->put_length : &arc->match_length;
        if ((i && !check_one_reader(evaluator, flat - 1, flat)) ||
            (flat->arc->carried && !place_value(evaluator, transition, flat->arc, *length)) ||
            !flat_arc_spell(evaluator, flat, &arcs->colours)) {
            return false;
        }
        *length += (uint32_t)flat->weight;
        arc->take_length += kind == ARC_INPUT ? (uint32_t)flat->weight : 0;
    }
    const uint32_t *next = arcs->colours.items;
    for (size_t i = 0; i < arcs->queue_arcs.count; i++) {
        QueueArc *arc = &arcs->queue_arcs.items[i];
        arc->match = next;
        arc->put = next + arc->match_length;
        next = arc->put + arc->put_length;
    }
    return true;
}

bool binding_arcs_find(BindingArcs *arcs, Evaluator *evaluator, const Transition *transition,
                       const uint32_t *values) {
    arcs->inputs.count = arcs->outputs.count = arcs->reads.count = arcs->inhibitors.count = 0;
    arcs->queue_arcs.count = arcs->flat.count = arcs->tests.count = arcs->colours.count = 0;
    arcs->alternatives.count = arcs->options.count = arcs->clearings.count = 0;
    if (!evaluate_transition(evaluator, transition, values, &arcs->flat) ||
        !add_up(arcs, evaluator, transition->span)) {
        return false;
    }
    arcs->count = arcs->flat.count;
    settle_reads(arcs);
    return list_alternatives(arcs, evaluator) && spell_words(arcs, evaluator, transition);
}

void binding_arcs_free(BindingArcs *arcs) {
    vec_free(&arcs->inputs);
    vec_free(&arcs->outputs);
    vec_free(&arcs->reads);
    vec_free(&arcs->inhibitors);
    vec_free(&arcs->queue_arcs);
    vec_free(&arcs->alternatives);
    vec_free(&arcs->clearings);
    vec_free(&arcs->options);
    vec_free(&arcs->flat);
    vec_free(&arcs->tests);
    vec_free(&arcs->colours);
}
