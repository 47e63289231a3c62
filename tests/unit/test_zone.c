// Zones against the plain sets of points that they stand for.
#include "analysis/timed/zone.h"
#include "tests/helpers/random_net.h"
#include "tests/helpers/unit.h"

// Three clocks. The bounds stay so far below SIDE that no move can leave the cube.
enum { SIZE = 4, HIGHEST = 5, LONGEST_WAIT = 3, SIDE = 10, POINTS = SIDE * SIDE * SIDE };

typedef struct {
    Bound at[SIZE];
} Point;

static Point point_at(int number) {
    return (Point){{0, number % SIDE, number / SIDE % SIDE, number / SIDE / SIDE}};
}

static int number_of(Point point) {
    return (int)(point.at[1] + SIDE * (point.at[2] + SIDE * point.at[3]));
}

static bool has_point(Zone zone, Point point) {
    bool has = true;
    for (uint32_t i = 0; i < SIZE * SIZE; i++) {
        has &= point.at[i / SIZE] - point.at[i % SIZE] <= zone.bounds[i];
    }
    return has;
}

static Zone random_zone(Random *random, Arena *arena) {
    SCOPED(vec) BoundVec room = {0};
    for (;;) {
        const Zone zone = zone_of_everything(&room, SIZE);
        bool has_any = true;
        for (uint32_t clock = 1; has_any && clock < SIZE; clock++) {
            const uint32_t other = (clock + 1 + random_below(random, SIZE - 1)) % SIZE;
            has_any = zone_limit(zone, clock, 0, 1 + random_below(random, HIGHEST)) &&
                      zone_limit(zone, other, clock, (Bound)random_below(random, 6) - 2);
        }
        if (has_any) {
            return zone_keep(arena, zone);
        }
    }
}

static ClockMove random_move(Random *random, Arena *arena) {
    ClockTest *tests = arena_new(arena, ClockTest, 3);
    uint32_t *sources = arena_new(arena, uint32_t, SIZE);
    const uint32_t turn = random_below(random, 3);
    for (uint32_t i = 0; i < 3; i++) {
        tests[i] = (ClockTest){1 + random_below(random, 3), random_below(random, 2),
                               random_below(random, HIGHEST + 1)};
        sources[i + 1] = random_below(random, 4) ? 1 + (i + turn) % 3 : 0;
    }
    return (ClockMove){!random_below(random, 3),
                       random_below(random, LONGEST_WAIT + 1),
                       tests,
                       random_below(random, 4),
                       SIZE,
                       sources};
}

static bool move_point(const ClockMove *move, Point from, Bound wait, Point *to) {
    bool passes = true;
    for (uint32_t i = 0; i < move->test_count; i++) {
        const Bound value = from.at[move->tests[i].clock] + wait;
        passes &=
            move->tests[i].is_upper ? value <= move->tests[i].value : value >= move->tests[i].value;
    }
    for (uint32_t i = 0; i < SIZE; i++) {
        to->at[i] = move->sources[i] ? from.at[move->sources[i]] + wait : 0;
    }
    return passes;
}

static void expect_points(bool is_made, Zone zone, const bool *expected) {
    for (int p = 0; p < POINTS; p++) {
        assert_int_equal(is_made && has_point(zone, point_at(p)), expected[p]);
    }
    if (is_made) {
        SCOPED(vec) BoundVec room = {0};
        const Zone tight = zone_copy(&room, zone);
        zone_tighten(tight);
        assert_memory_equal(tight.bounds, zone.bounds, zone_area(zone) * sizeof(Bound));
    }
}

static void a_move_leads_to_and_from_the_right_points(void **state) {
    (void)state;
    for (uint32_t seed = 0; seed < seed_count(600); seed++) {
        SCOPED(arena) Arena arena = {0};
        Random random = {seed};
        const Zone zone = random_zone(&random, &arena);
        const ClockMove move = random_move(&random, &arena);
        const Bound shortest = seed % 2;
        bool after[POINTS] = {0};
        bool before[POINTS] = {0};
        for (int p = 0; p < POINTS; p++) {
            for (Bound wait = move.shortest_wait; wait <= move.longest_wait; wait++) {
                Point to;
                if (move_point(&move, point_at(p), wait, &to)) {
                    before[p] |= wait >= shortest && has_point(zone, to);
                    if (has_point(zone, point_at(p))) {
                        after[number_of(to)] = true;
                    }
                }
            }
        }
        SCOPED(vec) BoundVec room = {0};
        Zone result;
        bool is_made = zone_after(zone, &move, &room, &result);
        expect_points(is_made, result, after);
        is_made = zone_before(zone, &move, shortest, SIZE, &room, &result);
        expect_points(is_made, result, before);
    }
}

static bool point_simulates(Point cover, Point point, const ClockLimits *limits) {
    bool simulates = true;
    for (uint32_t i = 1; i < SIZE; i++) {
        simulates &= cover.at[i] >= MIN(point.at[i], limits[i].lower) &&
                     (cover.at[i] <= point.at[i] || point.at[i] > limits[i].upper);
    }
    return simulates;
}

static void simulation_is_exact(void **state) {
    (void)state;
    uint32_t outcomes[2] = {0};
    for (uint32_t seed = 0; seed < seed_count(1000); seed++) {
        SCOPED(arena) Arena arena = {0};
        Random random = {seed};
        const Zone zone = random_zone(&random, &arena);
        const Zone cover = random_zone(&random, &arena);
        ClockLimits limits[SIZE] = {0};
        for (uint32_t i = 1; i < SIZE; i++) {
            limits[i] =
                (ClockLimits){random_below(&random, 4), (Bound)random_below(&random, 4) - 1};
        }
        bool expected = true;
        for (int p = 0; expected && p < POINTS; p++) {
            expected = !has_point(zone, point_at(p));
            for (int q = 0; !expected && q < POINTS; q++) {
                expected = point_simulates(point_at(q), point_at(p), limits) &&
                           has_point(cover, point_at(q));
            }
        }
        assert_int_equal(zone_is_simulated(zone, cover, limits), expected);
        outcomes[expected]++;
    }
    assert_true(outcomes[0] > 100 && outcomes[1] > 100);
}

static void removal_leaves_each_other_point_once(void **state) {
    (void)state;
    for (uint32_t seed = 0; seed < seed_count(100); seed++) {
        SCOPED(arena) Arena arena = {0};
        SCOPED(vec) BoundVec room = {0};
        Random random = {seed};
        ZoneSet set = {0};
        zone_set_add(&set, zone_of_everything(&room, SIZE));
        bool is_gone[POINTS] = {0};
        for (int round = 0; round < 6; round++) {
            const Zone zone = random_zone(&random, &arena);
            const bool has_removed = zone_set_remove(&set, zone, &room, &(uint64_t){0});
            bool should_remove = false;
            for (int p = 0; p < POINTS; p++) {
                should_remove |= !is_gone[p] && has_point(zone, point_at(p));
                is_gone[p] |= has_point(zone, point_at(p));
                int times = 0;
                for (size_t i = 0; i < zone_set_count(&set); i++) {
                    times += has_point(zone_set_at(&set, i), point_at(p));
                }
                assert_int_equal(times, !is_gone[p]);
            }
            assert_int_equal(has_removed, should_remove);
        }
        vec_free(&set.bounds);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_move_leads_to_and_from_the_right_points),
        cmocka_unit_test(simulation_is_exact),
        cmocka_unit_test(removal_leaves_each_other_point_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
