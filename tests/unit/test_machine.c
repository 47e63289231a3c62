// The machine and its stories, against runs worked out from docs/controller.md and against making
// every move one by one.
#include "analysis/machine/story.h"
#include "compiler/ir/machine.h"
#include "tests/helpers/pn_text.h"
#include "tests/helpers/random_story.h"
#include "tests/helpers/unit.h"

typedef struct {
    Model model;
    Machine machine;
    MachineState state;
} Rig;

static void rig_start(Rig *rig, const char *text) {
    pn_read(&rig->model, text, NULL);
    rig->machine = model_machine(&rig->model, &rig->model.net, &rig->model.arena);
    rig->state = machine_state_start(&rig->machine);
}

static void rig_free(Rig *rig) {
    machine_state_free(&rig->state);
    model_free(&rig->model);
}

static void expect_same(const Machine *machine, const MachineState *one,
                        const MachineState *other) {
    const uint32_t bindings = machine->net->binding_count;
    assert_int_equal(one->now, other->now);
    assert_int_equal(one->idle, other->idle);
    assert_true(marking_equal(machine->net, one->marking, other->marking));
    assert_memory_equal(one->started, other->started, bindings * sizeof(int64_t));
    assert_memory_equal(one->guard_values, other->guard_values, bindings * sizeof(bool));
    assert_memory_equal(one->posts, other->posts, machine->event_count * sizeof(uint32_t));
    assert_memory_equal(one->last_post, other->last_post, machine->event_count * sizeof(int64_t));
}

static void make(Rig *rig, const StoryMove *moves, size_t count) {
    for (size_t i = 0; i < count; i++) {
        assert_int_equal(move_make(&rig->machine, &rig->state, moves[i]).kind, REFUSAL_NONE);
    }
}

static void expect_refusal(Rig *rig, StoryMove move, RefusalKind kind, uint32_t culprit) {
    SCOPED(machine_state) MachineState before = machine_state_copy(&rig->machine, &rig->state);
    const Refusal refusal = move_make(&rig->machine, &rig->state, move);
    assert_int_equal(refusal.kind, kind);
    assert_int_equal(refusal.culprit, culprit);
    expect_same(&rig->machine, &before, &rig->state);
}

static void test_a_timer_runs_while_it_is_enabled(void **state) {
    (void)state;
    SCOPED(rig) Rig rig;
    rig_start(&rig, "event e; place a = 1; place b; transition tick: a -> a after 10ms;"
                    "transition leave: a -> b on e; transition back: b -> a;");
    expect_refusal(&rig, FIRE(9, 0), REFUSAL_NOT_DUE, 0);
    expect_refusal(&rig, IDLE(10), REFUSAL_OTHER_FIRES, 0);
    expect_refusal(&rig, FIRE(0, 1), REFUSAL_NOT_POSTED, 0);
    expect_refusal(&rig, FIRE(0, 2), REFUSAL_NOT_ENABLED, 2);
    make(&rig, MOVES(FIRE(25, 0), IDLE(9), POST(0), FIRE(0, 1), FIRE(3, 2)));
    expect_refusal(&rig, FIRE(9, 0), REFUSAL_NOT_DUE, 0);
    make(&rig, MOVES(FIRE(10, 0)));
    assert_int_equal(rig.state.now, 47);
    expect_refusal(&rig, FIRE(FOR_EVER, 0), REFUSAL_OVERFLOW, NO_INDEX);
}

static void test_each_pace_limits_the_wait(void **state) {
    (void)state;
    SCOPED(rig) Rig loop;
    rig_start(&loop, "assume step every 2ms; transition t: 0 -> 0 after 100ms;");
    expect_refusal(&loop, FIRE(100, 0), REFUSAL_TOO_SLOW, NO_INDEX);
    make(&loop, MOVES(IDLE(99), FIRE(2, 0)));
    SCOPED(rig) Rig task;
    rig_start(&task, "assume idle every 2ms; transition t: 0 -> 0 when (1);");
    expect_refusal(&task, FIRE(1, 0), REFUSAL_TOO_SLOW, NO_INDEX);
    make(&task, MOVES(IDLE(0), FIRE(2, 0), IDLE(50)));
    expect_refusal(&task, FIRE(3, 0), REFUSAL_TOO_SLOW, NO_INDEX);
}

static void test_posts_keep_to_their_rates(void **state) {
    (void)state;
    SCOPED(rig) Rig rig;
    rig_start(&rig, "event e; assume e at most every 3ms; assume e at least every 5ms;"
                    "transition t: 0 -> 0 on e;");
    expect_refusal(&rig, IDLE(6), REFUSAL_POST_OVERDUE, 0);
    make(&rig, MOVES(IDLE(5), POST(0), FIRE(2, 0)));
    expect_refusal(&rig, POST(0), REFUSAL_POST_TOO_SOON, 0);
    expect_refusal(&rig, IDLE(4), REFUSAL_POST_OVERDUE, 0);
    make(&rig, MOVES(IDLE(1), POST(0)));
}

static void test_a_guard_has_one_value_for_one_step(void **state) {
    (void)state;
    SCOPED(rig) Rig rig;
    rig_start(&rig, "colour K { x, y }; transition same(k: K): 0 -> 0 when (ctx->go);"
                    "transition own(k: K): 0 -> 0 when (k == x);");
    expect_refusal(&rig, FIRE(0, 1), REFUSAL_OTHER_FIRES, 0);
    make(&rig, MOVES(FIRE(0, 3), GUARD(2)));
    expect_refusal(&rig, FIRE(0, 3), REFUSAL_OTHER_FIRES, 2);
    expect_refusal(&rig, IDLE(0), REFUSAL_OTHER_FIRES, 2);
    make(&rig, MOVES(FIRE(0, 0), IDLE(0)));
}

static void test_a_transient_post_lasts_while_a_listener_is_ready(void **state) {
    (void)state;
    SCOPED(rig) Rig rig;
    rig_start(&rig, "event e transient; event kept; transition first: 0 -> 0 when (1);"
                    "transition listen: 0 -> 0 on e & kept when (1);");
    make(&rig, MOVES(POST(0), POST(1), GUARD(1), FIRE(0, 0)));
    assert_int_equal(rig.state.posts[0], 1);
    make(&rig, MOVES(FIRE(0, 0)));
    assert_int_equal(rig.state.posts[0], 0);
    for (uint32_t i = 0; i < 2 * MOST_POSTS; i++) {
        make(&rig, MOVES(POST(1)));
    }
    assert_int_equal(rig.state.posts[1], MOST_POSTS);
}

static void count_move(void *count, size_t move, const MachineState *state) {
    (void)move, (void)state;
    ++*(size_t *)count;
}

static void test_hours_of_repeats_take_a_few_moves(void **state) {
    (void)state;
    SCOPED(rig) Rig rig;
    rig_start(&rig, "transition late: 0 -> 0 after 5h; transition tick: 0 -> 0 after 1ms;");
    SCOPED(story) Story story = {0};
    story_add_part(&story, MOVES(FIRE(1, 1)), FOR_EVER);
    size_t moves = 0;
    const Playback played = story_play(&story, &rig.machine, &rig.state, count_move, &moves);
    assert_int_equal(played.refusal.kind, REFUSAL_OTHER_FIRES);
    assert_int_equal(played.round, 5 * 3600 * 1000 - 1);
    assert_in_range(moves, 1, 5);
}

static void test_repeats_cannot_outrun_the_clock(void **state) {
    (void)state;
    SCOPED(rig) Rig rig;
    rig_start(&rig, "transition t: 0 -> 0;");
    SCOPED(story) Story story = {0};
    story_add_part(&story, MOVES(FIRE(8, 0)), TOKENS_MAX);
    const Playback played = story_play(&story, &rig.machine, &rig.state, NULL, NULL);
    assert_int_equal(played.refusal.kind, REFUSAL_OVERFLOW);
    assert_int_equal(rig.state.now, TOKENS_MAX / 8 * 8);
}

// An endless part is made `endless_rounds` times.
static Playback make_all(const Story *story, const Machine *machine, MachineState *state,
                         uint64_t endless_rounds, size_t *moves) {
    Playback at = {0};
    for (; at.part < story->parts.count; at.part++) {
        const StoryPart part = story->parts.items[at.part];
        const uint64_t rounds = part.repeats == FOR_EVER ? endless_rounds : part.repeats;
        for (at.round = 0; at.round < rounds; at.round++) {
            for (at.move = part.first; at.move < part.first + part.length; at.move++, ++*moves) {
                at.refusal = move_make(machine, state, story->moves.items[at.move]);
                if (at.refusal.kind) {
                    return at;
                }
            }
        }
    }
    return at;
}

typedef struct {
    uint32_t skipping, refused_after_skipping, endless;
} Tally;

static void compare_with_making_all(const Story *story, const Machine *machine, Tally *tally) {
    SCOPED(machine_state) MachineState quick = machine_state_start(machine);
    SCOPED(machine_state) MachineState slow = machine_state_start(machine);
    size_t observed = 0;
    size_t made = 0;
    const Playback played = story_play(story, machine, &quick, count_move, &observed);
    const Playback plain = make_all(story, machine, &slow, played.round + 300, &made);
    assert_true(played.settled);
    assert_int_equal(played.refusal.kind, plain.refusal.kind);
    if (!plain.refusal.kind && story_is_endless(story)) {
        tally->endless++;
        return;
    }
    expect_same(machine, &quick, &slow);
    tally->skipping += observed < made;
    if (plain.refusal.kind) {
        assert_int_equal(played.refusal.culprit, plain.refusal.culprit);
        assert_int_equal(played.move, plain.move);
        assert_int_equal(played.round, plain.round);
        tally->refused_after_skipping += observed < made;
    }
}

static void test_skipping_repeats_equals_making_them(void **state) {
    (void)state;
    Tally tally = {0};
    const uint32_t seeds = seed_count(4000);
    for (uint64_t seed = 0; seed < seeds; seed++) {
        SCOPED(arena) Arena arena = {0};
        Random random = {seed};
        const Machine machine = random_machine(&random, &arena);
        SCOPED(story) Story story = random_story(&random, &machine);
        compare_with_making_all(&story, &machine, &tally);
    }
    assert_in_range(tally.skipping, seeds / 10, seeds);
    assert_in_range(tally.refused_after_skipping, seeds / 100, seeds);
    assert_in_range(tally.endless, seeds / 50, seeds);
}

static void test_a_long_idle_wait_equals_its_steps(void **state) {
    (void)state;
    uint32_t waits = 0;
    const uint32_t seeds = seed_count(2000);
    for (uint64_t seed = 0; seed < seeds; seed++) {
        SCOPED(arena) Arena arena = {0};
        Random random = {seed};
        const Machine machine = random_machine(&random, &arena);
        SCOPED(story) Story story = random_story(&random, &machine);
        SCOPED(machine_state) MachineState whole = machine_state_start(&machine);
        story_play(&story, &machine, &whole, NULL, NULL);
        SCOPED(machine_state) MachineState stepped = machine_state_copy(&machine, &whole);
        uint64_t left = random_below(&random, 25);
        const bool idles = !machine_idle(&machine, &whole, left).kind;
        bool steps_idle = true;
        do {
            const uint64_t wait = MIN(left, machine_longest_wait(&machine, stepped.idle));
            steps_idle = !machine_idle(&machine, &stepped, wait).kind;
            left -= wait;
        } while (steps_idle && left);
        assert_int_equal(idles, steps_idle);
        if (idles) {
            expect_same(&machine, &whole, &stepped);
            waits++;
        }
    }
    assert_in_range(waits, seeds / 20, seeds);
}

static void test_folding_keeps_the_moves(void **state) {
    (void)state;
    SCOPED(story) Story story = {0};
    story_add(&story, FIRE(0, 7));
    for (uint32_t i = 0; i < 10; i++) {
        story_add_part(&story, MOVES(POST(0), FIRE(1, 2), (StoryMove){MOVE_IDLE, i, 0}), 1);
    }
    story_add_part(&story, MOVES(POST(0), FIRE(2, 2)), 1);
    story_add_part(&story, MOVES(FIRE(0, 3)), FOR_EVER);
    SCOPED(story) Story folded = story_folded(&story);
    const StoryPart expected[] = {{0, 1, 1}, {1, 3, 10}, {4, 2, 1}, {6, 1, FOR_EVER}};
    assert_int_equal(folded.parts.count, COUNT_OF(expected));
    assert_memory_equal(folded.parts.items, expected, sizeof expected);
    SCOPED(trace) Trace firings = story_firings(&folded);
    assert_int_equal(trace_length(&firings), 13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_timer_runs_while_it_is_enabled),
        cmocka_unit_test(test_each_pace_limits_the_wait),
        cmocka_unit_test(test_posts_keep_to_their_rates),
        cmocka_unit_test(test_a_guard_has_one_value_for_one_step),
        cmocka_unit_test(test_a_transient_post_lasts_while_a_listener_is_ready),
        cmocka_unit_test(test_hours_of_repeats_take_a_few_moves),
        cmocka_unit_test(test_repeats_cannot_outrun_the_clock),
        cmocka_unit_test(test_skipping_repeats_equals_making_them),
        cmocka_unit_test(test_a_long_idle_wait_equals_its_steps),
        cmocka_unit_test(test_folding_keeps_the_moves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
