// "Can always" and the worst cases both come from strongly connected components: a condition is
// always within reach if it holds in each component that has no way out, and a wait is endless if
// a component that no step to the goal is part of has a step, or a millisecond, inside it.
#include "tests/system/explorer/measures.h"

enum { STEPS = 1U << MOVE_IDLE | 1U << MOVE_FIRE };

typedef struct {
    uint32_t *of;     // for each node, or NO_INDEX if it was not reached
    IndexVec members; // a component's are in a row, after those of all that it leads to
    uint32_t count;
} Components;

typedef struct {
    Conditions goal; // steps after which this holds are left out
    bool skips_idle;
} Part;

static void components_free(Components *components) {
    free(components->of);
    vec_free(&components->members);
}

static bool part_has(const Runs *runs, Part part, Move move) {
    return !(move_is_step(move) && (runs->conditions.items[move.to] & part.goal)) &&
           !(part.skips_idle && move.kind == MOVE_IDLE);
}

typedef struct {
    uint32_t node, next_move, low;
} Frame;

// Tarjan's algorithm. A node's rank is its height on the stack of open nodes, from 1.
static Components components_from(const Runs *runs, const IndexVec *roots, Part part) {
    const size_t nodes = runs->conditions.count;
    Components found = {.of = memory_new(nodes, sizeof(uint32_t))};
    memset(found.of, 0xFF, nodes * sizeof(uint32_t));
    SCOPED(memory) uint32_t *rank = memory_new(nodes, sizeof *rank);
    SCOPED(memory) uint32_t *open = memory_new(nodes, sizeof *open);
    SCOPED(memory) Frame *path = memory_new(nodes, sizeof *path);
    uint32_t height = 0;
    size_t depth = 0;
    for (size_t i = 0; i < roots->count; i++) {
        const uint32_t root = roots->items[i];
        if (!rank[root]) {
            open[height++] = root;
            rank[root] = height;
            path[depth++] = (Frame){root, runs->first_move.items[root], height};
        }
        while (depth) {
            Frame *top = &path[depth - 1];
            if (top->next_move < runs->first_move.items[top->node + 1]) {
                const Move move = runs->moves.items[top->next_move++];
                if (!part_has(runs, part, move) || found.of[move.to] != NO_INDEX) {
                    continue;
                }
                if (rank[move.to]) {
                    top->low = MIN(top->low, rank[move.to]);
                } else {
                    open[height++] = move.to;
                    rank[move.to] = height;
                    path[depth++] = (Frame){move.to, runs->first_move.items[move.to], height};
                }
                continue;
            }
            depth--;
            if (top->low < rank[top->node]) {
                path[depth - 1].low = MIN(path[depth - 1].low, top->low);
                continue;
            }
            while (height >= rank[top->node]) {
                found.of[open[--height]] = found.count;
                vec_push(&found.members, open[height]);
            }
            found.count++;
        }
    }
    return found;
}

Survey measure_all(const Runs *runs) {
    Survey survey = {.everywhere = UINT64_MAX, .home = UINT64_MAX, .settled = UINT64_MAX};
    SCOPED(vec) IndexVec start = {0};
    vec_push(&start, 0);
    SCOPED(components) Components components = components_from(runs, &start, (Part){0});
    SCOPED(memory) Conditions *within = memory_new(components.count, sizeof *within);
    SCOPED(memory) bool *has_exit = memory_new(components.count, sizeof *has_exit);
    for (uint32_t node = 0; node < runs->conditions.count; node++) {
        const Conditions here = runs->conditions.items[node];
        survey.somewhere |= here;
        survey.everywhere &= here;
        within[components.of[node]] |= here;
        for (uint32_t m = runs->first_move.items[node]; m < runs->first_move.items[node + 1]; m++) {
            const Move move = runs->moves.items[m];
            has_exit[components.of[node]] |= components.of[move.to] != components.of[node];
            if (move.kind == MOVE_IDLE) {
                survey.idles = true;
                survey.settled &= runs->conditions.items[move.to];
            } else if (move.kind == MOVE_FIRE) {
                survey.fired |= UINT64_C(1) << move.label;
            }
        }
    }
    for (uint32_t c = 0; c < components.count; c++) {
        survey.home &= has_exit[c] ? UINT64_MAX : within[c];
    }
    return survey;
}

static IndexVec moments_of(const Runs *runs, const Response *response) {
    IndexVec moments = {0};
    SCOPED(memory) bool *listed = memory_new(runs->conditions.count, sizeof *listed);
    if (response->event == NO_EVENT && (runs->conditions.items[0] & response->trigger)) {
        vec_push(&moments, 0);
    }
    for (size_t m = 0; m < runs->moves.count; m++) {
        const Move move = runs->moves.items[m];
        const bool triggers = response->event == NO_EVENT
                                  ? (move_is_step(move) || move.kind == MOVE_INPUTS) &&
                                        (runs->conditions.items[move.to] & response->trigger)
                                  : move.kind == MOVE_POST && move.label == response->event;
        if (triggers && !listed[move.to]) {
            listed[move.to] = true;
            vec_push(&moments, move.to);
        }
    }
    return moments;
}

// The most moves of some kinds, a bit for each, on a path through the components and one move out.
static uint32_t longest(const Runs *runs, const Components *components, Part part, unsigned kinds) {
    SCOPED(memory) uint32_t *lengths = memory_new(components->count, sizeof *lengths);
    uint32_t most = 0;
    for (size_t i = 0; i < components->members.count; i++) {
        const uint32_t node = components->members.items[i];
        const uint32_t own = components->of[node];
        for (uint32_t m = runs->first_move.items[node]; m < runs->first_move.items[node + 1]; m++) {
            const Move move = runs->moves.items[m];
            const uint32_t next = part_has(runs, part, move) ? components->of[move.to] : NO_INDEX;
            const uint32_t cost = kinds >> move.kind & 1;
            if (next == own && cost) {
                return ENDLESS;
            }
            const uint32_t length = cost + (next == NO_INDEX ? 0 : lengths[next]);
            lengths[own] = MAX(lengths[own], length);
        }
        most = MAX(most, lengths[own]);
    }
    return most;
}

// Counts moves of some kinds, a bit for each. Searches a count at a time, and within each through
// the other moves.
static uint32_t soonest_without(const Runs *runs, const IndexVec *moments, Conditions goal,
                                unsigned kinds) {
    SCOPED(memory) bool *seen = memory_new(runs->conditions.count, sizeof *seen);
    SCOPED(vec) IndexVec now = {0};
    SCOPED(vec) IndexVec later = {0};
    for (size_t i = 0; i < moments->count; i++) {
        if (!(runs->conditions.items[moments->items[i]] & goal)) {
            return 0;
        }
    }
    vec_append(&now, moments->items, moments->count);
    for (uint32_t count = 0; now.count; count++) {
        while (now.count) {
            const uint32_t node = vec_pop(&now);
            const uint32_t end = runs->first_move.items[node + 1];
            for (uint32_t m = runs->first_move.items[node]; !seen[node] && m < end; m++) {
                const Move move = runs->moves.items[m];
                const uint32_t cost = kinds >> move.kind & 1;
                if (move_is_step(move) && !(runs->conditions.items[move.to] & goal)) {
                    return count + cost;
                }
                IndexVec *list = cost ? &later : &now;
                vec_push(list, move.to);
            }
            seen[node] = true;
        }
        vec_append(&now, later.items, later.count);
        later.count = 0;
    }
    return ENDLESS;
}

Reaction measure_response(const Runs *runs, const Response *response, ClockKind clock) {
    SCOPED(vec) IndexVec moments = moments_of(runs, response);
    Reaction reaction = {.occurs = moments.count != 0};
    if (response->lasting) {
        reaction.lasts = soonest_without(runs, &moments, response->goal, 1U << MOVE_MS);
        reaction.lasts_steps = soonest_without(runs, &moments, response->goal, STEPS);
        return reaction;
    }
    const Part waiting = {.goal = response->goal};
    SCOPED(vec) IndexVec unmet = {0};
    for (size_t i = 0; i < moments.count; i++) {
        if (!(runs->conditions.items[moments.items[i]] & response->goal)) {
            vec_push(&unmet, moments.items[i]);
        }
    }
    SCOPED(components) Components waits = components_from(runs, &unmet, waiting);
    reaction.steps = longest(runs, &waits, waiting, STEPS);
    reaction.ms = longest(runs, &waits, waiting, 1U << MOVE_MS);
    if (clock == CLOCK_IDLE && reaction.ms != ENDLESS && reaction.steps == ENDLESS) {
        // A task that never comes to rest never ends, though its clock stands still.
        const Part busy = {.goal = response->goal, .skips_idle = true};
        SCOPED(components) Components bursts = components_from(runs, &waits.members, busy);
        if (longest(runs, &bursts, busy, 1U << MOVE_FIRE) == ENDLESS) {
            reaction.ms = ENDLESS;
        }
    }
    return reaction;
}
