// Has the obligations answered and sums them up. The net's graph goes first, then the controller's,
// then the machine, and last the waived obligations, so that they never take time from those that
// decide the verdict.
#include "analysis/preemption/timeouts.h"
#include "compiler/gate/evidence.h"
#include "compiler/gate/obligation.h"
#include "compiler/ir/machine.h"

static const char *const CHECK_NAMES[CHECK_CLAIM] = {
    [CHECK_BOUNDED] = "bounded",
    [CHECK_REVERSIBLE] = "reversible",
    [CHECK_DEADLOCK_FREE] = "deadlock_free",
    [CHECK_NO_DEAD_TRANSITIONS] = "no_dead_transitions",
    [CHECK_CONTROLLER] = "controller",
    [CHECK_NORMAL] = "normal",
    [CHECK_ASSUMPTIONS] = "assumptions",
    [CHECK_IN_RANGE] = "in_range",
};

static void start(Gate *gate, const Model *model, const GateOptions *options) {
    *gate = (Gate){.work = memory_new(1, sizeof(GateWork))};
    gate->work->limits = *options->limits;
    gate->work->net = model->net;
    gate->net = &gate->work->net;
    gate->structure = structure_find(&model->net, &gate->work->arena);
}

static void make_room_for_answers(GateWork *work) {
    work->answers = arena_new(&work->arena, Answer, ANSWERS_EACH * work->obligations.count);
}

static bool has_failed(const GateWork *work, const Model *model) {
    bool failed = false;
    for (size_t i = 0; !failed && i < work->obligations.count; i++) {
        failed = obligation_passes(&work->obligations.items[i], model) == TRUTH_NO;
    }
    return failed;
}

bool gate_is_over(const GateRun *run) {
    const GateWork *work = run->gate->work;
    return run->options->stops_at_failure &&
           (has_failed(work, run->model) ||
            (work->normal && has_failed(work->normal->gate.work, &work->normal->model)));
}

bool gate_deserves_only_a_short_try(const GateRun *run) {
    const GateWork *work = run->gate->work;
    const bool failed = has_failed(work, run->model);
    const Obligation *bounded = obligation_find(work, OBLIGATION_BOUNDED, GRAPH_NET);
    return failed && (run->options->verdict_only || obligation_holds(bounded) != TRUTH_YES);
}

// The answer without which the gate fails, or TRUTH_UNKNOWN if it may pass with either.
static Truth needed_answer(const Obligation *obligation, const Model *model) {
    if (obligation_is_waived_in_part(obligation, model) || obligation->alternative ||
        obligation->needs_machine) {
        return TRUTH_UNKNOWN;
    }
    return truth_of(!obligation->negated);
}

// Puts the waived obligations of one graph, or the others, to the engines in one inquiry.
static void ask(const GateRun *run, Graph graph, bool waived) {
    if (gate_is_over(run)) {
        return;
    }
    GateWork *work = run->gate->work;
    const bool brief = gate_deserves_only_a_short_try(run);
    Question *questions = arena_new(&work->arena, Question, work->obligations.count);
    Answer *answers = &work->answers[work->answer_count];
    Truth *needed = arena_new(&work->arena, Truth, work->obligations.count);
    uint32_t count = 0;
    for (size_t i = 0; i < work->obligations.count; i++) {
        Obligation *obligation = &work->obligations.items[i];
        if (obligation->graph == graph && obligation->waived == waived && !obligation->on_machine &&
            (!obligation->in_net || !work->are_graphs_same)) {
            questions[count] = obligation->question;
            needed[count] = needed_answer(obligation, run->model);
            obligation->answer = &answers[count++];
        }
    }
    work->answer_count += count;
    if (count) {
        analysis_run(&(Inquiry){.net = run->gate->net,
                                .graph = graph,
                                .structure = &run->gate->structure,
                                .questions = questions,
                                .question_count = count,
                                .engine = run->options->engine,
                                .limits = run->options->limits,
                                .brief = brief,
                                .needed = run->options->verdict_only ? needed : NULL},
                     answers);
    }
}

static void ask_controller(const GateRun *run, bool waived) {
    GateWork *work = run->gate->work;
    work->are_graphs_same = !graphs_may_differ(run->gate->net);
    for (size_t i = 0; work->are_graphs_same && i < work->obligations.count; i++) {
        Obligation *obligation = &work->obligations.items[i];
        if (obligation->in_net && !obligation->on_machine) {
            obligation->answer = obligation->in_net->answer;
        }
    }
    ask(run, GRAPH_CONTROLLER, waived);
}

bool gate_rests_on_an_alternative(const GateRun *run) {
    const GateWork *work = run->gate->work;
    for (size_t i = 0; i < work->obligations.count; i++) {
        if (work->obligations.items[i].alternative &&
            obligation_holds(&work->obligations.items[i]) != TRUTH_YES) {
            return true;
        }
    }
    return false;
}

static void ask_normal(const GateRun *run) {
    GateWork *work = run->gate->work;
    Normal *normal = work->normal = normal_of(run->model, &work->arena);
    start(&normal->gate, &normal->model, run->options);
    obligations_list_normal(normal->gate.work, &normal->model);
    make_room_for_answers(normal->gate.work);
    const GateRun normal_run = {&normal->gate, &normal->model, run->options};
    ask(&normal_run, GRAPH_NET, false);
    if (!run->options->verdict_only || gate_rests_on_an_alternative(&normal_run)) {
        ask(&normal_run, GRAPH_NET, true);
    }
}

static void answer_obligations(const GateRun *run) {
    Gate *gate = run->gate;
    const ResourceLimits *limits = run->options->limits;
    ask(run, GRAPH_NET, false);
    if (gate_is_over(run)) {
        return;
    }
    const bool knows_controller = timeouts_resolve(&run->model->net, &gate->structure, limits,
                                                   &gate->work->arena, &gate->work->net);
    gate->machine = model_machine(run->model, gate->net, &gate->work->arena);
    if (knows_controller) {
        ask_controller(run, false);
    } else {
        gate->stop = limit_reached(limits);
    }
    if (model_has_abnormal(run->model) && !gate_is_over(run)) {
        ask_normal(run);
    }
    const Obligation *bounded = obligation_find(gate->work, OBLIGATION_BOUNDED, GRAPH_NET);
    const bool has_machine =
        knows_controller && obligation_holds(bounded) == TRUTH_YES && !gate_is_over(run);
    if (has_machine) {
        gate_ask_machine(run);
        gate->work->is_cut_short = model_speaks_of_machine(run->model) && limit_reached(limits);
    }
    if (!gate_is_over(run) && (!run->options->verdict_only || gate_rests_on_an_alternative(run))) {
        ask(run, GRAPH_NET, true);
        if (knows_controller) {
            ask_controller(run, true);
        }
        if (has_machine) {
            gate_ask_machine_of_waived(run);
        }
    }
}

static CheckKind check_kind_of(const Obligation *obligation) {
    if (obligation->in_net) {
        return CHECK_CONTROLLER;
    }
    switch (obligation->kind) {
    case OBLIGATION_BOUNDED:
    case OBLIGATION_BOUNDS:
        return CHECK_BOUNDED;
    case OBLIGATION_IN_RANGE:
        return CHECK_IN_RANGE;
    case OBLIGATION_REVERSIBLE:
    case OBLIGATION_CAN_FINISH:
    case OBLIGATION_REST_RETURNS:
        return CHECK_REVERSIBLE;
    case OBLIGATION_DEADLOCK_FREE:
    case OBLIGATION_STOPS_AT_FINAL:
        return CHECK_DEADLOCK_FREE;
    case OBLIGATION_ALL_FIRE:
        return CHECK_NO_DEAD_TRANSITIONS;
    case OBLIGATION_CLAIM:
        return CHECK_CLAIM;
    case OBLIGATION_GETS_IDLE:
        return CHECK_ASSUMPTIONS;
    }
    UNREACHABLE();
}

// The witness of one claim says nothing about the controller as a whole, or about `normal`.
static void take_evidence(Check *check, const Obligation *obligation, Truth holds) {
    const bool is_told = holds == TRUTH_NO || check->kind == CHECK_CLAIM;
    const bool has_trace = is_told && !obligation->is_vacuous &&
                           answer_has_trace(obligation->answer, &obligation->question);
    check->graph = obligation->on_machine ? GRAPH_CONTROLLER : obligation->graph;
    check->trace = has_trace ? &obligation->answer->trace : NULL;
    const bool has_story = has_trace || (holds == TRUTH_YES && obligation->worst.least);
    check->story = obligation->on_machine && has_story ? &obligation->story : NULL;
    check->worst = obligation->worst;
    check->assumes = obligation->assumes;
    check->is_vacuous = obligation->is_vacuous;
    check->is_timed = check->claim && obligation->on_machine && holds == TRUTH_YES &&
                      (check->claim->kind == CLAIM_NEVER || check->claim->kind == CLAIM_ALWAYS);
}

// A check shows the evidence of its first failure that is not waived, else of its first failure.
static void add_to_check(Check *check, const Obligation *obligation, const Model *model) {
    const Truth passes = obligation_passes(obligation, model);
    const Truth holds = obligation->alternative ? passes : obligation_holds(obligation);
    if (!check->answer || (passes == TRUTH_NO && check->passes != TRUTH_NO) ||
        (holds == TRUTH_NO && check->holds != TRUTH_NO)) {
        check->answer = holds == TRUTH_UNKNOWN && passes != TRUTH_NO ? NULL : obligation->answer;
        take_evidence(check, obligation, holds);
    }
    if (obligation->kind == OBLIGATION_ALL_FIRE) {
        check->fires = obligation->answer->fires;
    }
    check->holds = truth_and(check->holds, holds);
    check->passes = truth_and(check->passes, passes);
    check->waived |= obligation_is_waived_in_part(obligation, model);
}

static void add_to_verdict(Gate *gate, const Obligation *obligation, const Model *model) {
    const Truth passes = obligation_passes(obligation, model);
    gate->verdict = truth_and(gate->verdict, passes);
    const Obligation *open =
        obligation->alternative && !obligation->answer->stop ? obligation->alternative : obligation;
    if (passes == TRUTH_UNKNOWN && open->answer->stop > gate->stop) {
        gate->stop = open->answer->stop;
    }
}

// The first obligation is `bounded`, which only lets the analysis of an unbounded net end early.
static void sum_up_normal(Gate *gate, Normal *normal, Check *check) {
    const GateWork *work = normal->gate.work;
    for (size_t i = 1; i < work->obligations.count; i++) {
        add_to_verdict(gate, &work->obligations.items[i], &normal->model);
        add_to_check(check, &work->obligations.items[i], &normal->model);
    }
    if (check->trace) {
        normal_keep_trace(normal, gate->net, check->trace);
        check->trace = &normal->trace;
    }
}

// `by_kind` gets the check of each kind that applies, or the first claim's.
static void list_checks(const GateRun *run, Check **by_kind) {
    Gate *gate = run->gate;
    const Model *model = run->model;
    Check *checks = arena_new(&gate->work->arena, Check, CHECK_CLAIM + model->claims.count);
    size_t count = 0;
    for (CheckKind kind = 0; kind < CHECK_CLAIM; kind++) {
        if ((kind != CHECK_NORMAL || gate->work->normal) &&
            (kind != CHECK_ASSUMPTIONS || model->assumptions.count) &&
            (kind != CHECK_IN_RANGE || model->net.variable_count)) {
            by_kind[kind] = &checks[count];
            checks[count++] = (Check){kind, .name = CHECK_NAMES[kind]};
        }
    }
    gate->claims = by_kind[CHECK_CLAIM] = &checks[count];
    for (size_t i = 0; i < model->claims.count; i++) {
        const Claim *claim = &model->claims.items[i];
        checks[count++] = (Check){CHECK_CLAIM, claim, .name = claim->text};
    }
    for (size_t i = 0; i < count; i++) {
        checks[i].holds = checks[i].passes = TRUTH_YES;
    }
    gate->checks = checks;
    gate->check_count = count;
}

static void sum_up(const GateRun *run) {
    Gate *gate = run->gate;
    const Model *model = run->model;
    Check *by_kind[CHECK_CLAIM + 1] = {0};
    list_checks(run, by_kind);
    gate->verdict = TRUTH_YES;
    for (size_t i = 0; i < gate->work->obligations.count; i++) {
        const Obligation *obligation = &gate->work->obligations.items[i];
        add_to_verdict(gate, obligation, model);
        const CheckKind kind = check_kind_of(obligation);
        if (obligation->kind != OBLIGATION_BOUNDS) {
            add_to_check(by_kind[kind] +
                             (kind == CHECK_CLAIM ? obligation->claim - model->claims.items : 0),
                         obligation, model);
        }
    }
    if (gate->work->normal) {
        sum_up_normal(gate, gate->work->normal, by_kind[CHECK_NORMAL]);
    }
    Check *controller = by_kind[CHECK_CONTROLLER];
    controller->is_untimed = gate->is_untimed && controller->passes == TRUTH_YES;
    if (controller->is_untimed && model->may_be_untimed) {
        controller->holds = truth_and(controller->holds, TRUTH_UNKNOWN);
        controller->waived = true;
    }
    for (Check *check = by_kind[0]; check < by_kind[0] + gate->check_count; check++) {
        check->waived &= check->passes == TRUTH_YES;
        check->answer = check->holds == TRUTH_UNKNOWN ? NULL : check->answer;
        check->engine = check->answer ? check->answer->engine : NULL;
        // A check that no obligation counted towards would pass with nothing proved.
        ASSERT(check->holds != TRUTH_YES || check->answer);
    }
}

static const Tokens *bounds_for_code(const Gate *gate) {
    const Net *net = gate->net;
    Tokens *bounds =
        arena_copy(&gate->work->arena, gate->structure.bounds, net->place_count, sizeof *bounds);
    const Obligation *exact = obligation_find(gate->work, OBLIGATION_BOUNDS, GRAPH_NET);
    for (uint32_t place = 0; place < net->place_count; place++) {
        if (bounds[place] == NO_BOUND) {
            ASSERT(exact && exact->answer->bounds);
            bounds[place] = exact->answer->bounds[place];
        }
    }
    return bounds;
}

void gate_run(Gate *gate, const Model *model, const GateOptions *options) {
    start(gate, model, options);
    obligations_list(gate->work, model, options->wants_bounds && !gate->structure.bounded);
    make_room_for_answers(gate->work);
    const GateRun run = {gate, model, options};
    answer_obligations(&run);
    sum_up(&run);
    // Generated code may not depend on how fast the computer is.
    if (gate->verdict == TRUTH_YES && options->wants_bounds && gate->work->is_cut_short) {
        gate->verdict = TRUTH_UNKNOWN;
        gate->stop = limit_reached(options->limits);
    }
    if (gate->verdict == TRUTH_YES && options->wants_bounds) {
        gate->bounds = bounds_for_code(gate);
    }
}

void gate_free(Gate *gate) {
    GateWork *work = gate->work;
    if (work && work->normal) {
        gate_free(&work->normal->gate);
        trace_free(&work->normal->trace);
    }
    if (work) {
        for (size_t i = 0; i < work->answer_count; i++) {
            answer_free(&work->answers[i]);
        }
        for (size_t i = 0; i < work->obligations.count; i++) {
            story_free(&work->obligations.items[i].story);
        }
        vec_free(&work->obligations);
        arena_free(&work->arena);
        free(work);
    }
    *gate = (Gate){0};
}
