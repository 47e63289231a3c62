"""Time against size: ten times the net should cost about ten times the time."""

from typing import Callable

from common import Setup, Target, measure, print_table

MOST_GROWTH = 15.0  # for ten times the size; larger tables fit the caches less well
BAD_INPUT = 2


def ring(size: int) -> str:
    places = "".join(f"place p{i}{'' if i else ' = 1'};\n" for i in range(size))
    transitions = "".join(
        f"// Step {i}.\ntransition t{i}: p{i} -> p{(i + 1) % size} {{ ctx->last = {i}; }}\n"
        for i in range(size)
    )
    return f"net ring;\ncontext {{ long last; }}\n{places}{transitions}"


def ring_with_a_last_error(size: int) -> str:
    """pnc reads and unfolds all of this before it stops, so nothing else is timed."""
    return ring(size) + "never missing;\n"


def tasks(count: int) -> str:
    return f"""net tasks;
module Task {{
    context {{ bool go; int done; }}
    place idle = 1, asking, working;
    transition ask: idle -> asking when (ctx->go);
    transition work: asking -> working when (ctx->go);
    transition rest: working -> idle when (ctx->go) {{ ctx->done++; }}
    never idle && working;
}}
instance task[{count}] = Task();
"""


CASES: list[tuple[str, Callable[[int], str], int, int]] = [
    ("read a ring of transitions", ring_with_a_last_error, 10_000, BAD_INPUT),
    ("read, prove and emit a ring", ring, 10_000, 0),
    ("read, prove and emit instances", tasks, 100, 0),
    ("read, prove and emit many instances", tasks, 1_000, 0),
]


def run(setup: Setup) -> list[Target]:
    rows = []
    targets = []
    for name, source, size, exit_code in CASES:
        timings = []
        for count in (size, 10 * size):
            (setup.scratch / "net.pn").write_text(source(count))
            timings.append(measure([setup.pnc, "net.pn", "-o", "net.c"], setup.scratch, 120, 3))
        small, large = timings
        growth = large.seconds / small.seconds
        finished = all(timing.exit_code == exit_code for timing in timings)
        measured = f"{growth:.1f}x" if finished else f"exit {small.exit_code}, {large.exit_code}"
        seconds = [f"{timing.seconds:.3f}" for timing in timings]
        rows.append((name, size, *seconds, large.peak_bytes >> 20))
        met = finished and growth <= MOST_GROWTH
        targets.append(Target(f"{name}, 10x", measured, f"at most {MOST_GROWTH:.0f}x", met))
    print_table(("job", "size", "seconds", "seconds at 10x", "MiB at 10x"), rows)
    return targets
