// Saturation finishes the low levels before it looks at the high ones, so on an unbounded net it
// would pump one place for ever and learn nothing. A ceiling keeps each attempt finite.
#include "analysis/symbolic/diagram.h"

enum { SET_UP_WORK = 5000, LEVEL_WORK = 300 };

static void set_ceiling(Diagram *diagram, Tokens ceiling) {
    diagram->ceiling = ceiling;
    for (uint32_t level = 1; level <= diagram->top; level++) {
        Level *at = &diagram->levels.at[level];
        if (at->variable->kind == VARIABLE_COUNT &&
            diagram->problem->structure->bounds[at->variable->places[0]] == NO_BOUND) {
            at->ceiling = ceiling;
        }
    }
}

bool diagram_raise_ceiling(Diagram *diagram) {
    const Tokens old = diagram->ceiling;
    if (old == TOKENS_MAX || diagram->problem->structure->bounded) {
        return false;
    }
    set_ceiling(diagram, old < TOKENS_MAX / CEILING_GROWTH ? old * CEILING_GROWTH : TOKENS_MAX);
    diagram->cut_short = false;
    cache_clear(&diagram->forest);
    return true;
}

Diagram *diagram_new(const Problem *problem, const Encoding *encoding, const uint32_t *order,
                     Budget *budget) {
    Diagram *diagram = memory_new(1, sizeof *diagram);
    diagram->problem = problem;
    diagram->top = encoding->variable_count;
    diagram->forest = forest_start(diagram->top, budget);
    diagram->levels = levels_make(encoding, order, &diagram->forest);
    diagram->conditions = conditions_start(&diagram->levels, problem->structure->bounds);
    diagram->moves = moves_start(&diagram->levels, &diagram->conditions);
    diagram->contexts = contexts_start(&diagram->moves, &diagram->rules);
    diagram->bundles = bundles_start(&diagram->moves);
    diagram->builders = arena_new(&diagram->arena, NodeBuilder, (size_t)diagram->top + 1);
    const Tokens largest = marking_largest(problem->net, problem->net->initial);
    set_ceiling(diagram, MAX(largest, LOWEST_CEILING));
    if (budget_spend(budget, SET_UP_WORK + (uint64_t)LEVEL_WORK * diagram->top)) {
        diagram->rules = rules_of_graph(problem, &diagram->moves, &diagram->arena);
        SCOPED(memory) uint32_t *path = levels_path(&diagram->levels, problem->net->initial);
        diagram->initial = set_of_path(&diagram->forest, path);
        forest_claim(&diagram->forest, diagram->arena.bytes);
    }
    return diagram;
}

void diagram_free(Diagram *diagram) {
    for (uint32_t level = 1; level <= diagram->top; level++) {
        vec_free(&diagram->builders[level].slots);
        vec_free(&diagram->builders[level].codes);
        vec_free(&diagram->builders[level].waiting);
    }
    bundles_free(&diagram->bundles);
    contexts_free(&diagram->contexts);
    moves_free(&diagram->moves);
    conditions_free(&diagram->conditions);
    levels_free(&diagram->levels);
    forest_free(&diagram->forest);
    arena_free(&diagram->arena);
    free(diagram);
}
