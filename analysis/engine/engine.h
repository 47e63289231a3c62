// What an engine is. Each lives in a folder of its own and has a row in portfolio/auto.c.
#ifndef PNC_ANALYSIS_ENGINE_ENGINE_H
#define PNC_ANALYSIS_ENGINE_ENGINE_H

#include "analysis/engine/question.h"

typedef struct Structure Structure; // see structure/structure.h

typedef struct {
    const Net *net;
    Graph graph;
    const Structure *structure;
    const Question *questions; // the open ones only
    uint32_t question_count;
    uint32_t configuration; // which of the engine's configurations this run is
} Problem;

// Fills in the zeroed answers that it can prove, one for each question, and returns when all are
// decided, when its method is exhausted or when the budget stops; what it has settled by then
// stands. The caller names the engine and checks the evidence.
//
// A run is a function of the problem and the work it is given. It uses no clock, thread or mutable
// global, and frees all but the answers.
typedef void EngineRun(const Problem *problem, Answer *answers, Budget *budget);

typedef struct {
    const char *name;
    EngineRun *run;
    uint32_t configuration_count; // runs that differ in strategy and run side by side
    bool needs_bounds; // it would never finish on an unbounded net, so a pump is looked for first
} Engine;

// Whether none of these answers to the problem's questions is open.
bool problem_is_settled(const Problem *problem, const Answer *answers);

// For an engine that goes through each limit place by place, which wide colours make quadratic.
// False, stopping the budget, if that alone would be too much for it.
bool budget_affords_limits(Budget *budget, const Net *net);

// Engines get plain nets. The first and the third also take others, if no question names an input.
EngineRun structure_run; // from bounds and semiflows alone, with no marking visited
EngineRun groebner_run;
EngineRun explicit_run;     // the exhaustive search
EngineRun walk_run;         // seeded random walks, which find what lies deep in a large graph
EngineRun coverability_run; // a coverability graph, for nets that may be unbounded
EngineRun symbolic_run;

#endif
