"""What every command-line test needs: the program under test and a scratch folder."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PNC = Path(os.environ.get("PNC", ROOT / "build" / "pnc")).resolve()
SANITIZED = os.environ.get("PNC_SANITIZED") == "1"
STRICT_C = "-std=c99 -pedantic -Wall -Wextra -Wconversion -Wshadow -Werror".split()


class PncTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="pnc-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def run_program(self, *command, expect=0, **options):
        """Runs in the scratch folder and asserts the exit code, unless `expect` is None."""
        options = {"cwd": self.folder, "timeout": 240, **options}
        if "stdin" not in options:
            options.setdefault("input", "")
        words = [str(word) for word in command]
        done = subprocess.run(
            words, capture_output=True, encoding="utf-8", errors="replace", **options
        )
        if expect is not None:
            self.assertEqual(done.returncode, expect, f"{words}\n{done.stdout}{done.stderr}")
        return done

    def pnc(self, *arguments, expect=0, **options):
        done = self.run_program(PNC, *arguments, expect=expect, **options)
        self.assertIn(done.returncode, (0, 1, 2, 3), done.stderr)
        return done

    def pnc_json(self, *arguments, expect=0, **options):
        return json.loads(self.pnc(*arguments, "--json", expect=expect, **options).stdout)
