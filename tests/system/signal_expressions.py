"""Random .pn expressions, each with a Python function that gives its value as C would."""

import operator
from dataclasses import dataclass


@dataclass(frozen=True)
class Expression:
    text: str
    value: object  # a function of a `view`, which gives the number that a name stands for


def quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPERATORS = COMPARISONS | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": quotient,
    "%": lambda a, b: a - b * quotient(a, b),
    "^": operator.xor,
    "&": operator.and_,
    "&&": lambda a, b: bool(a and b),
    "||": lambda a, b: bool(a or b),
}


def constant(value, text=None):
    return Expression(text or (f"({value})" if value < 0 else str(value)), lambda view: value)


def named(name):
    return Expression(name, lambda view: view(name))


def binary(left, sign, right):
    function = OPERATORS[sign]
    return Expression(
        f"({left.text} {sign} {right.text})",
        lambda view: function(left.value(view), right.value(view)),
    )


def negation(operand):
    return Expression(f"!{operand.text}", lambda view: not operand.value(view))


def choice(test, yes, no):
    return Expression(
        f"({test.text} ? {yes.text} : {no.text})",
        lambda view: (yes if test.value(view) else no).value(view),
    )


def wrapped(number, low, high):
    size = constant(high - low + 1)
    positive = binary(binary(binary(number, "%", size), "+", size), "%", size)
    return binary(positive, "+", constant(low))


@dataclass
class Words:
    """The names that an expression may use, by type."""

    rng: object
    counts: list
    numbers: list
    truths: list
    colours: list
    linear: bool = False  # as a claim must be

    def colour(self):
        if self.colours and self.rng.random() < 0.6:
            return named(self.rng.choice(self.colours))
        value = self.rng.randrange(3)
        return constant(value, f"k{value}")

    def number(self, depth=2):
        rng = self.rng
        if not depth or rng.random() < 0.3:
            names = self.numbers * 3 + self.counts
            return named(rng.choice(names)) if rng.random() < 0.8 else constant(rng.randint(-2, 3))
        left, sign = self.number(depth - 1), rng.choice("++-*" if self.linear else "+-**/%^&?")
        if sign == "?":
            return choice(self.condition(0), left, self.number(depth - 1))
        if sign in "/%" or sign == "*" and self.linear:
            return binary(left, sign, constant(rng.choice([2, 3, -2])))
        return binary(left, sign, self.number(depth - 1))

    def condition(self, depth=1):
        rng = self.rng
        if depth and rng.random() < 0.45:
            sign = rng.choice(["&&", "||", "||"])
            return binary(self.condition(depth - 1), sign, self.condition(depth - 1))
        kind = rng.choices("tcpn", [3 * bool(self.truths), 2 * bool(self.colours), 1, 4])[0]
        if kind == "c":
            left, right = named(rng.choice(self.colours)), self.colour()
            right = constant(1, "k1") if right.text == left.text else right
            return binary(left, rng.choice(["==", "!=", "!="]), right)
        if kind == "n":
            left = binary(named(rng.choice(self.numbers + self.counts)), "+", self.number(depth))
            return binary(left, rng.choice(list(COMPARISONS)), self.number(depth))
        name = named(rng.choice(self.truths if kind == "t" else self.counts))
        return negation(name) if rng.random() < 0.5 else name
