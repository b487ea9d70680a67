"""A hub's table of locations, and its lists of reporting anomalies and of dates that it does not score."""

from collections.abc import Sequence

import polars as pl

from hubeval.files.keys import parse_dates, require_keys, tidy_text
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.schema.columns import DESCRIPTIVE
from hubeval.schema.frames import FORECAST_TYPES, conform
from hubeval.sources.columns import KNOWN, require, standard_names
from hubeval.sources.layouts.classic.names import variable_names

LOCATION_TYPES = {name: FORECAST_TYPES[name] for name in ("location", *DESCRIPTIVE)}
ANOMALY_TYPES = {name: FORECAST_TYPES[name] for name in ("target_type", "location", "target_end_date")}
ANOMALY_TYPES["anomaly"] = pl.String()


def read_locations(reading: Reading) -> pl.DataFrame | None:
    def columns(header: Sequence[str]) -> dict[str, str]:
        require(["location"], header)
        return {name: name for name in header if name in LOCATION_TYPES}

    rows = _read(reading, Shape(KNOWN, columns, numbers=("population",)), LOCATION_TYPES, "location")
    return None if rows is None else rows.unique("location", keep="first").sort("location")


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
