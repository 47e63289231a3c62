// The way in: a flat net and questions go in, checked answers come out.
#ifndef PNC_ANALYSIS_PORTFOLIO_ANALYSIS_H
#define PNC_ANALYSIS_PORTFOLIO_ANALYSIS_H

#include "analysis/engine/engine.h"
#include "analysis/lowering/lowering.h"
#include "analysis/structure/structure.h"

// The engines that users can name, ending with a NULL name.
extern const Engine ENGINES[];

const Engine *engine_named(const char *name); // NULL if there is none

typedef struct {
    const Net *net;
    Graph graph;
    const Structure *structure; // of this net, from structure_find
    const Question *questions;
    uint32_t question_count;
    const Engine *engine; // NULL for `auto`
    const ResourceLimits *limits;
    bool brief; // the outcome is known already, so give each question only a short try
    // Optional, for each question: the answer that the caller needs, or TRUTH_UNKNOWN for any.
    // Once one differs, the others get about two more seconds of work.
    const Truth *needed;
} Inquiry;

// Fills in one zeroed answer for each question. Every trace has been replayed, and is a shortest
// one where a short search finds it. Once the net proves unbounded, the rest gets a short try.
// Unless the time limit or an interrupt cuts in, the answers are the same on every run.
void analysis_run(const Inquiry *inquiry, Answer *answers);

// For a net that needs lowering: a plain net, in the arena, whose graph is exactly the inquiry's.
// The questions are not used. Returns NULL, or else why there is none, which `*stop` then says too.
const char *analysis_lower(const Inquiry *inquiry, Lowering *lowering, StopReason *stop,
                           Arena *arena);

#endif
