"""How good and how quick `postprocess` and `ensemble --method auto` are on six data sets, with their defaults.

The models are stored, and their scores summarised, as a user would. It also prints the table of docs/models.md.
"""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks import data_sets as sets
from benchmarks.harness import Bench, Figure, Timing, check, hubeval, timed

SCALES = ("natural", "log")
FIRST_YEAR = "first year"
FIRST_YEAR_FILTERS = ("target_type=Cases,Deaths", "horizon=1,2,3,4", "n_levels=23", "forecast_date<=2022-03-07")
GOALS = {("europe", FIRST_YEAR): 0.85, ("flusight", "wk inc flu hosp"): 0.93}
# The hubs whose own ensemble `ensemble --method auto` must match.
CONTESTED = ("europe", "flusight", "us-covid")
_TARGET = ["target_type", "location", "forecast_date", "target_end_date", "scale"]
_COLUMNS = ["all models", "median model", "worst model", "hub's ensemble", "90% coverage", "`ensemble` auto", "time"]


def measure(bench: Bench) -> Iterator[Figure]:
    lines = [f"| data | target | rounds | {' | '.join(_COLUMNS)} |", "|---|---|--:|" + "--:|" * len(_COLUMNS)]
    for name in sets.NAMES:
        store, cold = sets.store_of(bench, name), partial(_cold, bench, name)
        times = []
        for step in ("postprocess", "ensemble"):
            times += bench.ratio(f"{name}: {step} --method auto / cold", partial(_derive, bench, store, step), cold, 1)
        # The copy now holds the ensemble.
        timed(hubeval("postprocess", "--store", store := bench.scratch / "copy"))
        parts = _scores(bench, store).sort("target_type").partition_by("target_type", as_dict=True)
        if name == "europe":
            parts[(FIRST_YEAR,)] = _scores(bench, store, *FIRST_YEAR_FILTERS)
        for (target,), scores in parts.items():
            cells = [*_cells(name, target, scores), (" / ".join(f"{each.value:.1f}" for each in times), times)]
            times, rounds = [], str(scores["forecast_date"].n_unique())
            yield from (figure for _, figures in cells for figure in figures if figure.target is not None)
            texts = (text if all(each.met for each in figures) else f"**{text}, missed**" for text, figures in cells)
            lines.append(f"| {' | '.join([name, target, rounds, *texts])} |")
    print("", *lines, "", sep="\n")


def _derive(bench: Bench, store: Path, step: str) -> Timing:
    return timed(hubeval(step, "--method", "auto", "--store", bench.fresh_store(store)))


def _cold(bench: Bench, name: str) -> Timing:
    shutil.rmtree(store := bench.scratch / "cold", ignore_errors=True)
    steps = ["ingest", *sets.source(bench, name)], ["score"], ["summarise"], ["pairwise"]
    return timed(*(hubeval(*words, "--store", store) for words in steps))


def _scores(bench: Bench, store: Path, *filters: str) -> pl.DataFrame:
    path, where = bench.scratch / "scores.parquet", (f"--where={each}" for each in (*filters, "output_type=quantile"))
    timed(hubeval("export", "scores", "--scale", ",".join(SCALES), *where, "--store", store, "-o", path))
    return pl.read_parquet(path, columns=["model", *_TARGET, "wis", "interval_coverage_90"]).drop_nulls("wis")


def _cells(name: str, target: str, scores: pl.DataFrame) -> list[tuple[str, list[Figure]]]:
    """Each cell of a row of the table, with the figures that it shows."""
    model, own = pl.col("model"), sets.ENSEMBLES.get(name, "")
    raw = scores.filter(~model.str.ends_with("+post"), model != "ensemble-auto")
    post = scores.filter(model.str.ends_with("+post")).with_columns(model.str.strip_suffix("+post"))
    pairs = post.join(raw, on=["model", *_TARGET], suffix="_raw")
    check(pairs.filter(scale="natural").height == raw.filter(scale="natural").height, "every forecast is corrected")
    made = scores.filter(model="ensemble-auto").join(raw.filter(model=own), on=_TARGET, suffix="_raw")
    ratio = pl.sum("wis") / pl.sum("wis_raw")
    models = pairs.group_by("model", "scale").agg(ratio, n=pl.len())

    def cell(what: str, rows: pl.DataFrame, value: pl.Expr, limit: float | None) -> tuple[str, list[Figure]]:
        values = {scale: rows.filter(scale=scale).select(value).item() for scale in SCALES if rows.height}
        figures = [Figure(f"{name}, {target}: {what}, {scale}", each, limit) for scale, each in values.items()]
        return " / ".join(f"{each:.3f}" for each in values.values()), figures

    natural = pairs.filter(scale="natural")
    before, after = (natural[column].mean() for column in ("interval_coverage_90_raw", "interval_coverage_90"))
    low, high = sets.COVERAGE if natural["forecast_date"].n_unique() >= sets.ENOUGH_ROUNDS else (None, None)
    label = f"{name}, {target}: 90% coverage"
    return [
        cell("WIS ratio", pairs, ratio, GOALS.get((name, target), sets.TARGET)),
        cell("median model", models, pl.median("wis"), None),
        cell("worst model", models.filter(pl.col("n") >= sets.ENOUGH_FORECASTS), pl.max("wis"), sets.MODEL),
        cell("hub's ensemble", pairs.filter(model=own), ratio, sets.ENSEMBLE),
        (f"{before:.0%} to {after:.0%}", [Figure(label, after, low, at_least=True), Figure(label, after, high)]),
        cell("ensemble auto / hub's", made, ratio, 1 if name in CONTESTED else None),
    ]
