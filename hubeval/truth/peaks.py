"""The size and the week of a season's peak, from a weekly series."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

import polars as pl

from hubeval.errors import UsageError
from hubeval.schema.columns import TIE, TOTAL
from hubeval.schema.findings import Finding
from hubeval.schema.peaks import DERIVED_FROM, PEAK_WEEK
from hubeval.schema.targets import Peak
from hubeval.sources.truth.frames import IS_OBSERVED
from hubeval.truth.merge import look_up_observations
from hubeval.truth.season_tasks import SeasonTasks
from hubeval.truth.season_windows import Window
from hubeval.wording.findings import peaks as findings

_END = pl.col("target_end_date")
_VALUE = pl.col("observed")
_SATURDAY = 5
_WEEK_NAME = re.compile(r"(?:EW|W|wk|week)?\s*(?:(\d{4})[-_ ]?(?:E?W)?)?(\d\d?)(?:\.0)?", re.IGNORECASE)


def derive_peaks(tasks: SeasonTasks, peak: Peak, layers: Sequence[pl.DataFrame]) -> None:
    """Give the tasks that have no observation yet the peak of their series, in each window that is complete."""
    layers = series_layers(layers, peak.of)
    keys = tasks.series_keys
    for window in tasks.declared:
        rounds = tasks.rounds_in(window)
        if not rounds:
            continue
        rows = tasks.rows.select(*keys, _inside=pl.col("forecast_date").is_in(rounds), _lacked=~IS_OBSERVED)
        series = rows.filter("_inside").select("_inside", *keys).unique()
        peaks = peaks_in(window, peak.of, series, layers)
        peaks = peaks.with_columns(_as_observed(peaks, tasks, peak), truth_source=pl.lit(DERIVED_FROM + peak.of))
        rows = rows.join(peaks, on=["_inside", *keys], how="left", nulls_equal=True, maintain_order="left")
        tasks.fill(rows)
        tasks.rows = tasks.rows.with_columns(pl.col(PEAK_WEEK).fill_null(rows["_weeks"].list.first()))
        needed = rows.filter("_inside", "_lacked").unique(keys).sort(keys)
        tasks.findings += _account(needed, keys, [tasks.target.name], peak.of, window)


def _as_observed(peaks: pl.DataFrame, tasks: SeasonTasks, peak: Peak) -> list[pl.Expr | pl.Series]:
    if tasks.target.name == peak.size:
        return [pl.col("_size").alias("observed"), pl.lit(None, pl.String).alias("observed_label")]
    labels = [week_label(weeks, tasks.target.categories) or None for weeks in peaks["_weeks"].to_list()]
    return [pl.lit(None, pl.Float64).alias("observed"), pl.Series("observed_label", labels, pl.String)]


def _account(peaks: pl.DataFrame, keys: list[str], targets: list[str], of: str, window: Window) -> Iterator[Finding]:
    complete = peaks.drop_nulls("_size")
    incomplete = peaks.filter(pl.col("_size").is_null())
    if complete.height:
        n_tied = int((complete["_weeks"].list.len() > 1).sum())
        yield findings.peaks_derived(targets, of, window.first, window.last, complete.height, n_tied)
    if incomplete.is_empty():
        return
    example = incomplete.row(0, named=True)
    if example["_is_open"]:
        yield findings.peak_window_open(targets, of, window.first, window.last)
    else:
        names = [str(example[key]) for key in keys if example[key] is not None]
        week = example["_missing"][0]
        yield findings.peak_window_has_gaps(targets, of, window.first, window.last, incomplete.height, names, week)


def series_layers(layers: Sequence[pl.DataFrame], target: str) -> list[pl.DataFrame]:
    """Each layer's dated values of the target. One that differs by round or by horizon is no value of its week."""
    series = []
    for layer in layers:
        rows = layer.filter(_END.is_not_null(), _VALUE.is_not_null(), target_type=target)
        rows = rows.drop("forecast_date", "horizon", "season", TOTAL, strict=False)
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
    # Weeks that end on a Saturday are MMWR weeks, which are numbered by their Wednesday. Others are ISO weeks.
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
