"""Singular as a peer: scripts that compute a net's basis, and bases in a form that compares."""

from typing import Mapping, Sequence

Monomial = frozenset[tuple[int, int]]  # places by number, with their exponents
Rule = tuple[Monomial, Monomial]
Arcs = Mapping[int, int]

COMMAND = ["Singular", "-q", "--no-rc", "--no-shell"]
ORDERS = {"degrevlex": "dp", "deglex": "Dp", "lex": "lp"}
END = "end"


def _product(arcs: Arcs) -> str:
    return "*".join(f"x{place}^{weight}" for place, weight in arcs.items()) or "1"


def script(variables: Sequence[int], transitions: Sequence[tuple[Arcs, Arcs]], order: str) -> str:
    """Prints the reduced basis, then END. The variables are greatest first. A small prime field
    is Singular's fastest, and the basis of a net is the same over every field."""
    names = ",".join(f"x{place}" for place in variables)
    binomials = ",\n".join(f"{_product(pre)}-{_product(post)}" for pre, post in transitions)
    return (
        f"ring r = 32003, ({names}), {ORDERS[order]}; short = 0; option(redSB);\n"
        f"ideal g = simplify(std(ideal({binomials or 0})), 3);\n"
        f'string(g); "{END}"; kill r;\n'
    )


def _monomial(text: str, numbers: Mapping[str, int]) -> Monomial:
    factors = [factor.partition("^") for factor in text.split("*") if factor != "1"]
    return frozenset((numbers[name], int(power or 1)) for name, _, power in factors)


def read_bases(output: str, place_count: int) -> list[set[Rule]]:
    """One basis for each script that Singular ran."""
    numbers = {f"x{place}": place for place in range(place_count)}
    bases = []
    for text in output.split(END)[:-1]:
        sides = [rule.split("-") for rule in text.strip().split(",") if rule != "0"]
        bases.append({(_monomial(lead, numbers), _monomial(tail, numbers)) for lead, tail in sides})
    return bases


def read_pnc_basis(output: str, names: Sequence[str]) -> set[Rule]:
    numbers = {name: place for place, name in enumerate(names)}
    sides = [line.split(" - ") for line in output.splitlines()]
    return {(_monomial(lead, numbers), _monomial(tail, numbers)) for lead, tail in sides}
