// The canonical bytes of a net: every field shows in them, and they are the same everywhere.
#include <string.h>

#include "analysis/net/serialise.h"
#include "analysis/portfolio/by_parts.h"
#include "support/memory.h"
#include "tests/helpers/sketch.h"
#include "tests/helpers/unit.h"

// A net with one of everything, all of it writable. Each count may rise by one.
typedef struct {
    Net net;
    Tokens initial[4];
    Binding bindings[2];
    Queue queues[2];
    TokenLimit capacities[2];
    Test tests[8];
    Effect effects[6];
    Arc pre[2], change[2], tried[2], taken[2], terms[2];
    Predicate condition, room, applies;
    ValuePiece pieces[2];
    EventWait waits[2];
    Tokens highest[4];
    uint32_t options[2], restarts[2];
    QueueArc tested, applied;
    uint32_t turns[2], match[2], put[2], events[2], preempters[2];
} Sample;

static void sample_start(Sample *s) {
    memset(s, 0, sizeof *s);
    s->tested = s->applied = (QueueArc){0, s->match, 1, 0, s->put, 1};
    s->tests[0] = (Test){TEST_TOKENS, .tokens = {s->pre, 1}};
    s->tests[1].kind = TEST_INHIBITOR;
    s->tests[2].kind = TEST_CAPACITY;
    s->tests[3] = (Test){TEST_ORDER, .order = &s->tested};
    s->effects[0] = (Effect){EFFECT_TOKENS, .change = {s->change, 1}};
    s->effects[1] = (Effect){EFFECT_ORDER, .order = &s->applied};
    s->tests[4] = (Test){TEST_ALTERNATIVES, .alternatives = {s->tried, 1}};
    s->tests[5] = (Test){TEST_CONDITION, .condition = &s->condition};
    s->tests[6] = (Test){TEST_ROOM, .condition = &s->room};
    s->effects[2] = (Effect){EFFECT_TAKE_FIRST, .alternatives = {s->taken, 1}};
    s->effects[3].kind = EFFECT_CLEAR;
    s->effects[4] = (Effect){EFFECT_SET, .assignment = {0, 1, s->pieces}};
    s->pieces[0] = s->pieces[1] = (ValuePiece){&s->applies, {s->terms, 1}, 0};
    s->waits[0] = (EventWait){s->options, 1};
    s->bindings[0] = (Binding){s->tests,
                               s->effects,
                               7,
                               5,
                               .event_count = 1,
                               .wait_count = 1,
                               .events = s->events,
                               .waits = s->waits,
                               .restarts = s->restarts,
                               .restart_count = 1,
                               .preempters = s->preempters,
                               .preempter_count = 1};
    s->net = (Net){2,
                   1,
                   1,
                   1,
                   1,
                   s->initial,
                   s->bindings,
                   s->queues,
                   s->capacities,
                   .turns = s->turns,
                   .variable_count = 1,
                   .highest = s->highest};
}

// Whether these bytes are not yet in `seen`. It frees them.
static bool is_new(Map *seen, StrBuf *bytes) {
    const uint32_t next = (uint32_t)seen->entries.count;
    const bool fresh = map_intern_bytes(seen, bytes->bytes, bytes->length, next) == next;
    strbuf_free(bytes);
    return fresh;
}

static bool is_new_net(Map *seen, const Net *net) {
    StrBuf bytes = {0};
    net_serialise(net, &bytes);
    return is_new(seen, &bytes);
}

#define EXPECT_TO_SHOW(field)                                                                      \
    (sample_start(&s), s.field += 1, assert_true(is_new_net(&seen, &s.net)))

static void test_every_field_of_a_net_changes_the_bytes(void **state) {
    (void)state;
    Map seen = {0};
    Sample s;
    Sample twin;
    sample_start(&s);
    sample_start(&twin);
    assert_true(is_new_net(&seen, &s.net));
    assert_false(is_new_net(&seen, &twin.net));
    EXPECT_TO_SHOW(net.place_count);
    EXPECT_TO_SHOW(net.binding_count);
    EXPECT_TO_SHOW(net.transition_count);
    EXPECT_TO_SHOW(net.queue_count);
    EXPECT_TO_SHOW(net.capacity_count);
    EXPECT_TO_SHOW(net.schedule);
    EXPECT_TO_SHOW(initial[0]);
    EXPECT_TO_SHOW(initial[2]);
    EXPECT_TO_SHOW(turns[0]);
    EXPECT_TO_SHOW(queues[0].kind);
    EXPECT_TO_SHOW(queues[0].first);
    EXPECT_TO_SHOW(queues[0].colours);
    EXPECT_TO_SHOW(queues[0].capacity);
    EXPECT_TO_SHOW(capacities[0].first);
    EXPECT_TO_SHOW(capacities[0].count);
    EXPECT_TO_SHOW(capacities[0].most);
    EXPECT_TO_SHOW(bindings[0].test_count);
    EXPECT_TO_SHOW(bindings[0].effect_count);
    EXPECT_TO_SHOW(bindings[0].transition);
    EXPECT_TO_SHOW(bindings[0].choice);
    EXPECT_TO_SHOW(bindings[0].priority);
    EXPECT_TO_SHOW(bindings[0].guarded);
    EXPECT_TO_SHOW(bindings[0].delay_ms);
    EXPECT_TO_SHOW(bindings[0].event_count);
    EXPECT_TO_SHOW(bindings[0].preempter_count);
    EXPECT_TO_SHOW(events[0]);
    EXPECT_TO_SHOW(preempters[0]);
    EXPECT_TO_SHOW(tests[0].tokens.count);
    EXPECT_TO_SHOW(pre[0].place);
    EXPECT_TO_SHOW(pre[0].weight);
    EXPECT_TO_SHOW(tests[1].kind);
    EXPECT_TO_SHOW(tests[1].limit.first);
    EXPECT_TO_SHOW(tests[1].limit.count);
    EXPECT_TO_SHOW(tests[1].limit.most);
    EXPECT_TO_SHOW(tests[2].limit.most);
    EXPECT_TO_SHOW(effects[0].change.count);
    EXPECT_TO_SHOW(change[0].place);
    EXPECT_TO_SHOW(change[0].weight);
    EXPECT_TO_SHOW(tested.queue);
    EXPECT_TO_SHOW(tested.match_length);
    EXPECT_TO_SHOW(tested.take_length);
    EXPECT_TO_SHOW(tested.put_length);
    EXPECT_TO_SHOW(applied.queue);
    EXPECT_TO_SHOW(match[0]);
    EXPECT_TO_SHOW(put[0]);
    map_free(&seen);
}

static void test_so_does_every_field_that_is_not_plain(void **state) {
    (void)state;
    Map seen = {0};
    Sample s;
    sample_start(&s);
    assert_true(is_new_net(&seen, &s.net));
    EXPECT_TO_SHOW(net.variable_count);
    EXPECT_TO_SHOW(net.input_count);
    EXPECT_TO_SHOW(net.needs_lowering);
    EXPECT_TO_SHOW(highest[0]);
    EXPECT_TO_SHOW(bindings[0].shortest_delay_ms);
    EXPECT_TO_SHOW(bindings[0].wait_count);
    EXPECT_TO_SHOW(bindings[0].restart_count);
    EXPECT_TO_SHOW(waits[0].count);
    EXPECT_TO_SHOW(options[0]);
    EXPECT_TO_SHOW(restarts[0]);
    EXPECT_TO_SHOW(tests[4].alternatives.count);
    EXPECT_TO_SHOW(tried[0].place);
    EXPECT_TO_SHOW(tried[0].weight);
    EXPECT_TO_SHOW(condition.constant);
    EXPECT_TO_SHOW(room.constant);
    EXPECT_TO_SHOW(effects[2].alternatives.count);
    EXPECT_TO_SHOW(taken[0].place);
    EXPECT_TO_SHOW(effects[3].cleared.first);
    EXPECT_TO_SHOW(effects[3].cleared.count);
    EXPECT_TO_SHOW(effects[3].cleared.queue);
    EXPECT_TO_SHOW(effects[4].assignment.place);
    EXPECT_TO_SHOW(effects[4].assignment.piece_count);
    EXPECT_TO_SHOW(applies.constant);
    EXPECT_TO_SHOW(terms[0].weight);
    EXPECT_TO_SHOW(pieces[0].constant);
    map_free(&seen);
}

static void test_every_field_of_a_predicate_changes_the_bytes(void **state) {
    (void)state;
    const Predicate *yes = predicate_constant(true);
    const Predicate *no = predicate_constant(false);
    const Predicate *predicates[] = {
        &(Predicate){PREDICATE_AT_MOST, .terms = ARCS({0, 1})},
        &(Predicate){PREDICATE_AT_MOST, .terms = ARCS({1, 1})},
        &(Predicate){PREDICATE_AT_MOST, .terms = ARCS({0, -1})},
        &(Predicate){PREDICATE_AT_MOST, .terms = ARCS({0, 1}), .constant = 1},
        &(Predicate){PREDICATE_WORD, .cell = 0},
        &(Predicate){PREDICATE_WORD, .cell = 1},
        &(Predicate){PREDICATE_ALL, .part_count = 0},
        &(Predicate){PREDICATE_ALL, .parts = &yes, .part_count = 1},
        &(Predicate){PREDICATE_ALL, .parts = &no, .part_count = 1},
        &(Predicate){PREDICATE_ANY, .parts = &no, .part_count = 1},
    };
    Map seen = {0};
    for (size_t i = 0; i < COUNT_OF(predicates); i++) {
        StrBuf bytes = {0};
        predicate_serialise(predicates[i], &bytes);
        assert_true(is_new(&seen, &bytes));
    }
    map_free(&seen);
}

static void test_the_bytes_do_not_depend_on_the_machine(void **state) {
    (void)state;
    Arena arena = {0};
    NetBuilder builder = {.arena = &arena};
    net_add_place(&builder, 300);
    add_move(&builder, ARCS({0, 1}), NO_ARCS);
    const Net net = net_finish(&builder);
    StrBuf bytes = {0};
    net_serialise(&net, &bytes);
    number_serialise(INT64_MIN, &bytes);
    static const char expected[] = "\2\2\2\0\0\0\xd8\4" // the counts, the schedule and 300
                                   "\2\2\0\0\0\0\0"     // the binding's numbers
                                   "\0\2\0\2\0\2\0\1"   // its test and its effect
                                   "\0\0\2\0"           // no events or pre-empters; the turns
                                   "\xff\xff\xff\xff\xff\xff\xff\xff\xff\1";
    assert_int_equal(bytes.length, sizeof expected - 1);
    assert_memory_equal(bytes.bytes, expected, bytes.length);
    strbuf_free(&bytes);
    arena_free(&arena);
}

static void test_parts_that_differ_only_in_their_delays_are_equal(void **state) {
    (void)state;
    Arena arena = {0};
    NetBuilder builder = {.arena = &arena};
    const uint32_t delays[] = {10, 250, 0};
    for (uint32_t p = 0; p < COUNT_OF(delays); p++) {
        net_add_place(&builder, 1);
        add_spec(&builder, (BindingSpec){.pre = ARCS({p, 1}), .delay_ms = delays[p]});
    }
    const Net net = net_finish(&builder);
    Partition partition = partition_find(&net, GRAPH_CONTROLLER);
    assert_int_equal(partition.parts.count, COUNT_OF(delays));
    Map seen = {0};
    for (size_t i = 0; i < COUNT_OF(delays); i++) {
        const Net part = part_net(&partition, &partition.parts.items[i], &arena);
        assert_int_equal(is_new_net(&seen, &part), i != 1);
    }
    map_free(&seen);
    partition_free(&partition);
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_field_of_a_net_changes_the_bytes),
        cmocka_unit_test(test_so_does_every_field_that_is_not_plain),
        cmocka_unit_test(test_every_field_of_a_predicate_changes_the_bytes),
        cmocka_unit_test(test_the_bytes_do_not_depend_on_the_machine),
        cmocka_unit_test(test_parts_that_differ_only_in_their_delays_are_equal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
