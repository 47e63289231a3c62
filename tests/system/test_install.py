"""Copies of pnc, installed from the tarball and from a clone, in Make and CMake projects."""

import os
import re
import shutil
import subprocess
import tarfile
import tempfile
import time
import unittest
from pathlib import Path

from support import PNC, ROOT, PncTest

BLINK = """net blink;
include "board.h";
import "pace.pn";
const TRIES = 1;
context { int shown; }
place dark = 1;
place lit;
transition light: dark -> lit { ctx->shown = BOARD + PACE + TRIES; }
transition dim: lit -> dark;
"""
MAIN = """#include "motors.h"
int main(void) {
    blink_controller controller;
    blink_init(&controller);
    blink_step(&controller);
    return controller.ctx.shown;
}
"""
CROSS_TOOLCHAIN = """set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_C_FLAGS_INIT "-mcpu=cortex-m0 -mthumb --specs=nosys.specs")
set(CMAKE_FIND_ROOT_PATH /usr/lib/arm-none-eabi)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
"""
ELF_MACHINE_ARM = 40


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, f"{command}\n{done.stderr}"


def clone(unpacked, target):
    """Of this checkout or, where the tests run from a tarball, of a repository made from it."""
    origin = ROOT
    if not (ROOT / ".git").exists():
        origin = shutil.copytree(unpacked, target.with_name("origin"))
        author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
        for step in (("init",), ("add", "."), (*author, "commit", "-m", "Import")):
            run("git", *step, cwd=origin)
    run("git", "clone", origin, target, cwd=target.parent)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    names = (path.relative_to(folder) for path in files)
    return {name: (folder / name).read_bytes() for name in names if name.parts[0] != ".git"}


def borrow_objects(built, fresh):
    """Equal sources give equal objects, so one copy's compilation can serve both."""
    now = time.time()
    shutil.copytree(built / "build" / "objects", fresh / "build" / "objects")
    for path in (fresh / "build" / "objects").rglob("*.o"):
        os.utime(path, (now, now))


def setUpModule():
    """Installs both, moves one, and deletes the sources, on which nothing may depend."""
    global FROM_TARBALL, FROM_CLONE, UNINSTALLED
    scratch = tempfile.TemporaryDirectory(prefix="pnc-test-")
    unittest.addModuleCleanup(scratch.cleanup)
    top = Path(scratch.name)
    run("make", "dist", f"BUILD={top}", cwd=ROOT)
    with tarfile.open(next(top.glob("pnc-*.tar.gz"))) as tarball:
        tarball.extractall(top / "sources")
    (unpacked,) = (top / "sources").iterdir()
    cloned = top / "sources" / "clone"
    clone(unpacked, cloned)
    same_sources = contents(unpacked) == contents(cloned)

    FROM_TARBALL, FROM_CLONE, UNINSTALLED = top / "tarball", top / "moved", top / "it's staged"
    staged = ("CFLAGS=-O0", f"DESTDIR={UNINSTALLED}", "PREFIX=/opt/pnc")
    run("make", "install", "CFLAGS=-O0", f"PREFIX={FROM_TARBALL}", cwd=unpacked)
    if same_sources:
        borrow_objects(unpacked, cloned)
    run("make", "install", *staged, cwd=cloned)
    shutil.copytree(UNINSTALLED / "opt" / "pnc", FROM_CLONE)
    run("make", "uninstall", *staged, cwd=cloned)
    shutil.rmtree(top / "sources")


def example_from_the_docs(language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / "docs/builds.md").read_text(), re.S)[1]


class Installed(PncTest):
    def test_both_copies_hold_the_same_files_and_write_the_same_code(self):
        listings, texts = [], set()
        for prefix in (FROM_TARBALL, FROM_CLONE):
            listings.append({path.relative_to(prefix) for path in prefix.rglob("*")})
        self.assertEqual(*listings)
        for program in (FROM_TARBALL / "bin/pnc", PNC):
            self.run_program(program, ROOT / "tests/cases/paper-motors.pn", "-o", "out.c")
            texts.add(self.read("out.c"))
        self.assertEqual(len(texts), 1)

    def test_uninstall_leaves_only_shared_folders(self):
        left = (UNINSTALLED / "opt/pnc").rglob("*")
        self.assertEqual([path for path in left if path.is_file() or path.name == "pnc"], [])

    def test_the_man_page_renders(self):
        page = FROM_TARBALL / "share/man/man1/pnc.1"
        done = self.run_program("groff", "-man", "-ww", "-Tascii", "-P-cbou", page)
        self.assertEqual(done.stderr, "")
        self.assertIn(self.pnc("--version").stdout.strip(), done.stdout)

    def test_bash_completion(self):
        def offers(*words):
            script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
            script += '_pnc "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}"'
            completion = FROM_TARBALL / "share/bash-completion/completions/pnc"
            return self.run_program("bash", "-c", script, completion, PNC, *words).stdout.split()

        self.write("cart.pn", "")
        self.assertEqual(offers("ca"), ["cart.pn", "catalogue"])
        self.assertEqual(offers("basis", "x.pn", "--m"), ["--mutual", "--module", "--memory-limit"])
        self.assertEqual(offers("x.pn", "--ma"), ["--main"])
        self.assertEqual(offers("check", "--engine", "=", "s"), ["symbolic"])

    def test_zsh_completion(self):
        script = """zmodload zsh/zpty; zpty shell zsh -f
            zpty -w shell "fpath=($1 \\$fpath); autoload compinit; compinit -u -D"
            zpty -w shell "pnc() { if [[ \\$* == *--help ]] $2 \\$@; print RAN\\ \\$@\\ END }"
            zpty -w shell $'pnc bas\\tca\\t--mut\\t--ord\\tl\\t'
            zpty -r shell line '*RAN basis*END*'; print -r -- $line; zpty -d shell"""
        self.write("cart.pn", "")
        folder = FROM_TARBALL / "share/zsh/site-functions"
        done = self.run_program("zsh", "-fc", script, "-", folder, PNC, timeout=60)
        self.assertIn("RAN basis cart.pn --mutual --order=lex END", done.stdout)


class Projects(PncTest):
    def setUp(self):
        super().setUp()
        self.write("nets/motors.pn", BLINK)
        self.write("nets/pace.pn", "const PACE = 10;")
        self.write("nets/board.h", "#define BOARD 100\n")
        self.write("main.c", MAIN)

    def edit(self, name, content):
        time.sleep(0.02)  # file times move in ticks
        self.write(name, content)

    def exercise(self, build, program, set_tries):
        """What both build systems promise."""

        def output_of_build(expect=0):
            done = self.run_program(*build, expect=None)
            self.assertEqual(done.returncode != 0, bool(expect), done.stdout + done.stderr)
            return done.stdout + done.stderr

        def generated():
            files = (path for path in self.folder.rglob("motors.[ch]"))
            return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}

        output_of_build()
        self.run_program(program, expect=115)
        good = generated()
        output_of_build()
        self.assertEqual((len(good), generated()), (2, good))

        self.edit("nets/pace.pn", "const PACE = 20; never lit;")
        for _ in range(2):
            self.assertIn("the claim 'never lit' does not hold", output_of_build(expect=1))
            self.assertEqual(generated(), good)
        self.edit("nets/pace.pn", "const PACE = 20;")
        output_of_build()
        self.run_program(program, expect=125)

        self.edit("nets/motors.pn", BLINK.replace("BOARD +", "undeclared +"))
        self.assertRegex(output_of_build(expect=1), r"motors\.pn:8:\d+: error: .*undeclared")

        self.edit("nets/motors.pn", BLINK.replace('import "pace.pn"', "const PACE = 30"))
        (self.folder / "nets/pace.pn").unlink()
        output_of_build()
        self.run_program(program, expect=135)
        set_tries(7)
        output_of_build()
        self.run_program(program, expect=137)

        (self.folder / "nets/motors.pn").unlink()
        self.assertIn("motors.pn", output_of_build(expect=1))

    def test_make(self):
        text = example_from_the_docs("make").replace("/usr/local", str(FROM_CLONE))
        self.write("Makefile", text)
        self.exercise(
            ("make", "-j2"),
            "./firmware",
            lambda tries: self.edit("Makefile", text.replace("TRIES=5", f"TRIES={tries}")),
        )

    def configure(self, text, prefix, *options):
        self.write("CMakeLists.txt", text)
        done = self.run_program(
            "cmake", "-B", "the build", f"-DCMAKE_PREFIX_PATH={prefix}", *options
        )
        self.assertEqual(done.stderr, "")

    def exercise_cmake(self, prefix, generator):
        text = example_from_the_docs("cmake")
        self.configure(text, prefix, "-G", generator)
        self.exercise(
            ("cmake", "--build", "the build"),
            "the build/firmware",
            lambda tries: self.edit("CMakeLists.txt", text.replace("TRIES=5", f"TRIES={tries}")),
        )

    def test_cmake_with_make(self):
        self.exercise_cmake(FROM_TARBALL, "Unix Makefiles")

    def test_cmake_with_ninja(self):
        self.exercise_cmake(FROM_CLONE, "Ninja")

    def test_cmake_cross_compiles_two_variants_from_a_subdirectory(self):
        self.write("arm.cmake", CROSS_TOOLCHAIN)
        self.write("lib/pace.pn", "const PACE = 10;")
        (self.folder / "nets/pace.pn").unlink()
        self.write(
            "nets/CMakeLists.txt",
            "pnc_add_controller(firmware motors.pn IMPORT_DIRS ../lib)\n"
            "pnc_add_controller(firmware motors.pn IMPORT_DIRS ../lib NAME spare PREFIX spare)\n",
        )
        text = re.sub(
            "pnc_add_controller.*", "add_subdirectory(nets)", example_from_the_docs("cmake")
        )
        self.configure(
            text.replace("pnc REQUIRED", "pnc 0.1 REQUIRED"),
            FROM_TARBALL,
            "--toolchain",
            "arm.cmake",
        )
        self.run_program("cmake", "--build", "the build")
        image = (self.folder / "the build/firmware").read_bytes()
        self.assertEqual(image[18], ELF_MACHINE_ARM)
        self.assertIn(b"blink_step", image)
        self.assertIn(b"spare_step", image)
