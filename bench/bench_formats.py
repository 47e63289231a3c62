"""Converting must take time in step with the net, and a file past a limit must be refused at once."""

from typing import Callable, Iterator

from common import Setup, Target, measure, print_table

SIZES = (10_000, 100_000)
MEMORY_CAP = ["sh", "-c", 'ulimit -v 1048576 && exec "$@"', "sh"]


def ring(size: int) -> str:
    steps = (f"tr t{i} p{i} -> p{(i + 1) % size}\n" for i in range(size))
    return "pl p0 (1)\n" + "".join(steps)


def pnml(body: str) -> str:
    return f"<pnml><net>{body}</net></pnml>"


def coloured(size: int, body: str) -> str:
    sort = f'<namedsort id="s"><finiteintrange start="1" end="{size}"/></namedsort>'
    variables = "".join(f'<variabledecl id="{v}"><usersort declaration="s"/></variabledecl>' for v in "xy")
    place = '<place id="p"><type><structure><usersort declaration="s"/></structure></type></place>'
    return pnml(f"<declaration>{sort}{variables}</declaration>{place}{body}")


def taking(*terms: str) -> str:
    label = "<hlinscription><structure>{}</structure></hlinscription>"
    arcs = (f'<arc source="p" target="t">{label.format(term)}</arc>' for term in terms)
    return '<transition id="t"/>' + "".join(arcs)


def entity_bomb() -> str:
    levels = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
    return f'<!DOCTYPE pnml [<!ENTITY e0 "x">{levels}]>' + pnml("&e12;")


def tangled_priorities() -> str:
    rivals = "".join(f"tr w{i} a{i} b{i} c{i} ->\npr w{i} > t\n" for i in range(40))
    return "tr free ->\n" + rivals


def oversized() -> Iterator[tuple[str, Callable[[], str]]]:
    x, y = '<variable refvariable="x"/>', '<variable refvariable="y"/>'
    every = '<all><usersort declaration="s"/></all>'
    yield "entity bomb", entity_bomb
    yield "deep XML", lambda: pnml("<page>" * 1_000_000)
    yield "too many elements", lambda: pnml("<a/>" * 15_000_000)
    yield "long name", lambda: pnml(f'<place id="{"n" * 50_000_000}"/>')
    yield "too many bindings", lambda: coloured(100_000, taking(x, y))
    yield "too many arcs", lambda: coloured(100_000, taking(x, every))
    yield "too many places (LoLA)", lambda: "PLACE " + ",".join(map(str, range(1_100_000)))
    yield "too many names (Tina)", lambda: "tr t " + "p " * 11_000_000 + "->"
    yield "tangled priorities (Tina)", tangled_priorities


def measure_growth(setup: Setup) -> Target:
    steps = [("net", to) for to in ("net", "pnml", "lola", "pn", "pml")]
    steps += [(source, "net") for source in ("pnml", "lola")]
    seconds: dict[tuple[str, str], list[float]] = {step: [] for step in steps}
    for size in SIZES:
        (setup.scratch / "in.net").write_text(ring(size))
        for source, to in steps:
            start = "in.net" if source == "net" else f"from-net.{source}"
            timing = measure([setup.pnc, "convert", start, "-o", f"from-{source}.{to}"], setup.scratch, runs=3)
            seconds[source, to].append(timing.cpu_seconds if timing.exit_code == 0 else float("inf"))
    rows = [[f".{a} to .{b}", *(f"{s:.3f} s" for s in times)] for (a, b), times in seconds.items()]
    print_table(["convert, CPU time", *(f"{size:,} transitions" for size in SIZES)], rows)
    worst = max(large / small if large < float("inf") else large for small, large in seconds.values())
    return Target("converting ten times the transitions", f"{worst:.1f}x the CPU time", "at most 20x", worst <= 20)


def measure_refusals(setup: Setup) -> Target:
    rows = []
    slowest = 0.0
    for name, make in oversized():
        (setup.scratch / "large").write_text(make())
        timing = measure([*MEMORY_CAP, setup.pnc, "stats", "large"], setup.scratch, 60, runs=3)
        slowest = max(slowest, timing.seconds if timing.exit_code == 2 else float("inf"))
        rows.append([name, timing.exit_code, f"{timing.seconds:.2f} s", f"{timing.cpu_seconds:.2f} s"])
    print_table(["file", "exit", "time", "CPU"], rows)
    return Target("refusing an imported file past a limit, in 1 GB", f"{slowest:.2f} s", "under 1 s", slowest < 1)


def run(setup: Setup) -> list[Target]:
    return [measure_growth(setup), measure_refusals(setup)]
