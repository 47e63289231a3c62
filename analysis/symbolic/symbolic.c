// The decision-diagram engine.
#include "analysis/symbolic/saturation.h"
#include "analysis/symbolic/verdicts.h"

void symbolic_run(const Problem *problem, Answer *answers, Budget *budget) {
    Arena arena = {0};
    budget->progress.unit = "nodes";
    const Encoding encoding = encoding_make(problem, problem->lane == 0, &arena, budget);
    uint32_t *order = arena_new(&arena, uint32_t, encoding.variable_count);
    for (uint32_t v = 0; v < encoding.variable_count; v++) {
        order[v] = v;
    }
    if (encoding.variable_count > MOST_LEVELS) {
        budget_stop(budget, STOP_METHOD);
    }
    Diagram *diagram = diagram_new(problem, &encoding, order, budget);
    while (!diagram_stopped(diagram)) {
        const Node reached = saturate_forwards(diagram);
        if (diagram_stopped(diagram) || verdicts_settle(diagram, reached, answers)) {
            break;
        }
        if (!diagram_raise_ceiling(diagram)) {
            budget_stop(budget, STOP_OVERFLOW);
        }
    }
    diagram_free(diagram);
    arena_free(&arena);
}
