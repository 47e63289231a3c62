"""As test_timed_machine.py, on the random nets that have signals."""

import os
import unittest
from collections import Counter

from timed_compare import describe, try_seeds
from timed_constructs import CONSTRUCTS, count

NETS = 100 * int(os.environ.get("PNC_SEEDS", "1"))
# A generator that lost one of these would leave the comparison with little to find.
OUTCOMES = [
    "controller: fails",
    "controller: holds",
    "for steps: fails lasts a while",
    "for steps: holds lasts a while",
    "for: fails lasts a while",
    "for: holds lasts a while",
    "in_range: fails",
    "in_range: holds",
    "never, always: fails",
    "never, always: holds only with time",
    "real builds: explored",
    "runs: clock idle with rates",
    "runs: clock step with rates",
    "settled: fails",
    "settled: holds",
    "stories replayed",
    "verdict: pass",
    "within ms: fails worst 2..19",
    "within ms: holds worst 2..19",
    "within steps: fails worst 2..19",
    "within steps: holds worst 2..19",
]


class TimedSignals(unittest.TestCase):
    def test_pnc_agrees_with_the_compiled_controller(self):
        total = Counter()
        for seed, tally, mismatches, _ in try_seeds(0, NETS, family="signals"):
            if mismatches:
                self.fail(describe(seed, mismatches))
            total += tally
        self.assertEqual([outcome for outcome in OUTCOMES if not total[outcome]], [])
        self.assertGreater(total["nets: untimed checks pass"], NETS / 3)
        self.assertLess(total["runs: skipped as too large"], NETS / 2)

    def test_each_construct_changes_some_answers(self):
        used, matters = count(range(40, 90))
        self.assertEqual([c for c in CONSTRUCTS if not matters[c]], [], (used, matters))
