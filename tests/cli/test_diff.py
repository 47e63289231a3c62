"""`pnc diff`: every change in behaviour or C is found, and nothing else is called one."""

import json
import random

from review_support import ALL_EXAMPLES, SEEDS, graph_of, random_net, random_transition
from review_support import TWO_TIMEOUTS
from support import PncTest

BASE = """
net base;
include "port.h";
const SPEED = 3;
colour Check { pass, fail };
context { int n; }
code {
#define TWICE(x) ((x) + (x))
static const char *text = "a  b";
}
event go, halt;
place idle = 1;
place busy capacity 2;
place seen: Check;
place rx fifo capacity 2 carries (int);
transition start: idle -> busy on go { ctx->n = SPEED + ++ctx->n; }
transition test(out c: Check): busy -> seen(c) when (ctx->n > 0) { c = Check_pass; }
transition abort: busy -> idle on halt;
transition rest(c: Check): seen(c) -> idle after 5ms;
transition put: 0 -> rx as byte on go { byte = 1; }
transition get: rx -> 0 when (1);
never idle && busy;
"""

# What to replace, by what, and a line that the comparison must then print.
CHANGES = [
    ("net base", "net other", "name: base -> other"),
    ("net base;", "net base; schedule random;", "schedule: ordered -> random"),
    ("port.h", "port2.h", "includes changed"),
    ("SPEED = 3", "SPEED = 4", "constant 'SPEED': 3 -> 4"),
    ("pass, fail", "fail, pass", "colour 'Check': pass, fail -> fail, pass"),
    ("int n;", "long n;", "context changed"),
    ("TWICE(x)", "TWICE (x)", "code changed"),
    ("(x))\nstatic", "(x)) static", "code changed"),
    ('"a  b"', '"a b"', "code changed"),
    ('"a  b"', '"a  /**/b"', "code changed"),
    ("go, halt", "go transient, halt", "event 'go': kept -> transient"),
    ("idle = 1", "idle = 2", "tokens of 'idle': 1 -> 2"),
    ("fifo", "stack", "order of 'rx': fifo -> stack"),
    ("(int)", "(char)", "carries of 'rx' changed"),
    ("capacity 2 carries", "capacity 3 carries", "bound of 'rx': 2 -> 3"),
    ("+ ++ctx", "++ +ctx", "body of 'start' changed"),
    ("n > 0", "n >= 0", "guard of 'test' changed"),
    ("{ c = Check_pass; }", ";", "body of 'test' changed"),
    ("(out c: Check)", "(c: Check)", "parameters of 'test' changed"),
    ("as byte", "as other", "variables of 'put' changed"),
    ("on halt", "on go", "waiting of 'abort': on halt -> on go"),
    ("5ms", "5s", "waiting of 'rest': after 5ms -> after 5s"),
    ("on halt", "on halt priority 1", "order of turns changed: 'abort' now goes before"),
    ("busy -> idle on", "busy -> busy on", "firings lost: 3"),
    ("abort", "cancel", "transition 'abort' removed"),
    ("never idle && busy;", "", "claim 'never idle && busy' removed"),
    ("never", "never seen; never", "claim 'never seen' added: FAILS"),
    ("never", "allow dead abort; never", "waiver 'allow dead abort' added"),
    ("never", "final busy; never", "waiver 'final busy' added"),
]

SAME = [
    ("net base;", "/* a */ net\n\tbase ; // b"),
    ("ctx->n = SPEED + ++ctx->n;", "\n  ctx -> n=SPEED+ ++ctx->n; // why\n /* so */"),
    ("((x) + (x))", "( (x) \\\n + /* twice\n over */ (x) )"),
    ("place idle = 1;\nplace busy capacity 2;", "place busy capacity 2; place idle = 1;"),
    ("go, halt", "halt, go"),
    ("on halt;", "on halt { /* nothing yet */ }"),
    ("(c: Check): seen(c) -> idle", "(k: Check): seen(k) -> idle"),
    ("place idle = 1;", "const ONE = 1; place idle = ONE;"),
    ("idle && busy", "busy && idle"),
    ("busy capacity 2", "busy capacity 3"),
    ("-> idle on halt", "-> idle on halt unless idle"),
]

TIMED = """
event start, stop;
place off = 1;
place run;
transition halt: run -> off on stop;
transition go: off -> run on start;
assume step every 2ms;
assume start at most every 1s;
"R1": always run => !off;
"""

TIMED_CHANGES = [
    ('"R1"', '"R2"', """claim '"R1": always run => !off' removed"""),
    ("2ms", "3ms", "assumption 'step every': 2ms -> 3ms"),
    ("step every", "idle every", "assumption 'idle every' added: 2ms"),
    ("at most", "at least", "assumption 'start at most every' removed"),
    ("assume start", "assume stop", "assumption 'stop at most every' added: 1000ms"),
    ("start, stop", "stop abnormal, start", "abnormal mark on event 'stop' added"),
    ("on stop;", "on stop abnormal;", "abnormal mark on transition 'halt' added"),
    ("place off", "allow untimed; place off", "waiver 'allow untimed' added"),
]

TIMED_SAME = [
    ("every 1s", "every 2*500 ms"),
    ("run => !off", "!off || !run"),
    ("2ms;", "2ms; assume step every 1min;"),
]

LARGE = """
schedule random; const N = 100;
place a = N; place b, c;
transition t: a -> b; transition u: b -> c; transition v: c -> a;
"""

# Whether `fast` pre-empts `slow` depends on whether n, which doubles for ever, is ever 3.
DOUBLING = """
place a = 1; place b, c, w, down, m; place z = 1; place up = 1; place n = 1;
transition slow: a -> c after 2s; transition fast: a + z -> b + z after 1s;
transition from_b: b -> a; transition from_c: c -> a;
transition double: up + n -> up + 2*m; transition turn: up -> down unless n;
transition back: down + m -> down + n; transition again: down -> up unless m;
transition lose: z + up + 3*n -> w + up + 3*n unless 4*n, m; transition gain: w -> z;
"""


class Diff(PncTest):
    def diff(self, old, new, *options, expect):
        self.write("old.pn", old)
        self.write("new.pn", new)
        return self.pnc("diff", "old.pn", "new.pn", *options, expect=expect).stdout

    def edited(self, text, before, after):
        self.assertEqual(text.count(before), 1, before)
        return text.replace(before, after)

    def test_an_example_equals_itself(self):
        for net in ALL_EXAMPLES:
            self.assertEqual(self.pnc("diff", net, net).stdout, "no change in behaviour\n")

    def test_each_kind_of_change_is_found(self):
        for before, after, line in CHANGES:
            with self.subTest(after):
                new = self.edited(BASE, before, after)
                self.assertIn(line, self.diff(BASE, new, expect=1))
                self.diff(new, BASE, expect=1)

    def test_what_is_no_change(self):
        for before, after in SAME:
            with self.subTest(after):
                output = self.diff(BASE, self.edited(BASE, before, after), expect=0)
                self.assertIn("no change in behaviour", output)

    def test_labels_and_assumptions_are_compared_by_their_meaning(self):
        for before, after, line in TIMED_CHANGES:
            with self.subTest(after):
                self.assertIn(line, self.diff(TIMED, self.edited(TIMED, before, after), expect=1))
        for before, after in TIMED_SAME:
            with self.subTest(after):
                self.diff(TIMED, self.edited(TIMED, before, after), expect=0)

    def test_the_name_of_the_file_is_no_change(self):
        self.diff(LARGE, LARGE, expect=0)

    def test_order_matters_only_between_rivals(self):
        places = "place a = 1; place b;"
        go, stay = "transition go: a -> b when (1);", "transition stay: a -> a when (1);"
        back = "transition back: b -> a;"
        self.diff(places + go + stay + back, places + back + go + stay, expect=0)
        output = self.diff(places + go + stay + back, places + stay + go + back, expect=1)
        self.assertIn("'stay' now goes before 'go'", output)
        places += "schedule random;"
        self.diff(places + go + stay + back, places + stay + go + back, expect=0)

    def test_a_timer_notices_what_the_graph_does_not(self):
        net = """place a = 1; place b; transition go: a -> b when (1);
                 transition back: b -> a priority 1; transition tick: 0 -> 0 after 1s"""
        self.assertIn("arcs of 'tick'", self.diff(net + ";", net + " unless b;", expect=1))

    def test_verdicts_and_the_controller(self):
        start = "place off = 1; place on; transition up: off -> on;"
        down, stay = "transition down: on -> off when (1);", "transition stay: on -> on;"
        output = self.diff(start + down + stay, start + stay + down, expect=1)
        self.assertIn("verdict: pass -> fail\ncheck 'controller': holds -> FAILS\n", output)
        self.assertIn("controller's firings lost: 1\n  1 of 'down', as in: up, down\n", output)

    def test_a_timeout_that_is_no_longer_pre_empted(self):
        sooner = self.edited(TWO_TIMEOUTS, "2s", "500ms")
        result = json.loads(self.diff(TWO_TIMEOUTS, sooner, "--json", expect=1))
        for side, fired in (("gained", {"slow", "from_c"}), ("lost", {"fast", "from_b"})):
            self.assertEqual(result["net"][side]["firings"]["count"], "0")
            self.assertEqual(set(result["controller"][side]["firings"]["transitions"]), fired)

    def test_a_lost_guard_shows_in_the_graph_and_the_verdict(self):
        net = "place a = 1; place b; transition x: a -> a when (1); transition y: a -> b;"
        net += "transition z: b -> a;"
        output = self.diff(net, net.replace(" when (1)", ""), expect=1)
        self.assertIn("verdict: pass -> fail", output)
        self.assertIn("controller's markings lost: 1", output)

    def test_the_declared_name_of_an_imported_net_is_a_change(self):
        output = self.diff("net {door a}\ntr t ->", "net {door b}\ntr t ->", expect=1)
        self.assertIn("name: door a -> door b", output)

    def test_large_nets_are_decided_by_the_engines(self):
        def compare(before, after, expect):
            return self.diff(LARGE, self.edited(LARGE, before, after), "--limit=50", expect=expect)

        self.assertEqual(compare("b, c", "c, b", 0), "no change in behaviour\n")
        self.assertIn("has no effect", compare("a -> b;", "a -> b unless 100*b;", 0))
        self.assertIn("has no effect", compare("b, c", "b, c capacity 100", 0))
        output = compare("a -> b;", "a -> b unless 90*b;", 1)
        self.assertIn("bound of 'b': 100 -> 90", output)
        self.assertRegex(output, r"markings lost: at least 1\n  after: .*\n  marking: .*91\*b")

    def test_it_never_guesses(self):
        net = LARGE + "transition w: 90*b -> 90*b when (1)"
        output = self.diff(net + ";", net + " priority 1;", "--limit=50", expect=3)
        self.assertIn("undecided", output)
        self.assertNotIn("no change", output)

    def test_timeouts_that_no_engine_settles_leave_it_undecided(self):
        new = self.edited(DOUBLING, "b -> a;", "b -> a unless c;")
        output = self.diff(DOUBLING, new, "--limit=50", "--memory-limit=64K", expect=3)
        self.assertIn("undecided", output)

    def test_an_unbounded_net_is_asked_about_a_marking(self):
        net = "place a = 1; place n; transition t: a -> a + %d*n;"
        output = self.diff(net % 2, net % 3, "--limit", "50", expect=1)
        self.assertIn("markings gained: at least", output)
        self.assertIn("  after: t\n  marking: a + 3*n\n", output)

    def test_bad_input(self):
        self.assertEqual(self.diff(BASE, "place;", expect=2), "")
        self.pnc("diff", "-", "-", input=BASE, expect=2)

    def check_side(self, side, net, own, other, options):
        markings, firings = own[0] - other[0], own[1] - other[1]
        self.assertEqual(side["markings"]["count"], str(len(markings)))
        self.assertEqual(side["firings"]["count"], str(len(firings)))
        if markings:
            log = json.dumps(side["markings"])
            replay = self.pnc("sim", net, "--replay", "-", *options, input=log).stdout
            self.assertIn(replay.splitlines()[-2].removeprefix("marking: "), markings)

    def test_random_edits_agree_with_the_listed_graphs(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                rng = random.Random(seed)
                old = random_net(rng)
                new = old[:-1]
                held = old[-1] if "unless" in old[-1] else old[-1][:-1] + " unless b, 2*c;"
                edited = rng.choice([old[-1], held, random_transition(rng, "t5")])
                new.insert(rng.choice([rng.randint(0, len(new)), len(new)]), edited)
                output = self.diff("\n".join(old), "\n".join(new), "--json", expect=None)
                result = json.loads(output)
                for key, options in (("net", []), ("controller", ["--controller"])):
                    before, after = (
                        graph_of(self.pnc("graph", net, "--states", "--limit=999", *options).stdout)
                        for net in ("old.pn", "new.pn")
                    )
                    self.check_side(result[key]["gained"], "new.pn", after, before, options)
                    self.check_side(result[key]["lost"], "old.pn", before, after, options)
                    self.assertTrue(result["changed"] or before == after)
                unlisted = self.pnc_json("diff", "old.pn", "new.pn", "--limit=1", expect=None)
                self.assertIn(unlisted["changed"], (result["changed"], None))
