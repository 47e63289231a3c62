// What a search does on coming back to a location. The loop may put the answer off for ever. Or it
// may be a fast one beside a slow timer, which would give a new zone each time round.
#include "analysis/engine/tuning.h"
#include "analysis/timed/search.h"

typedef struct {
    ZoneSearch *search;
    uint32_t start, end;
    uint32_t *sources; // for each clock of the end, its number at the start, or 0
    bool *is_capped;   // likewise: the cycle may need it to be low enough
    bool *runs_out;    // for each tracked event: at some point none of its posts waits
    uint32_t length;
    bool idles, acts, skips;
} Cycle;

static ZoneNode *node_at(const Cycle *cycle, uint32_t number) {
    return &cycle->search->nodes.items[number];
}

// The end can do all that the start can, and later or after more steps, so it can go round again.
// A clock that just runs on, with nothing to stop it, has no say in that.
static bool is_endless(const Cycle *cycle) {
    ZoneSearch *search = cycle->search;
    const ZoneNode *start = node_at(cycle, cycle->start);
    const ZoneNode *end = node_at(cycle, cycle->end);
    const uint32_t size = end->stage.zone.size;
    SCOPED(memory) ClockLimits *limits =
        memory_copy(end->stage.location->limits, size, sizeof *limits);
    for (uint32_t clock = 1; clock < size; clock++) {
        if (cycle->sources[clock] == clock && !cycle->is_capped[clock] &&
            limits[clock].lower != UNBOUNDED) {
            limits[clock] = (ClockLimits){0, -1};
        }
    }
    const bool in_steps = search->automaton->spec.query->kind == QUERY_DELAY_STEPS;
    if (end->steps > start->steps && (in_steps || !cycle->idles) &&
        zone_is_simulated(start->stage.zone, end->stage.zone, limits)) {
        return true;
    }
    if (in_steps) {
        return false;
    }
    const Zone later = zone_copy(&search->rooms[2], start->stage.zone);
    const uint32_t watch = size - 1;
    for (uint32_t clock = 0; clock < watch; clock++) {
        ZONE_AT(later, watch, clock) = bound_add(ZONE_AT(later, watch, clock), 1);
        ZONE_AT(later, clock, watch) = bound_add(ZONE_AT(later, clock, watch), -1);
    }
    return zone_is_simulated(later, end->stage.zone, limits);
}

// The highest value that a clock can have before it makes a difference, or UNBOUNDED if it is past
// that or never makes one.
static Bound last_quiet_value(const Stage *stage, uint32_t clock) {
    const ClockLimits limits = stage->location->limits[clock];
    const Bound last = MAX(limits.lower - 1, limits.upper);
    return limits.lower != UNBOUNDED && zone_most(stage->zone, clock) <= last ? last : UNBOUNDED;
}

// Drops the bounds that have grown past the old ones, as far as the clocks stay quiet. If the cycle
// takes time, so go all bounds of the clocks that run through it on those that it restarts. That
// must leave the delay bounded, or it would prove nothing.
static void widen(const Cycle *cycle, Zone old) {
    const Stage *stage = &node_at(cycle, cycle->end)->stage;
    const Zone start = node_at(cycle, cycle->start)->stage.zone;
    const Zone wide = zone_copy(&cycle->search->rooms[2], stage->zone);
    for (uint32_t i = 0; i < wide.size; i++) {
        const bool runs_on = cycle->sources[i] && zone_most(stage->zone, i) > zone_most(start, i);
        for (uint32_t j = 0; j < wide.size; j++) {
            if (ZONE_AT(wide, i, j) > ZONE_AT(old, i, j) || (runs_on && !cycle->sources[j])) {
                ZONE_AT(wide, i, j) = !i ? 0 : !j ? last_quiet_value(stage, i) : UNBOUNDED;
            }
        }
    }
    zone_tighten(wide);
    budget_spend(cycle->search->automaton->budget, 2 * zone_area(wide) * wide.size);
    if (stage->location->limits[wide.size - 1].lower != UNBOUNDED ||
        zone_most(wide, wide.size - 1) != UNBOUNDED) {
        zone_join(stage->zone, wide);
    }
}

// Returns whether the end's zone has gained anything that matters.
static bool grow(const Cycle *cycle, bool is_shortest) {
    ZoneSearch *search = cycle->search;
    ZoneNode *end = node_at(cycle, cycle->end);
    SCOPED(vec) BoundVec before_room = {0};
    SCOPED(vec) BoundVec old_room = {0};
    const Zone before = zone_copy(&before_room, end->stage.zone);
    const Zone old =
        zone_copy(&old_room, is_shortest ? node_at(cycle, cycle->start)->stage.zone : before);
    if (is_shortest && search->spec.loops == LOOPS_JOIN) {
        const IndexVec *others = &search->buckets.items[end->stage.location->kind].nodes;
        for (size_t i = 0; i < others->count; i++) {
            zone_join(old, node_at(cycle, others->items[i])->stage.zone);
        }
        zone_join(end->stage.zone, old);
        budget_spend(search->automaton->budget, others->count * zone_area(old));
    }
    widen(cycle, old);
    const bool gains = !zone_is_simulated(end->stage.zone, before, end->stage.location->limits);
    if (!gains) {
        memcpy(end->stage.zone.bounds, before.bounds, zone_area(before) * sizeof(Bound));
    }
    end->is_widened |= gains;
    return gains;
}

// How many rounds of that length leave every slow clock quiet, with a few to spare in which the
// search can vary the waits again. 0 if no clock limits them.
static uint64_t quiet_rounds(const Stage *stage, const bool *is_slow, Bound round) {
    Bound least = UNBOUNDED;
    for (uint32_t clock = 1; round > 0 && clock < stage->zone.size; clock++) {
        const Bound last = is_slow[clock] ? last_quiet_value(stage, clock) : UNBOUNDED;
        if (last != UNBOUNDED) {
            least = MIN(least, (last - zone_most(stage->zone, clock)) / round);
        }
    }
    return least == UNBOUNDED || least < FEWEST_SKIPPED_ROUNDS + SPARE_ROUNDS
               ? 0
               : (uint64_t)(least - SPARE_ROUNDS);
}

static bool seems_worth_skipping(const Cycle *cycle, const bool *is_slow) {
    const Stage *end = &node_at(cycle, cycle->end)->stage;
    const Zone start = node_at(cycle, cycle->start)->stage.zone;
    Bound round = 0;
    for (uint32_t clock = 1; clock < start.size; clock++) {
        if (is_slow[clock] && last_quiet_value(end, clock) != UNBOUNDED) {
            round = MAX(round, zone_most(end->zone, clock) - zone_most(start, clock));
        }
    }
    return quiet_rounds(end, is_slow, round) > 0;
}

static bool fast_clocks_may_agree(const Cycle *cycle, const bool *is_slow) {
    const Zone start = node_at(cycle, cycle->start)->stage.zone;
    const Zone end = node_at(cycle, cycle->end)->stage.zone;
    bool agree = true;
    for (uint32_t i = 0; agree && i < end.size; i++) {
        for (uint32_t j = 0; agree && j < end.size; j++) {
            agree = is_slow[i] || is_slow[j] ||
                    bound_add(ZONE_AT(start, i, j), ZONE_AT(end, j, i)) >= 0;
        }
    }
    return agree;
}

// Narrows both zones to one and the same value of each fast clock.
static bool fix_fast_clocks(Zone one, Zone other, const bool *is_slow) {
    bool agree = true;
    for (uint32_t i = 0; agree && i < one.size; i++) {
        for (uint32_t j = 0; agree && j < one.size; j++) {
            agree = is_slow[i] || is_slow[j] || zone_limit(one, i, j, ZONE_AT(other, i, j));
        }
    }
    for (uint32_t i = 1; agree && i < one.size; i++) {
        agree = is_slow[i] ||
                (zone_fix(one, i, zone_least(one, i)) && zone_fix(other, i, zone_least(one, i)));
    }
    return agree;
}

// The longest way round that brings the fast clocks from `start` back to the same values.
static bool find_round(const Cycle *cycle, Zone start, const bool *is_slow, Story *round) {
    ZoneSearch *search = cycle->search;
    SCOPED(arena) Arena arena = {0};
    SCOPED(vec) Path taken = search_path(search, cycle->start, cycle->end);
    SCOPED(vec) Path path = {0};
    vec_push(&path, (Stage){taken.items[0].location, .zone = start});
    bool possible = true;
    for (size_t at = 1; possible && at < taken.count; at++) {
        possible = path_extend(&path, search->automaton, taken.items[at], &arena);
    }
    const Zone end = vec_last(&path).zone;
    for (uint32_t clock = 1; possible && clock < end.size; clock++) {
        possible = is_slow[clock] || zone_fix(end, clock, zone_least(start, clock));
    }
    for (uint32_t clock = 1; possible && clock < end.size; clock++) {
        if (is_slow[clock] && zone_most(end, clock) != UNBOUNDED) {
            zone_fix(end, clock, zone_most(end, clock));
        }
    }
    if (possible) {
        SCOPED(memory) Bound *waits = path_waits(&path, end);
        *round = path_round(&path, waits, 1, path.count, search->automaton);
    }
    return possible;
}

// A round that works for one value of the slow clocks works for all that leave them quiet.
static bool skip(const Cycle *cycle, const bool *is_slow, Stage *skipped) {
    ZoneSearch *search = cycle->search;
    SCOPED(vec) BoundVec room = {0};
    const Zone start = zone_copy(&room, node_at(cycle, cycle->start)->stage.zone);
    *skipped = node_at(cycle, cycle->end)->stage;
    skipped->edge = NULL;
    skipped->zone = zone_copy(&search->rooms[2], skipped->zone);
    SCOPED(story) Story round = {0};
    budget_spend(search->automaton->budget, 200 + 4 * zone_area(start) * start.size);
    if (!fix_fast_clocks(start, skipped->zone, is_slow) ||
        !find_round(cycle, start, is_slow, &round)) {
        return false;
    }
    Bound time = 0;
    for (size_t i = 0; i < round.moves.count; i++) {
        time += (Bound)round.moves.items[i].wait_ms;
    }
    uint64_t repeats = quiet_rounds(&node_at(cycle, cycle->end)->stage, is_slow, time);
    repeats += repeats && round.moves.count > LONG_ROUND ? SPARE_ROUNDS - MIN(SPARE_ROUNDS, 1) : 0;
    if (!repeats) {
        return false;
    }
    const Skip made = {arena_copy_vec(&search->arena, &round.moves), round.moves.count, repeats,
                       time * (Bound)repeats,
                       arena_copy(&search->arena, is_slow, start.size, sizeof *is_slow)};
    zone_shift(skipped->zone, is_slow, made.time);
    skipped->zone = zone_keep(&search->arena, skipped->zone);
    skipped->skip = arena_copy(&search->arena, &made, 1, sizeof made);
    return true;
}

// A round cannot be told while a later one is to say what it posts.
static bool has_unknown_posts(const Automaton *automaton, const Location *location) {
    return memchr(location->state.posts + automaton->tracked.count, LETTER_UNKNOWN,
                  automaton->post_bytes - automaton->tracked.count);
}

static bool try_skip(const Cycle *cycle, uint32_t *tries, Stage *skipped) {
    const ZoneNode *end = node_at(cycle, cycle->end);
    if (end->steps != node_at(cycle, cycle->start)->steps || *tries == MOST_SKIP_TRIES ||
        has_unknown_posts(cycle->search->automaton, end->stage.location)) {
        return false;
    }
    SCOPED(memory) bool *is_slow = memory_new(end->stage.zone.size, sizeof *is_slow);
    for (uint32_t clock = 1; clock < end->stage.zone.size; clock++) {
        is_slow[clock] = cycle->sources[clock] != 0;
        if (is_slow[clock] && cycle->is_capped[clock] &&
            last_quiet_value(&end->stage, clock) == UNBOUNDED) {
            return false; // its time is up
        }
    }
    if (!fast_clocks_may_agree(cycle, is_slow) || !seems_worth_skipping(cycle, is_slow)) {
        return false;
    }
    ++*tries;
    return skip(cycle, is_slow, skipped);
}

static bool caps(const ClockMove *move, uint32_t clock) {
    bool found = false;
    for (uint32_t i = 0; !found && i < move->test_count; i++) {
        found = move->tests[i].is_upper && move->tests[i].clock == clock;
    }
    return found;
}

// Makes the cycle start one node earlier.
static void lengthen(Cycle *cycle) {
    const ZoneNode *start = node_at(cycle, cycle->start);
    const TimedEdge *edge = start->stage.edge;
    const uint32_t size = node_at(cycle, cycle->end)->stage.zone.size;
    for (uint32_t clock = 1; clock < size; clock++) {
        uint32_t *source = &cycle->sources[clock];
        *source = start->unsorted ? start->unsorted[*source] : *source;
        *source = edge                                  ? edge->clocks.sources[*source]
                  : start->stage.skip->is_slow[*source] ? *source
                                                        : 0;
        cycle->is_capped[clock] |=
            *source && (edge ? caps(&edge->clocks, *source)
                             : last_quiet_value(&start->stage, *source) != UNBOUNDED);
    }
    cycle->skips |= !edge;
    cycle->idles |= !edge || edge->step.kind == ROUTE_IDLE;
    cycle->acts |= !edge || edge->step.kind != ROUTE_IDLE;
    cycle->start = start->parent;
    cycle->length++;
    for (size_t slot = 0; slot < cycle->search->automaton->tracked.count; slot++) {
        cycle->runs_out[slot] |= !node_at(cycle, cycle->start)->stage.location->state.posts[slot];
    }
    budget_spend(cycle->search->automaton->budget, 12 + 3 * (uint64_t)size);
}

// Posts that pile up make no difference while some always wait. Once the count is full, a short
// cycle cannot use them up.
static bool only_gains_posts(const Cycle *cycle) {
    const Location *start = node_at(cycle, cycle->start)->stage.location;
    const Location *end = node_at(cycle, cycle->end)->stage.location;
    const Automaton *automaton = cycle->search->automaton;
    bool gains = start->family == end->family && cycle->length < MOST_POSTS && !cycle->skips;
    for (size_t slot = 0; gains && slot < automaton->tracked.count; slot++) {
        gains = start->state.posts[slot] == end->state.posts[slot] ||
                (start->state.posts[slot] < end->state.posts[slot] && !cycle->runs_out[slot]);
    }
    return gains;
}

static uint32_t count_running(const Cycle *cycle) {
    uint32_t count = 0;
    for (uint32_t clock = 1; clock < node_at(cycle, cycle->end)->stage.zone.size; clock++) {
        count += cycle->sources[clock] != 0;
    }
    return count;
}

// A loop that goes on will be met again, so after the first few nodes only some look for one, and
// fewer still look far.
static uint64_t reach_of_look(uint32_t visits) {
    return visits <= LOOK_INTERVAL || visits % LOOK_INTERVAL == 0
               ? (uint64_t)LOOK_NODES * MAX(1, (visits & -visits) / LOOK_INTERVAL)
               : 0;
}

// Moves the start back to the next ancestor at the same location, or at one with fewer posts.
static bool find_earlier_start(Cycle *cycle, uint64_t reach) {
    const Location *location = node_at(cycle, cycle->end)->stage.location;
    while (cycle->length < reach && cycle->start) {
        lengthen(cycle);
        const Location *earlier = node_at(cycle, cycle->start)->stage.location;
        if (earlier->state.watching != location->state.watching) {
            break;
        }
        if (earlier == location || only_gains_posts(cycle)) {
            budget_spend(cycle->search->automaton->budget,
                         30 + 2 * (uint64_t)location->size * location->size);
            return true;
        }
    }
    return false;
}

static Cycle cycle_start(ZoneSearch *search, uint32_t node) {
    const uint32_t size = search->nodes.items[node].stage.zone.size;
    Cycle cycle = {search,
                   node,
                   node,
                   memory_new(size, sizeof(uint32_t)),
                   memory_new(size, sizeof(bool)),
                   .runs_out = memory_new(search->automaton->tracked.count, sizeof(bool))};
    for (uint32_t clock = 0; clock < size; clock++) {
        cycle.sources[clock] = clock;
    }
    return cycle;
}

static void cycle_free(Cycle *cycle) {
    free(cycle->sources);
    free(cycle->is_capped);
    free(cycle->runs_out);
}

// Longer cycles restart more clocks, and each that does so shows more bounds to drop.
static bool widen_by_cycles(ZoneSearch *search, uint32_t node) {
    SCOPED(cycle) Cycle cycle = cycle_start(search, node);
    uint32_t running = NO_INDEX;
    bool has_grown = false;
    while (running && find_earlier_start(&cycle, LOOK_NODES)) {
        if (cycle.acts && count_running(&cycle) < running) {
            has_grown |= grow(&cycle, running == NO_INDEX);
            running = count_running(&cycle);
        }
    }
    return has_grown;
}

Loop search_find_loop(ZoneSearch *search, uint32_t node) {
    const Location *location = search->nodes.items[node].stage.location;
    const uint32_t visits = search->buckets.items[location->family].visits;
    const bool may_be_endless =
        location->state.watching && query_is_delay(search->automaton->spec.query);
    const bool may_skip = search->spec.loops == LOOPS_SKIP && location->size > 1;
    if ((may_be_endless || may_skip) && reach_of_look(visits)) {
        SCOPED(cycle) Cycle cycle = cycle_start(search, node);
        Loop loop = {.kind = LOOP_SKIPPED};
        for (uint32_t tries = 0; find_earlier_start(&cycle, reach_of_look(visits));) {
            if (may_be_endless && is_endless(&cycle)) {
                return (Loop){LOOP_ENDLESS, .start = cycle.start};
            }
            if (may_skip && cycle.acts &&
                node_at(&cycle, cycle.start)->stage.location == location &&
                try_skip(&cycle, &tries, &loop.skipped)) {
                return loop;
            }
        }
    }
    const bool may_widen =
        search->spec.loops >= LOOPS_WIDEN && location->size > 1 && visits > search->spec.patience;
    return (Loop){.kind = may_widen && widen_by_cycles(search, node) ? LOOP_WIDENED : LOOP_NONE};
}
