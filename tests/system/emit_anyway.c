// `emit_anyway FILE PREFIX` prints the controller of a bounded net without running the gate. A
// refusal can only be checked against the code that pnc would have written.
#include <stdio.h>

#include "analysis/preemption/timeouts.h"
#include "compiler/emit/emit.h"
#include "compiler/formats/load.h"

enum { SECONDS = 60, MEMORY = 1 << 30 };

// As in a build: the structure's bound, or else the exact one. NULL if some place has neither.
static const Tokens *find_bounds(const Gate *gate, const ResourceLimits *limits, Arena *arena) {
    if (gate->structure.bounded) {
        return gate->structure.bounds;
    }
    Answer exact = {0};
    analysis_run(&(Inquiry){.net = gate->net,
                            .graph = GRAPH_NET,
                            .structure = &gate->structure,
                            .questions = &(Question){.kind = ASK_BOUNDS},
                            .question_count = 1,
                            .limits = limits},
                 &exact);
    Tokens *bounds = NULL;
    if (exact.holds == TRUTH_YES && exact.bounds) {
        bounds = arena_new(arena, Tokens, gate->net->place_count);
        for (uint32_t place = 0; place < gate->net->place_count; place++) {
            const Tokens structural = gate->structure.bounds[place];
            bounds[place] = structural == NO_BOUND ? exact.bounds[place] : structural;
        }
    }
    answer_free(&exact);
    return bounds;
}

static bool print_controller(Model *model, const char *prefix, Diagnostics *diagnostics) {
    const ResourceLimits limits = limits_start(SECONDS, MEMORY);
    Net net;
    Gate gate = {
        .verdict = TRUTH_YES, .net = &net, .structure = structure_find(&model->net, &model->arena)};
    if (timeouts_resolve(&model->net, &gate.structure, &limits, &model->arena, &net)) {
        gate.bounds = find_bounds(&gate, &limits, &model->arena);
    }
    if (!gate.bounds) {
        diagnose_error(diagnostics, (Span){0}, "the net is not known to be bounded");
        return false;
    }
    const EmitOptions options = {.prefix = prefix, .source_path = "-", .no_line = true};
    SCOPED(controller) Controller controller = {0};
    return emit_controller(&controller, model, &gate, &options, diagnostics) &&
           fputs(strbuf_text(&controller.source), stdout) >= 0;
}

int main(int count, char **arguments) {
    if (count != 3) {
        fputs("usage: emit_anyway FILE PREFIX\n", stderr);
        return 2;
    }
    Model model;
    Diagnostics diagnostics = {0};
    const bool printed = model_load(&model, arguments[1], &(LoadOptions){0}, &diagnostics) &&
                         print_controller(&model, arguments[2], &diagnostics);
    fputs(strbuf_text(&diagnostics.text), stderr);
    diagnostics_free(&diagnostics);
    model_free(&model);
    return printed ? 0 : 1;
}
