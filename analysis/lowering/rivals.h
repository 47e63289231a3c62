// Pre-emption that a plain net cannot leave to its priorities: by a binding that tests inputs,
// which holds another back only where no values of the inputs let that one through, and by a
// shorter timeout.
#ifndef PNC_ANALYSIS_LOWERING_RIVALS_H
#define PNC_ANALYSIS_LOWERING_RIVALS_H

#include "analysis/lowering/cases.h"
#include "analysis/net/firing.h"

// A part of a loser's case in which rivals are enabled.
typedef struct {
    Ranges ranges;
    const Predicate *rest; // their tests on several places
    bool tests_order;      // it also depends on the order in a queue
} Threat;

typedef VEC(Threat) ThreatVec;

typedef struct {
    Splitter *splitter;
    Graph graph;
    IndexVec testers; // the choices that test inputs and may pre-empt by their turn
    CaseVec *enabled; // by choice, once `is_split`: where it passes its tests
    bool *is_split;
    IndexVec winners;   // those that pre-empt the present loser
    ThreatVec *buckets; // threats without inputs, then by the last input that they test
    bool needs_order;   // a loser's turn has depended on the order in a queue
    Arena arena;
} Rivals;

Rivals rivals_start(Splitter *splitter, Graph graph);
void rivals_free(Rivals *rivals);

// Fills `winners` for a binding.
void rivals_find(Rivals *rivals, uint32_t loser);

// The markings of a case of that binding in which some of the case's inputs leave all the winners
// disabled. NULL if that depends on the order in a queue, or takes too many cases or too much work.
const Predicate *rivals_let_through(Rivals *rivals, uint32_t loser, Ranges ranges, Arena *arena);

#endif
