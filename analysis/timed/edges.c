// The moves from one location: the step of machine.c, with tests of clocks where that compares
// times, and the posts and triggers between steps.
#include "analysis/timed/lister.h"

typedef enum { TIMER_WAITS, TIMER_MAY_BE_DUE, TIMER_IS_DECIDED } TimerKnowledge;

// A timer that has a phase needs no clock once it is due. One that the inputs have just started can
// be due only if its delay may be 0.
static TimerKnowledge knowledge_of(const Lister *lister, uint32_t choice) {
    const Automaton *automaton = lister->automaton;
    const Binding *binding = &lister->machine->net->bindings[choice];
    const uint32_t slot = automaton->phase_slots[choice];
    if (slot == NO_INDEX) {
        return automaton->has_clock[choice] || !binding->delay_ms ? TIMER_IS_DECIDED
                                                                  : TIMER_MAY_BE_DUE;
    }
    const uint8_t phase = lister->phases[slot];
    if (automaton_keeps_range(automaton, choice)) {
        return phase % CLOCK_STARTS == CLOCK_DUE ? TIMER_IS_DECIDED : TIMER_WAITS;
    }
    return phase == CLOCK_PENDING                                  ? TIMER_IS_DECIDED
           : phase != CLOCK_STOPPED && !binding->shortest_delay_ms ? TIMER_MAY_BE_DUE
                                                                   : TIMER_WAITS;
}

// A pre-empter that tests inputs is enabled wherever the binding that it pre-empts is.
static void list_candidates(Lister *lister) {
    const Automaton *automaton = lister->automaton;
    const Net *net = lister->machine->net;
    lister->candidates.count = lister->blockers.count = 0;
    for (uint32_t turn = 0; turn < net->binding_count; turn++) {
        const uint32_t choice = net->turns[turn];
        const Binding *binding = &net->bindings[choice];
        const TimerKnowledge timer = knowledge_of(lister, choice);
        if (binding->choice != choice || timer == TIMER_WAITS ||
            !automaton_enables(automaton, choice, lister->marking)) {
            continue;
        }
        const bool has_clock = automaton->has_clock[choice];
        Candidate candidate = {choice,
                               has_clock && !automaton_keeps_range(automaton, choice)
                                   ? location_clock(lister->location, choice)
                                   : 0,
                               has_clock ? NULL : lister_condition(lister, choice, lister->marking),
                               .is_sure = automaton->decided[choice] && timer == TIMER_IS_DECIDED};
        bool is_held_back = candidate.condition == predicate_constant(false);
        for (uint32_t i = 0; i < binding->preempter_count; i++) {
            if (automaton_enables(automaton, binding->preempters[i], lister->marking)) {
                is_held_back |= automaton->decided[binding->preempters[i]];
                candidate.is_sure = false;
            }
        }
        if (!is_held_back && candidate.is_sure && automaton->can_block[choice]) {
            vec_push(&lister->blockers, (uint32_t)lister->candidates.count);
        }
        if (!is_held_back) {
            vec_push(&lister->candidates, candidate);
        }
    }
    budget_spend(automaton->budget, 300 + 12 * (uint64_t)net->binding_count);
}

void lister_test_timer(Lister *lister, const Candidate *candidate, bool is_due) {
    if (candidate->clock && (!is_due || lister->location->limits[candidate->clock].lower)) {
        const Bound delay = candidate_binding(lister, candidate)->delay_ms;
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

static const uint8_t *keep_bytes(Arena *arena, const uint8_t *bytes, const uint8_t *kept,
                                 size_t count) {
    return !count || memcmp(bytes, kept, count) == 0 ? kept : arena_copy(arena, bytes, count, 1);
}

TimedEdge *lister_add_edge(Lister *lister, RouteStep step, Bound longest_wait,
                           const LocationState *target) {
    const Automaton *automaton = lister->automaton;
    Arena *arena = &lister->automaton->arena;
    const LocationState *source = &lister->location->state;
    TimedEdge edge = {
        step, .is_guess = lister->is_guess,
        .clocks = {.shortest_wait = lister->shortest_wait, .longest_wait = longest_wait},
        .target = NO_INDEX, .state = *target};
    edge.state.posts = keep_bytes(arena, target->posts, source->posts, automaton->post_bytes);
    edge.state.phases = keep_bytes(arena, target->phases, source->phases, automaton->phased.count);
    if (lister->tests.count) {
        edge.clocks.tests = arena_copy_vec(arena, &lister->tests);
        edge.clocks.test_count = (uint32_t)lister->tests.count;
    }
    if (lister->moves.count) {
        edge.moves = arena_copy_vec(arena, &lister->moves);
        edge.move_count = (uint32_t)lister->moves.count;
    }
    if (lister->reveals.count) {
        edge.reveals = arena_copy_vec(arena, &lister->reveals);
        edge.reveal_count = (uint32_t)lister->reveals.count;
    }
    vec_push(&lister->edges, edge);
    budget_spend(automaton->budget, 80 + 8 * (lister->tests.count + lister->moves.count));
    return &vec_last(&lister->edges);
}

void lister_add_steps(Lister *lister) {
    list_candidates(lister);
    lister->fired = NULL;
    lister_offer_posts(lister);
    for (size_t i = 0; i < lister->candidates.count && !lister->automaton->budget->stop; i++) {
        const Candidate *candidate = &lister->candidates.items[i];
        const StepMark mark = lister_mark(lister);
        lister->fired = candidate_binding(lister, candidate);
        lister_test_timer(lister, candidate, true);
        test_recent(lister, candidate->choice, lister->fired->shortest_delay_ms);
        if (lister_assume(lister, candidate->condition, true)) {
            lister_offer_posts(lister);
        }
        lister_undo(lister, mark);
    }
}

// No step may come after a post is overdue, and a lapse counts only for so long.
static void add_all_steps(Lister *lister) {
    const Location *location = lister->location;
    const StepMark mark = lister_mark(lister);
    for (uint32_t clock = location->size - 1;
         clock && location->clocks[clock] >= lister->machine->net->binding_count; clock--) {
        const uint32_t measure = location->clocks[clock];
        const bool is_deadline = measure == watch_clock(lister->machine)
                                     ? lister->automaton->spec.query->kind == QUERY_LAPSE_MS
                                     : (measure - lister->machine->net->binding_count) % 2 == 1;
        if (is_deadline) {
            vec_push(&lister->tests, (ClockTest){clock, true, location->limits[clock].upper});
        }
    }
    if (!location->state.are_inputs_set ||
        lister_assume(lister,
                      lister_on_inputs(lister, lister->automaton->starts_watch, lister->marking),
                      true)) {
        lister_read_timers(lister, 0);
    }
    lister_undo(lister, mark);
}

// `target` is the state after it, but for the post. A post that is lost is no trigger, and is worth
// making only where one is due. `unknown` posts are made just before it.
static void add_post(Lister *lister, uint32_t event, LocationState target, uint32_t unknown) {
    const Automaton *automaton = lister->automaton;
    const InboxLayout *inbox = automaton_inbox_of(automaton, event);
    const bool triggers = target.watching != lister->location->state.watching;
    const StepMark mark = lister_mark(lister);
    uint8_t *posts = lister_copy_posts(lister, target.posts);
    if (!inbox) {
        lister->is_guess = automaton_stands_for_more(automaton, posts, event);
        uint8_t *count = &posts[automaton->slots[event]];
        *count = (uint8_t)MIN(*count + 1, automaton->spec.abstraction->most_posts);
    } else if (inbox_length(inbox, posts) < inbox->room) {
        uint8_t *end = posts + inbox->offset + inbox_length(inbox, posts);
        memset(end, LETTER_UNKNOWN, unknown);
        end[unknown] = inbox_letter(inbox, event);
    } else if (triggers ? inbox->room == inbox->capacity
                        : !lister->machine->events[event].longest_gap_ms) {
        return;
    } else {
        lister->is_guess = inbox->room < inbox->capacity;
    }
    const uint32_t measure = gap_clock(lister->machine, event, false);
    const uint32_t clock = location_clock(lister->location, measure);
    if (clock) {
        vec_push(&lister->tests, (ClockTest){clock, false, lister->location->limits[clock].lower});
    }
    test_recent(lister, measure, lister->machine->events[event].shortest_gap_ms);
    target.posts = posts;
    TimedEdge *edge = lister_add_edge(lister, (RouteStep){ROUTE_POST, event}, 0, &target);
    edge->triggers = triggers;
    edge->unknown_posts = (uint8_t)unknown;
    lister_undo(lister, mark);
}

// Where posts do not pile up, one that waits shows all the ways back that more could cut off.
static void add_unknown_post(Lister *lister, const InboxLayout *inbox) {
    const Automaton *automaton = lister->automaton;
    LocationState target = lister->location->state;
    const uint32_t length = inbox_length(inbox, target.posts);
    if (inbox->uncounted_event == NO_INDEX ||
        length >= (inbox->piles_up ? inbox->room : automaton->spec.keeps_choices)) {
        return;
    }
    uint8_t *posts = lister_copy_posts(lister, target.posts);
    posts[inbox->offset + length] = LETTER_UNKNOWN;
    target.posts = posts;
    TimedEdge *edge =
        lister_add_edge(lister, (RouteStep){ROUTE_POST, inbox->uncounted_event}, 0, &target);
    edge->unknown_posts = 1;
    edge->posts_only_unknown = true;
}

static void start_watch(Lister *lister, bool are_inputs_set, bool inputs_hold) {
    const uint32_t event = query_trigger_event(lister->automaton->spec.query);
    LocationState target = lister->location->state;
    target.watching = true;
    target.are_inputs_set = are_inputs_set;
    target.inputs_hold = inputs_hold;
    if (event == NO_INDEX) {
        lister_add_edge(lister, (RouteStep){ROUTE_TRIGGER, 0}, 0, &target)->triggers = true;
        return;
    }
    const InboxLayout *inbox = automaton_inbox_of(lister->automaton, event);
    for (uint32_t ahead = 0; ahead < (inbox && !inbox->piles_up ? inbox->room : 1); ahead++) {
        add_post(lister, event, target, ahead);
    }
}

// The search watches any one of a run's triggers, so each may also pass unwatched. One may come
// with the inputs that the last step read, or with those that the next will.
static void add_triggers(Lister *lister) {
    const Automaton *automaton = lister->automaton;
    const Query *query = automaton->spec.query;
    if (!query_has_trigger(query) || lister->location->state.watching) {
        return;
    }
    const bool is_lapse = query_is_lapse(query);
    if (lister->location->may_trigger) {
        start_watch(lister, false, automaton->watches_inputs && is_lapse);
    }
    const StepMark mark = lister_mark(lister);
    if (automaton->watches_inputs &&
        lister_assume(lister, lister_on_inputs(lister, automaton->starts_watch, lister->marking),
                      true)) {
        if (!lister->location->may_trigger) {
            start_watch(lister, true, is_lapse);
        }
        if (is_lapse &&
            lister_assume(lister, lister_on_inputs(lister, query->condition, lister->marking),
                          false)) {
            lister_set_inputs(lister);
            start_watch(lister, false, false);
        }
    }
    lister_undo(lister, mark);
}

// An idle step that can wait comes first, as its zone tends to cover this one. A trigger comes
// before the firings, so that a story's first post of its event is the one.
static int rank_of_edge(const TimedEdge *edge) {
    if (edge->step.kind == ROUTE_IDLE) {
        return edge->clocks.longest_wait == UNBOUNDED ? 0 : 1;
    }
    return edge->triggers ? 2 : 3;
}

static void keep_edges(const Lister *lister, Location *location) {
    location->edges = arena_new(&lister->automaton->arena, TimedEdge, lister->edges.count);
    location->edge_count = 0;
    for (int rank = 0; rank <= 3; rank++) {
        for (size_t i = 0; i < lister->edges.count; i++) {
            if (rank_of_edge(&lister->edges.items[i]) == rank) {
                location->edges[location->edge_count++] = lister->edges.items[i];
            }
        }
    }
    location->has_edges = !lister->automaton->budget->stop;
}

static void lister_free(Lister *lister) {
    vec_free(&lister->candidates);
    vec_free(&lister->blockers);
    vec_free(&lister->edges);
    vec_free(&lister->tests);
    vec_free(&lister->moves);
    vec_free(&lister->assumed);
    vec_free(&lister->reveals);
    vec_free(&lister->listeners);
    vec_free(&lister->dropped);
    input_box_free(&lister->box);
    input_box_free(&lister->spare_box);
    arena_free(&lister->scratch);
}

const Location *automaton_expand(Automaton *automaton, uint32_t number) {
    Location *location = automaton->locations.items[number];
    if (location->has_edges) {
        return location;
    }
    const Machine *machine = automaton->spec.machine;
    SCOPED(lister)
    Lister lister = {automaton, machine, location, .marking = automaton_marking(automaton, number)};
    lister.is_kept = arena_new(&lister.scratch, bool, automaton->tracked.count);
    lister.phases = arena_new(&lister.scratch, uint8_t, automaton->phased.count);
    lister.drop_counts = arena_new(&lister.scratch, uint8_t, machine->inbox_count);
    if (machine->net->input_count) {
        lister.box = input_box_whole(machine->net);
        lister.spare_box = input_box_whole(machine->net);
    }
    add_all_steps(&lister);
    add_triggers(&lister);
    for (size_t slot = 0; slot < automaton->tracked.count; slot++) {
        if (automaton->counted[automaton->tracked.items[slot]]) {
            add_post(&lister, automaton->tracked.items[slot], location->state, 0);
        }
    }
    for (uint32_t i = 0; i < machine->inbox_count; i++) {
        add_unknown_post(&lister, &automaton->inboxes[i]);
    }
    keep_edges(&lister, location);
    return location;
}
