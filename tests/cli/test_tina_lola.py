"""Tina's .net format and LoLA's."""

from formats import FormatTest


class Tina(FormatTest):
    def test_declarations_add_up(self):
        text = (
            "# a comment\nnet {two words}\ntr t : {a label} [0,w[ a*2K {b\\}c} -> d'\n"
            "pl a : x (3M) u -> t v?-1\n  w?2\nnt n 1 {a\\\\nnote}\nlb a y\n"
        )
        places = ["pl a (3000000)", "pl {b\\}c} (0)", "pl d' (0)"]
        rest = ["tr t a*2001 {b\\}c} -> d'", "tr u -> a", "tr v a?-1 ->", "tr w a*2 -> a*2"]
        self.assert_net(text, places + rest)
        self.assertEqual(self.pnc_json("stats", "input")["net"], "two words")

    def test_a_read_arc_is_a_test_of_its_own(self):
        for arcs, seen in [
            ("p?1 p*2", "p*2 ->"),
            ("p?3 p", "p*3 -> p*2"),
            ("p?2 p?1", "p*2 -> p*2"),
        ]:
            self.assert_net(f"tr t {arcs} ->", ["pl p (0)", f"tr t {seen}"])

    def test_time_is_named_once(self):
        text = "tr t [1,2] p!1 ->\ntr u ]0,w[ p!-1 ->"
        self.assert_net(text, ["pl p (0)", "tr t ->", "tr u ->"], warns=["intervals", "stopwatch"])

    def test_priorities_in_levels(self):
        lines = ["tr c ->", "tr a ->", "tr b ->", "tr d ->", "pr a b > c", "pr c > d"]
        self.assert_net("pr c < a b\npr c > d", lines)

    def test_a_partial_order_holds_back_only_what_it_names(self):
        steps = "".join(f"pl {name} (1)\ntr t{name} {name} ->\n" for name in "abcd")
        # With one token for each, the markings are the sets closed under "fires first".
        for order, counts in [
            ("pr ta > tb", [12, 20]),
            ("pr ta > tb\npr tb > tc", [8, 10]),
            ("pr ta > tb\npr tc > td", [9, 12]),
            ("pr ta tb > tc\npr tb > td", [8, 10]),
        ]:
            with self.subTest(order):
                self.assertEqual(self.counts(self.write("input", steps + order)), counts)

    def test_priority_is_transitive_past_a_disabled_transition(self):
        self.write(
            "input",
            "pl a (1)\ntr x a -> b\ntr y never ->\ntr z a -> c\ntr free never ->\npr x > y\npr y > z",
        )
        report = self.pnc_json("check", "input", expect=1)
        self.assertEqual(report["checks"]["no_dead_transitions"]["transitions"], ["y", "z", "free"])

    def test_faults(self):
        for line, words in [
            ("tr t a b", "expected '->'"),
            ("tr t a → b", "U+2192"),
            ("tr t a -> b?1", "can be a test"),
            ("tr t a? -> b", "expected a weight"),
            ("tr t a -> net b", "needs braces"),
            ("tr t [3,2] a ->", "interval is empty"),
            ("tr {t a -> b", "never closed"),
            ("pl a (5E)", "the limit"),
            ("pl a (1.5)", "expected ')'"),
            ("pr a > b a", "circle"),
        ]:
            with self.subTest(line):
                self.assert_refused("pl z\n" + line, words, at=r"2:\d+")

    def test_a_source_that_lacks_its_semicolon_is_still_a_source(self):
        self.assert_refused("net lamp\nplace on = 1;\n", "';'")


class Lola(FormatTest):
    def test_the_whole_syntax(self):
        text = (
            "/* one { kind */ { the other }\nPLACE a.1,\u00a07; SAFE 2: ☃;\nMARKING a.1, a.1: 2, 7 : 1;\n"
            "TRANSITION a.1 STRONG FAIR CONSUME 7, 7:2; PRODUCE ☃;\nTRANSITION */* CONSUME; PRODUCE;"
        )
        lines = ["pl {a.1} (3)", "pl 7 (1)", "pl {☃} (0)", "tr {a.1} 7*3 -> {☃}", "tr {*/*} ->"]
        self.assert_net(text, lines, warns=["SAFE", "fairness"])

    def test_the_file_names_the_net(self):
        self.write("Pump.LOLA", "PLACE p; MARKING p;")
        self.assertEqual(self.pnc_json("stats", "Pump.LOLA")["net"], "Pump")
        self.assertIn("only net", self.pnc("stats", "Pump.LOLA", "--net", "2", expect=2).stderr)

    def test_faults(self):
        for text, words in [
            ("PLACE ready; MARKING redy;", "did you mean 'ready'"),
            ("PLACE p, p; MARKING;", "declared twice"),
            ("PLACE p; MARKING p: -1;", "whole number"),
            ("PLACE p; MARKING; TRANSITION t CONSUME p;", "expected PRODUCE"),
            ("PLACE p; TRANSITION t CONSUME; PRODUCE;", "expected MARKING"),
            ("PLACE p; MARKING; /* no end", "never ends"),
            ("PLACE; MARKING;", "no places and no transitions"),
            ("SORT s = [1, 3]; PLACE p: s;", "high-level"),
            (f"PLACE p; MARKING p: {2**62 - 1}, p;", "the limit"),
        ]:
            with self.subTest(text):
                self.assert_refused(text, words)
