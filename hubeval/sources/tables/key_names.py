"""A table's keys under other names: those of its tool, and those of weeks and months."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.files.keys import as_text, parse_dates, parse_horizon
from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES, UNIT, UNNAMED_DATES
from hubeval.schema.dates import readings
from hubeval.schema.periods import PERIOD_COLUMNS, STEPS
from hubeval.schema.targets import Target
from hubeval.sources.columns import KEY_ALIASES, KNOWN
from hubeval.sources.dialects import called
from hubeval.sources.end_dates import with_end_dates
from hubeval.sources.key_columns import HORIZON_COLUMNS, YEAR_COLUMNS, from_periods, heading_of, year_column
from hubeval.sources.tables.horizons import ends_follow_horizons
from hubeval.sources.tables.roles import ColumnRoles
from hubeval.wording.findings import tables as findings

END = "target_end_date"


@dataclass
class KeyNames:
    roles: ColumnRoles
    # From each column that a standard one was made of to that one. It stays in the table, and only describes.
    copied: dict[str, str] = field(default_factory=dict)
    # The calendar of the end dates, if they are written as weeks or months.
    calendar: str = ""
    # That of the rounds, if they are.
    round_calendar: str = ""

    def standard(self, reading: Reading, runs: pl.DataFrame, dated: bool) -> pl.DataFrame:
        """With the standard keys that it lacks. `dated` says that its end dates follow from its horizons."""
        for name in DATES:
            if name in runs.columns:
                runs = self._periods(reading, runs, name, name)
        for old, new in self._aliases(reading, runs, dated):
            if old not in runs.columns or old in reading.options.unit or not runs[old].count():
                continue
            if new not in runs.columns:
                runs = self._copy(reading, runs, old, new)
            elif as_text(runs[old]).equals(as_text(runs[new])):  # As in a table that was exported.
                self.copied[old] = new
        return runs

    def _aliases(self, reading: Reading, runs: pl.DataFrame, dated: bool) -> list[tuple[str, str]]:
        """The names under which a standard key may stand, each with that key, in order of priority."""
        aliases = []
        for dialect in self.roles.dialects:
            aliases += [(old, new) for new, names in dialect.keys.items() for old in names]
        aliases.append((UNNAMED_DATES, END))
        if not dated:
            aliases += [(name, END) for name in PERIOD_COLUMNS if _may_end(reading, runs, name)]
        return aliases

    def _copy(self, reading: Reading, runs: pl.DataFrame, old: str, new: str) -> pl.DataFrame:
        """Make the key `new` from the column `old`. A key of dates is made only from dates, weeks or months."""
        if new in DATES:
            runs = self._periods(reading, runs, old, new)
        if new not in runs.columns:
            if new in DATES and not _holds_dates(runs[old]):
                return runs
            runs = runs.with_columns(runs[old].alias(new))
        self.copied[old] = new
        if old in PERIOD_COLUMNS and (year := year_column(runs.columns, PERIOD_COLUMNS[old])):
            self.copied[year] = new
        return runs

    def _periods(self, reading: Reading, runs: pl.DataFrame, column: str, into: str) -> pl.DataFrame:
        runs, calendar = from_periods(reading, runs, column, into)
        if calendar and into == END:
            self.calendar = calendar
        elif calendar:
            self.round_calendar = calendar
            heading = heading_of(reading, column)
            if heading in PERIOD_COLUMNS:
                self.copied[heading] = into
                # The truth's year is that of the observation, which may be the next.
                self.copied |= dict.fromkeys((name for name in YEAR_COLUMNS if name in runs.columns), into)
        return runs

    def with_ends_from_rounds(self, reading: Reading, runs: pl.DataFrame) -> pl.DataFrame:
        """A round that is written as a week or a month shows what its horizons count."""
        if not self.round_calendar or END in runs.columns or "horizon" not in runs.columns:
            return runs
        step = STEPS[self.round_calendar]
        if reading.options.end_offset is None:
            self.calendar = self.round_calendar
            reading.tell(findings.end_dates_from_rounds(step))
        return with_end_dates(reading, runs, [Target(name, step=step) for name in runs["target_type"].unique()])

    def targets(self, names: Sequence[str], in_hub: Collection[str]) -> list[Target]:
        return [Target(name, step=STEPS[self.calendar]) for name in names if self.calendar and name not in in_hub]

    def without_unread(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Without the columns whose cells show that they are no keys, as `N(4.1, 0.2)` does."""
        standard = KNOWN - {"observed", "value"}
        texts = [column for column in rows if column.dtype == pl.String and column.name not in standard]
        patterns = [dialect.unread_cells for dialect in self.roles.dialects if dialect.unread_cells]
        for column in texts:
            if any(column.count() and column.str.contains(pattern).all() for pattern in patterns):
                # It is named for what is forecast, as the truth's column will be.
                self.copied[column.name] = "observed"
                rows = rows.drop(column.name, f"_{column.name}", strict=False)
        return rows


def restated(rows: pl.DataFrame) -> list[str]:
    """The columns under a tool's name for a key that say nothing which the key does not."""
    aliases = [(old, new) for new in UNIT for old in called(new)] + [(old, END) for old in PERIOD_COLUMNS]
    columns = []
    for old, new in aliases:
        if old in rows.columns and new in rows.columns:
            key = rows.select(old, new).drop_nulls(old).unique()[new]
            if not key.has_nulls() and key.is_unique().all():
                columns.append(old)
    return columns


def _may_end(reading: Reading, runs: pl.DataFrame, column: str) -> bool:
    """Beside a `day`, a week or a month is only part of the date. Beside a horizon, it may as well be the round's."""
    if column not in runs.columns or "day" in runs.columns:
        return False
    if "horizon" not in runs.columns:
        return True
    if "forecast_date" not in runs.columns:
        return False
    rounds = runs.group_by("forecast_date").agg(pl.col("horizon", column).n_unique())
    if (rounds["horizon"] > rounds[column]).any():
        return False
    return (rounds["horizon"] > 1).any() or _follows_horizon(reading, runs, column)


def _follows_horizon(reading: Reading, runs: pl.DataFrame, column: str) -> bool:
    """Whether the week or month is the forecast date's plus the horizon."""
    trial = Reading(reading.files, reading.options)
    dates, calendar = from_periods(trial, runs, column, END)
    if not calendar:
        return False
    dates = parse_horizon(trial, parse_dates(trial, dates, ["forecast_date"]))
    return ends_follow_horizons(dates, STEPS[calendar])


def note_plain_dates(reading: Reading, unit: Collection[str]) -> None:
    """Beside a horizon, a column that is only called `date` may be the round. The store's checks look into it."""
    renames = reading.options.renames()
    headings = {renames.get(name, name) for name in reading.columns}
    is_plain = "date" in headings and not headings & {END, *KEY_ALIASES[END]}
    if is_plain and END in unit and headings & set(HORIZON_COLUMNS) & set(unit):
        reading.tell(findings.plain_date_read_as_end())


def _holds_dates(column: pl.Series) -> bool:
    """A tool may count its steps instead."""
    return bool(readings(str(column.drop_nulls()[0])))
