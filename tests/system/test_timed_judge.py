"""The judge of test_timed_machine.py, on nets whose results are model-reasoned in the comments."""

from math import inf

from support import PncTest
from timed_judge import CONTEXT, Assumptions, Effort, Inbox, Questions, Range, Rate, Response
from timed_judge import Signals, emit_anyway, explore

ANY = Assumptions()
VALVE = """
event shut;
place open = 1;
place closing, closed;
transition begin: open -> closing on shut;
transition end: closing -> closed after 5ms;
transition reopen: closed -> open when (ctx->pick(0, 2));
"""


def step(period, *rates):
    return Assumptions("step", period, rates)


def idle(period, *rates):
    return Assumptions("idle", period, rates)


class JudgeTest(PncTest):
    signals = Signals()

    def findings(self, net, runs, conditions=(), responses=(), effort=Effort()):
        questions = Questions(list(conditions), list(responses), signals=self.signals)
        return explore(self.folder, emit_anyway(CONTEXT + net), questions, runs, effort)

    def measure(self, net, runs, trigger, goal, unit):
        response = Response(trigger, goal, lasting=unit.startswith("lasts"))
        found = self.findings(net, runs, responses=[response])
        return [findings.reactions[response][unit] for findings in found]


class TimedJudge(JudgeTest):
    def test_a_timer_is_seen_up_to_a_period_late(self):
        # The last step before the timer runs out is at 4 ms, and a period may follow it.
        runs = [step(1), step(3), idle(3), ANY]
        self.assertEqual(self.measure(VALVE, runs, "closing", "closed", "ms"), [5, 7, 7, inf])

    def test_a_post_bears_the_time_of_the_tick_before_it(self):
        self.assertEqual(self.measure(VALVE, [step(3), idle(2)], "on shut", "!open", "ms"), [3, 2])
        self.assertEqual(self.measure(VALVE, [ANY], "on shut", "!open", "steps"), [1])

    def test_idle_steps_count_and_need_take_no_time(self):
        self.assertEqual(self.measure(VALVE, [step(1)], "closing", "closed", "steps"), [inf])

    def test_a_goal_that_already_holds_takes_nothing(self):
        self.assertEqual(self.measure(VALVE, [step(1)], "closing", "!open", "ms"), [0])

    def test_a_trigger_that_never_occurs_is_told_apart(self):
        self.assertEqual(self.measure(VALVE, [ANY], "open && closed", "open", "occurs"), [0])
        self.assertEqual(self.measure(VALVE, [ANY], "open", "open", "occurs"), [1])

    def test_how_long_a_condition_lasts(self):
        # `closed` comes 5 ms after `open` at the soonest, but 1 ms after an idle step in `closing`.
        self.assertEqual(self.measure(VALVE, [step(2)], "open", "!closed", "lasts"), [5])
        self.assertEqual(self.measure(VALVE, [step(2)], "closing", "!closed", "lasts"), [1])
        self.assertEqual(
            self.measure(VALVE, [idle(2)], "open", "!(open && closed)", "lasts"), [inf]
        )

    def test_how_many_steps_a_condition_lasts(self):
        self.assertEqual(self.measure(VALVE, [ANY], "open", "!closed", "lasts_steps"), [2])
        self.assertEqual(self.measure(VALVE, [ANY], "open", "closed", "lasts_steps"), [0])

    def test_endless_firings_are_endless_though_they_take_no_time(self):
        net = "transition spin: 0 -> 0 when (ctx->pick(0, 2)); place a = 1; place b;"
        net += "transition go: a -> b;"
        self.assertEqual(self.measure(net, [idle(1)], "a", "b", "ms"), [inf])

    def test_rates(self):
        # Posts 2 ms apart take only every other step of a 1 ms loop, but all of a 2 ms loop.
        net = "event e; place a = 1; place b; transition busy: 0 -> 0 on e; transition go: a -> b;"
        runs = [step(1), step(1, Rate("e", at_most=2)), step(2, Rate("e", at_most=2))]
        self.assertEqual(self.measure(net, runs, "a", "b", "steps"), [inf, 2, inf])
        # The post may be 4 ms in coming, and the step 1 ms more.
        net = "event e; place a = 1; place b; transition go: a -> b on e;"
        runs = [step(1, Rate("e", 4, 4)), step(1, Rate("e", at_most=4))]
        self.assertEqual(self.measure(net, runs, "a", "b", "ms"), [5, inf])

    def test_posts_with_a_rate_pile_up_to_255(self):
        net = """event e; place a = 1; place b, c;
            transition begin: a -> b when (ctx->pick(0, 2));
            transition drain: b -> b on e;
            transition end: b -> c;"""
        # A step at 0 ms makes room for a post. Then three steps drain two: `end` is at 383 ms.
        runs = [step(1, Rate("e", at_most=3))]
        self.assertEqual(self.measure(net, runs, "b", "c", "steps"), [384])

    def test_a_slow_clock_changes_the_order_of_timers(self):
        net = """place a, b = 1; place late, soon;
            transition slow: a -> late after 5ms;
            transition fast: b -> soon after 2ms;"""
        found = self.findings(net, [step(3), step(4), ANY], ["late && b"])
        self.assertEqual([bool(findings.somewhere) for findings in found], [False, True, True])

    def test_settled_and_idle(self):
        net = "place a = 1; place b; transition go: a -> b;"
        (found,) = self.findings(net, [idle(1)], ["a", "b"])
        self.assertEqual((found.settled, found.everywhere, found.home), ({"b"}, set(), {"b"}))
        self.assertEqual((found.idles, found.resets, found.all_fire), (True, False, True))
        (found,) = self.findings(net + "transition back: b -> a;", [idle(1)])
        self.assertEqual((found.idles, found.resets), (False, True))

    def test_a_guard_has_one_value_for_the_bindings_that_it_cannot_tell_apart(self):
        net = (
            "place a = 1; place b: 0..1; transition t(i: 0..1): a -> b(i) when (ctx->pick(%s, 2));"
        )
        for name, reached in ("0", {"b(0)"}), ("i", {"b(0)", "b(1)"}):
            (found,) = self.findings(net % name, [ANY], ["b(0)", "b(1)"])
            self.assertEqual(found.somewhere, reached)

    def test_every_rival_wins_with_every_drawn_value(self):
        for rivals in range(1, 8):
            net = f"""schedule random; place a = 1; place b: 0..{3 * rivals - 1};
                transition t(i: 0..{rivals - 1}, out k: 0..2): a -> b(3*i + k);"""
            outcomes = {f"b({value})" for value in range(3 * rivals)}
            for plain in False, True:
                (found,) = self.findings(net, [ANY], outcomes, effort=Effort(plain=plain))
                self.assertEqual(found.somewhere, outcomes)

    def test_the_order_in_a_queue_is_part_of_the_marking(self):
        net = """place q: 0..1 = 0 + 1 fifo capacity 2; place once = 1;
            transition turn(i: 0..1): q(i) -> q(i) %s;"""
        (found,) = self.findings(net % "reads once", [ANY])
        self.assertTrue(found.resets)
        (found,) = self.findings(net % "where i == 0", [ANY])
        self.assertFalse(found.resets)

    def test_too_many_states_give_no_findings(self):
        self.assertEqual(self.findings(VALVE, [ANY], effort=Effort(most_nodes=10)), [None])

    def test_a_late_step_is_seen(self):
        for clock in step, idle:
            code = emit_anyway(CONTEXT + VALVE + clock(2).lines()[0])
            kept, broken = explore(
                self.folder, code, Questions(), [clock(2), clock(3)], Effort(plain=True)
            )
            self.assertEqual(kept.faults, 0)
            self.assertGreater(broken.faults, 0)


class SignalJudge(JudgeTest):
    def follower(self, clause=""):
        self.signals = Signals(inputs=[Range("x", 0, 1)], longest_delay=3)
        return f"""input x = (ctx->inputs[0]); place a = 1; place b;
            transition rise: a -> b if x {clause}; transition fall: b -> a if !x;"""

    def test_an_input_is_a_trigger_before_a_step_reads_it(self):
        self.assertEqual(self.measure(self.follower(), [step(2)], "x", "b", "ms"), [2])
        (found,) = self.findings(self.follower(), [step(2)], ["a && x", "b || !x"])
        self.assertEqual((found.somewhere, found.settled), ({"a && x", "b || !x"}, {"b || !x"}))

    def test_a_debounce_counts_from_the_step_that_reads_the_input(self):
        net = self.follower("after 3ms")
        self.assertEqual(self.measure(net, [step(1)], "x", "b || !x", "ms"), [4])
        self.assertEqual(self.measure(net, [step(1)], "x", "b", "ms"), [inf])

    def test_a_goal_counts_only_at_the_trigger_and_after_steps(self):
        # Between two steps `a && x` comes and goes unseen.
        self.assertEqual(self.measure(self.follower(), [step(1)], "!x", "b || !x", "lasts"), [inf])

    def test_a_delay_takes_each_value_of_its_range_and_no_other(self):
        self.signals = Signals(longest_delay=4)
        net = """event e; place a = 1; place b, c; transition go: a -> b on e;
            transition end: b -> c after (ctx->pick(-1, 9)) in 2ms..4ms;"""
        self.assertEqual(self.measure(net, [step(1)], "b", "c", "ms"), [4])
        self.assertEqual(self.measure(net, [step(1)], "a", "!c", "lasts"), [2])

    def test_a_post_waits_behind_those_in_its_inbox_and_a_lost_one_is_no_trigger(self):
        for capacity in 1, 2, 3:
            self.signals = Signals(inboxes=[Inbox(capacity, ("noise", "stop"))])
            net = f"""inbox {capacity}: noise, stop; place a = 1; place b;
                transition hear: 0 -> 0 on noise; transition halt: a -> b on stop;"""
            self.assertEqual(self.measure(net, [ANY], "on stop", "b", "steps"), [capacity])

    def test_a_variable_is_part_of_the_marking_and_may_leave_its_range(self):
        self.signals = Signals(variables=[Range("n", -1, 1)])
        net = "var n: -1..1; transition up: 0 -> 0 %s set n = n + 1;"
        (found,) = self.findings(net % "if n < 1", [ANY], ["n == 1"])
        self.assertEqual((found.in_range, found.resets, found.home), (True, False, {"n == 1"}))
        (found,) = self.findings(net % "", [ANY])
        self.assertFalse(found.in_range)

    def test_an_output_that_differs_from_its_condition_is_seen(self):
        net = "place a = 1; place b; transition go: a -> b; output y = b { ctx->outputs[0] = y; }"
        for meaning, is_stale in ("(b)", False), ("(a)", True):
            self.signals = Signals(outputs=["y"], meanings={"y": meaning})
            self.assertEqual(self.findings(net, [ANY])[0].faults > 0, is_stale)
