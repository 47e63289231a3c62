// How a move can take a marking out of its class under the mutual ideal, for all classes at once.
//
// A crossing is the move in a context, with the normal forms `before` and `after` it. A complete
// list has this property: the move leads from the class of a normal form N to another class exactly
// where `before` divides N and N / before * after has another normal form.
//
// The list starts with the empty context. Each crossing is then overlapped with the leads, like a
// rule in Buchberger's algorithm, and is dropped if its two sides agree or it is a multiple of an
// earlier one. That looks only at what the move touches, but may go on token by token, so a list
// that grows long is also made another way: from every context in normal form that agrees with the
// invariants (see points.h). Either way, a cycle is guessed for each new crossing.
#ifndef PNC_ANALYSIS_GROEBNER_CROSSINGS_H
#define PNC_ANALYSIS_GROEBNER_CROSSINGS_H

#include "analysis/groebner/mutual.h"

typedef struct {
    Monomial context, before, after;
    uint64_t mask; // of `before`
} Crossing;

typedef VEC(Crossing) CrossingVec;

typedef struct {
    CrossingVec crossings;
    size_t overlapped;   // this many of them
    size_t lesson_count; // when it was begun
    uint64_t effort;     // at which it was last worked on; 0 before it is begun
    uint32_t edition;    // changes when the crossings are replaced
    bool complete;
} CrossingList;

typedef struct {
    Mutual *mutual;
    CrossingList *lists; // for each move
    uint32_t move;
    CrossingVec *filling;
    Tally context, before, after, probe;
    OverlapVec overlaps;
    size_t lesson_count; // of the ideal that `monomials` belong to
    Arena monomials, arena;
    size_t held;
} Crossings;

Crossings crossings_new(Mutual *mutual);
void crossings_free(Crossings *crossings);

// Works on the move's list, for about `effort` units. The result holds until the ideal grows, and
// is NULL if it grew here or the budget stopped.
const CrossingList *crossings_of(Crossings *crossings, uint32_t move, uint64_t effort);

#endif
