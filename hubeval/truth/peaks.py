"""The size and the week of a season's peak, from a weekly series."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import polars as pl

from hubeval.errors import UsageError
from hubeval.schema.columns import TIE
from hubeval.truth.merge import look_up_observations
from hubeval.truth.season_windows import Window

_END = pl.col("target_end_date")
_VALUE = pl.col("observed")
_SATURDAY = 5
_WEEK_NAME = re.compile(r"(?:EW|W|wk|week)?\s*(?:(\d{4})[-_ ]?(?:E?W)?)?(\d\d?)(?:\.0)?", re.IGNORECASE)


def series_layers(layers: Sequence[pl.DataFrame], target: str) -> list[pl.DataFrame]:
    """Each layer's dated values of the target. One that differs by round or by horizon is no value of its week."""
    series = []
    for layer in layers:
        rows = layer.filter(_END.is_not_null(), _VALUE.is_not_null(), target_type=target)
        rows = rows.drop("forecast_date", "horizon", "season", "_total", strict=False)
        keys = pl.exclude("observed", "observed_label", "truth_source")
        rows = rows.unique([*rows.select(keys).columns, "observed"])
        series.append(rows.filter(rows.select(keys).is_unique()))
    return [rows for rows in series if rows.height]


def peaks_in(window: Window, target: str, series: pl.DataFrame, layers: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """For each row of `series`: the highest value `_size`, the `_weeks` that have it, and the weeks `_missing`.

    Any missing week might have been the highest, so such a series has no size and no weeks. `_is_open` says that the
    truth has not yet reached the window's end. `layers` are the target's `series_layers`.
    """
    days = pl.concat([pl.Series(dtype=pl.Date), *(layer["target_end_date"] for layer in layers)])
    weeks = _weeks_of(window, target, days)
    wanted = series.with_row_index("_series").join(weeks.to_frame("target_end_date"), how="cross")
    wanted = wanted.with_columns(target_type=pl.lit(target), observed=pl.lit(None, pl.Float64))
    for layer in layers:
        wanted = wanted.with_columns(_VALUE.fill_null(look_up_observations(wanted, layer)["observed"]))
    is_complete = _VALUE.is_not_null().all()
    peaks = wanted.group_by("_series").agg(
        _size=pl.when(is_complete).then(_VALUE.max()),
        _weeks=_END.filter(is_complete & (_VALUE.max() == _VALUE)).sort(),
        _missing=_END.filter(_VALUE.is_null()).sort(),
    )
    is_open = not (days >= weeks[-1]).any()
    return series.hstack(peaks.sort("_series").drop("_series")).with_columns(_is_open=is_open)


def _weeks_of(window: Window, target: str, days: pl.Series) -> pl.Series:
    """The days within the window on which the series' weeks end. A window need not begin on such a day."""
    days = days.filter(days.is_between(window.first, window.last)).dt.weekday()
    every_day = pl.date_range(window.first, window.last, eager=True)
    weekday = days.mode().min() if len(days) else window.last.isoweekday()
    if days.n_unique() > 2 and 2 * (days == weekday).sum() <= len(days):
        raise UsageError(
            f"peaks of {target}: its observations from {window} are not a week apart. Name a weekly target in `of`."
        )
    return every_day.filter(every_day.dt.weekday() == weekday)


def week_label(weeks: Iterable[date], categories: Sequence[str]) -> str:
    """The weeks that tie, as the forecasts' categories name them: by a date, or such as `5` or `EW202505`."""
    return TIE.join(_category_of(week, categories) for week in weeks)


def _category_of(end: date, categories: Sequence[str]) -> str:
    # Weeks that end on a Saturday are MMWR weeks, which have the ISO number of their Wednesday's place in the year.
    if end.weekday() == _SATURDAY:
        wednesday = end - timedelta(3)
        year, number = wednesday.year, (wednesday.timetuple().tm_yday + 6) // 7
    else:
        year, number, _ = end.isocalendar()
    for category in categories:
        match = _WEEK_NAME.fullmatch(category)
        if match and int(match[2]) == number and int(match[1] or year) == year:
            return category
    return end.isoformat()
