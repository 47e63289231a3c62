"""`pnc report`: what the page holds. tests/system/test_report_page.py runs it in a browser."""

import json
from collections import defaultdict
from html.parser import HTMLParser

from review_support import ALL_EXAMPLES, BROKEN, EXCAVATOR, HOSTILE_NAMES, MOTORS, hostile_net
from review_support import TWO_TIMEOUTS
from support import ROOT, PncTest


class Page(HTMLParser):
    """The tags and attributes in use, and the text inside each element that has an id."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.open = [], set(), []
        self.pieces = defaultdict(list)
        self.feed(html)
        self.text = {name: "".join(pieces) for name, pieces in self.pieces.items()}

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)
        if tag not in ("meta", "input", "br"):
            self.open.append((tag, dict(attributes).get("id")))

    def handle_endtag(self, tag):
        assert self.open.pop()[0] == tag, tag

    def handle_data(self, data):
        for _, name in self.open:
            self.pieces[name].append(data)


class Report(PncTest):
    def page(self, net, *options, expect=0, **settings):
        net = self.write("net.pn", net) if isinstance(net, str) else net
        self.done = self.pnc("report", net, "-o", "page.html", *options, expect=expect, **settings)
        return Page(self.read("page.html"))

    def test_every_example_gives_one_closed_page(self):
        for net in ALL_EXAMPLES:
            page = self.page(net, expect=int(net == BROKEN))
            self.assertEqual(page.text["verdict"], "fail" if net == BROKEN else "pass")
            self.assertIn("svg", page.tags)
            self.assertFalse(page.attributes & {"src", "href", "xlink:href"})
            self.assertNotIn(str(ROOT), self.read("page.html"))

    def test_signals_are_listed(self):
        page = self.page(
            """
            // <b>the door</b>
            input shut = (pin(3) < 1);
            var n: 1..3 = 2; inbox 4: go, speed carries (int);
            place a = 1; place b; group both = a | b;
            output lamp = b && n > 1 { led(lamp); }
            transition t: a -> b on go | speed if shut; transition u: both -> a when (1);
            """
        )
        for section, row in (
            ("inputs", "shut<b>the door</b>false, truepin(3) < 1"),
            ("variables", "n1..32"),
            ("outputs", "lampb && n > 1led(lamp);"),
            ("groups", "botha | b"),
            ("inboxes", "go, speed carries (int)4"),
        ):
            self.assertIn(row, page.text[section])
        self.assertEqual(page.text["bounds"].splitlines()[3:5], ["a <= 1", "b <= 1"])
        self.assertNotIn("inputs", self.page(MOTORS).text)

    def test_the_lists_agree_with_the_commands(self):
        text = self.page(MOTORS).text
        self.assertEqual(self.done.stdout + self.done.stderr, "")
        for command in ("basis", "catalogue"):
            self.assertIn(self.pnc(command, MOTORS).stdout, text[command])
        self.assertIn("ready <= 1", text["bounds"])
        self.assertIn("start + ready + frame + done == 1", text["invariants"])
        self.assertIn("never ready && frame holds", text["checks"])
        self.assertIn("does not read C", text["assumptions"])
        self.assertIn("Nothing is waived", text["waivers"])

    def test_the_source_stands_beside_its_c(self):
        text = self.page(EXCAVATOR.with_name("soft_ground.pn"), "--prefix", "rig").text
        write = next(v for k, v in text.items() if k and v.startswith("left.write track.pn:"))
        self.assertIn("write: sending -> moving + bus after 2ms {\n    bus_write(", write)
        self.assertIn("// runs for left.write, from soft_ground.pn:5", write)
        self.assertIn("rig__fire_left_write", write)
        self.assertNotIn("rig__fire_right_write", write)

    def test_a_failing_net(self):
        text = self.page(BROKEN, expect=1).text
        self.assertRegex(text["explanation"], r"^broken.pn:\d+:\d+: error: the net can deadlock")
        self.assertIn("No C was generated", text["transitions"])
        self.assertIn("can deadlock", self.done.stderr)

    def test_requirements_have_their_labels_and_assumptions_are_listed(self):
        net = "event e; place a = 1; transition t: a -> a on e; assume e at most every 2ms;"
        text = self.page(net + "always a;" * 201 + '"SR-<1>": never 2*a > 2;').text
        self.assertIn("SR-<1> never 2*a > 2 holds", text["checks"])
        self.assertIn("and 1 more claims", text["checks"])
        self.assertIn("assume e at most every 2ms\n", text["assumptions"])

    def test_the_game_knows_which_timeout_is_pre_empted(self):
        bindings = json.loads(self.page(TWO_TIMEOUTS, expect=1).text["net"])["bindings"]
        self.assertEqual([binding["preempters"] for binding in bindings], [[1], [], [], []])

    def test_an_unbounded_net_and_waivers(self):
        net = "place n, z; transition t: 0 -> n; transition d: z -> z; allow dead d;"
        text = self.page(net, "--limit", "3", expect=1).text
        self.assertIn("n grows without bound", text["bounds"])
        self.assertIn("Cut to the 3 ", text["catalogue"])
        self.assertIn("allow dead d", text["waivers"])
        self.assertIn("never fires", text["code1"])

    def test_a_large_net_is_cut_and_says_so(self):
        size = 600
        net = "place p0 = 1;" + "".join(f"place p{i};" for i in range(1, size))
        net += "".join(f"transition t{i}: p{i} -> p{(i + 1) % size};" for i in range(size))
        text = self.page(net).text
        for section in ("bounds", "basis", "catalogue", "transitions"):
            self.assertIn("Cut to the", text[section])
        self.assertIn("No picture: the net has more than", text["picture"])

    def test_names_and_comments_stay_text(self):
        page = self.page(hostile_net())
        self.assertFalse({"img", "b"} & set(page.tags))
        self.assertEqual(page.tags.count("script"), 3)
        self.assertNotIn("<", page.text["net"])
        for name in HOSTILE_NAMES:
            self.assertIn(f"{name} <= 1", page.text["bounds"])

    def test_the_same_bytes_every_time(self):
        first, second = (self.pnc("report", EXCAVATOR, "-o", "-").stdout for _ in range(2))
        self.assertEqual(first, second)

    def test_without_graphviz(self):
        text = self.page(MOTORS, env={"PATH": str(self.folder)}).text
        self.assertIn("package graphviz", self.done.stderr)
        self.assertIn("package graphviz", text["picture"])
        self.assertIn("initialise", text["net"])

    def test_it_spares_other_files(self):
        self.pnc("report", MOTORS, expect=2)
        self.write("motors.c", "mine")
        self.assertIn("--force", self.pnc("report", MOTORS, "-o", "motors.c", expect=2).stderr)
        self.assertEqual(self.read("motors.c"), "mine")
        self.pnc("report", MOTORS, "-o", "motors.c", "--force")
