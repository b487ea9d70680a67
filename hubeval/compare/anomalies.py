"""The targets that a reporting anomaly or a large revision touches."""

from collections.abc import Sequence

import polars as pl

SATURDAY = 6


def week_ends(targets: pl.DataFrame) -> pl.DataFrame:
    """Each target type's `_weekday`: the one that all its targets end on, else Saturday."""
    weekday = pl.col("target_end_date").drop_nulls().dt.weekday()
    shared = pl.when(weekday.n_unique() == 1).then(weekday.first()).otherwise(SATURDAY)
    return targets.group_by("target_type").agg(_weekday=shared.cast(pl.Int32))


def touched(targets: pl.DataFrame, anomalies: pl.DataFrame) -> pl.DataFrame:
    """The targets, once for each kind of `anomaly` that falls in their week, or in the week before their forecast.

    An anomaly with no target type, or no location, applies to all of them.
    """

    def week(column: str) -> pl.Expr:
        return pl.col(column).cast(pl.Int32) + (pl.col("_weekday") - pl.col(column).dt.weekday().cast(pl.Int32)) % 7

    weekdays = week_ends(targets)
    typed = anomalies.join(weekdays, on="target_type")
    untyped = anomalies.filter(pl.col("target_type").is_null()).drop("target_type").join(weekdays, how="cross")
    weeks = pl.concat([typed, untyped], how="diagonal").with_columns(_week=week("target_end_date"))
    dated = targets.join(weekdays, on="target_type")
    own = pl.concat(dated.with_columns(_week=w) for w in (week("target_end_date"), week("forecast_date") - 7))
    return _meeting(own, weeks, ["target_type", "location", "_week"]).select(*targets.columns, "anomaly").unique()


def first_and_last(versions: pl.DataFrame) -> pl.DataFrame:
    """Each observation's `_first` and `_last` value, with the days of these."""
    keys = [name for name in versions.columns if name not in ("as_of", "observed")]
    rows = versions.drop_nulls("observed")
    ends = rows.select(*keys, _since="as_of", _first="observed", _until="as_of", _last="observed")
    return _joined(ends)


def _joined(ends: pl.DataFrame) -> pl.DataFrame:
    first, last = ["_since", "_first"], ["_until", "_last"]
    keys = [name for name in ends.columns if not name.startswith("_")]
    return ends.group_by(keys).agg(pl.col(first).sort_by(first).first(), pl.col(last).sort_by(last).last())


def revised(targets: pl.DataFrame, parts: Sequence[pl.DataFrame], share: float, kind: str) -> pl.DataFrame:
    """The targets whose latest observation differs from the first by more than this share of the first.

    `parts` come from `first_and_last`.
    """
    ends = _joined(pl.concat(parts, how="diagonal_relaxed"))
    keys = [name for name in ends.columns if not name.startswith("_")]
    change, first = (pl.col("_last") - pl.col("_first")).abs(), pl.col("_first").abs()
    large = ends.filter(change > (share + 1e-12) * first).with_columns(anomaly=pl.lit(kind))
    shared = [name for name in keys if name in targets.columns]
    return _meeting(targets, large, shared).select(*targets.columns, "anomaly").unique()


def _meeting(targets: pl.DataFrame, events: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """The targets with the `anomaly` of each event that agrees with them in the keys that it has."""
    found = [targets.clear().with_columns(anomaly=pl.lit(None, pl.String))]
    for has, own in events.group_by(pl.col(keys).is_not_null().name.prefix("_has_")):
        on = [key for key, present in zip(keys, has, strict=True) if present]
        found.append(targets.join(own.select(*on, "anomaly").unique(), on=on))
    return pl.concat(found)
