"""FluSight's dashboard, from the hub's files and from a store, beside that hub's cold pipeline."""

import shutil
import sys
from collections.abc import Iterator

import polars as pl
from polars.testing import assert_frame_equal

from benchmarks.harness import Bench, Command, Figure, Timing, check, hubeval, timed


def measure(bench: Bench) -> Iterator[Figure]:
    published = bench.shared / "reference/flusight"
    if not published.is_dir():
        print(f"dashboard is left out, because there is no {published}.", file=sys.stderr)
        return
    store = bench.scratch / "flusight-store"
    folder = bench.scratch / "dashboard"
    truth = "--truth", published / "dashboard-truth.csv.gz", "--truth-target", "wk inc flu hosp"
    config = published / "predevals-config.yml"

    ingest = hubeval("ingest", bench.hub("flusight"), "--store", store, *truth)
    export = hubeval("export", "dashboard", "--store", store, "--eval-config", config, "-o", folder)

    def from_files(*commands: Command) -> Timing:
        shutil.rmtree(store, ignore_errors=True)
        return timed(ingest, *commands)

    def cold() -> Timing:
        tables = (hubeval(name, "--store", store, "-o", bench.scratch / "t.csv") for name in ("summarise", "pairwise"))
        return from_files(hubeval("score", "--store", store), *tables)

    def whole() -> Timing:
        shutil.rmtree(folder, ignore_errors=True)
        return from_files(export)

    def export_alone() -> Timing:
        shutil.rmtree(folder, ignore_errors=True)
        from_files()
        return timed(export)

    from_files()  # Both sides read from the page cache.
    runs = min(bench.runs, 3)
    what = "FluSight: ingest + export dashboard, beside its cold pipeline"
    yield from bench.ratio(what, whole, cold, 1.5, runs=runs)
    yield from bench.ratio("export dashboard alone, with no scores stored", export_alone, cold, None, runs=runs)

    tables = list((published / "dashboard").rglob("scores.csv"))
    check(bool(tables), "the published tables are missing")
    for expected in tables:
        exported = folder / expected.relative_to(published / "dashboard")
        frames = (pl.read_csv(path, infer_schema_length=None, null_values="NA") for path in (exported, expected))
        assert_frame_equal(*frames, rel_tol=1e-9, abs_tol=0)
