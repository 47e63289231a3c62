#include "analysis/net/firing.h"

#include "analysis/net/predicate.h"
#include "analysis/net/word.h"

static Tokens next_word(const Net *net, const QueueArc *arc, const Tokens *marking) {
    return word_apply(&net->queues[arc->queue], arc, marking[net->place_count + arc->queue]);
}

bool firing_test_passes(const Net *net, const Test *test, const Tokens *marking) {
    switch (test->kind) {
    case TEST_TOKENS:
        for (uint32_t i = 0; i < test->tokens.count; i++) {
            if (marking[test->tokens.items[i].place] < test->tokens.items[i].weight) {
                return false;
            }
        }
        return true;
    case TEST_INHIBITOR:
    case TEST_CAPACITY:
        return limit_holds(test->limit, marking);
    case TEST_ORDER:
        return next_word(net, test->order, marking) != WORD_NO_MATCH;
    case TEST_ALTERNATIVES:
        return alternatives_first(test->alternatives, marking) != NO_INDEX;
    case TEST_CONDITION:
    case TEST_ROOM:
        return predicate_holds(test->condition, marking);
    }
    UNREACHABLE();
}

bool firing_enabled(const Net *net, uint32_t binding, const Tokens *marking) {
    const Binding *tested = &net->bindings[binding];
    for (uint32_t i = 0; i < tested->test_count; i++) {
        if (!firing_test_passes(net, &tested->tests[i], marking)) {
            return false;
        }
    }
    return true;
}

static bool wait_implies(EventWait narrow, EventWait wide) {
    uint32_t found = 0;
    for (uint32_t i = 0; i < narrow.count; i++) {
        for (uint32_t k = 0; k < wide.count; k++) {
            found += narrow.events[i] == wide.events[k];
        }
    }
    return found == narrow.count;
}

bool firing_implies_wait(const Binding *binding, EventWait wait) {
    bool implies = false;
    for (uint32_t i = 0; !implies && i < binding->wait_count; i++) {
        implies = wait_implies(binding->waits[i], wait);
    }
    return implies;
}

bool firing_shares_events(const Binding *winner, const Binding *loser) {
    if (binding_has_event_options(winner) || binding_has_event_options(loser)) {
        bool shares = true;
        for (uint32_t i = 0; shares && i < winner->wait_count; i++) {
            shares = firing_implies_wait(loser, winner->waits[i]);
        }
        return shares;
    }
    uint32_t found = 0;
    for (uint32_t i = 0; i < loser->event_count && found < winner->event_count; i++) {
        found += loser->events[i] == winner->events[found];
    }
    return found == winner->event_count;
}

bool firing_comes_first(const Net *net, const Binding *one, const Binding *other) {
    if (one->priority != other->priority) {
        return one->priority > other->priority;
    }
    return net->schedule == SCHEDULE_ORDERED && one->choice < other->choice;
}

bool firing_preempts(const Net *net, Graph graph, uint32_t winner, uint32_t loser) {
    const Binding *first = &net->bindings[winner];
    const Binding *second = &net->bindings[loser];
    if (graph == GRAPH_NET) {
        return binding_is_unconditional(first) && first->priority > second->priority;
    }
    if (second->preempter_count && bsearch(&winner, second->preempters, second->preempter_count,
                                           sizeof winner, compare_indices)) {
        return true;
    }
    return binding_waits_only_for_events(first) && firing_comes_first(net, first, second) &&
           firing_shares_events(first, second);
}

static uint32_t enabled_preempter(const Net *net, Graph graph, const Binding *loser,
                                  const Tokens *marking) {
    for (uint32_t i = 0; i < firing_preempter_count(loser, graph); i++) {
        if (firing_enabled(net, loser->preempters[i], marking)) {
            return loser->preempters[i];
        }
    }
    return NO_INDEX;
}

uint32_t firing_preempted_by(const Net *net, Graph graph, uint32_t binding, const Tokens *marking) {
    const Binding *loser = &net->bindings[binding];
    for (uint32_t i = 0; firing_comes_first(net, &net->bindings[net->turns[i]], loser); i++) {
        const uint32_t rival = net->turns[i];
        if (firing_preempts(net, graph, rival, binding) && firing_enabled(net, rival, marking)) {
            return rival;
        }
    }
    return enabled_preempter(net, graph, loser, marking);
}

bool firing_allowed(const Net *net, Graph graph, uint32_t binding, const Tokens *marking) {
    return firing_enabled(net, binding, marking) &&
           firing_preempted_by(net, graph, binding, marking) == NO_INDEX;
}

// Pre-emption by turn is transitive, so only the bindings that are kept need be tried as winners.
uint32_t firing_filter(const Net *net, Graph graph, const Tokens *marking, uint32_t *enabled,
                       uint32_t count) {
    uint32_t unconditional = NO_INDEX;
    SCOPED(vec) IndexVec takers = {0}; // those that wait for events alone
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t t = enabled[i];
        const Binding *binding = &net->bindings[t];
        if (unconditional != NO_INDEX && firing_preempts(net, graph, unconditional, t)) {
            break;
        }
        bool loses = enabled_preempter(net, graph, binding, marking) != NO_INDEX;
        for (size_t k = 0; binding->event_count && k < takers.count && !loses; k++) {
            loses = firing_preempts(net, graph, takers.items[k], t);
        }
        if (loses) {
            continue;
        }
        enabled[kept++] = t;
        if (binding_is_unconditional(binding)) {
            unconditional = unconditional == NO_INDEX ? t : unconditional;
        } else if (graph == GRAPH_CONTROLLER && binding_waits_only_for_events(binding)) {
            vec_push(&takers, t);
        }
    }
    return kept;
}

uint32_t firing_list(const Net *net, Graph graph, const Tokens *marking, uint32_t *bindings) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < net->binding_count; i++) {
        if (firing_enabled(net, net->turns[i], marking)) {
            bindings[count++] = net->turns[i];
        }
    }
    return firing_filter(net, graph, marking, bindings, count);
}

// Of the plain effects, once the others are made.
static bool effect_fits(const Net *net, const Effect *effect, const Tokens *marking) {
    for (uint32_t i = 0; effect->kind == EFFECT_TOKENS && i < effect->change.count; i++) {
        const Arc arc = effect->change.items[i];
        if (marking[arc.place] + arc.weight > TOKENS_MAX) {
            return false;
        }
    }
    return effect->kind != EFFECT_ORDER || next_word(net, effect->order, marking) >= 0;
}

void firing_apply_effect(const Net *net, const Effect *effect, const Tokens *old, Tokens *marking) {
    switch (effect->kind) {
    case EFFECT_TOKENS:
        for (uint32_t i = 0; i < effect->change.count; i++) {
            marking[effect->change.items[i].place] += effect->change.items[i].weight;
            ASSERT_SLOW(marking[effect->change.items[i].place] >= 0);
        }
        break;
    case EFFECT_ORDER:
        marking[net->place_count + effect->order->queue] = next_word(net, effect->order, marking);
        break;
    case EFFECT_TAKE_FIRST:
        marking[effect->alternatives.items[alternatives_first(effect->alternatives, old)].place]--;
        break;
    case EFFECT_CLEAR:
        memset(marking + effect->cleared.first, 0, effect->cleared.count * sizeof *marking);
        if (effect->cleared.queue != NO_INDEX) {
            marking[net->place_count + effect->cleared.queue] = 0;
        }
        break;
    case EFFECT_SET: {
        const uint32_t place = effect->assignment.place;
        const WideTokens value = assignment_value(effect->assignment, old);
        marking[place] = (Tokens)MAX(MIN(value, net_highest_value(net, place)), 0);
        break;
    }
    }
}

static bool apply_plain_effects(const Net *net, const Effect *effects, uint32_t count,
                                Tokens *marking) {
    for (uint32_t i = 0; i < count; i++) {
        if (!effect_fits(net, &effects[i], marking)) {
            return false;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        firing_apply_effect(net, &effects[i], marking, marking);
    }
    return true;
}

bool firing_apply(const Net *net, uint32_t binding, Tokens *marking) {
    const Binding *fired = &net->bindings[binding];
    uint32_t plain = fired->effect_count;
    while (plain && fired->effects[plain - 1].kind > EFFECT_ORDER) {
        plain--;
    }
    if (plain == fired->effect_count) {
        return apply_plain_effects(net, fired->effects, plain, marking);
    }
    SCOPED(memory) Tokens *old = marking_copy(net, marking);
    for (uint32_t i = plain; i < fired->effect_count; i++) {
        firing_apply_effect(net, &fired->effects[i], old, marking);
    }
    const bool fits = apply_plain_effects(net, fired->effects, plain, marking);
    if (!fits) {
        memcpy(marking, old, net_cell_count(net) * sizeof *marking);
    }
    return fits;
}

bool firing_stays_in_range(const Net *net, const Assignment *assignment, const Tokens *marking) {
    const WideTokens value = assignment_value(*assignment, marking);
    return value >= 0 && value <= net_highest_value(net, assignment->place);
}

// Whether a timeout is pre-empted, or a binding may lose an event to an earlier one.
static bool waiting_has_conflicts(const Net *net) {
    SCOPED(map) Map first_takers = {0};
    bool found = false;
    for (uint32_t i = 0; i < net->binding_count && !found; i++) {
        const Binding *t = &net->bindings[net->turns[i]];
        found = t->preempter_count > 0;
        for (uint32_t k = 0; k < t->event_count && !found; k++) {
            const uint32_t taker = map_find_bytes(&first_takers, &t->events[k], sizeof *t->events);
            found = taker != NO_INDEX && firing_comes_first(net, &net->bindings[taker], t);
        }
        for (uint32_t k = 0;
             t->wait_count && binding_waits_only_for_events(t) && k < t->waits[0].count; k++) {
            map_intern_bytes(&first_takers, &t->waits[0].events[k], sizeof *t->events,
                             net->turns[i]);
        }
    }
    return found;
}

bool graph_has_conflicts(const Net *net, Graph graph) {
    for (uint32_t t = 0; t < net->binding_count; t++) {
        if (firing_preempts(net, graph, t, net->turns[net->binding_count - 1])) {
            return true;
        }
    }
    return graph == GRAPH_CONTROLLER && waiting_has_conflicts(net);
}

// Whether the test goes on passing when tokens are added.
static bool test_is_monotone(const Test *test) {
    switch (test->kind) {
    case TEST_TOKENS:
    case TEST_ALTERNATIVES:
        return true;
    case TEST_INHIBITOR:
    case TEST_CAPACITY:
    case TEST_ORDER:
    case TEST_CONDITION:
    case TEST_ROOM:
        return false;
    }
    UNREACHABLE();
}

bool graph_is_monotone(const Net *net, Graph graph) {
    for (uint32_t t = 0; t < net->binding_count; t++) {
        for (uint32_t i = 0; i < net->bindings[t].test_count; i++) {
            if (!test_is_monotone(&net->bindings[t].tests[i])) {
                return false;
            }
        }
    }
    return !net->queue_count && !net->needs_lowering && !graph_has_conflicts(net, graph);
}

bool graphs_may_differ(const Net *net) {
    for (uint32_t i = 1; net->schedule == SCHEDULE_ORDERED && i < net->binding_count; i++) {
        const Binding *before = &net->bindings[net->turns[i - 1]];
        const Binding *after = &net->bindings[net->turns[i]];
        if (binding_is_unconditional(before) && before->priority == after->priority &&
            before->choice != after->choice) {
            return true;
        }
    }
    return waiting_has_conflicts(net);
}
