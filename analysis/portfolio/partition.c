// Cuts a net into parts that share no place which ever changes, and no event that they could take
// from each other. Parts still meet in the schedule; by_parts.c deals with that.
#include "analysis/portfolio/by_parts.h"

#include "analysis/net/plain.h"

// Union-find over the places and then the bindings.
static uint32_t find_root(uint32_t *parents, uint32_t item) {
    while (parents[item] != item) {
        item = parents[item] = parents[parents[item]];
    }
    return item;
}

static void join(uint32_t *parents, uint32_t one, uint32_t other) {
    parents[find_root(parents, one)] = find_root(parents, other);
}

// Appends the places under a binding's limits. Many bindings may limit one wide range of places, so
// of a range that is in `seen` already it appends only the first.
static void list_limited_places(const PlainArcs *plain, Map *seen, IndexVec *places) {
    for (uint32_t i = 0; i < plain->limit_count; i++) {
        const TokenLimit limit = plain->limits[i];
        const uint32_t range[] = {limit.first, limit.count};
        const bool is_new = limit.count == 1 || map_add(seen, range, sizeof range);
        for (uint32_t k = is_new ? limit.count : 1; k-- > 0;) {
            vec_push(places, limit.first + k);
        }
    }
}

static bool *find_relevant_places(const Net *net) {
    SCOPED(map) Map ranges = {0};
    bool *relevant = memory_new(net->place_count, sizeof *relevant);
    SCOPED(vec) IndexVec places = {0};
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const PlainArcs *plain = net->bindings[t].plain;
        binding_touches(&net->bindings[t], TOUCH_ADDS | TOUCH_REMOVES, &places);
        list_limited_places(plain, &ranges, &places);
        while (places.count) {
            relevant[vec_pop(&places)] = true;
        }
        for (uint32_t i = 0; i < plain->pre.count; i++) {
            const Arc need = plain->pre.items[i];
            relevant[need.place] |= net->initial[need.place] < need.weight;
        }
    }
    for (uint32_t p = 0; p < net->place_count; p++) {
        relevant[p] |= net_capacity_of(net, p) != NO_INDEX;
    }
    return relevant;
}

static void join_by_events(const Net *net, uint32_t *parents) {
    SCOPED(map) Map takers = {0}; // for each event, one binding that may take it before others
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const Binding *binding = &net->bindings[t];
        const bool takes_at_once = binding_waits_only_for_events(binding);
        for (uint32_t i = 0; takes_at_once && i < binding->event_count; i++) {
            map_intern_bytes(&takers, &binding->events[i], sizeof(uint32_t), t);
        }
    }
    for (uint32_t t = 0; t < net->binding_count; t++) {
        for (uint32_t i = 0; i < net->bindings[t].event_count; i++) {
            const uint32_t taker =
                map_find_bytes(&takers, &net->bindings[t].events[i], sizeof(uint32_t));
            if (taker != NO_INDEX) {
                join(parents, net->place_count + t, net->place_count + taker);
            }
        }
    }
}

static uint32_t *join_all(const Net *net, Graph graph, const bool *relevant) {
    uint32_t *parents = memory_new((size_t)net->place_count + net->binding_count, sizeof *parents);
    for (uint32_t item = 0; item < net->place_count + net->binding_count; item++) {
        parents[item] = item;
    }
    SCOPED(vec) IndexVec places = {0};
    SCOPED(map) Map ranges = {0};
    for (uint32_t t = 0; t < net->binding_count; t++) {
        join(parents, net->place_count + t, net->place_count + net->bindings[t].choice);
        for (uint32_t i = 0; i < net->bindings[t].preempter_count; i++) {
            join(parents, net->place_count + t, net->place_count + net->bindings[t].preempters[i]);
        }
        binding_touches(&net->bindings[t], TOUCH_NEEDS | TOUCH_ADDS, &places);
        list_limited_places(net->bindings[t].plain, &ranges, &places);
        for (uint32_t i = 0; i < net->bindings[t].plain->queue_arc_count; i++) {
            vec_push(&places, net->queues[net->bindings[t].plain->queue_arcs[i].queue].first);
        }
        while (places.count) {
            const uint32_t place = vec_pop(&places);
            if (relevant[place]) {
                join(parents, net->place_count + t, place);
            }
        }
    }
    for (uint32_t c = 0; c < net->capacity_count; c++) {
        for (uint32_t i = 1; i < net->capacities[c].count; i++) {
            join(parents, net->capacities[c].first + i, net->capacities[c].first);
        }
    }
    if (graph == GRAPH_CONTROLLER) {
        join_by_events(net, parents);
    }
    return parents;
}

static void assign_queues_and_capacities(const Partition *partition) {
    const Net *net = partition->net;
    for (uint32_t q = 0; q < net->queue_count; q++) {
        const uint32_t cell = net->place_count + q;
        partition->part_of[cell] = partition->part_of[net->queues[q].first];
        Part *part = &partition->parts.items[partition->part_of[cell]];
        partition->local_cell[cell] = (uint32_t)(part->places.count + part->queues.count);
        vec_push(&part->queues, q);
    }
    for (uint32_t c = 0; c < net->capacity_count; c++) {
        Part *part = &partition->parts.items[partition->part_of[net->capacities[c].first]];
        vec_push(&part->capacities, c);
    }
}

Partition partition_find(const Net *net, Graph graph) {
    const uint32_t items = net->place_count + net->binding_count;
    Partition partition = {.net = net,
                           .part_of = memory_new(net_cell_count(net), sizeof(uint32_t)),
                           .local_cell = memory_new(net_cell_count(net), sizeof(uint32_t))};
    vec_reserve(&partition.parts, 1);
    SCOPED(memory) bool *relevant = find_relevant_places(net);
    SCOPED(memory) uint32_t *parents = join_all(net, graph, relevant);
    SCOPED(memory) uint32_t *numbers = memory_new(items, sizeof *numbers); // by root: part + 1
    for (uint32_t item = 0; item < items; item++) {
        if (item < net->place_count && !relevant[item]) {
            partition.part_of[item] = NO_INDEX;
            continue;
        }
        uint32_t *number = &numbers[find_root(parents, item)];
        if (!*number) {
            vec_push(&partition.parts, (Part){0});
            *number = (uint32_t)partition.parts.count;
        }
        Part *part = &partition.parts.items[*number - 1];
        if (item < net->place_count) {
            partition.part_of[item] = *number - 1;
            partition.local_cell[item] = (uint32_t)part->places.count;
            vec_push(&part->places, item);
        } else {
            vec_push(&part->bindings, item - net->place_count);
        }
    }
    assign_queues_and_capacities(&partition);
    return partition;
}

void partition_free(Partition *partition) {
    for (size_t i = 0; i < partition->parts.count; i++) {
        Part *part = &partition->parts.items[i];
        vec_free(&part->places);
        vec_free(&part->bindings);
        vec_free(&part->queues);
        vec_free(&part->capacities);
        vec_free(&part->transitions);
    }
    vec_free(&partition->parts);
    free(partition->part_of);
    free(partition->local_cell);
}

static Arcs local_arcs(const Partition *partition, Arcs arcs, Arena *arena) {
    Arc *items = arena_new(arena, Arc, arcs.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < arcs.count; i++) {
        if (partition->part_of[arcs.items[i].place] != NO_INDEX) {
            items[count++] =
                (Arc){partition->local_cell[arcs.items[i].place], arcs.items[i].weight};
        }
    }
    return (Arcs){items, count};
}

static TokenLimit local_limit(const Partition *partition, TokenLimit limit) {
    limit.first = partition->local_cell[limit.first];
    return limit;
}

static BindingSpec local_spec(const Partition *partition, const Part *part, BindingSpec spec,
                              Map *events, Arena *arena) {
    TokenLimit *limits = arena_new(arena, TokenLimit, spec.inhibitor_count);
    for (uint32_t i = 0; i < spec.inhibitor_count; i++) {
        limits[i] = local_limit(partition, spec.inhibitors[i]);
    }
    QueueArc *queue_arcs =
        arena_copy(arena, spec.queue_arcs, spec.queue_arc_count, sizeof *queue_arcs);
    for (uint32_t i = 0; i < spec.queue_arc_count; i++) {
        const uint32_t cell = partition->net->place_count + queue_arcs[i].queue;
        queue_arcs[i].queue = partition->local_cell[cell] - (uint32_t)part->places.count;
    }
    uint32_t *local_events = arena_new(arena, uint32_t, spec.event_count);
    for (uint32_t i = 0; i < spec.event_count; i++) {
        local_events[i] = map_number(events, &spec.events[i], sizeof(uint32_t));
    }
    spec.pre = local_arcs(partition, spec.pre, arena);
    spec.post = local_arcs(partition, spec.post, arena);
    spec.inhibitors = limits;
    spec.queue_arcs = queue_arcs;
    spec.events = local_events;
    spec.delay_ms = spec.delay_ms ? 1 : 0;
    spec.delay_spread_ms = 0;
    return spec;
}

static const uint32_t *local_preempters(const Part *part, const Binding *whole, Arena *arena) {
    uint32_t *local = arena_new(arena, uint32_t, whole->preempter_count);
    for (uint32_t i = 0; i < whole->preempter_count; i++) {
        const uint32_t *found = bsearch(&whole->preempters[i], part->bindings.items,
                                        part->bindings.count, sizeof *local, compare_indices);
        ASSERT(found); // join_all put them in one part
        local[i] = (uint32_t)(found - part->bindings.items);
    }
    return local;
}

static void add_places(const Partition *partition, const Part *part, NetBuilder *builder) {
    const Net *net = partition->net;
    for (size_t i = 0; i < part->places.count; i++) {
        net_add_place(builder, net->initial[part->places.items[i]]);
    }
    for (size_t i = 0; i < part->queues.count; i++) {
        Queue queue = net->queues[part->queues.items[i]];
        queue.first = partition->local_cell[queue.first];
        net_add_queue(builder, queue, net->initial[net->place_count + part->queues.items[i]]);
    }
    builder->capacities.count = 0; // those of the queues are among the part's
    for (size_t i = 0; i < part->capacities.count; i++) {
        net_add_capacity(builder,
                         local_limit(partition, net->capacities[part->capacities.items[i]]));
    }
}

Net part_net(const Partition *partition, Part *part, Arena *arena) {
    NetBuilder builder = {.arena = arena, .schedule = partition->net->schedule};
    add_places(partition, part, &builder);
    SCOPED(map) Map events = {0};
    SCOPED(map) Map transitions = {0};
    for (size_t i = 0; i < part->bindings.count; i++) {
        const Binding *whole = &partition->net->bindings[part->bindings.items[i]];
        BindingSpec spec = local_spec(partition, part, binding_spec_of(whole), &events, arena);
        spec.transition = map_number(&transitions, &whole->transition, sizeof(uint32_t));
        if (spec.transition == part->transitions.count) {
            vec_push(&part->transitions, whole->transition);
        }
        const uint32_t added =
            net_add_binding(&builder, &spec, whole->choice != part->bindings.items[i]);
        builder.bindings.items[added].preempters = local_preempters(part, whole, arena);
        builder.bindings.items[added].preempter_count = whole->preempter_count;
    }
    return net_finish(&builder);
}

// A comparison's constant once the places that never change are moved to its side.
static WideTokens local_constant(const Partition *partition, const Predicate *comparison) {
    WideTokens constant = comparison->constant;
    for (uint32_t i = 0; i < comparison->terms.count && tokens_fit(constant); i++) {
        const Arc term = comparison->terms.items[i];
        if (partition->part_of[term.place] == NO_INDEX) {
            constant -= (WideTokens)term.weight * partition->net->initial[term.place];
        }
    }
    return constant;
}

static bool keeps_to(uint32_t *part, uint32_t mentioned) {
    *part = *part == NO_INDEX ? mentioned : *part;
    return mentioned == NO_INDEX || mentioned == *part;
}

static bool is_local(const Partition *partition, const Predicate *predicate, uint32_t *part) {
    bool local = true;
    switch (predicate->kind) {
    case PREDICATE_AT_MOST:
        local = tokens_fit(local_constant(partition, predicate));
        for (uint32_t i = 0; local && i < predicate->terms.count; i++) {
            local = keeps_to(part, partition->part_of[predicate->terms.items[i].place]);
        }
        break;
    case PREDICATE_WORD:
        return keeps_to(part, partition->part_of[predicate->cell]);
    case PREDICATE_NOT:
    case PREDICATE_ALL:
    case PREDICATE_ANY:
        for (uint32_t i = 0; local && i < predicate->part_count; i++) {
            local = is_local(partition, predicate->parts[i], part);
        }
        break;
    }
    return local;
}

uint32_t part_of_predicate(const Partition *partition, const Predicate *predicate) {
    uint32_t part = NO_INDEX;
    return !is_local(partition, predicate, &part) ? NO_INDEX : part == NO_INDEX ? 0 : part;
}

static const Predicate *local_comparison(const void *partition, const Predicate *comparison,
                                         Arena *arena) {
    return predicate_at_most(arena, local_arcs(partition, comparison->terms, arena),
                             (Tokens)local_constant(partition, comparison));
}

static const Predicate *local_word(const void *context, const Predicate *word, Arena *arena) {
    const Partition *partition = context;
    return predicate_word(arena, partition->local_cell[word->cell], word->constant);
}

const Predicate *part_predicate(const Partition *partition, const Predicate *predicate,
                                Arena *arena) {
    return predicate_rewrite(arena, predicate, local_comparison, local_word, partition);
}
