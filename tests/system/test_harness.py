"""--harness: it needs nothing of the net's own C, and it catches faults put into the controller."""

import re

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


class Harness(PncTest):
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
