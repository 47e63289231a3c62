// A declared transition: its arcs as written, its guards and bodies, and for each turn a `ready`
// function and a `fire` function. Nothing changes until the bodies have run and their `out` values
// have picked a binding, so a fault needs no undoing.
#include <inttypes.h>

#include "compiler/emit/formula.h"
#include "compiler/emit/parts.h"
#include "compiler/ir/identifiers.h"

typedef struct {
    Writer *writer;
    Plan *plan;
    const Transition *transition;
    const Turn *turn;
    const Binding *first; // of the turn's bindings
} TurnWriter;

const char *limit_test(Plan *plan, TokenLimit limit) {
    if (limit.count > 1) {
        return plan_text(plan, "$__at_most(m_, @_P_%s, %u, %" PRId64 "U)",
                         plan->flat_place_names[limit.first], limit.count, limit.most);
    }
    return plan_text(plan, "(%s %s %" PRId64 "U)", plan->counters[limit.first],
                     limit.most ? "<=" : "==", limit.most);
}

static void list_terms(const TurnWriter *t, const Test *test, StringVec *terms) {
    switch (test->kind) {
    case TEST_TOKENS:
        for (uint32_t i = 0; i < test->tokens.count; i++) {
            vec_push(terms, tokens_test(t->plan, test->tokens.items[i]));
        }
        break;
    case TEST_INHIBITOR:
    case TEST_CAPACITY:
        if (!plan_limit_always_holds(t->plan, test->limit)) {
            vec_push(terms, limit_test(t->plan, test->limit));
        }
        break;
    case TEST_ORDER:
        list_order_tests(t->writer, t->turn, test->order, terms);
        break;
    case TEST_ALTERNATIVES:
        vec_push(terms, alternatives_test(t->plan, test->alternatives));
        break;
    case TEST_CONDITION: // it is written as the user wrote it, and not from its predicate
        break;
    case TEST_ROOM:
        formula_list_terms(t->plan, formula_of_predicate(t->plan, test->condition), terms);
        break;
    }
}

static const char *argument_for(const TurnWriter *t, uint32_t binding, size_t index) {
    return parameter_argument(t->plan, binding, index);
}

bool terms_use_controller(const StringVec *terms) {
    bool uses = false;
    for (size_t i = 0; !uses && i < terms->count; i++) {
        uses = strcmp(terms->items[i], "false") != 0;
    }
    return uses;
}

void put_conjunction(Writer *writer, StringVec *terms, bool uses_controller) {
    put(writer, "%sreturn %s;\n}\n", uses_controller ? "" : "(void)m_;\n",
        terms->count ? plan_join(writer->plan, terms, " &&\n       ") : "true");
}

// Empties the terms.
static void put_test(const TurnWriter *t, const char *kind, bool reads_only, StringVec *terms,
                     bool uses_controller) {
    put(t->writer, "static bool $__%s_%s(%s$_controller *m_) {\n", kind, t->turn->name,
        reads_only ? "const " : "");
    put_conjunction(t->writer, terms, uses_controller);
    put(t->writer, "\n");
}

static void list_wait_tests(const TurnWriter *t, StringVec *terms) {
    for (uint32_t i = 0; i < t->first->wait_count; i++) {
        vec_push(terms, wait_test(t->plan, t->first->waits[i]));
    }
}

// For `_polls`: whether a change of the inputs could start or stop its timer or, if it has none,
// give it all that it waits for. `others` are its tests apart from the condition.
static void put_heeds(const TurnWriter *t, const StringVec *others, const Formula *condition) {
    SCOPED(vec) StringVec terms = {0};
    vec_append(&terms, others->items, others->count);
    formula_list_terms(t->plan, formula_possibly(t->plan, condition, true), &terms);
    if (t->first->delay_ms) {
        formula_list_terms(t->plan, formula_possibly(t->plan, condition, false), &terms);
    } else {
        list_wait_tests(t, &terms);
    }
    put_test(t, "heeds", true, &terms, terms_use_controller(&terms));
}

static void list_condition(const TurnWriter *t, StringVec *terms) {
    const uint32_t *values = t->plan->model->binding_values.items[t->turn->first];
    const Formula *condition =
        formula_truth(t->plan, formula_of_expression(t->plan, t->transition->condition, values));
    if (t->turn->heeds_inputs) {
        put_heeds(t, terms, condition);
    }
    formula_list_terms(t->plan, condition, terms);
}

static void list_preempter_test(const TurnWriter *t, uint32_t preempter, StringVec *terms) {
    Plan *plan = t->plan;
    if (plan->turn_of[preempter] == NO_INDEX) {
        return;
    }
    const Turn *winner = &plan->turns.items[plan->turn_of[preempter]];
    ASSERT(winner->timer != NO_INDEX);
    put_comment(t->writer, plan_text(plan, "%s waits while %s is enabled, which times out first.",
                                     plan_binding_name(plan, t->turn->first),
                                     plan_binding_name(plan, preempter)));
    vec_push(terms, plan_text(plan, "!$__timer_runs(m_->timers_[@__TIMER_%s])", winner->name));
}

// A sync waits for the longest of its members' delays, each of which is at least the shortest.
static void put_computed_timer(const TurnWriter *t) {
    const char *name = t->turn->name;
    Writer steps = {.plan = t->plan, .depth = 1};
    for (size_t i = 0; i < t->transition->actions.count; i++) {
        const Delay *delay = &t->transition->actions.items[i].delay;
        if (delay->value.text) {
            put(&steps, "ms_ = $__timer_clamp(%s, ms_, %uU);\n",
                action_call(t->plan, t->turn, i, PIECE_DELAY), delay->longest_ms);
        }
    }
    put(t->writer, "static uint32_t $__duration_%s($_controller *m_) {\nuint32_t ms_ = %uU;\n%s",
        name, t->first->shortest_delay_ms,
        strstr(strbuf_text(&steps.text), "m_->") ? "" : "(void)m_;\n");
    writer_append(t->writer, &steps);
    put(t->writer,
        "return ms_;\n}\n\nstatic void $__time_%s($_controller *m_) {\n"
        "uint32_t *const timer_ = &m_->timers_[@__TIMER_%s];\n"
        "const bool enabled_ = $__enabled_%s(m_);\n"
        "const bool starts_ = enabled_ && !$__timer_runs(*timer_);\n"
        "$__timer_follow(timer_, enabled_, starts_ ? $__duration_%s(m_) : 0U);\n}\n\n",
        name, name, name, name);
}

static void put_timer(const TurnWriter *t, StringVec *terms) {
    const char *name = t->turn->name;
    put_test(t, "enabled", true, terms, terms_use_controller(terms));
    if (t->turn->computes_delay) {
        put_computed_timer(t);
    } else {
        put(t->writer,
            "static void $__time_%s($_controller *m_) {\n"
            "$__timer_follow(&m_->timers_[@__TIMER_%s], $__enabled_%s(m_), %uU);\n}\n\n",
            name, name, name, t->first->delay_ms);
    }
    vec_push(terms, plan_text(t->plan, "$__timer_due(m_->timers_[@__TIMER_%s])", name));
    vec_push(terms, plan_text(t->plan, "$__enabled_%s(m_)", name));
    for (uint32_t i = 0; i < t->first->preempter_count; i++) {
        list_preempter_test(t, t->first->preempters[i], terms);
    }
}

// All that a guarded turn waits for but its guard. If only `_polls` needs that, `ready` keeps the
// terms and does not call it, so that a step is no slower for it.
static void put_listens(const TurnWriter *t, StringVec *terms, bool step_needs_it) {
    StringVec copy = {0};
    for (size_t i = 0; i < terms->count; i++) {
        vec_push(&copy, terms->items[i]);
    }
    put_test(t, "listens", true, &copy, terms_use_controller(&copy));
    if (step_needs_it) {
        terms->count = 0;
        vec_push(terms, plan_text(t->plan, "$__listens_%s(m_)", t->turn->name));
    }
}

static void put_ready(const TurnWriter *t) {
    // Only a timer's test holds a turn back for its pre-empters.
    ASSERT(t->first->delay_ms || !t->first->preempter_count);
    StringVec terms = {0};
    for (uint32_t i = 0; i < t->first->test_count; i++) {
        list_terms(t, &t->first->tests[i], &terms);
    }
    if (binding_condition(t->first)) {
        list_condition(t, &terms);
    }
    if (t->first->delay_ms) {
        put_timer(t, &terms);
    }
    list_wait_tests(t, &terms);
    bool waits_for_transient = false;
    for (uint32_t i = 0; i < t->first->event_count; i++) {
        waits_for_transient |= t->plan->model->events.items[t->first->events[i]].transient;
    }
    if (t->first->guarded) {
        put_listens(t, &terms, waits_for_transient);
    }
    const size_t own_tests = terms.count;
    const bool uses_controller = terms_use_controller(&terms);
    for (size_t i = 0; i < t->transition->actions.count; i++) {
        if (t->transition->actions.items[i].guard.text) {
            vec_push(&terms, action_call(t->plan, t->turn, i, PIECE_GUARD));
        }
    }
    put_test(t, "ready", terms.count == own_tests, &terms, uses_controller);
}

static void put_fired(const TurnWriter *t, uint32_t binding) {
    Plan *plan = t->plan;
    put(t->writer, "return $__fired(m_, @_T_%s", plan->transition_names[t->first->transition]);
    if (plan->numbers_bindings) {
        put(t->writer, ", %u /* binding %s */", binding,
            identifier_part(&plan->arena, plan_binding_name(plan, binding)));
    }
    put(t->writer, ");\n");
}

// A statement for each other timer that the binding restarts. They are stopped before the watches
// are told, so that each starts only once.
static void put_restarts(const TurnWriter *t, const Binding *binding, bool stops) {
    for (uint32_t i = 0; i < binding->restart_count; i++) {
        const uint32_t turn = t->plan->turn_of[binding->restarts[i]];
        if (turn == NO_INDEX || binding->restarts[i] == binding->choice) {
            continue;
        }
        const char *name = t->plan->turns.items[turn].name;
        if (stops) {
            put(t->writer, "$__timer_stop(&m_->timers_[@__TIMER_%s]);\n", name);
        } else {
            put(t->writer, "$__time_%s(m_);\n", name);
        }
    }
}

static void put_commit(const TurnWriter *t, uint32_t index, bool ran_body) {
    Plan *plan = t->plan;
    const Binding *binding = &plan->net->bindings[index];
    for (uint32_t i = 0; i < binding->wait_count; i++) {
        put_wait_take(t->writer, binding->waits[i]);
    }
    if (ran_body && (plan_catches_up_timers(plan) || plan->has_transients)) {
        put(t->writer, "$__catch_up(m_);\n");
    }
    put_effects(t->writer, t->turn, index);
    put_restarts(t, binding, true);
    SCOPED(vec) IndexVec watches = plan_watches_of(plan, binding);
    for (size_t i = 0; i < watches.count; i++) {
        if (plan->watchers[watches.items[i]].count) {
            put(t->writer, "%s(m_);\n", watch_function(plan, watches.items[i]));
        }
    }
    if (binding->delay_ms) {
        put(t->writer, "$__timer_stop(&m_->timers_[@__TIMER_%s]);\n$__time_%s(m_);\n",
            t->turn->name, t->turn->name);
    }
    put_restarts(t, binding, false);
    put_output_changes(t->writer, &watches);
    put_fired(t, index);
}

static bool is_drawn(const TurnWriter *t, size_t parameter) {
    return t->transition->parameters.items[parameter].is_out &&
           !transition_body_sets(t->transition, parameter) && t->turn->count > 1;
}

// Draws a binding, so that `where` is respected, and takes from it the values that no body sets.
static void put_draw(const TurnWriter *t) {
    put(t->writer, "switch ($__random_below(&m_->random_, %uU)) {\n", t->turn->count);
    for (uint32_t k = 0; k < t->turn->count; k++) {
        put(t->writer, "%s",
            k + 1 < t->turn->count ? plan_text(t->plan, "case %uU:", k) : "default:");
        for (size_t i = 0; i < t->transition->parameters.count; i++) {
            if (is_drawn(t, i)) {
                put(t->writer, " out%zu_ = %s;", i, argument_for(t, t->turn->first + k, i));
            }
        }
        put(t->writer, " break;\n");
    }
    put(t->writer, "}\n");
}

// Returns whether there are any.
static bool put_out_variables(const TurnWriter *t) {
    bool any = false;
    for (size_t i = 0; i < t->transition->parameters.count; i++) {
        const Parameter *parameter = &t->transition->parameters.items[i];
        const int64_t low = parameter_value(parameter, 0);
        if (transition_body_sets(t->transition, i) || is_drawn(t, i)) {
            const int64_t unset = low > INT64_MIN ? low - 1 : INT64_MAX;
            put(t->writer, "%s out%zu_ = %s; // %s, as yet unset\n", parameter_type(parameter), i,
                integer_literal(t->plan, unset), identifier_part(&t->plan->arena, parameter->name));
            any = true;
        }
    }
    if (t->turn->draws_out) {
        put_draw(t);
    }
    return any;
}

static void put_value_variables(const TurnWriter *t, size_t index) {
    const Action *action = &t->transition->actions.items[index];
    for (size_t i = 0; i < action->values.count; i++) {
        const CarriedValue *value = &action->values.items[i];
        const char *name = plan_text(t->plan, "value%zu_%zu_", index, i);
        put(t->writer, "%s %s; // %s\n", value_type(t->plan, value), name,
            identifier_part(&t->plan->arena, value->name));
        if (value->from_place != NO_INDEX) {
            put(t->writer, "$__copy(&%s, %s, sizeof(%s));\n", name,
                input_value(t->plan, t->turn, value), name);
        } else {
            put(t->writer, "$__clear(&%s, sizeof(%s));\n", name, name);
        }
    }
}

static void put_outcome(const TurnWriter *t, uint32_t binding, bool ran_body) {
    StringVec tests = {0};
    for (size_t i = 0; i < t->transition->parameters.count; i++) {
        if (transition_body_sets(t->transition, i) || is_drawn(t, i)) {
            vec_push(&tests, plan_text(t->plan, "out%zu_ == %s", i, argument_for(t, binding, i)));
        }
    }
    const bool several = tests.count > 1;
    put(t->writer, "if (%s%s%s) {\n", several ? "(" : "", plan_join(t->plan, &tests, ") && ("),
        several ? ")" : "");
    put_commit(t, binding, ran_body);
    put(t->writer, "}\n");
}

static void put_fire(const TurnWriter *t) {
    put(t->writer, "static int $__fire_%s($_controller *m_) {\n", t->turn->name);
    const bool chooses = put_out_variables(t);
    bool ran_body = false;
    for (size_t i = 0; i < t->transition->actions.count; i++) {
        put_value_variables(t, i);
        if (t->transition->actions.items[i].body.text) {
            const bool has_results = chooses || t->transition->actions.items[i].values.count;
            put(t->writer, "%s%s;\n", has_results ? "(void)" : "",
                action_call(t->plan, t->turn, i, PIECE_BODY));
            ran_body = true;
        }
    }
    if (chooses) {
        for (uint32_t k = 0; k < t->turn->count; k++) {
            put_outcome(t, t->turn->first + k, ran_body);
        }
        put(t->writer, "return $__finish(m_, $__fault(m_, @_FAULT_OUT_VALUE, @_T_%s));\n",
            t->plan->transition_names[t->first->transition]);
    } else {
        put_commit(t, t->turn->first, ran_body);
    }
    put(t->writer, "}\n");
}

static const char *heading_of(Plan *plan, const Transition *transition) {
    StrBuf out = {0};
    strbuf_printf(&out, "%s %s", transition->actions.count > 1 ? "sync" : "transition",
                  transition->name);
    for (size_t i = 0; i < transition->parameters.count; i++) {
        const Parameter *parameter = &transition->parameters.items[i];
        strbuf_printf(&out, "%s%s%s: %s", i ? ", " : "(", parameter->is_out ? "out " : "",
                      parameter->name, colour_title(&plan->arena, parameter->colour));
    }
    strbuf_printf(&out, "%s: %s", transition->parameters.count ? ")" : "",
                  transition->signature ? transition->signature : "");
    return strbuf_finish(&out, &plan->arena);
}

void put_transition(Writer *writer, Symbols *symbols, uint32_t transition) {
    Plan *plan = writer->plan;
    const Transition *declared = &plan->model->transitions.items[transition];
    put_comment(writer, declared->comment);
    put_comment(writer, heading_of(plan, declared));
    put_action_functions(writer, symbols, transition);
    for (size_t i = 0; i < declared->actions.count; i++) {
        put_room_for_path(writer, symbols, declared->actions.items[i].scope);
    }
    for (uint32_t b = declared->first; b < declared->first + declared->count; b++) {
        if (plan->net->bindings[b].choice != b) {
            continue;
        }
        put(writer, "%s", b > declared->first ? "\n" : "");
        if (plan->turn_of[b] == NO_INDEX) {
            put_comment(writer, plan_text(plan, "%s never fires: it is never enabled.",
                                          plan_binding_name(plan, b)));
            continue;
        }
        const Turn *turn = &plan->turns.items[plan->turn_of[b]];
        const TurnWriter t = {writer, plan, declared, turn, turn->binding};
        put_ready(&t);
        put_fire(&t);
    }
    put_piece_end(writer, symbols);
}
