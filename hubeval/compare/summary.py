"""Statistics of scores by group."""

from collections.abc import Sequence

import polars as pl


def statistic(metric: str, stat: str, whole: bool = False) -> pl.Expr:
    """Nulls are skipped. Sums run over sorted values, so that the last digit does not depend on the order of rows.
    Sums of `whole` numbers are exact in any order."""
    scores = pl.col(metric).cast(pl.Float64)
    match stat:
        case "mean":
            return (scores if whole else scores.drop_nulls().sort()).mean().alias(metric)
        case "sd":
            value = scores.drop_nulls().sort().std()
        case "min" | "max":
            value = scores.min() if stat == "min" else scores.max()
        case _:
            level = 0.5 if stat == "median" else float(stat[1:]) / 100
            # Interpolating toward an infinite score gives NaN.
            value = scores.quantile(level, "linear").fill_nan(scores.quantile(level, "higher"))
    return value.fill_nan(None).alias(f"{metric}_{stat}")


def summary_table(
    scores: pl.DataFrame, by: Sequence[str], metrics: Sequence[str], stats: Sequence[str]
) -> pl.DataFrame:
    columns = [pl.len().alias("n")]
    for metric in metrics:
        columns += [statistic(metric, stat, scores.schema[metric].is_integer()) for stat in stats]
        if metric == "se_point" and "mean" in stats:
            columns.append(statistic(metric, "mean").sqrt().alias("rmse"))
        if metric == "log_score":
            columns.append(pl.col(metric).is_infinite().sum().alias("log_score_n_infinite"))
    return scores.group_by(by).agg(columns).sort(by, nulls_last=True) if by else scores.select(columns)


def thinned(scores: pl.DataFrame, by: Sequence[str], metrics: Sequence[str]) -> dict[str, int]:
    """For each metric, the number of forecasts that lack it in groups where others have it."""
    gappy = [name for name in metrics if 0 < scores[name].null_count() < scores.height]
    if not gappy:
        return {}
    lacking = [(pl.col(name).null_count() * (pl.col(name).count() > 0)).alias(name) for name in gappy]
    counts = scores.group_by(by).agg(lacking) if by else scores.select(lacking)
    return {name: n for name in gappy if (n := int(counts[name].sum()))}


def correlation_table(means: pl.DataFrame, metrics: Sequence[str]) -> pl.DataFrame:
    """Pearson correlations, each over the rows in which both metrics are finite."""

    def correlation(a: str, b: str) -> pl.Expr:
        both = pl.col(a).is_finite() & pl.col(b).is_finite()
        return pl.corr(pl.col(a).filter(both), pl.col(b).filter(both)).fill_nan(None).alias(b)

    return pl.concat(means.select(pl.lit(a).alias("metric"), *(correlation(a, b) for b in metrics)) for a in metrics)
