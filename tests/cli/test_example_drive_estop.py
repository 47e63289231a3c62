"""The drive and the emergency stop run on their simulated hardware, and their claims have teeth."""

import json
import re

from support import ROOT, STRICT_C, PncTest


class Example:
    """What is asked of both. A subclass names the example, its program and some faults."""

    @property
    def net(self):
        return ROOT / "examples" / self.name / f"{self.name}.pn"

    def run_scenarios(self, net, expect):
        source = f"{self.name}.c"
        self.pnc(net, "--werror", "-o", source)
        sources = [source, self.net.with_name(self.program)]
        self.run_program("cc", *STRICT_C, "-I.", "-I", self.net.parent, *sources, "-o", "run")
        return self.run_program("./run", expect=expect)

    def changed(self, old, new):
        text = self.net.read_text()
        self.assertEqual(text.count(old), 1, old)
        return text.replace(old, new)

    def test_the_hardware_sees_what_each_scenario_expects(self):
        self.assertEqual(len(self.run_scenarios(self.net, 0).stdout.splitlines()), self.scenarios)

    def test_no_warning_is_silenced(self):
        self.assertLessEqual(
            set(re.findall(r"(?m)^allow (\w+)", self.net.read_text())), {"irreversible"}
        )

    def test_the_gate_refuses_nine_slips_in_ten(self):
        found = json.loads(self.pnc("mutate", self.net, "--json", expect=None).stdout)
        left = [slip for slip in found["slips"] if slip["outcome"] in ("unnoticed", "undecided")]
        self.assertGreaterEqual(found["refused_percent"], 90, left)

    def test_each_fault_breaks_its_requirement(self):
        for label, (old, new) in self.faults.items():
            with self.subTest(label):
                net = self.write("faulty.pn", self.changed(old, new))
                claims = self.pnc_json("check", net, expect=1)["claims"]
                self.assertIn(label, [each.get("label") for each in claims if not each["holds"]])

    def test_without_the_claims_the_scenarios_find_each_fault(self):
        for label, (old, new) in self.faults.items():
            with self.subTest(label):
                net = self.write("faulty.pn", re.sub(r'(?m)^"[^;]*;', "", self.changed(old, new)))
                self.assertIn("expected", self.run_scenarios(net, 1).stderr)


class Drive(Example, PncTest):
    name, program, scenarios = "drive", "commission.c", 5
    faults = {
        "no surprise": ("set braking = power", "set braking = true"),
        "edge": ("if reset && was_low && !error", "if reset && !error"),
    }


class EmergencyStop(Example, PncTest):
    name, program, scenarios = "estop", "validate.c", 6
    faults = {
        "stop": ("opening if !a || !b", "opening if !a"),
        "no restart": ("held after 100ms", "held after 20ms"),
    }
