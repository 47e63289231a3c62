#include "analysis/symbolic/symbolic.h"

#include "analysis/net/plain.h"
#include "analysis/net/word.h"

// A choice becomes one case for each combination of the positions at which it may match.
typedef struct {
    uint32_t first, count, bindings; // the cases follow each other, each with all the bindings
} Cases;

typedef struct {
    Chains *chains;
    const Net *net;
    Graph graph;
    NetBuilder builder;
    IndexVec place_origins, binding_origins;
    Cases *cases;     // by choice
    uint32_t *starts; // by queue: the lowest slot of the match, in the present case
    // Of the binding being made.
    ArcVec pre, post;
    VEC(TokenLimit) limits;
    VEC(QueueArc) queue_arcs;
} ChainBuilder;

// The slot just past the capacity is free whenever the chain is settled, and the entry follows it.
static uint32_t entry_of(const Queue *queue) {
    return queue->capacity + 1;
}

static bool choose_chains(Chains *chains, Tokens least_words, Arena *arena) {
    const Net *net = chains->original;
    for (uint32_t q = 0; q < net->queue_count; q++) {
        const Queue *queue = &net->queues[q];
        const bool is_long = queue->colours > 1 && word_largest(queue) >= least_words;
        chains->chains[q].length = is_long ? entry_of(queue) : 0;
    }
    for (uint32_t t = 0; t < net->binding_count; t++) {
        for (uint32_t i = 0; i < net->bindings[t].plain->queue_arc_count; i++) {
            const QueueArc *arc = &net->bindings[t].plain->queue_arcs[i];
            const uint32_t needed = entry_of(&net->queues[arc->queue]) + arc->put_length;
            uint32_t *length = &chains->chains[arc->queue].length;
            *length = *length ? MAX(*length, needed) : 0;
        }
    }
    uint32_t *queue_of = arena_new(arena, uint32_t, net->place_count);
    for (uint32_t p = 0; p < net->place_count; p++) {
        queue_of[p] = NO_INDEX;
    }
    uint64_t slots = 0;
    for (uint32_t q = 0; q < net->queue_count; q++) {
        slots += (uint64_t)chains->chains[q].length * net->queues[q].colours;
        for (uint32_t c = 0; chains->chains[q].length && c < net->queues[q].colours; c++) {
            queue_of[net->queues[q].first + c] = q;
        }
    }
    chains->queue_of = queue_of;
    return slots && slots <= MOST_CHAINED_BINDINGS;
}

static void add_place(ChainBuilder *maker, Tokens initial, uint32_t origin) {
    net_add_place(&maker->builder, initial);
    vec_push(&maker->place_origins, origin);
}

static void add_slots(ChainBuilder *maker, uint32_t q) {
    const Queue *queue = &maker->net->queues[q];
    Chain *chain = &maker->chains->chains[q];
    uint32_t held[WORD_LONGEST];
    const uint32_t count =
        word_decode(queue, maker->net->initial[maker->net->place_count + q], held);
    chain->first = (uint32_t)maker->place_origins.count;
    for (uint32_t colour = 0; colour < queue->colours; colour++) {
        for (uint32_t i = 0; i < chain->length; i++) {
            add_place(maker, i < count && held[i] == colour, queue->first + colour);
        }
    }
    for (uint32_t i = 0; i < chain->length; i++) {
        add_place(maker, i >= count, NO_INDEX);
    }
}

static void add_places(ChainBuilder *maker) {
    const Net *net = maker->net;
    const uint32_t *queue_of = maker->chains->queue_of;
    for (uint32_t p = 0; p < net->place_count; p++) {
        add_place(maker, queue_of[p] == NO_INDEX ? net->initial[p] : 0, p);
    }
    for (uint32_t q = 0; q < net->queue_count; q++) {
        if (maker->chains->chains[q].length) {
            add_slots(maker, q);
        } else {
            maker->chains->chains[q].queue =
                net_add_queue(&maker->builder, net->queues[q], net->initial[net->place_count + q]);
        }
    }
    maker->builder.capacities.count = 0; // those of the queues are among the net's
    for (uint32_t c = 0; c < net->capacity_count; c++) {
        if (queue_of[net->capacities[c].first] == NO_INDEX) {
            net_add_capacity(&maker->builder, net->capacities[c]);
        }
    }
}

static void move_token(ChainBuilder *maker, uint32_t from, uint32_t to) {
    vec_push(&maker->pre, (Arc){from, 1});
    vec_push(&maker->post, (Arc){to, 1});
}

static void finish_binding(ChainBuilder *maker, BindingSpec spec, uint32_t origin,
                           bool same_choice) {
    spec.pre = arcs_of(&maker->pre);
    spec.post = arcs_of(&maker->post);
    spec.inhibitors = maker->limits.items;
    spec.inhibitor_count = (uint32_t)maker->limits.count;
    spec.queue_arcs = maker->queue_arcs.items;
    spec.queue_arc_count = (uint32_t)maker->queue_arcs.count;
    const uint32_t added = net_add_binding(&maker->builder, &spec, same_choice);
    ASSERT(added == maker->binding_origins.count);
    vec_push(&maker->binding_origins, origin);
    maker->pre.count = maker->post.count = maker->limits.count = maker->queue_arcs.count = 0;
}

static void keep_plain_arcs(const ChainBuilder *maker, Arcs arcs, ArcVec *kept) {
    for (uint32_t i = 0; i < arcs.count; i++) {
        if (maker->chains->queue_of[arcs.items[i].place] == NO_INDEX) {
            vec_push(kept, arcs.items[i]);
        }
    }
}

// Requires that a settled chain holds at most this many tokens.
static void require_room(ChainBuilder *maker, uint32_t queue, Tokens most) {
    const uint32_t first = chain_free(maker->chains, queue, 0);
    const uint32_t capacity = maker->net->queues[queue].capacity;
    if (most < 0) {
        vec_push(&maker->limits, (TokenLimit){first, 1, -1});
        return;
    }
    if (most >= capacity) {
        return;
    }
    const uint32_t slot = first + (uint32_t)most;
    for (size_t i = 0; i < maker->pre.count; i++) {
        if (maker->pre.items[i].place == slot) {
            return;
        }
    }
    move_token(maker, slot, slot);
}

static void add_limits(ChainBuilder *maker, const Binding *binding) {
    for (uint32_t i = 0; i < binding->plain->limit_count; i++) {
        const TokenLimit limit = binding->plain->limits[i];
        const uint32_t q = maker->chains->queue_of[limit.first];
        if (q == NO_INDEX) {
            if (i < binding->plain->inhibitor_count) { // the builder derives the others again
                vec_push(&maker->limits, limit);
            }
        } else if (limit.count == maker->net->queues[q].colours) {
            require_room(maker, q, limit.most);
        } else {
            const uint32_t colour = limit.first - maker->net->queues[q].first;
            vec_push(&maker->limits,
                     (TokenLimit){chain_slot(maker->chains, q, colour, 0),
                                  limit.count * maker->chains->chains[q].length, limit.most});
        }
    }
}

static void add_queue_arc(ChainBuilder *maker, QueueArc arc) {
    const Chains *chains = maker->chains;
    const uint32_t q = arc.queue;
    const Queue *queue = &maker->net->queues[q];
    if (!chains->chains[q].length) {
        arc.queue = chains->chains[q].queue;
        vec_push(&maker->queue_arcs, arc);
        return;
    }
    if (arc.match_length > queue->capacity) {
        require_room(maker, q, -1);
        return;
    }
    const uint32_t start = maker->starts[q];
    for (uint32_t i = 0; i < arc.match_length; i++) {
        const uint32_t at = start + (queue->kind == QUEUE_STACK ? arc.match_length - 1 - i : i);
        const uint32_t slot = chain_slot(chains, q, arc.match[i], at);
        move_token(maker, slot, i < arc.take_length ? chain_free(chains, q, at) : slot);
    }
    if (arc.match_length && queue->kind == QUEUE_STACK) {
        require_room(maker, q, start + arc.match_length);
    } else if (arc.match_length == 1 && start) { // no older token of a stream matches
        vec_push(&maker->limits, (TokenLimit){chain_slot(chains, q, arc.match[0], 0), start, 0});
    }
    for (uint32_t i = 0; i < arc.put_length; i++) {
        const uint32_t at = entry_of(queue) + i;
        move_token(maker, chain_free(chains, q, at), chain_slot(chains, q, arc.put[i], at));
    }
}

static void add_binding(ChainBuilder *maker, uint32_t t) {
    const Binding *binding = &maker->net->bindings[t];
    keep_plain_arcs(maker, binding->plain->pre, &maker->pre);
    keep_plain_arcs(maker, binding->plain->post, &maker->post);
    add_limits(maker, binding);
    for (uint32_t i = 0; i < binding->plain->queue_arc_count; i++) {
        add_queue_arc(maker, binding->plain->queue_arcs[i]);
    }
    BindingSpec spec = binding_spec_of(binding);
    if (maker->graph == GRAPH_NET) { // where waiting for an event is like any other condition
        spec.guarded |= spec.event_count > 0;
    }
    finish_binding(maker, spec, t, binding->choice != t);
}

// Steps `starts` to the next case of a choice. After the last it is all zeros again.
static bool next_case(ChainBuilder *maker, const Binding *binding) {
    for (uint32_t i = 0; i < binding->plain->queue_arc_count; i++) {
        const QueueArc *arc = &binding->plain->queue_arcs[i];
        const Queue *queue = &maker->net->queues[arc->queue];
        const bool roams = maker->chains->chains[arc->queue].length && arc->match_length &&
                           queue->kind != QUEUE_FIFO;
        if (roams && ++maker->starts[arc->queue] + arc->match_length <= queue->capacity) {
            return true;
        }
        maker->starts[arc->queue] = 0;
    }
    return false;
}

static bool add_choices(ChainBuilder *maker) {
    const Net *net = maker->net;
    for (uint32_t choice = 0, end = 0; choice < net->binding_count; choice = end) {
        while (end < net->binding_count && net->bindings[end].choice == choice) {
            end++;
        }
        Cases *cases = &maker->cases[choice];
        *cases = (Cases){(uint32_t)maker->binding_origins.count, 0, end - choice};
        do {
            if (maker->binding_origins.count + cases->bindings > MOST_CHAINED_BINDINGS) {
                return false;
            }
            for (uint32_t t = choice; t < end; t++) {
                add_binding(maker, t);
            }
            cases->count++;
        } while (next_case(maker, &net->bindings[choice]));
    }
    return true;
}

static void list_cases(Cases cases, uint32_t count, IndexVec *firsts) {
    for (uint32_t k = 0; k < count; k++) {
        vec_push(firsts, cases.first + k * cases.bindings);
    }
}

static bool seeks_a_run(const ChainBuilder *maker, const Binding *binding) {
    bool seeks = false;
    for (uint32_t i = 0; i < binding->plain->queue_arc_count; i++) {
        const QueueArc *arc = &binding->plain->queue_arcs[i];
        seeks |= maker->net->queues[arc->queue].kind == QUEUE_STREAM && arc->match_length > 1;
    }
    return seeks;
}

// No limit can say that a stream has no older run, so there the earlier cases pre-empt the later.
static bool add_preempters(ChainBuilder *maker) {
    SCOPED(vec) IndexVec rivals = {0};
    size_t total = 0;
    for (uint32_t t = 0; t < maker->binding_origins.count && total <= MOST_CHAINED_PREEMPTERS;
         t++) {
        const Binding *original = &maker->net->bindings[maker->binding_origins.items[t]];
        const Cases own = maker->cases[original->choice];
        rivals.count = 0;
        list_cases(own, seeks_a_run(maker, original) ? (t - own.first) / own.bindings : 0, &rivals);
        for (uint32_t i = 0; i < firing_preempter_count(original, maker->graph); i++) {
            const Cases cases = maker->cases[original->preempters[i]];
            list_cases(cases, cases.count, &rivals);
        }
        vec_sort(&rivals, compare_indices);
        maker->builder.bindings.items[t].preempters = arena_copy_vec(maker->builder.arena, &rivals);
        maker->builder.bindings.items[t].preempter_count = (uint32_t)rivals.count;
        total += rivals.count;
    }
    return total <= MOST_CHAINED_PREEMPTERS;
}

// The falls are guarded so that they pre-empt nothing. An idle binding for each gap does that for
// them, which takes far fewer conflicts.
static void add_falls(ChainBuilder *maker, uint32_t q, int32_t top) {
    const Chains *chains = maker->chains;
    const BindingSpec fall = {
        .transition = maker->net->transition_count, .priority = top + 2, .guarded = true};
    const BindingSpec gap = {.transition = fall.transition, .priority = top + 1};
    for (uint32_t at = 1; at < chains->chains[q].length; at++) {
        const uint32_t below = chain_free(chains, q, at - 1);
        for (uint32_t colour = 0; colour < maker->net->queues[q].colours; colour++) {
            move_token(maker, chain_slot(chains, q, colour, at), chain_free(chains, q, at));
            move_token(maker, below, chain_slot(chains, q, colour, at - 1));
            finish_binding(maker, fall, NO_INDEX, false);
        }
        move_token(maker, below, below);
        vec_push(&maker->limits, (TokenLimit){chain_free(chains, q, at), 1, 0});
        finish_binding(maker, gap, NO_INDEX, false);
    }
}

// A limit that took in a queue and other places too would not be one range of slots.
static bool limits_keep_to_queues(const Chains *chains) {
    const Net *net = chains->original;
    for (uint32_t t = 0; t < net->binding_count; t++) {
        for (uint32_t i = 0; i < net->bindings[t].plain->inhibitor_count; i++) {
            const TokenLimit limit = net->bindings[t].plain->limits[i];
            for (uint32_t k = 1; k < limit.count; k++) {
                if (chains->queue_of[limit.first + k] != chains->queue_of[limit.first]) {
                    return false;
                }
            }
        }
    }
    return true;
}

// The slots stand for the tokens that a queue's arc matches, and for no others that are read.
static bool reads_keep_to_matches(const Chains *chains) {
    const Net *net = chains->original;
    for (uint32_t t = 0; t < net->binding_count; t++) {
        const PlainArcs *plain = net->bindings[t].plain;
        WideTokens unmatched = 0;
        for (uint32_t i = 0; i < plain->pre.count; i++) {
            const Arc need = plain->pre.items[i];
            unmatched += chains->queue_of[need.place] == NO_INDEX ? 0 : need.weight;
        }
        for (uint32_t i = 0; i < plain->queue_arc_count; i++) {
            const QueueArc *arc = &plain->queue_arcs[i];
            unmatched -= chains->chains[arc->queue].length ? arc->match_length : 0;
        }
        if (unmatched) {
            return false;
        }
    }
    return true;
}

bool chains_make(Chains *chains, const Net *net, Graph graph, Tokens least_words, Arena *arena) {
    *chains = (Chains){.original = net, .chains = arena_new(arena, Chain, net->queue_count)};
    const int32_t top = net->binding_count ? net->bindings[net->turns[0]].priority : 0;
    if (!net->queue_count || top > INT32_MAX - 2 || !choose_chains(chains, least_words, arena) ||
        !limits_keep_to_queues(chains) || !reads_keep_to_matches(chains)) {
        return false;
    }
    const Schedule schedule = graph == GRAPH_NET ? SCHEDULE_RANDOM : net->schedule;
    ChainBuilder maker = {chains,
                          net,
                          graph,
                          .builder = {.arena = arena, .schedule = schedule},
                          .cases = arena_new(arena, Cases, net->binding_count),
                          .starts = arena_new(arena, uint32_t, net->queue_count)};
    add_places(&maker);
    const bool fits = add_choices(&maker) && add_preempters(&maker);
    if (fits) {
        for (uint32_t q = 0; q < net->queue_count; q++) {
            add_falls(&maker, q, top);
        }
        chains->net = net_finish(&maker.builder);
        chains->place_origins = arena_copy_vec(arena, &maker.place_origins);
        chains->binding_origins = arena_copy_vec(arena, &maker.binding_origins);
    } else {
        net_abandon(&maker.builder);
    }
    vec_free(&maker.place_origins);
    vec_free(&maker.binding_origins);
    vec_free(&maker.pre);
    vec_free(&maker.post);
    vec_free(&maker.limits);
    vec_free(&maker.queue_arcs);
    return fits;
}
