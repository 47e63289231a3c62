// The tests and effects of bindings, and predicates, in Promela.
#include <inttypes.h>

#include "analysis/net/inputs.h"
#include "analysis/net/word.h"
#include "compiler/formats/export/promela_writer.h"

static void write_number(PromelaWriter *writer, WideTokens number) {
    writer->too_large |= number > INT32_MAX || number < -INT32_MAX;
    strbuf_printf(writer->out, "%" PRId64, (int64_t)number);
}

static void write_range_sum(PromelaWriter *writer, uint32_t first, uint32_t count) {
    WideTokens largest = 0;
    for (uint32_t p = first; p < first + count; p++) {
        strbuf_printf(writer->out, "%s%s", p > first ? " + " : "", writer->counters[p].name);
        largest += writer->counters[p].bound;
    }
    writer->too_large |= largest > INT32_MAX;
}

static void write_length(PromelaWriter *writer, const Queue *queue) {
    strbuf_add(writer->out, "(");
    write_range_sum(writer, queue->first, queue->colours);
    strbuf_add(writer->out, ")");
}

static void write_sum(PromelaWriter *writer, Arcs terms, Tokens constant) {
    WideTokens largest = constant < 0 ? -constant : constant;
    for (uint32_t i = 0; i < terms.count; i++) {
        const Arc term = terms.items[i];
        const Tokens size = term.weight < 0 ? -term.weight : term.weight;
        strbuf_add(writer->out, term.weight > 0 ? (i ? " + " : "") : i ? " - " : "0 - ");
        if (size > 1) {
            write_number(writer, size);
            strbuf_add(writer->out, " * ");
        }
        strbuf_add(writer->out, writer->counters[term.place].name);
        largest += (WideTokens)size * writer->counters[term.place].bound;
    }
    writer->too_large |= largest > INT32_MAX;
    if (constant || !terms.count) {
        strbuf_add(writer->out, constant < 0  ? (terms.count ? " - " : "0 - ")
                                : terms.count ? " + "
                                              : "");
        write_number(writer, constant < 0 ? -constant : constant);
    }
}

static void write_word_test(PromelaWriter *writer, const Predicate *predicate) {
    const uint32_t index = predicate->cell - writer->net->place_count;
    const Queue *queue = &writer->net->queues[index];
    uint32_t *colours = arena_new(&writer->export->arena, uint32_t, queue->capacity);
    const uint32_t length = word_decode(queue, predicate->constant, colours);
    write_length(writer, queue);
    strbuf_printf(writer->out, " == %" PRIu32, length);
    for (uint32_t i = 0; i < length && writer->arrays[index]; i++) {
        strbuf_printf(writer->out, " && %s[%" PRIu32 "] == %" PRIu32, writer->arrays[index], i,
                      colours[i] + 1);
    }
}

void promela_predicate(PromelaWriter *writer, const Predicate *predicate) {
    strbuf_add(writer->out, "(");
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        write_sum(writer, predicate->terms, 0);
        strbuf_add(writer->out, " <= ");
        write_number(writer, predicate->constant);
        break;
    case PREDICATE_WORD:
        if (predicate->cell == net_cell_count(writer->net)) {
            promela_enabled(writer, &writer->net->bindings[predicate->constant]);
        } else {
            write_word_test(writer, predicate);
        }
        break;
    case PREDICATE_NOT:
        strbuf_add(writer->out, "!");
        promela_predicate(writer, predicate->parts[0]);
        break;
    case PREDICATE_ALL:
    case PREDICATE_ANY: {
        const bool all = predicate->kind == PREDICATE_ALL;
        strbuf_add(writer->out, predicate->part_count ? "" : all ? "true" : "false");
        for (uint32_t i = 0; i < predicate->part_count; i++) {
            strbuf_add(writer->out, !i ? "" : all ? " && " : " || ");
            promela_predicate(writer, predicate->parts[i]);
        }
        break;
    }
    }
    strbuf_add(writer->out, ")");
}

// The counts have been tested first, so an index from the top of a stack is never negative.
static void write_match_at(PromelaWriter *writer, const QueueArc *arc, uint32_t start) {
    const Queue *queue = &writer->net->queues[arc->queue];
    for (uint32_t i = 0; i < arc->match_length; i++) {
        strbuf_printf(writer->out, "%s%s[", i ? " && " : "", writer->arrays[arc->queue]);
        if (queue->kind == QUEUE_STACK) {
            write_length(writer, queue);
            strbuf_printf(writer->out, " - %" PRIu32, i + 1);
        } else {
            strbuf_printf(writer->out, "%" PRIu32, start + i);
        }
        strbuf_printf(writer->out, "] == %" PRIu32, arc->match[i] + 1);
    }
}

// How many positions a match can start at.
static uint32_t count_starts(const Queue *queue, const QueueArc *arc) {
    if (arc->match_length > queue->capacity) {
        return 0;
    }
    return queue->kind == QUEUE_STREAM ? queue->capacity - arc->match_length + 1 : 1;
}

static void write_match(PromelaWriter *writer, const QueueArc *arc) {
    const uint32_t starts = count_starts(&writer->net->queues[arc->queue], arc);
    strbuf_add(writer->out, starts ? "(" : "(false");
    for (uint32_t start = 0; start < starts; start++) {
        strbuf_add(writer->out, start ? " || " : "");
        write_match_at(writer, arc, start);
    }
    strbuf_add(writer->out, ")");
}

static void write_alternatives(PromelaWriter *writer, Alternatives alternatives) {
    for (uint32_t i = 0; i < alternatives.count; i++) {
        const Arc option = alternatives.items[i];
        strbuf_printf(writer->out, "%s%s >= ", i ? " || " : "(",
                      writer->counters[option.place].name);
        write_number(writer, option.weight);
    }
    strbuf_add(writer->out, alternatives.count ? ")" : "false");
}

void promela_enabled(PromelaWriter *writer, const Binding *binding) {
    StrBuf *out = writer->out;
    const size_t start = out->length;
    for (const Test *test = binding->tests; test < binding->tests + binding->test_count; test++) {
        const char *joint = out->length > start ? " && " : "";
        switch (test->kind) {
        case TEST_TOKENS:
            for (uint32_t i = 0; i < test->tokens.count; i++) {
                const Arc arc = test->tokens.items[i];
                strbuf_printf(out, "%s%s >= ", i ? " && " : joint,
                              writer->counters[arc.place].name);
                write_number(writer, arc.weight);
            }
            break;
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            strbuf_add(out, joint);
            write_range_sum(writer, test->limit.first, test->limit.count);
            strbuf_add(out, " <= ");
            write_number(writer, test->limit.most);
            break;
        case TEST_ORDER:
            ASSERT(out->length > start); // write_match_at needs the counts to be tested first
            if (writer->arrays[test->order->queue]) {
                strbuf_add(out, joint);
                write_match(writer, test->order);
            }
            break;
        case TEST_ALTERNATIVES:
            strbuf_add(out, joint);
            write_alternatives(writer, test->alternatives);
            break;
        case TEST_CONDITION:
        case TEST_ROOM:
            if (!predicate_reads_inputs(writer->net, test->condition)) {
                strbuf_add(out, joint);
                promela_predicate(writer, test->condition);
            }
            break;
        }
    }
    strbuf_add(out, out->length > start ? "" : "true");
}

// Closes the gap that the taken tokens leave. It runs before the counts change.
static void write_take(PromelaWriter *writer, const QueueArc *arc) {
    StrBuf *out = writer->out;
    const Queue *queue = &writer->net->queues[arc->queue];
    const char *array = writer->arrays[arc->queue];
    const uint32_t starts = count_starts(queue, arc);
    strbuf_add(out, "; cell = ");
    for (uint32_t start = 0; start + 1 < starts; start++) {
        strbuf_add(out, "(");
        write_match_at(writer, arc, start);
        strbuf_printf(out, " -> %" PRIu32 " : ", start);
    }
    if (queue->kind == QUEUE_STACK) {
        write_length(writer, queue);
        strbuf_printf(out, " - %" PRIu32, arc->take_length);
    } else {
        strbuf_printf(out, "%" PRIu32, starts ? starts - 1 : 0);
    }
    for (uint32_t start = 0; start + 1 < starts; start++) {
        strbuf_add(out, ")");
    }
    strbuf_printf(out,
                  ";\n        do :: cell < %" PRIu32 " -> %s[cell] = (cell + %" PRIu32 " < %" PRIu32
                  " -> %s[cell + %" PRIu32 "] : 0); cell++ :: else -> break od;\n        cell = 0",
                  queue->capacity, array, arc->take_length, queue->capacity, array,
                  arc->take_length);
}

// The assertion reads the array, which keeps it in the state.
static void write_put(PromelaWriter *writer, const QueueArc *arc) {
    const char *array = writer->arrays[arc->queue];
    strbuf_add(writer->out, "; cell = ");
    write_length(writer, &writer->net->queues[arc->queue]);
    strbuf_printf(writer->out, " - %" PRIu32 "; assert(%s[cell] == 0)", arc->take_length, array);
    for (uint32_t i = 0; i < arc->put_length; i++) {
        strbuf_printf(writer->out, "; %s[cell + %" PRIu32 "] = %" PRIu32, array, i,
                      arc->put[i] + 1);
    }
    strbuf_add(writer->out, "; cell = 0");
}

static void write_change(PromelaWriter *writer, Arcs change) {
    StrBuf *out = writer->out;
    for (uint32_t i = 0; i < change.count; i++) {
        const Arc arc = change.items[i];
        const Counter *counter = &writer->counters[arc.place];
        if (arc.weight > 0 && (!counter->proved || !counter->tested)) {
            strbuf_printf(out, "; assert(%s <= ", counter->name);
            write_number(writer, counter->bound - arc.weight);
            strbuf_add(out, ")");
        }
        strbuf_printf(out, "; %s = %s %c ", counter->name, counter->name,
                      arc.weight > 0 ? '+' : '-');
        write_number(writer, arc.weight > 0 ? arc.weight : -arc.weight);
    }
}

static void write_take_first(PromelaWriter *writer, Alternatives alternatives) {
    StrBuf *out = writer->out;
    strbuf_add(out, ";\n        ");
    for (uint32_t i = 0; i < alternatives.count; i++) {
        const char *name = writer->counters[alternatives.items[i].place].name;
        if (i + 1 == alternatives.count) {
            strbuf_printf(out, "%s--", name);
        } else {
            strbuf_printf(out, "if :: %s >= %" PRId64 " -> %s-- :: else -> ", name,
                          alternatives.items[i].weight, name);
        }
    }
    for (uint32_t i = 1; i < alternatives.count; i++) {
        strbuf_add(out, " fi");
    }
    strbuf_add(out, alternatives.count ? "" : "skip");
}

static void write_clearing(PromelaWriter *writer, Clearing cleared) {
    for (uint32_t p = cleared.first; p < cleared.first + cleared.count; p++) {
        const Counter *counter = &writer->counters[p];
        if (!counter->tested) {
            strbuf_printf(writer->out, "; assert(%s >= 0)", counter->name);
        }
        strbuf_printf(writer->out, "; %s = 0", counter->name);
    }
    const char *array = cleared.queue == NO_INDEX ? NULL : writer->arrays[cleared.queue];
    if (array) {
        strbuf_printf(writer->out,
                      ";\n        do :: cell < %" PRIu32
                      " -> assert(%s[cell] >= 0); %s[cell] = 0; cell++ :: else -> break od;\n      "
                      "  cell = 0",
                      writer->net->queues[cleared.queue].capacity, array, array);
    }
}

static void write_value(PromelaWriter *writer, Assignment assignment) {
    strbuf_printf(writer->out, "; next_%" PRIu32 " = ",
                  assignment.place - net_first_variable(writer->net));
    for (uint32_t i = 0; i < assignment.piece_count; i++) {
        const bool is_last = i + 1 == assignment.piece_count;
        if (!is_last) {
            strbuf_add(writer->out, "(");
            promela_predicate(writer, assignment.pieces[i].condition);
            strbuf_add(writer->out, " -> ");
        }
        write_sum(writer, assignment.pieces[i].terms, assignment.pieces[i].constant);
        strbuf_add(writer->out, is_last ? "" : " : ");
    }
    for (uint32_t i = 1; i < assignment.piece_count; i++) {
        strbuf_add(writer->out, ")");
    }
}

// The assertion is the check `in_range`, and it keeps the variable in the state.
static void write_assignment(PromelaWriter *writer, uint32_t place) {
    const Counter *variable = &writer->counters[place];
    const char *next = arena_printf(&writer->export->arena, "next_%" PRIu32,
                                    place - net_first_variable(writer->net));
    strbuf_printf(
        writer->out,
        ";\n        %s = (%s < 0 -> 0 : (%s > %" PRId64 " -> %" PRId64 " : %s)); assert(%s == %s)",
        variable->name, next, next, variable->bound, variable->bound, next, variable->name, next);
}

// Values are worked out from the old marking. Then comes what is not plain, and the counts change
// last, as the queues' code reads the old ones.
typedef enum { STAGE_VALUES, STAGE_TAKING, STAGE_ORDER, STAGE_COUNTS, STAGE_COUNT } Stage;

static void write_effect(PromelaWriter *writer, const Effect *effect, Stage stage) {
    switch (effect->kind) {
    case EFFECT_TOKENS:
        write_change(writer, stage == STAGE_COUNTS ? effect->change : (Arcs){0});
        break;
    case EFFECT_ORDER:
        if (stage == STAGE_ORDER && writer->arrays[effect->order->queue]) {
            if (effect->order->take_length) {
                write_take(writer, effect->order);
            }
            if (effect->order->put_length) {
                write_put(writer, effect->order);
            }
        }
        break;
    case EFFECT_TAKE_FIRST:
        if (stage == STAGE_TAKING) {
            write_take_first(writer, effect->alternatives);
        }
        break;
    case EFFECT_CLEAR:
        if (stage == STAGE_TAKING) {
            write_clearing(writer, effect->cleared);
        }
        break;
    case EFFECT_SET:
        if (stage == STAGE_VALUES) {
            write_value(writer, effect->assignment);
        } else if (stage == STAGE_COUNTS) {
            write_assignment(writer, effect->assignment.place);
        }
        break;
    }
}

void promela_effects(PromelaWriter *writer, const Binding *binding) {
    for (Stage stage = STAGE_VALUES; stage < STAGE_COUNT; stage++) {
        for (uint32_t i = 0; i < binding->effect_count; i++) {
            write_effect(writer, &binding->effects[i], stage);
        }
    }
}
