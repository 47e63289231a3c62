#include "analysis/lowering/free_inputs.h"

enum { NODE_WORK = 60, TEST_WORK = 15, EDGE_WORK = 200, SEARCH_WORK = 600 };

static Tokens clamped(WideTokens number) {
    return (Tokens)MAX(MIN(number, TOKENS_MAX), -TOKENS_MAX);
}

// How a predicate depends on one input.
typedef struct {
    uint32_t place;
    bool wants_more, wants_less;
    bool is_mixed;  // it is compared with other cells
    IndexVec turns; // the values just above those at which a comparison turns
} Use;

static void find_use(Use *use, const Predicate *predicate, bool positive) {
    const Tokens weight = arcs_weight(predicate->terms, use->place);
    if (weight) {
        *((weight > 0) == positive ? &use->wants_less : &use->wants_more) = true;
        use->is_mixed |= predicate->terms.count > 1;
        const Tokens last = (predicate->constant + (weight < 0)) / weight;
        if (last >= 0 && last < MOST_INPUT_VALUES) {
            vec_push(&use->turns, (uint32_t)last + 1);
        }
    }
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        find_use(use, predicate->parts[i], positive != (predicate->kind == PREDICATE_NOT));
    }
}

static bool names(const Predicate *predicate, uint32_t place) {
    bool found = arcs_weight(predicate->terms, place) != 0;
    for (uint32_t i = 0; !found && i < predicate->part_count; i++) {
        found = names(predicate->parts[i], place);
    }
    return found;
}

static const Predicate *fill_in_input(const void *context, const Predicate *atom, Arena *arena) {
    const InputChange *input = context;
    const Arc term = {input->place, arcs_weight(atom->terms, input->place)};
    if (!term.weight) {
        return atom;
    }
    return predicate_at_most(arena, arcs_add(atom->terms, (Arcs){&term, 1}, -1, arena),
                             clamped(atom->constant - (WideTokens)term.weight * input->value));
}

static const Predicate *keep_word(const void *context, const Predicate *atom, Arena *arena) {
    (void)context;
    (void)arena;
    return atom;
}

// One value is tried for all those that nothing tells apart, and only the best if there is one.
static const Predicate *try_values(Arena *arena, const Net *net, const Predicate *predicate,
                                   uint32_t place, Budget *budget) {
    const uint32_t highest = (uint32_t)net_highest_value(net, place);
    Use use = {.place = place};
    find_use(&use, predicate, true);
    IndexVec *values = &use.turns;
    const bool has_best = !use.wants_less || !use.wants_more;
    values->count *= !has_best;
    vec_push(values, use.wants_less ? 0 : highest);
    for (uint32_t value = 1; !has_best && use.is_mixed && value <= highest; value++) {
        vec_push(values, value);
    }
    values->count = indices_sort_unique(values->items, values->count);
    SCOPED(vec) PredicateVec parts = {0};
    const uint64_t work = NODE_WORK * predicate_size(predicate);
    for (size_t i = 0;
         i < values->count && values->items[i] <= highest && budget_spend(budget, work); i++) {
        vec_push(&parts, predicate_rewrite(arena, predicate, fill_in_input, keep_word,
                                           &(InputChange){place, values->items[i]}));
    }
    vec_free(values);
    return predicate_any(arena, parts.items, (uint32_t)parts.count);
}

static const Predicate *for_some_value(Arena *arena, const Net *net, const Predicate *predicate,
                                       uint32_t place, Budget *budget) {
    if (predicate->kind != PREDICATE_ALL && predicate->kind != PREDICATE_ANY) {
        return try_values(arena, net, predicate, place, budget);
    }
    SCOPED(vec) PredicateVec parts = {0};
    SCOPED(vec) PredicateVec bound = {0}; // those that must agree on the value
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        const Predicate *part = predicate->parts[i];
        if (!names(part, place)) {
            vec_push(&parts, part);
        } else if (predicate->kind == PREDICATE_ANY) {
            vec_push(&parts, for_some_value(arena, net, part, place, budget));
        } else {
            vec_push(&bound, part);
        }
    }
    if (predicate->kind == PREDICATE_ANY) {
        return predicate_any(arena, parts.items, (uint32_t)parts.count);
    }
    const Predicate *all = predicate_all(arena, bound.items, (uint32_t)bound.count);
    vec_push(&parts,
             (bound.count == 1 ? for_some_value : try_values)(arena, net, all, place, budget));
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

const Predicate *predicate_for_some_inputs(Arena *arena, const Net *net, const Predicate *predicate,
                                           Budget *budget) {
    if (!predicate_reads_inputs(net, predicate)) {
        return predicate;
    }
    SCOPED(vec) IndexVec places = {0};
    predicate_list_places(predicate, &places);
    places.count = indices_sort_unique(places.items, places.count);
    while (places.count && vec_last(&places) >= net_first_input(net) &&
           budget_spend(budget, TEST_WORK * predicate_size(predicate))) {
        predicate = for_some_value(arena, net, predicate, vec_pop(&places), budget);
    }
    return budget->stop ? NULL : predicate;
}

// The bindings that pass their tests for some inputs, as far as a look at each tells.
typedef struct {
    const Net *net;
    Graph graph;
    const Tokens *marking;
    IndexVec bindings;       // in order of turns
    PredicateVec conditions; // for each, the inputs that enable it
    Arena arena;
    uint64_t work;
} Candidates;

static Candidates candidates_of(const Net *net, Graph graph, const Tokens *marking) {
    Candidates found = {net, graph, marking, .work = (uint64_t)TEST_WORK * net->binding_count};
    for (uint32_t turn = 0; turn < net->binding_count; turn++) {
        const Binding *binding = &net->bindings[net->turns[turn]];
        if (binding_is_enabled_but_for_inputs(net, net->turns[turn], marking)) {
            vec_push(&found.bindings, net->turns[turn]);
            vec_push(
                &found.conditions,
                binding_tests_inputs(net, binding)
                    ? predicate_on_inputs(&found.arena, net, binding_condition(binding), marking)
                    : predicate_constant(true));
        }
    }
    return found;
}

static void candidates_free(Candidates *candidates) {
    vec_free(&candidates->bindings);
    vec_free(&candidates->conditions);
    arena_free(&candidates->arena);
}

// The inputs with which the binding can fire.
static const Predicate *allowing(Candidates *candidates, uint32_t binding) {
    Arena *arena = &candidates->arena;
    SCOPED(vec) PredicateVec parts = {0};
    vec_push(&parts, predicate_constant(false));
    for (size_t i = 0; i < candidates->bindings.count; i++) {
        const uint32_t other = candidates->bindings.items[i];
        if (other == binding) {
            *parts.items = candidates->conditions.items[i];
        } else if (firing_preempts(candidates->net, candidates->graph, other, binding)) {
            vec_push(&parts, predicate_not(arena, candidates->conditions.items[i]));
        }
    }
    candidates->work += NODE_WORK * candidates->bindings.count;
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

// Where the value is at most `most`, before it is brought into range.
static const Predicate *value_at_most(Arena *arena, Assignment assignment, Tokens most) {
    const Predicate *result = NULL;
    for (uint32_t i = assignment.piece_count; i-- > 0;) {
        const ValuePiece *piece = &assignment.pieces[i];
        const Predicate *own =
            predicate_at_most(arena, piece->terms, clamped((WideTokens)most - piece->constant));
        result = !result ? own
                         : predicate_or(arena, predicate_and(arena, piece->condition, own),
                                        predicate_and(arena, predicate_not(arena, piece->condition),
                                                      result));
    }
    return result;
}

// Where the variable gets a value from `least` to `most`.
static const Predicate *gets_between(Arena *arena, const Net *net, Assignment assignment,
                                     Tokens least, Tokens most) {
    const Predicate *below =
        least ? value_at_most(arena, assignment, least - 1) : predicate_constant(false);
    const Predicate *fits = most < net_highest_value(net, assignment.place)
                                ? value_at_most(arena, assignment, most)
                                : predicate_constant(true);
    return predicate_and(arena, predicate_not(arena, below), fits);
}

static bool sets_from_inputs(const Net *net, const Effect *effect) {
    SCOPED(vec) IndexVec places = {0};
    if (effect->kind == EFFECT_SET) {
        assignment_reads(effect->assignment, &places);
    }
    bool reads = false;
    for (size_t i = 0; i < places.count; i++) {
        reads |= places.items[i] >= net_first_input(net);
    }
    return reads;
}

typedef struct {
    Candidates *candidates;
    uint32_t binding;
    FiringVisitor *visit;
    void *context;
} Visit;

// Visits the outcomes of the effects from `first` on, for the inputs that meet a predicate. The
// first effect that reads inputs gives a value from `least` to `most`, a range that is halved.
static void visit_outcomes(const Visit *visit, const Predicate *inputs, uint32_t first,
                           Tokens least, Tokens most) {
    const Net *net = visit->candidates->net;
    const Binding *binding = &net->bindings[visit->binding];
    while (first < binding->effect_count && !sets_from_inputs(net, &binding->effects[first])) {
        first++;
    }
    if (first == binding->effect_count && predicate_holds(inputs, visit->candidates->marking)) {
        visit->candidates->work += EDGE_WORK;
        visit->visit(visit->context, visit->binding, visit->candidates->marking);
        return;
    }
    SCOPED(arena) Arena arena = {0};
    const Predicate *narrowed = inputs;
    if (first < binding->effect_count) {
        const Assignment assignment = binding->effects[first].assignment;
        most = MIN(most, net_highest_value(net, assignment.place));
        narrowed =
            predicate_and(&arena, inputs, gets_between(&arena, net, assignment, least, most));
    }
    SCOPED(memory) Tokens *marking = marking_copy(net, visit->candidates->marking);
    visit->candidates->work += SEARCH_WORK + NODE_WORK * predicate_size(narrowed);
    if (!inputs_satisfy(net, narrowed, marking)) {
        return;
    }
    if (first == binding->effect_count) {
        visit->visit(visit->context, visit->binding, marking);
    } else if (least == most) {
        visit_outcomes(visit, narrowed, first + 1, 0, TOKENS_MAX);
    } else {
        const Tokens middle = least + (most - least) / 2;
        visit_outcomes(visit, inputs, first, least, middle);
        visit_outcomes(visit, inputs, first, middle + 1, most);
    }
}

uint64_t free_inputs_visit(const Net *net, Graph graph, const Tokens *marking, FiringVisitor *visit,
                           void *context) {
    SCOPED(candidates) Candidates candidates = candidates_of(net, graph, marking);
    for (size_t i = 0; i < candidates.bindings.count; i++) {
        const uint32_t binding = candidates.bindings.items[i];
        visit_outcomes(&(Visit){&candidates, binding, visit, context},
                       allowing(&candidates, binding), 0, 0, TOKENS_MAX);
    }
    return candidates.work;
}

bool inputs_lead_to(const Net *net, Graph graph, uint32_t binding, const Tokens *target,
                    Tokens *marking) {
    SCOPED(candidates) Candidates candidates = candidates_of(net, graph, marking);
    Arena *arena = &candidates.arena;
    const Predicate *inputs = allowing(&candidates, binding);
    const Binding *fired = &net->bindings[binding];
    for (const Effect *effect = fired->effects; effect < fired->effects + fired->effect_count;
         effect++) {
        if (effect->kind == EFFECT_SET) {
            const Tokens value = target[effect->assignment.place];
            inputs = predicate_and(arena, inputs,
                                   gets_between(arena, net, effect->assignment, value, value));
        }
    }
    return inputs_satisfy(net, inputs, marking);
}

bool inputs_overflow(const Net *net, Graph graph, uint32_t binding, Tokens *marking) {
    SCOPED(arena) Arena arena = {0};
    const Predicate *overflows = predicate_constant(false);
    const Binding *fired = &net->bindings[binding];
    for (const Effect *effect = fired->effects; effect < fired->effects + fired->effect_count;
         effect++) {
        if (effect->kind == EFFECT_SET) {
            const Assignment assignment = effect->assignment;
            const Predicate *fits =
                value_at_most(&arena, assignment, net_highest_value(net, assignment.place));
            const Predicate *ways[] = {overflows, value_at_most(&arena, assignment, -1),
                                       predicate_not(&arena, fits)};
            overflows = predicate_any(&arena, ways, COUNT_OF(ways));
        }
    }
    if (overflows == predicate_constant(false) ||
        !binding_is_enabled_but_for_inputs(net, binding, marking)) {
        return false;
    }
    SCOPED(candidates) Candidates candidates = candidates_of(net, graph, marking);
    return inputs_satisfy(net, predicate_and(&arena, overflows, allowing(&candidates, binding)),
                          marking);
}

bool binding_overflows(const Net *net, uint32_t binding, const Tokens *marking) {
    const Binding *fired = &net->bindings[binding];
    bool overflows = false;
    for (const Effect *effect = fired->effects; effect < fired->effects + fired->effect_count;
         effect++) {
        overflows |=
            effect->kind == EFFECT_SET && !firing_stays_in_range(net, &effect->assignment, marking);
    }
    return overflows;
}

bool marking_is_deadlock(const Net *net, Graph graph, const Tokens *marking) {
    if (!net->input_count) {
        SCOPED(memory) uint32_t *fireable = memory_new(net->binding_count, sizeof *fireable);
        return firing_list(net, graph, marking, fireable) == 0;
    }
    SCOPED(candidates) Candidates candidates = candidates_of(net, graph, marking);
    SCOPED(memory) Tokens *copy = marking_copy(net, marking);
    bool fires = false;
    for (size_t i = 0; !fires && i < candidates.bindings.count; i++) {
        fires = inputs_satisfy(net, allowing(&candidates, candidates.bindings.items[i]), copy);
    }
    return !fires;
}

void marking_clear_inputs(const Net *net, Tokens *marking) {
    memset(marking + net_first_input(net), 0, net->input_count * sizeof *marking);
}

void trace_add_input_changes(Trace *trace, const Net *net, const Tokens *from, const Tokens *to) {
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        if (from[place] != to[place]) {
            trace_add(trace, input_change_step(net, (InputChange){place, to[place]}));
        }
    }
}

bool trace_add_firing(Trace *trace, const Net *net, Graph graph, uint32_t binding,
                      const Tokens *target, Tokens *marking) {
    SCOPED(memory) Tokens *before = marking_copy(net, marking);
    if (!inputs_lead_to(net, graph, binding, target, marking)) {
        return false;
    }
    trace_add_input_changes(trace, net, before, marking);
    trace_add(trace, binding);
    return firing_apply(net, binding, marking);
}
