// Inside the portfolio: results.c keeps the answers, portfolio.c runs engines side by side,
// auto.c decides which engine gets what, and lowered.c hides from them what is not plain.
#ifndef PNC_ANALYSIS_PORTFOLIO_PORTFOLIO_H
#define PNC_ANALYSIS_PORTFOLIO_PORTFOLIO_H

#include "analysis/engine/tuning.h"
#include "analysis/portfolio/analysis.h"

// The answers to a problem so far. Engines are asked only what is still open, and nothing enters
// without its evidence being replayed.
typedef struct {
    const Problem *problem;
    Answer *answers;
    Budget *budget;
    const Truth *needed; // as in Inquiry
} Results;

// One engine's go at some of the questions.
typedef struct {
    Problem problem;
    VEC(Question) questions;
    IndexVec origins; // each question's place in the results
    Answer *answers;
} Attempt;

typedef bool QuestionFilter(const Results *results, uint32_t question);

QuestionFilter results_is_open;
QuestionFilter results_is_refuted; // its answer is not the needed one

Attempt attempt_start(const Results *results, QuestionFilter *wanted);
void attempt_free(Attempt *attempt);

// Takes what an attempt adds. `engine` names the answers that have no name yet, and `stop` says why
// the others stayed open. An answer that contradicts the results makes the question undecided.
void results_enter(const Results *results, Attempt *attempt, const char *engine, StopReason stop);

// Runs an engine on the wanted questions, if there are any, and enters the result. Returns what
// stopped the engine early, if anything did.
StopReason results_try(const Results *results, const Engine *engine, QuestionFilter *wanted,
                       uint64_t work);

typedef struct {
    const Engine *engine;
    uint32_t configuration;
    // Its work counts this many times over. It is held back to match, which leaves the cores to
    // those with a factor of 1, and its part of the memory is smaller in proportion.
    uint32_t work_factor;
    StopReason stop; // why its last run ended; it goes on after STOP_NONE or STOP_WORK
} PortfolioEntry;

// Enters the winner's answers or, if nobody wins within `work`, what each of them found. Returns
// whether some entry can go on.
bool portfolio_run(const Results *results, PortfolioEntry *entries, size_t count, uint64_t work);

extern const Engine STRUCTURAL_ENGINE;

// All that analysis_run does, on any net, with one engine or with NULL for all of them.
void run_analysis(const Results *results, const Engine *engine);

// Its part for a net that needs lowering. The two below take only plain nets.
void run_on_lowered_net(const Results *results, const Engine *engine);

// Every engine: independent parts first, then short tries, then rounds of the portfolio.
void run_all_engines(const Results *results);

// The same without looking for parts.
void run_all_engines_on_whole(const Results *results);

#endif
