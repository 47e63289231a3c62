"""Seeded random nets that mix all the constructs for signals with modules, syncs and colours.

signal_reference.py gives them their meaning. A name that starts with `top` is declared at the top
level; any other belongs to each instance, if there are instances.
"""

import random
from dataclasses import dataclass, field

from signal_expressions import Words, binary, constant, named, wrapped

COLOURS = 3
EVENTS = ["e0", "e1", "e2", "a0", "a1", "a2", "b0", "b1"]
TRANSIENT = ["e1", "e2"]
INBOXES = [["a0", "a1", "a2"], ["b0", "b1"]]
CARRIERS = ["a0", "a1", "b1"]


@dataclass
class Place:
    name: str
    coloured: bool
    capacity: int  # or 0
    is_fifo: bool
    initial: tuple

    def text(self):
        tokens = " + ".join(f"k{c}" for c in self.initial) if self.coloured else len(self.initial)
        options = [": K"] * self.coloured + [f" = {tokens}"] * bool(self.initial)
        options += [" fifo"] * self.is_fifo + [f" capacity {self.capacity}"] * bool(self.capacity)
        return f"place {self.name}{''.join(options)};"


@dataclass
class Value:
    """A variable or an input."""

    name: str
    kind: str  # "bool", "K" or "range"
    low: int
    high: int
    initial: int

    def spell(self, value):
        return {"bool": str(bool(value)).lower(), "K": f"k{value}", "range": str(value)}[self.kind]

    def declared(self):
        types = {"bool": "", "K": ": K", "range": f": {self.low}..{self.high}"}
        return self.name + types[self.kind]


@dataclass(frozen=True)
class Slice:
    """A place, or one colour of it: a number, or the parameter "c" or "o"."""

    place: str
    colour: object = None

    def text(self):
        colour = f"k{self.colour}" if isinstance(self.colour, int) else self.colour
        return self.place + f"({colour})" * (colour is not None)


@dataclass
class Slices:
    members: list
    group: str = ""

    def text(self, separator):
        return self.group or separator.join(member.text() for member in self.members)


@dataclass
class Transition:
    name: str
    number: int
    has_in: bool  # the parameter c
    has_out: bool  # the parameter o
    inputs: list = field(default_factory=list)
    alternatives: list = field(default_factory=list)  # of Slices
    outputs: list = field(default_factory=list)
    reads: list = field(default_factory=list)
    reads_any: list = field(default_factory=list)  # of Slices, as are the next two
    unless: list = field(default_factory=list)
    clears: list = field(default_factory=list)
    conditions: list = field(default_factory=list)
    sets: dict = field(default_factory=dict)
    restarts: list = field(default_factory=list)  # of Slice, with a transition for the place
    waits: list = field(default_factory=list)  # each a list of events
    posted: list = field(default_factory=list)  # the events whose value is called `got`
    seen: list = field(default_factory=list)  # the names that its guard and its body add up
    guarded: bool = False
    shortest: int = None  # if the delay is set at run time
    delay: int = 0
    delay_sees: list = field(default_factory=list)
    priority: int = 0
    has_body: bool = False

    def arcs_text(self):
        inputs = [token.text() for token in self.inputs]
        form = "({})" if len(self.inputs + self.alternatives) > 1 else "{}"
        inputs += [a.group or form.format(a.text(" | ")) for a in self.alternatives]
        outputs = [token.text() for token in self.outputs]
        return f"{' + '.join(inputs) or 0} -> {' + '.join(outputs) or 0}"

    def waits_text(self):
        waits = [[e + " as got" * (e in self.posted) for e in wait] for wait in self.waits]
        form = "({})" if len(waits) > 1 else "{}"
        return " & ".join(form.format(" | ".join(w)) if len(w) > 1 else w[0] for w in waits)

    def sum_in_c(self, names):
        return " + ".join([f"TAG + {self.number}", *(f"(int){name}" for name in names)])

    def text(self):
        parameters = ["c: K"] * self.has_in + ["out o: K"] * self.has_out
        parts = [f"transition {self.name}({', '.join(parameters)}): {self.arcs_text()}"]
        parts += [f"reads {token.text()}" for token in self.reads]
        for word, lists in ("reads", self.reads_any), ("unless", self.unless):
            parts += [f"{word} {slices.text(', ')}" for slices in lists]
        parts += [f"clears {slices.text(', ')}" for slices in self.clears]
        parts += [f"if {condition.text}" for condition in self.conditions]
        sets = [f"{name} = {value.text}" for name, value in self.sets.items()]
        parts += [f"set {', '.join(sets)}"] * bool(sets)
        parts += [f"restarts {timer.text()}" for timer in self.restarts]
        parts += [f"when (guard({self.sum_in_c(self.seen)}))"] * self.guarded
        parts += [f"on {self.waits_text()}"] * bool(self.waits)
        if self.shortest is not None:
            asked = f"delay({self.sum_in_c(self.delay_sees)})"
            parts.append(f"after ({asked}) in {self.shortest}ms..{self.delay}ms")
        elif self.delay:
            parts.append(f"after {self.delay}ms")
        parts += [f"priority {self.priority}"] * bool(self.priority)
        if not self.has_body:
            return " ".join(parts) + ";"
        body = f"note({self.sum_in_c(self.seen)});" + " o = choice();" * self.has_out
        return f"{' '.join(parts)} {{ {body} }}"


class Level:
    """The declarations of the top level or of the module. The module also sees those of `outer`."""

    def __init__(self, rng, outer, small):
        self.rng, self.outer, self.small = rng, outer, small
        self.prefix = prefix = "" if outer else "top_"
        few = [1, 1, 1, 1, 2] if small else [1, 2]
        variables = rng.choice(few) - (small and not outer)
        self.places = [self.place(f"{prefix}p{i}") for i in range(rng.choice(few) + bool(outer))]
        self.variables = [self.value(f"{prefix}v{i}") for i in range(variables)]
        self.inputs = [self.value(f"{prefix}x{i}") for i in range(rng.choice([0, 1, 1]))]
        for value in self.inputs:
            value.initial = value.low
        self.groups, self.outputs = {}, {}
        self.lines = [place.text() for place in self.places]
        self.lines += [f"var {v.declared()} = {v.spell(v.initial)};" for v in self.variables]
        tag = "TAG" if outer else "0"
        for value in self.inputs:
            reading = f"sense({tag} + {int(bool(outer))})"
            self.lines.append(f"input {value.declared()} = ({reading});")
        for _ in range(rng.choice([0, 1, 2])):
            self.group(f"{prefix}g{len(self.groups)}")
        for i in range(rng.choice([0, 1] if small else [0, 1, 2, 3])):
            name, condition = f"{prefix}y{i}", self.words(inputs=False, linear=True).condition()
            self.outputs[name] = condition
            body = f'show({tag}, "{name}", {name});'
            self.lines.append(f"output {name} = {condition.text} {{ {body} }}")

    def every(self, member):
        """Its own and the outer level's, as a list."""
        return [item for level in (self.outer, self) if level for item in getattr(level, member)]

    def place(self, name):
        rng = self.rng
        is_fifo, coloured = rng.random() < 0.15, rng.random() < 0.3
        capacity = rng.randint(1, 4 - self.small - (self.small and coloured))
        count = rng.randint(0, min(capacity, 2))
        initial = [rng.randrange(COLOURS) if coloured else 0 for _ in range(count)]
        capacity *= not (self.small and self.outer and not is_fifo and rng.random() < 0.25)
        return Place(name, coloured, capacity, is_fifo, tuple(initial))

    def value(self, name):
        rng = self.rng
        kind = rng.choice(["bool", "K", "range", "range"])
        low = rng.choice([0, 0, 1, -1, -2, -4, 254]) if kind == "range" else 0
        high = low + {"bool": 1, "K": 2, "range": rng.randint(1, 3 if self.small else 5)}[kind]
        return Value(name, kind, low, high, rng.randint(low, high))

    def slices(self, colours, places=None):
        """Some of different places that have no order."""
        places = [p for p in self.every("places") if not p.is_fifo] if places is None else places
        chosen = self.rng.sample(places, min(len(places), self.rng.randint(2, 3)))
        return [Slice(p.name, self.rng.choice(colours) if p.coloured else None) for p in chosen]

    def group(self, name):
        members = self.slices([None, None, 0, 2])
        words = [member.text() for member in members]
        if self.every("groups") and self.rng.random() < 0.5:
            inner = self.rng.choice(self.every("groups"))
            used = {member.place for member in self.members(inner)}
            members = [member for member in members if member.place not in used]
            words = [member.text() for member in members] + [inner]
            members += self.members(inner)
        if len(members) > 1:
            self.groups[name] = members
            self.lines.append(f"group {name} = {' | '.join(words)};")

    def members(self, group):
        return self.groups.get(group) or self.outer.groups[group]

    def words(self, inputs=True, linear=False, parameters=()):
        values = self.every("variables") + self.every("inputs") * inputs * 2
        names = {k: [v.name for v in values if v.kind == k] for k in ("range", "bool", "K")}
        places = [p for p in self.every("places") if linear or p.capacity]
        counts = [p.name for p in places] + [f"{p.name}(k1)" for p in places if p.coloured]
        counts += self.every("groups") if places == self.every("places") else []
        truths, colours = names["bool"] + self.every("outputs"), names["K"] + list(parameters)
        return Words(self.rng, counts, names["range"], truths, colours, linear)


class TransitionMaker:
    def __init__(self, level, small):
        self.level, self.rng, self.small = level, level.rng, small
        self.places = level.every("places") + level.places
        self.may_sleep = self.chance(0.5)  # few guards would let it

    def chance(self, share):
        return self.rng.random() < share

    def tokens(self, counts, colours):
        chosen = self.rng.choices(self.places, k=self.rng.choice(counts))
        return [Slice(p.name, self.rng.choice(colours) if p.coloured else None) for p in chosen]

    def some_group(self):
        name = self.rng.choice(self.level.every("groups"))
        return Slices(self.level.members(name), name)

    def arcs(self, t):
        level, has_groups = self.level, bool(self.level.every("groups"))
        colours = list(range(COLOURS)) + ["c"] * 6 * t.has_in
        free = [p for p in level.every("places") if not p.is_fifo]
        while len(free) > 1 and self.chance(0.3):
            if has_groups and not t.alternatives and self.chance(0.5):
                t.alternatives.append(self.some_group())
            else:
                t.alternatives.append(Slices(level.slices(colours + [None] * 3, free)))
            free = [p for p in free if p.name not in [m.place for m in t.alternatives[-1].members]]
        t.inputs = self.tokens([0, 0, 1] if t.alternatives else [0, 0, 1, 1, 1, 2], colours)
        t.outputs = self.tokens([0, 1, 1, 1, 2], colours + ["o"] * 6 * t.has_out)
        t.reads = self.tokens([0] * 7 + [1], colours)
        t.reads_any = [self.some_group()] if has_groups and self.chance(0.08) else []
        if self.chance(0.1):
            one = Slices(self.tokens([1], [None, 1]))
            t.unless = [self.some_group() if has_groups and self.chance(0.5) else one]
        if self.chance(0.2):
            place = self.rng.choice(self.places)
            whole = not place.coloured or place.is_fifo or self.chance(0.5)
            one = Slices([Slice(place.name, None if whole else self.rng.choice(colours))])
            t.clears = [self.some_group() if has_groups and self.chance(0.3) else one]

    def assignment(self, t, variable):
        words = self.level.words(parameters=["c"] * t.has_in + ["o"] * t.has_out)
        if variable.kind != "range":
            return words.colour() if variable.kind == "K" else binary(*self.either(words))
        if self.chance(0.5):
            return wrapped(words.number(), variable.low, variable.high)
        words = self.level.words(parameters=["c"] * t.has_in)
        value = binary(named(variable.name), self.rng.choice("+-"), words.number(1))
        if not self.small or self.chance(0.5):
            t.conditions.append(binary(value, ">=", constant(variable.low)))
            t.conditions.append(binary(value, "<=", constant(variable.high)))
        return value

    def either(self, words):
        return words.condition(0), self.rng.choice(["&&", "||"]), words.condition(0)

    def waits(self, t):
        free = list(EVENTS)
        for _ in range(self.rng.choice([0, 0, 0, 1, 1, 1, 2])):
            wait = self.rng.sample(free, min(len(free), self.rng.choice([1, 1, 2, 2, 3])))
            taken = wait + [e for inbox in INBOXES if set(inbox) & set(wait) for e in inbox]
            free = [event for event in free if event not in taken]
            t.waits += [wait] * bool(wait)
        if t.waits and self.chance(0.8):
            t.posted = [event for event in t.waits[0] if event in CARRIERS]

    def tap(self, number, place, fills):
        """A source or a sink for one place, which keeps the others busy."""
        t = Transition(f"t{number}", number, place.coloured, False, guarded=not self.may_sleep)
        t.waits = [self.rng.sample(EVENTS, 2)] * self.may_sleep
        (t.outputs if fills else t.inputs).append(Slice(place.name, "c" if t.has_in else None))
        t.seen = ["c"] * t.has_in
        return t

    def make(self, number):
        rng, level = self.rng, self.level
        t = Transition(f"t{number}", number, self.chance(0.35), self.chance(0.15))
        self.arcs(t)
        if self.chance(0.5):
            t.conditions.append(level.words(parameters=["c"] * t.has_in).condition())
        variables = level.every("variables")
        for variable in rng.sample(variables, min(len(variables), rng.choice([0, 0, 1, 1, 2]))):
            t.sets[variable.name] = self.assignment(t, variable)
        self.waits(t)
        names = [value.name for value in variables + level.every("inputs")] + ["c"] * t.has_in
        t.seen = [name for name in names if self.chance(0.4)] + ["got"] * bool(t.posted)
        t.delay = rng.choice([0, 0, 0, 1, 3, 5, 12])
        if t.delay and self.chance(0.4):
            t.shortest = rng.choice([0, rng.randrange(t.delay)])
            t.delay_sees = [name for name in names if self.chance(0.4)]
        t.guarded = self.chance(0.3 if t.delay or t.waits else 0.5 if self.small else 0.9)
        if self.may_sleep and t.guarded and not t.waits:
            t.guarded = False
            t.waits = [] if t.delay or t.conditions else [[rng.choice(EVENTS)]]
        t.priority = rng.choice([0, 0, 0, 0, 1, -1])
        t.has_body = t.has_out or self.chance(0.6)
        return t


def can_sync(one, other):
    """Two instances share only the top level's names, over which members may not clash."""
    if one.has_out or other.has_out or one.has_in and other.has_in:
        return False

    def claims(t):
        names = [m.place for a in t.alternatives for m in a.members] + list(t.sets)
        names += [token.place for token in t.reads]
        events = {event for wait in t.waits for event in wait}
        events |= {event for inbox in INBOXES if events & set(inbox) for event in inbox}
        return {name for name in names if name.startswith("top")} | events

    return not claims(one) & claims(other)


def demands(transitions):
    return sum(len(t.inputs + t.reads + t.conditions + t.waits) + t.guarded for t in transitions)


class SignalNet:
    """A `small` one can be searched whole. It may be unbounded, or leave a range."""

    def __init__(self, seed, small=False):
        rng = random.Random(f"{seed} {small}")
        self.name = f"n{seed}"
        self.schedule = rng.choice(["ordered", "ordered", "random"])
        linked = rng.random() < (0.2 if small else 0.45)
        self.scopes = {"m[0].": 0, "m[1].": 100} if linked else {"": 0}  # with the TAG of each
        self.top = Level(rng, None, small)
        self.own = Level(rng, self.top, small)
        self.capacities = [rng.choice([1, 2, 3, 5, 8]) for _ in INBOXES]
        count = rng.choice([2, 3, 4, 6] if small else [3, 5, 8, 12, 20])
        maker = TransitionMaker(self.own, small)
        self.transitions = [maker.make(number) for number in range(count)]
        for place in self.own.every("places"):
            for fills in True, False:
                if (place.capacity or not fills) and rng.random() < (0.7 if fills else 0.4):
                    self.transitions.append(maker.tap(len(self.transitions), place, fills))
        pairs = [rng.choices(self.transitions, k=2) for _ in range(12 * linked)]
        self.syncs = sorted((pair for pair in pairs if can_sync(*pair)), key=demands)[:3]
        self.has_parameters = rng.random() < 0.6  # for the top level's signals
        timed = [t for t in self.transitions if t.delay]
        for t in self.transitions:
            if timed and rng.random() < 0.25:
                dog = rng.choice(timed)
                colours = [None] + [1, "c" if t.has_in else 2] * (dog.has_in and not dog.has_out)
                t.restarts.append(Slice(dog.name, rng.choice(colours)))

    def declared(self):
        """The name of each transition of the linked net, and its members with their scopes."""
        for side, scope in enumerate(self.scopes):
            for t in self.transitions:
                if not any(pair[side] is t for pair in self.syncs):
                    yield scope + t.name, [(scope, t)]
        for number, pair in enumerate(self.syncs):
            yield f"both{number}", list(zip(self.scopes, pair))

    def text(self):
        lines = [f'net {self.name}; schedule {self.schedule}; include "world.h";']
        lines.append("colour K { k0, k1, k2 }")
        boxed = [event for inbox in INBOXES for event in inbox]
        lines += [f"event {e}{' transient' * (e in TRANSIENT)};" for e in EVENTS if e not in boxed]
        for capacity, inbox in zip(self.capacities, INBOXES):
            events = [event + " carries (int16_t)" * (event in CARRIERS) for event in inbox]
            lines.append(f"inbox {capacity}: {', '.join(events)};")
        lines += self.top.lines
        part = self.own.lines + [t.text() for t in self.transitions]
        if len(self.scopes) == 1:
            return "\n".join(lines + ["const TAG = 0;"] + part) + "\n"
        top = self.top
        kinds = {v.name: "var" for v in top.variables} | {x.name: "input" for x in top.inputs}
        kinds |= dict.fromkeys(top.groups, "group") | dict.fromkeys(top.outputs, "output")
        kinds = kinds if self.has_parameters else {}
        parameters = ["const TAG", *(f"{kind} {name}" for name, kind in kinds.items())]
        module = "\n".join([f"module M({', '.join(parameters)}) {{", *part, "}"])
        for name in kinds:
            module = module.replace(name, name.replace("top", "given"))
        lines += [module, f"instance m[i: 2] = M({', '.join(['100 * i', *kinds])});"]
        for number, (one, other) in enumerate(self.syncs):
            lines.append(f"sync both{number} = m[0].{one.name} & m[1].{other.name};")
        return "\n".join(lines) + "\n"

    def waived_text(self):
        dead = ", ".join(name for name, _ in self.declared())
        return f"{self.text()}allow dead {dead};\nallow irreversible;\nfinal top_p0 >= 0;\n"
