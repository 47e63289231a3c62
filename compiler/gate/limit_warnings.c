// What a pass leaves unproved, or rests on, that its author may not expect.
#include <inttypes.h>

#include "compiler/gate/gate.h"

// Two posts between the same two ticks bear one time, however far apart they really are.
static void warn_of_fast_rate(const Assumption *rate, Pace pace, const Model *model,
                              Diagnostics *diagnostics) {
    if (rate->kind == ASSUME_AT_MOST_EVERY && rate->ms < pace.period_ms) {
        diagnose_warning(diagnostics, rate->span,
                         "this also assumes that '%s' is never posted twice between two ticks, "
                         "which may be %" PRIu32 " ms apart",
                         model->events.items[rate->event].name, pace.period_ms);
        diagnose_detail(diagnostics, "help",
                        "a source that fast breaks the assumption: tick more often, or post it at "
                        "most once a tick");
    }
}

void gate_warn_of_limits(const Gate *gate, const Model *model, Diagnostics *diagnostics) {
    for (size_t i = 0; i < model->assumptions.count; i++) {
        warn_of_fast_rate(&model->assumptions.items[i], gate->machine.pace, model, diagnostics);
    }
    if (gate->is_untimed && !model->may_be_untimed) {
        diagnose_warning(diagnostics, model->span,
                         "`controller` is proved only with the timers and shared guards left out: "
                         "there are too many states to count them");
        diagnose_detail(diagnostics, "help", "add `allow untimed;` to accept that");
    }
}
