// A `whenever` that fails. Where the answer never comes, the loop at the end of the story shows
// why: the transition that would help loses its turn, waits for something, or is not there.
#include "compiler/gate/explainer.h"

typedef struct {
    Explainer *explainer;
    const Claim *claim;
    MachineState state;  // in the loop
    uint32_t looping;    // the first binding that the loop fires, or NO_INDEX
    bool *in_loop;       // for each binding
    bool changes_inputs; // the loop does
} Stall;

static bool changes_any_place(const Binding *binding, const Predicate *predicate) {
    SCOPED(vec) IndexVec places = {0};
    predicate_list_places(predicate, &places);
    while (places.count &&
           !binding_touches_place(binding, TOUCH_ADDS | TOUCH_REMOVES, vec_last(&places))) {
        places.count--;
    }
    return places.count > 0;
}

static bool waits_for_trigger(const Claim *claim, const Binding *binding) {
    return !claim->trigger.condition && binding_waits_for(binding, claim->trigger.event);
}

static bool is_unheard(const Net *net, const Claim *claim, const Tokens *marking) {
    bool is_heard = false;
    for (uint32_t b = 0; !is_heard && b < net->binding_count; b++) {
        is_heard = waits_for_trigger(claim, &net->bindings[b]) &&
                   binding_is_enabled_but_for_inputs(net, b, marking);
    }
    return !is_heard;
}

// An event that it waits for and that is not there, or NO_INDEX.
static uint32_t missing_event(const Stall *stall, const Binding *binding) {
    for (const EventWait *wait = binding->waits; wait < binding->waits + binding->wait_count;
         wait++) {
        uint32_t posts = 0;
        for (uint32_t i = 0; i < wait->count; i++) {
            posts += stall->state.posts[wait->events[i]];
        }
        if (!posts) {
            return wait->events[0];
        }
    }
    return NO_INDEX;
}

// The enabled binding that looks most like the intended answer, or NO_INDEX.
static uint32_t intended_binding(const Stall *stall) {
    const Net *net = stall->explainer->net;
    uint32_t best = NO_INDEX;
    int best_score = 0;
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        const bool is_certain = !binding->guarded && missing_event(stall, binding) == NO_INDEX;
        const int score = 4 * waits_for_trigger(stall->claim, binding) +
                          2 * changes_any_place(binding, stall->claim->condition) +
                          (is_certain && firing_enabled(net, b, stall->state.marking));
        if (score > best_score && !stall->in_loop[b] &&
            binding_is_enabled_but_for_inputs(net, b, stall->state.marking)) {
            best = b;
            best_score = score;
        }
    }
    return best;
}

static const char *why_it_loses(const Stall *stall, uint32_t intended) {
    Explainer *explainer = stall->explainer;
    const Binding *winner = &explainer->net->bindings[stall->looping];
    const Binding *loser = &explainer->net->bindings[intended];
    const char *first = binding_text(explainer, stall->looping);
    const char *second = binding_text(explainer, intended);
    const char *rate = "";
    if (winner->event_count) {
        rate = arena_printf(&explainer->arena,
                            "; or say how often it can come: `assume %s at most every ...;`",
                            explainer->model->events.items[winner->events[0]].name);
    }
    if (winner->priority > loser->priority) {
        return arena_printf(&explainer->arena,
                            "'%s' has a higher priority than '%s'; raise '%s' above it%s", first,
                            second, second, rate);
    }
    if (explainer->net->schedule == SCHEDULE_RANDOM) {
        return arena_printf(&explainer->arena, "'%s' may lose every draw; give it a priority%s",
                            second, rate);
    }
    return arena_printf(&explainer->arena,
                        "'%s' comes before '%s' in the schedule; declare '%s' first, or give it a "
                        "priority%s",
                        first, second, second, rate);
}

static const char *why_it_waits(const Stall *stall, uint32_t intended) {
    Explainer *explainer = stall->explainer;
    Arena *arena = &explainer->arena;
    const Binding *binding = &explainer->net->bindings[intended];
    const char *name = binding_text(explainer, intended);
    if (!firing_enabled(explainer->net, intended, stall->state.marking)) {
        return arena_printf(
            arena,
            "'%s' needs `%s`, and the inputs need not allow that; add a timeout, or "
            "let the claim accept such inputs (`then ... || ...`)",
            name, predicate_text(explainer, binding_condition(binding)));
    }
    const uint32_t missing = missing_event(stall, binding);
    if (missing == NO_INDEX && machine_waits_for_inbox(&explainer->gate->machine, binding) &&
        stall->state.mail.count && !binding_waits_for(binding, stall->state.mail.items[0])) {
        return stale_post_help(explainer, &stall->state);
    }
    if (missing != NO_INDEX) {
        const Event *event = &explainer->model->events.items[missing];
        if (stall->claim->trigger.condition || missing != stall->claim->trigger.event) {
            return arena_printf(arena,
                                "'%s' waits for '%s', which may never be posted; add a timeout, or "
                                "`assume %s at least every ...;`",
                                name, event->name, event->name);
        }
        return arena_printf(arena, "'%s' waits for '%s', but the post %s", name, event->name,
                            event->transient
                                ? "was dropped or used up before that: it is `transient`"
                            : model_inbox_of(explainer->model, missing) != NO_INDEX
                                ? "was dropped or used up before that: an inbox keeps no post once "
                                  "nothing can fire"
                                : "went to another transition");
    }
    if (binding->guarded) {
        return arena_printf(arena,
                            "the guard of '%s' may stay false, as the proof does not read C; add a "
                            "way on that needs no guard",
                            name);
    }
    if (binding->delay_ms && !stall->claim->in_steps && stall->changes_inputs &&
        binding_tests_inputs(explainer->net, binding)) {
        return arena_printf(arena,
                            "the timer of '%s' starts anew each time that the inputs break its "
                            "`if`; add a timeout that does not depend on them",
                            name);
    }
    if (binding->delay_ms && stall->claim->in_steps) {
        return arena_printf(arena,
                            "'%s' waits for a timer, and that can take any number of steps; state "
                            "the bound in ms",
                            name);
    }
    const Binding *bindings = explainer->net->bindings;
    if (stall->looping == NO_INDEX ||
        firing_comes_first(explainer->net, binding, &bindings[stall->looping])) {
        return binding->delay_ms
                   ? arena_printf(arena,
                                  "the timer of '%s' never runs out, as the loop restarts it or "
                                  "lets no time pass; if posts drive the loop, say how often they "
                                  "can come (`assume EVENT at most every ...;`)",
                                  name)
                   : NULL;
    }
    return why_it_loses(stall, intended);
}

static void explain_stall(Explainer *explainer, const Claim *claim, const Story *story) {
    SCOPED(memory) bool *in_loop = memory_new(explainer->net->binding_count, sizeof *in_loop);
    Stall stall = {explainer, claim, state_after(explainer, story), NO_INDEX, in_loop, false};
    for (size_t i = story->moves.count; i-- > vec_last(&story->parts).first;) {
        stall.changes_inputs |= story->moves.items[i].kind == MOVE_INPUT;
        if (story->moves.items[i].kind == MOVE_FIRE) {
            stall.looping = story->moves.items[i].subject;
            in_loop[stall.looping] = true;
        }
    }
    const uint32_t intended = intended_binding(&stall);
    const char *help = intended == NO_INDEX ? NULL : why_it_waits(&stall, intended);
    const Event *event =
        claim->trigger.condition ? NULL : &explainer->model->events.items[claim->trigger.event];
    if (event && is_unheard(explainer->net, claim, stall.state.marking) &&
        (stall.state.posts[claim->trigger.event] ||
         ((event->transient ||
           model_inbox_of(explainer->model, claim->trigger.event) != NO_INDEX) &&
          stall.looping == NO_INDEX))) {
        help = arena_printf(&explainer->arena,
                            "nothing waits for '%s' in this marking; add a transition that does",
                            event->name);
    }
    diagnose_detail(explainer->diagnostics, "help", "%s",
                    help ? help
                         : "add a transition that leads on from here, with no guard or event");
    machine_state_free(&stall.state);
}

// Looks for the longest idle wait during which the trigger's post lies unheard.
typedef struct {
    Explainer *explainer;
    const Obligation *obligation;
    uint64_t longest_ms;
    const char *marking;
} Deafness;

static void note_deafness(void *context, size_t index, const MachineState *state) {
    Deafness *deafness = context;
    const Claim *claim = deafness->obligation->claim;
    const StoryMove move = deafness->obligation->story.moves.items[index];
    if (move.kind == MOVE_IDLE && move.wait_ms > deafness->longest_ms &&
        state->now > deafness->obligation->told.triggered_at &&
        state->posts[claim->trigger.event] &&
        is_unheard(deafness->explainer->net, claim, state->marking)) {
        deafness->longest_ms = move.wait_ms;
        deafness->marking = marking_text(deafness->explainer, state->marking);
    }
}

static void explain_deafness(Explainer *explainer, const Obligation *obligation) {
    const Trigger trigger = obligation->claim->trigger;
    if (trigger.condition) {
        return;
    }
    Deafness deafness = {explainer, .obligation = obligation};
    SCOPED(machine_state) MachineState state = machine_state_start(&explainer->gate->machine);
    story_play(&obligation->story, &explainer->gate->machine, &state, note_deafness, &deafness);
    if (deafness.marking) {
        diagnose_detail(explainer->diagnostics, "help",
                        "nothing waits for '%s' in the marking %s; add a transition that does",
                        explainer->model->events.items[trigger.event].name, deafness.marking);
    }
}

static const char *delay_text(Explainer *explainer, const Claim *claim, uint64_t delay) {
    StrBuf text = {0};
    name_delay(&text, claim, delay);
    return strbuf_finish(&text, &explainer->arena);
}

void explain_whenever(Explainer *explainer, const Obligation *obligation) {
    Diagnostics *diagnostics = explainer->diagnostics;
    const Model *model = explainer->model;
    const Claim *claim = obligation->claim;
    if (obligation->is_vacuous) {
        diagnose_error(diagnostics, claim->span, "the claim %s proves nothing: '%s' never holds",
                       claim_text(explainer, claim), claim->trigger_text);
        diagnose_detail(diagnostics, "help",
                        "correct the condition after `whenever`, or remove the claim");
        return;
    }
    const char *opening = arena_printf(
        &explainer->arena, "%s%s%s%safter '%s', '%s'", claim->label ? claim->label : "",
        claim->label ? ": " : "", model->scopes.items[claim->scope].name, claim->scope ? ": " : "",
        claim->trigger.condition ? claim->trigger_text
                                 : model->events.items[claim->trigger.event].name,
        claim->response_text);
    const StoryValue told = obligation->told;
    const char *bound = delay_text(explainer, claim, claim->bound);
    if (claim->kind == CLAIM_FOR && claim->in_steps) {
        diagnose_error(diagnostics, claim->span, "%s may be false %s%s, and the claim is for %s",
                       opening, told.steps ? "after " : "at once",
                       told.steps ? delay_text(explainer, claim, told.steps) : "", bound);
    } else if (claim->kind == CLAIM_FOR) {
        diagnose_error(
            diagnostics, claim->span, "%s may hold for only %s of the %s claimed", opening,
            delay_text(explainer, claim, (uint64_t)(told.ended_at - told.triggered_at)), bound);
    } else if (obligation->worst.least == FOR_EVER) {
        diagnose_error(diagnostics, claim->span, "%s may never come", opening);
    } else {
        diagnose_error(diagnostics, claim->span, "%s may take %s, and the claim allows %s", opening,
                       delay_text(explainer, claim, told.value), bound);
    }
    show_story(explainer, &obligation->story);
    const uint32_t last = last_firing(explainer, &obligation->answer->trace);
    if (story_is_endless(&obligation->story)) {
        explain_stall(explainer, claim, &obligation->story);
        return;
    }
    if (claim->kind == CLAIM_WITHIN) {
        explain_deafness(explainer, obligation);
    }
    const StoryMove *end =
        obligation->story.moves.count ? &vec_last(&obligation->story.moves) : NULL;
    if (claim->kind == CLAIM_FOR && (!end || end->kind != MOVE_FIRE) &&
        predicate_reads_inputs(explainer->net, claim->condition)) {
        diagnose_detail(diagnostics, "help", "'%s' depends on inputs, which can change at any time",
                        claim->response_text);
    } else if (claim->kind == CLAIM_FOR && (!end || end->kind != MOVE_FIRE)) {
        diagnose_detail(
            diagnostics, "help",
            "`for` needs '%s' from the first moment; to allow time for it to come, use `within`",
            claim->response_text);
    } else if (claim->kind == CLAIM_FOR && claim->in_steps) {
        diagnose_detail(diagnostics, "help", "hold '%s' back with an `if`",
                        binding_text(explainer, last));
    } else if (claim->kind == CLAIM_FOR) {
        diagnose_detail(diagnostics, "help", "put a transition with `after` on this way to '%s'",
                        binding_text(explainer, last));
    } else if (claim->kind == CLAIM_WITHIN && obligation->worst.most == told.value) {
        diagnose_detail(diagnostics, "help", "this is the worst case: %s, or allow %s",
                        claim->in_steps ? "give the answer a higher priority"
                                        : "shorten a delay on the way, step more often",
                        delay_text(explainer, claim, told.value));
    }
}
