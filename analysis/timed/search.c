#include "analysis/timed/search.h"

#include "analysis/engine/tuning.h"
#include "analysis/timed/guide.h"

static const Query *query_of(const ZoneSearch *search) {
    return search->automaton->spec.query;
}

static bool is_answered(const ZoneSearch *search, const Location *location) {
    return query_is_delay(query_of(search)) && location->state.watching &&
           location->meets_condition;
}

// The part of a node's zone that is a target, in the last room.
static bool meets_target(ZoneSearch *search, const ZoneNode *node, Zone *part) {
    const SearchSpec *spec = &search->spec;
    const ZoneSet *targets =
        node->location < spec->target_count ? &spec->targets[node->location] : &(ZoneSet){0};
    for (size_t i = 0; i < zone_set_count(targets); i++) {
        *part = zone_copy(&search->rooms[2], node->stage.zone);
        budget_spend(search->automaton->budget, 5 * zone_area(*part));
        if (zone_intersect(*part, zone_set_at(targets, i))) {
            return true;
        }
    }
    return false;
}

// Each counts only once its story has been replayed.
static void note_firing(ZoneSearch *search, const ZoneNode *node, RouteStep step) {
    const Machine *machine = search->automaton->spec.machine;
    Truth *fires = step.kind == ROUTE_FIRE
                       ? &search->spec.fires[machine->net->bindings[step.subject].transition]
                       : NULL;
    if (!fires || *fires != TRUTH_UNKNOWN) {
        return;
    }
    SCOPED(vec) Path path = search_path(search, 0, node->parent);
    vec_push(&path, node->stage);
    SCOPED(story) Story story = path_story(&path, search->automaton, node->stage.zone);
    SCOPED(machine_state) MachineState state = machine_state_start(machine);
    const Playback playback = story_play(&story, machine, &state, NULL, NULL);
    ASSERT(playback.settled && !playback.refusal.kind);
    budget_spend(search->automaton->budget,
                 story.moves.count * (200 + 10 * (uint64_t)machine->net->binding_count));
    *fires = TRUTH_YES;
    search->unfired--;
}

static uint64_t value_of(ZoneSearch *search, const ZoneNode *node) {
    const Location *location = node->stage.location;
    const RouteStep step =
        node->stage.edge ? node->stage.edge->step : (RouteStep){ROUTE_TRIGGER, 0};
    if (search->spec.targets) {
        return meets_target(search, node, &(Zone){0});
    }
    if (search->spec.fires) {
        note_firing(search, node, step);
        return !search->unfired;
    }
    const Bound watch = zone_most(node->stage.zone, location->size - 1);
    switch (query_of(search)->kind) {
    case QUERY_MARKING:
        return location->meets_condition;
    case QUERY_IDLE:
        return step.kind == ROUTE_IDLE && location->meets_condition;
    case QUERY_FIRING:
        return step.kind == ROUTE_FIRE && query_of(search)->bindings[step.subject];
    case QUERY_LAPSE_MS:
    case QUERY_LAPSE_STEPS:
        return location->state.watching && !location->meets_condition;
    case QUERY_DELAY_MS:
        return !location->state.watching ? 0 : watch == UNBOUNDED ? FOR_EVER : (uint64_t)watch;
    case QUERY_DELAY_STEPS:
        return node->steps;
    }
    UNREACHABLE();
}

static uint32_t keep_node(ZoneSearch *search, ZoneNode node) {
    node.stage.zone = zone_keep(&search->arena, node.stage.zone);
    if (node.unsorted) {
        node.unsorted =
            arena_copy(&search->arena, node.unsorted, node.stage.zone.size, sizeof(uint32_t));
    }
    vec_push(&search->nodes, node);
    Budget *budget = search->automaton->budget;
    budget->progress.amount = search->nodes.count;
    budget_spend(budget, 120 + 4 * zone_area(node.stage.zone));
    budget_hold(budget, &search->held,
                search->arena.bytes + search->nodes.capacity * (sizeof node + sizeof(HeapEntry)));
    return (uint32_t)search->nodes.count - 1;
}

// A story is better for ending with the answer. Returns the node's number if it was kept.
static uint32_t rate_node(ZoneSearch *search, const ZoneNode *node) {
    const uint64_t value = value_of(search, node);
    const bool ends = !query_is_delay(query_of(search)) || !search->spec.needs_story ||
                      value == FOR_EVER || is_answered(search, node->stage.location);
    const bool is_better = value > search->value ||
                           (value && value == search->value && ends &&
                            !is_answered(search, search->nodes.items[search->best].stage.location));
    if (!is_better) {
        return NO_INDEX;
    }
    search->value = value;
    search->best = keep_node(search, *node);
    search->is_complete = (ends && value >= search->spec.enough) ||
                          (search->is_endless && value > query_of(search)->bound);
    return search->best;
}

static bool covers(const ZoneSearch *search, const ZoneNode *cover, const ZoneNode *node) {
    const Location *location = node->stage.location;
    bool covering = query_of(search)->kind == QUERY_LAPSE_STEPS ? cover->steps <= node->steps
                                                                : cover->steps >= node->steps;
    for (size_t slot = 0;
         covering && cover->location != node->location && slot < search->automaton->tracked.count;
         slot++) {
        covering = cover->stage.location->state.posts[slot] <= location->state.posts[slot];
    }
    return covering && zone_is_simulated(node->stage.zone, cover->stage.zone, location->limits);
}

// Beside a slow timer each zone tends to lie beyond all before it, which the hull shows at once.
static bool is_beyond_hull(const Bucket *bucket, const ZoneNode *node) {
    return bucket->hull.bounds &&
           !zone_is_simulated(node->stage.zone, bucket->hull, node->stage.location->limits);
}

static bool is_covered(const ZoneSearch *search, const Bucket *bucket, const ZoneNode *node) {
    size_t left = bucket->nodes.count;
    while (left && !covers(search, &search->nodes.items[bucket->nodes.items[left - 1]], node)) {
        left--;
    }
    budget_spend(search->automaton->budget,
                 (bucket->nodes.count - left + 1) * (10 + 2 * (uint64_t)node->stage.zone.size) +
                     zone_area(node->stage.zone));
    return left > 0;
}

// It takes the place of those that it covers among the last `compared`.
static void add_to_bucket(ZoneSearch *search, Bucket *bucket, uint32_t number, size_t compared) {
    const ZoneNode *node = &search->nodes.items[number];
    size_t kept = bucket->nodes.count - compared;
    for (size_t i = kept; i < bucket->nodes.count; i++) {
        ZoneNode *old = &search->nodes.items[bucket->nodes.items[i]];
        old->is_covered = covers(search, node, old);
        if (!old->is_covered) {
            bucket->nodes.items[kept++] = bucket->nodes.items[i];
        }
    }
    budget_spend(search->automaton->budget, compared * (10 + 2 * (uint64_t)node->stage.zone.size));
    bucket->nodes.count = kept;
    vec_push(&bucket->nodes, number);
    if (bucket->hull.bounds) {
        zone_join(bucket->hull, node->stage.zone);
    } else if (bucket->nodes.count == CROWDED_BUCKET) {
        bucket->hull = zone_keep(&search->arena, node->stage.zone);
        for (size_t i = 0; i < kept; i++) {
            zone_join(bucket->hull, search->nodes.items[bucket->nodes.items[i]].stage.zone);
        }
    }
}

// The longest backlog takes longest to work off, and its run then covers those of all shorter ones.
// So watches with a backlog go last, and the longest of them first.
static int64_t backlog_rank(const ZoneSearch *search, const Location *location) {
    const size_t count = search->automaton->tracked.count;
    int64_t posts = 0;
    for (size_t slot = 0; location->state.watching && slot < count; slot++) {
        posts += location->state.posts[slot];
    }
    return posts < LONG_BACKLOG ? 0 : (int64_t)(count * MOST_POSTS + 1) - posts;
}

// With a guide it goes deep, and to see every transition fire it prefers new locations.
static void enqueue(ZoneSearch *search, uint32_t number, EdgeGroup group, uint32_t visits) {
    const ZoneNode *node = &search->nodes.items[number];
    if (search->spec.guide) {
        const int64_t detours = node->cost + (group == EDGES_OTHERS);
        heap_push(&search->waiting,
                  (HeapEntry){(detours << 33) - node->position - node->skips, ~number, group});
    } else {
        const int64_t rank =
            (search->spec.fires ? visits : backlog_rank(search, node->stage.location)) << 31;
        heap_push(&search->waiting, (HeapEntry){rank + node->cost, number, EDGES_ALL});
    }
}

Path search_path(const ZoneSearch *search, uint32_t first, uint32_t last) {
    size_t length = 1;
    for (uint32_t at = last; at != first; at = search->nodes.items[at].parent) {
        length++;
    }
    Path path = {memory_new(length, sizeof(Stage)), length, length};
    for (uint32_t at = last; length--; at = search->nodes.items[at].parent) {
        path.items[length] = search->nodes.items[at].stage;
    }
    budget_spend(search->automaton->budget, 20 * path.count);
    return path;
}

// If its story cannot be told, the search goes on to a run that is merely too slow.
static void accept_endless_loop(ZoneSearch *search, uint32_t start, uint32_t end) {
    search->is_endless = true;
    if (search->spec.needs_story && search->endless_tries++ < MOST_ENDLESS_TRIES) {
        SCOPED(vec) Path lead_in = search_path(search, 0, start);
        SCOPED(vec) Path path = search_path(search, 0, end);
        search->endless_story = path_endless_story(&path, lead_in.count, search->automaton);
    }
    if (!search->spec.needs_story || search->endless_story.moves.count) {
        search->value = FOR_EVER;
        search->best = end;
        search->loop = start;
    }
    search->is_complete = search->value > query_of(search)->bound;
}

// Once a dive has skipped most of a slow timer's wait, other ways into that wait promise little. It
// does better to start the timer at another phase of the fast loops.
static void abandon_wait(ZoneSearch *search, const Stage *skipped) {
    const Location *location = skipped->location;
    uint32_t slowest = 0;
    for (uint32_t clock = 1; clock < location->size; clock++) {
        const Bound limit = location->limits[clock].lower;
        slowest = limit != UNBOUNDED && limit > location->limits[slowest].lower ? clock : slowest;
    }
    if (!slowest || !skipped->skip->is_slow[slowest] ||
        2 * skipped->skip->time < location->limits[slowest].lower) {
        return;
    }
    for (; search->abandoned < search->nodes.count; search->abandoned++) {
        ZoneNode *node = &search->nodes.items[search->abandoned];
        node->is_covered |= location_clock(node->stage.location, location->clocks[slowest]) != 0;
    }
    for (size_t l = 0; l < search->buckets.count; l++) {
        Bucket *bucket = &search->buckets.items[l];
        if (location_clock(search->automaton->locations.items[l], location->clocks[slowest])) {
            bucket->nodes.count = 0;
            bucket->hull = (Zone){0};
            bucket->visits = 0;
        }
    }
    budget_spend(search->automaton->budget, 20 * search->buckets.count);
}

// Unless a node is covered, it is kept to be expanded. `may_loop` is false after a skip.
static void add_node(ZoneSearch *search, ZoneNode node, bool may_loop) {
    uint32_t number = rate_node(search, &node);
    if (search->is_complete || is_answered(search, node.stage.location) ||
        (query_of(search)->kind == QUERY_LAPSE_STEPS && node.steps >= query_of(search)->bound)) {
        return;
    }
    while (search->buckets.count < search->automaton->locations.count) {
        vec_push(&search->buckets, (Bucket){0});
    }
    Bucket *bucket = &search->buckets.items[node.stage.location->kind];
    const bool is_beyond = is_beyond_hull(bucket, &node);
    if (!is_beyond && is_covered(search, bucket, &node)) {
        return;
    }
    number = number == NO_INDEX ? keep_node(search, node) : number;
    uint32_t *visits = &search->buckets.items[node.stage.location->family].visits;
    const Loop loop =
        (*visits)++ && may_loop ? search_find_loop(search, number) : (Loop){.kind = LOOP_NONE};
    add_to_bucket(search, bucket, number,
                  MIN(bucket->nodes.count, is_beyond && loop.kind != LOOP_WIDENED ? 4 : SIZE_MAX));
    switch (loop.kind) {
    case LOOP_NONE:
        break;
    case LOOP_ENDLESS:
        accept_endless_loop(search, loop.start, number);
        break;
    case LOOP_WIDENED:
        node = search->nodes.items[number];
        rate_node(search, &node);
        break;
    case LOOP_SKIPPED:
        search->has_skipped = true;
        if (search->spec.varies_phase) {
            abandon_wait(search, &loop.skipped);
        }
        node.stage = loop.skipped;
        node.parent = number;
        node.skips++;
        add_node(search, node, false);
        return;
    }
    enqueue(search, number, EDGES_IDLE, *visits);
}

// How far a process's clocks are ahead of all others.
static double lead_of(const Symmetry *symmetry, const Location *location, Zone zone,
                      uint32_t process) {
    double lead = 0;
    for (uint32_t k = 0; k < symmetry->timer_count; k++) {
        const uint32_t clock =
            location_clock(location, symmetry->timers[process * symmetry->timer_count + k]);
        for (uint32_t other = 0; clock && other < zone.size; other++) {
            lead += (double)MIN(ZONE_AT(zone, clock, other), UINT32_MAX) -
                    (double)MIN(ZONE_AT(zone, other, clock), UINT32_MAX);
        }
    }
    return lead;
}

// Puts the processes that have the same tokens in the order of their clocks.
static Zone sort_clocks(ZoneSearch *search, const Location *location, Zone zone, uint32_t *order) {
    const Symmetry *symmetry = search->automaton->spec.symmetry;
    SCOPED(memory) double *leads = memory_new(symmetry->process_count, sizeof *leads);
    for (uint32_t next = 0; next < symmetry->process_count; next++) {
        leads[next] = lead_of(symmetry, location, zone, next);
        uint32_t at = next;
        for (; location->tied[at] && leads[order[at - 1]] < leads[next]; at--) {
            order[at] = order[at - 1];
        }
        order[at] = next;
    }
    vec_reserve(&search->unsorted, zone.size);
    uint32_t *sources = search->unsorted.items;
    sources[0] = 0;
    for (uint32_t clock = 1; clock < zone.size; clock++) {
        const uint32_t measure = location->clocks[clock];
        sources[clock] =
            measure < search->automaton->spec.machine->net->binding_count
                ? location_clock(location, symmetry_timer_before(symmetry, order, measure))
                : clock;
    }
    Zone sorted;
    zone_after(zone, &(ClockMove){.size = zone.size, .sources = sources}, &search->rooms[1],
               &sorted);
    budget_spend(search->automaton->budget,
                 6 * zone_area(zone) + 30 * (uint64_t)symmetry->process_count);
    return sorted;
}

// Spares building the target of an edge whose timer cannot be due.
static bool may_pass_tests(Zone zone, const ClockMove *move) {
    bool passes = true;
    for (const ClockTest *test = move->tests; passes && test < move->tests + move->test_count;
         test++) {
        passes = test->is_upper
                     ? zone_least(zone, test->clock) <= test->value
                     : bound_add(zone_most(zone, test->clock), move->longest_wait) >= test->value;
    }
    return passes;
}

static uint32_t steps_after(const ZoneSearch *search, const ZoneNode *node, const TimedEdge *edge) {
    const bool steps = node->stage.location->state.watching && edge->step.kind != ROUTE_POST;
    if (query_counts_steps(query_of(search))) {
        return node->steps + steps;
    }
    const bool counts = query_of(search)->kind == QUERY_DELAY_MS && edge->step.kind != ROUTE_IDLE &&
                        search->automaton->spec.machine->pace.kind == PACE_IDLE;
    return counts ? node->steps + steps : 0;
}

static void follow_edge(ZoneSearch *search, uint32_t parent, TimedEdge *edge, uint32_t cost,
                        uint32_t position) {
    Automaton *automaton = search->automaton;
    const ZoneNode *from = &search->nodes.items[parent];
    Zone zone = from->stage.zone;
    budget_spend(automaton->budget, 10 + 2 * (uint64_t)edge->clocks.test_count);
    if (!may_pass_tests(zone, &edge->clocks) ||
        !automaton_follow(automaton, from->location, edge) ||
        !budget_spend(automaton->budget, 40 + 3 * zone_area(zone)) ||
        !zone_after(zone, &edge->clocks, &search->rooms[0], &zone)) {
        return;
    }
    const Location *target = automaton->locations.items[edge->target];
    const bool sorts = automaton->spec.symmetry && zone.size > 2;
    if (sorts) {
        SCOPED(memory)
        uint32_t *order = memory_new(automaton->spec.symmetry->process_count, sizeof *order);
        zone = sort_clocks(search, target, zone, order);
    }
    add_node(search,
             (ZoneNode){{target, edge, NULL, zone},
                        edge->target,
                        parent,
                        from->cost + cost,
                        position,
                        steps_after(search, from, edge),
                        sorts ? search->unsorted.items : NULL,
                        .skips = from->skips},
             true);
}

// A story is plainer if the post that it watches is the first of that event.
static bool posts_trigger_unwatched(const ZoneSearch *search, const Location *location,
                                    const TimedEdge *edge) {
    const uint32_t event = query_trigger_event(query_of(search));
    if (event == NO_INDEX || edge->step.kind != ROUTE_FIRE || location->state.watching ||
        search->spec.guide) {
        return false;
    }
    return binding_waits_for(&search->automaton->spec.machine->net->bindings[edge->step.subject],
                             event);
}

static void expand(ZoneSearch *search, uint32_t number, EdgeGroup group) {
    const ZoneNode *node = &search->nodes.items[number];
    const uint32_t position = node->position;
    const Location *location = automaton_expand(search->automaton, node->location);
    const Advice advice = guide_advise(search->automaton, search->spec.guide, search->spec.dives,
                                       position, &node->stage);
    if (group < EDGES_OTHERS) {
        enqueue(search, number, group + 1, 0);
    }
    for (TimedEdge *edge = location->edges;
         edge < location->edges + location->edge_count && !search->is_complete &&
         !search->automaton->budget->stop;
         edge++) {
        const EdgeGroup its_group = advice_group(&advice, edge);
        if (group == EDGES_ALL || group == its_group) {
            follow_edge(search, number, edge,
                        (its_group == EDGES_OTHERS ? 1U : 0U) +
                            (posts_trigger_unwatched(search, location, edge) ? 3U : 0U),
                        advice_is_next(&advice, edge) ? advice.position + 1 : position);
        }
        if (its_group == EDGES_IDLE && search->nodes.items[number].is_covered) {
            break;
        }
    }
}

void search_run(ZoneSearch *search, Automaton *automaton, const SearchSpec *spec) {
    *search = (ZoneSearch){automaton, *spec, .best = NO_INDEX, .loop = NO_INDEX};
    for (uint32_t t = 0; spec->fires && t < automaton->spec.machine->net->transition_count; t++) {
        search->unfired += spec->fires[t] == TRUTH_UNKNOWN;
    }
    Budget *budget = automaton->budget;
    budget->progress = (Progress){"timed", "zones", 0, budget->progress.seconds};
    const Zone zone = automaton_initial_zone(automaton, &search->rooms[0]);
    add_node(search,
             (ZoneNode){.stage = {automaton->locations.items[0], .zone = zone}, .parent = NO_INDEX},
             false);
    while (!search->is_complete && search->waiting.entries.count && budget_spend(budget, 60)) {
        const HeapEntry entry = heap_pop(&search->waiting);
        const uint32_t number = spec->guide ? ~entry.first : entry.first;
        if (!search->nodes.items[number].is_covered) {
            expand(search, number, (EdgeGroup)entry.second);
        }
    }
    search->is_complete |= !budget->stop;
}

void search_free(ZoneSearch *search) {
    budget_hold(search->automaton->budget, &search->held, 0);
    for (size_t i = 0; i < search->buckets.count; i++) {
        vec_free(&search->buckets.items[i].nodes);
    }
    for (size_t i = 0; i < COUNT_OF(search->rooms); i++) {
        vec_free(&search->rooms[i]);
    }
    vec_free(&search->buckets);
    vec_free(&search->nodes);
    vec_free(&search->unsorted);
    vec_free(&search->waiting.entries);
    story_free(&search->endless_story);
    arena_free(&search->arena);
}

Story search_story(ZoneSearch *search) {
    Story story = search->endless_story;
    if (story.moves.count) {
        search->endless_story = (Story){0};
        return story;
    }
    const ZoneNode *best = &search->nodes.items[search->best];
    Zone end = best->stage.zone;
    if (search->spec.targets) {
        meets_target(search, best, &end);
    }
    SCOPED(vec) Path path = search_path(search, 0, search->best);
    story = path_story(&path, search->automaton, end);
    if (search->value == FOR_EVER) { // the last edge is idle, and nothing ends its wait
        const StoryMove wait = {MOVE_IDLE, 0, search->automaton->spec.machine->pace.period_ms};
        story_add_part(&story, &wait, 1, FOR_EVER);
    }
    return story;
}

static void reorder(uint32_t *processes, const uint32_t *order, uint32_t count) {
    SCOPED(memory) uint32_t *before = memory_copy(processes, count, sizeof *before);
    for (uint32_t p = 0; p < count; p++) {
        processes[p] = before[order[p]];
    }
}

// Each node has its processes sorted, so this keeps track of which is which.
static void undo_sorting(ZoneSearch *search, const Path *path, Route *route) {
    const Symmetry *symmetry = search->automaton->spec.symmetry;
    SCOPED(memory) uint32_t *processes = memory_new(symmetry->process_count, sizeof *processes);
    SCOPED(memory) uint32_t *order = memory_new(symmetry->process_count, sizeof *order);
    for (uint32_t p = 0; p < symmetry->process_count; p++) {
        processes[p] = p;
    }
    for (size_t at = 1; at < path->count; at++) {
        const TimedEdge *edge = path->items[at].edge;
        if (edge->step.kind == ROUTE_FIRE) {
            route->steps.items[at - 1].subject =
                symmetry_binding_before(symmetry, processes, edge->step.subject);
        }
        reorder(processes, edge->order, symmetry->process_count);
        Zone zone;
        if (zone_after(path->items[at - 1].zone, &edge->clocks, &search->rooms[0], &zone) &&
            zone.size > 2) {
            sort_clocks(search, path->items[at].location, zone, order);
            reorder(processes, order, symmetry->process_count);
        }
    }
}

Route search_route(ZoneSearch *search) {
    SCOPED(vec) Path path = search_path(search, 0, search->best);
    Route route = {0};
    for (size_t at = 1; at < path.count; at++) {
        vec_push(&route.steps, edge_route_step(path.items[at].edge));
    }
    for (uint32_t at = search->best; search->loop != NO_INDEX && at != search->loop;
         at = search->nodes.items[at].parent) {
        route.loop_length++;
    }
    if (search->automaton->spec.symmetry) {
        undo_sorting(search, &path, &route);
    }
    return route;
}

bool search_has_widened(const ZoneSearch *search, uint32_t since) {
    uint32_t at = search->best;
    while (at != since && !search->nodes.items[at].is_widened) {
        at = search->nodes.items[at].parent;
    }
    return at != since;
}

bool search_has_guessed(const ZoneSearch *search) {
    bool has_guessed = false;
    for (uint32_t at = search->best; at != NO_INDEX; at = search->nodes.items[at].parent) {
        const TimedEdge *edge = search->nodes.items[at].stage.edge;
        has_guessed |= edge && edge->is_guess;
    }
    return has_guessed;
}
