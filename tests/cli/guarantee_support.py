"""What the tests of claims about steps and time share."""

import re

from support import ROOT, PncTest

NETS = ROOT / "tests" / "guarantees"
# A motor that can start. Each test adds its own way to stop it.
MOTOR = "event start, stop; place off = 1; place run; transition go: off -> run on start;"
HALT = "transition halt: run -> off on stop;"
BRAKE = """place braking; transition halt: run -> braking on stop;
transition done: braking -> off after 50ms;"""
LOOP = "assume step every 1ms;"


def net_text(name, without=None):
    """A net of tests/guarantees, less the lines that start with `without`."""
    lines = (NETS / f"{name}.pn").read_text().splitlines(keepends=True)
    return "".join(line for line in lines if not (without and line.startswith(without)))


class GuaranteeTest(PncTest):
    """Each method that takes a net's text leaves it in n.pn."""

    def check(self, text, *options, expect=0):
        self.write("n.pn", text)
        return self.pnc_json("check", "n.pn", *options, expect=expect)

    def claim(self, text, *options, expect=0):
        (claim,) = self.check(text, *options, expect=expect)["claims"]
        return claim

    def table(self, text, *options, expect=0):
        """What `check` prints, without the padding of its columns."""
        self.write("n.pn", text)
        printed = self.pnc("check", "n.pn", *options, expect=expect).stdout
        return re.sub(r"(?<=\S)  +", "  ", printed)

    def refusal(self, text, *options, expect=1):
        self.write("n.pn", text)
        message = self.pnc("n.pn", "-o", "refused.c", *options, expect=expect).stderr
        self.assertEqual(list(self.folder.glob("refused.*")), [])
        return message

    def banner(self, text, *options):
        """The comment that opens both generated files, without its slashes."""
        self.write("n.pn", text)
        self.built = self.pnc("n.pn", "-o", "n.c", *options)
        source, header = (re.match(r"(//.*\n)*", self.read(name))[0] for name in ("n.c", "n.h"))
        self.assertEqual(source[source.index("Proved:") :], header[header.index("Proved:") :])
        return re.sub(r"(?m)^// ?", "", header)

    def replay(self, story, net="n.pn", expect=0):
        return self.pnc("sim", net, "--replay", "-", input=story, expect=expect).stdout
