"""The charger and the copter run against their simulated hardware, and their claims have teeth."""

from support import ROOT, STRICT_C, PncTest

CHARGER = ROOT / "examples/charger/charger.pn"
COPTER = ROOT / "examples/copter/copter.pn"


class ChargerAndCopter(PncTest):
    def run_scenarios(self, net, program, source=None, expect=0):
        """Runs the program beside `net`, with the controller of `source` if that is given."""
        controller = net.stem + ".c"
        self.pnc(source or net, "--werror", "-o", controller)
        sources = [controller, net.with_name(program)]
        self.run_program("cc", *STRICT_C, "-I.", "-I", net.parent, *sources, "-o", "scenarios")
        return self.run_program("./scenarios", expect=expect)

    def changed(self, net, old, new):
        return self.write(net.name, net.read_text(encoding="utf-8").replace(old, new))

    def assert_claims_have_teeth(self, net):
        self.assertEqual(self.pnc_json("check", net)["warnings"], [])
        self.assertNotRegex(net.read_text(encoding="utf-8"), r"(?m)^\s*allow\b")
        report = self.pnc_json("mutate", net, expect=None)
        missed = [slip for slip in report["slips"] if slip["outcome"] in ("unnoticed", "undecided")]
        self.assertGreaterEqual(report["refused_percent"], 90, missed)

    def test_charger_passes_its_bench(self):
        log = self.run_scenarios(CHARGER, "bench.c").stdout
        self.assertRegex(log, r"trickle at 28\d\d mV\n.*fast at 3\d+ mV\n.*green lamp at 419\d mV")

    def test_copter_passes_its_flights(self):
        log = self.run_scenarios(COPTER, "flights.c").stdout
        self.assertRegex(
            log, r"hover, 10 m up and 50 m out\n.*return.*\n.*descend, 10 m up and 0 m"
        )

    def test_bench_notices_a_rest_that_is_too_short(self):
        source = self.changed(CHARGER, "after 10min", "after 5min")
        done = self.run_scenarios(CHARGER, "bench.c", source, expect=1)
        self.assertIn("stays(OFF, 10 * MINUTE", done.stderr)

    def test_flights_notice_a_hover_that_is_too_short(self):
        source = self.changed(COPTER, "after 5s", "after 2s")
        done = self.run_scenarios(COPTER, "flights.c", source, expect=1)
        self.assertIn("stays(HOVER, 5 * SECOND", done.stderr)

    def test_charger_claims_refuse_nine_slips_in_ten(self):
        self.assert_claims_have_teeth(CHARGER)

    def test_copter_claims_refuse_nine_slips_in_ten(self):
        self.assert_claims_have_teeth(COPTER)
