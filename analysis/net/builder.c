#include "analysis/net/builder.h"

#include <string.h>

#include "analysis/net/plain.h"

typedef VEC(TokenLimit) TokenLimitVec;

uint32_t net_add_place(NetBuilder *builder, Tokens initial) {
    ASSERT(initial >= 0 && initial <= TOKENS_MAX);
    vec_push(&builder->initial, initial);
    return (uint32_t)builder->initial.count - 1;
}

void net_add_capacity(NetBuilder *builder, TokenLimit capacity) {
    vec_push(&builder->capacities, capacity);
}

uint32_t net_add_queue(NetBuilder *builder, Queue queue, Tokens word) {
    net_add_capacity(builder, (TokenLimit){queue.first, queue.colours, queue.capacity});
    vec_push(&builder->queues, queue);
    vec_push(&builder->words, word);
    return (uint32_t)builder->queues.count - 1;
}

static const QueueArc *own_queue_arcs(Arena *arena, const BindingSpec *spec) {
    QueueArc *arcs = arena_copy(arena, spec->queue_arcs, spec->queue_arc_count, sizeof *arcs);
    for (uint32_t i = 0; i < spec->queue_arc_count; i++) {
        ASSERT(arcs[i].take_length <= arcs[i].match_length);
        arcs[i].match = arena_copy(arena, arcs[i].match, arcs[i].match_length, sizeof(uint32_t));
        arcs[i].put = arena_copy(arena, arcs[i].put, arcs[i].put_length, sizeof(uint32_t));
    }
    return arcs;
}

static void set_tests(Binding *binding, const BindingSpec *spec, Arena *arena) {
    Test *tests = arena_new(arena, Test, 1ULL + spec->inhibitor_count + spec->queue_arc_count);
    binding->tests = tests;
    if (spec->pre.count) {
        *tests++ = (Test){TEST_TOKENS, .tokens = spec->pre};
    }
    for (uint32_t i = 0; i < spec->inhibitor_count; i++) {
        *tests++ = (Test){TEST_INHIBITOR, .limit = spec->inhibitors[i]};
    }
    for (uint32_t i = 0; i < spec->queue_arc_count; i++) {
        if (spec->queue_arcs[i].match_length) {
            *tests++ = (Test){TEST_ORDER, .order = &spec->queue_arcs[i]};
        }
    }
    binding->test_count = (uint32_t)(tests - binding->tests);
}

static void set_effects(Binding *binding, const BindingSpec *spec, Arena *arena) {
    Effect *effects = arena_new(arena, Effect, 1ULL + spec->queue_arc_count);
    binding->effects = effects;
    const Arcs change = arcs_add(spec->post, spec->pre, -1, arena);
    if (change.count) {
        *effects++ = (Effect){EFFECT_TOKENS, .change = change};
    }
    for (uint32_t i = 0; i < spec->queue_arc_count; i++) {
        *effects++ = (Effect){EFFECT_ORDER, .order = &spec->queue_arcs[i]};
    }
    binding->effect_count = (uint32_t)(effects - binding->effects);
}

uint32_t net_add_binding(NetBuilder *builder, const BindingSpec *spec, bool same_choice) {
    Arena *arena = builder->arena;
    BindingSpec own = *spec;
    Arc *pre = arena_copy(arena, spec->pre.items, spec->pre.count, sizeof *pre);
    builder->post.count = 0;
    vec_append(&builder->post, spec->post.items, spec->post.count);
    if (!arcs_normalise(pre, &own.pre.count) ||
        !arcs_normalise(builder->post.items, &own.post.count)) {
        return NO_INDEX;
    }
    own.pre.items = pre;
    own.post.items = builder->post.items;
    own.queue_arcs = own_queue_arcs(arena, spec);
    const uint32_t index = (uint32_t)builder->bindings.count;
    ASSERT(!same_choice || (index && vec_last(&builder->bindings).transition == spec->transition));
    uint32_t *events = arena_copy(arena, spec->events, spec->event_count, sizeof *events);
    Binding binding = {.transition = spec->transition,
                       .choice = same_choice ? vec_last(&builder->bindings).choice : index,
                       .priority = spec->priority,
                       .guarded = spec->guarded,
                       .delay_ms = spec->delay_ms,
                       .events = events,
                       .event_count = (uint32_t)indices_sort_unique(events, spec->event_count)};
    set_tests(&binding, &own, arena);
    set_effects(&binding, &own, arena);
    vec_push(&builder->bindings, binding);
    builder->transition_count = MAX(binding.transition + 1, builder->transition_count);
    return index;
}

static int compare_limits(const void *left, const void *right) {
    const TokenLimit *one = left;
    const TokenLimit *other = right;
    return one->first != other->first ? ORDER_OF(one->first, other->first)
                                      : ORDER_OF(one->most, other->most);
}

static void list_room_needed(const Net *net, Arcs change, TokenLimitVec *limits) {
    uint32_t previous = NO_INDEX;
    for (uint32_t i = 0; i < change.count; i++) {
        const uint32_t found = net_capacity_of(net, change.items[i].place);
        if (found == NO_INDEX || found == previous) {
            continue;
        }
        previous = found;
        TokenLimit limit = net->capacities[found];
        const WideTokens added = arcs_total(change, limit.first, limit.count);
        if (added > 0) {
            limit.most = added > limit.most ? -1 : limit.most - (Tokens)added;
            vec_push(limits, limit);
        }
    }
}

// The body picks among a choice only after it has started, so there must be room for any of them.
static TokenLimitVec room_for_choice(const Net *net, const Binding *choice, uint32_t count) {
    TokenLimitVec room = {0};
    for (uint32_t b = 0; b < count && net->capacity_count; b++) {
        for (uint32_t i = 0; i < choice[b].effect_count; i++) {
            switch (choice[b].effects[i].kind) {
            case EFFECT_TOKENS:
                list_room_needed(net, choice[b].effects[i].change, &room);
                break;
            case EFFECT_ORDER:
                break;
            }
        }
    }
    vec_sort(&room, compare_limits);
    return room;
}

static void finish_choice(const Net *net, Binding *choice, uint32_t count, Arena *arena) {
    SCOPED(vec) TokenLimitVec room = room_for_choice(net, choice, count);
    if (room.count) {
        Test *tests = arena_new(arena, Test, choice->test_count + room.count);
        uint32_t before = 0;
        for (; before < choice->test_count && choice->tests[before].kind < TEST_CAPACITY;
             before++) {
            tests[before] = choice->tests[before];
        }
        uint32_t total = before;
        for (size_t i = 0; i < room.count; i++) {
            if (!i || room.items[i].first != room.items[i - 1].first) {
                tests[total++] = (Test){TEST_CAPACITY, .limit = room.items[i]};
            }
        }
        memcpy(tests + total, choice->tests + before,
               (choice->test_count - before) * sizeof *tests);
        choice->test_count += total - before;
        choice->tests = tests;
    }
    for (uint32_t i = 0; i < count; i++) {
        choice[i].tests = choice->tests;
        choice[i].test_count = choice->test_count;
        choice[i].plain = plain_arcs_of(&choice[i], i ? choice : NULL, arena);
        ASSERT_SLOW(arcs_are_valid(choice[i].plain->pre, net->place_count));
        ASSERT_SLOW(arcs_are_valid(choice[i].plain->post, net->place_count));
    }
}

static const uint32_t *order_turns(const Net *net, Arena *arena) {
    SCOPED(memory) uint64_t *keys = memory_new(net->binding_count, sizeof *keys);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        keys[t] = (uint64_t)((int64_t)INT32_MAX - net->bindings[t].priority) << 32 | t;
    }
    sort_items(keys, net->binding_count, sizeof *keys, compare_uint64);
    uint32_t *turns = arena_new(arena, uint32_t, net->binding_count);
    for (uint32_t i = 0; i < net->binding_count; i++) {
        turns[i] = (uint32_t)keys[i];
    }
    return turns;
}

Net net_finish(NetBuilder *builder) {
    Arena *arena = builder->arena;
    Binding *bindings = arena_copy_vec(arena, &builder->bindings);
    vec_sort(&builder->capacities, compare_limits);
    Net net = {.place_count = (uint32_t)builder->initial.count,
               .binding_count = (uint32_t)builder->bindings.count,
               .transition_count = builder->transition_count,
               .queue_count = (uint32_t)builder->queues.count,
               .capacity_count = (uint32_t)builder->capacities.count,
               .bindings = bindings,
               .queues = arena_copy_vec(arena, &builder->queues),
               .capacities = arena_copy_vec(arena, &builder->capacities),
               .schedule = builder->schedule};
    vec_append(&builder->initial, builder->words.items, builder->words.count);
    net.initial = arena_copy_vec(arena, &builder->initial);
    for (uint32_t c = 0; c < net.capacity_count; c++) {
        const TokenLimit capacity = net.capacities[c];
        const uint32_t end =
            c + 1 < net.capacity_count ? net.capacities[c + 1].first : net.place_count;
        ASSERT(capacity.first + capacity.count <= end && limit_holds(capacity, net.initial));
    }
    for (uint32_t first = 0, end = 0; first < net.binding_count; first = end) {
        while (end < net.binding_count && bindings[end].choice == first) {
            end++;
        }
        finish_choice(&net, &bindings[first], end - first, arena);
    }
    net.turns = order_turns(&net, arena);
    net_abandon(builder);
    return net;
}

Net net_with_bindings(const Net *net, const uint32_t *bindings, uint32_t count, Arena *arena) {
    Binding *kept = arena_new(arena, Binding, count);
    for (uint32_t i = 0; i < count; i++) {
        kept[i] = net->bindings[bindings[i]];
        ASSERT(!kept[i].preempter_count);
        kept[i].choice = i - (bindings[i] - kept[i].choice);
    }
    Net result = *net;
    result.bindings = kept;
    result.binding_count = count;
    result.turns = order_turns(&result, arena);
    return result;
}

void net_abandon(NetBuilder *builder) {
    vec_free(&builder->initial);
    vec_free(&builder->words);
    vec_free(&builder->bindings);
    vec_free(&builder->queues);
    vec_free(&builder->capacities);
    vec_free(&builder->post);
}
