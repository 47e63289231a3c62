"""Random nets, compiled and followed step by step by a reference, and driven by their harnesses.

PNC_LOCK_STEP_BATCHES=50 makes a long run.
"""

import copy
import os
import random
import re
from collections import Counter

from random_nets import EVENTS, RandomNet, Reference
from support import STRICT_C, PncTest

NETS_IN_BATCH = 40
STEPS = 150
FIRST_BATCH = int(os.environ.get("PNC_LOCK_STEP_FIRST", 0))
BATCHES = int(os.environ.get("PNC_LOCK_STEP_BATCHES", 1))
FLAGS = [["-fsanitize=bounds", "-fno-sanitize-recover"], ["-O2"], ["-O3"], ["-Os"]]  # by batch

WORLD = """
#ifndef WORLD_H
#define WORLD_H
#include <stdio.h>
static unsigned guards;
static int chosen;
#define guard(number) ((guards >> ((number) % 32U)) & 1U)
#define choice() chosen
#define note(number) printf("%u ", number)
#endif
"""

# One line of input and one of output for each step.
DRIVER = """
#define {N}_NAMES
#define {N}_TRACE_HOOK {n}_log
#include "{n}.c"
void {n}_log(const {n}_controller *m, int transition, int binding) {{
    (void)m, (void)transition;
    printf("%s", {n}_binding_name(binding));
}}
static void drive_{n}(void) {{
    {n}_controller m;
    unsigned now, posts;
    {n}_init(&m);
    for (int step = 0; step < {steps} && scanf("%u %u %d %u", &now, &guards, &chosen, &posts) == 4; step++) {{
        {n}_tick(&m, now);
        for (int event = 0; event < {N}_EVENT_COUNT; event++) {{
            printf("%d", (posts >> event & 1U) && {n}_post(&m, event));
        }}
        printf("|");
        const int fired = {n}_step(&m);
        printf("%s|", fired == {N}_IDLE ? "idle" : fired == {N}_FAULT ? "fault" : "");
        for (int place = 0; place < {N}_PLACE_COUNT; place++) {{
            printf("%s=%u ", {n}_place_name(place), {n}_tokens(&m, place));
        }}
        printf("|%u|%d|%d\\n", {n}_next_deadline(&m), {n}_polls(&m), {n}_intact(&m));
    }}
}}
"""


def script(seed):
    """Times are unwrapped here, and reach the controller just short of its wrap."""
    rng, now = random.Random(seed), 0
    for step in range(STEPS):
        now += rng.choice([0, 0, 1, 1, 3, 20]) if step else 0
        guards = rng.getrandbits(32) & rng.getrandbits(32)
        yield now, guards, rng.choice([0, 1, 2] * 4 + [-1, 3, 4]), rng.getrandbits(
            EVENTS
        ) & rng.getrandbits(EVENTS)


class LockStep(PncTest):
    def follow_step(self, reference, choice, words):
        """`words` are the bodies' notes and then the outcome. Returns the kind of step."""
        candidates = reference.candidates()
        *notes, outcome = words
        if outcome == "idle":
            self.assertEqual(([turn.name for turn in candidates], notes), ([], []))
            return "idle"
        calls, explained = reference.calls, []
        for turn in candidates:
            reference.calls = copy.copy(calls)
            expected, values = reference.run_bodies(turn)
            first = turn.members[0].transition
            outs = [o for o in turn.outs if o == choice or not (first.has_out and first.has_body)]
            labels = {turn.label(o): o for o in outs} or {"fault": None}
            explained += [(expected, list(labels))]
            if outcome in labels and [int(note) for note in notes] == [
                n % 2**32 for n in expected
            ]:
                if outcome != "fault":
                    reference.fire(turn, labels[outcome], values)
                return "fault" if outcome == "fault" else "firing"
        self.fail(f"got {words}, and not one of {explained}")

    def follow(self, net, seed, lines, tally):
        preempted = re.findall(r"// (\S+) waits while (\S+) is enabled", self.read(f"{net.name}.c"))
        reference = Reference(net, preempted)
        tally["preempted"] += len(preempted)
        for step, (now, guards, choice, posts) in enumerate(script(seed)):
            reference.now, reference.guards = now, guards
            accepted, words, marking, deadline, polls, intact = next(lines).split("|")
            try:
                posted = [bool(posts >> e & 1) and reference.post(e) for e in range(EVENTS)]
                self.assertEqual(accepted, "".join(str(int(p)) for p in posted))
                kind = self.follow_step(reference, choice, words.split())
                counts = Counter({k: int(v) for k, v in (w.split("=") for w in marking.split())})
                self.assertEqual(+counts, reference.marking())
                self.assertEqual((int(deadline), intact), (reference.deadline(kind == "idle"), "1"))
                if kind == "idle":
                    self.assertEqual(polls == "1", bool(reference.ready_turns(asks_guards=False)))
                    tally["polls" + polls] += 1
            except AssertionError as error:
                self.fail(f"step {step} of\n{net.text}\n{error}")
            tally[kind] += 1

    def run_batch(self, seeds, flags, tally):
        nets = [RandomNet(seed) for seed in seeds]
        for net in nets:
            self.write(f"{net.name}.pn", net.text)
            self.pnc(f"{net.name}.pn", "-o", f"{net.name}.c")
            text = self.read(f"{net.name}.c")
            tally.update(
                word
                for word in ("readyset_add", "in_class", "queue_find", "sync both")
                if word in text
            )
        self.write("world.h", WORLD)
        drivers = [DRIVER.format(n=net.name, N=net.name.upper(), steps=STEPS) for net in nets]
        calls = "".join(f"drive_{net.name}();\n" for net in nets)
        self.write("all.c", "".join(drivers) + "int main(void) {\n" + calls + "}\n")
        self.run_program("clang", *STRICT_C, "-fsyntax-only", "all.c")
        self.run_program("gcc", *STRICT_C, *flags, "all.c", "-o", "all")
        steps = [step for seed in seeds for step in script(seed)]
        text = "".join(f"{(now - 40) % 2**32} {g} {c} {p}\n" for now, g, c, p in steps)
        lines = iter(self.run_program("./all", input=text).stdout.splitlines())
        for net, seed in zip(nets, seeds):
            self.follow(net, seed, lines, tally)

    def test_controllers_follow_the_reference(self):
        tally = Counter()
        for batch in range(FIRST_BATCH, FIRST_BATCH + BATCHES):
            seeds = range(batch * NETS_IN_BATCH, (batch + 1) * NETS_IN_BATCH)
            self.run_batch(seeds, FLAGS[batch % len(FLAGS)], tally)
        self.assertGreater(tally["firing"], BATCHES * NETS_IN_BATCH * STEPS // 4, tally)
        for seen in (
            "polls0",
            "polls1",
            "fault",
            "preempted",
            "readyset_add",
            "queue_find",
            "sync both",
        ):
            self.assertGreater(tally[seen], 0, tally)

    def test_controllers_follow_the_proved_graph(self):
        for seed in range(FIRST_BATCH * 8, (FIRST_BATCH + BATCHES) * 8):
            net = RandomNet(seed)
            with self.subTest(net.text):
                self.write("net.pn", net.text)
                self.pnc("net.pn", "-o", "net.c", "--harness", "test.c")
                self.run_program("clang" if seed % 2 else "gcc", *STRICT_C, "test.c", "-o", "test")
                self.assertIn("passed", self.run_program("./test").stdout)
