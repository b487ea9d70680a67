"""Reading truth files, a hub's own or a user's."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.files.inputs import DATA_SUFFIX
from hubeval.files.keys import (
    as_text,
    parse_dates,
    parse_horizon,
    restore_zeros,
    tidy_text,
)
from hubeval.files.numbers import is_missing
from hubeval.files.problems import Problem, quoted
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.schema.columns import DATES, DESCRIPTIVE, TRUTH, UNNAMED_TARGET
from hubeval.schema.frames import conform
from hubeval.sources.columns import KNOWN, ROW_NUMBERS, TRUTH_ALIASES, require, standard_names
from hubeval.sources.hub import CLASSIC_TRUTH
from hubeval.sources.layouts.classic_forecasts import target_type, variable_names
from hubeval.sources.layouts.hubverse_config import HubverseConfig
from hubeval.sources.layouts.hubverse_forecasts import task_names, tidy_tasks
from hubeval.sources.truth.frames import KEYS, OBSERVATION_TYPES


@dataclass(frozen=True)
class KnownForecasts:
    """What is known of the forecasts that the truth is for."""

    targets: Collection[str] = ()
    unit: Sequence[str] = ()
    locations: Collection[str] = ()
    config: HubverseConfig | None = None
    # Whether an observation may be a category's name.
    labelled: bool = False
    codes_by_name: Mapping[str, str] = field(default_factory=dict)


def read_truth_rows(reading: Reading, forecasts: KnownForecasts, target: str | None = None) -> pl.DataFrame:
    """The rows of truth files with their keys parsed. Truth is never left out in part: a bad file is an error."""
    config = forecasts.config
    keep = {*KEYS, *TRUTH, *forecasts.unit, *reading.options.unit, "as_of", "location_name", "target"}
    keep |= {"output_type", "output_type_id"} if config or forecasts.labelled else set()
    tasks = task_names(config) if config else {}
    unread: set[str] = set()

    def columns(found: Sequence[str]) -> dict[str, str]:
        mapping = standard_names(found, TRUTH_ALIASES)
        if config:
            mapping = {old: "target" if new == "target_type" else new for old, new in mapping.items()}
            mapping |= {old: new for old, new in tasks.items() if old in found}
        if "observed_label" not in found:
            require(["observed"], list(mapping.values()))
        if "target_end_date" in forecasts.unit and not {"forecast_date", "horizon"} <= set(mapping.values()):
            require(["target_end_date"], list(mapping.values()))
        kept = {old: new for old, new in mapping.items() if new in keep or new in tasks.values()}
        unread.update(set(found) - {*kept, *DESCRIPTIVE, *ROW_NUMBERS})
        return kept

    shape = Shape(KNOWN, columns, numbers=(), mixed=("observed",))
    batches = [_tidy(reading, rows, forecasts) for rows in read_rows(reading, shape)]
    if reading.bad and not reading.thorough:
        first = next(problem for problem in reading.problems if problem.left_out == "file")
        raise DataError(f"{first}\nScores depend on this truth file, so nothing was changed.")
    rows = (
        pl.concat(batches, how="diagonal") if batches else pl.DataFrame(schema={"_file": pl.UInt32, "_line": pl.Int32})
    )
    if unread and not config:
        _report_lacking_keys(reading, rows, forecasts, unread)
    return _with_target(reading, conform(rows, OBSERVATION_TYPES), forecasts, target)


def _report_lacking_keys(reading: Reading, rows: pl.DataFrame, forecasts: KnownForecasts, unread: set[str]) -> None:
    """Truth without a location or a date matches any, which is wrong if it only has it under an unknown name."""
    undated = bool(reading.options.unit) and "forecast_date" not in rows.columns
    for key, needed in (("location", bool(forecasts.locations)), ("target_end_date", undated)):
        if needed and rows.height and key not in rows.columns:
            cause = (
                f"there is no column {key}, so its observations are taken for any. If one of {some(sorted(unread))} "
                f"holds it, add --column {key}=NAME."
            )
            reading.problems.append(Problem(reading.files[0].name, None, "columns", cause, "nothing"))


def _tidy(reading: Reading, rows: pl.DataFrame, forecasts: KnownForecasts) -> pl.DataFrame:
    if "observed" in rows.columns:
        text = pl.lit(as_text(rows["observed"])).str.strip_chars() if rows["_observed"].has_nulls() else None
        number = pl.col("_observed")
        if text is not None:
            event = {"true": 1.0, "false": 0.0}
            number = number.fill_null(
                text.str.to_lowercase().replace_strict(event, default=None, return_dtype=pl.Float64)
            )
            rows = rows.with_columns(_label=pl.when(number.is_null() & ~is_missing(text)).then(text))
        rows = rows.with_columns(observed=number).drop("_observed")
        label = pl.col("_label") if "_label" in rows.columns else pl.lit(None, pl.String)
        wrong = label if not forecasts.labelled else pl.lit(None, pl.String)
        wrong = pl.when(pl.col("observed").is_infinite()).then(pl.col("observed").cast(pl.String)).otherwise(wrong)
        reading.report(
            rows.with_columns(_wrong=wrong).drop_nulls("_wrong"),
            "not a number",
            lambda row: f"value {quoted(row['_wrong'])} is not a number. Correct it, or write NA.",
            "file",
        )
        if "observed_label" not in rows.columns:
            rows = rows.with_columns(observed_label=label)
    if forecasts.config:
        rows = tidy_tasks(reading, rows, forecasts.config).drop("target", strict=False)
    else:
        rows = parse_horizon(reading, parse_dates(reading, tidy_text(rows, unprotect=True), [*DATES, "as_of"]))
        known = list(forecasts.locations)
        # The forecasts may know their locations by name alone.
        if "location_name" in rows.columns and (
            "location" not in rows.columns
            or (rows["location_name"].is_in(known).any() and not rows["location"].is_in(known).any())
        ):
            rows = rows.with_columns(location=pl.col("location_name").replace(dict(forecasts.codes_by_name)))
        rows = restore_zeros(rows, "location", forecasts.locations)
        if "target_type" in rows.columns:
            names = variable_names(rows["target_type"]).items()
            rows = rows.with_columns(pl.col("target_type").replace({a: b for a, b in names if b in forecasts.targets}))
    if "location" in forecasts.unit and "location" not in rows.columns and len(forecasts.locations) > 1:
        raise UsageError(
            f"{reading.files[rows['_file'][0]].name} has no location column, and the forecasts are for several "
            "locations. Name the column that holds it with --column location=NAME."
        )
    return rows.drop("_label", strict=False)


def _with_target(reading: Reading, rows: pl.DataFrame, forecasts: KnownForecasts, given: str | None) -> pl.DataFrame:
    """Give the rows of files that have no target column the target that they observe."""
    if given and forecasts.targets and given not in forecasts.targets:
        raise UsageError(
            f"--truth-target {given}: the forecasts have no such target. {suggest(given, forecasts.targets)}"
        )
    unnamed = rows.group_by("_file").agg(pl.col("target_type").is_null().all()).filter("target_type")["_file"]
    names: list[str | None] = [None] * len(reading.files)
    for index in unnamed:
        name = reading.files[index].name
        candidates = list(forecasts.targets) or [UNNAMED_TARGET]
        if len(candidates) > 1 and forecasts.config:
            values = rows.filter(pl.col("_file") == index)["observed"]
            counts = {target.name for target in forecasts.config.targets if target.units == "count"}
            if len(counts) == 1 and (values == values.floor()).all() and (values > 1).any():
                candidates = list(counts)
        if given:
            names[index] = given
        elif match := CLASSIC_TRUTH.fullmatch(DATA_SUFFIX.sub("", name.rpartition("/")[2])):
            names[index] = target_type(match["what"], match["kind"].lower() == "cumulative", daily=False)
        elif len(candidates) == 1:
            names[index] = candidates[0]
        else:
            raise UsageError(
                f"{name} has no target column, and the forecasts are for {some(sorted(candidates))}. Say which one it "
                "observes with --truth-target, or name its target column with --column target=NAME."
            )
    return rows.with_columns(pl.col("target_type").fill_null(reading.per_file(names))) if len(unnamed) else rows
