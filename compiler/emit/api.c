// The public functions apart from `step` and `intact`, the hooks and the name tables.
#include <inttypes.h>

#include "compiler/emit/parts.h"

// C99 compilers need not accept a longer string.
enum { LONGEST_STRING = 4095 };

static void put_fired(Writer *writer) {
    const Plan *plan = writer->plan;
    const char *binding = plan->numbers_bindings ? "binding_" : "transition_";
    put(writer,
        "\nstatic int $__fired($_controller *m_, int transition_%s) {\n"
        "#ifdef @_TRACE_HOOK\n@_TRACE_HOOK(m_, transition_, %s);\n#endif\n",
        plan->numbers_bindings ? ", int binding_" : "", binding);
    if (plan->options->with_main) {
        put(writer, "#ifndef @_HARNESS\n(void)puts($_binding_name(%s));\n#endif\n", binding);
    }
    put(writer, "%sreturn $__finish(m_, transition_);\n}\n",
        plan->numbers_bindings ? "(void)binding_;\n" : "");
}

void put_helpers(Writer *writer, bool sums_colours) {
    const Plan *plan = writer->plan;
    put(writer, "\n// Ends a step.\nstatic int $__finish($_controller *m_, int result_) {\n");
    if (plan_is_paced(plan)) {
        put(writer, "m_->idle_ = (result_ == @_IDLE) ? @__AFTER_IDLE : @__AFTER_FIRING;\n");
    } else if (plan->timer_count) {
        put(writer, "m_->idle_ = (result_ == @_IDLE) ? 1U : 0U;\n");
    }
    put(writer, "m_->busy_ = 0U;\nreturn result_;\n}\n");
    if (plan->turns.count) {
        put_fired(writer);
    }
    put(writer, "\nstatic int $__fault(const $_controller *m_, int reason_, int transition_) {\n"
                "#ifdef @_FAULT_HOOK\n@_FAULT_HOOK(m_, reason_, transition_);\n#endif\n"
                "(void)m_;\n(void)reason_;\n(void)transition_;\nreturn @_FAULT;\n}\n");
    if (sums_colours) {
        put(writer, "\n// Whether some colours of a place hold at most so many tokens together.\n"
                    "static bool $__at_most(const $_controller *m_, int first_, int count_, "
                    "$_token_count most_) {\n"
                    "$_token_count room_ = most_;\n"
                    "for (int place_ = first_; place_ < (first_ + count_); place_++) {\n"
                    "const $_token_count held_ = $_tokens(m_, place_);\n"
                    "if (held_ > room_) {\nreturn false;\n}\n"
                    "room_ -= held_;\n}\nreturn true;\n}\n");
    }
}

static bool transition_has_turn(const Plan *plan, const Transition *transition) {
    for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
        if (plan->turn_of[b] != NO_INDEX) {
            return true;
        }
    }
    return false;
}

// The C of a transition that never fires is compiled all the same, and must not count as unused.
static void put_mentions_of_dead_actions(Writer *writer) {
    Plan *plan = writer->plan;
    for (uint32_t t = 0; t < plan->model->transitions.count; t++) {
        const Transition *transition = &plan->model->transitions.items[t];
        const bool is_dead = !transition_has_turn(plan, transition);
        for (size_t i = 0; i < transition->actions.count; i++) {
            for (Piece piece = PIECE_GUARD; piece < PIECE_COUNT; piece++) {
                const bool is_unused = is_dead || (piece == PIECE_DELAY && !transition->delay_ms);
                if (is_unused && action_text(&transition->actions.items[i], piece).text) {
                    put(writer, "#ifndef @_HARNESS\n(void)&%s;\n#endif\n",
                        action_function(plan, t, i, piece));
                }
            }
        }
    }
}

static void put_init(Writer *writer) {
    const Plan *plan = writer->plan;
    put(writer, "\nvoid $_init($_controller *m_) {\n$__clear(m_, sizeof(*m_));\n");
    for (uint32_t p = 0; p < plan->place_count; p++) {
        if (plan->net->initial[p]) {
            put(writer, "%s = %" PRId64 "U;\n", plan->counters[p], plan->net->initial[p]);
        }
    }
    put_initial_signals(writer);
    put_initial_queues(writer);
    put_schedule_start(writer);
    put_pace_start(writer);
    put_mentions_of_dead_actions(writer);
    put(writer, "}\n");
}

static void put_run(Writer *writer) {
    put(writer, "\nunsigned $_run($_controller *m_, unsigned max_steps_) {\n"
                "unsigned steps_ = 0U;\n"
                "while (steps_ < max_steps_) {\n"
                "if ($_step(m_) < 0) {\nbreak;\n}\n"
                "steps_++;\n}\nreturn steps_;\n}\n");
}

static void put_tokens(Writer *writer) {
    Plan *plan = writer->plan;
    put(writer, "\n$_token_count $_tokens(const $_controller *m_, int place_) {\n%s",
        plan->place_count ? "" : "(void)m_;\n(void)place_;\n");
    for (uint32_t width = 0; width < WIDTH_COUNT; width++) {
        const uint32_t start = plan->width_starts[width];
        const uint32_t end = plan->width_starts[width + 1];
        if (start < end) {
            put(writer, "if ((place_ >= @_P_%s) && (place_ <= @_P_%s)) {\nreturn %s;\n}\n",
                plan->flat_place_names[plan->places_in_order[start]],
                plan->flat_place_names[plan->places_in_order[end - 1]],
                plan_counter(plan, width, "place_"));
        }
    }
    put(writer, "return 0U;\n}\n");
}

static void put_tick_and_seed(Writer *writer) {
    const Plan *plan = writer->plan;
    put(writer, "\nvoid $_tick($_controller *m_, uint32_t now_ms_) {\n");
    if (plan_has_clock(plan)) {
        put(writer, "$__clock_set(m_->clock_, now_ms_);\n");
    } else {
        put(writer, "(void)m_;\n(void)now_ms_;\n");
    }
    put(writer, "}\n\nvoid $_seed($_controller *m_, uint32_t seed_) {\n");
    if (plan->draws) {
        put(writer, "m_->random_ = $__random_state(seed_);\n}\n");
    } else {
        put(writer, "(void)m_;\n(void)seed_;\n}\n");
    }
}

// What a step would do at once: take in posts, or be the first.
static StringVec list_urgent_work(Plan *plan) {
    StringVec tests = {0};
    if (plan->counts_posts) {
        vec_push(&tests, plan_text(plan, "$__load_byte(&m_->news_) != 0U"));
    }
    for (size_t i = 0; i < plan->model->inboxes.count; i++) {
        vec_push(&tests, plan_text(plan, "$__inbox_has_posts(m_->inbox%zu_)", i));
    }
    if (plan->drives_outputs) {
        vec_push(&tests, "m_->outputs_set_ == 0U");
    }
    if (plan->reads_first_delays) {
        vec_push(&tests, "m_->delays_read_ == 0U");
    }
    return tests;
}

static void put_next_deadline(Writer *writer) {
    const Plan *plan = writer->plan;
    SCOPED(vec) StringVec urgent = list_urgent_work(writer->plan);
    put(writer, "\nuint32_t $_next_deadline(const $_controller *m_) {\n");
    for (size_t i = 0; i < urgent.count; i++) {
        put(writer, "if (%s) {\nreturn 0U;\n}\n", urgent.items[i]);
    }
    if (plan->timer_count) {
        put(writer, "return $__timers_next(m_->timers_, %uU, m_->clock_, m_->idle_ != 0U);\n}\n",
            plan->timer_count);
    } else {
        put(writer, "%sreturn @_NO_DEADLINE;\n}\n", urgent.count ? "" : "(void)m_;\n");
    }
}

void put_api(Writer *writer) {
    put_init(writer);
    put_run(writer);
    put_tokens(writer);
    put_signal_accessors(writer);
    put_posts(writer);
    put_tick_and_seed(writer);
    put_next_deadline(writer);
}

typedef const char *Namer(Plan *plan, uint32_t number);

static const char *transition_name(Plan *plan, uint32_t number) {
    return plan->model->transitions.items[number].name;
}

static const char *numbered_place_name(Plan *plan, uint32_t number) {
    return plan_place_name(plan, plan->places_in_order[number]);
}

static const char *event_name(Plan *plan, uint32_t number) {
    return plan->model->events.items[number].name;
}

static void put_name_table(Writer *writer, const char *kind, size_t count, Namer *namer) {
    Plan *plan = writer->plan;
    put(writer, "const char *$_%s_name(int number_) {\nstatic const char *const names_[%zu] = {\n",
        kind, count + 1);
    for (uint32_t i = 0; i < count; i++) {
        put(writer, "%s,\n",
            string_literal(plan, plan_text(plan, "%.*s", LONGEST_STRING, namer(plan, i))));
    }
    put(writer,
        "\"?\",\n};\nreturn names_[((number_ >= 0) && (number_ <= %zu)) ? number_ : %zu];\n}\n",
        count, count);
}

void put_name_tables(Writer *writer) {
    const Plan *plan = writer->plan;
    put(writer, "\n%s",
        plan->options->with_main ? "" : plan_text(writer->plan, "#ifdef @_NAMES\n"));
    put_name_table(writer, "transition", plan->model->transitions.count, transition_name);
    put(writer, "\n");
    put_name_table(writer, "binding", plan->net->binding_count, plan_binding_name);
    put(writer, "\n");
    put_name_table(writer, "place", plan->place_count, numbered_place_name);
    put(writer, "\n");
    put_name_table(writer, "event", plan->model->events.count, event_name);
    put(writer, "%s", plan->options->with_main ? "" : "#endif\n");
}
