// The sets are first cut down, backwards, to the states from which the run can be finished. Any
// start that is left will do, so the nearest is taken, and the walk from there never turns back.
#include <string.h>

#include "analysis/symbolic/queries.h"
#include "analysis/symbolic/reaction.h"

enum { RULE_WORK = 10, LEVEL_WORK = 5, VISIT_BYTES = 64, VISIT_WORK = 100 };

// A state is a path with its phase at index 0.
typedef struct {
    const Reaction *reaction;
    size_t bytes; // of a state
    uint32_t *state, *next, *chosen;
    Map visited; // only in a run that is to come round
    IndexVec steps;
} Run;

static bool run_start(Run *run, const Reaction *reaction, Node starts, States first,
                      Trace *lead_in) {
    Diagram *diagram = reaction->diagram;
    const size_t length = (size_t)diagram->top + 1;
    *run = (Run){.reaction = reaction,
                 .bytes = length * sizeof(uint32_t),
                 .next = memory_new(length, sizeof(uint32_t)),
                 .chosen = memory_new(length, sizeof(uint32_t))};
    starts = set_intersection(&diagram->forest, diagram->top, starts, first.in[reaction->start]);
    if (diagram_stopped(diagram)) {
        return false;
    }
    ASSERT(starts != NODE_EMPTY);
    if (!witness_find(diagram, starts, lead_in)) {
        return false;
    }
    SCOPED(memory) Tokens *marking = trace_end(lead_in, diagram->problem->net, GRAPH_CONTROLLER);
    ASSERT(marking);
    run->state = levels_path(&diagram->levels, marking);
    run->state[0] = reaction->start;
    return true;
}

static void run_finish(Run *run, Trace *trace) {
    SCOPED(trace) Trace unfolded = trace_of_steps(run->steps.items, run->steps.count);
    *trace = trace_folded(&unfolded);
    free(run->state);
    free(run->next);
    free(run->chosen);
    map_free(&run->visited);
    vec_free(&run->steps);
}

// Writes the marking after a move to `next`. False if it cannot fire.
static bool try_move(Run *run, Move move) {
    Diagram *diagram = run->reaction->diagram;
    Moves *moves = &diagram->moves;
    memcpy(run->next, run->state, run->bytes);
    diagram->forest.budget->work += RULE_WORK + run->bytes / 32;
    for (uint32_t level = 0; (level = move_top(moves, move)) != 0;) {
        const Step step = move_step(moves, move, level, run->state[level]);
        run->next[level] = step.code;
        move = step.next;
        diagram->forest.budget->work += LEVEL_WORK;
    }
    return move == MOVE_DONE;
}

// Takes a step into `goal`: one to a state that has been visited, or else the first declared.
// False if the budget stops.
static bool run_step(Run *run, States goal) {
    Diagram *diagram = run->reaction->diagram;
    uint64_t best = UINT64_MAX;
    for (Phase to = 0; to < PHASE_COUNT; to++) {
        const RuleRange rules = run->reaction->steps[run->state[0]][to].rules;
        for (const SaturationRule *rule = rules.begin; rule != rules.end && goal.in[to]; rule++) {
            if (!try_move(run, rule->move) ||
                !set_has_path(&diagram->forest, diagram->top, goal.in[to], run->next)) {
                continue;
            }
            run->next[0] = to;
            const bool is_new = map_find_bytes(&run->visited, run->next, run->bytes) == NO_INDEX;
            const uint64_t rank = (uint64_t)is_new << 32 | rule->binding;
            if (rank < best) {
                best = rank;
                memcpy(run->chosen, run->next, run->bytes);
            }
        }
    }
    if (!budget_spend(diagram->forest.budget, VISIT_WORK)) {
        return false;
    }
    ASSERT(best != UINT64_MAX);
    vec_push(&run->steps, (uint32_t)best);
    memcpy(run->state, run->chosen, run->bytes);
    return true;
}

void reaction_run_through(const Reaction *reaction, Node starts, Layers *layers,
                          ResponseBound *bound) {
    States *sets = layers->items;
    for (size_t i = layers->count - 1; i > 0; i--) {
        sets[i - 1] = reaction_predecessors(reaction, sets[i - 1], sets[i]);
        reaction_collect_if_due(reaction, layers);
    }
    Run run;
    bool goes_on = run_start(&run, reaction, starts, sets[0], &bound->lead_in);
    for (size_t i = 1; i < layers->count && goes_on; i++) {
        goes_on = run_step(&run, sets[i]);
    }
    run_finish(&run, &bound->reaction);
}

void reaction_run_round(const Reaction *reaction, Node starts, States endless,
                        ResponseBound *bound) {
    Run run;
    bool goes_on = run_start(&run, reaction, starts, endless, &bound->lead_in);
    while (goes_on && map_add(&run.visited, run.state, run.bytes)) {
        forest_claim(&reaction->diagram->forest, VISIT_BYTES + run.bytes);
        goes_on = run_step(&run, endless);
    }
    run_finish(&run, &bound->reaction);
}
