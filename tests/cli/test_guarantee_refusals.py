"""What each refusal from the machine says. Where its help names a cure, the cure is tried."""

import re

from guarantee_support import BRAKE, HALT, LOOP, MOTOR, GuaranteeTest, net_text

PID = "transition pid: run -> run when (1);"
STOPS = "whenever on stop then off within 9 steps;"
STOPS_SOON = "whenever on stop then off within 5ms;"


class RefusalTest(GuaranteeTest):
    def advises(self, text, error, advice, cures=()):
        """A cure is a pair for `str.replace`, or text to add. Each alone must mend the net."""
        message = self.refusal(text)
        self.assertRegex(message, rf"(?m)^n\.pn:\d+:\d+: error: {re.escape(error)}")
        self.assertRegex(message, rf"(?m)^  help: .*{re.escape(advice)}")
        if "  marking: " in message:
            self.assertIn("replayed the story", self.replay(message))
        for cure in cures:
            with self.subTest(cure):
                self.check(text + cure if isinstance(cure, str) else text.replace(*cure))
        return message


class NeverComes(RefusalTest):
    def stalls(self, text, advice, *cures):
        message = self.advises(text, "after '", advice, cures)
        self.assertRegex(message, r"(?s)' may never come\n.*  then for ever")
        return message

    def test_an_earlier_transition_takes_every_turn(self):
        self.stalls(
            MOTOR + PID + HALT + STOPS,
            "'pid' comes before 'halt' in the schedule; declare 'halt' first, or give it a",
            (PID + HALT, HALT + PID),
            ("on stop;", "on stop priority 1;"),
        )

    def test_a_higher_priority_does(self):
        self.stalls(
            MOTOR + HALT + PID.replace(";", " priority 1;") + STOPS,
            "'pid' has a higher priority than 'halt'; raise 'halt' above it",
            ("on stop;", "on stop priority 2;"),
        )

    def test_draws_are_not_fair(self):
        self.stalls(
            "schedule random;" + MOTOR + HALT + PID + STOPS,
            "'halt' may lose every draw; give it a priority",
            ("on stop;", "on stop priority 1;"),
        )

    def test_a_storm_of_events(self):
        self.stalls(
            net_text("event-storm"),
            "or say how often it can come: `assume imu at most every ...;`",
            "assume imu at most every 2ms;",
        )

    def test_nothing_waits_for_the_event(self):
        self.stalls(
            net_text("deaf-state"),
            "nothing waits for 'stop' in this marking; add a transition that does",
            "transition halt_fast: fast -> off on stop priority 9;",
        )

    def test_another_event_may_never_come(self):
        text = MOTOR + BRAKE.replace("after 50ms", "on still") + "event still;" + LOOP
        self.stalls(
            text + "whenever braking then off within 1s;",
            "'done' waits for 'still', which may never be posted; add a timeout, or "
            "`assume still at least every ...;`",
            "transition give_up: braking -> off after 500ms;",
            "assume still at least every 100ms;",
        )

    def test_a_post_that_was_heard_is_not_blamed(self):
        braking = MOTOR + "event still; place braking; transition halt: run -> braking on stop;"
        self.stalls(
            braking + "transition done: braking -> off on still;" + LOOP + STOPS_SOON,
            "'done' waits for 'still', which may never be posted",
        )
        spinning = MOTOR + BRAKE + "transition pid: braking -> braking when (1);"
        self.stalls(spinning + "assume idle every 1ms;" + STOPS_SOON, "lets no time pass")

    def test_the_post_goes_to_another_transition(self):
        self.stalls(
            MOTOR + "transition log: run -> run on stop when (1);" + HALT + STOPS,
            "'halt' waits for 'stop', but the post went to another transition",
        )

    def test_a_transient_post_is_dropped(self):
        text = """event start; event stop transient; place off = 1; place starting, run;
            transition go: off -> starting on start; transition up: starting -> run;"""
        self.stalls(
            text + HALT + STOPS,
            "the post was dropped or used up before that: it is `transient`",
            (" transient", ""),
        )

    def test_a_guard_may_stay_false(self):
        self.stalls(
            MOTOR + HALT.replace(";", " when (1);") + STOPS,
            "the guard of 'halt' may stay false, as the proof does not read C",
            "transition force: run -> off on stop;",
        )

    def test_a_timer_takes_any_number_of_steps(self):
        self.stalls(
            MOTOR + BRAKE + LOOP + STOPS,
            "'done' waits for a timer, and that can take any number of steps; state the bound in",
            ("9 steps", "51ms"),
        )

    def test_a_loop_restarts_the_timer(self):
        text = """event start, kick; place off = 1; place run, kicked;
            transition go: off -> run on start; transition expire: run -> off after 50ms;
            transition feed: run -> kicked on kick; transition again: kicked -> run;"""
        self.stalls(
            text + LOOP + "whenever run then off within 1s;",
            "the timer of 'expire' never runs out, as the loop restarts it",
        )

    def test_nothing_leads_on(self):
        text = """event trip; place run = 1; place fault, safe;
            transition fail: run -> fault on trip; allow irreversible; final fault || safe;"""
        self.stalls(
            text + "whenever fault then safe within 9 steps;",
            "add a transition that leads on from here, with no guard or event",
            "transition secure: fault -> safe;",
        )

    def test_a_loop_that_takes_no_time_counts_only_in_a_periodic_task(self):
        text = MOTOR + BRAKE + "transition pid: braking -> braking when (1);"
        text += "whenever on stop then off within 1s;"
        self.assertEqual(self.claim(text + LOOP)["worst"], "51")
        self.assertIn("then for ever: pid", self.refusal(text + "assume idle every 1ms;"))


class OtherClaims(RefusalTest):
    def test_too_many_milliseconds(self):
        self.advises(
            net_text("slow-task"),
            "after 'stop', 'off' may take 69 ms, and the claim allows 60 ms",
            "this is the worst case: shorten a delay on the way, step more often, or allow 69 ms",
            [("after 50ms", "after 41ms"), ("every 10ms", "every 5ms"), ("60ms", "69ms")],
        )

    def test_a_post_lies_unheard_for_a_while(self):
        text = MOTOR.replace("-> run", "-> warming") + HALT + LOOP
        self.advises(
            text + "place warming; transition warm: warming -> run after 1s;" + STOPS_SOON,
            "after 'stop', 'off' may take 1001 ms",
            "nothing waits for 'stop' in the marking warming; add a transition that does",
            ["transition cancel: warming -> off on stop;"],
        )

    def test_too_many_steps(self):
        text = "place todo; transition log: todo -> 0;" + MOTOR.replace("-> run", "-> run + todo")
        self.advises(
            text.replace("todo;", "todo capacity 1;", 1)
            + HALT
            + STOPS.replace("9 steps", "1 step"),
            "after 'stop', 'off' may take 2 steps, and the claim allows 1 step",
            "this is the worst case: give the answer a higher priority, or allow 2 steps",
            [("on stop;", "on stop priority 1;"), ("1 step", "2 steps")],
        )

    def test_a_way_round_a_dead_time(self):
        self.advises(
            net_text("dead-time"),
            "after 'forward', '!reverse' may hold for only 0 ms of the 20 ms claimed",
            "put a transition with `after` on this way to 'go_back'",
            [("on clear;", "on clear after 20ms;")],
        )

    def test_a_condition_that_is_false_at_the_trigger(self):
        text = MOTOR + HALT + LOOP + "whenever on stop then run for 5ms;"
        self.advises(text, "after 'stop', 'run' may hold for only 0 ms", "use `within`")

    def test_idle_where_it_should_not_be(self):
        self.advises(
            net_text("two-channels", without="transition trip_b"),
            "the claim 'settled enabled => a_closed && b_closed' does not hold: the controller can "
            "be idle in a marking that breaks it",
            "add a transition that leads on from this marking and waits for nothing",
            ["transition trip_b: enabled -> off reads b_open;"],
        )

    def test_a_timer_that_may_win(self):
        self.advises(
            net_text("brake-too-late"),
            "the claim 'never cut && braking' does not hold, even under the assumptions",
            "hold 'power_off' back with `unless PLACE`; or give it a longer delay, or assume more "
            "frequent steps",
            [
                ("after 200ms", "unless braking after 200ms"),
                ("after 200ms", "after 250ms"),
                ("every 200ms", "every 150ms"),
            ],
        )

    def test_a_fault_that_no_clock_cures(self):
        text = net_text("brake-before-power").replace("after 200ms", "when (1)")
        self.advises(
            text,
            "the claim 'never cut && braking' does not hold",
            "back with `unless PLACE`, or make it take a token that is not there then",
            [("when (1)", "reads braked when (1)")],
        )


class ProvesNothing(RefusalTest):
    def test_a_trigger_that_the_arcs_rule_out(self):
        text = MOTOR + HALT + "whenever run && off then off within 1 step;"
        self.advises(
            text,
            "the claim 'whenever run && off then off within 1 step' proves nothing: "
            "'run && off' never holds",
            "correct the condition after `whenever`, or remove the claim",
        )
        claim = self.claim(text, expect=1)
        self.assertEqual((claim["holds"], claim["vacuous"], claim["worst"]), (False, True, None))
        self.assertFalse(claim.keys() & {"trace", "story", "worst_story"})

    def test_a_trigger_that_only_time_rules_out(self):
        for ending in "within 1s;", "for 1s;":
            claim = "whenever cut && braking then !(run && cut) " + ending
            message = self.refusal(net_text("brake-before-power", without="never") + claim)
            self.assertIn("proves nothing: 'cut && braking' never holds", message)
            self.check(net_text("brake-too-late", without="never") + claim)

    def test_a_task_that_is_never_idle(self):
        text = "place a = 1; place b; transition x: a -> b; transition y: b -> a;"
        text += "assume idle every 1ms; whenever a then a && b within 1ms;"
        message = self.advises(
            text,
            "no run can meet 'assume idle every 1ms': the controller is never idle",
            "so make one wait (`on`, `when`, `after`), or use `assume step every ...;`",
        )
        self.assertEqual(message.count(": error: "), 1)
        text = text.replace("a && b", "b")
        self.assertIs(self.check(text, expect=1)["checks"]["assumptions"]["holds"], False)
        self.check(text.replace("idle every", "step every"))
        self.check(text.replace("b -> a", "b -> a after 1ms"))

    def test_rates_that_contradict_each_other(self):
        rates = "assume stop at most every 5ms; assume stop at least every 2ms;"
        self.assertIn("no run can meet", self.refusal(MOTOR + HALT + rates, expect=2))

    def test_a_claim_in_ms_needs_a_clock(self):
        for ending in "within 5ms;", "for 5ms;":
            text = MOTOR + HALT + "assume stop at most every 5ms; whenever run then run " + ending
            self.assertIn("needs an assumption on the clock", self.refusal(text, expect=2))


class Controller(RefusalTest):
    def test_timers_leave_no_way_back(self):
        self.advises(
            net_text("never-resets"),
            "the controller can never reset: from here no posts, guards and ticks lead back",
            "never run out in the order that it needs. Change a delay, or let an event or a guard",
            [("after 5ms", "after 1ms"), ("after 3ms", "when (1) after 3ms")],
        )

    def test_a_timeout_that_only_a_late_step_reaches(self):
        self.advises(
            net_text("only-when-stalled") + "transition quit: idle -> off when (1) priority 1;",
            "the controller never fires 'disable'",
            "while the steps are on time. Change a delay, or let an event or a guard decide; "
            "if it is there for a fault, add `allow dead disable;`",
            ["allow dead disable;", ("every 1ms", "every 5ms")],
        )

    def test_no_way_to_a_final_marking(self):
        text = net_text("only-when-stalled").replace("moved -> off", "moved -> done")
        self.advises(
            text + "place done; allow irreversible; final done; allow dead disable;",
            "the controller may never finish: from here no posts, guards and ticks lead to a",
            "the timers never run out in the order that it needs",
        )

    def test_a_marking_that_time_rules_out(self):
        self.advises(
            net_text("brake-before-power").replace("never", "reachable"),
            "the controller breaks the claim 'reachable cut && braking': it never gets there",
            "Change a delay",
            [("after 200ms", "after 55ms")],
        )

    def test_one_guard_for_all_bindings(self):
        message = self.advises(
            net_text("one-guard-for-all"),
            "the controller breaks the claim 'home running(1)': from here no posts",
            "use the parameters in the guard, or use `schedule random;`",
            [("(ctx->demand)", "(ctx->demand == p)"), "schedule random;"],
        )
        self.assertIn("the guard of 'start' does not tell 'start(0)' from 'start(1)'", message)

    def test_a_guard_tells_apart_only_what_it_mentions(self):
        self.advises(
            """place a = 1; place b: (0..1, 0..1);
            transition t(i, j: 0..1): a -> b(i, j) when (wanted(i));
            transition u(i: 0..1): b(i, 0) -> a; transition v(i: 0..1): b(i, 1) -> a;""",
            "the controller never fires 'v'",
            "use the parameters in the guard",
            [("wanted(i)", "wanted(j)")],
        )


class Normal(GuaranteeTest):
    # Only the emergency stop leads out of `stuck`.
    STUCK = """event estop abnormal; place a = 1; place b, stuck;
        transition x: a -> b when (1); transition y: b -> a when (1);
        transition jam: b -> stuck when (1); transition reset: stuck -> a on estop;"""
    # Only the emergency stop leads back to `cold`.
    BOOT = """place cold = 1; place warm; transition power: cold -> warm when (1);
        transition hum: warm -> warm when (1); transition kill: warm -> cold when (1) abnormal;"""

    def passes(self, text):
        """Asserts that no waiver is called needless, and returns the check."""
        normal = self.check(text)["checks"]["normal"]
        self.assertEqual(self.pnc("check", "n.pn", "--allow", "stale_post").stderr, "")
        return normal["holds"], normal.get("waived")

    def test_it_is_listed_only_where_something_is_abnormal(self):
        self.assertNotIn("normal", self.check(self.STUCK.replace(" abnormal", ""))["checks"])
        checks = self.check(self.STUCK, expect=1)["checks"]
        self.assertEqual([name for name in checks if not checks[name]["holds"]], ["normal"])
        self.assertEqual(checks["normal"]["trace"][-1], "jam")

    def test_each_fault_is_told_as_one_of_the_net_without_them(self):
        opening = "error: without its abnormal transitions, the net "
        self.assertIn(opening + "can deadlock", self.refusal(self.STUCK))
        self.assertIn(opening + "can never reset", self.refusal(self.BOOT))

    def test_a_normal_way_out_mends_it(self):
        banner = self.banner(self.STUCK + "transition free: stuck -> a after 1s;")
        self.assertIn("\n- normal: ", banner)

    def test_what_only_follows_an_abnormal_transition_is_not_dead(self):
        text = MOTOR + HALT + "place fault; transition trip: run -> fault when (1) abnormal;"
        self.assertEqual(self.passes(text + "transition clear: fault -> off;"), (True, None))

    def test_final_excuses_its_own_deadlock(self):
        self.assertEqual(
            self.passes(self.STUCK + "allow irreversible; final stuck;"), (False, True)
        )
        self.assertIn("can never reset", self.refusal(self.STUCK + "final stuck;"))
        self.assertIn("no `final` holds", self.refusal(self.STUCK + "allow irreversible; final b;"))

    def test_a_home_must_stay_within_reach_without_them(self):
        self.assertEqual(self.passes(self.BOOT + "allow irreversible; home warm;"), (False, True))
        self.assertIn("abnormal", self.refusal(self.BOOT + "allow irreversible; home cold;"))

    def test_other_waivers_do_not_excuse_it(self):
        for waiver in "allow dead reset;", "allow untimed;":
            self.assertIn("without its abnormal transitions", self.refusal(self.STUCK + waiver))

    def test_a_modules_waiver_covers_only_its_own_places(self):
        text = (
            f"module Boot() {{ {self.BOOT} allow irreversible; home warm; }} instance m = Boot();"
        )
        self.check(text + MOTOR + HALT)
        text += MOTOR + HALT.replace(";", " abnormal;")
        self.assertIs(self.check(text, expect=1)["checks"]["normal"]["holds"], False)

    def test_a_sync_is_abnormal_if_a_member_is(self):
        text = MOTOR + HALT + "transition alarm: 0 -> 0 %s; sync both = halt & alarm;"
        self.check(text % "when (1)")
        for clause in "when (1) abnormal", "on estop; event estop abnormal":
            self.assertIn("without its abnormal transitions", self.refusal(text % clause))
            self.check(text % clause + "sync alone = halt;")
