"""Which files a build writes, and which it must leave alone."""

import os
import resource
import shutil
import stat
import subprocess

from support import PNC, STRICT_C, PncTest

LAMP = """net lamp;
const N = 1;
place off = N;
place lit;
transition up: off -> lit when (1);
transition down: lit -> off;
"""
NOBODY = 65534


class OutputTest(PncTest):
    def setUp(self):
        super().setUp()
        self.write("lamp.pn", LAMP)

    def snapshot(self):
        files = (path for path in self.folder.rglob("*") if path.is_file())
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}

    def expect_refusal(self, message, *arguments, expect=2, **options):
        before = self.snapshot()
        self.assertIn(message, self.pnc(*arguments, expect=expect, **options).stderr)
        self.assertEqual(self.snapshot(), before)


class Writing(OutputTest):
    def test_a_refused_or_broken_net_leaves_the_last_good_output(self):
        build = ("lamp.pn", "-o", "lamp.c", "-MD", "--harness", "test.c")
        self.pnc(*build)
        self.write("lamp.pn", LAMP + "never lit;")
        self.expect_refusal("1 check failed; lamp.c was not written", *build, expect=1)
        self.write("lamp.pn", LAMP + "never")
        self.expect_refusal("error", *build)

    def test_foreign_files_need_force(self):
        for name in ("lamp.c", "lamp.h", "test.c", "main.c"):
            with self.subTest(name):
                build = ("lamp.pn", "-o", "lamp.c", "--harness", "test.c", "-MF", "main.c")
                self.write(name, "int mine;\n")
                self.expect_refusal(f"'{name}' exists, and pnc did not generate it", *build)
                self.pnc(*build, "--force")
                self.assertNotIn("int mine;", self.read(name))
                (self.folder / "main.c").unlink()

    def test_a_dependency_file_replaces_only_its_like(self):
        self.write("Makefile", "lamp.c config.h: gen.sh\n\tsh gen.sh\n")
        self.expect_refusal("did not generate", "lamp.pn", "-o", "lamp.c", "-MF", "Makefile")
        self.write("lamp.d", "lamp.o: lamp.c\n")
        for name in ("lamp.d", "rules.mk", "rules.mk"):
            self.pnc("lamp.pn", "-o", "lamp.c", "-MF", name)

    def test_empty_and_generated_files_are_replaced(self):
        self.write("lamp.c", "")
        self.pnc("lamp.pn", "-o", "lamp.c")
        self.write("lamp.h", self.read("lamp.h").replace("\n", "\r\n"))
        self.pnc("lamp.pn", "-o", "lamp.c")
        self.assertNotIn(b"\r", (self.folder / "lamp.h").read_bytes())

    def test_sources_are_never_overwritten(self):
        self.write("net.c", LAMP)
        self.write("main.pn", 'net top; import "part.h";')
        self.write("part.h", LAMP.replace("net lamp;", ""))
        (self.folder / "soft.c").symlink_to("lamp.pn")
        os.link(self.folder / "lamp.pn", self.folder / "hard.h")
        for arguments in (
            ("net.c", "-o", "./net.c"),
            ("lamp.pn", "-o", "soft.c"),
            ("lamp.pn", "-o", "hard.c"),
            ("lamp.pn", "-o", "out.c", "-MF", "lamp.pn"),
            ("lamp.pn", "-o", "out.c", "--harness", "lamp.pn"),
        ):
            self.expect_refusal("it is the input", *arguments, "--force")
        self.expect_refusal("the net imports it", "main.pn", "-o", "part.c", "--force")
        with open(self.folder / "net.c") as source:
            self.expect_refusal("it is the input", "-", "-o", "net.c", "--force", stdin=source)

    def test_two_outputs_cannot_share_a_file(self):
        for more in (("--harness", "./out.c"), ("-MF", "out.h")):
            self.expect_refusal("this one file", "lamp.pn", "-o", "out.c", *more)

    def test_bad_destinations(self):
        (self.folder / "folder.h").mkdir()
        (self.folder / "loop.c").symlink_to("loop.c")
        self.expect_refusal("'folder.h': Is a directory", "lamp.pn", "-o", "folder.c")
        self.expect_refusal("'no/out.c': No such file", "lamp.pn", "-o", "no/out.c")
        self.expect_refusal("'loop.c': Too many levels", "lamp.pn", "-o", "loop.c")
        self.expect_refusal("does not end in .c", "lamp.pn", "-o", "out.h")

    def test_links_and_modes_are_kept(self):
        self.write("real/lamp.c", "").chmod(0o640)
        (self.folder / "lamp.c").symlink_to("real/lamp.c")
        (self.folder / "lamp.h").symlink_to("real/new.h")
        self.pnc("lamp.pn", "-o", "lamp.c", umask=0o077)
        self.assertTrue((self.folder / "lamp.c").is_symlink())
        self.assertTrue((self.folder / "lamp.h").is_symlink())
        self.assertIn("lamp_step", self.read("real/lamp.c"))
        modes = {p.name: stat.S_IMODE(p.stat().st_mode) for p in (self.folder / "real").iterdir()}
        self.assertEqual(modes, {"lamp.c": 0o640, "new.h": 0o600})

    def test_a_pipe_is_written_to_and_not_replaced(self):
        os.mkfifo(self.folder / "pipe")
        with subprocess.Popen(
            ["timeout", "60", "cat", "pipe"], cwd=self.folder, stdout=subprocess.PIPE
        ) as cat:
            self.pnc("lamp.pn", "-o", "pipe")
            self.assertIn(b"lamp_step", cat.stdout.read())
        self.assertTrue((self.folder / "pipe").is_fifo())
        self.assertEqual(sorted(os.listdir(self.folder)), ["lamp.pn", "pipe"])

    def test_standard_input_and_output_carry_a_whole_program(self):
        self.write("all.c", self.pnc("-", "-o", "-", "--main", input=LAMP).stdout)
        self.run_program("cc", *STRICT_C, "all.c", "-o", "all")
        self.assertEqual(self.run_program("./all", "3").stdout.split(), ["up", "down", "up"])

    def test_an_open_descriptor_is_appended_to(self):
        with open(self.write("log", "first\n"), "a") as log:
            self.pnc("lamp.pn", "-o", f"/dev/fd/{log.fileno()}", pass_fds=[log.fileno()])
        self.assertRegex(self.read("log"), r"(?s)^first\n.*lamp_step")

    def test_a_limit_on_file_size_leaves_nothing(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

        self.expect_refusal("File too large", "lamp.pn", "-o", "lamp.c", preexec_fn=limit)

    def test_a_closed_pipe_is_an_error(self):
        for arguments in (
            ("lamp.pn", "-o", "-"),
            ("check", "lamp.pn"),
            ("stats", "lamp.pn", "--json"),
        ):
            reader, writer = os.pipe()
            os.close(reader)
            done = subprocess.run(
                [PNC, *arguments], cwd=self.folder, stdout=writer, stderr=subprocess.PIPE
            )
            os.close(writer)
            self.assertEqual(done.returncode, 2)
            self.assertIn(b"cannot write to standard output", done.stderr)

    def test_read_only_folders_and_files(self):
        program = shutil.copy(PNC, self.folder)
        self.folder.chmod(0o755)
        self.write("locked/other", "").parent.chmod(0o555)
        self.write("open/lamp.h", "").chmod(0o444)
        (self.folder / "open").chmod(0o777)
        user = {"user": NOBODY} if os.geteuid() == 0 else {}  # root may write anywhere
        before = self.snapshot()
        for output in ("locked/lamp.c", "open/lamp.c"):
            done = self.run_program(program, "lamp.pn", "-o", output, expect=2, **user)
            self.assertRegex(done.stderr, "cannot write .*: Permission denied")
        self.assertEqual(self.snapshot(), before)

    def test_odd_paths(self):
        for folder in ("two words", 'it\'s "quoted"', "back\\slash", "-dash", "caf\u00e9"):
            with self.subTest(folder):
                self.write(f"{folder}/{folder}.pn", LAMP)
                self.pnc("-o", f"./{folder}/a b.c", "--", f"{folder}/{folder}.pn")
                self.run_program("cc", *STRICT_C, "-fsyntax-only", f"./{folder}/a b.c")

    def test_prefix_and_no_line_reach_the_code(self):
        self.pnc("lamp.pn", "-o", "a.c")
        self.pnc("lamp.pn", "-o", "b.c", "--prefix=light", "--no-line")
        self.assertIn("\n#line", self.read("a.c"))
        self.assertNotIn("\n#line", self.read("b.c"))
        self.assertIn("light_step", self.read("b.h"))


class Dependencies(OutputTest):
    def test_every_import_is_listed_with_a_rule_of_its_own(self):
        self.write("top.pn", LAMP + 'import "near.pn";')
        self.write("near.pn", 'import "far.pn";')
        self.write("lib/far.pn", "const FAR = 1;")
        self.pnc("top.pn", "-Ilib", "-o", "top.c", "-MD")
        self.assertEqual(
            self.read("top.d"),
            "top.c top.h: top.pn \\\n near.pn \\\n lib/far.pn\n\ntop.pn:\n\nnear.pn:\n\nlib/far.pn:\n",
        )

    def test_standard_input_is_no_prerequisite(self):
        self.pnc("-", "-o", "lamp.c", "-MF", "rule", input=LAMP)
        self.assertEqual(self.read("rule"), "lamp.c lamp.h:\n")

    def test_make_reads_odd_paths(self):
        self.write("top.pn", LAMP + 'import "part.pn";')
        self.write("Makefile", "top.c:\n\t@echo again\ninclude top.d\n")
        for folder in ("a b", "a#b", "a$b", "a:b", "a%b", "a\\b", "a\\ b", "it's"):
            with self.subTest(folder):
                part = self.write(f"{folder}/part.pn", "const PART = 1;")
                self.pnc("top.pn", "-I", folder, "-o", "top.c", "-MD")
                self.run_program("make", "-q", "top.c")
                later = (self.folder / "top.c").stat().st_mtime + 10
                os.utime(part, (later, later))
                self.run_program("make", "-q", "top.c", expect=1)
                part.unlink()
                self.assertIn("again", self.run_program("make", "top.c").stdout)

    def test_a_path_that_make_cannot_read_is_an_error(self):
        self.write("a;b.pn", LAMP)
        self.expect_refusal("cannot name 'a;b.pn'", "a;b.pn", "-o", "out.c", "-MD")


class CheckOutput(OutputTest):
    CHECK = ("lamp.pn", "--check-output", "gen/lamp.c")

    def setUp(self):
        super().setUp()
        (self.folder / "gen").mkdir()
        self.pnc("lamp.pn", "-o", "gen/lamp.c")

    def test_fresh_output_passes_from_anywhere(self):
        self.assertEqual(self.pnc(*self.CHECK).stderr, "")
        self.pnc("../lamp.pn", "--check-output", "lamp.c", cwd=self.folder / "gen")
        self.pnc(self.folder / "lamp.pn", "--check-output", self.folder / "gen/lamp.c", cwd="/")

    def test_a_checkout_with_crlf_passes(self):
        for name in ("lamp.pn", "gen/lamp.c", "gen/lamp.h"):
            self.write(name, "\ufeff" + self.read(name).replace("\n", "\r\n"))
        self.pnc(*self.CHECK)

    def test_any_edit_fails(self):
        for name in ("gen/lamp.c", "gen/lamp.h"):
            text = self.read(name)
            for edited in (
                text + "\n",
                text[:-2],
                text.replace("lamp_step", "lamp_stop"),
                "",
                "\0",
            ):
                self.write(name, edited)
                self.expect_refusal(f"'{name}' is stale or has been edited", *self.CHECK, expect=1)
            (self.folder / name).unlink()
            self.expect_refusal(f"cannot read '{name}'", *self.CHECK, expect=1)
            self.write(name, text)

    def test_a_changed_net_or_option_fails(self):
        self.expect_refusal("stale", *self.CHECK, "-DN=2", expect=1)
        self.write("lamp.pn", LAMP.replace("when (1)", "when (2)"))
        self.expect_refusal("stale", *self.CHECK, expect=1)

    def test_the_harness_is_compared_too(self):
        self.pnc("lamp.pn", "-o", "gen/lamp.c", "--harness", "test.c")
        self.pnc(*self.CHECK, "--harness", "test.c")
        self.write("test.c", self.read("test.c") + "int more;\n")
        self.expect_refusal("'test.c' is stale", *self.CHECK, "--harness", "test.c", expect=1)
