"""Weeks that are dated by their first day. A value that came out after that date may still be part of a week."""

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.targets import Description, is_level, words_of
from hubeval.sources.columns import TRUTH_ALIASES
from hubeval.sources.truth.frames import key_columns
from hubeval.wording.findings import truth as findings

_END = pl.col("target_end_date")
_AS_OF = pl.col("as_of")
_DATE_NAMES = ("target_end_date", *TRUTH_ALIASES["target_end_date"])
_STARTS = {"start", "starting", "begin", "beginning", "commencing", "weekstart"}
_OF_DATES = {"date", "day", "ds", "time", "week", "period", "end", "ending"}
_MONDAY = 1


def warn_of_week_starts(reading: Reading, rows: pl.DataFrame, about: Description) -> None:
    """Of observations whose last `as_of` is within the week that starts on their date.

    The date is taken for a start if its column's name says so, or if all are Mondays, on which few weeks end.
    """
    named = _is_dated_by_start(reading)
    dated = rows.drop_nulls(["as_of", "target_end_date", "observed"])
    gap = _END.unique().sort().diff().dt.total_days().min()
    series = dated.group_by("target_type").agg(gap=gap, mondays=(_END.dt.weekday() == _MONDAY).all())
    targets = [name for name, gap, mondays in series.rows() if (named or mondays) and _is_of_weeks(name, gap, about)]
    if not targets:
        return
    dated = dated.filter(pl.col("target_type").is_in(targets))
    last = dated.filter(_AS_OF.max().over(key_columns(dated)) == _AS_OF)
    early = last.filter((_AS_OF - _END).dt.total_days() < 6).sort("target_end_date", "as_of", "_file")
    if early.height:
        file, first, published = early.select("_file", "target_end_date", "as_of").row(0)
        n_observations = early.select(key_columns(early)).n_unique()
        reading.tell(findings.weeks_may_be_dated_by_start(reading.files[file].name, n_observations, first, published))


def _is_of_weeks(name: str | None, gap: int | None, about: Description) -> bool:
    """Whether the series sums up weeks. A level is of its day itself."""
    target = about.target(name or "")
    if target.kind == "level" or is_level(target.name) or target.step in ("day", "month"):
        return False
    return gap in (7, None)


def _is_dated_by_start(reading: Reading) -> bool:
    renamed = [old for old, new in reading.options.renames().items() if new in _DATE_NAMES and old in reading.columns]
    usual = [name for name in _DATE_NAMES if name in reading.columns]
    others = [name for name in reading.columns if (_OF_DATES | _STARTS).intersection(words_of(name))]
    candidates = renamed or usual or others
    return bool(candidates) and all(_STARTS.intersection(words_of(name)) for name in candidates)
