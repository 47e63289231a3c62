"""A full disk, a kill and a failed allocation, at many points, never leave a partial result.

PNC_FAULT_POINTS sets how many allocations are failed for each command.
"""

import itertools
import os
import signal
import subprocess
import tempfile
from pathlib import Path

from support import PNC, ROOT, PncTest

POINTS = int(os.environ.get("PNC_FAULT_POINTS", "60"))
NET = """net pool; const N = 1; place free = N; place busy; event go;
transition take: free -> busy on go; transition give: busy -> free; never busy > N;
"""
PNML = """<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
<net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet"><page id="g">
<place id="a"><initialMarking><text>3</text></initialMarking></place><place id="b"/>
<transition id="t"/><transition id="u"/><arc id="1" source="a" target="t"/>
<arc id="2" source="t" target="b"/><arc id="3" source="b" target="u"/>
<arc id="4" source="u" target="a"/></page></net></pnml>"""
BUILD = ("pool.pn", "-o", "out/pool.c", "-D", "N=300")


class Faults(PncTest):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(prefix="pnc-test-")
        cls.addClassCleanup(scratch.cleanup)
        cls.shim, cls.mark = Path(scratch.name, "faults.so"), Path(scratch.name, "mark")
        source = ROOT / "tests" / "system" / "faults.c"
        command = ["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", source, "-o", cls.shim]
        subprocess.run(command, check=True)

    def setUp(self):
        super().setUp()
        self.write("pool.pn", NET)
        self.write("pool.pnml", PNML)
        (self.folder / "out").mkdir()
        self.pnc(*BUILD)
        self.new = self.outputs()
        self.pnc(*BUILD[:3])
        self.old = self.outputs()

    def outputs(self):
        return {path.name: path.read_bytes() for path in (self.folder / "out").iterdir()}

    def with_fault(self, kind, at, arguments=BUILD, **more):
        """Starts from the old output. Returns None if the run has fewer such calls."""
        for name in self.outputs():
            (self.folder / "out" / name).unlink()
        for name, content in self.old.items():
            self.write(f"out/{name}", content)
        self.mark.unlink(missing_ok=True)
        fault = {"PNC_FAULT": kind, "PNC_FAULT_AT": str(at), "PNC_FAULT_MARK": str(self.mark)}
        environment = {**os.environ, **fault, **more, "LD_PRELOAD": str(self.shim)}
        done = self.run_program(PNC, *arguments, expect=None, env=environment)
        return done if self.mark.exists() else None

    def at_every_call(self, kind, **more):
        for at in itertools.count(1):
            done = self.with_fault(kind, at, **more)
            if not done:
                self.assertGreater(at, 2)
                self.assertEqual(self.outputs(), self.new)
                return
            yield done

    def has_nameless_files(self):
        try:
            os.close(os.open(self.folder, os.O_TMPFILE | os.O_WRONLY))
        except OSError:
            return False
        return True

    def test_a_full_disk_leaves_the_old_files(self):
        for more in ({}, {"PNC_NO_TMPFILE": "1"}):
            for done in self.at_every_call("write", **more):
                self.assertEqual(done.returncode, 2)
                self.assertRegex(done.stderr, "cannot write 'out/pool.[ch]': No space left")
                self.assertEqual(self.outputs(), self.old)

    def test_a_kill_while_writing_leaves_the_old_files(self):
        for done in self.at_every_call("kill-in-write"):
            self.assertEqual(done.returncode, -signal.SIGKILL)
            outputs = self.outputs()
            if self.has_nameless_files():
                self.assertEqual(outputs, self.old)
            self.assertEqual({name: outputs[name] for name in self.old}, self.old)

    def test_other_signals_wait_until_the_files_are_in_place(self):
        for done in self.at_every_call("terminate-in-write", PNC_NO_TMPFILE="1"):
            self.assertEqual(done.returncode, -signal.SIGTERM)
            self.assertEqual(self.outputs(), self.new)

    def test_a_kill_between_the_renames_is_noticed(self):
        self.assertEqual(self.with_fault("kill-in-rename", 2).returncode, -signal.SIGKILL)
        self.assertEqual(self.outputs()["pool.h"], self.new["pool.h"])
        self.assertEqual(self.outputs()["pool.c"], self.old["pool.c"])
        self.run_program("cc", "-fsyntax-only", "out/pool.c", expect=1)

    def test_files_are_written_where_a_nameless_one_cannot_be_linked(self):
        done = self.with_fault("link", 1)
        self.assertEqual(done is not None, self.has_nameless_files())
        self.assertEqual(self.outputs(), self.new)

    def more_than_all_allocations(self, arguments):
        count = 64
        while self.with_fault("allocate", count, arguments):
            count += count // 2
        return count

    def test_a_failed_allocation_ends_cleanly_or_changes_nothing(self):
        self.write("stuck.pn", NET.replace("busy -> free", "busy -> 0"))
        for arguments in (
            BUILD,
            ("check", "stuck.pn", "--json"),
            ("stats", "pool.pnml", "--json", "--engine=symbolic"),
        ):
            good = self.pnc(*arguments, expect=None)
            count, stopped = self.more_than_all_allocations(arguments), 0
            for at in range(1, count, max(1, count // POINTS)):
                with self.subTest(arguments, at=at):
                    done = self.with_fault("allocate", at, arguments)
                    if done and done.returncode != good.returncode:
                        stopped += 1
                        self.assertIn(done.returncode, (2, 3), done.stderr)
                        self.assertIn("memory", done.stderr)
                    built = arguments == BUILD and (not done or done.returncode == 0)
                    self.assertEqual(self.outputs(), self.new if built else self.old)
            self.assertGreater(stopped, 5)
