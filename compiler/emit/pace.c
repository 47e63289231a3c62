// What a controller does about the firmware's pace: `_polls`, which says whether it may sleep, and
// with an assumption on the clock, the test for a late step.
//
// The proofs take a step to be instantaneous. So with an assumption a step reads the clock once, at
// its start, and time that passes in a body belongs to the gap before the next step.
#include "compiler/emit/parts.h"

void put_pace_declarations(Writer *writer) {
    const Plan *plan = writer->plan;
    if (plan_is_paced(plan)) {
        put(writer,
            "\n// The most time that is assumed to pass after an idle step, and after a firing.\n"
            "#define @__PERIOD_MS %uU\n#define @__PERIOD_AFTER_FIRING_MS %uU\n",
            plan->pace.period_ms, plan->pace.kind == PACE_IDLE ? 0 : plan->pace.period_ms);
    }
}

void put_pace_start(Writer *writer) {
    if (writer->plan->pace.kind == PACE_IDLE) {
        put(writer, "m_->idle_ = @__AFTER_INIT;\n");
    }
}

// The test has no effect but to call the hook, so without one a C compiler drops it.
void put_keep_pace(Writer *writer) {
    Plan *plan = writer->plan;
    put(writer,
        "\n// Takes in the clock for the whole of a step, and reports a step that is late.\n"
        "static void $__keep_pace($_controller *m_) {\n"
        "const uint32_t before_ = m_->clock_[@__SEEN];\n"
        "uint32_t longest_ = @__PERIOD_AFTER_FIRING_MS;\n");
    if (plan->pace.kind == PACE_IDLE) {
        put(writer, "if (m_->idle_ == @__AFTER_INIT) {\n$__pace_skip(m_->clock_);\nreturn;\n}\n"
                    "if (m_->idle_ == @__AFTER_IDLE) {\nlongest_ = @__PERIOD_MS;\n}\n");
    }
    put(writer, "if (m_->idle_ == @__AFTER_LEAVE_TO_SLEEP) {\n");
    if (plan->timer_count) {
        put(writer,
            "longest_ = $__pace_longest_sleep(m_->timers_, %uU, @__PERIOD_MS);\n}\n"
            "$__timers_advance(m_->timers_, %uU, m_->clock_);\n",
            plan->timer_count, plan->timer_count);
    } else {
        put(writer, "longest_ = @_NO_DEADLINE;\n}\n$__pace_skip(m_->clock_);\n");
    }
    put(writer,
        "if ((m_->clock_[@__SEEN] - before_) > longest_) {\n(void)$__fault(m_, %s, -1);\n}\n}\n",
        plan->added_names[ADDED_FAULT_LATE]);
}

// After an idle step no turn is ready, so one that has all but its guard is held back by that.
void put_polls(Writer *writer) {
    const Plan *plan = writer->plan;
    bool uses_controller = plan_is_paced(plan);
    put(writer, "\nbool %s($_controller *m_) {\nbool polls_ = false;\n",
        plan->added_names[ADDED_POLLS]);
    for (size_t i = 0; i < plan->turns.count; i++) {
        if (plan->turns.items[i].binding->guarded) {
            put(writer, "polls_ = polls_ || $__listens_%s(m_);\n", plan->turns.items[i].name);
            uses_controller = true;
        }
        if (plan->turns.items[i].heeds_inputs) {
            put(writer, "polls_ = polls_ || $__heeds_%s(m_);\n", plan->turns.items[i].name);
            uses_controller = true;
        }
    }
    if (plan_is_paced(plan)) {
        put(writer, "if (!polls_ && (m_->idle_ == @__AFTER_IDLE)) {\n"
                    "m_->idle_ = @__AFTER_LEAVE_TO_SLEEP;\n}\n");
    }
    put(writer, "%sreturn polls_;\n}\n", uses_controller ? "" : "(void)m_;\n");
}
