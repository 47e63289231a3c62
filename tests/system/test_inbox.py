"""The inbox with many posters: threads and signals under TSan, and nested interrupts in QEMU."""

from support import ROOT, PncTest

FOLDER = ROOT / "tests/system/inbox"
BOARDS = {"cortex-m0": "microbit", "cortex-m3": "mps2-an385"}


class Inbox(PncTest):
    def setUp(self):
        super().setUp()
        self.pnc(FOLDER / "mail.pn", "-o", "mail.c")
        for name in ("threads.c", "board.c"):  # they compile only beside the controller
            self.write(name, (FOLDER / f"{name}.in").read_text())

    def check_delivery(self, report):
        """Returns the counts in the report."""
        words = report.split()
        counts = dict(zip(words[::2], map(int, words[1::2])))
        self.assertEqual(counts["received"], counts["accepted"], report)
        self.assertEqual((counts["wrong"], counts["intact"]), (0, 1), report)
        self.assertGreater(counts["refused"], 0, report)
        return counts

    def test_threads_and_signal_handlers_lose_and_reorder_nothing(self):
        sources = ["-I.", f"-I{FOLDER}", "mail.c", "threads.c"]
        self.run_program("clang", "-O1", "-fsanitize=thread", "-pthread", *sources)
        done = self.run_program("setarch", "-R", "./a.out")  # TSan fails on some random layouts
        counts = self.check_delivery(done.stdout)
        self.assertEqual(counts["heard"], counts["rung"])

    def test_nested_interrupts_lose_and_reorder_nothing(self):
        for cpu, board in BOARDS.items():
            with self.subTest(cpu):
                flags = [f"-mcpu={cpu}", "-mthumb", "-Os", "-ffreestanding", "-nostdlib", "-I."]
                sources = [f"-I{FOLDER}", "-T", FOLDER / "board.ld", "board.c", "mail.c"]
                self.run_program("arm-none-eabi-gcc", *flags, *sources, "-lgcc", "-o", "mail.elf")
                # With -icount an interrupt can come between any two instructions, and runs repeat.
                machine = ["-M", board, "-icount", "shift=5,sleep=off", "-semihosting"]
                quiet = ["-display", "none", "-monitor", "none", "-serial", "none"]
                done = self.run_program("qemu-system-arm", *machine, *quiet, "-kernel", "mail.elf")
                counts = self.check_delivery(done.stderr)
                for name in counts.keys() - {"wrong", "intact"}:
                    self.assertGreater(counts[name], 100, done.stderr)
