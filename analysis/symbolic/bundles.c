#include "analysis/symbolic/bundles.h"

enum { ENTRY_BYTES = 160, ENTRY_WORK = 120, MOVE_WORK = 30, LIST_BYTES = 80, LIST_WORK = 25 };

Bundles bundles_start(Moves *moves) {
    Bundles bundles = {.moves = moves};
    vec_push(&bundles.entries, (BundleEntry){0});
    return bundles;
}

void bundles_free(Bundles *bundles) {
    vec_free(&bundles->entries);
    vec_free(&bundles->branches);
    vec_free(&bundles->steps);
    vec_free(&bundles->key);
    map_free(&bundles->relations);
    map_free(&bundles->numbers);
    map_free(&bundles->lists);
}

static Forest *forest_of(const Bundles *bundles) {
    return bundles->moves->levels->forest;
}

// Makes a bundle of the moves in `key`, and empties that. The address of the first unstarted rule
// tells the relations apart.
static Bundle intern(Bundles *bundles, RuleRange unstarted) {
    const uint32_t count = (uint32_t)bundles->key.count;
    const bool has_rules = unstarted.begin != unstarted.end;
    if (!count && !has_rules) {
        return BUNDLE_EMPTY;
    }
    const uint64_t address = has_rules ? (uintptr_t)unstarted.begin : 0;
    vec_push(&bundles->key, (uint32_t)address);
    vec_push(&bundles->key, (uint32_t)(address >> 32));
    const size_t bytes = bundles->key.count * sizeof(uint32_t);
    const Bundle fresh = (Bundle)bundles->entries.count;
    const Bundle found = map_intern_bytes(&bundles->numbers, bundles->key.items, bytes, fresh);
    if (found == fresh) {
        BundleEntry entry = {unstarted, (const void *)vec_last(&bundles->numbers.entries).key,
                             count,
                             has_rules ? move_top(bundles->moves, unstarted.begin->move) : 0};
        for (uint32_t i = 0; i < count; i++) {
            entry.top = MAX(entry.top, move_top(bundles->moves, entry.moves[i]));
        }
        vec_push(&bundles->entries, entry);
        forest_claim(forest_of(bundles), ENTRY_BYTES + bytes);
    }
    forest_of(bundles)->budget->work += ENTRY_WORK;
    bundles->key.count = 0;
    return found;
}

Relation relation_of_rules(Bundles *bundles, const SaturationRule *rules, size_t count) {
    SCOPED(vec) VEC(uint64_t) ranks = {0};
    for (size_t i = 0; i < count; i++) {
        if (rules[i].move != MOVE_BLOCKED) {
            vec_push(&ranks, (uint64_t)~move_top(bundles->moves, rules[i].move) << 32 | i);
        }
    }
    if (!ranks.count) {
        return (Relation){0};
    }
    vec_sort(&ranks, compare_uint64);
    SCOPED(memory) SaturationRule *sorted = memory_new(ranks.count, sizeof *sorted);
    for (size_t i = 0; i < ranks.count; i++) {
        sorted[i] = rules[(uint32_t)ranks.items[i]];
    }
    const size_t bytes = ranks.count * sizeof *sorted;
    const size_t known = bundles->relations.entries.count;
    const uint32_t number = map_number(&bundles->relations, sorted, bytes);
    forest_claim(forest_of(bundles), number == known ? bytes : 0);
    forest_of(bundles)->budget->work += MOVE_WORK * count;
    const SaturationRule *kept = (const void *)bundles->relations.entries.items[number].key;
    const RuleRange range = {kept, kept + ranks.count};
    return (Relation){range, intern(bundles, range)};
}

static void add_step(Bundles *bundles, Move move, uint32_t level, uint32_t code) {
    const Step step = move_step(bundles->moves, move, level, code);
    if (step.next != MOVE_BLOCKED) {
        vec_push(&bundles->steps, (uint64_t)step.code << 32 | step.next);
    }
    forest_of(bundles)->budget->work += MOVE_WORK;
}

static void add_branch(Bundles *bundles, uint32_t code, RuleRange unstarted) {
    const Bundle below = intern(bundles, unstarted);
    if (below != BUNDLE_EMPTY) {
        vec_push(&bundles->branches, (Branch){code, below});
    }
}

// Where the upper levels can leave any subset of the moves, there are too many bundles. So an
// encoding that hands no guards down also lets each move go alone, once it has started.
static void list_branches(Bundles *bundles, BundleEntry entry, uint32_t code) {
    const bool together = bundles->moves->levels->encoding->options.hands_down;
    RuleRange unstarted = entry.unstarted;
    bundles->steps.count = 0;
    for (uint32_t i = 0; i < entry.move_count; i++) {
        add_step(bundles, entry.moves[i], entry.top, code);
    }
    while (unstarted.begin != unstarted.end &&
           move_top(bundles->moves, unstarted.begin->move) == entry.top) {
        add_step(bundles, unstarted.begin++->move, entry.top, code);
    }
    vec_sort(&bundles->steps, compare_uint64);
    const uint64_t *steps = bundles->steps.items;
    for (size_t i = 0, count = bundles->steps.count; i < count; i++) {
        const bool is_last = i + 1 == count;
        if (!is_last && steps[i] == steps[i + 1]) {
            continue;
        }
        const uint32_t target = (uint32_t)(steps[i] >> 32);
        vec_push(&bundles->key, (Move)steps[i]);
        if (is_last || !together || steps[i + 1] >> 32 != target) {
            const bool takes_rest = together && target == code;
            add_branch(bundles, target, takes_rest ? unstarted : (RuleRange){0});
            unstarted.begin = takes_rest ? unstarted.end : unstarted.begin;
        }
    }
    add_branch(bundles, code, unstarted);
    vec_push(&bundles->branches, (Branch){code, BUNDLE_EMPTY});
}

uint32_t bundle_branches(Bundles *bundles, Bundle bundle, uint32_t code) {
    const uint32_t pair[] = {bundle, code};
    const uint32_t fresh = (uint32_t)bundles->branches.count;
    const uint32_t first = map_intern_bytes(&bundles->lists, pair, sizeof pair, fresh);
    if (first == fresh) {
        list_branches(bundles, bundles->entries.items[bundle], code);
        forest_claim(forest_of(bundles),
                     LIST_BYTES + (bundles->branches.count - fresh) * sizeof(Branch));
    }
    forest_of(bundles)->budget->work += LIST_WORK;
    return first;
}
