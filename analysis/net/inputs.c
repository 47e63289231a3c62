#include "analysis/net/inputs.h"

bool predicate_reads_inputs(const Net *net, const Predicate *predicate) {
    const Arcs terms = predicate->terms;
    bool reads = terms.count && terms.items[terms.count - 1].place >= net_first_input(net);
    for (uint32_t i = 0; net->input_count && !reads && i < predicate->part_count; i++) {
        reads = predicate_reads_inputs(net, predicate->parts[i]);
    }
    return reads;
}

bool binding_tests_inputs(const Net *net, const Binding *binding) {
    const Predicate *condition = net->input_count ? binding_condition(binding) : NULL;
    return condition && predicate_reads_inputs(net, condition);
}

bool binding_assigns_inputs(const Net *net, const Binding *binding) {
    SCOPED(vec) IndexVec places = {0};
    for (uint32_t i = 0; net->input_count && i < binding->effect_count; i++) {
        if (binding->effects[i].kind == EFFECT_SET) {
            assignment_reads(binding->effects[i].assignment, &places);
        }
    }
    while (places.count && vec_last(&places) < net_first_input(net)) {
        places.count--;
    }
    return places.count > 0;
}

bool binding_is_enabled_but_for_inputs(const Net *net, uint32_t binding, const Tokens *marking) {
    const Binding *tested = &net->bindings[binding];
    bool passes = true;
    for (const Test *test = tested->tests; passes && test < tested->tests + tested->test_count;
         test++) {
        passes = (test->kind == TEST_CONDITION && predicate_reads_inputs(net, test->condition)) ||
                 firing_test_passes(net, test, marking);
    }
    return passes;
}

typedef struct {
    const Net *net;
    const Tokens *marking;
} KnownCells;

static const Predicate *fill_in_comparison(const void *context, const Predicate *atom,
                                           Arena *arena) {
    const KnownCells *known = context;
    Arcs fixed = atom->terms;
    while (fixed.count && fixed.items[fixed.count - 1].place >= net_first_input(known->net)) {
        fixed.count--;
    }
    if (!fixed.count) {
        return atom;
    }
    const WideTokens left = atom->constant - arcs_evaluate(fixed, known->marking);
    return predicate_at_most(arena,
                             (Arcs){fixed.items + fixed.count, atom->terms.count - fixed.count},
                             (Tokens)MAX(MIN(left, TOKENS_MAX), -TOKENS_MAX));
}

static const Predicate *fill_in_word(const void *context, const Predicate *atom, Arena *arena) {
    (void)arena;
    return predicate_constant(predicate_holds(atom, ((const KnownCells *)context)->marking));
}

const Predicate *predicate_on_inputs(Arena *arena, const Net *net, const Predicate *predicate,
                                     const Tokens *marking) {
    return predicate_rewrite(arena, predicate, fill_in_comparison, fill_in_word,
                             &(KnownCells){net, marking});
}

InputBox input_box_whole(const Net *net) {
    const InputBox box = {memory_new(net->place_count, sizeof(Tokens)),
                          memory_new(net->place_count, sizeof(Tokens))};
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        box.most[place] = net_highest_value(net, place);
    }
    return box;
}

void input_box_free(InputBox *box) {
    free(box->least);
    free(box->most);
}

// `preferred` is NULL, or values whose side of each cut is tried first.
static bool narrow_box(InputBox box, const Predicate *predicate, const Tokens *preferred,
                       uint64_t cost, uint64_t *work) {
    *work -= MIN(*work, cost);
    if (!*work || predicate_is_certain(predicate, false, box.least, box.most)) {
        return false;
    }
    if (predicate_is_certain(predicate, true, box.least, box.most)) {
        return true;
    }
    const BoxCut cut = predicate_cut(predicate, box.least, box.most);
    const bool upper_first = preferred && preferred[cut.cell] > cut.last;
    for (int side = 0; side < 2; side++) {
        const bool is_upper = side != upper_first;
        Tokens *end = is_upper ? &box.least[cut.cell] : &box.most[cut.cell];
        const Tokens before = *end;
        *end = cut.last + is_upper;
        if (narrow_box(box, predicate, preferred, cost, work)) {
            return true;
        }
        *end = before;
    }
    return false;
}

bool input_box_satisfy(InputBox box, const Predicate *on_inputs, uint64_t *work) {
    return narrow_box(box, on_inputs, NULL, 10 * predicate_size(on_inputs), work);
}

bool inputs_satisfy(const Net *net, const Predicate *predicate, Tokens *marking) {
    if (predicate_holds(predicate, marking)) {
        return true;
    }
    if (!predicate_reads_inputs(net, predicate)) {
        return false;
    }
    SCOPED(arena) Arena arena = {0};
    SCOPED(input_box) InputBox box = input_box_whole(net);
    const bool found = narrow_box(box, predicate_on_inputs(&arena, net, predicate, marking),
                                  marking, 0, &(uint64_t){1});
    for (uint32_t place = net_first_input(net); found && place < net->place_count; place++) {
        marking[place] = MAX(MIN(marking[place], box.most[place]), box.least[place]);
    }
    return found;
}

static const Predicate *enabling_inputs(const Net *net, uint32_t binding, const Tokens *marking) {
    const Predicate *condition = binding_condition(&net->bindings[binding]);
    const bool may = binding_is_enabled_but_for_inputs(net, binding, marking);
    return may && condition ? condition : predicate_constant(may);
}

bool inputs_enable(const Net *net, uint32_t binding, Tokens *marking) {
    return inputs_satisfy(net, enabling_inputs(net, binding, marking), marking);
}

const Predicate *predicate_allowing(Arena *arena, const Net *net, Graph graph, uint32_t binding,
                                    const Tokens *marking) {
    SCOPED(vec) PredicateVec parts = {0};
    vec_push(&parts, enabling_inputs(net, binding, marking));
    for (uint32_t rival = 0;
         *parts.items != predicate_constant(false) && rival < net->binding_count; rival++) {
        if (firing_preempts(net, graph, rival, binding)) {
            vec_push(&parts, predicate_not(arena, enabling_inputs(net, rival, marking)));
        }
    }
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

bool inputs_allow(const Net *net, Graph graph, uint32_t binding, Tokens *marking) {
    SCOPED(arena) Arena arena = {0};
    return inputs_satisfy(net, predicate_allowing(&arena, net, graph, binding, marking), marking);
}
