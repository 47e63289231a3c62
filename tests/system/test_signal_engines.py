"""Each engine's verdicts on random nets with signals, against a plain search of the net's graph.

PNC_SEEDS=20 tries twenty times as many, and PNC_FIRST_SEED others.
"""

import json
import os
import random
from collections import Counter, defaultdict

from signal_expressions import binary, negation
from random_signal_nets import SignalNet
from signal_reference import Rules
from support import PncTest

FIRST = int(os.environ.get("PNC_FIRST_SEED", "0"))
NETS = 50 * int(os.environ.get("PNC_SEEDS", "1"))
ENGINES = ("auto", "explicit", "symbolic", "groebner")
MOST_STATES = 1000  # markings times readings of the inputs
CLAIMS = ("never", "always", "reachable", "home")
CHECKS = ("in_range", "reversible", "deadlock_free", "no_dead_transitions")


class Graph:
    """Its markings have the inputs at their first values."""

    def __init__(self, rules, firings):
        self.rules, self.firings = rules, firings
        self.markings, self.sources = [rules.initial], defaultdict(set)
        self.fired, self.has_deadlock, self.in_range = set(), False, True
        numbers = {tuple(rules.initial.values()): 0}
        for number, marking in enumerate(self.markings):
            self.is_whole = number * len(rules.readings) < MOST_STATES
            if not self.is_whole or not self.in_range:
                break
            following = list(self.successors(marking))
            self.has_deadlock |= not following
            for after in following:
                self.in_range &= rules.in_range(after, rules.variables)
                target = numbers.setdefault(tuple(after.values()), len(numbers))
                self.markings += [after] * (target == len(self.markings))
                self.sources[target].add(number)

    def successors(self, marking):
        for reading in self.rules.readings:
            for turn in self.firings(marking | reading):
                self.fired.add(turn.name)
                for o in turn.outs:
                    yield self.rules.fire(marking | reading, turn, o) | self.rules.readings[0]

    def all_reach(self, goals):
        found = list(goals)
        for number in found:
            found += self.sources[number] - goals
            goals |= self.sources[number]
        return len(goals) == len(self.markings)

    def meeting(self, condition):
        return {
            number
            for number, marking in enumerate(self.markings)
            for reading in self.rules.readings
            if condition.value(self.rules.view(marking | reading, ""))
        }

    def claim_holds(self, kind, condition):
        met = self.meeting(negation(condition) if kind == "always" else condition)
        return self.all_reach(met) if kind == "home" else bool(met) == (kind == "reachable")

    def checks(self):
        return {
            "bounded": True,
            "in_range": True,
            "reversible": self.all_reach({0}),
            "deadlock_free": not self.has_deadlock,
            "no_dead_transitions": all(turn.name in self.fired for turn in self.rules.turns),
        }


def random_claims(net):
    rng = random.Random(net.name)
    words = (net.own if len(net.scopes) == 1 else net.top).words(linear=True)
    signs = {"never": "&&", "always": "||", "reachable": "&&", "home": "&&"}
    return [(kind, binary(words.condition(), signs[kind], words.condition(0))) for kind in CLAIMS]


class SignalEngines(PncTest):
    def play(self, rules, trace):
        """Returns the marking at its end."""
        marking = rules.initial
        for step in trace:
            name, _, spelled = step.partition(" = ")
            if spelled:
                value = rules.inputs[name]
                values = {value.spell(n): n for n in range(value.low, value.high + 1)}
                marking = marking | {name: values[spelled]}
            else:
                turns = {t.label(o): (t, o) for t in rules.net_firings(marking) for o in t.outs}
                self.assertIn(step, list(turns), trace)
                marking = rules.fire(marking, *turns[step])
        return marking

    def compare(self, graph, claims, answer, engine, tally):
        rules, checks = graph.rules, answer["checks"]
        expected = graph.checks() if graph.in_range else {}
        # That check is of the controller's graph, which is smaller. A refusal has its trace.
        if not graph.in_range and not Graph(rules, rules.sure_firings).in_range:
            expected = {"in_range": False}
        pairs = [
            (name, holds, checks[name])
            for name, holds in expected.items()
            if name != "in_range" or name in checks or not holds
        ]
        for (kind, condition), entry in zip(claims * graph.in_range, answer["claims"]):
            pairs.append((kind, graph.claim_holds(kind, condition), entry))
            if "trace" in entry and kind != "home":
                value = condition.value(rules.view(self.play(rules, entry["trace"]), ""))
                self.assertEqual(bool(value), kind != "always", entry)
        for name, holds, entry in pairs:
            if entry["holds"] is None and engine != "auto":
                tally[f"{engine}: undecided"] += 1
                continue
            self.assertEqual(entry["holds"], holds, name)
            tally.update([f"{engine}: decided", f"{name}: {holds}"])
        if graph.in_range and "transitions" in checks["no_dead_transitions"]:
            dead = {turn.name for turn in rules.turns} - graph.fired
            listed = set(checks["no_dead_transitions"]["transitions"])
            # The algebra lists those that it can prove dead.
            self.assertEqual(listed, dead & listed if engine == "groebner" else dead)
        if not graph.in_range and checks["in_range"]["holds"] is False:
            end = self.play(rules, checks["in_range"]["trace"])
            self.assertFalse(rules.in_range(end, rules.variables), checks["in_range"])
        elif graph.in_range and "trace" in checks["deadlock_free"]:
            end = self.play(rules, checks["deadlock_free"]["trace"])
            self.assertEqual(list(graph.successors(end)), [])

    def test_verdicts_agree_with_a_plain_search(self):
        tally = Counter()
        for seed in range(FIRST, FIRST + NETS):
            net = SignalNet(seed, small=True)
            rules, claims = Rules(net), random_claims(net)
            graph = Graph(rules, rules.net_firings)
            has_capacities = all(place.capacity for place in rules.places.values())
            if not graph.is_whole or not graph.in_range and not has_capacities:
                tally["too large"] += 1
                continue
            text = net.text() + "".join(f"{kind} {c.text};\n" for kind, c in claims)
            for engine in ENGINES:
                with self.subTest(f"seed {seed}, {engine}\n{text}"):
                    options = "--json", "--engine", engine, "--time-limit", "20"
                    done = self.pnc("check", "-", *options, input=text, expect=None)
                    self.assertTrue(done.stdout, done.stderr)
                    self.compare(graph, claims, json.loads(done.stdout), engine, tally)
        print(sorted(tally.items()))
        outcomes = [f"{name}: {holds}" for name in CLAIMS + CHECKS for holds in (True, False)]
        self.assertEqual([outcome for outcome in outcomes if not tally[outcome]], [])
        self.assertLess(tally["too large"], NETS / 2)
        for engine in ENGINES:
            self.assertGreater(tally[f"{engine}: decided"], tally[f"{engine}: undecided"], engine)
