// The plainest search there is: a list of whole markings and a list of edges, built from
// firing_allowed alone. It shares nothing else with the engines. Its markings have the inputs at 0,
// and it tries each of them with all values of the inputs.
#ifndef PNC_TESTS_HELPERS_REFERENCE_H
#define PNC_TESTS_HELPERS_REFERENCE_H

#include "analysis/engine/question.h"

typedef struct {
    uint32_t from, to, binding;
} ReferenceEdge;

typedef struct {
    const Net *net;
    Graph graph;
    Map markings; // the keys are the markings, nearest first
    IndexVec depths;
    VEC(ReferenceEdge) edges;
    bool complete;
    uint32_t overflow_depth; // firings up to the first that leaves a variable's range, or NO_INDEX
} Reference;

Reference reference_search(const Net *net, Graph graph, uint32_t most_markings);
const Tokens *reference_marking(const Reference *reference, uint32_t state);

// What is wrong with an answer, or NULL. An incomplete search can refute only some answers.
const char *reference_objection(const Reference *reference, const Question *question,
                                const Answer *answer);

// The number of firings in the shortest trace that settles the question, or NO_INDEX.
uint32_t reference_shortest(const Reference *reference, const Question *question);

void reference_free(Reference *reference);

#endif
