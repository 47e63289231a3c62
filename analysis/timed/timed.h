// The way in to the timed analysis: questions about the machine, and answers that have been
// replayed. The net must be bounded. Unless the time limit or an interrupt cuts in, the answers are
// the same on every run.
#ifndef PNC_ANALYSIS_TIMED_TIMED_H
#define PNC_ANALYSIS_TIMED_TIMED_H

#include "analysis/engine/question.h"
#include "analysis/structure/structure.h"
#include "analysis/timed/query.h"

typedef struct {
    const Machine *machine;
    const Structure *structure;
    bool needs_only_verdict; // of a delay: on which side of its bound it lies
} TimedProblem;

typedef struct {
    uint64_t least, most; // the highest value of any run lies between these
    Story story;          // where `least` is not 0, a run of that value, or one beyond the bound
    StoryValue told;      // of the story
    StopReason stop;      // why the two differ
} TimedAnswer;

// `hint` is NULL, or firings that a run of the highest value may well have. Once it is known on
// which side of its bound a delay lies, the exact value gets only a few seconds of work.
TimedAnswer timed_ask(const TimedProblem *problem, const Query *query, const Trace *hint,
                      Budget *budget);

// Decides whether each transition can fire whose entry is TRUTH_UNKNOWN. Returns why not, if not.
StopReason timed_find_firings(const TimedProblem *problem, Truth *fires, Budget *budget);

typedef struct {
    const Predicate *goal;
    Truth holds; // from each of the machine's states, a marking that meets the goal can be reached
    Story story; // to a state from which none can
} ReturnGoal;

// Fills in all but the goals. Returns why some are left undecided, if they are.
StopReason timed_find_ways_back(const TimedProblem *problem, ReturnGoal *ways, uint32_t count,
                                Budget *budget);

// True only if the machine can take every firing of the controller's graph in each state with that
// marking, so that it needs no analysis of its own to show what it can do.
bool machine_follows_graph(const TimedProblem *problem, Budget *budget);

#endif
