// Reads the input as a .pn file, with and without --module, and checks what a model promises. Its
// last line is also tried as a claim and as a marking.
#undef NDEBUG
#include <assert.h>
#include <string.h>

#include "analysis/net/inputs.h"
#include "analysis/net/plain.h"
#include "compiler/ir/evaluator.h"
#include "compiler/ir/machine.h"
#include "compiler/ir/names.h"
#include "tests/fuzz/fuzz.h"
#include "tests/helpers/pn_text.h"

static void check_arcs(const Net *net, Arcs arcs) {
    for (uint32_t i = 0; i < arcs.count; i++) {
        assert(arcs.items[i].place < net->place_count && arcs.items[i].weight > 0);
    }
}

static void check_order(const Net *net, const Binding *binding) {
    for (uint32_t i = 0; i < binding->plain->queue_arc_count; i++) {
        const QueueArc *arc = &binding->plain->queue_arcs[i];
        const Queue *queue = &net->queues[arc->queue];
        assert(arcs_total(binding->plain->pre, queue->first, queue->colours) == arc->match_length);
        assert(arcs_total(binding->plain->change, queue->first, queue->colours) ==
               (WideTokens)arc->put_length - arc->take_length);
    }
}

// Later stages bind these trees again, and take it that nothing goes wrong.
static void check_values(const Model *model, uint32_t binding) {
    const Transition *transition =
        &model->transitions.items[model->net.bindings[binding].transition];
    const uint32_t *values = model->binding_values.items[binding];
    Diagnostics diagnostics = {0};
    Evaluator evaluator = {.model = model, .diagnostics = &diagnostics};
    SCOPED(arena) Arena arena = {0};
    assert(!transition->condition ||
           expression_bind(&evaluator, transition->condition, values, &arena));
    for (uint32_t i = 0; i < transition->assignment_count; i++) {
        const ColouredAssignment *assignment = &transition->assignments[i];
        bool applies = false;
        assert(model->places.items[assignment->variable].kind == PLACE_VARIABLE);
        assert(evaluate_condition(&evaluator, assignment->condition, values, &applies));
        assert(!applies || expression_bind(&evaluator, assignment->value, values, &arena));
    }
    evaluator_free(&evaluator);
}

static void check_binding(const Model *model, uint32_t index) {
    const Net *net = &model->net;
    const Binding *binding = &net->bindings[index];
    const Binding *choice = &net->bindings[binding->choice];
    const Transition *transition = &model->transitions.items[binding->transition];
    assert(index - transition->first < transition->count &&
           choice->transition == binding->transition);
    check_arcs(net, binding->plain->pre);
    check_arcs(net, binding->plain->post);
    if (binding_is_plain(binding)) {
        check_order(net, binding);
    }
    check_values(model, index);
    assert(choice->plain->pre.count == binding->plain->pre.count);
    for (uint32_t i = 0; i < choice->plain->pre.count; i++) {
        assert(arcs_weight(binding->plain->pre, choice->plain->pre.items[i].place) ==
               choice->plain->pre.items[i].weight);
    }
    for (size_t i = 0; i < transition->parameters.count; i++) {
        assert(model->binding_values.items[index][i] <
               transition->parameters.items[i].colour->size);
    }
}

static void check_claim(const Model *model, const Claim *claim, const Tokens *marking) {
    predicate_holds(claim->condition, marking);
    if (claim->kind != CLAIM_WITHIN && claim->kind != CLAIM_FOR) {
        return;
    }
    assert(claim->in_steps || model_pace(model).kind != PACE_ANY);
    assert(claim->kind == CLAIM_WITHIN || (claim->bound && !claim->in_steps));
    if (claim->trigger.condition) {
        predicate_holds(claim->trigger.condition, marking);
    } else {
        assert(claim->trigger.event < model->events.count);
    }
}

static void check_model(Model *model, const char *last_line, Diagnostics *diagnostics) {
    const Net *net = &model->net;
    assert(net->transition_count == model->transitions.count);
    assert(net->binding_count == model->binding_values.count);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        check_binding(model, t);
    }
    for (uint32_t i = 0; i < net->capacity_count; i++) {
        assert(limit_holds(net->capacities[i], net->initial));
    }
    Tokens *marking = arena_new(&model->arena, Tokens, net_cell_count(net));
    model_add_claim(model, "claim", last_line, diagnostics);
    model_parse_marking(model, "marking", last_line, marking, diagnostics);
    for (uint32_t p = net_first_variable(net); p < net->place_count; p++) {
        assert(marking[p] >= -1 && marking[p] <= net_highest_value(net, p));
        marking[p] = MAX(marking[p], 0);
    }
    for (size_t i = 0; i < model->outputs.count; i++) {
        assert(!predicate_reads_inputs(net, model->outputs.items[i].condition));
    }
    assert(!model->final || !predicate_reads_inputs(net, model->final));
    for (size_t i = 0; i < model->claims.count; i++) {
        check_claim(model, &model->claims.items[i], marking);
    }
    for (size_t i = 0; i < model->assumptions.count; i++) {
        const Assumption *assumed = &model->assumptions.items[i];
        const bool on_clock =
            assumed->kind == ASSUME_STEP_EVERY || assumed->kind == ASSUME_IDLE_EVERY;
        assert(assumed->ms && assumed->ms <= INT32_MAX);
        assert(on_clock ? assumed->event == NO_INDEX : assumed->event < model->events.count);
    }
    StrBuf text = {0};
    name_marking(&text, model, marking);
    strbuf_free(&text);
}

static void read_as(const Source *source, const char *module) {
    Model model;
    Diagnostics diagnostics = {0};
    const bool read = pn_try(&model, source->text, source->length, &(LoadOptions){.module = module},
                             &diagnostics);
    assert(read == !diagnostics.error_count);
    if (read) {
        const char *line =
            source->text + source->line_starts[source->line_count > 1 ? source->line_count - 2 : 0];
        check_model(&model, line + strspn(line, "/"), &diagnostics);
    }
    diagnostics_free(&diagnostics);
    model_free(&model);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Arena arena = {0};
    const char *problem = NULL;
    const Source *source = source_decode(&arena, "", (const char *)data, size, &problem);
    // An import would open whatever file the input happens to name.
    if (source && !strstr(source->text, "import")) {
        read_as(source, NULL);
        if (strstr(source->text, "module M")) {
            read_as(source, "M");
        }
    }
    arena_free(&arena);
    return 0;
}
