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
    Node *tails;    // for each level, the path from there down, which keys the cache
    uint32_t fresh; // the tails are up to date up to this level
    IndexVec steps; // last first
} Witness;

static void set_code(Witness *witness, uint32_t level, uint32_t code) {
    if (witness->path[level] != code && witness->fresh >= level) {
        witness->fresh = level - 1;
    }
    witness->path[level] = code;
}

static bool holds_tail(const Witness *witness, uint32_t level, Node set) {
    if (set == NODE_EMPTY || set == witness->tails[level]) {
        return set != NODE_EMPTY;
    }
    Forest *forest = &witness->diagram->forest;
    const MemoKey key = {OPERATION_HOLDS, set, witness->tails[level]};
    const uint32_t known = memo_find(forest, key);
    if (known != NO_INDEX) {
        return known;
    }
    const Node child = node_follow(forest, set, witness->path[level]);
    return memo_keep(forest, key, holds_tail(witness, level - 1, child));
}

// As set_has_path, which would make a trace cost the square of the diagram's height. False if the
// budget has stopped.
static bool holds_path(Witness *witness, uint32_t level, Node set) {
    Forest *forest = &witness->diagram->forest;
    for (; witness->fresh < level; witness->fresh++) {
        const uint32_t next = witness->fresh + 1;
        node_add(forest, next, witness->path[next], witness->tails[witness->fresh]);
        witness->tails[next] = node_finish(forest, next);
    }
    return !forest_stopped(forest) && holds_tail(witness, level, set);
}

static void undo_image(Witness *witness, Descent descent);

// Undoes the move alone, if that is all that it takes.
static bool undo_directly(Witness *witness, Descent descent) {
    Diagram *diagram = witness->diagram;
    const uint32_t level = descent.level;
    const uint32_t code = witness->path[level];
    Descent below = {.level = level - 1,
                     .context = context_below(&diagram->contexts, descent.context, level, code)};
    for (uint32_t which = 0;; which++) {
        const uint32_t source = move_source(&diagram->moves, descent.move, level, code, which);
        if (source == NO_INDEX) {
            return false;
        }
        below.node = node_follow(&diagram->forest, descent.node, source);
        below.move = move_step(&diagram->moves, descent.move, level, source).next;
        if (below.node != NODE_EMPTY && below.move != MOVE_BLOCKED &&
            holds_path(witness, below.level, saturate_image(diagram, below))) {
            set_code(witness, level, source);
            undo_image(witness, below);
            return true;
        }
    }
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
        while (i != NO_INDEX && !holds_path(witness, level - 1, arrivals->items[i].image)) {
            i = later[i];
        }
        if (i == NO_INDEX) { // only when the budget has stopped
            break;
        }
        const Arrival *arrival = &arrivals->items[i];
        set_code(witness, level, arrival->from_code);
        undo_image(witness, arrival->below);
        if (arrival->transition == NO_INDEX) {
            break;
        }
        vec_push(&witness->steps, arrival->transition);
        forest_claim(&diagram->forest, STEP_BYTES);
    }
    free(first);
    free(later);
}

// Takes the path from the image of a descent back into its node, and notes the steps that
// came after the move.
static void undo_image(Witness *witness, Descent descent) {
    Diagram *diagram = witness->diagram;
    if (descent_is_over(descent) || !budget_spend(diagram->forest.budget, STEP_WORK) ||
        undo_directly(witness, descent)) {
        return;
    }
    Arrivals arrivals = {0};
    saturate_recall(diagram, descent, &arrivals);
    undo_arrivals(witness, descent.level, &arrivals);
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
    Witness witness = {.diagram = diagram,
                       .path = measure_nearest(diagram, goal),
                       .tails = memory_new((size_t)diagram->top + 1, sizeof(Node))};
    witness.tails[0] = NODE_END;
    undo_image(&witness, (Descent){diagram->top, diagram->initial, MOVE_SWEEP, CONTEXT_EMPTY});
    Trace unfolded = without_detours(diagram, goal, &witness.steps);
    if (!diagram_stopped(diagram)) {
        *trace = trace_folded(&unfolded);
    }
    trace_free(&unfolded);
    vec_free(&witness.steps);
    free(witness.tails);
    free(witness.path);
    return !diagram_stopped(diagram);
}
