// `when (g) after 2s` reads as "g has held for 2 s". The timer does not see the guard, though,
// which is asked only once the time is up.
#include "compiler/warnings/warner.h"

// One that stays enabled polls at a period. With an event the guard is a filter, and
// beside an `if` on inputs its author knows the difference.
static bool looks_like_a_debounce(const Warner *warner, uint32_t index) {
    const Binding *binding = &warner->net->bindings[index];
    if (!binding->guarded || !binding->delay_ms || binding->event_count ||
        binding_tests_inputs(warner->net, binding)) {
        return false;
    }
    bool is_inhibited = false; // as `0 -> alarm unless alarm` is, by its own firing
    for (uint32_t i = 0; i < binding->test_count; i++) {
        is_inhibited |= binding->tests[i].kind == TEST_INHIBITOR;
    }
    SCOPED(vec) IndexVec changed = {0};
    binding_touches(binding, TOUCH_REMOVES | (is_inhibited ? TOUCH_ADDS : 0), &changed);
    return changed.count;
}

void warn_of_false_debounces(Warner *warner) {
    const Model *model = warner->model;
    for (uint32_t t = 0; t < model->transitions.count; t++) {
        const Transition *transition = &model->transitions.items[t];
        if (!transition->count || !looks_like_a_debounce(warner, transition->first) ||
            transition_guard_value(model, transition) != TRUTH_UNKNOWN) {
            continue;
        }
        // The gate has shown that it fires, unless that is waived.
        const uint32_t stop = warner->tour.first_firing[transition->first];
        const Topic topic = topic_of_transition(warner, WARNING_NOT_A_DEBOUNCE, t);
        if ((stop != NO_INDEX || !transition->may_be_dead) &&
            warn(warner, &topic,
                 "the guard of '%s' need not hold for %s: once that time has passed, one step in "
                 "which it is true fires it",
                 transition->name, warner_delay(warner, transition->first))) {
            if (stop != NO_INDEX) {
                warn_run(warner, &warner->tour.stops.items[stop].run);
            }
            warn_help(warner, &topic,
                      "declare the condition as `input NAME = (...);` and write `if NAME` in place "
                      "of `when`, so that the timer runs only while it holds");
        }
    }
}
