// Lists of markings, smallest first in a term order.
#ifndef PNC_ANALYSIS_GROEBNER_CATALOGUE_H
#define PNC_ANALYSIS_GROEBNER_CATALOGUE_H

#include "analysis/groebner/monomial.h"
#include "analysis/structure/structure.h"

#define CATALOGUE_NO_LIMIT SIZE_MAX

typedef struct {
    const Monomial *markings; // over the net's cells; in a class, queues have no order
    size_t count;
    bool complete; // there are no others
    bool smallest; // no other is smaller; if not, these are the nearest to the initial marking
    bool endless;  // there are known to be infinitely many
} Catalogue;

// Both list at most `limit` markings, into the arena. They return false if the budget stopped,
// or with `endless` set and STOP_METHOD if there is no limit and no end.

// The markings that have the initial marking's normal form under basis_of_net.
bool catalogue_of_class(Catalogue *catalogue, const Net *net, TermOrder order, size_t limit,
                        Budget *budget, Arena *arena);

// The reachable markings of the net's graph.
bool catalogue_of_net(Catalogue *catalogue, const Net *net, const Structure *structure,
                      TermOrder order, size_t limit, Budget *budget, Arena *arena);

#endif
