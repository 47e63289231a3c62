"""The generated controller: its size, the cost of a step, and what _intact() catches."""

import re
import subprocess
from pathlib import Path

from common import ROOT, Setup, Target, print_table

PEERS = ROOT / "bench" / "controller"
STEPS = 100_000
EXAMPLES = ["motors.pn", "compass.pn", "firmware/rover.pn", "excavator/excavator.pn"]


def run_tool(folder: Path, *command: str | Path) -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def without_c(net: str) -> str:
    """A net with no includes, code or context, whose bodies are empty and whose guards are gone."""
    net = re.sub(r"//.*|include .*|when \((?:[^()]|\([^()]*\))*\)", "", net)
    while re.search(r"{[^{}]*}", net):
        net = re.sub(r"{[^{}]*}", "<>", net)
    return re.sub(r"(context|code) <>", "", net).replace("<>", "{ }")


def emit(setup: Setup, net: str) -> None:
    (setup.scratch / "net.pn").write_text(net)
    run_tool(
        setup.scratch, setup.pnc, "net.pn", "-o", "net.c", "--prefix", "net", "--allow=never_idle"
    )


def footprint(setup: Setup) -> tuple[int, int]:
    """Flash and RAM of the whole interface and one controller, with what they need of libgcc."""
    (setup.scratch / "one.c").write_text('#include "net.c"\nnet_controller one;\n')
    compiler = ["arm-none-eabi-gcc", "-mcpu=cortex-m0plus", "-mthumb", "-Os"]
    run_tool(setup.scratch, *compiler, "-c", "one.c")
    run_tool(
        setup.scratch, *compiler, "-nostdlib", "-Wl,-e,net_step", "one.o", "-lgcc", "-o", "one"
    )
    rows = run_tool(setup.scratch, "arm-none-eabi-size", "one", "one.o").splitlines()[1:]
    linked, alone = ([int(word) for word in row.split()[:3]] for row in rows)
    return linked[0] + linked[1], alone[1] + alone[2]


def step_cost(setup: Setup, source: str | Path, *defines: str) -> tuple[float, str]:
    """Instructions inside net_step for each call, and a digest of what fired."""
    run_tool(setup.scratch, "cc", "-O2", "-I.", *defines, PEERS / "steps.c", source, "-o", "steps")
    callgrind = ["valgrind", "-q", "--tool=callgrind", "--callgrind-out-file=counts"]
    digest = run_tool(setup.scratch, *callgrind, "--toggle-collect=net_step", "./steps", str(STEPS))
    total = re.findall(r"^(?:summary|totals): (\d+)", (setup.scratch / "counts").read_text(), re.M)
    return int(total[0]) / STEPS, digest


def size_targets(setup: Setup, motors: str) -> list[Target]:
    paper = (ROOT / "tests/cases/paper-motors.pn").read_text()
    rows = []
    for name, net in (
        ("examples/motors.pn", motors),
        ("the paper's, under schedule random", paper),
    ):
        emit(setup, net)
        rows.append((name, *footprint(setup)))
    print_table(("motors with empty bodies, Cortex-M0+ at -Os", "flash", "RAM"), rows)
    flash, ram = max(row[1] for row in rows), max(row[2] for row in rows)
    return [
        Target("motors controller, flash", f"{flash} bytes", "at most 512", flash <= 512),
        Target("motors controller, RAM", f"{ram} bytes", "at most 16", ram <= 16),
    ]


def switch_target(setup: Setup, motors: str) -> Target:
    emit(setup, motors)
    run_tool(setup.scratch, "ragel", "-G2", PEERS / "motors.rl", "-o", "ragel.c")
    peer = ["-DSTOPS", "-DPEER", f"-I{PEERS}"]
    costs = {
        "pnc": step_cost(setup, "net.c", "-DSTOPS"),
        "a plain switch": step_cost(setup, PEERS / "switch.c", *peer),
        "Ragel -G2": step_cost(setup, "ragel.c", *peer),
    }
    if len({digest for _, digest in costs.values()}) != 1:
        raise RuntimeError(f"the three do not fire the same transitions: {costs}")
    plain = costs["a plain switch"][0]
    rows = [(name, f"{cost:.1f}", f"{cost / plain:.2f}x") for name, (cost, _) in costs.items()]
    print_table(("a step of the motors net", "instructions", "against the switch"), rows)
    ratio = costs["pnc"][0] / plain
    return Target("a step against a plain switch", f"{ratio:.2f}x", "at most 2x", ratio <= 2)


def ring(length: int, schedule: str, tokens: int) -> str:
    lines = [f"net ring; schedule {schedule};"]
    for i in range(length):
        lines.append(f"place p{i} = {tokens * (i == 0)};")
        lines.append(f"transition t{i}: p{i} -> p{(i + 1) % length};")
    return "\n".join(lines)


def ring_target(setup: Setup) -> Target:
    rows, worst = [], 0.0
    for schedule, tokens in (("ordered", 1), ("random", 1), ("random", 2)):
        costs = []
        for length in (10, 1000):
            emit(setup, ring(length, schedule, tokens))
            costs.append(step_cost(setup, "net.c")[0])
        worst = max(worst, costs[1] / costs[0])
        ratio = f"{costs[1] / costs[0]:.2f}x"
        rows.append((schedule, tokens, f"{costs[0]:.1f}", f"{costs[1]:.1f}", ratio))
    print_table(("schedule", "tokens", "ring of 10", "ring of 1,000", "ratio"), rows)
    return Target("a step in a ring of 1,000 against 10", f"{worst:.2f}x", "at most 3x", worst <= 3)


def print_flips(setup: Setup) -> None:
    """Flips each bit of each counter, in the markings that the harness visits."""
    rows = []
    for name in EXAMPLES:
        options = ["-o", "net.c", "--prefix", "net", "--harness", "test.c"]
        run_tool(setup.scratch, setup.pnc, ROOT / "examples" / name, *options)
        members = re.findall(r" (tokens\d+_)\[", (setup.scratch / "net.h").read_text())
        counters = "-DCOUNTERS=" + " ".join(f"FLIP({member});" for member in members)
        run_tool(
            setup.scratch, "cc", "-O2", "-I.", counters, "-xc", PEERS / "flips.c.in", "-o", "flips"
        )
        markings, flips, caught, reachable = map(int, run_tool(setup.scratch, "./flips").split())
        share = f"{100 * caught / flips:.2f}%"
        rows.append((name, markings, flips, share, reachable, flips - caught - reachable))
    header = ("example", "markings", "flips", "caught", "gave a reachable marking", "missed")
    print_table(header, rows)


def run(setup: Setup) -> list[Target]:
    motors = without_c((ROOT / "examples/motors.pn").read_text())
    targets = [*size_targets(setup, motors), switch_target(setup, motors), ring_target(setup)]
    print_flips(setup)
    return targets
