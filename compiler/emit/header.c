// The banner, and everything that the header declares.
#include <inttypes.h>
#include <string.h>

#include "compiler/emit/parts.h"
#include "compiler/ir/signal_assumptions.h"

static const char *const MEANINGS[CHECK_CLAIM] = {
    [CHECK_BOUNDED] = "every place has a bound, and its counter holds it",
    [CHECK_REVERSIBLE] = "the initial marking can always be reached again",
    [CHECK_DEADLOCK_FREE] = "something can fire in every reachable marking",
    [CHECK_NO_DEAD_TRANSITIONS] = "each transition can fire",
    [CHECK_CONTROLLER] =
        "with its schedule and timers, it can still reset and fire each transition",
    [CHECK_NORMAL] =
        "without its abnormal transitions, the net is still deadlock-free and reversible",
    [CHECK_IN_RANGE] = "no `set` takes a variable out of its range, so the code does not test that",
    [CHECK_ASSUMPTIONS] = "there are runs that meet what is assumed",
};

// The same claim or waiver may come from each of many instances.
static void put_item(Writer *writer, const char *text, uint32_t scope) {
    Plan *plan = writer->plan;
    put_comment(writer,
                scope ? plan_text(plan, "- %s (in %s)", text, plan->model->scopes.items[scope].name)
                      : plan_text(plan, "- %s", text));
}

static void put_check(Writer *writer, const Check *check) {
    Plan *plan = writer->plan;
    const Claim *claim = check->claim;
    if (!claim) {
        const char *meaning = check->waived ? "only as far as the waivers leave it"
                              : check->is_untimed
                                  ? "all this is still so in the order of the schedule"
                                  : MEANINGS[check->kind];
        put_item(writer, plan_text(plan, "%s: %s", check->name, meaning), 0);
        return;
    }
    put_item(writer,
             claim->label ? plan_text(plan, "%s: %s", claim->label, claim->text) : claim->text,
             claim->scope);
    SCOPED(strbuf) StrBuf findings = {0};
    check_name_findings(&findings, check, plan->model);
    put_comment(writer, findings.length ? plan_text(plan, "  %s", strbuf_text(&findings)) : NULL);
}

static void put_signal_assumptions(Writer *writer) {
    const SignalAssumptions assumed = signal_assumptions_of(writer->plan->model);
    for (size_t i = 0; i < assumed.count; i++) {
        put_item(writer, assumed.items[i], 0);
    }
}

void put_banner(Writer *writer, const char *what) {
    Plan *plan = writer->plan;
    const Model *model = plan->model;
    put(writer, EMIT_FIRST_WORDS " Do not edit: change the net and run pnc again.\n");
    put_comment(writer, plan_text(plan, "%s of net %s, under schedule %s.", what, model->name,
                                  plan->net->schedule == SCHEDULE_RANDOM ? "random" : "ordered"));
    put(writer, "//\n// Proved:\n");
    for (size_t i = 0; i < plan->gate->check_count; i++) {
        put_check(writer, &plan->gate->checks[i]);
    }
    if (plan->gate->is_untimed) {
        put(writer, "//\n// Not proved:\n");
        put_item(writer,
                 "controller: that timers, rates and shared guards leave every firing and way back "
                 "possible. There are too many states to tell.",
                 0);
    }
    put(writer, "//\n// Assumed:\n");
    for (size_t i = 0; i < model->assumptions.count; i++) {
        put_item(writer, model->assumptions.items[i].text, model->assumptions.items[i].scope);
    }
    if (plan_catches_up_timers(plan)) {
        put_item(writer, "For `controller`: no tick comes while a body runs.", 0);
    }
    for (const char *const *assumption = GATE_ASSUMPTIONS; *assumption; assumption++) {
        put_item(writer, *assumption, 0);
    }
    put_signal_assumptions(writer);
    for (size_t i = 0; i < model->caveats.count; i++) {
        put_item(writer, plan_text(plan, GATE_CAVEAT_FORMAT, model->caveats.items[i]), 0);
    }
    put(writer, "//\n// Waived:%s\n", model->waivers.count ? "" : " nothing.");
    for (size_t i = 0; i < model->waivers.count; i++) {
        put_item(writer, model->waivers.items[i].text, model->waivers.items[i].scope);
    }
}

static void put_includes(Writer *writer, const Symbols *symbols) {
    const Model *model = writer->plan->model;
    Writer includes = {.plan = writer->plan};
    SCOPED(map) Map seen = {0};
    for (size_t i = 0; i < model->modules.count; i++) {
        const Module *module = &model->modules.items[i];
        for (size_t k = 0; symbols->instances[i].count && k < module->includes.count; k++) {
            const CText include = module->includes.items[k];
            if (map_add(&seen, include.text, strlen(include.text))) {
                put_user_text(&includes, "#include ", include, "");
            }
        }
    }
    put(writer, "#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>\n");
    put_outside_harness(writer, &includes);
}

static void put_real_name(Writer *writer, const char *name, const char *identifier) {
    put_comment(writer, strcmp(name, identifier) != 0 ? name : NULL);
}

static void put_transition_numbers(Writer *writer) {
    const Plan *plan = writer->plan;
    put(writer, "\n// What a step returns: the transition that fired, or else idle or fault.\n"
                "enum {\n@_FAULT = -2,\n@_IDLE = -1,\n");
    for (size_t i = 0; i < plan->model->transitions.count; i++) {
        put_real_name(writer, plan->model->transitions.items[i].name, plan->transition_names[i]);
        put(writer, "@_T_%s,\n", plan->transition_names[i]);
    }
    // The two may be equal, which MISRA allows only of values that are written out.
    put(writer, "@_TRANSITION_COUNT = %zu,\n@_BINDING_COUNT = %u\n};\n",
        plan->model->transitions.count, plan->net->binding_count);
}

static void put_place_numbers(Writer *writer) {
    Plan *plan = writer->plan;
    put(writer, "\n// Places, each with the most tokens that it can hold.\nenum {\n");
    for (uint32_t i = 0; i < plan->place_count; i++) {
        const uint32_t p = plan->places_in_order[i];
        const Place *place = model_place_of(plan->model, p);
        put_comment(writer, p == place->first ? place->comment : NULL);
        put_real_name(writer, plan_place_name(plan, p), plan->flat_place_names[p]);
        put(writer, "@_P_%s, // %" PRId64 "\n", plan->flat_place_names[p], plan->gate->bounds[p]);
    }
    put(writer, "@_PLACE_COUNT\n};\n");
}

static void put_event_numbers(Writer *writer) {
    Plan *plan = writer->plan;
    put(writer, "\nenum {\n");
    for (size_t i = 0; i < plan->model->events.count; i++) {
        const Event *event = &plan->model->events.items[i];
        put_comment(writer, event->comment);
        put_real_name(writer, event->name, plan->event_names[i]);
        const uint32_t inbox = model_inbox_of(plan->model, (uint32_t)i);
        const char *note =
            event->transient ? " // dropped unless a transition is ready for it" : "";
        if (inbox != NO_INDEX) {
            note = plan_text(plan, " // in inbox %u, which refuses a post while %u are waiting",
                             inbox, plan->model->inboxes.items[inbox].capacity);
        }
        put(writer, "@_E_%s,%s\n", plan->event_names[i], note);
    }
    put(writer, "@_EVENT_COUNT\n};\n");
}

static void put_constants(Writer *writer) {
    Plan *plan = writer->plan;
    const Scope *top = &plan->model->scopes.items[0];
    SCOPED(vec) VEC(int64_t) values = {0};
    for (size_t i = 0; i < top->constants.count; i++) {
        vec_push(&values, top->constants.items[i].value);
    }
    for (size_t i = 0; i < plan->model->colours.count; i++) {
        const Colour *colour = plan->model->colours.items[i];
        for (uint32_t k = 0; colour->kind == COLOUR_NAMED && k < colour->size; k++) {
            vec_push(&values, k);
        }
    }
    put(writer, "%s", values.count ? "\n// Constants and colours.\n" : "");
    for (size_t i = 0; i < values.count; i++) {
        put(writer, "#define @_C_%s %s\n", plan->constant_names[i],
            integer_literal(plan, values.items[i]));
    }
}

static void put_value_type(Writer *writer, CText type, const char *name) {
    put(writer, "\n#ifndef @_HARNESS\n");
    put_user_text(writer, "typedef ", type, plan_text(writer->plan, " %s;", name));
    put(writer, "#else\ntypedef uint8_t %s;\n#endif\n", name);
}

static void put_value_types(Writer *writer, const Symbols *symbols) {
    Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->model->places.count; i++) {
        const Place *place = &plan->model->places.items[i];
        if (place->carries.text) {
            put_value_type(writer, symbols_for_header(symbols, place->scope, place->carries),
                           plan_text(plan, "$_value_%s_", plan->place_names[i]));
        }
    }
    for (uint32_t i = 0; i < plan->model->events.count; i++) {
        const Event *event = &plan->model->events.items[i];
        if (event->carries.text) {
            put_value_type(writer, symbols_for_header(symbols, event->scope, event->carries),
                           posted_type(plan, i));
        }
    }
}

static void put_counters(Writer *writer, uint32_t width) {
    const uint32_t *starts = writer->plan->width_starts;
    if (starts[width + 1] > starts[width]) {
        put(writer, "uint%u_t tokens%u_[%u];\n", 8U << width, 8U << width,
            starts[width + 1] - starts[width]);
    }
    put_signal_members(writer, 8U << width);
}

static void put_rings(Writer *writer) {
    const Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->model->places.count; i++) {
        const Place *place = &plan->model->places.items[i];
        const char *name = plan->place_names[i];
        if (place_has_ring(place)) {
            put(writer, "uint%u_t ring_%s_[2 + %" PRId64 "];\n", plan->cell_bits, name,
                place->capacity);
        }
        if (place_has_ring(place) && place->carries.text) {
            put(writer, "$_value_%s_ values_%s_[%" PRId64 "];\n", name, name, place->capacity);
        }
    }
}

// Bytes come first, where a small processor reaches them with the shortest instructions.
static void put_struct(Writer *writer) {
    const Plan *plan = writer->plan;
    const size_t ready_set_words = (plan->turns.count + 31) / 32;
    put(writer, "\n// The caller owns it. Members that end in an underscore are private.\n"
                "struct $_controller {\n");
    put_counters(writer, 0);
    put(writer, "uint8_t busy_;\n%s", plan_has_clock(plan) ? "uint8_t idle_;\n" : "");
    put(writer, "%s%s", plan->drives_outputs ? "uint8_t outputs_set_;\n" : "",
        plan->reads_first_delays ? "uint8_t delays_read_;\n" : "");
    if (plan->counts_posts) {
        put(writer, "uint8_t news_;\nuint8_t events_[@_EVENT_COUNT][3];\n");
    }
    for (uint32_t width = 1; width < WIDTH_COUNT; width++) {
        put_counters(writer, width);
    }
    put(writer, "%s", plan->draws ? "uint32_t random_;\n" : "");
    put(writer, "%s", plan_has_clock(plan) ? "uint32_t clock_[4];\n" : "");
    if (plan->timer_count) {
        put(writer, "uint32_t timers_[%u];\n", plan->timer_count);
    }
    if (plan->has_ready_set) {
        put(writer, "uint32_t ready_set_[%zu + %zu];\n", ready_set_words,
            (ready_set_words + 31) / 32);
    }
    put_inbox_members(writer);
    put_rings(writer);
    if (plan->contexts[0].type) {
        put(writer, "#ifndef @_HARNESS\n%s ctx;\n#endif\n", plan->contexts[0].type);
    }
    put(writer, "};\n");
}

void put_declarations(Writer *writer, Symbols *symbols) {
    put_includes(writer, symbols);
    put(writer, "\n#ifdef __cplusplus\nextern \"C\" { // to the end\n#endif\n");
    put_transition_numbers(writer);
    put_place_numbers(writer);
    put_event_numbers(writer);
    put_constants(writer);
    put(writer, "\ntypedef uint%u_t $_token_count;\ntypedef struct $_controller $_controller;\n",
        writer->plan->wide_counts ? 64 : 32);
    put_value_types(writer, symbols);
    put_contexts(writer, symbols);
    put_struct(writer);
    put_template(writer, "compiler/emit/assets/functions.h.in");
    put_post_declarations(writer);
    put_signal_declarations(writer);
    put(writer, "\n#ifdef __cplusplus\n");
    strbuf_add(&writer->text, "}\n#endif\n"); // `put` would take it for the end of a block
}
