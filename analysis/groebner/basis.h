// Reduced Groebner bases of nets and catalogues of their markings, for those who show or embed one.
// Each is a function of the net, the order and the work allowed. All but catalogue_of_net take only
// plain nets; analysis_lower makes one.
#ifndef PNC_ANALYSIS_GROEBNER_BASIS_H
#define PNC_ANALYSIS_GROEBNER_BASIS_H

#include "analysis/groebner/monomial.h"
#include "analysis/structure/structure.h"

// A marking that holds `lead` is rewritten to one that holds `tail` in its stead.
typedef struct {
    Monomial lead, tail;
} Binomial;

typedef struct {
    const Binomial *rules; // smallest lead first
    uint32_t rule_count;
    Monomial initial; // the normal form of the initial marking

    // The rest is for a mutual basis. Variable place_count + i is the room left in complements[i].
    const TokenLimit *complements;
    uint32_t complement_count;
    bool exact; // if not, all this is about a net with some limits, order or priorities dropped
    bool reversible; // a marking is then reachable exactly when it has the normal form `initial`
} Basis;

// The basis of the ideal of the bindings' arcs. Every reachable marking, in either graph, has
// the normal form `initial`. False if the budget stopped. The result lives in the arena.
bool basis_of_net(Basis *basis, const Net *net, TermOrder order, Budget *budget, Arena *arena);

// The basis of an ideal of markings that reach each other in the net's graph (see mutual.h).
bool basis_mutual(Basis *basis, const Net *net, const Structure *structure, TermOrder order,
                  Budget *budget, Arena *arena);

#define CATALOGUE_NO_LIMIT SIZE_MAX

// A list of markings, smallest first in a term order.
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
