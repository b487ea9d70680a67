"""Run the benchmarks, and print their figures as a Markdown table. Exits with 1 if a target is missed."""

import argparse
import compileall
import importlib
import os
import pkgutil
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Bench

HERE = Path(__file__).parent


def main() -> int:
    modules = (module.name for module in pkgutil.iter_modules([str(HERE)]))
    known = [name for name in modules if "def measure(" in (HERE / f"{name}.py").read_text() and name[0] != "_"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"which to run, of {', '.join(known)}; default: all")
    parser.add_argument("--runs", type=int, default=5, help="how many runs each median is of")
    parser.add_argument("--hub", type=Path, help="a checkout of the European hub")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no benchmark {', '.join(unknown)}")
    shared = Path(os.environ.get("HUBEVAL_SHARED") or HERE.parents[1] / "shared")
    compileall.compile_dir(HERE.parent / "hubeval", quiet=1)  # As pip does when it installs a wheel.
    missed = 0
    print("| what | measured | target | detail |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory(prefix="hubeval-bench-") as scratch:
        bench = Bench(Path(scratch), arguments.runs, shared, arguments.hub)
        for name in arguments.names or known:
            for figure in importlib.import_module(f"benchmarks.{name}").measure(bench):
                target = "" if figure.target is None else f"{'≥' if figure.at_least else '≤'} {figure.target:g}"
                value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
                print(f"| {figure.what} | {value} | {target}{'' if figure.met else ', missed'} | {figure.detail} |")
                sys.stdout.flush()
                missed += not figure.met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
