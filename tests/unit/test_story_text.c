// Stories as text: what is written, and that it is read back as it was.
#include "compiler/ir/machine.h"
#include "compiler/ir/story_text.h"
#include "compiler/review/sim/recording.h"
#include "tests/helpers/pn_text.h"
#include "tests/helpers/random_story.h"
#include "tests/helpers/unit.h"

static const char MOTOR[] = "event start, stop; place off = 1; place run;"
                            "transition go: off -> run on start;"
                            "transition pid: run -> run when (1);"
                            "transition halt: run -> off on stop;";
enum { START, STOP };
enum { GO, PID, HALT };

static void expect_text(const Story *story, size_t most_lines, const char *expected) {
    SCOPED(model) Model model;
    pn_read(&model, MOTOR, NULL);
    SCOPED(strbuf) StrBuf text = {0};
    name_story(&text, &model, story, most_lines);
    assert_string_equal(strbuf_text(&text), expected);
}

static void test_a_short_story(void **state) {
    (void)state;
    SCOPED(story) Story story = {0};
    expect_text(&story, 0, "  0 ms  at the start\n");
    story_add_part(&story, MOVES(POST(START), FIRE(0, GO), POST(STOP)), 1);
    story_add_part(&story, MOVES(FIRE(0, PID)), FOR_EVER);
    expect_text(&story, 0,
                "  0 ms  post start; go\n"
                "  0 ms  post stop\n"
                "  then for ever: pid, as its guard may stay true\n");
}

static void test_times_rounds_and_cuts(void **state) {
    (void)state;
    SCOPED(story) Story story = {0};
    story_add_part(&story, MOVES(POST(START), GUARD(PID), FIRE(3, GO)), 1);
    story_add_part(&story, MOVES(POST(START), FIRE(2, PID)), 1000000);
    story_add_part(&story, MOVES(POST(STOP), FIRE(0, HALT)), 1);
    story_add_part(&story, MOVES(FIRE(1, GO), IDLE(9), POST(STOP), FIRE(1, HALT), IDLE(1)),
                   FOR_EVER);
    expect_text(&story, 0,
                "        0 ms  post start\n"
                "        3 ms  guard of pid is true; go\n"
                "  then 1000000 times, every 2 ms: post start; pid, as its guard is true\n"
                "  2000003 ms  post stop; halt\n"
                "  then for ever, every 12 ms:\n"
                "       +1 ms  go\n"
                "      +10 ms  idle\n"
                "      +10 ms  post stop\n"
                "      +11 ms  halt\n"
                "      +12 ms  idle\n");
    expect_text(&story, 6,
                "    0 ms  post start\n"
                "  ... (3 more lines; `pnc check --json` has all)\n"
                "  then for ever, every 12 ms:\n"
                "  ... (3 more lines; `pnc check --json` has all)\n"
                "  +11 ms  halt\n"
                "  +12 ms  idle\n");
}

static void expect_equal(const Story *one, const Story *other) {
    assert_int_equal(one->parts.count, other->parts.count);
    assert_memory_equal(one->parts.items, other->parts.items, one->parts.count * sizeof(StoryPart));
    assert_memory_equal(one->moves.items, other->moves.items, one->moves.count * sizeof(StoryMove));
}

static void expect_read_back(const char *net) {
    SCOPED(model) Model model;
    pn_read(&model, net, NULL);
    const Machine machine = model_machine(&model, &model.net, &model.arena);
    SCOPED(name_table) NameTable names = name_table_of(&model);
    for (uint64_t seed = 0; seed < seed_count(2000); seed++) {
        SCOPED(story) Story story = random_story(&(Random){seed}, &machine);
        SCOPED(strbuf) StrBuf text = {0};
        name_story(&text, &model, &story, 0);
        SCOPED(arena) Arena arena = {0};
        const char *problem = NULL;
        const Source *source = source_decode(&arena, "story", text.bytes, text.length, &problem);
        SCOPED(diagnostics) Diagnostics diagnostics = {0};
        SCOPED(recording) Recording recording = recording_start(&names);
        recording_read(&recording, source, &diagnostics);
        assert_string_equal(strbuf_text(&diagnostics.text), "");
        assert_true(recording.is_story);
        SCOPED(story) Story folded = story_folded(&story);
        expect_equal(&folded, &recording.story.story);
    }
}

static void test_any_story_is_read_back(void **state) {
    (void)state;
    expect_read_back(
        "event post, idle, \"a; b\", \"guard of\"; colour N = -1..0;"
        "module M() { event e; transition t(a: N, b: N): 0 -> 0 when (a < b); }"
        "instance m[2] = M();"
        "transition idle: 0 -> 0 when (1); transition post: 0 -> 0 when (1);"
        "transition guard: 0 -> 0 when (1); transition then: 0 -> 0 when (1);"
        "transition \"at the start\": 0 -> 0 when (1); transition \"idle.x\": 0 -> 0 when (1);"
        "transition \"x; \\\"y\\\\\\n # z: error: (\": 0 -> 0 when (1);"
        "transition \"open(\": 0 -> 0 when (1); transition größe: 0 -> 0 on post;");
}

static void test_any_story_with_signals_is_read_back(void **state) {
    (void)state;
    expect_read_back(
        "inbox 1: accepts, full; colour Word { idle, of, out }"
        "input post = (1); input guard: Word = (0); input runs: -2..1 = (0);"
        "module M() { input no = (1); } instance m[2] = M();"
        "transition delay: 0 -> 0 when (1) after (1) in 0ms..3ms; transition no: 0 -> 0 when (1);"
        "transition \"delay of\": 0 -> 0 when (1) after (1) in 0ms..2ms;"
        "transition \"no guard accepts\": 0 -> 0 on accepts when (1);"
        "transition \"runs = 1\": 0 -> 0 when (1);");
}

static void test_signals_and_lost_posts(void **state) {
    (void)state;
    SCOPED(model) Model model;
    pn_read(&model,
            "inbox 2: key; input level: -1..1 = (0);"
            "transition type: 0 -> 0 on key when (1);"
            "transition blink: 0 -> 0 after (1) in 2ms..9s;",
            NULL);
    const StoryMove level = {MOVE_INPUT, input_change_step(&model.net, (InputChange){0, 2}), 0};
    SCOPED(story) Story story = {0};
    story_add_part(&story, MOVES(POST(0), POST(0), POST(0), {MOVE_PASS, 0, 0}, FIRE(0, 0)), 1);
    story_add_part(&story, MOVES(level, {MOVE_EXPIRE, 1, 0}, FIRE(3, 1)), 1);
    story_add_part(&story, MOVES(POST(0)), 9);
    SCOPED(strbuf) StrBuf text = {0};
    name_story(&text, &model, &story, 0);
    assert_string_equal(strbuf_text(&text),
                        "  0 ms  post key; post key; post key, lost as its inbox is full; "
                        "no guard accepts key; type, as its guard is true\n"
                        "  0 ms  level = 1\n"
                        "  3 ms  delay of blink runs out; blink\n"
                        "  then 9 times: post key, lost when its inbox is full\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_short_story),
        cmocka_unit_test(test_times_rounds_and_cuts),
        cmocka_unit_test(test_any_story_is_read_back),
        cmocka_unit_test(test_any_story_with_signals_is_read_back),
        cmocka_unit_test(test_signals_and_lost_posts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
