"""The weekly run on the European hub, beside the same two commands from cold."""

import re
import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from benchmarks.harness import Bench, Figure, Timing, check, hubeval, timed

# A round of the hub's busiest summer, while both JHU's daily truth and ECDC's weekly truth were growing.
BUSY_MONDAY = date(2021, 7, 12)


def _update(hub: Path, store: Path) -> Timing:
    return timed(hubeval("ingest", hub, "--store", store), hubeval("score", "--store", store))


def _round(hub: Path, monday: date) -> list[Path]:
    return [path for back in range(7) for path in hub.glob(f"data-processed/*/{monday - timedelta(back)}-*.csv")]


def _truth(path: Path, monday: date) -> tuple[str, str]:
    """A truth file without the week that ended before that Monday, and the rows of that week."""
    days = {str(monday - timedelta(back)) for back in range(2, 9)}
    lines = path.read_text().splitlines(keepends=True)
    column = lines[0].split(",").index("date")
    rest = "".join(line for line in lines if line.split(",")[column] not in days)
    week = "".join(line for line in lines if line.split(",")[column] in days)
    return rest, week


def week_to_come(whole: Path, hub: Path, monday: date, like: date) -> dict[Path, str]:
    """Copy the hub without that Monday's round and the truth of the week before it. Returns the files to write for
    it to have both, made from those of the Monday `like`."""

    def moved(text: str) -> str:
        return re.sub(r"\d{4}-\d\d-\d\d", lambda day: str(date.fromisoformat(day[0]) + (monday - like)), text)

    shutil.copytree(whole, hub, ignore=shutil.ignore_patterns(".git"))
    files = {path.with_name(moved(path.name)): moved(path.read_text()) for path in _round(hub, like)}
    for path in _round(hub, monday):
        path.unlink()
    for path in hub.glob("data-truth/*/truth_*.csv"):
        rest, _ = _truth(path, monday)
        _, week = _truth(path, like)
        files[path] = rest + moved(week)
        path.write_text(rest)
    return files


def _week(bench: Bench, monday: date, like: date, what: str, target: float | None) -> Iterator[Figure]:
    hub = bench.scratch / "weekly"
    before = bench.scratch / "before"
    for folder in (hub, before):
        shutil.rmtree(folder, ignore_errors=True)
    files = week_to_come(bench.hub(), hub, monday, like)
    _update(hub, before)
    for path, text in files.items():
        path.write_text(text)
    cold = partial(bench.cold, hub, steps=())
    what = f"{what} ({len(_round(hub, monday))} files and their truth)"
    yield from bench.ratio(what, lambda: _update(hub, bench.fresh_store(before)), cold, target)
    refreshed = bench.summary("copy")
    check(refreshed == bench.summary("cold"), "refreshed is not cold")
    check(refreshed != bench.summary("before"), "the week changed nothing")


def measure(bench: Bench) -> Iterator[Figure]:
    last = max(date.fromisoformat(path.name[:10]) for path in bench.hub().glob("data-processed/*/*.csv"))
    last += timedelta(-last.weekday() % 7)
    yield from _week(bench, last, last, "ingest + score after the hub's last week, beside cold", 0.2)
    yield from _week(bench, last + timedelta(7), BUSY_MONDAY, "after a new week as busy as in 2021", 0.2)
    yield from _week(bench, BUSY_MONDAY, BUSY_MONDAY, "after that week is filled in years late", None)
    hub = bench.hub()
    store = bench.fresh_store()
    what = "ingest + score with no change, beside cold"
    yield from bench.ratio(what, lambda: _update(hub, store), lambda: bench.cold(steps=()), 0.125)
