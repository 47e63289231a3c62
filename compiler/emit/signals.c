// The part of the plan that is about variables, inputs and outputs, and their part of the
// interface.
#include "analysis/net/predicate.h"
#include "compiler/emit/formula.h"
#include "compiler/emit/parts.h"
#include "compiler/ir/identifiers.h"

static const char *const OWN_MEMBERS[] = {
    "busy_",    "idle_",     "news_",     "events_",   "random_",      "clock_",       "timers_",
    "tokens8_", "tokens16_", "tokens32_", "tokens64_", "outputs_set_", "delays_read_", "ready_set_",
};

IntegerType integer_type_for(int64_t low, int64_t high, bool is_signed) {
    IntegerType type = {8, is_signed || low < 0};
    while (type.bits < 64 && MAX(high, low < 0 ? -low : 0) >> (type.bits - type.is_signed)) {
        type.bits *= 2;
    }
    return type;
}

const char *integer_type_name(IntegerType type) {
    static const char *const NAMES[] = {"uint8_t", "uint16_t", "uint32_t", "uint64_t"};
    return NAMES[__builtin_ctz(type.bits / 8)] + type.is_signed;
}

static Signal signal_of_place(const Place *place) {
    Signal signal = {.kind = place->kind == PLACE_INPUT ? SIGNAL_INPUT : SIGNAL_VARIABLE,
                     .name = place->name,
                     .comment = place->comment,
                     .scope = place->scope,
                     .place = place,
                     .text = place->reading,
                     .low = place_lowest_value(place)};
    signal.high = signal.low + (place->values ? place->values->size - 1 : 1);
    // A member may also hold the least value of its type, which arithmetic keeps clear of.
    signal.type = integer_type_for(signal.low + (signal.low < -1), signal.high,
                                   colour_if_named(place->values) != NULL);
    return signal;
}

static Signal signal_of_output(const Output *output) {
    return (Signal){.kind = SIGNAL_OUTPUT,
                    .name = output->name,
                    .comment = output->comment,
                    .scope = output->scope,
                    .output = output,
                    .text = output->body,
                    .high = 1,
                    .type = {8, false}};
}

static void reserve(Map *taken, const char *name) {
    map_add(taken, name, strlen(name));
}

// The names that a signal's member cannot have. A constant may be a macro.
static Map taken_members(Plan *plan) {
    const Model *model = plan->model;
    Map taken = {0};
    for (size_t i = 0; i < COUNT_OF(OWN_MEMBERS); i++) {
        reserve(&taken, OWN_MEMBERS[i]);
    }
    for (size_t i = 0; i < model->places.count; i++) {
        if (place_has_ring(&model->places.items[i])) {
            reserve(&taken, plan_text(plan, "ring_%s_", plan->place_names[i]));
            reserve(&taken, plan_text(plan, "values_%s_", plan->place_names[i]));
        }
    }
    for (size_t i = 0; i < model->inboxes.count; i++) {
        reserve(&taken, plan_text(plan, "inbox%zu_", i));
        reserve(&taken, plan_text(plan, "posted%zu_", i));
    }
    for (size_t i = 0; i < model->scopes.items[0].constants.count; i++) {
        reserve(&taken, model->scopes.items[0].constants.items[i].name);
    }
    return taken;
}

static void name_signals(Plan *plan) {
    SCOPED(map) Map taken = taken_members(plan);
    const char **parts = arena_new(&plan->arena, const char *, plan->signals.count);
    for (size_t i = 0; i < plan->signals.count; i++) {
        parts[i] = plan->signals.items[i].name;
    }
    identifiers_assign(&plan->arena, parts, plan->signals.count);
    for (size_t i = 0; i < plan->signals.count; i++) {
        Signal *signal = &plan->signals.items[i];
        const char *stem =
            plan_text(plan, "%s%s", identifier_is_valid(parts[i]) ? "" : "n", parts[i]);
        signal->part = parts[i];
        signal->member = plan_text(plan, "%s_", stem);
        for (uint32_t n = 2; !map_add(&taken, signal->member, strlen(signal->member)); n++) {
            signal->member = plan_text(plan, "%s_%u_", stem, n);
        }
        if (signal->place) {
            plan->counters[signal->place->first] = plan_text(plan, "m_->%s", signal->member);
        }
    }
}

static void list_visible_signals(Plan *plan) {
    const Model *model = plan->model;
    for (size_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        const size_t qualifier =
            signal->scope ? strlen(model->scopes.items[signal->scope].name) + 1 : 0;
        vec_push(&plan->signals_of[signal->scope], (NamedSignal){signal->name + qualifier, signal});
    }
    const size_t first_output = plan->signals.count - model->outputs.count;
    for (size_t s = 0; s < model->scopes.count; s++) {
        for (size_t i = 0; i < model->scopes.items[s].signals.count; i++) {
            const SignalAlias alias = model->scopes.items[s].signals.items[i];
            const Signal *signal =
                alias.place == NO_INDEX
                    ? &plan->signals.items[first_output + alias.output]
                    : plan_signal_at(plan, model->places.items[alias.place].first);
            vec_push(&plan->signals_of[s], (NamedSignal){alias.name, signal});
        }
    }
}

static void list_followers(Plan *plan) {
    for (uint32_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        if (!signal->output || !signal->text.text) {
            continue;
        }
        plan->drives_outputs = true;
        SCOPED(vec) IndexVec places = {0};
        predicate_list_places(signal->output->condition, &places);
        places.count = indices_sort_unique(places.items, places.count);
        for (size_t k = 0; k < places.count; k++) {
            vec_push(&plan->followers[places.items[k]], i);
        }
    }
}

void plan_signals(Plan *plan) {
    const Model *model = plan->model;
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (place->kind != PLACE_TOKENS) {
            ASSERT(place->first == plan->place_count + plan->signals.count);
            vec_push(&plan->signals, signal_of_place(place));
            plan->inputs_may_fault |= place->kind == PLACE_INPUT && place->values;
        }
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        vec_push(&plan->signals, signal_of_output(&model->outputs.items[i]));
    }
    plan->signals_of = arena_new(&plan->arena, NamedSignalVec, model->scopes.count);
    plan->signal_sights = arena_new(&plan->arena, Sight, plan->signals.count);
    plan->followers = arena_new(&plan->arena, IndexVec, plan->net->place_count);
    if (plan->signals.count) {
        name_signals(plan);
        list_visible_signals(plan);
        list_followers(plan);
    }
}

const char *signal_value(Plan *plan, const Signal *signal) {
    if (signal->output) {
        return plan_text(plan, "%s(m_)", signal->accessor);
    }
    return plan_text(plan, "m_->%s%s", signal->member, signal_is_truth(signal) ? " != 0U" : "");
}

void put_signal_members(Writer *writer, unsigned bits) {
    const Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        if (signal->type.bits == bits && (signal->place || signal->text.text)) {
            put(writer, "%s %s;\n", integer_type_name(signal->type), signal->member);
        }
    }
}

void put_signal_declarations(Writer *writer) {
    static const char *const HEADINGS[] = {
        [SIGNAL_VARIABLE] = "The variables.",
        [SIGNAL_INPUT] =
            "The inputs, as the last step read them. While a change of one could fire a "
            "transition, or start or stop a timer, the controller polls.",
        [SIGNAL_OUTPUT] = "The outputs: whether the marking meets each one's condition.",
    };
    Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        if (!i || signal[-1].kind != signal->kind) {
            put(writer, "\n");
            put_comment(writer, HEADINGS[signal->kind]);
        }
        put_comment(writer, signal->comment);
        if (strcmp(signal->name, signal->part) != 0 || !signal_is_truth(signal)) {
            put_comment(writer, signal_heading(plan, signal));
        }
        put(writer, "%s %s(const $_controller *m_);\n", signal_type_name(signal), signal->accessor);
    }
    if (plan->inputs_may_fault) {
        put(writer,
            "\n// The reason for a fault when an input is outside its colour.\n"
            "enum { %s = 4 };\n",
            plan->fault_input);
    }
}

const char *signal_heading(Plan *plan, const Signal *signal) {
    return signal_is_truth(signal) ? signal->name
                                   : plan_text(plan, "%s: %s", signal->name,
                                               colour_title(&plan->arena, signal->place->values));
}

void put_signal_accessors(Writer *writer) {
    Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->signals.count && plan->signals.items[i].place; i++) {
        const Signal *signal = &plan->signals.items[i];
        put(writer, "\n%s %s(const $_controller *m_) {\nreturn %s;\n}\n", signal_type_name(signal),
            signal->accessor, signal_value(plan, signal));
    }
}

void put_initial_signals(Writer *writer) {
    Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        if (signal->place) {
            const int64_t value = signal->low + plan->net->initial[signal->place->first];
            if (value) {
                put(writer, "m_->%s = %s;\n", signal->member, signal_literal(plan, signal, value));
            }
        } else if (signal->text.text &&
                   !predicate_holds(signal->output->condition, plan->net->initial)) {
            put(writer, "m_->%s = 1U; // so that the first step turns it off\n", signal->member);
        }
    }
}

// A compiler warns of a comparison that the type decides.
static void put_range_test(Writer *writer, const Signal *signal) {
    Plan *plan = writer->plan;
    const WideTokens size = (WideTokens)1 << (signal->type.bits - signal->type.is_signed);
    if (signal->low > (signal->type.is_signed ? -size : 0)) {
        put(writer, "intact_ = intact_ && (m_->%s >= %s);\n", signal->member,
            signal_literal(plan, signal, signal->low));
    }
    if (signal->high < size - 1) {
        put(writer, "intact_ = intact_ && (m_->%s %s %s);\n", signal->member,
            signal->high || signal->type.is_signed ? "<=" : "==",
            signal_literal(plan, signal, signal->high));
    }
}

// Outputs come last, as their conditions count on the ranges. Within a step one may be out of date.
void put_signal_tests(Writer *writer) {
    const Plan *plan = writer->plan;
    for (size_t i = 0; i < plan->signals.count && plan->signals.items[i].place; i++) {
        put_range_test(writer, &plan->signals.items[i]);
    }
    if (!plan->drives_outputs) {
        return;
    }
    put(writer, "if (m_->busy_ == 0U) {\nconst bool set_ = m_->outputs_set_ != 0U;\n"
                "intact_ = intact_ && (m_->outputs_set_ <= 1U);\n");
    for (size_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        if (signal->output && signal->text.text) {
            put(writer, "intact_ = intact_ && (m_->%s == ((%s(m_) == set_) ? 1U : 0U));\n",
                signal->member, signal->accessor);
        }
    }
    put(writer, "}\n");
}
