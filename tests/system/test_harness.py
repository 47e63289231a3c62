"""--harness: it needs nothing of the net's own C, and it catches faults put into the controller."""

import random
import re

from signal_nets import OVEN, random_signal_net
from support import ROOT, STRICT_C, PncTest

NET = """net n; include "no_such_board.h"; context { board_t board; } code { #error not for the host
    }
    colour K { a, b }; event go; place idle = 1; place held; place line: K fifo capacity 2 carries (pose_t);
    transition take(out k: K): idle -> held + line(k) on go { k = read_pin(); }
    transition drop: held -> idle after 5ms unless 2*line;
    transition eat(k: K): line(k) as pose -> 0 when (near(pose, k)) { move(pose); }
    transition urgent: held -> idle reads line(b) when (pin()) priority 1;
"""

# A pattern, and what replaces its first match.
FAULTS = [
    (r"\[N_P_held\] = 1U", "[N_P_idle] = 1U"),
    (r"m_->tokens8_\[N_P_line_b\]--;", ""),
    (r"\[N_P_idle\] >= 1U", "[N_P_idle] >= 0U"),
    (r"\[N_P_line_b\] >= 1U\) &&\n(.*\n.*guard_urgent)", r"[N_P_line_b] >= 2U) &&\n\1"),
    (r"N_P_line_a, 2, 1U\);", "N_P_line_a, 2, 2U);"),
    (r" &&\n *n__event_held\(.*\)", ""),
    (r"n__event_take\(m_.*", ""),
    (r"(n__event_take\((m_.*\]), )1U", r"\1\2[N__HELD]"),
    (r"(?s)(fire_eat.*?)(n__touched_line\(m_\);)", r"\1m_->timers_[0] = 0U; \2"),
    (r"n__clear\(m_, .*", ""),
    (r"n__guard_urgent\(&m_->ctx\)", "true"),
    (r"(guard_eat\(&m_->ctx), 0", r"\1, 1"),
    (r"\(void\)n__body_eat\(.*", ""),
    (r"\(void\)n__body_eat\(.*", r"\g<0>\g<0>"),
    (r"out0_ == 1", "out0_ != 0"),
    (r"(queue_put\(m_->ring_line_, 2U), 0U", r"\1, 1U"),
    (r"(queue_remove\(m_->ring_line_, 2U), 0U", r"\1, 1U"),
    (r"\(m_\), 5U\);", "(m_), 6U);"),
    (r"n__timer_due\(m_.*", ""),
    (r"(?s)(fire_eat.*?)n__touched_line\(m_\);", r"\1"),
    (r"timer > elapsed", "timer > elapsed + 2U"),
    (r"(?s)(    if \(n__ready_urgent.*?}\n)(.*?)(    return n__finish)", r"\2\1\3"),
    (r"polls_ = polls_ .*eat_a.*", ""),
    (r"bool polls_ = false", "bool polls_ = true"),
    (r"fired\(m_, N_T_drop", "fired(m_, N_T_urgent"),
    (r"(void n_init.*\n.*\n.*) = 1U", r"\1 = 2U"),
]

SIGNAL_NET = """net n; include "no_such_board.h"; context { board_t board; }
colour Mode { slow, fast };
input hot = (pin(1)); input mode: Mode = (hot ? 0 : pin(2));
var count: -1..1 = 0; var seen = false;
event kick, left, right; inbox 3: start, speed carries (rate_t), turn carries (rate_t); inbox 1: reset;
place idle = 1; place run, cool; place spare = 1 capacity 1; place junk capacity 1;
group busy = run | cool;
output fan = cool { drive(fan, count); }
output motor = run { drive(motor); }
output lamp = busy || seen {}
transition overheat: run -> cool if hot after 20ms;
transition begin: idle -> run on start if mode == fast && !hot set count = 1, seen = count == 1;
transition rest: cool -> idle after (pause(count)) in 10ms..90ms;
transition doze: idle -> idle after (nap()) in 0ms..50ms set count = -1;
transition watchdog: busy -> idle after 1s;
transition feed: 0 -> 0 on kick restarts watchdog;
transition steer: 0 -> junk on left | right when (clear(seen));
transition tune: 0 -> 0 reads run on speed as v | turn as v { tune(v, mode); }
transition use: junk | spare -> 0 when (wanted());
transition wipe: idle | busy -> idle + spare on reset clears junk, spare set count = 0, seen = false;
"""

# Each also has some words of the failure that it must cause.
SIGNAL_FAULTS = [
    # inputs and `if`
    (r"m_->hot_ = read_hot_", "m_->hot_ = !read_hot_", "an input is wrong"),
    (r"(input_mode\(&m_->ctx), read_hot_", r"\1, m_->hot_", "saw the wrong value"),
    (r"n__input_hot\(&m_->ctx\)", r"(\g<0>, \g<0>)", "read out of turn"),
    (r"read_mode_ > N_C_Mode_fast", "read_mode_ > 2", "did not fault"),
    (r"(const int64_t read_mode_.*)", r"\1 m_->hot_ = read_hot_;", "an input is wrong"),
    (r"\(m_->hot_ == 0U\) &&", "", "does not allow"),
    (r"m_->mode_ == N_C_Mode_fast", "m_->mode_ != N_C_Mode_fast", "does not allow"),
    (r"polls_ = polls_ .*heeds_overheat.*", "", "whether to poll"),
    (r"(heeds_overheat.*\n *return) .*", r"\1 true;", "whether to poll"),
    # variables
    (r"m_->count_ = \(-1\);", "", "a variable is wrong"),
    (r"m_->seen_ = next_seen_", "m_->seen_ = m_->count_ == 1", "a variable is wrong"),
    (r"(guard_steer\(&m_->ctx), m_->seen_ != 0U", r"\1, false", "saw the wrong value"),
    (r"n__body_tune\(&m_", r"m_->count_ = 0; \g<0>", "after the marking had moved"),
    # outputs
    (r" \|\| \(m_->seen_ != 0U\)", "", "an output is wrong"),
    (r"n__follow_outputs\(m_\);", "", "did not run"),
    (r"m_->outputs_set_ = 1U;", r"\g<0> n__read_inputs(m_);", "read out of turn"),
    (r"(?s)(fire_rest.*?)n__switch_fan\(m_, false\);", r"\1", "did not run"),
    (r"(?s)fire_overheat.*?n__changed_cool.*?;", r"\g<0> n__switch_fan(m_, true);", "its turn"),
    (r"(?s)(fire_overheat.*?run\] = 0U;)", r"\1 n__switch_motor(m_, false);", "wrong point"),
    (r"\(\(m_->motor_ != 0U\) != on_\) && ", "", "output"),
    # alternatives and `clears`
    (r"if \(m_->tokens8_\[N_P_junk\] >= 1U\)", "if (!m_->tokens8_[N_P_spare])", "marking is"),
    (r" \|\| \(m_->tokens8_\[N_P_cool\] >= 1U\)", "", "a timer is wrong"),
    (r"(?s)(fire_wipe.*?)m_->tokens8_\[N_P_junk\] = 0U;", r"\1", "marking is"),
    # timers
    (r"n__time_overheat\(m_\);(\s*n__inbox_notice)", r"\1", "a timer is wrong"),
    (r"n__time_overheat\(m_\);(\s*n__inbox_notice)", r"if (m_->hot_) \g<0>", "a timer is wrong"),
    (r"(?s)(n__timers_advance\(m_.*?;)(.*?)(n__inbox_notice)", r"\2\1\3", "a timer is wrong"),
    (r"(?s)(fire_feed.*?)n__timer_stop.*?;", r"\1", "a timer is wrong"),
    (r"ms_ = 10U", "ms_ = 9U", "a timer is wrong"),
    (r"ms_, 90U", "ms_, 91U", "a timer is wrong"),
    (r"clamp\((n__delay_rest)", r"clamp((int32_t)\1", "a timer is wrong"),
    (r"n__read_delays\(m_\);", "m_->delays_read_ = 1U;", "nothing fired"),
    # `on a | b` and inboxes
    (r"(?s)(ready_steer.*?) \|\| n__event_held.*?\]\)", r"\1", "nothing fired"),
    (r"if \(n__event_held\((.*)left", r"if (!n__event_held(\1right", "miscounted"),
    (r" \|\|\s*n__inbox_offers\(m_->inbox0_, 2 .*?\)", "", "does not allow"),
    (r"(?s)(fire_begin.*?)\(void\)n__inbox_take.*?;", r"\1", "wrong posts"),
    (r"n__inbox_oldest\(m_->inbox0_, 3U\)\].of_turn_", "0].of_turn_", "posted value"),
    (r"while \(n__discard", "if (n__discard", "wrong posts"),
    (r"(?s)(offer_the_rest.*?)n__ready_tune\(m_\)", r"\1false", "nothing fired"),
    (r"(inbox_post\(m_->inbox0_), 3U", r"\1, 2U", "capacity"),
]

WAITS = ["", "", "on e", "on f | e", "on t | f", "on u as v", "on w | u as v | e", "on (z | f) & u"]
DELAYS = ["", "", "", "after 1ms", "after 7ms", "after (n) in 0ms..3ms", "after (0) in 2ms..9s"]


def random_waiting_net(rng):
    """Adds events, timers and outputs to a random net. Some have too many inputs to try them all."""
    lines = random_signal_net(rng)
    lines[0] = lines[0].replace("schedule random;", rng.choice(["", "schedule random;"]))
    lines[1] = lines[1].replace("0..2", rng.choice(["0..2", "0..40"]))
    for index, line in enumerate(lines):
        if line.startswith("transition t"):
            restarts = rng.choice(["", "", "restarts clock"])
            body = rng.choice([";", "{ use(v, n, i, o); }"])
            lines[index] = f"{line[:-1]} {rng.choice(WAITS)} {rng.choice(DELAYS)} {restarts} {body}"
    return "\n".join(
        [
            *lines,
            "event e, f; event t transient; inbox 3: u carries (int), w; inbox 1: z;",
            "output o = g && n > 1 { put(o, i); } output p = c > 1 || m { put(p, o); }",
            "transition clock: a -> b if level > 0 after 5ms;",
            "transition reset: 0 -> a + b + c + k(x) + q(x) clears g, c, k, q when (1) priority 2",
            "    set n = 2, m = false;",
            "allow dead t0, t1, t2, t3, t4, clock, drain, refill; allow untimed;",
        ]
    )


class Harness(PncTest):
    def expect_pass(self, net):
        self.write("net.pn", net)
        self.pnc("net.pn", "-o", "net.c", "--harness", "test.c")
        self.run_program("cc", *STRICT_C, "test.c")
        return self.run_program("./a.out").stdout

    def test_it_catches_a_seeded_fault_in_each_signal_construct(self):
        self.assertIn("under all values of the inputs", self.expect_pass(SIGNAL_NET))
        good = self.read("net.c")
        for pattern, replacement, failure in SIGNAL_FAULTS:
            with self.subTest(pattern):
                faulty = re.sub(pattern, replacement, good, count=1)
                self.assertNotEqual(faulty, good)
                self.write("net.c", faulty)
                self.run_program("cc", "test.c")
                self.assertIn(failure, self.run_program("./a.out", expect=1).stdout)

    def test_it_covers_the_graph_of_a_net_with_signals(self):
        self.assertIn("passed on all 54 markings and 218 edges", self.expect_pass(OVEN))

    def test_it_tries_both_sides_of_a_condition_on_a_wide_input(self):
        net = """net n; input x: 0..999 = (0); place a = 1; place b;
            transition go: a -> b if x > 300 && x < 700; transition back: b -> a;"""
        self.assertIn("all 2 markings and 2 edges", self.expect_pass(net))
        good = self.read("net.c")
        for old, new in (("300", "299"), ("300", "301"), ("700", "699"), ("700", "701")):
            with self.subTest(new):
                self.write("net.c", re.sub(f"(x_ . ){old}", rf"\g<1>{new}", good))
                self.run_program("cc", "test.c")
                self.assertIn("trying: ", self.run_program("./a.out", expect=1).stdout)

    def test_it_posts_the_events_that_no_earlier_transition_takes(self):
        net = """net n; event a, b; place p = 1; place q;
            transition first: p -> p on a; transition second: p -> q on a | b;
            transition back: q -> p when (1);"""
        self.assertIn("all 2 markings and 3 edges", self.expect_pass(net))
        net = net.replace("on a | b;", "on b; transition third: p | q -> q on a | b;")
        self.assertIn("4 edges of the controller's graph that some posts", self.expect_pass(net))

    def test_it_passes_on_random_nets_with_signals(self):
        for seed in range(4):
            with self.subTest(seed):
                self.assertIn("passed", self.expect_pass(random_waiting_net(random.Random(seed))))

    def test_it_catches_each_seeded_fault(self):
        self.write("net.pn", NET)
        for folder in ("generated", "tests"):
            (self.folder / folder).mkdir()
        self.pnc("net.pn", "-o", "generated/net.c", "--harness", "tests/test.c")
        self.run_program("cc", *STRICT_C, "tests/test.c")
        stats = self.pnc_json("stats", "net.pn")
        self.assertIn(f"all {stats['markings']} markings", self.run_program("./a.out").stdout)
        good = self.read("generated/net.c")
        for pattern, replacement in FAULTS:
            with self.subTest(pattern):
                faulty = re.sub(pattern, replacement, good, count=1)
                self.assertNotEqual(faulty, good)
                self.write("generated/net.c", faulty)
                self.run_program("cc", "tests/test.c")
                self.assertIn("FAILED", self.run_program("./a.out", expect=1).stdout)

    def test_it_passes_on_every_example(self):
        for name in ("motors.pn", "compass.pn", "firmware/rover.pn", "excavator/excavator.pn"):
            with self.subTest(name):
                self.pnc(ROOT / "examples" / name, "-o", "net.c", "--main", "--harness", "test.c")
                self.run_program("cc", *STRICT_C, "test.c")
                self.assertIn("passed", self.run_program("./a.out").stdout)

    def test_a_large_graph_gets_a_stated_sample(self):
        self.pnc(
            ROOT / "tests/controllers/everything.pn",
            "-D",
            "WORKERS=30",
            "-o",
            "net.c",
            "--harness",
            "test.c",
        )
        self.run_program("cc", *STRICT_C, "test.c")
        self.assertRegex(
            self.run_program("./a.out").stdout, r"passed on a sample .* (\d+) of the \1 bindings"
        )
