"""Forecasts in the classic layout of the European and US COVID-19 Forecast Hubs."""

from collections.abc import Collection, Sequence
from datetime import date

import polars as pl

from hubeval.files.inputs import split_name
from hubeval.files.keys import distinct, parse_dates, require_keys, restore_zeros, tidy_text
from hubeval.files.problems import Problem
from hubeval.files.reading import Reading
from hubeval.files.rows import read_rows
from hubeval.files.shape import Shape
from hubeval.schema.columns import DATES, DEFAULT_SCENARIO, DESCRIPTIVE, TRUTH
from hubeval.schema.targets import CLASSIC_END_OFFSET
from hubeval.sources.assemble import assemble
from hubeval.sources.columns import KNOWN, ROW_NUMBERS, forecast_unit, require, standard_names
from hubeval.sources.gather import gather, joined
from hubeval.sources.layouts.classic.names import TARGET, target_type
from hubeval.sources.layouts.classic.retractions import with_retractions_marked, without_retracted
from hubeval.sources.layouts.classic.rules import Rules, check_rules

COLUMNS = ("forecast_date", "target", "target_end_date", "location", "type", "quantile", "value")
# What a submission says of these is not taken: they come from its folder, its target and the hub's own files.
_IGNORED = {"model", "horizon", "target_type", "output_type", "output_type_id", "predicted", "n_levels"}
_IGNORED |= {*DESCRIPTIVE, *TRUTH, *ROW_NUMBERS}
_OTHER_DATE = "forecast_date is {_day}, but the file's name says {_file_day}. Make them agree."
_OTHER_END = (
    "{target:quoted} from {forecast_date} ends on {_expected}, but target_end_date is {target_end_date}. "
    "Scoring uses target_end_date. Make the two dates agree."
)


def monday(day: pl.Expr) -> pl.Expr:
    """The Monday on or after a date."""
    days = day.cast(pl.Int32)
    return (days + (4 - days) % 7).cast(pl.Date)  # Day 4 after 1970-01-01 was a Monday.


def _columns(columns: Sequence[str]) -> dict[str, str]:
    require(COLUMNS, columns)
    renames = {"type": "output_type", "quantile": "output_type_id", "value": "predicted"}
    return standard_names([name for name in columns if name not in _IGNORED], {}) | renames


SHAPE = Shape(KNOWN, _columns, numbers=("predicted",), mixed=("output_type_id",), derive=with_retractions_marked)


def read_classic(
    reading: Reading, locations: Collection[str], daily_rounds: bool, rules: Rules | None
) -> pl.DataFrame | None:
    """`rules` are given for a thorough reading."""
    read = (without_observed(reading, rows) for rows in read_rows(reading, SHAPE))
    written = joined(gather(reading, rows, reading.thorough) for rows in read)
    batches = [_keys(reading, runs, daily_rounds) for runs in written]
    if not batches:
        return None
    if rules:
        check_rules(reading, written, rules, locations)
    runs = restore_zeros(pl.concat(batches, how="diagonal"), "location", locations)
    days = pl.Series([date.fromisoformat(file.round) for file in reading.files])
    mondays = pl.select(monday(pl.lit(days))).to_series()
    file_day = pl.lit(days).gather(pl.col("_file"))
    file_monday = pl.lit(mondays).gather(pl.col("_file"))
    runs = runs.with_columns(model=reading.per_file([file.model for file in reading.files]), _file_day=file_day)
    file_round = pl.when(is_daily() & daily_rounds).then(file_day).otherwise(file_monday)
    if reading.thorough:
        differs = runs.filter(pl.col("_day") != pl.col("_file_day"), pl.col("forecast_date") == file_round)
        reading.report(differs, "file name", _OTHER_DATE, "nothing")
    runs = reading.drop(runs, pl.col("forecast_date") != file_round, "file name", _OTHER_DATE)
    unit = forecast_unit(runs.columns, reading.options.unit)
    if reading.thorough:  # Files for one Monday are each checked by themselves.
        return assemble(reading, without_retracted(reading, runs, unit), [*unit, "_file_day"], {})
    submissions = {(file.model, day) for file, day in zip(reading.files, mondays, strict=True)}
    if len(submissions) < len(reading.files):
        runs = latest_only(reading, reading.without_bad_files(runs), "_file_day", daily_rounds)
    runs = without_retracted(reading, runs, unit)
    return assemble(reading, runs.drop("_day", "_file_day"), unit, {})


def is_daily() -> pl.Expr:
    return pl.col("target_type").str.starts_with("Daily ")


def without_observed(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """Some hubs let teams add the last values that they saw, as rows of type `observed`."""
    if rows.schema.get("output_type") != pl.String:
        return rows
    spellings = [kind for kind in distinct(rows["output_type"]).drop_nulls() if kind.strip().lower() == "observed"]
    if not spellings:
        return rows
    observed = pl.col("output_type").is_in(spellings).fill_null(False)
    reading.count_rows(
        rows.filter(observed), "observed values", "rows of type observed are no forecasts, and are not read."
    )
    return rows.filter(~observed)


def _keys(reading: Reading, runs: pl.DataFrame, daily_rounds: bool) -> pl.DataFrame:
    runs = parse_dates(reading, tidy_text(runs), DATES)
    return split_targets(reading, require_keys(reading, runs, [*DATES, "location"]), daily_rounds)


def split_targets(reading: Reading, runs: pl.DataFrame, daily_rounds: bool) -> pl.DataFrame:
    """Turn `target` into a target type and a horizon, and move `forecast_date`, kept as `_day`, to its round."""
    targets = parsed_targets(distinct(runs["target"]).drop_nulls())
    parsed = runs.select("target").join(targets, on="target", how="left", maintain_order="left")
    runs = runs.hstack(parsed.drop("target"))
    if runs["target_type"].has_nulls():
        cause = 'target {target:quoted} is not of the form "2 wk ahead inc death". Correct it.'
        reading.report(runs.filter(pl.col("target_type").is_null()), "target", cause, "file")
        runs = runs.drop_nulls("target_type")
    day = pl.col("forecast_date")
    ahead = pl.col("_ahead")
    in_weeks = monday(day).cast(pl.Int32) + 7 * ahead + CLASSIC_END_OFFSET
    expected = pl.when("_daily").then(day.cast(pl.Int32) + ahead).otherwise(in_weeks).cast(pl.Date)
    if "target_end_date" not in runs.columns:
        runs = runs.with_columns(target_end_date=expected)
    disagreeing = runs.filter(pl.col("target_end_date") != expected).with_columns(_expected=expected)
    reading.report(disagreeing, "dates disagree", _OTHER_END, "nothing")
    round_date = pl.when(pl.col("_daily") & daily_rounds).then(day).otherwise(monday(day))
    days = pl.col("target_end_date").cast(pl.Int32) - round_date.cast(pl.Int32)
    scenario = pl.col("scenario_id") if "scenario_id" in runs.columns else pl.lit(None, pl.String)
    return runs.with_columns(
        _day=day,
        forecast_date=round_date,
        horizon=pl.when("_daily").then(days).otherwise(ahead),
        scenario_id=scenario.fill_null(DEFAULT_SCENARIO),
    ).drop("target", "_ahead", "_daily")


def parsed_targets(texts: pl.Series) -> pl.DataFrame:
    """A row for each target that is written like `2 wk ahead inc death`."""
    rows = []
    for text in texts:
        if match := TARGET.fullmatch(text):
            ahead, step, kind, outcome = match.groups()
            daily = step.lower() == "day"
            rows.append((text, target_type(outcome, kind.lower() == "cum", daily), int(ahead), daily))
    schema = {"target": pl.String, "target_type": pl.String, "_ahead": pl.Int32, "_daily": pl.Boolean}
    return pl.DataFrame(rows, schema=schema, orient="row")


def latest_only(reading: Reading, runs: pl.DataFrame, day: str, daily_rounds: bool) -> pl.DataFrame:
    """Where a model sent forecasts on two days for one Monday, keep those of the later day.

    A hub may have a file for each country, so a file gives way only to one with its name or with one of its series.
    """
    stems = (split_name(file.name.rpartition("/")[2]) for file in reading.files)
    name = reading.per_file([rest if dated else "" for dated, rest in stems])
    week = ["model", "forecast_date"]
    series = [key for key in ("target_type", "location") if key in runs.columns]
    sent = runs.filter(~is_daily()) if daily_rounds else runs
    sent = sent.select(*week, *series, day, "_file").filter(pl.col(day).n_unique().over(week) > 1)
    latest = pl.max_horizontal(pl.col(day).max().over(*week, name), pl.col(day).max().over(*week, *series))
    sent = sent.with_columns(_latest=latest).group_by(*week, day, "_file").agg(pl.col("_latest").max())
    earlier = sent.filter(pl.col(day) < pl.col("_latest")).sort("_file", day)
    for row in earlier.iter_rows(named=True):
        cause = f"the forecasts of {row[day]} are replaced by those of {row['_latest']}, which are for the same Monday."
        reading.problems.append(Problem(reading.files[row["_file"]].name, None, "superseded", cause, "file"))
    return runs.join(earlier, on=[*week, day, "_file"], how="anti") if earlier.height else runs
