// The flat net as attributes. If they and the turns are the same, so are both graphs.
//
// Other arcs or capacities that leave the graphs as they were are no change. But timers and
// transient events notice whether a transition is enabled even when it cannot fire, and a queue's
// values notice whether a token was put back. Where those are about, any difference counts.
// Conditions and assignments are known here by their form, and meaning.c then looks closer.
#include <inttypes.h>
#include <string.h>

#include "compiler/review/clauses.h"
#include "compiler/review/diff/attributes.h"
#include "compiler/review/wording.h"

static bool notices_being_enabled(const Model *model, const Binding *binding) {
    bool notices = binding->delay_ms;
    for (uint32_t i = 0; i < binding->event_count; i++) {
        notices |= model->events.items[binding->events[i]].transient;
    }
    return notices;
}

static void add_declared(Attributes *list, const char *kind, const char *name, const char *value) {
    attributes_add(list, (Attribute){kind, name, NULL, value, *value ? value : NULL, IMPACT_CERTAIN,
                                     .presence = IMPACT_CERTAIN});
}

static const char *or_none(const char *text) {
    return *text ? text : "none";
}

static void add_tokens(Attributes *list, const Place *place) {
    const Model *model = list->model;
    StrBuf text = {0};
    describe_tokens(&text, model, place, model->net.initial);
    const char *shown = or_none(strbuf_finish(&text, &list->arena));
    TextSet counts = {0};
    for (uint32_t p = place->first; p < place->first + place->count; p++) {
        if (model->net.initial[p]) {
            name_arcs(text_set_add(&counts), model, (Arcs){&(Arc){p, model->net.initial[p]}, 1});
        }
    }
    text_set_finish(&counts, &text);
    strbuf_add(&text, place->queue == NO_INDEX ? "" : shown);
    attributes_add_detail(list, "tokens", place->name, strbuf_finish(&text, &list->arena), shown,
                          IMPACT_CERTAIN);
}

static void add_place(Attributes *list, const Place *place, Impact of_capacity) {
    Arena *arena = &list->arena;
    add_declared(list, "place", place->name, "");
    TextSet colours = {0};
    for (uint32_t value = 0; place->colour && value < place->count; value++) {
        name_colour_value(text_set_add(&colours), place->colour, value);
    }
    StrBuf text = {0};
    text_set_finish(&colours, &text);
    attributes_add_detail(list, "colours", place->name, strbuf_finish(&text, arena), NULL,
                          IMPACT_CERTAIN);
    const char *order = or_none(queue_word(place));
    attributes_add_detail(list, "order", place->name, order, order, IMPACT_CERTAIN);
    const char *capacity =
        place->capacity == NO_BOUND ? "none" : arena_printf(arena, "%" PRId64, place->capacity);
    attributes_add_detail(list, "capacity", place->name, capacity, capacity, of_capacity);
    add_tokens(list, place);
}

static void add_signal(Attributes *list, const Place *place) {
    StrBuf text = {0};
    describe_values(&text, list->model, place);
    const char *shown = arena_string(&list->arena, strbuf_text(&text));
    const Colour *names = colour_if_named(place->values);
    for (uint32_t i = 0; names && i < names->size; i++) { // a long list is shown cut
        strbuf_printf(&text, " %zu:%s", strlen(names->value_names[i]), names->value_names[i]);
    }
    attributes_add(list, (Attribute){place->kind == PLACE_INPUT ? "input" : "variable", place->name,
                                     NULL, strbuf_finish(&text, &list->arena), shown,
                                     IMPACT_CERTAIN, .presence = IMPACT_CERTAIN});
    if (place->kind == PLACE_VARIABLE) {
        name_value(&text, list->model, place->first, list->model->net.initial[place->first]);
        const char *initial = strbuf_finish(&text, &list->arena);
        attributes_add_detail(list, "initial value", place->name, initial, initial, IMPACT_CERTAIN);
    }
}

static void add_output(Attributes *list, const Output *output) {
    StrBuf form = {0};
    add_condition(&form, list->model, output->condition);
    attributes_add(list,
                   (Attribute){"output", output->name, NULL, strbuf_finish(&form, &list->arena),
                               output->text, IMPACT_CERTAIN, .presence = IMPACT_CERTAIN});
}

// A group is only a name. What its members bear on has attributes of its own.
static void add_group(Attributes *list, const Group *group) {
    StrBuf text = {0};
    describe_members(&text, list->model, group);
    const char *members = strbuf_finish(&text, &list->arena);
    attributes_add(
        list, (Attribute){"group", group->name, NULL, members, members, .impact = IMPACT_NONE});
}

static int compare_names(const void *left, const void *right) {
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

// An inbox has no name, so it goes by its events.
static void add_inbox(Attributes *list, const Inbox *inbox) {
    SCOPED(vec) VEC(const char *) events = {0};
    for (uint32_t i = 0; i < inbox->event_count; i++) {
        vec_push(&events, list->model->events.items[inbox->first_event + i].name);
    }
    vec_sort(&events, compare_names);
    StrBuf name = {0};
    for (size_t i = 0; i < events.count; i++) {
        strbuf_printf(&name, "%s%s", i ? ", " : "", events.items[i]);
    }
    add_declared(list, "inbox", strbuf_finish(&name, &list->arena),
                 arena_printf(&list->arena, "capacity %" PRIu32, inbox->capacity));
}

static void add_alternatives(StrBuf *out, const Model *model, Alternatives alternatives) {
    strbuf_add(out, "first of ");
    for (uint32_t i = 0; i < alternatives.count; i++) {
        add_sorted_arcs(out, model, (Arcs){&alternatives.items[i], 1});
    }
}

static void add_cleared(TextSet *parts, const Model *model, Clearing cleared) {
    for (uint32_t place = cleared.first; place < cleared.first + cleared.count; place++) {
        StrBuf *text = text_set_add(parts);
        strbuf_add(text, "clears ");
        name_place(text, model, place);
    }
}

static void add_queue_arc(StrBuf *out, const Model *model, const QueueArc *arc) {
    const Queue *queue = &model->net.queues[arc->queue];
    strbuf_printf(out, "take %" PRIu32 " of ", arc->take_length);
    add_word(out, model, queue, arc->match, arc->match_length);
    strbuf_add(out, "-> ");
    add_word(out, model, queue, arc->put, arc->put_length);
}

static void add_inhibitor(StrBuf *out, const Model *model, TokenLimit limit) {
    const Place *place = model_place_of(model, limit.first);
    strbuf_printf(out, "unless %" PRId64 " in %" PRIu32 " of ", limit.most, limit.count);
    if (limit.count == place->count) {
        strbuf_add(out, place->name);
    } else {
        name_place(out, model, limit.first);
    }
}

// Appends a binding's tests and effects, and returns the impact of a change to them.
static Impact add_arcs(StrBuf *out, const Model *model, const Binding *binding) {
    Impact impact = notices_being_enabled(model, binding) ? IMPACT_CERTAIN : IMPACT_IN_GRAPHS;
    TextSet parts = {0};
    for (const Test *test = binding->tests; test < binding->tests + binding->test_count; test++) {
        switch (test->kind) {
        case TEST_TOKENS:
            add_sorted_arcs(text_set_add(&parts), model, test->tokens);
            break;
        case TEST_INHIBITOR:
            add_inhibitor(text_set_add(&parts), model, test->limit);
            break;
        case TEST_CAPACITY:     // it follows from the effects and the places' capacities
        case TEST_ROOM:         // likewise
        case TEST_ORDER:        // the same arc is among the effects
        case TEST_ALTERNATIVES: // likewise
        case TEST_CONDITION:    // an attribute of its own
            break;
        }
    }
    text_set_finish(&parts, out);
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        switch (effect->kind) {
        case EFFECT_TOKENS:
            add_sorted_arcs(text_set_add(&parts), model, effect->change);
            break;
        case EFFECT_ORDER:
            add_queue_arc(text_set_add(&parts), model, effect->order);
            impact = IMPACT_CERTAIN;
            break;
        case EFFECT_TAKE_FIRST:
            add_alternatives(text_set_add(&parts), model, effect->alternatives);
            break;
        case EFFECT_CLEAR:
            add_cleared(&parts, model, effect->cleared);
            impact = effect->cleared.queue == NO_INDEX ? impact : IMPACT_CERTAIN;
            break;
        case EFFECT_SET: // an attribute of its own
            break;
        }
    }
    text_set_finish(&parts, out);
    return impact;
}

static void add_own_condition(StrBuf *out, const Model *model, const Binding *binding) {
    if (binding_condition(binding)) {
        add_condition(out, model, binding_condition(binding));
    }
}

static void add_assignment(StrBuf *out, const Model *model, Assignment assignment) {
    name_place(out, model, assignment.place);
    for (uint32_t i = 0; i < assignment.piece_count; i++) {
        const ValuePiece piece = assignment.pieces[i];
        strbuf_printf(out, " %" PRId64 " ", piece.constant);
        add_sorted_arcs(out, model, piece.terms);
        add_condition(out, model, piece.condition);
    }
}

static void add_assignments(StrBuf *out, const Model *model, const Binding *binding) {
    TextSet parts = {0};
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        if (binding->effects[i].kind == EFFECT_SET) {
            add_assignment(text_set_add(&parts), model, binding->effects[i].assignment);
        }
    }
    if (parts.count) {
        text_set_finish(&parts, out);
    }
}

// A firing restarts its own timer anyway.
static void add_restarts(StrBuf *out, const Model *model, const Binding *binding) {
    TextSet parts = {0};
    for (uint32_t i = 0; i < binding->restart_count; i++) {
        if (binding->restarts[i] != binding->choice) {
            const Transition *timed =
                &model->transitions.items[model->net.bindings[binding->restarts[i]].transition];
            StrBuf *text = text_set_add(&parts);
            strbuf_add(text, timed->name);
            for (size_t k = 0; k < timed->parameters.count; k++) {
                if (!timed->parameters.items[k].is_out) {
                    strbuf_add_char(text, ' ');
                    name_colour_value(text, timed->parameters.items[k].colour,
                                      model->binding_values.items[binding->restarts[i]][k]);
                }
            }
        }
    }
    if (parts.count) {
        text_set_finish(&parts, out);
    }
}

typedef struct {
    const char *kind;
    void (*add)(StrBuf *out, const Model *model, const Binding *binding); // nothing for none
    void (*describe)(StrBuf *out, const Model *model, const Transition *transition);
} Clause;

static const Clause CLAUSES[] = {
    {"condition", add_own_condition, describe_condition},
    {"assignments", add_assignments, describe_assignments},
    {"restarts", add_restarts, describe_restarts},
};

static void add_clause(Attributes *list, const Transition *transition, const Clause *clause) {
    TextSet bindings = {0};
    for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
        SCOPED(strbuf) StrBuf own = {0};
        clause->add(&own, list->model, &list->model->net.bindings[b]);
        if (own.length) {
            StrBuf *text = text_set_add(&bindings);
            name_binding(text, list->model, b);
            strbuf_printf(text, " %s", strbuf_text(&own));
        }
    }
    StrBuf value = {0};
    StrBuf shown = {0};
    text_set_finish(&bindings, &value);
    clause->describe(&shown, list->model, transition);
    attributes_add_detail(list, clause->kind, transition->name, strbuf_finish(&value, &list->arena),
                          or_none(strbuf_finish(&shown, &list->arena)), IMPACT_CERTAIN);
}

static void add_waiting(StrBuf *out, const Model *model, const Binding *binding) {
    TextSet waits = {0};
    for (uint32_t i = 0; i < binding->wait_count; i++) {
        StrBuf *text = text_set_add(&waits);
        for (uint32_t k = 0; k < binding->waits[i].count; k++) {
            const char *event = model->events.items[binding->waits[i].events[k]].name;
            strbuf_printf(text, "%zu:%s", strlen(event), event);
        }
    }
    text_set_finish(&waits, out);
    strbuf_printf(out, "%" PRIu32 "..%" PRIu32, binding->shortest_delay_ms, binding->delay_ms);
}

// What it waits for and its priority. Neither means anything if it has no binding.
static void add_turn(Attributes *list, const Transition *transition) {
    const Model *model = list->model;
    Arena *arena = &list->arena;
    StrBuf waiting = {0};
    StrBuf shown = {0};
    StrBuf in_json = {0};
    const char *priority = "";
    if (transition->count) {
        add_waiting(&waiting, model, &model->net.bindings[transition->first]);
        describe_waiting(&shown, model, transition, UNIT_HOURS);
        describe_waiting(&in_json, model, transition, UNIT_SECONDS);
        priority = arena_printf(arena, "%" PRId32, transition->priority);
    }
    attributes_add(
        list, (Attribute){"waiting", transition->name, NULL, strbuf_finish(&waiting, arena),
                          or_none(strbuf_finish(&shown, arena)), IMPACT_CERTAIN, .is_detail = true,
                          .in_json = or_none(strbuf_finish(&in_json, arena))});
    // Only the order of priorities matters, and name_matching.c compares that.
    attributes_add_detail(list, "priority", transition->name, priority, priority, IMPACT_NONE);
}

static void add_transition(Attributes *list, const Transition *transition) {
    const Model *model = list->model;
    add_declared(list, "transition", transition->name, "");
    TextSet bindings = {0};
    Impact impact = IMPACT_IN_GRAPHS;
    for (uint32_t b = transition->first; b < transition->first + transition->count; b++) {
        StrBuf *text = text_set_add(&bindings);
        name_binding(text, model, b);
        const Impact own = add_arcs(text, model, &model->net.bindings[b]);
        impact = MAX(impact, own);
    }
    StrBuf arcs = {0};
    text_set_finish(&bindings, &arcs);
    attributes_add_detail(list, "arcs", transition->name, strbuf_finish(&arcs, &list->arena),
                          transition->signature, impact);
    for (size_t i = 0; i < COUNT_OF(CLAUSES); i++) {
        add_clause(list, transition, &CLAUSES[i]);
    }
    add_turn(list, transition);
}

static Impact impact_of_capacities(const Model *model) {
    for (uint32_t b = 0; b < model->net.binding_count; b++) {
        const Binding *binding = &model->net.bindings[b];
        for (uint32_t i = 0; i < binding->test_count; i++) {
            const TestKind kind = binding->tests[i].kind;
            if ((kind == TEST_CAPACITY || kind == TEST_ROOM) &&
                notices_being_enabled(model, binding)) {
                return IMPACT_CERTAIN;
            }
        }
    }
    return IMPACT_IN_GRAPHS;
}

void attributes_of_net(Attributes *list) {
    const Model *model = list->model;
    const Net *net = &model->net;
    add_declared(list, "schedule", "", net->schedule == SCHEDULE_ORDERED ? "ordered" : "random");
    const Impact of_capacities = impact_of_capacities(model);
    for (size_t i = 0; i < model->places.count; i++) {
        const Place *place = &model->places.items[i];
        if (place->kind == PLACE_TOKENS) {
            add_place(list, place, of_capacities);
        } else {
            add_signal(list, place);
        }
    }
    for (size_t i = 0; i < model->groups.count; i++) {
        add_group(list, &model->groups.items[i]);
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        add_output(list, &model->outputs.items[i]);
    }
    for (size_t i = 0; i < model->inboxes.count; i++) {
        add_inbox(list, &model->inboxes.items[i]);
    }
    for (size_t i = 0; i < model->events.count; i++) {
        const Event *event = &model->events.items[i];
        add_declared(list, "event", event->name, event->transient ? "transient" : "kept");
    }
    for (size_t i = 0; i < model->transitions.count; i++) {
        add_transition(list, &model->transitions.items[i]);
    }
}
