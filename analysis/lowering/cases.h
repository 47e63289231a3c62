// Splits a binding into cases: disjoint boxes, all over each of which its tests pass and it makes
// one and the same change. A box is cut in two until that is so, or until it is empty.
#ifndef PNC_ANALYSIS_LOWERING_CASES_H
#define PNC_ANALYSIS_LOWERING_CASES_H

#include "analysis/lowering/box.h"
#include "analysis/net/predicate.h"

// The binding's limits on several places and its tests of order come on top of the ranges. So does
// its TEST_ROOM where it is alone in its choice, which says only that the change must fit.
typedef struct {
    Ranges ranges; // without the upper ends that the facts imply
    Arcs change;
    bool overflows; // it sets a variable out of range
} Case;

typedef VEC(Case) CaseVec;

// How far a binding is taken apart. Each level includes those before it.
typedef enum { SPLIT_TESTS, SPLIT_ALTERNATIVES, SPLIT_CLEARINGS, SPLIT_ASSIGNMENTS } SplitLevel;

typedef struct {
    const Net *net;
    Budget *budget;
    // A place with no bound is taken to hold at most its guess where its values have to be listed,
    // and is then marked as `guessed`. With no guesses, the cases are only an outline: one may go
    // beyond the tests, and its change leaves out the clearing of a place that is so marked.
    const Tokens *guesses;
    bool *guessed;
    size_t most_cases; // in one list

    Box box, spare;
    RangeVec cuts;
} Splitter;

Splitter splitter_start(const Net *net, const Facts *facts, const Tokens *guesses,
                        size_t most_cases, Budget *budget);
void splitter_free(Splitter *splitter);

// Appends the cases, whose parts live in the arena. False if they are too many or the budget stops.
bool split_binding(Splitter *splitter, uint32_t binding, SplitLevel level, CaseVec *cases,
                   Arena *arena);

// The same for the parts of one of its cases in which a predicate holds.
bool split_case(Splitter *splitter, uint32_t binding, Case whole, const Predicate *predicate,
                CaseVec *cases, Arena *arena);

// The same for a binding that has these tests, and does nothing but clear these places.
bool split_clearing(Splitter *splitter, uint32_t binding, const IndexVec *places, CaseVec *cases,
                    Arena *arena);

// Appends what the binding's plain tests say of single places, and normalises the list.
void binding_plain_ranges(const Binding *binding, RangeVec *ranges);

// Whether it has only the effects of a plain binding.
bool binding_has_fixed_change(const Binding *binding);

bool binding_clears(const Binding *binding, uint32_t place);
bool binding_has_siblings(const Net *net, uint32_t binding);

#endif
