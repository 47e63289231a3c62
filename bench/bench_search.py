"""The exhaustive search, reversibility included, against SPIN's bare search of the same net."""

import json
import re
import subprocess

from common import Setup, Target, measure, print_table

NETS = ("Kanban-PT-00005", "FMS-PT-00005")
# SPIN gets a stack deep enough to finish and a table that it need not grow.
SPIN_OPTIONS = ("-m4000000", "-w23")


def compare(setup: Setup, name: str) -> tuple[tuple[str, ...], list[Target]]:
    assert setup.corpus is not None
    net = setup.corpus / "mcc" / f"{name}.pnml"
    for command in (
        [str(setup.pnc), "convert", str(net), "-o", "net.pml", "--force"],
        ["spin", "-a", "net.pml"],
        ["cc", "-O2", "-DSAFETY", "-DNOREDUCE", "-w", "-o", "pan", "pan.c"],
    ):
        subprocess.run(command, cwd=setup.scratch, check=True, capture_output=True)
    spin = measure(["./pan", *SPIN_OPTIONS], setup.scratch, runs=3)
    pnc = measure([setup.pnc, "check", "--engine", "explicit", net], setup.scratch, runs=3)
    stats = measure([setup.pnc, "stats", "--json", net], setup.scratch)
    markings = int(json.loads(stats.output)["markings"])
    stored = re.search(r"(\d+) states, stored", spin.output)
    if (
        pnc.exit_code
        or not stored
        or not 0 <= int(stored[1]) - markings <= 2
        or "too small" in spin.output
    ):
        raise RuntimeError(f"the two did not search the same {markings} markings:\n{spin.output}")

    ratio, size = spin.seconds / pnc.seconds, pnc.peak_bytes / markings
    times = (
        f"{spin.seconds:.2f}",
        str(spin.peak_bytes >> 20),
        f"{pnc.seconds:.3f}",
        str(pnc.peak_bytes >> 20),
    )
    return (name, str(markings), *times), [
        Target(f"search of {name} against SPIN", f"{ratio:.1f}x", "10x", ratio >= 10),
        Target(f"bytes a marking on {name}", f"{size:.1f}", "32", size <= 32),
    ]


def run(setup: Setup) -> list[Target]:
    if setup.corpus is None:
        return [Target("search against SPIN", "no corpus", "CORPUS=DIR", False)]
    results = [compare(setup, name) for name in NETS]
    print_table(
        ("net", "markings", "SPIN s", "SPIN MB", "pnc s", "pnc MB"), [row for row, _ in results]
    )
    return [target for _, targets in results for target in targets]
