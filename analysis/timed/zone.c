#include "analysis/timed/zone.h"

#include "support/assert.h"

// After the zone there is room for `spare` more bounds.
static Zone make_zone(BoundVec *room, uint32_t size, size_t spare) {
    vec_reserve(room, (size_t)size * size + spare);
    return (Zone){room->items, size};
}

static void fill_with_everything(Zone zone) {
    for (uint32_t i = 0; i < zone.size; i++) {
        for (uint32_t j = 0; j < zone.size; j++) {
            ZONE_AT(zone, i, j) = i && i != j ? UNBOUNDED : 0;
        }
    }
}

Zone zone_of_everything(BoundVec *room, uint32_t size) {
    const Zone zone = make_zone(room, size, 0);
    fill_with_everything(zone);
    return zone;
}

Zone zone_of_point(BoundVec *room, const Bound *values, uint32_t size) {
    const Zone zone = make_zone(room, size, 0);
    for (uint32_t i = 0; i < size; i++) {
        for (uint32_t j = 0; j < size; j++) {
            ZONE_AT(zone, i, j) = values[i] - values[j];
        }
    }
    return zone;
}

Zone zone_copy(BoundVec *room, Zone zone) {
    const Zone copy = make_zone(room, zone.size, 0);
    memcpy(copy.bounds, zone.bounds, zone_area(zone) * sizeof(Bound));
    return copy;
}

Zone zone_keep(Arena *arena, Zone zone) {
    return (Zone){arena_copy(arena, zone.bounds, zone_area(zone), sizeof(Bound)), zone.size};
}

// `above` and `below` stand for the zone's first column and row. A tightest path passes through
// clock 0 only once, so each test need only be followed one step.
static bool apply_tests(Zone zone, const ClockMove *move, Bound *above, Bound *below) {
    for (const ClockTest *test = move->tests; test < move->tests + move->test_count; test++) {
        const uint32_t k = test->clock;
        if (test->is_upper && test->value < above[k]) {
            for (uint32_t i = 1; i < zone.size; i++) {
                above[i] = MIN(above[i], bound_add(ZONE_AT(zone, i, k), test->value));
            }
        } else if (!test->is_upper && -test->value < below[k]) {
            for (uint32_t j = 1; j < zone.size; j++) {
                below[j] = MIN(below[j], bound_add(ZONE_AT(zone, k, j), -test->value));
            }
        }
        if (bound_add(above[k], below[k]) < 0) {
            return false;
        }
    }
    return true;
}

static Bound tightened(Zone zone, const Bound *above, const Bound *below, uint32_t i, uint32_t j) {
    const Bound through_zero = bound_add(above[i], below[j]);
    return i && j ? MIN(ZONE_AT(zone, i, j), through_zero) : through_zero;
}

bool zone_after(Zone zone, const ClockMove *move, BoundVec *room, Zone *after) {
    const uint32_t size = move->sources ? move->size : zone.size;
    *after = make_zone(room, size, 2 * (size_t)zone.size);
    Bound *above = after->bounds + zone_area(*after);
    Bound *below = above + zone.size;
    for (uint32_t i = 0; i < zone.size; i++) {
        above[i] = i ? bound_add(zone_most(zone, i), move->longest_wait) : 0;
        below[i] = i ? ZONE_AT(zone, 0, i) - move->shortest_wait : 0;
    }
    if (move->shortest_wait > move->longest_wait || !apply_tests(zone, move, above, below)) {
        return false;
    }
    for (uint32_t a = 0; a < size; a++) {
        const uint32_t i = move->sources ? move->sources[a] : a;
        for (uint32_t b = 0; b < size; b++) {
            ZONE_AT(*after, a, b) =
                tightened(zone, above, below, i, move->sources ? move->sources[b] : b);
        }
    }
    return true;
}

// Undoes the renumbering. The clocks that start must be 0, and those that end may be anything.
static bool restore_clocks(Zone zone, const ClockMove *move, Zone before, Zone narrowed) {
    memcpy(narrowed.bounds, zone.bounds, zone_area(zone) * sizeof(Bound));
    for (uint32_t a = 1; move->sources && a < zone.size; a++) {
        if (!move->sources[a] && !zone_limit(narrowed, a, 0, 0)) {
            return false;
        }
    }
    fill_with_everything(before);
    for (uint32_t a = 0; a < zone.size; a++) {
        const uint32_t i = move->sources ? move->sources[a] : a;
        if (a && !i) {
            continue;
        }
        for (uint32_t j = 0; j < before.size; j++) {
            ZONE_AT(before, i, j) = zone_most(narrowed, a);
        }
        for (uint32_t b = 0; b < zone.size; b++) {
            ZONE_AT(before, i, move->sources ? move->sources[b] : b) = ZONE_AT(narrowed, a, b);
        }
    }
    return true;
}

bool zone_before(Zone zone, const ClockMove *move, Bound shortest_wait, uint32_t size,
                 BoundVec *room, Zone *before) {
    shortest_wait = MAX(shortest_wait, move->shortest_wait);
    const Zone result = *before = make_zone(room, size, zone_area(zone) + 2 * (size_t)size);
    Bound *above = result.bounds + zone_area(result);
    Bound *below = above + size;
    if (shortest_wait > move->longest_wait ||
        !restore_clocks(zone, move, result, (Zone){below + size, zone.size})) {
        return false;
    }
    for (uint32_t i = 0; i < size; i++) {
        above[i] = zone_most(result, i);
        below[i] = ZONE_AT(result, 0, i);
    }
    if (!apply_tests(result, move, above, below)) {
        return false;
    }
    for (uint32_t i = 0; i < size; i++) {
        for (uint32_t j = 0; j < size; j++) {
            ZONE_AT(result, i, j) = tightened(result, above, below, i, j);
        }
    }
    for (uint32_t i = 1; shortest_wait && i < size; i++) {
        if (!zone_limit(result, 0, i, -shortest_wait)) {
            return false;
        }
    }
    // Back in time, but no clock below 0.
    for (uint32_t j = 1; j < size; j++) {
        Bound least = bound_add(ZONE_AT(result, 0, j), move->longest_wait);
        for (uint32_t i = 1; i < size; i++) {
            least = MIN(least, ZONE_AT(result, i, j));
        }
        ZONE_AT(result, 0, j) = least;
        ZONE_AT(result, j, 0) = bound_add(zone_most(result, j), -shortest_wait);
    }
    return true;
}

bool zone_limit(Zone zone, uint32_t clock, uint32_t other, Bound most) {
    if (most >= ZONE_AT(zone, clock, other)) {
        return true;
    }
    if (bound_add(ZONE_AT(zone, other, clock), most) < 0) {
        return false;
    }
    for (uint32_t i = 0; i < zone.size; i++) {
        const Bound to_other = bound_add(ZONE_AT(zone, i, clock), most);
        if (to_other >= ZONE_AT(zone, i, other)) {
            continue;
        }
        for (uint32_t j = 0; j < zone.size; j++) {
            const Bound through = bound_add(to_other, ZONE_AT(zone, other, j));
            ZONE_AT(zone, i, j) = MIN(ZONE_AT(zone, i, j), through);
        }
    }
    return true;
}

bool zone_fix(Zone zone, uint32_t clock, Bound value) {
    return zone_limit(zone, clock, 0, value) && zone_limit(zone, 0, clock, -value);
}

bool zone_intersect(Zone zone, Zone other) {
    for (uint32_t i = 0; i < zone.size; i++) {
        for (uint32_t j = 0; j < zone.size; j++) {
            if (!zone_limit(zone, i, j, ZONE_AT(other, i, j))) {
                return false;
            }
        }
    }
    return true;
}

void zone_tighten(Zone zone) {
    for (uint32_t k = 0; k < zone.size; k++) {
        for (uint32_t i = 0; i < zone.size; i++) {
            for (uint32_t j = 0; j < zone.size; j++) {
                const Bound through = bound_add(ZONE_AT(zone, i, k), ZONE_AT(zone, k, j));
                ZONE_AT(zone, i, j) = MIN(ZONE_AT(zone, i, j), through);
            }
        }
    }
}

void zone_join(Zone zone, Zone other) {
    for (size_t i = 0; i < zone_area(zone); i++) {
        zone.bounds[i] = MAX(zone.bounds[i], other.bounds[i]);
    }
}

void zone_shift(Zone zone, const bool *marked, Bound time) {
    for (uint32_t i = 0; i < zone.size; i++) {
        for (uint32_t j = 0; j < zone.size; j++) {
            ZONE_AT(zone, i, j) = bound_add(ZONE_AT(zone, i, j), (marked[i] - marked[j]) * time);
        }
    }
}

// A value escapes the cover if x is low enough to matter, and y lies further above it than the
// cover allows, even counting y only up to its limit.
bool zone_is_simulated(Zone zone, Zone cover, const ClockLimits *limits) {
    for (uint32_t x = 0; x < zone.size; x++) {
        const Bound least = zone_least(zone, x);
        if (least > limits[x].upper) {
            continue;
        }
        for (uint32_t y = 0; y < zone.size; y++) {
            const Bound allowed = ZONE_AT(cover, y, x);
            if (allowed < ZONE_AT(zone, y, x) && least + allowed < limits[y].lower) {
                return false;
            }
        }
    }
    return true;
}

void zone_set_add(ZoneSet *set, Zone zone) {
    ASSERT_SLOW(!set->bounds.count || set->size == zone.size);
    set->size = zone.size;
    vec_append(&set->bounds, zone.bounds, zone_area(zone));
}

static bool are_plainly_apart(Zone one, Zone other) {
    for (uint32_t i = 0; i < one.size; i++) {
        for (uint32_t j = 0; j < one.size; j++) {
            if (bound_add(ZONE_AT(one, i, j), ZONE_AT(other, j, i)) < 0) {
                return true;
            }
        }
    }
    return false;
}

// Moves to the set what lies beyond one bound of `zone`. False if that was all of `rest`.
static bool cut_off(ZoneSet *set, Zone rest, Zone zone, uint32_t i, uint32_t j) {
    const Bound most = ZONE_AT(zone, i, j);
    if (most >= ZONE_AT(rest, i, j)) {
        return true;
    }
    zone_set_add(set, rest);
    zone_limit(zone_set_at(set, zone_set_count(set) - 1), j, i, -most - 1);
    return zone_limit(rest, i, j, most);
}

// Bounds on single clocks go first, as they imply many of the others.
static bool add_difference(ZoneSet *set, Zone rest, Zone zone) {
    bool overlaps = true;
    for (uint32_t i = 1; overlaps && i < zone.size; i++) {
        overlaps = cut_off(set, rest, zone, i, 0) && cut_off(set, rest, zone, 0, i);
    }
    for (uint32_t i = 1; overlaps && i < zone.size; i++) {
        for (uint32_t j = 1; overlaps && j < zone.size; j++) {
            overlaps = cut_off(set, rest, zone, i, j);
        }
    }
    return overlaps;
}

bool zone_set_remove(ZoneSet *set, Zone zone, BoundVec *room, uint64_t *work) {
    const size_t area = zone_area(zone);
    bool removed = false;
    for (size_t index = zone_set_count(set); index-- > 0;) {
        *work += 4 + area / 2;
        if (are_plainly_apart(zone_set_at(set, index), zone)) {
            continue;
        }
        const size_t length = set->bounds.count;
        const bool overlaps = add_difference(set, zone_copy(room, zone_set_at(set, index)), zone);
        *work += 4 * (area + set->bounds.count - length);
        set->bounds.count = overlaps ? set->bounds.count - area : length;
        if (overlaps) {
            memmove(zone_set_at(set, index).bounds, set->bounds.items + set->bounds.count,
                    area * sizeof(Bound));
            removed = true;
        }
    }
    return removed;
}
