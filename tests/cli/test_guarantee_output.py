"""How claims about steps and time show in the table, JSON, the banner, the report and `diff`."""

import re

from guarantee_support import BRAKE, HALT, LOOP, MOTOR, GuaranteeTest, net_text

STOPS = net_text("stops-in-time")
VALVES = """module Valve(const TRAVEL) {
    event open, shut; place closed = 1; place flowing, closing;
    transition end: closing -> closed after TRAVEL ms priority 1;
    transition begin: flowing -> closing on shut; transition go: closed -> flowing on open;
    assume step every 1ms;
    "V-1": whenever closing then closed within 10ms;
}
environment Valve { instance alone = Valve(7); }
instance a = Valve(5);
"""


def without_source(claim):
    return {key: claim[key] for key in claim.keys() - {"line", "file", "text"}}


class Check(GuaranteeTest):
    def test_the_table(self):
        self.assertEqual(
            self.table(STOPS).splitlines()[-5:],
            [
                "  assumptions  holds (timed)",
                "  SR-1: whenever on stop then off within 60ms  holds (timed)",
                "      worst case 51 ms, assuming step every 1ms",
                "  SR-2: whenever on stop then !run within 1 step  holds (timed)",
                "      worst case 1 step",
            ],
        )

    def test_the_table_of_a_claim_that_fails(self):
        for name, worst in ("slow-task", "69 ms"), ("starved-stop", "unbounded"):
            table = self.table(net_text(name), expect=1)
            self.assertIn(f"  FAILS (timed)\n      worst case {worst}\n", table)

    def test_the_keys_of_a_within_that_holds(self):
        first, second = self.check(STOPS)["claims"]
        self.assertEqual(first["text"], "whenever on stop then off within 60ms")
        self.assertTrue(first.pop("worst_story") and second.pop("worst_story"))
        proved = {"holds": True, "engine": "timed"}
        self.assertEqual(
            without_source(first),
            {**proved, "label": "SR-1", "worst": "51", "unit": "ms", "assumes": ["step every 1ms"]},
        )
        self.assertEqual(
            without_source(second), {**proved, "label": "SR-2", "worst": "1", "unit": "steps"}
        )

    def test_the_keys_of_one_that_fails(self):
        claim = without_source(self.claim(net_text("starved-stop"), expect=1))
        story, trace = claim.pop("story"), claim.pop("trace")
        self.assertEqual(
            claim, {"holds": False, "engine": "timed", "worst": "inf", "unit": "steps"}
        )
        self.assertEqual(story[-1]["repeat"], "inf")
        moves = [move for part in story for move in part["moves"]]
        self.assertEqual(trace, [move["name"] for move in moves if move["kind"] == "fire"])

    def test_an_answer_that_is_there_already_has_no_story(self):
        claim = self.claim(MOTOR + HALT + "whenever run then !off within 0 steps;")
        self.assertEqual(claim["worst"], "0")
        self.assertNotIn("worst_story", claim)

    def test_only_a_within_has_a_worst_case(self):
        for name in "dead-time-mended", "two-channels":
            self.assertFalse(self.claim(net_text(name)).keys() & {"worst", "unit", "timed"})

    def test_a_safety_claim_is_timed_only_if_it_needs_time(self):
        text = net_text("brake-before-power") + "always cut => !braking; never run && cut;"
        *timed, untimed = self.check(text)["claims"]
        for claim in timed:
            self.assertEqual((claim["timed"], claim["assumes"]), (True, ["step every 10ms"]))
        self.assertFalse(untimed.keys() & {"timed", "assumes"})
        self.assertIs(
            self.claim(net_text("brake-before-power", "assume"), expect=1)["holds"], False
        )

    def test_assumptions_are_checked_only_where_there_are_some(self):
        self.assertNotIn("assumptions", self.check(MOTOR + HALT)["checks"])
        self.assertIs(self.check(MOTOR + HALT + LOOP)["checks"]["assumptions"]["holds"], True)

    def test_a_rate_faster_than_the_ticks_draws_a_warning(self):
        for period, warns in (5, False), (6, True):
            text = f"assume idle every {period}ms; assume stop at most every 5ms;"
            self.banner(MOTOR + HALT + text)
            self.assertEqual("never posted twice between two ticks" in self.built.stderr, warns)

    def test_a_build_prints_the_same_claims(self):
        self.assertEqual(self.check(STOPS)["claims"], self.pnc_json("n.pn", "-o", "n.c")["claims"])

    def test_a_label_is_in_each_message_about_its_claim(self):
        for claim in "whenever run then off within 1ms", "settled off", "never run":
            message = self.refusal(f'{MOTOR}{HALT}{LOOP}\n"SR-7": {claim};')
            self.assertRegex(message, "^n.pn:2:.* error: .*SR-7")

    def test_every_engine_leaves_time_to_the_timed_one(self):
        for engine in "groebner", "explicit", "symbolic":
            claim = self.check(STOPS, "--engine", engine)["claims"][0]
            self.assertEqual((claim["engine"], claim["worst"]), ("timed", "51"))

    def test_a_claim_given_as_an_option(self):
        option = '--claim="X-1": whenever braking then off within %s'
        claim = self.claim(MOTOR + BRAKE + LOOP, option % "1min")
        self.assertEqual(
            [claim[key] for key in ("file", "label", "worst")], ["--claim", "X-1", "50"]
        )
        message = self.refusal(MOTOR + BRAKE + LOOP, option % "49ms")
        self.assertIn("X-1: after 'braking', 'off' may take 50 ms", message)
        message = self.refusal(MOTOR + BRAKE, option % "1min", expect=2)
        self.assertIn("needs an assumption on the clock", message)


class Modules(GuaranteeTest):
    def test_each_instance_has_its_own_worst_case(self):
        text = VALVES + "instance b = Valve(20);"
        claims = self.check(text, expect=1)["claims"]
        self.assertEqual(
            [[claim[key] for key in ("instance", "label", "holds", "worst")] for claim in claims],
            [["a", "V-1", True, "5"], ["b", "V-1", False, "21"]],  # `a.end` may go first
        )
        message = self.refusal(text)
        self.assertIn("V-1: b: after 'closing', 'closed' may take 21 ms", message)
        self.assertIn("replayed the story", self.replay(message))

    def test_the_rest_of_the_net_can_break_a_modules_claim(self):
        self.assertEqual(self.claim(VALVES)["assumes"], ["step every 1ms (in a)"])
        text = VALVES + "transition hog: 0 -> 0 when (1) priority 2;"
        self.assertEqual(self.claim(text, expect=1)["worst"], "inf")
        self.assertEqual(self.claim(text, "--module=Valve")["worst"], "7")

    def test_a_modules_clock_serves_the_whole_net(self):
        banner = self.banner(VALVES + "whenever a.closing then !a.closing within 1s;")
        self.assertIn("- V-1: whenever closing then closed within 10ms (in a)\n", banner)
        self.assertIn("within 1s\n  worst case 5 ms, assuming step every 1ms (in a)\n", banner)
        self.assertIn("Assumed:\n- step every 1ms (in a)\n", banner)


class Banner(GuaranteeTest):
    def test_labels_and_worst_cases(self):
        banner = self.banner(STOPS)
        self.assertIn(
            "- SR-1: whenever on stop then off within 60ms\n"
            "  worst case 51 ms, assuming step every 1ms\n"
            "- SR-2: whenever on stop then !run within 1 step\n"
            "  worst case 1 step\n"
            "\nAssumed:\n- step every 1ms\n",
            banner,
        )
        self.assertNotIn("Not proved", banner)

    def test_a_claim_names_only_the_assumptions_that_it_rests_on(self):
        text = net_text("event-storm-rated") + "assume arm at most every 1s; always armed <= 1;"
        banner = self.banner(text)
        self.assertIn(
            "  worst case 2 ms, assuming step every 1ms and imu at most every 2ms\n"
            "- always armed <= 1\n\nAssumed:\n",
            banner,
        )
        self.assertIn("\n- arm at most every 1s\n", banner)

    def test_safety_that_rests_on_time(self):
        banner = self.banner(net_text("brake-before-power"))
        self.assertIn("- never cut && braking\n  assuming step every 10ms\n", banner)


class Report(GuaranteeTest):
    def checks(self, text, expect):
        self.write("n.pn", text)
        page = self.pnc("report", "n.pn", "-o", "-", expect=expect).stdout
        section = re.search(r'(?s)<section id="checks".*?</section>', page)[0]
        return re.sub(r"<.*?>", "", section.replace("<br>", " / "))

    def test_a_requirement_with_its_worst_case(self):
        self.assertIn(
            "SR-1 whenever on stop then off within 60ms holds · timed worst case"
            " / worst case 51 ms, assuming step every 1ms\n",
            self.checks(STOPS, expect=0),
        )

    def test_a_refusal_with_its_story(self):
        checks = self.checks(net_text("starved-stop"), expect=1)
        self.assertIn("FAILS · timed counterexample / worst case unbounded\n", checks)
        self.assertIn("then for ever: pid", checks)

    def test_a_trigger_that_never_occurs_has_nothing_to_play(self):
        checks = self.checks(MOTOR + HALT + "whenever run > 1 then off within 1 step;", expect=1)
        self.assertIn("within 1 step FAILS · timed\n", checks)


class Diff(GuaranteeTest):
    def diff(self, old, new):
        """The lines about worst cases, and the same changes in JSON."""
        paths = self.write("old.pn", old), self.write("new.pn", new)
        lines = self.pnc("diff", *paths, expect=1).stdout.splitlines()
        changes = self.pnc_json("diff", *paths, expect=1)["changes"]
        return (
            [line for line in lines if line.startswith("worst case")],
            [change for change in changes if change["kind"] == "worst case"],
        )

    def test_a_worst_case_grows_though_its_claim_still_holds(self):
        lines, changes = self.diff(STOPS, STOPS.replace("after 50ms", "after 55ms"))
        self.assertEqual(lines, ["worst case of 'SR-1' grew: 51 ms -> 56 ms"])
        values = {"old": "51 ms", "new": "56 ms", "grew": True}
        self.assertEqual(
            changes, [{"kind": "worst case", "name": "SR-1", "change": "changed", **values}]
        )

    def test_it_shrinks(self):
        lines, (change,) = self.diff(STOPS, STOPS.replace("after 50ms", "after 8ms"))
        self.assertEqual(lines, ["worst case of 'SR-1' shrank: 51 ms -> 9 ms"])
        self.assertIs(change["grew"], False)

    def test_a_looser_bound_or_another_label_does_not_hide_it(self):
        slower = STOPS.replace("after 50ms", "after 70ms").replace("60ms", "80ms")
        for label, name in [
            ('"SR-1":', "SR-1"),
            ('"SR-9":', "SR-9"),
            ("", "whenever on stop then off within 80ms"),
        ]:
            lines, _ = self.diff(STOPS, slower.replace('"SR-1":', label))
            self.assertEqual(lines, [f"worst case of '{name}' grew: 51 ms -> 71 ms"])

    def test_a_bound_alone_changes_no_worst_case(self):
        self.assertEqual(self.diff(STOPS, STOPS.replace("60ms", "40ms")), ([], []))

    def test_a_lost_assumption_leaves_no_bound(self):
        _, (change,) = self.diff(net_text("event-storm-rated"), net_text("event-storm"))
        self.assertEqual(
            [change[key] for key in ("old", "new", "grew")], ["2 ms", "unbounded", True]
        )
