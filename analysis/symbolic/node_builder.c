// Taking the highest code first lets tokens that leave a place cascade down through its values in
// one pass, so that each edge fires once with all that the higher ones bring.
#include "analysis/symbolic/diagram.h"

#include <string.h>

enum { WAIT_WORK = 15, SORT_WORK = 40 };

// Saturation spends much of its time here, so this heap has bare codes, not support/heap.h's
// entries.
static void heap_push(IndexVec *heap, uint32_t key) {
    vec_reserve(heap, heap->count + 1);
    size_t at = heap->count++;
    for (; at && heap->items[(at - 1) / 2] < key; at = (at - 1) / 2) {
        heap->items[at] = heap->items[(at - 1) / 2];
    }
    heap->items[at] = key;
}

// Takes the greatest key.
static uint32_t heap_pop(IndexVec *heap) {
    uint32_t *keys = heap->items;
    const uint32_t greatest = keys[0];
    const uint32_t last = vec_pop(heap);
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * child + 1) {
        child += child + 1 < heap->count && keys[child + 1] > keys[child];
        if (keys[child] <= last) {
            break;
        }
        keys[at] = keys[child];
    }
    keys[at] = last;
    return greatest;
}

static void widen_builder(Diagram *diagram, NodeBuilder *builder, uint32_t code) {
    const size_t old = builder->slots.count;
    vec_reserve(&builder->slots, (size_t)code + 1);
    builder->slots.count = builder->slots.capacity;
    const size_t bytes = (builder->slots.count - old) * sizeof(BuilderSlot);
    memset(builder->slots.items + old, 0, bytes);
    forest_claim(&diagram->forest, bytes);
    diagram->forest.budget->work += bytes / 2;
}

bool builder_add(Diagram *diagram, uint32_t level, uint32_t code, Node child) {
    NodeBuilder *builder = &diagram->builders[level];
    if (child == NODE_EMPTY) {
        return false;
    }
    if (code == CODE_TOO_HIGH) {
        diagram->cut_short = true;
        return false;
    }
    if (code >= builder->slots.count) {
        widen_builder(diagram, builder, code);
    }
    BuilderSlot *slot = &builder->slots.items[code];
    if (slot->child == NODE_EMPTY) {
        vec_push(&builder->codes, code);
    } else {
        child = set_union(&diagram->forest, level - 1, slot->child, child);
        if (child == slot->child || child == NODE_EMPTY) {
            return false;
        }
    }
    slot->child = child;
    if (!slot->waiting && builder->has_rules) {
        slot->waiting = true;
        heap_push(&builder->waiting, code);
    }
    return true;
}

static void sort_codes(NodeBuilder *builder, Budget *budget) {
    uint32_t *codes = builder->codes.items;
    const size_t width = builder->codes.count;
    size_t sorted = 1;
    while (sorted < width && codes[sorted - 1] < codes[sorted]) {
        sorted++;
    }
    if (sorted >= width) {
        return;
    }
    if (builder->slots.count > DENSE_ENOUGH * width) {
        vec_sort(&builder->codes, compare_indices);
        budget->work += SORT_WORK * width;
        return;
    }
    for (uint32_t code = 0, found = 0; found < width; code++) {
        codes[found] = code;
        found += builder->slots.items[code].child != NODE_EMPTY;
    }
}

Node builder_finish(Diagram *diagram, uint32_t level) {
    NodeBuilder *builder = &diagram->builders[level];
    sort_codes(builder, diagram->forest.budget);
    for (size_t i = 0; i < builder->codes.count; i++) {
        BuilderSlot *slot = &builder->slots.items[builder->codes.items[i]];
        node_add(&diagram->forest, level, builder->codes.items[i], slot->child);
        *slot = (BuilderSlot){0};
    }
    builder->codes.count = builder->waiting.count = 0;
    builder->source = NODE_EMPTY;
    return node_finish(&diagram->forest, level);
}

static void plan_collection(Diagram *diagram) {
    const Forest *forest = &diagram->forest;
    const size_t spare = (forest->budget->memory_limit - forest->budget->memory) / sizeof(Cell) +
                         (forest->cell_capacity - forest->cell_count);
    // With little to spare, collecting again and again would only put off the end.
    const size_t least = forest->cell_count / COLLECTION_GROWTH_PART;
    const size_t share = spare / COLLECTION_MEMORY_PART;
    diagram->collect_at = forest->cell_count + MAX(share, least);
}

Node collection_plan(Diagram *diagram, Node kept) {
    plan_collection(diagram);
    kept = MAX(kept, diagram->initial);
    return kept + 1 + node_width(&diagram->forest, kept);
}

void collection_run(Diagram *diagram, Node floor, Node *const *roots, size_t root_count) {
    forest_collect(&diagram->forest, floor, roots, root_count);
    plan_collection(diagram);
}

// Between two firings, every node in use hangs from a builder.
static void collect(Diagram *diagram) {
    SCOPED(vec) VEC(Node *) roots = {0};
    for (uint32_t level = 1; level <= diagram->top; level++) {
        NodeBuilder *builder = &diagram->builders[level];
        vec_push(&roots, &builder->source);
        for (size_t i = 0; i < builder->codes.count; i++) {
            vec_push(&roots, &builder->slots.items[builder->codes.items[i]].child);
        }
    }
    collection_run(diagram, diagram->floor, roots.items, roots.count);
}

uint32_t builder_next(Diagram *diagram, uint32_t level) {
    NodeBuilder *builder = &diagram->builders[level];
    if (!builder->waiting.count || !budget_spend(diagram->forest.budget, WAIT_WORK)) {
        return NO_INDEX;
    }
    if (diagram->floor && diagram->forest.cell_count >= diagram->collect_at) {
        collect(diagram);
    }
    const uint32_t code = heap_pop(&builder->waiting);
    ASSERT_SLOW(builder->slots.items[code].waiting);
    builder->slots.items[code].waiting = false;
    return code;
}

void builders_allow_collection(Diagram *diagram, Node kept) {
    diagram->floor = collection_plan(diagram, kept);
}

// What is left now will stay, so if that is much, this is the last chance to free it.
Node builders_end_collection(Diagram *diagram, Node result) {
    Forest *forest = &diagram->forest;
    if (!diagram_stopped(diagram) && LAST_COLLECTION_PART * (forest->cell_count - diagram->floor) >
                                         diagram->collect_at - diagram->floor) {
        Node *root = &result;
        forest_collect(forest, diagram->floor, &root, 1);
    }
    diagram->floor = NODE_EMPTY;
    return result;
}
