"""The inbox of a compiled controller, with one poster. tests/system/test_inbox.py has many."""

from controllers import ControllerTest

WITHOUT_ATOMICS = ["-U__GCC_ATOMIC_CHAR_LOCK_FREE"]


class Inbox(ControllerTest):
    def drive_both(self, net, body, before=""):
        for flags in ([], WITHOUT_ATOMICS):
            self.drive(net, body, before, flags)

    def test_it_holds_exactly_its_capacity_in_order(self):
        net = """net n; context { int last; } event other; inbox SIZE: plain, speed carries (int16_t);
            transition a: 0 -> 0 on speed as v { ctx->last = v; } transition b: 0 -> 0 on plain | other;"""
        for size in ("1", "3", "255"):
            self.drive_both(
                net.replace("SIZE", size),
                """int posted = 0, taken = 0;
                for (int round = 0; round < 600; round++) {
                    for (; posted - taken < SIZE; posted++) {
                        CHECK(posted % 3 ? n_post_speed(&m, (int16_t)-posted) : n_post(&m, N_E_plain));
                    }
                    CHECK(!n_post_speed(&m, 1) && !n_post(&m, N_E_plain) && n_intact(&m));
                    for (int i = 0; i <= round % 7 && taken < posted; i++, taken++) {
                        CHECK(n_next_deadline(&m) == 0);
                        CHECK(n_step(&m) == (taken % 3 ? N_T_a : N_T_b));
                        CHECK(taken % 3 == 0 || m.ctx.last == -taken);
                    }
                }
                CHECK(n_run(&m, 999) == (unsigned)(posted - taken));
                CHECK(n_next_deadline(&m) == N_NO_DEADLINE && !n_post(&m, N_EVENT_COUNT));
                CHECK(n_post(&m, N_E_speed) && n_step(&m) == N_T_a && m.ctx.last == 0);""".replace(
                    "SIZE", size
                ),
            )

    def test_a_step_drops_posts_until_one_is_wanted(self):
        net = """net n; context { int asked, last; } inbox 8: start, stop, speed carries (int);
            place off = 1; place on_;
            transition poll: 0 -> 0 when (ctx->asked++ < 0);
            transition go: off -> on_ on start; transition halt: on_ -> off on stop;
            transition tune: 0 -> 0 on speed as v when (v > 5) { ctx->last = v; }"""
        crowd = "transition crowd(i: 1..40): off -> off on speed as v when (v == -i);"
        for more in ("", crowd, crowd + "schedule random;"):
            self.drive(
                net + more,
                """CHECK(n_post(&m, N_E_stop) && n_post_speed(&m, 2) && n_post_speed(&m, 6));
                CHECK(n_post(&m, N_E_start) && n_post(&m, N_E_start) && n_post_speed(&m, 1));
                CHECK(n_step(&m) == N_T_tune && m.ctx.last == 6 && m.ctx.asked == 1);
                CHECK(n_step(&m) == N_T_go && n_next_deadline(&m) == 0);
                CHECK(n_step(&m) == N_IDLE && n_next_deadline(&m) == N_NO_DEADLINE);""",
            )

    def test_the_first_inbox_is_emptied_first(self):
        net = """net n; inbox 2: a1, a2; inbox 2: b1, b2;
            transition early: 0 -> 0 on a1 & b2; transition late: 0 -> 0 on a2 & b1;"""
        self.drive(
            net,
            """CHECK(n_post(&m, N_E_b1) && n_post(&m, N_E_b2) && n_post(&m, N_E_a1) && n_post(&m, N_E_a2));
            CHECK(n_step(&m) == N_T_late && n_step(&m) == N_IDLE);""",
        )

    def test_a_value_is_zero_unless_its_event_is_the_one_consumed(self):
        net = """net n; context { int v, w; } event first;
            inbox 4: x carries (int), y carries (int), z carries (char);
            transition t: 0 -> 0 on first | x as v | y as v | z as w { ctx->v = v; ctx->w = w; }"""
        self.drive(
            net,
            """CHECK(n_post_x(&m, 1) && n_post_z(&m, 2) && n_post_y(&m, 3) && n_post(&m, N_E_first));
            const int expected[4][2] = {{0, 0}, {1, 0}, {0, 2}, {3, 0}};
            for (int i = 0; i < 4; i++) {
                CHECK(n_step(&m) == N_T_t && m.ctx.v == expected[i][0] && m.ctx.w == expected[i][1]);
            }""",
        )

    def test_a_step_ends_though_a_guard_keeps_posting(self):
        net = """net n; code { bool again(void); } inbox 2: e; transition t: 0 -> 0 on e when (again());"""
        self.drive_both(
            net,
            """CHECK(n_post(&m, N_E_e) && n_step(&m) == N_IDLE && asked == 1);
            CHECK(n_next_deadline(&m) == 0 && n_step(&m) == N_IDLE && asked == 2);""",
            "static int asked; bool again(void) { asked++; return !n_post(&m, N_E_e); }",
        )

    def test_a_fault_leaves_the_post(self):
        net = """net n; context { int x; } inbox 2: e carries (int);
            transition t(out x: 0..1): 0 -> 0 on e as v { x = ctx->x; ctx->x = v; }"""
        self.drive(
            net,
            """m.ctx.x = 5;
            CHECK(n_post_e(&m, 1) && n_step(&m) == N_FAULT && n_step(&m) == N_T_t);
            CHECK(n_step(&m) == N_IDLE);""",
        )

    def test_an_interrupted_poster_holds_up_nobody(self):
        """It makes the two halves of a post itself, with other posts and steps between them."""
        self.emit(
            """net n; context { int last; } inbox 3: e carries (int);
            transition t: 0 -> 0 on e as v { ctx->last = v; }"""
        )
        self.write(
            "main.c",
            """#include "net.c"
            #include <assert.h>
            static n_controller m;
            int main(void) {
                n_init(&m);
                const size_t slot = n__inbox_claim(m.inbox0_, 3, 1);
                assert(n_step(&m) == N_IDLE && n_next_deadline(&m) == N_NO_DEADLINE);
                for (int i = 1; i < 1000; i += 2) {
                    assert(n_post_e(&m, i) && n_post_e(&m, i + 1) && !n_post_e(&m, 0));
                    assert(n_next_deadline(&m) == 0 && n_step(&m) == N_T_t && m.ctx.last == i);
                    assert(n_step(&m) == N_T_t && m.ctx.last == i + 1 && n_intact(&m));
                }
                m.posted0_[slot].of_e_ = -1;
                n__inbox_publish(m.inbox0_, 3, slot);
                assert(n_next_deadline(&m) == 0 && n_step(&m) == N_T_t && m.ctx.last == -1);
                assert(n_step(&m) == N_IDLE);
            }""",
        )
        self.run_program("gcc", "main.c")
        self.run_program("./a.out")

    def test_intact_sees_a_corrupted_count_or_event(self):
        net = "net n; inbox 4: a, b; transition t: 0 -> 0 on a | b;"
        self.drive_both(
            net,
            """CHECK(n_post(&m, N_E_a) && n_post(&m, N_E_b) && n_post(&m, N_E_a) && n_step(&m) == N_T_t);
            for (int i = 0; i < 11; i++) {
                n_controller copy = m;
                copy.inbox0_[i] ^= 0x40U;
                CHECK(n_intact(&copy) == (i == 8)); // the slot of the post that has gone
            }""",
        )
