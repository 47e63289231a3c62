// Why an enabled binding does not fire: a priority, the schedule, an event that goes to another,
// or a shorter timeout.
#include <inttypes.h>

#include "compiler/gate/explainer.h"

Conflict conflict_at(const Net *net, Graph graph, uint32_t binding, const Tokens *marking) {
    Conflict conflict = {binding, NO_INDEX};
    if (firing_enabled(net, binding, marking)) {
        conflict.winner = firing_preempted_by(net, graph, binding, marking);
    }
    return conflict;
}

// A place that the winner takes from and the loser needs, or NO_INDEX.
static uint32_t disputed_place(const Net *net, const Binding *winner, const Binding *loser,
                               const Tokens *marking) {
    SCOPED(vec) IndexVec needs = {0};
    binding_touches(loser, TOUCH_NEEDS, &needs);
    for (size_t i = 0; i < needs.count; i++) {
        if (needs.items[i] < net_first_variable(net) && marking[needs.items[i]] &&
            binding_touches_place(winner, TOUCH_REMOVES, needs.items[i])) {
            return needs.items[i];
        }
    }
    return NO_INDEX;
}

// A winner that waits for events pre-empts only a binding that waits for some of them.
static uint32_t disputed_event(const Binding *winner, const Binding *loser) {
    uint32_t i = 0;
    while (i + 1 < winner->event_count && !binding_waits_for(loser, winner->events[i])) {
        i++;
    }
    return winner->events[i];
}

static const char *how_it_wins(Explainer *explainer, const Binding *winner, const Binding *loser,
                               const Tokens *marking) {
    Arena *arena = &explainer->arena;
    if (winner->delay_ms) {
        return arena_printf(
            arena, "times out after %" PRIu32 " ms, always before these %" PRIu32 " ms are up",
            winner->delay_ms, loser->shortest_delay_ms);
    }
    const char *rank = winner->priority > loser->priority ? "has the higher priority, so it " : "";
    if (winner->event_count) {
        return arena_printf(arena, "%stakes the event '%s' first, and waits for nothing else", rank,
                            explainer->model->events.items[disputed_event(winner, loser)].name);
    }
    const uint32_t place = disputed_place(explainer->net, winner, loser, marking);
    if (place != NO_INDEX) {
        return arena_printf(arena, "%stakes the token in '%s' first, and never waits", rank,
                            place_text(explainer, place));
    }
    return arena_printf(arena, "%sgoes first, and never waits", rank);
}

// Moving a transition up helps only if it lets the other through at times.
static const char *cure(Explainer *explainer, Conflict conflict) {
    Arena *arena = &explainer->arena;
    const Binding *winner = &explainer->net->bindings[conflict.winner];
    const Binding *loser = &explainer->net->bindings[conflict.loser];
    const char *first = transition_of(explainer, conflict.winner)->name;
    const char *second = transition_of(explainer, conflict.loser)->name;
    if (winner->delay_ms) {
        return arena_printf(
            arena,
            "give '%s' a guard (`when (...)`), or start the two timeouts from different places",
            first);
    }
    if (winner->transition == loser->transition) {
        return arena_printf(arena,
                            "bindings take their turns in order: give '%s' a guard that tells them "
                            "apart (`when (...)`), or use `schedule random;`",
                            first);
    }
    const bool by_priority = winner->priority > loser->priority;
    const char *move = by_priority ? arena_printf(arena, "raise '%s' above it", second)
                                   : arena_printf(arena, "declare '%s' first", second);
    const char *draw = by_priority ? "" : ", or use `schedule random;`";
    if (binding_condition(winner) && binding_condition(loser) && !winner->event_count) {
        return arena_printf(arena, "%s, or narrow the `if` of '%s'", move, first);
    }
    if (winner->event_count) {
        return arena_printf(arena, "give '%s' a guard (`when (...)`) or an event of its own%s",
                            first, draw);
    }
    if (!binding_is_unconditional(loser)) {
        return arena_printf(arena, "%s, or give '%s' a condition too%s", move, first, draw);
    }
    return arena_printf(arena, "%s with a condition (`on EVENT`, `when (...)`), or give '%s' one%s",
                        move, first, draw);
}

void explain_conflict(Explainer *explainer, Conflict conflict, const Trace *trace) {
    ASSERT(conflict.winner != NO_INDEX);
    const Binding *winner = &explainer->net->bindings[conflict.winner];
    const Binding *loser = &explainer->net->bindings[conflict.loser];
    const Tokens *marking = marking_after(explainer, trace);
    diagnose_note(explainer->diagnostics, transition_of(explainer, conflict.winner)->span,
                  "'%s' %s", binding_text(explainer, conflict.winner),
                  how_it_wins(explainer, winner, loser, marking));
    if (explainer->explained[loser->transition]) {
        return;
    }
    show_trace(explainer, trace);
    show_inputs(explainer, marking);
    diagnose_detail(explainer->diagnostics, "help", "%s", cure(explainer, conflict));
    explainer->explained[loser->transition] = true;
    explainer->blamed[winner->transition] = true;
}
