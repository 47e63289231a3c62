// Saturation (Ciardo, Marmorstein and Siminiceanu, 2003): a node is closed under the rules that
// start at its level before anything above sees it, so few of the sets on the way are larger than
// the last. Going backwards, each node stays within its counterpart in the reachable set (Zhao and
// Ciardo, 2009). Recursion only goes down, so each level needs one draft.
#include "analysis/symbolic/saturation.h"

#include <string.h>

enum { CALL_WORK = 20, STEP_WORK = 6, SORT_WORK = 40 };

// Scanning a draft's slots beats sorting its codes unless they are sparser than this.
enum { DENSE_ENOUGH = 16 };

// Garbage is collected when the nodes have taken about this part of the memory that was free.
enum { COLLECTION_SHARE = 3 };

static Node draft_child(const Draft *draft, uint32_t code) {
    return code < draft->slots.count ? draft->slots.items[code].child : NODE_EMPTY;
}

static void widen_draft(Diagram *diagram, Draft *draft, uint32_t code) {
    const size_t old = draft->slots.count;
    vec_reserve(&draft->slots, (size_t)code + 1);
    draft->slots.count = draft->slots.capacity;
    const size_t bytes = (draft->slots.count - old) * sizeof(DraftSlot);
    memset(draft->slots.items + old, 0, bytes);
    forest_claim(&diagram->forest, bytes);
    diagram->forest.budget->work += bytes / 2;
}

// Whether the markings were not all there yet.
static inline bool draft_add(Diagram *diagram, uint32_t level, uint32_t code, Node child) {
    Draft *draft = &diagram->drafts[level];
    if (child == NODE_EMPTY) {
        return false;
    }
    if (code == CODE_TOO_HIGH) {
        diagram->cut_short = true;
        return false;
    }
    if (code >= draft->slots.count) {
        widen_draft(diagram, draft, code);
    }
    DraftSlot *slot = &draft->slots.items[code];
    if (slot->child == NODE_EMPTY) {
        vec_push(&draft->codes, code);
    } else {
        child = set_union(&diagram->forest, level - 1, slot->child, child);
        if (child == slot->child || child == NODE_EMPTY) {
            return false;
        }
    }
    slot->child = child;
    if (!slot->waiting) {
        slot->waiting = true;
        vec_push(&draft->waiting, code);
    }
    return true;
}

static Node draft_finish(Diagram *diagram, uint32_t level) {
    Draft *draft = &diagram->drafts[level];
    const size_t width = draft->codes.count;
    if (width > 1 && draft->slots.count <= DENSE_ENOUGH * width) {
        for (uint32_t code = 0, found = 0; found < width; code++) {
            draft->codes.items[found] = code;
            found += draft->slots.items[code].child != NODE_EMPTY;
        }
    } else if (width > 1) {
        size_t sorted = 1;
        while (sorted < width && draft->codes.items[sorted - 1] < draft->codes.items[sorted]) {
            sorted++;
        }
        if (sorted < width) {
            vec_sort(&draft->codes, compare_indices);
            diagram->forest.budget->work += SORT_WORK * width;
        }
    }
    for (size_t i = 0; i < width; i++) {
        DraftSlot *slot = &draft->slots.items[draft->codes.items[i]];
        node_add(&diagram->forest, level, draft->codes.items[i], slot->child);
        *slot = (DraftSlot){0};
    }
    draft->codes.count = draft->waiting.count = 0;
    draft->source = NODE_EMPTY;
    return node_finish(&diagram->forest, level);
}

static void plan_collection(Diagram *diagram) {
    const Forest *forest = &diagram->forest;
    const size_t spare = (forest->budget->memory_limit - forest->budget->memory) / sizeof(Cell) +
                         (forest->cell_capacity - forest->cell_count);
    // With little to spare, collecting again and again would only put off the end.
    const size_t least = forest->cell_count / 4;
    const size_t share = spare / COLLECTION_SHARE;
    diagram->collect_at = forest->cell_count + (share > least ? share : least);
}

// Between two firings, every node in use hangs from a draft.
static void collect(Diagram *diagram) {
    VEC(Node *) roots = {0};
    for (uint32_t level = 1; level <= diagram->top; level++) {
        Draft *draft = &diagram->drafts[level];
        vec_push(&roots, &draft->source);
        for (size_t i = 0; i < draft->codes.count; i++) {
            vec_push(&roots, &draft->slots.items[draft->codes.items[i]].child);
        }
    }
    forest_collect(&diagram->forest, diagram->floor, roots.items, roots.count);
    vec_free(&roots);
    plan_collection(diagram);
}

// The next code whose child has grown, or NO_INDEX. `served` counts those taken from the list.
static uint32_t next_waiting(Diagram *diagram, uint32_t level, size_t *served) {
    Draft *draft = &diagram->drafts[level];
    if (*served == draft->waiting.count || !budget_spend(diagram->forest.budget, STEP_WORK)) {
        return NO_INDEX;
    }
    if (diagram->floor && diagram->forest.cell_count >= diagram->collect_at) {
        collect(diagram);
    }
    const uint32_t code = draft->waiting.items[(*served)++];
    if (*served > draft->codes.count) {
        draft->waiting.count -= *served;
        memmove(draft->waiting.items, draft->waiting.items + *served,
                draft->waiting.count * sizeof code);
        *served = 0;
    }
    draft->slots.items[code].waiting = false;
    return code;
}

static bool has_rules(const Diagram *diagram, uint32_t level) {
    const uint32_t *starts = diagram->rules.by_source.starts;
    return starts[diagram->rules.first_drawer[level]] !=
           starts[diagram->rules.first_drawer[level + 1]];
}

static inline void fire_edge(Diagram *diagram, uint32_t level, Edge edge, Rule rule,
                             Arrivals *arrivals) {
    const Step step = move_step(&diagram->moves, rule.move, level, edge.code);
    diagram->forest.budget->work += STEP_WORK;
    if (step.next != MOVE_BLOCKED) {
        const Node image = saturate_image(diagram, level - 1, edge.child, step.next);
        if (draft_add(diagram, level, step.code, image) && arrivals) {
            vec_push(arrivals, (Arrival){rule.transition, edge.code, step.code, edge.child, image,
                                         step.next});
        }
    }
}

static void draft_image(Diagram *diagram, uint32_t level, Node node, Move move,
                        Arrivals *arrivals) {
    Draft *draft = &diagram->drafts[level];
    draft->source = node;
    for (uint32_t i = 0, width = node_width(&diagram->forest, node); i < width; i++) {
        const Edge edge = node_edge(&diagram->forest, draft->source, i);
        fire_edge(diagram, level, edge, (Rule){move, NO_INDEX}, arrivals);
    }
    size_t served = 0;
    uint32_t code = 0;
    while (has_rules(diagram, level) &&
           (code = next_waiting(diagram, level, &served)) != NO_INDEX) {
        const Tokens value = level_value(&diagram->levels, level, code);
        for (uint32_t part = 0; part < 2; part++) {
            const RuleRange rules =
                rules_for(&diagram->rules, diagram->rules.by_source, level, value, part);
            for (const Rule *rule = rules.begin; rule != rules.end; rule++) {
                fire_edge(diagram, level, (Edge){code, draft_child(draft, code)}, *rule, arrivals);
            }
        }
    }
}

Node saturate_image(Diagram *diagram, uint32_t level, Node node, Move move) {
    if (move == MOVE_DONE || level == 0) {
        return node;
    }
    MemoKey key = {OPERATION_MOVES + move, node, NODE_EMPTY};
    const Node known = memo_find(&diagram->forest, key);
    if (known != NO_INDEX) {
        return known;
    }
    if (!budget_spend(diagram->forest.budget, CALL_WORK)) {
        return move == MOVE_SWEEP ? node : NODE_EMPTY;
    }
    draft_image(diagram, level, node, move, NULL);
    key.left = diagram->drafts[level].source;
    return memo_keep(&diagram->forest, key, draft_finish(diagram, level));
}

void saturate_recall(Diagram *diagram, uint32_t level, Node node, Move move, Arrivals *arrivals) {
    draft_image(diagram, level, node, move, arrivals);
    draft_finish(diagram, level);
}

static Node preimage(Diagram *diagram, uint32_t level, Node node, Move move, Node within);

// Fires a move backwards into one of the edge's sources (see move_source). False if there is none.
static inline bool unfire_edge(Diagram *diagram, uint32_t level, Edge edge, Move move, Node within,
                               uint32_t which) {
    const uint32_t source = move_source(&diagram->moves, move, level, edge.code, which);
    diagram->forest.budget->work += STEP_WORK;
    if (source == NO_INDEX) {
        return false;
    }
    const Node room = node_follow(&diagram->forest, within, source);
    if (room != NODE_EMPTY && room != draft_child(&diagram->drafts[level], source)) {
        const Move next = move_step(&diagram->moves, move, level, source).next;
        if (next != MOVE_BLOCKED) {
            draft_add(diagram, level, source, preimage(diagram, level - 1, edge.child, next, room));
        }
    }
    return true;
}

static void draft_preimage(Diagram *diagram, uint32_t level, Node node, Move move, Node within) {
    Draft *draft = &diagram->drafts[level];
    draft->source = node;
    for (uint32_t i = 0, width = node_width(&diagram->forest, node); i < width; i++) {
        for (uint32_t which = 0;
             unfire_edge(diagram, level, node_edge(&diagram->forest, draft->source, i), move,
                         within, which);) {
            which++;
        }
    }
    size_t served = 0;
    uint32_t code = 0;
    while (has_rules(diagram, level) &&
           (code = next_waiting(diagram, level, &served)) != NO_INDEX) {
        const Tokens value = level_value(&diagram->levels, level, code);
        for (uint32_t part = 0; part < 2; part++) {
            const RuleRange rules =
                rules_for(&diagram->rules, diagram->rules.by_target, level, value, part);
            for (const Rule *rule = rules.begin; rule != rules.end; rule++) {
                for (uint32_t which = 0;
                     unfire_edge(diagram, level, (Edge){code, draft_child(draft, code)}, rule->move,
                                 within, which);) {
                    which++;
                }
            }
        }
    }
}

static Node preimage(Diagram *diagram, uint32_t level, Node node, Move move, Node within) {
    // A move that is done fires whatever lies below, so all of `within` is reachable after it too.
    // `node` is closed within that, so its part in `within` is closed already.
    if (move == MOVE_DONE || level == 0) {
        return set_intersection(&diagram->forest, level, node, within);
    }
    MemoKey key = {OPERATION_MOVES + move, node, within};
    const Node known = memo_find(&diagram->forest, key);
    if (known != NO_INDEX) {
        return known;
    }
    if (!budget_spend(diagram->forest.budget, CALL_WORK)) {
        return NODE_EMPTY;
    }
    draft_preimage(diagram, level, node, move, within);
    key.left = diagram->drafts[level].source;
    return memo_keep(&diagram->forest, key, draft_finish(diagram, level));
}

static void allow_collection(Diagram *diagram) {
    diagram->floor = (Node)diagram->forest.cell_count;
    plan_collection(diagram);
}

// What is left now will stay, so if that is much, this is the last chance to free it.
static Node end_collection(Diagram *diagram, Node result) {
    Forest *forest = &diagram->forest;
    if (!diagram_stopped(diagram) &&
        4 * (forest->cell_count - diagram->floor) > diagram->collect_at - diagram->floor) {
        Node *root = &result;
        forest_collect(forest, diagram->floor, &root, 1);
    }
    diagram->floor = NODE_EMPTY;
    return result;
}

Node saturate_forwards(Diagram *diagram) {
    allow_collection(diagram);
    return end_collection(diagram,
                          saturate_image(diagram, diagram->top, diagram->initial, MOVE_SWEEP));
}

Node saturate_backwards(Diagram *diagram, Node goal, Node reachable) {
    if (goal == NODE_EMPTY || goal == reachable) {
        return goal;
    }
    allow_collection(diagram);
    return end_collection(diagram, preimage(diagram, diagram->top, goal, MOVE_SWEEP, reachable));
}
