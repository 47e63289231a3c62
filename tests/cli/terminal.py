"""Runs pnc with a terminal as its standard error, and presses Ctrl-C."""

import os
import pty
import select
import signal
import subprocess

from support import PNC


def read_until(terminal, wanted):
    shown = b""
    while wanted not in shown and select.select([terminal], [], [], 90)[0]:
        shown += os.read(terminal, 4096)
    return shown


def interrupt_build(folder, net):
    """Interrupts a build of out.c once it shows progress. Returns the exit code and the text."""
    terminal, its_end = pty.openpty()
    command = [PNC, net, "-o", "out.c"]
    environment = {**os.environ, "TERM": "xterm"}
    try:
        with subprocess.Popen(command, cwd=folder, stderr=its_end, env=environment) as process:
            os.close(its_end)
            shown = read_until(terminal, b"Ctrl-C")
            process.send_signal(signal.SIGINT)
            shown += read_until(terminal, b"not written")
    finally:
        os.close(terminal)
    return process.returncode, shown
