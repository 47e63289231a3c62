// The two ways in which the engine takes a net: as it is, or with its queues chained. Either
// way, it runs trials of several orders.
#ifndef PNC_ANALYSIS_SYMBOLIC_SYMBOLIC_H
#define PNC_ANALYSIS_SYMBOLIC_SYMBOLIC_H

#include "analysis/symbolic/diagram.h"

// As an EngineRun. `origins` is as in Encoding.
void symbolic_search(const Problem *problem, const uint32_t *origins, Answer *answers,
                     Budget *budget);

// What a search is for. `read` is given what saturate_forwards returned, and says whether that has
// settled everything. It may be called again, with more work, a higher ceiling or another diagram.
typedef struct {
    bool (*read)(Diagram *diagram, Node reached, void *result);
    void *result;
} Reading;

// Settles the answers to the diagram's problem.
Reading reading_of_answers(Answer *answers);

// For a caller outside the portfolio: both configurations take turns, with the queues as words.
void symbolic_search_both(const Problem *problem, Reading reading, Budget *budget);

typedef struct {
    uint32_t length; // 0 if the queue is kept as it is
    uint32_t first;  // of its slots, colour by colour and then those that say "free"
    uint32_t queue;  // its new number, if it is kept
} Chain;

// A net with its long queues laid out as chains of slots, so that a diagram has a level for each
// slot in place of a value for each word.
//
// A slot is free or holds one token. Tokens enter beyond the last slot that the capacity allows,
// and fall towards slot 0, while all other bindings wait. The markings in which nothing can fall
// are *settled*. They are exactly the markings of the original net, with the same firings.
// Whichever graph of the original is meant, it is the chained net's controller graph.
typedef struct {
    const Net *original;
    Net net; // the original places keep their numbers, and those of a chained queue stay empty
    Chain *chains;            // for each original queue
    const uint32_t *queue_of; // for each original place, its chained queue or NO_INDEX
    // For each place and each binding, the original that it counts as, or NO_INDEX.
    const uint32_t *place_origins, *binding_origins;
} Chains;

// Chains the queues that can hold `least_words` words. False if there are none, or if the net would
// be too large.
bool chains_make(Chains *chains, const Net *net, Graph graph, Tokens least_words, Arena *arena);

// The places that say that a slot holds a token of this colour, and that it is free.
static inline uint32_t chain_slot(const Chains *chains, uint32_t queue, uint32_t colour,
                                  uint32_t position) {
    return chains->chains[queue].first + colour * chains->chains[queue].length + position;
}

static inline uint32_t chain_free(const Chains *chains, uint32_t queue, uint32_t position) {
    return chain_slot(chains, queue, chains->original->queues[queue].colours, position);
}

// As an EngineRun, on the net that chains_make gives. False, with nothing done, if it gives none.
bool symbolic_search_chained(const Problem *problem, Tokens least_words, Answer *answers,
                             Budget *budget);

// What all the trials of a run share.
typedef struct {
    const Problem *problem;
    const Encoding *encoding;
    Reading reading;
    Budget *budget;
    bool settled;
} Task;

// One order's attempt at the questions, which can rest between budgets and go on. Start from
// (Trial){.order = order}.
typedef struct {
    uint32_t *order;
    double progress;      // about log2 of the most markings that it has found
    uint64_t longest_run; // the most work that it has been given at once
    bool out_of_memory;
    Diagram *diagram; // NULL until it runs
    Node reached;     // NODE_EMPTY until a saturation has finished
} Trial;

static inline bool task_goes_on(const Task *task) {
    return !task->settled && !task->budget->stop;
}

// Makes its diagram if it has none, and spends `work`, or some times as much if it gets as far as
// the whole reachable set.
void trial_run(Trial *trial, Task *task, uint64_t work);

// Frees its diagram. It can run again, from the start.
void trial_drop(Trial *trial);

#endif
