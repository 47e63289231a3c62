"""Random conditions and assignments, compiled and held against Python's exact arithmetic."""

import itertools
import operator
import random

from controllers import ControllerTest
from support import STRICT_C

# Few values each, at the edges of the integer types.
RANGES = {"a": (0, 2), "b": (-2, 1), "c": (254, 255), "d": (32767, 32768), "e": (-70001, -70000)}
CONSTANTS = [0, 1, 2, 3, 7, -1, -5, 200, 40000]


def divide(left, right):
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<": operator.lt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "&&": lambda left, right: bool(left and right),
    "||": lambda left, right: bool(left or right),
}
DIVISIONS = {"/": divide, "%": lambda left, right: left - divide(left, right) * right}
SHIFTS = {"<<": operator.lshift, ">>": operator.rshift}
UNARY = {"-": operator.neg, "!": operator.not_, "~": operator.invert}


def leaf(choice):
    return f"({choice})", lambda values: values.get(choice, choice)


def expression(rng, depth):
    """Its text, and a function from the variables' values to its own."""
    if not depth:
        return leaf(rng.choice([*RANGES, *RANGES, *CONSTANTS]))
    text, value = expression(rng, depth - 1)
    other_text, other = expression(rng, rng.randrange(depth))
    table = rng.choice([OPERATORS] * 6 + [DIVISIONS, SHIFTS, UNARY, None])
    if table is None:
        return f"(a ? {text} : {other_text})", lambda v: value(v) if v["a"] else other(v)
    sign = rng.choice(list(table))
    if table is UNARY:
        return f"({sign}{text})", lambda v: int(table[sign](value(v)))
    if table is not OPERATORS:
        other_text, other = leaf(rng.choice(["a", 1, 9] if table is SHIFTS else ["c", "e", 3, -2]))
    return f"({text} {sign} {other_text})", lambda v: int(table[sign](value(v), other(v)))


class Formulas(ControllerTest):
    def build(self, seed, count):
        """Writes a net with an output for each expression, and returns C that tests them all."""
        rng = random.Random(seed)
        product = itertools.product(*(range(low, high + 1) for low, high in RANGES.values()))
        points = [dict(zip(RANGES, values)) for values in product]
        net = "net n;" + "".join(f"var {v}: {low}..{high};" for v, (low, high) in RANGES.items())
        net += "transition t: 0 -> 0;"
        checks = []
        while len(checks) < count:
            text, value = expression(rng, rng.randint(1, 3))
            results = [value(point) for point in points]
            if len(set(results)) > 1 and max(map(abs, results)) < 2**40:
                pivot = rng.choice(results)
                net += f"\noutput o{len(checks)} = {text} == {pivot} {{}}"
                checks.append([result == pivot for result in results])
        self.emit(net)
        return [(point, [check[i] for check in checks]) for i, point in enumerate(points)]

    def program(self, cases):
        text = '#include "net.c"\nvoid wrong(int output);\nint main(void) { n_controller m;\n'
        for point, answers in cases:
            text += "".join(f"m.{name}_ = {value}; " for name, value in point.items())
            for i, answer in enumerate(answers):
                text += f"if (n_output_o{i}(&m) != {int(answer)}) wrong({i});\n"
        return text + "return 0; }\n"

    def test_they_are_exact_and_draw_no_warning(self):
        cases = self.build(1, 100)
        self.run_program("clang", *STRICT_C, "-fsyntax-only", "net.c")
        self.run_program("gcc", *STRICT_C, "-fsyntax-only", "net.c")
        report = '#include <stdio.h>\nvoid wrong(int output) { printf("o%d ", output); }'
        self.write("main.c", self.program(cases) + report)
        self.run_program("gcc", "-fsanitize=undefined", "-fno-sanitize-recover", "main.c")
        self.assertEqual(self.run_program("./a.out").stdout, "", self.read("net.pn"))

    def test_they_are_exact_where_int_has_16_bits(self):
        """The compiler works each one out, and leaves a call only where it gets another answer."""
        cases = random.Random(0).sample(self.build(2, 100), 12)
        self.write("main.c", self.program(cases))
        compiler = ["clang", "--target=msp430", "-ffreestanding"]
        self.run_program(*compiler, *STRICT_C, "-fsyntax-only", "net.c")
        folding = ["-O2", "-mllvm", "-inline-threshold=100000", "-S", "-emit-llvm", "-o", "-"]
        code = self.run_program(*compiler, *folding, "main.c").stdout
        self.assertRegex(code, r"@main\(\).*\{\n\s*ret i16 0\n\}")
