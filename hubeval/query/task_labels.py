"""The `trend` and the `phase` of each of a target's tasks. docs/selecting.md has the rules."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import polars as pl

from hubeval.compare.phase import phases
from hubeval.compare.trend import MOST_AGE, OLDEST_USED, trends
from hubeval.compare.weeks import UNKNOWN, as_weeks
from hubeval.models.history import due_day, usable_lags
from hubeval.models.truth_versions import from_first_publication
from hubeval.query.offsets import leaderboard_offset, offset_as_known
from hubeval.query.target_series import (
    distinct_tasks,
    is_summed,
    parts_of_target,
    todays_series,
    versions_of_series,
    why_no_course,
)
from hubeval.schema.columns import DATES
from hubeval.schema.lookup import look_up
from hubeval.schema.observations import Observations, series_columns
from hubeval.store.store import Store
from hubeval.truth.stored import observations
from hubeval.truth.versions import truth_versions

_END = pl.col("target_end_date")
_DUE = pl.col("_due")
# What a trend depends on besides its series: the deadline, the day before which weeks must end, and the log offset.
_VIEW = ["_due", "_cutoff", "_offset"]


@dataclass(frozen=True)
class TaskLabels:
    """Of one target."""

    # For any frame of the target's forecasts, scores or tasks, even without `target_type`. A trend or a phase is a
    # String, and never null.
    expr: pl.Expr
    # If every task is `unknown`: a key of `WHY_UNKNOWN` in `wording/findings/inferred.py`.
    why_unknown: str | None = None
    # Of a trend: how many rounds have theirs from the versions of the truth, and how many from today's truth.
    n_rounds_as_known: int = 0
    n_rounds_revised: int = 0


# A command selects from its store several times. The key is the column, the target and its files of forecasts.
_worked_out: WeakKeyDictionary[Store, dict[tuple[str, ...], TaskLabels]] = WeakKeyDictionary()


def task_labels(store: Store, column: str, target: str) -> TaskLabels:
    """Those of `trend` or `phase`, for a caller that has not read the truth."""
    if why := why_no_course(store, target):
        return _all_unknown(why)
    of_store = _worked_out.setdefault(store, {})
    key = (column, target, *(part.file.path for part in parts_of_target(store, target)))
    if key in of_store:
        return of_store[key]
    if column == "trend":
        of_store[key] = trend_labels(store, target, observations(store), truth_versions(store, target))
    else:
        of_store[key] = phase_labels(store, target, observations(store))
    return of_store[key]


def phase_labels(store: Store, target: str, truth: pl.DataFrame) -> TaskLabels:
    """`truth` is the store's `observations`."""
    if why := why_no_course(store, target):
        return _all_unknown(why)
    latest = todays_series(store, target, truth)
    if latest.is_empty():
        return _all_unknown("no_truth")
    series = series_columns(latest)
    labelled = phases(as_weeks(latest, series, summed=is_summed(store, target)), series)
    tasks = distinct_tasks(store, target, [*series, "target_end_date"])
    known = tasks.join(labelled, on=tasks.columns, nulls_equal=True).filter(pl.col("label") != UNKNOWN)
    if known.is_empty():
        return _all_unknown("no_weeks_around")
    return TaskLabels(_label_of(known))


def trend_labels(store: Store, target: str, truth: pl.DataFrame, versions: Observations | None) -> TaskLabels:
    """`truth` is the store's `observations`, and `versions` the target's `truth_versions`."""
    if why := why_no_course(store, target):
        return _all_unknown(why)
    latest = todays_series(store, target, truth)
    version_rows = versions_of_series(store, target, versions)
    if latest.is_empty() and version_rows is None:
        return _all_unknown("no_truth")
    keys = [*series_columns(latest), *DATES]
    if version_rows is not None:
        keys += series_columns(version_rows)
    tasks = distinct_tasks(store, target, keys).drop_nulls("forecast_date")
    if tasks.is_empty():
        return _all_unknown("no_forecast_dates")
    lags = usable_lags(store.about.lags, has_versions=version_rows is not None)
    tasks = tasks.with_columns(_due=due_day(lags).cast(pl.Date))

    as_known = _within_versions(tasks, version_rows)
    revised = tasks.join(as_known, on="forecast_date", how="anti")
    labelled = []
    if as_known.height and version_rows is not None:
        labelled.append(_trends_as_known(store, target, as_known, version_rows))
    if revised.height:
        labelled.append(_trends_as_revised(store, target, revised, _once_published(latest, version_rows)))
    known = pl.concat(labelled).filter(pl.col("label") != UNKNOWN)
    if known.is_empty():
        return _all_unknown("no_recent_weeks")
    return TaskLabels(
        _label_of(known),
        n_rounds_as_known=as_known["forecast_date"].n_unique(),
        n_rounds_revised=revised["forecast_date"].n_unique(),
    )


def _all_unknown(why: str) -> TaskLabels:
    return TaskLabels(pl.lit(UNKNOWN, pl.String), why)


def _label_of(known: pl.DataFrame) -> pl.Expr:
    return look_up(known.drop("target_type", "label"), known["label"], UNKNOWN)


def _within_versions(tasks: pl.DataFrame, versions: pl.DataFrame | None) -> pl.DataFrame:
    """Those at whose deadline the versions show what was known. Weeks after the last, they were no longer kept."""
    if versions is None:
        return tasks.clear()
    published = pl.lit(versions["as_of"])
    return tasks.filter(_DUE.is_between(published.min(), published.max() + pl.duration(days=MOST_AGE)))


def _once_published(latest: pl.DataFrame, versions: pl.DataFrame | None) -> pl.DataFrame:
    """Today's values, each from the day on which its week was first published, where versions tell."""
    if versions is None:
        return latest
    if latest.height and set(series_columns(latest)) == set(series_columns(versions)):
        # Oracle output often starts with the first round. The last version has the weeks before.
        earlier = Observations(versions).latest.filter(latest["target_end_date"].min() > _END)
        latest = pl.concat([earlier.select(latest.columns), latest])
    return from_first_publication(latest, versions)


def _trends_as_known(store: Store, target: str, tasks: pl.DataFrame, versions: pl.DataFrame) -> pl.DataFrame:
    history = Observations(versions)
    offsets = {day: float(offset_as_known(store, target, history, day)) for day in tasks["_due"].unique()}
    tasks = tasks.with_columns(_cutoff=_DUE, _offset=_DUE.replace_strict(offsets, return_dtype=pl.Float64))
    return _with_trends(tasks, versions, is_summed(store, target))


def _trends_as_revised(store: Store, target: str, tasks: pl.DataFrame, truth: pl.DataFrame) -> pl.DataFrame:
    """As for a model that learns, a hindcast's own week is not used, nor any after it."""
    offset = pl.lit(leaderboard_offset(store, target), pl.Float64)
    tasks = tasks.with_columns(_cutoff=pl.min_horizontal(_DUE, _END), _offset=offset)
    return _with_trends(tasks, truth, is_summed(store, target))


def _with_trends(tasks: pl.DataFrame, truth: pl.DataFrame, summed: bool) -> pl.DataFrame:
    """The tasks that had any recent observation, with their `label`."""
    keys = [*_VIEW, *series_columns(truth)]
    recent_days = pl.date_ranges(_DUE - pl.duration(days=OLDEST_USED), "_cutoff", closed="left")
    views = tasks.select(_VIEW).unique().with_columns(target_end_date=recent_days)
    recent = views.explode("target_end_date", empty_as_null=False).join(truth, on="target_end_date")
    known = Observations(recent, [*keys, "target_end_date"]).as_of(_DUE)
    labels = trends(as_weeks(known, keys, summed=summed), keys, _DUE, pl.col("_offset"))
    return tasks.join(labels, on=keys, nulls_equal=True).drop(_VIEW)
