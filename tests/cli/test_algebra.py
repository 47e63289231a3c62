"""`pnc basis`, `pnc catalogue` and `--engine groebner`, starting from the paper's nets."""

from support import ROOT, PncTest

CASES = ROOT / "tests" / "cases"
MOTORS = CASES / "paper-motors.pn"
COMPASS = CASES / "paper-compass.pn"
TIMED_CLAIMS = ("whenever", "settled")
KANBAN = ROOT / "bench" / "kanban.pn"
LEAK = CASES / "leaking-buffer.pn"


class AlgebraTest(PncTest):
    def lines(self, *arguments):
        return self.pnc(*arguments).stdout.splitlines()

    def net(self, text):
        return self.write("net.pn", "net test;\n" + text)

    def corrected_compass(self):
        text = COMPASS.read_text().replace("y2 + y18 -> y3 + y18", "x2 + y18 -> y3 + y18")
        return self.write("corrected.pn", text)


class Paper(AlgebraTest):
    def test_the_six_motors_rules(self):
        rules = ["x4 - x1", "x5 - x1", "x6 - x2", "x7 - x2", "x8 - x2", "x2*x3 - x1"]
        self.assertEqual(self.lines("basis", MOTORS, "--order", "deglex"), rules)

    def test_the_motors_catalogue(self):
        markings = ["x1", "x4", "x5", "x2 + x3", "x3 + x6", "x3 + x7", "x3 + x8"]
        self.assertEqual(self.lines("catalogue", MOTORS), markings)
        self.assertEqual(self.lines("catalogue", MOTORS, "--class"), markings)

    def test_the_printed_class_has_11_markings_of_five_tokens_and_32_of_six(self):
        sizes = [line.count("+") + 1 for line in self.lines("catalogue", COMPASS, "--class")]
        self.assertEqual(sizes, [5] * 11 + [6] * 32)

    def test_the_table(self):
        table = [
            (MOTORS, 6, 7, 7, 8, 0),
            (COMPASS, 47, 43, 23, 32, 7),
            (self.corrected_compass(), 51, 35, 35, 53, 0),
        ]
        for net, rules, class_size, reachable, firings, dead in table:
            with self.subTest(net.name):
                self.assertEqual(len(self.lines("basis", net)), rules)
                self.assertEqual(len(self.lines("catalogue", net, "--class")), class_size)
                self.assertEqual(len(self.lines("catalogue", net)), reachable)
                stats = self.pnc_json("stats", net, "--engine", "groebner")
                self.assertEqual(
                    (stats["markings"], stats["firings"]), (f"{reachable}", f"{firings}")
                )
                verdict = self.pnc_json("check", net, "--engine", "groebner", expect=int(dead > 0))
                checks = verdict["checks"]
                self.assertEqual(len(checks["no_dead_transitions"].get("transitions", [])), dead)
                self.assertIs(checks["reversible"]["holds"], True)


class Basis(AlgebraTest):
    def test_powers_and_the_empty_marking(self):
        net = self.net("place a, b, c, d; transition t: a -> b + 2*c; transition u: 3*d -> 0;")
        self.assertEqual(self.lines("basis", net), ["b*c^2 - a", "d^3 - 1"])
        lex = self.lines("basis", net, "--order", "lex", "--vars", "a")
        self.assertEqual(lex, ["d^3 - 1", "a - b*c^2"])

    def test_vars_takes_coloured_places_whole_or_by_colour(self):
        net = self.net(
            "colour N = 0..1; place p: N * N; place q: N; place r;"
            "transition t: r -> p(1, 0); transition u(n: N): q(n) -> r;"
        )
        basis = self.pnc_json("basis", net, "--vars", "q, p(1,0) ,r")
        self.assertEqual(
            basis["vars"], ["q(1)", "q(0)", "p(1,0)", "r", "p(1,1)", "p(0,1)", "p(0,0)"]
        )
        self.assertEqual([rule["lead"] for rule in basis["rules"]], ["p(1,0)", "q(0)", "q(1)"])

    def test_bad_orders_are_refused(self):
        for option, value, message in [
            ("--order", "tdeg", "degrevlex, deglex or lex"),
            ("--vars", "x1,x22", "no place 'x22'"),
            ("--vars", "x1,", "no place ''"),
            ("--vars", "x1,x2,x1", "names 'x1' twice"),
        ]:
            for command in ("basis", "catalogue"):
                self.assertIn(message, self.pnc(command, MOTORS, option, value, expect=2).stderr)

    def test_json(self):
        basis = self.pnc_json("basis", MOTORS, "--order", "lex")
        self.assertEqual((basis["net"], basis["order"], basis["mutual"]), ("motors", "lex", False))
        self.assertEqual(basis["initial"], "x1")
        self.assertIn({"lead": "x2*x3", "tail": "x1"}, basis["rules"])

    def test_the_mutual_basis_leaves_out_what_cannot_be_undone(self):
        lamp = CASES / "same-form-unreachable.pn"
        self.assertEqual(self.lines("basis", lamp), ["default - on", "fault - on"])
        mutual = self.pnc("basis", lamp, "--mutual")
        self.assertEqual((mutual.stdout, mutual.stderr), ("default - on\n", ""))
        boot = self.pnc("basis", CASES / "one-way-boot.pn", "--mutual")
        self.assertEqual(boot.stdout, "busy - idle\n")
        self.assertIn("not reversible", boot.stderr)

    def test_a_capacity_becomes_a_complement(self):
        basis = self.pnc_json("basis", CASES / "capped-buffer.pn", "--mutual")
        self.assertEqual(basis["rules"], [{"lead": "samples", "tail": "~samples"}])
        self.assertEqual((basis["initial"], basis["reversible"]), ("~samples^300", True))

    def test_a_mutual_basis_says_what_it_ignores(self):
        net = self.net("place p; transition put: 0 -> p; transition get: p -> 0 unless 3*p;")
        done = self.pnc("basis", net, "--mutual", "--json")
        self.assertIn("inhibitor arcs on unbounded places", done.stderr)
        self.assertIn('"reversible": null', done.stdout)

    def test_an_exponent_that_would_wrap_is_exit_3(self):
        net = self.net(
            "const N = 4000000000; place a, b, c; transition t: b -> N*a; transition u: c -> N*b;"
        )
        self.assertIn("2^62", self.pnc("basis", net, "--order", "lex", expect=3).stderr)

    def test_the_memory_limit_is_exit_3(self):
        net = self.net(
            "colour N = 1..300; place idle, busy: N; place bus;"
            "transition take(n: N): idle(n) + bus -> busy(n);"
        )
        done = self.pnc("basis", net, "--memory-limit", "1M", expect=3)
        self.assertEqual(done.stdout, "")
        self.assertIn("memory", done.stderr)


class Catalogue(AlgebraTest):
    def test_priorities_and_inhibitors_count_but_not_in_the_class(self):
        net = self.net(
            "place a = 1; place b, c, d; transition win: a -> b priority 1;"
            "transition lose: a -> c; transition never: b -> d unless b;"
        )
        self.assertEqual(self.lines("catalogue", net), ["a", "b"])
        self.assertEqual(self.lines("catalogue", net, "--class"), ["a", "b", "c", "d"])

    def test_a_queue_keeps_its_order(self):
        net = self.net(
            "colour K { x, y }; place q: K fifo capacity 2; transition put(k: K): 0 -> q(k);"
        )
        markings = self.lines("catalogue", net)
        self.assertEqual(markings[:4], ["0", "q(x)", "q(y)", "2*q(x)"])
        self.assertCountEqual(markings[4:], ["q(x) + q(y)", "q(y) + q(x)", "2*q(y)"])

    def test_an_infinite_set_needs_a_limit(self):
        for flags in ([], ["--class"]):
            refusal = self.pnc("catalogue", LEAK, *flags, expect=3)
            self.assertEqual(refusal.stdout, "")
            self.assertIn("--limit", refusal.stderr)
            some = self.pnc("catalogue", LEAK, "--limit", "2", *flags)
            self.assertEqual(some.stdout, "sensor\nsensor + samples\n")
            self.assertIn("infinitely many more", some.stderr)

    def test_a_huge_set_is_refused_by_its_count_or_listed_from_the_smallest(self):
        net = self.net("colour N = 1..40; place p: N; transition t(n: N): 0 -> p(n) unless p(n);")
        self.assertIn(f"{2**40} markings", self.pnc("catalogue", net, expect=3).stderr)
        some = self.pnc_json("catalogue", KANBAN, "--limit", "1", "--vars", "cards,busy,faulty")
        self.assertEqual(some["markings"], [" + ".join(f"1000000*done({c})" for c in (1, 2, 3, 4))])
        self.assertEqual((some["smallest"], some["complete"]), (True, False))

    def test_a_limit_at_the_size_is_complete(self):
        for flags in ([], ["--class"]):
            for limit in (0, 6, 7, 8):
                some = self.pnc_json("catalogue", MOTORS, "--limit", limit, *flags)
                self.assertEqual(
                    (len(some["markings"]), some["complete"]), (min(limit, 7), limit >= 7)
                )

    def test_it_says_when_it_lists_only_the_nearest(self):
        net = self.net("place log; transition note: 0 -> log;")
        some = self.pnc("catalogue", net, "--limit", "2")
        self.assertEqual(some.stdout, "0\nlog\n")
        self.assertIn("nearest", some.stderr)


class Engine(AlgebraTest):
    def test_it_decides_the_cases_and_examples_as_the_search_does(self):
        nets = [*CASES.glob("*.pn"), *(ROOT / "examples").glob("*.pn")]
        self.assertGreater(len(nets), 12)
        for net in nets:
            with self.subTest(net.name):
                ours = self.pnc_json("check", net, "--engine", "groebner", expect=None)
                found = [*ours["checks"].values(), *ours["claims"]]
                self.assertNotIn(None, [entry["holds"] for entry in found])
                untimed = [e for e in found if not e.get("text", "").startswith(TIMED_CLAIMS)]
                self.assertEqual({e.get("engine", "groebner") for e in untimed}, {"groebner"})
                theirs = self.pnc_json("check", net, "--engine", "explicit", expect=None)
                for entry, other in zip(found, [*theirs["checks"].values(), *theirs["claims"]]):
                    self.assertIn(other["holds"], (entry["holds"], None))

    def test_a_million_cards(self):
        claims = [
            "never cards(2) == 0 && cards(3) > 0",
            "reachable busy(1) == 5 && done(2) == 77777",
        ]
        options = [word for claim in claims for word in ("--claim", claim)]
        self.assertEqual(
            self.pnc_json("check", KANBAN, "--engine", "groebner", *options)["verdict"], "pass"
        )
        target = " + ".join(f"1000000*faulty({cell})" for cell in (1, 2, 3, 4))
        sequence = self.pnc("reach", KANBAN, target, "--engine", "groebner").stdout
        self.assertIn("1000000*(", sequence)
        self.assertLess(len(sequence), 1000)
