// Writes Promela for SPIN: a global for each place, and one process whose loop has a d_step for
// each binding. So the states that SPIN stores are exactly the markings, and a deadlock is an
// invalid end state. Claims and final markings are further options that leave the state as it is.
#include <inttypes.h>

#include "analysis/net/word.h"
#include "compiler/formats/export/export.h"
#include "compiler/gate/evidence.h"

// Where a place has no proved bound, this one is asserted. It leaves room for sums in an int.
enum { ASSERTED_BOUND = (1 << 24) - 1, LARGEST_BOUND = INT32_MAX / 2 };

typedef struct {
    const char *name;
    Tokens bound;
    bool proved;
    bool tested; // SPIN leaves a variable that is never read out of its states
} Counter;

typedef struct {
    Export *export;
    const Net *net;
    StrBuf *out;
    Counter *counters;
    const char **arrays; // for each queue, or NULL where order cannot matter
    bool too_large;
} Writer;

static void write_number(Writer *writer, WideTokens number) {
    writer->too_large |= number > INT32_MAX || number < -INT32_MAX;
    strbuf_printf(writer->out, "%" PRId64, (int64_t)number);
}

static const char *type_for(Tokens bound) {
    return bound <= 1 ? "bit" : bound <= UINT8_MAX ? "byte" : bound <= INT16_MAX ? "short" : "int";
}

static void plan_counters(Writer *writer) {
    const Net *net = writer->net;
    const Structure structure = structure_find(net, &writer->export->arena);
    for (uint32_t p = 0; p < net->place_count; p++) {
        const Tokens bound = structure.bounds[p];
        const bool proved = bound != NO_BOUND && bound <= LARGEST_BOUND;
        const bool is_large = bound != NO_BOUND || net->initial[p] > ASSERTED_BOUND / 2;
        writer->counters[p] =
            (Counter){export_variable(writer->export, "p", export_place_name(writer->export, p)),
                      proved     ? bound
                      : is_large ? LARGEST_BOUND
                                 : ASSERTED_BOUND,
                      proved, false};
        writer->too_large |= net->initial[p] > LARGEST_BOUND;
    }
    // To miss a test here costs only an assertion that was not needed.
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Arcs needs = binding_needs(&net->bindings[b]);
        for (uint32_t i = 0; i < needs.count; i++) {
            writer->counters[needs.items[i].place].tested = true;
        }
    }
}

static void write_range_sum(Writer *writer, uint32_t first, uint32_t count) {
    WideTokens largest = 0;
    for (uint32_t p = first; p < first + count; p++) {
        strbuf_printf(writer->out, "%s%s", p > first ? " + " : "", writer->counters[p].name);
        largest += writer->counters[p].bound;
    }
    writer->too_large |= largest > INT32_MAX;
}

static void write_length(Writer *writer, const Queue *queue) {
    strbuf_add(writer->out, "(");
    write_range_sum(writer, queue->first, queue->colours);
    strbuf_add(writer->out, ")");
}

// The oldest token is at index 0. A cell holds the number of a colour plus 1, or 0 when empty.
static void write_queue(Writer *writer, uint32_t index) {
    const Queue *queue = &writer->net->queues[index];
    const char *name = export_variable(writer->export, "q",
                                       model_place_of(writer->export->model, queue->first)->name);
    uint32_t *colours = arena_new(&writer->export->arena, uint32_t, queue->capacity);
    const uint32_t length =
        word_decode(queue, writer->net->initial[writer->net->place_count + index], colours);
    writer->arrays[index] = name;
    strbuf_printf(writer->out, "%s %s[%" PRIu32 "] = {", type_for(queue->colours), name,
                  queue->capacity);
    for (uint32_t i = 0; i < queue->capacity; i++) {
        strbuf_printf(writer->out, "%s%" PRIu32, i ? ", " : " ", i < length ? colours[i] + 1 : 0);
    }
    strbuf_add(writer->out, " };\n");
}

static void write_variables(Writer *writer) {
    const Net *net = writer->net;
    for (uint32_t p = 0; p < net->place_count; p++) {
        strbuf_printf(writer->out, "%s %s = %" PRId64 ";\n", type_for(writer->counters[p].bound),
                      writer->counters[p].name, net->initial[p]);
    }
    bool has_arrays = false;
    for (uint32_t q = 0; q < net->queue_count; q++) {
        if (net->queues[q].colours > 1 && net->queues[q].capacity) {
            write_queue(writer, q);
            has_arrays = true;
        }
    }
    strbuf_add(writer->out, has_arrays ? "int cell; /* 0 between firings */\n" : "");
}

// The counts have been tested first, so an index from the top of a stack is never negative.
static void write_match_at(Writer *writer, const QueueArc *arc, uint32_t start) {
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

static void write_match(Writer *writer, const QueueArc *arc) {
    const uint32_t starts = count_starts(&writer->net->queues[arc->queue], arc);
    strbuf_add(writer->out, starts ? "(" : "(false");
    for (uint32_t start = 0; start < starts; start++) {
        strbuf_add(writer->out, start ? " || " : "");
        write_match_at(writer, arc, start);
    }
    strbuf_add(writer->out, ")");
}

static void write_enabled(Writer *writer, const Binding *binding) {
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
        }
    }
    strbuf_add(out, out->length > start ? "" : "true");
}

// Closes the gap that the taken tokens leave. It runs before the counts change.
static void write_take(Writer *writer, const QueueArc *arc) {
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
static void write_put(Writer *writer, const QueueArc *arc) {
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

static void write_change(Writer *writer, Arcs change) {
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

static void write_effects(Writer *writer, const Binding *binding) {
    Arcs change = {0}; // comes last, as the queues' code reads the old counts
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        switch (effect->kind) {
        case EFFECT_TOKENS:
            change = effect->change;
            break;
        case EFFECT_ORDER:
            if (writer->arrays[effect->order->queue] && effect->order->take_length) {
                write_take(writer, effect->order);
            }
            if (writer->arrays[effect->order->queue] && effect->order->put_length) {
                write_put(writer, effect->order);
            }
            break;
        }
    }
    write_change(writer, change);
}

// Defines URGENT_n: some unconditional binding in the n highest levels is enabled. Returns, for
// each binding, the n that holds it back, or 0.
static const uint32_t *write_priorities(Writer *writer) {
    const Net *net = writer->net;
    uint32_t *held_by = arena_new(&writer->export->arena, uint32_t, net->binding_count);
    uint32_t defined = 0;
    for (uint32_t first = 0, end = 0; first < net->binding_count; first = end) {
        const int32_t priority = net->bindings[net->turns[first]].priority;
        for (; end < net->binding_count && net->bindings[net->turns[end]].priority == priority;
             end++) {
            held_by[net->turns[end]] = defined;
        }
        const size_t start = writer->out->length;
        for (uint32_t i = first; i < end && end < net->binding_count; i++) {
            const Binding *binding = &net->bindings[net->turns[i]];
            if (!binding_is_unconditional(binding)) {
                continue;
            }
            if (writer->out->length == start) {
                strbuf_printf(writer->out, "\n#define URGENT_%" PRIu32 " (URGENT_%" PRIu32,
                              defined + 1, defined);
            }
            strbuf_add(writer->out, " \\\n    || ");
            write_enabled(writer, binding);
        }
        if (writer->out->length > start) {
            strbuf_add(writer->out, defined++ ? ")\n" : ")\n#define URGENT_0 false\n");
        }
    }
    return held_by;
}

static void write_sum_at_most(Writer *writer, const Predicate *predicate) {
    WideTokens largest = 0;
    for (uint32_t i = 0; i < predicate->terms.count; i++) {
        const Arc term = predicate->terms.items[i];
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
    strbuf_add(writer->out, predicate->terms.count ? " <= " : "0 <= ");
    write_number(writer, predicate->constant);
}

static void write_word_test(Writer *writer, const Predicate *predicate) {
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

static void write_predicate(Writer *writer, const Predicate *predicate) {
    strbuf_add(writer->out, "(");
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        write_sum_at_most(writer, predicate);
        break;
    case PREDICATE_WORD:
        write_word_test(writer, predicate);
        break;
    case PREDICATE_NOT:
        strbuf_add(writer->out, "!");
        write_predicate(writer, predicate->parts[0]);
        break;
    case PREDICATE_ALL:
    case PREDICATE_ANY: {
        const bool all = predicate->kind == PREDICATE_ALL;
        strbuf_add(writer->out, predicate->part_count ? "" : all ? "true" : "false");
        for (uint32_t i = 0; i < predicate->part_count; i++) {
            strbuf_add(writer->out, !i ? "" : all ? " && " : " || ");
            write_predicate(writer, predicate->parts[i]);
        }
        break;
    }
    }
    strbuf_add(writer->out, ")");
}

static void write_comment(Writer *writer, const char *text) {
    strbuf_add(writer->out, "    /* ");
    export_comment_text(writer->out, text);
    strbuf_add(writer->out, " */\n");
}

// The option can be taken only where the assertion fails, so that it hides no deadlock otherwise.
static void write_claim(Writer *writer, const Claim *claim, size_t number) {
    switch (claim->kind) {
    case CLAIM_SETTLED:
    case CLAIM_WITHIN:
    case CLAIM_FOR:
        diagnose_warning(writer->export->diagnostics, claim->span,
                         "the Promela model has no steps and no clock, so this claim is left out");
        return;
    case CLAIM_HOME:
        diagnose_warning(
            writer->export->diagnostics, claim->span,
            "SPIN cannot check that a marking can always be reached, so this claim is left out");
        return;
    case CLAIM_REACHABLE:
        strbuf_printf(writer->out, "#if REACH == %zu\n", number);
        diagnose_warning(
            writer->export->diagnostics, claim->span,
            "SPIN checks this claim only with `spin -DREACH=%zu -a`, and then a failed "
            "assertion shows that it holds",
            number);
        break;
    case CLAIM_NEVER:
    case CLAIM_ALWAYS:
        strbuf_add(writer->out, "#ifndef NO_CLAIMS\n");
        if (writer->export->model->assumptions.count) {
            write_comment(writer, "Checked here without time. It may hold with the assumptions.");
            diagnose_warning(writer->export->diagnostics, claim->span,
                             "this claim may rest on the assumptions; SPIN checks it without time, "
                             "so a failure there does not refute it");
        }
        break;
    }
    write_comment(writer, export_claim_text(writer->export, claim));
    strbuf_add(writer->out, claim->kind == CLAIM_ALWAYS ? "    :: d_step { !" : "    :: d_step { ");
    write_predicate(writer, claim->condition);
    strbuf_printf(writer->out, "; assert(claim_%zu) }\n#endif\n", number);
}

static void write_process(Writer *writer, const uint32_t *held_by) {
    const Model *model = writer->export->model;
    StrBuf *out = writer->out;
    strbuf_add(out, model->claims.count
                        ? "\n/* Each is false, and names the claim whose assertion fails. */\n"
                        : "");
    for (size_t i = 0; i < model->claims.count; i++) {
        strbuf_printf(out, "bit claim_%zu;\n", i + 1);
    }
    strbuf_add(out, "\nactive proctype net() {\n    do\n");
    for (size_t i = 0; i < model->claims.count; i++) {
        write_claim(writer, &model->claims.items[i], i + 1);
    }
    for (uint32_t b = 0; b < writer->net->binding_count; b++) {
        write_comment(writer, export_binding_name(writer->export, b));
        strbuf_add(out, "    :: d_step { ");
        write_enabled(writer, &writer->net->bindings[b]);
        if (held_by[b]) {
            strbuf_printf(out, " && !URGENT_%" PRIu32, held_by[b]);
        }
        write_effects(writer, &writer->net->bindings[b]);
        strbuf_add(out, " }\n");
    }
    if (model->final) {
        write_comment(writer, "Stopping in a final marking is no deadlock.");
        strbuf_add(out, "    :: d_step { ");
        write_predicate(writer, model->final);
        strbuf_add(out, " }\n");
    }
    strbuf_add(out, writer->net->binding_count ? "    od\n}\n" : "    :: false\n    od\n}\n");
}

bool write_promela(Export *export) {
    const Net *net = &export->model->net;
    Writer writer = {export, net, export->text,
                     .counters = arena_new(&export->arena, Counter, net->place_count),
                     .arrays = arena_new(&export->arena, const char *, net->queue_count)};
    plan_counters(&writer);
    strbuf_add(export->text, "/* The net ");
    export_comment_text(export->text, export->model->name);
    strbuf_add(
        export->text,
        ", written " EXPORT_STAMP ".\n\n"
        "       spin -a FILE && cc -O2 -DSAFETY -DNOREDUCE -o pan pan.c && ./pan -m10000000\n\n"
        "   The states stored are the markings, and an invalid end state is a deadlock.\n"
        "   pan -E looks past deadlocks, and spin -DNO_CLAIMS -a past claims that fail. */\n\n");
    write_variables(&writer);
    write_process(&writer, write_priorities(&writer));
    if (writer.too_large) {
        return diagnose_error(
            export->diagnostics, (Span){0},
            "the net has counts, weights or sums too large for Promela's 32-bit integers");
    }
    export_warn_of_controller(export);
    return true;
}
