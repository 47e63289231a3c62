"""Holds `pnc check` against the compiled C on seeded random nets, under each kind of clock."""

import argparse
import json
import multiprocessing
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "cli"))

import timed_claims
from support import PNC
from timed_judge import Effort, ToolFailed, emit_anyway, explore
from timed_nets import random_net
from timed_signal_nets import random_signal_net

UNTIMED_CHECKS = ("bounded", "reversible", "deadlock_free", "no_dead_transitions")
FAMILIES = {"plain": random_net, "signals": random_signal_net}
PNC_SECONDS = 20
BUILD_EVERY = 50  # of so many nets, one is also explored as `pnc -o` writes it


def pnc(source, *arguments):
    command = [PNC, *arguments, "--time-limit", str(PNC_SECONDS)]
    try:
        return subprocess.run(
            command, input=source, capture_output=True, encoding="utf-8", timeout=3 * PNC_SECONDS
        )
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, None, "", "pnc ignores its time limit")


def passes(entry):
    return bool(entry["holds"] or entry.get("waived"))


def word(holds):
    return "holds" if holds else "fails"


class Trial:
    """One net. `tally` counts what was compared, and `mismatches` has (kind, description)."""

    def __init__(self, seed, effort, family):
        self.seed, self.effort = seed, effort
        self.net = FAMILIES[family](seed)
        self.is_thorough = family == "signals"
        self.folder = None
        self.random = random.Random(f"claims {seed}")
        self.tally = Counter({"nets": 1})
        self.mismatches = []
        self.sources = []
        self.differences = []  # in the run at hand
        self.untimed = {}  # the truth of claims in the net's graph, by their text

    def source(self, assumptions, claims):
        lines = [timed_claims.waiver_text(*waiver) for waiver in self.net.waivers]
        lines += assumptions.lines() + [claim.text for claim in claims]
        return self.net.source + "".join(f"{line}\n" for line in lines)

    def expect(self, what, judge, found):
        if found != judge:
            kind = "undecided" if found is None else what.partition(":")[0]
            self.differences.append((kind, f"{what}: the C says {judge}, pnc says {found}"))

    def compare_claim(self, claim, entry, assumed):
        """Returns whether the claim should pass."""
        what = f"{claim.kind}: `{claim.text}`"
        if claim.kind not in ("never", "always", "reachable", "home"):
            self.expect(what, claim.holds, entry["holds"])
            if claim.worst:
                self.expect(f"worst case: `{claim.text}`", claim.worst, entry.get("worst"))
            self.tally[f"{claim.kind}: {word(claim.holds)} {claim.outcome}".strip()] += 1
            return claim.holds
        untimed = self.untimed.setdefault(claim.text, entry["holds"])
        is_safety = claim.kind in ("never", "always")
        holds = claim.holds if is_safety and assumed else bool(untimed)
        self.expect(what, holds, entry["holds"])
        # The machine does nothing that the net's graph lacks.
        if is_safety and untimed or claim.kind == "reachable" and claim.holds:
            self.expect(f"untimed graph: `{claim.text}`", claim.holds, untimed)
        timed = is_safety and holds and not untimed
        if is_safety:
            self.expect(f"timed: `{claim.text}`", timed, entry.get("timed", False))
        name = "never, always" if is_safety else claim.kind
        self.tally[f"{name}: {word(holds)}{' only with time' if timed else ''}"] += 1
        return holds

    def compare_checks(self, assumptions, findings, checks):
        """Returns whether all should pass."""
        untimed = all(passes(checks[name]) for name in UNTIMED_CHECKS)
        controller = timed_claims.controller_passes(self.net, findings)
        entry = checks["controller"]
        found = entry["holds"] if entry["holds"] is None or not self.net.waivers else passes(entry)
        self.expect("controller", controller, found)
        note = "" if untimed else ", untimed checks fail"
        self.tally[f"controller: {word(controller)}{note}"] += 1
        if self.net.waivers:
            self.tally[f"controller: {word(controller)} with waivers (counted above too)"] += 1
        if not assumptions.lines():
            self.tally[f"nets: untimed checks {'pass' if untimed else 'fail'}"] += 1
        return untimed and controller

    def compare_range(self, findings, answer, exit_code):
        """Returns whether the rest can be compared. The controller's graph has more than the
        machine, so a refusal may be right though the C stays in range."""
        found = answer["checks"].get("in_range", {"holds": True})["holds"]
        if not findings.in_range or found is None:
            self.expect("in_range", findings.in_range, found)
        if not found:
            self.expect("exit code", 1, exit_code)
        if self.net.questions.signals.variables:
            note = " only without time" if findings.in_range and not found else ""
            self.tally[f"in_range: {word(found)}{note}"] += 1
        return findings.in_range and found

    def replay(self, source, answer, messages):
        """Plays each story of the JSON, and each that was printed."""
        entries = [*answer["checks"].values(), *answer["claims"]]
        keys = ("story", "worst_story")
        stories = [json.dumps({"story": e[key]}) for e in entries for key in keys if key in e]
        for text in re.split(r"(?m)^(?=\S+ (?:error|warning): )", messages):
            if re.search(r"(?m)^ +\d+ ms  ", text) and "--json` has all" not in text:
                stories.append(text.replace(" warning: ", " error: ", 1))
        path = self.folder / "net.pn"
        path.write_text(source)
        for story in dict.fromkeys(stories):
            done = pnc(story, "sim", path, "--replay", "-")
            self.tally["stories replayed"] += 1
            if done.returncode or "replayed the story" not in done.stdout:
                self.differences.append(("replay", f"{story}\n{done.stderr}"))

    def compare(self, assumptions, findings, claims, answer, exit_code):
        if not self.compare_range(findings, answer, exit_code):
            return
        assumed = bool(assumptions.lines())
        feasible = findings.idles or assumptions.clock != "idle"
        if assumed:
            found = answer["checks"].get("assumptions", {}).get("holds")
            self.expect("assumptions", feasible, found)
            self.tally[f"assumptions: {'can' if feasible else 'cannot'} be met"] += 1
        results = [feasible]
        if feasible:
            results.append(self.compare_checks(assumptions, findings, answer["checks"]))
            for claim, entry in zip(claims, answer["claims"], strict=True):
                results.append(self.compare_claim(claim, entry, assumed))
        verdict = "pass" if all(results) else "fail"
        self.expect("verdict", verdict, {"unknown": None}.get(answer["verdict"], answer["verdict"]))
        self.expect("exit code", int(verdict == "fail"), exit_code)
        self.tally[f"verdict: {verdict}"] += 1

    def check(self, assumptions, findings, claims):
        source = self.source(assumptions, claims)
        self.sources.append(source)
        done = pnc(source, "check", "-", "--json")
        self.differences = []
        if done.returncode not in (0, 1, 3) or not done.stdout:
            self.differences.append(("no answer", f"pnc exits with {done.returncode}"))
        elif findings:
            self.compare(assumptions, findings, claims, json.loads(done.stdout), done.returncode)
            if self.is_thorough:
                self.replay(source, json.loads(done.stdout), done.stderr)
        else:
            entries = json.loads(done.stdout)["claims"]
            self.untimed = {claim.text: entry["holds"] for claim, entry in zip(claims, entries)}
        if self.differences:
            lines = "".join(f"  {text}\n" for _, text in self.differences)
            self.mismatches.append((self.differences[0][0], f"{source}{lines}{done.stderr}"))

    def check_build(self, folder, assumptions, findings):
        """The real output, driven with no short cuts, must be the same machine and never late."""
        claims = [timed_claims.invariant(*claim, findings) for claim in self.net.possibilities]
        source = self.source(assumptions, claims)
        done = pnc(source, "-", "-o", "-", "--prefix", "net", "--no-line")
        if done.returncode:
            return
        effort = Effort(self.effort.most_waiting, self.effort.most_nodes, plain=True)
        (built,) = explore(folder, done.stdout, self.net.questions, [assumptions], effort)
        self.tally[f"real builds: {'explored' if built else 'too large'}"] += 1
        if built and built != findings:
            self.mismatches.append(("real build", f"{source}  built: {built}\n  bare: {findings}"))

    def run(self, folder):
        self.folder = folder
        net, conditions = self.net, self.net.questions.conditions
        all_findings = explore(
            folder, emit_anyway(net.source), net.questions, net.runs, self.effort
        )
        known = [findings for findings in all_findings if findings]
        if any(findings.faults for findings in known):
            self.mismatches.append(
                ("fault", f"{net.source}  a fault, a stale output or a lost post")
            )
        invariants = timed_claims.pick_invariants(self.random, conditions, all_findings)
        # A net seldom passes unless the claims that fail are left out.
        wants_pass = self.random.random() < 0.4
        for assumptions, findings in zip(net.runs, all_findings):
            is_first = assumptions is net.runs[0]
            kind = f"clock {assumptions.clock}{' with rates' if assumptions.rates else ''}"
            self.tally[f"runs: {kind}" if findings else "runs: skipped as too large"] += 1
            if not findings and not (is_first and known):
                continue
            # The first run also tells what the untimed graph makes of each claim.
            basis = findings or known[0]
            claims = [timed_claims.invariant(*claim, basis) for claim in invariants]
            needed = [
                claim
                for claim, pair in zip(claims, invariants)
                if is_first and any(timed_claims.invariant(*pair, f).holds for f in known)
            ]
            if findings:
                claims += timed_claims.machine_claims(
                    self.random, conditions, assumptions, findings, many=self.is_thorough
                )
            claims = [c for c in claims if c.holds or c in needed or not wants_pass]
            claims += [timed_claims.invariant(*claim, basis) for claim in net.possibilities]
            self.random.shuffle(claims)
            self.check(assumptions, findings, claims)
        if self.seed % (BUILD_EVERY // 5 if self.is_thorough else BUILD_EVERY) == 0:
            for assumptions, findings in zip(net.runs, all_findings):
                if findings and findings.in_range and assumptions.period:
                    self.check_build(folder, assumptions, findings)


def try_seed(job):
    trial = Trial(*job)
    with tempfile.TemporaryDirectory(prefix="pnc-test-") as folder:
        try:
            trial.run(Path(folder))
        except ToolFailed as failure:
            trial.mismatches.append(("tool", f"{trial.net.source}{failure}"))
    return trial.seed, trial.tally, trial.mismatches, trial.sources


def try_seeds(first, count, effort=Effort(), jobs=None, family="plain"):
    """Yields the seed, tally, mismatches and sources of each net, in order."""
    trials = [(seed, effort, family) for seed in range(first, first + count)]
    with multiprocessing.Pool(jobs or len(os.sched_getaffinity(0))) as pool:
        yield from pool.imap(try_seed, trials, 4)


def describe(seed, mismatches):
    return "".join(f"--- seed {seed}: {kind}\n{text}\n" for kind, text in mismatches)


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("first", type=int, help="the first seed")
    add("count", type=int, nargs="?", default=1)
    add("--family", choices=FAMILIES, default="plain", help="of nets")
    add("--keep-going", action="store_true", help="list the seeds of all mismatches, by kind")
    add("--source", action="store_true", help="only print each source that pnc is given")
    add("--posts", type=int, default=Effort.most_waiting, help="most waiting posts with no rate")
    add("--nodes", type=int, default=Effort.most_nodes, help="skip runs with more states")
    add("--jobs", type=int)
    return parser.parse_args()


def main():
    options = parse_arguments()
    started = time.monotonic()
    total, seeds = Counter(), {}
    effort = Effort(options.posts, options.nodes)
    for seed, tally, mismatches, sources in try_seeds(
        options.first, options.count, effort, options.jobs, options.family
    ):
        if options.source:
            print("\n".join(f"// seed {seed}, run {n}\n{text}" for n, text in enumerate(sources)))
            continue
        total += tally
        for kind in sorted({kind for kind, _ in mismatches}):
            seeds.setdefault(kind, []).append(seed)
            if len(seeds[kind]) == 1:
                print(describe(seed, [m for m in mismatches if m[0] == kind]), flush=True)
        if mismatches and not options.keep_going:
            break
    if not options.source:
        print("".join(f"{total[name]:8}  {name}\n" for name in sorted(total)), end="")
        for kind, listed in seeds.items():
            print(f"MISMATCH ({kind}) in {len(listed)} nets:", *listed)
        print(f"{total['nets']} nets in {time.monotonic() - started:.0f} s")
    return 1 if seeds else 0


if __name__ == "__main__":
    sys.exit(main())
