// One firing of a bundle, forwards and backwards. Both follow the edges of the set that the firing
// starts from, so no move is ever undone and no unreachable marking comes up.
#include "analysis/symbolic/diagram.h"

enum { CALL_WORK = 20, BRANCH_WORK = 8 };

// The branches of a bundle at one edge, in turn.
typedef struct {
    Branch branch;
    uint32_t next; // in Bundles.branches, or NO_INDEX above the bundle's top
} Branching;

static void next_branch(Diagram *diagram, Branching *at) {
    at->branch = at->next == NO_INDEX ? (Branch){0} : diagram->bundles.branches.items[at->next++];
    diagram->forest.budget->work += BRANCH_WORK;
}

static Branching first_branch(Diagram *diagram, Bundle bundle, uint32_t level, uint32_t code) {
    Branching at = {{code, bundle}, NO_INDEX};
    if (level == diagram->bundles.entries.items[bundle].top) {
        at.next = bundle_branches(&diagram->bundles, bundle, code);
        next_branch(diagram, &at);
    }
    return at;
}

Node set_successors(Diagram *diagram, uint32_t level, Node set, Bundle bundle) {
    if (!set || !diagram->bundles.entries.items[bundle].top) {
        return bundle == BUNDLE_EMPTY ? NODE_EMPTY : set;
    }
    Forest *forest = &diagram->forest;
    const CacheKey key = move_key(bundle, MOVE_SUCCESSORS, set, NODE_EMPTY);
    const Node known = cache_find(forest, key);
    if (known != NO_INDEX || !budget_spend(forest->budget, CALL_WORK)) {
        return known == NO_INDEX ? NODE_EMPTY : known;
    }
    diagram->builders[level].has_rules = false;
    for (uint32_t i = 0, width = node_width(forest, set); i < width; i++) {
        const Edge edge = node_edge(forest, set, i);
        for (Branching at = first_branch(diagram, bundle, level, edge.code); at.branch.below;
             next_branch(diagram, &at)) {
            builder_add(diagram, level, at.branch.code,
                        set_successors(diagram, level - 1, edge.child, at.branch.below));
        }
    }
    return cache_put(forest, key, builder_finish(diagram, level));
}

Node set_predecessors(Diagram *diagram, uint32_t level, Node set, Bundle bundle, Node goal) {
    Forest *forest = &diagram->forest;
    if (!set || !goal || bundle == BUNDLE_EMPTY) {
        return NODE_EMPTY;
    }
    if (!diagram->bundles.entries.items[bundle].top) {
        return set_intersection(forest, level, set, goal);
    }
    const CacheKey key = move_key(bundle, MOVE_PREDECESSORS, set, goal);
    const Node known = cache_find(forest, key);
    if (known != NO_INDEX || !budget_spend(forest->budget, CALL_WORK)) {
        return known == NO_INDEX ? NODE_EMPTY : known;
    }
    for (uint32_t i = 0, width = node_width(forest, set); i < width; i++) {
        const Edge edge = node_edge(forest, set, i);
        Node found = NODE_EMPTY;
        for (Branching at = first_branch(diagram, bundle, level, edge.code);
             at.branch.below && found != edge.child; next_branch(diagram, &at)) {
            const Node more = set_predecessors(diagram, level - 1, edge.child, at.branch.below,
                                               node_follow(forest, goal, at.branch.code));
            found = set_union(forest, level - 1, found, more);
        }
        node_add(forest, level, edge.code, found);
    }
    return cache_put(forest, key, node_finish(forest, level));
}
