// What one net's graph has and another's lacks. Only what is certain is counted, so when a graph
// is too large to list, the counts are lower bounds.
#ifndef PNC_COMPILER_REVIEW_DIFF_GRAPH_DIFFERENCE_H
#define PNC_COMPILER_REVIEW_DIFF_GRAPH_DIFFERENCE_H

#include "analysis/explicit/state_graph.h"
#include "analysis/portfolio/analysis.h"
#include "compiler/ir/model.h"

// The places and bindings of one model, matched with those of another by name.
typedef struct {
    const Model *from, *to;
    const uint32_t *places, *bindings; // for each of `from`, the same in `to`, or NO_INDEX
} NameMatching;

NameMatching matching_by_name(const Model *from, const Model *to, Arena *arena);

// Writes a marking of `from` as one of `to`. False if `to` has no room for it in its terms.
// A variable that only one of them has stands at its initial value, and all inputs at their first.
bool matching_translate(const NameMatching *matching, const Tokens *marking, Tokens *translated);

// Whether a flat place has a counterpart in which each number means the same.
bool matching_keeps_numbers(const NameMatching *matching, uint32_t place);

// These write what `from` says in the places of `to`, and fail unless all of those keep their
// numbers.
bool matching_translate_arcs(const NameMatching *matching, Arcs *arcs, Arena *arena);
const Predicate *matching_translate_predicate(const NameMatching *matching,
                                              const Predicate *predicate, Arena *arena);

// Whether the schedule puts two bindings, which must have counterparts, in the same order in both.
bool matching_keeps_order(const NameMatching *matching, uint32_t one, uint32_t other);

// True only if each binding is guarded in both or in neither, and any two that can be enabled
// together keep their order and their order of priority. For nets that are otherwise the same.
bool matching_keeps_all_turns(const NameMatching *matching, const ResourceLimits *limits);

enum { DIFFERENCE_MOST_TRANSITIONS = 20 };

typedef struct {
    uint32_t transition;
    uint64_t count;
    Trace example; // a shortest one, which ends with such a firing
} ExtraFirings;

// A firing is a marking, a binding and the marking that follows.
typedef struct {
    uint64_t markings, firings;
    Trace to_marking;              // a shortest way to one of the markings
    VEC(ExtraFirings) transitions; // of the first DIFFERENCE_MOST_TRANSITIONS with such firings
    // Where two bindings can fire in both graphs, and the schedule prefers them differently.
    bool reordered;
    uint32_t one, other; // in the order of their turns
    Trace to_reordering;
} GraphDifference;

// Both graphs are of kind `which`: `own` of the matching's `from`, and `others` of its `to`. The
// engines are asked about a few markings that lie beyond what `others` lists.
GraphDifference graph_difference_find(const NameMatching *matching, Graph which,
                                      const StateGraph *own, const StateGraph *others,
                                      const Engine *engine, Budget *budget);
void graph_difference_free(GraphDifference *difference);

// For graphs that are too large to list, asks the engines one question: is there a reachable
// marking in which a binding is enabled and its counterpart does not do the same?
// `forth` and `back` match the same two models, and the question is about forth->from. On yes, an
// empty `difference` gains the example. No in both directions proves that the graphs are the same,
// provided that the initial markings, the queues and their arcs, the assignments and the turns are.
Truth equivalence_refute(GraphDifference *difference, const NameMatching *forth,
                         const NameMatching *back, const Engine *engine,
                         const ResourceLimits *limits);

#endif
