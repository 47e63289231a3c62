"""What a C programmer may write for a signal, and the help that each such error gets."""

from support import PncTest

NET = "place a = 1; event e, f; input x = (0); var n: 0..3; inbox 2: speed carries (int);\n"

DECLARATIONS = [
    ("var b: bool = false;", "a truth value needs none"),
    ("input level: uint8_t = (0);", "give a range"),
    ("inbox 2: frame carries (char[4]);", "put the array in a struct"),
    ("inbox 2: call carries (void (*)(int));", "`typedef`"),
    ("inbox 2: limit carries (const int);", "leave out `const`"),
    ("inbox 2: text carries (char *const);", "leave out `const`"),
]

CLAUSES = [
    ("if ready()", "`when (ready())`"),
    ("if (ctx->ready)", "`when (ctx->ready)`"),
    ("when x", "tested with `if`"),
    ("on e, f", "`on a | b`"),
    ("on speed(v)", "`on speed as v`"),
    ("on speed as v if v > 3", "only C sees the value 'v': test it with `when"),
    ("on speed as v set n = v", "only C sees the value 'v': let the body"),
    ("after 1s..2s", "`after (C expression) in"),
    ("after n s", "`after (C expression) in"),
]


class Hints(PncTest):
    def error(self, text):
        return self.pnc("stats", self.write("n.pn", NET + text), expect=2).stderr

    def test_declarations(self):
        for text, words in DECLARATIONS:
            with self.subTest(text):
                self.assertIn(words, self.error(text))

    def test_clauses(self):
        for text, words in CLAUSES:
            with self.subTest(text):
                self.assertIn(words, self.error(f"transition t: a -> a {text};"))

    def test_an_error_that_is_not_about_a_post_s_value(self):
        self.assertNotIn("only C", self.error("transition t: a -> a on speed as v if w;"))

    def test_types_that_a_post_can_carry(self):
        for name in ["const char *", "struct { const char *s; char b[4]; }", "__typeof__(*p)"]:
            self.pnc("stats", self.write("n.pn", NET + f"inbox 2: other carries ({name});"))

    def test_a_value_in_a_marking(self):
        self.write("n.pn", NET)
        for marking in ["n = 2", "a, n == 2"]:
            self.assertIn("`a + b, n = 2`", self.pnc("reach", "n.pn", marking, expect=2).stderr)

    def test_an_input_set_without_the_command(self):
        done = self.pnc("sim", self.write("n.pn", NET), input="x=true\n", expect=None)
        self.assertIn("`set x = ...`", done.stderr)
