"""What pnc says when the machine is too large, has no bound, or is interrupted."""

from guarantee_support import LOOP, GuaranteeTest, net_text
from terminal import interrupt_build

JOINTS = net_text("twenty-joints", without="whenever") + "allow stale_post;"
MUST_BE_TIMED = JOINTS.replace("allow untimed;", "")
# Every other joint can delay the last one, so its worst case depends on all their timers.
LAST_JOINT = JOINTS + "whenever m[N - 1].sending then m[N - 1].rest within %s;"
LITTLE_MEMORY = "--memory-limit=8M"
NOT_PROVED = "\nNot proved:\n- controller: that timers, rates and shared guards leave"


class TooLarge(GuaranteeTest):
    def test_with_an_assumption_it_is_undecided(self):
        message = self.refusal(MUST_BE_TIMED, LITTLE_MEMORY, expect=3)
        self.assertIn("gave up on controller: memory ran out", message)
        self.assertIn("proved: bounded, reversible, deadlock_free", message)
        self.assertIn("help: `allow untimed;` accepts `controller` without the timers", message)
        result = self.check(MUST_BE_TIMED, LITTLE_MEMORY, expect=3)
        self.assertEqual(result["checks"]["controller"], {"holds": None, "engine": None})

    def test_the_time_limit_ends_it_too(self):
        message = self.refusal(MUST_BE_TIMED, "--time-limit=1", expect=3)
        self.assertRegex(message, "gave up on .*controller.*: the time limit of 1 s was reached")

    def test_the_waiver_lets_it_pass(self):
        banner = self.banner(JOINTS)
        self.assertEqual(self.built.stderr, "")
        self.assertIn(NOT_PROVED, banner)
        self.assertIn("Waived:\n- allow untimed\n", banner)
        check = self.check(JOINTS)["checks"]["controller"]
        self.assertEqual([check[key] for key in ("holds", "waived", "untimed")], [None, True, True])
        self.assertIn("  controller  waived\n      not proved with the timers", self.table(JOINTS))

    def test_with_no_assumption_it_passes_with_a_warning(self):
        text = MUST_BE_TIMED.replace(LOOP, "")
        banner = self.banner(text)
        self.assertIn("warning: `controller` is proved only with the timers", self.built.stderr)
        self.assertIn("help: add `allow untimed;` to accept that", self.built.stderr)
        self.assertIn(NOT_PROVED, banner)
        self.assertIn("Waived: nothing.", banner)
        check = self.check(text)["checks"]["controller"]
        self.assertEqual((check["holds"], check["untimed"]), (True, True))
        self.assertIn(NOT_PROVED, self.banner(text + "allow untimed;"))
        self.assertEqual(self.built.stderr, "")

    def test_a_hard_way_back_does_not_hide_a_dead_transition(self):
        text = """module T(const D) { place a = 1; place b;
            transition u: a -> b when (1) after D ms; transition d: b -> a when (1) after D ms; }
            place p = 1; place q: 0..1; transition pick(c: 0..1): p -> q(c) when (1);
            transition r0: q(0) -> p when (1); transition r1: q(1) -> p when (1);
            instance m[i: 16] = T(i + 2);"""
        self.assertIn("the controller never fires 'r1'", self.refusal(text))

    def test_running_out_of_time_is_no_waiver(self):
        self.refusal(net_text("never-resets") + "allow untimed;", "--time-limit=0.000001", expect=3)

    def test_the_waiver_excuses_no_fault_that_is_found(self):
        self.assertIn("can never reset", self.refusal(net_text("never-resets") + "allow untimed;"))

    def test_check_warns_where_the_waiver_is_not_needed(self):
        self.assertNotIn("Not proved", self.banner(net_text("stops-in-time") + "allow untimed;"))
        self.assertIn("so `allow untimed` is not needed", self.pnc("check", "n.pn").stderr)

    def test_the_waiver_excuses_no_claim(self):
        claim = self.claim(LAST_JOINT % "1h", LITTLE_MEMORY, expect=3)
        self.assertEqual((claim["holds"], claim["worst"]), (None, None))

    def test_a_claim_can_fail_with_only_bounds_on_its_worst_case(self):
        claim = self.claim(LAST_JOINT % "1ms", LITTLE_MEMORY, expect=1)
        self.assertEqual((claim["holds"], claim["worst"]), (False, None))
        self.assertLess(1, int(claim["worst_at_least"]))
        self.assertLess(int(claim["worst_at_least"]), float(claim["worst_at_most"]))
        done = self.pnc("check", "n.pn", LITTLE_MEMORY, expect=1)
        self.assertRegex(done.stdout, rf"worst case (at least|from) {claim['worst_at_least']} ")
        self.assertNotIn("this is the worst case", done.stderr)


class NeverIdle(GuaranteeTest):
    def test_no_claim_holds_for_want_of_a_run(self):
        text = """place a = 1; place b; transition x: a -> b; transition y: b -> a;
            assume idle every 1ms; whenever a then b within 1ms;"""
        self.assertIsNone(self.claim(text, expect=1)["holds"])


class Unbounded(GuaranteeTest):
    def test_no_assumption_makes_a_net_bounded(self):
        text = """event e; place n; transition put: 0 -> n on e; transition take: n -> 0 after 1ms;
            assume step every 1ms; assume e at most every 10ms;
            whenever n then !n within 5ms; settled n <= 1; never n > 3;"""
        result = self.check(text, expect=1)
        self.assertIs(result["checks"]["bounded"]["holds"], False)
        self.assertEqual([claim["holds"] for claim in result["claims"]], [None] * 3)
        message = self.refusal(text)
        self.assertIn("the net is unbounded: 'n'", message)
        self.assertEqual(message.count(": error: "), 1)
        self.check(text.replace("place n;", "place n capacity 9;"))


class Interrupt(GuaranteeTest):
    def test_ctrl_c_stops_the_search_of_the_machine(self):
        self.write("n.pn", MUST_BE_TIMED)
        status, shown = interrupt_build(self.folder, "n.pn")
        self.assertEqual(status, 3)
        self.assertRegex(shown, rb"gave up on .*controller.*: interrupted")
        self.assertNotIn(b"allow untimed", shown)
        self.assertEqual(list(self.folder.glob("out.*")), [])
