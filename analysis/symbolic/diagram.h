// Everything that belongs to one graph of a net under one order of the variables, and the
// saturation that finds its markings.
#ifndef PNC_ANALYSIS_SYMBOLIC_DIAGRAM_H
#define PNC_ANALYSIS_SYMBOLIC_DIAGRAM_H

#include "analysis/symbolic/bundles.h"

typedef struct {
    Node child;
    bool waiting;
} BuilderSlot;

// The node that saturation is building at one level, with a worklist of the edges that have grown.
// Recursion only goes down, so each level needs one builder, and the builders lead to every node in
// use.
typedef struct {
    VEC(BuilderSlot) slots; // by code
    IndexVec codes;         // those that have a child
    IndexVec waiting; // a heap of those whose child has grown since the rules last fired on it
    bool has_rules;   // without any, nothing need wait
    Node source;      // the node being fired on, kept here for the collector to renumber
} NodeBuilder;

typedef struct {
    const Problem *problem;
    Arena arena;
    Forest forest;
    Levels levels;
    Conditions conditions;
    Moves moves;
    SaturationRules rules;
    Contexts contexts;
    Bundles bundles;
    NodeBuilder *builders; // for each level
    uint32_t top;
    Node initial;
    Tokens ceiling;    // on the places that have no known bound
    bool cut_short;    // a firing was left out for passing a ceiling
    Node floor;        // older nodes are never collected; NODE_EMPTY while none may be
    size_t collect_at; // a number of cells
} Diagram;

// `order` lists the variables from level 1 up. The diagram is of no use if this stops the budget.
Diagram *diagram_new(const Problem *problem, const Encoding *encoding, const uint32_t *order,
                     Budget *budget);
void diagram_free(Diagram *diagram);

// False if it is TOKENS_MAX already.
bool diagram_raise_ceiling(Diagram *diagram);

static inline bool diagram_stopped(const Diagram *diagram) {
    return forest_stopped(&diagram->forest);
}

static inline Node builder_child(const Diagram *diagram, uint32_t level, uint32_t code) {
    const NodeBuilder *builder = &diagram->builders[level];
    return code < builder->slots.count ? builder->slots.items[code].child : NODE_EMPTY;
}

static inline NodeBuilder *builder_start(Diagram *diagram, uint32_t level, Node source,
                                         Context context) {
    NodeBuilder *builder = &diagram->builders[level];
    ASSERT_SLOW(!builder->codes.count); // recursion only goes down, so it is not in use
    builder->source = source;
    builder->has_rules = context_has_rules(&diagram->contexts, context, level);
    return builder;
}

// Whether the markings were not all there yet.
bool builder_add(Diagram *diagram, uint32_t level, uint32_t code, Node child);

// The highest code whose child has grown since it was last returned, or NO_INDEX. It may collect
// garbage, after which only the builders and the nodes below `floor` can be trusted.
uint32_t builder_next(Diagram *diagram, uint32_t level);

// Makes the node, and empties the builder.
Node builder_finish(Diagram *diagram, uint32_t level);

// Between these two, nodes that are newer than both `kept` and the initial marking's may be
// collected. The second renumbers its argument.
void builders_allow_collection(Diagram *diagram, Node kept);
Node builders_end_collection(Diagram *diagram, Node result);

// Outside a saturation, `floor` stays NODE_EMPTY and the caller picks the moments to collect.
// collection_plan returns a floor above `kept` and the initial marking, and sets `collect_at`.
Node collection_plan(Diagram *diagram, Node kept);
void collection_run(Diagram *diagram, Node floor, Node *const *roots, size_t root_count);

// Where one firing of a bundle's rules leads from a set. `set` is a part of the reachable markings.
Node set_successors(Diagram *diagram, uint32_t level, Node set, Bundle bundle);

// The markings of `set` from which one such firing leads into `goal`.
Node set_predecessors(Diagram *diagram, uint32_t level, Node set, Bundle bundle, Node goal);

// Saturation closes sets of markings under firing, forwards and backwards. Both ways collect
// garbage, so of the nodes made before, only the initial marking and the arguments can be trusted
// afterwards.

// What the initial marking reaches under the ceilings. If the budget stops, a part of that.
Node saturate_forwards(Diagram *diagram);

// The markings of `reachable` that can reach `goal`. `reachable` must be closed under firing, and
// must contain `goal`.
Node saturate_backwards(Diagram *diagram, Node goal, Node reachable);

// A move on its way down, about to fire on a node.
typedef struct {
    uint32_t level;
    Node node;
    Move move;
    Context context; // of the result
} Descent;

// Whether there is nothing left to fire or to close.
static inline bool descent_is_over(Descent descent) {
    return (descent.move == MOVE_DONE && descent.context == CONTEXT_EMPTY) || descent.level == 0;
}

// One step of saturate_forwards: fires the move, and closes the result under the rules that start
// at its level or below.
Node saturate_image(Diagram *diagram, Descent descent);

// How some markings first came into an image.
typedef struct {
    uint32_t binding; // NO_INDEX where the move itself brought them
    uint32_t from_code, to_code;
    Descent below;
    Node image; // of `below`
} Derivation;

typedef VEC(Derivation) Derivations;

// Goes through saturate_image again, and lists in order what added to it at its own level.
void saturate_derivations(Diagram *diagram, Descent descent, Derivations *derivations);

#endif
