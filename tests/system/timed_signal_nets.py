"""The second family of timed_nets.py: the same shapes, with inputs, variables, groups, outputs,
inboxes and the clauses that go with them. Each net has only a few, to keep its states few.
"""

import copy
import re

from timed_judge import CONTEXT, Inbox, Range, Response, Signals
from timed_nets import Builder, Transition, with_questions

# The share of nets that try to use each.
THEMES = {
    "inputs": 0.5,
    "variables": 0.4,
    "alternatives": 0.3,
    "clears": 0.22,
    "restarts": 0.3,
    "outputs": 0.3,
    "either event": 0.25,
    "run-time delays": 0.28,
    "inboxes": 0.35,
}
MODES = ("slow", "fast", "halt")


def names_in(text):
    return re.findall(r"\b[a-z]\d+\b", text)


class SignalBuilder(Builder):
    def __init__(self, seed):
        super().__init__(f"signals {seed}")
        self.themes = {theme for theme, share in THEMES.items() if self.chance(share)}
        self.themes = self.themes or {self.random.choice(list(THEMES))}
        self.signals = Signals(meanings={mode: str(i) for i, mode in enumerate(MODES)})
        self.declarations = [f"colour Mode {{ {', '.join(MODES)} }}"]
        self.input_tests, self.state_tests = [], []  # conditions for `if` and for claims
        self.types = {}  # of inputs and variables: "bool", "Mode" or "range"
        self.pairs = []  # of a trigger and a goal that a construct bears on
        self.probes = []  # responses that are sure to be asked about
        self.kicks = None  # a timeout and what restarts it, if the shape has chosen them
        if self.themes & {"inboxes", "either event"}:
            self.has_rates = self.chance(0.35)
            self.events = [f"e{i}" for i in range(self.random.choice([2, 2, 2, 3]))]
        elif "inputs" in self.themes:
            self.events = self.events[:1]
        for _ in range(self.random.choice([1, 1, 2]) if "inputs" in self.themes else 0):
            self.input()

    def lock(self, holders):
        """A way out of a ring does not heed the lock, so only a capacity bounds it."""
        super().lock(holders)
        self.places[-1] = self.places[-1].replace(";", " capacity 2;")

    def typed(self, name, kinds):
        """Returns its range, its type as declared, and conditions on it."""
        kind = self.types[name] = self.random.choice(kinds)
        if kind == "bool":
            return Range(name, 0, 1), "", [name, f"!{name}"]
        if kind == "Mode":
            tests = [f"{name} {sign} {mode}" for mode in MODES for sign in ("==", "!=")]
            return Range(name, 0, 2), ": Mode", self.random.sample(tests, 3)
        low = self.random.choice([0, 0, 1, -1, -3])
        high = low + self.random.randint(1, 2 if name[0] == "x" else 3)
        tests = [f"{name} == {low}", f"{name} > {low}", f"{name} < {high}", f"{name} >= {high}"]
        return Range(name, low, high), f": {low}..{high}", tests

    def input(self):
        number = len(self.signals.inputs)
        kinds = ["bool"] if number else ["bool", "bool", "Mode", "range"]
        values, declared, tests = self.typed(f"x{number}", kinds)
        reading = f"ctx->inputs[{number}]" + ("" if declared else " * 256")
        self.declarations.append(f"input {values.name}{declared} = ({reading});")
        self.signals.inputs.append(values)
        self.input_tests += tests

    def wait(self, transition, kind):
        may_sense = self.input_tests and kind != "nothing" and not transition.clauses
        if may_sense and self.chance(0.25 if kind == "delay" else 0.6):
            self.require(transition, self.input_tests)
            if kind != "delay" and self.chance(0.8):
                return
        super().wait(transition, kind)

    def require(self, transition, tests):
        one, other = self.random.choices(tests, k=2)
        if self.chance(0.2):
            other = self.random.choice(self.input_tests + self.state_tests + self.atoms)
            one = self.random.choice(["{} || {}", "{} && {}", "{} && !({})"]).format(one, other)
        transition.clauses.append(f"if {one}")
        moved = [arc for arc in transition.inputs if arc in self.atoms]
        if moved:
            self.pairs.append((f"({one}) && {moved[0]}", f"!{moved[0]} || !({one})"))
            self.pairs.append((one, f"!{moved[0]}"))

    def some(self, count=1):
        return self.random.sample(self.transitions, min(count, len(self.transitions)))

    def twin(self, transition):
        """One more transition with the same arcs, which waits in its own way."""
        if transition.parameters or transition.out:
            return self.add([], [], "asked")
        twin = self.add(transition.inputs, transition.outputs, "sure")
        twin.clauses += [clause for clause in transition.clauses if clause.startswith("clears")]
        return twin

    def counter(self, values):
        name, low, high = values.name, values.low, values.high
        up, other = self.random.choices(self.transitions, k=2)
        way = self.random.choices(["wraps", "saturates", "stops", "unguarded"], [3, 3, 5, 1])[0]
        if way == "wraps":
            up.clauses.append(f"set {name} = ({name} - {low} + 1) % {high - low + 1} + {low}")
        elif way == "saturates":
            up.clauses.append(f"set {name} = {name} < {high} ? {name} + 1 : {name}")
        elif way == "unguarded":
            up.clauses.append(f"set {name} = {name} {self.random.choice('++-')} 1")
        else:
            up.clauses += [f"if {name} < {high}", f"set {name} = {name} + 1"]
            self.twin(up).clauses += [f"if {name} == {high}", f"set {name} = {low}"]
        if other is not up and (way != "wraps" or self.chance(0.3)):
            other.clauses.append(f"set {name} = {low}")

    def assign(self, values):
        """Sets it to constants, to its opposite, or to an input or a variable."""
        name, kind = values.name, self.types[values.name]
        sources = [other for other in self.types if self.types[other] == kind and other != name]
        texts = {
            "bool": ["true", f"!{name}", *self.input_tests, self.random.choice(self.atoms) + " "],
            "Mode": [*MODES[1:], f"({name} + 1) % 3"],
            "range": [str(values.high), f"{values.low + values.high} - {name}"],
        }[kind]
        texts = [f"{text}> 0" if re.fullmatch(r"\S+ ", text) else text.strip() for text in texts]
        first = {"bool": "false", "Mode": MODES[0], "range": str(values.low)}[kind]
        choices = [self.random.choice(texts + sources * 4), first, self.random.choice(texts)]
        for transition, text in zip(self.some(self.random.randint(2, 3)), choices):
            transition.clauses.append(f"set {name} = {text}")

    def variable(self):
        name = f"v{len(self.signals.variables)}"
        values, declared, tests = self.typed(name, ["range", "range", "range", "bool", "Mode"])
        start = "" if declared else " = false"
        if self.types[name] == "range" and self.chance(0.5):
            start = f" = {values.low if self.chance(0.7) else values.high}"
        self.declarations.append(f"var {name}{declared}{start};")
        self.signals.variables.append(values)
        is_counter = self.types[name] == "range" and self.chance(0.7)
        (self.counter if is_counter else self.assign)(values)
        if self.chance(0.6):
            (tested,) = self.some()
            self.require(self.twin(tested) if self.chance(0.6) else tested, tests)
        self.state_tests += tests
        self.pairs.append(tuple(self.random.sample(tests, 2)))

    def plain_rings(self):
        """Those that keep their tokens, as the lanes of a race do not."""
        if len({ring[0] for ring in self.rings}) < len(self.rings):
            return []
        rings = self.rings or [[atom for atom in self.atoms if re.fullmatch(r"p\d", atom)]]
        plain = [ring for ring in rings if all(":" not in self.places[int(p[1:])] for p in ring)]
        return [ring for ring in plain if len(ring) > 1]

    def group(self, members):
        """A name for them, or else their list."""
        if self.chance(0.35):
            return " | ".join(members)
        listed = members
        if len(members) > 2 and self.chance(0.5):
            listed = [self.group(members[:2]), *members[2:]]
        name = f"g{sum(text.startswith('group') for text in self.declarations)}"
        self.declarations.append(f"group {name} = {' | '.join(listed)};")
        self.signals.meanings[name] = f"({' + '.join(members)})"
        self.state_tests += [name, f"!{name}"]
        return name

    def way_out(self):
        """From several places of a ring to one, often by a timer that spans them."""
        ring = self.random.choice(self.plain_rings())
        target = ring[0] if self.chance(0.7) else self.random.choice(ring)
        others = [p for p in ring if p != target] if len(ring) > 2 else ring
        members = self.random.sample(others, self.random.randint(2, len(others)))
        group = self.group(members)
        way = self.add([group], [target], self.random.choice(["asked", "sure"]))
        way.delay += self.random.randint(0, 4) if way.delay else 0
        if self.chance(0.5):
            self.transitions.insert(0, self.transitions.pop())
        self.pairs.append((f"({group})", target))
        if self.chance(0.3):
            word = self.random.choice(["reads", "unless", "if"])
            self.some()[0].clauses.append(f"{word} {group}" if group[0] == "g" else f"if {group}")

    def pile(self):
        """A place that fills, which only its capacity or its `clears` may bound."""
        filler, clearer = self.random.choices(self.transitions, k=2)
        kind = self.random.choice(["", "", ": 0..1", " fifo"])
        pile = self.place(f"{kind} capacity {self.random.randint(1, 3)}")
        filler.outputs.append(f"{pile}({self.random.randrange(2)})" if ":" in kind else pile)
        clearer.clauses.append(f"clears {pile}")
        if self.chance(0.4):
            self.add([], [], "sure").clauses += [f"if {pile} >= 1", f"clears {pile}"]
        self.pairs.append((pile, f"!{pile}"))

    def reset(self):
        if not self.plain_rings() or self.room() > 0 and self.chance(0.5):
            return self.pile()
        ring = self.random.choice(self.plain_rings())
        cleared = self.group(ring) if self.chance(0.5) else ", ".join(ring)
        self.add([], [ring[0]], "asked").clauses.append(f"clears {cleared.replace(' |', ',')}")
        if self.chance(0.5):
            self.transitions.insert(0, self.transitions.pop())

    def output(self):
        number = len(self.signals.outputs)
        one, other = self.random.choices(self.atoms + self.state_tests, k=2)
        text = self.random.choice(["{}", "{} || {}", "{} && !({})"]).format(one, other)
        name = f"y{number}"
        self.declarations.append(f"output {name} = {text} {{ ctx->outputs[{number}] = {name}; }}")
        self.signals.outputs.append(name)
        self.signals.meanings[name] = f"(!!({text}))"
        self.state_tests += [name, f"!{name}"]
        self.pairs += [(name, f"!{name}"), (f"!{name}", name)]
        if self.chance(0.6):
            self.require(self.twin(self.some()[0]), [name, f"!{name}"])

    def timed(self):
        """The transitions with a delay, of which there is then at least one."""
        if not any(t.delay for t in self.transitions):
            self.some()[0].delay = self.random.randint(1, 6)
        return [t for t in self.transitions if t.delay]

    def probe_timer(self, timed):
        """Asks how late it can fire, and how soon."""
        for arc in [arc for arc in timed.inputs if arc in self.atoms][:1]:
            self.probes.append(Response(arc, f"!{arc}"))
            before = [a for t in self.transitions if arc in t.outputs for a in t.inputs]
            after = [arc for arc in timed.outputs if arc in self.atoms]
            if after and before and before[0] in self.atoms:
                self.probes.append(Response(before[0], f"!{after[0]}", lasting=True))

    def watchdog(self):
        """A timeout beside a chain whose links may kick it, so that its worst case is finite."""
        start, watch, bitten = self.place(" = 1"), self.place(), self.place()
        chain = [self.place() for _ in range(self.random.randint(2, 3))]
        self.rings += [[start, watch, bitten], [start, *chain]]
        self.add([start], [watch, chain[0]], "asked")
        dog = self.add([watch], [bitten], "never")
        dog.delay = self.random.randint(3, 7)
        links = [
            self.add([a], [b], self.random.choice(["asked", "sure"]))
            for a, b in zip(chain, chain[1:])
        ]
        self.add([bitten, chain[-1]], [start], "sure")
        self.kicks = dog, self.random.choice(links)

    def commands(self):
        """A machine that events drive, one of which stops it from anywhere."""
        ring = [self.place("" if i else " = 1") for i in range(self.random.randint(3, 4))]
        self.rings.append(ring)
        *others, stop = self.events
        for i, name in enumerate(ring):
            move = self.add([name], [ring[(i + 1) % len(ring)]], "never")
            if i and self.chance(0.3):
                self.wait(move, "delay")
            else:
                move.events = [self.random.choice(others)]
        for name in ring[1:]:
            self.add([name], ring[:1], "never").events = [stop]
        self.probes += [Response(f"on {event}", ring[0]) for event in (stop, others[0])]
        self.probes += [Response(f"on {others[0]}", f"!{ring[0]}"), Response(ring[1], ring[0])]
        self.probes.append(Response(f"on {stop}", f"!{ring[-1]}", lasting=True))
        if self.chance(0.5):
            self.transitions.reverse()
        if self.chance(0.6):  # only an inbox keeps this from taking every step
            self.transitions.insert(0, Transition([], [], events=[others[-1]]))

    def kick(self):
        dog = self.random.choice(self.timed())
        rivals = [t for t in self.transitions if not set(t.inputs) & set(dog.inputs)]
        kicker = self.random.choice(rivals) if rivals and self.chance(0.5) else None
        dog, kicker = self.kicks or (dog, kicker)
        kicker = kicker or self.add([], [], "asked")
        target = f"t{[t is dog for t in self.transitions].index(True)}"
        if list(dog.parameters) == ["i"] and not dog.out and self.chance(0.5):
            target += "(i)" if kicker.parameters.get("i") == dog.parameters["i"] else "(0)"
        kicker.clauses.append(f"restarts {target}")
        self.probe_timer(dog)

    def spread_delays(self):
        timed = self.timed()
        for t in self.random.sample(timed, min(len(timed), self.random.randint(1, 2))):
            t.delay = min(t.delay, 5) + 1
            t.shortest = max(0, t.delay - self.random.randint(1, 3))
            self.probe_timer(t)

    def inboxes(self):
        cuts = [[2]] * 5 + [[1], [1, 1]] if len(self.events) == 2 else [[3], [3], [2], [2, 1]]
        events = self.random.sample(self.events, len(self.events))
        sizes = self.random.choice(cuts)
        for size in sizes:
            capacity = self.random.choice([1, 2, 2, 3 if sum(sizes) < 3 and len(sizes) < 2 else 2])
            self.signals.inboxes.append(Inbox(capacity, tuple(events[:size]), self.chance(0.5)))
            events = events[size:]

    def inbox_of(self, event):
        return next((inbox for inbox in self.signals.inboxes if event in inbox.events), None)

    def join_waits(self, transition):
        """Makes some waits into `a | b`, as two events of one inbox must be."""
        waits = [[event] for event in transition.events]
        spare = [e for e in self.events if e not in transition.events]
        if waits and spare and "either event" in self.themes and self.chance(0.6):
            waits[0].insert(self.random.randrange(2), self.random.choice(spare))
        boxes = [self.inbox_of(event) for wait in waits for event in wait if self.inbox_of(event)]
        if len(waits) > 1 and len(boxes) > len(set(boxes)):
            waits = [[event for wait in waits for event in wait]]
        boxed = [event for wait in waits for event in wait if self.inbox_of(event)]
        if len(set(boxes)) == 1 and boxes[0].carries and self.chance(0.35):
            transition.post_term = "1024*got"
            transition.mentions = transition.mentions or []
            waits = [[f"{e} as got" if e in boxed else e for e in wait] for wait in waits]
        elif boxed and transition.mentions is not None:
            transition.post_term = "1024"
        transition.events = [" | ".join(wait) for wait in waits]

    def decorate(self):
        for _ in range(self.random.choice([1, 1, 2]) if "variables" in self.themes else 0):
            self.variable()
        if "alternatives" in self.themes and self.plain_rings():
            self.way_out()
        if "clears" in self.themes:
            self.reset()
        for _ in range(self.random.choice([1, 2]) if "outputs" in self.themes else 0):
            self.output()
        self.odd_ends()
        if self.stops:  # a reset lets a machine stop again and again
            self.places[-1] = self.places[-1].replace(";", " capacity 1;")
        if "restarts" in self.themes:
            self.kick()
        if "run-time delays" in self.themes:
            self.spread_delays()
        if "inboxes" in self.themes:
            self.inboxes()
        for transition in self.transitions:
            self.join_waits(transition)
        self.signals.longest_delay = max(t.delay for t in self.transitions)

    def response(self, lasting):
        response = super().response(lasting)
        if self.pairs and self.chance(0.5):
            trigger, goal = self.random.choice(self.pairs)
            goal = f"!({goal})" if lasting and self.chance(0.7) else goal
            return type(response)(trigger, goal, lasting)
        if self.signals.inboxes and self.chance(0.4):
            event = self.random.choice(self.random.choice(self.signals.inboxes).events)
            goal = self.condition() if self.input_tests and self.chance(0.3) else response.goal
            return type(response)(f"on {event}", goal, lasting)
        return response

    def waivers(self, possibilities):
        atoms = self.atoms
        self.atoms = [atom for atom in atoms if atom not in self.input_tests]
        found = super().waivers(possibilities)
        self.atoms = atoms
        return found

    def source(self, rated):
        loose = [e for e in self.events if not self.inbox_of(e)]
        self.transient = [e for e in loose if self.chance(0.6 if e in rated else 0.35)]
        return self.text()

    def text(self):
        lines = ["net n;", f"schedule {'random' if self.is_random else 'ordered'};", CONTEXT]
        for event in self.events:
            if not self.inbox_of(event):
                lines.append(f"event {event}{' transient' * (event in self.transient)};")
        for inbox in self.signals.inboxes:
            events = [event + " carries (int)" * inbox.carries for event in inbox.events]
            lines.append(f"inbox {inbox.capacity}: {', '.join(events)};")
        lines += self.places + self.declarations
        lines += [t.text(number) for number, t in enumerate(self.transitions)]
        return "\n".join(lines) + "\n"

    def without(self, construct):
        """A copy in which the plainest thing stands for it, to see if it makes a difference."""
        other = copy.deepcopy(self)

        def is_dropped(clause):
            kinds = {name[0] for name in names_in(clause)}
            tested = {"inputs": "x", "variables": "v", "outputs": "y"}.get(construct)
            return clause.startswith(construct) or clause.startswith("if") and tested in kinds

        for t in other.transitions:
            if not t.inputs and any(c.startswith(construct) for c in t.clauses if "clears" in c):
                t.outputs = []  # or the net would be unbounded
            t.clauses = [clause for clause in t.clauses if not is_dropped(clause)]
            if construct == "alternatives":
                lists = [self.signals.meanings.get(arc, arc) for arc in t.inputs]
                t.inputs = [names_in(a)[0] if re.search(r" [+|] p", a) else a for a in lists]
            elif construct == "either event" and "got" not in t.post_term:
                t.events = [wait.partition(" | ")[0] for wait in t.events]
            elif construct == "run-time delays":
                t.shortest = None
            elif construct == "guards on posts" and t.post_term:
                t.mentions = None
        if construct == "order in inboxes":
            other.signals.inboxes = [
                Inbox(inbox.capacity, (event,), inbox.carries)
                for inbox in self.signals.inboxes
                for event in inbox.events
            ]
        elif construct == "inboxes":
            other.signals.inboxes = []
            for t in other.transitions:
                t.events, t.post_term = [wait.replace(" as got", "") for wait in t.events], ""
        return other


def build(seed):
    builder = SignalBuilder(seed)
    shapes = {
        lambda: builder.machine(builder.random.randint(3, 5), 1 + builder.chance(0.2)): 30,
        builder.machines: 36,
        builder.race: 8,
        builder.slow_beside_fast: 4,
        builder.coloured: 8,
        builder.choice: 7,
        builder.tangle: 7,
        builder.watchdog: 100 * ("restarts" in builder.themes),
        builder.commands: 150 * bool(builder.themes & {"inboxes", "either event"}),
    }
    builder.random.choices(list(shapes), list(shapes.values()))[0]()
    builder.decorate()
    builder.atoms += builder.state_tests + builder.input_tests
    net = with_questions(builder)
    net.questions.signals = builder.signals
    net.questions.responses = list(dict.fromkeys(net.questions.responses + builder.probes))
    return builder, net


def random_signal_net(seed):
    return build(seed)[1]
