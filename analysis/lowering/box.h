// A box of markings: a range of values for each place. Narrowing one range narrows the others as
// far as the invariants demand, so a box that no reachable marking is in is often seen to be empty.
#ifndef PNC_ANALYSIS_LOWERING_BOX_H
#define PNC_ANALYSIS_LOWERING_BOX_H

#include "analysis/engine/budget.h"
#include "analysis/lowering/facts.h"

// With no upper end, `most` is TOKENS_MAX.
typedef struct {
    uint32_t place;
    Tokens least, most;
} Range;

// Sorted by place, each place once.
typedef struct {
    const Range *items;
    uint32_t count;
} Ranges;

typedef VEC(Range) RangeVec;

static inline Ranges ranges_of(const RangeVec *ranges) {
    return (Ranges){ranges->items, (uint32_t)ranges->count};
}

// Sorts the ranges, and keeps of those on one place what they have in common.
void ranges_normalise(RangeVec *ranges);

Ranges ranges_copy(Arena *arena, Ranges ranges);

// Those on the places below this one.
Ranges ranges_before(Ranges ranges, uint32_t place);

const Predicate *ranges_predicate(Arena *arena, Ranges ranges);

typedef struct {
    const Facts *facts;
    Budget *budget;
    Tokens *least, *most; // by place
    RangeVec trail;       // each range as it was before it was narrowed
    IndexVec pending;     // invariants to look at again
    bool *is_pending;
} Box;

Box box_start(const Net *net, const Facts *facts, Budget *budget);

// False if that leaves it empty. It must then be restored before any other use.
bool box_narrow(Box *box, Range range);
bool box_narrow_all(Box *box, Ranges ranges);

// Goes back to when the trail had this length.
void box_restore(Box *box, size_t length);

static inline bool box_lies_in(const Box *box, Range range) {
    return range.least <= box->least[range.place] && box->most[range.place] <= range.most;
}

static inline bool box_misses(const Box *box, Range range) {
    return range.most < box->least[range.place] || box->most[range.place] < range.least;
}

void box_free(Box *box);

#endif
