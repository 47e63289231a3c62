"""Seeded random nets with small delays, and the assumptions and questions to try on each.

A net is a few state machines, each a ring with some short cuts, tied together by shared places and
joint transitions. Every part keeps its tokens or has a capacity, so the net is bounded.
"""

import random
from dataclasses import dataclass, field

from timed_judge import CONTEXT, Assumptions, Questions, Rate, Response

MOST_PLACES = 8


@dataclass
class Transition:
    inputs: list
    outputs: list
    parameters: dict = field(default_factory=dict)  # the number of values of each
    out: int = 0  # that of the `out` parameter k
    clauses: list = field(default_factory=list)
    mentions: list = None  # the parameters in its guard, if it has one
    events: list = field(default_factory=list)
    delay: int = 0
    priority: int = 0
    has_body: bool = False
    shortest: int = None  # if the delay is set at run time
    post_term: str = ""  # for a guard on an inbox: "1024", or "1024*got" to see the post's value

    def waits(self):
        """An element of `events` may be several, as in "e0 | e1"."""
        form = "({})" if len(self.events) > 1 else "{}"
        return " & ".join(form.format(wait) if "|" in wait else wait for wait in self.events)

    def duration(self, number):
        if self.shortest is None:
            return f"{self.delay}ms"
        # The C may also ask for a millisecond less or more than the range allows.
        asked = f"ctx->pick({-1 - number}, {self.delay - self.shortest + 3}) + {self.shortest} - 1"
        return f"({asked}) in {self.shortest}ms..{self.delay}ms"

    def text(self, number):
        """Each transition has 16 names for `ctx->pick`: the last for `out`, the rest for guards.
        A guard on an inbox adds 1024 to its name; each post has the value 1."""
        declared = [f"{name}: 0..{count - 1}" for name, count in self.parameters.items()]
        declared += [f"out k: 0..{self.out - 1}"] if self.out else []
        words = [f"transition t{number}" + (f"({', '.join(declared)}):" if declared else ":")]
        words += [" + ".join(self.inputs) or "0", "->", " + ".join(self.outputs) or "0"]
        words += self.clauses
        if self.mentions is not None:
            terms = [f"{weight}{name}" for weight, name in zip(("", "3*"), self.mentions)]
            terms += [self.post_term] if self.post_term else []
            words.append(f"when (ctx->pick({' + '.join([str(16 * number), *terms])}, 2))")
        words += [f"on {self.waits()}"] if self.events else []
        words += [f"after {self.duration(number)}"] if self.delay else []
        words += [f"priority {self.priority}"] if self.priority else []
        if not self.has_body:
            return " ".join(words) + ";"
        body = f"k = ctx->pick({16 * number + 15}, {self.out});" if self.out else "ctx->bodies = 1;"
        return f"{' '.join(words)} {{ {body} }}"


@dataclass
class Net:
    source: str  # with no claims, waivers or assumptions
    waivers: list
    possibilities: list  # ("reachable" or "home", condition)
    questions: Questions
    runs: list  # of Assumptions; the first has none


class Builder:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.is_random = self.chance(0.35)
        # Idle steps need take no time, so only chains with no timer have a worst case in steps.
        self.is_brisk = self.chance(0.2)
        self.places = []
        self.transitions = []
        self.rings = []  # the plain places of each state machine, the marked one first
        self.atoms = []  # conditions on one place
        self.sums = []  # those that like parts make interesting
        self.stops = []  # where a machine may stay for good
        # The posts of an event with a rate may pile up to 255, so such a net has few others.
        self.has_rates = self.chance(0.16)
        counts = [1, 1, 2] if self.has_rates else [0, 1, 1, 1, 2, 2, 3]
        self.events = [f"e{i}" for i in range(self.random.choice(counts))]

    def chance(self, share):
        return self.random.random() < share

    def room(self):
        return MOST_PLACES - len(self.places)

    def place(self, options=""):
        name = f"p{len(self.places)}"
        self.places.append(f"place {name}{options};")
        self.atoms.append(name)
        return name

    def guard(self, transition):
        share = self.random.choice([0, 0.5, 1, 1, 1])
        transition.mentions = [name for name in transition.parameters if self.chance(share)]

    def wait(self, transition, kind):
        if kind == "event" and self.events:
            count = 2 if len(self.events) > 1 and self.chance(0.15) else 1
            transition.events = self.random.sample(self.events, count)
        elif kind in ("event", "guard"):
            self.guard(transition)
        elif kind == "delay":
            transition.delay = self.random.randint(1, 6)

    def add(self, inputs, outputs, waits, **options):
        """`waits` is "asked" (mostly for the opponent), "sure" (mostly for time) or "never"."""
        transition = Transition(list(inputs), list(outputs), has_body=self.chance(0.3), **options)
        if self.is_brisk and self.chance(0.85):
            transition.priority = -1 if waits == "asked" else 0
            waits = "never" if waits == "sure" else waits
        weights = {"asked": [5, 4, 2, 0], "sure": [1, 1, 12, 4], "never": [0, 0, 0, 1]}[waits]
        kinds = ["event", "guard", "delay"]
        self.wait(transition, self.random.choices([*kinds, "nothing"], weights)[0])
        if waits != "never" and self.chance(0.15):
            for kind in self.random.sample(kinds, self.random.randint(1, 3)):
                self.wait(transition, kind)
        if self.chance(0.12):
            transition.priority = self.random.choice([-1, 1, 1, 2])
        self.transitions.append(transition)
        return transition

    def machine(self, size, tokens=1):
        ring = [self.place("" if i else f" = {tokens}") for i in range(size)]
        self.rings.append(ring)
        self.atoms += [f"{name} >= 2" for name in ring if tokens > 1]
        for _ in range(self.random.choice([0, 0, 1, 1, 2])):
            self.add([self.random.choice(ring)], [self.random.choice(ring)], "asked")
        return [
            self.add([name], [ring[(i + 1) % size]], "sure" if i else "asked")
            for i, name in enumerate(ring)
        ]

    def lock(self, holders):
        """Adds a place that lets only one token into these."""
        lock = self.place(" = 1")
        for t in self.transitions:
            entering = sum(p in holders for p in t.outputs) - sum(p in holders for p in t.inputs)
            t.inputs += [lock] * entering
            t.outputs += [lock] * -entering

    def tie(self, first, second):
        """Makes two machines, given by their rings of transitions, depend on each other."""
        one, other = self.random.choice(first), self.random.choice(second)
        kind = self.random.choice(["joint", "reads", "unless", "lock", "buffer", "fifo"])
        if kind == "joint" and one is not other and not other.parameters and not other.out:
            one.inputs += other.inputs
            one.outputs += other.outputs
            self.transitions = [t for t in self.transitions if t is not other]
            second[:] = [one if t is other else t for t in second]
        elif kind in ("reads", "unless") or not self.room():
            word = "unless" if kind == "unless" else "reads"
            one.clauses.append(f"{word} {other.inputs[0]}")
        elif kind == "lock":
            self.lock([t.inputs[0] for ring in (first, second) for t in ring[1:3]])
        elif kind == "buffer" or one.out or other.parameters or one is other:
            capacity = self.random.randint(1, 3)
            buffer = self.place(f" capacity {capacity}")
            self.atoms.append(f"{buffer} >= {capacity}")
            one.outputs.append(buffer)
            other.inputs.append(f"2*{buffer}" if capacity > 1 and self.chance(0.2) else buffer)
        else:
            queue = self.place(f": 0..1 fifo capacity {self.random.randint(2, 3)}")
            self.atoms += [f"{queue}(0)", f"{queue}(1) >= 2"]
            one.out, other.parameters = 2, {"i": 2}
            one.outputs.append(f"{queue}(k)")
            other.inputs.append(f"{queue}(i)")
            if other.mentions is not None:
                self.guard(other)

    def machines(self):
        count = self.random.choice([1, 2, 2, 2, 2, 3])
        sizes = [self.random.randint(2, [5, 3, 2][count - 1]) for _ in range(count)]
        rings = [self.machine(size, 2 if self.chance(0.12) else 1) for size in sizes]
        for _ in range(self.random.choice([0, 1, 1, 1, 2]) if count > 1 else 0):
            self.tie(*self.random.sample(rings, 2))

    def race(self):
        """Timers that start together, so that the clock decides which markings occur."""
        start = self.place(" = 1")
        lanes = [[self.place() for _ in range(size)] for size in (2, self.random.randint(2, 3))]
        self.rings += [[start, *lane] for lane in lanes]
        self.add([start], [lane[0] for lane in lanes], "asked")
        for lane in self.random.sample(lanes, 2):
            for here, there in zip(lane, lane[1:]):
                self.add([here], [there], "sure")
        self.sums += [f"{lanes[0][i]} && {lanes[1][-1 - i]}" for i in (0, 1)]
        if self.chance(0.4):
            self.add([self.random.choice(lane) for lane in lanes], [start], "sure")
        self.add([lane[-1] for lane in lanes], [start], self.random.choice(["asked", "sure"]))

    def slow_beside_fast(self):
        slow = self.machine(self.random.randint(2, 3))
        self.random.choice(slow[1:]).delay = self.random.randint(20, 60)
        on, off = self.place(" = 1"), self.place()
        self.rings.append([on, off])
        fast = [self.add([on], [off], "never"), self.add([off], [on], "never")]
        for transition in fast:
            transition.delay = self.random.randint(1, 4)
        if self.chance(0.3):
            self.tie(slow, fast)
        if self.chance(0.5):
            self.transitions.reverse()

    def colours(self, count):
        """Like processes as the colours of a ring, with a lock, or a variable that names one."""
        size = self.random.randint(2, 3)
        ring = [self.place(f": 0..{count - 1}" + ("" if i else " = all")) for i in range(size)]
        self.atoms += [f"{name}({self.random.randrange(count)})" for name in ring]
        self.sums += [f"{name} >= 2" for name in ring]
        moves = [
            self.add(
                [f"{name}(i)"],
                [f"{ring[(n + 1) % size]}(i)"],
                "sure" if n else "asked",
                parameters={"i": count},
            )
            for n, name in enumerate(ring)
        ]
        if self.chance(0.7 if count > 2 else 0.4):
            lock = self.place(" = 1")
            moves[self.random.randrange(size - 1)].inputs.append(lock)
            moves[-1].outputs.append(lock)
        elif self.chance(0.6):
            owner = self.place(f": 0..{count} = ({count})")
            for move, value in (moves[-2], "i"), (moves[-1], count):
                move.parameters["j"] = count + 1
                move.inputs.append(f"{owner}(j)")
                move.outputs.append(f"{owner}({value})")
                if move.mentions is not None:
                    self.guard(move)

    def triplets(self):
        """Like processes written out one by one."""
        lock = self.place(" = 1")
        shared = [lock] if self.chance(0.7) else []
        take, give = self.add([], [], "asked"), self.add([], [], "sure")
        self.transitions = []
        for _ in range(3):
            rest, busy = self.place(" = 1"), self.place()
            self.rings.append([rest, busy])
            for model, inputs, outputs in (take, [rest, *shared], [busy]), (give, [busy], [rest]):
                outputs = outputs + (shared if model is give else [])
                arcs = {"inputs": inputs, "outputs": outputs}
                self.transitions.append(Transition(**{**vars(model), **arcs}))
        self.sums.append(" + ".join(busy for _, busy in self.rings) + " >= 2")

    def family(self):
        self.is_random = True
        if self.chance(0.3):
            self.triplets()
        else:
            self.colours(3)

    def coloured(self):
        self.colours(2)
        if self.chance(0.4):
            self.machine(2)

    def choice(self):
        """A machine that goes one of several ways, as an `out` parameter says."""
        count = self.random.randint(2, 3)
        start, ways, end = self.place(" = 1"), self.place(f": 0..{count - 1}"), self.place()
        self.rings.append([start, ways, end])
        self.atoms += [f"{ways}({value})" for value in range(count)]
        self.add([start], [f"{ways}(k)"], "asked", out=count).has_body = self.chance(0.5)
        self.add([f"{ways}({self.random.randrange(count)})"], [start], "sure")
        self.add([f"{ways}(i)"], [end], "sure", parameters={"i": count})
        self.add([end], [start], "sure")
        if self.chance(0.4):
            self.machine(2)

    def tangle(self):
        """Arcs at random, but as many tokens out as in."""
        count = self.random.randint(2, 5)
        marks = [self.random.choice([0, 0, 1, 2] if i else [1, 2]) for i in range(count)]
        ring = [self.place(f" = {tokens}") for tokens in marks]
        self.atoms += [f"{name} >= 2" for name in ring]
        for _ in range(self.random.randint(count, count + 2)):
            width = self.random.choice([1, 1, 1, 2])
            arcs = [self.random.choices(ring, k=width) for _ in range(2)]
            self.add(*arcs, self.random.choice(["asked", "sure"]))

    def odd_ends(self):
        if self.rings and self.room() and self.chance(0.07):
            self.stops.append(self.place())
            self.add([self.random.choice(self.rings)[0]], self.stops, "asked")
        if self.chance(0.25):
            self.random.shuffle(self.transitions)
        for event in self.events:
            if not any(event in transition.events for transition in self.transitions):
                listener = self.random.choice(self.transitions)
                if self.chance(0.5):
                    self.transitions.insert(0, Transition([], [], events=[event]))
                else:
                    listener.events = [*listener.events, event]

    def condition(self):
        one, other = self.random.choices(self.atoms, k=2)
        forms = ["{}", "!({})", "{} && {}", "{} || {}", "{} && !({})", "{} => {}"]
        return self.random.choices(forms, [6, 3, 2, 2, 1, 1])[0].format(one, other)

    def response(self, lasting):
        ring = self.random.choice(self.rings) if self.rings and self.chance(0.75) else None
        if not ring:
            trigger, goal = self.random.choice(self.atoms + self.sums), self.condition()
        elif lasting:
            trigger, other = self.random.sample(ring, 2)
            goal = f"!{other}"
        else:
            trigger = self.random.choice(ring[1:])
            goal = self.random.choice([ring[0], ring[0], f"!{trigger}", self.random.choice(ring)])
        if self.events and self.chance(0.3):
            trigger = f"on {self.random.choice(self.events)}"
        return Response(trigger, goal, lasting)

    def rates(self):
        if not self.has_rates:
            return ()
        rates = []
        count = 2 if len(self.events) > 1 and self.chance(0.25) else 1
        for event in self.random.sample(self.events, count):
            at_most, slack = self.random.randint(1, 6), self.random.randint(0, 3)
            kinds = [(at_most, 0), (at_most, at_most + slack), (0, at_most)]
            rates.append(Rate(event, *self.random.choices(kinds, [4, 4, 1])[0]))
        return tuple(rates)

    def source(self, rated):
        transient = [e for e in self.events if self.chance(0.6 if e in rated else 0.35)]
        lines = ["net n;", f"schedule {'random' if self.is_random else 'ordered'};", CONTEXT]
        lines += [f"event {e}{' transient' if e in transient else ''};" for e in self.events]
        lines += self.places + [t.text(number) for number, t in enumerate(self.transitions)]
        return "\n".join(lines) + "\n"

    def waivers(self, possibilities):
        waivers, dead = [], []
        if self.chance(0.06):
            names = [f"t{number}" for number in range(len(self.transitions))]
            dead = self.random.sample(names, self.random.randint(1, 2))
            waivers.append(("dead", ", ".join(dead)))
        if self.stops or self.chance(0.06):
            goal = self.random.choice(self.stops or self.atoms)
            kind = self.random.choice(["home", "final", "both"])
            waivers.append(("irreversible", ""))
            waivers += [("final", goal)] if kind != "home" else []
            possibilities += [("home", goal)] if kind != "final" else []
        return waivers, dead


def random_net(seed):
    builder = Builder(seed)
    shapes = {
        builder.machines: 42,
        builder.race: 14,
        builder.slow_beside_fast: 8,
        builder.family: 8,
        builder.coloured: 10,
        builder.choice: 10,
        builder.tangle: 8,
    }
    builder.random.choices(list(shapes), list(shapes.values()))[0]()
    builder.odd_ends()
    return with_questions(builder)


def with_questions(builder):
    rates = builder.rates()
    possibilities = [
        (kind, builder.random.choice([*builder.atoms, *builder.sums, builder.condition()]))
        for kind in ("reachable", "home")
        if builder.chance(0.2)
    ]
    waivers, dead = builder.waivers(possibilities)
    pairs = [" && ".join(builder.random.sample(builder.atoms, 2)) for _ in range(4)]
    conditions = builder.sums + pairs + [builder.condition() for _ in range(4)]
    conditions += [text for kind, text in possibilities + waivers if kind in ("home", "reachable")]
    conditions += [text for kind, text in waivers if kind == "final"]
    responses = [builder.response(lasting) for lasting in [False] * 3 + [True] * 2]
    runs = [Assumptions()] + ([Assumptions(rates=rates)] if rates else [])
    runs += [Assumptions(clock, builder.random.randint(1, 4), rates) for clock in ("step", "idle")]
    return Net(
        builder.source([rate.event for rate in rates]),
        waivers,
        possibilities,
        Questions(list(dict.fromkeys(conditions)), list(dict.fromkeys(responses)), dead),
        runs,
    )
