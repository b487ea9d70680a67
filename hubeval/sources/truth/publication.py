"""When a value was published: at which time of a day, at no known date, or before its period had ended."""

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.dates import seconds_into_day
from hubeval.schema.targets import Description, is_level
from hubeval.sources.truth.frames import IS_OBSERVED, item_columns, key_columns
from hubeval.sources.truth.snapshot_dates import day_in
from hubeval.wording.findings import truth as findings

UNFINISHED = "unfinished period"
_AS_OF = pl.col("as_of")
_END = pl.col("target_end_date")
_TIME = "_time_of_version"


def with_version_times(rows: pl.DataFrame) -> pl.DataFrame:
    """Set aside the times of day in `as_of`, which are lost when it is read as a date."""
    if rows.schema.get("as_of") != pl.String:
        return rows
    times = {text: seconds_into_day(text) for text in rows["as_of"].unique().drop_nulls() if ":" in text}
    if not times:
        return rows
    return rows.with_columns(_AS_OF.replace_strict(times, default=None, return_dtype=pl.Float64).alias(_TIME))


def last_of_each_day(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Of an observation's versions of one day, the last. One without a time cannot be put in order, and stays."""
    if _TIME not in rows.columns:
        return rows
    # Files without a target column may be of different targets, unless each is one version of a folder.
    apart = [None if "as_of" in file.constants else number for number, file in enumerate(reading.files)]
    own_file = pl.when(pl.col("target_type").is_null()).then(reading.per_file(apart, pl.UInt32))
    time = pl.col(_TIME)
    is_last = time == time.max().over(*item_columns(rows), "as_of", "_own_file")
    return rows.with_columns(_own_file=own_file).filter(is_last.fill_null(True)).drop(_TIME, "_own_file")


def is_unfinished(rows: pl.DataFrame, published: pl.Expr, about: Description) -> pl.Series:
    """Whether each row came out before the last day of its period."""
    return rows.select((published < _last_day(rows, published, about)).fill_null(False)).to_series()


def without_unfinished(reading: Reading, rows: pl.DataFrame, published: pl.Expr, about: Description) -> pl.DataFrame:
    """Part of a week is no observation of the week, and no version of one."""
    unfinished = is_unfinished(rows, published, about)
    if not unfinished.any():
        return rows
    count_unfinished(reading, rows.filter(unfinished), "as_of")
    return rows.filter(~unfinished)


def count_unfinished(reading: Reading, rows: pl.DataFrame, published: str) -> None:
    """`published` names what showed it."""
    cause = (
        f"{published} is before the end of the value's period, so the value is no observation of it, and is not read."
    )
    numbers = rows.drop_nulls("observed")
    reading.count_rows(numbers, UNFINISHED, cause)
    reading.unfinished.append(numbers)


def warn_of_unfinished_week(reading: Reading, rows: pl.DataFrame) -> None:
    """Of a file that is named for a day in the midst of its last week. That need not be the day of its publication."""
    days = {number: day for number, file in enumerate(reading.files) if (day := day_in(file.name.rpartition("/")[2]))}
    if not days or "as_of" in rows.columns:
        return
    ends = _END.drop_nulls().unique().sort()
    dated = rows.filter(pl.col("_file").is_in(list(days))).drop_nulls(["observed", "target_end_date"])
    by_file = dated.group_by("_file").agg(last=ends.last(), gap=ends.diff().dt.total_days().last())
    for number, last in by_file.filter(gap=7).select("_file", "last").sort("last").rows():
        if 0 < (last - days[number]).days < 6 and last == rows["target_end_date"].max():
            reading.tell(findings.last_week_may_be_unfinished(reading.files[number].name, last))


def _last_day(rows: pl.DataFrame, published: pl.Expr, about: Description) -> pl.Expr:
    """A month that is dated by its first day is the month that starts then.

    A level is of that day itself, and so is a series that always comes out before its month has ended.
    """
    month_end = _END.dt.month_end()
    several = _END.drop_nulls().n_unique() > 1
    by_start = (_END.dt.day() == 1).all() & ((published >= month_end).any() | ~several)
    targets = rows.group_by("target_type").agg(several=several, by_start=by_start).filter("by_start")
    last_day = _END
    for name, has_several in targets.drop("by_start").rows():
        target = about.target(name or "")
        monthly = target.step == "month" or (has_several and not target.step)
        if monthly and target.kind != "level" and not is_level(target.name):
            last_day = pl.when(pl.col("target_type").eq_missing(name)).then(month_end).otherwise(last_day)
    return last_day


def settle_undated(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """A value without `as_of` may be older or newer than a dated one. If they differ, there is no observation."""
    if not _has_undated(rows):
        return rows
    value = pl.struct("observed", "observed_label")
    items = item_columns(rows)
    is_latest = (_AS_OF.max().over(items) == _AS_OF).fill_null(False)
    marked = rows.with_columns(_latest=is_latest, _undated=_AS_OF.is_null() & IS_OBSERVED)
    compared = pl.col("_latest") | pl.col("_undated")
    differ = pl.col("_latest").any() & (value.filter(compared).n_unique() > 1)
    marked = marked.with_columns(_wrong=pl.col("_undated") & differ.over(items))
    keys = key_columns(rows)
    cause = "as_of is empty for {_named}, and the value differs from that of the last version. Fill it in."
    reading.report(marked.filter("_wrong"), "missing as_of", cause, "observation", _keys=keys)
    unknown = pl.col("_wrong").any().over(keys) & compared
    return marked.with_columns(pl.when(~unknown).then(pl.col("observed", "observed_label"))).select(rows.columns)


def report_undated(reading: Reading, rows: pl.DataFrame) -> None:
    """For `--as-of`, in files whose other rows have versions."""
    if _has_undated(rows):
        cause = "as_of is empty, so it is not known whether the value had been published by then. Fill it in."
        reading.report(rows.filter(_AS_OF.is_null(), IS_OBSERVED), "missing as_of", cause, "observation")


def _has_undated(rows: pl.DataFrame) -> bool:
    return "as_of" in rows.columns and 0 < rows["as_of"].null_count() < rows.height
