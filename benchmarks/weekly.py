"""The weekly job on all of FluSight and on the European hub: cold, after a week, and with no change."""

import filecmp
import json
import re
import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import polars as pl

from benchmarks.cold import reading_of
from benchmarks.harness import Bench, Figure, Timing, check, hubeval, ratio_figures, timed

RUNS = 3
TABLES = ("summarise", "pairwise")
ORACLE = "target-data/oracle-output.csv"
# The week's revision raises the counts of so many weeks by a ninth.
REVISED_WEEKS = 4


def measure(bench: Bench) -> Iterator[Figure]:
    flusight = bench.full_hub("flusight-all")
    yield from _flusight(bench, flusight)
    yield from _europe(bench)
    yield from _as_one_run(bench, "all of FluSight", flusight / "model-output", 2.5)
    yield from _as_one_run(bench, "the European hub", bench.hub() / "data-processed", 1.5)


def _flusight(bench: Bench, whole: Path) -> Iterator[Figure]:
    hub = bench.scratch / "weekly-hub"
    before, weekly, cold = (bench.scratch / name for name in ("week-before", "week-after", "week-cold"))
    a_week_ago(whole, hub)
    _evaluate(hub, before)
    catch_up(whole, hub)

    reading = reading_of(hub / "model-output")
    readings = []
    colds = []
    weeks = []
    unchanged = []
    for _ in range(min(RUNS, bench.runs)):
        readings.append(reading())
        colds.append(_cold(hub, cold))
        shutil.rmtree(weekly, ignore_errors=True)
        shutil.copytree(before, weekly)
        weeks.append(_evaluate(hub, weekly))
        unchanged.append(_evaluate(hub, weekly))

    what = "all of FluSight: cold `evaluate`, beside reading each file"
    yield from ratio_figures(what, colds, readings, 4.5, megabytes=1000)
    what = "its `evaluate` after a new round and a revision, beside cold"
    yield from ratio_figures(what, weeks, colds, 0.5)
    yield from ratio_figures("its `evaluate` with no change, beside cold", unchanged, colds, 0.1)
    check(filecmp.cmp(weekly / "leaderboard.csv", cold / "leaderboard.csv", shallow=False), "the leaderboard differs")
    check(_page_data(weekly) == _page_data(cold), "the week's report is not the cold one")
    check(_page_data(weekly) != _page_data(before), "the week changed nothing")
    check("is new" in (weekly / "changes.md").read_text(), "the account lacks the new round")


def _europe(bench: Bench) -> Iterator[Figure]:
    europe = bench.hub()
    cold = bench.scratch / "week-cold"
    pairs = [(_cold(europe, cold), _evaluate(europe, cold)) for _ in range(min(RUNS, bench.runs))]
    colds, unchanged = zip(*pairs, strict=True)
    what = "the European hub: `evaluate` with no change, beside cold"
    yield from ratio_figures(what, unchanged, colds, 0.1)


def _as_one_run(bench: Bench, name: str, submissions: Path, target: float) -> Iterator[Figure]:
    hub = submissions.parent.absolute()
    folder = bench.scratch / "one"
    tables = [{step: {"output": f"{step}.csv"}} for step in TABLES]
    config = {"store": "store", "steps": [{"ingest": {"paths": [str(hub)]}}, "score", *tables]}

    def run() -> Timing:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        (folder / "cold.yaml").write_text(json.dumps(config))
        return timed(hubeval("run", folder / "cold.yaml"))

    what = f"{name}: cold ingest + score + summarise + pairwise as one `run`, beside reading each file"
    yield from bench.ratio(what, run, reading_of(submissions), target, megabytes=1000, runs=min(RUNS, bench.runs))
    bench.cold(hub)
    for table in (f"{step}.csv" for step in TABLES):
        check(filecmp.cmp(bench.scratch / table, folder / table, shallow=False), "`run` gives other tables")


def a_week_ago(whole: Path, hub: Path) -> None:
    """Copy FluSight without its last round and the truth from then on, and with lower counts in the weeks before."""
    shutil.rmtree(hub, ignore_errors=True)
    shutil.copytree(whole, hub)
    last = _last_round(whole)
    for path in hub.glob(f"model-output/*/{last}-*"):
        path.unlink()
    day = pl.col("target_end_date").str.to_date()
    value = pl.col("oracle_value")
    is_revised = (day >= last - timedelta(weeks=REVISED_WEEKS)) & (pl.col("target") == "wk inc flu hosp")
    lower = (value.cast(pl.Float64, strict=False) * 0.9).round().cast(pl.Int64).cast(pl.String)
    oracle = pl.read_csv(whole / ORACLE, infer_schema=False).filter(day.is_null() | (day < last))
    oracle.with_columns(pl.when(is_revised).then(lower).otherwise(value).alias("oracle_value")).write_csv(hub / ORACLE)


def catch_up(whole: Path, hub: Path) -> None:
    for path in (whole / ORACLE, *whole.glob(f"model-output/*/{_last_round(whole)}-*")):
        shutil.copyfile(path, hub / path.relative_to(whole))


def _last_round(hub: Path) -> date:
    return max(date.fromisoformat(path.name[:10]) for path in hub.glob("model-output/*/2*"))


def _evaluate(hub: Path, folder: Path) -> Timing:
    return timed(hubeval("evaluate", hub.absolute(), "--into", folder))


def _cold(hub: Path, folder: Path) -> Timing:
    shutil.rmtree(folder, ignore_errors=True)
    return _evaluate(hub, folder)


def _page_data(folder: Path) -> object:
    """Without the account of changes, which a cold run has not."""
    page = (folder / "report.html").read_text()
    (data,) = re.findall(r'<script type="application/json" id="data">(.*?)</script>', page, re.DOTALL)
    return json.loads(data) | {"changes": None}
