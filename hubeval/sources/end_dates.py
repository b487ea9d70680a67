"""From a horizon to the date on which its target ends."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.dates import WEEKDAYS
from hubeval.schema.targets import Target
from hubeval.sources.refusals import report_once

DATES_DISAGREE = "dates disagree"
_STEPS = {"day": "d", "week": "w", "month": "mo"}
_END = pl.col("target_end_date")
_DISAGREES = (
    "target_end_date {target_end_date} does not fit horizon {horizon} from {forecast_date}, which in this hub ends on "
    "{_usual}. Scoring uses target_end_date. Make the two agree."
)


def with_end_dates(reading: Reading, runs: pl.DataFrame, targets: Sequence[Target]) -> pl.DataFrame:
    """Fill in `target_end_date` for step-ahead targets, and report where the one given is another."""
    offset = reading.options.end_offset
    if offset is not None:
        targets = [replace(target, end_offset=offset, ends_on="") for target in targets]
    ends = expected_ends(runs, targets)
    if not ends:
        return runs
    runs = runs.with_columns(_expected=pl.coalesce(ends))
    if "target_end_date" not in runs.columns:
        return runs.rename({"_expected": "target_end_date"})
    if (runs["target_end_date"] != runs["_expected"]).any():
        _report_disagreeing(reading, runs, targets)
    return runs.with_columns(_END.fill_null(pl.col("_expected"))).drop("_expected")


def expected_ends(runs: pl.DataFrame, targets: Sequence[Target]) -> list[pl.Expr]:
    """For each step-ahead target, the end dates of its rows."""
    first_of_name = {target.name: target for target in reversed(targets)}.values()
    ahead = (
        target for target in first_of_name if target.step in _STEPS and {"horizon", target.origin} <= set(runs.columns)
    )
    return [pl.when(pl.col("target_type") == target.name).then(_end(runs, target)) for target in ahead]


def _end(runs: pl.DataFrame, target: Target) -> pl.Expr:
    start = pl.col(target.origin)
    if runs.schema[target.origin] == pl.String:
        start = start.str.to_date("%Y-%m-%d", strict=False)
    steps = pl.when(pl.col("horizon").abs() < 10_000).then("horizon")
    if target.step == "month":
        end = start.dt.offset_by(steps.cast(pl.String) + "mo")
        end = pl.when(start == start.dt.month_end()).then(end.dt.month_end()).otherwise(end)
    else:
        end = start + pl.duration(days=steps * (7 if target.step == "week" else 1))
    if target.ends_on in WEEKDAYS:
        return end - pl.duration(days=(end.dt.weekday() - 1 - WEEKDAYS.index(target.ends_on)) % 7)
    if target.ends_on:
        return end.dt.month_start() if target.ends_on == "first" else end.dt.month_end()
    return end + pl.duration(days=target.end_offset or 0)


def usual_gaps(runs: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    """For each group, the usual `_gap` in days from the expected end date to the given one.

    Each model votes for its commonest gap, and `_models` counts the winner's votes. A tie goes to the smaller gap.
    """
    gaps = runs.select(*by, "model", _gap=(_END - pl.col("_expected")).dt.total_days()).drop_nulls("_gap")
    nearest = pl.col("_gap").abs(), "_gap"
    by_model = gaps.group_by(*by, "model", "_gap").len().sort(-pl.col("len").cast(pl.Int64), *nearest)
    votes = by_model.unique([*by, "model"], keep="first").group_by(*by, "_gap").agg(_models=pl.len().cast(pl.Int64))
    return votes.sort(-pl.col("_models"), *nearest).unique(by, keep="first")


def _report_disagreeing(reading: Reading, runs: pl.DataFrame, targets: Sequence[Target]) -> None:
    """A hub may have changed its rule: in a round, two models that agree outweigh the rule that is known."""
    by = ["target_type", "forecast_date"]
    known = pl.col("target_type").is_in([target.name for target in targets if target.end_offset is not None])
    monthly = pl.col("target_type").is_in([target.name for target in targets if target.step == "month"])
    gap = pl.when(~known | (pl.col("_models") > 1)).then("_gap").otherwise(0)
    rows = runs.select(*by, "_file", "_line", "horizon", "target_end_date", "_expected")
    rows = rows.join(usual_gaps(runs, by), on=by)
    rows = rows.with_columns(_usual=pl.col("_expected") + pl.duration(days=gap))
    fits = (pl.col("_usual") == _END) | (known & (pl.col("_expected") == _END))
    wrong = rows.filter(~fits, ~monthly)
    if reading.thorough:  # A file's dates are mostly all wrong for one reason.
        report_once(reading, wrong, DATES_DISAGREE, _DISAGREES)
    else:
        reading.report(wrong, DATES_DISAGREE, _DISAGREES, "nothing")
