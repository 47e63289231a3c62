// A zone is a set of clock values that bounds on clocks and on their differences describe. It is
// kept as a difference-bound matrix in its tightest form (Bengtsson and Yi, "Timed automata:
// semantics, algorithms and tools", 2004). Clocks are whole numbers, so no bound is strict.
#ifndef PNC_ANALYSIS_TIMED_ZONE_H
#define PNC_ANALYSIS_TIMED_ZONE_H

#include "support/arena.h"
#include "support/vec.h"

typedef int64_t Bound;
#define UNBOUNDED (INT64_MAX / 4)

typedef VEC(Bound) BoundVec;

// Clock 0 is always 0, and counts in `size`. No zone is empty.
typedef struct {
    Bound *bounds;
    uint32_t size;
} Zone;

// The most by which clock i exceeds clock j.
#define ZONE_AT(zone, i, j) ((zone).bounds[(size_t)(i) * (zone).size + (j)])

static inline Bound zone_most(Zone zone, uint32_t clock) {
    return ZONE_AT(zone, clock, 0);
}

static inline Bound zone_least(Zone zone, uint32_t clock) {
    return -ZONE_AT(zone, 0, clock);
}

static inline Bound bound_add(Bound left, Bound right) {
    return left == UNBOUNDED || right == UNBOUNDED ? UNBOUNDED : left + right;
}

static inline uint64_t zone_area(Zone zone) {
    return (uint64_t)zone.size * zone.size;
}

typedef struct {
    uint32_t clock;
    bool is_upper; // the clock is at most `value`, or else at least
    Bound value;
} ClockTest;

// What a move does to the clocks: time passes, the tests hold, and the clocks are renumbered.
typedef struct {
    Bound shortest_wait, longest_wait;
    const ClockTest *tests;
    uint32_t test_count;
    uint32_t size;           // of the zone after it
    const uint32_t *sources; // each clock's number before, or 0 if it starts; NULL for no change
} ClockMove;

// These make a zone in `room`, which then holds no other.
Zone zone_of_everything(BoundVec *room, uint32_t size);
Zone zone_of_point(BoundVec *room, const Bound *values, uint32_t size);
Zone zone_copy(BoundVec *room, Zone zone);

Zone zone_keep(Arena *arena, Zone zone);

// Where a move leads, and where it can come from. False if that is nowhere.
bool zone_after(Zone zone, const ClockMove *move, BoundVec *room, Zone *after);
bool zone_before(Zone zone, const ClockMove *move, Bound shortest_wait, uint32_t size,
                 BoundVec *room, Zone *before);

// These narrow the zone. False, leaving it undefined, if nothing is left.
bool zone_limit(Zone zone, uint32_t clock, uint32_t other, Bound most);
bool zone_fix(Zone zone, uint32_t clock, Bound value);
bool zone_intersect(Zone zone, Zone other);

// Restores the tightest form after bounds were loosened.
void zone_tighten(Zone zone);

// Makes `zone` the least one that holds `other` too.
void zone_join(Zone zone, Zone other);

// Adds `time` to the clocks that are marked.
void zone_shift(Zone zone, const bool *marked, Bound time);

// For one clock, the highest value that a test asks it to have reached, and the highest that one
// asks it not to have passed, or -1.
typedef struct {
    Bound lower, upper;
} ClockLimits;

// Whether, for each value in `zone`, `cover` has one from which all the same moves are possible.
// This takes the place of extrapolation, and leaves zones exact (Herbreteau, Srivathsan and
// Walukiewicz, "Better abstractions for timed automata", 2012).
bool zone_is_simulated(Zone zone, Zone cover, const ClockLimits *limits);

// A union of zones of one size, which do not overlap.
typedef struct {
    BoundVec bounds;
    uint32_t size;
} ZoneSet;

static inline size_t zone_set_count(const ZoneSet *set) {
    return set->bounds.count ? set->bounds.count / ((size_t)set->size * set->size) : 0;
}

static inline Zone zone_set_at(const ZoneSet *set, size_t index) {
    return (Zone){set->bounds.items + index * set->size * set->size, set->size};
}

void zone_set_add(ZoneSet *set, Zone zone);

// Returns whether that took anything away. `room` is for its own use, and it adds to `*work`.
bool zone_set_remove(ZoneSet *set, Zone zone, BoundVec *room, uint64_t *work);

#endif
