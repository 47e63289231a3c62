"""Builds a net's controller with a small C program, and runs it."""

from support import STRICT_C, PncTest

PROGRAM = """
#include "net.h"
#include <stdio.h>
#define CHECK(test) do {{ if (!(test)) {{ printf("line %d: %s\\n", __LINE__, #test); return 1; }} }} while (0)
static n_controller m;
{before}
int main(void) {{
    n_init(&m);
    {body}
    return 0;
}}
"""


class ControllerTest(PncTest):
    def emit(self, net, *options):
        """Writes net.c and net.h for net `n`, and returns the text of the first."""
        self.write("net.pn", net)
        self.pnc("net.pn", "-o", "net.c", "--prefix", "n", *options)
        return self.read("net.c")

    def drive(self, net, body, before="", flags=()):
        """`body` runs on `m`, once it is initialised, and fails the test with CHECK."""
        self.emit(net)
        self.write("main.c", PROGRAM.format(before=before, body=body))
        self.run_program("clang", *STRICT_C, *flags, "-fsyntax-only", "net.c")
        self.run_program("gcc", *STRICT_C, *flags, "net.c", "main.c", "-o", "main")
        return self.run_program("./main").stdout
