"""Runs the named benchmarks, or all of them, and fails if a target is missed."""

import argparse
import importlib
import sys
import tempfile
from pathlib import Path

from common import Setup, Target, print_table


def main() -> int:
    known = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pnc", type=Path, required=True)
    parser.add_argument("--corpus", type=Path)
    parser.add_argument("names", nargs="*", metavar="|".join(known))
    arguments = parser.parse_args()
    corpus = arguments.corpus.resolve() if arguments.corpus else None

    targets: list[Target] = []
    for name in arguments.names or known:
        print(f"## {name}\n", flush=True)
        with tempfile.TemporaryDirectory(prefix="pnc-bench-") as scratch:
            setup = Setup(arguments.pnc.resolve(), corpus, Path(scratch))
            targets += importlib.import_module(f"bench_{name}").run(setup)
    rows = [(t.name, t.measured, t.wanted, "met" if t.met else "MISSED") for t in targets]
    print_table(("target", "measured", "wanted", "result"), rows)
    return 0 if all(target.met for target in targets) else 1


if __name__ == "__main__":
    sys.exit(main())
