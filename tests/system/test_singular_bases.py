"""On seeded random nets, `pnc basis` equals Singular's reduced basis in every order."""

import os
import random
import sys
from collections import Counter

from support import ROOT, PncTest

sys.path.insert(0, str(ROOT / "bench"))
import singular  # noqa: E402

SEEDS = 100 * int(os.environ.get("PNC_SEEDS", "1"))


def random_net(seed):
    draw = random.Random(seed)
    places = draw.randint(2, 8)
    conserves = draw.random() < 0.6

    def transition():
        taken = draw.randint(1, 3) if conserves else draw.randint(0, 4)
        put = taken if conserves else draw.randint(0, 3)
        return tuple(Counter(draw.choices(range(places), k=count)) for count in (taken, put))

    transitions = [transition() for _ in range(draw.randint(1, places + 1))]
    return draw.sample(range(places), places), transitions


def source(places, transitions):
    def side(arcs):
        return " + ".join(f"{weight}*x{place}" for place, weight in arcs.items()) or "0"

    lines = [f"place x{place};" for place in range(places)]
    lines += [f"transition t{i}: {side(a)} -> {side(b)};" for i, (a, b) in enumerate(transitions)]
    return "net random;\n" + "\n".join(lines)


class SingularBases(PncTest):
    def test_bases_are_equal(self):
        runs = [(seed, order) for seed in range(SEEDS) for order in singular.ORDERS]
        scripts = [singular.script(*random_net(seed), order) for seed, order in runs]
        peer = self.run_program(
            *singular.COMMAND, self.write("all.sing", "".join(scripts) + "quit;")
        )
        expected = singular.read_bases(peer.stdout, 8)
        self.assertEqual(len(expected), len(runs))
        self.assertGreater(max(len(basis) for basis in expected), 20)
        for (seed, order), basis in zip(runs, expected):
            variables, transitions = random_net(seed)
            self.write("net.pn", source(len(variables), transitions))
            greatest_first = ",".join(f"x{place}" for place in variables)
            ours = self.pnc("basis", "net.pn", "--order", order, "--vars", greatest_first).stdout
            names = [f"x{place}" for place in range(len(variables))]
            self.assertEqual(singular.read_pnc_basis(ours, names), basis, (seed, order))
