#include "analysis/timed/ways_back.h"

#include "analysis/engine/tuning.h"

static bool leads_within(const Region *region, const Edge *edge) {
    return edge->target < region->count && region->has[edge->target];
}

static void list_arrivals(Region *region) {
    Location *const *locations = region->automaton->locations.items;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t source = 0; source < region->count; source++) {
            for (uint32_t i = 0; region->has[source] && i < locations[source]->edge_count; i++) {
                const Edge *edge = &locations[source]->edges[i];
                if (leads_within(region, edge) && pass) {
                    region->arrivals[--region->starts[edge->target]] = (Arrival){source, edge};
                } else if (leads_within(region, edge)) {
                    region->starts[edge->target]++;
                }
            }
        }
        for (uint32_t l = 0; !pass && l < region->count; l++) {
            region->starts[l + 1] += region->starts[l];
        }
        if (!pass) {
            region->arrivals = memory_new(region->starts[region->count], sizeof(Arrival));
        }
    }
}

Region region_make(Automaton *automaton, const bool *has, uint32_t count) {
    Budget *budget = automaton->budget;
    for (uint32_t l = 0; l < (has ? count : automaton->locations.count) && !budget->stop; l++) {
        const Location *location = has && !has[l] ? NULL : automaton_expand(automaton, l);
        for (uint32_t i = 0; location && i < location->edge_count && !budget->stop; i++) {
            automaton_follow(automaton, l, &location->edges[i]);
        }
        budget->progress = (Progress){"timed", "states", l, budget->progress.seconds};
    }
    Region region = {automaton, .count = has ? count : (uint32_t)automaton->locations.count};
    region.count = budget->stop ? 0 : region.count;
    region.has = memory_new(region.count, sizeof(bool));
    region.starts = memory_new(region.count + 1, sizeof(uint32_t));
    for (uint32_t l = 0; l < region.count; l++) {
        region.has[l] = !has || has[l];
    }
    list_arrivals(&region);
    return region;
}

void region_free(Region *region) {
    free(region->has);
    free(region->starts);
    free(region->arrivals);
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
} Piece;

// One backward search. A location that has been cleared whole goes first, as it clears the most.
typedef struct {
    const Region *region;
    Stranded left;
    uint32_t running; // it takes only edges on which this clock runs on, or any if NO_INDEX
    IndexVec cleared;
    VEC(Piece) pieces;
    size_t next_piece;
    Arena arena;
    BoundVec rooms[3];
    size_t held, left_bytes;
} Sweep;

static Sweep sweep_start(const Region *region, uint32_t running) {
    budget_spend(region->automaton->budget, 10 * (uint64_t)region->count);
    return (Sweep){
        region, {memory_new(region->count, sizeof(ZoneSet)), region->count}, .running = running};
}

static void sweep_free(Sweep *sweep) {
    budget_hold(sweep->region->automaton->budget, &sweep->held, 0);
    stranded_free(&sweep->left);
    vec_free(&sweep->cleared);
    vec_free(&sweep->pieces);
    arena_free(&sweep->arena);
    for (size_t i = 0; i < COUNT_OF(sweep->rooms); i++) {
        vec_free(&sweep->rooms[i]);
    }
}

static const Location *location_at(const Sweep *sweep, uint32_t location) {
    return sweep->region->automaton->locations.items[location];
}

static bool is_left(const Sweep *sweep, uint32_t location) {
    return sweep->left.zones[location].bounds.count > 0;
}

static void clear_zone(Sweep *sweep, uint32_t location, Zone zone) {
    Budget *budget = sweep->region->automaton->budget;
    ZoneSet *left = &sweep->left.zones[location];
    uint64_t work = 0;
    sweep->left_bytes -= MIN(sweep->left_bytes, left->bounds.capacity * sizeof(Bound));
    const bool is_new = zone_set_remove(left, zone, &sweep->rooms[2], &work);
    sweep->left_bytes += left->bounds.capacity * sizeof(Bound);
    if (is_new && is_left(sweep, location)) {
        vec_push(&sweep->pieces, (Piece){location, zone_keep(&sweep->arena, zone)});
    } else if (is_new) {
        vec_push(&sweep->cleared, location);
    }
    budget_spend(budget, work);
    budget_hold(budget, &sweep->held,
                sweep->left_bytes + sweep->arena.bytes + sweep->pieces.capacity * sizeof(Piece));
}

static void go_back(Sweep *sweep, uint32_t target, Zone zone, Bound shortest_wait) {
    const Region *region = sweep->region;
    const uint32_t running =
        sweep->running == NO_INDEX ? 0 : location_clock(location_at(sweep, target), sweep->running);
    for (uint32_t i = region->starts[target]; i < region->starts[target + 1]; i++) {
        const Arrival arrival = region->arrivals[i];
        if (!is_left(sweep, arrival.source) ||
            (running && !arrival.edge->clocks.sources[running])) {
            continue;
        }
        Zone before;
        budget_spend(region->automaton->budget, 50 + 6 * zone_area(zone));
        if (zone_before(zone, &arrival.edge->clocks, shortest_wait,
                        location_at(sweep, arrival.source)->size, &sweep->rooms[1], &before)) {
            clear_zone(sweep, arrival.source, before);
        }
    }
}

static Zone possible_zone(Sweep *sweep, uint32_t location) {
    return automaton_possible_zone(sweep->region->automaton, location_at(sweep, location),
                                   &sweep->rooms[0]);
}

// False once there is nothing more to do.
static bool sweep_on(Sweep *sweep) {
    if (sweep->cleared.count) {
        const uint32_t location = vec_pop(&sweep->cleared);
        go_back(sweep, location, possible_zone(sweep, location), 0);
    } else if (sweep->next_piece < sweep->pieces.count) {
        const Piece piece = sweep->pieces.items[sweep->next_piece++];
        if (is_left(sweep, piece.location)) {
            go_back(sweep, piece.location, piece.zone, 0);
        }
    } else {
        return false;
    }
    return budget_spend(sweep->region->automaton->budget, 20);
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
static bool drop_impatient(const Sweep *main, uint32_t measure, IndexVec *locations) {
    SCOPED(sweep) Sweep sweep = sweep_start(main->region, measure);
    for (size_t i = 0; i < locations->count; i++) {
        const ZoneSet *left = &main->left.zones[locations->items[i]];
        for (size_t k = 0; k < zone_set_count(left); k++) {
            zone_set_add(&sweep.left.zones[locations->items[i]], zone_set_at(left, k));
        }
    }
    for (size_t i = 0; i < locations->count; i++) {
        go_back(&sweep, locations->items[i], possible_zone(&sweep, locations->items[i]), 1);
    }
    while (sweep_on(&sweep)) {
    }
    const size_t count = locations->count;
    locations->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!is_left(&sweep, locations->items[i])) {
            locations->items[locations->count++] = locations->items[i];
        }
    }
    return locations->count < count;
}

// Going back through a slow timer's wait would take one round of each fast loop at a time. But if
// the goal is in reach once its clock is high enough, then it is from wherever one can keep
// waiting.
static void clear_by_waiting(Sweep *sweep, uint32_t measure) {
    SCOPED(vec) IndexVec locations = {0};
    for (uint32_t l = 0; l < sweep->left.count; l++) {
        if (is_left(sweep, l) &&
            is_bounded_in(&sweep->left.zones[l], location_clock(location_at(sweep, l), measure))) {
            vec_push(&locations, l);
        }
    }
    Budget *budget = sweep->region->automaton->budget;
    budget_spend(budget, 10 * (uint64_t)sweep->left.count);
    while (locations.count && drop_impatient(sweep, measure, &locations) && !budget->stop) {
    }
    for (size_t i = 0; i < locations.count; i++) {
        sweep->left.zones[locations.items[i]].bounds.count = 0;
        vec_push(&sweep->cleared, locations.items[i]);
    }
}

static void try_waiting(Sweep *sweep) {
    SCOPED(vec) IndexVec measures = {0};
    for (uint32_t l = 0; l < sweep->left.count; l++) {
        if (is_left(sweep, l)) {
            vec_append(&measures, location_at(sweep, l)->clocks + 1,
                       location_at(sweep, l)->size - 1);
        }
    }
    measures.count = indices_sort_unique(measures.items, measures.count);
    for (size_t i = 0; i < measures.count && !sweep->region->automaton->budget->stop; i++) {
        clear_by_waiting(sweep, measures.items[i]);
    }
}

Stranded region_find_stranded(const Region *region, const Predicate *goal) {
    SCOPED(sweep) Sweep sweep = sweep_start(region, NO_INDEX);
    Automaton *automaton = region->automaton;
    const uint64_t goal_work = 100 + 2 * predicate_size(goal);
    for (uint32_t l = 0; l < region->count && budget_spend(automaton->budget, goal_work); l++) {
        if (region->has[l] && predicate_holds(goal, automaton_marking(automaton, l))) {
            vec_push(&sweep.cleared, l);
        } else if (region->has[l]) {
            zone_set_add(&sweep.left.zones[l], possible_zone(&sweep, l));
            sweep.left_bytes += sweep.left.zones[l].bounds.capacity * sizeof(Bound);
        }
    }
    size_t next_try = PIECES_BEFORE_WAITING * (size_t)region->count;
    while (sweep_on(&sweep)) {
        if (sweep.next_piece > next_try && !sweep.cleared.count) {
            try_waiting(&sweep);
            next_try = sweep.next_piece + sweep.next_piece / 2;
        }
    }
    const Stranded stranded = sweep.left;
    sweep.left = (Stranded){0};
    return stranded;
}
