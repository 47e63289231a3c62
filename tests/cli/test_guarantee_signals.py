"""What the gate says of inputs, variables, restarts, run-time delays and inboxes. Each worst case is
worked out beside its test."""

import re
import unittest

from guarantee_support import GuaranteeTest

FAN = """input hot = (sense()); place off = 1; place on;
transition start: off -> on if hot%s; transition stop: on -> off if !hot;"""
STEP = "assume step every 10ms;"
MAIL = """inbox %d: start, stop, ping; place off = 1; place run;
transition go: off -> run on start; transition halt: run -> off on stop;
transition answer: 0 -> 0 on ping;"""


class SignalTest(GuaranteeTest):
    def worst(self, text, expect=0):
        return self.claim(text, expect=expect)["worst"]

    def replayed_refusal(self, text):
        message = self.refusal(text)
        self.replay(message)
        return message


class Inputs(SignalTest):
    def test_a_change_bears_the_time_of_the_step_before(self):
        self.assertEqual(self.worst(FAN % "" + STEP + "whenever hot then on within 1s;"), "10")

    def test_a_debounce_counts_from_the_step_that_reads_it(self):
        # 10 until it is read, 49 with the timer short of its end, and 10 until the next step.
        claim = "whenever hot then on || !hot within 1s;"
        self.assertEqual(self.worst(FAN % " after 50ms" + STEP + claim), "69")

    def test_an_input_may_change_back_before_the_answer(self):
        message = self.replayed_refusal(
            FAN % " after 50ms" + STEP + "whenever hot then on within 1s;"
        )
        self.assertIn("may never come", message)
        self.assertRegex(message, r"help: .*'start' (needs `hot`|starts anew)")

    def test_never_sees_the_moment_before_the_step_and_settled_does_not(self):
        self.assertTrue(self.claim(FAN % "" + "settled hot => on;")["holds"])
        for assumption in ("", STEP):
            message = self.replayed_refusal(FAN % "" + assumption + "never hot && off;")
            self.assertIn("inputs: hot = true", message)
            self.assertIn("say how soon it must react", message)

    def test_for_is_broken_by_an_input_that_the_answer_rests_on(self):
        self.assertTrue(
            self.claim(FAN % "" + STEP + "whenever off then off || hot for 1s;")["holds"]
        )
        self.replayed_refusal(FAN % "" + STEP + "whenever on then hot for 1s;")

    def test_for_one_step_says_with_which_inputs_a_state_is_entered(self):
        claim = "whenever off then off || hot for %s;"
        self.assertTrue(self.claim(FAN % "" + claim % "1 step")["holds"])
        careless = (FAN % "").replace("on if hot", "on when (f())")
        self.assertIn(
            "may be false after 1 step,", self.replayed_refusal(careless + claim % "1 step")
        )
        slow = (FAN % "").replace("if !hot", "if !hot after 1s")
        self.check(slow + claim % "1 step")
        self.assertIn(
            "may be false after 2 steps,", self.replayed_refusal(slow + claim % "9 steps")
        )

    def test_for_counts_the_idle_steps_of_a_wait(self):
        # One step reads the input, and five more let 50 ms pass.
        text = FAN % " after 50ms" + STEP + "whenever off && !hot then off for %d steps;"
        self.check(text % 5)
        self.assertIn("may be false after 6 steps,", self.replayed_refusal(text % 6))

    def test_a_reset_need_not_restore_them_and_they_cure_no_deadlock(self):
        self.check(FAN % "")
        stuck = "input x = (f()); place a = 1; place b; transition t: a -> b if x;"
        self.assertIn("can deadlock: after 't'", self.refusal(stuck))

    def test_every_transition_sees_one_value(self):
        text = """input x = (f()); place a = 1; place b, c;
            transition first: a -> b if x; transition second: a -> c if x;
            transition back: b | c -> a;"""
        message = self.refusal(text)
        self.assertIn("never fires 'second'", message)
        self.assertIn("narrow the `if` of 'first'", message)

    def test_a_timer_that_an_input_starts_needs_a_step_to_start(self):
        text = """input x = (f()); place a = 1; place b, c;
            transition slow: a -> b if x after 5ms; transition quick: a -> c;
            transition back: b | c -> a;"""
        self.assertTrue(self.check(text.replace("if x", "if !x"))["checks"]["controller"]["holds"])
        # With `x` true from the step in which `back` fires, the timer does start in time.
        self.assertTrue(self.check(text)["checks"]["controller"]["holds"])
        never = text.replace("b | c -> a", "b | c -> a if !x")
        self.assertIn("never fires 'slow'", self.refusal(never))

    def test_many_inputs_cost_little(self):
        names = [f"x{i}" for i in range(40)]
        text = "".join(f"input {name} = (f());" for name in names)
        text += f"""place run = 1; place safe; transition trip: run -> safe if {" || ".join(names)};
            transition reset: safe -> run if !({" || ".join(names)}) after 1s; {STEP}
            whenever x39 then safe within 1s;"""
        self.assertEqual(self.worst(text), "10")


class Variables(SignalTest):
    COUNT = """var n: -1..2 = 0; event up, down;
        transition add: 0 -> 0 on up %s set n = n + 1;
        transition take: 0 -> 0 on down %s set n = n - 1;"""

    def test_in_range_is_a_check_only_where_there_are_variables(self):
        self.assertTrue(self.check(self.COUNT % ("if n < 2", "if n > -1"))["checks"]["in_range"])
        self.assertNotIn("in_range", self.check(FAN % "")["checks"])

    def test_leaving_the_range_is_refused_with_a_trace(self):
        for clauses, words, trace in (
            (("", "if n > -1"), "'add' can set 'n' to 3, which is outside -1..2", ["add"] * 3),
            (("if n < 2", ""), "'take' can set 'n' to -2, which is outside -1..2", ["take"] * 2),
        ):
            self.assertIn(words, self.refusal(self.COUNT % clauses))
            check = self.check(self.COUNT % clauses, expect=1)["checks"]["in_range"]
            self.assertEqual((check["holds"], check["trace"]), (False, trace))

    def test_a_guard_does_not_keep_it_in_range(self):
        self.assertIn("outside", self.refusal(self.COUNT % ("when (n < 2)", "if n > -1")))

    def test_an_earlier_turn_does(self):
        wrap = "transition wrap: 0 -> 0 if n == 3 set n = 0;"
        add = "transition add: 0 -> 0 on e set n = n + 1;"
        self.check("var n: 0..3; event e;" + wrap + add)
        self.assertIn("outside 0..3", self.refusal("var n: 0..3; event e;" + add + wrap))

    def test_a_reset_must_restore_them(self):
        text = """var seen = false; event e; place a = 1; place b;
            transition there: a -> b on e set seen = true; transition back: b -> a;"""
        self.assertIn("nothing sets 'seen' back to false", self.refusal(text))

    def test_a_condition_that_cannot_hold(self):
        text = (
            "var n: 0..3; transition t: 0 -> 0 when (f()); transition u: 0 -> 0 if n > 1 && n < 2;"
        )
        self.assertIn("'u' can never fire: its `if` can never hold", self.refusal(text))


class Timers(SignalTest):
    DOG = """event beat; place alive = 1; place lost;
        transition expire: alive -> lost after 500ms; transition kick: alive -> alive on beat %s;
        transition back: lost -> alive on beat; allow dead expire, back;
        assume step every 10ms; assume beat at least every 100ms; never lost;"""

    def test_only_restarts_kicks_a_watchdog(self):
        self.assertTrue(self.claim(self.DOG % "restarts expire")["holds"])
        self.assertFalse(self.claim(self.DOG % "", expect=1)["holds"])

    def test_a_group_has_one_timer(self):
        text = """event e; place a = 1; place b, out; group g = a | b;
            transition leave: g -> out after 100ms; transition back: out -> a on e;
            transition flip: a -> b on e; transition flop: b -> a on e;"""
        self.assertEqual(self.worst(text + STEP + "whenever g then out within 1s;"), "109")

    def test_a_delay_that_may_be_0_can_run_out_in_the_step_that_starts_it(self):
        lamps = "".join(
            f"""place p{i} = 1; place q{i}; transition u{i}: p{i} -> q{i} after {1 + 6 * i}ms;
            transition v{i}: q{i} -> p{i} after {3 + 4 * i}ms;"""
            for i in range(1, 5)
        )
        text = """input x = (f()); event again; place w = 1; place s0, s, mid, done; var ph = false;
            transition t: w | s -> mid if x || w after (g()) in 0ms..5ms;
            transition m1: mid -> s0 if !ph set ph = true; transition enter: s0 -> s if !x;
            transition skip: s0 -> done; transition go: s -> done;
            transition m2: mid -> done if ph after 1s;
            transition back: done -> w on again set ph = false;"""
        claim = "assume step every 1ms; allow untimed; whenever w then done within 50ms;"
        story = self.claim(text + lamps + claim, expect=1)["story"]
        self.assertIn("'expire'", str(story))

    def test_a_delay_set_at_run_time_is_proved_for_its_whole_range(self):
        text = f"""event e; place idle = 1; place waiting; transition go: idle -> waiting on e;
            transition done: waiting -> idle after (f()) in 100ms..2s; {STEP}"""
        self.assertEqual(self.worst(text + "whenever waiting then idle within 3s;"), "2009")
        race = text + "place late; transition slow: waiting -> late after %s;"
        race += "transition back: late -> idle; allow dead slow, back, done; never late;"
        self.assertTrue(self.claim(race % "2001ms")["holds"])
        self.replayed_refusal(race % "1999ms")
        early = text + "place sure; transition fixed: waiting -> sure after 101ms priority 1;"
        self.check(early + "transition back: sure -> idle;")
        self.assertIn(
            "never fires 'done'",
            self.refusal(early.replace("101ms", "99ms") + "transition back: sure -> idle;"),
        )


class Inboxes(SignalTest):
    def test_a_post_waits_for_all_that_are_ahead_of_it(self):
        for capacity in (1, 8, 64):
            claim = "whenever on stop then off within 1000 steps;"
            self.assertEqual(self.worst(MAIL % capacity + claim), str(capacity))

    def test_the_story_fills_the_inbox(self):
        message = self.replayed_refusal(MAIL % 4 + "whenever on stop then off within 3 steps;")
        self.assertEqual(len(re.findall(r"post (?:start|ping)", message)), 4)

    def test_rates_keep_it_short(self):
        rates = "".join(
            f"assume {event} at most every 100ms;" for event in ("start", "stop", "ping")
        )
        claim = "whenever on stop then off within 1s;"
        # One `ping` takes a step. A `start` is dropped on the way, and takes none.
        self.assertEqual(self.worst(MAIL % 8 + STEP + rates + claim), "20")

    def test_a_post_that_is_never_dropped_cuts_off_the_way_back(self):
        text = MAIL % 2 + "transition pid: run -> run%s;"
        self.check(text % " after 1ms")
        message = self.replayed_refusal(text % "")
        self.assertIn("can never reset", message)
        self.assertIn("the post of 'start' holds up its inbox", message)

    def test_a_stale_post_in_a_later_inbox_empties_an_earlier_one(self):
        text = """inbox 2: beat; inbox 2: junk, b; event go;
            place s0 = 1; place w, a0, a, s1, s2;
            transition start: s0 -> w on go; transition ripe: w -> a0 after 15ms;
            transition spin: 0 -> 0 reads w; transition u: a0 -> a; transition t: a -> s1 on b;
            transition rescue: s1 -> s0 on beat; transition fall: s1 -> s2;
            transition back: s2 -> s0;
            assume beat at least every 10ms; whenever a0 then !s2 for 3 steps;"""
        self.assertIn("post junk", self.replayed_refusal(text))

    def test_either_event_takes_the_first_that_has_a_post(self):
        text = """event a, b; place idle = 1; place busy;
            transition work: idle -> busy on %s; transition rest: busy -> idle;
            transition other: 0 -> 0 on a; transition another: 0 -> 0 on b;"""
        self.check(text % "a | b", expect=1)
        late = """event a, b; place p = 1; place q; transition x: p -> p on a;
            transition y: p -> p on b; transition z: p -> q on a | b; transition w: q -> p;"""
        self.assertIn("always go to other transitions", self.refusal(late))
        self.check(text % "a | b when (f())")


if __name__ == "__main__":
    unittest.main()
