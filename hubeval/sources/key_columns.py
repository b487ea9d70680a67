"""Keys of a user's table that need a second look: other spellings, weeks and months, and times of day."""

from collections.abc import Iterable, Sequence
from datetime import time

import polars as pl

from hubeval.errors import some
from hubeval.files.keys import as_text
from hubeval.files.numbers import is_missing
from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES
from hubeval.schema.dates import time_of_day
from hubeval.schema.periods import ISO, MMWR, MONTH, period_end
from hubeval.schema.spellings import plain_name, respellings

# Columns of weeks or months, with the calendar that their name shows.
PERIOD_COLUMNS = {
    **dict.fromkeys(("epiweek", "epi_week", "mmwr_week", "mmwrweek"), MMWR),
    **dict.fromkeys(("isoweek", "iso_week"), ISO),
    **dict.fromkeys(("week", "yearweek", "year_week"), ""),
    **dict.fromkeys(("month", "yearmonth", "year_month"), MONTH),
}
YEAR_COLUMNS = ("epiyear", "epi_year", "mmwr_year", "mmwryear", "isoyear", "iso_year", "year")
_DATED_BY = {MMWR: "their Saturday", ISO: "their Sunday", MONTH: "their last day"}
_CHOICES = {"epiweek": MMWR, "isoweek": ISO}
NO_HOURS = "hubeval scores days, weeks and months, and no times of day. Add the values up to days first."


def told_apart(rows: pl.DataFrame, column: str, keys: Sequence[str]) -> pl.DataFrame:
    """The rows that differ in nothing but this column from another row with the same level, sample or category."""
    if rows[column].n_unique() < 2:
        return rows.clear()
    items = [pl.col(name).cast(pl.List(pl.String)) for name in ("labels", "levels") if name in rows.columns]
    rows = rows.with_columns(_item=pl.coalesce(items)).explode("_item") if items else rows.with_columns(_item=0)
    return rows.filter(pl.col(column).n_unique().over(*keys, "_item") > 1).drop("_item")


def in_one_spelling(
    reading: Reading, rows: pl.DataFrame, keys: Sequence[str], targets: Iterable[str], locations: Iterable[str]
) -> pl.DataFrame:
    """With targets and locations as they are known, or else as they are mostly written."""
    return _respelled(reading, _respelled(reading, rows, "target_type", targets, keys), "location", locations, keys)


def _respelled(
    reading: Reading, rows: pl.DataFrame, column: str, known: Iterable[str], keys: Sequence[str]
) -> pl.DataFrame:
    """`cases` becomes `Cases` and 1 becomes 01, unless both stand side by side for the same `keys`, as r and R may."""
    if column not in rows.columns or rows[column].dtype != pl.String:
        return rows
    counts = rows[column].drop_nulls().value_counts(name="_n").sort("_n", column, descending=[True, False])
    if not (changes := respellings(counts[column].to_list(), known)):
        return rows
    changed = rows.with_columns(pl.col(column).replace(changes), _written=column)
    two = {plain_name(name) for name in told_apart(changed, "_written", keys)[column].unique()}
    if changes := {old: new for old, new in changes.items() if plain_name(old) not in two}:
        read = some((f"{old} as {new}" for old, new in sorted(changes.items())), 3)
        reading.remark(f"A {column} that differs only in letter case or leading zeros is the same: read {read}.")
    return rows.with_columns(pl.col(column).replace(changes))


def from_periods(reading: Reading, rows: pl.DataFrame, column: str, into: str) -> tuple[pl.DataFrame, str]:
    """With the end dates of the column's weeks or months, if it holds those; and their calendar, if so."""
    if rows[column].dtype == pl.Date:
        return rows, ""
    called = next((old for old, new in reading.options.renames().items() if new == column), column)
    calendar = PERIOD_COLUMNS.get(column) or PERIOD_COLUMNS.get(called, "")
    text = as_text(rows[column]).str.strip_chars()
    if calendar:  # A spreadsheet takes 202403 for a number.
        text = text.str.replace(r"^(\d{6}|\d\d?)[.,]0+$", "${1}").str.replace(r"^(\d{3})\D(\d{3})$", "${1}${2}")
    year = next((name for name in YEAR_COLUMNS if name in rows.columns), None)
    if calendar and year and (text.str.len_chars() <= 2).all():
        text = as_text(rows[year]) + "-" + text
    texts = text.unique().to_frame("text").filter(~is_missing(pl.col("text")))["text"].sort()
    usual = "" if column in PERIOD_COLUMNS or called in PERIOD_COLUMNS else MONTH
    ends = {each: end for each in texts if (end := period_end(each, calendar, usual))}
    if not ends or (2 * len(ends) <= len(texts) and not calendar):
        return rows, ""
    found = next(iter(ends.values()))[1]
    days = {each: day for each, (day, own) in ends.items() if own == found}
    rows = rows.with_columns(text.replace_strict(days, default=None, return_dtype=pl.Date).alias("_end"), _text=text)
    wrong = pl.col("_text").is_in([each for each in texts if each not in days]).fill_null(False)
    cause = "{column} {_text:quoted} is none of the {calendar} of its year. Correct it, or write a date as YYYY-MM-DD."
    reading.report(rows.filter(wrong), "date", cause, "file", column=called, calendar=found)
    others = " or ".join(f"--column {name}={called}" for name, own in _CHOICES.items() if own != found)
    reading.remark(
        f"{called} is read as {found}, dated by {_DATED_BY[found]}, for the {into}."
        + f" To choose: {others}." * (into == DATES[1] and not calendar)
    )
    return rows.filter(~wrong).with_columns(pl.col("_end").alias(into)).drop("_end", "_text"), found


def with_times(rows: pl.DataFrame) -> pl.DataFrame:
    """With `_time_of_COLUMN` for each column of dates that has a time other than midnight."""
    for name in (name for name in DATES if rows.schema.get(name) == pl.String):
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
    times = rows["_time_of_target_end_date"].unique().drop_nulls().sort().to_list() if DATES[1] in timed else []
    return rows.drop(f"_time_of_{name}" for name in timed), times
