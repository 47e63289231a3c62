"""`pnc basis` against Singular's `std` on the contest's place/transition nets, in degrevlex."""

import json
import statistics
import xml.etree.ElementTree as ElementTree
from collections import Counter
from pathlib import Path

import singular
from common import Setup, Target, measure, print_table

SLOWEST_PEER = 10.0
FASTEST_PEER = 0.1  # below this, both times are mostly start-up


def singular_script(path: Path) -> str:
    """Reads the net without pnc's help, so that the comparison checks pnc's reading too."""
    root = ElementTree.parse(path).getroot()
    places = {place.get("id"): i for i, place in enumerate(root.findall(".//{*}place"))}
    sides: dict[str | None, tuple[Counter[int], Counter[int]]] = {
        node.get("id"): (Counter(), Counter()) for node in root.findall(".//{*}transition")
    }
    for arc in root.findall(".//{*}arc"):
        source, target = arc.get("source"), arc.get("target")
        weight = int(arc.findtext("{*}inscription/{*}text", "1"))
        if source in places:
            sides[target][0][places[source]] += weight
        else:
            sides[source][1][places[target]] += weight
    return singular.script(range(len(places))[::-1], list(sides.values()), "degrevlex") + "quit;\n"


def run(setup: Setup) -> list[Target]:
    if not setup.corpus:
        return [Target("basis against Singular", "not run", "CORPUS=DIR", False)]
    rows = []
    ratios: list[tuple[float, float]] = []
    unequal = []
    for path in sorted(setup.corpus.glob("mcc/*-PT-*.pnml")):
        script = setup.scratch / "basis.sing"
        script.write_text(singular_script(path))
        peer = measure([*singular.COMMAND, script], setup.scratch, SLOWEST_PEER)
        command: list[str | Path] = [setup.pnc, "basis", path]
        if peer.exit_code:
            ours = measure(command, setup.scratch, SLOWEST_PEER)
            time = f"{ours.seconds:.3f}" if ours.exit_code == 0 else "-"
            rules = len(ours.output.splitlines()) if ours.exit_code == 0 else "-"
            rows.append((path.stem, rules, f"> {SLOWEST_PEER:g}", time, "-"))
            continue
        ours = measure(command, setup.scratch, runs=3)
        names = json.loads(measure([*command, "--json"], setup.scratch).output)["vars"][::-1]
        basis = singular.read_pnc_basis(ours.output, names)
        if [basis] != singular.read_bases(peer.output, len(names)):
            unequal.append(path.stem)
        ratio = peer.seconds / ours.seconds
        ratios.append((peer.seconds, ratio))
        rows.append(
            (path.stem, len(basis), f"{peer.seconds:.3f}", f"{ours.seconds:.3f}", f"{ratio:.1f}")
        )
    print_table(("net", "rules", "Singular (s)", "pnc (s)", "ratio"), rows)

    counted = [ratio for seconds, ratio in ratios if seconds >= FASTEST_PEER]
    mean = statistics.geometric_mean(counted) if counted else 0.0
    least = min((ratio for _, ratio in ratios), default=0.0)
    return [
        Target(
            f"basis, Singular / pnc, mean of {len(counted)}", f"{mean:.1f}", ">= 10", mean >= 10
        ),
        Target(
            f"basis, Singular / pnc, least of {len(ratios)}", f"{least:.1f}", ">= 1", least >= 1
        ),
        Target("bases unlike Singular's", ", ".join(unequal) or "none", "none", not unequal),
    ]
