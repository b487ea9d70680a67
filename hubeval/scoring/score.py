"""Scoring a frame of forecasts: from its list columns to arrays, and through every metric of its output type."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats, Indices
from hubeval.schema.bins import edges
from hubeval.schema.columns import LISTS, TIE, coverage_percent
from hubeval.schema.frames import has_truth
from hubeval.schema.matrices import level_groups, matrix, size_groups
from hubeval.scoring.metric import ForecastArrays
from hubeval.scoring.quantile import is_paired, score_levels
from hubeval.scoring.registry import metrics_of
from hubeval.scoring.scales import on_scale, rescale, threshold_on_scale
from hubeval.scoring.settings import Settings

# The categories that were observed: one, or all those that tie.
_OBSERVED = pl.concat_list("observed_label", pl.col("observed_label").str.split(TIE))


def score_forecasts(forecasts: pl.DataFrame, settings: Settings) -> tuple[pl.DataFrame, Counter[str]]:
    """Score those of the forecasts, all of one output type, that have an observation.

    Returns their columns, less the lists, with `scale` and the metrics; and how many lack scores, by reason.
    """
    forecasts = forecasts.filter(has_truth())
    kind = forecasts["output_type"][0] if forecasts.height else "quantile"
    metrics = metrics_of(kind, settings.coverage, settings.extra) if forecasts.height else []
    defined, gaps = on_scale(forecasts, settings)
    positions = np.flatnonzero(defined.to_numpy())
    scores = {metric.name: np.full(forecasts.height, np.nan) for metric in metrics}
    for rows, arrays in as_arrays(kind, forecasts if defined.all() else forecasts.filter(defined), settings):
        arrays = replace(arrays, threshold=threshold_on_scale(settings))
        for metric in metrics:
            scores[metric.name][positions[rows]] = metric.function(arrays)
        gaps["unpaired"] += 0 if is_paired(arrays.levels) else len(rows)
    if kind == "pmf":
        gaps["unlisted"] = forecasts.select(
            (pl.col("labels").list.set_intersection(_OBSERVED).list.len() == 0).sum()
        ).item()
    if "log_score" in scores:
        gaps["infinite"] = int(np.isinf(scores["log_score"]).sum())
    columns = (
        pl.Series(name, values, nan_to_null=True).cast(pl.Float64 if coverage_percent(name) is None else pl.Int8)
        for name, values in scores.items()
    )
    kept = [name for name in forecasts.columns if name not in LISTS and not name.startswith("_")]
    return forecasts.select(kept).with_columns(pl.lit(settings.scale).alias("scale"), *columns), gaps


def as_arrays(kind: str, forecasts: pl.DataFrame, settings: Settings) -> Iterator[tuple[Indices, ForecastArrays]]:
    """The forecasts in groups of one shape, each with the numbers of its rows."""

    def scaled(rows: Indices, values: Floats) -> tuple[Floats, Floats]:
        observed, population = (forecasts[name].to_numpy()[rows] for name in ("observed", "population"))
        return rescale(observed, population, settings), rescale(values, population, settings)

    if kind == "quantile":
        for rows, levels, values in level_groups(forecasts):
            yield rows, ForecastArrays(kind, *scaled(rows, values), levels)
        return
    for rows, values in size_groups(forecasts):
        if kind == "sample":
            levels = (np.arange(values.shape[1]) + 0.5) / values.shape[1]
            yield rows, ForecastArrays(kind, *scaled(rows, np.sort(values, axis=1)), levels, whole=settings.whole)
        elif kind == "cdf":
            yield rows, ForecastArrays(kind, _reached(forecasts[rows], values.shape[1]), values)
        elif kind == "pmf":
            hit, ordered = _hits(forecasts[rows]), forecasts["levels"].is_not_null().to_numpy()[rows]
            hit[ordered & ~hit.any(axis=1)] = np.nan  # Ordered categories are all listed, so this is an error.
            for own in filter(np.any, (ordered, ~ordered)):
                widths = _widths(forecasts[rows[own]]) if settings.extra else None
                yield (
                    rows[own],
                    ForecastArrays(kind, hit[own], values[own], ordered=bool(ordered[own][0]), widths=widths),
                )
        else:
            yield rows, ForecastArrays(kind, *scaled(rows, values))


def _hits(forecasts: pl.DataFrame) -> Floats:
    """For each forecast and label, 1 if that was observed."""
    items = forecasts.select("labels", observed=_OBSERVED).explode("labels")
    hit = items.select(pl.col("observed").list.contains(pl.col("labels"))).to_series()
    return hit.to_numpy().reshape(forecasts.height, -1).astype(float)


def _widths(forecasts: pl.DataFrame) -> Floats:
    lower, upper = edges(pl.col("labels"))
    return forecasts.select(pl.col("labels").explode()).select(upper - lower).to_numpy().reshape(forecasts.height, -1)


def _reached(forecasts: pl.DataFrame, size: int) -> Floats:
    """For each threshold, 1 if the observation is not above it. Thresholds are numbers, or labels such as dates."""
    reached = np.full((forecasts.height, size), np.nan)
    # Oracle output gives no number, but names the first threshold that is reached.
    number = forecasts["observed"].fill_null(forecasts["observed_label"].cast(pl.Float64, strict=False))
    numeric = (forecasts["labels"].is_null() & number.is_not_null()).to_numpy()
    labelled = (forecasts["labels"].is_not_null() & forecasts["observed_label"].is_not_null()).to_numpy()
    if numeric.any():
        reached[numeric] = number.to_numpy()[numeric, None] <= matrix(forecasts["levels"].filter(numeric))
    if labelled.any():
        hit = _hits(forecasts.filter(labelled))
        reached[labelled] = np.where(hit.any(axis=1, keepdims=True), hit.cumsum(axis=1), np.nan)
    return reached


def score_each_level(forecasts: pl.DataFrame, settings: Settings, keep: list[str]) -> Iterator[pl.DataFrame]:
    """Frames with one row a quantile: the columns to `keep`, `quantile_level`, `interval_range`, and its scores."""
    forecasts = forecasts.filter(has_truth())
    forecasts = forecasts.filter(on_scale(forecasts, settings)[0]).with_columns(scale=pl.lit(settings.scale))
    for rows, arrays in as_arrays("quantile", forecasts, settings):
        levels, scores = arrays.levels, score_levels(arrays.observed, arrays.values, arrays.levels)
        grain = np.tile(levels, len(rows))
        columns = {"quantile_level": grain, "interval_range": np.round(np.abs(200 * grain - 100), 8).astype(float)}
        columns |= {name: score.ravel() for name, score in scores.items()}
        items = pl.DataFrame([pl.Series(name, column, nan_to_null=True) for name, column in columns.items()])
        yield items.hstack(forecasts.select(keep)[np.repeat(rows, len(levels))]) if keep else items
