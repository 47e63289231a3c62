"""`pnc graph`: the net and its reachability graph."""

import json
import re
import xml.etree.ElementTree as ElementTree

from review_support import ALL_EXAMPLES, BROKEN, EXCAVATOR, HOSTILE_NAMES, MOTORS
from review_support import TWO_TIMEOUTS, graph_of, hostile_net
from support import PncTest

ARCS = """
colour K { x, y };
place a = 2; place b = 7; place c capacity 3; place k: K = x + 2*y; place q: K fifo capacity 2;
event e;
transition t: 2*a -> 3*c reads b unless 2*k on e after 2s priority 4;
transition u(v: K): k(v) -> q(y) + q(x) unless c when (1);
"""


def lost_markings(dot):
    return set(re.findall(r'label="(.*?)", class="no-way-back"', dot))


class Graph(PncTest):
    def dot(self, text, *options):
        return self.pnc("graph", "-", *options, input=text).stdout

    def fake_dot(self, script):
        self.write("bin/dot", f"#!/bin/sh\n{script}\n").chmod(0o755)
        return {"PATH": f"{self.folder}/bin:/bin"}

    def test_nodes_show_tokens_and_conditions(self):
        labels = re.findall(r'\[id=\w+, label="(.*?)"', self.dot(ARCS))
        self.assertEqual(
            labels,
            [r"a\n●●", r"b\n7", r"c\ncapacity 3", r"k: K\nx + 2*y", r"q: K\nfifo, capacity 2"]
            + [r"t\non e after 2s\npriority 4", r"u(v)\nwhen …"],
        )

    def test_abnormal_transitions_stand_out(self):
        dot = self.dot(
            """event stop abnormal; place a; transition t: a -> a on stop;
               transition u: a -> a abnormal; transition v: a -> a;"""
        )
        boxes = re.findall(r'label="(.*?)", shape=box.*style=("filled,dashed")?', dot)
        self.assertEqual(
            [(label, bool(dashed)) for label, dashed in boxes],
            [(r"t\non stop\nabnormal", True), (r"u\nabnormal", True), ("v", False)],
        )

    def test_arcs_show_their_kind_and_weight(self):
        arc = r'(\w+ -> \w+) \[(dir=none|arrowhead=odot)?.*label=" ?(.*)"'
        self.assertCountEqual(
            re.findall(arc, self.dot(ARCS)),
            [("p0 -> t0", "", "2"), ("t0 -> p2", "", "3"), ("p1 -> t0", "dir=none", "")]
            + [("p3 -> t0", "arrowhead=odot", "2"), ("p2 -> t1", "arrowhead=odot", "")]
            + [("p3 -> t1", "", "v"), ("t1 -> p4", "", "y + x")],
        )

    def test_instances_are_nested_clusters(self):
        dot = self.dot(
            "module In() { place p = 1; transition t: p -> p; }"
            "module Out() { instance inner = In(); } instance o = Out(); instance last = In();"
        )
        shape = re.findall(r'graph \[label="(.*?)"|^  (\})', dot, re.M)
        self.assertEqual(
            ["".join(part) for part in shape], ["o: Out", "o.inner: In", "}", "}", "last: In", "}"]
        )

    def test_every_example_is_drawn(self):
        for net in ALL_EXAMPLES:
            self.assertEqual(self.pnc("graph", net, "-o", "net.svg").stderr, "")
            self.assertIn("<ellipse", self.read("net.svg"))
            self.assertTrue(graph_of(self.pnc("graph", net, "--states").stdout)[1])
        self.pnc("graph", MOTORS, "--states", "-o", "states.PNG")
        self.assertEqual((self.folder / "states.PNG").read_bytes()[:4], b"\x89PNG")

    def test_names_stay_text(self):
        self.write("net.pn", hostile_net())
        for options in ([], ["--states"]):
            self.pnc("graph", "net.pn", "-o", "net.svg", *options)
            svg = ElementTree.parse(self.folder / "net.svg")
            nodes = [g for g in svg.iter() if g.get("class") == "node"]
            texts = ["".join(t.text for t in g if t.tag.endswith("text")) for g in nodes]
            quoted = [json.dumps(name, ensure_ascii=False) for name in HOSTILE_NAMES]
            shown = quoted if options else HOSTILE_NAMES  # a marking is written as in a source
            wrapped = {re.sub("[ ●]", "", text) for text in texts}
            self.assertLessEqual({name.replace(" ", "") for name in shown}, wrapped)
            self.assertEqual(len(nodes), len(HOSTILE_NAMES) * (1 if options else 2))

    def test_states_mark_where_there_is_no_way_back(self):
        dot = self.pnc("graph", BROKEN, "--states").stdout
        self.assertEqual(lost_markings(dot), {r"arm_has_bus + tracks_have_pump\n(deadlock)"})
        self.assertEqual([len(part) for part in graph_of(dot)], [6, 8])

    def test_the_controller_has_its_own_graph(self):
        net = """place a = 1; place b, c; transition go: a -> b; transition on: b -> c;
                 transition again: c -> b; transition back: c -> a;"""
        self.assertEqual(lost_markings(self.dot(net, "--states")), set())
        self.assertEqual(lost_markings(self.dot(net, "--states", "--controller")), {"b", "c"})

    def test_only_the_controller_pre_empts_a_timeout(self):
        self.assertIn(("a", "slow", "c"), graph_of(self.dot(TWO_TIMEOUTS, "--states"))[1])
        _, firings = graph_of(self.dot(TWO_TIMEOUTS, "--states", "--controller"))
        self.assertEqual(firings, {("a", "fast", "b"), ("b", "from_b", "a")})

    def test_a_cut_graph_says_so_and_marks_only_what_is_certain(self):
        done = self.pnc("graph", EXCAVATOR, "--states")
        self.assertIn("only the 200 markings", done.stderr)
        self.assertIn("200 markings of 480", done.stdout)
        self.assertEqual(lost_markings(done.stdout), set())
        endless = """place a = 1; place n, z;
                     transition t: a -> a + n; transition u: a -> z unless n;"""
        dot = self.dot(endless, "--states", "--limit", "4")
        self.assertEqual(lost_markings(dot), {r"z\n(deadlock)"})
        self.assertIn("4 markings of more than", dot)
        self.assertEqual(dot.count('class="undecided"'), 2)

    def test_without_graphviz(self):
        bare = {"PATH": str(self.folder)}
        self.pnc("graph", MOTORS, "-o", "net.dot", env=bare)
        self.assertEqual(self.read("net.dot"), self.pnc("graph", MOTORS).stdout)
        done = self.pnc("graph", MOTORS, "-o", "net.svg", env=bare, expect=2)
        self.assertIn("install the package graphviz", done.stderr)
        self.assertFalse((self.folder / "net.svg").exists())

    def test_a_failing_or_slow_graphviz_leaves_the_old_picture(self):
        self.write("net.svg", "old")
        failing = self.fake_dot("echo half; echo no memory >&2; exit 1")
        done = self.pnc("graph", MOTORS, "-o", "net.svg", env=failing, expect=2)
        self.assertIn("Graphviz failed: no memory", done.stderr)
        slow = self.fake_dot("exec sleep 100")
        done = self.pnc("graph", MOTORS, "-o", "net.svg", "--time-limit", "0.2", env=slow, expect=3)
        self.assertIn("did not finish within 0.2 s", done.stderr)
        self.assertEqual(self.read("net.svg"), "old")

    def test_bad_usage(self):
        self.assertIn(".svg, .png", self.pnc("graph", MOTORS, "-o", "net.c", expect=2).stderr)
        self.write("Makefile", "mine")
        self.assertIn("--force", self.pnc("graph", MOTORS, "-o", "Makefile", expect=2).stderr)
        self.assertEqual(self.read("Makefile"), "mine")
        self.assertIn("--states", self.pnc("graph", MOTORS, "--limit", "3", expect=2).stderr)
