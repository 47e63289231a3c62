// Everything is written as numbers, and a list's length comes before its items.
#include "analysis/net/serialise.h"

#define ADD(out, ...)                                                                              \
    add_numbers(out, (int64_t[]){__VA_ARGS__}, COUNT_OF(((int64_t[]){__VA_ARGS__})))

// For a struct of nothing but numbers.
#define ADD_STRUCT(out, Type, ...) (ALL_FIELDS(Type, __VA_ARGS__), ADD(out, __VA_ARGS__))

// As Protocol Buffers writes a sint64, with the sign in the lowest bit.
void number_serialise(int64_t number, StrBuf *out) {
    strbuf_add_varint(out, number < 0 ? ~((uint64_t)number << 1) : (uint64_t)number << 1);
}

static void add_numbers(StrBuf *out, const int64_t *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        number_serialise(numbers[i], out);
    }
}

static void add_indices(StrBuf *out, const uint32_t *indices, uint32_t count) {
    ADD(out, count);
    for (uint32_t i = 0; i < count; i++) {
        ADD(out, indices[i]);
    }
}

static void add_arcs(StrBuf *out, Arcs arcs) {
    ALL_FIELDS(Arcs, arcs.items, arcs.count);
    ADD(out, arcs.count);
    for (uint32_t i = 0; i < arcs.count; i++) {
        ADD_STRUCT(out, Arc, arcs.items[i].place, arcs.items[i].weight);
    }
}

static void add_limit(StrBuf *out, TokenLimit limit) {
    ADD_STRUCT(out, TokenLimit, limit.first, limit.count, limit.most);
}

static void add_queue_arc(StrBuf *out, const QueueArc *arc) {
    ALL_FIELDS(QueueArc, arc->queue, arc->match, arc->match_length, arc->take_length, arc->put,
               arc->put_length);
    ADD(out, arc->queue, arc->take_length);
    add_indices(out, arc->match, arc->match_length);
    add_indices(out, arc->put, arc->put_length);
}

static void add_alternatives(StrBuf *out, Alternatives alternatives) {
    ALL_FIELDS(Alternatives, alternatives.items, alternatives.count);
    add_arcs(out, (Arcs){alternatives.items, alternatives.count});
}

static void add_assignment(StrBuf *out, Assignment assignment) {
    ALL_FIELDS(Assignment, assignment.place, assignment.piece_count, assignment.pieces);
    ADD(out, assignment.place, assignment.piece_count);
    for (uint32_t i = 0; i < assignment.piece_count; i++) {
        const ValuePiece *piece = &assignment.pieces[i];
        ALL_FIELDS(ValuePiece, piece->condition, piece->terms, piece->constant);
        predicate_serialise(piece->condition, out);
        add_arcs(out, piece->terms);
        ADD(out, piece->constant);
    }
}

static void add_test(StrBuf *out, const Test *test) {
    ALL_FIELDS(Test, test->kind, {test->tokens});
    ADD(out, test->kind);
    switch (test->kind) {
    case TEST_TOKENS:
        add_arcs(out, test->tokens);
        break;
    case TEST_INHIBITOR:
    case TEST_CAPACITY:
        add_limit(out, test->limit);
        break;
    case TEST_ORDER:
        add_queue_arc(out, test->order);
        break;
    case TEST_ALTERNATIVES:
        add_alternatives(out, test->alternatives);
        break;
    case TEST_CONDITION:
    case TEST_ROOM:
        predicate_serialise(test->condition, out);
        break;
    }
}

static void add_effect(StrBuf *out, const Effect *effect) {
    ALL_FIELDS(Effect, effect->kind, {effect->change});
    ADD(out, effect->kind);
    switch (effect->kind) {
    case EFFECT_TOKENS:
        add_arcs(out, effect->change);
        break;
    case EFFECT_ORDER:
        add_queue_arc(out, effect->order);
        break;
    case EFFECT_TAKE_FIRST:
        add_alternatives(out, effect->alternatives);
        break;
    case EFFECT_CLEAR:
        ADD_STRUCT(out, Clearing, effect->cleared.first, effect->cleared.count,
                   effect->cleared.queue);
        break;
    case EFFECT_SET:
        add_assignment(out, effect->assignment);
        break;
    }
}

// `plain` is not written, since it only repeats the tests and effects.
static void add_binding(StrBuf *out, const Binding *t) {
    ALL_FIELDS(Binding, t->tests, t->effects, t->test_count, t->effect_count, t->plain,
               t->transition, t->choice, t->priority, t->guarded, t->delay_ms, t->shortest_delay_ms,
               t->event_count, t->wait_count, t->events, t->waits, t->restarts, t->restart_count,
               t->preempter_count, t->preempters);
    ADD(out, t->test_count, t->effect_count, t->transition, t->choice, t->priority, t->guarded,
        t->delay_ms);
    for (uint32_t i = 0; i < t->test_count; i++) {
        add_test(out, &t->tests[i]);
    }
    for (uint32_t i = 0; i < t->effect_count; i++) {
        add_effect(out, &t->effects[i]);
    }
    add_indices(out, t->events, t->event_count);
    add_indices(out, t->preempters, t->preempter_count);
}

// Few nets need it, so it is left out of the rest, and a negative schedule announces it.
static bool has_extension(const Net *net) {
    bool has = net->needs_lowering || net->variable_count || net->input_count;
    for (const Binding *t = net->bindings; !has && t < net->bindings + net->binding_count; t++) {
        has = t->restart_count || t->shortest_delay_ms != t->delay_ms ||
              t->wait_count != t->event_count;
    }
    return has;
}

static void add_extension(StrBuf *out, const Net *net) {
    ADD(out, net->variable_count, net->input_count, net->needs_lowering);
    add_numbers(out, net->highest, net->variable_count + net->input_count);
    for (const Binding *t = net->bindings; t < net->bindings + net->binding_count; t++) {
        ADD(out, t->shortest_delay_ms, t->wait_count);
        for (uint32_t i = 0; i < t->wait_count; i++) {
            ALL_FIELDS(EventWait, t->waits[i].events, t->waits[i].count);
            add_indices(out, t->waits[i].events, t->waits[i].count);
        }
        add_indices(out, t->restarts, t->restart_count);
    }
}

void net_serialise(const Net *net, StrBuf *out) {
    ALL_FIELDS(Net, net->place_count, net->binding_count, net->transition_count, net->queue_count,
               net->capacity_count, net->initial, net->bindings, net->queues, net->capacities,
               net->schedule, net->turns, net->variable_count, net->input_count, net->highest,
               net->needs_lowering);
    const bool is_extended = has_extension(net);
    ADD(out, net->place_count, net->binding_count, net->transition_count, net->queue_count,
        net->capacity_count, is_extended ? -1 - (int64_t)net->schedule : net->schedule);
    if (is_extended) {
        add_extension(out, net);
    }
    add_numbers(out, net->initial, net_cell_count(net));
    for (uint32_t t = 0; t < net->binding_count; t++) {
        add_binding(out, &net->bindings[t]);
    }
    for (uint32_t q = 0; q < net->queue_count; q++) {
        const Queue *queue = &net->queues[q];
        ADD_STRUCT(out, Queue, queue->kind, queue->first, queue->colours, queue->capacity);
    }
    for (uint32_t c = 0; c < net->capacity_count; c++) {
        add_limit(out, net->capacities[c]);
    }
    add_indices(out, net->turns, net->binding_count);
}

// The fields that its kind does not use are zero.
void predicate_serialise(const Predicate *predicate, StrBuf *out) {
    ALL_FIELDS(Predicate, predicate->kind, predicate->terms, predicate->constant, predicate->cell,
               predicate->parts, predicate->part_count);
    ADD(out, predicate->kind, predicate->constant, predicate->cell, predicate->part_count);
    add_arcs(out, predicate->terms);
    for (uint32_t i = 0; i < predicate->part_count; i++) {
        predicate_serialise(predicate->parts[i], out);
    }
}
