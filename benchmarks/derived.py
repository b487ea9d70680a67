"""How good and how quick `postprocess` and `ensemble --method auto` are on six data sets, with their defaults.

The models are stored, and their scores summarised, as a user would. It also prints the table of docs/models.md.
"""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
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
MUST_MATCH_ENSEMBLE = ("europe", "flusight", "us-covid")
_TASK_AND_SCALE = ["target_type", "location", "forecast_date", "target_end_date", "scale"]
_COLUMNS = ["all models", "median model", "worst model", "hub's ensemble", "90% coverage", "`ensemble` auto", "time"]


@dataclass(frozen=True)
class Cell:
    """A cell of the table, with the figures that it shows."""

    text: str
    figures: list[Figure]

    @property
    def markdown(self) -> str:
        return self.text if all(figure.met for figure in self.figures) else f"**{self.text}, missed**"


def measure(bench: Bench) -> Iterator[Figure]:
    lines = [f"| data | target | rounds | {' | '.join(_COLUMNS)} |", "|---|---|--:|" + "--:|" * len(_COLUMNS)]
    for name in sets.NAMES:
        store = sets.store_of(bench, name)
        cold = partial(_cold, bench, name)
        times = []
        for step in ("postprocess", "ensemble"):
            times += bench.ratio(f"{name}: {step} --method auto / cold", partial(_derive, bench, store, step), cold, 1)
        # The copy now holds the ensemble.
        copy = bench.scratch / "copy"
        timed(hubeval("postprocess", "--store", copy))
        by_target = _scores(bench, copy).sort("target_type").partition_by("target_type", as_dict=True)
        if name == "europe":
            by_target[(FIRST_YEAR,)] = _scores(bench, copy, *FIRST_YEAR_FILTERS)
        for (target,), scores in by_target.items():
            cells = _cells(name, target, scores)
            cells.append(Cell(" / ".join(f"{figure.value:.1f}" for figure in times), times))
            times = []  # They stand in a data set's first row alone.
            yield from (figure for cell in cells for figure in cell.figures if figure.target is not None)
            n_rounds = scores["forecast_date"].n_unique()
            lines.append(f"| {name} | {target} | {n_rounds} | {' | '.join(cell.markdown for cell in cells)} |")
    print("", *lines, "", sep="\n")


def _derive(bench: Bench, store: Path, step: str) -> Timing:
    return timed(hubeval(step, "--method", "auto", "--store", bench.fresh_store(store)))


def _cold(bench: Bench, name: str) -> Timing:
    store = bench.scratch / "cold"
    shutil.rmtree(store, ignore_errors=True)
    steps = ["ingest", *sets.source(bench, name)], ["score"], ["summarise"], ["pairwise"]
    return timed(*(hubeval(*words, "--store", store) for words in steps))


def _scores(bench: Bench, store: Path, *filters: str) -> pl.DataFrame:
    path = bench.scratch / "scores.parquet"
    where = [f"--where={condition}" for condition in (*filters, "output_type=quantile")]
    timed(hubeval("export", "scores", "--scale", ",".join(SCALES), *where, "--store", store, "-o", path))
    return pl.read_parquet(path, columns=["model", *_TASK_AND_SCALE, "wis", "interval_coverage_90"]).drop_nulls("wis")


def _cells(name: str, target: str, scores: pl.DataFrame) -> list[Cell]:
    """A row of the table, but for its time."""
    model = pl.col("model")
    hub_ensemble = sets.ENSEMBLES.get(name, "")
    raw = scores.filter(~model.str.ends_with("+post"), model != "ensemble-auto")
    post = scores.filter(model.str.ends_with("+post")).with_columns(model.str.strip_suffix("+post"))
    pairs = post.join(raw, on=["model", *_TASK_AND_SCALE], suffix="_raw")
    check(pairs.filter(scale="natural").height == raw.filter(scale="natural").height, "every forecast is corrected")
    auto_ensemble = scores.filter(model="ensemble-auto")
    ensemble_pairs = auto_ensemble.join(raw.filter(model=hub_ensemble), on=_TASK_AND_SCALE, suffix="_raw")
    ratio = pl.sum("wis") / pl.sum("wis_raw")
    models = pairs.group_by("model", "scale").agg(ratio, n=pl.len())

    def cell(what: str, rows: pl.DataFrame, statistic: pl.Expr, limit: float | None) -> Cell:
        if rows.is_empty():
            return Cell("", [])
        values = {scale: rows.filter(scale=scale).select(statistic).item() for scale in SCALES}
        figures = [Figure(f"{name}, {target}: {what}, {scale}", value, limit) for scale, value in values.items()]
        return Cell(" / ".join(f"{value:.3f}" for value in values.values()), figures)

    natural = pairs.filter(scale="natural")
    before, after = natural.select(pl.mean("interval_coverage_90_raw", "interval_coverage_90")).row(0)
    low, high = sets.COVERAGE_LIMITS if natural["forecast_date"].n_unique() >= sets.ENOUGH_ROUNDS else (None, None)
    label = f"{name}, {target}: 90% coverage"
    return [
        cell("WIS ratio", pairs, ratio, GOALS.get((name, target), sets.TARGET_LIMIT)),
        cell("median model", models, pl.median("wis"), None),
        cell("worst model", models.filter(pl.col("n") >= sets.ENOUGH_FORECASTS), pl.max("wis"), sets.MODEL_LIMIT),
        cell("hub's ensemble", pairs.filter(model=hub_ensemble), ratio, sets.ENSEMBLE_LIMIT),
        Cell(f"{before:.0%} to {after:.0%}", [Figure(label, after, low, at_least=True), Figure(label, after, high)]),
        cell("ensemble auto / hub's", ensemble_pairs, ratio, 1 if name in MUST_MATCH_ENSEMBLE else None),
    ]
