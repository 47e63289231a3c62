"""`pnc mutate` must be quick enough to run after each new claim."""

import json

from bench_examples import whole_nets
from common import ROOT, Setup, Target, measure, print_table

PACK = ROOT / "bench" / "timed" / "pack.pn"
LIMIT = 10.0  # seconds


def run(setup: Setup) -> list[Target]:
    rows, targets = [], []
    for net in [PACK, *whole_nets()]:
        timing = measure([setup.pnc, "mutate", net, "--json"], setup.scratch)
        found = json.loads(timing.output)
        counts = found["counts"]
        rows.append((net.name, *counts.values(), found["refused_percent"], f"{timing.seconds:.2f}"))
        met = timing.seconds < LIMIT and not counts["undecided"]
        targets.append(Target(f"mutate {net.name}", f"{timing.seconds:.2f} s", f"< {LIMIT} s", met))
    print_table(("net", *counts, "refused, %", "s"), rows)
    return targets
