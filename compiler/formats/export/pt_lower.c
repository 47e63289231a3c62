// Turns each condition on several places into one on a single new place, which follows their sum.
// The order in a queue is a place too: it holds the number of the queue's word (see word.h), and a
// binding that uses the queue becomes one transition for each word that it can start from.
#include "analysis/net/word.h"
#include "compiler/formats/export/pt_net.h"

// A counter is a place that holds the sum of a range of places. For a capacity it holds the room
// left in them, and has the capacity as its bound.
typedef struct {
    PtNet *pt;
    const Model *model;
    Map ranges;          // from a first place and a count to a counter
    ArcVec *counters_of; // for each flat place, what one more token in it adds to counters
    uint32_t *orders;    // for each queue, its place, or NO_INDEX where order cannot matter
    VEC(const QueueArc *) ordered; // the arcs of the binding in hand on those with a place
    uint64_t size;                 // of all transitions so far, and of the words tried
} PtBuilder;

static uint32_t find_counter(const PtBuilder *builder, TokenLimit range) {
    const uint32_t key[] = {range.first, range.count};
    return map_find_bytes(&builder->ranges, key, sizeof key);
}

static bool add_counter(PtBuilder *builder, TokenLimit range, Tokens capacity) {
    const Place *place = model_place_of(builder->model, range.first);
    const uint32_t key[] = {range.first, range.count};
    const uint32_t index = (uint32_t)builder->pt->places.count;
    const bool is_room = capacity != NO_BOUND;
    map_intern_bytes(&builder->ranges, key, sizeof key, index);
    WideTokens total = 0;
    for (uint32_t p = range.first; p < range.first + range.count; p++) {
        total += builder->pt->export->plain.net.initial[p];
        vec_push(&builder->counters_of[p], (Arc){index, is_room ? -1 : 1});
    }
    if (total > TOKENS_MAX) {
        return pt_too_large(builder->pt, place->span, "the sum of this place's tokens");
    }
    const PtPlace counter = {.initial = is_room ? capacity - (Tokens)total : (Tokens)total,
                             .bound = capacity,
                             .span = place->span};
    pt_add_place(builder->pt, place->name, is_room ? "room" : "total", counter);
    return true;
}

static bool add_counters(PtBuilder *builder) {
    const Net *net = &builder->pt->export->plain.net;
    bool added = true;
    for (uint32_t i = 0; added && i < net->capacity_count; i++) {
        added = add_counter(builder, net->capacities[i], net->capacities[i].most);
    }
    for (uint32_t b = 0; added && b < net->binding_count; b++) {
        for (uint32_t i = 0; added && i < net->bindings[b].test_count; i++) {
            const Test *test = &net->bindings[b].tests[i];
            if (test->kind == TEST_INHIBITOR && test->limit.count > 1 &&
                find_counter(builder, test->limit) == NO_INDEX) {
                added = add_counter(builder, test->limit, NO_BOUND);
            }
        }
    }
    return added;
}

static bool add_orders(PtBuilder *builder) {
    const Net *net = &builder->pt->export->plain.net;
    for (uint32_t q = 0; q < net->queue_count; q++) {
        const Queue *queue = &net->queues[q];
        const Place *place = model_place_of(builder->model, queue->first);
        builder->orders[q] = NO_INDEX;
        if (queue->colours == 1) {
            continue;
        }
        const Tokens last_word = word_largest(queue);
        if (last_word > MODEL_MAX_BINDINGS) {
            return pt_too_large(builder->pt, place->span, "the order in this place");
        }
        const PtPlace order = {
            .initial = net->initial[net->place_count + q], .bound = last_word, .span = place->span};
        builder->orders[q] = pt_add_place(builder->pt, place->name, "order", order);
    }
    return true;
}

static void demand_limit(PtBuilder *builder, TokenLimit limit) {
    const uint32_t found = find_counter(builder, limit);
    ASSERT(found != NO_INDEX || limit.count == 1);
    const uint32_t place = found == NO_INDEX ? limit.first : found;
    const Tokens capacity = builder->pt->places.items[place].bound;
    if (limit.most < 0) {
        vec_push(&builder->pt->demands, (Demand){place, 1, 0});
    } else if (capacity == NO_BOUND) {
        vec_push(&builder->pt->demands, (Demand){place, 0, limit.most});
    } else if (capacity > limit.most) {
        vec_push(&builder->pt->demands, (Demand){place, capacity - limit.most, TOKENS_MAX});
    }
}

static void lower_test(PtBuilder *builder, const Test *test) {
    switch (test->kind) {
    case TEST_TOKENS:
        for (uint32_t i = 0; i < test->tokens.count; i++) {
            const Arc arc = test->tokens.items[i];
            vec_push(&builder->pt->demands, (Demand){arc.place, arc.weight, TOKENS_MAX});
        }
        break;
    case TEST_INHIBITOR:
    case TEST_CAPACITY:
        demand_limit(builder, test->limit);
        break;
    case TEST_ORDER: // split_by_word leaves out the words that do not match
        break;
    case TEST_ALTERNATIVES:
    case TEST_CONDITION:
    case TEST_ROOM:
        UNREACHABLE(); // the net is plain
    }
}

static void change_with_counters(PtBuilder *builder, Arc arc) {
    const ArcVec *counters = &builder->counters_of[arc.place];
    vec_push(&builder->pt->change, arc);
    for (size_t i = 0; i < counters->count; i++) {
        const Arc counter = counters->items[i];
        vec_push(&builder->pt->change, (Arc){counter.place, counter.weight * arc.weight});
    }
}

static void lower_effect(PtBuilder *builder, const Effect *effect) {
    switch (effect->kind) {
    case EFFECT_TOKENS:
        for (uint32_t i = 0; i < effect->change.count; i++) {
            change_with_counters(builder, effect->change.items[i]);
        }
        break;
    case EFFECT_ORDER:
        if (builder->orders[effect->order->queue] != NO_INDEX) {
            vec_push(&builder->ordered, effect->order);
        }
        break;
    case EFFECT_TAKE_FIRST:
    case EFFECT_CLEAR:
    case EFFECT_SET:
        UNREACHABLE();
    }
}

static PtTransition from_word(PtBuilder *builder, PtTransition piece, Demand word, Tokens next) {
    PtNet *pt = builder->pt;
    vec_append(&pt->demands, piece.box.items, piece.box.count);
    vec_append(&pt->change, piece.change.items, piece.change.count);
    vec_push(&pt->demands, word);
    vec_push(&pt->change, (Arc){word.place, next - word.least});
    const bool fits = pt_set_arcs(pt, &piece);
    ASSERT(fits); // a binding has one arc on a queue, so no place comes twice
    builder->size += piece.box.count + piece.change.count;
    return piece;
}

// Replaces the transitions from `first` on by their versions for each word of one queue.
static bool split_by_word(PtBuilder *builder, size_t first, const QueueArc *arc) {
    PtTransitions *all = &builder->pt->transitions;
    const uint32_t order = builder->orders[arc->queue];
    const Tokens last_word = builder->pt->places.items[order].bound;
    const size_t end = all->count;
    for (Tokens word = 0; word <= last_word; word++) {
        const Tokens next =
            word_apply(&builder->pt->export->plain.net.queues[arc->queue], arc, word);
        const Demand demand = {order, word, word < last_word ? word : TOKENS_MAX};
        for (size_t i = first; i < end && next >= 0 && next <= last_word; i++) {
            const PtTransition version = from_word(builder, all->items[i], demand, next);
            vec_push(all, version);
        }
        if (++builder->size > CASES_MAX_STEPS || all->count > MODEL_MAX_BINDINGS) {
            return pt_too_large(builder->pt, builder->pt->places.items[order].span,
                                "the order in this place");
        }
    }
    for (size_t i = end; i < all->count; i++) {
        all->items[first + i - end] = all->items[i];
    }
    all->count -= end - first;
    return true;
}

static bool lower_binding(PtBuilder *builder, uint32_t index) {
    const Binding *binding = &builder->pt->export->plain.net.bindings[index];
    builder->ordered.count = 0;
    for (uint32_t i = 0; i < binding->test_count; i++) {
        lower_test(builder, &binding->tests[i]);
    }
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        lower_effect(builder, &binding->effects[i]);
    }
    PtTransition whole = {.binding = index, .transition = binding->transition};
    if (!pt_set_arcs(builder->pt, &whole)) {
        return pt_too_large(builder->pt, builder->model->transitions.items[whole.transition].span,
                            "the sum of this transition's weights");
    }
    const size_t first = builder->pt->transitions.count;
    vec_push(&builder->pt->transitions, whole);
    bool split = true;
    for (size_t i = 0; split && i < builder->ordered.count; i++) {
        split = split_by_word(builder, first, builder->ordered.items[i]);
    }
    return split;
}

bool pt_net_lower(PtNet *pt) {
    Export *export = pt->export;
    const Net *net = &export->plain.net;
    PtBuilder builder = {pt, export->model,
                         .counters_of = arena_new(&export->arena, ArcVec, net->place_count),
                         .orders = arena_new(&export->arena, uint32_t, net->queue_count)};
    for (uint32_t p = 0; p < net_first_input(&export->model->net); p++) {
        vec_push(&pt->places, (PtPlace){export_place_name(export, p), net->initial[p], NO_BOUND,
                                        model_place_of(export->model, p)->span});
    }
    bool lowered = add_counters(&builder) && add_orders(&builder);
    for (uint32_t b = 0; lowered && b < net->binding_count; b++) {
        lowered = lower_binding(&builder, b);
    }
    for (uint32_t p = 0; p < net->place_count; p++) {
        vec_free(&builder.counters_of[p]);
    }
    map_free(&builder.ranges);
    vec_free(&builder.ordered);
    return lowered;
}
