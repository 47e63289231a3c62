// The obligations that the machine answers: the claims about steps and time, the safety claims that
// need an assumption, and all of `controller`. Its answer takes the place of the graph's.
#include "analysis/engine/tuning.h"
#include "analysis/timed/timed.h"
#include "compiler/gate/evidence.h"
#include "compiler/gate/obligation.h"
#include "compiler/ir/machine.h"

static const char ENGINE_NAME[] = "timed";

static Answer *replace_answer(GateWork *work, Obligation *obligation, Truth holds,
                              StopReason stop) {
    Answer *answer = &work->answers[work->answer_count++];
    *answer = (Answer){.holds = holds, .engine = ENGINE_NAME, .stop = holds ? STOP_NONE : stop};
    obligation->answer = answer;
    obligation->on_machine = true;
    return answer;
}

static void attach_story(Obligation *obligation, Answer *answer, Story story) {
    story_free(&obligation->story);
    obligation->story = story;
    answer->trace = story_firings(&story);
}

static TimedProblem problem_of(const GateRun *run) {
    return (TimedProblem){&run->gate->machine, &run->gate->structure,
                          run->options->stops_at_failure};
}

static Budget start_budget(const GateRun *run, uint64_t work) {
    Budget budget = budget_start(run->options->limits);
    budget.work_limit = gate_deserves_only_a_short_try(run) ? MIN(work, BRIEF_INQUIRY_WORK) : work;
    return budget;
}

// The controller's graph has every marking of the machine, so it may settle the query at once, or
// else show the way.
static TimedAnswer find_marking(const GateRun *run, const Query *query, const Predicate *marking,
                                Budget *budget) {
    SCOPED(answer) Answer untimed = {0};
    analysis_run(&(Inquiry){.net = run->gate->net,
                            .graph = GRAPH_CONTROLLER,
                            .structure = &run->gate->structure,
                            .questions = &(Question){ASK_REACHABLE, marking},
                            .question_count = 1,
                            .engine = run->options->engine,
                            .limits = run->options->limits,
                            .brief = budget->work_limit < WORK_UNLIMITED},
                 &untimed);
    if (untimed.holds == TRUTH_NO) {
        return (TimedAnswer){0};
    }
    const TimedProblem problem = problem_of(run);
    return timed_ask(&problem, query, untimed.holds ? &untimed.trace : NULL, budget);
}

static Truth is_found(const TimedAnswer *answer) {
    return answer->least == answer->most ? truth_of(answer->least) : TRUTH_UNKNOWN;
}

// Predicates do not see the order in a queue, so a binding that tests it rules nothing out.
static const Predicate *may_be_idle(const Net *net, Arena *arena) {
    SCOPED(vec) PredicateVec busy = {0};
    for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
        bool is_sure = binding_is_unconditional(t);
        for (uint32_t i = 0; i < t->test_count; i++) {
            is_sure &= t->tests[i].kind != TEST_ORDER;
        }
        if (is_sure) {
            vec_push(&busy, predicate_enabled(arena, t));
        }
    }
    return predicate_not(arena, predicate_any(arena, busy.items, (uint32_t)busy.count));
}

static bool proves_as_much(const GateRun *run, const Machine *machine, const Query *query,
                           uint64_t most, Budget *budget) {
    Budget share = budget_share(budget, ASSUMPTION_TRIAL_WORK);
    Query trial = *query;
    trial.bound = query_is_delay(query) ? most : query->bound;
    TimedAnswer answer =
        timed_ask(&(TimedProblem){machine, &run->gate->structure, true}, &trial, NULL, &share);
    budget_merge(&share);
    story_free(&answer.story);
    return answer.most <= most;
}

// Drops one assumption after another, for as long as a short try still proves the same. Those on
// the pace go together, since they combine.
static const bool *find_needed_assumptions(const GateRun *run, const Query *query, uint64_t most) {
    if (run->options->stops_at_failure) {
        return NULL;
    }
    const Model *model = run->model;
    Arena *arena = &run->gate->work->arena;
    bool *needed = arena_new(arena, bool, model->assumptions.count);
    SCOPED(map) Map seen = {0};
    for (size_t i = 0; i < model->assumptions.count;
         i++) { // each instance of a module repeats its own
        const Assumption *assumed = &model->assumptions.items[i];
        needed[i] = map_add(&seen, (uint32_t[]){assumed->kind, assumed->event, assumed->ms},
                            3 * sizeof(uint32_t));
    }
    SCOPED(memory) bool *fewer = memory_new(model->assumptions.count, sizeof *fewer);
    Budget budget = start_budget(run, ASSUMPTION_TRIALS_WORK);
    bool has_tried_pace = query->kind == QUERY_DELAY_MS;
    for (size_t i = 0; i < model->assumptions.count && budget_poll(&budget); i++) {
        const bool is_pace = model->assumptions.items[i].event == NO_INDEX;
        if (!needed[i] || (is_pace && has_tried_pace)) {
            continue;
        }
        has_tried_pace |= is_pace;
        for (size_t k = 0; k < model->assumptions.count; k++) {
            fewer[k] =
                needed[k] && k != i && !(is_pace && model->assumptions.items[k].event == NO_INDEX);
        }
        SCOPED(arena) Arena scratch = {0};
        const Machine machine = machine_assuming(model, &run->gate->machine, fewer, &scratch);
        if (proves_as_much(run, &machine, query, most, &budget)) {
            memcpy(needed, fewer, model->assumptions.count);
        }
    }
    return needed;
}

// For `never`, `always` and `settled`, whose question is for a marking that breaks them.
static void answer_safety(const GateRun *run, Obligation *obligation, Budget *budget) {
    GateWork *work = run->gate->work;
    const bool is_settled = obligation->claim->kind == CLAIM_SETTLED;
    const Query query = {is_settled ? QUERY_IDLE : QUERY_MARKING,
                         .condition = obligation->question.condition};
    const Predicate *marking = is_settled ? predicate_and(&work->arena, query.condition,
                                                          may_be_idle(run->gate->net, &work->arena))
                                          : query.condition;
    const TimedAnswer found = find_marking(run, &query, marking, budget);
    Answer *answer = replace_answer(work, obligation, is_found(&found), found.stop);
    attach_story(obligation, answer, found.story);
    if (answer->holds == TRUTH_NO) {
        obligation->assumes = find_needed_assumptions(run, &query, 0);
    }
}

static Truth trigger_occurs(const GateRun *run, Trigger trigger, Budget *budget, StopReason *stop) {
    if (!trigger.condition) {
        return TRUTH_YES;
    }
    TimedAnswer found = find_marking(run, &(Query){QUERY_MARKING, .condition = trigger.condition},
                                     trigger.condition, budget);
    story_free(&found.story);
    *stop = found.stop;
    return is_found(&found);
}

static void answer_whenever(const GateRun *run, Obligation *obligation, Budget *budget) {
    const Claim *claim = obligation->claim;
    const QueryKind kind = claim->kind == CLAIM_FOR
                               ? (claim->in_steps ? QUERY_LAPSE_STEPS : QUERY_LAPSE_MS)
                               : (claim->in_steps ? QUERY_DELAY_STEPS : QUERY_DELAY_MS);
    const Query query = {kind, claim->condition, NULL, claim->trigger, claim->bound};
    StopReason stop = STOP_NONE;
    const Truth occurs =
        obligation->worst.is_known ? TRUTH_YES : trigger_occurs(run, claim->trigger, budget, &stop);
    if (occurs != TRUTH_YES) {
        obligation->is_vacuous = occurs == TRUTH_NO;
        replace_answer(run->gate->work, obligation,
                       obligation->is_vacuous ? TRUTH_YES : TRUTH_UNKNOWN, stop);
        return;
    }
    const TimedProblem problem = problem_of(run);
    TimedAnswer found = timed_ask(&problem, &query, NULL, budget);
    const uint64_t allowed = query_is_delay(&query) ? claim->bound : 0;
    const Truth is_broken = found.told.value > allowed ? TRUTH_YES
                            : found.most <= allowed    ? TRUTH_NO
                                                       : TRUTH_UNKNOWN;
    if (is_broken == TRUTH_UNKNOWN && obligation->answer->holds) { // the first try got further
        story_free(&found.story);
        return;
    }
    attach_story(obligation, replace_answer(run->gate->work, obligation, is_broken, found.stop),
                 found.story);
    obligation->told = found.told;
    obligation->worst = (WorstCase){query_is_delay(&query), found.least, found.most};
    if (is_broken == TRUTH_NO) {
        obligation->assumes = find_needed_assumptions(run, &query, found.most);
    }
}

// The reader has refused rates that contradict each other. That leaves a task that never ends.
// False if no run meets the assumptions.
static bool answer_assumptions(const GateRun *run) {
    GateWork *work = run->gate->work;
    if (!run->model->assumptions.count) {
        return true;
    }
    TimedAnswer found = {.least = 1, .most = 1};
    if (run->gate->machine.pace.kind == PACE_IDLE) {
        Budget budget = start_budget(run, WORK_UNLIMITED);
        found = find_marking(run, &(Query){QUERY_IDLE, .condition = predicate_constant(true)},
                             may_be_idle(run->gate->net, &work->arena), &budget);
    }
    ASSERT(vec_last(&work->obligations).kind == OBLIGATION_GETS_IDLE);
    replace_answer(work, &vec_last(&work->obligations), is_found(&found), found.stop);
    story_free(&found.story);
    return found.most > 0;
}

static bool is_open(const GateRun *run, const Obligation *obligation) {
    const bool wants_worst =
        !run->options->stops_at_failure && obligation->worst.least != obligation->worst.most;
    return obligation->needs_machine &&
           (obligation_holds(obligation) == TRUTH_UNKNOWN || wants_worst);
}

// The claims about one marking go first, as they cost least.
static void answer_claims(const GateRun *run, uint64_t work) {
    const GateWork *gate_work = run->gate->work;
    for (int has_trigger = 0; has_trigger <= 1; has_trigger++) {
        for (size_t i = 0; i < gate_work->obligations.count; i++) {
            Obligation *obligation = &gate_work->obligations.items[i];
            if (!is_open(run, obligation) ||
                (obligation->claim->kind == CLAIM_WITHIN || obligation->claim->kind == CLAIM_FOR) !=
                    has_trigger) {
                continue;
            }
            if (gate_is_over(run)) {
                return;
            }
            Budget budget = start_budget(run, work);
            (has_trigger ? answer_whenever : answer_safety)(run, obligation, &budget);
        }
    }
}

// One part of the work on `controller`: what the verdict needs, or else what is waived.
typedef struct {
    const GateRun *run;
    bool waived;
    bool is_needed;
    bool is_optional; // a machine that is too large may be left undecided
} ControllerPhase;

// Each question has its own, so that a hard one leaves the others their chance to fail.
static Budget budget_of(const ControllerPhase *phase) {
    return start_budget(phase->run, phase->is_optional ? OPTIONAL_MACHINE_WORK : WORK_UNLIMITED);
}

// Whether the graph's answer will do for one that the machine left open. That may not depend on how
// fast the computer is.
static bool falls_back(const ControllerPhase *phase, StopReason stop) {
    const bool is_too_large = phase->is_optional && (stop < STOP_TIME || !phase->is_needed);
    phase->run->gate->is_untimed |= is_too_large && phase->is_needed;
    return is_too_large;
}

// Returns the new answer, or NULL where the graph's stands. That one explains a failure better.
static Answer *take_answer(const ControllerPhase *phase, Obligation *obligation, Truth holds,
                           StopReason stop) {
    if ((obligation->answer->holds == TRUTH_NO && holds != TRUTH_YES) ||
        (holds == TRUTH_UNKNOWN && falls_back(phase, stop))) {
        return NULL;
    }
    return replace_answer(phase->run->gate->work, obligation, holds, stop);
}

static bool is_in_phase(const ControllerPhase *phase, const Obligation *obligation) {
    return obligation->in_net && obligation->waived == phase->waived;
}

static void answer_ways_back(const ControllerPhase *phase) {
    GateWork *work = phase->run->gate->work;
    const Net *net = phase->run->gate->net;
    SCOPED(vec) VEC(ReturnGoal) ways = {0};
    SCOPED(vec) VEC(Obligation *) askers = {0};
    for (size_t i = 0; i < work->obligations.count; i++) {
        Obligation *obligation = &work->obligations.items[i];
        if (is_in_phase(phase, obligation) && question_asks_for_way_back(&obligation->question)) {
            const Predicate *goal = obligation->question.condition;
            vec_push(&ways,
                     (ReturnGoal){
                         .goal = goal ? goal : predicate_marking(&work->arena, net, net->initial)});
            vec_push(&askers, obligation);
        }
    }
    const TimedProblem problem = problem_of(phase->run);
    Budget budget = budget_of(phase);
    const StopReason stop =
        timed_find_ways_back(&problem, ways.items, (uint32_t)ways.count, &budget);
    for (size_t i = 0; i < ways.count; i++) {
        Answer *answer = take_answer(phase, askers.items[i], ways.items[i].holds, stop);
        if (answer) {
            attach_story(askers.items[i], answer, ways.items[i].story);
        } else {
            story_free(&ways.items[i].story);
        }
    }
}

// The first phase passes over the transitions that may be dead, and the second is for those.
static void answer_firings(const ControllerPhase *phase, Obligation *obligation) {
    const Model *model = phase->run->model;
    const size_t count = model->transitions.count;
    if (obligation_passes(obligation, model) == TRUTH_NO ||
        (phase->waived &&
         !(obligation->on_machine && obligation_is_waived_in_part(obligation, model)))) {
        return;
    }
    SCOPED(memory) Truth *fires = memory_new(count, sizeof *fires);
    for (uint32_t t = 0; t < count; t++) {
        const bool is_dead = transition_fires(obligation->answer, t) == TRUTH_NO;
        fires[t] = is_dead || model->transitions.items[t].may_be_dead != phase->waived
                       ? TRUTH_NO
                       : TRUTH_UNKNOWN;
    }
    const TimedProblem problem = problem_of(phase->run);
    Budget budget = budget_of(phase);
    const StopReason stop = timed_find_firings(&problem, fires, &budget);
    const bool keeps_earlier = stop && falls_back(phase, stop);
    const Answer *earlier = obligation->answer;
    Answer *answer = replace_answer(phase->run->gate->work, obligation, TRUTH_UNKNOWN, stop);
    for (uint32_t t = 0; t < count; t++) {
        const Truth known = transition_fires(earlier, t);
        Truth truth = fires[t];
        if (model->transitions.items[t].may_be_dead != phase->waived) {
            truth = phase->waived || known == TRUTH_NO ? known : TRUTH_UNKNOWN;
        } else if (truth == TRUTH_UNKNOWN && keeps_earlier) {
            truth = known;
        }
        answer_set_fires(answer, &model->net, t, truth);
    }
    answer_settle_fires(answer, &model->net);
}

static void answer_reachable(const ControllerPhase *phase, Obligation *obligation) {
    const TimedProblem problem = problem_of(phase->run);
    Budget budget = budget_of(phase);
    const Answer *untimed = obligation->answer;
    TimedAnswer found =
        timed_ask(&problem, &(Query){QUERY_MARKING, .condition = obligation->question.condition},
                  untimed->holds == TRUTH_YES ? &untimed->trace : NULL, &budget);
    take_answer(phase, obligation, is_found(&found), found.stop);
    story_free(&found.story);
}

static void answer_controller(const GateRun *run, bool waived, bool is_needed) {
    GateWork *work = run->gate->work;
    const Model *model = run->model;
    const ControllerPhase phase = {
        run, waived, is_needed, !is_needed || !model->assumptions.count || model->may_be_untimed};
    for (size_t i = 0; i < work->obligations.count; i++) {
        Obligation *obligation = &work->obligations.items[i];
        if (obligation->kind == OBLIGATION_ALL_FIRE && obligation->graph == GRAPH_CONTROLLER) {
            answer_firings(&phase, obligation);
        } else if (is_in_phase(&phase, obligation) && obligation->question.kind == ASK_REACHABLE &&
                   obligation->answer->holds != TRUTH_NO) {
            answer_reachable(&phase, obligation);
        }
    }
    if (!gate_is_over(run)) {
        answer_ways_back(&phase);
    }
}

// Each claim has a short try first, so that a hard one cannot take the time of one that fails.
void gate_ask_machine(const GateRun *run) {
    if (!answer_assumptions(run)) {
        return; // any claim would hold, for want of a run to break it
    }
    answer_claims(run, FIRST_CLAIM_WORK);
    if (gate_is_over(run)) {
        return;
    }
    const TimedProblem problem = problem_of(run);
    Budget budget = start_budget(run, OPTIONAL_MACHINE_WORK);
    run->gate->work->asks_controller = !machine_follows_graph(&problem, &budget);
    if (run->gate->work->asks_controller) {
        answer_controller(run, false, true);
    }
    answer_claims(run, WORK_UNLIMITED);
}

void gate_ask_machine_of_waived(const GateRun *run) {
    if (run->gate->work->asks_controller) {
        answer_controller(run, true, gate_rests_on_an_alternative(run));
    }
}
