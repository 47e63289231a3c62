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
  for (const [text, marking] of found) {
    for (const binding of fireable(net, controller, marking)) {
      const next = successor(net, binding, marking);
      found.set(markingText(net, next), next);
      edges.push([text, net.bindings[binding].name, markingText(net, next)]);
    }
  }
  return edges;
}
const nets = JSON.parse(require("fs").readFileSync(0, "utf8"));
console.log(JSON.stringify(nets.map((net) => [explore(net, false), explore(net, true)])));
"""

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

    def explore(self, nets, expect=0):
        rules = (ROOT / "compiler/review/report/assets/rules.js").read_text(encoding="utf-8")
        self.write("explore.js", rules + EXPLORE)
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
            [True, True, "left.stopped + right.stopped + boom.sending + bucket.stowed", 4, "lower"]
            + [["compass.receive(good)", "compass.receive(bad)"], "lower, compass.receive(bad)"]
            + ["lower", 10, True],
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
