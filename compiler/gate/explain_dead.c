// Transitions that never fire. One cause usually kills a whole branch, so causes come first: those
// that are enabled and lose, then those whose tokens never come. The rest are listed as following.
#include <inttypes.h>

#include "compiler/gate/explainer.h"

enum { MOST_CAUSES = 5 };

typedef struct {
    Explainer *explainer;
    const Obligation *obligation;
    IndexVec dead; // the transitions still to explain
    uint32_t causes;
    // For each flat place: whether any transition adds to it, and whether one that may fire does.
    bool *has_producer, *has_live_producer;
} Diagnosis;

static void drop_explained(Diagnosis *diagnosis) {
    size_t kept = 0;
    for (size_t i = 0; i < diagnosis->dead.count; i++) {
        if (!diagnosis->explainer->explained[diagnosis->dead.items[i]]) {
            diagnosis->dead.items[kept++] = diagnosis->dead.items[i];
        }
    }
    diagnosis->dead.count = kept;
}

// What is dead in the net's graph has been explained there.
static void list_dead(Diagnosis *diagnosis) {
    const Model *model = diagnosis->explainer->model;
    const Obligation *obligation = diagnosis->obligation;
    for (uint32_t transition = 0; transition < model->transitions.count; transition++) {
        if (transition_fires(obligation->answer, transition) == TRUTH_NO &&
            !model->transitions.items[transition].may_be_dead &&
            !(obligation->in_net &&
              transition_fires(obligation->in_net->answer, transition) == TRUTH_NO)) {
            vec_push(&diagnosis->dead, transition);
        }
    }
    const size_t all = diagnosis->dead.count;
    drop_explained(diagnosis);
    diagnosis->causes = diagnosis->dead.count < all;
}

static IndexVec dead_bindings(const Diagnosis *diagnosis) {
    IndexVec bindings = {0};
    for (size_t i = 0; i < diagnosis->dead.count; i++) {
        const Transition *transition =
            &diagnosis->explainer->model->transitions.items[diagnosis->dead.items[i]];
        for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
            vec_push(&bindings, b);
        }
    }
    return bindings;
}

// A short try at a marking in which one of the bindings has its tokens.
static Answer find_enabling_marking(const Diagnosis *diagnosis, const IndexVec *bindings) {
    const Explainer *explainer = diagnosis->explainer;
    SCOPED(arena) Arena arena = {0};
    const Predicate **parts = arena_new(&arena, const Predicate *, bindings->count);
    for (size_t i = 0; i < bindings->count; i++) {
        parts[i] = predicate_enabled(&arena, &explainer->net->bindings[bindings->items[i]]);
    }
    const Question question = {ASK_REACHABLE,
                               predicate_any(&arena, parts, (uint32_t)bindings->count)};
    Answer answer = {0};
    analysis_run(&(Inquiry){.net = explainer->net,
                            .graph = diagnosis->obligation->graph,
                            .structure = &explainer->gate->structure,
                            .questions = &question,
                            .question_count = 1,
                            .limits = &explainer->gate->work->limits,
                            .brief = true},
                 &answer);
    return answer;
}

// Returns whether it found a dead transition that is enabled somewhere, and loses to a transition
// that has not been blamed yet. Further losers to one winner are only listed.
static bool explain_one_loser(Diagnosis *diagnosis) {
    Explainer *explainer = diagnosis->explainer;
    const Net *net = explainer->net;
    SCOPED(vec) IndexVec bindings = dead_bindings(diagnosis);
    SCOPED(answer) Answer answer = find_enabling_marking(diagnosis, &bindings);
    const Tokens *marking =
        answer.holds == TRUTH_YES ? marking_after(explainer, &answer.trace) : NULL;
    Conflict conflict = {.winner = NO_INDEX};
    for (size_t i = 0; marking && i < bindings.count && conflict.winner == NO_INDEX; i++) {
        conflict = conflict_at(net, diagnosis->obligation->graph, bindings.items[i], marking);
    }
    if (conflict.winner == NO_INDEX ||
        explainer->blamed[net->bindings[conflict.winner].transition]) {
        return false;
    }
    const Transition *transition = transition_of(explainer, conflict.loser);
    diagnose_error(explainer->diagnostics, transition->span,
                   diagnosis->obligation->in_net
                       ? "the controller never fires '%s': it never gets its turn"
                       : "'%s' can never fire: it never gets its turn",
                   transition->name);
    explain_conflict(explainer, conflict, &answer.trace);
    diagnosis->causes++;
    drop_explained(diagnosis);
    return true;
}

static void find_producers(Diagnosis *diagnosis) {
    Explainer *explainer = diagnosis->explainer;
    const Net *net = explainer->net;
    diagnosis->has_producer = arena_new(&explainer->arena, bool, net->place_count);
    diagnosis->has_live_producer = arena_new(&explainer->arena, bool, net->place_count);
    SCOPED(vec) IndexVec filled = {0};
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const bool may_fire = transition_fires(diagnosis->obligation->answer,
                                               net->bindings[b].transition) != TRUTH_NO;
        binding_touches(&net->bindings[b], TOUCH_ADDS, &filled);
        while (filled.count) {
            diagnosis->has_producer[vec_last(&filled)] = true;
            diagnosis->has_live_producer[vec_pop(&filled)] |= may_fire;
        }
    }
}

// An input that starts short of tokens and that none of the producers adds to, or NULL.
static const Arc *starved_input(const Net *net, uint32_t binding, const bool *produced) {
    const Arcs needs = binding_needs(&net->bindings[binding]);
    for (uint32_t i = 0; i < needs.count; i++) {
        const Arc *arc = &needs.items[i];
        if (net->initial[arc->place] < arc->weight && !produced[arc->place]) {
            return arc;
        }
    }
    return NULL;
}

static bool is_starved(const Net *net, const Transition *transition, const bool *produced) {
    for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
        if (!starved_input(net, b, produced)) {
            return false;
        }
    }
    return true;
}

static bool only_follows(const Diagnosis *diagnosis, const Transition *transition) {
    const Net *net = diagnosis->explainer->net;
    return is_starved(net, transition, diagnosis->has_live_producer) &&
           !is_starved(net, transition, diagnosis->has_producer);
}

static void add_alternatives(StrBuf *out, const Model *model, Alternatives alternatives) {
    strbuf_add(out, out->length ? " and a token in " : "a token in ");
    for (uint32_t i = 0; i < alternatives.count; i++) {
        strbuf_add(out, i ? " | " : "");
        name_place_as_in_source(out, model, alternatives.items[i].place);
    }
}

// All that it takes to enable a binding, which never comes together.
static void add_requirements(StrBuf *out, const Model *model, const Binding *binding) {
    SCOPED(strbuf) StrBuf tokens = {0};
    SCOPED(strbuf) StrBuf condition = {0};
    const char *order = "";
    const char *unless = "";
    const char *room = "";
    for (uint32_t i = 0; i < binding->test_count; i++) {
        switch (binding->tests[i].kind) {
        case TEST_TOKENS:
            name_arcs(&tokens, model, binding->tests[i].tokens);
            break;
        case TEST_INHIBITOR:
            unless = " while its `unless` allows it";
            break;
        case TEST_CAPACITY:
        case TEST_ROOM:
            room = " with room for its outputs";
            break;
        case TEST_ORDER: // said of any queue that it touches, below
            break;
        case TEST_ALTERNATIVES:
            add_alternatives(&tokens, model, binding->tests[i].alternatives);
            break;
        case TEST_CONDITION:
            strbuf_add(&condition, " while `");
            name_predicate(&condition, model, binding->tests[i].condition);
            strbuf_add(&condition, "` holds");
            break;
        }
    }
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        order = binding->effects[i].kind == EFFECT_ORDER ? " in that order" : order;
    }
    strbuf_printf(out, "%s%s%s%s%s%s", tokens.length ? "it never finds " : "it is never free to",
                  strbuf_text(&tokens), order, strbuf_text(&condition), unless, room);
}

// For any values of the variables and inputs, and any tokens.
static bool is_contradictory(const Net *net, const Predicate *condition) {
    if (!condition) {
        return false;
    }
    SCOPED(input_box) InputBox box = input_box_whole(net);
    for (uint32_t place = 0; place < net_first_input(net); place++) {
        box.most[place] =
            place < net_first_variable(net) ? NO_BOUND : net_highest_value(net, place);
    }
    SCOPED(vec) IndexVec places = {0};
    predicate_list_places(condition, &places);
    for (size_t i = 0; i < places.count; i++) {
        if (box.most[places.items[i]] == NO_BOUND) {
            return predicate_is_certain(condition, false, box.least, box.most);
        }
    }
    uint64_t work = 10 * WORK_MILLISECOND;
    return !input_box_satisfy(box, condition, &work) && work;
}

static const char *why_never_enabled(const Diagnosis *diagnosis, uint32_t binding) {
    Explainer *explainer = diagnosis->explainer;
    Arena *arena = &explainer->arena;
    const Net *net = explainer->net;
    if (is_contradictory(net, binding_condition(&net->bindings[binding]))) {
        return "its `if` can never hold";
    }
    const Arc *starved = starved_input(net, binding, diagnosis->has_producer);
    if (starved) {
        return arena_printf(arena, "no transition adds tokens to '%s'",
                            place_text(explainer, starved->place));
    }
    const Arcs needs = binding_needs(&net->bindings[binding]);
    for (uint32_t i = 0; i < needs.count; i++) {
        const Arc *arc = &needs.items[i];
        const Tokens bound = explainer->gate->structure.bounds[arc->place];
        if (bound > 0 && bound < arc->weight) {
            return arena_printf(arena,
                                "it needs %" PRId64 " tokens in '%s', which holds at most %" PRId64,
                                arc->weight, place_text(explainer, arc->place), bound);
        }
    }
    starved = starved_input(net, binding, diagnosis->has_live_producer);
    if (starved) {
        return arena_printf(arena, "only transitions that never fire add tokens to '%s'",
                            place_text(explainer, starved->place));
    }
    StrBuf text = {0};
    add_requirements(&text, explainer->model, &net->bindings[binding]);
    strbuf_add(&text, graph_has_conflicts(net, diagnosis->obligation->graph)
                          ? " when it is its turn"
                          : "");
    return strbuf_finish(&text, arena);
}

static void explain_never_enabled(Diagnosis *diagnosis, uint32_t index) {
    Explainer *explainer = diagnosis->explainer;
    const Transition *transition = &explainer->model->transitions.items[index];
    const char *why = transition->count ? why_never_enabled(diagnosis, transition->first)
                                        : "no value of its parameters meets its `where`";
    const char *example = transition->count > 1
                              ? arena_printf(&explainer->arena, "as '%s', for one, ",
                                             binding_text(explainer, transition->first))
                              : "";
    diagnose_error(explainer->diagnostics, transition->span,
                   diagnosis->obligation->in_net ? "the controller never fires '%s': %s%s"
                                                 : "'%s' can never fire: %s%s",
                   transition->name, example, why);
    diagnose_detail(explainer->diagnostics, "help",
                    "check its arcs and the initial marking; if it is meant never to fire, add "
                    "`allow dead %s;`",
                    transition->name);
    explainer->explained[index] = true;
    diagnosis->causes++;
}

static void explain_missing_tokens(Diagnosis *diagnosis) {
    const Model *model = diagnosis->explainer->model;
    find_producers(diagnosis);
    for (size_t i = 0; i < diagnosis->dead.count && diagnosis->causes < MOST_CAUSES; i++) {
        if (!only_follows(diagnosis, &model->transitions.items[diagnosis->dead.items[i]])) {
            explain_never_enabled(diagnosis, diagnosis->dead.items[i]);
        }
    }
    if (!diagnosis->causes && diagnosis->dead.count) { // a ring with no token in it
        explain_never_enabled(diagnosis, diagnosis->dead.items[0]);
    }
    drop_explained(diagnosis);
}

void explain_dead_transitions(Explainer *explainer, const Obligation *obligation) {
    Diagnosis diagnosis = {.explainer = explainer, .obligation = obligation};
    list_dead(&diagnosis);
    bool may_lose = graph_has_conflicts(explainer->net, obligation->graph);
    while (may_lose && diagnosis.dead.count && diagnosis.causes < MOST_CAUSES) {
        may_lose = explain_one_loser(&diagnosis);
    }
    // What fires in the net's graph and not in the controller's follows from some lost conflict.
    if (!obligation->in_net || !diagnosis.causes) {
        explain_missing_tokens(&diagnosis);
    }
    if (diagnosis.dead.count) {
        diagnose_note(explainer->diagnostics,
                      explainer->model->transitions.items[diagnosis.dead.items[0]].span,
                      obligation->in_net ? "the controller never fires %s either"
                                         : "%s can never fire either",
                      list_text(explainer, &diagnosis.dead, transition_text));
    }
    vec_free(&diagnosis.dead);
}
