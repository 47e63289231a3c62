"""Each net in tests/guarantees states on its first line what must fail, and its worst cases."""

import json
import re

from guarantee_support import NETS, GuaranteeTest, net_text

ALL_NETS = sorted(NETS.glob("*.pn"))


def failures(result):
    failed = {name for name, check in result["checks"].items() if check["holds"] is False}
    return failed | {"claim" for claim in result["claims"] if claim["holds"] is False}


def final_marking(text):
    return re.search(r"(?m)^ *marking: (.*)", text)[1]


class Nets(GuaranteeTest):
    """Has a test for each net."""

    def hold_to_its_first_line(self, net):
        wanted, worst = re.match(r"// expect: (\w+)(?:; worst (.*))?", net.read_text()).groups()
        status = int(wanted != "pass")
        result = self.pnc_json("check", net, expect=status)
        self.assertEqual(result["verdict"], "fail" if status else "pass")
        self.assertIn(wanted, failures(result) or {"pass"})
        found = [claim["worst"] for claim in result["claims"] if "worst" in claim]
        self.assertEqual(found, worst.split(", ") if worst else [])

        quiet = ("--allow", "stale_post", "--allow", "not_a_debounce")
        build = self.pnc(net, "-o", "out.c", *quiet, expect=status)
        written = sorted(path.name for path in self.folder.iterdir())
        self.assertEqual(written, [] if status else ["out.c", "out.h"])
        if status:
            self.assert_refusal_replays(net, build.stderr, result)
        else:
            self.assertEqual(build.stdout + build.stderr, "")
            self.assert_worst_cases_replay(net, result)

    def assert_refusal_replays(self, net, message, result):
        played = self.replay(message, net)
        self.assertEqual(final_marking(played), final_marking(message))
        self.assertEqual("repeats for ever" in played, "then for ever" in message)
        self.assertIn("replayed", self.replay(json.dumps(result), net))

    def assert_worst_cases_replay(self, net, result):
        for claim in filter(lambda claim: "worst" in claim, result["claims"]):
            self.assertIn("replayed the story", self.replay(json.dumps(claim), net))
            length = sum(
                int(part["repeat"]) * (int(move["wait_ms"]) if claim["unit"] == "ms" else 1)
                for part in claim["worst_story"]
                for move in part["moves"]
                if "wait_ms" in move
            )
            self.assertGreaterEqual(length, int(claim["worst"]))


def add_net_test(net):
    name = "test_" + net.stem.replace("-", "_")
    setattr(Nets, name, lambda self: self.hold_to_its_first_line(net))


for found_net in ALL_NETS:
    add_net_test(found_net)


class Variants(GuaranteeTest):
    def test_the_nets_are_there(self):
        self.assertGreaterEqual(len(ALL_NETS), 19)

    def test_fischer_fails_if_it_waits_no_longer_than_a_write(self):
        message = self.refusal(net_text("fischer"), "-DWAIT=10")
        played = self.pnc("sim", "n.pn", "-DWAIT=10", "--replay", "-", input=message).stdout
        self.assertEqual(final_marking(played).count("inside("), 2)

    def test_a_stall_may_help_where_nothing_is_assumed(self):
        result = self.check(net_text("only-when-stalled", without="assume"))
        self.assertIs(result["checks"]["controller"]["holds"], True)

    def test_always_is_stricter_than_settled(self):
        text = net_text("two-channels").replace("\nsettled", "\nalways")
        self.assertIs(self.claim(text, expect=1)["holds"], False)

    def test_the_worst_case_is_the_least_bound_that_holds(self):
        for bound, status in (69, 0), (68, 1):
            claim = self.claim(net_text("slow-task").replace("60ms", f"{bound}ms"), expect=status)
            self.assertEqual(claim["worst"], "69")

    def test_the_dead_time_is_no_longer_than_its_timer(self):
        message = self.refusal(net_text("dead-time-mended").replace("for 20ms", "for 21ms"))
        self.assertIn("'!reverse' may hold for only 20 ms of the 21 ms claimed", message)
