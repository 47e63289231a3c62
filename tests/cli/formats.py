"""What the tests of other tools' formats share."""

from support import PncTest

COUNTS = ("markings", "firings", "max_place", "max_marking")


def pnml(body, net='id="n"', beside=""):
    return f"<pnml>{beside}<net {net}>{body}</net></pnml>"


def label(name, text):
    return f"<{name}><text>{text}</text></{name}>"


def place(name, tokens=0, more=""):
    marking = label("initialMarking", tokens) if tokens else ""
    return f'<place id="{name}">{marking}{more}</place>'


def transition(name, more=""):
    return f'<transition id="{name}">{more}</transition>'


def arc(source, target, more="", attributes=""):
    return f'<arc source="{source}" target="{target}" {attributes}>{more}</arc>'


class FormatTest(PncTest):
    def assert_net(self, content, lines, *options, warns=()):
        """Holds the net against its lines in Tina's format, and names every warning of the reader."""
        self.write("input", content)
        messages = self.pnc("stats", "input", *options).stderr
        warnings = [line for line in messages.splitlines() if "warning:" in line]
        self.assertEqual(len(warnings), len(warns), messages)
        for warning, words in zip(warnings, warns):
            self.assertRegex(warning, r"^input:\d+:\d+: warning: ")
            self.assertIn(words, warning)
        self.pnc("convert", "input", "-o", "seen.net", *options)
        self.assertEqual(self.read("seen.net").splitlines()[2:], lines)

    def assert_refused(self, content, words, *options, at=r"\d+:\d+"):
        self.write("input", content)
        messages = self.pnc("stats", "input", *options, expect=2).stderr
        self.assertRegex(messages, rf"(?m)^input:{at}: error: ")
        self.assertIn(words, messages)
        self.assertLess(len(messages), 20000)

    def counts(self, path, keys=COUNTS[:2]):
        stats = self.pnc_json("stats", path)
        return [int(stats[key]) for key in keys]
