"""What a layout file declares."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from hubeval.errors import DataError, suggest
from hubeval.schema.columns import DATES
from hubeval.schema.periods import PERIOD_COLUMNS, period_end
from hubeval.schema.targets import Peak
from hubeval.sources.layouts.declared.filters import Filter
from hubeval.sources.layouts.declared.patterns import PathPattern
from hubeval.sources.layouts.declared.templates import Template

DATED = (*DATES, "as_of")
# The column of numbers, in forecasts and in truth.
VALUES = ("predicted", "observed")
NO_ROWS = "this entry gives no row of any file. Check its where and its columns, or remove it."

# By column, from the text in the files to the text that is meant.
Recoding = dict[str, dict[str, str]]


@dataclass(frozen=True)
class Entry:
    """Some files, and how their rows become forecasts or observations."""

    # Its position among all the entries of the file.
    number: int
    line: int
    patterns: tuple[PathPattern, ...]
    where: tuple[Filter, ...]
    # By the standard names of the columns that they make.
    columns: dict[str, Template]
    # That of its weeks or months, where their text does not show it.
    calendar: str = ""
    # Of forecasts: what a horizon counts, and the days from the round's date plus the horizon to the end date.
    step: str | None = None
    end_offset: int | None = None
    # Of forecasts: the day of the week, from Monday as 1, to which their dates move on.
    round_day: int | None = None
    # Of versions: the days from `as_of` to their publication.
    lag: int = 0

    @property
    def fields(self) -> set[str]:
        """The columns of its files and paths that it asks for."""
        in_templates = {name for template in self.columns.values() for name in template.fields}
        return in_templates | {condition.column for condition in self.where}

    @property
    def path_fields(self) -> set[str]:
        """Those that the paths of its files give."""
        return {name for pattern in self.patterns for name in pattern.fields}

    def unseen(self, seen: Collection[str]) -> Iterator[tuple[str, int]]:
        """The fields that it needs from its files, and that are not among those `seen`. Each comes with its line."""
        known = {*seen, *self.path_fields}
        asked = [(name, template.line) for template in self.columns.values() for name in template.fields]
        asked += [(condition.column, condition.line) for condition in self.where if not condition.declared]
        return ((name, line) for name, line in asked if name not in known)

    def calendar_of(self, column: str) -> str:
        template = self.columns[column]
        by_name = PERIOD_COLUMNS.get(template.fields[0], "") if template.is_one_field else ""
        return self.calendar or by_name

    def period_of(self, column: str) -> str:
        """The calendar of a column that is written as weeks or months, as far as its template shows. Else ""."""
        template = self.columns[column]
        year_first = ["2030", *("01" for _ in template.fields[1:])]
        for values in (year_first, year_first[::-1], ["203001"]):
            example = template.filled(dict(zip(template.fields, values, strict=False)))
            if end := period_end(example, self.calendar_of(column)):
                return end[1]
        return ""


@dataclass(frozen=True)
class Declaration:
    # What messages call the file.
    name: str
    forecasts: tuple[Entry, ...] = ()
    truth: tuple[Entry, ...] = ()
    versions: tuple[Entry, ...] = ()
    values: Recoding = field(default_factory=dict)
    peaks: tuple[Peak, ...] = ()
    title: str | None = None
    baseline: str | None = None
    ensemble: str | None = None
    totals: dict[str, str] = field(default_factory=dict)
    first_round: str | None = None
    timezone: str | None = None
    # As `--truth-aggregate`.
    aggregate: str | None = None
    # Of the keys at its top.
    lines: dict[str, int] = field(default_factory=dict)
    # Whether it came with hubeval. A hub's own file then wins, and it may name targets that an older checkout lacks.
    is_shipped: bool = False

    @property
    def entries(self) -> tuple[Entry, ...]:
        """Each stands at its `number`."""
        return (*self.forecasts, *self.truth, *self.versions)

    def place(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def no_such_column(self, name: str, line: int, seen: Collection[str]) -> DataError:
        return self.error(line, f"no file has a column {name}. {suggest(name, seen)}")

    def error(self, line: int, cause: str) -> DataError:
        """For where the hub is not as it is declared."""
        return DataError(f"{self.place(line)}: {cause}")
