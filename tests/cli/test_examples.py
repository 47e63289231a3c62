"""Each example builds under the strict flags, and does to its simulated hardware what it says."""

import re

from controllers import ControllerTest
from review_support import BROKEN, COMPASS, EXAMPLES, EXCAVATOR, MOTORS
from support import ROOT, STRICT_C, PncTest
from test_docs import blocks_of

ROVER = EXAMPLES / "firmware" / "rover.pn"
RELEASED_EXCAVATOR = ROOT / "tests/release/e6a2711/excavator/excavator.pn"

# Runs the controller for some milliseconds, as a periodic task does.
PASS_TIME = """
static uint32_t now;
static void pass(int ms) {
    while (ms-- > 0) {
        n_tick(&m, ++now);
        n_run(&m, 100);
    }
}
"""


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

    def build_shift(self, net, firmware):
        self.pnc(net, "-o", "excavator.c")
        hooks = ["-DEXCAVATOR_NAMES", "-DEXCAVATOR_TRACE_HOOK=log_firing"]
        hooks.append("-DEXCAVATOR_FAULT_HOOK=give_up")
        sources = ["excavator.c", firmware]
        self.run_program("cc", *STRICT_C, *hooks, "-I.", "-I", net.parent, *sources, "-o", "shift")

    def run_shift(self, net):
        self.build_shift(net, net.with_name("shift.c"))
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

    def test_motors_and_compass_pass_with_the_groebner_engine(self):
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

    def test_a_slower_shift_is_caught_as_late(self):
        slower = EXCAVATOR.with_name("shift.c").read_text().replace("ms++", "ms += 2")
        self.build_shift(EXCAVATOR, self.write("slower.c", slower))
        self.assertEqual(self.run_program("./shift", expect=1).stderr, "a step came late\n")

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


def manual_net(name):
    blocks = blocks_of((ROOT / "docs/language.md").read_text(encoding="utf-8"))
    return next(block.text for block in blocks if block.settings.get("file") == name)


def without(net, *transitions):
    names = "|".join(transitions)
    text, count = re.subn(rf"(?m)^ *(transition|sync) ({names})\b.*\n", "", net)
    assert count == len(transitions), transitions
    return text


class Requirements(ControllerTest):
    """Each requirement is proved, refuses the fault that it is about, and holds in the C."""

    def broken_labels(self, net):
        claims = self.pnc_json("check", net, expect=1)["claims"]
        return [claim["label"] for claim in claims if not claim["holds"]]

    def test_the_worst_cases(self):
        excavator = {"obstacle seen": 1, "obstacle stop": 1, "no slewing": 2, "fresh heading": 3}
        for net, expected in (
            (MOTORS, {"stop": 6, "command": 2}),
            (COMPASS, {"heading": 6, "fallback": 1}),
            (ROVER, {"halt": 5, "bumper": 5, "resumes": 39, "gives up": 109}),
            (EXCAVATOR, {**excavator, "drive ends": 1002, "dig ends": 804}),
        ):
            with self.subTest(net.name):
                claims = self.pnc_json("check", net)["claims"]
                worst = {each["label"]: int(each["worst"]) for each in claims if "worst" in each}
                self.assertEqual(worst, expected)

    def test_an_excavator_that_brakes_only_moving_tracks_is_refused(self):
        claim = (
            '"obstacle stop": whenever on blocked then left.stopped && right.stopped within 1ms;'
        )
        pace = "assume idle every 1ms; assume blocked at most every 10ms;"
        net = self.write("old.pn", f'import "{RELEASED_EXCAVATOR}"; {pace} {claim}')
        self.assertEqual(self.broken_labels(net), ["obstacle stop"])

    def slipped(self, net, right, wrong):
        for part in net.parent.glob("*.pn"):
            self.write(part.name, part.read_text())
        self.assertEqual(net.read_text().count(right), 1)
        return self.write(net.name, net.read_text().replace(right, wrong))

    def test_an_excavator_that_overlooks_a_later_echo_is_refused(self):
        net = self.slipped(EXCAVATOR, "if !blocked after", "after")
        self.assertIn("hold", self.broken_labels(net))

    def test_an_excavator_that_overlooks_a_moving_track_is_refused(self):
        track = self.slipped(EXCAVATOR.with_name("track.pn"), "starting | moving", "starting")
        self.assertIn("obstacle stop", self.broken_labels(track.with_name(EXCAVATOR.name)))

    def test_a_rover_that_overlooks_halt_in_any_state_is_refused(self):
        for others in ("moving | waiting", "parked | waiting", "parked | moving"):
            with self.subTest(others):
                net = self.slipped(ROVER, "parked | moving | waiting", others)
                self.assertEqual(self.broken_labels(net), ["halt"])

    def test_a_rover_that_starts_into_an_obstacle_is_refused(self):
        net = self.slipped(ROVER, "on go if !obstacle", "on go")
        self.assertIn("no push", self.broken_labels(net))

    def test_the_manual_s_rover_is_refused_if_it_stops_only_both_motors(self):
        self.write("motor.pn", manual_net("motor.pn"))
        net = self.write("both.pn", without(manual_net("rover.pn"), "stop_left", "stop_right"))
        self.assertEqual(self.broken_labels(net), ["halt"])

    def test_an_obstacle_stops_the_tracks_at_every_stage_of_a_start(self):
        body = """
            for (int delay = 0; delay < 8; delay++) {
                n_init(&m);
                n_post(&m, N_E_go);
                pass(delay);
                CHECK(m.ctx.left.motor.active == (delay > 2));
                m.ctx.echo = true;
                for (int ms = 0; ms < 500; ms++) {
                    pass(1);
                    m.ctx.echo = false;
                    CHECK(!m.ctx.left.motor.active && !m.ctx.right.motor.active);
                }
            }"""
        self.drive(f'import "{EXCAVATOR}";', body, PASS_TIME, flags=["-I", EXCAVATOR.parent])

    def test_an_echo_at_the_last_moment_holds_the_obstacle(self):
        body = """
            for (int gap = 118; gap < 123; gap++) {
                m.ctx.echo = true, pass(1);
                m.ctx.echo = false, pass(120);
                CHECK(n_tokens(&m, N_P_obstacle) == 1);
                m.ctx.echo = true, pass(1);
                m.ctx.echo = false, pass(gap);
                CHECK(n_tokens(&m, N_P_obstacle) == (gap <= 120));
            }"""
        self.drive(f'import "{EXCAVATOR}";', body, PASS_TIME, flags=["-I", EXCAVATOR.parent])

    def test_the_rover_s_motor_stays_off_after_a_halt(self):
        board = """
            static int starts;
            static bool bumper;
            void board_motor(bool on) { starts += on; }
            bool board_bumper(void) { return bumper; }"""
        body = """
            n_post(&m, N_E_go), pass(10);
            bumper = true, pass(10);
            CHECK(n_tokens(&m, N_P_waiting) == 1);
            n_post(&m, N_E_halt), pass(10);
            bumper = false, pass(200);
            CHECK(starts == 1);
            n_post(&m, N_E_go), n_post(&m, N_E_halt), pass(200);
            CHECK(starts == 1);
            n_post(&m, N_E_go), pass(200);
            CHECK(starts == 2 && n_tokens(&m, N_P_moving) == 1);"""
        self.drive(f'import "{ROVER}";', body, PASS_TIME + board, flags=["-I", ROVER.parent])

    def test_the_manual_s_rover_halts_whichever_motors_run(self):
        self.write("motor.pn", manual_net("motor.pn"))
        body = """
            for (int motors = 1; motors < 4; motors++) {
                m.ctx.left.speed = motors & 1, m.ctx.right.speed = motors & 2;
                pass(1);
                CHECK(n_tokens(&m, N_P_left_running) || n_tokens(&m, N_P_right_running));
                n_post(&m, N_E_halt), pass(1);
                CHECK(n_tokens(&m, N_P_left_idle) && n_tokens(&m, N_P_right_idle));
            }"""
        self.drive(manual_net("rover.pn"), body, PASS_TIME)
