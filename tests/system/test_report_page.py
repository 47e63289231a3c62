"""The report's token game: its rule against pnc's in Node.js, and the page in headless Chromium."""

import html
import json
import os
import random
import re

from guarantee_support import net_text
from review_support import BROKEN, EXCAVATOR, HOSTILE_NAMES, SEEDS
from review_support import TWO_TIMEOUTS, graph_of, hostile_net, random_net
from support import ROOT, PncTest

CHROMIUM = [
    os.environ.get("CHROMIUM", "chromium"),
    *"--headless --disable-gpu --disable-quic --no-first-run --disable-sync".split(),
    *"--disable-background-networking --disable-component-update".split(),
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]

EXPLORE = """
function explore(net, controller) {
  const found = new Map([[markingText(net, initialMarking(net)), initialMarking(net)]]);
  const edges = [];
  const withEachValue = (markings, input, i) => markings.flatMap((marking) =>
    Array.from({ length: Number(input.highest) + 1 },
      (_, value) => successor(net, inputStep(net, i, value), marking)));
  for (const [text, known] of found) {
    for (const marking of net.inputs.reduce(withEachValue, [known])) {
      for (const binding of fireable(net, controller, marking)) {
        const next = successor(net, binding, marking);
        found.set(markingText(net, next), next);
        edges.push([text, net.bindings[binding].name, markingText(net, next)]);
      }
    }
  }
  return edges;
}
const nets = JSON.parse(require("fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(nets.map((net) => [explore(net, false), explore(net, true)])));
"""

# Writes the commands of a walk for `pnc sim`, and what it should print after each.
WALK = """
function walk(net, controller, draws) {
  let marking = initialMarking(net);
  const commands = [], lines = [];
  for (const draw of draws) {
    const now = fireable(net, controller, marking);
    const others = fireableWithOtherInputs(net, controller, marking, 999).offers;
    const outputs = net.outputs.map((o) => `${o.name} = ${holds(o.condition, marking)}`);
    const names = (steps) => steps.map((step) => stepText(net, step)).join(", ");
    lines.push(`marking: ${markingText(net, marking)}`, `outputs: ${outputs.join(", ")}`);
    lines.push(`enabled: ${names(now) || (others.length ? "nothing" : "nothing (deadlock)")}`);
    if (others.length) {
      lines.push(`with other inputs: ${names(others.map((steps) => steps[steps.length - 1]))}`);
    }
    const changes = net.inputs.map((x, i) => [inputStep(net, i, draw % (Number(x.highest) + 1))]);
    const ways = [...now.map((binding) => [binding]), ...others, ...changes];
    const way = ways[(draw >> 8) % ways.length];
    marking = way.reduce((from, step) => successor(net, step, from), marking);
    commands.push(`fire ${names(way)}`);
  }
  return [commands.slice(0, -1), lines];
}
const [nets, draws] = JSON.parse(require("fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(nets.map((net) => [false, true].map((c) => walk(net, c, draws)))));
"""

OVEN = """
colour Mode { off, bake, grill }
input shut = (1); input dial: Mode = (0); input heat: -1..5 = (0);
var cycles: 0..1 = 0;
place cold = 1; place hot;
output element = hot { }
transition start: cold -> hot if shut && dial != off && heat < 4 after 2ms set cycles = 1;
transition stop: hot -> cold if !shut || heat >= 4 set cycles = 0;
"""


def random_signal_net(rng):
    def transition(name):
        clauses = [
            rng.choice(choices)
            for share, choices in (
                (0.6, ["if up", "if !up && n < 1", "if pick == y || !a", "if level > n", "if g"]),
                (0.4, ["set n = n + 1", "set n = level, m = pick", "set n = up ? -1 : n - 1"]),
                (0.3, ["clears c", "clears q", "clears g", "clears k(x)"]),
                (0.3, ["when (1)", "after 1ms", "after 2ms"]),
                (0.4, ["on e", "on e | f", "on f", "on e & f"]),
                (0.25, ["priority 1", "priority -1"]),
            )
            if rng.random() < share
        ]
        taken = rng.choice(["0", "a", "g", "c | a", "k | b", "b | c"])
        given = rng.choice(["0", "a", "b", "2*c", "k(y)", "q(x)", "q(y) + c"])
        return f"transition {name}: {taken} -> {given} {' '.join(clauses)};"

    return """
        colour K { x, y }; event e, f;
        input up = (1); input pick: K = (0); input level: -1..2 = (0);
        var n: -1..2 = 0; var m: K = y;
        place a = 1 capacity 1; place b = 1 capacity 1; place c = 1 capacity 2;
        place k: K = x capacity 1; place q: K = x + y fifo capacity 3;
        group g = a | b; output lamp = g && n != 1 || m == x { }
        transition use(v: K): q(v) -> k(v) when (1); transition drain: c | k -> 0 when (1);
    """ + "\n".join(
        transition(f"t{i}") for i in range(7)
    )


# Clicks go to whatever is on top at the middle of an element, as a user's would.
DRIVER = """
<script>
const seen = [];
const text = (selector) => document.querySelector(selector).textContent;
const texts = (selector) => [...document.querySelectorAll(selector)].map((e) => e.textContent);
const node = (name) => [...document.querySelectorAll("#picture .node")]
  .find((n) => n.querySelector("text").textContent == name);
function click(target) {
  target = typeof target == "string" ? document.querySelector(target) : target;
  target.scrollIntoView({ block: "center" });
  const box = target.getBoundingClientRect();
  document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2)
    .dispatchEvent(new MouseEvent("click", { bubbles: true }));
}
try { %s } catch (error) { seen.push(String(error)); }
document.body.replaceChildren(JSON.stringify(seen));
</script>
"""


class Rule(PncTest):
    def game_data(self, path):
        page = self.pnc("report", path, "-o", "-", expect=None, env={"PATH": "/nowhere"}).stdout
        return json.loads(re.search(r'id="net">(.*?)</script>', page)[1])

    def explore(self, nets, expect=0, script=EXPLORE):
        assets = ROOT / "compiler/review/report/assets"
        rules = [(assets / name).read_text(encoding="utf-8") for name in ("rules.js", "inputs.js")]
        self.write("explore.js", "".join([*rules, script]))
        return self.run_program("node", "explore.js", input=json.dumps(nets), expect=expect)

    def test_it_refuses_a_kind_that_it_does_not_know(self):
        for part in ("tests", "effects"):
            net = self.game_data(self.write("net.pn", TWO_TIMEOUTS))
            net["bindings"][0][part].append({"kind": "novel"})
            self.assertIn('has no rule for {"kind":"novel"}', self.explore([net], expect=1).stderr)

    def test_it_gives_both_of_pnc_s_graphs(self):
        paths = [self.write(f"{s}.pn", "\n".join(random_net(random.Random(s)))) for s in SEEDS]
        paths += [EXCAVATOR, self.write("timeouts.pn", TWO_TIMEOUTS)]
        graphs = json.loads(self.explore([self.game_data(path) for path in paths]).stdout)
        for path, both in zip(paths, graphs, strict=True):
            for edges, options in zip(both, ([], ["--controller"]), strict=True):
                with self.subTest(path.name, options=options):
                    dot = self.pnc("graph", path, "--states", "--limit=999", *options).stdout
                    self.assertEqual(set(map(tuple, edges)), graph_of(dot)[1])

    def test_it_walks_as_pnc_sim_does_with_signals(self):
        paths = [self.write(f"{s}.pn", random_signal_net(random.Random(s))) for s in SEEDS]
        draws = random.Random(0).choices(range(1 << 24), k=300)
        nets = [self.game_data(path) for path in paths]
        walks = json.loads(self.explore([nets, draws], script=WALK).stdout)
        for path, both in zip(paths, walks, strict=True):
            for (commands, lines), options in zip(both, ([], ["--controller"]), strict=True):
                with self.subTest(path.name, options=options):
                    shown = self.pnc("sim", path, *options, input="\n".join(commands)).stdout
                    shown = re.sub(r"(?m)^inputs: .*\n| \[.*?\]", "", shown)
                    self.assertEqual(shown.splitlines(), lines)


class Browser(PncTest):
    def drive(self, net, script, expect=0):
        """Runs the script at the end of the net's report, and returns what it put in `seen`."""
        page = self.pnc("report", net, "-o", "-", expect=expect).stdout
        path = self.write("page.html", page.replace("</body>", DRIVER % script + "</body>"))
        options = [f"--user-data-dir={self.folder}/profile", "--window-size=1600,960", "--dump-dom"]
        dom = self.run_program(*CHROMIUM, *options, path.as_uri()).stdout
        return json.loads(html.unescape(re.search(r"<body>(.*?)\s*</body>", dom, re.S)[1]))

    def test_the_excavator_is_legible_and_plays_by_clicks(self):
        seen = self.drive(
            EXCAVATOR,
            """
            const svg = document.querySelector("svg"), box = svg.getBoundingClientRect();
            seen.push(box.height <= 720, 13 * box.width / svg.viewBox.baseVal.width >= 10);
            click(node("lower")); seen.push(text("#marking"), texts(".badge").length);
            click(node("drive")); seen.push(text("#history"));
            click(node("receive(out c)")); seen.push(texts("#menu button"));
            click("#menu button:last-of-type"); seen.push(text("#history"));
            click("#undo"); seen.push(text("#history"));
            click("#reset"); seen.push(texts(".badge").length);
            click("#zoom-in"); seen.push(svg.getBoundingClientRect().width > box.width);
            """,
        )
        self.assertEqual(
            seen,
            [True, True, "left.stopped + right.stopped + boom.sending + bucket.stowed", 5, "lower"]
            + [["compass.receive(good)", "compass.receive(bad)"], "lower, compass.receive(bad)"]
            + ["lower", 11, True],
        )

    def test_stepping_through_a_counterexample(self):
        seen = self.drive(
            BROKEN,
            """
            click("#reset"); seen.push(document.querySelector("#tour").hidden);
            click("[data-check='2']"); seen.push(text("#tour-name"), text(".upcoming text"));
            click("#tour-next"); click("#tour-next"); seen.push(text("#marking"), text("#choices"));
            click("#tour-back"); seen.push(text("#tour-status"));
            click("#tour-end"); seen.push(document.querySelector("#tour-next").disabled);
            """,
            expect=1,
        )
        first, second = self.pnc_json("check", BROKEN, expect=1)["checks"]["deadlock_free"]["trace"]
        self.assertEqual(
            seen,
            [True, "Counterexample: deadlock_free", first, "arm_has_bus + tracks_have_pump"]
            + ["Nothing: this is a deadlock.", f"Step 1 of 2. Next: {second}", True],
        )

    def test_a_story_that_ends_in_a_loop(self):
        name, posts, status, stuck, marking = self.drive(
            self.write("net.pn", net_text("starved-stop") + "assume step every 1ms;"),
            """
            seen.push(text("#tour-name"));
            click("#tour-end"); seen.push(text("#story-posts"), text("#tour-status"));
            click("#tour-next"); click("#tour-next");
            seen.push(document.querySelector("#tour-next").disabled, text("#marking"));
            """,
            expect=1,
        )
        self.assertEqual(name, "Counterexample: whenever on stop then off within 100 steps")
        self.assertEqual((posts, stuck, marking), ("stop", False, "run"))
        self.assertIn("it repeats for ever. Next: pid", status)

    def test_a_claim_that_holds_plays_its_worst_case(self):
        hidden, buttons, findings, name, clock, marking, stuck = self.drive(
            self.write("net.pn", net_text("stops-in-time")),
            """
            seen.push(document.querySelector("#tour").hidden);
            seen.push(texts("#checks button"), texts("#checks .findings"));
            click("#checks button"); seen.push(text("#tour-name"));
            click("#tour-end"); seen.push(text("#story-clock"), text("#marking"));
            seen.push(document.querySelector("#tour-next").disabled);
            """,
        )
        self.assertEqual((hidden, buttons), (True, ["worst case"] * 2))
        self.assertEqual(
            findings, ["worst case 51 ms, assuming step every 1ms", "worst case 1 step"]
        )
        self.assertEqual(name, "Worst case: SR-1: whenever on stop then off within 60ms")
        self.assertGreaterEqual(int(clock.removesuffix(" ms")), 51)
        self.assertEqual((marking, stuck), ("off", True))

    def test_the_reader_sets_inputs(self):
        seen = self.drive(
            self.write("net.pn", OVEN),
            """
            const [shut, dial, heat] = document.querySelectorAll("#input-controls label > *");
            const enter = (field, value) => { field.value = value; field.onchange(); };
            seen.push(text("#choices"), texts("#other-choices button"));
            click(shut); enter(dial, "grill"); click(node("start"));
            seen.push(text("#marking"), texts("#output-lamps .on"));
            enter(heat, "99"); seen.push(heat.value, text("#choices"));
            click("#undo"); seen.push(heat.value);
            click("#other-choices button"); seen.push(text("#history"), texts("#output-lamps .on"));
            """,
        )
        self.assertEqual(
            seen,
            ["Nothing with these inputs.", ["start [shut = true, dial = bake]"]]
            + ["hot, cycles = 1", ["element = true"], "5", "stop", "-1"]
            + ["shut = true, dial = grill, start, heat = 4, stop", []],
        )

    def test_a_trace_and_a_story_that_change_inputs(self):
        claims = "never element && dial == grill; assume step every 1ms;"
        claims += "whenever element then dial != grill for 1ms;"
        seen = self.drive(
            self.write("net.pn", OVEN + claims),
            """
            for (const button of document.querySelectorAll(".FAILS button")) {
              click(button); seen.push(document.querySelector("select").value);
              click("#tour-next"); click("#tour-end");
              seen.push(text("#marking"), document.querySelector("select").value);
            }
            """,
            expect=1,
        )
        self.assertEqual(seen, ["off", "hot, cycles = 1", "grill"] * 2)

    def test_names_stay_text(self):
        seen = self.drive(
            self.write("net.pn", hostile_net()),
            f"""
            for (let i = 0; i < {len(HOSTILE_NAMES)}; i++) {{
              seen.push(text("#marking")); click(".ready");
            }}
            seen.push(document.title, texts("img, #injected").length);
            """,
        )
        self.assertEqual(seen, [*HOSTILE_NAMES, f"{HOSTILE_NAMES[0]}: review", 0])
