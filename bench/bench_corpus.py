"""Holds `stats` and `check`, with default options, against the contest's published answers."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import Setup, Target, Timing, measure, print_table

COUNTS = ("markings", "firings", "max_place", "max_marking")
GIGABYTE = 1 << 30
# Seconds that pnmc takes for the count and deadlock with a chosen order, and that `check` may take.
BASELINES = {"Kanban-PT-00200": (1.3, 0.6), "FMS-PT-00100": (2.5, 1.2)}


@dataclass(frozen=True)
class Result:
    name: str
    stats: Timing
    check: Timing
    markings: str
    reversible: str
    wrong: list[str]
    undecided: list[str]


def parse(timing: Timing) -> dict[str, Any]:
    return dict(json.loads(timing.output)) if timing.output.strip() else {}


def spell(holds: bool | None, negated: bool = False) -> str | None:
    return None if holds is None else str(holds != negated).lower()


def examine(setup: Setup, net: Path, known: dict[str, str]) -> Result:
    runs = 3 if net.stem in BASELINES else 1
    stats = measure([setup.pnc, "stats", net, "--json"], setup.scratch, 120, runs)
    check = measure([setup.pnc, "check", net, "--json"], setup.scratch, 120, runs)
    checks = parse(check).get("checks", {})
    holds = {name: entry["holds"] for name, entry in checks.items()}
    unbounded = known["markings"] == "inf"
    found = {
        **{key: parse(stats).get(key) for key in COUNTS},
        "bounded": spell(holds.get("bounded")),
        "deadlock": spell(holds.get("deadlock_free"), negated=True),
        "quasi_live": spell(holds.get("no_dead_transitions")),
        "reversible": spell(holds.get("reversible")),
    }
    expected = {**known, "bounded": str(not unbounded).lower()}
    wrong = [key for key, value in found.items() if value and expected[key] not in (value, "?")]
    wrong += [f"exit {run.exit_code}" for run in (stats, check) if run.exit_code not in (0, 1, 3)]
    # Once a net is known to be unbounded its verdict is "fail", and the rest gets a short try.
    needed = (*COUNTS, "bounded") if unbounded else tuple(found)
    undecided = [key for key in needed if not found[key]]
    engine = checks.get("reversible", {}).get("engine")
    reversible = f"{found['reversible']} ({engine})" if found["reversible"] else "undecided"
    markings = found["markings"] or "undecided"
    if markings.isdigit() and len(markings) > 8:
        markings = f"{int(markings):.1e}".replace("e+", "e")
    return Result(net.stem, stats, check, markings, reversible, wrong, undecided)


def row(result: Result) -> tuple[str, ...]:
    megabytes = max(result.stats.peak_bytes, result.check.peak_bytes) >> 20
    outcome = "WRONG: " + ", ".join(result.wrong) if result.wrong else "right"
    if result.undecided and not result.wrong:
        outcome = "undecided: " + ", ".join(result.undecided)
    times = (f"{result.stats.seconds:.2f}", f"{result.check.seconds:.2f}")
    return (result.name, result.markings, result.reversible, *times, str(megabytes), outcome)


def targets(results: list[Result]) -> list[Target]:
    plain = [result for result in results if "-PT-" in result.name]
    wrong = [result.name for result in results if result.wrong]
    undecided = [result.name for result in results if result.undecided]
    slowest = {r.name: max(r.stats.seconds, r.check.seconds) for r in plain}
    quick = sum(seconds <= 1 for seconds in slowest.values())
    longest = max(slowest.values())
    peak = max(max(r.stats.peak_bytes, r.check.peak_bytes) for r in plain)
    excusable = all(name.endswith("N1000000000") for name in undecided)
    found = [
        Target("nets with a wrong answer", ", ".join(wrong) or "none", "none", not wrong),
        Target("nets left undecided", ", ".join(undecided) or "none", "GPPP at most", excusable),
        Target("slowest P/T net", f"{longest:.2f} s", "10 s", longest <= 10),
        Target("most memory", f"{peak >> 20} MB", "2 GB", peak <= 2 * GIGABYTE),
        Target(
            "P/T nets within 1 s", f"{quick} of {len(plain)}", "9 in 10", quick >= 0.9 * len(plain)
        ),
    ]
    for result in plain:
        for command, limit in zip(("stats", "check"), BASELINES.get(result.name, ())):
            seconds = (result.stats if command == "stats" else result.check).seconds
            found.append(
                Target(
                    f"`{command}` on {result.name}",
                    f"{seconds:.2f} s",
                    f"{limit} s",
                    seconds < limit,
                )
            )
    return found


def run(setup: Setup) -> list[Target]:
    if setup.corpus is None:
        return [Target("the contest nets", "no corpus", "CORPUS=DIR", False)]
    folder = setup.corpus / "mcc"
    with open(folder / "answers.tsv", encoding="utf-8") as table:
        answers = list(csv.DictReader(table, delimiter="\t"))
    results = [examine(setup, folder / f"{known['instance']}.pnml", known) for known in answers]
    header = ("net", "markings", "reversible", "stats s", "check s", "MB", "answers")
    print_table(header, [row(result) for result in results])
    return targets(results)
