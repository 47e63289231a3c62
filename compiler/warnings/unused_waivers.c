// A waiver that is not needed would hide a later fault. Those inside modules are left alone, since
// another instance, in another net, may need them.
#include "compiler/gate/obligation.h"
#include "compiler/warnings/warner.h"

static bool holds_in(const Gate *gate, ObligationKind kind, Graph graph) {
    return obligation_holds(obligation_find(gate->work, kind, graph)) == TRUTH_YES;
}

// With the abnormal transitions, and without.
static bool holds_in_all_nets(const Gate *gate, ObligationKind kind) {
    const Normal *normal = gate->work->normal;
    return holds_in(gate, kind, GRAPH_NET) && (!normal || holds_in(&normal->gate, kind, GRAPH_NET));
}

static void warn_of_live_transitions(Warner *warner, bool in_modules_too) {
    const Model *model = warner->model;
    const Answer *firing =
        obligation_find(warner->gate->work, OBLIGATION_ALL_FIRE, GRAPH_CONTROLLER)->answer;
    for (uint32_t i = 0; i < model->transitions.count; i++) {
        const Transition *transition = &model->transitions.items[i];
        const Topic topic = topic_of_transition(warner, WARNING_UNUSED_WAIVER, i);
        if (transition->may_be_dead && (in_modules_too || !transition->scope) &&
            transition_fires(firing, i) == TRUTH_YES &&
            warn(warner, &topic, "'%s' can fire, so `allow dead` is not needed for it",
                 transition->name)) {
            warn_help(warner, &topic, "take it out of the waiver, which would hide a later fault");
        }
    }
}

static void warn_of_waiver(Warner *warner, const Waiver *waiver, const char *reason) {
    const Topic topic = {WARNING_UNUSED_WAIVER, .span = waiver->span};
    if (warn(warner, &topic, "%s, so `%s` is not needed", reason, waiver->text)) {
        warn_help(warner, &topic, "remove it, since it would hide a later fault");
    }
}

void warn_of_unused_waivers(Warner *warner) {
    const Gate *gate = warner->gate;
    const Model *model = warner->model;
    const bool resets = holds_in_all_nets(gate, OBLIGATION_REVERSIBLE) &&
                        holds_in(gate, OBLIGATION_REVERSIBLE, GRAPH_CONTROLLER);
    // A `final` also says what must stay within reach under `allow irreversible`.
    const bool needs_no_final =
        holds_in_all_nets(gate, OBLIGATION_DEADLOCK_FREE) &&
        (resets || !obligation_find(gate->work, OBLIGATION_CAN_FINISH, GRAPH_NET));
    bool modules_allow_dead = false;
    for (size_t i = 0; i < model->waivers.count; i++) {
        const Waiver *waiver = &model->waivers.items[i];
        if (waiver->scope) {
            modules_allow_dead |= waiver->kind == WAIVER_DEAD;
        } else if (waiver->kind == WAIVER_IRREVERSIBLE && resets) {
            warn_of_waiver(warner, waiver, "the net can always reset");
        } else if (waiver->kind == WAIVER_FINAL && needs_no_final) {
            warn_of_waiver(warner, waiver, "the net never stops");
        } else if (waiver->kind == WAIVER_UNTIMED && !gate->is_untimed &&
                   gate->verdict == TRUTH_YES) {
            warn_of_waiver(warner, waiver, "`controller` is proved with the timers counted");
        }
    }
    warn_of_live_transitions(warner, !modules_allow_dead);
}
