"""Runs the examples in README.md and docs/*.md. PNC_DOCS=docs/x.md chooses one page.

Each page gets a scratch folder with a copy of examples/ and tests/cases/, and pnc on PATH. Its
fenced blocks are taken from top to bottom, by the words after the opening fence:

  LANGUAGE file=NAME     writes that file
  LANGUAGE append=NAME   adds to it
  LANGUAGE from=PATH     is an excerpt of that file of the tree
  console [exit=N]       runs each `$ command` in bash, and compares what it prints, on both
                         streams, with the lines below. The command must exit 0 (or N), unless
                         the next one is `echo $?`

In excerpts and output, a line of `...` stands for any lines, and `...` in a line for any text.
Other blocks are not run.
"""

import os
import re
import shutil
import subprocess
import textwrap
from dataclasses import dataclass

from support import PNC, ROOT, PncTest

FENCED = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.M)
SHOW_STATUS = "echo $?"


@dataclass
class Block:
    line: int
    language: str
    settings: dict
    text: str


def blocks_of(page):
    for match in FENCED.finditer(page):
        language, *words = match[2].split() or [""]
        settings = dict(word.split("=", 1) for word in words)
        line = page.count("\n", 0, match.start()) + 1
        text = re.sub(f"(?m)^{match[1]}", "", match[3])
        yield Block(line, language, settings, text)


def tidy(text):
    return "".join(line.rstrip() + "\n" for line in text.rstrip().splitlines())


def pattern_of(text):
    def line_pattern(line):
        if line.strip() == "...":
            return r"(?:.*\n)*?"
        return ".*".join(map(re.escape, line.split("..."))) + r"\n"

    return re.compile("".join(map(line_pattern, tidy(text).splitlines())))


def unindented(text):
    return re.sub(r"(?m)^ +", "", text)


class PageTest(PncTest):
    def run_page(self, page):
        for folder in ("examples", "tests/cases"):
            shutil.copytree(ROOT / folder, self.folder / folder, dirs_exist_ok=True)
        (self.folder / "build").mkdir(exist_ok=True)
        if not (self.folder / "build/pnc").exists():
            (self.folder / "build/pnc").symlink_to(PNC)
        for block in blocks_of(page):
            self.run_block(block)

    def run_block(self, block):
        settings = block.settings
        unknown = settings.keys() - {"file", "append", "from", "exit"}
        self.assertFalse(unknown, f"line {block.line}: unknown setting")
        if "file" in settings:
            self.write(settings["file"], block.text)
        if "append" in settings:
            self.write(settings["append"], self.read(settings["append"]) + block.text)
        if "from" in settings:
            whole = tidy(unindented((ROOT / settings["from"]).read_text(encoding="utf-8")))
            found = pattern_of(unindented(block.text)).search(whole)
            self.assertTrue(found, f"line {block.line}: not in {settings['from']}")
        if block.language == "console":
            self.run_transcript(block)

    def run_transcript(self, block):
        before, *parts = COMMAND.split(block.text)
        self.assertEqual(before, "", f"line {block.line}: a transcript starts with a command")
        commands, outputs = parts[0::2], parts[1::2]
        environment = {**os.environ, "PATH": f"{self.folder / 'build'}:{os.environ['PATH']}"}
        status = 0
        for command, expected, following in zip(commands, outputs, commands[1:] + [""]):
            done = subprocess.run(
                ["bash", "-c", f"(exit {status})\n{command}"],
                cwd=self.folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                timeout=240,
            )
            status = done.returncode
            context = f"line {block.line}: $ {command}\n{done.stdout}"
            matches = pattern_of(expected).fullmatch(tidy(done.stdout))
            self.assertTrue(matches, f"{context}--- the page says:\n{expected}")
            if following != SHOW_STATUS:
                self.assertIn(status, (0, int(block.settings.get("exit", 0))), context)
        if "exit" in block.settings:
            self.assertEqual(status, int(block.settings["exit"]), f"line {block.line}")


class Runner(PageTest):
    """The runner itself notices a page that is wrong."""

    def run_text(self, text):
        self.run_page(textwrap.dedent(text))

    def test_files_and_wildcards(self):
        self.run_text(
            """
            ```text file=a.txt
            one two
            ```
            ```text append=a.txt
            three
            four
            ```
            ```console
            $ cat a.txt; \\
              false
            one ...
            ...
            four
            $ echo $?
            1
            ```
            """
        )

    def test_faults_are_found(self):
        for page in (
            "```console\n$ echo a\nb\n```",
            "```console\n$ echo a\n```",
            "```console\n$ false\n```",
            "```console exit=1\n$ true\n```",
            "```pn from=examples/motors.pn\nnet rotors;\n```",
            "```pn flie=a.pn\n```",
        ):
            with self.subTest(page), self.assertRaises(AssertionError):
                self.run_text(page)


class Pages(PageTest):
    """Has a test for each page."""


def add_page_test(path):
    def test(self):
        self.run_page(path.read_text(encoding="utf-8"))

    setattr(Pages, "test_" + re.sub(r"\W", "_", path.stem), test)


for pattern in os.environ.get("PNC_DOCS", "README.md docs/*.md").split():
    for found_page in sorted(ROOT.glob(pattern)):
        add_page_test(found_page)
