"""Times `pnc check` on a net of timed/, and holds its answer against the expected one."""

import json
from dataclasses import dataclass
from typing import Mapping, Sequence

from common import ROOT, Setup, Target, Timing, measure

NETS = ROOT / "bench" / "timed"
MOST_REPEATS = 14
TIME_LIMIT = "12"


@dataclass(frozen=True)
class Checked:
    seconds: float
    worst: str  # as pnc gave it, or "-"
    controller: str  # whether it was proved on the machine
    fault: str  # how the answer differs from the expected one; empty if it does not

    def under(self, name: str, limit: float) -> Target:
        met = not self.fault and self.seconds < limit
        return Target(name, self.fault or f"{self.seconds:.2f} s", f"< {limit:g} s", met)


def fastest(command: Sequence[str], setup: Setup) -> Timing:
    """Repeats for about a second, and at least once: a short run is mostly noise."""
    first = measure(command, setup.scratch)
    repeats = max(1, min(MOST_REPEATS, int(1 / first.seconds)))
    return min(first, measure(command, setup.scratch, runs=repeats), key=lambda t: t.seconds)


def check(
    setup: Setup, net: str, constants: Mapping[str, int], worst: int | None, holds: bool = True
) -> Checked:
    """The net has one claim. `worst` is its worst case, if it is a `within`."""
    command = [str(setup.pnc), "check", str(NETS / net), "--json", "--time-limit", TIME_LIMIT]
    command += [f"-D{name}={value}" for name, value in constants.items()]
    timing = fastest(command, setup)
    if timing.exit_code not in (0, 1, 3):
        raise RuntimeError(f"{command} exited {timing.exit_code}")

    verdict = json.loads(timing.output)
    (claim,) = verdict["claims"]
    fault = ""
    if timing.exit_code == 3:
        fault = "undecided"
    elif claim["holds"] != holds or timing.exit_code != (0 if holds else 1):
        fault = "wrong verdict"
    elif worst is not None and claim["worst"] != str(worst):
        fault = f"worst case {'inexact' if claim['worst'] is None else 'wrong'}, {worst} expected"
    found = f"{claim['worst']} {claim['unit']}" if claim.get("worst") else "-"
    controller = verdict["checks"]["controller"]
    is_proved = controller["holds"] and not controller.get("untimed")
    return Checked(timing.seconds, found, "proved" if is_proved else "not proved", fault)
