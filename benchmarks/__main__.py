"""Run the benchmarks, and print their figures as a Markdown table. Exits with 1 if a target is missed."""

import argparse
import compileall
import importlib
import os
import pkgutil
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Bench, Figure

HERE = Path(__file__).parent


def _benchmarks() -> list[str]:
    modules = (module.name for module in pkgutil.iter_modules([str(HERE)]) if not module.name.startswith("_"))
    return [name for name in modules if "def measure(" in (HERE / f"{name}.py").read_text()]


def _table_row(figure: Figure) -> str:
    value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
    target = ""
    if figure.target is not None:
        sign = "≥" if figure.at_least else "≤"
        target = f"{sign} {figure.target:g}"
    if not figure.met:
        target += ", missed"
    return f"| {figure.what} | {value} | {target} | {figure.detail} |"


def main() -> int:
    known = _benchmarks()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"which to run, of {', '.join(known)}; default: all")
    parser.add_argument("--runs", type=int, default=5, help="how many runs each median is of")
    parser.add_argument("--hub", type=Path, help="a checkout of the European hub")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(known):
        parser.error(f"no benchmark {', '.join(unknown)}")
    shared = Path(os.environ.get("HUBEVAL_SHARED") or HERE.parents[1] / "shared")
    compileall.compile_dir(HERE.parent / "hubeval", quiet=1)  # As pip does when it installs a wheel.
    all_met = True
    print("| what | measured | target | detail |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory(prefix="hubeval-bench-") as scratch:
        bench = Bench(Path(scratch), arguments.runs, shared, arguments.hub)
        for name in arguments.names or known:
            for figure in importlib.import_module(f"benchmarks.{name}").measure(bench):
                print(_table_row(figure), flush=True)
                if not figure.met:
                    all_met = False
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
