"""Scoring a frame of samples that are joint across several forecasts, such as all of a model's locations."""

from collections import Counter
from collections.abc import Sequence

import polars as pl

from hubeval.schema.columns import DATES
from hubeval.schema.matrices import matrix
from hubeval.scoring.metric import JOINT, ForecastArrays
from hubeval.scoring.registry import metrics_of
from hubeval.scoring.scales import on_scale, rescale
from hubeval.scoring.settings import Settings


def score_joint(
    forecasts: pl.DataFrame, unit: Sequence[str], across: Sequence[str], settings: Settings
) -> tuple[pl.DataFrame, Counter[str]]:
    """One row a group. A text column that it runs across lists its members, as `DE+FR`, so that only groups of the
    same members pair up. A group is scored only whole: every member observed, all with the same sample ids."""
    varying = {*across, *(("horizon", DATES[1]) if {"horizon", DATES[1]} & set(across) else ())}
    keys = ["model", "output_type", *(name for name in unit if name not in varying)]
    members = [name for name in unit if name in varying]
    forecasts = forecasts.filter(pl.col("observed").is_not_null().any().over(keys)).sort(*keys, *members)
    defined, gaps = on_scale(forecasts, settings)
    alike = pl.struct("labels", "n_levels").hash().n_unique().over(keys) == 1
    whole = forecasts.select(pl.col("observed").is_not_null().all().over(keys) & alike).to_series()
    gaps["incomplete"] = int((~whole).sum())
    forecasts = forecasts.with_columns(_usable=whole & defined.fill_null(False)).filter(
        pl.col("_usable").all().over(keys)
    )
    listed = [name for name in members if forecasts[name].dtype == pl.String]
    heads = [pl.col(name).unique(maintain_order=True).str.join("+") for name in listed]
    # A span of dates or horizons is named by its end.
    heads += [pl.col(name).max() for name in members if name not in listed]
    frames = [forecasts.clear().group_by(keys).agg(*heads, pl.col("n_levels").first(), n_members=pl.len())]
    for (size, samples), block in forecasts.group_by(pl.len().over(keys), "n_levels", maintain_order=True):
        population = block["population"].to_numpy()
        observed = rescale(block["observed"].to_numpy(), population, settings).reshape(-1, size)
        draws = rescale(matrix(block["values"]), population, settings).reshape(-1, size, samples)
        groups = block.group_by(keys, maintain_order=True).agg(*heads, pl.col("n_levels").first(), n_members=pl.len())
        arrays = ForecastArrays(JOINT, observed, draws)
        frames.append(groups.with_columns(pl.Series(each.name, each.function(arrays)) for each in metrics_of(JOINT)))
    # The columns that only describe single forecasts are empty, and the frame still has them.
    described = forecasts.clear().drop(
        n for n in forecasts.columns if n.startswith("_") or forecasts[n].dtype.is_nested()
    )
    return pl.concat([described, *frames], how="diagonal").with_columns(scale=pl.lit(settings.scale)), gaps
