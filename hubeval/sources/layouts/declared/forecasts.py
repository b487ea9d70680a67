"""Reading the forecasts that a layout file declares."""

from collections.abc import Collection, Sequence

import polars as pl

from hubeval.files.keys import parse_dates, parse_horizon, require_keys, restore_zeros, tidy_text
from hubeval.files.reading import Reading
from hubeval.files.shape import Shape
from hubeval.schema.columns import DATES, UNNAMED_TARGET
from hubeval.schema.periods import telling_dates
from hubeval.schema.targets import Description, Target
from hubeval.sources.assemble import assemble
from hubeval.sources.columns import forecast_unit
from hubeval.sources.end_dates import with_end_dates
from hubeval.sources.gather import gather, joined
from hubeval.sources.item_order import Categories
from hubeval.sources.key_columns import refuse_hours, with_times
from hubeval.sources.layouts.declared.declaration import Declaration
from hubeval.sources.layouts.declared.entry_rows import ENTRY, SENT
from hubeval.sources.layouts.declared.rows import declared_rows
from hubeval.sources.layouts.surveys import Survey, SurveyedTarget
from hubeval.sources.tables.horizons import with_horizons

_SHAPE = Shape(frozenset(), lambda header: {}, numbers=("predicted",), mixed=("output_type_id",))
_KEYS_ONLY = Shape(frozenset(), lambda header: {}, numbers=())
_SURVEYED = ("_file", ENTRY, "model", "target_type", "location", *DATES, "horizon")
# Enough of a file's horizons to show what they count.
_FEW_HORIZONS = 8
_MOST_CODES = 400


def read_forecasts(
    reading: Reading, declaration: Declaration, about: Description, models: Collection[str], codes: Collection[str]
) -> pl.DataFrame | None:
    """Of these `models`, or else of all. `codes` are the locations that the hub is known to have."""
    batches = (_of_models(rows, models) for rows in declared_rows(reading, declaration, _SHAPE))
    written = joined(gather(reading, _with_ids(rows.drop(ENTRY)), reading.thorough) for rows in batches if rows.height)
    if not written:
        return None
    runs = pl.concat([_keys(reading, with_times(runs)) for runs in written], how="diagonal")
    runs = _latest_of_each_round(reading, _with_zeros(reading, runs, codes))
    runs, _ = refuse_hours(reading, runs, ["model", "output_type", *forecast_unit(runs.columns)])
    runs = reading.without_bad_files(_with_horizons_and_ends(reading, runs, about.targets))
    if runs.is_empty():
        return None
    unit = forecast_unit(runs.columns, reading.options.unit)
    forecasts = assemble(reading, runs, unit, _categories(reading, runs, about), whole_files=False)
    # Merging replaces these columns, and falls back on what a forecast came with.
    return forecasts.with_columns(_own(forecasts))


def _with_zeros(reading: Reading, runs: pl.DataFrame, codes: Collection[str]) -> pl.DataFrame:
    """A spreadsheet makes 1 of the location 01."""
    restored = restore_zeros(runs, "location", codes)
    if "location" in runs.columns:
        changed = restored.with_columns(_written=runs["location"]).filter(pl.col("location") != pl.col("_written"))
        cause = "location {_written:quoted} is read as {location}. Write it with its leading zeros."
        reading.report(changed.sort("_line").unique("_file", keep="first"), "spelling", cause, "nothing")
    return restored


def _latest_of_each_round(reading: Reading, runs: pl.DataFrame) -> pl.DataFrame:
    """Where a model sent a series on two days for one `round_day`, the later one counts."""
    if SENT not in runs.columns:
        return runs
    series = [name for name in forecast_unit(runs.columns) if name not in ("target_end_date", "horizon")]
    runs = reading.without_bad_files(runs).with_columns(_latest=pl.col(SENT).max().over("model", *series))
    cause = "a forecast of {_sent} is replaced by that of {_latest}, which is for the same round."
    return reading.drop(runs, pl.col(SENT) < pl.col("_latest"), "superseded", cause).drop(SENT, "_latest")


def _own(forecasts: pl.DataFrame) -> list[pl.Expr]:
    columns = []
    if "location_name" in forecasts.columns:
        columns.append(pl.col("location_name").alias("_own_location_name"))
    if "population" in forecasts.columns:
        columns.append(pl.col("population").cast(pl.Float64, strict=False).alias("_own_population"))
    return columns


def _of_models(rows: pl.DataFrame, models: Collection[str]) -> pl.DataFrame:
    return rows.filter(pl.col("model").is_in(list(models))) if models else rows


def _with_ids(rows: pl.DataFrame) -> pl.DataFrame:
    if "output_type_id" in rows.columns:
        return rows
    return rows.with_columns(output_type_id=pl.lit(None, pl.String), _output_type_id=pl.lit(None, pl.Float64))


def _keys(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    rows = parse_horizon(reading, parse_dates(reading, tidy_text(rows), DATES))
    if "target_type" not in rows.columns:
        rows = rows.with_columns(target_type=pl.lit(UNNAMED_TARGET))
    return require_keys(reading, rows, ["model", "target_type", "forecast_date"])


def _with_horizons_and_ends(reading: Reading, runs: pl.DataFrame, targets: Sequence[Target]) -> pl.DataFrame:
    """Each follows from the other where a file lacks it."""
    for name, dtype in (("horizon", pl.Int32), ("target_end_date", pl.Date)):
        if name not in runs.columns:
            runs = runs.with_columns(pl.lit(None, dtype).alias(name))
    keys = runs.select("_file", "_line", "model", "target_type", *DATES, "horizon").with_row_index("_row")
    undated = with_end_dates(reading, keys.filter(pl.col("target_end_date").is_null()), targets)
    ends = runs["target_end_date"].clone().scatter(undated["_row"], undated["target_end_date"])
    steps = {target.name: target.step for target in targets if target.step}
    has_step = pl.col("target_type").is_in(list(steps))
    counted = with_horizons(keys, steps).select(pl.when(has_step).then("horizon")).to_series()
    return runs.with_columns(ends, pl.col("horizon").fill_null(counted))


def _categories(reading: Reading, runs: pl.DataFrame, about: Description) -> Categories:
    """`--categories` orders those of each target that has one of them."""
    given = list(reading.options.categories)
    if not given or "labels" not in runs.columns:
        return about.categories
    named = runs.filter(pl.col("labels").list.set_intersection(given).list.len() > 0)["target_type"].unique()
    return about.categories | {(kind, target): given for kind in ("pmf", "cdf") for target in named}


def survey(reading: Reading, declaration: Declaration) -> dict[str, Survey]:
    """By file's name. What is wrong with a file is reported when it is read."""
    pieces = []
    for rows in declared_rows(reading, declaration, _KEYS_ONLY):
        keys = rows.select(name for name in _SURVEYED if name in rows.columns).unique().with_columns(_line=0)
        pieces.append(_keys(reading, keys))
    surveys = {file.name: Survey(is_readable=number not in reading.bad) for number, file in enumerate(reading.files)}
    if not pieces:
        return surveys
    empty = pl.DataFrame(schema={"location": pl.String, "horizon": pl.Int32, "target_end_date": pl.Date})
    keys = pl.concat([*pieces, empty], how="diagonal").filter(~pl.col("_file").is_in(reading.bad))
    rounds = keys.select("_file", pl.col("forecast_date").cast(pl.String), "model").unique().sort(pl.all())
    for number, day, model in rounds.iter_rows():
        surveys[reading.files[number].name].rounds.append((day, model))
    padded = (
        keys.filter(pl.col("location").str.contains(r"^0\d+$"))
        .group_by("_file")
        .agg(pl.col("location").unique().sort())
    )
    for number, codes in padded.iter_rows():
        surveys[reading.files[number].name].padded = codes[:_MOST_CODES]
    horizon = pl.col("horizon")
    end = pl.col("target_end_date")
    by_target = keys.group_by("_file", ENTRY, "target_type").agg(
        horizon.filter(end.is_null()).drop_nulls().unique().sort().head(_FEW_HORIZONS),
        end.filter(horizon.is_null()).drop_nulls().unique(),
    )
    for number, entry, target, horizons, ends in by_target.sort("_file", ENTRY, "target_type").iter_rows():
        surveys[reading.files[number].name].targets.append(SurveyedTarget(entry, target, horizons, telling_dates(ends)))
    return surveys
