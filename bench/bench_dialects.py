"""Reads every file in the corpus's dialects folder, and takes each through every readable export."""

import csv
import json
import subprocess
from pathlib import Path
from typing import Any

from common import Setup, Target, print_table

EXTENSIONS = ("pn", "pnml", "net", "lola")


def pnc(setup: Setup, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [setup.pnc, *arguments],
        cwd=setup.scratch,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def counts(stats: dict[str, Any]) -> tuple[str | None, str | None]:
    return stats.get("markings"), stats.get("firings")


def round_trip(setup: Setup, net: Path, extension: str, stats: dict[str, Any]) -> str:
    copy = setup.scratch / f"copy.{extension}"
    if pnc(setup, "convert", net, "-o", copy).returncode != 0:
        return "refused"
    again = json.loads(pnc(setup, "stats", copy, "--json").stdout or "{}")
    return "kept" if counts(again) == counts(stats) else "CHANGED"


def run(setup: Setup) -> list[Target]:
    if setup.corpus is None:
        print("Skipped: no corpus was named.\n")
        return []
    with open(setup.corpus / "mcc" / "answers.tsv", encoding="utf-8") as table:
        answers = {next(iter(row.values())): row for row in csv.DictReader(table, delimiter="\t")}
    nets = sorted((setup.corpus / "dialects").iterdir())
    rows: list[list[object]] = []
    unread = changed = 0
    for net in nets:
        done = pnc(setup, "stats", net, "--json")
        if done.returncode not in (0, 3):
            unread += 1
            rows.append([net.name, "NOT READ", *[""] * (4 + len(EXTENSIONS))])
            continue
        stats = json.loads(done.stdout)
        trips = [round_trip(setup, net, extension, stats) for extension in EXTENSIONS]
        changed += trips.count("CHANGED") + (
            counts(answers.get(stats["net"], stats)) != counts(stats)
        )
        sizes = [stats["places"], stats["transitions"], *counts(stats)]
        rows.append([net.name, *sizes, done.stderr.count("warning:"), *trips])
    header = ["file", "places", "transitions", "markings", "firings", "warnings"]
    print_table(header + [f"via .{extension}" for extension in EXTENSIONS], rows)
    return [
        Target("dialect files read", str(len(nets) - unread), str(len(nets)), not unread),
        Target(
            "counts that differ from a published one, or after a round trip",
            str(changed),
            "0",
            not changed,
        ),
    ]
