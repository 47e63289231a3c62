#include "analysis/groebner/verdicts.h"

void renew_sub_budget(EngineContext *engine, uint64_t work) {
    const StopReason stop = engine->sub_budget.stop;
    engine->wants_more |= stop == STOP_WORK;
    engine->worst_stop = stop != STOP_WORK && stop > engine->worst_stop ? stop : engine->worst_stop;
    budget_merge(&engine->sub_budget);
    engine->sub_budget = budget_share(engine->budget, work);
}

static bool is_open(const EngineContext *engine, uint32_t index, QuestionKind kind) {
    const Question *question = &engine->problem->questions[index];
    return question->kind == kind &&
           answer_is_open(&engine->answers[index], question, engine->problem->net);
}

bool engine_asks(const EngineContext *engine, QuestionKind kind) {
    for (uint32_t q = 0; q < engine->problem->question_count; q++) {
        if (is_open(engine, q, kind)) {
            return true;
        }
    }
    return false;
}

static void set_answer(Answer *answer, bool holds, const char *reason) {
    answer->holds = truth_of(holds);
    answer->reason = reason;
}

static void answer_all(EngineContext *engine, QuestionKind kind, bool holds, const char *reason) {
    for (uint32_t q = 0; q < engine->problem->question_count; q++) {
        if (is_open(engine, q, kind)) {
            set_answer(&engine->answers[q], holds, reason);
        }
    }
}

// A trace that has been replayed, and the marking where it ends, which is NULL if there is none.
typedef struct {
    Trace trace;
    Tokens *marking;
} Replayed;

static void replayed_free(Replayed *replayed) {
    trace_free(&replayed->trace);
    free(replayed->marking);
}

static bool route_as_bindings(EngineContext *engine, Quotient *quotient, Witness from, Witness to,
                              Trace *trace) {
    if (!quotient_route(quotient, from.class_index, from.marking, to.class_index, to.marking,
                        trace)) {
        return false;
    }
    moves_shorten(engine->system, trace);
    for (size_t i = 0; i < trace->steps.count; i++) {
        trace->steps.items[i] = engine->system->moves[trace->steps.items[i]].binding;
    }
    const uint64_t cells = net_cell_count(engine->problem->net);
    return budget_spend(&engine->sub_budget,
                        200 * trace->steps.count + 4 * cells * (trace->runs.count + 1));
}

static Replayed replay_route_to(EngineContext *engine, Quotient *quotient, Witness goal) {
    const Net *net = engine->problem->net;
    Replayed replayed = {0};
    if (route_as_bindings(engine, quotient, (Witness){0, engine->system->initial}, goal,
                          &replayed.trace)) {
        replayed.marking = trace_end(&replayed.trace, net, engine->problem->graph);
    }
    return replayed;
}

static void answer_with_trace(Answer *answer, bool holds, const char *reason,
                              const Replayed *replayed) {
    set_answer(answer, holds, reason);
    trace_append(&answer->trace, &replayed->trace);
}

static void decide_no_return(EngineContext *engine, Quotient *quotient, Witness no_return) {
    SCOPED(replayed) Replayed replayed = replay_route_to(engine, quotient, no_return);
    for (uint32_t q = 0; replayed.marking && q < engine->problem->question_count; q++) {
        if (is_open(engine, q, ASK_REVERSIBLE)) {
            answer_with_trace(&engine->answers[q], false, "no cycle of firings undoes it",
                              &replayed);
        }
    }
}

// A deadlock is a class of its own, and so its normal form.
static bool is_deadlock(EngineContext *engine, Quotient *quotient, Monomial form) {
    dense_set(&quotient->target, form);
    for (uint32_t m = 0; m < engine->system->move_count; m++) {
        budget_spend(&engine->sub_budget, 5);
        if (dense_covers(&quotient->target, engine->system->moves[m].pre)) {
            return false;
        }
    }
    return true;
}

static void decide_terminal(EngineContext *engine, Quotient *quotient, Witness end) {
    for (uint32_t q = 0; q < engine->problem->question_count; q++) {
        if (!is_open(engine, q, ASK_DEADLOCK_FREE) || !is_deadlock(engine, quotient, end.marking)) {
            continue;
        }
        const Predicate *excuse = engine->problem->questions[q].condition;
        if (excuse && engine->system->exact &&
            predicate_holds(excuse, quotient->target.exponents)) {
            continue;
        }
        SCOPED(replayed) Replayed replayed = replay_route_to(engine, quotient, end);
        if (replayed.marking && !(excuse && predicate_holds(excuse, replayed.marking))) {
            answer_with_trace(&engine->answers[q], false, "nothing leaves its class", &replayed);
        } else if (engine->system->exact) {
            budget_stop(&engine->sub_budget, STOP_METHOD);
        }
    }
}

static Truth *find_growth(const EngineContext *engine, Monomial low, Monomial high) {
    const uint32_t places = engine->problem->net->place_count;
    Truth *grows = memory_new(places, sizeof *grows);
    for (uint32_t p = 0; p < places; p++) {
        if (arcs_weight(high, p) > arcs_weight(low, p)) {
            grows[p] = TRUTH_YES;
        } else if (engine->problem->structure->bounds[p] != NO_BOUND) {
            grows[p] = TRUTH_NO;
        }
    }
    return grows;
}

// `high` is a proper multiple of `low`, and can be reached from it.
static void decide_pump(EngineContext *engine, Quotient *quotient, Witness low, Witness high) {
    const Problem *problem = engine->problem;
    SCOPED(replayed) Replayed replayed = replay_route_to(engine, quotient, low);
    SCOPED(trace) Trace pump = {0};
    if (replayed.marking && route_as_bindings(engine, quotient, low, high, &pump) &&
        trace_pumps(&pump, problem->net, problem->graph, replayed.marking)) {
        for (uint32_t q = 0; q < problem->question_count; q++) {
            if (is_open(engine, q, ASK_BOUNDED)) {
                answer_with_trace(&engine->answers[q], false, "a marking leads to a greater one",
                                  &replayed);
                trace_append(&engine->answers[q].pump, &pump);
                engine->answers[q].grows = find_growth(engine, low.marking, high.marking);
            }
        }
        answer_all(engine, ASK_BOUNDS, false, NULL);
        answer_all(engine, ASK_COUNTS, false, NULL);
    }
}

void decide_finding(EngineContext *engine, Quotient *quotient, Finding finding) {
    const Witness witness = {finding.class_index, finding.marking};
    if (finding.kind == FOUND_NO_RETURN && engine_asks(engine, ASK_REVERSIBLE)) {
        decide_no_return(engine, quotient, witness);
    } else if (finding.kind == FOUND_TERMINAL) {
        decide_terminal(engine, quotient, witness);
    } else if (finding.kind == FOUND_PUMP) {
        const Witness low = {finding.ancestor, quotient->classes.members.items[finding.ancestor]};
        decide_pump(engine, quotient, low, witness);
    } else if (finding.kind == FOUND_ALL && engine->system->exact) {
        answer_all(engine, ASK_DEADLOCK_FREE, true, "every class can fire or is final");
        if (quotient->nodes.count == 1) {
            answer_all(engine, ASK_REVERSIBLE, true,
                       "no firing leaves the initial marking's class");
        }
    }
}

// The other places that grow, once one pump is known.
static void complete_growth(EngineContext *engine, const Truth *grows) {
    for (uint32_t q = 0; q < engine->problem->question_count; q++) {
        Truth *known = engine->answers[q].grows;
        for (uint32_t p = 0; known && p < engine->problem->net->place_count; p++) {
            known[p] = known[p] == TRUTH_UNKNOWN ? grows[p] : known[p];
        }
    }
}

// A place grows without bound in a class exactly when the class covers its own normal form with
// one more token there.
static Truth find_pump(EngineContext *engine, Explored *explored, uint32_t place,
                       bool wants_trace) {
    Classes *classes = explored->classes;
    const Classes all = *classes;
    DenseMonomial *wanted = &classes->ideal->right;
    Truth grows = TRUTH_NO;
    for (uint32_t c = 0; c < all.count && grows == TRUTH_NO; c++) {
        classes_focus(classes, &all.forms[c], 1);
        dense_set(wanted, all.forms[c]);
        dense_add(wanted, place, 1);
        Witness high = {0};
        budget_spend(&engine->sub_budget, 20 * (uint64_t)wanted->count);
        grows =
            wanted->overflowed ? TRUTH_UNKNOWN : classes_cover(classes, dense_read(wanted), &high);
        if (grows == TRUTH_YES && wants_trace && explored->quotient) {
            decide_pump(engine, explored->quotient, (Witness){c, all.forms[c]},
                        (Witness){c, high.marking});
        }
    }
    classes_focus(classes, all.forms, all.count);
    return grows;
}

// True if the classes are finite.
static bool decide_growth(EngineContext *engine, Explored *explored) {
    const uint32_t places = engine->problem->net->place_count;
    const bool real = explored->quotient && engine->system->exact;
    SCOPED(memory) Truth *grows = memory_new(places, sizeof *grows);
    bool finite = true;
    bool pumped = false;
    for (uint32_t p = 0; p < places && engine->sub_budget.stop == STOP_NONE; p++) {
        const bool is_bounded = explored->classes->ideal->region->bounds[p] != NO_BOUND;
        const Truth found = is_bounded ? TRUTH_NO : find_pump(engine, explored, p, !pumped);
        pumped |= found == TRUTH_YES;
        finite &= found == TRUTH_NO;
        grows[p] = (found == TRUTH_YES ? real : explored->exhaustive) ? found : TRUTH_UNKNOWN;
    }
    complete_growth(engine, grows);
    finite &= engine->sub_budget.stop == STOP_NONE;
    if (finite && explored->exhaustive) {
        answer_all(engine, ASK_BOUNDED, true, "no class holds a multiple of its own normal form");
    }
    return finite;
}

static Truth move_fires(EngineContext *engine, Explored *explored, uint32_t index) {
    const Move *move = &engine->system->moves[index];
    const bool real = explored->quotient && engine->system->exact;
    if (real && explored->quotient->mutual.fires[index]) {
        return TRUTH_YES;
    }
    if (engine->sub_budget.stop != STOP_NONE) {
        return TRUTH_UNKNOWN;
    }
    Witness witness = {0};
    const bool needs_trace = explored->quotient && !real;
    const Truth covered =
        classes_cover(explored->classes, move->pre, needs_trace ? &witness : NULL);
    if (covered != TRUTH_YES) {
        return explored->exhaustive ? covered : TRUTH_UNKNOWN;
    }
    SCOPED(replayed) Replayed replayed =
        needs_trace ? replay_route_to(engine, explored->quotient, witness) : (Replayed){0};
    const Problem *problem = engine->problem;
    const bool fires =
        real || (replayed.marking &&
                 firing_allowed(problem->net, problem->graph, move->binding, replayed.marking));
    return fires ? TRUTH_YES : TRUTH_UNKNOWN;
}

static void decide_firings(EngineContext *engine, Explored *explored, Answer *answer) {
    const Monotone *system = engine->system;
    const Net *net = system->net;
    SCOPED(memory) bool *doubtful = memory_new(net->transition_count, sizeof *doubtful);
    for (uint32_t m = 0; m < system->move_count; m++) {
        const uint32_t transition = net->bindings[system->moves[m].binding].transition;
        if (answer->fires && answer->fires[transition] != TRUTH_UNKNOWN) {
            continue;
        }
        const Truth fires = move_fires(engine, explored, m);
        doubtful[transition] |= fires == TRUTH_UNKNOWN;
        answer_set_fires(answer, net, transition, fires == TRUTH_YES ? fires : TRUTH_UNKNOWN);
    }
    for (uint32_t t = 0; t < net->transition_count; t++) {
        if (!doubtful[t] && (!answer->fires || answer->fires[t] == TRUTH_UNKNOWN)) {
            answer_set_fires(answer, net, t, TRUTH_NO);
        }
    }
    answer_settle_fires(answer, net);
}

// One normal form decides a condition that pins down the marking. `pinned` says whether it does.
static Truth meet_exactly(EngineContext *engine, Classes *classes, const Predicate *condition,
                          Witness *witness, bool *pinned) {
    const Net *net = engine->problem->net;
    SCOPED(memory) Tokens *marking = marking_copy(net, net->initial);
    Truth met = TRUTH_NO;
    budget_spend(&engine->sub_budget, 8 * (net_cell_count(net) + predicate_size(condition)));
    *pinned = predicate_single_marking(condition, net, marking);
    if (*pinned && (net->queue_count || predicate_holds(condition, marking)) &&
        monotone_lift(engine->system, marking, &classes->wanted) &&
        region_admits(classes->ideal->region, &classes->wanted, &engine->sub_budget)) {
        const Monomial lifted = dense_read(&classes->wanted);
        *witness = classes_witness(classes, classes_find(classes, lifted), lifted);
        met = truth_of(witness->class_index != NO_INDEX);
    }
    return engine->sub_budget.stop == STOP_NONE ? met : TRUTH_UNKNOWN;
}

// It ends on a fresh sub-budget.
static Truth meet(EngineContext *engine, Explored *explored, const Predicate *condition,
                  Witness *witness, const char **refutation) {
    bool pinned = false;
    renew_sub_budget(engine, explored->work);
    Truth met = meet_exactly(engine, explored->classes, condition, witness, &pinned);
    *refutation = pinned ? "no reachable marking has its normal form"
                         : "no marking with a reachable normal form meets it";
    if (!pinned) {
        renew_sub_budget(engine, explored->work / CONDITION_METHOD_PART);
        met = classes_satisfy(explored->classes, condition, witness);
    }
    if (!pinned && met == TRUTH_UNKNOWN) {
        renew_sub_budget(engine, explored->work / CONDITION_METHOD_PART);
        met = classes_search(explored->classes, condition, witness);
    }
    renew_sub_budget(engine, explored->work);
    return met;
}

static void decide_reachable(EngineContext *engine, Explored *explored, const Predicate *condition,
                             Answer *answer) {
    Witness witness = {0};
    const char *refutation = NULL;
    const Truth met = meet(engine, explored, condition, &witness, &refutation);
    if (met == TRUTH_NO && explored->exhaustive) {
        set_answer(answer, false, refutation);
    } else if (met == TRUTH_YES && explored->quotient) {
        SCOPED(replayed) Replayed replayed = replay_route_to(engine, explored->quotient, witness);
        if (replayed.marking && predicate_holds(condition, replayed.marking)) {
            answer_with_trace(answer, true, "learnt cycles lead to it", &replayed);
        }
    }
}

// Every marking reaches a terminal class, and then all of it.
static void decide_home(EngineContext *engine, Explored *explored, const Predicate *condition,
                        Answer *answer) {
    Classes *classes = explored->classes;
    const Classes all = *classes;
    bool holds = explored->exhaustive && engine->system->exact;
    for (uint32_t c = 0; c < all.count && answer->holds == TRUTH_UNKNOWN; c++) {
        if (!explored->quotient->nodes.items[c].terminal) {
            continue;
        }
        Witness witness = {0};
        const char *refutation = NULL;
        classes_focus(classes, &all.forms[c], 1);
        const Truth met = meet(engine, explored, condition, &witness, &refutation);
        holds &= met == TRUTH_YES;
        if (met == TRUTH_NO) {
            SCOPED(replayed) Replayed replayed =
                replay_route_to(engine, explored->quotient, (Witness){c, all.forms[c]});
            if (replayed.marking) {
                answer_with_trace(answer, false, "nothing leaves its class", &replayed);
            }
        }
    }
    classes_focus(classes, all.forms, all.count);
    if (holds) {
        set_answer(answer, true, "every terminal class meets it");
    }
}

static void decide_bounds(EngineContext *engine, Explored *explored, Answer *answer) {
    const uint32_t places = engine->problem->net->place_count;
    Tokens *bounds = memory_new(places, sizeof *bounds);
    if (classes_bound(explored->classes, bounds, places)) {
        set_answer(answer, true, NULL);
        answer->bounds = bounds;
    } else {
        free(bounds);
    }
}

static uint32_t count_firings(const Monotone *system, const DenseMonomial *marking) {
    uint32_t count = 0;
    uint32_t last = NO_INDEX;
    for (uint32_t m = 0; m < system->move_count; m++) {
        if (system->moves[m].binding != last && dense_covers(marking, system->moves[m].pre)) {
            last = system->moves[m].binding;
            count++;
        }
    }
    return count;
}

static void decide_counts(EngineContext *engine, Explored *explored, Answer *answer) {
    const Classes *classes = explored->classes;
    Tokens firings = 0;
    Tokens fullest_place = 0;
    Tokens fullest_marking = 0;
    SCOPED(members) Members members;
    members_start(&members, classes->ideal, classes->forms, classes->count, false);
    for (Monomial member; members_next(&members, &member);) {
        member = monomial_below(member, engine->problem->net->place_count);
        for (uint32_t i = 0; i < member.count; i++) {
            fullest_place = MAX(member.items[i].weight, fullest_place);
        }
        const Tokens total = monomial_degree(member);
        fullest_marking = MAX(total, fullest_marking);
        firings += count_firings(engine->system, &members.current);
        budget_spend(&engine->sub_budget, 4 * (uint64_t)engine->system->move_count);
        if (members_are_many(&members) || total == TOKENS_MAX) {
            budget_stop(&engine->sub_budget, STOP_METHOD);
        }
    }
    if (engine->sub_budget.stop == STOP_NONE) {
        set_answer(answer, true, NULL);
        answer->counts = (Counts){decimal_of((Tokens)members.listed), decimal_of(firings),
                                  decimal_of(fullest_place), decimal_of(fullest_marking)};
    }
}

static void decide_question(EngineContext *engine, Explored *explored, uint32_t index,
                            bool measurable) {
    const Question *question = &engine->problem->questions[index];
    Answer *answer = &engine->answers[index];
    renew_sub_budget(engine, explored->work);
    switch (question->kind) {
    case ASK_ALL_FIRE:
        decide_firings(engine, explored, answer);
        break;
    case ASK_REACHABLE:
        decide_reachable(engine, explored, question->condition, answer);
        break;
    case ASK_HOME:
        if (explored->quotient) {
            decide_home(engine, explored, question->condition, answer);
        }
        break;
    case ASK_BOUNDS:
    case ASK_COUNTS:
        if (measurable) {
            (question->kind == ASK_BOUNDS ? decide_bounds : decide_counts)(engine, explored,
                                                                           answer);
        }
        break;
    case ASK_BOUNDED: // these are decided before, and are not in CHEAPEST_FIRST
    case ASK_IN_RANGE:
    case ASK_REVERSIBLE:
    case ASK_DEADLOCK_FREE:
        UNREACHABLE();
    }
}

void decide_classes(EngineContext *engine, Explored *explored) {
    static const QuestionKind CHEAPEST_FIRST[] = {ASK_ALL_FIRE, ASK_REACHABLE, ASK_HOME, ASK_BOUNDS,
                                                  ASK_COUNTS};
    bool measurable = explored->quotient && explored->exhaustive && engine->system->exact;
    if (engine_asks(engine, ASK_BOUNDED) || engine_asks(engine, ASK_BOUNDS) ||
        engine_asks(engine, ASK_COUNTS)) {
        renew_sub_budget(engine, explored->work);
        measurable &= decide_growth(engine, explored);
    }
    for (size_t k = 0; k < COUNT_OF(CHEAPEST_FIRST); k++) {
        for (uint32_t q = 0; q < engine->problem->question_count && !engine->budget->stop; q++) {
            if (is_open(engine, q, CHEAPEST_FIRST[k])) {
                decide_question(engine, explored, q, measurable);
            }
        }
    }
}
