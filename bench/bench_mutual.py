"""`--engine groebner` alone: Kanban at any number of cards, and the reversible contest nets."""

import csv
import json
from pathlib import Path

from common import ROOT, Setup, Target, Timing, measure, print_table

KANBAN = ROOT / "bench" / "kanban.pn"
ENGINE = ("--engine", "groebner")
SECONDS_A_NET = 3
WANTED = ("RobotManipulation-PT-00050", "SwimmingPool-PT-05", "Diffusion2D-PT-D05N050")


def under_a_second(name: str, timing: Timing) -> Target:
    measured = f"{timing.seconds:.3f} s" if timing.exit_code == 0 else f"exit {timing.exit_code}"
    return Target(name, measured, "< 1 s", timing.exit_code == 0 and timing.seconds < 1)


def kanban(setup: Setup) -> list[Target]:
    rows = []
    targets = []
    for cards in (10, 1000, 10**6, 10**12):
        net: list[str | Path] = [KANBAN, f"-DCARDS={cards}", *ENGINE]
        far = " + ".join(f"{cards}*faulty({cell})" for cell in (1, 2, 3, 4))
        check = measure([setup.pnc, "check", *net], setup.scratch, runs=3)
        reach = measure([setup.pnc, "reach", *net, far], setup.scratch, runs=3)
        rows.append((f"{cards:,}", f"{check.seconds:.3f}", f"{reach.seconds:.3f}"))
        if cards == 10**6:
            targets.append(under_a_second("groebner: check Kanban, 1,000,000 cards", check))
            targets.append(under_a_second("groebner: reach in the same", reach))
    print_table(("Kanban cards a cell", "check (s)", "reach (s)"), rows)
    return targets


def contest(setup: Setup, folder: Path) -> list[Target]:
    with open(folder / "answers.tsv", encoding="utf-8") as table:
        known = [row for row in csv.DictReader(table, delimiter="\t") if "-PT-" in row["instance"]]
    rows = []
    proved = []
    wrong = []
    for net in known:
        name = net["instance"]
        limit = ("--time-limit", str(SECONDS_A_NET))
        timing = measure(
            [setup.pnc, "check", folder / f"{name}.pnml", *ENGINE, *limit, "--json"], setup.scratch
        )
        holds = {key: check["holds"] for key, check in json.loads(timing.output)["checks"].items()}
        expected = {
            "bounded": net["markings"] != "inf",
            "deadlock_free": net["deadlock"] == "false",
            "no_dead_transitions": net["quasi_live"] == "true",
            "reversible": {"true": True, "false": False}.get(net["reversible"]),
        }
        if any({holds[key], value} == {True, False} for key, value in expected.items()):
            wrong.append(name)
        if holds["reversible"]:
            proved.append(name)
        answer = {True: "yes", False: "no", None: "undecided"}[holds["reversible"]]
        decided = sum(holds[key] is not None for key in expected)
        rows.append((name, answer, f"{decided} of {len(expected)}", f"{timing.seconds:.3f}"))
    print_table(("net", "reversible", "checks decided", "time (s)"), rows)
    return [
        Target("groebner: wrong answers", ", ".join(wrong) or "none", "none", not wrong),
        *(
            Target(
                f"groebner: {name}", "proved" if name in proved else "not", "proved", name in proved
            )
            for name in WANTED
        ),
    ]


def run(setup: Setup) -> list[Target]:
    return kanban(setup) + (contest(setup, setup.corpus / "mcc") if setup.corpus else [])
