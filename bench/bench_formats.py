"""Converting must take time in step with the net."""

from common import Setup, Target, measure, print_table

SIZES = (10_000, 100_000)


def ring(size: int) -> str:
    steps = (f"tr t{i} p{i} -> p{(i + 1) % size}\n" for i in range(size))
    return "pl p0 (1)\n" + "".join(steps)


def measure_growth(setup: Setup) -> Target:
    steps = [("net", to) for to in ("net", "pnml", "lola", "pn", "pml")]
    steps += [(source, "net") for source in ("pnml", "lola")]
    seconds: dict[tuple[str, str], list[float]] = {step: [] for step in steps}
    for size in SIZES:
        (setup.scratch / "in.net").write_text(ring(size))
        for source, to in steps:
            start = "in.net" if source == "net" else f"from-net.{source}"
            timing = measure(
                [setup.pnc, "convert", start, "-o", f"from-{source}.{to}"], setup.scratch, runs=3
            )
            seconds[source, to].append(
                timing.cpu_seconds if timing.exit_code == 0 else float("inf")
            )
    rows = [[f".{a} to .{b}", *(f"{s:.3f} s" for s in times)] for (a, b), times in seconds.items()]
    print_table(["convert, CPU time", *(f"{size:,} transitions" for size in SIZES)], rows)
    worst = max(
        large / small if large < float("inf") else large for small, large in seconds.values()
    )
    return Target(
        "converting ten times the transitions",
        f"{worst:.1f}x the CPU time",
        "at most 20x",
        worst <= 20,
    )


def run(setup: Setup) -> list[Target]:
    return [measure_growth(setup)]
