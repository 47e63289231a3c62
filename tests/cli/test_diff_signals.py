"""`pnc diff` on inputs, variables, outputs, groups, alternatives, clearings and inboxes."""

import random

from review_support import SEEDS, graph_of
from signal_nets import OVEN, random_signal_net, random_signal_transition
from support import PncTest

DOOR = "input door = (read_door());\n"
HEAT = "input heat: Heat = (read_heat());\n"
ELEMENT = "output element = running { set_element(element); }\n"
LAMP = "output lamp = !off { set_lamp(lamp); }\n"

# What to replace, by what, and a line that the comparison must then print.
CHANGES = [
    ("read_door()", "!read_door()", "reading of 'door' changed"),
    ("door = (", "door: 0..2 = (", "input 'door': false, true -> 0..2"),
    ("cold, warm, hot", "warm, cold, hot", "input 'heat': cold, warm, hot -> warm, cold, hot"),
    (DOOR + HEAT, HEAT + DOOR, "order of inputs: door, heat -> heat, door"),
    (DOOR, DOOR + "input spare = (0);", "input 'spare' added"),
    ("0..3 = 0", "0..4 = 0", "variable 'batches': 0..3 -> 0..4"),
    ("0..3 = 0", "0..3 = 1", "initial value of 'batches': 0 -> 1"),
    ("var alarm = false", "var alarm = true", "initial value of 'alarm': false -> true"),
    ("element = running", "element = baking", "output 'element': running -> baking"),
    ("set_lamp(lamp)", "set_lamp(1)", "output's body of 'lamp' changed"),
    (ELEMENT + LAMP, LAMP + ELEMENT, "order of outputs: element, lamp -> lamp, element"),
    (LAMP, "", "output 'lamp' removed"),
    ("= warming | baking", "= warming", "group 'running': warming | baking -> warming"),
    ("running | resting", "running", "lost: "),
    ("crumbs | failed", "failed | crumbs", "no change in behaviour: the above has no effect"),
    ("crumbs | failed -> 0 reads off", "crumbs | failed -> 0", "of 'sweep', as in: "),
    ("off if door", "off if !door", "condition of 'open': door -> !door"),
    ("heat == hot", "heat != cold", "condition of 'ready': heat == hot -> heat != cold"),
    ("batches < 3", "batches < 2", "condition of 'rest': batches < 3 -> batches < 2"),
    (" if !door", "", "condition of 'begin': !door -> none"),
    ("set batches = 0", "set batches = 1", "assignments of 'open': batches = 0 -> batches = 1"),
    (" set alarm = false", "", "assignments of 'mend': alarm = false -> none"),
    (" clears crumbs", "", "of 'wipe', as in: "),
    (" restarts stall", "", "restarts of 'feed': stall -> none"),
    ("restarts stall", "restarts rest", "restarts of 'feed': stall -> rest"),
    ("stop | start", "start | stop", "waiting of 'mend'"),
    ("stop | start", "stop & start", "waiting of 'mend'"),
    ("1s..5s", "2s..5s", "waiting of 'rest'"),
    ("1s..5s", "1s..6s", "waiting of 'rest'"),
    ("ms()", "2 * ms()", "computed delay of 'rest' changed"),
    ("inbox 4", "inbox 5", "inbox 'level, louder': capacity 4 -> capacity 5"),
    ("kick;\ninbox 4:", "spare;\ninbox 4: kick,", "inbox 'kick, level, louder' added"),
    ("(int)", "(long)", "posted type of 'level' changed"),
    ("level as v", "level as w", "variables of 'tune' changed"),
    ("never", "allow stall; never", "waiver 'allow stall' added"),
]

SAME = [
    ("running | resting", "warming | baking | resting"),
    ("element = running", "element = warming || baking"),
    ("never running", "never (baking || warming)"),
    ("batches < 3", "batches <= 2"),
    ("batches < 3", "batches != 3"),
    ("heat == hot", "!(heat == cold || heat == warm)"),
    ("if !door", "if off && !door"),
    ("batches + 1", "(batches + 1) % 4"),
    ("set alarm = true", "set batches = batches, alarm = !alarm || alarm"),
    ("var batches: 0..3 = 0;\nvar alarm = false;", "var alarm = false; var batches: 0..3;"),
    ("louder, level carries (int)", "level carries ( int ), louder"),
    ("place crumbs", "group spare = off | failed; place crumbs"),
    ("(read_door())", "( read_door( /* now */ ) )"),
]

LARGE = """
schedule random; input x = (0); var n: 0..2;
place a = 200; place b, c;
transition t: a -> b if x; transition u: b -> c set n = (n + 1) % 3; transition v: c -> a;
transition w: b | c -> a when (1);
"""


class Diff(PncTest):
    def diff(self, old, before, after, *options, expect):
        self.assertEqual(old.count(before), 1, before)
        self.write("old.pn", old)
        self.write("new.pn", old.replace(before, after))
        return self.pnc("diff", "old.pn", "new.pn", *options, expect=expect).stdout

    def test_each_edit_is_reported(self):
        for before, after, line in CHANGES:
            with self.subTest(after or before):
                expect = 0 if "no effect" in line else 1
                self.assertIn(line, self.diff(OVEN, before, after, expect=expect))

    def test_long_delays_are_in_hours_for_people_and_in_seconds_for_programs(self):
        self.assertIn("after 9s -> after 2h", self.diff(OVEN, "after 9s", "after 2h", expect=1))
        changes = self.pnc_json("diff", "old.pn", "new.pn", expect=1)["changes"]
        self.assertIn("after 7200s", [change["new"] for change in changes])

    def test_rewordings_are_not(self):
        for before, after in SAME:
            with self.subTest(after):
                output = self.diff(OVEN, before, after, expect=0)
                self.assertEqual(output, "no change in behaviour\n")

    def test_a_difference_in_unreachable_markings_has_no_effect(self):
        output = self.diff(OVEN, "if !door", "if !door && !baking", expect=0)
        self.assertIn("condition of 'begin'", output)
        self.assertIn("the above has no effect", output)

    def test_what_is_undecided_is_a_change(self):
        source = """place a = 1; place n = 1; place m, b; input x = (0);
            transition double: a + n -> a + 2*m; transition turn: a -> b unless n;
            transition back: b + m -> b + n; transition again: b -> a unless m;
            transition t: 0 -> 0 if x when (1);"""
        edit = "if x && !(a && !m && n == 3)"
        self.diff(source, "if x", edit, "--limit", "50", "--time-limit", "5", expect=1)

    def test_an_example_sets_the_inputs_and_replays(self):
        self.diff(OVEN, "batches < 3", "batches < 2", expect=1)
        lost = self.pnc_json("diff", "old.pn", "new.pn", expect=1)["net"]["lost"]
        trace = lost["firings"]["transitions"]["open"]["trace"]
        self.assertEqual(trace[-2:], ["door = true", "open"])
        self.pnc("sim", "old.pn", "--replay", self.write("log", "\n".join(trace)))

    def test_turns_matter_only_where_the_same_inputs_enable_both(self):
        source = "input x = (0); input y = (0); place p = 1;\n{}\n{}"
        first = "transition a: p -> p if x;"
        for condition, expect in [("!x", 0), ("y", 1)]:
            second = f"transition b: p -> p if {condition};"
            pair = f"{first}\n{second}"
            output = self.diff(
                source.format(first, second), pair, f"{second}\n{first}", expect=expect
            )
            self.assertEqual("'b' now goes before 'a'" in output, bool(expect))

    def test_values_are_matched_and_not_their_numbers(self):
        source = "var n: 1..3 = 1; transition t: 0 -> 0 set n = n % 3 + 1;"
        self.diff(source, "1..3", "0..3", expect=1)
        graph = self.pnc_json("diff", "old.pn", "new.pn", expect=1)["net"]
        self.assertEqual([graph[side]["firings"]["count"] for side in graph], ["0", "0"])

    def test_graphs_too_large_to_list(self):
        self.diff(
            LARGE, "a -> b if x", "a -> b if x reads 0*c unless 201*a", "--limit", "5", expect=0
        )
        self.diff(LARGE, "c -> a;", "c -> a if !(b > 200);", "--limit", "5", expect=0)
        for before, after in [("b | c", "c | b"), ("when (1)", "when (1) clears b")]:
            output = self.diff(LARGE, before, after, "--limit", "2", expect=1)
            self.assertIn("of 'w', as in: ", output)

    def test_counts_agree_with_the_pictures_of_random_nets(self):
        for seed in SEEDS:
            with self.subTest(seed):
                rng = random.Random(seed)
                lines = random_signal_net(rng)
                self.diff(
                    "\n".join(lines), lines[-1], random_signal_transition(rng, "t4"), expect=None
                )
                old, new = (
                    graph_of(self.pnc("graph", name, "--states", "--limit", "9999").stdout)
                    for name in ("old.pn", "new.pn")
                )
                found = self.pnc_json("diff", "old.pn", "new.pn", expect=None)
                for side, one, other in (("gained", new, old), ("lost", old, new)):
                    counts = [
                        int(found["net"][side][key]["count"]) for key in ("markings", "firings")
                    ]
                    self.assertEqual(counts, [len(one[0] - other[0]), len(one[1] - other[1])])
                limited = self.pnc_json("diff", "old.pn", "new.pn", "--limit", "1", expect=None)
                self.assertIn(limited["changed"], (None, found["changed"]))
