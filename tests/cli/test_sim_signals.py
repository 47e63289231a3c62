"""`pnc sim` on nets with inputs, variables, outputs, inboxes and delays set at run time."""

import json

from support import PncTest

KETTLE = """
colour Level { dry, half, full }
input lid = (1); input water: Level = (0);
var boils: 0..2 = 0;
place cold = 1; place heating, warm;
group busy = heating | warm;
output element = heating { }
output lamp = warm { }
transition heat: cold -> heating if lid && water != dry && boils < 2;
transition boil: heating -> warm after 90s set boils = boils + 1;
transition lift: busy -> cold if !lid;
"""
DIAL = """
input knob: -1..2 = (0);
var gear: -1..2 = 0;
place reading = 1; place deciding;
transition sample: reading -> deciding set gear = knob;
transition reverse: deciding -> reading if gear == -1;
transition drive: deciding -> reading if gear > 0;
transition coast: deciding -> deciding if gear == 0 when (1);
"""
MAIL = """
inbox 2: start, speed carries (int), stop; event other;
input armed = (1);
place off = 1; place run;
transition go: off -> run on start if armed;
transition tune: run -> run on speed as v when (v > 0);
transition halt: run -> off on stop | other;
transition rest: run -> off if armed after (5) in 10ms..20ms;
"""


def lines(done, label):
    return [x.removeprefix(label) for x in done.stdout.splitlines() if x.startswith(label)]


class SimTest(PncTest):
    def sim(self, net, commands, *options, expect=0):
        return self.pnc("sim", self.write("net.pn", net), *options, input=commands, expect=expect)

    def replay(self, net, log, *options, expect=0):
        self.write("log", log if isinstance(log, str) else json.dumps(log))
        return self.sim(net, "", "--replay", "log", *options, expect=expect)


class Game(SimTest):
    def test_it_shows_all_signals_and_what_other_inputs_allow(self):
        self.assertEqual(
            self.sim(KETTLE, "set lid=1, water = full\n").stdout.splitlines(),
            [
                "marking: cold, boils = 0",
                "inputs: lid = false, water = dry",
                "outputs: element = false, lamp = false",
                "enabled: nothing",
                "with other inputs: heat [lid = true, water = half]",
                "marking: cold, boils = 0",
                "inputs: lid = true, water = full",
                "outputs: element = false, lamp = false",
                "enabled: heat",
            ],
        )

    def test_a_deadlock_is_one_for_all_inputs(self):
        twice = "2*(lid = true, heat, boil, lid = false, lift)"
        done = self.sim(KETTLE, f"fire water = half, {twice}\n")
        self.assertEqual(lines(done, "enabled: "), ["nothing", "nothing (deadlock)"])

    def test_it_says_why_a_transition_cannot_fire(self):
        crowded = "place a = 1; place b = 1 capacity 1; place c; transition t: a | b -> b;"
        rival = "input x = (1); place a = 1; transition t: a -> a;"
        rival += "transition u: a -> a if !x priority 1;"
        for net, commands, reason in (
            (KETTLE, "fire lid = true, heat", "'heat' needs `water != dry`, but water = dry"),
            (KETTLE, "fire lid = true, heat", "help: it can fire after `set water = half`"),
            (KETTLE, "fire lift", "'lift' finds no token in heating | warm"),
            (crowded, "fire t", "'t' finds no room in 'b' (capacity 1)"),
            (rival, "fire t", "loses its turn to 'u'\n  help: it can fire after `set x = true`"),
        ):
            with self.subTest(reason):
                self.assertIn(reason, self.sim(net, commands, expect=1).stderr)

    def test_a_bad_setting_changes_nothing(self):
        for command, message in (
            (
                "set lid = true, water = wet",
                "no value 'wet'\n  help: its values are dry, half, full",
            ),
            ("set lid = 2", "the input 'lid' has no value '2'"),
            ("set lids = true", "there is no input 'lids'\n  help: did you mean 'lid'?"),
            ("set boils = 1", "'boils' is a variable"),
            ("set lid = true, heat", "expected inputs and their values"),
            ("set", "expected inputs and their values"),
            ("lid = true", "did you mean `set lid = ...`?"),
        ):
            with self.subTest(command):
                done = self.sim(KETTLE, command + "\nmarking\n", expect=2)
                self.assertIn(message, done.stderr)
                self.assertEqual(set(lines(done, "inputs: ")), {"lid = false, water = dry"})

    def test_a_value_out_of_range_is_pointed_out_once(self):
        net = "var n: 0..1; transition t: 0 -> 0 set n = n + 1;"
        self.assertEqual(self.sim(net, "fire t").stderr, "")
        self.assertEqual(self.sim(net, "fire 3*t").stderr.count("sets 'n' out of its range"), 1)

    def test_undo_takes_back_a_change_of_an_input(self):
        done = self.sim(DIAL, "set knob = 2\nfire sample\ntrace\nundo\nundo\n")
        self.assertIn("\nknob = 2, sample\n", done.stdout)
        self.assertEqual(lines(done, "inputs: knob = "), ["-1", "2", "2", "2", "-1"])
        self.assertEqual(lines(done, "marking: ")[2:4], ["deciding, gear = 2", "reading, gear = 0"])

    def test_a_random_walk_changes_inputs_and_is_replayed_as_it_stands(self):
        walk = self.sim(DIAL.replace("deciding -> deciding", "deciding -> reading"), "random 60 1")
        for name in ("reverse", "drive", "coast"):
            self.assertIn(name, lines(walk, "fired: ")[0])
        walk = self.sim(KETTLE, "random 20 1\ntrace\n")
        again = self.replay(KETTLE, walk.stdout.splitlines()[-1])
        self.assertNotIn("chosen", again.stdout)
        self.assertEqual(lines(again, "marking: "), lines(walk, "marking: ")[-1:])


class Logs(SimTest):
    def test_inputs_are_chosen_for_each_firing(self):
        self.assertEqual(
            self.replay(KETTLE, "heat\nboil\nlift\n").stdout.splitlines()[:8],
            [
                "     lid = true (chosen)",
                "     water = half (chosen)",
                "  1  heat -> heating, boils = 0; element comes on",
                "  2  boil -> warm, boils = 1; element goes off; lamp comes on",
                "     lid = false (chosen)",
                "  3  lift -> cold, boils = 1; lamp goes off",
                "replayed 3 firings",
                "the log does not give all inputs, so values were chosen that fit it",
            ],
        )

    def test_a_value_given_for_a_firing_stands(self):
        for log in ("water = dry, heat", ["water = dry", "heat"]):
            self.assertIn("at firing 1: 'heat' needs", self.replay(KETTLE, log, expect=1).stderr)
        either = "input a = (1); input b = (1); transition t: 0 -> 0 if a || b;"
        self.assertIn("inputs: a = true, b = false", self.replay(either, "b = false, t").stdout)

    def test_a_stored_input_is_chosen_to_fit_later_firings(self):
        done = self.replay(DIAL, "sample, drive, sample, reverse, sample, coast")
        self.assertEqual(lines(done, "     knob = "), ["1 (chosen)", "-1 (chosen)", "0 (chosen)"])
        self.assertIn("a `set` stores 'knob' where the log does not give it", done.stdout)
        self.assertNotIn("stores", self.replay(DIAL, "knob = 2, sample, drive").stdout)

    def test_a_log_that_no_values_fit_leaves_where_the_best_do(self):
        done = self.replay(DIAL, "50*(sample, reverse), sample, coast, drive", expect=1)
        self.assertIn("at firing 103: 'drive' needs `gear > 0`, but gear = 0", done.stderr)

    def test_a_search_that_is_cut_short_blames_no_log(self):
        net = DIAL + "transition any(i: 0..1): deciding -> deciding when (1) if i == 0 || gear > 2;"
        done = self.replay(net, "sample, any, drive", expect=3)
        self.assertIn("others may fit", done.stderr)

    def test_many_rounds_cost_no_more_than_a_few(self):
        done = self.replay(KETTLE, "1000000000000*(heat, lift)", "--time-limit=60")
        self.assertIn("replayed 2000000000000 firings", done.stdout)

    def test_a_transition_keeps_a_name_that_looks_like_a_setting(self):
        net = 'input x = (1); place a; transition "x = true": 0 -> a unless a;'
        self.assertIn("marking: a\ninputs: x = false", self.replay(net, "x = true").stdout)

    def test_a_counterexample_plays_as_text_and_as_json(self):
        net = self.write("claim.pn", KETTLE + "never lamp && !lid && boils == 2;")
        refusal = self.pnc("check", net, expect=1).stderr
        claim = self.pnc_json("check", net, expect=1)["claims"][0]
        self.assertIn("lid = true", claim["trace"])
        self.assertNotIn("chosen", self.replay(KETTLE, refusal).stdout)
        done = self.replay(KETTLE, claim)
        self.assertIn("marking: warm, boils = 2\ninputs: lid = false", done.stdout)


class Stories(SimTest):
    def test_each_move_as_text_and_as_json(self):
        text = """
            0 ms  armed = true; post start; post speed; post stop, lost as its inbox is full; go
            1 ms  no guard accepts speed; guard of tune is true; idle
           12 ms  delay of rest runs out; rest
        """
        moves = [
            {"kind": "input", "name": "armed", "value": "true"},
            *({"kind": "post", "name": name} for name in ("start", "speed", "stop")),
            {"kind": "fire", "name": "go", "wait_ms": "0"},
            {"kind": "pass", "name": "speed"},
            {"kind": "guard", "name": "tune"},
            {"kind": "idle", "wait_ms": "1"},
            {"kind": "expire", "name": "rest"},
            {"kind": "fire", "name": "rest", "wait_ms": "11"},
        ]
        played = self.replay(MAIL, text).stdout
        self.assertIn("0 ms  post stop, lost as its inbox is full -> off\n", played)
        self.assertIn("12 ms  rest -> off\nreplayed the story", played)
        self.assertEqual(self.replay(MAIL, [{"repeat": "1", "moves": moves}]).stdout, played)

    def test_why_it_leaves_the_machine(self):
        go = "0 ms  armed = true; post start; go\n"
        expire = "delay of rest runs out"
        for story, reason in (
            (go + f"9 ms  {expire}; rest", "the delay of 'rest' cannot run out before 10 ms"),
            (go + "12 ms  rest", f"until 20 ms, unless the story says `{expire}`"),
            (go + f"12 ms  idle; {expire}; rest", "no time has passed since"),
            (go + "0 ms  armed = false; idle; armed = true\n7 ms  rest", "until 27 ms"),
            (f"5 ms  {expire}; idle", "is not running, as the transition lacks run"),
            ("5 ms  delay of go runs out; idle", "'go' is not one with a range"),
            (go + "0 ms  halt", "needs a post of 'stop' or 'other', and none is waiting"),
            (go + "0 ms  post speed; no guard accepts speed; tune", "the step drops that first"),
            ("0 ms  post start; go", "'go' needs `armed`, but armed = false"),
            ("0 ms  armed = 7", "move 1: the input 'armed' has no value '7'"),
            ("0 ms  idle; harmed = true", "move 2: there is no input 'harmed'"),
            ("0 ms  no guard accepts other", "'other' is in no inbox"),
        ):
            with self.subTest(story):
                self.assertIn(reason, self.replay(MAIL, story, expect=1).stderr)

    def test_bad_text(self):
        for story, message in (
            ("0 ms  armed =", "log:1:14: error: expected a value"),
            ("0 ms  delay of rest", "expected 'runs out'"),
            (
                "5 ms  armed = true; idle",
                "the change of an input bears the time of the step before",
            ),
            ([{"repeat": "1", "moves": [{"kind": "input", "name": "armed"}]}], 'no "value"'),
        ):
            with self.subTest(story):
                self.assertIn(message, self.replay(MAIL, story, expect=2).stderr)

    def test_a_refusal_s_story_plays_as_text_and_as_json(self):
        net = MAIL + "assume step every 1ms; whenever run then off || !armed within 15ms;"
        self.write("net.pn", net)
        refusal = self.pnc("check", "net.pn", expect=1).stderr
        self.assertIn("armed = true", refusal)
        as_json = self.pnc_json("check", "net.pn", expect=1)
        self.assertEqual(self.replay(net, refusal).stdout, self.replay(net, as_json).stdout)

    def test_a_warning_s_story_plays_unless_there_is_an_error(self):
        net = "place a = 1; place b; transition t: a -> b when (g()) after 4ms;"
        net += "transition u: b -> a when (h()) after 9ms;"
        warnings = self.pnc("check", self.write("net.pn", net)).stderr
        self.assertEqual(warnings.count(": warning: "), 2)
        self.assertIn("which ends at 4 ms", self.replay(net, warnings).stdout)
        error = "net.pn:1:1: error: no\n  2 ms  idle\n"
        for both in (warnings + error, error + warnings):
            self.assertIn("which ends at 2 ms", self.replay(net, both).stdout)
