"""`pnc sim --replay` on timed stories. Users store these, so every form here must keep playing."""

import json

from review_support import TWO_TIMEOUTS
from support import PncTest

MOTOR = """
event start, stop; place off = 1; place run;
transition go: off -> run on start;
transition pid: run -> run when (1);
transition halt: run -> off on stop;
"""
STARVED = """\
  0 ms  post start; go
  0 ms  post stop
  then for ever: pid, as its guard may stay true
"""
STARVED_PLAYED = """\
  0 ms  post start -> off
  0 ms  go -> run
  0 ms  post stop -> run
  then for ever:
  0 ms  pid, as its guard is true -> run
replayed the story; its loop repeats for ever, and no time passes
marking: run
enabled: pid, halt
"""
STARVED_JSON = [
    {
        "repeat": "1",
        "moves": [
            {"kind": "post", "name": "start"},
            {"kind": "fire", "name": "go", "wait_ms": "0"},
            {"kind": "post", "name": "stop"},
        ],
    },
    {"repeat": "inf", "moves": [{"kind": "fire", "name": "pid", "wait_ms": "0"}]},
]
ERROR = "m.pn:9:1: error: 'off' may never come\n    9 | whenever\n      | ^~~~\n"
WATCHDOG = """
assume step every 1ms; place up = 1; place down;
transition expire: up -> down after 5h; transition tick: up -> up after 2ms;
"""


class Stories(PncTest):
    def play(self, net, story, *options, expect=0):
        self.write("net.pn", net)
        self.write("story", story if isinstance(story, str) else json.dumps(story))
        return self.pnc("sim", "net.pn", "--replay", "story", *options, expect=expect)

    def test_every_form_plays_alike(self):
        failed = {"holds": False, "trace": ["go"], "story": STARVED_JSON}
        for story in (
            STARVED,
            "\ufeff# mine\r\n0ms post start;go; post stop # why\r\nthen for ever:\r\n+0 ms pid",
            f"m: fail\n{ERROR}m.pn:5:1: note: see\n{STARVED}  help: x\n{ERROR}  after: go\n",
            f"{ERROR}  marking: run\n{STARVED}{ERROR}  0 ms  idle\npnc: 2 checks failed\n",
            STARVED_JSON,
            failed,
            {"holds": True, "worst_story": STARVED_JSON},
            {"checks": {}, "claims": [{"holds": True, "worst_story": []}, failed]},
        ):
            with self.subTest(story):
                self.assertEqual(self.play(MOTOR, story).stdout, STARVED_PLAYED)

    def test_an_earlier_trace_comes_first(self):
        for first, firings in (("  after: go, pid\n", 2), ("  marking: off\n", 0)):
            done = self.play(MOTOR, ERROR + first + ERROR + STARVED)
            self.assertIn(f"replayed {firings} firings", done.stdout)

    def test_a_log_stays_a_log(self):
        net = 'transition "0 ms  go": 0 -> 0; transition "then for ever: x": 0 -> 0;'
        self.assertIn("replayed 2 firings", self.play(net, "0 ms  go\nthen for ever: x").stdout)

    def test_the_empty_story(self):
        for story in ("  0 ms  at the start\n", {"story": []}):
            self.assertIn("ends at 0 ms\nmarking: off\n", self.play(MOTOR, story).stdout)

    def test_millions_of_rounds_are_folded(self):
        rounds = "then 8999999 times, every 2 ms:\n +1 ms idle\n +2 ms tick\n"
        done = self.play(WATCHDOG, rounds + "17999999 ms idle\n18000000 ms expire")
        self.assertIn(
            "         4 ms  tick -> up\n"
            "  17999996 ms  ... 8999996 more rounds -> up\n"
            "  17999997 ms  idle for 1 ms -> up\n",
            done.stdout,
        )
        self.assertIn("ends at 18000000 ms\nmarking: down\n", done.stdout)
        done = self.play(WATCHDOG, rounds.replace("8999999 times", "for ever"), expect=1)
        self.assertIn("story:3:8: error: the story leaves the machine at move 2, in", done.stderr)
        self.assertIn("round 9000000: 'tick' loses its turn to 'expire'", done.stderr)

    def test_rounds_that_move_tokens(self):
        net = "place a = 1000; place b; transition t: a -> b;"
        done = self.play(net, "then for ever, every 1 ms: t", expect=1)
        self.assertIn(" 999 ms  ... 998 more rounds -> a + 999*b\n", done.stdout)
        self.assertIn("in round 1001: 't' lacks a", done.stderr)

    def test_a_loop_that_never_settles_is_stopped(self):
        net = "place a; transition t: 0 -> a;"
        done = self.play(net, "then for ever: t", "--time-limit", "0.1", expect=3)
        self.assertIn("stopped", done.stderr)

    def test_a_loop_in_which_time_passes(self):
        done = self.play(MOTOR, "then for ever, every 5 ms: post stop; idle")
        self.assertIn("repeats for ever, while time passes", done.stdout)

    def test_each_way_to_leave_the_machine(self):
        step, idle = MOTOR + "assume step every 1ms;", MOTOR + "assume idle every 5ms;"
        rated = MOTOR + "assume stop at most every 4ms; assume stop at least every 9ms;"
        huge = "place a; transition t: 0 -> 4611686018427387903*a;"
        for net, story, reason in (
            (step, "0 ms post start\n2 ms go", "`assume step every 1ms` allows no such wait"),
            (idle, "0 ms post start; go\n1 ms pid", "lets time pass only after an idle step"),
            (rated, "0 ms post stop\n3 ms idle; post stop", "'stop' was posted at 0 ms, and is"),
            (rated, "10 ms idle", "so a post was due by 9 ms"),
            (MOTOR, "0 ms pid", "move 1: 'pid' lacks run"),
            (WATCHDOG, "1 ms tick", "'tick' does not time out until 2 ms"),
            (MOTOR, "0 ms go", "'go' needs a post of 'start', and none is waiting"),
            (TWO_TIMEOUTS, "2000 ms slow", "'slow' always times out later than 'fast'"),
            (MOTOR, "0 ms post start; go; post stop; guard of pid is true; halt", "turn to 'pid'"),
            (MOTOR, "0 ms post start; idle", "the controller is not idle, since 'go' fires"),
            (huge, "0 ms t; t", "a token count would pass"),
            (MOTOR, "0 ms post start; go; hallt", "move 3: there is no transition 'hallt'"),
            (MOTOR, "then 5 times: idle; post stopp", "did you mean 'stop'"),
        ):
            with self.subTest(story):
                done = self.play(net, story, expect=1)
                self.assertIn("error: the story leaves the machine at move", done.stderr)
                self.assertIn(reason, done.stderr)
                self.assertRegex(done.stdout, r"marking: .*\nenabled: .*\n$")

    def test_what_is_not_a_story(self):
        net = MOTOR + "colour K { x, y }; transition pick(k: K): 0 -> 0 when (1);"
        forever = STARVED_JSON[1]
        for story, message in (
            ("0 ms idle\n  ... (7 more lines; see)\n9 ms idle", "`pnc check --json` prints all"),
            ("5 ms idle\n4 ms idle", "story:2:1: error: time runs backwards"),
            ("5 ms post stop", "a post bears the time of the step before"),
            ("5 ms guard of pid is true", "time passes here with no step"),
            ("0 ms idle\n5 s idle", "expected 'ms'"),
            ("0 ms idle\ngo", "expected a time"),
            ("0 ms idle go", "expected ';'"),
            ('0 ms "go', "expected '\"'"),
            ('0 ms "g\\o"', "\\x01"),
            ("0 ms pick", "such as 'pick(x)'"),
            ("+1 ms idle", "belongs under"),
            ("then 0 times: idle", "at least once"),
            ("then 2 times:\n0 ms idle", "nothing repeats"),
            ("then 2 times, every 3 ms:\n+2 ms idle", "a round takes 2 ms, not 3"),
            ("then 4611686018427387903 times, every 2 ms: idle", "before 2^62 ms"),
            ("then for ever: idle\n0 ms idle", "nothing can follow"),
            ([forever, forever], "nothing can follow"),
            ({"story": 1}, "not a list of parts"),
            ([{"repeat": 1, "moves": []}], '"repeat"'),
            ([{"repeat": "1", "moves": [{"kind": "jump"}]}], '"kind"'),
            ([{"repeat": "1", "moves": [{"kind": "post"}]}], '"name"'),
            ([{"repeat": "1", "moves": [{"kind": "idle", "wait_ms": "-1"}]}], '"wait_ms"'),
        ):
            with self.subTest(story):
                self.assertIn(message, self.play(net, story, expect=2).stderr)

    def test_the_game_goes_on_from_a_story(self):
        self.write("net.pn", MOTOR)
        self.write("story", "0 ms post start; go\nthen 1000000000000 times: pid\n0 ms go")
        for options in ([], ["--controller"]):
            commands = "replay story\nfire halt\nundo 2\ntrace\n"
            done = self.pnc("sim", "net.pn", *options, input=commands, expect=1)
            self.assertTrue(done.stdout.endswith("\ngo, 999999999999*pid\n"), done.stdout)
