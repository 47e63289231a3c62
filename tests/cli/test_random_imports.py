"""Seeded random files: Tina's priorities against a plain search, and coloured nets through .pn."""

import itertools
import os
import random

import test_symmetric_nets as sn
from formats import FormatTest, arc, transition

SEEDS = 12 * int(os.environ.get("PNC_SEEDS", "1"))


def search(initial, rules, above):
    """Counts markings and firings. A rule is what it takes, gives, reads and is inhibited by."""
    seen, queue, firings = {initial}, [initial], 0
    for marking in queue:
        enabled = {
            t
            for t, (take, _, read, inhibit) in enumerate(rules)
            if marking[take] and marking[read[0]] >= read[1] and marking[inhibit[0]] < inhibit[1]
        }
        for t in enabled - {low for high, low in above if high in enabled}:
            take, give = rules[t][:2]
            after = tuple(n - (p == take) + (p == give) for p, n in enumerate(marking))
            firings += 1
            if after not in seen:
                seen.add(after)
                queue.append(after)
    return [len(seen), firings]


def random_tokens(rng):
    def part(variables, constants):
        term = rng.choice([*variables, *variables, rng.choice(constants)])
        return rng.choice([term, term, sn.op("successor", term), sn.op("predecessor", term)])

    def token():
        first = sn.every("E") if rng.random() < 0.2 else part([sn.X, sn.Y], [sn.A, sn.C])
        pair = sn.op("tuple", first, part([sn.I], [sn.TWO]))
        return sn.op("numberof", sn.number(rng.randint(1, 2)), pair)

    return sn.structure("hlinscription", sn.op("add", *(token() for _ in range(rng.randint(1, 3)))))


def random_condition(rng):
    def comparison():
        sides = rng.choice(
            [(sn.X, sn.Y), (sn.X, sn.B), (sn.op("successor", sn.Y), sn.X), (sn.I, sn.TWO)]
        )
        return sn.op(
            rng.choice(["lessthan", "inequality", "equality", "greaterthanorequal"]), *sides
        )

    return sn.structure("condition", sn.op(rng.choice(["and", "or"]), comparison(), comparison()))


class RandomImports(FormatTest):
    def test_partial_orders(self):
        for seed in range(SEEDS):
            rng = random.Random(seed)
            initial = tuple(rng.randint(0, 2) for _ in range(4))
            rules = [
                (
                    t % 4,
                    rng.randrange(4),
                    (rng.randrange(4), rng.randint(0, 1)),
                    (rng.randrange(4), rng.randint(2, 5)),
                )
                for t in range(7)
            ]
            pairs = rng.sample(list(itertools.combinations(range(7), 2)), rng.randint(1, 8))
            above = set(pairs)
            for _ in rules:
                above |= {(a, d) for a, b in above for c, d in above if b == c}
            lines = [f"pl p{p} ({n})" for p, n in enumerate(initial)]
            lines += [f"pr t{high} > t{low}" for high, low in pairs]
            lines += [
                f"tr t{t} p{take} p{read[0]}?{read[1]} p{inhibit[0]}?-{inhibit[1]} -> p{give}"
                for t, (take, give, read, inhibit) in enumerate(rules)
            ]
            with self.subTest(seed):
                counts = self.counts(self.write("input", "\n".join(lines)))
                self.assertEqual(counts, search(initial, rules, above))

    def test_coloured_transitions_unfold_the_same_from_their_source(self):
        folded = 0
        for seed in range(SEEDS):
            rng = random.Random(seed)
            arcs = arc("p", "t", random_tokens(rng)) + arc("t", "p", random_tokens(rng))
            body = sn.coloured("p", "Pair", sn.every("Pair")) + transition(
                "t", random_condition(rng)
            )
            self.write("input", sn.net(body + arcs))
            folded += not self.pnc("convert", "input", "-o", "out.pn", "--force").stderr
            steps = []
            for source in ["input", "out.pn"]:
                self.pnc("convert", source, "-o", "out.pml")
                steps.append(
                    [line for line in self.read("out.pml").splitlines() if "d_step" in line]
                )
            self.assertEqual(*steps, f"seed {seed}")
        self.assertGreater(folded, SEEDS * 0.8)
