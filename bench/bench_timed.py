"""Timed claims: long delays, many timers, and a real controller with its requirements."""

import json

from bench_examples import EXCAVATOR, RUNS, seconds
from common import Setup, Target, measure, print_table
from timed_check import check
from timed_fischer import fischer
from timed_scaling import scaling

JOINT_LIMITS = {20: 1.0, 100: 10.0}  # seconds, for so many joints


def joints(setup: Setup) -> list[Target]:
    rows, targets = [], []
    for count, limit in JOINT_LIMITS.items():
        found = check(setup, "joints.pn", {"N": count}, count + 1)
        rows.append((count, 2 * count, found.worst, found.controller, f"{found.seconds:.2f}"))
        targets.append(found.under(f"{count} joints, exact worst case", limit))
    print_table(("joints", "timers", "worst case", "`controller`", "s"), rows)
    return targets


def excavator(setup: Setup) -> list[Target]:
    build = measure([setup.pnc, EXCAVATOR, "-o", "out.c", "--json"], setup.scratch, runs=RUNS)
    verdict = json.loads(build.output)
    controller = verdict["checks"]["controller"]
    timed = [claim for claim in verdict["claims"] if claim["engine"] == "timed"]
    if (
        build.exit_code
        or controller.get("untimed")
        or any(claim["worst"] is None for claim in timed if "worst" in claim)
        or not any(claim.get("label") == "obstacle stop" for claim in timed)
    ):
        raise RuntimeError(f"the excavator's requirements were not all proved:\n{build.output}")

    theirs = seconds(["cc", "-O2", "-c", "out.c", "-I", EXCAVATOR.parent], setup)
    ratio = build.seconds / theirs
    row = (len(timed), f"{build.seconds * 1000:.1f}", f"{theirs * 1000:.1f}", f"{ratio:.2f}")
    print_table(("excavator's timed claims", "pnc, ms", "cc -O2 -c, ms", "ratio"), [row])
    return [Target("excavator with requirements / cc -O2 -c", f"{ratio:.2f}", "< 1", ratio < 1)]


def run(setup: Setup) -> list[Target]:
    return scaling(setup) + fischer(setup) + joints(setup) + excavator(setup)
