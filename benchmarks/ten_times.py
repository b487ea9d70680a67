"""Every command on ten copies of FluSight's season, beside the same command on the season. Needs 8 GB of disk.

Each copy of a forecast has the score of its original, so counts must be ten times as large and means the same.
"""

import shutil
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl
import polars.selectors as cs
from polars.testing import assert_frame_equal

from benchmarks.harness import Bench, Figure, Timing, check, hubeval, timed
from hubeval.options.choices import PLOT_KINDS

TIMES = 10
MOST_TIMES = 11
MOST_MEGABYTES = 2000
TABLE = "table.parquet"
DASHBOARD = """\
schema_version: https://raw.githubusercontent.com/hubverse-org/hubPredEvalsData/main/inst/schema/v1.0.1/config_schema.json
rounds_idx: 0
targets:
- target_id: wk inc flu hosp
  metrics: [wis, ae_median, interval_coverage_95]
  relative_metrics: [wis]
  baseline: FluSight-baseline
  disaggregate_by: [location, reference_date, horizon]
eval_sets:
- eval_set_name: ahead
  task_filters: {horizon: [0, 1, 2, 3]}
"""

# Is given what a command wrote for the season, and for its copies.
Check = Callable[[Path, Path], None]


def _table(path: Path) -> pl.LazyFrame:
    if path.is_dir():
        return pl.scan_csv(path / "scores/wk inc flu hosp/ahead/scores.csv", null_values="NA")
    return pl.scan_parquet(path)


def _alike(counts: Sequence[str], differing: Sequence[str], season: Path, copies: Path) -> None:
    of_season, of_copies = (_table(path).drop(differing).collect() for path in (season, copies))
    check(of_season.height > 0, f"{season} is empty")
    assert_frame_equal(of_season.with_columns(cs.by_name(counts) * TIMES), of_copies, rel_tol=1e-9, abs_tol=1e-12)


def alike(*counts: str, but: Sequence[str] = ()) -> Check:
    """The tables are the same, except that the copies' counts are ten times as large."""
    return partial(_alike, counts, but)


def repeated(season: Path, copies: Path) -> None:
    """The copies' table has ten times the rows, and its numbers have ten times the sum."""
    sums = pl.len(), cs.float().fill_nan(None).clip(-1e9, 1e9).sum()
    of_season, of_copies = (_table(path).select(sums).collect() for path in (season, copies))
    assert_frame_equal(of_season * TIMES, of_copies, check_dtypes=False, rel_tol=1e-9)


def latest_alike(season: Path, copies: Path) -> None:
    """The latest season is ranked by itself, and it is the original."""
    columns = ["model", "status", "rank", "n", "^wis.*$"]
    of_season, of_copies = (_table(path).select(columns).collect() for path in (season, copies))
    assert_frame_equal(of_season, of_copies, rel_tol=1e-9)


def begins_alike(season: Path, copies: Path) -> None:
    """Every window of the season is one of the copies' windows too."""
    of_season, of_copies = (_table(path).collect() for path in (season, copies))
    keys = ["target_type", "last_date", "model"]
    same_windows = of_copies.join(of_season, on=keys, how="semi")
    assert_frame_equal(of_season.sort(keys), same_windows.sort(keys), rel_tol=1e-9)


@dataclass(frozen=True)
class Call:
    words: str
    check: Check | None = None
    # The name of what it writes with `-o`, if anything.
    output: str | None = TABLE
    # Commands that are not timed: one to run first, and one whose table is checked in place of the command's own.
    before: str = ""
    shown_by: str = ""


CALLS = [
    Call("status", alike("forecasts", "with_truth", but=["first_date"])),
    Call("status --availability", alike("n", "n_with_truth")),
    Call("complete-set --min-coverage 0.5", alike("forecasts", "forecasts_dropped")),
    Call("complete-set --where horizon>=0"),
    Call("summarise", alike("n")),
    Call("summarise --by model,location,horizon --stat mean,min,max", alike("n")),
    Call("summarise --by model,quantile_level", alike("n")),
    Call("summarise --as point", alike("n")),
    Call("pairwise", alike("n_overlap", but=["pval", "adj_pval"])),
    Call("pairwise --test scaled-block", alike("n_overlap", but=["pval", "adj_pval"])),
    Call("pairwise --ranking", alike("n")),
    Call("pairwise --ranking --ci 0.9"),
    Call("leaderboard", latest_alike),
    Call("leaderboard --eval-set all"),
    Call("calibration coverage", alike("n")),
    Call("calibration pit", alike("n")),
    Call("stability", begins_alike),
    Call("stability persistence"),
    Call("importance", alike("n")),
    Call("export forecasts", repeated),
    Call("export forecasts --as hubverse", output="model-output"),
    Call("export scores", repeated),
    Call("export observations"),
    Call("export dashboard --eval-config {config}", alike("n"), output="dashboard"),
    Call("report", output="report.html"),
    *(
        Call(f"plot {kind}", output="plot.png", before="postprocess --method cqr" if kind == "postprocess" else "")
        for kind in PLOT_KINDS
    ),
    Call("ensemble --name combined", alike("n"), output=None, shown_by="summarise --where model=combined"),
    Call("ensemble --method auto", output=None),
    Call("ensemble --method weighted", output=None),
    Call("ensemble --method linear-pool", output=None),
    Call("ensemble --method qra", output=None),
    Call("ensemble --compare"),
    Call("postprocess", output=None),
    Call("postprocess --pool model", output=None),
    Call("backtest", output=None),
    Call("remove --derived", output=None, before="ensemble"),
]


def measure(bench: Bench) -> Iterator[Figure]:
    hubs = bench.hub("flusight"), bench.full_hub("flusight-10")
    stores = [bench.scratch / f"store-{hub.name}" for hub in hubs]
    # The hub has files with faults, for which `validate` exits with 1.
    yield from _figures("validate", [timed(hubeval("validate", hub), codes=(0, 1)) for hub in hubs])
    for what in ("ingest", "score", "ingest, with no change"):
        timings = []
        for hub, store in zip(hubs, stores, strict=True):
            words = ["score"] if what == "score" else ["ingest", hub]
            timings.append(timed(hubeval(*words, "--store", store)))
        yield from _figures(what, timings)
    for call in CALLS:
        yield from compared(bench, call, stores)


def compared(bench: Bench, call: Call, stores: Sequence[Path]) -> list[Figure]:
    """The stores are the season's and the copies'. They stay as they are."""
    folders = [bench.scratch / f"from-{store.name}" for store in stores]
    timings = [_run(bench, call, store, folder) for store, folder in zip(stores, folders, strict=True)]
    if call.check:
        try:
            call.check(*(folder / (call.output or TABLE) for folder in folders))
        except AssertionError as error:
            check(False, f"`{call.words}` of the copies does not follow from that of the season: {error}")
    for folder in folders:
        shutil.rmtree(folder)
    return _figures(call.words.partition(" --eval-config")[0], timings)


def _run(bench: Bench, call: Call, source: Path, folder: Path) -> Timing:
    store = bench.fresh_store(source)
    config = folder / "predevals-config.yml"
    folder.mkdir()
    config.write_text(DASHBOARD)

    def run(words: str, output: str | None = None) -> Timing:
        arguments = [word.format(config=config) for word in words.split()]
        destination = ["-o", folder / output] if output else []
        return timed(hubeval(*arguments, "--store", store, *destination))

    if call.before:
        run(call.before)
    timing = run(call.words, call.output)
    if call.shown_by:
        run(call.shown_by, TABLE)
    return timing


def _figures(what: str, timings: Sequence[Timing]) -> list[Figure]:
    season, copies = timings
    detail = (
        f"{copies.seconds:.3g} s beside {season.seconds:.3g} s; "
        f"CPU {copies.cpu_seconds:.3g} s beside {season.cpu_seconds:.3g} s"
    )
    return [
        Figure(f"`{what}` of ten times FluSight's season", copies.seconds / season.seconds, MOST_TIMES, detail),
        Figure(f"`{what}`: peak MB", copies.megabytes, MOST_MEGABYTES, f"beside {season.megabytes:,.0f}"),
    ]
