"""What the nets of random_signal_nets.py mean, by docs/signals.md and docs/controller.md. It shares
no code with pnc.

A marking is a dict. It gives a place the colours of its tokens, oldest first in a queue and sorted
elsewhere, and a variable or an input its value.
"""

import itertools
from collections import Counter

from random_signal_nets import CARRIERS, COLOURS, EVENTS, INBOXES, TRANSIENT

MOST_POSTS = 255


def qualified(scope, name):
    return name if name.startswith("top") else scope + name


class Turn:
    """A transition or a sync, with a value for its parameter c."""

    def __init__(self, name, members, c):
        self.name, self.members, self.c = name, members, c
        self.has_in = any(t.has_in for _, t in members)
        self.outs = range(COLOURS) if members[0][1].has_out else [None]
        self.priority = max(t.priority for _, t in members)
        self.waits = [wait for _, t in members for wait in t.waits]
        self.is_timed = any(t.delay for _, t in members)
        self.is_guarded = any(t.guarded for _, t in members)
        self.has_body = any(t.has_body for _, t in members)
        self.is_unconditional = not (self.waits or self.is_timed or self.is_guarded)

    def label(self, o):
        values = [f"k{self.c}"] * self.has_in + [f"k{o}"] * (o is not None)
        return self.name + f"({','.join(values)})" * bool(values)

    def resolve(self, scope, part, o=None):
        return qualified(scope, part.place), {"c": self.c, "o": o}.get(part.colour, part.colour)

    def tokens(self, role, o=None):
        found = [self.resolve(s, part, o) for s, t in self.members for part in getattr(t, role)]
        return [(place, colour or 0) for place, colour in found]

    def lists(self, role):
        return [
            [self.resolve(scope, member) for member in slices.members]
            for scope, t in self.members
            for slices in getattr(t, role)
        ]


class Rules:
    """The firing rule."""

    def __init__(self, net):
        self.net = net
        levels = [("", net.top)] + [(scope, net.own) for scope in net.scopes]
        self.places, self.variables, self.inputs = (
            {scope + item.name: item for scope, level in levels for item in getattr(level, kind)}
            for kind in ("places", "variables", "inputs")
        )
        self.outputs = [(scope, name) for scope, level in levels for name in level.outputs]
        self.groups = net.top.groups | net.own.groups
        self.conditions = net.top.outputs | net.own.outputs
        self.turns = [
            Turn(name, members, c)
            for name, members in net.declared()
            for c in range(COLOURS if any(t.has_in for _, t in members) else 1)
        ]
        self.turns.sort(key=lambda turn: -turn.priority)
        self.initial = {name: self.settled(name, p.initial) for name, p in self.places.items()}
        self.initial |= {name: v.initial for name, v in (self.variables | self.inputs).items()}
        ranges = [range(value.low, value.high + 1) for value in self.inputs.values()]
        self.readings = [dict(zip(self.inputs, values)) for values in itertools.product(*ranges)]

    def settled(self, place, tokens):
        return tuple(tokens if self.places[place].is_fifo else sorted(tokens))

    def view(self, marking, scope, **parameters):
        def value(name):
            if name in parameters:
                return parameters[name]
            if name in self.conditions:
                return bool(self.conditions[name].value(value))
            if name in self.groups:
                return sum(value(member.text()) for member in self.groups[name])
            name, _, colour = name.partition("(k")
            held = marking[qualified(scope, name)]
            if not isinstance(held, tuple):
                return held
            return held.count(int(colour[0])) if colour else len(held)

        return value

    def take(self, marking, turn):
        """The tokens that are left once it has taken its inputs, or None if it lacks any."""
        left = {place: list(marking[place]) for place in self.places}
        reads = turn.tokens("reads")
        for place, colour in turn.tokens("inputs") + reads:
            if colour not in (left[place][:1] if self.places[place].is_fifo else left[place]):
                return None
            left[place].remove(colour)
        for options in turn.lists("alternatives"):
            spare = [(p, k) for p, colour in options for k in left[p] if colour in (None, k)]
            if not spare:
                return None
            left[spare[0][0]].remove(spare[0][1])
        for place, colour in reversed(reads):
            left[place].insert(0, colour)
        return left

    def move(self, marking, turn, o):
        """The tokens after it fires, or None if it is not enabled."""

        def has_any(options):
            return any(colour in (None, k) for p, colour in options for k in marking[p])

        left = self.take(marking, turn)
        if left is None or any(map(has_any, turn.lists("unless"))):
            return None
        if not all(map(has_any, turn.lists("reads_any"))):
            return None
        for scope, t in turn.members:
            view = self.view(marking, scope, c=turn.c)
            if not all(condition.value(view) for condition in t.conditions):
                return None
        for place, colour in itertools.chain(*turn.lists("clears")):
            left[place] = [k for k in left[place] if colour not in (None, k)]
        for place, colour in turn.tokens("outputs", o):
            left[place].append(colour)
        if any(len(left[name]) > p.capacity > 0 for name, p in self.places.items()):
            return None
        return left

    def enabled(self, marking):
        return [t for t in self.turns if self.move(marking, t, t.outs[0]) is not None]

    def fire(self, marking, turn, o):
        after = marking | {p: self.settled(p, k) for p, k in self.move(marking, turn, o).items()}
        for scope, t in turn.members:
            view = self.view(marking, scope, c=turn.c, o=o)
            after |= {qualified(scope, name): int(e.value(view)) for name, e in t.sets.items()}
        return after

    def in_range(self, marking, values):
        return all(value.low <= marking[name] <= value.high for name, value in values.items())

    def net_firings(self, marking):
        """The turns that can fire in the net's graph."""
        enabled = self.enabled(marking)
        floor = max((turn.priority for turn in enabled if turn.is_unconditional), default=-9)
        return [turn for turn in enabled if turn.priority >= floor]

    def sure_firings(self, marking):
        """Those of them that can also fire in the controller's graph, whichever timeouts lose."""
        enabled = self.enabled(marking)

        def may_beat(rival, turn):
            if rival is turn or rival.is_guarded:
                return False
            if not all(any(set(own) <= set(wait) for own in turn.waits) for wait in rival.waits):
                return False
            if rival.is_timed:
                return turn.is_timed
            is_earlier = self.net.schedule == "ordered" and enabled.index(rival) < enabled.index(
                turn
            )
            return is_earlier or rival.priority > turn.priority

        return [turn for turn in enabled if not any(may_beat(rival, turn) for rival in enabled)]


class Controller:
    """`world` has the clock, and answers `guard` and `delay`. `preempted` has the pairs of a turn
    and a rival that pnc says times out first. `tally` counts where a construct had an effect."""

    def __init__(self, rules, preempted, tally):
        self.rules, self.tally = rules, tally
        turns = {turn.label(turn.outs[0]): turn for turn in rules.turns}
        self.preempted = [(turns[loser], turns[winner]) for loser, winner in preempted]
        self.marking = rules.initial
        self.enabled = rules.enabled(self.marking)
        self.posts = Counter()
        self.inboxes = [[] for _ in INBOXES]
        self.world = None
        self.shown = {}  # the value of each output when its C last ran
        self.timers = {turn: (0, None) for turn in self.enabled if turn.is_timed}  # start, delay

    def total(self, turn, scope, t, names, got=0):
        view = self.rules.view(self.marking, scope, c=turn.c, got=got)
        return self.rules.net.scopes[scope] + t.number + sum(map(view, names))

    def delay(self, turn):
        def one(scope, t):
            if t.shortest is None:
                return t.delay
            asked = self.world.delay(self.total(turn, scope, t, t.delay_sees))
            self.tally["delay: clamped" if not t.shortest <= asked <= t.delay else "delay"] += 1
            return min(max(asked, t.shortest), t.delay)

        return max(one(*member) for member in turn.members)

    def follow(self, marking, restarted=()):
        self.marking, self.enabled = marking, self.rules.enabled(marking)
        timers = {}
        for turn in self.enabled:
            if turn.is_timed:
                kept = None if turn in restarted else self.timers.get(turn)
                start, delay = kept or (self.world.now, None)
                timers[turn] = start, self.delay(turn) if delay is None else delay
        self.timers = timers

    def post(self, event, value):
        for inbox, events, capacity in zip(self.inboxes, INBOXES, self.rules.net.capacities):
            if event in events:
                has_room = len(inbox) < capacity
                inbox += [(event, value * (event in CARRIERS))] * has_room
                self.tally["post: refused"] += not has_room
                return has_room
        has_room = self.posts[event] < MOST_POSTS
        self.posts[event] += has_room
        return has_room

    def offers(self, turn):
        """The event and value that each of its waits would consume, or None."""
        offered = dict(inbox[0] for inbox in self.inboxes if inbox)
        offered |= {event: 0 for event in EVENTS if self.posts[event]}
        found = [[(e, offered[e]) for e in wait if e in offered][:1] for wait in turn.waits]
        return dict(posts[0] for posts in found) if all(found) else None

    def sums(self, turn, role):
        """What the guards or the bodies of its members add up."""
        offers = self.offers(turn)
        return [
            self.total(turn, scope, t, t.seen, sum(offers.get(event, 0) for event in t.posted))
            for scope, t in turn.members
            if getattr(t, role)
        ]

    def left(self, turn):
        return max(0, sum(self.timers[turn]) - self.world.now) if turn in self.timers else 0

    def ready(self, turn, asks_guards=True):
        if self.left(turn) or self.offers(turn) is None:
            return False
        return not asks_guards or all(map(self.world.guard, self.sums(turn, "guarded")))

    def ready_turns(self, asks_guards=True):
        ready = [turn for turn in self.enabled if self.ready(turn, asks_guards)]
        for loser, winner in self.preempted:
            if loser in ready and winner in self.enabled:
                assert self.ready(winner), f"{winner.name} does not pre-empt {loser.name}"
                ready.remove(loser)
        return ready

    def drop_transient_posts(self, asks_guards):
        awaited = {e for turn in self.ready_turns(asks_guards) for w in turn.waits for e in w}
        for event in set(TRANSIENT) - awaited:
            self.posts[event] = 0

    def output_calls(self):
        """The TAG, name and value of each output whose C must run."""
        values = {
            (scope, name): int(self.rules.view(self.marking, scope)(name))
            for scope, name in self.rules.outputs
        }
        changed = [output for output in values if values[output] != self.shown.get(output)]
        self.shown = values
        tags = self.rules.net.scopes
        return [
            (tags.get(s, 0), name, values[s, name]) for s, name in sorted(changed, key=values.get)
        ]

    def candidates(self, reading):
        """Takes a step as far as its choice, and returns the turns that it may pick."""
        running = set(self.timers)
        self.follow(self.marking | reading)
        self.tally["timer: stopped by an input"] += bool(running - set(self.timers))
        self.drop_transient_posts(asks_guards=True)
        while not (ready := self.ready_turns()) and any(self.inboxes):
            next(inbox for inbox in self.inboxes if inbox).pop(0)
            self.tally["post: dropped"] += 1
        if self.rules.net.schedule == "ordered":
            return ready[:1]
        return [turn for turn in ready if turn.priority == ready[0].priority]

    def fire(self, turn, o):
        for event in self.offers(turn):
            inboxes = [inbox for inbox, events in zip(self.inboxes, INBOXES) if event in events]
            if inboxes:
                self.tally["post: value seen"] += bool(inboxes[0].pop(0)[1] and turn.has_body)
            else:
                self.posts[event] -= 1
        if turn.has_body:
            self.drop_transient_posts(asks_guards=False)
        kicks = [turn.resolve(scope, dog) for scope, t in turn.members for dog in t.restarts]
        kicked = [
            timed
            for timed in self.timers
            for scope, t in timed.members
            if (scope + t.name, None) in kicks or (scope + t.name, timed.c) in kicks
        ]
        self.follow(self.rules.fire(self.marking, turn, o), [turn, *kicked])
        self.tally["timer: restarted"] += any(t in self.timers for t in kicked)
        self.tally["fired: sync"] += len(turn.members) > 1
        for role in "alternatives", "clears", "sets", "conditions":
            self.tally[f"fired: {role}"] += any(getattr(t, role) for _, t in turn.members)

    def deadline(self, idle):
        if any(self.inboxes):
            return 0
        return min(
            (ms for ms in map(self.left, self.timers) if ms or not idle), default=2**32 - 1
        )

    def must_poll(self):
        """After an idle step: whether other inputs or guards could fire a turn or move a timer."""
        if self.ready_turns(asks_guards=False):
            return True
        for reading in self.rules.readings:
            changed = set(self.rules.enabled(self.marking | reading)) ^ set(self.enabled)
            if any(turn.is_timed or self.offers(turn) is not None for turn in changed):
                return True
        return False
