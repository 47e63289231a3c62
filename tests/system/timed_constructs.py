"""Counts how often each construct matters in the nets of timed_signal_nets.py: how often the judge
answers otherwise once it is taken out. `timed_constructs.py FIRST COUNT` prints the table.
"""

import dataclasses
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "cli"))

from timed_judge import Effort, emit_anyway, explore
from timed_signal_nets import build

CONSTRUCTS = (
    "inputs",
    "variables",
    "outputs",
    "alternatives",
    "clears",
    "restarts",
    "either event",
    "run-time delays",
    "inboxes",
    "order in inboxes",
    "guards on posts",
)


def answers(folder, builder, net):
    questions = dataclasses.replace(net.questions, signals=builder.signals)
    code = emit_anyway(builder.text())
    return explore(folder, code, questions, net.runs, Effort(most_nodes=20_000))


def count(seeds):
    """Returns in how many nets each construct is used, and in how many it matters."""
    used, matters = Counter(), Counter()
    with tempfile.TemporaryDirectory(prefix="pnc-test-") as name:
        for builder, net in map(build, seeds):
            whole = answers(Path(name), builder, net)
            for construct in CONSTRUCTS:
                other = builder.without(construct)
                if other.text() == builder.text():
                    continue
                pairs = zip(whole, answers(Path(name), other, net))
                matters[construct] += any(a and b and a != b for a, b in pairs)
                used[construct] += 1
    return used, matters


if __name__ == "__main__":
    first, length = map(int, sys.argv[1:])
    used, matters = count(range(first, first + length))
    for construct in CONSTRUCTS:
        print(f"{construct:16} used in {used[construct]:5}, matters in {matters[construct]:5}")
