"""Controllers on Cortex-M, AVR and threads, and under the MISRA checker."""

import re
import shutil

from support import PNC, ROOT, STRICT_C, PncTest

EVERYTHING = ROOT / "tests/controllers/everything.pn"
SIGNALS = ROOT / "tests/controllers/signals.pn"
VARIANTS = {
    "small": [EVERYTHING],
    "large": [EVERYTHING, "-D", "SPINS=40"],
    "paced": [ROOT / "tests/controllers/paced.pn"],
    "signals": [SIGNALS],
    "crowded": [SIGNALS, "-D", "SPINS=20"],
}

THREADS = """
#include "net.h"
#include <pthread.h>
enum { POSTERS = 3, POSTS = 4000 };
static n_controller m;
int letter; // plain data, handed over by a post
static void *post(void *unused) {
    for (int i = 0; i < POSTS;) { if (n_post(&m, N_E_pulse)) i++; else sched_yield(); }
    return unused;
}
static void *tick(void *unused) {
    letter = 42;
    n_post(&m, N_E_mail);
    for (uint32_t now = 0; now < 20000; now++) n_tick(&m, now - 9000);
    return unused;
}
int main(void) {
    pthread_t threads[POSTERS + 1];
    n_init(&m);
    for (int i = 0; i <= POSTERS; i++) pthread_create(&threads[i], NULL, i ? post : tick, NULL);
    while (m.ctx.pulses < POSTERS * POSTS || !m.ctx.letter || !m.ctx.timeouts) {
        if (n_step(&m) == N_IDLE && !n_polls(&m) && n_next_deadline(&m)) sched_yield();
        if (!n_intact(&m)) return 1;
    }
    for (int i = 0; i <= POSTERS; i++) pthread_join(threads[i], NULL);
    n_run(&m, 1000);
    return m.ctx.pulses != POSTERS * POSTS || m.ctx.letter != 42;
}
"""


class Targets(PncTest):
    def copy_firmware(self):
        shutil.copytree(
            ROOT / "examples/firmware",
            self.folder / "firmware",
            ignore=shutil.ignore_patterns("build"),
        )

    def run_firmware(self, cpu):
        make = ["make", "-s", "-C", "firmware", f"PNC={PNC}", f"CPU={cpu}", f"OUT={cpu}", "run"]
        return self.run_program(*make).stdout

    def test_the_firmware_stops_at_a_late_step(self):
        self.copy_firmware()
        stall = "for (uint32_t from = board_millis(); board_millis() - from < 6;) {}"
        net = self.read("firmware/rover.pn")
        self.write("firmware/rover.pn", net.replace("ctx->distance_cm += STEP_CM;", stall))
        log = self.run_firmware("cortex-m0plus")
        self.assertRegex(log, r"\nadvance # \d+ ms\n# motor off\n# a step came late\n$")

    def test_the_firmware_runs_in_qemu(self):
        self.copy_firmware()
        trips = [
            "# motor off, # motor on, start, advance, advance, # motor off, brake",
            "# motor on, resume, advance, # motor off, brake, give_up",
            "# motor on, start, advance, # motor off, stop, rest",
            "# motor on, start, # motor off, brake, stop, rest, # drove 20 cm",
        ]
        for cpu in ("cortex-m0plus", "cortex-m3"):
            log = self.run_firmware(cpu)
            self.assertEqual(
                re.sub(r" # \d+ ms", "", log).splitlines(), ", ".join(trips).split(", ")
            )
            times = [int(ms) for ms in re.findall(r" # (\d+) ms", log)]
            # The first obstacle goes at 150 ms, and the rover resumes 30 ms later.
            for seen, expected in zip(times, (10, 50, 90, 110, 180, 220, 240, 340)):
                self.assertAlmostEqual(seen, expected, delta=3, msg=log)
            self.pnc("sim", "firmware/rover.pn", "--controller", "--replay", self.write("log", log))

    def test_nothing_is_called_and_nothing_is_global(self):
        builds = [
            ("nm", "gcc", "-O3"),
            ("nm", "clang", "-O2"),
            ("arm-none-eabi-nm", "arm-none-eabi-gcc", "-mcpu=cortex-m0plus", "-mthumb", "-O2"),
            ("arm-none-eabi-nm", "clang", "--target=thumbv6m-none-eabi", "-ffreestanding", "-Os"),
            ("avr-nm", "avr-gcc", "-mmcu=atmega328p", "-Os"),
        ]
        for variant, source in VARIANTS.items():
            self.pnc(*source, "-o", "net.c", "--prefix", "n")
            for nm, *compiler in builds:
                with self.subTest(variant=variant, compiler=compiler):
                    self.run_program(*compiler, *STRICT_C, "-c", "net.c")
                    for line in self.run_program(nm, "net.o").stdout.splitlines():
                        # avr-gcc has helpers of its own for jump tables, products and start-up.
                        helpers = r"gnu_thumb1|tablejump|\w*mul|do_copy"
                        if SIGNALS in source:  # its conditions divide, and use 64 bits
                            helpers += r"|\w*div|\w*di[23]"
                        self.assertRegex(line, rf" [tra] | T n_[a-z]| U __({helpers})")

    def test_the_harness_builds_for_small_targets(self):
        # AVR keeps constants in RAM, and the tables for a net with signals need more than 2 KB.
        for net, chip in (
            ("examples/motors.pn", "atmega328p"),
            ("tests/controllers/paced.pn", "atmega328p"),
            ("examples/firmware/rover.pn", "atmega2560"),
        ):
            self.pnc(ROOT / net, "-o", "net.c", "--harness", "test.c")
            self.run_program(
                "avr-gcc", f"-mmcu={chip}", "-Os", *STRICT_C, "-DHARNESS_QUIET", "test.c"
            )

    def test_threads_post_and_tick_without_a_race(self):
        net = """net n; context { int pulses, letter, timeouts; } code { extern int letter; }
            event pulse, mail; place p = 1;
            transition count: p -> p on pulse { ctx->pulses++; }
            transition read: p -> p on mail { ctx->letter = letter; }
            transition wake: p -> p after 100ms { ctx->timeouts++; }"""
        self.write("main.c", THREADS)
        for assumption in ("", "assume step every 1ms;"):
            self.pnc(self.write("net.pn", net + assumption), "-o", "net.c")
            self.run_program("clang", "-O1", "-fsanitize=thread", "-pthread", "net.c", "main.c")
            self.run_program("setarch", "-R", "./a.out")  # TSan fails on some random layouts

    def test_misra_deviations_are_those_in_the_manual(self):
        listed = set(
            re.findall(r"^\| (\d+\.\d+) \|", (ROOT / "docs/controller.md").read_text(), re.M)
        )
        self.write(
            "parity.pn",
            """net parity; place a = 4; place b;
            transition go(out i: 0..1): 2*a -> 2*b { i = 1; return; } transition back(out j: 0..1): 2*b -> 2*a;
            schedule random;""",
        )
        self.pnc("parity.pn", "-o", "parity.c", "--no-line")
        for variant, source in VARIANTS.items():
            self.pnc(*source, "-o", f"{variant}.c", "--prefix", variant, "--no-line")
        atomics = ["-D__GCC_ATOMIC_CHAR_LOCK_FREE=2", "-D__GCC_ATOMIC_INT_LOCK_FREE=2"]
        findings = ""
        for arguments in (
            ["-DSMALL_NAMES", "small.c"],
            [*atomics, "large.c"],
            ["-DPARITY_NAMES", "parity.c"],
            ["-DPACED_FAULT_HOOK=on_fault", "paced.c"],
            ["-DSIGNALS_NAMES", "signals.c"],
            [*atomics, "crowded.c"],
        ):
            findings += self.run_program(
                "cppcheck",
                "-q",
                "--addon=misra",
                "--std=c99",
                "--enable=warning,portability,style",
                "--template={file}:{line}: {id} {code}",
                *arguments,
            ).stderr
        self.assertEqual(set(re.findall(r"misra-c2012-([\d.]+)", findings)), listed, findings)
