// The locations. edges.c has the moves between them.
#include "analysis/timed/automaton.h"

#include "analysis/net/plain.h"
#include "analysis/net/word.h"

// An edge that has been followed and leads nowhere.
#define NO_TARGET (NO_INDEX - 1)

static bool keeps_rate(const Automaton *automaton, uint32_t event) {
    return automaton->spec.abstraction->rates[event] == DETAIL_EXACT &&
           event_has_rate(&automaton->spec.machine->events[event]);
}

// An event that nothing waits for, and that need not come, is never posted. A post of another event
// can keep a transient one alive, so that one is counted too.
static void choose_events(Automaton *automaton) {
    const Machine *machine = automaton->spec.machine;
    const Net *net = machine->net;
    bool *counted = automaton->counted = arena_new(&automaton->arena, bool, machine->event_count);
    bool grew = false;
    for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
        for (uint32_t i = 0; i < t->event_count; i++) {
            counted[t->events[i]] = true;
        }
    }
    for (uint32_t event = 0; event < machine->event_count; event++) {
        counted[event] = automaton->spec.abstraction->rates[event] != DETAIL_NONE &&
                         event_has_rate(&machine->events[event]) &&
                         (counted[event] || event == query_trigger_event(automaton->spec.query) ||
                          machine->events[event].longest_gap_ms);
        grew |= counted[event];
    }
    automaton->counts_posts = grew;
    while (grew) {
        grew = false;
        for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
            bool keeps_one = false;
            for (uint32_t i = 0; i < t->event_count; i++) {
                keeps_one |= counted[t->events[i]] && machine->events[t->events[i]].transient;
            }
            for (uint32_t i = 0; keeps_one && i < t->event_count; i++) {
                grew |= !counted[t->events[i]];
                counted[t->events[i]] = true;
            }
        }
    }
    automaton->slots = arena_new(&automaton->arena, uint32_t, machine->event_count);
    for (uint32_t event = 0; event < machine->event_count; event++) {
        automaton->slots[event] = NO_INDEX;
        if (counted[event] || event == query_trigger_event(automaton->spec.query)) {
            automaton->slots[event] = (uint32_t)automaton->tracked.count;
            vec_push(&automaton->tracked, event);
        }
    }
}

static void describe_bindings(Automaton *automaton) {
    const Machine *machine = automaton->spec.machine;
    const Abstraction *abstraction = automaton->spec.abstraction;
    const Net *net = machine->net;
    automaton->decided = arena_new(&automaton->arena, bool, net->binding_count);
    automaton->has_clock = arena_new(&automaton->arena, bool, net->binding_count);
    automaton->can_block = arena_new(&automaton->arena, bool, net->binding_count);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        automaton->decided[b] =
            automaton->keeps_marking || abstraction_decides(abstraction, net, b);
        if (binding->choice != b) {
            continue;
        }
        if (binding->delay_ms && abstraction->timers[b] >= DETAIL_DEADLINE &&
            automaton->decided[b]) {
            automaton->has_clock[b] = true;
            vec_push(&automaton->timers, b);
        }
        automaton->can_block[b] = !binding->guarded;
        if (binding->guarded && machine->guards[b] != b) {
            automaton->can_block[b] = automaton->can_block[machine->guards[b]] = true;
        }
        for (uint32_t i = 0; i < binding->event_count; i++) {
            automaton->can_block[b] |= machine->events[binding->events[i]].transient &&
                                       automaton->slots[binding->events[i]] != NO_INDEX;
        }
    }
}

// Any past the 64th do without, which only adds runs.
static void list_recents(Automaton *automaton) {
    const Machine *machine = automaton->spec.machine;
    const Abstraction *abstraction = automaton->spec.abstraction;
    for (uint32_t b = 0; b < machine->net->binding_count; b++) {
        if (abstraction->timers[b] == DETAIL_RECENT) {
            vec_push(&automaton->recents, b);
        }
    }
    for (uint32_t event = 0; event < machine->event_count; event++) {
        if (abstraction->rates[event] == DETAIL_RECENT) {
            vec_push(&automaton->recents, gap_clock(machine, event, false));
        }
    }
    automaton->recents.count = MIN(automaton->recents.count, 64);
}

uint64_t automaton_recent_bit(const Automaton *automaton, uint32_t measure) {
    const IndexVec *recents = &automaton->recents;
    const uint32_t *found = recents->count ? bsearch(&measure, recents->items, recents->count,
                                                     sizeof measure, compare_indices)
                                           : NULL;
    return found ? UINT64_C(1) << (found - recents->items) : 0;
}

// Of a timer, or of an event's shortest gap.
static Bound delay_of(const Machine *machine, uint32_t measure) {
    const uint32_t bindings = machine->net->binding_count;
    return measure < bindings ? machine->net->bindings[measure].delay_ms
                              : machine->events[(measure - bindings) / 2].shortest_gap_ms;
}

bool automaton_enables(const Automaton *automaton, uint32_t binding, const Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    if (automaton->decided[binding]) {
        return firing_enabled(net, binding, marking);
    }
    const bool *kept = automaton->spec.abstraction->cells;
    const PlainArcs *arcs = net->bindings[binding].plain;
    bool enabled = true;
    for (const Arc *arc = arcs->pre.items; enabled && arc < arcs->pre.items + arcs->pre.count;
         arc++) {
        enabled = !kept[arc->place] || marking[arc->place] >= arc->weight;
    }
    for (uint32_t i = 0; enabled && i < arcs->limit_count; i++) {
        enabled = limit_holds(arcs->limits[i], marking);
    }
    for (uint32_t i = 0; enabled && i < arcs->queue_arc_count; i++) {
        const QueueArc *arc = &arcs->queue_arcs[i];
        const uint32_t cell = net->place_count + arc->queue;
        enabled = !kept[cell] ||
                  word_apply(&net->queues[arc->queue], arc, marking[cell]) != WORD_NO_MATCH;
    }
    return enabled;
}

static ClockLimits limits_of(const Automaton *automaton, uint32_t measure) {
    const Machine *machine = automaton->spec.machine;
    const Query *query = automaton->spec.query;
    const bool both = automaton->spec.keeps_choices;
    if (measure < machine->net->binding_count) {
        const Bound delay = machine->net->bindings[measure].delay_ms;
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
        return query->kind == QUERY_LAPSE ? (ClockLimits){0, (Bound)query->bound - 1}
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
        if (firing_enabled(machine->net, automaton->timers.items[i], marking)) {
            vec_push(&clocks, automaton->timers.items[i]);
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
    if (location->watching && automaton->spec.query->kind != QUERY_DELAY_STEPS) {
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

// A key has the cells, seven bits to a byte, then the flags, then the posts.
static void write_key(Automaton *automaton, const Location *location, const Tokens *marking) {
    const uint32_t cells = net_cell_count(automaton->spec.machine->net);
    vec_reserve(&automaton->key, 9 * (size_t)cells + 9 + automaton->tracked.count);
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
    *at++ = (uint8_t)(location->idle | location->watching << 1);
    memcpy(at, location->posts, automaton->tracked.count);
    automaton->key.count = (size_t)(at - automaton->key.items) + automaton->tracked.count;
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
    uint8_t *posts = automaton->key.items + automaton->key.count - automaton->tracked.count;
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
    uint8_t *posts = automaton->key.items + automaton->key.count - automaton->tracked.count;
    for (size_t slot = 0; slot < automaton->tracked.count; slot++) {
        posts[slot] = MIN(posts[slot], 1);
    }
    return map_intern_bytes(&automaton->families, automaton->key.items, automaton->key.count,
                            location);
}

// `location` has its flags, posts and ties set.
static uint32_t find_location(Automaton *automaton, Location location, const Tokens *marking) {
    const Query *query = automaton->spec.query;
    write_key(automaton, &location, marking);
    const uint32_t number =
        map_number(&automaton->keys, automaton->key.items, automaton->key.count);
    budget_spend(automaton->budget, 80 + 5 * automaton->key.count);
    if (number < automaton->locations.count) {
        return number;
    }
    location.kind = automaton->counts_posts ? kind_of_key(automaton, number) : number;
    location.family = automaton->counts_posts ? family_of_key(automaton, number) : number;
    location.meets_condition = query->condition && predicate_holds(query->condition, marking);
    location.meets_trigger =
        query->trigger.condition && predicate_holds(query->trigger.condition, marking);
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
    automaton->keeps_marking = abstraction_keeps_marking(spec->abstraction, net);
    choose_events(automaton);
    describe_bindings(automaton);
    list_recents(automaton);
    automaton->marking = arena_new(&automaton->arena, Tokens, net_cell_count(net));
    for (uint32_t cell = 0; cell < net_cell_count(net); cell++) {
        automaton->marking[cell] = spec->abstraction->cells[cell] ? net->initial[cell] : 0;
    }
    Location initial = {.posts = arena_new(&automaton->arena, uint8_t, automaton->tracked.count)};
    sort_processes(automaton, &initial, automaton->marking);
    find_location(automaton, initial, automaton->marking);
    budget_spend(budget, 2000 + 30 * (uint64_t)net->binding_count);
}

void automaton_free(Automaton *automaton) {
    budget_hold(automaton->budget, &automaton->held, 0);
    vec_free(&automaton->locations);
    vec_free(&automaton->timers);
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

// With places left out, the invariants keep the others from filling up.
static bool fire_in_part(Automaton *automaton, const PlainArcs *arcs, Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    const bool *kept = automaton->spec.abstraction->cells;
    for (const Arc *arc = arcs->change.items; arc < arcs->change.items + arcs->change.count;
         arc++) {
        marking[arc->place] += kept[arc->place] ? arc->weight : 0;
    }
    for (uint32_t i = 0; i < arcs->queue_arc_count; i++) {
        const QueueArc *arc = &arcs->queue_arcs[i];
        const uint32_t cell = net->place_count + arc->queue;
        marking[cell] = kept[cell] ? word_apply(&net->queues[arc->queue], arc, marking[cell]) : 0;
        if (marking[cell] < 0) {
            budget_stop(automaton->budget, STOP_OVERFLOW);
            return false;
        }
    }
    SCOPED(vec) ArcVec tokens = {0};
    for (uint32_t place = 0; place < net->place_count; place++) {
        if (marking[place]) {
            vec_push(&tokens, (Arc){place, marking[place]});
        }
    }
    budget_spend(automaton->budget, 50 + 30 * tokens.count);
    return !structure_excludes_tokens(automaton->spec.structure, arcs_of(&tokens));
}

static bool fire(Automaton *automaton, uint32_t binding, Tokens *marking) {
    const Net *net = automaton->spec.machine->net;
    if (!automaton->keeps_marking) {
        return fire_in_part(automaton, net->bindings[binding].plain, marking);
    }
    const bool fits = firing_apply(net, binding, marking);
    if (!fits) {
        budget_stop(automaton->budget, STOP_OVERFLOW);
    }
    return fits;
}

static bool restarts(const Machine *machine, RouteStep step, uint32_t measure) {
    if (step.kind == ROUTE_POST) {
        return measure == gap_clock(machine, step.subject, false) ||
               measure == gap_clock(machine, step.subject, true);
    }
    return step.kind == ROUTE_FIRE && measure == machine->net->bindings[step.subject].choice;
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
                                : restarts(machine, edge->step, measure);
        sources[i] = starts ? 0 : location_clock(source, measure);
    }
    edge->clocks.size = target->size;
    edge->clocks.sources = sources;
    budget_spend(automaton->budget, 20 * (uint64_t)target->size);
}

bool automaton_follow(Automaton *automaton, uint32_t location, TimedEdge *edge) {
    if (edge->target != NO_INDEX) {
        return edge->target != NO_TARGET;
    }
    const Location *source = automaton->locations.items[location];
    Tokens *marking = automaton_marking(automaton, location);
    const bool fires = edge->step.kind == ROUTE_FIRE;
    const uint64_t were_stopped = stopped_timers(automaton, marking);
    if (fires && !fire(automaton, edge->step.subject, marking)) {
        edge->target = NO_TARGET;
        return false;
    }
    const bool idle = edge->step.kind == ROUTE_IDLE || (source->idle && !fires);
    Location target = {.idle = idle && automaton->spec.machine->pace.kind == PACE_IDLE,
                       .watching = source->watching || edge->triggers,
                       .posts = edge->posts};
    target.recent = ((forgets(automaton, source, edge->step) ? 0 : source->recent) |
                     bit_of_step(automaton, edge->step) | were_stopped) &
                    ~stopped_timers(automaton, marking);
    edge->order = sort_processes(automaton, &target, marking);
    edge->target = find_location(automaton, target, marking);
    carry_clocks(automaton, source, edge);
    return true;
}
