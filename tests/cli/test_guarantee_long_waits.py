"""Timeouts of minutes and hours beside loops of milliseconds, as real controllers have them."""

from guarantee_support import LOOP, GuaranteeTest

REQUEST = """event request, reply; place idle = 1; place waiting;
    transition give_up: waiting -> idle after 5h;
    transition answered: waiting -> idle on reply;
    transition ask: idle -> waiting on request;
    whenever waiting then idle within 6h;"""
JOB = "place job{0} = 1; transition run{0}: job{0} -> job{0} after {0}ms;"
LAMP = """place dark = 1; place lit;
    transition light: dark -> lit after 500ms; transition dim: lit -> dark after 250ms;"""
HOURS = 3_600_000


class LongWaits(GuaranteeTest):
    def worst(self, text):
        result = self.check(text)
        self.assertIs(result["checks"]["controller"]["holds"], True)
        return [claim["worst"] for claim in result["claims"] if "worst" in claim]

    def test_each_earlier_job_can_take_one_step_from_the_timeout(self):
        jobs = JOB.format(10) + JOB.format(33)
        self.assertEqual(self.worst(REQUEST + jobs + LOOP), [str(5 * HOURS)])
        self.assertEqual(self.worst(JOB.format(10) + REQUEST + LOOP), [str(5 * HOURS + 1)])
        self.assertEqual(self.worst(jobs + REQUEST + LOOP), [str(5 * HOURS + 2)])

    def test_the_worst_case_may_need_the_wait_to_start_at_one_phase(self):
        text = JOB.format(10_000) + JOB.format(33_000) + REQUEST.replace("5h", "1000min")
        text = text.replace("6h", "24h")
        self.assertEqual(self.worst(text + LOOP), ["60000002"])
        self.assertEqual(self.worst(text + "assume step every 1s;"), ["60002999"])

    def test_a_story_of_hours_is_short_and_replays(self):
        message = self.refusal(JOB.format(10) + LAMP + REQUEST.replace("6h", "4h") + LOOP)
        self.assertRegex(message, r"may take 180000\d\d ms")
        story = self.pnc("check", "n.pn", "--json", expect=1).stdout
        self.assertLess(len(story), 200_000)
        self.assertIn("replayed the story", self.replay(story))

    def test_the_only_way_back_may_be_a_long_wait(self):
        text = REQUEST.replace("transition answered: waiting -> idle on reply;", "")
        self.assertEqual(self.worst(text + JOB.format(10) + LAMP + LOOP), [str(5 * HOURS)])

    def test_the_way_may_need_the_shorter_of_two_long_timers(self):
        text = """event plug, unplug; place idle = 1; place charging, done;
            transition start: idle -> charging on plug;
            transition give_up: charging -> idle after 1h;
            transition finish: charging -> done when (1) after 10min;
            transition leave: done -> idle on unplug; home done;"""
        self.assertEqual(self.worst(JOB.format(10) + LAMP + text + LOOP), [])

    def test_a_timeout_that_fires_only_while_a_watchdog_is_kicked(self):
        text = """event gps transient; event leave; place home_, fix = 1; place away, kicked, lost;
            transition blind: away -> home_ reads lost;
            transition lose: fix -> lost after 2s;
            transition give_up: away -> home_ after 5min;
            transition restart: kicked -> fix;
            transition kick: fix -> kicked on gps; transition regain: lost -> fix on gps;
            transition go: home_ -> away on leave;
            assume gps at most every 100ms;"""
        self.assertEqual(self.worst(text + LAMP + LOOP), [])

    def test_a_trigger_in_each_round_is_not_charged_the_rounds_before(self):
        text = """place lit, fast = 1; place dark, slow;
            transition tire: fast -> slow after 1001ms;
            transition dim: lit -> dark reads fast after 2ms;
            transition light: dark -> lit reads fast after 3ms;
            transition dim_late: lit + slow -> dark + fast after 7ms;
            transition light_late: dark + slow -> lit + fast after 7ms;
            assume idle every 1ms;
            whenever lit then dark within 12ms; whenever dark then lit within 12ms;"""
        self.assertEqual(self.worst(text), ["8", "8"])

    def test_phases_that_are_too_hard_to_line_up_give_a_range(self):
        jobs = "".join(JOB.format(period) for period in (1009, 1013, 1019, 1021, 1031))
        claim = self.claim(jobs + REQUEST + LOOP)
        most = claim["worst"] or claim["worst_at_most"]
        self.assertEqual((claim["holds"], most), (True, str(5 * HOURS + 5)))
