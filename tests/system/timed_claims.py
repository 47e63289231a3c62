"""From what the judge found to claims for pnc, each with what pnc must say of it.

Claims are chosen after the exploration, so that bounds lie on the edge and rare outcomes come up.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Claim:
    kind: str
    text: str
    holds: bool  # of the machine
    worst: str = None  # where pnc must give one
    outcome: str = ""  # for the tally


def invariant(kind, condition, findings):
    holds = {
        "never": condition not in findings.somewhere,
        "always": condition in findings.everywhere,
        "settled": condition in findings.settled,
        "reachable": condition in findings.somewhere,
        "home": condition in findings.home,
    }[kind]
    return Claim(kind, f"{kind} {condition};", holds)


def pick_invariants(random, conditions, all_findings):
    """A `never` and an `always`, by preference ones whose truth depends on the assumptions."""
    picked = []
    for kind in "never", "always":

        def interest(condition):
            truths = [invariant(kind, condition, f).holds for f in all_findings if f]
            return 2 * (len(set(truths)) > 1) + 0.5 * any(truths) + random.random()

        picked.append((kind, max(conditions, key=interest)))
    return picked


def within(random, response, reaction, unit):
    worst = reaction[unit]
    finite = worst != math.inf
    bound = max(1, worst + random.choice([-1, 0, 0, 3])) if finite else random.choice([1, 9, 500])
    amount = f"{bound}ms" if unit == "ms" else f"{bound} steps"
    text = f"whenever {response.trigger} then {response.goal} within {amount};"
    if not reaction["occurs"]:
        return Claim(f"within {unit}", text, False, outcome="no trigger")
    size = "inf" if not finite else "0 or 1" if worst < 2 else "2..19" if worst < 20 else "20 up"
    return Claim(f"within {unit}", text, worst <= bound, str(worst), f"worst {size}")


def lasting(random, response, reaction):
    lasts = reaction["lasts"]
    bound = random.randint(1, 99) if lasts == math.inf else max(1, lasts + random.randint(0, 1))
    text = f"whenever {response.trigger} then {response.goal} for {bound}ms;"
    size = "for ever" if lasts == math.inf else "a while" if lasts else "no time"
    outcome = f"lasts {size}" if reaction["occurs"] else "no trigger"
    return Claim("for", text, bool(reaction["occurs"]) and bound <= lasts, outcome=outcome)


def lasting_steps(random, response, reaction):
    safe = reaction["lasts_steps"] - 1
    bound = random.randint(1, 99) if safe == math.inf else max(1, safe + random.randint(0, 1))
    text = f"whenever {response.trigger} then {response.goal} for {bound} steps;"
    size = "for ever" if safe == math.inf else "a while" if safe > 0 else "no time"
    outcome = f"lasts {size}" if reaction["occurs"] else "no trigger"
    return Claim("for steps", text, bool(reaction["occurs"]) and bound <= safe, outcome=outcome)


def machine_claims(random, conditions, assumptions, findings, many=False):
    """Two `within`, a `settled`, and under a clock a `for`. `many` makes it four `within`, two
    `for`, and a `for` in steps."""

    def interest(claim):
        dull = ("no trigger", "worst inf", "worst 0 or 1", "lasts no time", "lasts for ever")
        return random.random() + 0.5 * (claim.outcome not in dull)

    withins, fors = [], []
    for response, reaction in findings.reactions.items():
        if not response.lasting:
            units = ["steps", "ms"] if assumptions.period else ["steps"]
            withins += [within(random, response, reaction, unit) for unit in units]
        elif assumptions.period:
            fors.append(lasting(random, response, reaction))
    only_settled = [c for c in conditions if c in findings.settled - findings.everywhere]
    settled = random.choice(only_settled if only_settled and random.random() < 0.5 else conditions)
    claims = sorted(withins, key=interest)[-2:] + sorted(fors, key=interest)[-1:]
    if many:
        lasting_ones = [pair for pair in findings.reactions.items() if pair[0].lasting]
        claims.append(max((lasting_steps(random, *pair) for pair in lasting_ones), key=interest))
        for kind, count in (withins, 2), (fors, 1):
            claims += sorted((c for c in kind if c not in claims), key=interest)[-count:]
    return claims + [invariant("settled", settled, findings)]


def waiver_text(kind, argument):
    return f"final {argument};" if kind == "final" else f"allow {kind} {argument}".strip() + ";"


def controller_passes(net, findings):
    """`controller`, as far as the net's waivers leave it."""
    waivers = dict(net.waivers)
    has_home = any(kind == "home" for kind, _ in net.possibilities)
    excused = "irreversible" in waivers and (has_home or waivers["final"] in findings.home)
    possible = all(invariant(*claim, findings).holds for claim in net.possibilities)
    return (findings.resets or excused) and findings.unexcused_fire and possible
