#include "analysis/net/plain.h"

static void lower_tests(PlainArcs *plain, const Binding *binding, Arena *arena) {
    TokenLimit *limits = NULL;
    for (uint32_t i = 0; i < binding->test_count; i++) {
        const Test *test = &binding->tests[i];
        switch (test->kind) {
        case TEST_TOKENS:
            plain->pre = test->tokens;
            break;
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            limits = limits ? limits : arena_new(arena, TokenLimit, binding->test_count - i);
            limits[plain->limit_count++] = test->limit;
            plain->inhibitor_count += test->kind == TEST_INHIBITOR;
            break;
        case TEST_ORDER: // the queue's arc comes with its effect
        case TEST_ALTERNATIVES:
        case TEST_CONDITION:
        case TEST_ROOM:
            break;
        }
    }
    plain->limits = limits;
}

static void lower_effects(PlainArcs *plain, const Binding *binding) {
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        switch (effect->kind) {
        case EFFECT_TOKENS:
            plain->change = effect->change;
            break;
        case EFFECT_ORDER: // the builder keeps a binding's queue arcs in one array
            plain->queue_arcs = plain->queue_arc_count ? plain->queue_arcs : effect->order;
            ASSERT(effect->order == &plain->queue_arcs[plain->queue_arc_count]);
            plain->queue_arc_count++;
            break;
        case EFFECT_TAKE_FIRST:
        case EFFECT_CLEAR:
        case EFFECT_SET:
            break;
        }
    }
}

const PlainArcs *plain_arcs_of(const Binding *binding, const Binding *sibling, Arena *arena) {
    PlainArcs *plain = arena_new(arena, PlainArcs, 1);
    if (sibling) {
        const PlainArcs *same = sibling->plain;
        *plain = (PlainArcs){same->pre, .limits = same->limits, .limit_count = same->limit_count,
                             .inhibitor_count = same->inhibitor_count};
    } else {
        lower_tests(plain, binding, arena);
    }
    lower_effects(plain, binding);
    plain->post = arcs_add(plain->pre, plain->change, 1, arena);
    return plain;
}

BindingSpec binding_spec_of(const Binding *binding) {
    ASSERT(binding_is_plain(binding));
    const PlainArcs *plain = binding->plain;
    return (BindingSpec){.pre = plain->pre,
                         .post = plain->post,
                         .inhibitors = plain->limits,
                         .inhibitor_count = plain->inhibitor_count,
                         .queue_arcs = plain->queue_arcs,
                         .queue_arc_count = plain->queue_arc_count,
                         .transition = binding->transition,
                         .priority = binding->priority,
                         .guarded = binding->guarded,
                         .delay_ms = binding->delay_ms,
                         .delay_spread_ms = binding->delay_ms - binding->shortest_delay_ms,
                         .events = binding->events,
                         .event_count = binding->event_count};
}
