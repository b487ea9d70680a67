"""Statistics of scores by group. Not even their last digits depend on the order of the rows."""

from collections.abc import Iterable, Sequence

import polars as pl

from hubeval.schema.means import exact_mean, unit_of

Rows = pl.DataFrame | pl.LazyFrame
# With more, the running totals of a stream take more memory than its rows.
MOST_STREAMED_GROUPS = 200_000
# A larger frame is streamed too, which spares working copies of its columns.
MOST_ROWS_AT_ONCE = 500_000


def aggregated(rows: Rows, by: Sequence[str], columns: Iterable[pl.Expr]) -> pl.DataFrame:
    """One row a group, in no particular order. Lazy rows are streamed, and the other engine is quicker for a frame."""
    groups = rows.lazy().group_by(by).agg(columns) if by else rows.lazy().select(columns)
    return groups.collect(engine="streaming" if isinstance(rows, pl.LazyFrame) else "in-memory")


def _statistic(metric: str, stat: str) -> pl.Expr:
    """Any but the mean. Nulls are skipped."""
    scores = pl.col(metric).cast(pl.Float64)
    match stat:
        case "sd":
            value = scores.drop_nulls().implode().list.sort().list.std()
        case "min":
            value = scores.min()
        case "max":
            value = scores.max()
        case _:
            level = 0.5 if stat == "median" else float(stat[1:]) / 100
            # Interpolating toward an infinite score gives NaN.
            value = scores.quantile(level, "linear").fill_nan(scores.quantile(level, "higher"))
    return value.fill_nan(None).alias(f"{metric}_{stat}")


def summary_table(scores: Rows, by: Sequence[str], metrics: Sequence[str], stats: Sequence[str]) -> pl.DataFrame:
    """Lazy scores are not held in memory, unless the groups are very many or `sd` or a quantile needs each whole."""
    types = scores.collect_schema()
    fractional = [name for name in metrics if not types[name].is_integer()]
    means = {name: exact_mean(pl.col(name)) if name in fractional else pl.col(name).mean() for name in metrics}
    if isinstance(scores, pl.LazyFrame) or scores.height > MOST_ROWS_AT_ONCE:
        scores = scores.lazy()
        # A stream cannot look ahead to a group's largest score, so the units take a pass of their own.
        units = aggregated(scores, by, (unit_of(pl.col(name)).alias(f"_unit of {name}") for name in fractional))
        if by and units.height <= MOST_STREAMED_GROUPS and set(stats) <= {"mean", "min", "max"}:
            scores = scores.join(units.lazy(), on=by, how="left", nulls_equal=True, build_side="force_right")
            means |= {name: exact_mean(pl.col(name), pl.col(f"_unit of {name}")) for name in fractional}
        else:
            scores = scores.collect()
    columns = [pl.len().alias("n")]
    for metric in metrics:
        columns += [means[metric] if stat == "mean" else _statistic(metric, stat) for stat in stats]
        if metric == "se_point" and "mean" in stats:
            columns.append(means[metric].sqrt().alias("rmse"))
        if metric == "log_score":
            columns.append(pl.col(metric).is_infinite().sum().alias("log_score_n_infinite"))
    table = aggregated(scores, by, columns)
    return table.sort(by, nulls_last=True) if by else table


def thinned(scores: Rows, by: Sequence[str], metrics: Sequence[str]) -> dict[str, int]:
    """For each metric, the number of forecasts that lack it in groups where others have it."""
    counts = aggregated(scores, by, [pl.len().alias("n"), *(pl.col(name).count() for name in metrics)])
    lacking = {name: (counts["n"] - counts[name]).filter(counts[name] > 0).sum() for name in metrics}
    return {name: int(n) for name, n in lacking.items() if n}


def correlation_table(means: pl.DataFrame, metrics: Sequence[str]) -> pl.DataFrame:
    """Pearson correlations, each over the rows in which both metrics are finite."""

    def correlation(a: str, b: str) -> pl.Expr:
        both = pl.col(a).is_finite() & pl.col(b).is_finite()
        return pl.corr(pl.col(a).filter(both), pl.col(b).filter(both)).fill_nan(None).alias(b)

    return pl.concat(means.select(pl.lit(a).alias("metric"), *(correlation(a, b) for b in metrics)) for a in metrics)
