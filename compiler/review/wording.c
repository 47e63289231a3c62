#include "compiler/review/wording.h"

#include <inttypes.h>

#include "analysis/net/word.h"

enum { MOST_VALUES_NAMED = 16 };

static void add_duration(StrBuf *out, uint32_t ms, TimeUnit largest) {
    static const struct {
        const char *name;
        uint32_t ms;
    } UNITS[] = {[UNIT_MS] = {"ms", 1},
                 [UNIT_SECONDS] = {"s", 1000},
                 [UNIT_MINUTES] = {"min", 60000},
                 [UNIT_HOURS] = {"h", 3600000}};
    TimeUnit unit = ms ? largest : UNIT_MS;
    while (ms % UNITS[unit].ms) {
        unit--;
    }
    strbuf_printf(out, "%" PRIu32 "%s", ms / UNITS[unit].ms, UNITS[unit].name);
}

static bool is_an_option(const Transition *transition, uint32_t event) {
    bool is = false;
    for (uint32_t i = 0; i < transition->event_option_count; i++) {
        for (uint32_t k = 0; k < transition->event_options[i].count; k++) {
            is |= transition->event_options[i].events[k] == event;
        }
    }
    return is;
}

static void describe_events(StrBuf *out, const Model *model, const Transition *transition) {
    const char *separator = "on ";
    for (uint32_t i = 0; i < transition->event_count; i++) {
        if (!is_an_option(transition, transition->events[i])) {
            strbuf_printf(out, "%s%s", separator, model->events.items[transition->events[i]].name);
            separator = ", ";
        }
    }
    for (uint32_t i = 0; i < transition->event_option_count; i++) {
        const EventWait wait = transition->event_options[i];
        const bool is_alone = wait.count == transition->event_count;
        strbuf_printf(out, "%s%s", separator, is_alone ? "" : "(");
        for (uint32_t k = 0; k < wait.count; k++) {
            strbuf_printf(out, "%s%s", k ? " | " : "", model->events.items[wait.events[k]].name);
        }
        strbuf_add(out, is_alone ? "" : ")");
        separator = ", ";
    }
}

void describe_waiting(StrBuf *out, const Model *model, const Transition *transition,
                      TimeUnit largest) {
    describe_events(out, model, transition);
    if (!transition->delay_ms) {
        return;
    }
    strbuf_add(out, transition->event_count ? " after " : "after ");
    if (transition->delay_spread_ms) {
        strbuf_add(out, "(...) in ");
        add_duration(out, transition->delay_ms - transition->delay_spread_ms, largest);
        strbuf_add(out, "..");
    }
    add_duration(out, transition->delay_ms, largest);
}

const char *queue_word(const Place *place) {
    static const char *const WORDS[] = {
        [QUEUE_FIFO] = "fifo", [QUEUE_STACK] = "stack", [QUEUE_STREAM] = "stream"};
    return place->queue == NO_INDEX ? "" : WORDS[place->order];
}

static void describe_order(StrBuf *out, const Net *net, const Place *place, const Tokens *marking) {
    const Queue *queue = &net->queues[place->queue];
    SCOPED(memory) uint32_t *colours = memory_new(queue->capacity, sizeof *colours);
    const uint32_t length = word_decode(queue, marking[net->place_count + place->queue], colours);
    for (uint32_t i = 0; i < length; i++) {
        strbuf_add(out, i ? " + " : "");
        name_colour_value(out, place->colour, colours[i]);
    }
}

void describe_tokens(StrBuf *out, const Model *model, const Place *place, const Tokens *marking) {
    if (place->kind != PLACE_TOKENS) {
        name_value(out, model, place->first, marking[place->first]);
        return;
    }
    if (place->queue != NO_INDEX && place->count > 1) {
        describe_order(out, &model->net, place, marking);
        return;
    }
    const size_t start = out->length;
    for (uint32_t value = 0; value < place->count; value++) {
        const Tokens count = marking[place->first + value];
        if (!count) {
            continue;
        }
        strbuf_add(out, out->length > start ? " + " : "");
        if (count > 1 || !place->colour) {
            strbuf_printf(out, "%" PRId64 "%s", count, place->colour ? "*" : "");
        }
        if (place->colour) {
            name_colour_value(out, place->colour, value);
        }
    }
}

void describe_values(StrBuf *out, const Model *model, const Place *place) {
    const Tokens highest = net_highest_value(&model->net, place->first);
    name_value(out, model, place->first, 0);
    if (place->values && place->values->kind == COLOUR_RANGE) {
        strbuf_add(out, "..");
        name_value(out, model, place->first, highest);
        return;
    }
    for (Tokens number = 1; number <= highest && number < MOST_VALUES_NAMED; number++) {
        strbuf_add(out, ", ");
        name_value(out, model, place->first, number);
    }
    strbuf_add(out, highest < MOST_VALUES_NAMED ? "" : ", ...");
}

void describe_outputs(StrBuf *out, const Model *model, const Tokens *marking) {
    for (size_t i = 0; i < model->outputs.count; i++) {
        const Output *output = &model->outputs.items[i];
        strbuf_printf(out, "%s%s = %s", i ? ", " : "", output->name,
                      predicate_holds(output->condition, marking) ? "true" : "false");
    }
}

void describe_output_changes(StrBuf *out, const Model *model, const Tokens *before,
                             const Tokens *after) {
    for (int is_on = 0; is_on <= 1; is_on++) {
        for (size_t i = 0; i < model->outputs.count; i++) {
            const Output *output = &model->outputs.items[i];
            if (predicate_holds(output->condition, after) == is_on &&
                predicate_holds(output->condition, before) != is_on) {
                strbuf_printf(out, "; %s %s", output->name, is_on ? "comes on" : "goes off");
            }
        }
    }
}
