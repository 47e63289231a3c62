"""pnc on each example, against the C compiler on its output: the gate must not be the slow step."""

import re
from pathlib import Path

from common import ROOT, Setup, Target, measure, print_table

RUNS = 7
EXCAVATOR = ROOT / "examples" / "excavator" / "excavator.pn"
REFUSED = ROOT / "examples" / "broken.pn"


def whole_nets() -> list[Path]:
    """The examples that declare a net. The other files are their parts."""
    files = sorted((ROOT / "examples").rglob("*.pn"))
    return [f for f in files if f != REFUSED and re.search(r"^net ", f.read_text(), re.M)]


def seconds(command: list[str | Path], setup: Setup) -> float:
    timing = measure(command, setup.scratch, runs=RUNS)
    if timing.exit_code != 0:
        raise RuntimeError(f"{command} exited {timing.exit_code}")
    return timing.seconds


def run(setup: Setup) -> list[Target]:
    rows, ratios = [], []
    for net in whole_nets():
        ours = seconds([setup.pnc, net, "-o", "out.c"], setup)
        theirs = seconds(["cc", "-O2", "-c", "out.c", "-I", net.parent], setup)
        ratios.append(ours / theirs)
        times = (f"{ours * 1000:.1f}", f"{theirs * 1000:.1f}", f"{ratios[-1]:.2f}")
        rows.append((net.relative_to(ROOT), *times))
    print_table(("net", "pnc, ms", "cc -O2 -c, ms", "ratio"), rows)

    build = seconds([setup.pnc, EXCAVATOR, "-o", "out.c"], setup)
    report = seconds([setup.pnc, "report", EXCAVATOR, "-o", "review.html"], setup)
    return [
        Target("pnc / cc -O2 -c, worst example", f"{max(ratios):.2f}", "< 1", max(ratios) < 1),
        Target("excavator: compile", f"{build:.3f} s", "< 1 s", build < 1),
        Target("excavator: report", f"{report:.3f} s", "< 2 s", report < 2),
    ]
