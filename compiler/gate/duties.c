// What a model owes the gate. A waiver never just removes a duty: it puts a weaker one in its
// place, so that it excuses what its author meant and no more.
#include "compiler/gate/duty.h"

static const Answer UNANSWERED = {0};

static Duty *add_duty(GateWork *work, DutyKind kind, QuestionKind question,
                      const Predicate *condition) {
    vec_push(&work->duties,
             (Duty){.kind = kind, .question = {question, condition}, .answer = &UNANSWERED});
    return &vec_last(&work->duties);
}

static bool is_from_a_file(const Model *model, const Claim *claim) {
    const Span span = claim->span;
    for (size_t i = 0; i < model->sources.count; i++) {
        if (model->sources.items[i] == span.source) {
            return true;
        }
    }
    return false;
}

// A claim given as an option does not count, since adding one may never weaken the gate.
static bool has_home(const Model *model, bool at_top_level) {
    for (size_t i = 0; i < model->claims.count; i++) {
        const Claim *claim = &model->claims.items[i];
        if (claim->kind == CLAIM_HOME && !(at_top_level && claim->scope) &&
            is_from_a_file(model, claim)) {
            return true;
        }
    }
    return false;
}

// What a module's waiver leaves to be proved is among the model's claims already.
static bool only_modules_are_one_way(const Model *model) {
    bool any = false;
    for (size_t i = 0; i < model->waivers.count; i++) {
        const Waiver *waiver = &model->waivers.items[i];
        if (waiver->kind == WAIVER_IRREVERSIBLE && !waiver->scope) {
            return false;
        }
        any |= waiver->kind == WAIVER_IRREVERSIBLE;
    }
    return any;
}

static void add_reversibility(GateWork *work, const Model *model) {
    const bool waived = model->may_be_irreversible && (model->final || has_home(model, false));
    add_duty(work, DUTY_REVERSIBLE, ASK_REVERSIBLE, NULL)->waived = waived;
    if (waived && model->final && !has_home(model, true) && !only_modules_are_one_way(model)) {
        add_duty(work, DUTY_CAN_FINISH, ASK_HOME, model->final);
    }
}

static void add_claim(GateWork *work, const Claim *claim) {
    const Predicate *condition = claim->kind == CLAIM_ALWAYS
                                     ? predicate_not(&work->arena, claim->condition)
                                     : claim->condition;
    Duty *duty =
        add_duty(work, DUTY_CLAIM, claim->kind == CLAIM_HOME ? ASK_HOME : ASK_REACHABLE, condition);
    duty->claim = claim;
    duty->negated = claim->kind == CLAIM_NEVER || claim->kind == CLAIM_ALWAYS;
}

// The controller's graph is part of the net's, and has a firing wherever the net's has one. So
// bounds, safety claims and freedom from deadlock carry over; what needs a firing does not.
static bool binds_controller(const Duty *duty) {
    const QuestionKind kind = duty->question.kind;
    return kind == ASK_REVERSIBLE || kind == ASK_HOME || kind == ASK_ALL_FIRE ||
           (kind == ASK_REACHABLE && !duty->negated);
}

static void add_controller_duties(GateWork *work) {
    const size_t count = work->duties.count;
    vec_reserve(&work->duties, 2 * count); // so that the twins stay where they are
    for (size_t i = 0; i < count; i++) {
        Duty duty = work->duties.items[i];
        if (binds_controller(&duty)) {
            duty.graph = GRAPH_CONTROLLER;
            duty.twin = &work->duties.items[i];
            vec_push(&work->duties, duty);
        }
    }
}

void duties_list(GateWork *work, const Model *model, bool with_bounds) {
    add_duty(work, DUTY_BOUNDED, ASK_BOUNDED, NULL);
    add_duty(work, DUTY_DEADLOCK_FREE, ASK_DEADLOCK_FREE, NULL)->waived = model->final != NULL;
    if (model->final) {
        add_duty(work, DUTY_STOPS_AT_FINAL, ASK_DEADLOCK_FREE, model->final);
    }
    add_reversibility(work, model);
    add_duty(work, DUTY_ALL_FIRE, ASK_ALL_FIRE, NULL);
    for (size_t i = 0; i < model->claims.count; i++) {
        add_claim(work, &model->claims.items[i]);
    }
    if (with_bounds) {
        add_duty(work, DUTY_BOUNDS, ASK_BOUNDS, NULL);
    }
    add_controller_duties(work);
    for (size_t i = 0; i < work->duties.count; i++) {
        Duty *duty = &work->duties.items[i];
        if (duty->kind == DUTY_CAN_FINISH) {
            duty->alternative = duty_find(work, DUTY_REVERSIBLE, duty->graph);
        }
    }
}

Truth duty_holds(const Duty *duty) {
    const Truth answer = duty->answer->holds;
    return duty->negated && answer != TRUTH_UNKNOWN ? truth_of(answer == TRUTH_NO) : answer;
}

Truth group_fires(const Answer *answer, uint32_t group) {
    if (answer->holds == TRUTH_YES) {
        return TRUTH_YES;
    }
    return answer->fires ? answer->fires[group] : TRUTH_UNKNOWN;
}

Truth duty_passes(const Duty *duty, const Model *model) {
    if (duty->alternative) {
        return truth_or(duty_holds(duty), duty_holds(duty->alternative));
    }
    if (duty->kind != DUTY_ALL_FIRE) {
        return duty->waived ? TRUTH_YES : duty_holds(duty);
    }
    Truth passes = TRUTH_YES;
    for (uint32_t group = 0; group < model->groups.count; group++) {
        if (!model->groups.items[group].may_be_dead) {
            passes = truth_and(passes, group_fires(duty->answer, group));
        }
    }
    return passes;
}

const Duty *duty_find(const GateWork *work, DutyKind kind, Graph graph) {
    for (size_t i = 0; i < work->duties.count; i++) {
        if (work->duties.items[i].kind == kind && work->duties.items[i].graph == graph) {
            return &work->duties.items[i];
        }
    }
    return NULL;
}
