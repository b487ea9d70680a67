"""A table's keys under other names: those of its tool, and those of weeks and months."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.files.keys import as_text
from hubeval.files.reading import Reading
from hubeval.schema.columns import DATES, UNIT, UNNAMED_DATES
from hubeval.schema.dates import readings
from hubeval.schema.periods import STEPS
from hubeval.schema.targets import Target
from hubeval.sources.columns import KNOWN
from hubeval.sources.dialects import called
from hubeval.sources.key_columns import PERIOD_COLUMNS, YEAR_COLUMNS, from_periods
from hubeval.sources.tables.roles import ColumnRoles

END = DATES[1]


@dataclass
class KeyNames:
    roles: ColumnRoles
    # From each column that a standard one was made of to that one. It stays in the table, and only describes.
    copied: dict[str, str] = field(default_factory=dict)
    # The calendar of the end dates, if they are written as weeks or months.
    calendar: str = ""

    def standard(self, reading: Reading, runs: pl.DataFrame, dated: bool) -> pl.DataFrame:
        """With the standard keys that it lacks. `dated` says that its end dates follow from its horizons."""
        for name in (name for name in DATES if name in runs.columns):
            runs = self._periods(reading, runs, name, name)
        aliases = [(old, new) for each in self.roles.dialects for new, names in each.keys.items() for old in names]
        for old, new in [
            *aliases,
            (UNNAMED_DATES, END),
            *((name, END) for name in PERIOD_COLUMNS if not dated and _may_end(runs, name)),
        ]:
            if old not in runs.columns or old in reading.options.unit or not runs[old].count():
                continue
            if new not in runs.columns:
                runs = self._periods(reading, runs, old, new) if new in DATES else runs
                if new not in runs.columns and (new not in DATES or _holds_dates(runs[old])):
                    runs = runs.with_columns(runs[old].alias(new))
                if new in runs.columns:
                    years = [name for name in YEAR_COLUMNS if name in runs.columns and old in PERIOD_COLUMNS]
                    self.copied |= dict.fromkeys([old, *years[:1]], new)
            elif as_text(runs[old]).equals(as_text(runs[new])):  # As in a table that was exported.
                self.copied[old] = new
        return runs

    def _periods(self, reading: Reading, runs: pl.DataFrame, column: str, into: str) -> pl.DataFrame:
        runs, calendar = from_periods(reading, runs, column, into)
        self.calendar = calendar if calendar and into == END else self.calendar
        return runs

    def targets(self, names: Sequence[str], in_hub: Collection[str]) -> list[Target]:
        return [Target(name, step=STEPS[self.calendar]) for name in names if self.calendar and name not in in_hub]

    def without_unread(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Without the columns whose cells show that they are no keys, as `N(4.1, 0.2)` does."""
        texts = [each for each in rows if each.dtype == pl.String and each.name not in KNOWN - {"observed", "value"}]
        for pattern in (each.unread_cells for each in self.roles.dialects if each.unread_cells):
            for name in (each.name for each in texts if each.count() and each.str.contains(pattern).all()):
                self.copied[name] = "observed"  # It is named for what is forecast, as the truth's column will be.
                rows = rows.drop(name, f"_{name}", strict=False)
        return rows


def restated(rows: pl.DataFrame) -> list[str]:
    """The columns under a tool's name for a key that say nothing which the key does not."""
    names = [(old, new) for new in UNIT for old in called(new)] + [(old, END) for old in PERIOD_COLUMNS]
    present = [(old, new) for old, new in names if {old, new} <= set(rows.columns)]
    keys = ((old, rows.select(old, new).drop_nulls(old).unique()[new]) for old, new in present)
    return [old for old, key in keys if not key.has_nulls() and key.is_unique().all()]


def _may_end(runs: pl.DataFrame, column: str) -> bool:
    """Beside a `day`, a week or a month is only part of the date. Beside a horizon, it may as well be the round's."""
    if column not in runs.columns or "day" in runs.columns:
        return False
    if "horizon" not in runs.columns or DATES[0] not in runs.columns:
        return "horizon" not in runs.columns
    rounds = runs.group_by(DATES[0]).agg(pl.col("horizon", column).n_unique())
    return (rounds["horizon"] <= rounds[column]).all() and (rounds["horizon"] > 1).any()


def _holds_dates(column: pl.Series) -> bool:
    """A tool may count its steps instead."""
    return bool(readings(str(column.drop_nulls()[0])))
