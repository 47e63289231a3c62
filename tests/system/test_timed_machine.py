"""Every timed verdict and worst case of pnc's equals what the compiled C does, on random nets."""

import os
import unittest
from collections import Counter

from timed_compare import describe, try_seeds

NETS = 500 * int(os.environ.get("PNC_SEEDS", "1"))
# A generator that lost one of these would leave the comparison with little to find.
OUTCOMES = [
    "assumptions: cannot be met",
    "controller: fails",
    "controller: holds",
    "for: fails lasts a while",
    "for: holds lasts a while",
    "never, always: fails",
    "never, always: holds only with time",
    "real builds: explored",
    "runs: clock any with rates",
    "runs: clock idle with rates",
    "runs: clock step with rates",
    "settled: fails",
    "settled: holds",
    "verdict: fail",
    "verdict: pass",
    "within ms: fails no trigger",
    "within ms: fails worst 2..19",
    "within ms: fails worst inf",
    "within ms: holds worst 2..19",
    "within ms: holds worst 20 up",
    "within steps: fails worst 2..19",
    "within steps: fails worst inf",
    "within steps: holds worst 2..19",
]


# Posts that wait while the clock moves on, pile up, or recur in a loop that is skipped.
RARE_SEEDS = (2044, 7236, 16767, 17755)


class TimedMachine(unittest.TestCase):
    def test_pnc_agrees_with_the_compiled_controller(self):
        total = Counter()
        for seed, tally, mismatches, _ in try_seeds(0, NETS):
            if mismatches:
                self.fail(describe(seed, mismatches))
            total += tally
        self.assertEqual([outcome for outcome in OUTCOMES if not total[outcome]], [])
        self.assertGreater(total["nets: untimed checks pass"], NETS / 3)
        self.assertLess(total["runs: skipped as too large"], NETS / 5)

    def test_it_agrees_on_rare_kinds_of_net(self):
        for rare in RARE_SEEDS:
            for seed, tally, mismatches, _ in try_seeds(rare, 1):
                self.assertEqual(mismatches and describe(seed, mismatches), [])
                self.assertGreater(tally["verdict: pass"] + tally["verdict: fail"], 0)
