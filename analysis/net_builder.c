#include "analysis/net_builder.h"

#include <string.h>

#include "support/memory.h"

typedef VEC(Limit) LimitVec;

uint32_t net_add_place(NetBuilder *builder, Tokens initial) {
    vec_push(&builder->initial, initial);
    return (uint32_t)builder->initial.count - 1;
}

void net_add_capacity(NetBuilder *builder, Limit capacity) {
    vec_push(&builder->capacities, capacity);
}

uint32_t net_add_queue(NetBuilder *builder, Queue queue, Tokens word) {
    net_add_capacity(builder, (Limit){queue.first, queue.colours, queue.capacity});
    vec_push(&builder->queues, queue);
    vec_push(&builder->words, word);
    return (uint32_t)builder->queues.count - 1;
}

static bool own_arcs(Arena *arena, Arcs *arcs) {
    Arc *items = arena_copy(arena, arcs->items, arcs->count, sizeof *items);
    arcs->items = items;
    return arcs_normalise(items, &arcs->count);
}

static Arcs difference(Arena *arena, Arcs post, Arcs pre) {
    uint32_t count = post.count + pre.count;
    Arc *items = arena_new(arena, Arc, count);
    for (uint32_t i = 0; i < post.count; i++) {
        items[i] = post.items[i];
    }
    for (uint32_t i = 0; i < pre.count; i++) {
        items[post.count + i] = (Arc){pre.items[i].place, -pre.items[i].weight};
    }
    arcs_normalise(items, &count); // cannot fail: the two weights of a place have opposite signs
    return (Arcs){items, count};
}

static void own_events(Arena *arena, Transition *transition) {
    uint32_t *events =
        arena_copy(arena, transition->events, transition->event_count, sizeof *events);
    sort_items(events, transition->event_count, sizeof *events, compare_indices);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < transition->event_count; i++) {
        if (!kept || events[kept - 1] != events[i]) {
            events[kept++] = events[i];
        }
    }
    transition->events = events;
    transition->event_count = kept;
}

static void own_queue_arcs(Arena *arena, Transition *transition) {
    QueueArc *arcs =
        arena_copy(arena, transition->queue_arcs, transition->queue_arc_count, sizeof *arcs);
    for (uint32_t i = 0; i < transition->queue_arc_count; i++) {
        arcs[i].match = arena_copy(arena, arcs[i].match, arcs[i].match_length, sizeof(uint32_t));
        arcs[i].put = arena_copy(arena, arcs[i].put, arcs[i].put_length, sizeof(uint32_t));
    }
    transition->queue_arcs = arcs;
}

uint32_t net_add_transition(NetBuilder *builder, const Transition *draft, bool same_choice) {
    Arena *arena = builder->arena;
    const uint32_t index = (uint32_t)builder->transitions.count;
    Transition transition = *draft;
    if (!own_arcs(arena, &transition.pre) || !own_arcs(arena, &transition.post)) {
        return NO_INDEX;
    }
    transition.change = difference(arena, transition.post, transition.pre);
    transition.limits = arena_copy(arena, draft->limits, draft->limit_count, sizeof(Limit));
    transition.inhibitor_count = draft->limit_count;
    own_events(arena, &transition);
    own_queue_arcs(arena, &transition);
    transition.choice = same_choice && index ? vec_last(&builder->transitions).choice : index;
    transition.outrunners = NULL;
    transition.outrunner_count = 0;
    vec_push(&builder->transitions, transition);
    if (transition.group >= builder->group_count) {
        builder->group_count = transition.group + 1;
    }
    return index;
}

static int compare_limits(const void *left, const void *right) {
    const Limit *one = left;
    const Limit *other = right;
    return one->first != other->first ? ORDER_OF(one->first, other->first)
                                      : ORDER_OF(one->most, other->most);
}

static void list_room_needed(const Net *net, Arcs change, LimitVec *limits) {
    uint32_t previous = NO_INDEX;
    for (uint32_t i = 0; i < change.count; i++) {
        const uint32_t found = net_capacity_of(net, change.items[i].place);
        if (found == NO_INDEX || found == previous) {
            continue;
        }
        previous = found;
        Limit limit = net->capacities[found];
        const WideTokens added = arcs_total(change, limit.first, limit.count);
        if (added > 0) {
            limit.most = added > limit.most ? -1 : limit.most - (Tokens)added;
            vec_push(limits, limit);
        }
    }
}

// The body picks among a choice only after it has started, so there must be room for any of them.
static void limit_choice(const Net *net, Transition *choice, uint32_t count, Arena *arena) {
    LimitVec room = {0};
    for (uint32_t i = 0; i < count; i++) {
        list_room_needed(net, choice[i].change, &room);
    }
    if (room.count) {
        vec_sort(&room, compare_limits);
        uint32_t total = choice->inhibitor_count;
        Limit *limits = arena_new(arena, Limit, total + room.count);
        memcpy(limits, choice->limits, total * sizeof *limits);
        for (size_t i = 0; i < room.count; i++) {
            if (!i || room.items[i].first != room.items[i - 1].first) {
                limits[total++] = room.items[i];
            }
        }
        for (uint32_t i = 0; i < count; i++) {
            choice[i].limits = limits;
            choice[i].limit_count = total;
        }
    }
    vec_free(&room);
}

static int compare_keys(const void *left, const void *right) {
    return ORDER_OF(*(const uint64_t *)left, *(const uint64_t *)right);
}

static const uint32_t *order_turns(const Net *net, Arena *arena) {
    uint64_t *keys = memory_new(net->transition_count, sizeof *keys);
    for (uint32_t t = 0; t < net->transition_count; t++) {
        keys[t] = (uint64_t)((int64_t)INT32_MAX - net->transitions[t].priority) << 32 | t;
    }
    sort_items(keys, net->transition_count, sizeof *keys, compare_keys);
    uint32_t *turns = arena_new(arena, uint32_t, net->transition_count);
    for (uint32_t i = 0; i < net->transition_count; i++) {
        turns[i] = (uint32_t)keys[i];
    }
    free(keys);
    return turns;
}

Net net_finish(NetBuilder *builder) {
    Arena *arena = builder->arena;
    Transition *transitions = arena_copy_vec(arena, &builder->transitions);
    vec_sort(&builder->capacities, compare_limits);
    Net net = {.place_count = (uint32_t)builder->initial.count,
               .transition_count = (uint32_t)builder->transitions.count,
               .group_count = builder->group_count,
               .queue_count = (uint32_t)builder->queues.count,
               .capacity_count = (uint32_t)builder->capacities.count,
               .transitions = transitions,
               .queues = arena_copy_vec(arena, &builder->queues),
               .capacities = arena_copy_vec(arena, &builder->capacities),
               .schedule = builder->schedule};
    for (size_t i = 0; i < builder->words.count; i++) {
        vec_push(&builder->initial, builder->words.items[i]);
    }
    net.initial = arena_copy_vec(arena, &builder->initial);
    for (uint32_t first = 0, end = 0; first < net.transition_count; first = end) {
        while (end < net.transition_count && transitions[end].choice == first) {
            end++;
        }
        limit_choice(&net, &transitions[first], end - first, arena);
    }
    net.turns = order_turns(&net, arena);
    net_abandon(builder);
    return net;
}

void net_abandon(NetBuilder *builder) {
    vec_free(&builder->initial);
    vec_free(&builder->words);
    vec_free(&builder->transitions);
    vec_free(&builder->queues);
    vec_free(&builder->capacities);
}
