// Writes Promela for SPIN: a global for each place, and one process whose loop has a d_step for
// each binding. So the states that SPIN stores are exactly the markings, and a deadlock is an
// invalid end state. Claims and final markings are further options that leave the state as it is.
#include <inttypes.h>

#include "analysis/net/inputs.h"
#include "analysis/net/word.h"
#include "compiler/formats/export/promela_writer.h"
#include "compiler/gate/evidence.h"
#include "compiler/ir/names.h"

// Where a place has no proved bound, this one is asserted. It leaves room for sums in an int.
enum { ASSERTED_BOUND = (1 << 24) - 1, LARGEST_BOUND = INT32_MAX / 2 };

static const char *type_for(Tokens bound) {
    return bound <= 1 ? "bit" : bound <= UINT8_MAX ? "byte" : bound <= INT16_MAX ? "short" : "int";
}

static void plan_counters(PromelaWriter *writer) {
    const Net *net = writer->net;
    const Structure structure = structure_find(net, &writer->export->arena);
    for (uint32_t p = 0; p < net_first_input(net); p++) {
        const bool is_variable = p >= net_first_variable(net);
        const Tokens bound = is_variable ? net_highest_value(net, p) : structure.bounds[p];
        const bool proved = bound != NO_BOUND && bound <= LARGEST_BOUND;
        const bool is_large = bound != NO_BOUND || net->initial[p] > ASSERTED_BOUND / 2;
        writer->counters[p] = (Counter){export_variable(writer->export, is_variable ? "v" : "p",
                                                        export_place_name(writer->export, p)),
                                        proved     ? bound
                                        : is_large ? LARGEST_BOUND
                                                   : ASSERTED_BOUND,
                                        proved, false};
        writer->too_large |= net->initial[p] > LARGEST_BOUND || (is_variable && !proved);
    }
    // To miss a test here costs only an assertion that was not needed.
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Arcs needs = binding_needs(&net->bindings[b]);
        for (uint32_t i = 0; i < needs.count; i++) {
            writer->counters[needs.items[i].place].tested = true;
        }
    }
}

// The oldest token is at index 0. A cell holds the number of a colour plus 1, or 0 when empty.
static void write_queue(PromelaWriter *writer, uint32_t index) {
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

static void write_variable(PromelaWriter *writer, uint32_t place) {
    const Model *model = writer->export->model;
    SCOPED(strbuf) StrBuf meaning = {0};
    strbuf_add(&meaning, "from 0 for ");
    name_value(&meaning, model, place, 0);
    strbuf_printf(&meaning, " to %" PRId64 " for ", writer->counters[place].bound);
    name_value(&meaning, model, place, writer->counters[place].bound);
    strbuf_add(writer->out, " /* ");
    export_comment_text(writer->out, strbuf_text(&meaning));
    strbuf_printf(writer->out, " */\nhidden int next_%" PRIu32 ";",
                  place - net_first_variable(writer->net));
}

static void write_variables(PromelaWriter *writer) {
    const Net *net = writer->net;
    for (uint32_t p = 0; p < net_first_input(net); p++) {
        strbuf_printf(writer->out, "%s %s = %" PRId64 ";", type_for(writer->counters[p].bound),
                      writer->counters[p].name, net->initial[p]);
        if (p >= net_first_variable(net)) {
            write_variable(writer, p);
        }
        strbuf_add(writer->out, "\n");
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

// Defines URGENT_n: some unconditional binding in the n highest levels that tests no input is
// enabled. Returns, for each binding, the n that holds it back, or 0.
static const uint32_t *write_priorities(PromelaWriter *writer) {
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
            if (!binding_is_unconditional(binding) || binding_tests_inputs(net, binding)) {
                continue;
            }
            if (writer->out->length == start) {
                strbuf_printf(writer->out, "\n#define URGENT_%" PRIu32 " (URGENT_%" PRIu32,
                              defined + 1, defined);
            }
            strbuf_add(writer->out, " \\\n    || ");
            promela_enabled(writer, binding);
        }
        if (writer->out->length > start) {
            strbuf_add(writer->out, defined++ ? ")\n" : ")\n#define URGENT_0 false\n");
        }
    }
    return held_by;
}

static void write_comment(PromelaWriter *writer, const char *text) {
    strbuf_add(writer->out, "    /* ");
    export_comment_text(writer->out, text);
    strbuf_add(writer->out, " */\n");
}

// The option can be taken only where the assertion fails, so that it hides no deadlock otherwise.
static void write_claim(PromelaWriter *writer, const Claim *claim, size_t number) {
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
    const bool negates = claim->kind == CLAIM_ALWAYS;
    if (predicate_reads_inputs(writer->net, claim->condition)) {
        strbuf_add(writer->out, "    :: d_step { ");
        promela_predicate(writer,
                          promela_for_some_inputs(
                              writer,
                              negates ? predicate_not(&writer->export->arena, claim->condition)
                                      : claim->condition,
                              claim->span));
    } else {
        strbuf_add(writer->out, negates ? "    :: d_step { !" : "    :: d_step { ");
        promela_predicate(writer, claim->condition);
    }
    strbuf_printf(writer->out, "; assert(claim_%zu) }\n#endif\n", number);
}

static void write_process(PromelaWriter *writer, const uint32_t *held_by) {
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
        promela_options(writer, b, held_by[b]);
    }
    if (model->final) {
        write_comment(writer, "Stopping in a final marking is no deadlock.");
        strbuf_add(out, "    :: d_step { ");
        promela_predicate(writer, model->final);
        strbuf_add(out, " }\n");
    }
    strbuf_add(out, writer->net->binding_count ? "    od\n}\n" : "    :: false\n    od\n}\n");
}

bool write_promela(Export *export) {
    const Net *net = &export->model->net;
    PromelaWriter writer = {export, net, export->text,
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
    return !writer.failed;
}
