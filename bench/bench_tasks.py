"""Compiles forty three-state tasks that share a bus, written in the ways that people write them."""

from typing import Iterator

from common import Setup, Target, measure, print_table

TASKS = 40
LIMIT = 1.0

# What asking for the bus, getting it and giving it back each wait for. `#` is the task.
GUARD = " when (ctx->go)"
WAITS = {
    "request guarded": (GUARD, "", ""),
    "request and release guarded": (GUARD, "", GUARD),
    "all guarded": (GUARD, GUARD, GUARD),
    "an event and a timer": (" on wake#", "", " after 5ms"),
}
PLACES = ("place idle# = 1;", "place waiting#;", "place busy#;")
STEPS = (
    "ask#: idle# -> waiting#",
    "get#: waiting# + bus -> busy#",
    "put#: busy# -> idle# + bus",
)
CONTEXT = "context { int go; }"


def layouts(waits: tuple[str, str, str]) -> Iterator[tuple[str, list[str]]]:
    steps = [f"transition {step}{wait};" for step, wait in zip(STEPS, waits)]
    has_events = "wake" in waits[0]
    task = [*(["event wake#;"] if has_events else []), *PLACES, *steps]
    numbers = [str(number) for number in range(TASKS)]
    yield "task by task", [line.replace("#", number) for number in numbers for line in task]
    yield "kind by kind", [line.replace("#", number) for line in task for number in numbers]
    body = " ".join(task).replace("#", "")
    yield "instances", [
        f"module Task(place bus) {{ {CONTEXT} {body} }}",
        f"instance task[{TASKS}] = Task(bus);",
    ]
    if not has_events:  # bindings would share one event, and the first would always take it
        yield "coloured", [
            f"colour Task = 1..{TASKS};",
            "place idle: Task = all; place waiting, busy: Task;",
            *(step.replace("#:", "(i: Task):").replace("#", "(i)") for step in steps),
        ]


def run(setup: Setup) -> list[Target]:
    rows = []
    slowest = 0.0
    refused = 0
    for waiting, waits in WAITS.items():
        for layout, lines in layouts(waits):
            source = setup.scratch / "tasks.pn"
            source.write_text("\n".join(["net tasks;", CONTEXT, "place bus = 1;", *lines, ""]))
            timing = measure([setup.pnc, source, "-o", "tasks.c"], setup.scratch, 20, runs=3)
            rows.append((waiting, layout, f"{timing.seconds:.3f}", timing.exit_code))
            slowest = max(slowest, timing.seconds)
            refused += timing.exit_code != 0
    print_table(("waits", "layout", "compile (s)", "exit"), rows)
    name = f"{TASKS} tasks on a bus, slowest of {len(rows)} ways"
    if refused:
        return [Target(name, f"{refused} did not compile", f"{LIMIT:g} s", False)]
    return [Target(name, f"{slowest:.2f} s", f"{LIMIT:g} s", slowest < LIMIT)]
