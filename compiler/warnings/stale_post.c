// A kept post that nothing waits for stays. If a later post of another event is what lets it act,
// the two act in the wrong order. One that merely waits for a timer or a guard is being queued.
#include "compiler/warnings/warner.h"

enum { HELPER_WORK = 150, MOST_INSTANCES = 2 };

typedef struct {
    Warner *warner;
    uint32_t event;
    Run found; // its driver is NULL while there is none
    Command overtaker;
} Search;

static size_t last_post(const Run *run, uint32_t event) {
    size_t at = run->moves.count - 1;
    while (run->moves.items[at].kind != MOVE_POST || run->moves.items[at].subject != event) {
        at--;
    }
    return at;
}

// Plays the run again with no firing that needs a later post, but for the last.
static bool acts_anyway(const Run *run, uint32_t event, size_t posted) {
    const Machine *machine = &run->driver->machine;
    SCOPED(run) Run other = run_start(run->driver);
    budget_spend(&run->driver->budget, posted * run->driver->step_work);
    for (size_t i = 0; i <= posted; i++) {
        move_make(machine, &other.state, run->moves.items[i]);
    }
    for (size_t i = posted + 1; i < run->moves.count && other.state.posts[event]; i++) {
        const StoryMove move = run->moves.items[i];
        if (move.kind == MOVE_FIRE) {
            const Binding *fired = &machine->net->bindings[move.subject];
            if (!fired->event_count || binding_waits_for(fired, event)) {
                run_try_fire(&other, move.subject, true);
            }
        }
    }
    run_settle(&other);
    return !other.state.posts[event] || run->driver->budget.stop;
}

// The last to be posted and obeyed while the stale post waits. Its binding may be NO_INDEX.
static Command find_overtaker(const Run *run, size_t posted) {
    Command overtaker = {NO_INDEX, NO_INDEX};
    for (size_t i = posted + 1; i + 2 < run->moves.count; i++) {
        const StoryMove *move = &run->moves.items[i];
        if (move[0].kind == MOVE_POST && move[1].kind == MOVE_FIRE) {
            overtaker = (Command){move[0].subject, move[1].subject};
        }
    }
    return overtaker;
}

// A transition that takes a post only to be rid of it does no harm.
static bool ends_with_an_act(const Warner *warner, const Run *run, uint32_t event) {
    const Binding *last = &warner->net->bindings[vec_last(&run->moves).subject];
    SCOPED(vec) IndexVec cells = {0};
    binding_changes(warner->net, last, &cells);
    return binding_waits_for(last, event) &&
           (cells.count || warner->gate->machine.has_body[last->transition]);
}

// A start that is transient, and is undone at once by a stop that is kept: its author wants the
// controller to err towards its initial state.
static bool is_fail_safe(const Warner *warner, const Run *run, Command overtaker) {
    const Net *net = warner->net;
    SCOPED(vec) IndexVec taken = {0};
    binding_touches(&net->bindings[overtaker.binding], TOUCH_REMOVES, &taken);
    bool is_undone = taken.count > 0;
    bool leaves_start = false;
    for (size_t i = 0; i < taken.count; i++) {
        const uint32_t place = taken.items[i];
        is_undone &= run->state.marking[place] == net->initial[place];
        leaves_start |= net->initial[place] || place >= net_first_variable(net);
    }
    return is_undone && leaves_start && warner->model->events.items[overtaker.event].transient;
}

static StopFate judge(void *context, const Run *run) {
    Search *search = context;
    if (run->state.posts[search->event]) {
        return STOP_IS_KEPT;
    }
    const size_t posted = last_post(run, search->event);
    search->overtaker = find_overtaker(run, posted);
    if (search->overtaker.binding == NO_INDEX ||
        !ends_with_an_act(search->warner, run, search->event) ||
        is_meant_to_win(search->warner, vec_last(&run->moves).subject, search->overtaker.binding) ||
        is_fail_safe(search->warner, run, search->overtaker) ||
        acts_anyway(run, search->event, posted)) {
        return STOP_IS_DROPPED;
    }
    search->found = run_copy(run);
    return STOP_ENDS_TOUR;
}

// The states in which a post stays. Finding them may take a third of the work.
static void add_starts(Tour *tour, const Tour *whole, uint32_t event) {
    const Budget *budget = &tour->driver->budget;
    for (size_t i = 0; i < whole->stops.count && budget->work < budget->work_limit / 3; i++) {
        const Stop *stop = &whole->stops.items[i];
        if (stop->is_new_marking && (!i || tour->matters[vec_last(&stop->run.moves).subject])) {
            Run run = run_copy(&stop->run);
            if (run_post(&run, event) && run_idle(&run, 0)) {
                tour_add_start(tour, run);
            } else {
                run_free(&run);
            }
        }
    }
}

typedef struct {
    PlaceIndex adders, removers;
} Helpers;

static void add_helpers(const Binding *binding, uint32_t touch, PlaceIndex index, bool *is_seen,
                        IndexVec *found) {
    SCOPED(vec) IndexVec places = {0};
    binding_touches(binding, touch, &places);
    for (size_t i = 0; i < places.count; i++) {
        const uint32_t place = places.items[i];
        if (!is_seen[place]) {
            is_seen[place] = true;
            vec_append(found, index.items + index.starts[place],
                       index.starts[place + 1] - index.starts[place]);
        }
    }
}

// Marks the bindings that wait for the event, and all that can help to enable one. Returns whether
// any of those waits for another event.
static bool find_what_matters(Warner *warner, const Helpers *helpers, uint32_t event,
                              bool *matters) {
    const Net *net = warner->net;
    SCOPED(memory) bool *is_seen = memory_new(2 * (size_t)net->place_count, sizeof *is_seen);
    SCOPED(vec) IndexVec open = {0};
    budget_spend(&warner->driver.budget, 4 * (uint64_t)net->binding_count + net->place_count / 8);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        if (binding_waits_for(&net->bindings[b], event)) {
            vec_push(&open, b);
        }
    }
    bool has_rival = false;
    while (open.count) {
        const uint32_t b = vec_pop(&open);
        const Binding *binding = &net->bindings[b];
        if (!matters[b] && budget_spend(&warner->driver.budget, HELPER_WORK)) {
            matters[b] = true;
            has_rival |= binding->event_count && !binding_waits_for(binding, event);
            add_helpers(binding, TOUCH_NEEDS, helpers->adders, is_seen, &open);
            add_helpers(binding, TOUCH_LIMITS, helpers->removers, is_seen + net->place_count,
                        &open);
        }
    }
    return has_rival;
}

// Were the event transient, a post just behind the other one would be lost. That is right only if
// the other is meant to win.
static void report(Warner *warner, Topic topic, const Search *search) {
    const Model *model = warner->model;
    const Command overtaker = search->overtaker;
    const uint32_t fired = vec_last(&search->found.moves).subject;
    const char *stale = model->events.items[search->event].name;
    const char *later = model->events.items[overtaker.event].name;
    warner->is_out_of_order[search->event] = warner->is_out_of_order[overtaker.event] = true;
    topic.events[topic.event_count++] = overtaker.event;
    if (warn(warner, &topic,
             "a post of '%s' that comes while nothing waits for it is kept, and fires '%s' after "
             "a later '%s'",
             stale, warner_binding(warner, fired), later)) {
        warn_run(warner, &search->found);
        warn_help(warner, &topic, "%s, which keeps their order and drops a post that cannot act%s",
                  warner_inbox_cure(warner, search->event, overtaker.event),
                  is_meant_to_win(warner, overtaker.binding, fired)
                      ? arena_printf(&warner->arena, "; or make '%s' `transient`", stale)
                      : "");
    }
}

// Returns whether it came to a search.
static bool examine(Warner *warner, const Helpers *helpers, uint32_t event) {
    SCOPED(memory) bool *matters = memory_new(warner->net->binding_count, sizeof *matters);
    if (!find_what_matters(warner, helpers, event, matters)) {
        return false;
    }
    Search search = {warner, .event = event};
    SCOPED(tour) Tour tour = tour_start(&warner->driver);
    tour.matters = matters;
    tour.judge = judge;
    tour.context = &search;
    add_starts(&tour, &warner->tour, event);
    tour_explore(&tour);
    if (search.found.driver) {
        report(warner, topic_of_event(warner, WARNING_STALE_POST, event), &search);
        run_free(&search.found);
    }
    return true;
}

void warn_of_stale_posts(Warner *warner) {
    const Model *model = warner->model;
    if (model->events.count < 2) {
        return;
    }
    const Helpers helpers = {net_index_places(warner->net, TOUCH_ADDS, &warner->arena),
                             net_index_places(warner->net, TOUCH_REMOVES, &warner->arena)};
    // For each declaration of an event, the searches that have found nothing. Instances are mostly
    // alike, so the work goes to other declarations.
    SCOPED(map) Map declarations = {0};
    SCOPED(memory) uint32_t *misses = memory_new(model->events.count, sizeof *misses);
    uint64_t spent = 0;
    for (uint32_t e = 0; e < model->events.count && spent < 2 * SEARCH_WORK; e++) {
        const Event *event = &model->events.items[e];
        const uintptr_t key[] = {(uintptr_t)event->span.source, event->span.begin};
        uint32_t *missed = &misses[map_number(&declarations, key, sizeof key)];
        if (!event->transient && !event->abnormal && !warner->is_out_of_order[e] &&
            *missed < MOST_INSTANCES && model_inbox_of(model, e) == NO_INDEX) {
            warner_start_search(warner, EVENT_WORK);
            *missed += examine(warner, &helpers, e) && !warner->is_out_of_order[e];
            spent += warner->driver.budget.work;
        }
    }
}
