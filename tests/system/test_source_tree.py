"""What keeps the source extensible: a new kind stops the build, and so does an upward include."""

import re
import shutil

from support import ROOT, PncTest

FOLDERS = ["support", "grammar", "analysis", "compiler", "runtime", "make"]
# An enumeration, its header, and folders that could not be right without knowing every kind.
EVERYWHERE = ["analysis/net", "compiler/emit", "compiler/gate", "compiler/formats/export"]
EVERYWHERE += ["compiler/review/diff", "compiler/review/report"]
KINDS = [
    ("TestKind", "TEST", "analysis/net/net.h", EVERYWHERE),
    # The gate learns of effects through binding_touches, and has no switch on them.
    ("EffectKind", "EFFECT", "analysis/net/net.h", [f for f in EVERYWHERE if f != "compiler/gate"]),
    (
        "ArcKind",
        "ARC",
        "compiler/ir/arc.h",
        ["compiler/unfold", "compiler/formats/export", "compiler/review/graph"],
    ),
]


class SourceTree(PncTest):
    def setUp(self):
        super().setUp()
        for name in FOLDERS:
            shutil.copytree(ROOT / name, self.folder / name)
        shutil.copy(ROOT / "Makefile", self.folder)

    def test_a_new_kind_stops_the_build_at_every_switch(self):
        sources = [str(path.relative_to(self.folder)) for path in self.folder.glob("[ac]*/**/*.c")]
        for kind, prefix, header, folders in KINDS:
            with self.subTest(kind):
                original = self.read(header)
                last = re.findall(rf"(?m)^    ({prefix}_\w+),", original)[-1]
                cases = {name: self.read(name).count(f"case {last}:") for name in sources}
                switches = {name: count for name, count in cases.items() if count}
                self.write(header, original.replace(f"}} {kind};", f"{prefix}_NEW }} {kind};"))
                objects = [f"build/objects/{name[:-2]}.o" for name in switches]
                done = self.run_program("make", "-k", "CFLAGS=-fsyntax-only", *objects, expect=2)
                self.write(header, original)
                found = re.findall(rf"(?m)^(\S+\.c):.* error: .*{prefix}_NEW", done.stderr)
                self.assertEqual({name: found.count(name) for name in found}, switches)
                for folder in folders:
                    self.assertTrue(any(name.startswith(folder) for name in found), folder)

    def test_an_include_against_the_layers_fails_the_lint(self):
        self.run_program("make", "lint-layers")
        for name, header, words in [
            ("compiler/ir/names.c", "compiler/unfold/unfold.h", "is not below it"),
            ("compiler/review/sim/shell.c", "compiler/review/diff/diff.h", "is not below it"),
            ("compiler/emit/plan.c", "analysis/net/plain.h", "switch on the tests"),
            ("compiler/gate/gate.c", "../emit/emit.h", "is in no layer"),
            ("grammar/source.c", "analysis/net/net.h", "knows nothing of the analysis"),
            ("compiler/new/new.c", "support/vec.h", "is not among the layers"),
        ]:
            with self.subTest(name):
                original = self.read(name) if (self.folder / name).exists() else ""
                self.write(name, f'#include "{header}"\n{original}')
                done = self.run_program("make", "lint-layers", expect=2)
                self.assertRegex(done.stdout, rf"^{name}:1: error: .*{words}")
                self.write(name, original)
