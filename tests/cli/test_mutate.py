"""`pnc mutate`: which slips it makes, what it proves of them, and what it prints."""

import os
import pty
import signal
import subprocess

from support import PNC, PncTest
from terminal import read_until

LAMP = """net lamp;
event press;
place off = 1;
place lit;
transition light: off -> lit on press;
transition dim: lit -> off after 2s;
assume step every 10ms;
"""
TIMEOUT = '"L-1": whenever lit then off within 2100ms;\n'
# It passes at once. Without `reads key` it doubles a counter for ever, and nothing can show that.
HARD = """net hard; schedule random;
place doubling = 1; place a = 1; place moving, b, key;
transition twice: doubling + a -> doubling + 2*b reads key;
transition turn: doubling -> moving unless a;
transition move: moving + b -> moving + a;
transition back: moving -> doubling unless b;
transition wait: 0 -> 0 when (1);
allow dead twice, turn, move, back;
allow irreversible;
home true;
"""


class MutateTest(PncTest):
    def slips(self, source, *options):
        self.write("net.pn", source)
        found = self.pnc_json("mutate", "net.pn", *options, expect=None)
        self.assertIn("slips", found)
        return found["slips"]

    def edits(self, source, owner, kind):
        slips = self.slips(source)
        return [s["after"] for s in slips if (s["in"], s["kind"]) == (owner, kind)]

    def outcome(self, source, owner, before, after):
        wanted = (owner, before, after)
        (slip,) = [s for s in self.slips(source) if (s["in"], s["before"], s["after"]) == wanted]
        return slip["outcome"]

    def assert_no_effect(self, *slip):
        self.assertEqual(self.outcome(*slip), "no_effect")

    def assert_changes(self, *slip):
        self.assertIn(self.outcome(*slip), ("refused", "unnoticed"))


class Output(MutateTest):
    def test_lists_the_unnoticed_by_line_and_sums_up(self):
        self.write("lamp.pn", LAMP + TIMEOUT)
        done = self.pnc("mutate", "lamp.pn", expect=1)
        self.assertIn(
            "lamp.pn:6:34: warning: unnoticed: 'dim' with `1s` for `2s`\n"
            "    6 | transition dim: lit -> off after 2s;\n"
            "      |                                  ^~\n",
            done.stdout,
        )
        self.assertNotIn("`4s`", done.stdout)
        self.assertTrue(done.stdout.endswith("refused: 3 of 6 that change behaviour (50%)\n"))
        self.assertEqual(done.stderr, "")

    def test_json_names_the_claim_or_the_check(self):
        slips = self.slips(LAMP + TIMEOUT)
        claim = {"check": "claim", "label": "L-1", "file": "net.pn", "line": 8}
        claim["text"] = "whenever lit then off within 2100ms"
        place = {"file": "net.pn", "line": 6, "column": 34, "in": "dim"}
        edit = {"kind": "delay", "before": "after 2s", "after": "after 4s"}
        self.assertEqual(slips[-1], {**place, **edit, "outcome": "refused", "refuser": claim})
        self.assertEqual(slips[2]["before"], "transition dim: lit -> off after 2s")
        self.assertIn(slips[2]["refuser"]["check"], ("reversible", "deadlock_free"))
        self.assertIsNone(slips[-2]["refuser"])

    def test_a_claim_on_the_command_line_counts(self):
        slips = self.slips(LAMP, "--claim", "whenever lit then off within 3s")
        self.assertEqual(slips[-1]["refuser"]["file"], "--claim")

    def test_exit_0_when_all_are_refused(self):
        source = "place a = 1; place b; transition t: a -> b; transition u: b -> a;"
        found = self.pnc_json("mutate", "-", input=source)
        self.assertEqual((found["verdict"], found["refused_percent"]), ("pass", 100))
        self.assertEqual(found["counts"]["refused"], 2)

    def test_a_net_with_no_slips(self):
        found = self.pnc_json("mutate", "-", input="place a = 1; final a;")
        self.assertEqual((found["slips"], found["refused_percent"]), ([], None))

    def test_the_net_must_pass_first(self):
        self.write("lamp.pn", LAMP + "never lit;")
        done = self.pnc("mutate", "lamp.pn", expect=1)
        self.assertIn("lamp.pn:8:1: error:", done.stderr)
        self.assertIn("no slip was tried", done.stderr)
        self.assertEqual(done.stdout, "")
        self.assertEqual(self.pnc_json("mutate", "lamp.pn", expect=1)["verdict"], "fail")

    def test_another_format_is_bad_input(self):
        self.write("a.net", "net a\ntr t p -> p\npl p (1)\n")
        self.assertIn("pnc convert", self.pnc("mutate", "a.net", expect=2).stderr)

    def test_one_core_gives_the_same_output(self):
        self.write("lamp.pn", LAMP + TIMEOUT)
        core = {min(os.sched_getaffinity(0))}
        alone = self.pnc_json(
            "mutate", "lamp.pn", expect=1, preexec_fn=lambda: os.sched_setaffinity(0, core)
        )
        self.assertEqual(alone, self.pnc_json("mutate", "lamp.pn", expect=1))

    def test_a_slip_that_nothing_decides_is_not_refused(self):
        self.write("hard.pn", HARD)
        done = self.pnc("mutate", "hard.pn", "--time-limit=4", expect=None)
        self.assertIn("undecided: 'twice' without `reads key`", done.stdout)
        self.assertRegex(done.stdout, r"\n  undecided +1\n")
        self.assertIn("raise --time-limit", done.stderr)

    def test_progress_and_ctrl_c(self):
        self.write("hard.pn", HARD)
        terminal, its_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        with subprocess.Popen(
            [PNC, "mutate", "hard.pn", "--time-limit=1000"],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=its_end,
            env={**os.environ, "TERM": "xterm"},
        ) as process:
            os.close(its_end)
            shown = read_until(terminal, b"Ctrl-C")
            process.send_signal(signal.SIGINT)
            shown += read_until(terminal, b"interrupted")
            summary = process.communicate()[0]
        self.assertRegex(shown, rb"pnc: \d+ s, trying slips, \d+ of \d+ \(Ctrl-C")
        self.assertRegex(shown, rb"gave up on \d+ slips?: interrupted")
        self.assertIn(b"undecided", summary)


class Kinds(MutateTest):
    def test_items_of_lists(self):
        source = """event e, f; place a = 1; place r, s = 1; place x, y, z;
        transition t: a -> a reads r, s unless x + y, z on e & f;"""
        self.assertEqual(
            self.edits(source, "t", "item"),
            ["reads s", "reads r", "unless z", "unless x + y", "on f", "on e"],
        )
        self.assertEqual(self.edits(source, "t", "member"), ["unless y, z", "unless x, z"])
        self.assertEqual(len(self.edits(source, "t", "clause")), 3)

    def test_operands_and_comparisons(self):
        source = """schedule random; place a = 1;
        transition t(i: 0..3): a -> a where i < 2 || (i == 3 && true);"""
        self.assertCountEqual(
            self.edits(source, "t", "operand"),
            ["where (i == 3 && true)", "where i < 2", "where i < 2 || (true)"]
            + ["where i < 2 || (i == 3)"],
        )
        self.assertEqual(
            self.edits(source, "t", "comparison"),
            [f"where i {op} 2 || (i == 3 && true)" for op in ("<=", ">=")]
            + [f"where i < 2 || (i {op} 3 && true)" for op in ("<=", ">=", "!=")],
        )

    def test_delays(self):
        for delay, half, twice in [
            ("5h", "150min", "10h"),
            ("1.5s", "750ms", "3s"),
            ("1ms", "0ms", "2ms"),
            ("T ms", "T/2 ms", "2*T ms"),
            ("T + 1 min", "30*(T + 1) s", "2*(T + 1) min"),
        ]:
            with self.subTest(delay):
                slips = self.slips(f"const T = 3; place a = 1; transition t: a -> a after {delay};")
                found = [(s["after"], s["outcome"]) for s in slips if s["kind"] == "delay"]
                self.assertEqual(found, [(f"after {d}", "unnoticed") for d in (half, twice)])

    def test_a_priority_moves_to_the_next_that_is_used(self):
        source = """const P = 30; place a = 1;
        transition t: a -> a when (1) priority 10;
        transition u: a -> a when (1) priority 20;
        transition v: a -> a when (1) priority P;"""
        self.assertEqual(self.edits(source, "t", "priority"), ["priority 9", "priority 20"])
        self.assertEqual(self.edits(source, "u", "priority"), ["priority 10", "priority 30"])
        self.assertEqual(self.edits(source, "v", "priority"), ["priority P - 1", "priority P + 1"])

    def test_a_slip_in_an_imported_module_counts_once(self):
        self.write(
            "lib/part.pn",
            """module Part { place a = 1; place b;
            transition go: a -> b when (1);
            transition back: b -> a when (1); }
            module Spare { place a = 1; transition t: a -> a; }
            environment Part { instance p = Part(); place x = 1; transition n: x -> x when (1); }
            """,
        )
        source = 'import "part.pn"; instance p[3] = Part(); place c = 1;'
        source += "transition own: c -> c when (1);"
        slips = self.slips(source, "-I", "lib")
        self.assertEqual(
            [(s["file"], s["line"], s["in"]) for s in slips if s["kind"] == "transition"],
            [("net.pn", 1, "own"), ("lib/part.pn", 2, "go"), ("lib/part.pn", 3, "back")],
        )
        self.assertEqual(slips[2]["outcome"], "refused")
        alone = self.slips(source, "-I", "lib", "--module", "Part")
        self.assertEqual({s["in"] for s in alone}, {"go", "back"})

    def test_syncs_and_a_slip_that_is_no_net(self):
        source = """place a, b = 1;
        transition t: a -> a; transition u: b -> b; sync s = t & u when (1);"""
        self.assertEqual(self.edits(source, "s", "member"), ["u", "t"])
        self.assertEqual(self.outcome(source, "t", "transition t: a -> a", ""), "invalid")
        self.assert_changes(source, "s", "sync s = t & u when (1)", "")


class WithoutEffect(MutateTest):
    RING = "event e, f; place a = 1; place b; transition back: b -> a on f;\n"

    def test_a_test_that_the_marking_implies(self):
        source = self.RING + "transition t: a -> b unless b on e;"
        self.assert_no_effect(source, "t", "unless b", "")
        self.assert_changes(source, "t", "on e", "")

    def test_a_guard_is_behaviour(self):
        self.assert_changes(self.RING + "transition t: a -> b when (1);", "t", "when (1)", "")

    def test_a_priority_counts_only_among_rivals(self):
        source = self.RING + "transition t: a -> b on e priority 1;"
        self.assert_no_effect(source, "t", "priority 1", "")
        self.assert_no_effect(source + "transition u: a -> a on f;", "t", "priority 1", "")
        self.assert_changes("transition u: a -> a on f;" + source, "t", "priority 1", "")
        random = "schedule random; transition u: a -> a on f;"
        self.assert_changes(source + random, "t", "priority 1", "")

    def test_a_test_that_an_earlier_transition_implies(self):
        source = """place calm = 1; place alarm; place a = 1; event e, f%s;
        transition settle: alarm -> calm;
        transition upset: calm -> alarm on e;
        transition t: a -> a unless alarm %s;"""
        self.assert_no_effect(source % ("", "on f"), "t", "unless alarm", "")
        # The alarm would no longer restart the timer, or let the post be dropped.
        self.assert_changes(source % ("", "after 1s"), "t", "unless alarm", "")
        self.assert_changes(source % ("; event g transient", "on g"), "t", "unless alarm", "")

    def test_the_shorter_delay_of_a_sync(self):
        source = """place a, b = 1; transition t: a -> a after 1s;
        transition u: b -> b after 3s; sync s = t & u;"""
        self.assert_no_effect(source, "t", "after 1s", "after 2s")
        self.assert_changes(source, "u", "after 3s", "after 6s")

    def test_it_is_never_guessed_of_a_large_net(self):
        source = """module Bit { place a = 1; place b;
        transition up: a -> b unless b when (1); transition down: b -> a when (1); }
        instance bit[40] = Bit();"""
        (slip,) = [s for s in self.slips(source) if s["before"] == "unless b"]
        self.assertEqual((slip["outcome"], slip["uncompared"]), ("unnoticed", True))


class Signals(MutateTest):
    PUMP = """input stop = (0); input dry = (0); var n, m: 0..2 = 0; event e, f;
    place idle = 1; place slow, fast; place log capacity 1;
    group running = slow | fast;
    output motor = slow + fast > 0 || log { }
    transition halt: running -> idle if stop set n = 0, m = 0 clears log;
    transition start: idle -> slow if !stop && !dry on e | f;
    transition count: slow -> slow if !stop && n < 2 on e set n = n + 1 restarts rise;
    transition rise: slow -> fast if !stop after (1) in 1s..4s;
    """

    def test_kinds(self):
        slips = self.slips(self.PUMP)

        def edits(owner, kind):
            return [s["after"] for s in slips if (s["in"], s["kind"]) == (owner, kind)]

        self.assertEqual(edits("running", "member"), ["fast", "slow"])
        self.assertEqual(edits("motor", "member"), ["fast > 0 || log", "slow > 0 || log"])
        self.assertEqual(edits("motor", "operand"), ["log", "slow + fast > 0"])
        self.assertEqual(edits("halt", "item"), ["set m = 0", "set n = 0"])
        self.assertEqual(edits("start", "member"), ["on f", "on e"])
        self.assertEqual(len(edits("count", "clause")), 4)
        self.assertEqual(
            edits("rise", "delay"),
            [f"after (1) in {ends}" for ends in ("500ms..4s", "2s..4s", "1s..2s", "1s..8s")],
        )

    def test_a_group_that_is_an_argument(self):
        source = """module Watch(const N, group g) { place p = 1; transition t: p -> p if g; }
        place a = 1; place b; event e; instance w = Watch(1 | 2, a | b);
        transition go: a -> b on e priority 1; transition back: b -> a on e priority 1;"""
        self.assertEqual(self.edits(source, "w", "member"), ["Watch(1 | 2, b)", "Watch(1 | 2, a)"])

    def test_what_is_without_effect(self):
        found = {
            (s["in"], s["before"], s["after"])
            for s in self.slips(self.PUMP)
            if s["outcome"] == "no_effect"
        }
        self.assertEqual(
            found,
            {
                ("motor", "slow + fast > 0 || log", "slow + fast > 0"),
                ("halt", "set n = 0, m = 0", "set n = 0"),
                ("halt", "clears log", ""),
                ("count", "if !stop && n < 2", "if n < 2"),
                ("rise", "if !stop", ""),
            },
        )

    def test_a_value_that_would_be_clamped_is_a_change(self):
        slips = self.slips(
            """var n: 0..1; place a = 1; event e, f;
            transition up: a -> a on e set n = n < 1 ? n + 1 : n;
            transition down: a -> a on f set n = 0;"""
        )
        (slip,) = [s for s in slips if "<=" in s["after"]]
        self.assertEqual(slip["refuser"], {"check": "in_range"})

    def test_every_value_of_an_input_is_compared(self):
        source = """input x: 0..999 = (0); var v: 0..999; place a = 1; event e;
        transition t: a -> a if x < 3 || x == %d on e set v = %s;"""
        self.assert_changes(source % (777, 0), "t", "if x < 3 || x == 777", "if x < 3")
        self.assert_no_effect(source % (2, 0), "t", "if x < 3 || x == 2", "if x < 3")
        source %= (2, "x > 1 ? x : 0")
        self.assert_changes(source, "t", "set v = x > 1 ? x : 0", "set v = x >= 1 ? x : 0")

    def test_posts_in_one_inbox_are_never_rivals(self):
        net = "place a = 1; transition t: a -> a on e; transition u: a -> a on f priority 1;"
        self.assert_no_effect("inbox 2: e, f;" + net, "u", "priority 1", "")
        self.assert_changes("inbox 2: e; inbox 2: f;" + net, "u", "priority 1", "")
