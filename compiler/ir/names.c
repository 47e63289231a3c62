#include "compiler/ir/names.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "analysis/net/inputs.h"
#include "analysis/net/word.h"

typedef void NameWriter(StrBuf *out, const char *name);

static bool is_word(const char *name) {
    const char *at = name;
    while (letter_length(at)) {
        at += letter_length(at);
    }
    return *name && !*at && !isdigit((unsigned char)*name);
}

static void add_quoted(StrBuf *out, const char *name) {
    static const char SPECIAL[] = "\"\\\n\r\t";
    strbuf_add_char(out, '"');
    for (; *name; name++) {
        const char *special = strchr(SPECIAL, *name);
        if (special) {
            strbuf_printf(out, "\\%c", "\"\\nrt"[special - SPECIAL]);
        } else {
            strbuf_add_char(out, *name);
        }
    }
    strbuf_add_char(out, '"');
}

void name_as_in_source(StrBuf *out, const char *name) {
    (is_word(name) ? strbuf_add : add_quoted)(out, name);
}

void name_label_of_claim(StrBuf *out, const Claim *claim) {
    if (claim->label) {
        add_quoted(out, claim->label);
        strbuf_add(out, ": ");
    }
}

void name_claim_with_label(StrBuf *out, const Claim *claim) {
    name_label_of_claim(out, claim);
    strbuf_add(out, claim->text);
}

static void add_colour_value(StrBuf *out, const Colour *colour, uint32_t value, NameWriter *add) {
    if (colour->kind == COLOUR_NAMED) {
        add(out, colour->value_names[value]);
    } else if (colour->kind == COLOUR_RANGE) {
        strbuf_printf(out, "%" PRId64, colour->low + value);
    } else {
        for (uint32_t i = 0; i < colour->part_count; i++) {
            strbuf_add(out, i ? "," : "");
            add_colour_value(out, colour->parts[i], colour_value_part(colour, value, i), add);
        }
    }
}

void name_colour_value(StrBuf *out, const Colour *colour, uint32_t value) {
    add_colour_value(out, colour, value, strbuf_add);
}

static void add_place(StrBuf *out, const Model *model, uint32_t flat_place, NameWriter *add) {
    const Place *place = model_place_of(model, flat_place);
    const size_t prefix = place->scope ? strlen(model->scopes.items[place->scope].name) + 1 : 0;
    strbuf_add_bytes(out, place->name, prefix);
    add(out, place->name + prefix);
    if (place->colour) {
        strbuf_add_char(out, '(');
        add_colour_value(out, place->colour, flat_place - place->first, add);
        strbuf_add_char(out, ')');
    }
}

void name_place(StrBuf *out, const Model *model, uint32_t flat_place) {
    add_place(out, model, flat_place, strbuf_add);
}

void name_place_as_in_source(StrBuf *out, const Model *model, uint32_t flat_place) {
    add_place(out, model, flat_place, name_as_in_source);
}

void name_value(StrBuf *out, const Model *model, uint32_t flat_place, Tokens number) {
    const Place *place = model_place_of(model, flat_place);
    if (!place->values) {
        strbuf_add(out, number ? "true" : "false");
    } else if (place->values->kind == COLOUR_NAMED && number >= 0 && number < place->values->size) {
        strbuf_add(out, place->values->value_names[number]);
    } else {
        strbuf_printf(out, "%" PRId64, place_lowest_value(place) + number);
    }
}

void name_setting(StrBuf *out, const Model *model, uint32_t flat_place, Tokens number) {
    name_place(out, model, flat_place);
    strbuf_add(out, " = ");
    name_value(out, model, flat_place, number);
}

void name_inputs(StrBuf *out, const Model *model, const Tokens *marking) {
    const uint32_t first = net_first_input(&model->net);
    for (uint32_t place = first; place < model->net.place_count; place++) {
        strbuf_add(out, place > first ? ", " : "");
        name_setting(out, model, place, marking[place]);
    }
}

void name_binding(StrBuf *out, const Model *model, uint32_t binding) {
    const Transition *transition =
        &model->transitions.items[model->net.bindings[binding].transition];
    strbuf_add(out, transition->name);
    for (size_t i = 0; i < transition->parameters.count; i++) {
        strbuf_add_char(out, i ? ',' : '(');
        name_colour_value(out, transition->parameters.items[i].colour,
                          model->binding_values.items[binding][i]);
    }
    strbuf_add(out, transition->parameters.count ? ")" : "");
}

void name_step(StrBuf *out, const Model *model, uint32_t step) {
    if (step_changes_input(&model->net, step)) {
        const InputChange change = input_change_of(&model->net, step);
        name_setting(out, model, change.place, change.value);
    } else {
        name_binding(out, model, step);
    }
}

void name_arcs(StrBuf *out, const Model *model, Arcs arcs) {
    strbuf_add(out, arcs.count ? "" : "0");
    for (uint32_t i = 0; i < arcs.count; i++) {
        const Tokens weight = arcs.items[i].weight;
        if (i) {
            strbuf_add(out, weight < 0 ? " - " : " + ");
        } else if (weight < 0) {
            strbuf_add_char(out, '-');
        }
        if (weight != 1 && weight != -1) {
            strbuf_printf(out, "%" PRId64 "*", weight < 0 ? -weight : weight);
        }
        add_place(out, model, arcs.items[i].place, name_as_in_source);
    }
}

static void list_in_order(const Queue *queue, Tokens word, ArcVec *terms) {
    SCOPED(memory) uint32_t *colours = memory_new(queue->capacity, sizeof *colours);
    const uint32_t length = word_decode(queue, word, colours);
    for (uint32_t i = 0; i < length; i++) {
        if (i && colours[i] == colours[i - 1]) {
            vec_last(terms).weight++;
        } else {
            vec_push(terms, (Arc){queue->first + colours[i], 1});
        }
    }
}

void name_marking(StrBuf *out, const Model *model, const Tokens *marking) {
    const Net *net = &model->net;
    SCOPED(vec) ArcVec terms = {0};
    for (size_t i = 0; i < model->places.count && model->places.items[i].kind == PLACE_TOKENS;
         i++) {
        const Place *place = &model->places.items[i];
        if (place->queue != NO_INDEX && marking[net->place_count + place->queue] > 0) {
            list_in_order(&net->queues[place->queue], marking[net->place_count + place->queue],
                          &terms);
            continue;
        }
        for (uint32_t p = place->first; p < place->first + place->count; p++) {
            if (marking[p]) {
                vec_push(&terms, (Arc){p, marking[p]});
            }
        }
    }
    name_arcs(out, model, arcs_of(&terms));
    for (uint32_t place = net_first_variable(net); place < net_first_input(net); place++) {
        strbuf_add(out, ", ");
        name_setting(out, model, place, marking[place]);
    }
}

void name_trace(StrBuf *out, const Model *model, const Trace *trace, size_t most_steps) {
    SCOPED(trace) Trace folded = trace_folded(trace);
    const Tokens length = trace_length(&folded);
    WideTokens named = 0;
    for (size_t r = 0; r < folded.runs.count && folded.runs.items[r].first < most_steps; r++) {
        const TraceRun run = folded.runs.items[r];
        const size_t room = most_steps - run.first;
        const bool repeated = run.repeats > 1 && run.length <= room;
        const size_t shown = MIN(run.length, room);
        strbuf_add(out, r ? ", " : "");
        if (repeated) {
            strbuf_printf(out, "%" PRId64 "*%s", run.repeats, run.length > 1 ? "(" : "");
        }
        for (size_t i = 0; i < shown; i++) {
            strbuf_add(out, i ? ", " : "");
            name_step(out, model, folded.steps.items[run.first + i]);
        }
        strbuf_add(out, repeated && run.length > 1 ? ")" : "");
        named += (WideTokens)shown * (repeated ? run.repeats : 1);
    }
    if (named < length) {
        strbuf_printf(out, ", ... (%" PRId64 " more)", length - (Tokens)named);
    }
}
