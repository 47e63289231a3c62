// The order is kept as declared, with lists on both sides, and never expanded into pairs.
#include "compiler/formats/import/partial_order.h"

#include "compiler/formats/import/cases.h"

typedef struct {
    const PartialOrder *order;
    Import *import;
    uint32_t count;   // of transitions
    IndexVec *under;  // for each transition, the precedences that put it below others
    uint32_t *levels; // the length of the longest chain above each
    uint32_t *seen;   // for each transition, the last walk that met it
    uint32_t walk;
    Splitter splitter;
} Ranker;

void partial_order_add(PartialOrder *order, const IndexVec *above, const IndexVec *below,
                       Span span) {
    const uint32_t first = (uint32_t)order->members.count;
    for (size_t i = 0; i < above->count + below->count; i++) {
        vec_push(&order->members,
                 i < above->count ? above->items[i] : below->items[i - above->count]);
    }
    vec_push(&order->precedences, (Precedence){first, first + (uint32_t)above->count,
                                               (uint32_t)order->members.count, span});
}

// Peels the order from the bottom, then goes back down to set the levels. False if it has a cycle.
static bool find_levels(Ranker *ranker) {
    const PartialOrder *order = ranker->order;
    SCOPED(memory) uint32_t *lists_below = memory_new(ranker->count, sizeof *lists_below);
    SCOPED(memory) uint32_t *members_left =
        memory_new(order->precedences.count, sizeof *members_left);
    for (size_t p = 0; p < order->precedences.count; p++) {
        const Precedence *precedence = &order->precedences.items[p];
        members_left[p] = precedence->end - precedence->middle;
        for (uint32_t m = precedence->first; m < precedence->middle; m++) {
            lists_below[order->members.items[m]]++;
        }
    }
    SCOPED(vec) IndexVec ready = {0};
    SCOPED(vec) IndexVec peeled = {0};
    for (uint32_t t = 0; t < ranker->count; t++) {
        if (!lists_below[t]) {
            vec_push(&ready, t);
        }
    }
    while (ready.count) {
        const IndexVec *under = &ranker->under[vec_pop(&ready)];
        for (size_t i = 0; i < under->count; i++) {
            const Precedence *precedence = &order->precedences.items[under->items[i]];
            if (--members_left[under->items[i]]) {
                continue;
            }
            vec_push(&peeled, under->items[i]);
            for (uint32_t m = precedence->first; m < precedence->middle; m++) {
                if (!--lists_below[order->members.items[m]]) {
                    vec_push(&ready, order->members.items[m]);
                }
            }
        }
    }
    const bool acyclic = peeled.count == order->precedences.count;
    for (size_t p = order->precedences.count; !acyclic && p-- > 0;) {
        if (members_left[p]) {
            diagnose_error(ranker->import->diagnostics, order->precedences.items[p].span,
                           "the priorities go round in a circle, at or below this one");
            break;
        }
    }
    while (acyclic && peeled.count) {
        const Precedence *precedence = &order->precedences.items[vec_pop(&peeled)];
        uint32_t deepest = 0;
        for (uint32_t m = precedence->first; m < precedence->end; m++) {
            uint32_t *level = &ranker->levels[order->members.items[m]];
            if (m < precedence->middle) {
                deepest = MAX(*level, deepest);
            } else if (*level <= deepest) {
                *level = deepest + 1;
            }
        }
    }
    return acyclic;
}

// Appends those that are declared above a transition and that this walk has not met.
static void list_directly_above(Ranker *ranker, uint32_t transition, IndexVec *found) {
    const IndexVec *under = &ranker->under[transition];
    for (size_t i = 0; i < under->count && ranker->splitter.steps <= CASES_MAX_STEPS; i++) {
        const Precedence *precedence = &ranker->order->precedences.items[under->items[i]];
        ranker->splitter.steps += precedence->middle - precedence->first;
        for (uint32_t m = precedence->first; m < precedence->middle; m++) {
            const uint32_t above = ranker->order->members.items[m];
            if (ranker->seen[above] != ranker->walk) {
                ranker->seen[above] = ranker->walk;
                vec_push(found, above);
            }
        }
    }
}

// Whether each transition is below all of the level above it. Those under the same precedences
// have the same answer.
static bool falls_into_levels(Ranker *ranker) {
    SCOPED(memory) uint32_t *sizes = memory_new(ranker->count, sizeof *sizes);
    for (uint32_t t = 0; t < ranker->count; t++) {
        sizes[ranker->levels[t]]++;
    }
    SCOPED(map) Map tested = {0};
    SCOPED(vec) IndexVec above = {0};
    bool complete = true;
    for (uint32_t t = 0; complete && t < ranker->count; t++) {
        const IndexVec *under = &ranker->under[t];
        if (!under->count ||
            map_intern_bytes(&tested, under->items, under->count * sizeof(uint32_t), t) != t) {
            continue;
        }
        ranker->walk++;
        above.count = 0;
        list_directly_above(ranker, t, &above);
        uint32_t adjacent = 0;
        for (size_t i = 0; i < above.count; i++) {
            adjacent += ranker->levels[above.items[i]] == ranker->levels[t] - 1;
        }
        complete = adjacent == sizes[ranker->levels[t] - 1];
    }
    return complete;
}

static void set_priorities(const Ranker *ranker) {
    uint32_t deepest = 0;
    for (uint32_t t = 0; t < ranker->count; t++) {
        deepest = MAX(ranker->levels[t], deepest);
    }
    for (uint32_t t = 0; t < ranker->count; t++) {
        ranker->import->model->transitions.items[t].priority =
            (int32_t)(deepest - ranker->levels[t]);
    }
}

static void list_demands(const Test *test, Demands *demands) {
    switch (test->kind) {
    case TEST_TOKENS:
        for (uint32_t i = 0; i < test->tokens.count; i++) {
            const Arc arc = test->tokens.items[i];
            vec_push(demands, (Demand){arc.place, arc.weight, TOKENS_MAX});
        }
        return;
    case TEST_INHIBITOR:
        vec_push(demands, (Demand){test->limit.first, 0, test->limit.most});
        return;
    case TEST_CAPACITY:
    case TEST_ORDER:
    case TEST_ALTERNATIVES:
    case TEST_CONDITION:
    case TEST_ROOM:
        break; // a format with such priorities has none of these
    }
    UNREACHABLE();
}

static Box *enabling_boxes(const Net *net, Arena *arena) {
    Box *boxes = arena_new(arena, Box, net->binding_count);
    SCOPED(vec) Demands demands = {0};
    for (uint32_t t = 0; t < net->binding_count; t++) {
        for (uint32_t i = 0; i < net->bindings[t].test_count; i++) {
            list_demands(&net->bindings[t].tests[i], &demands);
        }
        boxes[t] = box_of(&demands, arena);
    }
    return boxes;
}

// Says in the transition's comment why it has tests that the file does not show.
static void describe_rivals(Model *model, Transition *transition, const IndexVec *rivals) {
    enum { MOST_NAMED = 5 };
    StrBuf text = {0};
    if (transition->comment) {
        strbuf_printf(&text, "%s. ", transition->comment);
    }
    for (size_t i = 0; i < rivals->count && i < MOST_NAMED; i++) {
        strbuf_printf(&text, "%s%s", i ? ", " : "Gives way to ",
                      model->transitions.items[rivals->items[i]].name);
    }
    strbuf_add(&text, rivals->count > MOST_NAMED ? " and others." : ".");
    transition->comment = strbuf_finish(&text, &model->arena);
}

// The boxes in which a transition is enabled and nothing above it is. False past the limit.
static bool find_cases(Ranker *ranker, const Box *boxes, uint32_t transition, Boxes *cases) {
    Model *model = ranker->import->model;
    SCOPED(vec) IndexVec rivals = {0};
    ranker->walk++;
    list_directly_above(ranker, transition, &rivals);
    vec_push(cases, boxes[transition]);
    for (size_t i = 0;
         i < rivals.count && cases_subtract(cases, boxes[rivals.items[i]], &ranker->splitter);
         i++) {
        list_directly_above(ranker, rivals.items[i], &rivals);
    }
    if (rivals.count) {
        describe_rivals(model, &model->transitions.items[transition], &rivals);
    }
    if (!cases->count && model->net.place_count) {
        vec_push(cases, box_impossible(boxes[transition], ranker->splitter.arena));
    }
    return import_has_room(ranker->import, ranker->splitter.steps, CASES_MAX_STEPS,
                           "steps in the expansion of its priorities",
                           model->transitions.items[transition].span);
}

// `whole` is where the transition itself is enabled, and names no place that the case does not.
static void add_case(Import *import, Box whole, Box box, Span span, ColouredArcVec *arcs) {
    for (uint32_t i = 0, k = 0; i < box.count; i++) {
        const Demand demand = box.items[i];
        const bool is_own = k < whole.count && whole.items[k].place == demand.place;
        const ImportedArc least = {ARC_TEST, .place = demand.place, .weight = demand.least};
        const ImportedArc most = {ARC_INHIBITOR, .place = demand.place, .weight = demand.most + 1};
        if (demand.least > (is_own ? whole.items[k++].least : 0)) {
            vec_push(arcs, import_plain_arc(import, least, span));
        }
        if (demand.most < TOKENS_MAX) {
            vec_push(arcs, import_plain_arc(import, most, span));
        }
    }
}

// The cases have the inhibitor arcs, which they may have narrowed.
static void set_cases(Import *import, Transition *transition, Box whole, const Boxes *cases) {
    Arena *arena = &import->model->arena;
    ColouredArcVec arcs = {0};
    IndexVec starts = {0};
    for (uint32_t i = 0; i < transition->arc_count; i++) {
        if (transition->arcs[i].kind != ARC_INHIBITOR) {
            vec_push(&arcs, transition->arcs[i]);
        }
    }
    for (size_t c = 0; c < cases->count; c++) {
        vec_push(&starts, (uint32_t)arcs.count);
        add_case(import, whole, cases->items[c], transition->span, &arcs);
    }
    if (cases->count > 1) {
        import_set_variants(import, transition, &arcs, &starts);
        return;
    }
    transition->arcs = arena_copy_vec(arena, &arcs);
    transition->arc_count = (uint32_t)arcs.count;
    if (!cases->count) {
        const Constraint never = {expression_number(arena, transition->span, 0, NULL), NO_INDEX};
        transition->constraints = arena_copy(arena, &never, 1, sizeof never);
        transition->constraint_count = 1;
        transition->signature = "0 -> 0 where 0";
    }
    vec_free(&arcs);
    vec_free(&starts);
}

// The flat net, unfolded without the order, says where each transition is enabled.
static void split_transitions(Ranker *ranker) {
    Model *model = ranker->import->model;
    const Box *boxes = enabling_boxes(&model->net, ranker->splitter.arena);
    for (uint32_t t = 0; t < ranker->count && !ranker->import->too_large; t++) {
        SCOPED(vec) Boxes cases = {0};
        if (find_cases(ranker, boxes, t, &cases)) {
            set_cases(ranker->import, &model->transitions.items[t], boxes[t], &cases);
        }
    }
}

static void apply_order(const PartialOrder *order, Import *import) {
    SCOPED(arena) Arena scratch = {0};
    const uint32_t count = (uint32_t)import->model->transitions.count;
    Ranker ranker = {order,
                     import,
                     count,
                     .under = arena_new(&scratch, IndexVec, count),
                     .levels = arena_new(&scratch, uint32_t, count),
                     .seen = arena_new(&scratch, uint32_t, count),
                     .splitter = {.arena = &scratch}};
    for (uint32_t p = 0; p < order->precedences.count; p++) {
        for (uint32_t m = order->precedences.items[p].middle; m < order->precedences.items[p].end;
             m++) {
            vec_push(&ranker.under[order->members.items[m]], p);
        }
    }
    if (find_levels(&ranker) && falls_into_levels(&ranker)) {
        set_priorities(&ranker);
    } else if (import_unfold(import)) {
        split_transitions(&ranker);
    }
    for (uint32_t t = 0; t < count; t++) {
        vec_free(&ranker.under[t]);
    }
}

bool partial_order_finish(PartialOrder *order, Import *import) {
    if (order->precedences.count && !import_failed(import)) {
        apply_order(order, import);
    }
    vec_free(&order->members);
    vec_free(&order->precedences);
    return import_finish(import);
}
