"""`pnc stats` and `pnc reach`."""

from support import ROOT, PncTest

CASES = ROOT / "tests" / "cases"
MOTORS = CASES / "paper-motors.pn"
POOL = """net pool; const N = 3; colour K { p, q } place free = N; place busy: K capacity N;
transition take(k: K): free -> busy(k) when (1); transition give(k: K): busy(k) -> free when (1);"""


class Stats(PncTest):
    def test_the_motors_net(self):
        stats = self.pnc_json("stats", MOTORS)
        wanted = {"net": "motors", "places": 8, "transitions": 8, "markings": "7", "firings": "8"}
        wanted |= {"max_place": "1", "max_marking": "2", "bounds_exact": True}
        self.assertEqual({key: stats[key] for key in wanted}, wanted)
        self.assertEqual(stats["bounds"], {f"x{i}": "1" for i in range(1, 9)})

    def test_each_invariant_holds_as_a_claim(self):
        for net in (MOTORS, CASES / "crossed-locks.pn", self.write("pool.pn", POOL)):
            invariants = self.pnc_json("stats", net)["invariants"]
            claims = [f"--claim=always {invariant}" for invariant in invariants]
            result = self.pnc_json("check", net, *claims, expect=None)
            self.assertEqual({claim["holds"] for claim in result["claims"][-len(claims) :]}, {True})

    def test_text_counts_unfolded_and_declared(self):
        text = self.pnc("stats", "-", input=POOL).stdout
        self.assertRegex(text, r"places +3 \(2 as declared\)\n.*\n +markings +10\n +firings +24\n")
        self.assertIn("  busy(q) <= 3\n", text)
        self.assertIn("  free + busy(p) + busy(q) == 3\n", text)

    def test_an_unbounded_net_is_an_answer(self):
        stats = self.pnc_json("stats", CASES / "leaking-buffer.pn")
        self.assertEqual({stats[key] for key in ("markings", "firings", "max_place")}, {"inf"})
        self.assertEqual(stats["bounds"], {"sensor": "1", "samples": "inf"})
        self.assertEqual(
            stats["unbounded"], {"trace": [], "pump": ["sample"], "places": ["samples"]}
        )
        self.assertIn(
            "grows: samples\n  repeat: sample\n",
            self.pnc("stats", CASES / "leaking-buffer.pn").stdout,
        )

    def test_the_controllers_graph(self):
        self.assertEqual(
            self.pnc_json("stats", CASES / "starved-loop.pn", "--controller")["markings"], "2"
        )


class Reach(PncTest):
    def test_a_sequence_that_sim_can_replay(self):
        self.write("pool.pn", POOL)
        for net, marking, options in (
            (MOTORS, "x3 + x8", ()),
            (MOTORS, "x1", ()),
            ("pool.pn", "40*busy(p) + 60*busy(q)", ("-DN=100",)),
        ):
            self.write("trace", self.pnc("reach", net, marking, *options).stdout)
            self.assertIn(marking, self.pnc("sim", net, "--replay", "trace", *options).stdout)

    def test_from_another_marking(self):
        net = CASES / "same-form-unreachable.pn"
        self.assertEqual(
            self.pnc_json("reach", net, "default", "--from", "fault")["trace"], ["recover", "out"]
        )
        self.assertIs(self.pnc_json("reach", net, "fault", expect=1)["reachable"], False)
        self.assertEqual(self.pnc("reach", net, "2*on", "--from=on + fault").stdout, "recover\n")

    def test_the_reason_for_none(self):
        done = self.pnc("reach", "-", "busy(p)", input=POOL, expect=1)
        self.assertEqual(
            done.stdout, "unreachable: it breaks the invariant free + busy(p) + busy(q) == 3\n"
        )

    def test_capacities(self):
        net = CASES / "capped-buffer.pn"
        self.assertIn("capacity", self.pnc_json("reach", net, "301*samples", expect=1)["reason"])
        self.assertIn(
            "capacity", self.pnc("reach", net, "0", "--from=301*samples", expect=2).stderr
        )

    def test_what_is_printed_can_be_read_back(self):
        net = self.write("n.net", "pl 0 (1)\ntr t 0 -> {a b} {c.1}*2 {Tür} {x→y}\ntr u 7 ->")
        markings = self.pnc("catalogue", net).stdout.splitlines()
        self.assertEqual(markings, ['"0"', '"a b" + 2*"c.1" + Tür + "x→y"'])
        for marking in markings:
            self.pnc("reach", net, marking)
        claims = [f"--claim=always {text}" for text in self.pnc_json("stats", net)["invariants"]]
        found = self.pnc_json("check", net, *claims, expect=1)["claims"]
        self.assertEqual({claim["holds"] for claim in found}, {True})
        refusal = self.pnc("check", net, "--claim", "reachable 7", expect=2).stderr
        self.assertIn("double quotes", refusal)

    def test_a_place_that_only_grows_never_falls(self):
        self.write("n.pn", "place a = 1; place b = 1; transition t: a -> a + b;")
        self.pnc("reach", "n.pn", "a", expect=1)

    def test_a_long_pump_beside_a_rival(self):
        net = """const N = 1000000000; place a = N; place b, c, x;
            transition t: a -> b; transition v: b -> a; transition u: N*b -> N*a + c;
            transition w: x -> 0 priority 1;"""
        self.assertEqual(self.pnc_json("stats", self.write("n.pn", net))["markings"], "inf")

    def test_bad_markings(self):
        self.assertIn("did you mean", self.pnc("reach", "-", "fre", input=POOL, expect=2).stderr)
        self.assertIn(
            "--from:1:", self.pnc("reach", MOTORS, "x1", "--from", "x1 +", expect=2).stderr
        )

    def test_the_controllers_graph(self):
        self.pnc("reach", CASES / "starved-loop.pn", "a + d")
        self.pnc("reach", CASES / "starved-loop.pn", "a + d", "--controller", expect=1)

    def test_a_long_sequence_stays_folded_in_json(self):
        text = (
            "net n; const N = 1; place a = N; place b; transition x: a -> b; transition y: b -> a;"
        )
        short = self.pnc_json("reach", "-", "5000*b", "-DN=5000", input=text)
        self.assertEqual(short["trace"], ["x"] * 5000)
        long = self.pnc_json("reach", "-", "N*b", "-DN=3000000000", input=text)
        self.assertNotIn("trace", long)
        counts = {"x": 0, "y": 0}
        for run in long["trace_folded"]:
            for step in run["steps"]:
                counts[step] += int(run["repeat"])
        self.assertEqual(counts["x"] - counts["y"], 3000000000)
