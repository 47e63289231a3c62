// Answers about a net that needs lowering. The engines get its lowered net, and their evidence is
// lifted and replayed on the original. Where that net would be too large, the search runs on the
// original itself.
#include "analysis/portfolio/portfolio.h"

#include "analysis/lowering/free_inputs.h"
#include "analysis/lowering/lifting.h"

static const char *const TOO_MANY_CASES =
    "the net takes too many cases to be written with plain arcs";
static const char *const UNBOUNDED = "the net is unbounded, and no plain net does what it does";

typedef struct {
    const Problem *problem; // its questions name no inputs
    const Engine *engine;
    Budget *budget;
    Arena *arena; // of the lowering
    Lowering lowering;
    Structure structure; // of the lowered net
    Answer pump;         // of the original, if one shows that no guess is high enough
    StopReason stop;     // why there is no exact lowering
} Lowered;

// Asks whether a plain net reaches a marking, in the hope that it does not. The second answer says
// whether it is bounded, which lets the analysis of an unbounded net end early.
static void look_for(const Lowered *lowered, const Net *net, const Structure *structure,
                     const Predicate *marking, Answer answers[2]) {
    const Question questions[] = {{ASK_REACHABLE, marking}, {ASK_BOUNDED, NULL}};
    const Truth needed[] = {TRUTH_NO, TRUTH_UNKNOWN};
    const Problem problem = {net,       lowered->problem->graph,    structure,
                             questions, structure->bounded ? 1 : 2, 0};
    run_analysis(&(Results){&problem, answers, lowered->budget, needed}, lowered->engine);
}

// Returns whether the guesses were too low, and then raises them.
static bool refutes_guesses(Lowered *lowered, Tokens *guesses) {
    const Problem *problem = lowered->problem;
    const Lowering *lowering = &lowered->lowering;
    Answer answers[2] = {0};
    look_for(lowered, &lowering->net, &lowered->structure, lowering->beyond_guesses, answers);
    bool too_low = answers[0].holds == TRUTH_YES;
    if (answers[0].holds != TRUTH_NO) {
        lowered->stop = MAX(answers[0].stop, STOP_METHOD);
        const bool pumps = answers[1].holds == TRUTH_NO;
        if (pumps && lift_pump(lowering, problem->net, problem->graph, &answers[1].trace,
                               &answers[1].pump)) {
            lowered->pump = answers[1];
            answers[1] = (Answer){0};
        }
        too_low = (too_low || pumps) && !lowered->pump.holds;
    }
    SCOPED(memory) Tokens *end = answers[0].holds == TRUTH_YES
                                     ? trace_end(&answers[0].trace, &lowering->net, problem->graph)
                                     : NULL;
    for (uint32_t p = 0; too_low && p < problem->net->place_count; p++) {
        if (!end || end[p] > guesses[p]) {
            const Tokens doubled = MIN(guesses[p], TOKENS_MAX / 2) * 2;
            guesses[p] = end ? MAX(end[p], doubled) : doubled;
        }
    }
    answer_free(&answers[0]);
    answer_free(&answers[1]);
    return too_low;
}

// Leaves `stop` at STOP_NONE if it finds one.
static void find_exact_lowering(Lowered *lowered, size_t most_cases) {
    const Problem *problem = lowered->problem;
    SCOPED(memory) Tokens *guesses = memory_new(problem->net->place_count, sizeof *guesses);
    for (uint32_t p = 0; p < problem->net->place_count; p++) {
        guesses[p] = MAX(problem->net->initial[p], 1);
    }
    const LoweringTask task = {problem->net, problem->graph, &problem->structure->facts, guesses,
                               most_cases};
    do {
        Budget share = budget_share(
            lowered->budget, LOWERING_CASE_WORK * (most_cases + problem->net->binding_count));
        const bool fits = lowering_make(&lowered->lowering, &task, &share, lowered->arena);
        budget_merge(&share);
        if (!fits) {
            lowered->stop =
                share.stop > STOP_WORK ? share.stop : MAX(lowered->budget->stop, STOP_METHOD);
            return;
        }
        lowered->stop = STOP_NONE;
        lowered->structure = structure_find(&lowered->lowering.net, lowered->arena);
    } while (lowered->lowering.beyond_guesses != predicate_constant(false) &&
             refutes_guesses(lowered, guesses));
}

static void give_up(Answer *answer, StopReason stop) {
    const bool discarded = answer->discarded;
    answer_free(answer);
    *answer = (Answer){.stop = stop, .discarded = discarded};
}

static void answer_in_range(const Lowered *lowered, Answer *answer) {
    const Lowering *lowering = &lowered->lowering;
    const Problem *problem = lowered->problem;
    SCOPED(arena) Arena arena = {0};
    Net net;
    if (!memchr(lowering->overflows, true, lowering->net.binding_count)) {
        *answer = (Answer){TRUTH_YES, "structural",
                           .reason = "conditions and invariants keep every value in range"};
    } else if (lowering_add_gauge(lowering, problem->net, GAUGE_OVERFLOW, &net, &arena)) {
        const Structure structure = structure_find(&net, &arena);
        const Arc gauge = {net.place_count - 1, 1};
        Answer answers[2] = {0};
        look_for(lowered, &net, &structure, predicate_at_least(&arena, (Arcs){&gauge, 1}, 1),
                 answers);
        answer_free(&answers[1]);
        *answer = answers[0];
        answer->reason = NULL;
        answer->holds = answer->holds ? truth_of(answer->holds == TRUTH_NO) : TRUTH_UNKNOWN;
        if (answer->holds == TRUTH_NO &&
            !lift_overflow(lowering, problem->net, problem->graph, &answer->trace)) {
            give_up(answer, STOP_METHOD);
        }
    }
}

// The engines took the values of variables for tokens.
static void recount_tokens(const Lowered *lowered, Answer *answer) {
    const Problem *problem = lowered->problem;
    SCOPED(arena) Arena arena = {0};
    SCOPED(answer) Answer peaks = {.stop = STOP_OVERFLOW};
    Net net;
    if (lowering_add_gauge(&lowered->lowering, problem->net, GAUGE_TOKENS, &net, &arena)) {
        const Structure structure = structure_find(&net, &arena);
        const Problem gauged = {&net, problem->graph, &structure, &(Question){ASK_BOUNDS, NULL}, 1,
                                0};
        peaks.stop = STOP_NONE;
        run_analysis(&(Results){&gauged, &peaks, lowered->budget, NULL}, lowered->engine);
    }
    if (peaks.holds != TRUTH_YES) {
        give_up(answer, peaks.stop);
        return;
    }
    Tokens fullest = 0;
    for (uint32_t p = 0; p < net_first_variable(problem->net); p++) {
        fullest = MAX(peaks.bounds[p], fullest);
    }
    free(answer->counts.max_place);
    free(answer->counts.max_marking);
    answer->counts.max_place = decimal_of(fullest);
    answer->counts.max_marking = decimal_of(peaks.bounds[problem->net->place_count]);
}

static void lift_answer(const Lowered *lowered, const Question *question, Answer *answer) {
    const Lowering *lowering = &lowered->lowering;
    const Net *net = lowered->problem->net;
    const Graph graph = lowered->problem->graph;
    if (question->kind == ASK_IN_RANGE) {
        answer_free(answer);
        answer_in_range(lowered, answer);
    } else if (answer_has_trace(answer, question)) {
        if (answer->pump.runs.count
                ? !lift_pump(lowering, net, graph, &answer->trace, &answer->pump)
                : !lift_trace(lowering, net, graph, &answer->trace)) {
            give_up(answer, STOP_METHOD);
        }
    } else if (question->kind == ASK_COUNTS && answer->holds == TRUTH_YES && net->variable_count) {
        recount_tokens(lowered, answer);
    }
}

static Truth *needed_of(const Results *results, const Attempt *attempt) {
    Truth *needed = memory_new(attempt->origins.count, sizeof *needed);
    for (size_t q = 0; results->needed && q < attempt->origins.count; q++) {
        needed[q] = results->needed[attempt->origins.items[q]];
    }
    return needed;
}

static void ask_lowered_net(const Results *results, const Lowered *lowered) {
    SCOPED(attempt) Attempt attempt = attempt_start(results, results_is_open);
    SCOPED(memory) Truth *needed = needed_of(results, &attempt);
    Problem problem = attempt.problem;
    problem.net = &lowered->lowering.net;
    problem.structure = &lowered->structure;
    run_analysis(&(Results){&problem, attempt.answers, lowered->budget, needed}, lowered->engine);
    for (uint32_t q = 0; q < problem.question_count; q++) {
        lift_answer(lowered, &problem.questions[q], &attempt.answers[q]);
    }
    results_enter(results, &attempt, NULL, STOP_NONE);
}

static void enter_pump(const Results *results, const Answer *pump) {
    SCOPED(attempt) Attempt attempt = attempt_start(results, results_is_open);
    for (size_t q = 0; q < attempt.questions.count; q++) {
        if (question_is_about_bounds(&attempt.questions.items[q])) {
            attempt.answers[q].holds = TRUTH_NO;
            trace_append(&attempt.answers[q].trace, &pump->trace);
            trace_append(&attempt.answers[q].pump, &pump->pump);
        }
    }
    results_enter(results, &attempt, pump->engine, STOP_NONE);
}

// What is left to the search: nothing, all, or a short try.
typedef enum { DONE, TOO_LARGE, HAS_PUMP } Outcome;

static Outcome try_lowering(const Results *results, const Engine *engine, size_t most_cases) {
    SCOPED(arena) Arena arena = {0};
    Lowered lowered = {results->problem, engine, results->budget, .arena = &arena};
    find_exact_lowering(&lowered, most_cases);
    if (!lowered.stop) {
        ask_lowered_net(results, &lowered);
        return DONE;
    }
    const Outcome outcome = lowered.pump.holds ? HAS_PUMP : TOO_LARGE;
    if (outcome == HAS_PUMP) {
        enter_pump(results, &lowered.pump);
    }
    answer_free(&lowered.pump);
    for (uint32_t q = 0; q < results->problem->question_count; q++) {
        if (results_is_open(results, q)) {
            results->answers[q].stop = MAX(lowered.stop, results->answers[q].stop);
        }
    }
    return outcome;
}

static bool is_settled(const Results *results) {
    bool open = false;
    for (uint32_t q = 0; q < results->problem->question_count; q++) {
        open |= results_is_open(results, q);
    }
    return !open || results->budget->stop;
}

static bool is_unbounded(const Results *results) {
    bool found = false;
    for (uint32_t q = 0; q < results->problem->question_count; q++) {
        found |= results->answers[q].pump.runs.count > 0;
    }
    return found;
}

// A net with a wide variable has many cases and may have few markings, and one with many parts the
// reverse. So the search and a large lowering take turns, until one of them has no more to gain.
static Outcome take_turns(const Results *results, const Engine *engine, const Engine *search) {
    Outcome outcome = DONE;
    bool wants_more = true;
    for (uint64_t work = UNLOWERED_SEARCH_WORK; wants_more; work *= UNLOWERED_ROUND_GROWTH) {
        const bool searches_on = results_try(results, search, results_is_open, work) == STOP_WORK;
        if (is_unbounded(results) || is_settled(results)) {
            return is_unbounded(results) ? HAS_PUMP : DONE;
        }
        Budget share = budget_share(results->budget,
                                    searches_on ? work / LARGE_LOWERING_PART : WORK_UNLIMITED);
        outcome =
            try_lowering(&(Results){results->problem, results->answers, &share, results->needed},
                         engine, MOST_LOWERED_CASES);
        budget_merge(&share);
        wants_more = share.stop == STOP_WORK && outcome != HAS_PUMP && !is_settled(results);
        outcome = searches_on ? outcome : DONE;
    }
    return outcome;
}

static void answer_without_inputs(const Results *results, const Engine *engine) {
    const Engine *search = engine_named("explicit");
    if (engine && engine != search) {
        try_lowering(results, engine, MOST_LOWERED_CASES);
        return;
    }
    if (!engine) {
        results_try(results, &STRUCTURAL_ENGINE, results_is_open, FIRST_TRY_WORK);
    }
    if (!results->problem->structure->bounded) { // a small net is then spared the rounds of guesses
        results_try(results, search, results_is_open, FIRST_TRY_WORK);
    }
    Outcome outcome = is_settled(results) ? DONE : try_lowering(results, engine, FEW_CASES);
    outcome = outcome == TOO_LARGE ? take_turns(results, engine, search) : outcome;
    if (outcome != DONE) {
        results_try(results, search, results_is_open,
                    outcome == HAS_PUMP ? UNBOUNDED_SEARCH_WORK : WORK_UNLIMITED);
    }
}

// A deadlock is excused only if it is so whatever the inputs.
static const Predicate *condition_without_inputs(const Net *net, const Question *question,
                                                 Budget *budget, Arena *arena) {
    const bool for_all = question->kind == ASK_DEADLOCK_FREE;
    Budget share = budget_share(budget, FREE_INPUTS_WORK);
    const Predicate *some = predicate_for_some_inputs(
        arena, net, for_all ? predicate_not(arena, question->condition) : question->condition,
        &share);
    budget_merge(&share);
    return some && for_all ? predicate_not(arena, some) : some;
}

// Gives the inputs their ranges as bounds, and at the end of a trace the values that it is about.
static void add_inputs(const Problem *problem, const Question *question, Answer *answer) {
    const Net *net = problem->net;
    for (uint32_t p = net_first_input(net); answer->bounds && p < net->place_count; p++) {
        answer->bounds[p] = net_highest_value(net, p);
    }
    if (!question->condition || question->kind == ASK_HOME || !answer_has_trace(answer, question)) {
        return;
    }
    SCOPED(arena) Arena arena = {0};
    SCOPED(memory) Tokens *end = trace_end(&answer->trace, net, problem->graph);
    SCOPED(memory) Tokens *wanted = marking_copy(net, end);
    inputs_satisfy(net,
                   question->kind == ASK_REACHABLE ? question->condition
                                                   : predicate_not(&arena, question->condition),
                   wanted);
    trace_add_input_changes(&answer->trace, net, end, wanted);
}

void run_on_lowered_net(const Results *results, const Engine *engine) {
    const Problem *problem = results->problem;
    SCOPED(arena) Arena arena = {0};
    SCOPED(attempt) Attempt attempt = attempt_start(results, results_is_open);
    size_t kept = 0;
    for (size_t q = 0; q < attempt.questions.count; q++) {
        Question question = attempt.questions.items[q];
        const bool has_inputs =
            question.condition && predicate_reads_inputs(problem->net, question.condition);
        if (has_inputs) {
            question.condition =
                condition_without_inputs(problem->net, &question, results->budget, &arena);
        }
        if (has_inputs && !question.condition) {
            results->answers[attempt.origins.items[q]].stop = STOP_METHOD;
            continue;
        }
        attempt.questions.items[kept] = question;
        attempt.origins.items[kept++] = attempt.origins.items[q];
    }
    attempt.questions.count = attempt.origins.count = kept;
    attempt.problem.question_count = (uint32_t)kept;
    SCOPED(memory) Truth *needed = needed_of(results, &attempt);
    answer_without_inputs(&(Results){&attempt.problem, attempt.answers, results->budget, needed},
                          engine);
    for (size_t q = 0; q < kept; q++) {
        add_inputs(problem, &problem->questions[attempt.origins.items[q]], &attempt.answers[q]);
    }
    results_enter(results, &attempt, NULL, STOP_NONE);
}

const char *analysis_lower(const Inquiry *inquiry, Lowering *lowering, StopReason *stop,
                           Arena *arena) {
    ASSERT(inquiry->net->needs_lowering);
    const Problem problem = {
        .net = inquiry->net, .graph = inquiry->graph, .structure = inquiry->structure};
    Budget budget = budget_start(inquiry->limits);
    Lowered lowered = {&problem, inquiry->engine, &budget, .arena = arena};
    find_exact_lowering(&lowered, MOST_LOWERED_CASES);
    *lowering = lowered.lowering;
    *stop = lowered.stop;
    const char *why = !lowered.stop ? NULL : lowered.pump.holds ? UNBOUNDED : TOO_MANY_CASES;
    answer_free(&lowered.pump);
    return why;
}
