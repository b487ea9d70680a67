"""Coverage and PIT histograms. Each is a sum over forecasts, so it is made for one partition at a time."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats
from hubeval.schema.matrices import level_groups, size_groups
from hubeval.scoring.quantile import interval_ranges, level_coverage

GRAIN = ["quantile_level", "interval_range"]


def coverage_counts(quantiles: pl.DataFrame, by: Sequence[str]) -> Iterator[pl.DataFrame]:
    """What `coverage_table` adds up, for some quantile forecasts that have an observation."""
    for rows, levels, values in level_groups(quantiles):
        numbered = quantiles.select(by or "observed")[rows].with_row_index("_row")
        groups = numbered.group_by(by or pl.lit(0)).agg("_row")
        order = groups["_row"].explode().to_numpy()
        sizes = groups["_row"].list.len().to_numpy().astype(np.intp)
        starts = sizes.cumsum() - sizes
        coverages = level_coverage(quantiles["observed"].to_numpy()[rows[order]], values[order], levels)
        sums = {name: np.add.reduceat(covered, starts).ravel() for name, covered in coverages.items()}
        row_levels = np.tile(levels, len(sizes))
        n = np.repeat(sizes, len(levels)).astype(np.uint32)
        columns = {"quantile_level": row_levels, "interval_range": interval_ranges(row_levels), "n": n, **sums}
        # A level that has no partner has no interval, in any forecast with these levels.
        paired = pl.when(pl.col("interval_coverage").is_not_null()).then("n")
        counts = pl.DataFrame(columns, nan_to_null=True).with_columns(_paired=paired)
        if by:
            counts = counts.hstack(groups.select(by)[np.repeat(np.arange(len(sizes)), len(levels))])
        yield counts


def coverage_table(counts: Iterable[pl.DataFrame], by: Sequence[str]) -> pl.DataFrame:
    """For each level: how often its central interval held the observation, and how often the quantile was above."""
    keys = [*by, *GRAIN]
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
            bounded = np.concatenate([[0], levels, [1]])
            n_below = (values < observed[rows]).sum(axis=1)
            low[rows] = bounded[n_below]
            high[rows] = bounded[n_below + 1]
    else:
        for rows, values in size_groups(forecasts):
            high[rows] = (values <= observed[rows]).mean(axis=1)
            low[rows] = (values < observed[rows]).mean(axis=1)
    return forecasts.select(*by, _low=pl.Series(low), _high=pl.Series(high), _count=pl.lit(whole))


def randomised(ranges: pl.DataFrame, seed: int) -> pl.DataFrame:
    """Each range replaced by a point drawn from it."""
    ranges = ranges.sort(pl.all())
    uniform = pl.Series(np.random.default_rng(seed).random(ranges.height))
    draw = pl.col("_low") + uniform * (pl.col("_high") - pl.col("_low"))
    return ranges.with_columns(_low=draw, _high=draw)


def pit_counts(ranges: pl.DataFrame) -> pl.DataFrame:
    """The distinct ranges, which are few, each with the number `_n` of forecasts that have it."""
    return ranges.group_by(pl.all()).len("_n")


def pit_histogram(counts: pl.DataFrame, breaks: Floats, by: Sequence[str] = ()) -> pl.DataFrame:
    """The density in each bin, every forecast's weight spread evenly over its range. `by` gives one for each group.

    A point that lies on a break is counted as scoringutils counts it: to the bin above for counts, and otherwise,
    as R's `hist` does, to the bin below. Points at 0 and at 1 always count, so the density integrates to 1.
    """
    counted = counts.group_by(*by, "_low", "_high", "_count").agg(pl.col("_n").sum()).sort(pl.all())
    low, high, weight = (counted[name].to_numpy()[:, None] for name in ("_low", "_high", "_n"))
    passed = np.where(counted["_count"].to_numpy()[:, None], low < breaks, low <= breaks + 1e-12)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.where(high > low, np.clip((breaks - low) / (high - low), 0, 1), passed)
    first_rows = counted.select(pl.struct(by).is_first_distinct().arg_true()).to_series().to_list() if by else [0]
    sizes = np.add.reduceat(weight, first_rows)
    cumulative = np.add.reduceat(share * weight, first_rows) / sizes
    cumulative[:, [0, -1]] = 0, 1
    starts, ends = breaks[:-1], breaks[1:]
    histograms = pl.DataFrame(
        {
            "bin": [f"[{start:.4g},{end:.4g})" for start, end in zip(starts, ends, strict=True)] * len(sizes),
            "mid": np.tile(np.round((starts + ends) / 2, 12), len(sizes)),
            "n": pl.Series(np.repeat(sizes, len(starts)), dtype=pl.Int32),
            "density": (np.diff(cumulative) / (ends - starts)).ravel(),
        }
    )
    return pl.DataFrame([*(counted[name][np.repeat(first_rows, len(starts))] for name in by), *histograms])
