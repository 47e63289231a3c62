// The decision-diagram engine against the reference search.
#include "tests/helpers/random_net.h"
#include "tests/helpers/unit.h"

static void expect_all_decided(uint32_t features, uint32_t seeds) {
    const Agreement tally =
        expect_agreement(engine_named("symbolic"), features, 1, seed_count(seeds));
    assert_true(tally.asked > 0);
    assert_int_equal(tally.decided, tally.asked);
}

static void agrees_on_plain_nets(void **state) {
    (void)state;
    expect_all_decided(0, 200);
    expect_all_decided(WITH_GROWTH, 200);
}

static void agrees_on_each_feature(void **state) {
    (void)state;
    for (uint32_t feature = WITH_INHIBITORS; feature <= WITH_PARTS; feature *= 2) {
        expect_all_decided(feature, 200);
    }
}

static void agrees_on_all_features_at_once(void **state) {
    (void)state;
    expect_all_decided(WITH_EVERYTHING, 400);
    expect_all_decided(WITH_EVERYTHING & ~WITH_GROWTH & ~WITH_PARTS, 400);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_on_plain_nets),
        cmocka_unit_test(agrees_on_each_feature),
        cmocka_unit_test(agrees_on_all_features_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
