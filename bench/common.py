"""What the benchmarks share. Each bench_*.py has a `run(setup) -> list[Target]`."""

import os
import signal
import subprocess
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

ROOT = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Setup:
    pnc: Path
    corpus: Path | None  # holds mcc/*.pnml and mcc/answers.tsv
    scratch: Path


@dataclass(frozen=True)
class Target:
    name: str
    measured: str
    wanted: str
    met: bool


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    exit_code: int  # 124 when it ran out of time
    output: str


def measure(
    command: Sequence[str | Path], folder: Path, timeout: float = 600, runs: int = 1
) -> Timing:
    """Times the whole process, and returns the fastest of the runs."""
    return min((_run(command, folder, timeout) for _ in range(runs)), key=lambda t: t.seconds)


def _run(command: Sequence[str | Path], folder: Path, timeout: float) -> Timing:
    # A child of this script would inherit its peak memory, so GNU time stands between the two.
    peak = folder / "measured.peak"
    with open(folder / "measured.out", "w+", errors="replace") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            ["time", "--quiet", "--format=%M", f"--output={peak}", *command],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        timer = threading.Timer(timeout, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            seconds = time.perf_counter() - started
            timer.cancel()
        process.returncode = 124 if seconds >= timeout else os.waitstatus_to_exitcode(status)
        output.seek(0)
        cpu_seconds = usage.ru_utime + usage.ru_stime
        peak_bytes = int(peak.read_text() or 0) * 1024
        return Timing(seconds, cpu_seconds, peak_bytes, process.returncode, output.read())


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Prints Markdown, ready for docs/."""
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(str(cell) for cell in row) + " |")
    print(flush=True)
