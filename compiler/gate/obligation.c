// What must be proved of a model. A waiver never just removes an obligation: it puts a weaker one
// in its place, so that it excuses what its author meant and no more.
#include "compiler/gate/obligation.h"

static const Answer UNANSWERED = {0};

static Obligation *add_obligation(GateWork *work, ObligationKind kind, QuestionKind question,
                                  const Predicate *condition) {
    vec_push(&work->obligations,
             (Obligation){.kind = kind, .question = {question, condition}, .answer = &UNANSWERED});
    return &vec_last(&work->obligations);
}

static bool is_from_a_file(const Model *model, const Claim *claim) {
    for (size_t i = 0; i < model->sources.count; i++) {
        if (model->sources.items[i] == claim->span.source) {
            return true;
        }
    }
    return false;
}

typedef struct {
    bool waives;   // it says `allow irreversible`
    bool excused;  // it, or a scope around it, does
    bool has_home; // claims given as options do not count: adding one may never weaken the gate
} ScopeWaiver;

static ScopeWaiver *scope_waivers(const Model *model) {
    ScopeWaiver *scopes = memory_new(model->scopes.count, sizeof *scopes);
    bool any = false;
    for (size_t i = 0; i < model->waivers.count; i++) {
        if (model->waivers.items[i].kind == WAIVER_IRREVERSIBLE) {
            any = scopes[model->waivers.items[i].scope].waives = true;
        }
    }
    scopes[0].waives |= !any;
    for (size_t i = 0; i < model->scopes.count; i++) {
        scopes[i].excused =
            scopes[i].waives || (i && scopes[model->scopes.items[i].parent].excused);
    }
    for (size_t i = 0; i < model->claims.count; i++) {
        const Claim *claim = &model->claims.items[i];
        scopes[claim->scope].has_home |= claim->kind == CLAIM_HOME && is_from_a_file(model, claim);
    }
    return scopes;
}

// The places that no waiver covers hold what they did at first.
static const Predicate *rest_is_initial(const Model *model, const ScopeWaiver *scopes,
                                        Arena *arena) {
    const Net *net = &model->net;
    SCOPED(vec) PredicateVec parts = {0};
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (scopes[place->scope].excused || place->kind == PLACE_INPUT) {
            continue;
        }
        for (uint32_t flat = place->first; flat < place->first + place->count; flat++) {
            const Arc term = {flat, 1};
            vec_push(&parts, predicate_equals(arena, (Arcs){&term, 1}, net->initial[flat]));
        }
        if (place->queue != NO_INDEX) {
            const uint32_t cell = net->place_count + place->queue;
            vec_push(&parts, predicate_word(arena, cell, net->initial[cell]));
        }
    }
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

static void add_reversibility(GateWork *work, const Model *model) {
    Obligation *reversible = add_obligation(work, OBLIGATION_REVERSIBLE, ASK_REVERSIBLE, NULL);
    if (!model->may_be_irreversible) {
        return;
    }
    SCOPED(memory) ScopeWaiver *scopes = scope_waivers(model);
    bool any_home = false;
    bool lacks_home = false;
    for (size_t i = 0; i < model->scopes.count; i++) {
        any_home |= scopes[i].has_home;
        lacks_home |= scopes[i].waives && !scopes[i].has_home;
    }
    reversible->waived = any_home || model->final;
    if (lacks_home && model->final) {
        add_obligation(work, OBLIGATION_CAN_FINISH, ASK_HOME, model->final);
    }
    if (!scopes[0].excused) {
        add_obligation(work, OBLIGATION_REST_RETURNS, ASK_HOME,
                       rest_is_initial(model, scopes, &work->arena));
    }
}

static Obligation *add_claim(GateWork *work, const Model *model, const Claim *claim) {
    Obligation *obligation =
        add_obligation(work, OBLIGATION_CLAIM, ASK_REACHABLE, claim->condition);
    obligation->claim = claim;
    switch (claim->kind) {
    case CLAIM_ALWAYS:
    case CLAIM_SETTLED:
        obligation->question.condition = predicate_not(&work->arena, claim->condition);
        obligation->negated = true;
        obligation->needs_machine = claim->kind == CLAIM_SETTLED || model->assumptions.count;
        break;
    case CLAIM_NEVER:
        obligation->negated = true;
        obligation->needs_machine = model->assumptions.count;
        break;
    case CLAIM_REACHABLE:
        break;
    case CLAIM_HOME:
        obligation->question.kind = ASK_HOME;
        break;
    case CLAIM_WITHIN: // no graph is asked, and the machine is asked whether they are broken
    case CLAIM_FOR:
        obligation->negated = obligation->needs_machine = obligation->on_machine = true;
        break;
    }
    return obligation;
}

// The controller's graph is part of the net's, and has a firing wherever the net's has one. So
// bounds, safety claims and freedom from deadlock carry over; what needs a firing does not.
static bool binds_controller(const Obligation *obligation) {
    switch (obligation->question.kind) {
    case ASK_BOUNDED:
    case ASK_BOUNDS:
    case ASK_COUNTS:
    case ASK_IN_RANGE:
    case ASK_DEADLOCK_FREE:
        return false;
    case ASK_REACHABLE:
        return !obligation->negated;
    case ASK_REVERSIBLE:
    case ASK_HOME:
    case ASK_ALL_FIRE:
        return true;
    }
    UNREACHABLE();
}

static void add_controller_obligations(GateWork *work) {
    const size_t count = work->obligations.count;
    vec_reserve(&work->obligations, 2 * count); // so that `in_net` stays valid
    for (size_t i = 0; i < count; i++) {
        Obligation obligation = work->obligations.items[i];
        if (binds_controller(&obligation)) {
            obligation.graph = GRAPH_CONTROLLER;
            obligation.in_net = &work->obligations.items[i];
            vec_push(&work->obligations, obligation);
        }
    }
}

static void add_progress(GateWork *work, const Model *model) {
    add_obligation(work, OBLIGATION_BOUNDED, ASK_BOUNDED, NULL);
    add_obligation(work, OBLIGATION_DEADLOCK_FREE, ASK_DEADLOCK_FREE, NULL)->waived =
        model->final != NULL;
    if (model->final) {
        add_obligation(work, OBLIGATION_STOPS_AT_FINAL, ASK_DEADLOCK_FREE, model->final);
    }
    add_reversibility(work, model);
}

void obligations_list(GateWork *work, const Model *model, bool with_bounds) {
    // Each transition has an entry in an answer's `fires`.
    ASSERT(model->net.transition_count == model->transitions.count);
    if (model->net.variable_count) { // the controller keeps to its graph however late it is
        add_obligation(work, OBLIGATION_IN_RANGE, ASK_IN_RANGE, NULL)->graph = GRAPH_CONTROLLER;
    }
    add_progress(work, model);
    add_obligation(work, OBLIGATION_ALL_FIRE, ASK_ALL_FIRE, NULL);
    for (size_t i = 0; i < model->claims.count; i++) {
        add_claim(work, model, &model->claims.items[i]);
    }
    if (with_bounds) {
        add_obligation(work, OBLIGATION_BOUNDS, ASK_BOUNDS, NULL);
    }
    add_controller_obligations(work);
    if (model->assumptions.count) {
        add_obligation(work, OBLIGATION_GETS_IDLE, ASK_REACHABLE, NULL)->on_machine = true;
    }
    for (size_t i = 0; i < work->obligations.count; i++) {
        Obligation *obligation = &work->obligations.items[i];
        if (obligation->kind == OBLIGATION_CAN_FINISH) {
            obligation->alternative =
                obligation_find(work, OBLIGATION_REVERSIBLE, obligation->graph);
        }
    }
}

// A `home` counts only as far as it stands in for reversibility.
void obligations_list_normal(GateWork *work, const Model *model) {
    add_progress(work, model);
    SCOPED(memory) ScopeWaiver *scopes = scope_waivers(model);
    for (size_t i = 0; model->may_be_irreversible && i < model->claims.count; i++) {
        const Claim *claim = &model->claims.items[i];
        if (claim->kind == CLAIM_HOME && scopes[claim->scope].waives &&
            is_from_a_file(model, claim)) {
            add_claim(work, model, claim);
        }
    }
    for (size_t i = 0; i < work->obligations.count; i++) {
        Obligation *obligation = &work->obligations.items[i];
        if (obligation->kind == OBLIGATION_CAN_FINISH || obligation->kind == OBLIGATION_CLAIM) {
            obligation->alternative = obligation_find(work, OBLIGATION_REVERSIBLE, GRAPH_NET);
        }
    }
}

Truth obligation_holds(const Obligation *obligation) {
    const Truth answer = obligation->answer->holds;
    if (answer == TRUTH_YES && obligation->needs_machine && !obligation->on_machine) {
        return TRUTH_UNKNOWN;
    }
    return obligation->negated && answer != TRUTH_UNKNOWN ? truth_of(answer == TRUTH_NO) : answer;
}

Truth transition_fires(const Answer *answer, uint32_t transition) {
    if (answer->holds == TRUTH_YES) {
        return TRUTH_YES;
    }
    return answer->fires ? answer->fires[transition] : TRUTH_UNKNOWN;
}

static Truth truth_or(Truth left, Truth right) {
    if (left == TRUTH_YES || right == TRUTH_YES) {
        return TRUTH_YES;
    }
    return left == TRUTH_NO ? right : TRUTH_UNKNOWN;
}

Truth obligation_passes(const Obligation *obligation, const Model *model) {
    if (obligation->alternative) {
        return truth_or(obligation_holds(obligation), obligation_holds(obligation->alternative));
    }
    if (obligation->kind != OBLIGATION_ALL_FIRE) {
        return obligation->waived ? TRUTH_YES : obligation_holds(obligation);
    }
    Truth passes = TRUTH_YES;
    for (uint32_t transition = 0; transition < model->transitions.count; transition++) {
        if (!model->transitions.items[transition].may_be_dead) {
            passes = truth_and(passes, transition_fires(obligation->answer, transition));
        }
    }
    return passes;
}

bool obligation_is_waived_in_part(const Obligation *obligation, const Model *model) {
    for (size_t i = 0; obligation->kind == OBLIGATION_ALL_FIRE && i < model->transitions.count;
         i++) {
        if (model->transitions.items[i].may_be_dead) {
            return true;
        }
    }
    return obligation->waived;
}

const Obligation *obligation_find(const GateWork *work, ObligationKind kind, Graph graph) {
    for (size_t i = 0; i < work->obligations.count; i++) {
        if (work->obligations.items[i].kind == kind && work->obligations.items[i].graph == graph) {
            return &work->obligations.items[i];
        }
    }
    return NULL;
}
