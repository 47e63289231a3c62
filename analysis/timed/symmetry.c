#include "analysis/timed/symmetry.h"

#include "analysis/engine/tuning.h"
#include "analysis/net/plain.h"
#include "support/hash.h"

// The machine and the query as a graph. Its first vertices are the places, then the bindings, then
// the events. A colour is the number of a description, so equal colours are never a coincidence.
typedef struct {
    uint32_t from, to, colour;
} Link;

typedef struct {
    const Machine *machine;
    Map descriptions;
    IndexVec colours;
    VEC(Link) links;
    Budget *budget;
} ColouredGraph;

typedef enum {
    IS_PLACE,
    IS_BINDING,
    IS_EVENT,
    IS_LIMIT,
    IS_GUARD,
    IS_CHOICE,
    IS_PREDICATE,
    IS_UNIQUE,
    NEEDS,
    GIVES,
    BELONGS,
    YIELDS,
} Role;

#define DESCRIBE(graph, ...)                                                                       \
    map_number(&(graph)->descriptions, (int64_t[]){__VA_ARGS__}, sizeof((int64_t[]){__VA_ARGS__}))

static uint32_t add_vertex(ColouredGraph *graph, uint32_t colour) {
    vec_push(&graph->colours, colour);
    return (uint32_t)graph->colours.count - 1;
}

static void make_unique(ColouredGraph *graph, uint32_t vertex) {
    graph->colours.items[vertex] = DESCRIBE(graph, IS_UNIQUE, vertex);
}

static void add_link(ColouredGraph *graph, uint32_t from, uint32_t to, Role role, Tokens weight) {
    vec_push(&graph->links, (Link){from, to, DESCRIBE(graph, role, weight)});
}

static void add_arcs(ColouredGraph *graph, uint32_t from, Arcs arcs, Role role) {
    for (uint32_t i = 0; i < arcs.count; i++) {
        add_link(graph, from, arcs.items[i].place, role, arcs.items[i].weight);
    }
}

// The query's own places stand as they are in a word, since all of a queue is unique.
static uint32_t add_predicate(ColouredGraph *graph, const Predicate *predicate) {
    const uint32_t vertex = add_vertex(graph, DESCRIBE(graph, IS_PREDICATE, predicate->kind,
                                                       predicate->constant, predicate->cell));
    add_arcs(graph, vertex, predicate->terms, NEEDS);
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        add_link(graph, vertex, add_predicate(graph, predicate->parts[i]), NEEDS, 0);
    }
    return vertex;
}

// `sets` has the vertex for the set that each binding is the first of.
static void add_to_set(ColouredGraph *graph, uint32_t binding, uint32_t first, Role role,
                       uint32_t *sets) {
    if (first == binding) {
        sets[first] = add_vertex(graph, DESCRIBE(graph, role));
    }
    if (first != NO_INDEX) {
        add_link(graph, graph->machine->net->place_count + binding, sets[first], BELONGS, 0);
    }
}

static void link_bindings(ColouredGraph *graph) {
    const Net *net = graph->machine->net;
    SCOPED(memory) uint32_t *choices = memory_new(net->binding_count, sizeof *choices);
    SCOPED(memory) uint32_t *guards = memory_new(net->binding_count, sizeof *guards);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        const uint32_t vertex = net->place_count + b;
        const size_t links = graph->links.count;
        add_arcs(graph, vertex, binding->plain->pre, NEEDS);
        add_arcs(graph, vertex, binding->plain->post, GIVES);
        for (uint32_t i = 0; i < binding->plain->limit_count; i++) {
            const TokenLimit limit = binding->plain->limits[i];
            const uint32_t sum = add_vertex(graph, DESCRIBE(graph, IS_LIMIT, limit.most));
            add_link(graph, vertex, sum, NEEDS, 0);
            for (uint32_t place = limit.first; place < limit.first + limit.count; place++) {
                add_link(graph, sum, place, NEEDS, 0);
            }
        }
        for (uint32_t i = 0; i < binding->event_count; i++) {
            add_link(graph, vertex, net->place_count + net->binding_count + binding->events[i],
                     NEEDS, 0);
        }
        for (uint32_t i = 0; i < binding->preempter_count; i++) {
            add_link(graph, vertex, net->place_count + binding->preempters[i], YIELDS, 0);
        }
        add_to_set(graph, b, binding->choice, IS_CHOICE, choices);
        add_to_set(graph, b, graph->machine->guards[b], IS_GUARD, guards);
        if (binding->plain->queue_arc_count) {
            make_unique(graph, vertex);
        }
        if (!budget_spend(graph->budget, 100 * (graph->links.count - links))) {
            return;
        }
    }
}

static void describe_machine(ColouredGraph *graph, const Query *query) {
    const Machine *machine = graph->machine;
    const Net *net = machine->net;
    for (uint32_t place = 0; place < net->place_count; place++) {
        add_vertex(graph, DESCRIBE(graph, IS_PLACE, net->initial[place]));
    }
    for (const Queue *queue = net->queues; queue < net->queues + net->queue_count; queue++) {
        for (uint32_t place = queue->first; place < queue->first + queue->colours; place++) {
            make_unique(graph, place);
        }
    }
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        add_vertex(graph, DESCRIBE(graph, IS_BINDING, binding->priority, binding->delay_ms,
                                   binding->choice == b, machine->has_body[binding->transition],
                                   query->bindings && query->bindings[b]));
    }
    // A state counts the posts of some events, so those must stay where they are.
    bool has_rates = false;
    for (uint32_t e = 0; e < machine->event_count; e++) {
        has_rates |= event_has_rate(&machine->events[e]);
    }
    for (uint32_t e = 0; e < machine->event_count; e++) {
        const uint32_t vertex =
            add_vertex(graph, DESCRIBE(graph, IS_EVENT, machine->events[e].transient));
        if (has_rates || e == query_trigger_event(query)) {
            make_unique(graph, vertex);
        }
    }
    link_bindings(graph);
    const Predicate *conditions[] = {query->condition, query->trigger.condition};
    for (size_t i = 0; i < COUNT_OF(conditions); i++) {
        if (conditions[i]) {
            make_unique(graph, add_predicate(graph, conditions[i]));
        }
    }
}

typedef struct {
    uint64_t hash;
    uint32_t vertex;
} Ranked;

static int compare_ranked(const void *left, const void *right) {
    const Ranked *one = left;
    const Ranked *other = right;
    return one->hash != other->hash ? ORDER_OF(one->hash, other->hash)
                                    : ORDER_OF(one->vertex, other->vertex);
}

// The vertices, sorted by a hash of their surroundings, after giving each of `marked` a colour by
// its position. The caller frees them.
static Ranked *refine(const ColouredGraph *graph, const uint32_t *marked, uint32_t marked_count) {
    const size_t count = graph->colours.count;
    Ranked *ranked = memory_new(count, sizeof *ranked);
    SCOPED(memory) uint64_t *around = memory_new(count, sizeof *around);
    for (uint32_t v = 0; v < count; v++) {
        ranked[v] = (Ranked){hash_mix(graph->colours.items[v]), v};
    }
    for (uint32_t i = 0; i < marked_count; i++) {
        ranked[marked[i]].hash += (i + 1) * HASH_GOLDEN;
    }
    for (uint32_t round = 0; round < SYMMETRY_ROUNDS; round++) {
        for (const Link *link = graph->links.items; link < graph->links.items + graph->links.count;
             link++) {
            around[link->from] += hash_mix(ranked[link->to].hash + 2 * (uint64_t)link->colour + 1);
            around[link->to] += hash_mix(ranked[link->from].hash + 2 * (uint64_t)link->colour + 2);
        }
        for (uint32_t v = 0; v < count; v++) {
            ranked[v].hash = hash_mix(ranked[v].hash ^ around[v]);
        }
    }
    sort_items(ranked, count, sizeof *ranked, compare_ranked);
    budget_spend(graph->budget, 5 * (uint64_t)SYMMETRY_ROUNDS * graph->links.count + 100 * count);
    return ranked;
}

static int compare_links(const void *left, const void *right) {
    return memcmp(left, right, sizeof(Link));
}

// The links are sorted, and no two are equal.
static bool is_automorphism(const ColouredGraph *graph, const uint32_t *image) {
    bool same = budget_spend(graph->budget, 100 * graph->links.count);
    for (size_t v = 0; same && v < graph->colours.count; v++) {
        same = graph->colours.items[v] == graph->colours.items[image[v]] && image[image[v]] == v;
    }
    for (size_t i = 0; same && i < graph->links.count; i++) {
        const Link link = graph->links.items[i];
        same = bsearch(&(Link){image[link.from], image[link.to], link.colour}, graph->links.items,
                       graph->links.count, sizeof link, compare_links) != NULL;
    }
    return same;
}

// For each of the alike places but the first, an automorphism that swaps the two; or NULL.
static uint32_t **find_swaps(const ColouredGraph *graph, uint32_t *alike, uint32_t count,
                             Arena *arena) {
    uint32_t **swaps = arena_new(arena, uint32_t *, count);
    SCOPED(memory) Ranked *straight = refine(graph, alike, count);
    const uint32_t first = alike[0];
    for (uint32_t i = 1; i < count; i++) {
        alike[0] = alike[i];
        alike[i] = first;
        SCOPED(memory) Ranked *swapped = refine(graph, alike, count);
        alike[i] = alike[0];
        alike[0] = first;
        swaps[i] = arena_new(arena, uint32_t, graph->colours.count);
        for (size_t k = 0; k < graph->colours.count; k++) {
            swaps[i][straight[k].vertex] = swapped[k].vertex;
        }
        if (!is_automorphism(graph, swaps[i])) {
            return NULL;
        }
    }
    return swaps;
}

// Deals some vertices out to the processes, less `offset`. NULL unless each swap exchanges those of
// its two processes and moves no other.
static uint32_t *deal_out(uint32_t *const *swaps, uint32_t processes, const IndexVec *vertices,
                          uint32_t offset, Arena *arena, uint32_t *each) {
    SCOPED(vec) IndexVec dealt = {0};
    for (size_t k = 0; k < vertices->count; k++) {
        const uint32_t vertex = vertices->items[k];
        if (swaps[1][vertex] != vertex && swaps[2][vertex] != vertex) {
            vec_push(&dealt, vertex - offset);
        }
    }
    *each = (uint32_t)dealt.count;
    for (uint32_t i = 1; i < processes; i++) {
        uint32_t moved = 0;
        for (size_t k = 0; k < vertices->count; k++) {
            moved += swaps[i][vertices->items[k]] != vertices->items[k];
        }
        if (moved != 2 * *each) {
            return NULL;
        }
        for (uint32_t k = 0; k < *each; k++) {
            const uint32_t image = swaps[i][dealt.items[k] + offset] - offset;
            vec_push(&dealt, image);
        }
    }
    uint32_t *result = arena_copy_vec(arena, &dealt);
    return indices_sort_unique(dealt.items, dealt.count) == dealt.count ? result : NULL;
}

static Symmetry try_places(const ColouredGraph *graph, IndexVec *alike, Arena *arena) {
    const Net *net = graph->machine->net;
    Symmetry symmetry = {.process_count = (uint32_t)alike->count};
    uint32_t **swaps = find_swaps(graph, alike->items, symmetry.process_count, arena);
    if (!swaps) {
        return (Symmetry){0};
    }
    SCOPED(vec) IndexVec places = {0};
    SCOPED(vec) IndexVec timers = {0};
    for (uint32_t place = 0; place < net->place_count; place++) {
        vec_push(&places, place);
    }
    uint32_t *positions = arena_new(arena, uint32_t, net->binding_count);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        positions[b] = NO_INDEX;
        if (net->bindings[b].delay_ms && net->bindings[b].choice == b) {
            vec_push(&timers, net->place_count + b);
        }
    }
    symmetry.places =
        deal_out(swaps, symmetry.process_count, &places, 0, arena, &symmetry.place_count);
    symmetry.timers = deal_out(swaps, symmetry.process_count, &timers, net->place_count, arena,
                               &symmetry.timer_count);
    if (!symmetry.places || !symmetry.timers) {
        return (Symmetry){0};
    }
    for (uint32_t i = 0; i < symmetry.process_count * symmetry.timer_count; i++) {
        positions[symmetry.timers[i]] = i;
    }
    for (uint32_t i = 1; i < symmetry.process_count; i++) {
        for (uint32_t b = 0; b < net->binding_count; b++) {
            swaps[i][b] = swaps[i][net->place_count + b] - net->place_count;
        }
    }
    symmetry.timer_positions = positions;
    symmetry.swaps = (const uint32_t *const *)swaps;
    return symmetry;
}

// Processes are compared by their plain arcs and fixed delays.
static bool has_only_plain_parts(const Machine *machine) {
    const Net *net = machine->net;
    bool is_plain = !net->needs_lowering && !machine->inbox_count;
    for (const Binding *t = net->bindings; is_plain && t < net->bindings + net->binding_count;
         t++) {
        is_plain = !t->restart_count && !binding_has_delay_range(t);
    }
    return is_plain;
}

Symmetry symmetry_find(const Machine *machine, const Query *query, Arena *arena, Budget *budget) {
    Symmetry best = {0};
    if (machine->net->schedule != SCHEDULE_RANDOM || !has_only_plain_parts(machine)) {
        return best;
    }
    ColouredGraph graph = {.machine = machine, .budget = budget};
    describe_machine(&graph, query);
    vec_sort(&graph.links, compare_links);
    SCOPED(memory) Ranked *ranked = refine(&graph, NULL, 0);
    SCOPED(vec) IndexVec alike = {0};
    for (size_t k = 0; k < graph.colours.count && !budget->stop; k++) {
        if (ranked[k].vertex < machine->net->place_count) {
            vec_push(&alike, ranked[k].vertex);
        }
        if (k + 1 < graph.colours.count && ranked[k + 1].hash == ranked[k].hash) {
            continue;
        }
        if (alike.count > MAX(best.process_count, 2)) {
            const Symmetry found = try_places(&graph, &alike, arena);
            best = found.process_count ? found : best;
        }
        alike.count = 0;
    }
    map_free(&graph.descriptions);
    vec_free(&graph.colours);
    vec_free(&graph.links);
    return best;
}

static int compare_processes(const Symmetry *symmetry, const Tokens *marking, uint32_t one,
                             uint32_t other) {
    const uint32_t count = symmetry->place_count;
    int order = 0;
    for (uint32_t k = 0; !order && k < count; k++) {
        order = ORDER_OF(marking[symmetry->places[one * count + k]],
                         marking[symmetry->places[other * count + k]]);
    }
    return order;
}

// By insertion, since one firing leaves nearly all in order.
void symmetry_sort_marking(const Symmetry *symmetry, Tokens *marking, uint32_t *order, bool *tied) {
    const uint32_t count = symmetry->place_count;
    for (uint32_t next = 0; next < symmetry->process_count; next++) {
        uint32_t at = next;
        for (; at && compare_processes(symmetry, marking, at - 1, at) > 0; at--) {
            for (const uint32_t *place = &symmetry->places[(size_t)at * count],
                                *end = place + count;
                 place < end; place++) {
                const Tokens tokens = marking[*place];
                marking[*place] = marking[*(place - count)];
                marking[*(place - count)] = tokens;
            }
            order[at] = order[at - 1];
        }
        order[at] = next;
    }
    for (uint32_t p = 0; p < symmetry->process_count; p++) {
        tied[p] = p && !compare_processes(symmetry, marking, p - 1, p);
    }
}

// Sends the process that stands at position 0 to its place, until all are there.
uint32_t symmetry_binding_before(const Symmetry *symmetry, const uint32_t *order,
                                 uint32_t binding) {
    SCOPED(memory) uint32_t *goals = memory_copy(order, symmetry->process_count, sizeof *goals);
    for (uint32_t misplaced = 1; misplaced < symmetry->process_count;) {
        if (!goals[0] && goals[misplaced] == misplaced) {
            misplaced++;
            continue;
        }
        const uint32_t goal = goals[0];
        const uint32_t other = goal ? goal : misplaced;
        binding = symmetry->swaps[other][binding];
        goals[0] = goals[other];
        goals[other] = goal;
    }
    return binding;
}

uint32_t symmetry_timer_before(const Symmetry *symmetry, const uint32_t *order, uint32_t timer) {
    const uint32_t at = symmetry->timer_positions[timer];
    const uint32_t count = symmetry->timer_count;
    return at == NO_INDEX ? timer : symmetry->timers[order[at / count] * count + at % count];
}
