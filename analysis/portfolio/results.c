#include "analysis/portfolio/portfolio.h"

#include "analysis/explicit/findings.h"
#include "analysis/lowering/free_inputs.h"

bool results_is_open(const Results *results, uint32_t question) {
    const Answer *answer = &results->answers[question];
    return !answer->discarded &&
           answer_is_open(answer, &results->problem->questions[question], results->problem->net);
}

Attempt attempt_start(const Results *results, QuestionFilter *wanted) {
    Attempt attempt = {.problem = *results->problem};
    for (uint32_t q = 0; q < results->problem->question_count; q++) {
        if (wanted(results, q)) {
            vec_push(&attempt.questions, results->problem->questions[q]);
            vec_push(&attempt.origins, q);
        }
    }
    attempt.problem.questions = attempt.questions.items;
    attempt.problem.question_count = (uint32_t)attempt.questions.count;
    attempt.answers = memory_new(attempt.questions.count, sizeof *attempt.answers);
    return attempt;
}

void attempt_free(Attempt *attempt) {
    for (size_t q = 0; q < attempt->questions.count; q++) {
        answer_free(&attempt->answers[q]);
    }
    free(attempt->answers);
    vec_free(&attempt->questions);
    vec_free(&attempt->origins);
}

static bool ends_out_of_range(const Problem *problem, const Trace *trace) {
    SCOPED(trace) Trace lead = {0};
    trace_append(&lead, trace);
    if (!lead.runs.count || vec_last(&lead.runs).repeats > 1) {
        return false;
    }
    vec_last(&lead.runs).length--;
    const uint32_t last = vec_last(&lead.steps);
    SCOPED(memory) Tokens *before = trace_end(&lead, problem->net, problem->graph);
    return before && !step_changes_input(problem->net, last) &&
           binding_overflows(problem->net, last, before);
}

static bool evidence_holds(const Problem *problem, const Question *question, const Answer *answer) {
    const Net *net = problem->net;
    if (!answer_has_trace(answer, question)) {
        return answer->holds != TRUTH_YES ||
               ((question->kind != ASK_BOUNDS || answer->bounds) &&
                (question->kind != ASK_COUNTS || answer->counts.markings));
    }
    SCOPED(memory) Tokens *end = trace_end(&answer->trace, net, problem->graph);
    if (question_is_about_bounds(question)) {
        return end && trace_pumps(&answer->pump, net, problem->graph, end);
    }
    if (question->kind == ASK_IN_RANGE) {
        return end && ends_out_of_range(problem, &answer->trace);
    }
    if (end && question->kind == ASK_REVERSIBLE) {
        marking_clear_inputs(net, end);
    }
    // That there is no way back cannot be replayed, only that the end is not itself the goal.
    return end && finding_settles(question, net, end,
                                  question->kind != ASK_DEADLOCK_FREE ||
                                      marking_is_deadlock(net, problem->graph, end));
}

static bool contradict(Truth one, Truth other) {
    return one != TRUTH_UNKNOWN && other != TRUTH_UNKNOWN && one != other;
}

bool results_is_refuted(const Results *results, uint32_t question) {
    return results->needed &&
           contradict(results->needed[question], results->answers[question].holds);
}

// Adds what is newly known to an array that may not exist yet. False on a contradiction.
static bool merge_truths(Truth **known, Truth **found, uint32_t count) {
    if (!*known) {
        *known = *found;
        *found = NULL;
    }
    for (uint32_t i = 0; *found && i < count; i++) {
        if (contradict((*known)[i], (*found)[i])) {
            return false;
        }
        (*known)[i] = (*found)[i] == TRUTH_UNKNOWN ? (*known)[i] : (*found)[i];
    }
    return true;
}

static WideTokens evidence_length(const Answer *answer) {
    return (WideTokens)trace_length(&answer->trace) + trace_length(&answer->pump);
}

static bool merge(const Problem *problem, const Question *question, Answer *known, Answer *found) {
    const Net *net = problem->net;
    if (found->discarded || contradict(known->holds, found->holds) ||
        !evidence_holds(problem, question, found)) {
        return false;
    }
    if (question->kind == ASK_ALL_FIRE) {
        const bool was_undecided = known->holds == TRUTH_UNKNOWN;
        const bool agrees = merge_truths(&known->fires, &found->fires, net->transition_count);
        answer_settle_fires(known, net);
        known->engine =
            was_undecided && known->holds != TRUTH_UNKNOWN ? found->engine : known->engine;
        return agrees;
    }
    const Answer before = *known; // what is replaced goes to `found`, to be freed with it
    if (known->holds == TRUTH_UNKNOWN && found->holds != TRUTH_UNKNOWN) {
        *known = *found;
        *found = before;
    } else if (answer_has_trace(found, question) &&
               (!answer_has_trace(known, question) ||
                evidence_length(found) < evidence_length(known))) {
        known->trace = found->trace;
        known->pump = found->pump;
        found->trace = before.trace;
        found->pump = before.pump;
    }
    return merge_truths(&known->grows, &found->grows, net->place_count);
}

void results_enter(const Results *results, Attempt *attempt, const char *engine, StopReason stop) {
    for (size_t q = 0; q < attempt->questions.count; q++) {
        const Question *question = &attempt->questions.items[q];
        Answer *known = &results->answers[attempt->origins.items[q]];
        Answer *found = &attempt->answers[q];
        found->engine = found->engine ? found->engine : engine;
        const StopReason why = MAX(found->stop, stop);
        if (known->discarded || !merge(results->problem, question, known, found)) {
            answer_free(known);
            known->discarded = true;
            known->reason = "an engine's answer failed its check, which is a bug in pnc";
        }
        const StopReason least = MAX(known->stop, STOP_METHOD);
        const bool open = answer_is_open(known, question, results->problem->net);
        known->stop = open ? MAX(why, least) : STOP_NONE;
    }
}

StopReason results_try(const Results *results, const Engine *engine, QuestionFilter *wanted,
                       uint64_t work) {
    SCOPED(attempt) Attempt attempt = attempt_start(results, wanted);
    if (!attempt.questions.count) {
        return STOP_NONE;
    }
    Budget share = budget_share(results->budget, work);
    share.progress = (Progress){.engine = engine->name};
    if (budget_poll(&share)) {
        engine->run(&attempt.problem, attempt.answers, &share);
    }
    budget_merge(&share);
    results_enter(results, &attempt, engine->name, share.stop);
    return share.stop;
}
