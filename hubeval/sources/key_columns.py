"""Keys of a user's table that need a second look: other spellings, weeks and months, and times of day."""

from collections.abc import Collection, Iterable, Sequence
from datetime import time

import polars as pl

from hubeval.files.keys import as_text
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES
from hubeval.schema.dates import time_of_day
from hubeval.schema.periods import ISO, MMWR, MONTH, PERIOD_COLUMNS, period_end
from hubeval.schema.spellings import plain_name, respellings
from hubeval.wording.findings import sources as findings

YEAR_COLUMNS = ("epiyear", "epi_year", "mmwr_year", "mmwryear", "isoyear", "iso_year", "year")
# The years of one calendar of weeks differ from another's around New Year.
_OWN_YEARS = {MMWR: YEAR_COLUMNS[:4], ISO: YEAR_COLUMNS[4:6], MONTH: ("year",)}
# Columns that may count the steps from a round to what is forecast.
HORIZON_COLUMNS = ("horizon", "ahead", "weeks_ahead", "week_ahead", "wk_ahead", "lead", "lead_time", "step", "h")
NO_HOURS = "hubeval scores days, weeks and months, and no times of day. Add the values up to days first."


def told_apart(rows: pl.DataFrame, column: str, keys: Sequence[str]) -> pl.DataFrame:
    """The rows that differ in nothing but this column from another row with the same level, sample or category."""
    if rows[column].n_unique() < 2:
        return rows.clear()
    return with_items(rows).filter(pl.col(column).n_unique().over(*keys, "_item") > 1).drop("_item")


def with_items(rows: pl.DataFrame, *lists: str) -> pl.DataFrame:
    """One row for each level, sample or category, which is in `_item`. The other `lists` are taken apart with it."""
    items = [pl.col(name).cast(pl.List(pl.String)) for name in ("labels", "levels") if name in rows.columns]
    if not items:
        return rows.with_columns(_item=0)
    return rows.with_columns(_item=pl.coalesce(items)).explode("_item", *lists)


def in_one_spelling(
    reading: Reading, rows: pl.DataFrame, keys: Sequence[str], targets: Iterable[str], locations: Iterable[str]
) -> pl.DataFrame:
    """With targets and locations as they are known, or else as they are mostly written."""
    rows = _respelled(reading, rows, "target_type", targets, keys)
    return _respelled(reading, rows, "location", locations, keys)


def _respelled(
    reading: Reading, rows: pl.DataFrame, column: str, known: Iterable[str], keys: Sequence[str]
) -> pl.DataFrame:
    """`cases` becomes `Cases` and 1 becomes 01, unless both stand side by side for the same `keys`, as r and R may."""
    if column not in rows.columns or rows[column].dtype != pl.String:
        return rows
    counts = rows[column].drop_nulls().value_counts(name="_n").sort("_n", column, descending=[True, False])
    changes = respellings(counts[column].to_list(), known)
    if not changes:
        return rows
    changed = rows.with_columns(pl.col(column).replace(changes), _written=column)
    side_by_side = {plain_name(name) for name in told_apart(changed, "_written", keys)[column].unique()}
    changes = {old: new for old, new in changes.items() if plain_name(old) not in side_by_side}
    if changes:
        written = sorted(changes)
        reading.tell(findings.keys_respelled(column, written, [changes[name] for name in written]))
    return rows.with_columns(pl.col(column).replace(changes))


def from_periods(reading: Reading, rows: pl.DataFrame, column: str, into: str) -> tuple[pl.DataFrame, str]:
    """If the column holds weeks or months, put their end dates `into` a column. Also returns their calendar, or ""."""
    if rows[column].dtype == pl.Date:
        return rows, ""
    heading = heading_of(reading, column)
    named_calendar = PERIOD_COLUMNS.get(column) or PERIOD_COLUMNS.get(heading, "")
    text = as_text(rows[column]).str.strip_chars()
    if named_calendar:
        text = _with_years(rows, text, named_calendar)
    periods = text.unique().to_frame("text").filter(~is_missing(pl.col("text")))["text"].sort()
    default_calendar = "" if column in PERIOD_COLUMNS or heading in PERIOD_COLUMNS else MONTH
    ends = {period: end for period in periods if (end := period_end(period, named_calendar, default_calendar))}
    if not ends or (2 * len(ends) <= len(periods) and not named_calendar):
        return rows, ""
    _, calendar = next(iter(ends.values()))
    days = {period: day for period, (day, its_calendar) in ends.items() if its_calendar == calendar}
    rows = rows.with_columns(text.replace_strict(days, default=None, return_dtype=pl.Date).alias("_end"), _text=text)
    wrong = pl.col("_text").is_in([period for period in periods if period not in days]).fill_null(False)
    cause = "{column} {_text:quoted} is none of the {calendar} of its year. Correct it, or write a date as YYYY-MM-DD."
    reading.report(rows.filter(wrong), "date", cause, "file", column=heading, calendar=calendar)
    if into == "target_end_date" and not named_calendar:
        reading.tell(findings.period_calendar_inferred(heading, calendar))
    else:
        reading.tell(findings.periods_read_as_dates(heading, calendar, into))
    return rows.filter(~wrong).with_columns(pl.col("_end").alias(into)).drop("_end", "_text"), calendar


def heading_of(reading: Reading, column: str) -> str:
    """What the files call a column, before `--column`."""
    return next((old for old, new in reading.options.renames().items() if new == column), column)


def year_column(columns: Collection[str], calendar: str) -> str | None:
    """The one that goes with weeks or months of this calendar."""
    return next((name for name in (*_OWN_YEARS.get(calendar, ()), "year", *YEAR_COLUMNS) if name in columns), None)


def _with_years(rows: pl.DataFrame, periods: pl.Series, calendar: str) -> pl.Series:
    """Numbers of weeks or months, each with its year, which may have a column of its own."""
    # A spreadsheet takes 202403 for a number, and may write it as 202403.0 or 202,403.
    periods = periods.str.replace(r"^(\d{6}|\d\d?)[.,]0+$", "${1}").str.replace(r"^(\d{3})\D(\d{3})$", "${1}${2}")
    year = year_column(rows.columns, calendar)
    if year and (periods.str.len_chars() <= 2).all():
        return as_text(rows[year]).str.strip_chars().str.replace(r"[.,]0+$", "") + "-" + periods
    return periods


def with_times(rows: pl.DataFrame) -> pl.DataFrame:
    """With `_time_of_COLUMN` for each column of dates that has a time other than midnight."""
    for name in DATES:
        if rows.schema.get(name) != pl.String:
            continue
        times = {text: time_of_day(text) for text in rows[name].unique().drop_nulls() if ":" in text}
        if clocks := {text: clock.isoformat() for text, clock in times.items() if clock != time()}:
            rows = rows.with_columns(pl.col(name).replace_strict(clocks, default=None).alias(f"_time_of_{name}"))
    return rows


def refuse_hours(reading: Reading, rows: pl.DataFrame, keys: Sequence[str]) -> tuple[pl.DataFrame, list[str]]:
    """Refuse the files in which only a time of day tells rows apart. Also returns the times of the end dates."""
    timed = [name for name in DATES if f"_time_of_{name}" in rows.columns]
    for name in timed:
        cause = f"rows differ only in the time of day of {name}, such as {{_time_of_{name}}}. {NO_HOURS}"
        apart = told_apart(rows, f"_time_of_{name}", keys).drop_nulls(f"_time_of_{name}")
        reading.report(apart, "time of day", cause, "file")
    times = []
    if "target_end_date" in timed:
        times = rows["_time_of_target_end_date"].unique().drop_nulls().sort().to_list()
    return rows.drop(f"_time_of_{name}" for name in timed), times
