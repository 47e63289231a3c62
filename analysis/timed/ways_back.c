#include "analysis/timed/ways_back.h"

#include "analysis/engine/tuning.h"

static bool leads_within(const LocationGraph *graph, const TimedEdge *edge) {
    return !edge->is_guess && edge->target < graph->count && graph->has[edge->target];
}

static void list_arrivals(LocationGraph *graph) {
    Location *const *locations = graph->automaton->locations.items;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t source = 0; source < graph->count; source++) {
            for (uint32_t i = 0; graph->has[source] && i < locations[source]->edge_count; i++) {
                const TimedEdge *edge = &locations[source]->edges[i];
                if (leads_within(graph, edge) && pass) {
                    graph->arrivals[--graph->starts[edge->target]] = (Arrival){source, edge};
                } else if (leads_within(graph, edge)) {
                    graph->starts[edge->target]++;
                }
            }
        }
        for (uint32_t l = 0; !pass && l < graph->count; l++) {
            graph->starts[l + 1] += graph->starts[l];
        }
        if (!pass) {
            graph->arrivals = memory_new(graph->starts[graph->count], sizeof(Arrival));
        }
    }
}

LocationGraph location_graph_make(Automaton *automaton, const bool *has, uint32_t count) {
    Budget *budget = automaton->budget;
    for (uint32_t l = 0; l < (has ? count : automaton->locations.count) && !budget->stop; l++) {
        const Location *location = has && !has[l] ? NULL : automaton_expand(automaton, l);
        for (uint32_t i = 0; location && i < location->edge_count && !budget->stop; i++) {
            automaton_follow(automaton, l, &location->edges[i]);
        }
        budget->progress = (Progress){"timed", "states", l, budget->progress.seconds};
    }
    LocationGraph graph = {automaton, .count = has ? count : (uint32_t)automaton->locations.count};
    graph.count = budget->stop ? 0 : graph.count;
    graph.has = memory_new(graph.count, sizeof(bool));
    graph.starts = memory_new(graph.count + 1, sizeof(uint32_t));
    for (uint32_t l = 0; l < graph.count; l++) {
        graph.has[l] = !has || has[l];
    }
    list_arrivals(&graph);
    return graph;
}

void location_graph_free(LocationGraph *graph) {
    free(graph->has);
    free(graph->starts);
    free(graph->arrivals);
}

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
    Zone zone;
} ClearedZone;

// One backward search. A location that has been cleared whole goes first, as it clears the most.
typedef struct {
    const LocationGraph *graph;
    Stranded left;
    uint32_t running; // it takes only edges on which this clock runs on, or any if NO_INDEX
    IndexVec cleared;
    VEC(ClearedZone) pieces;
    size_t next_piece;
    Arena arena;
    BoundVec rooms[3];
    size_t held, left_bytes;
} BackwardSearch;

static BackwardSearch backward_start(const LocationGraph *graph, uint32_t running) {
    budget_spend(graph->automaton->budget, 10 * (uint64_t)graph->count);
    return (BackwardSearch){
        graph, {memory_new(graph->count, sizeof(ZoneSet)), graph->count}, .running = running};
}

static void backward_free(BackwardSearch *search) {
    budget_hold(search->graph->automaton->budget, &search->held, 0);
    stranded_free(&search->left);
    vec_free(&search->cleared);
    vec_free(&search->pieces);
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

static void clear_zone(BackwardSearch *search, uint32_t location, Zone zone) {
    Budget *budget = search->graph->automaton->budget;
    ZoneSet *left = &search->left.zones[location];
    uint64_t work = 0;
    search->left_bytes -= MIN(search->left_bytes, left->bounds.capacity * sizeof(Bound));
    const bool is_new = zone_set_remove(left, zone, &search->rooms[2], &work);
    search->left_bytes += left->bounds.capacity * sizeof(Bound);
    if (is_new && is_left(search, location)) {
        vec_push(&search->pieces, (ClearedZone){location, zone_keep(&search->arena, zone)});
    } else if (is_new) {
        vec_push(&search->cleared, location);
    }
    budget_spend(budget, work);
    budget_hold(budget, &search->held,
                search->left_bytes + search->arena.bytes +
                    search->pieces.capacity * sizeof(ClearedZone));
}

static void go_back(BackwardSearch *search, uint32_t target, Zone zone, Bound shortest_wait) {
    const LocationGraph *graph = search->graph;
    const uint32_t running = search->running == NO_INDEX
                                 ? 0
                                 : location_clock(location_at(search, target), search->running);
    for (uint32_t i = graph->starts[target]; i < graph->starts[target + 1]; i++) {
        const Arrival arrival = graph->arrivals[i];
        if (!is_left(search, arrival.source) ||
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

static Zone possible_zone(BackwardSearch *search, uint32_t location) {
    return automaton_possible_zone(search->graph->automaton, location_at(search, location),
                                   &search->rooms[0]);
}

// False once there is nothing more to do.
static bool backward_step(BackwardSearch *search) {
    if (search->cleared.count) {
        const uint32_t location = vec_pop(&search->cleared);
        go_back(search, location, possible_zone(search, location), 0);
    } else if (search->next_piece < search->pieces.count) {
        const ClearedZone piece = search->pieces.items[search->next_piece++];
        if (is_left(search, piece.location)) {
            go_back(search, piece.location, piece.zone, 0);
        }
    } else {
        return false;
    }
    return budget_spend(search->graph->automaton->budget, 20);
}

static bool is_bounded_in(const ZoneSet *zones, uint32_t clock) {
    bool is_bounded = clock != 0;
    for (size_t i = 0; is_bounded && i < zone_set_count(zones); i++) {
        is_bounded = zone_most(zone_set_at(zones, i), clock) != UNBOUNDED;
    }
    return is_bounded;
}

// Drops the locations in which some state that is left cannot let time pass while the clock runs on
// and the machine stays among them. Returns whether it dropped any.
static bool drop_impatient(const BackwardSearch *main, uint32_t measure, IndexVec *locations) {
    SCOPED(backward) BackwardSearch search = backward_start(main->graph, measure);
    for (size_t i = 0; i < locations->count; i++) {
        const ZoneSet *left = &main->left.zones[locations->items[i]];
        for (size_t k = 0; k < zone_set_count(left); k++) {
            zone_set_add(&search.left.zones[locations->items[i]], zone_set_at(left, k));
        }
    }
    for (size_t i = 0; i < locations->count; i++) {
        go_back(&search, locations->items[i], possible_zone(&search, locations->items[i]), 1);
    }
    while (backward_step(&search)) {
    }
    const size_t count = locations->count;
    locations->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_left(&search, locations->items[i])) {
            locations->items[locations->count++] = locations->items[i];
        }
    }
    return locations->count < count;
}

// Going back through a slow timer's wait would take one round of each fast loop at a time. But if
// the goal is in reach once its clock is high enough, then it is from wherever one can keep
// waiting.
static void clear_by_waiting(BackwardSearch *search, uint32_t measure) {
    SCOPED(vec) IndexVec locations = {0};
    for (uint32_t l = 0; l < search->left.count; l++) {
        if (is_left(search, l) && is_bounded_in(&search->left.zones[l],
                                                location_clock(location_at(search, l), measure))) {
            vec_push(&locations, l);
        }
    }
    Budget *budget = search->graph->automaton->budget;
    budget_spend(budget, 10 * (uint64_t)search->left.count);
    while (locations.count && drop_impatient(search, measure, &locations) && !budget->stop) {
    }
    for (size_t i = 0; i < locations.count; i++) {
        search->left.zones[locations.items[i]].bounds.count = 0;
        vec_push(&search->cleared, locations.items[i]);
    }
}

static void try_waiting(BackwardSearch *search) {
    SCOPED(vec) IndexVec measures = {0};
    for (uint32_t l = 0; l < search->left.count; l++) {
        if (is_left(search, l)) {
            vec_append(&measures, location_at(search, l)->clocks + 1,
                       location_at(search, l)->size - 1);
        }
    }
    measures.count = indices_sort_unique(measures.items, measures.count);
    for (size_t i = 0; i < measures.count && !search->graph->automaton->budget->stop; i++) {
        clear_by_waiting(search, measures.items[i]);
    }
}

Stranded location_graph_find_stranded(const LocationGraph *graph, const Predicate *goal) {
    SCOPED(backward) BackwardSearch search = backward_start(graph, NO_INDEX);
    Automaton *automaton = graph->automaton;
    const uint64_t goal_work = 100 + 2 * predicate_size(goal);
    for (uint32_t l = 0; l < graph->count && budget_spend(automaton->budget, goal_work); l++) {
        if (graph->has[l] && predicate_holds(goal, automaton_marking(automaton, l))) {
            vec_push(&search.cleared, l);
        } else if (graph->has[l]) {
            zone_set_add(&search.left.zones[l], possible_zone(&search, l));
            search.left_bytes += search.left.zones[l].bounds.capacity * sizeof(Bound);
        }
    }
    size_t next_try = PIECES_BEFORE_WAITING * (size_t)graph->count;
    while (backward_step(&search)) {
        if (search.next_piece > next_try && !search.cleared.count) {
            try_waiting(&search);
            next_try = search.next_piece + search.next_piece / 2;
        }
    }
    const Stranded stranded = search.left;
    search.left = (Stranded){0};
    return stranded;
}
