"""Each example builds under the strict flags, and does to its simulated hardware what it says."""

from review_support import BROKEN, COMPASS, EXAMPLES, EXCAVATOR, MOTORS
from support import STRICT_C, PncTest


def messages(log):
    return [line[4:] for line in log.splitlines() if line.startswith("#   ")]


class Examples(PncTest):
    def run_main(self, net, *arguments, options=()):
        self.pnc(net, "--main", "-o", "net.c", *options)
        self.run_program("cc", *STRICT_C, "-I", net.parent, "net.c", "-o", "net")
        return self.replayed(net, self.run_program("./net", *arguments).stdout)

    def replayed(self, net, log):
        self.pnc("sim", net, "--controller", "--replay", "-", input=log)
        return log

    def run_shift(self, net):
        self.pnc(net, "-o", "excavator.c")
        hooks = ["-DEXCAVATOR_NAMES", "-DEXCAVATOR_TRACE_HOOK=log_firing"]
        hooks.append("-DEXCAVATOR_FAULT_HOOK=give_up")
        sources = ["excavator.c", net.with_name("shift.c")]
        self.run_program("cc", *STRICT_C, *hooks, "-I.", "-I", net.parent, *sources, "-o", "shift")
        return self.replayed(net, self.run_program("./shift").stdout)

    def test_motors_drive_the_route_and_switch_off(self):
        seen = messages(self.run_main(MOTORS, 17))
        self.assertEqual(
            [line for line in seen if not line.startswith("panel")],
            [
                "motors on",
                "wheels: left 60%, right 60%; odometers 300 mm, 300 mm",
                "wheels: left 100%, right 40%; odometers 800 mm, 500 mm",
                "wheels: left -30%, right -30%; odometers 650 mm, 350 mm",
                "motors off",
            ],
        )

    def test_motors_obey_a_lower_limit(self):
        self.assertIn("left 50%, right 40%", self.run_main(MOTORS, options=["-DFULL_DUTY=50"]))

    def test_motors_are_the_net_of_the_paper(self):
        stats = self.pnc_json("stats", MOTORS)
        sizes = [stats[key] for key in ("places", "transitions", "markings", "firings")]
        self.assertEqual(sizes, [8, 8, "7", "8"])

    def test_compass_reckons_exactly_when_the_checksum_fails(self):
        seen = messages(self.run_main(COMPASS))
        sentences = [line.split()[1] for line in seen if line.startswith("received")]
        headings = [line.split(maxsplit=3) for line in seen if line.startswith("heading")]
        for sentence, (_, heading, _, source) in zip(sentences, headings):
            body, stated = sentence[1:].split("*")
            total = 0
            for character in body:
                total ^= ord(character)
            self.assertEqual(source == "compass", total == int(stated, 16), sentence)
            if source == "compass":
                self.assertEqual(float(heading), float(body.split(",")[1]))
        self.assertEqual(seen[5], "received $HCHDM,272.5,M*2A")
        self.assertEqual(seen[6], "heading 262.0 by dead reckoning")
        self.assertIn("port closed after 5 sentences", seen)

    def test_groebner_decides_motors_and_compass_alone(self):
        for net in (MOTORS, COMPASS):
            self.assertEqual(self.pnc_json("check", net, "--engine", "groebner")["verdict"], "pass")

    def test_broken_is_refused(self):
        refusal = self.pnc(BROKEN, "-o", "broken.c", expect=1).stderr
        self.assertIn("marking: arm_has_bus + tracks_have_pump", refusal)
        self.assertFalse((self.folder / "broken.c").exists())

    def test_excavator_obeys_only_the_safe_commands(self):
        seen = messages(self.run_shift(EXCAVATOR))
        start = ["left track set to 40", "right track set to 40"]
        stop = ["left track braked", "right track braked"]
        self.assertEqual(
            [line for line in seen if not line.startswith(("heading", "bad frame"))],
            ["driving on heading 250", *start, "obstacle ahead", *stop, "the way is clear"]
            + ["boom set to 35", "bucket set to 110", "boom stowed", "bucket stowed"]
            + ["driving on heading 254", "obstacle ahead", "the way is clear"]
            + ["driving on heading 254", *start, *stop],
        )
        self.assertEqual(
            [line for line in seen if line.startswith(("heading", "bad frame"))][:5],
            ["heading 250", "heading 252", "heading 254", "bad frame 1 dropped", "heading 258"],
        )

    def test_excavator_runs_with_main(self):
        self.assertIn("bucket set to 110", messages(self.run_main(EXCAVATOR, 2000)))

    def test_the_other_action_changes_only_the_bodies(self):
        soft = EXAMPLES / "excavator" / "soft_ground.pn"
        self.assertEqual(
            [line for line in messages(self.run_shift(soft)) if line.startswith("left")][:3],
            ["left track set to 10", "left track set to 20", "left track braked"],
        )
        self.assertEqual(
            self.pnc("diff", EXCAVATOR, soft, expect=1).stdout,
            "body of 'left.write' changed\nbody of 'right.write' changed\n",
        )
