"""SPIN and Singular, run on pnc's exports, must come to pnc's answers."""

import os
import random
import re

from signal_nets import OVEN, random_signal_net
from support import ROOT, PncTest

CASES = ROOT / "tests" / "cases"
SEEDS = 2 * int(os.environ.get("PNC_SEEDS", "1"))


def random_parts(seed):
    """A bounded net with a queue of each kind, inhibitors, capacities, choices and priorities."""
    rng = random.Random(seed)
    queues = ["fifo", "stack", "stream"]
    lines = ["net r; schedule random; colour K { x, y }; place free = 3; place bag: K;"]
    lines += [f"place {kind}: K {kind} capacity {rng.randint(2, 3)};" for kind in queues]
    lines += ["place sunk capacity 2;", "transition sink: free -> free + sunk when (1);"]

    def tokens(count):
        name = rng.choice([*queues, "bag"])
        return " + ".join(f"{name}({rng.choice('xyk')})" for _ in range(count))

    for kind in queues:
        lines.append(f"transition fill_{kind}(out k: K): free -> {kind}(k) when (1);")
    for i in range(8):
        count = rng.randint(1, 2)
        given = rng.choice([tokens(count), f"{count}*free"])
        clauses = rng.choice(
            ["", "", "unless 2*bag", "unless bag(x)", "priority 1", "when (1) priority 2"]
        )
        lines.append(f"transition t{i}(k: K): {tokens(count)} -> {given} {clauses};")
    return "\n".join(lines)


def factors(rule):
    return [sorted(side.strip().split("*")) for side in rule.replace("p_", "").split("-")]


class Spin(PncTest):
    def build(self, source, *definitions):
        self.pnc("convert", source, "-o", "net.pml")
        self.assertEqual(self.run_program("spin", *definitions, "-a", "net.pml").stdout, "")
        self.run_program("cc", "-w", "-DSAFETY", "-DNOREDUCE", "-o", "pan", "pan.c")

    def search(self, *options):
        return self.run_program("./pan", "-w16", "-m100000", *options).stdout

    def assert_agrees(self, source):
        """On the counts and on deadlock. SPIN counts the start as one more transition."""
        self.build(source)
        output = self.search("-E")
        stats = self.pnc_json("stats", source)
        self.assertIn("errors: 0", output)
        self.assertEqual(re.search(r"(\d+) states, stored", output)[1], stats["markings"])
        self.assertEqual(int(re.search(r"(\d+) transitions", output)[1]), int(stats["firings"]) + 1)
        check = self.pnc_json("check", source, expect=None)["checks"]["deadlock_free"]
        self.assertEqual("pan:1: invalid end state" not in self.search(), check["holds"])

    def test_plain_nets_with_and_without_a_deadlock(self):
        self.assert_agrees(CASES / "paper-compass.pn")
        self.assert_agrees(CASES / "crossed-locks.pn")

    def test_random_nets_with_every_feature(self):
        for seed in range(SEEDS):
            with self.subTest(seed):
                self.assert_agrees(self.write("r.pn", random_parts(seed)))

    def test_random_nets_with_inputs_and_variables(self):
        for seed in range(SEEDS):
            with self.subTest(seed):
                self.assert_agrees(
                    self.write("r.pn", "\n".join(random_signal_net(random.Random(seed))))
                )

    def test_a_claim_fails_for_some_inputs_and_a_value_leaves_its_range(self):
        source = "input x: 0..9 = (0); var n: 1..3; transition t: 0 -> 0 if x > 8 set n = n + 1;"
        self.build(self.write("n.pn", source + "never x > n + 8; always x != n + 7 || n < 2;"))
        self.assertIn("assertion violated claim_2", self.search())
        self.build("n.pn", "-DNO_CLAIMS")
        self.assertIn("assertion violated (v_n==next_0)", self.search())

    def test_claims_and_final_markings(self):
        source = self.write(
            "n.pn",
            "net n; place a = 300; place b; transition t: a -> b; final [300*b];\n"
            "always a + b == 300; never b > 300; reachable b == 2*a; never b - a >= 300;",
        )
        self.build(source)
        self.assertIn("assertion violated claim_4", self.search())
        self.build(source, "-DNO_CLAIMS", "-DREACH=3")
        self.assertIn("assertion violated claim_3", self.search())
        self.assertIn("errors: 0", self.search("-A"))

    def test_overflow_is_asserted(self):
        self.build(self.write("n.pn", "net n; place a; transition t: 0 -> 5000000*a;"))
        self.assertIn("assertion violated", self.search())


class Singular(PncTest):
    def run_export(self, source):
        self.pnc("convert", source, "-o", "net.sing")
        return self.run_program("Singular", "-q", "--no-rc", "net.sing").stdout.splitlines()

    def test_the_basis_is_ours(self):
        large = self.write(
            "n.pn", "net n; place std = 70000; place i; transition t: 40000*std -> 3*i;"
        )
        for source in [CASES / "paper-motors.pn", CASES / "paper-compass.pn", large]:
            rules = [line for line in self.run_export(source) if not line.startswith("//")]
            ours = self.pnc("basis", source).stdout.splitlines()
            self.assertEqual(sorted(map(factors, rules)), sorted(map(factors, ours)))

    def test_variables_have_complements(self):
        claims = "never batches == 0 && alarm && off; never running && failed;"
        lines = self.run_export(self.write("n.pn", OVEN + claims))
        rules = [line.replace("room_", "~") for line in lines if not line.startswith("//")]
        ours = self.pnc("basis", "n.pn").stdout.splitlines()
        self.assertEqual(sorted(map(factors, rules)), sorted(map(factors, ours)))
        self.assertEqual(len([line for line in lines if "claim" in line]), 3)

    def test_claims(self):
        source = self.write(
            "n.pn",
            "net n; schedule random; place lock = 1; place idle = 2; place a; place b;\n"
            "transition take_a: idle + lock -> a; transition give_a: a -> idle + lock;\n"
            "transition take_b: idle + lock -> b; transition give_b: b -> idle + lock;\n"
            "never a && b; always a + b + lock <= 1; never a && idle; never 2*a >= 3 || idle > 2;",
        )
        proved = [line.endswith(": proved") for line in self.run_export(source) if "claim" in line]
        self.assertEqual(proved, [True, True, False, True])
        claims = self.pnc_json("check", source, expect=1)["claims"]
        self.assertEqual(proved, [claim["holds"] for claim in claims])
