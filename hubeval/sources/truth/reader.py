"""Reading truth files, a hub's own or a user's."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from hubeval.errors import DataError, UsageError, some
from hubeval.files.keys import as_text, parse_dates, parse_horizon, restore_zeros, tidy_text
from hubeval.files.numbers import is_missing
from hubeval.files.problems import Problem
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.options.data import IngestOptions
from hubeval.schema.columns import DATES, DESCRIPTIVE, TRUTH
from hubeval.schema.frames import conform
from hubeval.schema.periods import PERIOD_COLUMNS, step_of_ends
from hubeval.schema.targets import Description
from hubeval.sources.columns import KNOWN, ROW_NUMBERS, TRUTH_ALIASES, require, standard_names
from hubeval.sources.key_columns import (
    NO_HOURS,
    in_one_spelling,
    refuse_hours,
    with_times,
)
from hubeval.sources.layouts.classic.names import variable_names
from hubeval.sources.tables.binned import is_weeks_ahead
from hubeval.sources.truth.focus import Focus
from hubeval.sources.truth.frames import KEYS, OBSERVATION_TYPES, key_columns
from hubeval.sources.truth.key_names import STEP, as_tools_call_them, with_period_ends
from hubeval.sources.truth.naming import with_target
from hubeval.sources.truth.oracle import decode_oracle
from hubeval.sources.truth.publication import last_of_each_day, with_version_times, without_unfinished
from hubeval.sources.truth.undated import (
    LACKS_DATES,
    is_peak_row,
    may_lack_dates,
    report_lacking_dates,
    season_only_if_undated,
)
from hubeval.sources.truth.value_columns import VALUE_NAMES, compare_values, set_aside, synonyms
from hubeval.wording.findings import truth as findings

# The one source that may be too large to hold: the hubverse's, which repeats the whole series for each version.
SERIES = "time-series"


class BadTruthFileError(DataError):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.problem}\nScores depend on this truth file, so nothing was changed."


@dataclass(frozen=True)
class TruthReader:
    """What is known of the forecasts that the truth is for, and the steps in which a layout's truth may differ."""

    targets: Collection[str] = ()
    unit: Sequence[str] = ()
    locations: Collection[str] = ()
    about: Description = field(default_factory=Description)
    # Those that have been read. They show which weeks or months daily values are wanted for.
    forecasts: pl.LazyFrame | None = None
    # Whether an observation may be a category's name.
    labelled: bool = False
    codes_by_name: Mapping[str, str] = field(default_factory=dict)
    # Of forecasts in tables: the columns that their keys were made of, and the times of day of their end dates.
    key_names: Mapping[str, str] = field(default_factory=dict)
    times: Collection[str] = ()
    # As `--truth-aggregate`, from a layout file.
    aggregates: Mapping[str, str] = field(default_factory=dict)
    # For the source of the versions that a layout file declares.
    versions_reader: "TruthReader | None" = None
    # If given, other targets and versions may be left out.
    focus: Focus | None = None

    @property
    def weekly(self) -> bool:
        return self.about.weekly

    def task_columns(self) -> Collection[str]:
        return self.unit

    def sources(self, names: Collection[str], as_of: date | None) -> list[str]:
        """Those of the truth's sources that are read."""
        return list(names)

    def rows(self, reading: Reading, options: IngestOptions, source: str, observed: set[str]) -> pl.DataFrame | None:
        """Those of one source, each with its target. Earlier sources have `observed` some targets."""
        targets = [self.about.target(name) for name in sorted(self.targets)]
        rows = with_target(reading, read_truth_rows(reading, self), targets, options)
        rows = report_lacking_dates(reading, rows, self.forecasts)
        refuse_bad_files(reading)
        return rows

    def sources_of_versions(self, names: Sequence[str], archived: Sequence[str]) -> list[str]:
        """The sources that decide the versions, by priority. Those that are `archived` have snapshots."""
        return list(names)

    def original_rows(
        self, reading: Reading, options: IngestOptions, source: str, names: Collection[str]
    ) -> pl.DataFrame | None:
        """As `rows`, even for targets whose observations come from another of the sources with these `names`."""
        return self.rows(reading, options, source, set())

    def read_snapshots(self, reading: Reading, column: str) -> pl.DataFrame:
        """The rows of a file's snapshots, which need not have their target. `column` is the original's `_column`."""
        return read_truth_rows(reading, self)

    def taken(self, rows: pl.DataFrame) -> set[str]:
        """The targets to which no later source may add, once one has given these rows."""
        return set()

    def batches(self, reading: Reading, shape: Shape) -> Iterator[pl.DataFrame]:
        return read_rows(reading, shape)

    def columns(self, header: Sequence[str], wanted: set[str]) -> dict[str, str]:
        """From those of a file's columns that are read to their standard names."""
        names = standard_names(header, TRUTH_ALIASES)
        if self.unit:
            names |= as_tools_call_them(names, self.unit, self.key_names, len(self.locations) > 1)
        return {old: new for old, new in names.items() if new in wanted or new.startswith("_")}

    def value_columns(self, header: Sequence[str]) -> list[str]:
        """Those that could hold the observations."""
        return [name for name in VALUE_NAMES if name in header and name not in self.task_columns()]

    def keys(self, reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows with their dates, locations and targets written as the forecasts' are."""
        rows = tidy_text(rows, unprotect=True)
        if self.unit:
            rows = with_times(with_period_ends(reading, rows))
        rows = parse_horizon(reading, parse_dates(reading, rows, [*DATES, "as_of"]))
        if self._locations_go_by_name(rows):
            rows = rows.with_columns(location=pl.col("location_name").replace(dict(self.codes_by_name)))
        if "target_type" in rows.columns:
            names = variable_names(rows["target_type"].unique())
            renames = {written: target for written, target in names.items() if target in self.targets}
            rows = rows.with_columns(pl.col("target_type").replace(renames))
        return rows if self.unit else restore_zeros(rows, "location", self.locations)

    def _locations_go_by_name(self, rows: pl.DataFrame) -> bool:
        """Whether the truth has only names of locations, or the forecasts have."""
        if "location_name" not in rows.columns:
            return False
        if "location" not in rows.columns:
            return True
        known = list(self.locations)
        return rows["location_name"].is_in(known).any() and not rows["location"].is_in(known).any()

    def decode(self, rows: pl.DataFrame) -> pl.DataFrame:
        return decode_oracle(rows)

    def observed_by(self, rows: pl.DataFrame) -> list[str]:
        """Columns that tell these observations apart, even where their values agree."""
        return []

    def besides(self, rows: pl.DataFrame, observed: set[str]) -> pl.DataFrame:
        """Those rows of a source that may fill the gaps in earlier ones."""
        return rows

    def report_lacking_keys(self, reading: Reading, rows: pl.DataFrame, unread: set[str]) -> None:
        """Truth without a location or a date matches any, which is wrong if it only has it under an unknown name."""
        undated = bool(reading.options.unit) and "forecast_date" not in rows.columns
        for key, needed in (("location", bool(self.locations)), ("target_end_date", undated)):
            if needed and unread and rows.height and key not in rows.columns:
                cause = (
                    f"there is no column {key}, so each observation is used for every {key}. If one of "
                    f"{some(sorted(unread))} holds it, add --column {key}=NAME."
                )
                reading.problems.append(Problem(reading.files[0].name, None, "columns", cause, "nothing"))


def read_truth_rows(reading: Reading, reader: TruthReader) -> pl.DataFrame:
    """The rows of truth files with their keys parsed."""
    wanted = {*KEYS, *TRUTH, *reader.unit, *reading.options.unit, "as_of", "location_name", "target"}
    if reader.labelled:
        wanted |= {"output_type", "output_type_id"}
    unread: set[str] = set()
    given_targets = reading.options.truth_target if isinstance(reading.options, IngestOptions) else ()

    def columns(header: Sequence[str]) -> dict[str, str]:
        renames = reader.columns(header, {*wanted, "season"})
        names = [renames.get(name, name) for name in header]
        if "observed_label" not in header:
            require(["observed"], [name.lstrip("_") for name in names])
        undated = "target_end_date" not in names and _needs_dates(reader, set(names))
        if undated and not may_lack_dates(names, given_targets, reader.forecasts):
            require(["target_end_date"], names)
        unread.update(set(header) - {*renames, *DESCRIPTIVE, *ROW_NUMBERS})
        return renames | set_aside(reading, reader.value_columns(header), renames)

    same = synonyms(reader.task_columns())
    shape = Shape(KNOWN, columns, numbers=(), mixed=("observed",), is_truth=True, synonyms=same)
    batches = [_tidy(reading, rows, reader) for rows in reader.batches(reading, shape)]
    refuse_bad_files(reading)
    for file in reading.files:
        if file.sheet:
            reading.tell(findings.truth_sheet_chosen(file.sheet))
    if batches:
        rows = pl.concat(batches, how="diagonal")
    else:
        rows = pl.DataFrame(schema={"_file": pl.UInt32, "_line": pl.Int32})
    reader.report_lacking_keys(reading, rows, unread)
    rows = conform(rows, OBSERVATION_TYPES)
    if "season" not in (*reader.task_columns(), *reading.options.unit):
        rows = season_only_if_undated(rows)
    if reader.unit and rows.height:
        _refuse_other_periods(reading, rows, reader)
        keys = [*key_columns(rows), *(name for name in ("as_of", "output_type_id") if name in rows.columns)]
        rows = _without_hours(reading, rows, keys, reader)
        rows = in_one_spelling(reading, rows, keys, reader.targets, reader.locations)
    rows = rows.drop(STEP, strict=False)
    if "as_of" not in rows.columns:
        return rows
    if reader.focus:
        rows = reader.focus.versions_among(rows)
    return without_unfinished(reading, last_of_each_day(reading, rows), pl.col("as_of"), reader.about)


def _needs_dates(reader: TruthReader, names: set[str]) -> bool:
    return "target_end_date" in reader.unit and not _is_dated(reader, names)


def _is_dated(reader: TruthReader, names: set[str]) -> bool:
    """Whether truth with these columns needs no end date. A target such as `1 wk ahead` gives its own horizon."""
    if {"forecast_date", "horizon"} <= names or any(f"_{name}" in names for name in PERIOD_COLUMNS):
        return True
    if "target_type" not in names or reader.forecasts is None or not any(map(is_weeks_ahead, reader.targets)):
        return False
    return "forecast_date" in names or reader.forecasts.select(pl.col("forecast_date").n_unique()).collect().item() == 1


def _refuse_other_periods(reading: Reading, rows: pl.DataFrame, reader: TruthReader) -> None:
    """A week and a month may end on the same day, and one is still no observation of the other."""
    if STEP not in rows.columns or reader.forecasts is None:
        return
    ends = reader.forecasts.group_by("target_type").agg(pl.col(DATES[1]).drop_nulls().unique().cast(pl.String))
    steps = {
        name: reader.about.target(name).step or (step_of_ends(days) if len(days) > 1 else None)
        for name, days in ends.sort("target_type").collect().rows()
    }
    for target, step in rows.select("target_type", STEP).unique(maintain_order=True).drop_nulls(STEP).rows():
        forecast_steps = list(steps.values()) if target is None else [steps.get(target)]
        if not {step, None} & set(forecast_steps):
            raise DataError(
                f"the observations in {reading.files[0].name} are of {step}s, and the forecasts are of "
                f"{forecast_steps[0]}s. Give observations of {forecast_steps[0]}s, or of days."
            )


def _without_hours(reading: Reading, rows: pl.DataFrame, keys: list[str], reader: TruthReader) -> pl.DataFrame:
    rows, times = refuse_hours(reading, rows, keys)
    refuse_bad_files(reading)
    if times and reader.times and not set(times) & set(reader.times):
        raise DataError(
            f"the forecasts are for {some(reader.times, 3)}, and the observations in {reading.files[0].name} are for "
            f"{some(times, 3)}. {NO_HOURS} If the times mean nothing, leave them out."
        )
    return rows


def refuse_bad_files(reading: Reading) -> None:
    """Truth is never left out in part."""
    if reading.bad and not reading.thorough:
        first = next(problem for problem in reading.problems if problem.left_out == "file")
        raise BadTruthFileError(first)


def _has_category(reader: TruthReader, name: str) -> bool:
    if reader.forecasts is None:
        return False
    return reader.forecasts.select(pl.col("labels").list.contains(name).any()).collect().item()


def _with_values(reading: Reading, rows: pl.DataFrame, reader: TruthReader) -> pl.DataFrame:
    """`observed` as a number, and text that is no number as `observed_label`. `_observed` is what parsed as one."""
    number = pl.col("_observed")
    no_text = pl.lit(None, pl.String)
    label = no_text
    if rows["_observed"].has_nulls():
        text = pl.lit(as_text(rows["observed"])).str.strip_chars()
        lower = text.str.to_lowercase()
        events = {"true": 1.0, "false": 0.0}
        number = number.fill_null(lower.replace_strict(events, default=None, return_dtype=pl.Float64))
        written: pl.Expr = pl.when(number.is_null() & ~is_missing(text)).then(text)
        # "none" means a missing value, unless the forecasts have such a category.
        if reader.labelled and rows.select((lower == "none").any()).item() and _has_category(reader, "none"):
            written = written.fill_null(pl.when(lower == "none").then(pl.lit("none")))
        rows = rows.with_columns(_label=written)
        label = pl.col("_label")
    rows = rows.with_columns(observed=number).drop("_observed")
    observed = pl.col("observed")
    is_peak_week = is_peak_row(rows, reader.about) & label.str.contains(r"^\d{4}-\d\d-\d\d")
    stray_text = no_text if reader.labelled else pl.when(~is_peak_week).then(label)
    wrong = pl.when(observed.is_infinite()).then(observed.cast(pl.String)).otherwise(stray_text)
    cause = "value {_wrong:quoted} is not a number. Correct it, or write NA."
    reading.report(rows.with_columns(_wrong=wrong).drop_nulls("_wrong"), "not a number", cause, "file")
    if "observed_label" not in rows.columns:
        rows = rows.with_columns(observed_label=label)
    return rows


def _tidy(reading: Reading, rows: pl.DataFrame, reader: TruthReader) -> pl.DataFrame:
    if "observed" in rows.columns:
        rows = compare_values(reading, _with_values(reading, rows, reader))
    if "target_end_date" not in rows.columns and _needs_dates(reader, set(rows.columns)):
        rows = rows.with_columns(pl.lit(True).alias(LACKS_DATES))
    rows = reader.keys(reading, with_version_times(rows))
    if "location" in reader.unit and "location" not in rows.columns and len(reader.locations) > 1:
        raise UsageError(
            f"{reading.files[rows['_file'][0]].name} has no location column, and the forecasts are for several "
            "locations. Name the column that holds it with --column location=NAME."
        )
    return rows.drop("_label", strict=False)
