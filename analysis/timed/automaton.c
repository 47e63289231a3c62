// The locations. edges.c has the moves between them.
#include "analysis/timed/automaton.h"

#include "analysis/lowering/free_inputs.h"

// An edge that has been followed and leads nowhere.
#define NO_TARGET (NO_INDEX - 1)

static bool keeps_rate(const Automaton *automaton, uint32_t event) {
    return automaton->spec.abstraction->rates[event] == DETAIL_EXACT &&
           event_has_rate(&automaton->spec.machine->events[event]);
}

// Of a timer, or of an event's shortest gap.
static Bound delay_of(const Machine *machine, uint32_t measure) {
    const uint32_t bindings = machine->net->binding_count;
    return measure < bindings ? machine->net->bindings[measure].shortest_delay_ms
                              : machine->events[(measure - bindings) / 2].shortest_gap_ms;
}

static ClockLimits limits_of(const Automaton *automaton, uint32_t measure) {
    const Machine *machine = automaton->spec.machine;
    const Query *query = automaton->spec.query;
    const bool both = automaton->spec.keeps_choices;
    if (measure < machine->net->binding_count) {
        const Bound delay = machine->net->bindings[measure].delay_ms;
        if (automaton_keeps_range(automaton, measure)) {
            return (ClockLimits){both ? delay : delay_of(machine, measure), delay - 1};
        }
        const bool is_exact = automaton->spec.abstraction->timers[measure] == DETAIL_EXACT;
        return (ClockLimits){is_exact ? delay : 0,
                             both || automaton->can_block[measure] ? delay - 1 : -1};
    }
    if (measure == recent_clock(machine)) {
        ClockLimits limits = {0, -1};
        for (size_t i = 0; i < automaton->recents.count; i++) {
            limits.lower = MAX(limits.lower, delay_of(machine, automaton->recents.items[i]));
        }
        return limits;
    }
    if (measure == watch_clock(machine)) {
        return query->kind == QUERY_LAPSE_MS ? (ClockLimits){0, (Bound)query->bound - 1}
                                             : (ClockLimits){UNBOUNDED, -1};
    }
    const uint32_t event = (measure - machine->net->binding_count) / 2;
    if (measure == gap_clock(machine, event, true)) {
        const Bound gap = machine->events[event].longest_gap_ms;
        return (ClockLimits){both ? gap + 1 : 0, gap};
    }
    const Bound gap = machine->events[event].shortest_gap_ms;
    return (ClockLimits){gap, both ? gap - 1 : -1};
}

static void list_clocks(Automaton *automaton, Location *location, const Tokens *marking) {
    const Machine *machine = automaton->spec.machine;
    SCOPED(vec) IndexVec clocks = {0};
    vec_push(&clocks, NO_INDEX);
    for (size_t i = 0; i < automaton->timers.count; i++) {
        const uint32_t timer = automaton->timers.items[i];
        const uint32_t slot = automaton->phase_slots[timer];
        if (slot == NO_INDEX ? firing_enabled(machine->net, timer, marking)
                             : location->state.phases[slot] != CLOCK_STOPPED &&
                                   location->state.phases[slot] != CLOCK_DUE) {
            vec_push(&clocks, timer);
        }
    }
    for (size_t slot = 0; slot < automaton->tracked.count; slot++) {
        const uint32_t event = automaton->tracked.items[slot];
        if (keeps_rate(automaton, event) && machine->events[event].shortest_gap_ms) {
            vec_push(&clocks, gap_clock(machine, event, false));
        }
        if (keeps_rate(automaton, event) && machine->events[event].longest_gap_ms) {
            vec_push(&clocks, gap_clock(machine, event, true));
        }
    }
    if (location->recent) {
        vec_push(&clocks, recent_clock(machine));
    }
    if (location->state.watching && !query_counts_steps(automaton->spec.query)) {
        vec_push(&clocks, watch_clock(machine));
    }
    ClockLimits *limits = arena_new(&automaton->arena, ClockLimits, clocks.count);
    for (size_t i = 1; i < clocks.count; i++) {
        limits[i] = limits_of(automaton, clocks.items[i]);
    }
    location->size = (uint32_t)clocks.count;
    location->clocks = arena_copy_vec(&automaton->arena, &clocks);
    location->limits = limits;
}

static uint8_t flags_of(const LocationState *state) {
    return (uint8_t)(state->idle | state->watching << 1 | state->inputs_hold << 2 |
                     state->are_inputs_set << 3);
}

bool automaton_states_equal(const Automaton *automaton, const LocationState *one,
                            const LocationState *other) {
    return flags_of(one) == flags_of(other) &&
           memcmp(one->posts, other->posts, automaton->post_bytes) == 0 &&
           memcmp(one->phases, other->phases, automaton->phased.count) == 0;
}

// A key has the cells, seven bits to a byte, then the flags and the phases, and last the posts.
static void write_key(Automaton *automaton, const Location *location, const Tokens *marking) {
    const uint32_t cells = net_cell_count(automaton->spec.machine->net);
    vec_reserve(&automaton->key,
                9 * (size_t)cells + 9 + automaton->phased.count + automaton->post_bytes);
    uint8_t *at = automaton->key.items;
    for (uint32_t cell = 0; cell < cells; cell++) {
        Tokens rest = marking[cell];
        for (; rest > INT8_MAX; rest >>= 7) {
            *at++ = (uint8_t)(rest | 0x80);
        }
        *at++ = (uint8_t)rest;
    }
    for (size_t bit = 0; bit < automaton->recents.count; bit += 8) {
        *at++ = (uint8_t)(location->recent >> bit);
    }
    *at++ = flags_of(&location->state);
    at = mempcpy(at, location->state.phases, automaton->phased.count);
    at = mempcpy(at, location->state.posts, automaton->post_bytes);
    automaton->key.count = (size_t)(at - automaton->key.items);
}

Tokens *automaton_marking(Automaton *automaton, uint32_t location) {
    const uint8_t *at = (const uint8_t *)automaton->keys.entries.items[location].key;
    for (uint32_t cell = 0; cell < net_cell_count(automaton->spec.machine->net); cell++) {
        Tokens tokens = *at & INT8_MAX;
        for (uint32_t shift = 7; *at++ > INT8_MAX; shift += 7) {
            tokens |= (Tokens)(*at & INT8_MAX) << shift;
        }
        automaton->marking[cell] = tokens;
    }
    return automaton->marking;
}

// An opponent who may post at once can make up for fewer posts. But the search must see it do so,
// and one step can tell up to two: one that it takes, and one that keeps another event's alive.
static uint32_t kind_of_key(Automaton *automaton, uint32_t location) {
    uint8_t *posts = automaton->key.items + automaton->key.count - automaton->post_bytes;
    for (size_t slot = 0; !automaton->spec.keeps_choices && slot < automaton->tracked.count;
         slot++) {
        const uint32_t event = automaton->tracked.items[slot];
        if (automaton->spec.abstraction->rates[event] == DETAIL_NONE ||
            !automaton->spec.machine->events[event].shortest_gap_ms) {
            posts[slot] = MIN(posts[slot], 2);
        }
    }
    return map_intern_bytes(&automaton->kinds, automaton->key.items, automaton->key.count,
                            location);
}

static uint32_t family_of_key(Automaton *automaton, uint32_t location) {
    uint8_t *posts = automaton->key.items + automaton->key.count - automaton->post_bytes;
    for (size_t slot = 0; slot < automaton->tracked.count; slot++) {
        posts[slot] = MIN(posts[slot], 1);
    }
    return map_intern_bytes(&automaton->families, automaton->key.items, automaton->key.count,
                            location);
}

static void hold_against_query(const Automaton *automaton, Location *location, Tokens *marking) {
    const Query *query = automaton->spec.query;
    if (automaton->watches_inputs) {
        const bool awaits_trigger = query_has_trigger(query) && !location->state.watching;
        location->may_trigger = awaits_trigger && location->state.inputs_hold;
        location->meets_condition = !awaits_trigger && location->state.inputs_hold;
    } else {
        location->may_trigger = predicate_holds(automaton->starts_watch, marking);
        location->meets_condition = query->condition && inputs_satisfy(automaton->spec.machine->net,
                                                                       query->condition, marking);
    }
}

// `location` has its state and ties set. The marking's inputs are 0, and are left undefined.
static uint32_t find_location(Automaton *automaton, Location location, Tokens *marking) {
    write_key(automaton, &location, marking);
    const uint32_t number =
        map_number(&automaton->keys, automaton->key.items, automaton->key.count);
    budget_spend(automaton->budget, 80 + 5 * automaton->key.count);
    if (number < automaton->locations.count) {
        return number;
    }
    location.kind = automaton->counts_posts ? kind_of_key(automaton, number) : number;
    location.family = automaton->counts_posts ? family_of_key(automaton, number) : number;
    hold_against_query(automaton, &location, marking);
    list_clocks(automaton, &location, marking);
    vec_push(&automaton->locations, arena_copy(&automaton->arena, &location, 1, sizeof location));
    budget_spend(automaton->budget, 300 + 2 * automaton->key.count + 8 * automaton->timers.count);
    budget_hold(automaton->budget, &automaton->held,
                automaton->arena.bytes + map_bytes(&automaton->keys) +
                    map_bytes(&automaton->kinds) + map_bytes(&automaton->families));
    return number;
}

// Sets the location's ties, and returns the order.
static const uint32_t *sort_processes(Automaton *automaton, Location *location, Tokens *marking) {
    const Symmetry *symmetry = automaton->spec.symmetry;
    if (!symmetry) {
        return NULL;
    }
    uint32_t *order = arena_new(&automaton->arena, uint32_t, symmetry->process_count);
    bool *tied = arena_new(&automaton->arena, bool, symmetry->process_count);
    symmetry_sort_marking(symmetry, marking, order, tied);
    location->tied = tied;
    budget_spend(automaton->budget, 6 * (uint64_t)symmetry->process_count * symmetry->place_count);
    return order;
}

void automaton_start(Automaton *automaton, const AutomatonSpec *spec, Budget *budget) {
    const Net *net = spec->machine->net;
    *automaton = (Automaton){.spec = *spec, .budget = budget};
    automaton_lay_out(automaton);
    automaton->marking = arena_new(&automaton->arena, Tokens, net_cell_count(net));
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        automaton->marking[cell] = spec->abstraction->cells[cell] ? net->initial[cell] : 0;
    }
    uint8_t *phases = arena_new(&automaton->arena, uint8_t, automaton->phased.count);
    for (size_t slot = 0; slot < automaton->phased.count; slot++) {
        const uint32_t timer = automaton->phased.items[slot];
        phases[slot] = firing_enabled(net, timer, net->initial)
                           ? automaton_first_phase(automaton, timer)
                           : CLOCK_STOPPED;
    }
    Location initial = {
        .state = {.inputs_hold = automaton->watches_inputs &&
                                 predicate_holds(automaton->starts_watch, net->initial),
                  .posts = arena_new(&automaton->arena, uint8_t, automaton->post_bytes),
                  .phases = phases}};
    sort_processes(automaton, &initial, automaton->marking);
    find_location(automaton, initial, automaton->marking);
    budget_spend(budget, 2000 + 30 * (uint64_t)net->binding_count);
}

void automaton_free(Automaton *automaton) {
    budget_hold(automaton->budget, &automaton->held, 0);
    vec_free(&automaton->locations);
    vec_free(&automaton->timers);
    vec_free(&automaton->phased);
    vec_free(&automaton->recents);
    vec_free(&automaton->tracked);
    vec_free(&automaton->key);
    map_free(&automaton->keys);
    map_free(&automaton->kinds);
    map_free(&automaton->families);
    arena_free(&automaton->arena);
}

uint32_t location_clock(const Location *location, uint32_t measure) {
    const uint32_t *found = bsearch(&measure, location->clocks + 1, location->size - 1,
                                    sizeof measure, compare_indices);
    return found ? (uint32_t)(found - location->clocks) : 0;
}

// The first post may come at any time.
Zone automaton_initial_zone(const Automaton *automaton, BoundVec *room) {
    const Machine *machine = automaton->spec.machine;
    const Location *location = automaton->locations.items[0];
    SCOPED(memory) Bound *values = memory_new(location->size, sizeof *values);
    for (uint32_t event = 0; event < machine->event_count; event++) {
        const uint32_t clock = location_clock(location, gap_clock(machine, event, false));
        values[clock] = clock ? machine->events[event].shortest_gap_ms : 0;
    }
    return zone_of_point(room, values, location->size);
}

Zone automaton_possible_zone(const Automaton *automaton, const Location *location, BoundVec *room) {
    const Machine *machine = automaton->spec.machine;
    const Zone zone = zone_of_everything(room, location->size);
    for (size_t slot = 0; slot < automaton->phased.count; slot++) {
        const uint32_t timer = automaton->phased.items[slot];
        const uint32_t clock = location_clock(location, timer);
        if (clock && automaton_keeps_range(automaton, timer)) {
            zone_limit(zone, clock, 0, (Bound)machine->net->bindings[timer].delay_ms - 1);
        }
    }
    for (size_t slot = 0; slot < automaton->tracked.count; slot++) {
        const uint32_t event = automaton->tracked.items[slot];
        const uint32_t shortest = location_clock(location, gap_clock(machine, event, false));
        const uint32_t longest = location_clock(location, gap_clock(machine, event, true));
        if (longest) {
            zone_limit(zone, longest, 0, machine->events[event].longest_gap_ms);
        }
        if (longest && shortest) {
            zone_limit(zone, longest, shortest, 0);
        }
    }
    return zone;
}

static bool restarts(const Automaton *automaton, const TimedEdge *edge, uint32_t measure) {
    const Machine *machine = automaton->spec.machine;
    const RouteStep step = edge->step;
    if (measure >= machine->net->binding_count) {
        return step.kind == ROUTE_POST && (measure == gap_clock(machine, step.subject, false) ||
                                           measure == gap_clock(machine, step.subject, true));
    }
    if (automaton->phase_slots[measure] != NO_INDEX) {
        return edge->state.phases[automaton->phase_slots[measure]] & CLOCK_STARTS;
    }
    return step.kind == ROUTE_FIRE &&
           binding_restarts(&machine->net->bindings[step.subject], measure);
}

// The bit of what a step fires or posts, or 0.
static uint64_t bit_of_step(const Automaton *automaton, RouteStep step) {
    const Machine *machine = automaton->spec.machine;
    if (step.kind == ROUTE_POST) {
        return automaton_recent_bit(automaton, gap_clock(machine, step.subject, false));
    }
    return step.kind == ROUTE_FIRE
               ? automaton_recent_bit(automaton, machine->net->bindings[step.subject].choice)
               : 0;
}

// The recent timers that are known not to run.
static uint64_t stopped_timers(const Automaton *automaton, const Tokens *marking) {
    uint64_t stopped = 0;
    for (size_t i = 0; i < automaton->recents.count; i++) {
        const uint32_t measure = automaton->recents.items[i];
        if (measure < automaton->spec.machine->net->binding_count &&
            !automaton_enables(automaton, measure, marking)) {
            stopped |= UINT64_C(1) << i;
        }
    }
    budget_spend(automaton->budget, 10 * automaton->recents.count);
    return stopped;
}

// Forgetting is always safe. It is done after an idle step, and once something recent is due again,
// as the shared clock is then too old to say much.
static bool forgets(const Automaton *automaton, const Location *source, RouteStep step) {
    return step.kind == ROUTE_IDLE || (source->recent & bit_of_step(automaton, step));
}

static void carry_clocks(Automaton *automaton, const Location *source, TimedEdge *edge) {
    const Machine *machine = automaton->spec.machine;
    const Location *target = automaton->locations.items[edge->target];
    uint32_t *sources = arena_new(&automaton->arena, uint32_t, target->size);
    for (uint32_t i = 1; i < target->size; i++) {
        uint32_t measure = target->clocks[i];
        if (edge->order && measure < machine->net->binding_count) {
            measure = symmetry_timer_before(automaton->spec.symmetry, edge->order, measure);
        }
        const bool starts = measure == recent_clock(machine)
                                ? forgets(automaton, source, edge->step)
                                : restarts(automaton, edge, measure);
        sources[i] = starts ? 0 : location_clock(source, measure);
    }
    edge->clocks.size = target->size;
    edge->clocks.sources = sources;
    budget_spend(automaton->budget, 20 * (uint64_t)target->size);
}

// With the inputs that the edge needs.
static bool fire_edge(Automaton *automaton, const TimedEdge *edge, Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    for (uint32_t i = 0; i < edge->move_count; i++) {
        if (edge->moves[i].kind == MOVE_INPUT) {
            const InputChange change = input_change_of(net, edge->moves[i].subject);
            marking[change.place] = change.value;
        }
    }
    const bool fires = automaton_fire(automaton, edge->step.subject, marking);
    marking_clear_inputs(net, marking);
    return fires;
}

static LocationState state_after(Automaton *automaton, const TimedEdge *edge) {
    LocationState state = edge->state;
    if (automaton->phased.count) {
        uint8_t *phases = arena_new(&automaton->arena, uint8_t, automaton->phased.count);
        for (size_t slot = 0; slot < automaton->phased.count; slot++) {
            phases[slot] = state.phases[slot] % CLOCK_STARTS;
        }
        state.phases = phases;
    }
    return state;
}

bool automaton_follow(Automaton *automaton, uint32_t location, TimedEdge *edge) {
    if (edge->target != NO_INDEX) {
        return edge->target != NO_TARGET;
    }
    const Location *source = automaton->locations.items[location];
    Tokens *marking = automaton_marking(automaton, location);
    const uint64_t were_stopped = stopped_timers(automaton, marking);
    if (edge->step.kind == ROUTE_FIRE && !fire_edge(automaton, edge, marking)) {
        edge->target = NO_TARGET;
        return false;
    }
    Location target = {.state = state_after(automaton, edge)};
    target.recent = ((forgets(automaton, source, edge->step) ? 0 : source->recent) |
                     bit_of_step(automaton, edge->step) | were_stopped) &
                    ~stopped_timers(automaton, marking);
    edge->order = sort_processes(automaton, &target, marking);
    edge->target = find_location(automaton, target, marking);
    carry_clocks(automaton, source, edge);
    return true;
}
