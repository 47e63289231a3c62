"""Fischer's protocol with like and unlike tasks, and against SPIN on the same machine in ticks."""

import re
import subprocess

from common import Setup, Target, Timing, print_table
from timed_check import NETS, check, fastest

SAFE_WAIT, UNSAFE_WAIT = 11, 10
SPIN_TASKS = 5  # one more would take most of the time of this benchmark
LIMITS = {9: 2.0, 10: 8.0}  # seconds, for so many like tasks
# How the tasks differ, their net, the model's SPREAD, and how many of them are tried.
KINDS = (
    ("alike", "fischer.pn", 0, (SPIN_TASKS, *LIMITS)),
    ("unlike", "fischer-unlike.pn", 1, (SPIN_TASKS, 6)),
)
# SPIN gets a stack deep enough to finish and a table that it need not grow.
SPIN_OPTIONS = ("-m10000", "-w22")


def spin(setup: Setup, spread: int, wait: int) -> Timing:
    constants = (f"-DN={SPIN_TASKS}", f"-DSPREAD={spread}", f"-DWAIT={wait}")
    for command in (
        ["spin", "-a", *constants, str(NETS / "fischer.pml")],
        ["cc", "-O2", "-DSAFETY", "-DNOREDUCE", "-w", "-o", "pan", "pan.c"],
    ):
        subprocess.run(command, cwd=setup.scratch, check=True, capture_output=True)
    timing = fastest(["./pan", *SPIN_OPTIONS], setup)
    expected = r"errors: 0\b" if wait == SAFE_WAIT else r"pan:1: assertion violated"
    if not re.search(expected, timing.output) or re.search(
        "too small|out of memory", timing.output
    ):
        raise RuntimeError(f"SPIN did not decide Fischer with WAIT={wait}:\n{timing.output}")
    return timing


def fischer(setup: Setup) -> list[Target]:
    rows, targets, faults = [], [], []
    for kind, net, spread, counts in KINDS:
        for count in counts:
            ours = check(setup, net, {"N": count}, None)
            faults.append(ours.fault)
            theirs = f"{spin(setup, spread, SAFE_WAIT).seconds:.2f}" if count == SPIN_TASKS else "-"
            rows.append((kind, count, ours.controller, ours.fault or f"{ours.seconds:.2f}", theirs))
            if count in LIMITS:
                targets.append(ours.under(f"Fischer, {count} like tasks", LIMITS[count]))
    print_table(("tasks", "N", "`controller`", "pnc, s", "SPIN, s"), rows)

    # A model that could not go wrong would pass too, so both tools must refuse a shorter wait.
    spin(setup, 0, UNSAFE_WAIT)
    unsafe = {"N": SPIN_TASKS, "WAIT": UNSAFE_WAIT}
    faults.append(check(setup, "fischer.pn", unsafe, None, holds=False).fault)
    found = ", ".join(filter(None, faults))
    return [
        *targets,
        Target("Fischer: wrong or missing answers", found or "none", "none", not found),
    ]
