// The decision-diagram engine against the reference search.
#include "analysis/symbolic/order.h"
#include "analysis/symbolic/symbolic.h"
#include "tests/helpers/random_net.h"
#include "tests/helpers/unit.h"

static void expect_all_decided(const Engine *engine, uint32_t features, uint32_t seeds) {
    const Agreement tally = expect_agreement(engine, features, 1, seed_count(seeds));
    assert_true(tally.asked > 0);
    assert_int_equal(tally.decided, tally.asked);
}

static void agrees_on_plain_nets(void **state) {
    (void)state;
    expect_all_decided(engine_named("symbolic"), 0, 300);
    expect_all_decided(engine_named("symbolic"), WITH_GROWTH, 200);
}

static void agrees_on_each_feature(void **state) {
    (void)state;
    for (uint32_t feature = WITH_INHIBITORS; feature <= WITH_PARTS; feature *= 2) {
        expect_all_decided(engine_named("symbolic"), feature, 200);
    }
}

static void agrees_on_all_features_at_once(void **state) {
    (void)state;
    expect_all_decided(engine_named("symbolic"), WITH_EVERYTHING, 400);
    expect_all_decided(engine_named("symbolic"), WITH_EVERYTHING & ~WITH_GROWTH, 400);
}

// Small nets are settled by the first order in its first round. This takes any order, in each of
// the four sets of options, and cuts it off again and again.
static void run_by_fits_and_starts(const Problem *problem, Answer *answers, Budget *budget) {
    Arena arena = {0};
    const EncodingOptions options = {problem->configuration & 1, problem->configuration & 2};
    const Encoding encoding = encoding_make(problem, options, &arena, budget);
    Trial trial = {.order = arena_new(&arena, uint32_t, encoding.variable_count)};
    Random random = {problem->configuration + budget->work};
    order_by_first_use(&encoding, 0, trial.order);
    order_shuffle(trial.order, encoding.variable_count, &random);
    Task task = {problem, &encoding, reading_of_answers(answers), budget, false};
    for (uint64_t work = 20; task_goes_on(&task); work += work / 4) {
        trial_run(&trial, &task, work);
    }
    trial_drop(&trial);
    arena_free(&arena);
}

static void agrees_in_any_order_however_often_it_is_cut_off(void **state) {
    (void)state;
    const Engine engine = {
        .name = "symbolic", .run = run_by_fits_and_starts, .configuration_count = 4};
    expect_all_decided(&engine, WITH_EVERYTHING, 300);
    expect_all_decided(&engine, WITH_PRIORITIES | WITH_CONDITIONS | WITH_PARTS, 300);
    expect_all_decided(&engine, WITH_QUEUES | WITH_CAPACITIES | WITH_CONDITIONS, 300);
}

static uint32_t chained_runs;

static void run_with_every_queue_chained(const Problem *problem, Answer *answers, Budget *budget) {
    if (symbolic_search_chained(problem, 0, answers, budget)) {
        chained_runs++;
    } else {
        symbolic_run(problem, answers, budget);
    }
}

static void agrees_with_its_queues_chained(void **state) {
    (void)state;
    const Engine engine = {
        .name = "symbolic", .run = run_with_every_queue_chained, .configuration_count = 1};
    expect_all_decided(&engine, WITH_QUEUES, 300);
    expect_all_decided(&engine, WITH_EVERYTHING & ~WITH_GROWTH, 500);
    assert_true(chained_runs > 200);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_on_plain_nets),
        cmocka_unit_test(agrees_with_its_queues_chained),
        cmocka_unit_test(agrees_on_each_feature),
        cmocka_unit_test(agrees_on_all_features_at_once),
        cmocka_unit_test(agrees_in_any_order_however_often_it_is_cut_off),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
