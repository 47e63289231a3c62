"""Each warning: that it comes, that the compiled C does what it says, and that its cure works."""

import json
import re
import shutil
import unittest

from controllers import ControllerTest
from support import PNC, ROOT

DRIVER = """
static inline void settle(void) { for (int i = 0; i < 100 && n_step(&m) >= 0; i++) {} }
static inline void at(uint32_t ms) { n_tick(&m, ms); settle(); }
#define POST(event) n_post(&m, N_E_##event)
#define IN(place) (n_tokens(&m, N_P_##place) > 0)
"""


class WarningTest(ControllerTest):
    def warnings(self, net, *options):
        self.write("net.pn", net)
        return [w["name"] for w in self.pnc_json("check", "net.pn", *options)["warnings"]]

    def assert_quiet(self, *nets):
        for net in nets:
            with self.subTest(net):
                self.assertEqual(self.warnings(net), [])

    def assert_warns(self, name, *nets):
        """Each draws that warning alone, with a story that replays and a way to silence it."""
        for net in nets:
            with self.subTest(net):
                self.write("net.pn", net)
                done = self.pnc("check", "net.pn", "--json")
                self.assertEqual([w["name"] for w in json.loads(done.stdout)["warnings"]], [name])
                self.assertRegex(done.stderr, rf"(?m)^net.pn:\d+:\d+: warning: .* \[{name}\]$")
                story = re.findall(r"(?m)^ +(?:\+?\d+ ms  |then ).*\n", done.stderr)
                if story and "more line" not in done.stderr:
                    self.write("story.txt", "".join(story))
                    self.pnc("sim", "net.pn", "--replay", "story.txt")
                allow, inside = re.search(r"add `(allow .*;)`( to the)?", done.stderr).groups()
                silenced = net.replace("{", "{" + allow, 1) if inside else net + allow
                self.assertEqual(self.warnings(silenced), [])

    def play(self, net, body):
        self.drive(net, "at(0);" + body, DRIVER)


def watchdog(kick, expire="alive -> lost after 500ms"):
    return f"""event beat; place alive = 1; place lost;
        transition kick: {kick}
        transition expire: {expire};
        transition back: lost -> alive on beat;"""


class MissedKick(WarningTest):
    NET = watchdog("alive -> alive on beat;")
    CURED = watchdog("alive -> alive on beat restarts expire;")

    def test_the_controller_times_out_unless_it_is_cured(self):
        kicked = "at(499); POST(beat); settle(); at(500);"
        self.play(self.NET, kicked + "CHECK(IN(lost));")
        self.play(self.CURED, kicked + "CHECK(IN(alive));")

    def test_kicks_of_every_form(self):
        self.assert_warns(
            "missed_kick",
            self.NET,
            self.NET + "assume idle every 10ms; assume beat at most every 20ms;",
            watchdog("alive -> alive when (seen()) { count(); }"),
            watchdog("alive -> alive on beat;", "alive -> lost after (limit()) in 1s..2s"),
            self.NET + "place led = 1; transition blink: led -> led after 1ms;",
            "module Dog() {" + self.NET + "} instance dogs[12] = Dog();",
            """event beat; place alive: 0..2 = all; place lost: 0..2;
               transition kick(i: 0..2): alive(i) -> alive(i) on beat when (from(i));
               transition expire(i: 0..2): alive(i) -> lost(i) after 1s;
               transition back(i: 0..2): lost(i) -> alive(i) when (from(i));""",
            """event beat; place a = 1; place b, lost; group alive = a | b;
               transition flip: a -> b when (x()); transition flop: b -> a when (y());
               transition kick: b -> b on beat;
               transition expire: alive -> lost after 1s;
               transition back: lost -> a on beat;""",
            """event beat; var alive = true;
               transition kick: 0 -> 0 on beat set alive = true;
               transition expire: 0 -> 0 if alive after 1s set alive = false;""",
            """module Dog() { place alive = 1; place lost;
                   transition kick: alive -> alive;
                   transition expire: alive -> lost after 1s;
                   transition back: lost -> alive when (reset()); }
               instance dog = Dog(); event frame; place free = 1; place full;
               transition take: free -> full on frame; transition parse: full -> free;
               sync receive = take & dog.kick;""",
        )

    def test_what_is_no_missed_kick(self):
        self.assert_quiet(
            self.CURED,
            watchdog("0 -> 0 on beat reads alive { log(); }"),
            watchdog("alive -> alive after 10ms { pid(); }"),
            watchdog("alive -> kicked on beat; place kicked; transition again: kicked -> alive;"),
        )


class NotADebounce(WarningTest):
    START = """event arm transient; context { int landed; } place off = 1; place armed;
        transition go: off -> armed on arm;"""
    NET = START + "transition disarm: armed -> off when (ctx->landed) after 2s;"
    CURED = START + "input down = (ctx->landed); transition disarm: armed -> off if down after 2s;"

    def test_a_glitch_fires_it_unless_it_is_cured(self):
        glitch = "POST(arm); settle(); at(3000); m.ctx.landed = 1; at(3001);"
        self.play(self.NET, glitch + "CHECK(IN(off));")
        self.play(self.CURED, glitch + "CHECK(IN(armed)); at(5001); CHECK(IN(off));")

    def test_no_story_breaks_an_assumed_rate(self):
        beat = "event e transient; transition h: 0 -> 0 on e; assume e at least every 1ms;"
        self.assert_warns("not_a_debounce", self.NET.replace("2s", "3ms") + beat)

    def test_guards_with_delays(self):
        self.assert_warns(
            "not_a_debounce",
            self.NET,
            "module Craft() {" + self.NET + "} instance crafts[3] = Craft();",
            self.START
            + "transition land: armed -> off when (ctx->landed); sync s = land after 2s;",
        )
        self.assert_quiet(
            self.CURED,
            self.START + "transition disarm: armed -> off when (true) after 2s;",
            "place run = 1; transition poll: run -> run when (ready()) after 10ms;",
        )


class StalledTimeout(WarningTest):
    NET = """place off = 1; place ready, done;
        transition start: off -> ready when (true);
        transition work: ready -> done;
        transition sleep: done -> off after 5ms;
        transition next: done -> ready;
        allow never_idle;"""
    CURED = NET.replace("done -> ready;", "done -> ready when (more());")

    def test_only_a_gap_between_steps_fires_it(self):
        self.drive(
            self.NET,
            """uint32_t now = 0;
            for (; now < 100 || !IN(done); now++) {
                n_tick(&m, now); CHECK(n_step(&m) != N_T_sleep);
            }
            n_tick(&m, now + 5); CHECK(n_step(&m) == N_T_sleep);""",
            DRIVER,
        )

    def test_timeouts_that_need_a_stall(self):
        self.assert_warns(
            "stalled_timeout",
            self.NET,
            "module Job() {"
            + self.NET.replace("when (true)", "after 1s")
            + "} instance j = Job();",
            """event go; place idle = 1; place busy, failed;
               transition begin: idle -> busy on go;
               transition give_up: busy -> failed after 1s;
               transition finish: busy -> idle;
               transition recover: failed -> idle after 1s;""",
        )

    def test_a_timeout_that_wins_beside_a_busy_loop_or_a_fast_timer(self):
        self.assert_quiet(
            self.CURED,
            """place run = 1; place off; transition stop: run -> off after 1h;
               transition pid: run -> run after 1ms; transition go: off -> run when (x());""",
            NeverIdle.NET + "allow never_idle;",
        )


def motor(events, halt=""):
    return f"""{events} place off = 1; place run;
        transition halt: run -> off on stop {halt};
        transition go: off -> run on start;"""


class StalePost(WarningTest):
    NET = motor("event start, stop;", "priority 9")
    CURES = [
        motor("inbox 8: start, stop;"),
        motor("event start transient; event stop;", "priority 9"),
    ]

    def test_the_motor_runs_after_the_stop_unless_it_is_cured(self):
        posts = "POST(start); settle(); POST(start); settle(); POST(stop); settle();"
        self.play(self.NET, posts + "CHECK(IN(run));")
        for cured in self.CURES:
            self.play(cured, posts + "CHECK(IN(off));")

    def test_posts_that_are_overtaken(self):
        self.assert_warns(
            "stale_post",
            self.NET,
            motor("event start; event stop transient;"),
            motor("event start; inbox 2: stop;"),
            """module Job() { event job; place idle = 1; place busy;
                   transition take: idle -> busy on job; transition end: busy -> idle when (f()); }
               instance jobs[12] = Job();"""
            + self.NET,
            """event arm transient; event fire; place safe = 1; place armed, burning;
               transition lift: safe -> armed on arm;
               transition light: armed -> burning on fire;
               transition cool: burning -> safe after 1s;""",
            "module Motor() {" + self.NET + "} instance motors[12] = Motor();",
            """event start, stop; place off = 1; place run, coasting;
               transition go: off -> run on start when (ok());
               transition halt: run -> coasting on stop;
               transition rest: coasting -> off after 3s;""",
            """event start, stop; var on = false;
               transition go: 0 -> 0 on start if !on set on = true;
               transition halt: 0 -> 0 on stop if on set on = false;""",
        )

    def test_transient_is_offered_only_where_it_is_right(self):
        for net, offered in ((self.NET, True), (motor("event start, stop;"), False)):
            self.write("net.pn", net)
            self.assertEqual("`transient`" in self.pnc("check", "net.pn").stderr, offered)

    def test_posts_that_only_queue(self):
        self.assert_quiet(
            *self.CURES,
            motor("event start transient; event stop;"),
            """module Worker() { event job; place idle = 1; place busy;
                   transition take: idle -> busy on job; transition done: busy -> idle after 1s; }
               instance workers[2] = Worker();""",
            "event a, b; place p = 1; place q; transition t: p -> q on a & b; transition u: q -> p;",
        )


class LostOrder(WarningTest):
    NET = motor("event start transient, stop transient;", "priority 9")
    CURED = motor("inbox 8: start, stop;", "priority 9")

    def test_the_stop_is_lost_unless_it_is_cured(self):
        posts = "POST(start); POST(stop); settle();"
        self.play(self.NET, posts + "CHECK(IN(run));")
        self.play(self.CURED, posts + "CHECK(IN(off));")

    def test_posts_in_one_step(self):
        self.assert_warns(
            "lost_order",
            self.NET,
            self.NET + "transition stay: off -> off on stop priority 9;",
            self.NET.replace("on start", "on start when (ok())"),
            "module Motor() {" + self.NET + "} instance motors[12] = Motor();",
            """event lock transient, unlock transient; var locked = false;
               transition close: 0 -> 0 on lock set locked = true;
               transition open: 0 -> 0 on unlock set locked = false;""",
        )

    def test_two_inboxes_keep_no_order_between_them(self):
        motor = """place off = 1; place run;
            transition halt: run -> off on stop; transition go: off -> run on start;"""
        self.assert_warns("lost_order", "inbox 2: start; inbox 2: stop;" + motor)
        body = "POST(start); settle(); POST(start); POST(stop); settle(); CHECK(IN(run));"
        self.play("inbox 2: start; inbox 2: stop;" + motor, body)
        self.assert_quiet("inbox 2: start, stop;" + motor)

    def test_a_stop_that_always_wins_loses_nothing(self):
        self.assert_quiet(
            self.CURED,
            """event start transient, stop transient; place off = 1; place run, halted;
               transition halt: run | off -> halted on stop priority 9;
               transition rest: halted -> off priority 9;
               transition go: off -> run on start;""",
        )


class NeverIdle(WarningTest):
    NET = """event start; place off = 1; place run;
        transition go: off -> run on start;
        transition timeout: run -> off after 100ms;
        transition pid: run -> run;"""
    CURED = NET.replace("run -> run", "run -> run after 1ms")

    def test_the_steps_never_end_unless_it_is_cured(self):
        self.play(self.NET, "POST(start); settle(); CHECK(n_step(&m) == N_T_pid);")
        self.play(self.CURED, "POST(start); settle(); CHECK(n_step(&m) < 0);")

    def test_loops(self):
        self.assert_warns(
            "never_idle",
            self.NET,
            self.NET + "assume idle every 1ms; allow dead timeout; allow irreversible; home run;",
            "module Loop() {" + self.NET + "} instance loop = Loop();",
            """input up = (a()); input down = (b()); place low = 1; place high;
               transition raise: low -> high if up; transition lower: high -> low if down;""",
        )

    def test_loops_that_end_or_are_meant(self):
        self.assert_quiet(
            self.CURED,
            self.NET + "assume step every 1ms;",
            self.NET.replace("after 100ms", "when (done())"),
            "place a = 1; place b; transition t: a -> b; transition u: b -> a;",
        )


def way_back(guard, before=""):
    return f"""{before} event go; place p = 1; place q;
        transition t: p -> q on go; transition u: q -> p when ({guard});"""


class IdleParts(WarningTest):
    def test_the_controller_ignores_the_event_and_never_comes_back(self):
        net = way_back("0", "event estop;")
        self.assertEqual(self.warnings(net), ["false_guard", "unused"])
        self.play(net, "POST(go); POST(estop); at(1000); CHECK(IN(q));")

    def test_guards_that_are_false(self):
        guards = ["false", "(0u)", "!1", "0 && f(a, b)", "ctx->a[1].b > 2 && OFF", "N < 2 || 0x0"]
        self.assert_warns("false_guard", *(way_back(g, "const OFF = 0, N = 2;") for g in guards))

    def test_guards_that_may_be_true(self):
        guards = ["1", "0 || f()", "0 && a || b", "0 ? a : b", "0.5", "ctx->OFF", "0, f()", "!OFF"]
        guards += ["OFF - 1", "(long)0 + x", "(" * 100 + "x" + ")" * 100]
        self.assert_quiet(*(way_back(g, "const OFF = 0;") for g in guards))

    def test_names_that_nothing_uses(self):
        parts = ["event estop;", "inbox 2: estop;", "input hot = (ctx->hot);", "var n: 0..3;"]
        parts += ["group all_states = p | q; // all_states\n", "output lamp = q { }"]
        self.assert_warns("unused", *(way_back("f()", part) for part in parts))

    def test_names_that_are_used(self):
        self.assert_quiet(
            way_back("hot", "input hot = (f());"),
            way_back("n", "var n: 0..3 = 1;"),
            way_back("f()", "group both = p | q; always both;"),
            way_back("f()", "output lamp = q { light(lamp); }"),
            way_back("f()", "output lamp = q { } never lamp && p;"),
        )


class Controls(WarningTest):
    def test_werror_fails_a_check_and_a_build_and_writes_nothing(self):
        self.write("net.pn", MissedKick.NET)
        self.assertEqual(self.pnc_json("check", "net.pn", "--werror", expect=1)["verdict"], "pass")
        done = self.pnc("net.pn", "-o", "net.c", "--werror", expect=1)
        self.assertIn("1 warning fail (missed_kick); net.c was not written", done.stderr)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["net.pn"])

    def test_a_warning_leaves_the_code_as_it_is(self):
        self.write("net.pn", MissedKick.NET)
        warned = self.pnc("net.pn", "-o", "-")
        silent = self.pnc("net.pn", "-o", "-", "--werror", "--allow", "missed_kick")
        self.assertIn("[missed_kick]", warned.stderr)
        self.assertEqual((silent.stdout, silent.stderr), (warned.stdout, ""))

    def test_json_gives_the_place(self):
        self.write("net.pn", way_back("f()", "\n  event estop;"))
        message = "no transition waits for 'estop', so its posts are ignored"
        self.assertEqual(
            self.pnc_json("net.pn", "-o", "net.c")["warnings"],
            [{"name": "unused", "file": "net.pn", "line": 2, "column": 9, "message": message}],
        )

    def test_a_silence_reaches_only_what_it_names_and_its_module(self):
        net = way_back("f()", "event a, b;")
        self.assertEqual(self.warnings(net + "allow unused a;"), ["unused"])
        self.assertEqual(self.warnings(net + "allow unused;"), [])
        self.assertEqual(self.warnings(net, "--allow", "stale_post"), ["unused"] * 2)
        inner = "module M() { event c; allow unused; } instance m = M();"
        self.assertEqual(self.warnings(net + inner), ["unused"] * 2)

    def test_a_silence_may_name_a_signal(self):
        net = """place p = 1; transition t: p -> p after 1s;
            input x = (0); var n = false; group g = p; output y = p;
            module M() { input z = (0); } instance m[2] = M();"""
        self.assertEqual(len(self.warnings(net + "allow unused x;")), 4)
        self.assertEqual(len(self.warnings(net + "allow unused n, m[all].z;")), 3)
        self.assertEqual(self.warnings(net + "allow unused x, n, g, y, m[all].z;"), [])
        self.write("old.pn", net + "allow unused x;")
        self.assertIn("allow unused n", self.pnc("diff", "old.pn", "net.pn", expect=1).stdout)
        self.write("net.pn", net + "allow unused p;")
        self.pnc("check", "net.pn", expect=2)

    def test_an_unknown_name_is_an_error(self):
        self.write("net.pn", MissedKick.NET)
        done = self.pnc("check", "net.pn", "--allow", "missed-kick", expect=2)
        self.assertIn("did you mean 'missed_kick'?", done.stderr)
        self.write("net.pn", "allow unusde;" + MissedKick.NET)
        done = self.pnc("check", "net.pn", expect=2)
        self.assertRegex(done.stderr, r"(?s)net.pn:1:7: error: .*did you mean 'unused'\?")

    def test_the_warnings_of_the_gate_and_the_reader_have_names(self):
        for name, text in [
            ("unused_waiver", "allow dead t;"),
            ("fast_rate", "assume step every 5ms; assume go at most every 1ms;"),
            ("reader", "// a comment \\\nplace lost;\n"),
        ]:
            with self.subTest(name):
                net = way_back("f()", text)
                self.assertEqual(self.warnings(net), [name])
                self.pnc("check", "net.pn", "--werror", expect=1)
                self.assertEqual(self.warnings(net + f"allow {name};", "--werror"), [])

    def test_the_docs_and_the_completions_have_every_name(self):
        listed = self.pnc("check", "x.pn", "--allow", "?", expect=2).stderr.split(" are ")[1]
        for path in ("docs/warnings.md", "packaging/pnc.bash", "packaging/pnc.zsh"):
            for name in listed.strip().split(", "):
                self.assertRegex((ROOT / path).read_text(), rf"\b{name}\b")

    def test_make_passes_werror_on(self):
        self.write("net.pn", MissedKick.NET)
        self.write("Makefile", f"PNC_NETS := net.pn\ninclude {ROOT}/packaging/pnc.mk\n")
        make = ("make", f"PNC={PNC}", "./net.c")
        self.run_program(*make)
        self.assertIn("--werror makes", self.run_program(*make, "PNC_WERROR=1", expect=2).stderr)

    @unittest.skipUnless(shutil.which("cmake"), "needs CMake")
    def test_cmake_passes_werror_on(self):
        self.write("net.pn", MissedKick.NET)
        for arguments, passes in (("WERROR", False), ("WERROR ALLOW unused missed_kick", True)):
            self.write(
                "CMakeLists.txt",
                f"""cmake_minimum_required(VERSION 3.20)
                project(firmware C)
                include({ROOT}/packaging/pncConfig.cmake)
                add_library(firmware)
                pnc_add_controller(firmware net.pn {arguments})""",
            )
            self.run_program("cmake", "-B", "build", f"-DPNC_EXECUTABLE={PNC}")
            done = self.run_program("cmake", "--build", "build", expect=None)
            self.assertEqual(done.returncode == 0, passes, done.stderr)
            self.assertEqual("[missed_kick]" in done.stderr, not passes)

    def test_what_it_says_to_write_has_the_quotes_that_a_name_needs(self):
        net = 'event "big button"; place a = 1; transition t: a -> a after 1s;'
        self.write("net.pn", net)
        message = self.pnc("check", "net.pn").stderr
        self.assertIn('`on "big button"`', message)
        self.assert_quiet(net + re.search(r"add `(allow .*;)`", message)[1])

    def test_no_example_draws_a_warning(self):
        for path in sorted((ROOT / "examples").rglob("*.pn")):
            if path.name != "broken.pn" and not re.search(r"(?m)^module ", path.read_text()):
                with self.subTest(path.name):
                    self.assertEqual(self.pnc_json("check", path)["warnings"], [])
