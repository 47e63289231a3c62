"""pnc convert: round trips, the sources that it writes, and what it reports."""

import test_symmetric_nets as coloured
from formats import COUNTS, FormatTest, arc, label, place, pnml, transition
from support import ROOT

NET_CHECKS = ("bounded", "reversible", "deadlock_free", "no_dead_transitions")
RING = "net ring; schedule random; place a = 1; place b;\ntransition t: a -> b;\ntransition u: b -> a;\n"
FEATURES = """net features; schedule random;
colour Kind { stop, go };
place idle = 2;
place line: Kind fifo capacity 2;
place seen: Kind;
place pile: Kind stack capacity 2;
transition send(out k: Kind): idle -> line(k) when (1);
transition receive(k: Kind): line(k) -> seen(k) unless 2*seen;
transition store(k: Kind): seen(k) -> pile(k) when (1) priority 1;
transition clear(k: Kind): pile(k) + pile(go) -> 2*idle priority 2;
transition absent(k: Kind): idle -> idle where k != k;
"""


class RoundTrips(FormatTest):
    def outcome(self, path):
        stats = self.pnc_json("stats", path)
        checks = self.pnc_json("check", path, expect=None)["checks"]
        return [stats[key] for key in COUNTS[:2]] + [checks[name]["holds"] for name in NET_CHECKS]

    def test_counts_and_verdicts_are_kept(self):
        names = ["capped-buffer", "crossed-locks", "leaking-buffer", "paper-compass"]
        sources = [ROOT / "tests" / "cases" / f"{name}.pn" for name in names]
        for source in [*sources, self.write("features.pn", FEATURES)]:
            wanted = self.outcome(source)
            for extension in ["pnml", "NET", "lola"]:
                with self.subTest(source=source.name, extension=extension):
                    self.pnc("convert", source, "-o", f"out.{extension}")
                    self.assertEqual(self.outcome(f"out.{extension}"), wanted)
                    self.pnc("convert", f"out.{extension}", "-o", "back.pn")
                    self.assertEqual(self.outcome("back.pn"), wanted)

    def test_awkward_names_stay_apart(self):
        names = [
            "a b",
            "a_b",
            "3",
            "p3",
            "net",
            "PLACE",
            "{x}\\",
            "<&>",
            "/*",
            "*/",
            "é",
            "€",
            "out",
        ]
        escaped = [name.replace("&", "&amp;").replace("<", "&lt;") for name in names]
        body = "".join(
            place(f"p{i}_", int(i == 0), label("name", name))
            + transition(f"t{i}", label("name", name))
            + arc(f"p{i}_", f"t{i}")
            + arc(f"t{i}", f"p{(i + 1) % len(names)}_")
            for i, name in enumerate(escaped)
        )
        self.write("in.xml", pnml(body))
        for extension in ["pn", "pnml", "net", "lola"]:
            self.pnc("convert", "in.xml", "-o", f"out.{extension}")
            stats = self.pnc_json("stats", f"out.{extension}")
            self.assertEqual(stats["markings"], str(len(names)))
            kept = set(names) if extension in ("pnml", "net") else {"p3", "é", "net"}
            self.assertLessEqual(kept, set(stats["bounds"]))


class Sources(FormatTest):
    def source(self, text, *options):
        self.pnc("convert", self.write("input", text), "-o", "out.pn", *options)
        return [line for line in self.read("out.pn").splitlines()[1:] if line]

    def test_a_plain_net(self):
        text = "net {my net}\npl {door open} : {the door} (2)\ntr t {door open}*2 3?-2 -> p3\ntr u ->\npr t > u"
        lines = self.source(text, "--claim", 'never "door open" && p3 > "3"')
        self.assertEqual(
            lines,
            [
                "net my_net;",
                "schedule random;",
                "// the door",
                "place door_open = 2;",
                "// 3",
                "place p3_2;",
                "place p3;",
                "transition t: 2*door_open -> p3 unless 2*p3_2 priority 1;",
                "transition u: 0 -> 0;",
                "never door_open >= 1 && p3_2 <= p3 - 1;",
            ],
        )

    def test_colours_and_parameters_are_kept(self):
        op, x, i = coloured.op, coloured.X, coloured.I
        given = op("tuple", op("successor", x), op("predecessor", i))
        text = coloured.ring(
            "Pair", op("tuple", x, i), given, op("tuple", coloured.B, coloured.TWO)
        )
        condition = coloured.structure("condition", op("lessthan", x, coloured.C))
        lines = self.source(text.replace('<transition id="t">', f'<transition id="t">{condition}'))
        self.assertEqual(
            lines[2:],
            [
                "colour E { a, b, c };",
                "colour R = -1..2;",
                "colour Pair = (E, R);",
                "place p: Pair = (b, 2);",
                "transition t(x: E, i: R): p(x, i) -> p((x + 1) % 3, (i + 4) % 4 - 1) where x <= b;",
            ],
        )
        self.assertEqual(
            self.pnc("catalogue", "out.pn").stdout, self.pnc("catalogue", "input").stdout
        )

    def test_a_subtraction_keeps_its_parameters(self):
        op, x, i = coloured.op, coloured.X, coloured.I
        each = op("add", *(op("tuple", e, i) for e in (coloured.A, coloured.B, coloured.C)))
        others = op("subtract", each, op("tuple", x, i))
        lines = self.source(coloured.ring("Pair", op("tuple", x, i), others, ""))
        self.assertEqual(
            " ".join(" ".join(lines[6:]).split()),
            "transition t(x: E, i: R): p(x, i) -> "
            "(x != a)*p(a, i) + (x != b)*p(b, i) + (x != c)*p(c, i);",
        )

    def test_an_imported_net_becomes_a_controller(self):
        self.source("pl off (1)\ntr start off -> on\ntr stop on -> off")
        self.write(
            "lamp.pn",
            self.read("out.pn").replace("-> on;", '-> on { puts("lit"); }') + "include <stdio.h>;",
        )
        self.pnc("lamp.pn", "-o", "lamp.c", "--main")
        self.run_program("cc", "lamp.c", "-o", "lamp")
        self.assertIn("lit", self.run_program("./lamp").stdout)

    def test_an_edited_source_is_not_overwritten(self):
        self.source("tr t a -> b")
        for more in [" { work(); }", " when (ready());", "; never a;", " oops"]:
            self.source("tr t a -> c", "--force")
            edited = self.read("out.pn").replace("-> c;", "-> c" + more)
            self.write("out.pn", edited)
            self.assertIn("--force", self.pnc("convert", "input", "-o", "out.pn", expect=2).stderr)
            self.assertEqual(self.read("out.pn"), edited)
        self.source("tr t a -> c", "--force")
        self.assertIn("transition t: a -> d;", self.source("tr t a -> d"))

    def test_a_net_of_the_users_own_is_not_overwritten(self):
        self.write("in.pn", RING)
        for name, text in [
            ("own.pn", "const N = 3;"),
            ("own.pml", "active proctype P() { skip }"),
            ("own.pnml", "<pnml><net/></pnml>"),
            ("own.net", "tr t a -> b"),
        ]:
            self.pnc("convert", "in.pn", "-o", self.write(name, text), expect=2)
            self.assertEqual(self.read(name), text)
            self.pnc("convert", "in.pn", "-o", name, "--force")
            self.pnc("convert", "in.pn", "-o", name)
            self.write(name, "\n" + self.read(name))
            self.pnc("convert", "in.pn", "-o", name, expect=2)

    def test_a_source_is_copied_with_added_claims(self):
        self.write("in.pn", ("// Tür\n" + RING + "const N = 1; // last").encode("utf-16"))
        self.pnc("convert", "in.pn", "-o", "out.pn", "--claim", "never a && b")
        self.assertEqual(
            self.read("out.pn"), "// Tür\n" + RING + "const N = 1; // last\n\nnever a && b;\n"
        )
        self.assertIn(
            "-D would be lost",
            self.pnc("convert", "in.pn", "-o", "d.pn", "-D", "N=2", expect=2).stderr,
        )

    def test_guarantees_survive_a_copy(self):
        source = RING + "event e abnormal; assume step every 1ms; allow untimed;\n"
        claim = r'"a \"b\" \\ c": whenever on e then a => !b for 1.5min'
        self.pnc("convert", self.write("in.pn", source), "-o", "out.pn", "--claim", claim)
        self.assertEqual(self.read("out.pn"), f"{source}\n{claim};\n")

    def test_an_imported_net_takes_every_claim_that_needs_no_clock(self):
        claims = ['"R1": whenever on then @ within 2 - 1 steps', '"R2": settled on => @']
        for name, written in [
            ("off", [claim.replace("@", "off") + ";" for claim in claims]),
            (
                "is off",
                [
                    '"R1": whenever on >= 1 then is_off >= 1 within 1 step;',
                    '"R2": settled on <= 0 || is_off >= 1;',
                ],
            ),
        ]:
            spelling = f'"{name}"' if " " in name else name
            options = [f"--claim={claim.replace('@', spelling)}" for claim in claims]
            lines = self.source(f"pl on (1)\ntr t on -> {{{name}}}", *options)
            self.assertEqual(lines[-2:], written)


class Reports(FormatTest):
    def messages(self, text, output, expect=0):
        return self.pnc("convert", self.write("in.pn", text), "-o", output, expect=expect).stderr

    def test_a_plain_net_converts_in_silence(self):
        for extension in ["pn", "pnml", "net", "lola", "pml", "sing"]:
            self.assertEqual(self.messages(RING, f"out.{extension}"), "")

    def test_each_loss_is_named(self):
        for more, output, words in [
            ("transition v: a -> a { }", "x.pnml", "no room for C"),
            ("transition v: a -> a after 5ms;", "x.net", "timers"),
            ("never a && b;", "x.lola", "no room for claims"),
            ("final b;", "x.net", "waivers"),
            ("place c capacity 1;", "x.pnml", "'c_room'"),
            ("transition v: a -> b unless b;", "x.pnml", "extension of PNML"),
            ("transition v: a -> b priority 1;", "x.lola", "no priorities"),
            ("home a;", "x.pml", "left out"),
            ("settled a;", "x.pml", "left out"),
            ("whenever a then b within 1 step;", "x.pml", "left out"),
            ("whenever a then b within 1 step;", "x.sing", "left out"),
            ("assume step every 1ms; never a && b;", "x.pml", "may rest on the assumptions"),
            ("assume step every 1ms;", "x.net", "assumptions are left out"),
            ("assume idle every 1ms;", "x.sing", "assumptions are left out"),
            ("transition v: a -> a abnormal;", "x.pnml", "as abnormal"),
            ("allow untimed;", "x.lola", "waivers"),
            ("always a == 1;", "x.sing", "left out"),
            ("transition v: a -> b unless b;", "x.sing", "leaves out inhibitors"),
        ]:
            with self.subTest(words):
                self.assertIn(words, self.messages(RING + more, output))
        self.assertIn("no schedule", self.messages(RING.replace("random", "ordered"), "x.pnml"))

    def test_what_would_change_the_graph_is_refused(self):
        for more, output, words in [
            ("place c; transition v: 0 -> c; transition w: a -> b unless c;", "x.lola", "no bound"),
            ("place c = 3000000000;", "x.pml", "32-bit"),
            ("place c = 3000000000;", "x.sing", "below 2^31"),
            ("place c: 0..9 fifo capacity 9;", "x.net", "order in this place"),
        ]:
            with self.subTest(words):
                self.assertIn(words, self.messages(RING + more, output, expect=2))
                self.assertFalse((self.folder / output).exists())

    def test_the_output_must_name_a_format_and_not_the_input(self):
        self.assertIn(".lola, .pml or .sing", self.messages(RING, "out.txt", expect=2))
        self.assertIn("needs -o", self.pnc("convert", "in.pn", expect=2).stderr)
        self.messages(RING, "in.pn", expect=2)
        self.assertEqual(self.read("in.pn"), RING)
