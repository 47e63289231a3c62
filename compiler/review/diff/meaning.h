// Compares conditions, assignments and outputs by what they mean, where their forms differ.
#ifndef PNC_COMPILER_REVIEW_DIFF_MEANING_H
#define PNC_COMPILER_REVIEW_DIFF_MEANING_H

#include "compiler/review/diff/attributes.h"
#include "compiler/review/diff/graph_difference.h"

// Takes the lists of attributes_of_net. Two that agree in every marking get the same value, and two
// that agree in every reachable one lose their impact. What is undecided stays a change.
void meanings_compare(Attributes *old, Attributes *new, const NameMatching *forth,
                      const NameMatching *back, const Engine *engine, const ResourceLimits *limits);

// Where `one` holds and `other` does not. Plainly false if they have the same form.
const Predicate *predicate_without(const Predicate *one, const Predicate *other, Arena *arena);

#endif
