"""Coverage and PIT histograms. Each is a sum over forecasts, so it is made for one partition at a time."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats
from hubeval.schema.matrices import level_groups, size_groups

GRAIN = ["quantile_level", "interval_range"]
COVERAGES = ("interval_coverage", "quantile_coverage")


def coverage_table(level_scores: Iterable[pl.DataFrame], by: Sequence[str]) -> pl.DataFrame:
    """For each level: how often its central interval held the observation, and how often the quantile was above."""
    keys = [*by, *GRAIN]
    counts = [
        rows.group_by(keys).agg(pl.col(COVERAGES).sum(), n=pl.len(), _paired=pl.col("interval_coverage").count())
        for rows in level_scores
    ]
    totals = pl.concat(counts).group_by(keys).sum()
    interval = pl.when(pl.col("_paired") > 0).then(pl.col("interval_coverage") / pl.col("_paired"))
    quantile = pl.col("quantile_coverage") / pl.col("n")
    return totals.sort(keys).select(
        *keys,
        "n",
        interval_coverage=interval,
        interval_coverage_deviation=interval - pl.col("interval_range") / 100,
        quantile_coverage=quantile,
        quantile_coverage_deviation=quantile - pl.col("quantile_level"),
    )


def pit_ranges(forecasts: pl.DataFrame, by: Sequence[str], whole: bool) -> pl.DataFrame:
    """The range from `_low` to `_high` in which each forecast's PIT value lies; `_count` marks whole numbers.

    For quantiles that is between the levels on either side of the observation. For samples it is from P(X < y) to
    P(X <= y) (Czado, Gneiting and Held 2009), which is a point unless a sample equals the observation.
    """
    low, high = np.empty((2, forecasts.height))
    observed = forecasts["observed"].to_numpy()[:, None]
    if forecasts["output_type"][0] == "quantile":
        for rows, levels, values in level_groups(forecasts):
            bounded, below = np.concatenate([[0], levels, [1]]), (values < observed[rows]).sum(axis=1)
            low[rows], high[rows] = bounded[below], bounded[below + 1]
    else:
        for rows, values in size_groups(forecasts):
            high[rows] = (values <= observed[rows]).mean(axis=1)
            low[rows] = (values < observed[rows]).mean(axis=1)
    return forecasts.select(*by, _low=pl.Series(low), _high=pl.Series(high), _count=pl.lit(whole))


def randomised(ranges: pl.DataFrame, seed: int) -> pl.DataFrame:
    """Each range replaced by a point drawn from it."""
    ranges = ranges.sort(pl.all())
    draw = pl.col("_low") + pl.Series(np.random.default_rng(seed).random(ranges.height)) * (
        pl.col("_high") - pl.col("_low")
    )
    return ranges.with_columns(_low=draw, _high=draw)


def pit_histogram(ranges: pl.DataFrame, breaks: Floats) -> pl.DataFrame:
    """The density in each bin, every forecast's weight spread evenly over its range.

    A point that lies on a break is counted as scoringutils counts it: to the bin above for counts, and otherwise,
    as R's `hist` does, to the bin below. Points at 0 and at 1 always count, so the density integrates to 1.
    """
    counted = ranges.group_by("_low", "_high", "_count").len().sort(pl.all())
    low, high, weight = (counted[name].to_numpy()[:, None] for name in ("_low", "_high", "len"))
    passed = np.where(counted["_count"].to_numpy()[:, None], low < breaks, low <= breaks + 1e-12)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(high > low, np.clip((breaks - low) / (high - low), 0, 1), passed)
    cumulative = (share * weight).sum(axis=0) / weight.sum()
    cumulative[[0, -1]] = 0, 1
    starts, ends = breaks[:-1], breaks[1:]
    return pl.DataFrame(
        {
            "bin": [f"[{start:.4g},{end:.4g})" for start, end in zip(starts, ends, strict=True)],
            "mid": np.round((starts + ends) / 2, 12),
            "n": ranges.height,
            "density": np.diff(cumulative) / (ends - starts),
        }
    )
