"""Random nets with signals, compiled and followed step by step by signal_reference.py.

PNC_LOCK_STEP_BATCHES=50 makes a long run, and PNC_LOCK_STEP_FIRST picks its first batch.
"""

import itertools
import os
import random
import re
from collections import Counter
from dataclasses import dataclass

from random_signal_nets import CARRIERS, COLOURS, EVENTS, SignalNet
from signal_reference import Controller, Rules
from support import STRICT_C, PncTest
from timed_judge import TOOLS

NETS_IN_BATCH = 16
STEPS = 200
MOST_TURNS_IN_GATE = 14
FIRST_BATCH = int(os.environ.get("PNC_LOCK_STEP_FIRST", 0))
BATCHES = int(os.environ.get("PNC_LOCK_STEP_BATCHES", 1))
FLAGS = [[], ["-O2"], ["-fsanitize=undefined", "-fno-sanitize-recover"], ["-Os"]]  # by batch
# A random condition may well be `v || !v`.
CLANG_FLAGS = [*STRICT_C, "-Wno-tautological-overlap-compare"]
SENSORS = {"top_x0": 0, "x0": 1, "m[0].x0": 1, "m[1].x0": 101}
DELAYS = [0, 1, 2, 3, 4, 7, 11, 13, 100000, 2, 1]
# A generator that lost one of these would leave the comparison with little to find.
OUTCOMES = [
    "delay",
    "delay: clamped",
    "fired: alternatives",
    "fired: clears",
    "fired: conditions",
    "fired: sets",
    "fired: sync",
    "outputs: off and on at once",
    "polls: for an input",
    "polls: no",
    "post: dropped",
    "post: refused",
    "post: value seen",
    "ready set",
    "real build",
    "step: fault",
    "timer: restarted",
    "timer: stopped by an input",
]

WORLD = f"""
#ifndef WORLD_H
#define WORLD_H
#include <stdio.h>
static unsigned guards, shift;
static int chosen, sensors[102];
static const char *label;
static inline int guard(int sum) {{ return (int)(guards >> ((unsigned)sum % 32U) & 1U); }}
static inline int choice(void) {{ return chosen; }}
static inline void note(int sum) {{ printf("body:%d ", sum); }}
static inline void show(int tag, const char *name, int on) {{ printf("%d:%s:%d ", tag, name, on); }}
static inline int sense(int sensor) {{
    printf("read:%d ", sensor);
    return sensors[sensor];
}}
static inline unsigned delay(int sum) {{
    static const unsigned DELAYS[] = {{{", ".join(map(str, DELAYS))}}};
    return DELAYS[((unsigned)(sum + 1100) + shift) % {len(DELAYS)}U];
}}
#endif
"""

# One line of input and one of output for each step.
DRIVER = """
#define {N}_NAMES
#define {N}_TRACE_HOOK {n}_log
#include "{n}.c"
void {n}_log(const {n}_controller *m, int transition, int binding) {{
    (void)m, (void)transition;
    label = {n}_binding_name(binding);
}}
static bool post_{n}({n}_controller *m, int event, int value) {{
    {posts}
    return false;
}}
static void drive_{n}(void) {{
    {n}_controller m;
    unsigned now;
    int posts, event, value;
    {n}_init(&m);
    for (int step = 0; step < {steps} && scanf("%u %u %u %d %d %d %d %d", &now, &guards, &shift,
            &chosen, &sensors[0], &sensors[1], &sensors[101], &posts) == 8; step++) {{
        while (posts-- && scanf("%d %d", &event, &value) == 2) {{
            printf("%d", post_{n}(&m, event, value));
        }}
        printf("|");
        {n}_tick(&m, now);
        const int fired = {n}_step(&m);
        printf("|%s|", fired == {N}_IDLE ? "idle" : fired == {N}_FAULT ? "fault" : label);
        for (int place = 0; place < {N}_PLACE_COUNT; place++) {{
            printf("%s=%u ", {n}_place_name(place), {n}_tokens(&m, place));
        }}
        {variables}
        printf("|%u|%d|%d\\n", {n}_next_deadline(&m), {n}_polls(&m), {n}_intact(&m));
    }}
}}
"""


@dataclass
class World:
    """What the opponent does before one step."""

    now: int
    guards: int
    shift: int
    choice: int
    sensors: dict
    posts: list  # of an event's number and a value, which is 0 for a plain `_post`

    def guard(self, total):
        return self.guards >> total % 32 & 1

    def delay(self, total):
        return DELAYS[(total + self.shift) % len(DELAYS)]

    def line(self):
        """The clock reaches the controller just short of its wrap."""
        sensors = {SENSORS[name]: value for name, value in self.sensors.items()}
        words = [(self.now - 40) % 2**32, self.guards, self.shift, self.choice]
        words += [sensors.get(sensor, 0) for sensor in (0, 1, 101)] + [len(self.posts)]
        return " ".join(map(str, words + [word for post in self.posts for word in post])) + "\n"


def sensed(rng, value):
    if value.kind == "bool":
        return rng.choice([0, 0, 0, 0, 1, -1, 256, 65536])
    wrong = [value.low - 1, value.high + 1, value.low + 256, value.low - 65536]
    return rng.choice(wrong) if rng.random() < 0.03 else rng.randint(value.low, value.high)


def script(seed, inputs):
    rng, now, sensors = random.Random(seed), 0, {}
    for step in range(STEPS):
        now += rng.choice([0, 0, 1, 1, 1, 3, 20]) if step else 0
        sensors = {
            name: sensors[name] if step and rng.random() < 0.7 else sensed(rng, value)
            for name, value in inputs.items()
        }
        events = rng.choices(range(len(EVENTS)), k=rng.choice([0, 0, 0, 1, 1, 2, 3, 7]))
        posts = [(event, rng.choice([0, rng.randint(-300, 300), 7, -1])) for event in events]
        guards = rng.getrandbits(32) & rng.getrandbits(32) if rng.random() < 0.7 else 0
        yield World(now, guards, rng.randrange(99), rng.randrange(COLOURS), sensors, posts)


def driver(net, rules):
    n, posts = net.name, []
    for number, event in enumerate(EVENTS):
        call = f"{n}_post(m, {n.upper()}_E_{event})"
        if event in CARRIERS:
            call = f"value ? {n}_post_{event}(m, (int16_t)value) : {call}"
        posts.append(f"if (event == {number}) return {call};")
    variables = [
        f'printf("{name}=%d ", (int){n}_var_{re.sub(r"[^a-z0-9]+", "_", name)}(&m));'
        for name in rules.variables
    ]
    parts = {"posts": "\n    ".join(posts), "variables": "\n        ".join(variables)}
    return DRIVER.format(n=n, N=n.upper(), steps=STEPS, **parts)


class SignalLockStep(PncTest):
    maxDiff = None

    def shown(self, reference):
        calls = reference.output_calls()
        reference.tally["outputs: off and on at once"] += len({on for _, _, on in calls}) > 1
        return [":".join(map(str, call)) for call in calls]

    def follow_step(self, reference, world, calls, outcome):
        """`calls` are those of the net's C, in order. Returns the kind of step."""
        inputs = reference.rules.inputs
        expected = self.shown(reference)
        reading = {
            name: int(bool(value)) if inputs[name].kind == "bool" else value
            for name, value in world.sensors.items()
        }
        for name, value in inputs.items():
            expected.append(f"read:{SENSORS[name]}")
            if not value.low <= reading[name] <= value.high:
                self.assertEqual((outcome, calls), ("fault", expected))
                return "fault"
        turns = {
            turn.label(o): (turn, o)
            for turn in reference.candidates(reading)
            for o in turn.outs
            if o in (None, world.choice)
        }
        self.assertIn(outcome, list(turns) or ["idle"])
        if turns:
            expected += [f"body:{total}" for total in reference.sums(turns[outcome][0], "has_body")]
            reference.fire(*turns[outcome])
            expected += self.shown(reference)
        self.assertEqual(calls, expected)
        return "firing" if turns else "idle"

    def compare_marking(self, reference, text):
        rules, marking = reference.rules, reference.marking
        expected = {name: marking[name] for name in rules.variables}
        for name, place in rules.places.items():
            for colour in range(COLOURS if place.coloured else 1):
                expected[name + f"(k{colour})" * place.coloured] = marking[name].count(colour)
        self.assertEqual({k: int(v) for k, v in (w.split("=") for w in text.split())}, expected)

    def compare_polls(self, reference, polls):
        """A controller may poll an input for nothing, but never a guard."""
        if reference.must_poll() or not reference.rules.inputs:
            self.assertEqual(polls, reference.must_poll(), "_polls")
        reason = "for a guard" if reference.ready_turns(asks_guards=False) else "for an input"
        reason = reason if reference.must_poll() else "for nothing"
        reference.tally[f"polls: {reason if polls else 'no'}"] += 1

    def follow(self, rules, worlds, lines, tally):
        code = self.read(f"{rules.net.name}.c")
        preempted = re.findall(r"// (\S+) waits while (\S+) is enabled", code)
        reference = Controller(rules, preempted, tally)
        tally["ready set"] += "readyset_add" in code
        for step, world in enumerate(worlds):
            reference.world, before, line = world, reference.marking, next(lines)
            accepted, calls, outcome, marking, deadline, polls, intact = line.split("|")
            try:
                posted = [reference.post(EVENTS[event], value) for event, value in world.posts]
                self.assertEqual(accepted, "".join(str(int(p)) for p in posted))
                kind = self.follow_step(reference, world, calls.split(), outcome)
                self.compare_marking(reference, marking)
                self.assertEqual(intact, "1", "_intact")
                if kind != "fault":
                    self.assertEqual(int(deadline), reference.deadline(kind == "idle"), "deadline")
                if kind == "idle":
                    self.compare_polls(reference, polls == "1")
            except AssertionError as error:
                self.fail(f"step {step} of\n{rules.net.text()}{before}\n{world}\n{line}\n{error}")
            tally[f"step: {kind}"] += 1

    def build(self, rules, tally):
        """The gate would take seconds on each large net, and all its checks are waived."""
        name = rules.net.name
        self.write(f"{name}.pn", rules.net.waived_text())
        if len(rules.turns) <= MOST_TURNS_IN_GATE:
            self.pnc(f"{name}.pn", "-o", f"{name}.c")
            tally["real build"] += 1
        else:
            code = self.run_program(TOOLS / "emit_anyway", f"{name}.pn", name).stdout
            self.write(f"{name}.c", code)

    def run_batch(self, seeds, flags, tally):
        all_rules = [Rules(SignalNet(seed)) for seed in seeds]
        nets = [rules.net for rules in all_rules]
        for rules in all_rules:
            self.build(rules, tally)
        self.write("world.h", WORLD)
        drivers = "".join(map(driver, nets, all_rules))
        calls = "".join(f"drive_{net.name}();\n" for net in nets)
        self.write("all.c", f"{drivers}int main(void) {{\n{calls}}}\n")
        self.run_program("clang", *CLANG_FLAGS, "-fsyntax-only", "all.c")
        self.run_program("gcc", *STRICT_C, *flags, "all.c", "-o", "all")
        scripts = [list(script(seed, rules.inputs)) for seed, rules in zip(seeds, all_rules)]
        text = "".join(world.line() for worlds in scripts for world in worlds)
        lines = iter(self.run_program("./all", input=text).stdout.splitlines())
        for rules, worlds in zip(all_rules, scripts):
            own_lines = iter([next(lines) for _ in worlds])
            with self.subTest(rules.net.name):
                self.follow(rules, worlds, own_lines, tally)

    def test_controllers_follow_the_reference(self):
        tally = Counter()
        for batch in range(FIRST_BATCH, FIRST_BATCH + BATCHES):
            seeds = range(batch * NETS_IN_BATCH, (batch + 1) * NETS_IN_BATCH)
            self.run_batch(seeds, FLAGS[batch % len(FLAGS)], tally)
        print(sorted(tally.items()))
        self.assertGreater(tally["step: firing"], BATCHES * NETS_IN_BATCH * STEPS // 4, tally)
        self.assertEqual([outcome for outcome in OUTCOMES if not tally[outcome]], [])

    def test_controllers_pass_their_harnesses(self):
        nets = (SignalNet(seed) for seed in itertools.count(FIRST_BATCH * NETS_IN_BATCH))
        small = (net for net in nets if len(Rules(net).turns) <= MOST_TURNS_IN_GATE)
        for net in itertools.islice(small, 3 * BATCHES):
            with self.subTest(net.text()):
                self.write("net.pn", net.waived_text())
                self.pnc("net.pn", "-o", "net.c", "--harness", "test.c")
                self.run_program("clang", *CLANG_FLAGS, "test.c", "-o", "test")
                self.assertIn("passed", self.run_program("./test").stdout)
