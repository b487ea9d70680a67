"""What must be guessed of a single table: the type of bare values, and whether its forecasts are whole."""

from collections.abc import Collection

import polars as pl

from hubeval.errors import UsageError
from hubeval.files.reading import Reading
from hubeval.notices import say
from hubeval.schema.columns import LEVEL_DECIMALS, UNIT
from hubeval.schema.key_hashes import KeyHashes
from hubeval.schema.periods import PERIOD_COLUMNS
from hubeval.sources.tables.shapes import NO_LEVEL
from hubeval.sources.tables.uneven import NO_FORECASTS
from hubeval.wording.findings import sources as findings


def checked_events(reading: Reading, forecasts: pl.DataFrame) -> pl.DataFrame:
    if "observed" not in forecasts.columns:
        return forecasts
    wrong = (pl.col("output_type") == "binary") & ~pl.col("observed").is_in([0.0, 1.0])
    cause = "the observation of a binary forecast is {observed:g}. Write 0 or 1, or TRUE or FALSE."
    return reading.drop(forecasts, wrong, "probability", cause)


def settle_binary(forecasts: pl.DataFrame) -> pl.DataFrame:
    """Bare values are probabilities of an event if they lie in 0 to 1 and every observation is 0 or 1."""
    if "_guessed" not in forecasts.columns or "observed" not in forecasts.columns:
        return forecasts
    value = pl.col("values").list.first()
    observed = pl.col("observed")
    binary = value.is_between(0, 1).all() & observed.is_in([0.0, 1.0]).all() & observed.is_not_null().any()
    forecasts = forecasts.with_columns(_binary=pl.col("_guessed") & binary.over("target_type", "_guessed"))
    if forecasts.filter("_binary").select(value.is_in([0.0, 1.0]).all() & (pl.len() > 0)).item():
        raise UsageError(
            "every value and observation is 0 or 1, so these may be point forecasts or probabilities of an event. "
            "Say which with --output-type point or --output-type binary."
        )
    kind = pl.when("_binary").then(pl.lit("binary")).otherwise("output_type")
    return forecasts.with_columns(output_type=kind).drop("_binary")


def whole_forecasts(reading: Reading, forecasts: pl.DataFrame, unit: list[str]) -> pl.DataFrame:
    """A table may be split at any row, so a file that was left out may have held the rest of a forecast."""
    series = {problem.file for problem in reading.problems if problem.kind == NO_FORECASTS}
    left_out = [reading.files[number] for number in reading.bad if reading.files[number].name not in series]
    if not left_out or reading.thorough:
        return forecasts
    keys = ["model", "output_type", *unit]
    alike = ["output_type", "target_type"]
    size = pl.col("n_levels")
    line = pl.col("_line")
    at_an_end = (line == line.min().over("_file")) | (line == line.max().over("_file"))
    short = (size < size.max().over(*alike, "model")) | (at_an_end & (size < size.max().over(alike)))
    # A file that is named for a round is not continued by one that is not named for that round.
    rounds = {"", *(file.round for file in left_out)}
    short &= reading.per_file([file.round in rounds for file in reading.files], pl.Boolean)
    cause = "the forecast for {_named} has fewer rows than others. The rest may be in a left-out file. Correct that."
    return reading.drop(forecasts, short, "perhaps split", cause, _keys=keys)


def warn_of_guesses(
    reading: Reading, forecasts: pl.DataFrame, unit: list[str], expected: Collection[str], unread: Collection[str]
) -> None:
    """Warn of what may have been misread. `expected` are the keys that may hold numbers, such as the hub's."""
    warned_of = []
    if "_guessed" in forecasts.columns:
        warned_of = _warn_of_points(reading, forecasts, unit)
    if NO_LEVEL in forecasts.columns:
        _report_blank_levels(reading, forecasts, unit)
    if "target_end_date" in unit and forecasts["target_end_date"].has_nulls():
        _report_undated(reading, forecasts)
    if unread:
        say(findings.columns_not_read(sorted(unread)))
    usual = {*UNIT[1:], "scenario_id", *expected, *reading.options.unit, *warned_of}
    numeric = [name for name in unit if name not in usual and _holds_numbers(forecasts[name])]
    if numeric:
        say(findings.numbers_read_as_keys(numeric, _likely_role(numeric[0])))


def _holds_numbers(column: pl.Series) -> bool:
    values = column.unique().drop_nulls()
    return len(values) > 0 and not values.cast(pl.Float64, strict=False).has_nulls()


def _likely_role(column: str) -> str:
    """The standard column that a key of numbers may be meant for."""
    if column not in PERIOD_COLUMNS:
        return "observed"
    return "target_end_date" if PERIOD_COLUMNS[column] else "epiweek"


def _report_undated(reading: Reading, forecasts: pl.DataFrame) -> None:
    end = pl.col("target_end_date")
    mostly_dated = end.is_not_null().mean().over("target_type") > 0.5
    cause = "the forecast has no target_end_date, as most others have. If it is a row of totals, remove it."
    reading.report(forecasts.filter(end.is_null() & mostly_dated), "no date", cause, "nothing")


def _report_blank_levels(reading: Reading, forecasts: pl.DataFrame, unit: list[str]) -> None:
    """A row without a level is a point forecast. Beside levels that lack a partner, it has more likely lost its own."""
    keys = ["model", *unit]
    levels = pl.col("levels")
    partners = levels.list.eval((1 - pl.element()).round(LEVEL_DECIMALS).reverse())
    lopsided = forecasts.filter(pl.col("output_type") == "quantile").filter(levels != partners)
    cause = (
        "the row has no level, so it is read as a point forecast, but a level of the forecast for {_named} lacks its "
        "partner. If the row is that quantile, fill in its level."
    )
    slips = forecasts.filter(NO_LEVEL).join(lopsided, on=keys, how="semi", nulls_equal=True)
    reading.report(slips, "blank level", cause, "nothing", _keys=keys)


def _warn_of_points(reading: Reading, forecasts: pl.DataFrame, unit: list[str]) -> list[str]:
    """Bare values are taken for point forecasts. Returns the columns that were warned of."""
    warned_of = []
    bare = forecasts.filter("_guessed", pl.col("output_type") == "point")
    keys = ["model", *(name for name in (*unit, "observed") if name in bare)]
    further = [name for name in unit if name not in UNIT and name not in reading.options.unit]
    hashes = KeyHashes(bare.lazy(), keys if further else ["model"])
    for name in further:
        if hashes.distinct(name) >= bare.height:
            continue
        numbered = bare[name].cast(pl.Float64, strict=False).count() == bare.height
        if numbered and bare.select(keys).drop(name).is_duplicated().all():
            say(findings.several_points_per_task(name))
            warned_of.append(name)
    for index in bare["_file"].unique():
        file = reading.files[index]
        if "truth" in file.model.lower():
            say(findings.truth_read_as_forecasts(file.name))
    return warned_of
