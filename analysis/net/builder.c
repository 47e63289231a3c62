#include "analysis/net/builder.h"

#include <string.h>

#include "analysis/net/inputs.h"
#include "analysis/net/plain.h"
#include "analysis/net/room.h"

uint32_t net_add_place(NetBuilder *builder, Tokens initial) {
    ASSERT(initial >= 0 && initial <= TOKENS_MAX && !builder->highest.count);
    vec_push(&builder->initial, initial);
    return (uint32_t)builder->initial.count - 1;
}

static uint32_t add_valued_place(NetBuilder *builder, Tokens initial, Tokens highest) {
    ASSERT(initial >= 0 && initial <= highest && highest <= TOKENS_MAX);
    vec_push(&builder->initial, initial);
    vec_push(&builder->highest, highest);
    return (uint32_t)builder->initial.count - 1;
}

uint32_t net_add_variable(NetBuilder *builder, Tokens initial, Tokens highest) {
    ASSERT(!builder->input_count);
    return add_valued_place(builder, initial, highest);
}

uint32_t net_add_input(NetBuilder *builder, Tokens highest) {
    ASSERT(builder->input_count < MOST_INPUTS && highest < MOST_INPUT_VALUES);
    builder->input_count++;
    return add_valued_place(builder, 0, highest);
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

static const Alternatives *own_alternatives(Arena *arena, const BindingSpec *spec) {
    Alternatives *lists =
        arena_copy(arena, spec->alternatives, spec->alternative_count, sizeof *lists);
    for (uint32_t i = 0; i < spec->alternative_count; i++) {
        lists[i].items = arena_copy(arena, lists[i].items, lists[i].count, sizeof(Arc));
    }
    return lists;
}

static int compare_clearings(const void *left, const void *right) {
    return ORDER_OF(((const Clearing *)left)->first, ((const Clearing *)right)->first);
}

static void merge_clearings(Arena *arena, BindingSpec *spec) {
    Clearing *all = arena_copy(arena, spec->clearings, spec->clearing_count, sizeof *all);
    sort_items(all, spec->clearing_count, sizeof *all, compare_clearings);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < spec->clearing_count; i++) {
        Clearing *last = kept ? &all[kept - 1] : NULL;
        if (last && all[i].first < last->first + last->count) {
            last->count = MAX(last->count, all[i].first + all[i].count - last->first);
        } else {
            all[kept++] = all[i];
        }
    }
    spec->clearings = all;
    spec->clearing_count = kept;
}

static bool is_cleared(const BindingSpec *spec, uint32_t place) {
    bool cleared = false;
    for (uint32_t i = 0; !cleared && i < spec->clearing_count; i++) {
        cleared = place - spec->clearings[i].first < spec->clearings[i].count;
    }
    return cleared;
}

static void set_tests(Binding *binding, const BindingSpec *spec, Arena *arena) {
    Test *tests = arena_new(arena, Test,
                            1ULL + (spec->condition != NULL) + spec->inhibitor_count +
                                spec->queue_arc_count + spec->alternative_count);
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
    for (uint32_t i = 0; i < spec->alternative_count; i++) {
        *tests++ = (Test){TEST_ALTERNATIVES, .alternatives = spec->alternatives[i]};
    }
    if (spec->condition) {
        *tests++ = (Test){TEST_CONDITION, .condition = spec->condition};
    }
    binding->test_count = (uint32_t)(tests - binding->tests);
}

// Leaves in the spec only what is taken from places that are not cleared.
static void take_nothing_cleared(BindingSpec *spec, Arena *arena) {
    Arc *pre = arena_new(arena, Arc, spec->pre.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < spec->pre.count; i++) {
        if (!is_cleared(spec, spec->pre.items[i].place)) {
            pre[count++] = spec->pre.items[i];
        }
    }
    spec->pre = (Arcs){pre, count};
    QueueArc *arcs = arena_copy(arena, spec->queue_arcs, spec->queue_arc_count, sizeof *arcs);
    for (uint32_t i = 0; i < spec->queue_arc_count; i++) {
        for (uint32_t k = 0; k < spec->clearing_count; k++) {
            if (spec->clearings[k].queue == arcs[i].queue) {
                arcs[i].match_length = arcs[i].take_length = 0;
            }
        }
    }
    spec->queue_arcs = arcs;
}

static void set_effects(Binding *binding, BindingSpec spec, Arena *arena) {
    if (spec.clearing_count) {
        merge_clearings(arena, &spec);
        take_nothing_cleared(&spec, arena);
    }
    Effect *effects = arena_new(arena, Effect,
                                1ULL + spec.queue_arc_count + spec.alternative_count +
                                    spec.clearing_count + spec.assignment_count);
    binding->effects = effects;
    const Arcs change = arcs_add(spec.post, spec.pre, -1, arena);
    if (change.count) {
        *effects++ = (Effect){EFFECT_TOKENS, .change = change};
    }
    for (uint32_t i = 0; i < spec.queue_arc_count; i++) {
        *effects++ = (Effect){EFFECT_ORDER, .order = &spec.queue_arcs[i]};
    }
    for (uint32_t i = 0; i < spec.alternative_count; i++) {
        *effects++ = (Effect){EFFECT_TAKE_FIRST, .alternatives = spec.alternatives[i]};
    }
    for (uint32_t i = 0; i < spec.clearing_count; i++) {
        *effects++ = (Effect){EFFECT_CLEAR, .cleared = spec.clearings[i]};
    }
    for (uint32_t i = 0; i < spec.assignment_count; i++) {
        *effects++ = (Effect){EFFECT_SET, .assignment = spec.assignments[i]};
    }
    binding->effect_count = (uint32_t)(effects - binding->effects);
}

static void set_waits(Binding *binding, const BindingSpec *spec, Arena *arena) {
    SCOPED(vec) IndexVec optional = {0};
    for (uint32_t i = 0; i < spec->event_option_count; i++) {
        vec_append(&optional, spec->event_options[i].events, spec->event_options[i].count);
    }
    const size_t listed = optional.count;
    ASSERT(indices_sort_unique(optional.items, listed) == listed);
    uint32_t *events = arena_new(arena, uint32_t, listed + spec->event_count);
    for (size_t i = 0; i < listed + spec->event_count; i++) {
        events[i] = i < listed ? optional.items[i] : spec->events[i - listed];
    }
    binding->events = events;
    binding->event_count = (uint32_t)indices_sort_unique(events, listed + spec->event_count);
    EventWait *waits =
        arena_new(arena, EventWait, binding->event_count - listed + spec->event_option_count);
    for (uint32_t i = 0, next = 0; i < binding->event_count; i++) {
        if (next < listed && optional.items[next] == events[i]) {
            next++;
        } else {
            waits[binding->wait_count++] = (EventWait){&events[i], 1};
        }
    }
    for (uint32_t i = 0; i < spec->event_option_count; i++) {
        const EventWait wait = spec->event_options[i];
        waits[binding->wait_count++] =
            (EventWait){arena_copy(arena, wait.events, wait.count, sizeof(uint32_t)), wait.count};
    }
    binding->waits = waits;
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
    own.alternatives = own_alternatives(arena, spec);
    const uint32_t index = (uint32_t)builder->bindings.count;
    ASSERT(!same_choice || (index && vec_last(&builder->bindings).transition == spec->transition));
    ASSERT(spec->delay_spread_ms <= spec->delay_ms);
    Binding binding = {.transition = spec->transition,
                       .choice = same_choice ? vec_last(&builder->bindings).choice : index,
                       .priority = spec->priority,
                       .guarded = spec->guarded,
                       .delay_ms = spec->delay_ms,
                       .shortest_delay_ms = spec->delay_ms - spec->delay_spread_ms};
    set_waits(&binding, spec, arena);
    set_tests(&binding, &own, arena);
    set_effects(&binding, own, arena);
    vec_push(&builder->bindings, binding);
    builder->transition_count = MAX(binding.transition + 1, builder->transition_count);
    return index;
}

void net_set_restarts(NetBuilder *builder, uint32_t binding, const uint32_t *choices,
                      uint32_t count) {
    uint32_t *own = arena_copy(builder->arena, choices, count, sizeof *own);
    builder->bindings.items[binding].restart_count = (uint32_t)indices_sort_unique(own, count);
    builder->bindings.items[binding].restarts = own;
}

static int compare_limits(const void *left, const void *right) {
    return ORDER_OF(((const TokenLimit *)left)->first, ((const TokenLimit *)right)->first);
}

// Both lists are in the order of their kinds.
static void merge_tests(Binding *binding, const TestVec *more, Arena *arena) {
    Test *tests = arena_new(arena, Test, binding->test_count + more->count);
    for (size_t i = 0, k = 0; i < binding->test_count || k < more->count;) {
        const bool is_own = k == more->count || (i < binding->test_count &&
                                                 binding->tests[i].kind < more->items[k].kind);
        tests[i + k] = is_own ? binding->tests[i] : more->items[k];
        *(is_own ? &i : &k) += 1;
    }
    binding->test_count += (uint32_t)more->count;
    binding->tests = tests;
}

static void finish_choice(const Net *net, Binding *choice, uint32_t count, Arena *arena) {
    SCOPED(vec) TestVec room = room_tests(net, choice, count, arena);
    if (room.count) {
        merge_tests(choice, &room, arena);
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
               .schedule = builder->schedule,
               .variable_count = (uint32_t)builder->highest.count - builder->input_count,
               .input_count = builder->input_count,
               .highest = arena_copy_vec(arena, &builder->highest),
               .needs_lowering = builder->highest.count > 0};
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
    for (uint32_t b = 0; b < net.binding_count; b++) {
        net.needs_lowering |= !binding_is_plain(&bindings[b]);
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
        kept[i].restart_count = 0;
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
    vec_free(&builder->highest);
    vec_free(&builder->post);
}
