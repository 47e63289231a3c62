#include "analysis/net/stepper.h"

#include "analysis/net/predicate.h"
#include "support/bits.h"

static uint64_t work_to_test(const Binding *binding) {
    uint64_t work = 6;
    for (uint32_t i = 0; i < binding->test_count; i++) {
        switch (binding->tests[i].kind) {
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            work += binding->tests[i].limit.count / 2;
            break;
        case TEST_CONDITION:
        case TEST_ROOM:
            work += 2 * predicate_size(binding->tests[i].condition);
            break;
        case TEST_TOKENS:
        case TEST_ORDER:
        case TEST_ALTERNATIVES:
            break;
        }
    }
    return work;
}

static void test_binding(Stepper *stepper, uint32_t binding) {
    const uint32_t turn = stepper->turn_of[binding];
    if (firing_enabled(stepper->net, binding, stepper->marking)) {
        bits_set(stepper->enabled, turn);
        bits_set(stepper->busy, turn / 64);
    } else {
        bits_clear(stepper->enabled, turn);
    }
    stepper->work += stepper->test_work[binding];
}

static void test_watchers(Stepper *stepper, uint32_t first_place, uint32_t count) {
    const PlaceIndex watchers = stepper->watchers;
    for (uint32_t i = watchers.starts[first_place]; i < watchers.starts[first_place + count]; i++) {
        test_binding(stepper, watchers.items[i]);
    }
}

static void catch_up(Stepper *stepper) {
    const Net *net = stepper->net;
    while (stepper->changed.count) {
        const uint32_t cell = vec_pop(&stepper->changed);
        if (cell < net->place_count) {
            test_watchers(stepper, cell, 1);
        } else {
            const Queue *queue = &net->queues[cell - net->place_count];
            test_watchers(stepper, queue->first, queue->colours);
        }
    }
}

Stepper stepper_start(const Net *net, Graph graph, const Tokens *marking) {
    Stepper stepper = {.net = net, .graph = graph};
    Arena *arena = &stepper.arena;
    const size_t words = bits_words(net->binding_count);
    stepper.marking = arena_copy(arena, marking, net_cell_count(net), sizeof *marking);
    stepper.fireable = arena_new(arena, uint32_t, net->binding_count);
    stepper.watchers = net_index_places(net, TOUCH_NEEDS | TOUCH_LIMITS, arena);
    stepper.turn_of = net_index_turns(net, arena);
    stepper.enabled = arena_new(arena, uint64_t, words);
    stepper.busy = arena_new(arena, uint64_t, bits_words(words));
    stepper.test_work = arena_new(arena, uint64_t, net->binding_count);
    for (uint32_t t = 0; t < net->binding_count; t++) {
        stepper.test_work[t] = work_to_test(&net->bindings[t]);
        test_binding(&stepper, t);
    }
    return stepper;
}

void stepper_set(Stepper *stepper, uint32_t cell, Tokens value) {
    if (stepper->marking[cell] != value) {
        stepper->marking[cell] = value;
        vec_push(&stepper->changed, cell);
    }
}

void stepper_move_to(Stepper *stepper, const Tokens *marking) {
    for (uint32_t cell = 0; cell < net_cell_count(stepper->net); cell++) {
        stepper_set(stepper, cell, marking[cell]);
    }
    stepper->work += net_cell_count(stepper->net);
}

uint32_t stepper_list(Stepper *stepper) {
    const Net *net = stepper->net;
    catch_up(stepper);
    uint32_t count = 0;
    for (size_t i = 0; i < bits_words(bits_words(net->binding_count)); i++) {
        for (uint64_t busy = stepper->busy[i]; busy; busy &= busy - 1) {
            const size_t word = i * 64 + bits_lowest(busy);
            for (uint64_t turns = stepper->enabled[word]; turns; turns &= turns - 1) {
                stepper->fireable[count++] = net->turns[word * 64 + bits_lowest(turns)];
            }
            if (!stepper->enabled[word]) {
                bits_clear(stepper->busy, word);
            }
        }
    }
    stepper->work += 20 + 4 * (uint64_t)count;
    return firing_filter(net, stepper->graph, stepper->marking, stepper->fireable, count);
}

bool stepper_allows(Stepper *stepper, uint32_t binding) {
    const uint32_t count = stepper_list(stepper);
    for (uint32_t i = 0; i < count; i++) {
        if (stepper->fireable[i] == binding) {
            return true;
        }
    }
    return false;
}

bool stepper_fire(Stepper *stepper, uint32_t binding) {
    if (!firing_apply(stepper->net, binding, stepper->marking)) {
        return false;
    }
    binding_changes(stepper->net, &stepper->net->bindings[binding], &stepper->changed);
    return true;
}

void stepper_free(Stepper *stepper) {
    vec_free(&stepper->changed);
    arena_free(&stepper->arena);
}
