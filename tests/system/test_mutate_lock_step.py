"""Holds `pnc mutate` to its word: a slip without effect compiles to C that runs as the original."""

import os
import re

from random_signal_nets import SignalNet
from signal_reference import Rules
from support import PncTest
from test_signal_lock_step import WORLD, driver, script

NETS = 3 * int(os.environ.get("PNC_SEEDS", 1))
SLIPS_EACH = 6


def with_slip(text, slip):
    """Each declaration of a random net is one line, and spaced as `before` is."""
    lines = text.split("\n")
    line, before = lines[slip["line"] - 1], slip["before"]
    start = line.rindex(before, 0, slip["column"] - 1 + len(before))
    rest = "" if slip["kind"] == "transition" else line[start + len(before) :]
    lines[slip["line"] - 1] = line[:start] + slip["after"] + rest
    return "\n".join(lines)


class MutateLockStep(PncTest):
    def run_of(self, rules, text, moves):
        """What each step calls, fires and leaves. None if the gate refuses the net."""
        name = rules.net.name
        self.write("net.pn", text)
        if self.pnc("net.pn", "-o", f"{name}.c", "--force", expect=None).returncode:
            return None
        self.write("all.c", f"{driver(rules.net, rules)}int main(void) {{ drive_{name}(); }}\n")
        self.run_program("gcc", "-w", "all.c", "-o", "all")
        steps = self.run_program("./all", input=moves).stdout.splitlines()
        return [step.split("|")[:4] for step in steps]

    def test_slips_without_effect(self):
        self.write("world.h", WORLD)
        compared = 0
        for seed in range(NETS):
            rules = Rules(SignalNet(seed, small=True))
            # Two controllers need not draw alike from the same choices.
            text = re.sub(r"schedule random;", "", rules.net.waived_text())
            moves = "".join(world.line() for world in script(seed, rules.inputs))
            expected = self.run_of(rules, text, moves)
            slips = self.pnc_json("mutate", "net.pn", expect=None)["slips"] if expected else []
            harmless = [slip for slip in slips if slip["outcome"] == "no_effect"]
            # A body that never runs may lose the value of a post, and then its C does not compile.
            harmless = [slip for slip in harmless if "as got" not in slip["before"]]
            for slip in harmless[:: 1 + len(harmless) // SLIPS_EACH]:
                found = self.run_of(rules, with_slip(text, slip), moves)
                compared += found is not None
                self.assertTrue(found in (None, expected), f"{text}\n{slip}")
        print(f"{compared} slips compared")
        self.assertGreater(compared, NETS)
