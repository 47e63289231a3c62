"""Variables, inputs, outputs, alternatives and timers in the compiled controller."""

import re

from controllers import ControllerTest
from support import ROOT, STRICT_C

SIGNALS = ROOT / "tests/controllers/signals.pn"
LOG = """context { char log[64]; int length, a, b, c; }
    code { static inline void note(n_context *ctx, int letter) { ctx->log[ctx->length++] = (char)letter; } }"""
LOGGED = """#include <string.h>
    static bool logged(const char *text) {
        m.ctx.log[m.ctx.length] = 0;
        m.ctx.length = 0;
        return strcmp(m.ctx.log, text) == 0;
    }"""
AT = "static inline int step_at(uint32_t now) { n_tick(&m, now); return n_step(&m); }"
FAULTS = """static int reason, faults;
    void on_fault(const n_controller *c, int why, int t) { (void)c; (void)t; reason = why; faults++; }"""
HOOK = ["-DN_FAULT_HOOK=on_fault"]
# More than 32 turns, so that the net has a ready set.
CROWD = "event never_posted; transition crowd(i: 1..40): 0 -> 0 on never_posted;"


class Variables(ControllerTest):
    def test_all_are_set_at_once_from_the_old_marking_which_the_body_sees(self):
        net = """net n; context { int seen; } var a: -3..3 = -3; var b: -3..3 = 2; var odd = false;
            place p = 1; place q;
            transition swap: p -> q set a = b, b = a, odd = p == 1 && a < 0 { ctx->seen = a * 10 + b; }
            transition back: q -> p set odd = false;"""
        self.drive(
            net,
            """CHECK(n_var_a(&m) == -3 && n_var_b(&m) == 2 && !n_var_odd(&m) && N_PLACE_COUNT == 2);
            CHECK(n_step(&m) == N_T_swap && m.ctx.seen == -28);
            CHECK(n_var_a(&m) == 2 && n_var_b(&m) == -3 && n_var_odd(&m) && n_tokens(&m, 2) == 0);
            CHECK(n_run(&m, 2) == 2 && n_var_a(&m) == -3 && !n_var_odd(&m) && n_intact(&m));
            m.a_ = -4;
            CHECK(!n_intact(&m));
            m.a_ = 4;
            CHECK(!n_intact(&m));
            m.a_ = -3, m.odd_ = 2;
            CHECK(!n_intact(&m));""",
        )

    def test_the_text_reads_like_the_net_and_does_not_grow_with_a_range(self):
        net = """net n; colour Mode { off, slow }; var tries: 0..LAST; var mode: Mode;
            transition up: 0 -> 0 if tries < LAST set tries = tries + 1, mode = slow;
            transition down: 0 -> 0 if mode == slow set tries = 0, mode = off;"""
        small = self.emit(net.replace("LAST", "3"))
        self.assertIn("uint8_t tries_;", self.read("net.h"))
        for text in ("m_->tries_ < 3U", "(m_->tries_ + 1U)", "m_->mode_ == N_C_Mode_slow"):
            self.assertIn(text, small)
        large = self.emit(net.replace("LAST", "300"))
        self.assertIn("uint16_t tries_;", self.read("net.h"))
        self.assertEqual(large.count("\n"), small.count("\n"))

    def test_intact_holds_a_variable_against_the_tokens_that_it_counts(self):
        net = """net n; event e; var level: -5..-3; place p capacity 2;
            transition up: 0 -> p on e if level < -3 set level = level + 1;
            transition down: p -> 0 if level > -5 set level = level - 1 after 1s;"""
        self.drive(
            net,
            """CHECK(n_intact(&m) && n_post(&m, N_E_e) && n_step(&m) == N_T_up && n_intact(&m));
            m.level_ = -3;
            CHECK(!n_intact(&m));""",
        )

    def test_an_out_parameter_may_give_the_value(self):
        net = """net n; context { int next; } var v: 1..3;
            transition pick(out x: 1..3): 0 -> 0 set v = x { x = ctx->next; }"""
        self.drive(
            net,
            """m.ctx.next = 3;
            CHECK(n_var_v(&m) == 1 && n_step(&m) == N_T_pick && n_var_v(&m) == 3);
            m.ctx.next = 4;
            CHECK(n_step(&m) == N_FAULT && n_var_v(&m) == 3);""",
        )


class Arcs(ControllerTest):
    def test_the_first_alternative_with_a_spare_token_gives_one(self):
        net = """net n; event take, refill; place a = 2; place b = 1; place got;
            transition t: a | b -> got reads a on take;
            transition back: 0 -> 2*a + b clears a, b, got on refill;"""
        for more in ("", CROWD):
            self.drive(
                net + more,
                """for (int round = 0; round < 2; round++) {
                    CHECK(n_post(&m, N_E_take) && n_step(&m) == N_T_t);
                    CHECK(n_tokens(&m, N_P_a) == 1 && n_tokens(&m, N_P_b) == 1);
                    CHECK(n_post(&m, N_E_take) && n_step(&m) == N_T_t && n_intact(&m));
                    CHECK(n_tokens(&m, N_P_a) == 1 && n_tokens(&m, N_P_b) == 0);
                    CHECK(n_post(&m, N_E_refill) && n_step(&m) == N_T_back && n_intact(&m));
                    CHECK(n_tokens(&m, N_P_a) == 2 && n_tokens(&m, N_P_got) == 0);
                }""",
            )

    def test_room_counts_what_is_taken_and_cleared(self):
        net = """net n; event go, undo; place a = 1; place b = 1 capacity 1;
            transition t: a | b -> b on go;
            transition u: a -> 0 on undo; transition v: 0 -> a + b clears b unless a on undo;"""
        self.drive(
            net + "transition w: b -> 0 reads a after 1s;",
            """CHECK(n_post(&m, N_E_go) && n_step(&m) == N_IDLE);
            CHECK(n_post(&m, N_E_undo) && n_step(&m) == N_T_u && n_step(&m) == N_T_t);
            CHECK(n_post(&m, N_E_undo) && n_step(&m) == N_T_v && n_tokens(&m, N_P_b) == 1);""",
        )

    def test_a_queue_is_cleared_before_its_outputs_arrive(self):
        net = """net n; context { int last; } event put, wipe, get;
            place q: 0..6 fifo capacity 3 carries (int);
            transition add: 0 -> q(1) as x on put { x = 5; }
            transition renew: 0 -> q(6) as x clears q on wipe { x = 9; }
            transition pop(c: 0..6): q(c) as x -> 0 on get { ctx->last = 10 * c + x; }"""
        self.drive(
            net,
            """for (int i = 0; i < 3; i++) CHECK(n_post(&m, N_E_put) && n_step(&m) == N_T_add);
            CHECK(n_post(&m, N_E_wipe) && n_step(&m) == N_T_renew && n_intact(&m));
            CHECK(n_tokens(&m, N_P_q_1) == 0 && n_tokens(&m, N_P_q_6) == 1);
            CHECK(n_post(&m, N_E_get) && n_step(&m) == N_T_pop && m.ctx.last == 69);
            CHECK(n_post(&m, N_E_get) && n_step(&m) == N_IDLE && n_intact(&m));""",
        )

    def test_either_event_consumes_a_post_of_the_first(self):
        net = """net n; event a, b, c; transition t: 0 -> 0 on (b | a) & c; transition u: 0 -> 0 on a;"""
        self.drive(
            net,
            """CHECK(n_post(&m, N_E_a) && n_post(&m, N_E_b) && n_post(&m, N_E_c));
            CHECK(n_step(&m) == N_T_t && n_step(&m) == N_T_u && n_step(&m) == N_IDLE);
            CHECK(n_post(&m, N_E_a) && n_post(&m, N_E_c));
            CHECK(n_step(&m) == N_T_t && n_step(&m) == N_IDLE);""",
        )


class Inputs(ControllerTest):
    def test_each_is_read_once_in_order_and_a_bad_value_changes_nothing(self):
        net = f"""net n; {LOG} input a = (note(ctx, 'a'), ctx->a);
            input b: 2..4 = (note(ctx, a ? 'B' : 'b'), ctx->b);
            transition t: 0 -> 0 if a && b == 4; transition u: 0 -> 0 if a && b == 3;"""
        self.drive(
            net,
            """CHECK(!n_input_a(&m) && n_input_b(&m) == 2 && logged("") && n_intact(&m));
            m.ctx.a = 256, m.ctx.b = 3;
            CHECK(n_step(&m) == N_T_u && logged("aB") && n_input_a(&m) && n_input_b(&m) == 3);
            const int bad[] = {1, 5, 259, -253};
            for (int i = 0; i < 4; i++) {
                m.ctx.a = 0, m.ctx.b = bad[i];
                CHECK(n_step(&m) == N_FAULT && reason == N_FAULT_INPUT && logged("ab"));
                CHECK(n_input_a(&m) && n_input_b(&m) == 3 && n_intact(&m));
            }
            m.ctx.b = 4;
            CHECK(n_step(&m) == N_IDLE && faults == 4);""",
            LOGGED + FAULTS,
            HOOK,
        )

    def test_a_condition_with_a_delay_is_a_debounce(self):
        net = """net n; context { int a, b; } input a = (ctx->a); input b = (ctx->b);
            transition t: 0 -> 0 if a != b after 10ms;"""
        for more in ("", CROWD):
            self.drive(
                net + more,
                """CHECK(step_at(0) == N_IDLE && n_next_deadline(&m) == N_NO_DEADLINE);
                m.ctx.a = 1;
                CHECK(step_at(5) == N_IDLE && n_next_deadline(&m) == 10);
                m.ctx.a = 0;
                CHECK(step_at(15) == N_IDLE && n_next_deadline(&m) == N_NO_DEADLINE);
                m.ctx.a = 1;
                CHECK(step_at(16) == N_IDLE);
                m.ctx.a = 0, m.ctx.b = 1;
                CHECK(step_at(25) == N_IDLE && step_at(26) == N_T_t && n_intact(&m));""",
                AT,
            )
        self.assertNotIn("FAULT_INPUT", self.read("net.h"))

    def test_it_polls_only_while_an_input_matters(self):
        net = """net n; context { int x; } input x = (ctx->x); event next, go; var k: 0..4;
            transition plain: 0 -> 0 if k == 1 && x;
            transition waiting: 0 -> 0 if k == 2 && x on go;
            transition timed: 0 -> 0 if k == 4 || (k == 3 && !x) after 1s;
            transition advance: 0 -> 0 on next set k = (k + 1) % 5;"""
        self.drive(
            net,
            """CHECK(n_step(&m) == N_IDLE && !n_polls(&m));
            CHECK(advance() && n_polls(&m));
            CHECK(advance() && !n_polls(&m));
            CHECK(n_post(&m, N_E_go) && n_step(&m) == N_IDLE && n_polls(&m));
            CHECK(advance() && n_polls(&m));
            CHECK(advance() && !n_polls(&m) && n_next_deadline(&m) == 1000);""",
            "static bool advance(void) { return n_post(&m, N_E_next) && n_run(&m, 9) == 1; }",
        )

    def test_it_does_not_divide_where_only_an_input_guards_against_zero(self):
        net = """net n; context { int x; } input level: 0..7 = (ctx->x); event up; var k: 0..4;
            transition t: 0 -> 0 if level < k && 12 / k > 2 set k = 0;
            transition add: 0 -> 0 on up if k < 4 set k = k + 1;"""
        self.drive(net, "CHECK(n_step(&m) == N_IDLE && n_polls(&m));")

    def test_a_sleep_is_late_only_while_an_input_is_polled(self):
        net = """net n; assume step every 5ms; context { int x; } input x = (ctx->x); event arm;
            place off = 1; place armed;
            transition start: off -> armed on arm; transition trip: armed -> off if x;"""
        self.drive(
            net,
            """CHECK(step_at(0) == N_IDLE && !n_polls(&m) && n_post(&m, N_E_arm));
            CHECK(step_at(100) == N_T_start && step_at(100) == N_IDLE && n_polls(&m) && !faults);
            CHECK(step_at(106) == N_IDLE && faults == 1 && reason == N_FAULT_LATE);""",
            AT + FAULTS,
            HOOK,
        )


class Outputs(ControllerTest):
    def test_their_c_runs_first_and_on_each_change_with_those_that_go_off_in_front(self):
        net = f"""net n; {LOG} event go; place a = 1; place b, c; input i = (note(ctx, 'i'), 0);
            output x = a || c {{ note(ctx, x ? 'X' : 'x'); }}
            output y = b || c {{ note(ctx, y ? 'Y' : 'y'); }}
            output z = b {{ note(ctx, z ? 'Z' : x ? '+' : 'z'); }}
            transition ab: a -> b on go {{ note(ctx, x && !y ? '1' : '?'); }}
            transition bc: b -> c on go; transition ca: c -> a on go if !i;"""
        many = "".join(f"output o{k} = a || b || c {{}}" for k in range(5))
        for more in ("", many):
            self.drive(
                net + more,
                """CHECK(logged("") && n_output_x(&m) && !n_output_y(&m) && n_intact(&m));
                CHECK(n_next_deadline(&m) == 0 && n_step(&m) == N_IDLE && logged("y+Xi"));
                CHECK(n_next_deadline(&m) == N_NO_DEADLINE && n_step(&m) == N_IDLE && logged("i"));
                CHECK(n_post(&m, N_E_go) && n_step(&m) == N_T_ab && logged("i1xYZ"));
                CHECK(n_post(&m, N_E_go) && n_step(&m) == N_T_bc && logged("i+X"));
                CHECK(n_post(&m, N_E_go) && n_step(&m) == N_T_ca && logged("iy") && n_intact(&m));
                m.y_ = 1;
                CHECK(!n_intact(&m));""",
                LOGGED,
            )


class Timers(ControllerTest):
    def test_one_timer_runs_across_a_group_until_it_is_restarted(self):
        net = """net n; event move, kick; place a = 1; place b, out; group both = a | b;
            transition ab: a -> b on move; transition feed: 0 -> 0 on kick restarts dog;
            transition dog: both -> out after 10ms; transition back: out -> a on move;"""
        self.drive(
            net,
            """CHECK(step_at(0) == N_IDLE && n_post(&m, N_E_move) && step_at(4) == N_T_ab);
            CHECK(n_next_deadline(&m) == 6 && n_post(&m, N_E_kick) && step_at(9) == N_T_feed);
            CHECK(step_at(18) == N_IDLE && step_at(19) == N_T_dog && n_post(&m, N_E_kick));
            CHECK(step_at(20) == N_T_feed && n_next_deadline(&m) == N_NO_DEADLINE && n_intact(&m));""",
            AT,
        )

    def test_a_delay_is_read_once_for_each_start_and_clamped(self):
        net = """net n; context { long long ms; int reads; } event kick; var k: 0..1;
            transition feed: 0 -> 0 on kick set k = 1 - k restarts t;
            transition t: 0 -> 0 after (ctx->reads++, ctx->ms + k) in 5ms..100ms;"""
        self.drive(
            net,
            """m.ctx.ms = 30;
            n_tick(&m, 1000);
            CHECK(m.ctx.reads == 0 && n_next_deadline(&m) == 0 && n_intact(&m));
            CHECK(step_at(1010) == N_IDLE && m.ctx.reads == 1 && n_next_deadline(&m) == 20);
            m.ctx.ms = -7;
            CHECK(step_at(1029) == N_IDLE && step_at(1030) == N_T_t && n_next_deadline(&m) == 5);
            m.ctx.ms = 50;
            CHECK(n_post(&m, N_E_kick) && step_at(1031) == N_T_feed && n_next_deadline(&m) == 51);
            m.ctx.ms = 0x100000006;
            CHECK(step_at(1082) == N_T_t && n_next_deadline(&m) == 100 && m.ctx.reads == 4);""",
            AT,
        )

    def test_a_sync_waits_for_its_longest_delay(self):
        net = """net n; module M() { context { int ms; } transition t: 0 -> 0 after (ctx->ms) in 0ms..20ms; }
            instance a = M(); instance b = M(); sync both = a.t & b.t;"""
        self.drive(
            net,
            """m.ctx.a.ms = 7, m.ctx.b.ms = 3;
            CHECK(step_at(0) == N_IDLE && n_next_deadline(&m) == 7);
            m.ctx.b.ms = 9;
            CHECK(step_at(7) == N_T_both && n_next_deadline(&m) == 9);
            m.ctx.a.ms = m.ctx.b.ms = 0;
            CHECK(step_at(16) == N_T_both && step_at(16) == N_T_both);""",
            AT,
        )


class Text(ControllerTest):
    def test_c_sees_the_nearest_name(self):
        net = """net n; var x: 0..9 = 1; var y: 0..9 = 2; var z: 0..9 = 3; var other: 0..9 = 7;
            module M(const y, var z) {
                context { int seen; } var x: 0..9 = 4;
                transition t(w: 6..6): 0 -> 0 { ctx->seen = 1000 * x + 100 * y + 10 * z + other; }
            }
            instance a = M(5, other);"""
        self.drive(net, "CHECK(n_step(&m) >= 0 && m.ctx.a.seen == 4577 && n_var_a_x(&m) == 4);")

    def test_an_input_may_read_a_c_name_like_its_own(self):
        net = """net n; code { extern int ready;\n#define LOW (level() == 2)\n int level(void);\n }
            input ready = (ready); input LOW = (LOW); transition t: 0 -> 0 if ready && LOW;"""
        self.drive(
            net,
            "CHECK(n_step(&m) == N_IDLE); ready = 2; CHECK(n_step(&m) == N_T_t);",
            "int ready; int level(void) { return ready; }",
        )

    def test_c_cannot_write_a_variable(self):
        self.emit("net n; var v: 0..3; transition t: 0 -> 0 { v = 2; }")
        done = self.run_program("gcc", "-fsyntax-only", "net.c", expect=1)
        self.assertRegex(done.stderr, r"net.pn:1:\d+: error: .*read-only")

    def test_clashing_names_give_way(self):
        net = """net n; code { static int n_output_lit(void) { return 4; } }
            context { int seen; } module var() { context { int n; } transition t: 0 -> 0 when (ctx->n); }
            instance i = var(); input m = (1);
            var busy = true; var clock = true; var "a b" = true; var a_b = false; var "2" = true;
            var int = true; var "context" = true;
            output lit = busy { ctx->seen = n_output_lit() + int_; }
            transition t: 0 -> 0 if m && clock after 1ms;"""
        self.drive(
            net,
            """CHECK(n_step(&m) == N_IDLE && m.ctx.seen == 5 && n_output_lit_2(&m) && n_input_m(&m));
            CHECK(n_var_busy(&m) && n_var_a_b_2(&m) && !n_var_a_b(&m) && n_var_2(&m));
            CHECK(n_var_context(&m) && n_intact(&m));""",
        )

    def test_a_net_without_signals_has_none_of_their_code(self):
        words = (
            "inbox|__bits_|timer_clamp|_inputs?\\b|_outputs?\\b|FAULT_INPUT|delays_read|__heeds_"
        )
        self.pnc(SIGNALS, "-o", "net.c")
        for word in words.split("|"):
            self.assertRegex(self.read("net.c"), word)
        for name in ("everything", "paced"):
            self.pnc(ROOT / f"tests/controllers/{name}.pn", "-o", "net.c")
            self.assertEqual(re.findall(words, self.read("net.c") + self.read("net.h")), [])

    def test_main_runs_and_the_header_suits_cplusplus(self):
        self.pnc(SIGNALS, "-o", "net.c", "--main")
        self.run_program("gcc", *STRICT_C, "net.c")
        self.assertRegex(self.run_program("./a.out", "20").stdout, r"# post reset\nwipe\n")
        self.run_program(
            "g++", "-Wall", "-Wextra", "-pedantic", "-Werror", "-fsyntax-only", "net.h"
        )
        for words in ("in_range: ", "Each input is read once", "full inbox refuses is lost"):
            self.assertIn(words, self.read("net.h"))
