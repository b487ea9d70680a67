"""`postprocess --compare`: how each method, scale and window would have done, out of sample."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import polars as pl

from hubeval.derive.ratios import RATIOS, SHARES, round_sums, totals, with_intervals
from hubeval.derive.recipes import RecalibrationJob
from hubeval.errors import DataError
from hubeval.models.recalibration.level_group import Recipe
from hubeval.models.recalibration.recalibrate import UNCORRECTED, score_recipes
from hubeval.notices import say
from hubeval.parallel.processes import Processes
from hubeval.parallel.workers import map_partitions
from hubeval.wording.findings import derived as findings

_SHARES = [*SHARES, "unchanged"]
RECIPE_COLUMNS = ("method", "scale", "window")
MODEL_RATIOS = ("median_model_wis_ratio", "worst_model_wis_ratio", "ensemble_wis_ratio")


class _RecipeSums(NamedTuple):
    n_chosen: int
    # Frames of `round_sums`, with the number of their `_recipe`.
    sums: list[pl.DataFrame]


def compare_recalibrations(
    recipes: Sequence[Recipe],
    jobs: Sequence[RecalibrationJob],
    by: Sequence[str],
    inferred: Sequence[pl.Expr],
    ensemble: str | None,
    scheduler: str | None,
    processes: Processes,
) -> pl.DataFrame:
    """`inferred` gives those columns of `by` that the forecasts do not hold."""
    score = partial(_score_partition, recipes, by, inferred)
    outcomes = map_partitions(score, jobs, "Comparing", scheduler, processes)
    frames = [frame for outcome in outcomes for frame in outcome.sums]
    if not frames:
        raise DataError(
            "no chosen forecast has an observation yet, so there is nothing to compare. See `hubeval status`."
        )
    sums = pl.concat(frames)
    groups = [*by, "_recipe"]
    table = with_intervals(totals(sums, groups, _SHARES), sums, groups)
    table = table.join(_recipe_labels(recipes), on="_recipe", maintain_order="left")
    table = table.join(_model_ratios(sums, groups, ensemble), on=groups, nulls_equal=True, maintain_order="left")
    table = table.select(*by, *RECIPE_COLUMNS, pl.exclude(*groups, *RECIPE_COLUMNS))
    _say_left_out(sum(outcome.n_chosen for outcome in outcomes), sums)
    return table


def _score_partition(
    recipes: Sequence[Recipe], by: Sequence[str], inferred: Sequence[pl.Expr], job: RecalibrationJob
) -> _RecipeSums:
    forecasts = job.partition.read().with_columns(inferred)
    forecasts = forecasts.with_columns(pl.lit(None, pl.String).alias(name) for name in by if name not in forecasts)
    trials = list(zip(recipes, job.target_data, strict=True))
    sums = [
        round_sums(scores, [*by, "model"], _SHARES).with_columns(_recipe=pl.lit(number, pl.Int32))
        for number, scores in score_recipes(forecasts, trials)
    ]
    return _RecipeSums(int(forecasts["_wanted"].sum()), sums)


def _recipe_labels(recipes: Sequence[Recipe]) -> pl.DataFrame:
    rows: list[tuple[str, str | None, str | None, int]] = [("raw", None, None, UNCORRECTED)]
    for number, recipe in enumerate(recipes):
        rows.append((recipe.method, recipe.scale or "both", str(recipe.window or "all"), number))
    schema = {"method": pl.String, "scale": pl.String, "window": pl.String, "_recipe": pl.Int32}
    return pl.DataFrame(rows, schema, orient="row")


def _model_ratios(sums: pl.DataFrame, groups: Sequence[str], ensemble: str | None) -> pl.DataFrame:
    """The ratios of the median model, the worst one and the hub's ensemble; and the worst one's name."""
    columns = {}
    for ratio in RATIOS:
        columns[f"median_model_{ratio}"] = pl.median(ratio)
        columns[f"worst_model_{ratio}"] = pl.max(ratio)
        columns[f"ensemble_{ratio}"] = pl.col(ratio).filter(pl.col("model").eq_missing(ensemble)).first()
    is_worst = pl.col("wis_ratio") == pl.max("wis_ratio")
    columns["worst_model"] = pl.col("model").filter(is_worst, pl.col("_recipe") != UNCORRECTED).min()
    by_model = totals(sums, list(dict.fromkeys([*groups, "model"])), shares=())
    return by_model.group_by(groups).agg(**columns)


def _say_left_out(n_chosen: int, sums: pl.DataFrame) -> None:
    raw = sums.filter(pl.col("_recipe") == UNCORRECTED)
    n_scored = int(raw["n_wis"].sum())
    n_scored_on_log = int(raw["n_wis_log"].sum())
    if n_scored < n_chosen:
        say(findings.recalibration_comparison_skipped(n_chosen - n_scored))
    if n_scored_on_log < n_scored:
        say(findings.recalibration_comparison_negative(n_scored - n_scored_on_log))
