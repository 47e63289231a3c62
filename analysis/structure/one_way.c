// Bindings that no cycle of firings can contain, found from the signs of their arcs.
#include "analysis/structure/structure.h"

#include "analysis/lowering/cases.h"
#include "analysis/net/plain.h"

enum { REMOVERS, ADDERS };

typedef struct {
    uint32_t (*counts)[2]; // by variable: the changes that are not gone, by sign
    IndexVec pending;      // variables to look at again
} Remaining;

static void count_arcs(Remaining *remaining, Arcs change, int32_t step) {
    for (uint32_t i = 0; i < change.count; i++) {
        uint32_t *count = &remaining->counts[change.items[i].place][change.items[i].weight > 0];
        *count += (uint32_t)step;
        if (!*count) {
            vec_push(&remaining->pending, change.items[i].place);
        }
    }
}

Peeling peeling_of_net(const Net *net, Arena *arena) {
    Arcs *changes = arena_new(arena, Arcs, net->binding_count);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        changes[t] = net->bindings[t].plain->change;
    }
    return (Peeling){changes, arcs_transpose(arena, changes, net->binding_count, net->place_count),
                     .count = net->binding_count, .variable_count = net->place_count};
}

void peel(Peeling peeling, bool *gone, bool *peeled) {
    Remaining remaining = {.counts = memory_new(peeling.variable_count, sizeof(uint32_t[2]))};
    for (uint32_t c = 0; c < peeling.count; c++) {
        if (!gone[c]) {
            count_arcs(&remaining, peeling.changes[c], 1);
        }
    }
    for (uint32_t v = 0; v < peeling.variable_count; v++) {
        vec_push(&remaining.pending, v);
    }
    while (remaining.pending.count || peeling.to_drop.count) {
        if (!remaining.pending.count) {
            const uint32_t c = vec_pop(&peeling.to_drop);
            count_arcs(&remaining, gone[c] ? (Arcs){0} : peeling.changes[c], -1);
            gone[c] = true;
            continue;
        }
        const uint32_t v = vec_pop(&remaining.pending);
        const bool is_one_way = !remaining.counts[v][ADDERS] ||
                                (!remaining.counts[v][REMOVERS] && !peeling.takers_only);
        for (uint32_t i = 0; is_one_way && i < peeling.effects[v].count; i++) {
            const uint32_t c = peeling.effects[v].items[i].place;
            if (!gone[c]) {
                gone[c] = peeled[c] = true;
                count_arcs(&remaining, peeling.changes[c], -1);
            }
        }
    }
    vec_free(&remaining.pending);
    free(remaining.counts);
}

static void peel_bindings(const Net *net, bool *gone, bool takers_only) {
    SCOPED(arena) Arena arena = {0};
    Peeling peeling = peeling_of_net(net, &arena);
    peeling.takers_only = takers_only;
    peel(peeling, gone, gone);
}

bool *one_way_bindings(const Net *net, const Structure *structure) {
    bool *one_way = memory_new(net->binding_count, sizeof *one_way);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        one_way[t] = structure_excludes(structure, &net->bindings[t], &net->bindings[t]);
    }
    if (!net->needs_lowering) {
        peel_bindings(net, one_way, false);
    }
    return one_way;
}

bool unconditional_firings_end(const Net *net) {
    SCOPED(memory) bool *gone = memory_new(net->binding_count, sizeof *gone);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        gone[t] = !binding_is_unconditional(&net->bindings[t]);
        if (!gone[t] && !binding_has_fixed_change(&net->bindings[t])) {
            return false;
        }
    }
    peel_bindings(net, gone, true);
    return !memchr(gone, false, net->binding_count);
}
