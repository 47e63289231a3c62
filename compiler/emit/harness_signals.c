// What a harness needs for a net that is not plain: macros over the C of inputs, outputs and
// delays, and the tables and observers of assets/harness_signals.c.in.
#include "compiler/emit/parts.h"

bool harness_is_plain(const Plan *plan) {
    bool is_plain =
        !plan->net->needs_lowering && !plan->signals.count && !plan->model->inboxes.count;
    for (size_t i = 0; i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        is_plain &= !turn->computes_delay && !turn->binding->restart_count;
    }
    return is_plain;
}

static const char *truth_text(bool truth) {
    return truth ? "true" : "false";
}

// The inputs before `unread` are as this step has read them.
static void add_sight(const Plan *plan, Sight sight, size_t unread, Replacement *replacement) {
    for (size_t i = 0; i < sight.count; i++) {
        const Signal *seen = sight.items[i].signal;
        const size_t number = (size_t)(seen - plan->signals.items);
        strbuf_printf(&replacement->names, ", s%zu", i);
        strbuf_printf(&replacement->before, "harness_see_signal(%zuU, (int64_t)(s%zu), %s), ",
                      number, i, truth_text(seen->kind == SIGNAL_INPUT && number < unread));
    }
}

void add_signal_arguments(Plan *plan, uint32_t transition, size_t index, Piece piece,
                          uint32_t first_name, Replacement *replacement) {
    const Action *action = &plan->model->transitions.items[transition].actions.items[index];
    for (size_t i = 0; i < action->posted.count; i++) {
        if (action_takes_posted(action, piece, i)) {
            strbuf_printf(&replacement->names, ", q%zu", i);
            strbuf_printf(&replacement->before, "harness_see_post(%uU, %zuU, q%zu, %s), ",
                          transition, first_name + i, i, truth_text(piece == PIECE_BODY));
        }
    }
    add_sight(plan, plan->sights[transition][index * PIECE_COUNT + piece], SIZE_MAX, replacement);
    // A delay's caller may have no other use for the controller than its context.
    strbuf_add(&replacement->before, piece == PIECE_BODY    ? "harness_see_marking(), "
                                     : piece == PIECE_DELAY ? "(void)m_, "
                                                            : "");
}

void put_signal_replacements(Writer *writer) {
    Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        if (!signal->text.text) {
            continue;
        }
        SCOPED(replacement) Replacement replacement = {0};
        strbuf_add(&replacement.names, plan->contexts[signal->scope].type ? ", ctx" : "");
        add_sight(plan, plan->signal_sights[i], signal->output ? 0 : i, &replacement);
        put_replacement(writer, signal_function(plan, signal), &replacement,
                        signal->output ? plan_text(plan, "harness_output(%zuU)", i)
                                       : plan_text(plan, "harness_input(%zuU)%s", i,
                                                   signal_is_truth(signal) ? " != 0" : ""));
    }
}

static void put_signals(Writer *writer) {
    Plan *plan = writer->plan;
    put(writer,
        "\n#define HARNESS_VARIABLES %uU\n#define HARNESS_INPUTS %uU\n"
        "#define HARNESS_OUTPUTS %zuU\n\nstatic const harness_signal harness_signals[] = {\n",
        plan->net->variable_count, plan->net->input_count, plan->model->outputs.count);
    for (size_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        put(writer, "{%s, %s, %s, %s, %s},\n",
            string_literal(plan, plan_text(plan, "%.200s", signal->name)),
            integer_literal(plan, signal->low), integer_literal(plan, signal->high),
            truth_text(signal_is_truth(signal)), truth_text(signal->text.text));
    }
    put(writer, "{\"\", 0, 0, false, false},\n};\n\n"
                "static int64_t harness_value(const $_controller *m_, uint32_t signal_) {\n"
                "(void)m_;\nswitch (signal_) {\n");
    for (size_t i = 0; i < plan->signals.count; i++) {
        put(writer, "case %zuU: return (int64_t)%s(m_);\n", i, plan->signals.items[i].accessor);
    }
    put(writer, "default: return 0;\n}\n}\n");
}

static void put_extras(Writer *writer) {
    Plan *plan = writer->plan;
    Writer waits = {.plan = plan, .depth = 1};
    Writer restarts = {.plan = plan, .depth = 1};
    size_t wait_count = 0;
    size_t event_count = 0;
    size_t restart_count = 0;
    put(writer, "\nstatic const harness_extra harness_extras[] = {\n");
    for (uint32_t b = 0; b < plan->net->binding_count; b++) {
        const Binding *binding = &plan->net->bindings[b];
        const size_t first_restart = restart_count;
        for (uint32_t i = 0; i < binding->restart_count; i++) {
            const uint32_t turn = plan->turn_of[binding->restarts[i]];
            if (turn != NO_INDEX) {
                put(&restarts, "%u,\n", plan->turns.items[turn].timer);
                restart_count++;
            }
        }
        put(writer, "{%zu, %u, %zu, %zu},\n", wait_count, binding->wait_count, first_restart,
            restart_count - first_restart);
        for (uint32_t i = 0; i < binding->wait_count; i++, wait_count++) {
            put(&waits, "%zu,\n", event_count);
            event_count += binding->waits[i].count;
        }
    }
    put(writer, "{0, 0, 0, 0},\n};\n\n// Where the events of each wait start.\n"
                "static const uint32_t harness_waits[] = {\n");
    writer_append(writer, &waits);
    put(writer, "%zu,\n0,\n};\n\nstatic const uint32_t harness_restarts[] = {\n", event_count);
    writer_append(writer, &restarts);
    put(writer, "0,\n};\n");
}

// Delays are numbered through the actions that have C for one, as their macros are.
static void put_timers(Writer *writer) {
    Plan *plan = writer->plan;
    const Model *model = plan->model;
    uint32_t *starts = arena_new(&plan->arena, uint32_t, model->transitions.count + 1);
    put(writer, "\nstatic const harness_range harness_delays[] = {\n");
    for (size_t t = 0; t < model->transitions.count; t++) {
        starts[t + 1] = starts[t];
        for (size_t i = 0; i < model->transitions.items[t].actions.count; i++) {
            const Delay *delay = &model->transitions.items[t].actions.items[i].delay;
            if (delay->value.text) {
                put(writer, "{%uU, %uU},\n", delay->shortest_ms, delay->longest_ms);
                starts[t + 1]++;
            }
        }
    }
    put(writer, "{0, 0},\n};\n\nstatic const harness_timer harness_timers[] = {\n");
    bool some_heed = false;
    for (size_t i = 0; i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        const uint32_t *first = &starts[turn->binding->transition];
        if (turn->timer != NO_INDEX) {
            put(writer, "{%u, %uU, %uU, %u, %u, %s, %s},\n", turn->first,
                turn->binding->shortest_delay_ms, turn->binding->delay_ms, first[0],
                first[1] - first[0], truth_text(turn->heeds_inputs),
                truth_text(turn_reads_first_delay(plan, turn)));
            some_heed |= turn->heeds_inputs;
        }
    }
    put(writer,
        "{0, 0, 0, 0, 0, false, false},\n};\n\n#define HARNESS_DELAYS %d\n"
        "#define HARNESS_TIMERS_HEED %d\n\n"
        "static uint32_t *harness_timer_of($_controller *m_, uint32_t timer_) {\n%s}\n",
        starts[model->transitions.count] > 0, some_heed,
        plan->timer_count ? "return &m_->timers_[timer_];\n"
                          : "static uint32_t none_;\n(void)m_;\n(void)timer_;\nreturn &none_;\n");
}

// A name has the number of its first posted value, counting through all actions.
static void put_givers(Writer *writer) {
    const Model *model = writer->plan->model;
    size_t first_name = 0;
    put(writer, "\nstatic const harness_giver harness_givers[] = {\n");
    for (size_t t = 0; t < model->transitions.count; t++) {
        for (size_t a = 0; a < model->transitions.items[t].actions.count; a++) {
            const Action *action = &model->transitions.items[t].actions.items[a];
            for (size_t i = 0; i < action->posted.count; i++) {
                size_t first = 0;
                while (strcmp(action->posted.items[first].name, action->posted.items[i].name) !=
                       0) {
                    first++;
                }
                put(writer, "{%zu, @_E_%s},\n", first_name + first,
                    writer->plan->event_names[action->posted.items[i].event]);
            }
            first_name += action->posted.count;
        }
    }
    put(writer, "{0, -1},\n};\n");
}

static void put_inboxes(Writer *writer) {
    const Plan *plan = writer->plan;
    const Model *model = plan->model;
    put(writer,
        "\n#define HARNESS_INBOXES %zuU\n\nstatic const harness_inbox harness_inboxes[] = {\n",
        model->inboxes.count);
    for (size_t i = 0; i < model->inboxes.count; i++) {
        const Inbox *inbox = &model->inboxes.items[i];
        put(writer, "{%u, %u, %u},\n", inbox->first_event, inbox->event_count, inbox->capacity);
    }
    put(writer, "{0, 1, 0},\n};\n\n// Removes the oldest post, and returns its event or -1.\n"
                "static int harness_take($_controller *m_, uint32_t inbox_) {\n"
                "(void)m_;\n(void)inbox_;\n");
    for (size_t i = 0; i < model->inboxes.count; i++) {
        const Inbox *inbox = &model->inboxes.items[i];
        put(writer,
            "if (inbox_ == %zuU) {\n$__inbox_notice(m_->inbox%zu_, %uU);\n"
            "const int event_ = %u + m_->inbox%zu_[@__INBOX_OFFER] - 1;\n"
            "return $__inbox_take(m_->inbox%zu_, %uU) ? event_ : -1;\n}\n",
            i, i, inbox->capacity, inbox->first_event, i, i, inbox->capacity);
    }
    put(writer, "return -1;\n}\n");
}

static void put_post_observers(Writer *writer) {
    Plan *plan = writer->plan;
    put(writer, "\nstatic bool harness_post_with($_controller *m_, int event_, uint8_t value_) {\n"
                "(void)value_;\n");
    for (size_t e = 0; e < plan->model->events.count; e++) {
        if (plan->post_functions[e]) {
            put(writer, "if ((event_ == @_E_%s) && (value_ != 0U)) {\nreturn %s(m_, value_);\n}\n",
                plan->event_names[e], plan->post_functions[e]);
        }
    }
    put(writer,
        "return $_post(m_, event_);\n}\n\n"
        "static uint8_t harness_waiting(const $_controller *m_, uint32_t event_) {\n%s}\n",
        plan->counts_posts ? plan_text(plan, "return (uint8_t)(m_->events_[event_][@__POSTED] - "
                                             "m_->events_[event_][@__TAKEN]);\n")
                           : "(void)m_;\n(void)event_;\nreturn 0U;\n");
}

void put_signal_tables(Writer *writer, const Subgraph *subgraph) {
    put_signals(writer);
    put_extras(writer);
    put_timers(writer);
    put_givers(writer);
    put_inboxes(writer);
    put_post_observers(writer);
    put(writer, "\nstatic const uint16_t harness_edge_options[] = {\n");
    for (size_t i = 0; i < subgraph->options.count; i++) {
        put(writer, "%u,%s", subgraph->options.items[i], i % 24 == 23 ? "\n" : " ");
    }
    put(writer, "0,\n};\n");
}

// Whether the inputs can give a binding's condition this value.
static bool condition_can_be(const Net *net, const Binding *binding, const Tokens *marking,
                             bool value) {
    SCOPED(arena) Arena arena = {0};
    SCOPED(memory) Tokens *copy = marking_copy(net, marking);
    const Predicate *condition = binding_condition(binding);
    return inputs_satisfy(net, value ? condition : predicate_not(&arena, condition), copy);
}

void list_signal_cells(const Plan *plan, const Tokens *marking, bool is_visited, ArcVec *cells) {
    const Net *net = plan->net;
    const uint32_t first_output = net_cell_count(net) + plan->timer_count;
    const uint32_t output_count = (uint32_t)plan->model->outputs.count;
    for (uint32_t i = 0; i < output_count; i++) {
        if (predicate_holds(plan->model->outputs.items[i].condition, marking)) {
            vec_push(cells, (Arc){first_output + i, 1});
        }
    }
    for (size_t i = 0; is_visited && i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        if (turn->heeds_inputs && binding_is_enabled_but_for_inputs(net, turn->first, marking)) {
            const bool is_sure =
                condition_can_be(net, turn->binding, marking, true) &&
                (turn->timer == NO_INDEX || condition_can_be(net, turn->binding, marking, false));
            vec_push(cells, (Arc){first_output + output_count + turn->first, 1 + is_sure});
        }
    }
}
