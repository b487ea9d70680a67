"""Scoring a frame of forecasts. To add an output type, add its function to `_SCORERS`."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubeval.schema.columns import LISTS, METRICS, POINT_TYPES, coverage_name, coverage_percent
from hubeval.schema.frames import has_truth
from hubeval.schema.matrices import Floats, level_groups, size_groups
from hubeval.scoring.point import score_points
from hubeval.scoring.probability import score_binary, score_categories, score_thresholds
from hubeval.scoring.quantile import score_levels, score_quantiles
from hubeval.scoring.sample import score_samples
from hubeval.scoring.scales import on_scale, rescale
from hubeval.scoring.settings import Settings

Rows = NDArray[np.intp]
Blocks = Iterator[tuple[Rows, dict[str, Floats]]]


def score_forecasts(forecasts: pl.DataFrame, settings: Settings) -> tuple[pl.DataFrame, Counter[str]]:
    """Score those of the forecasts, all of one output type, that have an observation.

    Returns their columns, less the lists, with `scale` and the metrics; and how many lack scores, by reason.
    """
    forecasts = forecasts.filter(has_truth())
    kind = forecasts["output_type"][0] if forecasts.height else "quantile"
    names = [*METRICS[kind], *(map(coverage_name, settings.coverage) if kind in ("quantile", "sample") else ())]
    defined, gaps = on_scale(forecasts, settings)
    positions = np.flatnonzero(defined.to_numpy())
    scores = {name: np.full(forecasts.height, np.nan) for name in names if forecasts.height}
    for rows, block in _SCORERS[kind](forecasts if defined.all() else forecasts.filter(defined), settings):
        for name, values in block.items():
            scores[name][positions[rows]] = values
    if kind == "quantile" and scores:
        gaps["unpaired"] = int(np.isnan(scores["dispersion"][positions]).sum())
    if kind == "pmf":
        gaps["unlisted"] = forecasts.select((~pl.col("labels").list.contains(pl.col("observed_label"))).sum()).item()
    if "log_score" in scores:
        gaps["infinite"] = int(np.isinf(scores["log_score"]).sum())
    columns = (
        pl.Series(name, values, nan_to_null=True).cast(pl.Float64 if coverage_percent(name) is None else pl.Int8)
        for name, values in scores.items()
    )
    kept = [name for name in forecasts.columns if name not in LISTS and not name.startswith("_")]
    return forecasts.select(kept).with_columns(pl.lit(settings.scale).alias("scale"), *columns), gaps


def scaled(forecasts: pl.DataFrame, rows: Rows, values: Floats, settings: Settings) -> tuple[Floats, Floats]:
    """The observations of these rows, and their values, on the scale."""
    population = forecasts["population"].to_numpy()[rows]
    return rescale(forecasts["observed"].to_numpy()[rows], population, settings), rescale(values, population, settings)


def _quantiles(forecasts: pl.DataFrame, settings: Settings) -> Blocks:
    for rows, levels, values in level_groups(forecasts):
        yield rows, score_quantiles(*scaled(forecasts, rows, values, settings), levels, settings.percents)


def _samples(forecasts: pl.DataFrame, settings: Settings) -> Blocks:
    for rows, values in size_groups(forecasts):
        yield rows, score_samples(*scaled(forecasts, rows, values, settings), settings.percents, settings.whole)


def _single(score: Callable[[Floats, Floats], dict[str, Floats]]) -> Callable[[pl.DataFrame, Settings], Blocks]:
    def blocks(forecasts: pl.DataFrame, settings: Settings) -> Blocks:
        for rows, values in size_groups(forecasts):
            yield rows, score(*scaled(forecasts, rows, values[:, 0], settings))

    return blocks


def _labelled(score: Callable[[pl.DataFrame, Floats], dict[str, Floats]]) -> Callable[[pl.DataFrame, Settings], Blocks]:
    return lambda forecasts, _: ((rows, score(forecasts[rows], values)) for rows, values in size_groups(forecasts))


_SCORERS: dict[str, Callable[[pl.DataFrame, Settings], Blocks]] = {
    "quantile": _quantiles,
    "sample": _samples,
    **dict.fromkeys(POINT_TYPES, _single(score_points)),
    "binary": _single(score_binary),
    "pmf": _labelled(score_categories),
    "cdf": _labelled(score_thresholds),
}


def score_each_level(forecasts: pl.DataFrame, settings: Settings, keep: list[str]) -> Iterator[pl.DataFrame]:
    """Frames with one row a quantile: the columns to `keep`, `quantile_level`, `interval_range`, and its scores."""
    forecasts = forecasts.filter(has_truth())
    forecasts = forecasts.filter(on_scale(forecasts, settings)[0]).with_columns(scale=pl.lit(settings.scale))
    for rows, levels, values in level_groups(forecasts):
        scores = score_levels(*scaled(forecasts, rows, values, settings), levels)
        grain: dict[str, NDArray[np.floating]] = {
            "quantile_level": levels,
            "interval_range": np.round(np.abs(200 * levels - 100), 8),
        }
        columns: dict[str, NDArray[np.floating]] = {name: np.tile(column, len(rows)) for name, column in grain.items()}
        columns |= {name: score.ravel() for name, score in scores.items()}
        items = pl.DataFrame([pl.Series(name, column, nan_to_null=True) for name, column in columns.items()])
        yield items.hstack(forecasts.select(keep)[np.repeat(rows, len(levels))]) if keep else items
