// A binding's options in the loop. Inputs are no part of SPIN's state, so an option can be taken
// where some values of them would allow it, and what is set from inputs has an option for each
// result.
#include <inttypes.h>

#include "analysis/lowering/free_inputs.h"
#include "compiler/formats/export/promela_writer.h"

#define INPUTS_WORK (100 * WORK_MILLISECOND) // for one condition

enum { MOST_OPTIONS = 4096 }; // of one binding

typedef struct {
    PromelaWriter *writer;
    const Binding *original;
    Binding binding; // with `effects`, in which the results chosen so far are constants
    Effect *effects;
    uint32_t urgent;
    Span span;
} Options;

static void fail(PromelaWriter *writer, Span span) {
    if (!writer->failed) {
        diagnose_error(writer->export->diagnostics, span,
                       "this has too many cases of the inputs to write in Promela");
    }
    writer->failed = true;
}

const Predicate *promela_for_some_inputs(PromelaWriter *writer, const Predicate *predicate,
                                         Span span) {
    if (writer->failed) {
        return predicate_constant(false);
    }
    Budget whole = budget_start(writer->export->limits);
    Budget budget = budget_share(&whole, INPUTS_WORK);
    predicate = predicate_for_some_inputs(&writer->export->arena, writer->net, predicate, &budget);
    if (budget.stop >= STOP_TIME) {
        writer->export->stop = budget.stop;
        writer->failed = true;
    } else if (!predicate) {
        fail(writer, span);
    }
    return predicate ? predicate : predicate_constant(false);
}

// The inputs meet its condition, and that of no enabled binding that would pre-empt it.
static const Predicate *inputs_let_fire(const PromelaWriter *writer, uint32_t index) {
    const Net *net = writer->net;
    Arena *arena = &writer->export->arena;
    const Binding *binding = &net->bindings[index];
    SCOPED(vec) PredicateVec parts = {0};
    if (binding_tests_inputs(net, binding)) {
        vec_push(&parts, binding_condition(binding));
    }
    for (const uint32_t *turn = net->turns;
         net->input_count && net->bindings[*turn].priority > binding->priority; turn++) {
        const Binding *rival = &net->bindings[*turn];
        if (binding_tests_inputs(net, rival) && firing_preempts(net, GRAPH_NET, *turn, index)) {
            const Predicate *wins =
                predicate_and(arena, promela_enabled_atom(writer, *turn), binding_condition(rival));
            vec_push(&parts, predicate_not(arena, wins));
        }
    }
    return predicate_all(arena, parts.items, (uint32_t)parts.count);
}

static bool sets_from_inputs(const Net *net, const Effect *effect) {
    SCOPED(vec) IndexVec places = {0};
    if (effect->kind == EFFECT_SET) {
        assignment_reads(effect->assignment, &places);
    }
    while (places.count && vec_last(&places) < net_first_input(net)) {
        places.count--;
    }
    return places.count > 0;
}

static const Predicate *value_at_most(Assignment assignment, Tokens most, Arena *arena) {
    const Predicate *later = NULL;
    for (uint32_t i = assignment.piece_count; i-- > 0;) {
        const ValuePiece piece = assignment.pieces[i];
        const Predicate *own = predicate_at_most(
            arena, piece.terms, MAX(MIN(most - piece.constant, TOKENS_MAX), -TOKENS_MAX));
        later =
            !later
                ? own
                : predicate_or(arena, predicate_and(arena, piece.condition, own),
                               predicate_and(arena, predicate_not(arena, piece.condition), later));
    }
    return later;
}

static void write_option(const Options *options, const Predicate *allowed) {
    PromelaWriter *writer = options->writer;
    strbuf_add(writer->out, "    :: d_step { ");
    promela_enabled(writer, &options->binding);
    if (options->urgent) {
        strbuf_printf(writer->out, " && !URGENT_%" PRIu32, options->urgent);
    }
    allowed = promela_for_some_inputs(writer, allowed, options->span);
    if (allowed != predicate_constant(true)) {
        strbuf_add(writer->out, " && ");
        promela_predicate(writer, allowed);
    }
    promela_effects(writer, &options->binding);
    strbuf_add(writer->out, " }\n");
}

// Chooses the result of each effect from `first` on. A value beyond an end of its range counts as
// that end, and is set one past it so that the assertion fails.
static void choose_results(Options *options, uint32_t first, const Predicate *allowed) {
    PromelaWriter *writer = options->writer;
    Arena *arena = &writer->export->arena;
    const Binding *original = options->original;
    while (first < original->effect_count &&
           !sets_from_inputs(writer->net, &original->effects[first])) {
        first++;
    }
    if (first == original->effect_count) {
        write_option(options, allowed);
        return;
    }
    const Assignment assignment = original->effects[first].assignment;
    const Tokens highest = net_highest_value(writer->net, assignment.place);
    const Predicate *under = value_at_most(assignment, -1, arena);
    const Predicate *over = predicate_not(arena, value_at_most(assignment, highest, arena));
    for (Tokens value = 0; value <= highest && !writer->failed; value++) {
        const Predicate *gives = allowed;
        if (value) {
            gives = predicate_and(
                arena, gives, predicate_not(arena, value_at_most(assignment, value - 1, arena)));
        }
        if (value < highest) {
            gives = predicate_and(arena, gives, value_at_most(assignment, value, arena));
        }
        ValuePiece pieces[3];
        uint32_t count = 0;
        for (int end = 0; end < 2; end++) {
            const Predicate *beyond =
                value != (end ? highest : 0)
                    ? predicate_constant(false)
                    : promela_for_some_inputs(
                          writer, predicate_and(arena, gives, end ? over : under), options->span);
            if (beyond != predicate_constant(false)) {
                pieces[count++] = (ValuePiece){beyond, .constant = end ? highest + 1 : -1};
            }
        }
        pieces[count++] = (ValuePiece){predicate_constant(true), .constant = value};
        options->effects[first].assignment = (Assignment){assignment.place, count, pieces};
        if (promela_for_some_inputs(writer, gives, options->span) != predicate_constant(false)) {
            choose_results(options, first + 1, gives);
        }
    }
    options->effects[first].assignment = assignment;
}

void promela_options(PromelaWriter *writer, uint32_t binding, uint32_t urgent) {
    const Binding *original = &writer->net->bindings[binding];
    const Span span = writer->export->model->transitions.items[original->transition].span;
    WideTokens results = 1;
    for (uint32_t i = 0; i < original->effect_count && results <= MOST_OPTIONS; i++) {
        if (sets_from_inputs(writer->net, &original->effects[i])) {
            results *= net_highest_value(writer->net, original->effects[i].assignment.place) + 1;
        }
    }
    if (results > MOST_OPTIONS) {
        fail(writer, span);
        return;
    }
    const size_t start = writer->out->length;
    Effect *effects = arena_copy(&writer->export->arena, original->effects, original->effect_count,
                                 sizeof *effects);
    Options options = {writer, original, *original, effects, urgent, span};
    options.binding.effects = effects;
    choose_results(&options, 0, inputs_let_fire(writer, binding));
    strbuf_add(writer->out, writer->out->length == start ? "    :: false\n" : "");
}
