"""Finds what is true of a net's controller by compiling it and having explorer/ drive it.

The net's C text takes its choices from `ctx->pick(name, count)`, reads `ctx->inputs` and writes
`ctx->outputs`. Conditions are .pn text, kept to what reads the same in C, with at most one `=>`.
"""

import json
import re
import subprocess
from dataclasses import dataclass, field

from support import PNC, ROOT

TOOLS = PNC.parent / "tests" / "system"
CONTEXT = "context { int (*pick)(int, int); int bodies, inputs[2], outputs[2]; }"
FAST_CC = ("tcc", "-nostdlib")
REAL_CC = ("cc", "-fPIC")


class ToolFailed(Exception):
    pass


@dataclass(frozen=True)
class Rate:
    event: str
    at_most: int = 0
    at_least: int = 0


@dataclass(frozen=True)
class Assumptions:
    clock: str = "any"  # or "step" or "idle"
    period: int = 0
    rates: tuple = ()

    def lines(self):
        lines = [f"assume {self.clock} every {self.period}ms;"] if self.period else []
        for rate in self.rates:
            for word, ms in ("most", rate.at_most), ("least", rate.at_least):
                lines += [f"assume {rate.event} at {word} every {ms}ms;"] if ms else []
        return lines


@dataclass(frozen=True)
class Response:
    trigger: str  # a condition, or "on EVENT"
    goal: str
    lasting: bool = False  # `for`, not `within`


@dataclass(frozen=True)
class Range:
    """A variable or an input."""

    name: str
    low: int
    high: int


@dataclass(frozen=True)
class Inbox:
    capacity: int
    events: tuple
    carries: bool = False  # each of them an `int`


@dataclass
class Signals:
    """What the explorer must be told of a net that has them."""

    inputs: list = field(default_factory=list)  # in the order of `ctx->inputs`
    outputs: list = field(default_factory=list)  # their names, likewise
    variables: list = field(default_factory=list)
    inboxes: list = field(default_factory=list)
    meanings: dict = field(default_factory=dict)  # of outputs, groups and named values
    longest_delay: int = 0


@dataclass
class Questions:
    conditions: list = field(default_factory=list)
    responses: list = field(default_factory=list)
    may_be_dead: list = field(default_factory=list)
    signals: Signals = field(default_factory=Signals)


@dataclass(frozen=True)
class Effort:
    most_waiting: int = 2  # posts of an event with no rate
    most_nodes: int = 60_000
    plain: bool = False  # with none of the explorer's short cuts, and the system's compiler


@dataclass
class Findings:
    """Each set holds conditions. A reaction has `occurs`, and `steps` and `ms` or else `lasts`
    and `lasts_steps`."""

    somewhere: set
    everywhere: set
    home: set
    settled: set
    reactions: dict
    resets: bool
    all_fire: bool
    unexcused_fire: bool
    idles: bool
    in_range: bool  # if not, the rest is of runs that end there
    faults: int
    nodes: int = field(compare=False)


def run(*command, text=""):
    done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", timeout=240)
    if done.returncode:
        raise ToolFailed(f"{command[0]} exits with {done.returncode}:\n{done.stderr}")
    return done.stdout


def emit_anyway(source):
    return run(TOOLS / "emit_anyway", "-", "net", text=source)


def condition_in_c(condition, places, signals):
    inputs = [value.name for value in signals.inputs]

    def count(match):
        if match[1] in signals.meanings:
            return condition_in_c(signals.meanings[match[1]], places, signals)
        if match[1] in inputs:
            return f"m->ctx.inputs[{inputs.index(match[1])}]"
        if match[1] in [value.name for value in signals.variables]:
            return f"(int)net_var_{match[1]}(m)"
        name = match[1] + (f"_{match[2]}" if match[2] else "")
        parts = [place for place in places if name in (place, place.rpartition("_")[0])]
        parts = [name] if name in places else parts
        return "(" + " + ".join(f"(int)net_tokens(m, NET_P_{part})" for part in parts) + ")"

    sides = re.sub(r"\b([a-z]\w*)(?:\((\d+)\))?", count, condition.replace(" | ", " + ")).split(
        "=>"
    )
    return f"!({sides[0]}) || ({sides[1]})" if len(sides) > 1 else sides[0]


def assumptions_in_c(assumptions):
    rates = [f"{{NET_E_{r.event}, {r.at_most}, {r.at_least}}}" for r in assumptions.rates]
    clock = f"CLOCK_{assumptions.clock.upper()}, {assumptions.period}"
    return f"{{{clock}, {len(rates)}, {{{', '.join(rates) or '{0}'}}}}}"


def response_in_c(response, bits):
    on_event = response.trigger.startswith("on ")
    event = f"NET_E_{response.trigger[3:]}" if on_event else "NO_EVENT"
    trigger = 0 if on_event else bits[response.trigger]
    return f"{{{event}, {trigger}ULL, {bits[response.goal]}ULL, {int(response.lasting)}}}"


def signals_in_c(signals, places):
    """The macros that driver.h asks for."""
    inputs = [f"X({i}, {x.low}, {x.high - x.low + 1})" for i, x in enumerate(signals.inputs)]
    outputs = [
        f"X({i}, {condition_in_c(name, places, signals)})" for i, name in enumerate(signals.outputs)
    ]
    variables = [
        f"X({condition_in_c(v.name, places, signals)}, {v.low}, {v.high})"
        for v in signals.variables
    ]
    mail = [
        f"X(NET_E_{event}, {number}, {inbox.capacity}, "
        + (f"net_post_{event}(m, 1))" if inbox.carries else f"net_post(m, NET_E_{event}))")
        for number, inbox in enumerate(signals.inboxes)
        for event in inbox.events
    ]
    lists = {"INPUTS": inputs, "OUTPUTS": outputs, "VARIABLES": variables, "INBOX_EVENTS": mail}
    return "".join(f"#define {name}(X) {' '.join(items)}\n" for name, items in lists.items())


def subject_in_c(code, questions, bits, runs, effort):
    members = re.search(r"(?s)struct net_controller \{.*?\n\};", code)[0]
    rings = " ".join(f"X({ring})" for ring in re.findall(r"\bring_\w+", members))
    places = sorted(set(re.findall(r"NET_P_(\w+)", code)))
    signals = questions.signals
    tests = [
        f"(({condition_in_c(text, places, signals)}) ? {bit}ULL : 0)" for text, bit in bits.items()
    ]
    dead = [f"1ULL << NET_T_{name}" for name in questions.may_be_dead]
    draws = [int(count) for count in re.findall(r"random_below\(&m_->random_, (\d+)U", code)]
    delays = [int(ms) for ms in re.findall(r"timer_follow\(&[^;]*?(\d+)U\);", code)]
    delays.append(signals.longest_delay)
    if max(delays) > 250:
        raise ValueError("a key has one byte for each timer")
    horizon = max([1, *delays, *(assumptions.period for assumptions in runs)])
    responses = [response_in_c(response, bits) for response in questions.responses]
    return f"""#define NET_FAULT_HOOK count_fault
{code}
#define HAS_TIMERS {int("timers_[" in members)}
#define HAS_EVENTS {int("events_[" in members)}
#define HAS_RANDOM {int("random_;" in members)}
#define QUEUES(X) {rings}
{signals_in_c(signals, places)}#include "tests/system/explorer/driver.h"
static Conditions conditions(const void *controller) {{
    const net_controller *m = controller;
    return {" | ".join(["(is_in_range(m) ? 0 : OUT_OF_RANGE)", *tests])};
}}
static const Assumptions RUNS[] = {{{", ".join(map(assumptions_in_c, runs))}}};
static const Response RESPONSES[] = {{{", ".join(responses) or "{0}"}}};
const Subject subject = {{
    .driver = &DRIVER, .conditions = conditions, .may_be_dead = {" | ".join(["0", *dead])},
    .widest_draw = {max(draws, default=1)}, .most_waiting = {effort.most_waiting},
    .most_nodes = {effort.most_nodes}, .horizon = {horizon}, .plain = {int(effort.plain)},
    .runs = RUNS, .run_count = {len(runs)},
    .responses = RESPONSES, .response_count = {len(responses)},
}};
"""


def read_findings(found, questions, bits):
    sets = {
        key: {text for text, bit in bits.items() if found[key] & bit}
        for key in ("somewhere", "everywhere", "home", "settled")
    }
    return Findings(
        **sets,
        reactions=dict(zip(questions.responses, found["responses"])),
        resets=bool(found["home"] & 1),
        all_fire=not found["dead"],
        unexcused_fire=not found["unexcused"],
        idles=bool(found["idles"]),
        in_range=not found["somewhere"] & 2,
        faults=found["faults"],
        nodes=found["nodes"],
    )


def explore(folder, code, questions, runs, effort=Effort()):
    """The findings under each of the runs' assumptions, or None where there are too many states."""
    texts = questions.conditions + [
        text for r in questions.responses for text in (r.trigger, r.goal)
    ]
    texts = dict.fromkeys(text for text in texts if not text.startswith("on "))
    bits = {text: 4 << index for index, text in enumerate(texts)}
    source, library = folder / "subject.c", folder / "subject.so"
    source.write_text(subject_in_c(code, questions, bits, runs, effort))
    run(*(REAL_CC if effort.plain else FAST_CC), "-shared", f"-I{ROOT}", source, "-o", library)
    lines = map(json.loads, run(TOOLS / "explore", library).splitlines())
    return [found and read_findings(found, questions, bits) for found in lines]
