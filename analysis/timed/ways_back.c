#include "analysis/timed/ways_back.h"

#include "analysis/engine/tuning.h"
#include "support/bits.h"
#include "support/heap.h"

bool stranded_is_empty(const Stranded *stranded) {
    uint32_t l = 0;
    while (l < stranded->count && !stranded->zones[l].bounds.count) {
        l++;
    }
    return l == stranded->count;
}

void stranded_free(Stranded *stranded) {
    for (uint32_t l = 0; l < stranded->count; l++) {
        vec_free(&stranded->zones[l].bounds);
    }
    free(stranded->zones);
    *stranded = (Stranded){0};
}

typedef struct {
    uint32_t location;
    bool is_done;
    Zone zone;
} ClearedZone;

// Waiting for one clock to get high.
typedef struct {
    uint32_t measure; // NO_INDEX for no wait
    bool leads;       // only while it is well ahead of every slower clock
} Wait;

// One backward search. A location that has been cleared whole goes first, as it clears the most.
// Next come the idle steps into each zone, which often clear the rest of its location. For the
// other edges, the thickest zone and the oldest take turns: slivers mostly lie within zones yet to
// come.
typedef struct {
    const LocationGraph *graph;
    Stranded left;
    Wait wait; // it takes only edges on which that clock runs on
    IndexVec cleared;
    size_t counted, followed; // of those
    uint32_t *exits_left; // for each location, those that may not lead to a cleared one; or NULL
    VEC(ClearedZone) pieces;
    Heap thickest;
    size_t idled, oldest, done;
    Arena arena;
    BoundVec rooms[3];
    size_t held, left_bytes;
} BackwardSearch;

static BackwardSearch backward_start(const LocationGraph *graph, Wait wait) {
    budget_spend(graph->automaton->budget, 10 * (uint64_t)graph->count);
    return (BackwardSearch){
        graph, {memory_new(graph->count, sizeof(ZoneSet)), graph->count}, .wait = wait};
}

static void backward_free(BackwardSearch *search) {
    budget_hold(search->graph->automaton->budget, &search->held, 0);
    stranded_free(&search->left);
    vec_free(&search->cleared);
    free(search->exits_left);
    vec_free(&search->pieces);
    vec_free(&search->thickest.entries);
    arena_free(&search->arena);
    for (size_t i = 0; i < COUNT_OF(search->rooms); i++) {
        vec_free(&search->rooms[i]);
    }
}

static const Location *location_at(const BackwardSearch *search, uint32_t location) {
    return search->graph->automaton->locations.items[location];
}

static bool is_left(const BackwardSearch *search, uint32_t location) {
    return search->left.zones[location].bounds.count > 0;
}

// How many times over its widths could be doubled.
static int64_t thinness(Zone zone, const ClockLimits *limits) {
    int64_t doublings = 0;
    for (uint32_t i = 1; i < zone.size; i++) {
        for (uint32_t j = 0; j < i; j++) {
            const Bound widest = limits[i].lower + limits[j].lower;
            const Bound width = MIN(ZONE_AT(zone, i, j), limits[i].lower) +
                                MIN(ZONE_AT(zone, j, i), limits[j].lower);
            doublings += bits_needed((uint64_t)widest) - bits_needed((uint64_t)MAX(width, 0));
        }
    }
    return doublings;
}

static void clear_zone(BackwardSearch *search, uint32_t location, Zone zone) {
    Budget *budget = search->graph->automaton->budget;
    ZoneSet *left = &search->left.zones[location];
    uint64_t work = 0;
    search->left_bytes -= MIN(search->left_bytes, left->bounds.capacity * sizeof(Bound));
    const bool is_new = zone_set_remove(left, zone, &search->rooms[2], &work);
    search->left_bytes += left->bounds.capacity * sizeof(Bound);
    if (is_new && is_left(search, location)) {
        heap_push(&search->thickest,
                  (HeapEntry){thinness(zone, location_at(search, location)->limits),
                              (uint32_t)search->pieces.count, 0});
        vec_push(&search->pieces, (ClearedZone){location, false, zone_keep(&search->arena, zone)});
    } else if (is_new) {
        vec_push(&search->cleared, location);
    }
    budget_spend(budget, work);
    budget_hold(budget, &search->held,
                search->left_bytes + search->arena.bytes +
                    search->pieces.capacity * sizeof(ClearedZone));
}

typedef enum { BY_IDLE_STEPS = 1, BY_OTHER_MOVES = 2, BY_ALL = 3 } Ways;

static void go_back(BackwardSearch *search, uint32_t target, Zone zone, Ways ways,
                    Bound shortest_wait) {
    const LocationGraph *graph = search->graph;
    const uint32_t running =
        search->wait.measure == NO_INDEX
            ? 0
            : location_clock(location_at(search, target), search->wait.measure);
    for (uint32_t i = graph->starts[target]; i < graph->starts[target + 1]; i++) {
        const Arrival arrival = graph->arrivals[i];
        if (!(ways & (arrival.edge->step.kind == ROUTE_IDLE ? BY_IDLE_STEPS : BY_OTHER_MOVES)) ||
            !is_left(search, arrival.source) ||
            (running && !arrival.edge->clocks.sources[running])) {
            continue;
        }
        Zone before;
        budget_spend(graph->automaton->budget, 50 + 6 * zone_area(zone));
        if (zone_before(zone, &arrival.edge->clocks, shortest_wait,
                        location_at(search, arrival.source)->size, &search->rooms[1], &before)) {
            clear_zone(search, arrival.source, before);
        }
    }
}

// All of a location that the search is about.
static Zone whole_zone(BackwardSearch *search, uint32_t number) {
    const Location *location = location_at(search, number);
    const Zone zone =
        automaton_possible_zone(search->graph->automaton, location, &search->rooms[0]);
    const uint32_t waited = search->wait.leads ? location_clock(location, search->wait.measure) : 0;
    for (uint32_t clock = 1; waited && clock < zone.size; clock++) {
        const Bound lag = location->limits[clock].lower - location->limits[waited].lower;
        if (lag > 0) {
            zone_limit(zone, clock, waited, lag / 2);
            zone_limit(zone, waited, 0, location->limits[waited].lower + lag / 4);
        }
    }
    return zone;
}

// It takes no zones to clear a location whose exits all lead to cleared ones.
static void count_off_exits(BackwardSearch *search, uint32_t target) {
    const LocationGraph *graph = search->graph;
    for (uint32_t i = graph->starts[target]; i < graph->starts[target + 1]; i++) {
        const uint32_t source = graph->arrivals[i].source;
        if (graph->arrivals[i].is_exit && search->exits_left[source] &&
            !--search->exits_left[source] && is_left(search, source)) {
            search->left.zones[source].bounds.count = 0;
            vec_push(&search->cleared, source);
        }
    }
    budget_spend(graph->automaton->budget,
                 5 * (uint64_t)(graph->starts[target + 1] - graph->starts[target]));
}

// NULL if all are done.
static ClearedZone *next_piece(BackwardSearch *search) {
    ClearedZone *piece = NULL;
    while (search->done < search->pieces.count && (!piece || piece->is_done)) {
        piece = &search->pieces
                     .items[search->done % OLDEST_ZONE_PART ? heap_pop(&search->thickest).first
                                                            : search->oldest++];
    }
    return piece;
}

// False once there is nothing more to do.
static bool backward_step(BackwardSearch *search) {
    while (search->exits_left && search->counted < search->cleared.count) {
        count_off_exits(search, search->cleared.items[search->counted++]);
    }
    if (search->followed < search->cleared.count) {
        const uint32_t location = search->cleared.items[search->followed++];
        go_back(search, location, whole_zone(search, location), BY_ALL, 0);
        return budget_spend(search->graph->automaton->budget, 20);
    }
    if (search->idled < search->pieces.count) {
        const ClearedZone next = search->pieces.items[search->idled++];
        if (is_left(search, next.location)) {
            go_back(search, next.location, next.zone, BY_IDLE_STEPS, 0);
        }
        return budget_spend(search->graph->automaton->budget, 20);
    }
    ClearedZone *piece = next_piece(search);
    if (piece) {
        piece->is_done = true;
        search->done++;
        if (is_left(search, piece->location)) {
            go_back(search, piece->location, piece->zone, BY_OTHER_MOVES, 0);
        }
    }
    return piece && budget_spend(search->graph->automaton->budget, 80);
}

// Gives the waiting search what the main one has left of a location. False if the clock has no
// bound there, as then no wait is sure to end.
static bool hand_over(const BackwardSearch *main, BackwardSearch *waiting, uint32_t location) {
    const uint32_t clock = location_clock(location_at(main, location), waiting->wait.measure);
    const ZoneSet *left = &main->left.zones[location];
    const Zone whole = whole_zone(waiting, location);
    bool is_bounded = true;
    for (size_t i = 0; is_bounded && i < zone_set_count(left); i++) {
        const Zone part = zone_copy(&waiting->rooms[1], zone_set_at(left, i));
        budget_spend(main->graph->automaton->budget, 6 * zone_area(part));
        if (zone_intersect(part, whole)) {
            zone_set_add(&waiting->left.zones[location], part);
            is_bounded = zone_most(part, clock) != UNBOUNDED;
        }
    }
    if (!is_bounded) {
        waiting->left.zones[location].bounds.count = 0;
    }
    return is_bounded;
}

// Drops the locations in which some state that is left cannot let time pass while the clock runs on
// and the machine stays among them. Returns whether to go on: it dropped some, and there is still
// something to gain.
static bool drop_impatient(const BackwardSearch *main, Wait wait, IndexVec *locations) {
    SCOPED(backward) BackwardSearch search = backward_start(main->graph, wait);
    size_t count = 0;
    bool gains = false;
    for (size_t i = 0; i < locations->count; i++) {
        if (hand_over(main, &search, locations->items[i])) {
            gains |= is_left(&search, locations->items[i]);
            locations->items[count++] = locations->items[i];
        }
    }
    count = gains ? count : 0;
    for (size_t i = 0; i < count; i++) {
        go_back(&search, locations->items[i], whole_zone(&search, locations->items[i]), BY_ALL, 1);
    }
    while (backward_step(&search)) {
    }
    locations->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_left(&search, locations->items[i])) {
            locations->items[locations->count++] = locations->items[i];
        }
    }
    return locations->count && locations->count < count;
}

// Going back through a slow timer's wait would take one round of each fast loop at a time. But if
// the goal is in reach once its clock is high enough, then it is from wherever one can keep
// waiting. Returns whether that cleared anything.
static bool clear_by_waiting(BackwardSearch *search, Wait wait) {
    SCOPED(vec) IndexVec locations = {0};
    for (uint32_t l = 0; l < search->left.count; l++) {
        if (search->graph->has[l] && location_clock(location_at(search, l), wait.measure)) {
            vec_push(&locations, l);
        }
    }
    Budget *budget = search->graph->automaton->budget;
    while (locations.count && drop_impatient(search, wait, &locations) && !budget->stop) {
    }
    SCOPED(backward) BackwardSearch waiting = backward_start(search->graph, wait);
    for (size_t i = 0; i < locations.count; i++) {
        clear_zone(search, locations.items[i], whole_zone(&waiting, locations.items[i]));
    }
    return locations.count > 0;
}

static bool try_waiting(BackwardSearch *search) {
    SCOPED(vec) IndexVec measures = {0};
    vec_reserve(&measures, 1);
    for (uint32_t l = 0; l < search->left.count; l++) {
        if (is_left(search, l)) {
            vec_append(&measures, location_at(search, l)->clocks + 1,
                       location_at(search, l)->size - 1);
        }
    }
    measures.count = indices_sort_unique(measures.items, measures.count);
    bool has_cleared = false;
    for (size_t i = 0; i < measures.count && !search->graph->automaton->budget->stop; i++) {
        has_cleared |= clear_by_waiting(search, (Wait){measures.items[i], false});
        has_cleared |= clear_by_waiting(search, (Wait){measures.items[i], true});
    }
    return has_cleared;
}

Stranded location_graph_find_stranded(const LocationGraph *graph, const Predicate *goal) {
    SCOPED(backward) BackwardSearch search = backward_start(graph, (Wait){NO_INDEX, false});
    Automaton *automaton = graph->automaton;
    search.exits_left = memory_copy(graph->exit_counts, graph->count, sizeof(uint32_t));
    const uint64_t goal_work = 100 + 2 * predicate_size(goal);
    for (uint32_t l = 0; l < graph->count && budget_spend(automaton->budget, goal_work); l++) {
        if (graph->has[l] &&
            inputs_satisfy(automaton->spec.machine->net, goal, automaton_marking(automaton, l))) {
            vec_push(&search.cleared, l);
        } else if (graph->has[l]) {
            zone_set_add(&search.left.zones[l], whole_zone(&search, l));
            search.left_bytes += search.left.zones[l].bounds.capacity * sizeof(Bound);
        }
    }
    const size_t patience = PIECES_BEFORE_WAITING * (size_t)graph->count;
    for (size_t next_try = patience; backward_step(&search);) {
        if (search.done > next_try && search.followed == search.cleared.count) {
            next_try = search.done + (try_waiting(&search) ? patience : search.done / 2);
        }
    }
    const Stranded stranded = search.left;
    search.left = (Stranded){0};
    return stranded;
}
