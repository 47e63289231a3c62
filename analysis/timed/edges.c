// The moves from one location: the step of machine.c, with tests of clocks where that compares
// times. The opponent makes no guard true and posts nothing that the step does not need, unless
// that keeps a counted post of a transient event alive.
#include "analysis/timed/automaton.h"

typedef struct {
    uint32_t choice;
    uint32_t clock; // of its timer, or 0
    bool is_sure;   // nothing that is left out has a say in whether it is ready
    bool listens;   // in the step at hand, all but its guard lets it fire; set for listeners only
} Candidate;

typedef struct {
    Automaton *automaton;
    const Machine *machine;
    const Location *location;
    VEC(Candidate) candidates; // the choices that may be enabled, in order of turns
    IndexVec blockers;         // the candidates that can keep another from firing
    VEC(TimedEdge) edges;

    // The step at hand.
    const Binding *fired; // the first binding of its choice, or NULL if it is idle
    VEC(ClockTest) tests;
    IndexVec true_guards;
    IndexVec listeners; // the candidates that have their events, a waiting transient one among them
    bool *is_kept;      // for each slot: by a listener for that event alone
} Lister;

static const Binding *binding_of(const Lister *lister, const Candidate *candidate) {
    return &lister->machine->net->bindings[candidate->choice];
}

static void list_candidates(Lister *lister, const Tokens *marking) {
    const Automaton *automaton = lister->automaton;
    const Net *net = lister->machine->net;
    for (uint32_t turn = 0; turn < net->binding_count; turn++) {
        const uint32_t choice = net->turns[turn];
        const Binding *binding = &net->bindings[choice];
        if (binding->choice != choice || !automaton_enables(automaton, choice, marking)) {
            continue;
        }
        const uint32_t clock = binding->delay_ms ? location_clock(lister->location, choice) : 0;
        bool is_sure = automaton->decided[choice] && (clock || !binding->delay_ms);
        bool is_held_back = false;
        for (uint32_t i = 0; i < binding->preempter_count; i++) {
            if (automaton_enables(automaton, binding->preempters[i], marking)) {
                is_held_back |= automaton->decided[binding->preempters[i]];
                is_sure = false;
            }
        }
        if (is_sure && automaton->can_block[choice]) {
            vec_push(&lister->blockers, (uint32_t)lister->candidates.count);
        }
        if (!is_held_back) {
            vec_push(&lister->candidates, (Candidate){choice, clock, is_sure, false});
        }
    }
    budget_spend(automaton->budget, 300 + 12 * (uint64_t)net->binding_count);
}

// `served` is a binding for which the events that are not counted have just been posted, or NULL.
static bool has_events(const Lister *lister, const Binding *binding, const uint8_t *posts,
                       const Binding *served) {
    const Automaton *automaton = lister->automaton;
    bool has_all = true;
    for (uint32_t i = 0; has_all && i < binding->event_count; i++) {
        const uint32_t event = binding->events[i];
        const uint32_t slot = automaton->slots[event];
        has_all = (slot != NO_INDEX && posts[slot]) ||
                  (!automaton->counted[event] && served && binding_waits_for(served, event));
    }
    return has_all;
}

static bool guard_is_true(const Lister *lister, uint32_t choice) {
    const uint32_t *guards = lister->machine->guards;
    bool is_true = guards[choice] == NO_INDEX ||
                   (lister->fired && guards[choice] == guards[lister->fired->choice]);
    for (size_t i = 0; !is_true && i < lister->true_guards.count; i++) {
        is_true = guards[choice] == lister->true_guards.items[i];
    }
    return is_true;
}

static void test_timer(Lister *lister, const Candidate *candidate, bool is_due) {
    if (candidate->clock && (!is_due || lister->location->limits[candidate->clock].lower)) {
        const Bound delay = binding_of(lister, candidate)->delay_ms;
        vec_push(&lister->tests,
                 (ClockTest){candidate->clock, !is_due, is_due ? delay : delay - 1});
    }
}

// For something that has no clock of its own.
static void test_recent(Lister *lister, uint32_t measure, Bound delay) {
    if (lister->location->recent & automaton_recent_bit(lister->automaton, measure)) {
        vec_push(&lister->tests,
                 (ClockTest){location_clock(lister->location, recent_clock(lister->machine)), false,
                             delay});
    }
}

// Adds the tests under which nothing else takes the step. False if something always does.
static bool outlast_blockers(Lister *lister) {
    for (size_t i = 0; i < lister->blockers.count; i++) {
        const Candidate *rival = &lister->candidates.items[lister->blockers.items[i]];
        const Binding *binding = binding_of(lister, rival);
        if (lister->fired && !firing_comes_first(lister->machine->net, binding, lister->fired)) {
            break;
        }
        budget_spend(lister->automaton->budget, 15);
        if (guard_is_true(lister, rival->choice) &&
            has_events(lister, binding, lister->location->posts, lister->fired)) {
            if (!rival->clock) {
                return false;
            }
            test_timer(lister, rival, false);
        }
    }
    return true;
}

// With the tests and guards of the step at hand.
static void add_edge(Lister *lister, RouteStep step, Bound longest_wait, const uint8_t *posts) {
    Arena *arena = &lister->automaton->arena;
    TimedEdge edge = {step, .clocks = {.longest_wait = longest_wait}, .target = NO_INDEX,
                      .posts = posts};
    if (lister->tests.count) {
        edge.clocks.tests = arena_copy_vec(arena, &lister->tests);
        edge.clocks.test_count = (uint32_t)lister->tests.count;
    }
    if (lister->true_guards.count) {
        edge.true_guards = arena_copy_vec(arena, &lister->true_guards);
        edge.true_guard_count = (uint32_t)lister->true_guards.count;
    }
    vec_push(&lister->edges, edge);
    budget_spend(lister->automaton->budget, 80 + 8 * lister->tests.count);
}

static Bound longest_wait(const Lister *lister) {
    const uint64_t wait = machine_longest_wait(lister->machine, lister->location->idle);
    return wait == FOR_EVER ? UNBOUNDED : (Bound)wait;
}

static uint8_t *copy_posts(const Lister *lister) {
    return arena_copy(&lister->automaton->arena, lister->location->posts,
                      lister->automaton->tracked.count, 1);
}

// Returns whether it dropped any.
static bool drop_transient_posts(const Lister *lister, uint8_t *posts, bool asks_guards) {
    bool dropped = false;
    for (size_t slot = 0; slot < lister->automaton->tracked.count; slot++) {
        const uint32_t event = lister->automaton->tracked.items[slot];
        bool kept = !posts[slot] || !lister->machine->events[event].transient;
        for (size_t i = 0; !kept && i < lister->listeners.count; i++) {
            const Candidate *listener = &lister->candidates.items[lister->listeners.items[i]];
            const Binding *binding = binding_of(lister, listener);
            kept = listener->listens && binding_waits_for(binding, event) &&
                   (asks_guards ? guard_is_true(lister, listener->choice)
                                : has_events(lister, binding, posts, NULL));
        }
        posts[slot] = kept ? posts[slot] : 0;
        dropped |= !kept;
    }
    return dropped;
}

static bool stands_for_more(const Lister *lister, uint32_t event) {
    const Automaton *automaton = lister->automaton;
    const uint8_t most = automaton->spec.abstraction->most_posts;
    return automaton->counted[event] && most < MOST_POSTS &&
           lister->location->posts[automaton->slots[event]] == most;
}

// The firing takes a post of each of its events from `index` on. `posts` is its own to change.
static void take_posts(Lister *lister, uint8_t *posts, uint32_t index, bool is_guess) {
    Automaton *automaton = lister->automaton;
    const Binding *fired = lister->fired;
    for (; index < fired->event_count && !automaton->budget->stop; index++) {
        const uint32_t slot = automaton->slots[fired->events[index]];
        if (stands_for_more(lister, fired->events[index])) {
            take_posts(lister, arena_copy(&automaton->arena, posts, automaton->tracked.count, 1),
                       index + 1, true);
        }
        if (slot != NO_INDEX && posts[slot]) {
            posts[slot]--;
        }
    }
    if (lister->machine->has_body[fired->transition]) {
        drop_transient_posts(lister, posts, false);
    }
    const Net *net = lister->machine->net;
    for (uint32_t b = fired->choice;
         b < net->binding_count && net->bindings[b].choice == fired->choice; b++) {
        add_edge(lister, (RouteStep){ROUTE_FIRE, b}, longest_wait(lister), posts);
        vec_last(&lister->edges).is_guess = is_guess;
    }
}

static void add_firings(Lister *lister) {
    const size_t test_count = lister->tests.count;
    if (outlast_blockers(lister)) {
        uint8_t *posts = copy_posts(lister);
        drop_transient_posts(lister, posts, true);
        take_posts(lister, posts, 0, false);
    }
    lister->tests.count = test_count;
}

static void decide_listeners(Lister *lister, size_t index);

// The listener is ready, and the others are yet to be decided.
static void decide_after_ready(Lister *lister, size_t index, const Binding *binding) {
    bool *is_kept = binding->event_count == 1
                        ? &lister->is_kept[lister->automaton->slots[*binding->events]]
                        : NULL;
    if (is_kept) {
        *is_kept = true;
    }
    decide_listeners(lister, index + 1);
    if (is_kept) {
        *is_kept = false;
    }
}

static bool waits_for_counted_event(const Lister *lister, const Binding *binding) {
    bool waits = false;
    for (uint32_t i = 0; i < binding->event_count; i++) {
        waits |= lister->automaton->counted[binding->events[i]];
    }
    return waits;
}

// Whether a transient post survives the step depends on its listeners' timers and guards, so each
// outcome is an edge. The opponent gains nothing by keeping a post that is not counted.
static void decide_listeners(Lister *lister, size_t index) {
    if (!budget_spend(lister->automaton->budget, 20)) {
        return;
    }
    if (index == lister->listeners.count) {
        add_firings(lister);
        return;
    }
    Candidate *listener = &lister->candidates.items[lister->listeners.items[index]];
    const Binding *binding = binding_of(lister, listener);
    const bool is_wanted = waits_for_counted_event(lister, binding);
    const size_t test_count = lister->tests.count;
    const bool must_listen = binding == lister->fired || (listener->is_sure && !listener->clock);
    listener->listens = false;
    if (binding->event_count == 1 && lister->is_kept[lister->automaton->slots[*binding->events]]) {
        decide_listeners(lister, index + 1);
        return;
    }
    if (!must_listen) {
        if (listener->is_sure) {
            test_timer(lister, listener, false);
        }
        decide_listeners(lister, index + 1);
        lister->tests.count = test_count;
    }
    if (must_listen || listener->is_sure || is_wanted) {
        listener->listens = true;
        test_timer(lister, listener, true);
        if (guard_is_true(lister, listener->choice)) {
            decide_after_ready(lister, index, binding);
        } else {
            decide_listeners(lister, index + 1);
            vec_push(&lister->true_guards, lister->machine->guards[listener->choice]);
            if (is_wanted) {
                decide_after_ready(lister, index, binding);
            }
            lister->true_guards.count--;
        }
        lister->tests.count = test_count;
    }
}

static void list_listeners(Lister *lister) {
    const uint8_t *posts = lister->location->posts;
    lister->listeners.count = 0;
    for (size_t slot = 0; slot < lister->automaton->tracked.count; slot++) {
        const uint32_t event = lister->automaton->tracked.items[slot];
        for (uint32_t i = 0; posts[slot] && lister->machine->events[event].transient &&
                             i < lister->candidates.count;
             i++) {
            const Binding *binding = binding_of(lister, &lister->candidates.items[i]);
            if (binding_waits_for(binding, event) &&
                has_events(lister, binding, posts, lister->fired)) {
                vec_push(&lister->listeners, i);
            }
        }
    }
    lister->listeners.count = indices_sort_unique(lister->listeners.items, lister->listeners.count);
}

// No step may come after a post is overdue, and a lapse counts only for so long.
static void start_step(Lister *lister, const Binding *fired) {
    const Location *location = lister->location;
    lister->fired = fired;
    lister->tests.count = 0;
    for (uint32_t clock = location->size - 1;
         clock && location->clocks[clock] >= lister->machine->net->binding_count; clock--) {
        const uint32_t measure = location->clocks[clock];
        const bool is_deadline = measure == watch_clock(lister->machine)
                                     ? lister->automaton->spec.query->kind == QUERY_LAPSE
                                     : (measure - lister->machine->net->binding_count) % 2 == 1;
        if (is_deadline) {
            vec_push(&lister->tests, (ClockTest){clock, true, location->limits[clock].upper});
        }
    }
}

// One that changes nothing but the time can be repeated, and so can wait for any time.
static void add_idle_step(Lister *lister) {
    start_step(lister, NULL);
    if (outlast_blockers(lister)) {
        uint8_t *posts = copy_posts(lister);
        const bool repeats = !drop_transient_posts(lister, posts, true) && longest_wait(lister);
        add_edge(lister, (RouteStep){ROUTE_IDLE, 0}, repeats ? UNBOUNDED : longest_wait(lister),
                 posts);
    }
}

static void add_all_firings(Lister *lister) {
    for (size_t i = 0; i < lister->candidates.count && !lister->automaton->budget->stop; i++) {
        const Candidate *candidate = &lister->candidates.items[i];
        const Binding *binding = binding_of(lister, candidate);
        if (has_events(lister, binding, lister->location->posts, binding)) {
            start_step(lister, binding);
            test_timer(lister, candidate, true);
            test_recent(lister, candidate->choice, binding->delay_ms);
            list_listeners(lister);
            decide_listeners(lister, 0);
        }
    }
}

static void add_post(Lister *lister, uint32_t event, bool triggers) {
    const uint32_t slot = lister->automaton->slots[event];
    uint8_t *posts = copy_posts(lister);
    posts[slot] = (uint8_t)MIN(posts[slot] + 1, lister->automaton->spec.abstraction->most_posts);
    const uint32_t clock =
        location_clock(lister->location, gap_clock(lister->machine, event, false));
    lister->tests.count = 0;
    if (clock) {
        vec_push(&lister->tests, (ClockTest){clock, false, lister->location->limits[clock].lower});
    }
    test_recent(lister, gap_clock(lister->machine, event, false),
                lister->machine->events[event].shortest_gap_ms);
    add_edge(lister, (RouteStep){ROUTE_POST, event}, 0, posts);
    vec_last(&lister->edges).triggers = triggers;
    vec_last(&lister->edges).is_guess = stands_for_more(lister, event);
}

// The search watches any one of a run's triggers, so each may also pass unwatched.
static void add_trigger(Lister *lister) {
    const Query *query = lister->automaton->spec.query;
    const Location *location = lister->location;
    if (!query_has_trigger(query) || location->watching ||
        (query_is_delay(query) && location->meets_condition)) {
        return;
    }
    if (!query->trigger.condition) {
        add_post(lister, query->trigger.event, true);
    } else if (location->meets_trigger) {
        lister->tests.count = 0;
        add_edge(lister, (RouteStep){ROUTE_TRIGGER, 0}, 0, location->posts);
        vec_last(&lister->edges).triggers = true;
    }
}

const Location *automaton_expand(Automaton *automaton, uint32_t number) {
    Location *location = automaton->locations.items[number];
    if (location->has_edges) {
        return location;
    }
    Lister lister = {automaton, automaton->spec.machine, .location = location};
    lister.is_kept = memory_new(automaton->tracked.count, sizeof *lister.is_kept);
    list_candidates(&lister, automaton_marking(automaton, number));
    add_idle_step(&lister);
    add_trigger(&lister); // before the firings, so that a story's first post of it is the one
    add_all_firings(&lister);
    for (size_t slot = 0; slot < automaton->tracked.count; slot++) {
        if (automaton->counted[automaton->tracked.items[slot]]) {
            add_post(&lister, automaton->tracked.items[slot], false);
        }
    }
    location->edges = arena_copy_vec(&automaton->arena, &lister.edges);
    location->edge_count = (uint32_t)lister.edges.count;
    location->has_edges = !automaton->budget->stop;
    vec_free(&lister.candidates);
    vec_free(&lister.blockers);
    vec_free(&lister.edges);
    vec_free(&lister.tests);
    vec_free(&lister.true_guards);
    vec_free(&lister.listeners);
    free(lister.is_kept);
    return location;
}
