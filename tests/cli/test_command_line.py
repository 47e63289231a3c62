"""Usage, help, limits and the terminal."""

import json
import re

from support import ROOT, PncTest
from terminal import interrupt_build

LAMP = (
    "net lamp; const N = 1; place off = N; place lit;\n"
    "transition up: off -> lit when (1); transition down: lit -> off;\n"
)
# Doubles a counter with tests for zero. It is unbounded, yet no repeated sequence shows it.
ENDLESS = """net endless; schedule random;
place doubling = 1; place a = 1; place moving, b;
transition twice: doubling + a -> doubling + 2*b;
transition turn: doubling -> moving unless a;
transition move: moving + b -> moving + a;
transition back: moving -> doubling unless b;
transition drop: 2*a -> a;
always doubling + moving == 1;
"""
VAST = """net vast; schedule random; place a = 1000000; place b, c, d;
transition ab: a -> b; transition bc: b -> c; transition cd: c -> d; transition da: d -> a;
"""


class Usage(PncTest):
    def setUp(self):
        super().setUp()
        self.write("lamp.pn", LAMP)

    def test_options_stand_anywhere_in_any_form(self):
        for words in (
            "stats lamp.pn -D N=4 --engine explicit",
            "-DN=4 stats --engine=explicit lamp.pn",
            "--engine explicit -D N=4 --time-limit 9.5s --memory-limit=1GiB stats -- lamp.pn",
        ):
            stats = json.loads(self.pnc("--json", *words.split()).stdout)
            self.assertEqual((stats["markings"], stats["engine"]), ("5", "explicit"))

    def test_a_file_may_be_named_like_a_command_or_an_option(self):
        self.write("check", LAMP)
        self.write("--json", LAMP)
        self.pnc("-o", "a.c", "--", "check")
        self.pnc("compile", "check", "-ob.c")
        self.assertIn("lamp: pass", self.pnc("check", "--", "--json").stdout)
        self.assertEqual(self.read("a.h").count("lamp_step("), self.read("b.h").count("lamp_step("))

    def test_mistakes_are_named(self):
        for words, message in {
            "": "no input file",
            "lamp.pn": "add `-o OUT.c`",
            "chekc lamp.pn": "did you mean 'check'?",
            "catalog lamp.pn": "did you mean 'catalogue'?",
            "prove lamp.pn": "unknown command 'prove'",
            "check lamp.pn --jsno": "did you mean '--json'?",
            "check lamp.pn --time=3": "did you mean '--time-limit'?",
            "check lamp.pn -json": "did you mean '--json'?",
            "lamp.pn --output a.c": "did you mean '-o'?",
            "check lamp.pn --json=yes": "--json takes no value",
            "check lamp.pn --engine": "--engine needs a value",
            "lamp.pn -o --force": "-o needs a value",
            "check lamp.pn --engine=fast": "auto, groebner, explicit or symbolic, not 'fast'",
            "check lamp.pn -o a.c": "-o does not apply to `pnc check`",
            "stats lamp.pn --mutual": "it is an option of: basis",
            "check lamp.pn lamp.pn": "unexpected argument 'lamp.pn'",
            "reach lamp.pn": "usage: pnc reach FILE MARKING",
            "check missing.pn": "No such file",
            "lamp.pn -o a.c --check-output a.c": "--check-output writes nothing",
            "lamp.pn -o - -MD": "need the controller in a file",
            "lamp.pn -o - --json": "--json needs standard output",
        }.items():
            with self.subTest(words):
                done = self.pnc(*words.split(), expect=2)
                self.assertIn(message, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_bad_numbers(self):
        for option, values in {
            "--time-limit": ("0", "-1", "nan", "inf", "1e9", "0x10", "5m", ".", " 1"),
            "--memory-limit": ("0", "-1G", "G", "1X", "1GG", "0.1"),
            "--limit": ("-1", "1.5", "x", "18446744073709551616"),
        }.items():
            for value in values:
                done = self.pnc("catalogue", "lamp.pn", f"{option}={value}", expect=2)
                self.assertIn(f"{option} takes", done.stderr)

    def test_version(self):
        version = re.search(r"VERSION := (\S+)", (ROOT / "Makefile").read_text())[1]
        self.assertEqual(self.pnc("--version").stdout, f"pnc {version}\n")


class Manuals(PncTest):
    def setUp(self):
        super().setUp()
        self.commands = re.findall(r"^  pnc \[?(\w+)", self.pnc("--help").stdout, re.M)
        self.takers = {}
        for command in self.commands:
            text = self.pnc(command, "--help").stdout
            self.assertLessEqual(max(map(len, text.splitlines())), 100)
            for option in re.findall(r"^  (-\S+)", text, re.M):
                self.takers.setdefault(option, []).append(command)

    def test_help_has_other_spellings_and_states_the_limits(self):
        text = self.pnc("check", "--help").stdout
        self.assertEqual(self.pnc("help", "check").stdout, text)
        self.assertEqual(self.pnc("-h", "check", "some.pn").stdout, text)
        self.assertRegex(text, r"--time-limit .*default 60\)\n.*--memory-limit .*default 2G\)")

    def test_the_docs_list_each_option_with_its_commands(self):
        page = (ROOT / "docs" / "command-line.md").read_text()
        rows = re.findall(r"^\| `(-[^ `]+)[^`]*` \| ([^|]+) \|", page, re.M)
        listed = {name: self.commands if who == "all" else who.split(", ") for name, who in rows}
        self.assertEqual(listed, self.takers)

    def test_the_man_page_lists_each_command_and_option(self):
        page = (ROOT / "packaging" / "pnc.1").read_text().replace("\\-", "-")
        entries = re.findall(r"^\.TP\n\.BI? ([-a-zA-Z]+)", page, re.M)
        self.assertEqual(sorted(entries), sorted([*self.commands, *self.takers]))


class Limits(PncTest):
    def setUp(self):
        super().setUp()
        self.write("endless.pn", ENDLESS)
        self.write("vast.pn", VAST)

    def test_the_time_limit_is_undecided_and_writes_nothing(self):
        done = self.pnc("endless.pn", "-o", "out.c", "--time-limit=0.5", "--json", expect=3)
        result = json.loads(done.stdout)
        self.assertEqual(result["verdict"], "unknown")
        self.assertEqual(result["checks"]["bounded"], {"holds": None, "engine": None})
        self.assertRegex(done.stderr, "gave up on bounded.*: the time limit of 0.5 s was reached")
        self.assertRegex(
            done.stderr, "(?s)help: raise --time-limit.*proved: .*out.c was not written"
        )
        self.assertEqual(list(self.folder.glob("out.*")), [])

    def test_the_memory_limit_is_undecided(self):
        done = self.pnc(
            "stats", "vast.pn", "--engine=explicit", "--memory-limit=4M", "--json", expect=3
        )
        self.assertIsNone(json.loads(done.stdout)["markings"])
        self.assertIn("memory ran out, with the limit at 4M", done.stderr)
        self.assertIn("leave out --engine", done.stderr)

    def test_progress_shows_on_a_terminal_and_ctrl_c_stops_cleanly(self):
        status, shown = interrupt_build(self.folder, "endless.pn")
        self.assertEqual(status, 3)
        self.assertRegex(shown, rb"^\r\x1b\[Kpnc: [1-9]\d* s, \w+")
        self.assertRegex(shown, rb"\r\x1b\[Kpnc: error: gave up on .*: interrupted\r\n  proved: ")
        self.assertEqual(list(self.folder.glob("out.*")), [])
