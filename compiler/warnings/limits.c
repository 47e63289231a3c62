// What a pass leaves unproved, or rests on, that its author may not expect.
#include <inttypes.h>

#include "compiler/warnings/warner.h"

// Two posts between the same two ticks bear one time, however far apart they really are.
static void warn_of_fast_rate(Warner *warner, const Assumption *rate) {
    const Pace pace = warner->gate->machine.pace;
    if (rate->kind != ASSUME_AT_MOST_EVERY || rate->ms >= pace.period_ms) {
        return;
    }
    const Topic topic = {WARNING_FAST_RATE, rate->span, rate->scope, .events = {rate->event},
                         .event_count = 1};
    if (warn(warner, &topic,
             "this also assumes that '%s' is never posted twice between two ticks, which may be "
             "%" PRIu32 " ms apart",
             warner->model->events.items[rate->event].name, pace.period_ms)) {
        warn_help(warner, &topic,
                  "a source that fast breaks the assumption: tick more often, or post it at most "
                  "once a tick");
    }
}

void warn_of_limits(Warner *warner) {
    const Model *model = warner->model;
    for (size_t i = 0; i < model->assumptions.count; i++) {
        warn_of_fast_rate(warner, &model->assumptions.items[i]);
    }
    if (warner->gate->is_untimed && !model->may_be_untimed &&
        warn(warner, &(Topic){WARNING_UNTIMED, .span = model->span},
             "`controller` is proved only with the timers and shared guards left out: there are "
             "too many states to count them")) {
        diagnose_detail(warner->diagnostics, "help", "add `allow untimed;` to accept that");
    }
}
