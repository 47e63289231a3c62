#include "analysis/timed/abstraction.h"

#include "analysis/engine/tuning.h"

// Returns whether that kept any more.
static bool keep_all(bool *cells, const IndexVec *places) {
    bool has_grown = false;
    for (size_t i = 0; i < places->count; i++) {
        has_grown |= !cells[places->items[i]];
        cells[places->items[i]] = true;
    }
    return has_grown;
}

static bool keep_sources(bool *cells, const Effect *effect) {
    SCOPED(vec) IndexVec sources = {0};
    bool is_kept = false;
    for (uint32_t i = 0; effect->kind == EFFECT_TAKE_FIRST && i < effect->alternatives.count; i++) {
        vec_push(&sources, effect->alternatives.items[i].place);
        is_kept |= cells[vec_last(&sources)];
    }
    if (effect->kind == EFFECT_SET && cells[effect->assignment.place]) {
        assignment_reads(effect->assignment, &sources);
        is_kept = true;
    }
    return is_kept && keep_all(cells, &sources);
}

void abstraction_complete_cells(bool *cells, const Net *net) {
    memset(cells + net_first_input(net), true, net->input_count);
    for (bool has_grown = true; has_grown;) {
        for (uint32_t q = 0; q < net->queue_count; q++) {
            const Queue *queue = &net->queues[q];
            if (cells[net->place_count + q] || memchr(cells + queue->first, true, queue->colours)) {
                cells[net->place_count + q] = true;
                memset(cells + queue->first, true, queue->colours);
            }
        }
        has_grown = false;
        for (uint32_t b = 0; net->needs_lowering && b < net->binding_count; b++) {
            for (uint32_t i = 0; i < net->bindings[b].effect_count; i++) {
                has_grown |= keep_sources(cells, &net->bindings[b].effects[i]);
            }
        }
    }
}

static void keep_predicate(bool *cells, const Predicate *predicate) {
    for (uint32_t i = 0; i < predicate->terms.count; i++) {
        cells[predicate->terms.items[i].place] = true;
    }
    if (predicate->kind == PREDICATE_WORD) {
        cells[predicate->cell] = true;
    }
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        keep_predicate(cells, predicate->parts[i]);
    }
}

static void keep_tested_places(bool *cells, const Binding *binding) {
    SCOPED(vec) IndexVec places = {0};
    binding_touches(binding, TOUCH_NEEDS | TOUCH_LIMITS, &places);
    keep_all(cells, &places);
}

static void keep_query(bool *cells, const Net *net, const Query *query) {
    if (query->condition) {
        keep_predicate(cells, query->condition);
    }
    if (query->trigger.condition) {
        keep_predicate(cells, query->trigger.condition);
    }
    for (uint32_t b = 0; query->bindings && b < net->binding_count; b++) {
        if (query->bindings[b]) {
            keep_tested_places(cells, &net->bindings[b]);
        }
    }
    abstraction_complete_cells(cells, net);
}

Abstraction abstraction_start(const Machine *machine, const Query *query, Keep keep, Arena *arena) {
    const Net *net = machine->net;
    const Abstraction abstraction = {arena_new(arena, bool, net_cell_count(net)),
                                     arena_new(arena, uint8_t, net->binding_count),
                                     arena_new(arena, uint8_t, machine->event_count),
                                     keep == KEEP_ALL ? MOST_POSTS : FIRST_MOST_POSTS};
    memset(abstraction.cells, keep != KEEP_QUERY, net_cell_count(net));
    memset(abstraction.timers, keep == KEEP_ALL ? DETAIL_EXACT : DETAIL_NONE, net->binding_count);
    memset(abstraction.rates, keep == KEEP_ALL ? DETAIL_EXACT : DETAIL_NONE, machine->event_count);
    if (keep == KEEP_QUERY) {
        keep_query(abstraction.cells, net, query);
    }
    return abstraction;
}

bool abstraction_keeps_marking(const Abstraction *abstraction, const Net *net) {
    return !memchr(abstraction->cells, false, net_cell_count(net));
}

// A binding that matches a word needs tokens of that queue, so the word needs no test here.
bool abstraction_decides(const Abstraction *abstraction, const Net *net, uint32_t binding) {
    SCOPED(vec) IndexVec places = {0};
    binding_touches(&net->bindings[binding], TOUCH_NEEDS | TOUCH_LIMITS, &places);
    bool decides = true;
    for (size_t i = 0; decides && i < places.count; i++) {
        decides = abstraction->cells[places.items[i]];
    }
    return decides;
}

static bool is_exact(const Abstraction *abstraction, const Machine *machine, uint32_t choice) {
    const Binding *binding = &machine->net->bindings[choice];
    bool exact = abstraction_decides(abstraction, machine->net, choice) &&
                 (!binding->delay_ms || abstraction->timers[choice] == DETAIL_EXACT);
    for (uint32_t i = 0; exact && i < binding->preempter_count; i++) {
        exact = abstraction_decides(abstraction, machine->net, binding->preempters[i]);
    }
    for (uint32_t i = 0; exact && i < binding->event_count; i++) {
        const uint32_t event = binding->events[i];
        exact =
            abstraction->rates[event] == DETAIL_EXACT || !event_has_rate(&machine->events[event]);
    }
    return exact;
}

// A timer that has only failed to fire need not be kept from firing early.
static void put_back(Abstraction *abstraction, const Net *net, uint32_t choice, bool has_fired) {
    const Binding *binding = &net->bindings[choice];
    keep_tested_places(abstraction->cells, binding);
    for (uint32_t i = 0; i < binding->preempter_count; i++) {
        keep_tested_places(abstraction->cells, &net->bindings[binding->preempters[i]]);
    }
    abstraction_complete_cells(abstraction->cells, net);
    abstraction->timers[choice] =
        has_fired || abstraction->timers[choice] ? DETAIL_EXACT : DETAIL_DEADLINE;
    for (uint32_t i = 0; i < binding->event_count; i++) {
        abstraction->rates[binding->events[i]] = DETAIL_EXACT;
    }
}

// Whether an enabled choice has a say in a step that fires `fired`, or NULL for an idle one.
static bool bears_on_step(const Machine *machine, const Query *query, uint32_t choice,
                          const Binding *fired) {
    const Net *net = machine->net;
    const Binding *binding = &net->bindings[choice];
    for (uint32_t i = 0; i < binding->event_count; i++) {
        if (event_has_rate(&machine->events[binding->events[i]]) ||
            binding->events[i] == query_trigger_event(query)) {
            return true;
        }
    }
    if (!fired) {
        return !binding->guarded && !binding->event_count;
    }
    return fired->choice == choice ||
           (firing_comes_first(net, binding, fired) && firing_shares_events(binding, fired) &&
            (!binding->guarded || machine->guards[choice] == machine->guards[fired->choice]));
}

// Follows the route with the whole marking. A firing that lacks its tokens is the only suspect.
static bool *find_suspects(const Abstraction *abstraction, const Machine *machine,
                           const Query *query, const Route *route, Budget *budget) {
    const Net *net = machine->net;
    bool *suspects = memory_new(net->binding_count, sizeof *suspects);
    SCOPED(vec) IndexVec inexact = {0};
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (net->bindings[b].choice == b && !is_exact(abstraction, machine, b)) {
            vec_push(&inexact, b);
        }
    }
    SCOPED(memory) Tokens *marking = marking_copy(net, net->initial);
    for (size_t i = 0; i < route->steps.count && inexact.count; i++) {
        const RouteStep step = route->steps.items[i];
        const Binding *fired = step.kind == ROUTE_FIRE ? &net->bindings[step.subject] : NULL;
        if (fired && !inputs_enable(net, step.subject, marking)) {
            memset(suspects, false, net->binding_count);
            suspects[fired->choice] = !is_exact(abstraction, machine, fired->choice);
            break;
        }
        for (size_t k = 0; (fired || step.kind == ROUTE_IDLE) && k < inexact.count; k++) {
            const uint32_t choice = inexact.items[k];
            const bool is_enough = abstraction->timers[choice] == DETAIL_DEADLINE &&
                                   !net->bindings[choice].event_count &&
                                   (!fired || fired->choice != choice);
            suspects[choice] |= !is_enough && bears_on_step(machine, query, choice, fired) &&
                                inputs_enable(net, choice, marking);
        }
        budget_spend(budget, 15 * inexact.count);
        const bool is_lost = fired && binding_assigns_inputs(net, fired); // a route has no values
        for (size_t k = 0; is_lost && k < inexact.count; k++) {
            suspects[inexact.items[k]] = true;
        }
        if (is_lost || (fired && !firing_apply(net, step.subject, marking))) {
            break;
        }
    }
    return suspects;
}

// Goes back from the query's places, one ring of causes at a time, to the nearest suspects.
static void keep_nearest(bool *suspects, const Net *net, const Query *query, Budget *budget) {
    SCOPED(memory) bool *near = memory_new(net_cell_count(net), sizeof *near);
    SCOPED(memory) bool *causes = memory_new(net->binding_count, sizeof *causes);
    SCOPED(vec) IndexVec ring = {0};
    SCOPED(vec) IndexVec changed = {0};
    keep_query(near, net, query);
    do {
        bool has_suspect = false;
        ring.count = 0;
        for (uint32_t b = 0; b < net->binding_count; b++) {
            changed.count = 0;
            binding_touches(&net->bindings[b], causes[b] ? 0 : TOUCH_ADDS | TOUCH_REMOVES,
                            &changed);
            bool joins = !causes[b] && query->bindings && query->bindings[b];
            for (size_t i = 0; !joins && i < changed.count; i++) {
                joins = near[changed.items[i]];
            }
            if (joins) {
                vec_push(&ring, b);
                has_suspect |= suspects[net->bindings[b].choice];
            }
        }
        for (size_t i = 0; i < ring.count; i++) {
            const Binding *binding = &net->bindings[ring.items[i]];
            causes[ring.items[i]] = causes[binding->choice] = true;
            keep_tested_places(near, binding);
        }
        for (uint32_t b = 0; has_suspect && b < net->binding_count; b++) {
            suspects[b] &= causes[b];
        }
        ring.count = has_suspect ? 0 : ring.count;
    } while (budget_spend(budget, 10 * (uint64_t)net->binding_count) && ring.count);
}

static bool raise_to_recent(uint8_t *detail) {
    const bool raises = *detail == DETAIL_NONE;
    *detail = MAX(*detail, DETAIL_RECENT);
    return raises;
}

// What fires in a loop, or else while the answer is awaited, may do so more often than it can.
static bool slow_down_firings(Abstraction *abstraction, const Machine *machine,
                              const Route *route) {
    bool raised = false;
    for (size_t i = route->steps.count;
         i-- > 0 && route->steps.items[i].kind != ROUTE_TRIGGER &&
         (!route->loop_length || route->steps.count - i <= route->loop_length);) {
        if (route->steps.items[i].kind != ROUTE_FIRE) {
            continue;
        }
        const Binding *binding = &machine->net->bindings[route->steps.items[i].subject];
        raised |= binding->delay_ms && raise_to_recent(&abstraction->timers[binding->choice]);
        for (uint32_t k = 0; k < binding->event_count; k++) {
            raised |= machine->events[binding->events[k]].shortest_gap_ms &&
                      raise_to_recent(&abstraction->rates[binding->events[k]]);
        }
    }
    return raised;
}

// A post in an inbox can hold up others although nothing waits for it.
static bool put_back_inbox_rates(Abstraction *abstraction, const Machine *machine) {
    bool has_put_back = false;
    for (uint32_t event = 0; event < machine->event_count; event++) {
        if (event_has_rate(&machine->events[event]) &&
            machine_inbox_of(machine, event) != NO_INDEX) {
            has_put_back |= abstraction->rates[event] != DETAIL_EXACT;
            abstraction->rates[event] = DETAIL_EXACT;
        }
    }
    return has_put_back;
}

bool abstraction_refine(Abstraction *abstraction, const Machine *machine, const Query *query,
                        const Route *route, Budget *budget) {
    if (query_is_delay(query) && slow_down_firings(abstraction, machine, route)) {
        return true;
    }
    const Net *net = machine->net;
    SCOPED(memory) bool *suspects = find_suspects(abstraction, machine, query, route, budget);
    keep_nearest(suspects, net, query, budget);
    SCOPED(memory) bool *has_fired = memory_new(net->binding_count, sizeof *has_fired);
    for (size_t i = 0; i < route->steps.count; i++) {
        if (route->steps.items[i].kind == ROUTE_FIRE) {
            has_fired[net->bindings[route->steps.items[i].subject].choice] = true;
        }
    }
    bool refined = false;
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (suspects[b]) {
            put_back(abstraction, net, b, has_fired[b]);
            refined = true;
        }
    }
    return refined || put_back_inbox_rates(abstraction, machine);
}

static void spread(uint8_t *kept, const uint32_t *members, uint32_t each, uint32_t processes) {
    for (uint32_t k = 0; k < each; k++) {
        uint8_t most = 0;
        for (uint32_t p = 0; p < processes; p++) {
            most = MAX(most, kept[members[p * each + k]]);
        }
        for (uint32_t p = 0; p < processes; p++) {
            kept[members[p * each + k]] = most;
        }
    }
}

void abstraction_make_symmetric(Abstraction *abstraction, const Symmetry *symmetry) {
    spread((uint8_t *)abstraction->cells, symmetry->places, symmetry->place_count,
           symmetry->process_count);
    spread(abstraction->timers, symmetry->timers, symmetry->timer_count, symmetry->process_count);
    // A location does not sort what is recent.
    for (uint32_t i = 0; i < symmetry->process_count * symmetry->timer_count; i++) {
        uint8_t *detail = &abstraction->timers[symmetry->timers[i]];
        *detail = *detail == DETAIL_RECENT ? DETAIL_EXACT : *detail;
    }
}
