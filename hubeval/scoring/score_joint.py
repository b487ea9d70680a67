"""Scoring groups of forecasts as one: samples that are joint across locations, say, or a composition's shares."""

from collections import Counter
from collections.abc import Sequence

import polars as pl

from hubeval.schema.columns import TOTAL
from hubeval.schema.matrices import matrix
from hubeval.scoring.metric import JOINT, SHARES, ForecastArrays, Metric
from hubeval.scoring.registry import metrics_of
from hubeval.scoring.scales import on_scale, rescale
from hubeval.scoring.settings import Settings

# Within a round, each of these follows from the other.
_LEAD_COLUMNS = {"horizon", "target_end_date"}


def score_joint(
    forecasts: pl.DataFrame, unit: Sequence[str], across: Sequence[str], settings: Settings
) -> tuple[pl.DataFrame, Counter[str]]:
    """One row a group. A text column that it runs across lists its members, as `DE+FR`, so that only groups of the
    same members pair up. A group is scored only whole: every member observed, all with the same sample ids."""
    varying = set(across)
    if varying & _LEAD_COLUMNS:
        varying |= _LEAD_COLUMNS
    keys = ["model", "output_type", *(name for name in unit if name not in varying)]
    members = [name for name in unit if name in varying]
    forecasts = forecasts.filter(pl.col("observed").is_not_null().any().over(keys)).sort(*keys, *members)
    defined, gaps = on_scale(forecasts, settings)
    whole = forecasts.select(_is_whole().over(keys)).to_series()
    gaps["incomplete"] = int((~whole).sum())
    forecasts = forecasts.with_columns(_usable=whole & defined.fill_null(False))
    usable = forecasts.filter(pl.col("_usable").all().over(keys))
    return _scored(usable, keys, members, metrics_of(JOINT), settings), gaps


def score_shares(
    forecasts: pl.DataFrame, unit: Sequence[str], column: str, metrics: Sequence[str]
) -> tuple[pl.DataFrame, Counter[str]]:
    """One row a model and composition, from its mean and sample forecasts. The Brier score is of the mean where the
    model gave one. A composition is scored only if it covers all that was observed, and as many members as the column
    `_members` asks for: otherwise the outcome would choose the days on which a model is scored."""
    keys = ["model", *(name for name in unit if name != column)]
    keys_and_type = [*keys, "output_type"]
    forecasts = forecasts.filter(pl.col("observed").is_not_null().any().over(keys)).sort(*keys_and_type, column)
    in_percent = pl.col("observed").sum().over(keys_and_type) > 50
    scale = pl.when(in_percent).then(100).otherwise(1)
    forecasts = forecasts.with_columns(pl.col("observed") / scale, pl.col("values") / scale)
    covered = ((pl.col("observed").sum() - 1).abs() < 0.02) & (pl.len() >= pl.col("_members").first().fill_null(0))
    usable = forecasts.filter((_is_whole() & covered).over(keys_and_type))
    n_partial = forecasts.select(keys).n_unique() - usable.select(keys).n_unique() if forecasts.height else 0
    frames = []
    is_sample = pl.col("output_type") == "sample"
    mean_or_else_sample = ~is_sample | is_sample.all().over(keys)
    for metric in metrics_of(SHARES):
        if metric.name in metrics:
            is_input = is_sample if metric.name == "energy_score" else mean_or_else_sample
            frames.append(_scored(usable.filter(is_input), keys_and_type, [column], [metric], Settings()))
    both = pl.concat(frames, how="diagonal")
    first = (pl.col(name).drop_nulls().first() for name in both.columns if name not in keys)
    return both.group_by(keys, maintain_order=True).agg(first), Counter(partial=n_partial)


def _is_whole() -> pl.Expr:
    return pl.col("observed").is_not_null().all() & (pl.struct("labels", "n_levels").hash().n_unique() == 1)


def _scored(
    forecasts: pl.DataFrame, keys: list[str], members: list[str], metrics: Sequence[Metric], settings: Settings
) -> pl.DataFrame:
    """`forecasts` is sorted, and its groups are whole."""
    listed = [name for name in members if forecasts[name].dtype == pl.String]
    group_columns = [pl.col(name).unique(maintain_order=True).str.join("+") for name in listed]
    # A span of dates or horizons is named by its end.
    group_columns += [pl.col(name).max() for name in members if name not in listed]
    group_columns += [pl.col("n_levels").first(), pl.len().alias("n_members")]
    no_groups = forecasts.clear().group_by(keys).agg(group_columns)
    frames = [no_groups.with_columns(pl.lit(None, pl.Float64).alias(metric.name) for metric in metrics)]
    for (n_members, n_samples), block in forecasts.group_by(pl.len().over(keys), "n_levels", maintain_order=True):
        population = block["population"].to_numpy()
        observed = rescale(block["observed"].to_numpy(), population, settings).reshape(-1, n_members)
        draws = rescale(matrix(block["values"]), population, settings).reshape(-1, n_members, n_samples)
        totals = block.get_column(TOTAL, default=block["observed"].clear(block.height)).to_numpy()[::n_members]
        arrays = ForecastArrays(JOINT, observed, draws, totals=totals)
        scores = (pl.Series(metric.name, metric.function(arrays), nan_to_null=True) for metric in metrics)
        frames.append(block.group_by(keys, maintain_order=True).agg(group_columns).with_columns(scores))
    # The columns that only describe single forecasts are empty, and the frame still has them.
    hidden = [name for name, dtype in forecasts.schema.items() if name.startswith("_") or dtype.is_nested()]
    described = forecasts.clear().drop(hidden)
    return pl.concat([described, *frames], how="diagonal").with_columns(scale=pl.lit(settings.scale))
