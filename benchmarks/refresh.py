"""The weekly run on the European hub, beside the same two commands from cold."""

import os
import shutil
from datetime import date, timedelta
from pathlib import Path

from benchmarks.harness import Bench, Timing, check, hubeval, timed

# A round of the hub's busiest summer, while both JHU's daily truth and ECDC's weekly truth were growing.
BUSY_MONDAY = date(2021, 7, 12)


def _update(hub: Path, store: Path) -> Timing:
    return timed(hubeval("ingest", hub, "--store", store), hubeval("score", "--store", store))


def _summary(bench: Bench, store: Path) -> bytes:
    timed(hubeval("summarise", "--store", store, "-o", bench.scratch / "refreshed.csv"))
    return (bench.scratch / "refreshed.csv").read_bytes()


def _week(bench: Bench, monday: date, what: str, target: float | None):
    """The hub lacks the round of that Monday and the truth of the week before it, and then gets both."""
    whole, hub, before = bench.hub(), bench.scratch / "weekly", bench.scratch / "before"
    for folder in (hub, before):
        shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(whole, hub, ignore=shutil.ignore_patterns(".git"))
    days = [str(monday - timedelta(back)) for back in range(9)]
    new = [path for day in days[:7] for path in hub.glob(f"data-processed/*/{day}-*.csv")]
    truth = list(hub.glob("data-truth/*/truth_*.csv"))
    for path in new:
        path.unlink()
    for path in truth:
        lines = path.read_text().splitlines(keepends=True)
        column = lines[0].split(",").index("date")
        path.write_text("".join(line for line in lines if line.split(",")[column] not in days[2:]))
    _update(hub, before)
    for path in (*new, *truth):
        shutil.copyfile(whole / path.relative_to(hub), path)
    os.sync()
    cold = lambda: bench.cold(hub, steps=())  # noqa: E731
    yield from bench.ratio(f"{what} ({len(new)} files)", lambda: _update(hub, bench.fresh_store(before)), cold, target)
    check(_summary(bench, bench.scratch / "copy") == _summary(bench, bench.scratch / "cold"), "refreshed is not cold")


def measure(bench: Bench):
    last = max(date.fromisoformat(path.name[:10]) for path in bench.hub().glob("data-processed/*/*.csv"))
    yield from _week(
        bench, last + timedelta(-last.weekday() % 7), "ingest + score after the last week, beside cold", 0.2
    )
    yield from _week(bench, BUSY_MONDAY, "the same after a busy week", 0.2)
    hub, store = bench.hub(), bench.fresh_store()
    what = "ingest + score with no change, beside cold"
    yield from bench.ratio(what, lambda: _update(hub, store), lambda: bench.cold(steps=()), 0.125)
