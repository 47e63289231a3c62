"""Nets with inputs, variables, groups and the like, for the tests of the commands that review them."""

OVEN = """
net oven;
colour Heat { cold, warm, hot }
input door = (read_door());
input heat: Heat = (read_heat());
event start, stop, kick;
inbox 4: louder, level carries (int);
place off = 1;
place warming, baking, resting, failed;
place crumbs capacity 2;
group running = warming | baking;
var batches: 0..3 = 0;
var alarm = false;
output element = running { set_element(element); }
output lamp = !off { set_lamp(lamp); }
transition open: running | resting -> off if door set batches = 0;
transition begin: off -> warming on start if !door;
transition ready: warming -> baking if heat == hot;
transition rest: baking -> resting + crumbs if batches < 3 after (ms()) in 1s..5s
    set batches = batches + 1;
transition again: resting -> warming when (more());
transition stall: warming -> failed after 9s set alarm = true;
transition feed: 0 -> 0 on kick restarts stall;
transition mend: failed -> off on stop | start set alarm = false;
transition sweep: crumbs | failed -> 0 reads off when (dirty());
transition wipe: off -> off on louder clears crumbs;
transition tune: 0 -> 0 on level as v { tune(v); }
never running && off;
"""


def random_signal_transition(rng, name):
    inputs = ["a", "b", "c", "0", "a | b", "g", "c | g", "c + (b | a)", "q(x)", "k", "a + (a | c)"]
    outputs = ["a", "b", "c", "0", "a + c", "2*c", "q(y)", "k(x)", "k(y)"]
    conditions = ["i", "!i", "j == x", "i && j != x", "n < 3", "n == 2 || i", "m", "c > n - 1"]
    conditions += ["g && !m", "level + c > 2", "level == n", "!g || level < 1"]
    assignments = ["n = n % 3 + 1", "n = 1", "m = !m", "m = i", "n = c + 1, m = n == 2"]
    clauses = [
        f"{word} {rng.choice(choices)}"
        for share, word, choices in (
            (0.6, "if", conditions),
            (0.4, "set", assignments),
            (0.25, "clears", ["c", "g", "k", "k(x)", "a, c"]),
            (0.15, "unless", ["g", "2*c"]),
            (0.15, "reads", ["g", "c"]),
            (0.3, "when", ["(1)"]),
            (0.3, "priority", ["1", "-1"]),
        )
        if rng.random() < share
    ]
    taken = rng.choice(inputs).replace("k", "k(x) | k(y)")
    return f"transition {name}: {taken} -> {rng.choice(outputs)} {' '.join(clauses)};"


def random_signal_net(rng):
    """A bounded net with every kind of test and effect, as a list of declarations."""
    return [
        "net r; schedule random; colour K { x, y }",
        "input i = (0); input j: K = (0); input level: 0..2 = (0);",
        "var n: 1..3 = 2; var m = false;",
        "place a = 1 capacity 1; place b = 1 capacity 1; place c = 1 capacity 2; group g = a | b;",
        "place k: K = x capacity 1; place q: K = x fifo capacity 2;",
        "transition refill: 0 -> q(x) clears q when (1); transition drain: c -> 0 when (1);",
        *(random_signal_transition(rng, f"t{i}") for i in range(5)),
    ]
