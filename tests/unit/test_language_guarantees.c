// Claims about steps and time, their labels, assumptions, and abnormal ways out.
#include "tests/helpers/unit.h"

#include <inttypes.h>
#include <string.h>

#include "compiler/ir/machine.h"
#include "tests/helpers/pn_text.h"

#define NET "const N = 3; event e, f; place a, b, c; "
#define CLOCKED NET "assume step every 1ms; "

static bool add_claim(Model *model, const char *text, const char *message) {
    SCOPED(diagnostics) Diagnostics diagnostics = {0};
    const bool added = model_add_claim(model, "--claim", text, &diagnostics);
    expect_within(strbuf_text(&diagnostics.text), message);
    return added;
}

// `EVENT or A | B | bound`, in the model's arena.
static const char *describe_claim(Model *model, const Claim *claim) {
    const bool is_post = !claim->trigger.condition;
    return arena_printf(&model->arena, "%s%s | %s | %s %" PRIu64 " %s", is_post ? "post " : "",
                        is_post ? model->events.items[claim->trigger.event].name
                                : claim->trigger_text,
                        claim->response_text, claim->kind == CLAIM_FOR ? "for" : "within",
                        claim->bound, claim->in_steps ? "steps" : "ms");
}

// Tries the claim both in the source and from the command line.
static void expect_whenever(const char *net, const char *claim, const char *description) {
    SCOPED(arena) Arena arena = {0};
    SCOPED(model) Model model;
    pn_read(&model, arena_printf(&arena, "%s %s;", net, claim), NULL);
    assert_string_equal(describe_claim(&model, &vec_last(&model.claims)), description);
    assert_true(add_claim(&model, claim, ""));
    assert_string_equal(describe_claim(&model, &vec_last(&model.claims)), description);
}

static void expect_error_with_help(const char *text, const char *message) {
    pn_expect_error(text, message);
    pn_expect_error(text, "\n  help: ");
}

static void a_whenever_has_a_trigger_a_response_and_a_bound(void **state) {
    (void)state;
    expect_whenever(NET, "whenever on f then !a within 1 step", "post f | !a | within 1 steps");
    expect_whenever(NET, "whenever a&&b then\n c /* so */ || a within N+5 steps",
                    "a&&b | c || a | within 8 steps");
    expect_whenever(NET, "whenever a => b then b => c within 0 steps",
                    "a => b | b => c | within 0 steps");
    expect_whenever(CLOCKED, "whenever a then b within 0ms", "a | b | within 0 ms");
    expect_whenever(CLOCKED, "whenever a then b within 2*N min", "a | b | within 360000 ms");
    expect_whenever(CLOCKED, "whenever on e then b for 1.5s", "post e | b | for 1500 ms");
    expect_whenever(CLOCKED, "whenever a then b within 1 << 56 ms",
                    "a | b | within 72057594037927936 ms");
}

static void fractions_are_exact_in_every_unit(void **state) {
    (void)state;
    pn_expect("transition t: 0 -> 0 after 5h;", "[0] t: 0 -> 0, after 18000000");
    pn_expect("transition t: 0 -> 0 after 0.25min;", "[0] t: 0 -> 0, after 15000");
    pn_expect("transition t: 0 -> 0 after 0.0000025h;", "[0] t: 0 -> 0, after 9");
    pn_expect("transition t: 0 -> 0 after 2.00000000000000000000000s;",
              "[0] t: 0 -> 0, after 2000");
    expect_whenever(CLOCKED, "whenever a then b within 9300000000000001.0ms",
                    "a | b | within 9300000000000001 ms");
    expect_error_with_help("transition t: 0 -> 0 after 0.00001min;", "whole number");
    expect_error_with_help("transition t: 0 -> 0 after 597h;", "longer than the limit");
    expect_error_with_help("transition t: 0 -> 0 after 99999999999999999999.5h;", "longer than");
    expect_error_with_help("transition t: 0 -> 0 after 2 steps;", "needs the unit");
}

static const char *with_word(Arena *arena, const char *pattern, const char *word) {
    StrBuf text = {0};
    for (const char *at = pattern; *at; at++) {
        strbuf_add_bytes(&text, *at == '@' ? word : at, *at == '@' ? strlen(word) : 1);
    }
    return strbuf_finish(&text, arena);
}

static void no_word_is_reserved(void **state) {
    (void)state;
    static const char *const words[] = {"whenever", "then",    "within", "for",      "on",
                                        "as",       "step",    "steps",  "idle",     "every",
                                        "at",       "most",    "least",  "min",      "h",
                                        "ms",       "settled", "assume", "abnormal", "untimed"};
    static const char *const cases[][2] = {
        {"whenever @ then @ within 1 step", "@ | @ | within 1 steps"},
        {"whenever on @ then @ for 5ms", "post @ | @ | for 5 ms"},
        {"whenever on // why\n @\n then !@ within 5 ms", "post @ | !@ | within 5 ms"},
        {"whenever on \"@\" then (@) for 5ms", "post @ | (@) | for 5 ms"},
        {"whenever on @ then (@) for 5ms", "post @ | (@) | for 5 ms"},
        {"whenever on @ then @ && x within (2) h", "post @ | @ && x | within 7200000 ms"},
        {"whenever on @ then @ - x > 0 for 5ms", "post @ | @ - x > 0 | for 5 ms"},
        {"whenever on @ then @ within (N) steps", "post @ | @ | within 3 steps"},
        {"whenever on @.go then x within N steps", "post @.go | x | within 3 steps"},
        {"whenever on then @ within N steps", "on | @ | within 3 steps"},
        {"whenever on then @ within (N) steps", "on | @ | within 3 steps"},
        {"whenever on then @ || x for 1s", "on | @ || x | for 1000 ms"},
        {"whenever on && @ then x for 1s", "on && @ | x | for 1000 ms"},
    };
    SCOPED(arena) Arena arena = {0};
    for (size_t w = 0; w < COUNT_OF(words); w++) {
        const char *word = words[w];
        const char *net = arena_printf(
            &arena, "%s %s", strcmp(word, "on") ? "place on;" : "",
            with_word(&arena,
                      "const N = 3; place @, x; event @ abnormal; module M { event go; }"
                      "instance @ = M; transition @: @ -> @ on @ abnormal; settled @ => @;"
                      "assume idle every 1ms; assume @ at most every 2ms;",
                      word));
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            expect_whenever(net, with_word(&arena, cases[i][0], word),
                            with_word(&arena, cases[i][1], word));
        }
        const char *constant =
            with_word(&arena, "const @ = 4; place x; event e; assume step every @ ms;", word);
        expect_whenever(constant, with_word(&arena, "whenever on e then x within @ min", word),
                        "post e | x | within 240000 ms");
    }
}

// Bit i says whether it holds where a, b and c are the bits of i.
static unsigned truth_table(const Predicate *condition) {
    unsigned table = 0;
    for (unsigned i = 0; i < 8; i++) {
        table |= (unsigned)predicate_holds(condition, (Tokens[]){i & 1, i >> 1 & 1, i >> 2}) << i;
    }
    return table;
}

static void implication_binds_least_and_groups_to_the_right(void **state) {
    (void)state;
    static const char *const pairs[][2] = {
        {"a => b", "!a || b"},
        {"a => b => c", "!a || !b || c"},
        {"(a => b) => c", "a && !b || c"},
        {"a || b => b && c", "!(a || b) || b && c"},
        {"a>=1=>b+c==N-1", "!a || b && c"},
        {"!(a => false)", "a"},
    };
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        SCOPED(arena) Arena arena = {0};
        SCOPED(model) Model model;
        pn_read(&model,
                arena_printf(&arena, NET "settled %s; final %s; always %s;", pairs[i][0],
                             pairs[i][0], pairs[i][1]),
                NULL);
        const unsigned expected = truth_table(model.claims.items[1].condition);
        assert_int_equal(model.claims.items[0].kind, CLAIM_SETTLED);
        assert_int_equal(truth_table(model.claims.items[0].condition), expected);
        assert_int_equal(truth_table(model.final), expected);
    }
    pn_expect_error(NET "always a => 2;", "to compare, write >=");
    pn_expect_error(NET "always a => N && b;", "to compare, write >=");
    pn_expect_error(NET "always [a] + c > 1;", "cannot be used as a count");
    pn_expect_error(NET "transition t(i: 0..3): a -> b where i => 2;", "to compare, write >=");
    pn_expect_error(NET "transition t: a => b;", "an arc is written ->");
}

static void a_label_names_one_claim_of_its_scope(void **state) {
    (void)state;
    SCOPED(model) Model model;
    pn_read(&model,
            NET "\"R \\\"1\\\"\": never a; home b; \"R2\": whenever on e then a within 1 step;"
                "module M { \"R2\": never c; \"R3\": never b; } instance m[2] = M;",
            NULL);
    assert_int_equal(model.claims.count, 7);
    assert_string_equal(model.claims.items[0].label, "R \"1\"");
    assert_string_equal(model.claims.items[0].text, "never a");
    assert_null(model.claims.items[1].label);
    assert_string_equal(model.claims.items[2].trigger_text, "on e");
    assert_string_equal(model.claims.items[5].label, "R2");
    assert_true(add_claim(&model, "\"R3\": settled a", ""));
    assert_false(add_claim(&model, "\"R3\": never a", "two claims have the label 'R3'"));
    assert_false(add_claim(&model, "\"R2\": never a", "t.pn:1:"));
    expect_error_with_help(NET "\"x\": never a;\n\"x\": never b;", "t.pn:2:1: error: two claims");
    pn_expect_error(NET "module M { \"x\": never a; \"x\": home b; } instance m[3] = M;",
                    "note: the first is here");
    expect_error_with_help(NET "\"\": never a;", "a label cannot be empty");
    expect_error_with_help(NET "\"  \": never a;", "a label cannot be empty");
    expect_error_with_help(NET "\"a\\nb\": never a;", "one line");
    expect_error_with_help(NET "\"x\": final a;", "only a claim takes a label");
    expect_error_with_help(NET "R1: never a;", "a label stands in double quotes");
    pn_expect_error(NET "never a\n\"x\": never b;", "expected ';' here");
}

static void a_bound_must_make_sense(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {NET "whenever a then b within 5ms;", "needs an assumption on the clock"},
        {NET "assume e at most every 1ms; whenever a then b for 5ms;", "on the clock"},
        {CLOCKED "whenever a then b for 0 steps;", "it would prove nothing"},
        {CLOCKED "whenever a then b for 0ms;", "prove nothing"},
        {CLOCKED "whenever a then b within -1ms;", "cannot be negative"},
        {CLOCKED "whenever a then b within N - 4 steps;", "cannot be negative"},
        {CLOCKED "whenever a then b within (1 << 56) + 1 steps;", "longer than the limit"},
        {CLOCKED "whenever a then b for 1 << 62 h;", "longer than the limit"},
        {CLOCKED "whenever a then b within 1.5 steps;", "whole number of steps"},
        {CLOCKED "whenever a then b within 5;", "needs the unit 'steps', 'ms'"},
        {CLOCKED "whenever a then b for 5us;", "needs the unit 'steps', 'ms'"},
        {CLOCKED "whenever a then b;", "expected 'for' or 'within'"},
        {CLOCKED "whenever on e && a then b within 1ms;", "expected 'then'"},
        {CLOCKED "whenever e then b within 1ms;", "write `on e`"},
        // A faulty clock is not also a missing one.
        {NET "assume step every 0ms; whenever a then b within 5ms;", "cannot be 0"},
        {NET "assume step 1ms; whenever a then b within 5ms;", "expected 'at' or 'every'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        expect_error_with_help(cases[i][0], cases[i][1]);
    }
    pn_expect_error(NET "whenever on a then b within 1 step;", "'a' is a place, not an event");
    SCOPED(model) Model model;
    pn_read(&model, NET, NULL);
    assert_false(add_claim(&model, "whenever a then b within 5ms", "assumption on the clock"));
}

// `kind event ms (text)` for each, in the model's arena.
static const char *describe_assumptions(Model *model) {
    static const char *const kinds[] = {[ASSUME_STEP_EVERY] = "step",
                                        [ASSUME_IDLE_EVERY] = "idle",
                                        [ASSUME_AT_MOST_EVERY] = "most",
                                        [ASSUME_AT_LEAST_EVERY] = "least"};
    StrBuf out = {0};
    for (size_t i = 0; i < model->assumptions.count; i++) {
        const Assumption *assumed = &model->assumptions.items[i];
        strbuf_printf(&out, "%s %s %" PRIu32 " (%s); ", kinds[assumed->kind],
                      assumed->event == NO_INDEX ? "-" : model->events.items[assumed->event].name,
                      assumed->ms, assumed->text);
    }
    return strbuf_finish(&out, &model->arena);
}

static void assumptions_name_the_clock_or_events(void **state) {
    (void)state;
    SCOPED(model) Model model;
    pn_read(&model,
            "event step; module G { event go; } module M(event halt, const T) { instance g[2] = G;"
            "assume halt at least every T s; assume g[all].go at most every 1min; }"
            "place a; instance m = M(step, 2); assume step every 5ms; assume idle every 0.01s;"
            "assume step at most every 2s; assume m.g[1].go at least every 1h;",
            NULL);
    assert_string_equal(describe_assumptions(&model),
                        "least step 2000 (halt at least every T s); "
                        "most m.g[0].go 60000 (g[0].go at most every 1min); "
                        "most m.g[1].go 60000 (g[1].go at most every 1min); "
                        "step - 5 (step every 5ms); idle - 10 (idle every 0.01s); "
                        "most step 2000 (step at most every 2s); "
                        "least m.g[1].go 3600000 (m.g[1].go at least every 1h); ");
    assert_int_equal(model_pace(&model).kind, PACE_IDLE);
    assert_int_equal(model_pace(&model).period_ms, 5);
}

static void assumptions_must_be_possible(void **state) {
    (void)state;
    static const char clash[] = NET "assume e at most every 1ms;\nassume e at most every 5ms;\n"
                                    "assume f at least every 1ms;\nassume e at least every 4ms;";
    expect_error_with_help(clash, "t.pn:4:1: error: no run can meet these assumptions: 'e' must");
    pn_expect_error(clash, "t.pn:2:1: note: the other is here");
    pn_expect_error(NET "module M(event x) { assume x at least every 1s; } instance m = M(e);"
                        "assume e at most every 1min;",
                    "at least every 1000 ms, but at most every 60000 ms");
    expect_error_with_help(NET "assume e at most every 0ms;", "cannot be 0");
    expect_error_with_help(NET "assume idle every -1ms;", "cannot be negative");
    expect_error_with_help(NET "assume e at least every 25*24 h;", "longer than the limit");
    expect_error_with_help(NET "assume step every 1;", "needs the unit");
    expect_error_with_help(NET "assume step every 1 step;", "needs the unit");
    expect_error_with_help(NET "assume e every 1ms;", "`at most every`");
    pn_expect_error(NET "assume step at most every 1ms;", "unknown event 'step'");
}

static void modules_make_claims_about_their_events(void **state) {
    (void)state;
    static const char source[] =
        "event stop; assume step every 2ms; assume stop at most every 9ms;"
        "module M(const T = 7) { event go; place p; whenever on go then p within T ms; }"
        "module K(event halt) { place p; whenever on halt then p for 1s; }"
        "environment K { instance k = K(stop); assume idle every 8ms; allow untimed; }"
        "instance m[i: 2] = M(i); instance k = K(stop);";
    SCOPED(model) Model whole;
    pn_read(&whole, source, NULL);
    assert_string_equal(describe_claim(&whole, &whole.claims.items[1]),
                        "post m[1].go | p | within 1 ms");
    assert_string_equal(describe_claim(&whole, &whole.claims.items[2]),
                        "post stop | p | for 1000 ms");
    assert_false(whole.may_be_untimed);
    expect_whenever(source, "whenever on m[1].go then k.p within m[1].T steps",
                    "post m[1].go | k.p | within 1 steps");
    assert_false(add_claim(&whole, "whenever on m[all].go then k.p within 1ms", "a single event"));

    SCOPED(model) Model alone;
    pn_read(&alone, source, &(LoadOptions){.module = "M"});
    assert_string_equal(describe_assumptions(&alone), "step - 2 (step every 2ms); ");
    SCOPED(model) Model placed;
    pn_read(&placed, source, &(LoadOptions){.module = "K"});
    assert_string_equal(describe_assumptions(&placed), "idle - 8 (idle every 8ms); ");
    assert_true(placed.may_be_untimed);
    assert_int_equal(placed.waivers.items[0].kind, WAIVER_UNTIMED);
    expect_error_with_help("module M { place p; allow untimed; } instance m[2] = M;",
                           "belongs at the top level");
}

static void abnormal_comes_from_a_clause_a_member_or_an_event(void **state) {
    (void)state;
    SCOPED(model) Model model;
    pn_read(&model,
            "event e abnormal transient, f transient abnormal, g;"
            "module M(event x) { transition t: 0 -> 0 on x; transition u: 0 -> 0 abnormal;"
            "transition v: 0 -> 0; } instance m = M(e);"
            "transition plain: 0 -> 0 on g; transition both: 0 -> 0 on g & f;"
            "transition own: 0 -> 0 after 1ms abnormal priority 1;"
            "sync member = m.u & m.v; sync calm = m.v; sync marked = m.v abnormal;",
            NULL);
    SCOPED(strbuf) StrBuf names = {0};
    for (size_t t = 0; t < model.transitions.count; t++) {
        const Transition *transition = &model.transitions.items[t];
        strbuf_printf(&names, "%s%s ", transition->name, transition->abnormal ? "!" : "");
    }
    assert_string_equal(strbuf_text(&names), "m.t! plain both! own! member! calm marked! ");
    for (size_t i = 0; i < 3; i++) {
        assert_int_equal(model.events.items[i].abnormal, i < 2);
        assert_int_equal(model.events.items[i].transient, i < 2);
    }
    pn_expect_error("place a; event e, f abnormal;", "unclear whether 'e' is like 'f'");
    pn_expect_error("module M(event x) { transition t: 0 -> 0 on x; assume x at most every 1ms;"
                    "whenever on x then true within 1 step; } instance m = M(lost);",
                    "unknown event 'lost'");
    pn_expect_error("place a; event e abnormal abnormal;", "only one of these");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_whenever_has_a_trigger_a_response_and_a_bound),
        cmocka_unit_test(fractions_are_exact_in_every_unit),
        cmocka_unit_test(no_word_is_reserved),
        cmocka_unit_test(implication_binds_least_and_groups_to_the_right),
        cmocka_unit_test(a_label_names_one_claim_of_its_scope),
        cmocka_unit_test(a_bound_must_make_sense),
        cmocka_unit_test(assumptions_name_the_clock_or_events),
        cmocka_unit_test(assumptions_must_be_possible),
        cmocka_unit_test(modules_make_claims_about_their_events),
        cmocka_unit_test(abnormal_comes_from_a_clause_a_member_or_an_event),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
