// Breadth-first layers would give a shortest trace, but their diagrams can be far larger than the
// reachable set's. So this asks saturation how it found the goal's nearest marking: at each level
// it looks up the first firing that brought the marking in, and undoes it. That costs little,
// as the images are still in the cache, and it moves a low level only when a high one needs it.
#include "analysis/symbolic/witness.h"

#include "analysis/symbolic/measures.h"
#include "analysis/symbolic/saturation.h"
#include "support/memory.h"

enum { STEP_WORK = 60, STEP_BYTES = 100, ARRIVAL_WORK = 30 };

typedef struct {
    Diagram *diagram;
    uint32_t *path; // the marking that is still to be explained
    IndexVec steps; // last first
} Witness;

static void undo_image(Witness *witness, uint32_t level, Node node, Move move);

// Undoes the move alone, if that is all that it takes.
static bool undo_directly(Witness *witness, uint32_t level, Node node, Move move) {
    Diagram *diagram = witness->diagram;
    const uint32_t code = witness->path[level];
    uint32_t source = 0;
    for (uint32_t i = 0; (source = move_source(&diagram->moves, move, level, code, i)) != NO_INDEX;
         i++) {
        const Node child = node_follow(&diagram->forest, node, source);
        const Move next =
            child ? move_step(&diagram->moves, move, level, source).next : MOVE_BLOCKED;
        if (next != MOVE_BLOCKED &&
            set_has_path(&diagram->forest, level - 1,
                         saturate_image(diagram, level - 1, child, next), witness->path)) {
            witness->path[level] = source;
            undo_image(witness, level - 1, child, next);
            return true;
        }
    }
    return false;
}

// Links each arrival to the next at the same code. Returns the first for each code.
static uint32_t *link_arrivals(const Arrivals *arrivals, uint32_t *later, size_t code_count) {
    uint32_t *first = memory_new(code_count, sizeof *first);
    for (size_t code = 0; code < code_count; code++) {
        first[code] = NO_INDEX;
    }
    for (uint32_t i = (uint32_t)arrivals->count; i-- > 0;) {
        later[i] = first[arrivals->items[i].to_code];
        first[arrivals->items[i].to_code] = i;
    }
    return first;
}

static void undo_arrivals(Witness *witness, uint32_t level, const Arrivals *arrivals) {
    Diagram *diagram = witness->diagram;
    const size_t code_count = diagram->drafts[level].slots.count;
    uint32_t *later = memory_new(arrivals->count, sizeof *later);
    uint32_t *first = link_arrivals(arrivals, later, code_count);
    diagram->forest.budget->work += code_count + ARRIVAL_WORK * arrivals->count;
    while (budget_spend(diagram->forest.budget, STEP_WORK)) {
        uint32_t i = first[witness->path[level]];
        while (!set_has_path(&diagram->forest, level - 1, arrivals->items[i].to, witness->path)) {
            i = later[i];
        }
        const Arrival *arrival = &arrivals->items[i];
        witness->path[level] = arrival->from_code;
        undo_image(witness, level - 1, arrival->from, arrival->move);
        if (arrival->transition == NO_INDEX) {
            break;
        }
        vec_push(&witness->steps, arrival->transition);
        forest_claim(&diagram->forest, STEP_BYTES);
    }
    free(first);
    free(later);
}

// Takes the path from the image of `node` under `move` back into `node`, and notes the steps that
// came after the move.
static void undo_image(Witness *witness, uint32_t level, Node node, Move move) {
    Diagram *diagram = witness->diagram;
    if (move == MOVE_DONE || level == 0 || !budget_spend(diagram->forest.budget, STEP_WORK) ||
        undo_directly(witness, level, node, move)) {
        return;
    }
    Arrivals arrivals = {0};
    saturate_recall(diagram, level, node, move, &arrivals);
    undo_arrivals(witness, level, &arrivals);
    vec_free(&arrivals);
}

typedef struct {
    Diagram *diagram;
    Tokens *marking;
    uint32_t *path;
    uint64_t hash[2]; // of the marking; a clash would only give a trace that does not replay
} Walk;

static void hash_cell(Walk *walk, uint32_t cell) {
    const uint64_t hash = hash_mix(hash_mix((uint64_t)cell + 1) + (uint64_t)walk->marking[cell]);
    walk->hash[0] ^= hash;
    walk->hash[1] ^= hash_mix(hash + cell);
}

static void hash_changes(Walk *walk, const Transition *transition) {
    for (uint32_t i = 0; i < transition->change.count; i++) {
        hash_cell(walk, transition->change.items[i].place);
    }
    for (uint32_t i = 0; i < transition->queue_arc_count; i++) {
        hash_cell(walk, walk->diagram->problem->net->place_count + transition->queue_arcs[i].queue);
    }
}

static void update_path(Walk *walk, uint32_t cell) {
    Levels *levels = &walk->diagram->levels;
    const uint32_t level = levels->level_of[cell];
    const Variable *variable = levels->at[level].variable;
    if (variable->kind != VARIABLE_TOKEN) {
        const Tokens value = encoding_value(levels->encoding, variable, walk->marking);
        walk->path[level] = level_code(levels, level, value);
    } else if (walk->marking[cell]) {
        walk->path[level] = level_code(levels, level, levels->encoding->value_of[cell]);
    } else if (level_value(levels, level, walk->path[level]) == levels->encoding->value_of[cell]) {
        walk->path[level] = 0;
    }
}

static void walk_fire(Walk *walk, uint32_t t) {
    const Net *net = walk->diagram->problem->net;
    const Transition *transition = &net->transitions[t];
    hash_changes(walk, transition);
    firing_apply(net, t, walk->marking);
    hash_changes(walk, transition);
    for (uint32_t i = 0; i < transition->change.count; i++) {
        update_path(walk, transition->change.items[i].place);
    }
    for (uint32_t i = 0; i < transition->queue_arc_count; i++) {
        update_path(walk, net->place_count + transition->queue_arcs[i].queue);
    }
}

// Walks the steps until they first meet the goal, and skips from each marking to its last visit.
static Trace without_detours(Diagram *diagram, Node goal, const IndexVec *steps) {
    const Net *net = diagram->problem->net;
    Walk walk = {.diagram = diagram,
                 .marking = marking_copy(net, net->initial),
                 .path = levels_path(&diagram->levels, net->initial)};
    Map numbers = {0};
    IndexVec visits = {0}; // the number of the marking before each step, and after the last
    uint32_t *last_visit = memory_new(steps->count + 1, sizeof *last_visit);
    for (uint32_t i = 0; budget_spend(diagram->forest.budget, 3 * (uint64_t)STEP_WORK); i++) {
        vec_push(&visits, map_intern_bytes(&numbers, walk.hash, sizeof walk.hash, i));
        last_visit[vec_last(&visits)] = i;
        if (i == steps->count || set_has_path(&diagram->forest, diagram->top, goal, walk.path)) {
            break;
        }
        walk_fire(&walk, steps->items[steps->count - 1 - i]);
    }
    Trace trace = {0};
    for (size_t i = last_visit[0]; i + 1 < visits.count; i = last_visit[visits.items[i + 1]]) {
        trace_add(&trace, steps->items[steps->count - 1 - i]);
    }
    free(last_visit);
    vec_free(&visits);
    map_free(&numbers);
    free(walk.path);
    free(walk.marking);
    return trace;
}

bool witness_find(Diagram *diagram, Node goal, Trace *trace) {
    Witness witness = {.diagram = diagram, .path = measure_nearest(diagram, goal)};
    undo_image(&witness, diagram->top, diagram->initial, MOVE_SWEEP);
    Trace unfolded = without_detours(diagram, goal, &witness.steps);
    if (!diagram_stopped(diagram)) {
        *trace = trace_folded(&unfolded);
    }
    trace_free(&unfolded);
    vec_free(&witness.steps);
    free(witness.path);
    return !diagram_stopped(diagram);
}
