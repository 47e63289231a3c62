"""Each net in tests/cases states on its first line what must fail, and how many markings it has."""

import re

from support import ROOT, PncTest

CASES = sorted((ROOT / "tests" / "cases").glob("*.pn"))
ENGINES = ("auto", "groebner", "explicit", "symbolic")


def expectation(case):
    failures, markings = re.match(r"// expect: (.*); (\w+) markings", case.read_text()).groups()
    return set(failures.split(", ")) - {"pass"}, markings


def outcomes(result):
    """Each check's value, with the claims as one, and true where it is waived."""
    values = {name: c.get("waived") or c["holds"] for name, c in result["checks"].items()}
    claims = [claim["holds"] for claim in result["claims"]]
    values["claim"] = False if False in claims else None if None in claims else True
    return values


class Cases(PncTest):
    def test_the_default_gate_gives_the_stated_result(self):
        self.assertGreaterEqual(len(CASES), 12)
        for case in CASES:
            with self.subTest(case.name):
                wanted, _ = expectation(case)
                result = self.pnc_json("check", case, expect=1 if wanted else 0)
                failed = {name for name, value in outcomes(result).items() if value is False}
                self.assertEqual(result["verdict"], "fail" if wanted else "pass")
                if wanted in (set(), {"controller"}):
                    self.assertEqual(failed, wanted)
                else:
                    self.assertLessEqual(wanted, failed)

    def test_every_engine_agrees_where_it_decides(self):
        for case in CASES:
            default = outcomes(self.pnc_json("check", case, expect=None))
            for engine in ENGINES[1:]:
                with self.subTest(case.name, engine=engine):
                    result = self.pnc_json("check", case, "--engine", engine, expect=None)
                    for name, value in outcomes(result).items():
                        if None not in (value, default[name]):
                            self.assertEqual(value, default[name], name)
                    if engine != "groebner":
                        self.assertNotEqual(result["verdict"], "unknown")

    def test_the_groebner_engine_decides_the_papers_nets_alone(self):
        for name, code in (("paper-motors.pn", 0), ("paper-compass.pn", 1)):
            case = ROOT / "tests" / "cases" / name
            result = self.pnc_json("check", case, "--engine=groebner", expect=code)
            for check in [*result["checks"].values(), *result["claims"]]:
                self.assertIsNotNone(check["holds"])
                self.assertEqual(check["engine"], "groebner")

    def test_markings_are_counted(self):
        for case in CASES:
            for engine in ("auto", "explicit", "symbolic"):
                with self.subTest(case.name, engine=engine):
                    stats = self.pnc_json("stats", case, "--engine", engine)
                    self.assertEqual(stats["markings"], expectation(case)[1])

    def test_only_a_pass_writes_code_and_it_prints_nothing(self):
        for case in CASES:
            with self.subTest(case.name):
                fails = bool(expectation(case)[0])
                done = self.pnc(case, "-o", f"{case.stem}.c", expect=int(fails))
                written = sorted(path.suffix for path in self.folder.glob(f"{case.stem}.*"))
                self.assertEqual(written, [] if fails else [".c", ".h"])
                self.assertEqual(done.stdout, "")
                self.assertEqual(bool(done.stderr), fails)

    def test_the_code_does_not_depend_on_the_engine_or_on_json(self):
        for case in (case for case in CASES if not expectation(case)[0]):
            texts = set()
            for options in ([], ["--json"], ["--engine=explicit"], ["--engine=symbolic"]):
                self.pnc(case, "-o", "out.c", *options)
                texts.add(self.read("out.c") + self.read("out.h"))
            self.assertEqual(len(texts), 1, case.name)

    def test_the_printed_compass_has_seven_dead_transitions(self):
        result = self.pnc_json("check", ROOT / "tests/cases/paper-compass.pn", expect=1)
        dead = result["checks"]["no_dead_transitions"]["transitions"]
        self.assertEqual(dead, ["r4", "r6", "r8", "r10", "r18", "r22", "r23"])
        self.assertIs(result["checks"]["reversible"]["holds"], True)
