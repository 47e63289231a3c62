"""convert, graph, stats, reach, basis and catalogue on nets with inputs, variables and groups."""

import random
import re

from formats import COUNTS, FormatTest, arc, label, place, pnml, transition
from review_support import SEEDS, graph_of
from signal_nets import OVEN, random_signal_net
from support import PncTest

DIAL = """
colour Mode { manual, auto }
input turn: 5..7 = (0);
var mode: Mode = auto;
var level: 5..9 = 6;
place idle = 1;
place busy;
transition take: idle -> busy set level = turn, mode = manual;
transition give: busy -> idle if turn == 7;
"""

ENDLESS = "place p; transition add: 0 -> p when (1); transition wipe: 0 -> 0 clears p when (1);"


def cells_of(marking, numbers):
    """A marking as counts by name. `numbers` gives those of each variable's values."""
    tokens, *settings = marking.split(", ")
    cells = {}
    for term in tokens.split(" + ") if tokens != "0" else []:
        count, _, name = term.replace('"', "").rpartition("*")
        cells[name] = cells.get(name, 0) + int(count or 1)
    for name, value in (setting.split(" = ") for setting in settings):
        cells[name] = numbers[name].index(value)
    own = {k: v for k, v in cells.items() if v and not re.search(r"_(room|order|total)", k)}
    return sorted(own.items())


class Convert(FormatTest):
    def test_a_source_keeps_everything(self):
        self.pnc("convert", self.write("oven.pn", OVEN), "-o", "copy.pn")
        self.assertEqual(self.pnc("diff", "oven.pn", "copy.pn").stdout, "no change in behaviour\n")

    def test_all_that_is_lost_is_named(self):
        self.write("oven.pn", OVEN)
        lost = ["no inputs", "no outputs", "no groups", "no inboxes", "`restarts`", "room for C"]
        changed = ["0 tokens for false and 1 for true", "a transition for each case"]
        for extension in ["pnml", "net", "lola", "sing", "pml"]:
            messages = self.pnc("convert", "oven.pn", "-o", f"oven.{extension}").stderr
            for words in lost + (changed if extension != "pml" else []):
                self.assertIn(words, messages)

    def test_exports_of_random_nets_have_the_same_markings(self):
        numbers = {"n": ["1", "2", "3"], "m": ["false", "true"]}
        for seed in SEEDS:
            extension = ["net", "pnml", "lola"][seed % 3]
            with self.subTest(seed):
                self.write("r.pn", "\n".join(random_signal_net(random.Random(seed))))
                self.pnc("convert", "r.pn", "-o", f"r.{extension}")
                ours, firings = graph_of(
                    self.pnc("graph", "r.pn", "--states", "--limit", "9999").stdout
                )
                theirs = self.pnc("catalogue", f"r.{extension}").stdout.replace("k_x", "k(x)")
                theirs = re.sub(r"\b([kq])_([xy])\b", r"\1(\2)", theirs).splitlines()
                self.assertEqual(
                    sorted(cells_of(marking, numbers) for marking in theirs),
                    sorted(cells_of(marking, numbers) for marking in ours),
                )
                self.assertEqual(self.counts(f"r.{extension}"), [len(ours), len(firings)])
                self.assertEqual(self.counts("r.pn"), [len(ours), len(firings)])

    def test_a_value_that_may_leave_its_range_is_named(self):
        self.write("n.pn", "var n: 0..2; transition t: 0 -> 0 set n = n + 1;")
        self.assertIn("`in_range`", self.pnc("convert", "n.pn", "-o", "n.net").stderr)

    def test_no_plain_net_is_an_error(self):
        self.write("n.pn", ENDLESS)
        for extension in ["pnml", "net", "lola", "sing"]:
            messages = self.pnc("convert", "n.pn", "-o", f"n.{extension}", expect=2).stderr
            self.assertRegex(messages, r"n\.pn:1:\d+: error: .*needs plain arcs")
            self.assertFalse((self.folder / f"n.{extension}").exists())
        self.pnc("convert", "n.pn", "-o", "n.pml")

    def test_the_error_names_the_transition_and_the_cause(self):
        queue = """colour K { x, y } input i = (0); var m = true; place q: K = x fifo capacity 2;
            transition put(k: K): 0 -> q(k) when (1) set m = !m priority 1;
            transition take: q(x) -> 0 if m || i priority 1;
            transition rest: 0 -> 0 when (1);"""
        wide = """place a = 1; place b; transition back: a | b -> a when (1);
            input level: 0..1023 = (0); var last: 0..1023;
            transition keep: a -> b set last = level;"""
        for net, error in [(queue, ":4:24: .*order in a queue"), (wide, ":3:24: .*too many cases")]:
            self.write("n.pn", net)
            self.assertRegex(self.pnc("convert", "n.pn", "-o", "n.pnml", expect=2).stderr, error)
        self.write("n.pn", queue.replace(" priority 1", ""))
        self.pnc("convert", "n.pn", "-o", "n.pnml")

    def test_a_reset_arc_clears(self):
        nodes = place("a", 1) + place("b") + place("c", 3) + transition("t")
        arcs = arc("a", "t") + arc("t", "b") + arc("c", "t", label("arctype", "reset"))
        for more, clause in [("", ""), (arc("c", "t", "", 'type="read"'), " reads c")]:
            self.write("n.pnml", pnml(nodes + arcs + more))
            self.assertEqual(self.pnc("catalogue", "n.pnml").stdout, "b\na + 3*c\n")
            self.pnc("convert", "n.pnml", "-o", "n.pn")
            self.assertIn(f"transition t: a -> b{clause} clears c;", self.read("n.pn"))
            self.pnc("diff", "n.pnml", "n.pn")

    def test_the_weight_of_a_reset_arc_is_named(self):
        reset = arc("c", "t", label("inscription", 2), 'type="reset"')
        self.write("n.pnml", pnml(place("c", 3) + transition("t") + reset))
        self.assertIn("empties its whole place", self.pnc("stats", "n.pnml").stderr)


class Graph(PncTest):
    def dot(self, source, *options):
        return self.pnc("graph", self.write("n.pn", source), *options).stdout

    def test_every_construct_is_drawn(self):
        dot = self.dot(OVEN)
        for text in [
            "input heat: Heat",
            "var batches: 0..3 = 0",
            "output lamp = !off",
            "inbox 4: louder, level",
            r"ready\nif heat == hot",
            r"\nif batches < 3\nafter",
            r"\nset alarm = true",
            r"\nrestarts stall",
            'label=" clears"',
        ]:
            self.assertIn(text, dot)
        frame = re.search(r'subgraph (cluster_\d+) {\n  graph \[label="running".*?  }', dot, re.S)
        inside = re.findall(r'id=\w+, label="(\w+)', frame[0])
        self.assertEqual(inside, ["warming", "baking", "ready"])
        into_open = re.findall(r'-> t0 \[.*?(ltail=\w+, )?label="(.*)"', dot)
        self.assertEqual(into_open, [(f"ltail={frame[1]}, ", " 1st"), ("", " 2nd")])

    def test_a_delay_has_the_largest_unit_in_which_it_is_whole(self):
        for delay in ["5h", "90min", "90s", "1500ms", "(...) in 0ms..2min"]:
            source = f"place p = 1; transition t: p -> p after {delay.replace('...', '1')};"
            self.assertIn(f"after {delay}", self.dot(source))

    def test_a_group_that_overlaps_another_is_a_node(self):
        dot = self.dot(
            "place a = 1; place b, c; group g = a | b; group h = b | c; output y = a && !c {}\n"
            "transition t: h -> a if g && !y; transition u: a -> b unless h;"
        )
        self.assertIn(r'g1 [id=g1, label="group h\nb | c"', dot)
        self.assertIn(r"t\nif g &amp;&amp; !y", dot)
        self.assertEqual(
            re.findall(r"(\w+) -> (t\d)", dot), [("g1", "t0"), ("p0", "t1"), ("g1", "t1")]
        )

    def test_markings_have_variables_and_no_inputs(self):
        markings, firings = graph_of(self.dot(DIAL, "--states"))
        start = "idle, mode = auto, level = 6"
        taken = {f"busy, mode = manual, level = {level}" for level in (5, 6, 7)}
        self.assertEqual({to for source, _, to in firings if source == start}, taken)
        self.assertEqual(len(markings), 7)


class Questions(PncTest):
    def setUp(self):
        super().setUp()
        self.write("n.pn", DIAL)

    def test_stats_keep_values_apart_from_tokens(self):
        stats = self.pnc_json("stats", "n.pn")
        self.assertEqual([stats[key] for key in ("places", *COUNTS)], [2, "7", "15", "1", "1"])
        self.assertEqual(stats["bounds"], {"idle": "1", "busy": "1"})
        self.assertEqual(stats["variables"]["level"], {"values": "5..9", "highest": "7"})
        self.assertEqual(stats["inputs"], {"turn": {"values": "5..7"}})
        self.assertIn("  level: 5..9 (reaches 7)\n", self.pnc("stats", "n.pn").stdout)

    def test_reach(self):
        self.assertEqual(self.pnc("reach", "n.pn", "busy, level = 7").stdout, "turn = 7, take\n")
        self.pnc("reach", "n.pn", "busy")
        self.pnc("reach", "n.pn", "busy, level = 8", expect=1)
        self.pnc("reach", "n.pn", "idle, level = 8, mode = auto", "--from", "busy, level = 8")
        self.assertIn("'turn'", self.pnc("reach", "n.pn", "busy, turn = 7", expect=2).stderr)

    def test_catalogue_and_class(self):
        markings = self.pnc("catalogue", "n.pn").stdout.splitlines()
        self.assertEqual(set(markings), graph_of(self.pnc("graph", "n.pn", "--states").stdout)[0])
        whole = self.pnc("catalogue", "n.pn", "--class").stdout.splitlines()
        self.assertLess(set(markings), set(whole))
        for marking in whole:
            self.assertRegex(marking, r"^(idle|busy), mode = (manual|auto), level = [5-9]$")

    def test_basis_says_what_its_variables_are(self):
        for options in [(), ("--mutual",)]:
            basis = self.pnc_json("basis", "n.pn", *options)
            self.assertEqual(basis["values"], {"mode": "manual, auto", "level": "5..9"})
            self.assertEqual(basis["vars"][:4], ["level", "mode", "busy", "idle"])
        self.assertIn("exponent of level", self.pnc("basis", "n.pn").stderr)
        self.assertIn("is an input", self.pnc("basis", "n.pn", "--vars", "turn", expect=2).stderr)

    def test_a_net_with_no_plain_form(self):
        self.write("n.pn", ENDLESS)
        self.assertIn("needs plain arcs", self.pnc("basis", "n.pn", expect=3).stderr)
        self.assertEqual(self.pnc("catalogue", "n.pn", "--limit", "2").stdout, "0\np\n")
        self.assertEqual(self.pnc_json("stats", "n.pn")["markings"], "inf")


class Report(PncTest):
    def test_it_has_the_assumptions_on_the_signals_that_the_net_uses(self):
        base = "place p = 1; transition t: p -> p after 1s;"
        additions = {
            "Each input is read once": "input x = (0);",
            "A claim about an output": "output y = p { (void)y; }",
            "A delay that is set at run time": "transition u: p -> p after (1) in 1s..2s;",
            "A post that a full inbox refuses": "inbox 2: e;",
        }
        for words, addition in additions.items():
            self.pnc("report", self.write("n.pn", base + addition), "-o", "n.html")
            self.assertEqual([w for w in additions if f"<li>{w}" in self.read("n.html")], [words])
