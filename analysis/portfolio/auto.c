// The engines, and which of them gets what, and how much.
#include "analysis/portfolio/by_parts.h"

enum { GROEBNER, SEARCH, SYMBOLIC };

const Engine ENGINES[] = {
    [GROEBNER] = {"groebner", groebner_run, 1, false},
    [SEARCH] = {"explicit", explicit_run, 1, false},
    [SYMBOLIC] = {"symbolic", symbolic_run, 2, true},
    {NULL, NULL, 0, false},
};

// Helpers that users cannot name. Walks and coverability visit markings, so they count as explicit.
const Engine STRUCTURAL_ENGINE = {"structural", structure_run, 1, false};
static const Engine BY_PARTS = {"structural", by_parts_run, 1, false};
static const Engine WALK = {"explicit", walk_run, 1, false};
static const Engine COVERABILITY = {"explicit", coverability_run, 1, false};

const Engine *engine_named(const char *name) {
    for (const Engine *engine = ENGINES; engine->name; engine++) {
        if (strcmp(engine->name, name) == 0) {
            return engine;
        }
    }
    return NULL;
}

// Enough for a net that is large only because it is long, such as a ring.
static uint64_t linear_try(const Results *results) {
    return FIRST_TRY_WORK +
           (uint64_t)LINEAR_TRY_BINDING_WORK * results->problem->net->binding_count;
}

static bool any_question(const Results *results, QuestionFilter *filter) {
    for (uint32_t q = 0; q < results->problem->question_count; q++) {
        if (filter(results, q)) {
            return true;
        }
    }
    return false;
}

static bool is_open_about_bounds(const Results *results, uint32_t question) {
    return results_is_open(results, question) &&
           question_is_about_bounds(&results->problem->questions[question]);
}

static bool is_open_otherwise(const Results *results, uint32_t question) {
    return results_is_open(results, question) && !is_open_about_bounds(results, question);
}

static bool has_pump(const Results *results, uint32_t question) {
    return question_is_about_bounds(&results->problem->questions[question]) &&
           results->answers[question].holds == TRUTH_NO;
}

static bool has_open_growth(const Results *results, uint32_t question) {
    const Truth *grows = results->answers[question].grows;
    bool known = grows != NULL;
    for (uint32_t p = 0; known && p < results->problem->net->place_count; p++) {
        known = grows[p] != TRUTH_UNKNOWN;
    }
    return has_pump(results, question) && !known;
}

static bool suits_coverability(const Results *results, uint32_t question) {
    return results_is_open(results, question) || has_open_growth(results, question);
}

static bool may_have_shorter_trace(const Results *results, uint32_t question) {
    const Answer *answer = &results->answers[question];
    return answer_has_trace(answer, &results->problem->questions[question]) &&
           (trace_length(&answer->trace) > 1 || trace_length(&answer->pump) > 1);
}

static bool may_have_shorter_pump(const Results *results, uint32_t question) {
    return may_have_shorter_trace(results, question) && has_pump(results, question);
}

static bool may_have_shorter_path(const Results *results, uint32_t question) {
    return may_have_shorter_trace(results, question) && !has_pump(results, question);
}

static bool needs_more_work(const Results *results) {
    return any_question(results, results_is_open) && !any_question(results, has_pump) &&
           !results->budget->stop;
}

static uint64_t next_round(uint64_t work) {
    return work < WORK_UNLIMITED / PORTFOLIO_ROUND_GROWTH ? work * PORTFOLIO_ROUND_GROWTH
                                                          : WORK_UNLIMITED;
}

// Rounds let what one engine settles lighten the load of another. Whoever ran out of memory in
// company then gets all of it.
static void run_rounds(const Results *results, PortfolioEntry *entries, size_t count,
                       uint64_t first_round) {
    bool anyone = true;
    for (uint64_t work = first_round; anyone && needs_more_work(results); work = next_round(work)) {
        anyone = portfolio_run(results, entries, count, work);
        if (any_question(results, results_is_refuted)) {
            return;
        }
    }
    for (size_t i = 0; count > 1 && i < count && needs_more_work(results); i++) {
        if (entries[i].stop == STOP_MEMORY) {
            PortfolioEntry alone = {entries[i].engine, entries[i].configuration, 1, STOP_NONE};
            portfolio_run(results, &alone, 1, WORK_UNLIMITED);
        }
    }
}

// The verdict is known by now and no search will end, so each kind of search gets one short go.
static void finish_unbounded(const Results *results) {
    results_try(results, &COVERABILITY, suits_coverability, UNBOUNDED_COVERABILITY_WORK);
    results_try(results, &WALK, results_is_open, UNBOUNDED_WALK_WORK);
    results_try(results, &ENGINES[SEARCH], is_open_otherwise, UNBOUNDED_SEARCH_WORK);
}

void run_all_engines_on_whole(const Results *results) {
    const bool bounded = results->problem->structure->bounded;
    results_try(results, &ENGINES[GROEBNER], results_is_open, FIRST_TRY_WORK);
    results_try(results, &STRUCTURAL_ENGINE, results_is_open, linear_try(results));
    results_try(results, &ENGINES[SEARCH], results_is_open, linear_try(results));
    results_try(results, &WALK, results_is_open, FIRST_WALK_WORK);
    if (!bounded && !any_question(results, has_pump)) {
        results_try(results, &COVERABILITY, results_is_open, FIRST_TRY_WORK);
    }
    PortfolioEntry entries[] = {
        {&ENGINES[SYMBOLIC], 0, 1, STOP_NONE},
        {&ENGINES[SYMBOLIC], 1, 1, STOP_NONE},
        {&ENGINES[SEARCH], 0, SEARCH_WORK_FACTOR, STOP_NONE},
        {&ENGINES[GROEBNER], 0, GROEBNER_WORK_FACTOR, STOP_NONE},
        {&WALK, 0, WALK_WORK_FACTOR, STOP_NONE},
        {&COVERABILITY, 0, COVERABILITY_WORK_FACTOR, bounded ? STOP_METHOD : STOP_NONE},
    };
    run_rounds(results, entries, COUNT_OF(entries), PORTFOLIO_FIRST_ROUND_WORK);
    if (any_question(results, has_pump)) {
        finish_unbounded(results);
        results_try(results, &ENGINES[GROEBNER], results_is_open, UNBOUNDED_TRY_WORK);
    }
}

static void try_whole(const Results *results, uint64_t work) {
    Budget share = budget_share(results->budget, work);
    run_all_engines_on_whole(
        &(Results){results->problem, results->answers, &share, results->needed});
    budget_merge(&share);
}

// A part may be harder than the whole, if the others keep it from ever running or if one of them
// fails at once. So for as long as the parts want more work, the whole gets turns in between.
void run_all_engines(const Results *results) {
    const uint64_t most = results->budget->work_limit / PARTS_BUDGET_PART;
    uint64_t work = PARTS_FIRST_TRIES * linear_try(results);
    while (results_try(results, &BY_PARTS, results_is_open, MIN(work, most)) == STOP_WORK &&
           work < most) {
        try_whole(results, WHOLE_FIRST_TRIES * linear_try(results) + work / WHOLE_ROUND_PART);
        if (!needs_more_work(results) || any_question(results, results_is_refuted)) {
            break;
        }
        work = next_round(work);
    }
    run_all_engines_on_whole(results);
}

// Keeps the engine's "no" and drops its "yes", which the named engine is to find.
static void pump_run(const Problem *problem, Answer *answers, Budget *budget) {
    explicit_run(problem, answers, budget);
    for (uint32_t q = 0; q < problem->question_count; q++) {
        if (answers[q].holds == TRUTH_YES) {
            answer_free(&answers[q]);
        }
    }
}

static void run_named_engine(const Results *results, const Engine *engine) {
    if (engine->needs_bounds && !results->problem->structure->bounded) {
        results_try(results, &(Engine){"explicit", pump_run, 1, false}, is_open_about_bounds,
                    PUMP_SEARCH_TRIES * linear_try(results));
    }
    const uint32_t count = engine->configuration_count;
    SCOPED(memory) PortfolioEntry *entries = memory_new(count, sizeof *entries);
    for (uint32_t configuration = 0; configuration < count; configuration++) {
        entries[configuration] = (PortfolioEntry){engine, configuration, 1, STOP_NONE};
    }
    if (any_question(results, has_pump)) {
        portfolio_run(results, entries, count, UNBOUNDED_TRY_WORK);
    } else {
        run_rounds(results, entries, count, WORK_UNLIMITED);
    }
    if (any_question(results, has_pump) && engine->run == explicit_run) {
        finish_unbounded(results);
    }
}

// Replaces long traces by the shortest where a short search finds them, and works out which places
// of an unbounded net grow.
static void refine_evidence(const Results *results) {
    results_try(results, &ENGINES[SEARCH], may_have_shorter_pump, SHORTER_PUMP_WORK);
    results_try(results, &ENGINES[SEARCH], may_have_shorter_path, SHORTER_TRACE_WORK);
    results_try(results, &COVERABILITY, has_open_growth, UNBOUNDED_TRY_WORK);
}

// Whatever the conditions are.
static bool piece_fits(const Problem *problem, const ValuePiece *piece, Tokens highest) {
    const Net *net = problem->net;
    WideTokens least = piece->constant;
    WideTokens most = piece->constant;
    for (uint32_t i = 0; i < piece->terms.count && least >= 0 && most <= highest; i++) {
        const Arc term = piece->terms.items[i];
        const Tokens bound = term.place < net_first_variable(net)
                                 ? problem->structure->bounds[term.place]
                                 : net_highest_value(net, term.place);
        *(term.weight < 0 ? &least : &most) +=
            (WideTokens)term.weight * (bound == NO_BOUND ? TOKENS_MAX + 1 : bound);
    }
    return least >= 0 && most <= highest;
}

static bool all_values_fit(const Problem *problem) {
    const Net *net = problem->net;
    bool fit = true;
    for (uint32_t b = 0; fit && net->variable_count && b < net->binding_count; b++) {
        for (uint32_t i = 0; fit && i < net->bindings[b].effect_count; i++) {
            const Effect *effect = &net->bindings[b].effects[i];
            for (uint32_t k = 0;
                 fit && effect->kind == EFFECT_SET && k < effect->assignment.piece_count; k++) {
                fit = piece_fits(problem, &effect->assignment.pieces[k],
                                 net_highest_value(net, effect->assignment.place));
            }
        }
    }
    return fit;
}

static void answer_from_ranges(const Results *results) {
    const Problem *problem = results->problem;
    for (uint32_t q = 0; q < problem->question_count; q++) {
        if (problem->questions[q].kind == ASK_IN_RANGE && all_values_fit(problem)) {
            results->answers[q] = (Answer){TRUTH_YES, STRUCTURAL_ENGINE.name,
                                           .reason = "every value that is set fits its range"};
        }
    }
}

void run_analysis(const Results *results, const Engine *engine) {
    const Problem *problem = results->problem;
    answer_from_ranges(results);
    if (problem->net->needs_lowering) {
        run_on_lowered_net(results, engine);
    } else if (engine) {
        run_named_engine(results, engine);
    } else {
        run_all_engines(results);
    }
    for (uint32_t q = 0; q < problem->question_count; q++) {
        if (results_is_open(results, q) && results->budget->stop > results->answers[q].stop) {
            results->answers[q].stop = results->budget->stop;
        }
    }
    if (!problem->net->needs_lowering) {
        Budget budget = budget_start(results->budget->limits);
        budget.work_limit = results->budget->work_limit;
        refine_evidence(&(Results){problem, results->answers, &budget, results->needed});
    }
}

void analysis_run(const Inquiry *inquiry, Answer *answers) {
    const Problem problem = {inquiry->net,       inquiry->graph,          inquiry->structure,
                             inquiry->questions, inquiry->question_count, 0};
    Budget budget = budget_start(inquiry->limits);
    if (inquiry->brief) {
        budget.work_limit = BRIEF_INQUIRY_WORK;
    }
    run_analysis(&(Results){&problem, answers, &budget, inquiry->needed}, inquiry->engine);
}
