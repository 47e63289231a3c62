"""Time against the size of the delays: a thousand times each should cost about the same."""

from dataclasses import dataclass, field
from typing import Callable

from common import Setup, Target, print_table
from timed_check import Checked, check

FACTOR = 1000
MOST_GROWTH = 2.0


@dataclass(frozen=True)
class Case:
    net: str
    worst: Callable[[int, int], int] | None  # from the net's K and PERIOD
    size: dict[str, int] = field(default_factory=dict)
    period: int = 1


def valves(count: int) -> Case:
    delays = 100 + 2 * (count - 1) + 40
    return Case("valves.pn", lambda k, p: delays * k + 2 * p + 2 * (p - 1), {"N": count})


# A worst case is the sum of the delays on the way, of a period p for each step that is not a
# timer's or that comes first, and of p - 1 for each timer, which a step may just miss.
CASES = [
    Case("brake.pn", lambda k, p: 50 * k + p + (p - 1), period=10),
    Case("rates.pn", lambda k, p: 3 * p),
    Case("charger.pn", lambda k, p: 300_000 * k + p + (p - 1)),
    Case("pollers.pn", lambda k, p: 60_000 * k + 2 * p + (p - 1)),
    valves(8),
    valves(9),
    Case("joints.pn", lambda k, p: 21, {"N": 20}),
    Case("fischer.pn", None, {"N": 10}),
    Case("fischer-unlike.pn", None, {"N": 5}),
]


def scaled(setup: Setup, case: Case, factor: int, period: int) -> Checked:
    worst = case.worst(factor, period) if case.worst else None
    return check(setup, case.net, {**case.size, "K": factor, "PERIOD": period}, worst)


def scaling(setup: Setup) -> list[Target]:
    rows, targets = [], []
    for case in CASES:
        name = ", ".join([case.net, *(f"{key}={value}" for key, value in case.size.items())])
        plain = scaled(setup, case, 1, case.period)
        row = [name, plain.fault or plain.worst, plain.controller, f"{plain.seconds:.3f}"]
        for way, period in (("scaled", FACTOR * case.period), ("kept", case.period)):
            long = scaled(setup, case, FACTOR, period)
            ratio, fault = long.seconds / plain.seconds, plain.fault or long.fault
            measured = fault or f"{ratio:.2f}x"
            row += [f"{long.seconds:.3f}", measured]
            met = not fault and ratio <= MOST_GROWTH
            title = f"delays x{FACTOR}, period {way}: {name}"
            targets.append(Target(title, measured, f"at most {MOST_GROWTH:g}x", met))
        rows.append(row)
    times = ("as written, s", "period scaled, s", "ratio", "period kept, s", "ratio")
    print_table(("net", "worst case", "`controller`", *times), rows)
    return targets
