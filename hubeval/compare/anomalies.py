"""The tasks that a reporting anomaly or a large revision touches."""

from collections.abc import Sequence

import polars as pl

SATURDAY = 6


def week_ends(tasks: pl.DataFrame) -> pl.DataFrame:
    """Each target type's `_weekday`: the one that all its tasks end on, else Saturday."""
    weekday = pl.col("target_end_date").drop_nulls().dt.weekday()
    shared = pl.when(weekday.n_unique() == 1).then(weekday.first()).otherwise(SATURDAY)
    return tasks.group_by("target_type").agg(_weekday=shared.cast(pl.Int32))


def touched(tasks: pl.DataFrame, anomalies: pl.DataFrame) -> pl.DataFrame:
    """The tasks, once for each kind of `anomaly` that falls in their week, or in the week before their forecast.

    An anomaly with no target type, or no location, applies to all of them.
    """

    def week(column: str) -> pl.Expr:
        return pl.col(column).cast(pl.Int32) + (pl.col("_weekday") - pl.col(column).dt.weekday().cast(pl.Int32)) % 7

    weekdays = week_ends(tasks)
    typed = anomalies.join(weekdays, on="target_type")
    untyped = anomalies.filter(pl.col("target_type").is_null()).drop("target_type").join(weekdays, how="cross")
    weeks = pl.concat([typed, untyped], how="diagonal").with_columns(_week=week("target_end_date"))
    dated = tasks.join(weekdays, on="target_type")
    target_week = dated.with_columns(_week=week("target_end_date"))
    week_before_forecast = dated.with_columns(_week=week("forecast_date") - 7)
    exposed = pl.concat([target_week, week_before_forecast])
    return _matching(exposed, weeks, ["target_type", "location", "_week"]).select(*tasks.columns, "anomaly").unique()


def first_and_last(versions: pl.DataFrame) -> pl.DataFrame:
    """Each observation's `_first` and `_last` value, with the days of these."""
    keys = [name for name in versions.columns if name not in ("as_of", "observed")]
    rows = versions.drop_nulls("observed")
    ends = rows.select(*keys, _since="as_of", _first="observed", _until="as_of", _last="observed")
    return _outermost(ends)


def _outermost(ends: pl.DataFrame) -> pl.DataFrame:
    """For each observation, the earliest of its first values and the latest of its last."""
    first = ["_since", "_first"]
    last = ["_until", "_last"]
    keys = [name for name in ends.columns if not name.startswith("_")]
    return ends.group_by(keys).agg(pl.col(first).sort_by(first).first(), pl.col(last).sort_by(last).last())


def revised(tasks: pl.DataFrame, parts: Sequence[pl.DataFrame], share: float, kind: str) -> pl.DataFrame:
    """The tasks whose latest observation differs from the first by more than this share of the first.

    `parts` come from `first_and_last`.
    """
    ends = _outermost(pl.concat(parts, how="diagonal_relaxed"))
    keys = [name for name in ends.columns if not name.startswith("_")]
    change = (pl.col("_last") - pl.col("_first")).abs()
    large = ends.filter(change > (share + 1e-12) * pl.col("_first").abs()).with_columns(anomaly=pl.lit(kind))
    shared = [name for name in keys if name in tasks.columns]
    return _matching(tasks, large, shared).select(*tasks.columns, "anomaly").unique()


def _matching(tasks: pl.DataFrame, events: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """The tasks with the `anomaly` of each event that agrees with them in the keys that it has."""
    matches = [tasks.clear().with_columns(anomaly=pl.lit(None, pl.String))]
    for has_keys, alike in events.group_by(pl.col(keys).is_not_null().name.prefix("_has_")):
        on = [key for key, present in zip(keys, has_keys, strict=True) if present]
        matches.append(tasks.join(alike.select(*on, "anomaly").unique(), on=on))
    return pl.concat(matches)
