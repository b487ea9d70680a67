"""A hub's table of locations, and its lists of reporting anomalies and of dates that it does not score."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubeval.files.inputs import InputFile
from hubeval.files.keys import parse_dates, require_keys, tidy_text
from hubeval.files.numbers import is_missing
from hubeval.files.problems import BadFileError
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.options.data import ReadOptions
from hubeval.schema.columns import DESCRIPTIVE
from hubeval.schema.frames import FORECAST_TYPES, conform
from hubeval.sources.columns import KNOWN, require, standard_names
from hubeval.sources.layouts.classic.names import variable_names
from hubeval.wording.findings import hub_config as findings

LOCATION_TYPES = {name: FORECAST_TYPES[name] for name in ("location", *DESCRIPTIVE)}
ANOMALY_TYPES = {name: FORECAST_TYPES[name] for name in ("target_type", "location", "target_end_date")}
ANOMALY_TYPES["anomaly"] = pl.String()
# The hubverse prescribes no form for a list of locations in these folders.
_FREE_FORM = ("auxiliary-data/", "target-data/")
_NO_CODES = "no codes"


def read_locations(reading: Reading) -> pl.DataFrame | None:
    """From the first of the files that lists any."""
    if all(file.name.startswith(_FREE_FORM) for file in reading.files):
        return _free_form_locations(reading)

    def columns(header: Sequence[str]) -> dict[str, str]:
        require(["location"], header)
        return {name: name for name in header if name in LOCATION_TYPES}

    rows = _read(reading, Shape(KNOWN, columns, numbers=("population",)), LOCATION_TYPES, "location")
    return None if rows is None else rows.unique("location", keep="first").sort("location")


def read_populations(files: Sequence[InputFile], options: ReadOptions) -> dict[str, float]:
    """Of the locations that have one."""
    locations = read_locations(Reading(files, options))
    if locations is None:
        return {}
    return dict(locations.filter(pl.col("population") > 0).select("location", "population").iter_rows())


def _free_form_locations(reading: Reading) -> pl.DataFrame | None:
    """What such a file lacks is no fault of the hub's. It is told, and is no problem."""

    def columns(header: Sequence[str]) -> dict[str, str]:
        if "location" not in header:
            raise BadFileError(_NO_CODES, "there is no column location.")
        return {name: name for name in header if name in LOCATION_TYPES}

    lenient = replace(reading, thorough=False, problems=[], bad=set())
    shape = Shape(KNOWN, columns, numbers=(), mixed=("population",))
    types = LOCATION_TYPES | {"population": pl.String(), "_population": pl.Float64()}
    batches = [conform(tidy_text(rows), types).drop_nulls("location") for rows in read_rows(lenient, shape)]
    for problem in lenient.problems:
        if problem.kind == "too large":
            reading.problems.append(problem)
        elif problem.kind == _NO_CODES:
            reading.tell(findings.locations_without_codes(problem.file))
        elif problem.left_out == "file":
            reading.tell(findings.locations_unreadable(str(problem)))
    if not batches:
        return None
    rows = lenient.without_bad_files(pl.concat(batches, how="diagonal"))
    rows = rows.filter(pl.col("_file") == pl.col("_file").min())
    return _one_row_each(reading, rows) if rows.height else None


def _one_row_each(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """A location may have a row for each age group or year. Its population is then not known."""
    number = pl.when(pl.col("_population").is_finite()).then("_population")
    is_no_number = number.is_null() & ~is_missing(pl.col("population"))
    locations = (
        rows.sort("_line")
        .group_by("location")
        .agg(
            pl.col("location_name").drop_nulls().first(),
            population=number.max(),
            _unclear=is_no_number.any() | (number.drop_nulls().n_unique() > 1),
        )
    )
    locations = locations.sort("location")
    if unclear := locations.filter("_unclear")["location"].to_list():
        reading.tell(findings.populations_unclear(reading.files[rows["_file"][0]].name, unclear))
    return locations.with_columns(population=pl.when(~pl.col("_unclear")).then("population")).select(
        list(LOCATION_TYPES)
    )


def read_anomalies(reading: Reading) -> pl.DataFrame | None:
    """Rows of `target_type`, `location`, `target_end_date` (any day of the week concerned) and `anomaly`, its kind."""

    def columns(header: Sequence[str]) -> dict[str, str]:
        mapping = standard_names(header, {"target_type": ("target_variable", "target"), "target_end_date": ("date",)})
        require(["target_end_date"], list(mapping.values()))
        return {old: new for old, new in mapping.items() if new in ANOMALY_TYPES}

    rows = _read(reading, Shape(KNOWN, columns, numbers=()), ANOMALY_TYPES, "target_end_date")
    if rows is None:
        return None
    names = variable_names(rows["target_type"].unique())
    return rows.with_columns(pl.col("target_type").replace(names)).sort(pl.all())


def read_unscored(reading: Reading) -> pl.DataFrame | None:
    """Rows of `forecast_date`, `location` and `target_end_date`. With a `count`, only those with some data by then."""
    types = {name: FORECAST_TYPES[name] for name in ("forecast_date", "location", "target_end_date")}

    def columns(header: Sequence[str]) -> dict[str, str]:
        mapping = standard_names(header, {"target_end_date": ("target_date", "date")})
        require(["location", "target_end_date"], list(mapping.values()))
        return {old: new for old, new in mapping.items() if new in ("location", "target_end_date", "count")}

    day = reading.per_file([file.round for file in reading.files]).str.to_date("%Y-%m-%d", strict=False)
    shape = Shape(KNOWN, columns, numbers=("count",))
    rows = _read(reading, shape, types | {"count": pl.Float64()}, "target_end_date", ["location"], forecast_date=day)
    return None if rows is None else rows.filter(pl.col("count").ne_missing(0)).drop("count").unique().sort(pl.all())


def _read(
    reading: Reading,
    shape: Shape,
    types: dict[str, pl.DataType],
    key: str,
    expected: Sequence[str] = (),
    **added: pl.Expr,
) -> pl.DataFrame | None:
    batches = [parse_dates(reading, tidy_text(rows), ["target_end_date"]) for rows in read_rows(reading, shape)]
    if not batches:
        return None
    rows = conform(pl.concat(batches, how="diagonal"), types)
    rows = require_keys(reading, rows.filter(pl.any_horizontal(pl.col(list(types)).is_not_null())), [key])
    for name in expected:
        cause = "{name} is empty, so the row applies to no forecast. Fill it in."
        reading.report(rows.filter(pl.col(name).is_null()), "missing key", cause, "nothing", name=name)
    return reading.without_bad_files(rows).sort("_file", "_line").with_columns(**added).select(list(types))
