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
from hubeval.scoring.quantile import interval_ranges, is_paired, score_levels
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
    output_type = forecasts["output_type"][0] if forecasts.height else "quantile"
    metrics = metrics_of(output_type, settings.coverage, settings.extra) if forecasts.height else []
    defined, gaps = on_scale(forecasts, settings)
    positions = np.flatnonzero(defined.to_numpy())
    scores = {metric.name: np.full(forecasts.height, np.nan) for metric in metrics}
    scoreable = forecasts if defined.all() else forecasts.filter(defined)
    for rows, arrays in as_arrays(output_type, scoreable, settings):
        arrays = replace(arrays, threshold=threshold_on_scale(settings))
        for metric in metrics:
            scores[metric.name][positions[rows]] = metric.function(arrays)
        if not is_paired(arrays.levels):
            gaps["unpaired"] += len(rows)
    if output_type == "pmf":
        unlisted = pl.col("labels").list.set_intersection(_OBSERVED).list.len() == 0
        gaps["unlisted"] = forecasts.select(unlisted.sum()).item()
    if "log_score" in scores:
        gaps["infinite"] = int(np.isinf(scores["log_score"]).sum())
    columns = (
        pl.Series(name, values, nan_to_null=True).cast(pl.Float64 if coverage_percent(name) is None else pl.Int8)
        for name, values in scores.items()
    )
    descriptive = [name for name in forecasts.columns if name not in LISTS and not name.startswith("_")]
    return forecasts.select(descriptive).with_columns(pl.lit(settings.scale).alias("scale"), *columns), gaps


def as_arrays(
    output_type: str, forecasts: pl.DataFrame, settings: Settings
) -> Iterator[tuple[Indices, ForecastArrays]]:
    """The forecasts in groups of one shape, each with the numbers of its rows."""

    def scaled(rows: Indices, values: Floats) -> tuple[Floats, Floats]:
        observed = forecasts["observed"].to_numpy()[rows]
        population = forecasts["population"].to_numpy()[rows]
        return rescale(observed, population, settings), rescale(values, population, settings)

    if output_type == "quantile":
        for rows, levels, values in level_groups(forecasts):
            yield rows, ForecastArrays(output_type, *scaled(rows, values), levels)
        return
    for rows, values in size_groups(forecasts):
        size = values.shape[1]
        if output_type == "sample":
            levels = (np.arange(size) + 0.5) / size
            observed, samples = scaled(rows, np.sort(values, axis=1))
            yield rows, ForecastArrays(output_type, observed, samples, levels, whole=settings.whole)
        elif output_type == "cdf":
            yield rows, ForecastArrays(output_type, _reached(forecasts[rows], size), values)
        elif output_type == "pmf":
            yield from _pmf_arrays(forecasts, rows, values, settings)
        else:
            yield rows, ForecastArrays(output_type, *scaled(rows, values))


def _pmf_arrays(
    forecasts: pl.DataFrame, rows: Indices, values: Floats, settings: Settings
) -> Iterator[tuple[Indices, ForecastArrays]]:
    """Those of the rows with ordered categories, and then the others."""
    hits = _hits(forecasts[rows])
    is_ordered = forecasts["levels"].is_not_null().to_numpy()[rows]
    hits[is_ordered & ~hits.any(axis=1)] = np.nan  # Ordered categories are all listed, so this is an error.
    for ordered in (True, False):
        chosen = is_ordered == ordered
        if chosen.any():
            widths = _widths(forecasts[rows[chosen]]) if settings.extra else None
            yield rows[chosen], ForecastArrays("pmf", hits[chosen], values[chosen], ordered=ordered, widths=widths)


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
        # Weeks that tie share the outcome.
        shared = hit.cumsum(axis=1) / np.maximum(hit.sum(axis=1, keepdims=True), 1)
        reached[labelled] = np.where(hit.any(axis=1, keepdims=True), shared, np.nan)
    return reached


def score_each_level(forecasts: pl.DataFrame, settings: Settings, keep: list[str]) -> Iterator[pl.DataFrame]:
    """Frames with one row a quantile: the columns to `keep`, `quantile_level`, `interval_range`, and its scores."""
    forecasts = forecasts.filter(has_truth())
    defined, _ = on_scale(forecasts, settings)
    forecasts = forecasts.filter(defined).with_columns(scale=pl.lit(settings.scale))
    for rows, arrays in as_arrays("quantile", forecasts, settings):
        scores = score_levels(arrays.observed, arrays.values, arrays.levels)
        row_levels = np.tile(arrays.levels, len(rows))
        columns = {"quantile_level": row_levels, "interval_range": interval_ranges(row_levels)}
        columns |= {name: score.ravel() for name, score in scores.items()}
        quantiles = pl.DataFrame([pl.Series(name, column, nan_to_null=True) for name, column in columns.items()])
        if keep:
            quantiles = quantiles.hstack(forecasts.select(keep)[np.repeat(rows, len(arrays.levels))])
        yield quantiles
