// A model's C as attributes, with all that gives it meaning: whose context it sees, its parameters
// and carried values, and the constants and colours, which the header shows to the firmware too.
#include <inttypes.h>

#include "compiler/ir/identifiers.h"
#include "compiler/ir/names.h"
#include "compiler/review/diff/attributes.h"
#include "grammar/c_text.h"

static void add_text(Attributes *list, const char *kind, const char *name, StrBuf *value) {
    attributes_add_detail(list, kind, name, strbuf_finish(value, &list->arena), NULL,
                          IMPACT_CERTAIN);
}

static void add_colour(StrBuf *out, const Colour *colour) {
    switch (colour->kind) {
    case COLOUR_RANGE:
        strbuf_printf(out, "%" PRId64 "..%" PRId64, colour->low, colour->low + (colour->size - 1));
        break;
    case COLOUR_NAMED:
        for (uint32_t i = 0; i < colour->size; i++) {
            strbuf_printf(out, "%s%s", i ? ", " : "", colour->value_names[i]);
        }
        break;
    case COLOUR_PRODUCT:
        for (uint32_t i = 0; i < colour->part_count; i++) {
            strbuf_add(out, i ? " * " : "");
            add_colour(out, colour->parts[i]);
        }
        break;
    }
}

static void add_value_end(StrBuf *out, const Model *model, uint32_t place, uint32_t position) {
    if (place != NO_INDEX) {
        strbuf_printf(out, "%s[%" PRIu32 "]", model->places.items[place].name, position);
    }
    strbuf_add_char(out, ';');
}

// What C text calls the parameters, the carried values and the posted ones.
static void add_variables(StrBuf *out, const Model *model, const Transition *transition,
                          const Action *action) {
    for (uint32_t i = 0; i < action->parameter_count; i++) {
        const Parameter *parameter = &transition->parameters.items[action->first_parameter + i];
        strbuf_printf(out, "%" PRIu32 " %s: ", action->first_parameter + i, parameter->name);
        add_colour(out, parameter->colour);
        strbuf_add_char(out, ';');
    }
    for (size_t i = 0; i < action->values.count; i++) {
        strbuf_printf(out, "%s;", action->values.items[i].name);
    }
    TextSet posted = {0};
    for (size_t i = 0; i < action->posted.count; i++) {
        const PostedValue value = action->posted.items[i];
        strbuf_printf(text_set_add(&posted), "%s %s", value.name,
                      model->events.items[value.event].name);
    }
    text_set_finish(&posted, out);
}

// What matters even with no C text: who chooses each parameter, and where each value goes.
static void add_parameters(Attributes *list, const Transition *transition) {
    StrBuf text = {0};
    for (size_t i = 0; i < transition->parameters.count; i++) {
        strbuf_add(&text, transition->parameters.items[i].is_out ? "out;" : "in;");
    }
    for (size_t i = 0; i < transition->actions.count; i++) {
        const Action *action = &transition->actions.items[i];
        for (size_t k = 0; k < action->values.count; k++) {
            const CarriedValue *value = &action->values.items[k];
            add_value_end(&text, list->model, value->from_place, value->from_position);
            add_value_end(&text, list->model, value->to_place, value->to_position);
        }
    }
    add_text(list, "parameters", transition->name, &text);
}

static bool sets_a_parameter(const Transition *transition, const Action *action) {
    bool sets = false;
    for (uint32_t i = 0; i < action->parameter_count; i++) {
        sets |= transition->parameters.items[action->first_parameter + i].is_out;
    }
    return sets;
}

// An empty body is as good as none, unless it has to set a parameter.
static void add_part(Attributes *list, StrBuf *out, const Action *action, CText text,
                     bool counts_when_empty) {
    const size_t start = out->length;
    c_text_append_tokens(out, text.text ? text.text : "", &list->identifiers);
    if (out->length > start || (text.text && counts_when_empty)) {
        strbuf_printf(out, "@%s\n", list->model->scopes.items[action->scope].name);
    }
}

static void add_transition(Attributes *list, const Transition *transition) {
    StrBuf guards = {0};
    StrBuf bodies = {0};
    StrBuf delays = {0};
    StrBuf ranges = {0};
    StrBuf variables = {0};
    strbuf_add(&guards, transition->count && transition->guarded ? "when " : "");
    for (size_t i = 0; i < transition->actions.count; i++) {
        const Action *action = &transition->actions.items[i];
        const size_t length = guards.length + bodies.length + delays.length;
        add_part(list, &guards, action, action->guard, true);
        add_part(list, &bodies, action, action->body, sets_a_parameter(transition, action));
        add_part(list, &delays, action, action->delay.value, true);
        if (action->delay.value.text) { // each member of a sync is clamped by itself
            strbuf_printf(&ranges, "%" PRIu32 "..%" PRIu32 ";", action->delay.shortest_ms,
                          action->delay.longest_ms);
        }
        if (guards.length + bodies.length + delays.length > length) {
            add_variables(&variables, list->model, transition, action);
        }
    }
    add_text(list, "guard", transition->name, &guards);
    add_text(list, "body", transition->name, &bodies);
    add_text(list, "computed delay", transition->name, &delays);
    if (transition->actions.count > 1 && ranges.length) { // otherwise its waiting has the range
        add_text(list, "members' delays", transition->name, &ranges);
    }
    strbuf_free(&ranges);
    add_parameters(list, transition);
    if (variables.length) {
        add_text(list, "variables", transition->name, &variables);
    }
}

static void add_texts(Attributes *list, const char *kind, const char *name, const CText *texts,
                      size_t count) {
    StrBuf value = {0};
    for (size_t i = 0; i < count; i++) {
        c_text_append_tokens(&value, texts[i].text, &list->identifiers);
    }
    if (value.length) {
        attributes_add(list, (Attribute){kind, name, .value = strbuf_finish(&value, &list->arena),
                                         .impact = IMPACT_CERTAIN, .presence = IMPACT_CERTAIN,
                                         .is_detail = true});
    }
}

static void add_signals(Attributes *list) {
    const Model *model = list->model;
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (place->kind == PLACE_INPUT) {
            StrBuf reading = {0};
            c_text_append_tokens(&reading, place->reading.text, &list->identifiers);
            add_text(list, "reading", place->name, &reading);
        }
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        const Output *output = &model->outputs.items[i];
        StrBuf body = {0};
        c_text_append_tokens(&body, output->body.text ? output->body.text : "", &list->identifiers);
        add_text(list, "output's body", output->name, &body);
    }
    for (size_t i = 0; i < model->events.count; i++) {
        const Event *event = &model->events.items[i];
        add_texts(list, "posted type", event->name, &event->carries, event->carries.text != NULL);
    }
}

typedef VEC(const char *) Names;

static Names names_of_inputs(const Model *model) {
    Names names = {0};
    for (size_t i = 0; i < model->places.count; i++) {
        if (model->places.items[i].kind == PLACE_INPUT) {
            vec_push(&names, model->places.items[i].name);
        }
    }
    return names;
}

static Names names_of_outputs_with_c(const Model *model) {
    Names names = {0};
    for (size_t i = 0; i < model->outputs.count; i++) {
        const Output *output = &model->outputs.items[i];
        SCOPED(strbuf) StrBuf tokens = {0};
        SCOPED(map) Map identifiers = {0};
        c_text_append_tokens(&tokens, output->body.text ? output->body.text : "", &identifiers);
        if (tokens.length) {
            vec_push(&names, output->name);
        }
    }
    return names;
}

// The order in which a step runs their C.
static void add_order(Attributes *list, const char *kind, Names (*names_of)(const Model *)) {
    SCOPED(vec) Names own = names_of(list->model);
    SCOPED(vec) Names others = names_of(list->other);
    SCOPED(map) Map shared = {0};
    for (size_t i = 0; i < others.count; i++) {
        map_intern(&shared, others.items[i], 0);
    }
    StrBuf text = {0};
    for (size_t i = 0; i < own.count; i++) {
        if (map_find(&shared, own.items[i]) != NO_INDEX) {
            strbuf_printf(&text, "%s%s", text.length ? ", " : "", own.items[i]);
        }
    }
    const char *order = strbuf_finish(&text, &list->arena);
    attributes_add_detail(list, kind, "", order, order, IMPACT_CERTAIN);
}

static bool is_mentioned(Attributes *list, const char *name) {
    return map_find(&list->identifiers, identifier_in_text(&list->arena, name)) != NO_INDEX;
}

// Another value always counts. That it came or went counts only if C text mentions it.
static void add_visible(Attributes *list, const char *kind, const Scope *scope, const char *name,
                        const char *value, bool mentioned) {
    Arena *arena = &list->arena;
    name = *scope->name ? arena_printf(arena, "%s.%s", scope->name, name) : name;
    attributes_add(list, (Attribute){kind, name, NULL, value, value, IMPACT_CERTAIN,
                                     .presence = mentioned ? IMPACT_CERTAIN : IMPACT_HIDDEN});
}

static void add_scope(Attributes *list, const Scope *scope) {
    Arena *arena = &list->arena;
    const Module *module = &list->model->modules.items[scope->module];
    if (*scope->name) {
        const Impact impact = module->contexts.count ? IMPACT_CERTAIN : IMPACT_HIDDEN;
        attributes_add(list, (Attribute){"instance", scope->name, NULL, module->name, module->name,
                                         impact, .presence = impact});
    }
    for (size_t i = 0; i < scope->constants.count; i++) {
        const Constant *constant = &scope->constants.items[i];
        add_visible(list, "constant", scope, constant->name,
                    arena_printf(arena, "%" PRId64, constant->value),
                    is_mentioned(list, constant->name));
    }
    for (size_t i = 0; i < scope->colours.count; i++) {
        const VisibleColour *visible = &scope->colours.items[i];
        const Colour *colour = visible->colour;
        bool mentioned = is_mentioned(list, visible->name);
        for (uint32_t k = 0; colour->kind == COLOUR_NAMED && k < colour->size; k++) {
            mentioned |= is_mentioned(
                list, arena_printf(arena, "%s_%s", visible->name, colour->value_names[k]));
        }
        StrBuf values = {0};
        add_colour(&values, colour);
        add_visible(list, "colour", scope, visible->name, strbuf_finish(&values, arena), mentioned);
    }
}

void attributes_of_c(Attributes *list) {
    const Model *model = list->model;
    for (size_t i = 0; i < model->transitions.count; i++) {
        add_transition(list, &model->transitions.items[i]);
    }
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        add_texts(list, "carries", place->name, &place->carries, place->carries.text != NULL);
    }
    add_signals(list);
    add_order(list, "order of inputs", names_of_inputs);
    add_order(list, "order of outputs", names_of_outputs_with_c);
    for (size_t i = 0; i < model->modules.count; i++) {
        const Module *module = &model->modules.items[i];
        add_texts(list, "includes", module->name, module->includes.items, module->includes.count);
        add_texts(list, "context", module->name, module->contexts.items, module->contexts.count);
        add_texts(list, "code", module->name, module->codes.items, module->codes.count);
    }
    for (size_t i = 0; i < model->scopes.count; i++) {
        add_scope(list, &model->scopes.items[i]);
    }
    // The net's name starts every name in the C. Two that only come from file names may differ.
    const Impact impact = model->is_named_after_file ? IMPACT_HIDDEN : IMPACT_CERTAIN;
    attributes_add(list, (Attribute){"name", "", NULL, model->name, model->name, .impact = impact});
}
