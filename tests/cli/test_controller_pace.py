"""`_polls`, late steps and sleeping, as docs/controller.md promises them."""

import re

from controllers import ControllerTest
from support import STRICT_C

PACES = ("step", "idle")

# `at` ticks and steps, `late` says whether that step was reported, and the clock wraps at 20 ms.
CLOCK = """
#define START 0xFFFFFFECU
static int lates, others;
void on_fault(const n_controller *c, int reason, int transition) {
    *(c == &m && reason == N_FAULT_LATE && transition == -1 ? &lates : &others) += 1;
}
static int at(uint32_t now) { lates = 0; n_tick(&m, START + now); return n_step(&m); }
static inline bool on_time(uint32_t now, int result) { return at(now) == result && !lates && !others; }
static inline bool late(uint32_t now, int result) { return at(now) == result && lates == 1 && !others; }
"""
HOOK = ["-DN_FAULT_HOOK=on_fault"]

DOOR = """context { n_controller *self; bool clear; } event open; place shut = 1; place ajar, closing;
    transition opens: shut -> ajar on open;
    transition warns: ajar -> closing after 100ms;
    transition closes: closing -> shut when (ctx->clear);"""
SWITCH = "event flip; place p = 1; transition flips: p -> p on flip;"

# One firmware steps every millisecond, and the other sleeps whenever it may. Guards and posts are
# the same for both.
TWINS = """
static int faults;
void on_fault(const n_controller *c, int reason, int transition) {
    (void)c, (void)reason, (void)transition;
    faults++;
}
static uint32_t state;
static uint32_t draw(uint32_t below) { return ((state = state * 1664525U + 1013904223U) >> 8) % below; }
"""
TWINS_BODY = """long firings = 0, slept = 0, polled = 0;
    for (uint32_t seed = 0; seed < 20; seed++) {
        n_controller sleeper;
        uint32_t wake = 0;
        n_init(&m), n_init(&sleeper), n_seed(&m, seed), n_seed(&sleeper, seed);
        state = seed;
        for (uint32_t now = 0; now < 5000; now++) {
            const int event = draw(25) ? -1 : (int)draw(N_EVENT_COUNT);
            if (!draw(15)) m.ctx.pins = sleeper.ctx.pins = draw(256) & draw(256);
            n_post(&m, event);
            const bool awake = n_post(&sleeper, event) || now >= wake;
            n_tick(&m, now - 2000);
            if (awake) n_tick(&sleeper, now - 2000);
            for (int fired = 0; fired != N_IDLE; firings += fired >= 0) {
                fired = n_step(&m);
                CHECK(fired != N_FAULT && fired == (awake ? n_step(&sleeper) : N_IDLE));
            }
            if (awake) {
                const bool polls = n_polls(&sleeper);
                const uint32_t ms = polls ? 1 : n_next_deadline(&sleeper);
                wake = ms == N_NO_DEADLINE ? ms : now + ms;
                polled += polls;
            }
            slept += !awake;
            CHECK(!faults && n_intact(&sleeper));
        }
    }
    CHECK(firings > 2000 && slept > 20000 && polled > 2000);"""
PLANT = """context { uint32_t pins; } event go, stop; event press transient; const N = 1;
    place idle = 1; place warm, running, cooling; place lamp: 0..N - 1 = 0;
    transition start: idle -> warm on go;
    transition nudge: idle -> running on press when (ctx->pins & 1);
    transition heated: warm -> running after 30ms when (ctx->pins & 2);
    transition give_up: warm -> idle after 70ms;
    transition halt: running -> cooling on stop when (ctx->pins & 4) { ctx->pins |= 0; }
    transition trip: running -> cooling after 200ms;
    transition cooled: cooling -> idle after 45ms;
    transition blink(i: 0..N - 1): lamp(i) -> lamp((i + 1) % N) reads cooling after 7ms
        when (ctx->pins & 8);"""


class Polls(ControllerTest):
    def test_it_is_true_when_a_guard_alone_holds_a_transition_back(self):
        for spares in (1, 40):  # the second has a ready set
            net = f"""net n; context {{ int asked; bool yes; }} event kept, next; event press transient;
                code {{ static bool ask(n_context *c) {{ c->asked++; return c->yes; }} }}
                place a = 1; place b, c, d, e;
                transition spare(i: 1..{spares}): e -> a when (ask(ctx) && i);
                transition timed: a -> b after 10ms when (ask(ctx));
                transition posted: b -> c on kept when (ask(ctx));
                transition pressed: c -> d on press when (ask(ctx));
                transition plain: d -> e on next;"""
            body = """
                #define POLLS(wanted) CHECK(n_step(&m) == N_IDLE); m.ctx.asked = 0; \\
                    CHECK(n_polls(&m) == wanted && !m.ctx.asked)
                #define FIRE(t) m.ctx.yes = true; CHECK(n_step(&m) == t); m.ctx.yes = false
                n_tick(&m, 0), n_tick(&m, 9);
                POLLS(false);
                n_tick(&m, 10);
                CHECK(!n_polls(&m) && n_next_deadline(&m) == 0);
                POLLS(true);
                CHECK(n_next_deadline(&m) == N_NO_DEADLINE);
                FIRE(N_T_timed);
                POLLS(false);
                n_post(&m, N_E_kept);
                POLLS(true);
                FIRE(N_T_posted);
                n_post(&m, N_E_press);
                POLLS(false);
                n_post(&m, N_E_press);
                FIRE(N_T_pressed);
                POLLS(false);
                n_post(&m, N_E_next);
                FIRE(N_T_plain);
                POLLS(true);"""
            self.drive(net, body)
            self.assertEqual("ready_set_" in self.read("net.h"), spares > 32)

    def test_a_timeout_that_loses_is_not_polled(self):
        net = """net n; place a = 1; place b; event e;
            transition slow: a -> b after 20ms when (0);
            transition quick: a -> b after 10ms;
            transition back: b -> a on e; allow dead slow;"""
        self.drive(
            net,
            """n_tick(&m, 0);
            CHECK(n_step(&m) == N_IDLE && !n_polls(&m));
            n_tick(&m, 50);
            CHECK(n_step(&m) == N_T_quick && n_step(&m) == N_IDLE && !n_polls(&m));""",
        )

    def test_a_net_keeps_its_own_use_of_the_names(self):
        loop = "place p = 1; transition t: p -> p"
        self.write("board.h", "static inline int n_polls(void) { return 0; }\n")
        for net in (
            "code { static int n_polls; enum { N_FAULT_LATE }; }"
            f"{loop} when (n_polls != N_FAULT_LATE);",
            f"const n_polls = 0, N_FAULT_LATE = 0; code {{ static int f(void) {{"
            f"return n_polls + N_FAULT_LATE; }} }} {loop} when (f()); assume step every 1ms;",
            f'include "board.h"; code {{\n#define N_FAULT_LATE 0\n}} {loop} when (n_polls());',
        ):
            self.drive(net, "CHECK(n_step(&m) == N_IDLE && n_polls_2(&m) && N_FAULT_LATE_2 == 3);")
            self.emit(net, "--main", "--harness", "test.c")
            self.run_program("gcc", *STRICT_C, "net.c")
            self.run_program("gcc", *STRICT_C, "test.c")

    def test_functions_in_code_may_use_the_names(self):
        net = """context { int n_polls; } place p = 1; transition t: p -> p when (ctx->n_polls);
            code { int both(n_controller *c); int both(n_controller *c) { return n_polls(c) + N_FAULT_LATE; } }"""
        self.drive(
            net,
            "CHECK(both(&m) == 4 && N_FAULT_OUT_VALUE == 1 && N_FAULT_NESTED_STEP == 2);",
            before="int both(n_controller *c);",
        )


class Lateness(ControllerTest):
    def paced(self, pace, net, body):
        self.drive(f"net n; assume {pace} every 10ms; {net}", body, before=CLOCK, flags=HOOK)

    def test_step_every_bounds_each_gap(self):
        self.paced(
            "step",
            SWITCH,
            """n_tick(&m, START);
            CHECK(on_time(10, N_IDLE) && on_time(20, N_IDLE) && late(31, N_IDLE));
            CHECK(on_time(31, N_IDLE) && n_post(&m, N_E_flip) && n_post(&m, N_E_flip));
            CHECK(late(900, N_T_flips) && on_time(910, N_T_flips) && late(921, N_IDLE));
            n_tick(&m, START + 929);
            CHECK(late(937, N_IDLE) && n_intact(&m));
            n_init(&m), n_tick(&m, START);
            CHECK(late(11, N_IDLE));
            n_init(&m);
            CHECK(n_step(&m) == N_IDLE && on_time(5000, N_IDLE));""",
        )

    def test_idle_every_lets_no_time_pass_after_a_firing(self):
        self.paced(
            "idle",
            SWITCH,
            """CHECK(on_time(0, N_IDLE) && on_time(10, N_IDLE) && late(21, N_IDLE));
            CHECK(n_post(&m, N_E_flip) && n_post(&m, N_E_flip) && on_time(31, N_T_flips));
            CHECK(on_time(31, N_T_flips) && late(32, N_IDLE) && on_time(42, N_IDLE));""",
        )

    def test_time_counts_from_the_first_tick_or_the_first_step(self):
        net = "place p = 1; transition t: p -> p after 30ms;"
        start = "n_tick(&m, START);"
        self.paced("step", net, start + "CHECK(on_time(8, N_IDLE) && n_next_deadline(&m) == 22);")
        self.paced(
            "idle",
            net,
            start
            + """CHECK(!n_polls(&m) && on_time(500, N_IDLE) && n_next_deadline(&m) == 30);
            CHECK(late(529, N_IDLE) && on_time(530, N_T_t));""",
        )

    def test_a_claim_about_steps_holds_though_a_tick_comes_in_a_body(self):
        net = """net n; context { n_controller *self; } event reset;
            place s = 1; place w, v, slow, expired, ok, late;
            transition start: s -> w + slow;
            transition miss: w + slow -> late after 5ms;
            transition work: w -> v when (1) { n_tick(ctx->self, 200); }
            transition finish: v -> ok after 10ms;
            transition expire: slow -> expired after 100ms;
            transition back: late -> s on reset; transition again: ok + expired -> s on reset;
            transition give_up: w + expired -> s; allow dead give_up;
            settled !(v && expired);"""
        self.drive(
            net,
            """m.ctx.self = &m, n_tick(&m, 0);
            CHECK(n_run(&m, 9) == 4 && n_tokens(&m, N_P_ok) && n_tokens(&m, N_P_expired));""",
        )

    def test_time_in_a_body_belongs_to_the_next_gap(self):
        net = """context { n_controller *self; uint32_t end; } event go; event press transient;
            place a = 1; place b; place p = 1;
            transition work: a -> b on go { n_tick(ctx->self, ctx->end); }
            transition back: b -> a after 20ms;
            transition beat: p -> p on press after 25ms;"""
        body = """m.ctx.self = &m, m.ctx.end = START + 11;
            CHECK(n_post(&m, N_E_go) && on_time(0, N_T_work) && late(11, N_IDLE));
            CHECK(n_next_deadline(&m) == 9 && on_time(20, N_T_back) && on_time(20, N_IDLE));
            CHECK(n_next_deadline(&m) == 5);"""
        for pace in PACES:
            self.paced(pace, net, body)

    def test_only_a_firmware_that_has_asked_may_sleep(self):
        body = """CHECK(on_time(0, N_IDLE) && !n_polls(&m) && !n_polls(&m));
            CHECK(on_time(4000000000U, N_IDLE) && late(4000000011U, N_IDLE));
            CHECK(!n_polls(&m) && n_post(&m, 0) && on_time(50, 0));
            (void)n_polls(&m);
            CHECK(late(61, N_IDLE));"""
        for pace in PACES:
            for net in (SWITCH, DOOR):
                self.paced(pace, net, body)

    def test_a_sleep_ends_within_a_period_of_the_deadline(self):
        body = """CHECK(n_post(&m, N_E_open) && on_time(0, N_T_opens) && on_time(0, N_IDLE));
            CHECK(!n_polls(&m) && on_time(60, N_IDLE) && !n_polls(&m));
            const n_controller asleep = m;
            CHECK(late(110, N_T_warns));
            m = asleep;
            CHECK(on_time(109, N_T_warns) && on_time(109, N_IDLE) && n_polls(&m));
            CHECK(late(120, N_IDLE));"""
        for pace in PACES:
            self.paced(pace, DOOR, body)

    def test_a_timer_that_had_run_out_sets_no_limit_to_a_sleep(self):
        net = """event e; place p = 1; place q = 1; transition t: p -> p on e after 5ms;
            transition far: q -> q after 2000000s;"""
        self.paced(
            "step",
            net,
            """CHECK(on_time(0, N_IDLE) && on_time(5, N_IDLE) && !n_polls(&m));
            CHECK(on_time(2000000009U, N_T_far));""",
        )

    def test_a_fault_is_no_idle_step_and_a_nested_step_is_not_judged(self):
        net = """context { n_controller *self; int pick; } event e; place a = 1; place b: 0..1;
            transition t(out c: 0..1): a -> b(c) on e { c = ctx->pick; (void)n_step(ctx->self); }
            transition u(c: 0..1): b(c) -> a;"""
        self.paced(
            "idle",
            net,
            """m.ctx.self = &m, m.ctx.pick = 7;
            CHECK(on_time(0, N_IDLE) && n_post(&m, N_E_e));
            CHECK(at(10) == N_FAULT && !lates && others == 2);
            m.ctx.pick = others = 0;
            CHECK(at(11) == N_T_t && lates == 1 && others == 1);""",
        )

    def test_without_an_assumption_no_step_is_late(self):
        body = "CHECK(on_time(0, N_IDLE) && !late(9999, N_IDLE) && !lates);"
        self.drive(DOOR, body, before=CLOCK, flags=HOOK)
        self.drive(
            SWITCH + "assume flip at most every 5ms;",
            body + "CHECK(sizeof m == 6 && n_post(&m, 0) && n_post(&m, 0) && on_time(9999, 0));",
            before=CLOCK,
            flags=HOOK,
        )

    def test_without_the_hook_the_test_compiles_away(self):
        self.emit(f"assume idle every 12345ms; {DOOR}")
        for flags, wanted in ((HOOK, True), ([], False)):
            assembly = self.run_program("gcc", "-O2", *flags, "-S", "-o", "-", "net.c").stdout
            self.assertEqual(bool(re.search(r"\b12345\b", assembly)), wanted)


class Firmware(ControllerTest):
    def test_sleeping_changes_no_firing(self):
        for settings, lamps in (
            ("", 1),
            ("assume step every 1ms; schedule random;", 1),
            ("assume idle every 1ms;", 1),
            ("assume idle every 3ms;", 40),
        ):
            with self.subTest(settings):
                net = settings + PLANT.replace("N = 1", f"N = {lamps}")
                self.drive(net, TWINS_BODY, before=TWINS, flags=["-O1", *HOOK])

    def test_the_clock_of_main_meets_the_assumption(self):
        self.write(
            "hook.c",
            """#include "net.h"
            #include <stdlib.h>
            void on_fault(const n_controller *c, int reason, int transition) {
                (void)c, (void)transition;
                exit(10 + reason);
            }""",
        )
        net = """event e; place a = 1; place b, c;
            transition start: a -> b on e;
            transition never_true: b -> a when (0);
            transition polled: b -> c after 60s;
            transition slept: c -> a after 2000000s;"""
        for pace in PACES:
            self.emit(f"assume {pace} every 7ms; {net}", "--main")
            self.run_program("gcc", *STRICT_C, *HOOK, "net.c", "hook.c", "-o", "main")
            log = self.run_program("./main", 30).stdout
            self.assertEqual(re.findall(r"^\w+", log, re.M), ["start", "polled", "slept"] * 10)
            self.pnc("sim", "net.pn", "--controller", "--replay", self.write("log", log))

    def test_the_harness_and_cplusplus_take_a_paced_net(self):
        self.write(
            "use.cpp",
            '#include "net.h"\nint main() { n_controller c; n_init(&c);'
            "return n_step(&c) != N_IDLE || n_polls(&c) || N_FAULT_LATE != 3; }\n",
        )
        for pace, net in (("step", SWITCH), ("idle", SWITCH), ("step", PLANT), ("idle", PLANT)):
            self.emit(f"assume {pace} every 2ms; {net}", "--harness", "test.c")
            self.run_program("gcc", *STRICT_C, "test.c")
            self.assertIn("passed", self.run_program("./a.out").stdout)
        self.run_program("gcc", "-c", "net.c")
        self.run_program("g++", "-std=c++11", *STRICT_C[1:], "use.cpp", "net.o")
        self.run_program("./a.out")
