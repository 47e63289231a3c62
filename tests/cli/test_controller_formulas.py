"""Random conditions and assignments, compiled and held against Python's exact arithmetic."""

import itertools
import operator
import random

from controllers import ControllerTest
from support import STRICT_C

# Few values each, at the edges of the integer types.
RANGES = {"a": (0, 2), "b": (-2, 1), "c": (254, 255), "d": (32767, 32768), "e": (-70001, -70000)}
CONSTANTS = [0, 1, 2, 3, 7, -1, -5, 200, 40000]
VARIABLES = "".join(f"var {name}: {low}..{high};" for name, (low, high) in RANGES.items())
POINTS = [
    dict(zip(RANGES, values))
    for values in itertools.product(*(range(low, high + 1) for low, high in RANGES.values()))
]


def settings(point):
    return "".join(f"m.{name}_ = {value}; " for name, value in point.items())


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
        net = f"net n; {VARIABLES}"
        net += "transition t: 0 -> 0;"
        checks = []
        while len(checks) < count:
            text, value = expression(rng, rng.randint(1, 3))
            results = [value(point) for point in POINTS]
            if len(set(results)) > 1 and max(map(abs, results)) < 2**40:
                pivot = rng.choice(results)
                net += f"\noutput o{len(checks)} = {text} == {pivot} {{}}"
                checks.append([result == pivot for result in results])
        self.emit(net)
        return [(point, [check[i] for check in checks]) for i, point in enumerate(POINTS)]

    def program(self, cases):
        text = '#include "net.c"\nvoid wrong(int output);\nint main(void) { n_controller m;\n'
        for point, answers in cases:
            text += settings(point)
            for i, answer in enumerate(answers):
                text += f"if (n_output_o{i}(&m) != {int(answer)}) wrong({i});\n"
        return text + "return 0; }\n"

    def test_they_are_exact_and_draw_no_warning(self):
        cases = self.build(1, 60)
        self.run_program("clang", *STRICT_C, "-fsyntax-only", "net.c")
        self.run_program("gcc", *STRICT_C, "-fsyntax-only", "net.c")
        report = '#include <stdio.h>\nvoid wrong(int output) { printf("o%d ", output); }'
        self.write("main.c", self.program(cases) + report)
        self.run_program("gcc", "-fsanitize=undefined", "-fno-sanitize-recover", "main.c")
        self.assertEqual(self.run_program("./a.out").stdout, "", self.read("net.pn"))

    def test_assignments_are_exact(self):
        rng = random.Random(3)
        net = f"net n; allow irreversible; home a == 0; {VARIABLES} var s: -6..6; var u: 0..255; context {{ int i; }}"
        body = ""
        for i in range(30):
            text, value = expression(rng, rng.randint(0, 2))
            net += f"\ntransition t{i}: 0 -> 0 when (ctx->i == {i}) set s = {text} % 7, u = {text} & 255;"
            for point in rng.sample(POINTS, 8):
                result = value(point)
                body += f"{settings(point)} m.ctx.i = {i}; CHECK(n_step(&m) == N_T_t{i}); "
                body += f"CHECK(m.s_ == {DIVISIONS['%'](result, 7)} && m.u_ == {result & 255});\n"
        self.drive(net, body, flags=["-fsanitize=undefined", "-fno-sanitize-recover=all"])

    def test_a_result_that_may_pass_64_bits_is_refused(self):
        net = f"""net n; place p; event e;
            transition t: 0 -> 0 if 8 * p > 9 after 1s;
            transition up: 0 -> {3 * 10**18}*p unless p on e; transition down: {3 * 10**18}*p -> 0 on e;"""
        done = self.pnc(self.write("net.pn", net), "-o", "net.c", expect=2)
        self.assertRegex(done.stderr, r"net.pn:2:\d+: error: .* may not fit 64 bits")

    def test_they_are_exact_where_int_has_16_bits(self):
        """The compiler works each one out, and leaves a call only where it gets another answer."""
        cases = random.Random(0).sample(self.build(2, 100), 12)
        self.write("main.c", self.program(cases))
        compiler = ["clang", "--target=msp430", "-ffreestanding"]
        self.run_program(*compiler, *STRICT_C, "-fsyntax-only", "net.c")
        folding = ["-O2", "-mllvm", "-inline-threshold=100000", "-S", "-emit-llvm", "-o", "-"]
        code = self.run_program(*compiler, *folding, "main.c").stdout
        self.assertRegex(code, r"@main\(\).*\{\n\s*ret i16 0\n\}")
