// The firing rule on a marking of which the abstraction may have left some cells out.
#include "analysis/net/word.h"
#include "analysis/timed/automaton.h"

static bool may_have_value(const Automaton *automaton, const Predicate *predicate, bool value,
                           const Tokens *marking) {
    switch (predicate->kind) {
    case PREDICATE_AT_MOST: {
        bool is_known = !predicate_reads_inputs(automaton->spec.machine->net, predicate);
        for (uint32_t i = 0; is_known && i < predicate->terms.count; i++) {
            is_known = automaton->spec.abstraction->cells[predicate->terms.items[i].place];
        }
        return !is_known || predicate_holds(predicate, marking) == value;
    }
    case PREDICATE_WORD:
        return true;
    case PREDICATE_NOT:
        return may_have_value(automaton, predicate->parts[0], !value, marking);
    case PREDICATE_ALL:
    case PREDICATE_ANY:
        break;
    }
    const bool one_is_enough = (predicate->kind == PREDICATE_ANY) == value;
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        if (may_have_value(automaton, predicate->parts[i], value, marking) == one_is_enough) {
            return one_is_enough;
        }
    }
    return !one_is_enough;
}

static bool may_pass(const Automaton *automaton, const Test *test, const Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    const bool *kept = automaton->spec.abstraction->cells;
    switch (test->kind) {
    case TEST_TOKENS:
        for (uint32_t i = 0; i < test->tokens.count; i++) {
            const Arc arc = test->tokens.items[i];
            if (kept[arc.place] && marking[arc.place] < arc.weight) {
                return false;
            }
        }
        return true;
    case TEST_INHIBITOR:
    case TEST_CAPACITY:
        return limit_holds(test->limit, marking);
    case TEST_ORDER:
        return !kept[net->place_count + test->order->queue] ||
               firing_test_passes(net, test, marking);
    case TEST_ALTERNATIVES:
        return !kept[test->alternatives.items[0].place] || firing_test_passes(net, test, marking);
    case TEST_CONDITION:
    case TEST_ROOM:
        return may_have_value(automaton, test->condition, true, marking);
    }
    UNREACHABLE();
}

bool automaton_enables(const Automaton *automaton, uint32_t binding, const Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    if (automaton->decided[binding] && !automaton->tests_inputs[binding]) {
        return firing_enabled(net, binding, marking);
    }
    bool enabled = true;
    for (uint32_t i = 0; enabled && i < net->bindings[binding].test_count; i++) {
        enabled = may_pass(automaton, &net->bindings[binding].tests[i], marking);
    }
    return enabled;
}

// The abstraction keeps all that an effect on a cell that it keeps depends on.
static bool apply_in_part(const Automaton *automaton, const Effect *effect, const Tokens *old,
                          Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    const bool *kept = automaton->spec.abstraction->cells;
    bool applies = true;
    switch (effect->kind) {
    case EFFECT_TOKENS:
        for (uint32_t i = 0; i < effect->change.count; i++) {
            const Arc arc = effect->change.items[i];
            marking[arc.place] += kept[arc.place] ? arc.weight : 0;
        }
        return true;
    case EFFECT_ORDER: {
        const uint32_t queue = effect->order->queue;
        Tokens *word = &marking[net->place_count + queue];
        *word = kept[net->place_count + queue]
                    ? word_apply(&net->queues[queue], effect->order, *word)
                    : 0;
        return *word >= 0;
    }
    case EFFECT_TAKE_FIRST:
        applies = kept[effect->alternatives.items[0].place];
        break;
    case EFFECT_CLEAR:
        break;
    case EFFECT_SET:
        applies = kept[effect->assignment.place];
        break;
    }
    if (applies) {
        firing_apply_effect(net, effect, old, marking);
    }
    return true;
}

static bool fire_in_part(const Automaton *automaton, const Binding *binding, Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    SCOPED(memory) Tokens *old = binding_is_plain(binding) ? NULL : marking_copy(net, marking);
    bool fits = true;
    for (int plain = 0; plain <= 1; plain++) {
        for (uint32_t i = 0; fits && i < binding->effect_count; i++) {
            fits = (binding->effects[i].kind <= EFFECT_ORDER) != plain ||
                   apply_in_part(automaton, &binding->effects[i], old, marking);
        }
    }
    return fits;
}

// With places left out, the invariants keep the others from filling up.
static bool breaks_invariants(Automaton *automaton, const Tokens *marking) {
    SCOPED(vec) ArcVec tokens = {0};
    for (uint32_t place = 0; place < net_first_input(automaton->spec.machine->net); place++) {
        if (marking[place]) {
            vec_push(&tokens, (Arc){place, marking[place]});
        }
    }
    budget_spend(automaton->budget, 50 + 30 * tokens.count);
    return structure_excludes_tokens(automaton->spec.structure, arcs_of(&tokens));
}

bool automaton_fire(Automaton *automaton, uint32_t binding, Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    if (automaton->keeps_marking ? !firing_apply(net, binding, marking)
                                 : !fire_in_part(automaton, &net->bindings[binding], marking)) {
        budget_stop(automaton->budget, STOP_OVERFLOW);
        return false;
    }
    return automaton->keeps_marking || !breaks_invariants(automaton, marking);
}
