// What lowering makes of particular nets: how many cases, which invariants, and which evidence.
#include "analysis/net/inputs.h"
#include "analysis/net/plain.h"
#include "analysis/preemption/timeouts.h"
#include "support/strbuf.h"
#include "tests/helpers/pn_text.h"
#include "tests/helpers/unit.h"

typedef struct {
    Model model;
    Structure structure;
    ResourceLimits limits;
} Bench;

static void bench_start(Bench *bench, const char *text) {
    pn_read(&bench->model, text, NULL);
    bench->structure = structure_find(&bench->model.net, &bench->model.arena);
    bench->limits = limits_start(3600, (size_t)256 << 20);
}

static void bench_free(Bench *bench) {
    model_free(&bench->model);
}

static Inquiry inquiry_of(const Bench *bench, Graph graph, const char *engine) {
    return (Inquiry){.net = &bench->model.net,
                     .graph = graph,
                     .structure = &bench->structure,
                     .engine = engine ? engine_named(engine) : NULL,
                     .limits = &bench->limits};
}

static Answer ask(const Bench *bench, Graph graph, const char *engine, QuestionKind kind) {
    Inquiry inquiry = inquiry_of(bench, graph, engine);
    inquiry.questions = &(Question){kind, NULL};
    inquiry.question_count = 1;
    Answer answer = {0};
    analysis_run(&inquiry, &answer);
    return answer;
}

static Truth verdict(const Bench *bench, Graph graph, const char *engine, QuestionKind kind) {
    SCOPED(answer) Answer answer = ask(bench, graph, engine, kind);
    return answer.holds;
}

static Lowering lower(Bench *bench, Graph graph) {
    const Inquiry inquiry = inquiry_of(bench, graph, NULL);
    Lowering lowering;
    StopReason stop = STOP_NONE;
    assert_null(analysis_lower(&inquiry, &lowering, &stop, &bench->model.arena));
    assert_false(lowering.net.needs_lowering);
    return lowering;
}

static uint32_t count_cases(const Lowering *lowering, uint32_t origin) {
    uint32_t count = 0;
    for (uint32_t b = 0; b < lowering->net.binding_count; b++) {
        count += lowering->origins[b] == origin;
    }
    return count;
}

static void alternatives_in_a_state_machine_are_ordinary_arcs(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(&bench, "net n; place a = 1; place b, c, d; transition out_: b | c | d -> a;"
                        "transition t: a -> b; transition u: b -> c; transition v: c -> d;");
    const Lowering lowering = lower(&bench, GRAPH_NET);
    assert_int_equal(count_cases(&lowering, 0), 3);
    for (uint32_t b = 0; b < lowering.net.binding_count; b++) {
        assert_int_equal(lowering.net.bindings[b].plain->limit_count, 0);
    }
}

static void counting_is_one_case_however_wide_the_range(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(&bench, "net n; var n: 0..500000; transition inc: 0 -> 0 set n = n + 1;"
                        "transition dec: 0 -> 0 if n > 0 set n = n - 1;");
    const Lowering lowering = lower(&bench, GRAPH_NET);
    assert_int_equal(count_cases(&lowering, 0), 2);
    assert_int_equal(count_cases(&lowering, 1), 1);
    SCOPED(answer) Answer answer = ask(&bench, GRAPH_NET, "groebner", ASK_IN_RANGE);
    assert_int_equal(answer.holds, TRUTH_NO);
    assert_int_equal(trace_length(&answer.trace), 500001);
    assert_true(answer.trace.steps.count < 10);
}

static void a_variable_that_follows_tokens_bounds_them_and_stays_in_range(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(&bench, "net n; place p; var n: 0..7; transition give: p -> 0 set n = n - 1;"
                        "transition take: 0 -> p if n < 7 set n = n + 1;");
    assert_int_equal(bench.structure.bounds[0], 7);
    SCOPED(answer) Answer answer = ask(&bench, GRAPH_NET, NULL, ASK_IN_RANGE);
    assert_int_equal(answer.holds, TRUTH_YES);
    assert_string_equal(answer.engine, "structural");
}

static void a_reset_keeps_the_invariant_of_its_state_machine(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(&bench, "net n; place idle = 1; place a, b, c;"
                        "transition reset: 0 -> idle clears idle, a, b, c;"
                        "transition t: idle -> a; transition u: a -> b; transition v: b -> c;");
    assert_int_equal(bench.structure.semiflow_count, 1);
    assert_true(bench.structure.bounded && bench.structure.semiflows->exact);
    const Lowering lowering = lower(&bench, GRAPH_NET);
    assert_int_equal(count_cases(&lowering, 0), 4);
}

static void start_regions(Bench *bench, int regions) {
    SCOPED(strbuf) StrBuf text = {0};
    strbuf_printf(&text, "net n; colour R = 1..%d; place idle = 1; place busy, fault;", regions);
    strbuf_add(&text, "place a: R; place b: R; place c: R; place d: R;"
                      "transition stop: busy -> fault clears a, b, c, d;"
                      "transition ack: fault -> idle; transition t(r: R): a(r) -> b(r);"
                      "transition u(r: R): b(r) -> c(r); transition v(r: R): c(r) -> d(r);"
                      "transition go: idle -> busy");
    for (int r = 1; r <= regions; r++) {
        strbuf_printf(&text, " + a(%d)", r);
    }
    strbuf_add(&text, ";");
    bench_start(bench, strbuf_text(&text));
}

static void an_abort_has_a_case_for_each_combination_of_its_regions(void **state) {
    (void)state;
    SCOPED(bench) Bench few;
    start_regions(&few, 3);
    assert_true(few.structure.bounded);
    const Lowering lowering = lower(&few, GRAPH_NET);
    assert_int_equal(count_cases(&lowering, 0), 4 * 4 * 4);
    SCOPED(bench) Bench many;
    start_regions(&many, 12);
    for (uint32_t p = 0; p < many.model.net.place_count; p++) {
        assert_int_equal(many.structure.bounds[p], 1);
    }
}

static void a_bound_that_only_a_priority_gives_is_found_by_guessing(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(&bench, "net n; place p; transition add: 0 -> p;"
                        "transition flush: 0 -> 0 if p > 20 clears p priority 1;");
    assert_false(bench.structure.bounded);
    SCOPED(answer) Answer answer = ask(&bench, GRAPH_NET, "symbolic", ASK_BOUNDS);
    assert_int_equal(answer.holds, TRUTH_YES);
    assert_int_equal(answer.bounds[0], 21);
}

static void a_pump_sets_the_inputs_that_keep_a_later_rival_out(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(&bench, "net n; place p; input x = (x()); transition add: 0 -> p;"
                        "transition flush: 0 -> 0 if p > 20 && !x clears p priority 1;");
    const Net *net = &bench.model.net;
    SCOPED(answer) Answer answer = ask(&bench, GRAPH_NET, "symbolic", ASK_BOUNDED);
    assert_int_equal(answer.holds, TRUTH_NO);
    SCOPED(memory) Tokens *end = trace_end(&answer.trace, net, GRAPH_NET);
    assert_int_equal(end[net_first_input(net)], 1);
    assert_true(trace_pumps(&answer.pump, net, GRAPH_NET, end));
    end[net_first_input(net)] = end[0] = 0;
    assert_false(trace_pumps(&answer.pump, net, GRAPH_NET, end));

    const Inquiry inquiry = inquiry_of(&bench, GRAPH_NET, NULL);
    StopReason stop = STOP_NONE;
    expect_within(analysis_lower(&inquiry, &(Lowering){0}, &stop, &bench.model.arena), "unbounded");
}

static void inputs_hold_a_transition_back_only_if_all_their_values_do(void **state) {
    (void)state;
    const char *const form = "net n; input x: 0..999 = (x()); place a = 1;"
                             "transition low: a -> a if x < 400; transition high: a -> a if x > %d;"
                             "transition rest: a -> a;";
    for (int last = 399; last <= 400; last++) {
        SCOPED(arena) Arena arena = {0};
        SCOPED(bench) Bench bench;
        bench_start(&bench, arena_printf(&arena, form, last));
        assert_int_equal(verdict(&bench, GRAPH_NET, "groebner", ASK_ALL_FIRE), TRUTH_YES);
        assert_int_equal(verdict(&bench, GRAPH_CONTROLLER, "groebner", ASK_ALL_FIRE),
                         truth_of(last == 400));
    }
}

static void the_groebner_pass_decides_a_small_controller(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(
        &bench,
        "net n; input demand = (d()); input dry = (y()); place off = 1;"
        "place priming, pumping, resting, locked; group wet = priming | pumping;"
        "var faults: 0..2;"
        "transition cancel: wet | resting | locked -> off if !demand set faults = 0;"
        "transition protect: wet -> resting if dry after 2s;"
        "transition begin: off -> priming if demand;"
        "transition run: priming -> pumping if !dry after 1s;"
        "transition again: resting -> priming if faults < 2 after 5s set faults = faults + 1;"
        "transition lock: resting -> locked if faults == 2;");
    const QuestionKind kinds[] = {ASK_BOUNDED, ASK_REVERSIBLE, ASK_DEADLOCK_FREE, ASK_ALL_FIRE,
                                  ASK_IN_RANGE};
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        assert_int_equal(verdict(&bench, GRAPH_NET, "groebner", kinds[k]), TRUTH_YES);
        assert_int_equal(verdict(&bench, GRAPH_CONTROLLER, "groebner", kinds[k]), TRUTH_YES);
    }
}

static void too_many_cases_leave_the_net_to_the_search(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(&bench,
                "net n; var n: 0..900000; transition up: 0 -> 0 if n < 3 set n = n + 1;"
                "transition zero: 0 -> 0 set n = 0; transition far: 0 -> 0 set n = 900000;");
    SCOPED(answer) Answer counted = ask(&bench, GRAPH_NET, NULL, ASK_COUNTS);
    assert_string_equal(counted.counts.markings, "5");
    assert_string_equal(counted.counts.max_place, "0");
    SCOPED(answer) Answer open = ask(&bench, GRAPH_NET, "symbolic", ASK_COUNTS);
    assert_int_equal(open.holds, TRUTH_UNKNOWN);
    assert_int_equal(open.stop, STOP_METHOD);
}

static void long_repeats_are_not_fired_one_by_one(void **state) {
    (void)state;
    SCOPED(bench) Bench bench;
    bench_start(&bench, "net n; place a = 1000000000000; place b = 5; place c; var odd = false;"
                        "transition move: a | b -> c; transition flip: 0 -> 0 set odd = !odd;");
    const Net *net = &bench.model.net;
    const Tokens many = INT64_C(1000000000000);
    SCOPED(trace) Trace trace = {0};
    trace_add_run(&trace, &(uint32_t){0}, 1, many + 4);
    trace_add_run(&trace, &(uint32_t){1}, 1, many + 1);
    SCOPED(memory) Tokens *end = trace_end(&trace, net, GRAPH_NET);
    assert_memory_equal(end, ((Tokens[]){0, 1, many + 4, 1}), 4 * sizeof *end);
    trace.runs.items->repeats += 2;
    assert_null(trace_end(&trace, net, GRAPH_NET));
}

// Whether `slow` is pre-empted, given how `fast` and it are declared.
static bool slow_loses(const char *fast, const char *slow, const char *more) {
    SCOPED(arena) Arena arena = {0};
    SCOPED(bench) Bench bench;
    bench_start(&bench, arena_printf(&arena,
                                     "net n; input x = (x()); place a = 1; place b, c; var n: 0..1;"
                                     "transition slow: %s; transition fast: %s;"
                                     "transition back: c -> a; transition side: a -> b %s;",
                                     slow, fast, more));
    Net resolved;
    assert_true(
        timeouts_resolve(&bench.model.net, &bench.structure, &bench.limits, &arena, &resolved));
    return resolved.bindings->preempter_count > 0;
}

static void timeouts_are_compared_through_signals(void **state) {
    (void)state;
    assert_true(slow_loses("a | b -> c after 1s", "a -> c after 2s", ""));
    assert_true(slow_loses("0 -> c if a clears a after 1s", "a -> c after 2s", ""));
    assert_true(slow_loses("0 -> 0 if n == 0 after 1s set n = 1", "a -> c if n == 0 after 2s", ""));
    assert_false(slow_loses("b -> c after 1s", "a | b -> c after 2s", ""));
    assert_false(slow_loses("a | b -> c after 1s", "a | b -> c after 2s", "restarts fast"));
    assert_true(slow_loses("a -> c if x after 1s", "a -> c if x after 2s", ""));
    assert_false(slow_loses("a -> c if x after 1s", "a -> c after 2s", ""));
    assert_true(slow_loses("a -> c after (f()) in 1s..2s", "a -> c after (f()) in 3s..9s", ""));
    assert_false(slow_loses("a -> c after (f()) in 1s..4s", "a -> c after (f()) in 3s..9s", ""));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(alternatives_in_a_state_machine_are_ordinary_arcs),
        cmocka_unit_test(counting_is_one_case_however_wide_the_range),
        cmocka_unit_test(a_variable_that_follows_tokens_bounds_them_and_stays_in_range),
        cmocka_unit_test(a_reset_keeps_the_invariant_of_its_state_machine),
        cmocka_unit_test(an_abort_has_a_case_for_each_combination_of_its_regions),
        cmocka_unit_test(a_bound_that_only_a_priority_gives_is_found_by_guessing),
        cmocka_unit_test(a_pump_sets_the_inputs_that_keep_a_later_rival_out),
        cmocka_unit_test(inputs_hold_a_transition_back_only_if_all_their_values_do),
        cmocka_unit_test(the_groebner_pass_decides_a_small_controller),
        cmocka_unit_test(too_many_cases_leave_the_net_to_the_search),
        cmocka_unit_test(long_repeats_are_not_fired_one_by_one),
        cmocka_unit_test(timeouts_are_compared_through_signals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
