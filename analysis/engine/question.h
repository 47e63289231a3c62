// What can be asked about a graph of a net, and the answers with their evidence.
#ifndef PNC_ANALYSIS_ENGINE_QUESTION_H
#define PNC_ANALYSIS_ENGINE_QUESTION_H

#include <gmp.h>

#include "analysis/engine/budget.h"
#include "analysis/net/predicate.h"
#include "analysis/net/trace.h"

typedef enum { TRUTH_UNKNOWN, TRUTH_YES, TRUTH_NO } Truth;

// Each kind, with the evidence that comes with its answer. Traces start at the initial marking.
// Inputs are no part of a marking: a binding fires, and a condition is met, wherever some values of
// them allow it. So in a deadlock nothing can fire whatever they are, and an excuse must hold for
// all.
typedef enum {
    ASK_BOUNDED,       // no: `trace`, then `pump` for ever
    ASK_REVERSIBLE,    // no: `trace` ends where there is no way back
    ASK_DEADLOCK_FREE, // `condition`, if any, excuses a deadlock. no: `trace` ends in one
    ASK_ALL_FIRE,      // every transition fires somewhere. Either way: `fires`
    ASK_REACHABLE,     // some marking meets `condition`. yes: `trace` ends in one
    ASK_HOME,          // `condition` can always be met again. no: `trace` ends where it cannot
    ASK_BOUNDS,        // yes: `bounds`. no: the net is unbounded
    ASK_COUNTS,        // yes: `counts`. no: the net is unbounded
    ASK_IN_RANGE, // no firing sets a variable out of range. no: `trace` ends with one that does
} QuestionKind;

typedef struct {
    QuestionKind kind;
    const Predicate *condition;
} Question;

// Exact, in decimal, each from malloc. A firing is a marking, a binding that can fire in it, and a
// marking that this leads to, of which there are several only if it sets a variable from an input.
// The two maxima are of tokens, without the variables.
typedef struct {
    char *markings, *firings, *max_place, *max_marking;
} Counts;

// A number that is not negative, as in Counts.
char *decimal_of_big(mpz_srcptr number);
char *decimal_of(WideTokens number);

// A zeroed answer is undecided. It owns what it points to, apart from the two strings.
typedef struct {
    Truth holds;
    const char *engine;
    const char *reason; // optional: the argument in a few words, as in "its normal form differs"
    StopReason stop;    // why it is undecided
    bool discarded;     // an engine's evidence did not replay, which is a bug in pnc
    Trace trace, pump;
    // For each transition; may be partly known while `holds` is not, or when it is TRUTH_NO.
    Truth *fires;
    Tokens *bounds; // the most tokens that each place ever holds, exactly
    Counts counts;
    // With a pump, for each place: whether it grows without bound. May be NULL or partly known.
    Truth *grows;
} Answer;

static inline Truth truth_of(bool value) {
    return value ? TRUTH_YES : TRUTH_NO;
}

// Whether a pump answers it.
static inline bool question_is_about_bounds(const Question *question) {
    switch (question->kind) {
    case ASK_BOUNDED:
    case ASK_BOUNDS:
    case ASK_COUNTS:
        return true;
    case ASK_REVERSIBLE:
    case ASK_DEADLOCK_FREE:
    case ASK_ALL_FIRE:
    case ASK_REACHABLE:
    case ASK_HOME:
    case ASK_IN_RANGE:
        return false;
    }
    UNREACHABLE();
}

static inline bool question_asks_for_way_back(const Question *question) {
    return question->kind == ASK_REVERSIBLE || question->kind == ASK_HOME;
}

// Whether an answer of this kind rests on its trace, which may be empty.
bool answer_has_trace(const Answer *answer, const Question *question);

// Whether more work could add to it: it is undecided, or some transition's entry in `fires` is.
bool answer_is_open(const Answer *answer, const Question *question, const Net *net);

// Records what is known of one transition for ASK_ALL_FIRE, and answer_settle_fires then sets
// `holds`.
void answer_set_fires(Answer *answer, const Net *net, uint32_t transition, Truth fires);
void answer_settle_fires(Answer *answer, const Net *net);

// After a complete search: the transitions not seen to fire are dead.
void answer_close_fires(Answer *answer, const Net *net);

void answer_free(Answer *answer);

#endif
