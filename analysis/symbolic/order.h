// Ways to order the variables. An order is an array that lists each of them once. All leave a valid
// order when the budget stops.
#ifndef PNC_ANALYSIS_SYMBOLIC_ORDER_H
#define PNC_ANALYSIS_SYMBOLIC_ORDER_H

#include "analysis/symbolic/hypergraph.h"
#include "support/hash.h"

// As the places are declared.
void order_as_declared(const Encoding *encoding, uint32_t *order);

// As the schedule first comes to them.
void order_by_turns(const Encoding *encoding, uint32_t *order);

void order_by_sloan(const Hypergraph *graph, uint32_t start, uint32_t *order, Budget *budget);

// These two shorten the edges of a given order.
void order_improve_by_force(const Hypergraph *graph, uint32_t *order, Budget *budget);
void order_improve_by_sifting(const Hypergraph *graph, uint32_t *order, Budget *budget);

void order_shuffle(uint32_t *order, uint32_t count, Random *random);
void order_reverse(uint32_t *order, uint32_t count);

// Takes the variable at one position out, and puts it back so that it is at another.
void order_shift(uint32_t *order, uint32_t from, uint32_t to);

#endif
