// Sets of markings as quasi-reduced multi-valued decision diagrams. Levels count up from 1, every
// path visits every level, and equal sets are the same node.
//
// Once the budget has stopped, operations return at once with sets that mean nothing, and remember
// none of them. So a caller checks forest_stopped before it believes a result, and may go on later
// with a fresh budget.
#ifndef PNC_ANALYSIS_SYMBOLIC_FOREST_H
#define PNC_ANALYSIS_SYMBOLIC_FOREST_H

#include "analysis/engine/budget.h"
#include "analysis/engine/tuning.h"
#include "support/assert.h"
#include "support/hash.h"
#include "support/map.h"

// The position of a node's header in `cells`. Its edges follow, by rising code.
typedef uint32_t Node;
enum { NODE_EMPTY, NODE_END };

typedef struct {
    uint32_t code; // stands for a value of the level's variable
    Node child;    // never NODE_EMPTY
} Edge;

typedef union {
    Edge edge;
    struct {
        uint32_t width;
        uint32_t mark; // 0 except during a traversal or a collection
    };
} Cell;

typedef struct {
    uint32_t hash;
    Node node;
} UniqueSlot;

// What the cache remembers. Operations on moves take the numbers from OPERATION_MOVES up.
typedef enum {
    OPERATION_UNION = 1,
    OPERATION_INTERSECTION,
    OPERATION_DIFFERENCE,
    OPERATION_HOLDS,
    OPERATION_SELECT,
    OPERATION_REJECT,
    OPERATION_DEADLOCKS,
    OPERATION_CAN_FIRE,
    OPERATION_CONDITION,
    OPERATION_ALL,
    OPERATION_ANY,
    OPERATION_GUARD,
    OPERATION_WORD,
    OPERATION_CONTEXT,
    OPERATION_FIRST_CONTEXT,
    OPERATION_MOVES,
} Operation;

typedef struct {
    uint32_t operation, left, right;
} CacheKey;

typedef struct {
    CacheKey key;
    uint32_t result;
} CacheEntry;

typedef VEC(Edge) EdgeVec;

typedef struct {
    Budget *budget;
    Cell *cells;
    size_t cell_count, cell_capacity;
    UniqueSlot *unique;
    size_t node_count, unique_size;
    CacheEntry *cache; // direct-mapped, so it forgets
    size_t cache_size, cache_credit;
    uint32_t miss_work; // the cost of touching a table, which rises with its size
    uint32_t level_count;
    EdgeVec *pending; // for each level, the edges of the node that is being made
    size_t claimed;
} Forest;

// Release it with forest_free even if this stops the budget.
Forest forest_start(uint32_t level_count, Budget *budget);
void forest_free(Forest *forest);

// Accounts for memory that lives as long as the forest.
void forest_claim(Forest *forest, size_t bytes);

static inline bool forest_stopped(const Forest *forest) {
    return forest->budget->stop != STOP_NONE;
}

static inline uint32_t node_width(const Forest *forest, Node node) {
    ASSERT_SLOW(node < forest->cell_count);
    return forest->cells[node].width;
}

// By value, as making a node may move them all.
static inline Edge node_edge(const Forest *forest, Node node, uint32_t index) {
    ASSERT_SLOW(index < node_width(forest, node));
    return forest->cells[node + 1 + index].edge;
}

Node node_follow(const Forest *forest, Node node, uint32_t code); // or NODE_EMPTY

// Adds an edge, with a higher code than the last, to the level's pending node.
static inline void node_add(Forest *forest, uint32_t level, uint32_t code, Node child) {
    if (child != NODE_EMPTY) {
        vec_push(&forest->pending[level], (Edge){code, child});
    }
}

Node node_finish(Forest *forest, uint32_t level);

static inline CacheEntry *cache_slot(const Forest *forest, CacheKey key) {
    const uint64_t nodes = ((uint64_t)key.left << 32 | key.right) * HASH_GOLDEN;
    const uint64_t hash = (nodes ^ (nodes >> 32) ^ key.operation) * HASH_GOLDEN;
    return &forest->cache[(hash >> 32) & (forest->cache_size - 1)];
}

// The remembered result, or NO_INDEX.
static inline uint32_t cache_find(Forest *forest, CacheKey key) {
    const CacheEntry *entry = cache_slot(forest, key);
    forest->budget->work += forest->miss_work;
    return entry->key.operation == key.operation && entry->key.left == key.left &&
                   entry->key.right == key.right
               ? entry->result
               : NO_INDEX;
}

uint32_t cache_put(Forest *forest, CacheKey key, uint32_t result); // returns the result
void cache_clear(Forest *forest);

// Frees the nodes from `floor` up that no root leads to, and renumbers the rest in the roots.
void forest_collect(Forest *forest, Node floor, Node *const *roots, size_t root_count);

// In the operations on sets, `level` is that of the nodes given.

// If the budget stops, the result lies between `left` and the union.
Node set_union(Forest *forest, uint32_t level, Node left, Node right);
Node set_intersection(Forest *forest, uint32_t level, Node left, Node right);
Node set_difference(Forest *forest, uint32_t level, Node left, Node right);

// A path is one code for each level, indexed by level.
Node set_of_path(Forest *forest, const uint32_t *path);
bool set_has_path(Forest *forest, uint32_t level, Node set, const uint32_t *path);

typedef struct {
    Node node;
    uint32_t level;
} Visit;

// The nodes of some sets, children first, starting with NODE_END. It numbers them in their marks,
// so a forest can have one traversal at a time.
typedef VEC(Visit) Traversal;

// Adds the nodes of a set that is not empty, and returns the position of its root.
uint32_t traversal_add(Traversal *traversal, Forest *forest, uint32_t level, Node set);
void traversal_free(Traversal *traversal, Forest *forest);

static inline uint32_t traversal_position(const Forest *forest, Node node) {
    return forest->cells[node].mark - 1;
}

#endif
