"""The largest live hubs on a small runner: all of FluSight, and the whole variant hub."""

import shutil
from collections.abc import Iterator
from datetime import timedelta
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks.cold import reading_of
from benchmarks.full_hubs import RECIPES, Recipe
from benchmarks.harness import Bench, Figure, Timing, check, hubeval, timed

RUNS = 3


def measure(bench: Bench) -> Iterator[Figure]:
    yield from _flusight(bench, bench.full_hub("flusight-all"), RECIPES["flusight-all"])
    yield from _variant(bench, bench.full_hub("variant-all"), RECIPES["variant-all"])


def _flusight(bench: Bench, hub: Path, recipe: Recipe) -> Iterator[Figure]:
    ratio = partial(bench.ratio, runs=min(RUNS, bench.runs))
    store = bench.scratch / "cold"
    reading = reading_of(hub / "model-output")
    cold = partial(bench.cold, hub)
    what = "all of FluSight: cold ingest + score + summarise + pairwise, beside reading each file"
    yield from ratio(what, cold, reading, None, megabytes=1000)
    check(_stored_values(store) == _submitted_values(hub), "the store lacks submitted values")
    _check_scores(bench, store, recipe)

    again = [hubeval("ingest", hub, "--store", store), hubeval("score", "--store", store)]
    yield from ratio("its ingest + score with no change, beside cold", partial(timed, *again), cold, 0.05)

    table = bench.scratch / "forecasts.parquet"
    export = timed(hubeval("export", "forecasts", "--store", store, "-o", table))
    yield Figure("its `export forecasts`: peak MB", export.megabytes, 1000, f"{export.seconds:.3g} s")
    check(_rows(pl.scan_parquet(table)) == _stored_values(store), "the export lacks rows")
    table.unlink()

    def report() -> Timing:
        # A fresh copy has natural scores alone, so every run pays for the log scale as well.
        return timed(hubeval("report", "--store", bench.fresh_store(store), "-o", bench.scratch / "report.html"))

    yield from ratio("its `report`, beside cold", report, cold, 1, megabytes=1000)
    page = (bench.scratch / "report.html").read_text()
    models = pl.read_csv(bench.scratch / "summarise.csv")["model"]
    check(all(model in page for model in models), "the report lacks a model")

    full_table = bench.scratch / "problems.parquet"
    yield from ratio(
        "its `validate`, beside ingest", partial(_validate, hub, full_table), partial(_ingest, hub, store), 1
    )
    original_table = bench.scratch / "original-problems.parquet"
    _validate(bench.hub(recipe.source), original_table)
    keys = ["file", "line", "kind"]
    missed = pl.read_parquet(original_table).join(pl.read_parquet(full_table), on=keys, how="anti", nulls_equal=True)
    check(missed.is_empty(), "validate misses problems")


def _variant(bench: Bench, hub: Path, recipe: Recipe) -> Iterator[Figure]:
    store = bench.scratch / "cold"
    what = "the whole variant hub: ingest, beside reading its forecasts"
    ingest = partial(_ingest, hub, store)
    reading = reading_of(hub / "model-output")
    yield from bench.ratio(what, ingest, reading, 15, megabytes=2000, runs=min(RUNS, bench.runs))
    # One model's means contradict themselves, and are left out.
    check(_stored_values(store, "sample") == _submitted_values(hub, output_type="sample"), "the store lacks samples")
    rounds = sorted({path.name[:10] for path in hub.glob("model-output/*/*")})
    _check_scores(bench, store, recipe, "--where", f"forecast_date={rounds[len(rounds) // 2]}")


def _ingest(hub: Path, store: Path) -> Timing:
    shutil.rmtree(store, ignore_errors=True)
    return timed(hubeval("ingest", hub, "--store", store))


def _validate(hub: Path, table: Path) -> Timing:
    """A real hub has problems, so the command may exit with 1. It must have written its table."""
    table.unlink(missing_ok=True)
    timing = timed(hubeval("validate", hub, "-o", table), codes=(0, 1))
    check(table.exists(), "validate failed")
    return timing


def _rows(table: pl.LazyFrame) -> int:
    return table.select(pl.len()).collect().item()


def _submitted_values(hub: Path, **only: str) -> int:
    n_values = 0
    for file in hub.glob("model-output/*/*"):
        table = pl.scan_parquet(file) if file.suffix == ".parquet" else pl.scan_csv(file, infer_schema=False)
        n_values += _rows(table.filter(**only) if only else table)
    return n_values


def _stored_values(store: Path, output_type: str = "*") -> int:
    files = store.glob(f"forecasts/output_type={output_type}/*/*.parquet")
    return sum(pl.read_parquet(file, columns=["n_levels"]).sum().item() for file in files)


def _check_scores(bench: Bench, store: Path, recipe: Recipe, *selection: str) -> None:
    """Each copy of a forecast has the scores that its original has in a store of the real hub."""

    def scores(store: Path, *selection: str) -> pl.DataFrame:
        timed(hubeval("export", "scores", "--store", store, *selection, "-o", bench.scratch / "scores.parquet"))
        return pl.read_parquet(bench.scratch / "scores.parquet")

    real = bench.scratch / "real"
    _ingest(bench.hub(recipe.source), real)
    originals = scores(real)
    copies = scores(store, *selection)
    days_early = (originals["forecast_date"].max() - pl.col("forecast_date")).dt.total_days()
    moved = copies.with_columns(pl.col(pl.Date) + days_early // recipe.days * pl.lit(timedelta(recipe.days)))
    unmatched = moved.join(originals, on=moved.columns, how="anti", nulls_equal=True)
    check(unmatched.is_empty(), f"{unmatched.height} copies of forecasts do not have their originals' scores")
    n_expected = originals.join(moved, on="forecast_date", how="semi").height
    check(n_expected > 0 and moved.n_unique() == n_expected, "some forecasts have no scores")
