"""A file past one of the stated limits must be refused at once, in little memory."""

from typing import Callable, Iterator

from common import Setup, Target, measure, print_table

MEMORY_CAP = ["sh", "-c", 'ulimit -v 1048576 && exec "$@"', "sh"]
BAD_INPUT = 2


def pnml(body: str) -> str:
    return f"<pnml><net>{body}</net></pnml>"


def coloured(size: int, body: str) -> str:
    sort = f'<namedsort id="s"><finiteintrange start="1" end="{size}"/></namedsort>'
    variables = "".join(
        f'<variabledecl id="{v}"><usersort declaration="s"/></variabledecl>' for v in "xy"
    )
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


def oversized_imports() -> Iterator[tuple[str, Callable[[], str]]]:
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
    many = range(1_100_000)
    yield "too many transitions", lambda: pnml("".join(f'<transition id="t{i}"/>' for i in many))
    yield "too many transitions (Tina)", lambda: "".join(f"tr t{i} a -> b\n" for i in many)
    yield "too many bare transitions (Tina)", lambda: "".join(f"tr t{i}\n" for i in many)
    yield "too many transitions (LoLA)", lambda: "PLACE a, b; MARKING a;" + "".join(
        f"TRANSITION t{i} CONSUME a; PRODUCE b;" for i in many
    )
    yield "tangled priorities (Tina)", tangled_priorities


def oversized_sources() -> Iterator[tuple[str, Callable[[], str]]]:
    places = ",".join(f"p{i}" for i in range(99))
    yield "too large a file", lambda: " " * (65 << 20)
    yield "too many words", lambda: "place a = " + "1+" * 2_600_000 + "1;"
    yield "too many declarations", lambda: "".join(f"place p{i};" for i in range(1_100_000))
    yield "too many words in transitions", lambda: "place p;" + "".join(
        f"transition t{i}: p -> p;" for i in range(750_000)
    )
    yield "deep expression", lambda: "place a = " + "(" * 1_000_000
    yield "long name", lambda: "place " + "a" * 50_000_000 + ";"
    yield "too many places", lambda: "place a, b: 0..999999;"
    yield "too many bindings", lambda: "transition t(a, b, c: 0..999): 0 -> 0;"
    yield "too many bindings, filtered", lambda: (
        "place p: 0..1999; transition t(a, b: 0..1999): p(a) -> p(b) where a != b;"
    )
    yield "too many arcs", lambda: "place p: 0..9999; transition t(a: 0..9999): p(all) -> p(a);"
    yield "too many steps", lambda: "transition t(a, b, c: 0..999): 0 -> 0 where a + b + c < 0;"
    yield "too much C", lambda: f"module M {{ transition t: 0 -> 0 {{ {'x++; ' * 200_000} }} }} instance m[3000] = M;"
    yield "too many instances", lambda: (
        "module A { place p; } module B { instance a[1000] = A; } instance b[1000] = B;"
    )
    yield "too many names", lambda: f"module A {{ place {places}; }} instance a[100000] = A;"


def run(setup: Setup) -> list[Target]:
    rows = []
    slowest = 0.0
    for kind, files in ((".pn", oversized_sources()), ("imported", oversized_imports())):
        for name, make in files:
            (setup.scratch / "large").write_text(make())
            timing = measure([*MEMORY_CAP, setup.pnc, "stats", "large"], setup.scratch, 60, runs=3)
            refused = timing.exit_code == BAD_INPUT
            slowest = max(slowest, timing.seconds if refused else float("inf"))
            rows.append(
                (kind, name, timing.exit_code, f"{timing.seconds:.2f}", timing.peak_bytes >> 20)
            )
    print_table(("file", "fault", "exit", "seconds", "MB"), rows)
    name = f"refusing a file past a limit in 1 GB, slowest of {len(rows)}"
    return [Target(name, f"{slowest:.2f} s", "under 1 s", slowest < 1)]
