"""From a horizon to the date on which its target ends."""

from collections.abc import Sequence

import polars as pl

from hubeval.files.reading import Reading
from hubeval.schema.targets import Target

_STEPS = {"day": "d", "week": "w", "month": "mo"}


def with_end_dates(reading: Reading, runs: pl.DataFrame, targets: Sequence[Target]) -> pl.DataFrame:
    """Fill in `target_end_date` for step-ahead targets, and report where the one given is another."""
    units = {target.name: _STEPS[target.step] for target in targets if target.step in _STEPS}
    if not units or not {"horizon", "forecast_date"} <= set(runs.columns):
        return runs
    unit = pl.col("target_type").replace_strict(units, default=None, return_dtype=pl.String)
    near = pl.when(pl.col("horizon").abs() < 10_000).then("horizon").cast(pl.String)
    offset = pl.col("target_type").replace_strict({target.name: target.end_offset for target in targets}, default=0)
    runs = runs.with_columns(_expected=pl.col("forecast_date").dt.offset_by(near + unit) + pl.duration(days=offset))
    if "target_end_date" not in runs.columns:
        return runs.rename({"_expected": "target_end_date"})
    if (runs["target_end_date"] != runs["_expected"]).any():
        # Hubs differ in the day on which horizon 0 ends, so the gap that most forecasts have is taken as the hub's.
        gap = (pl.col("target_end_date") - pl.col("_expected")).dt.total_days()
        usual = pl.when(gap.abs() < 7).then(gap).drop_nulls().mode().min().over("target_type").fill_null(0)
        cause = (
            "target_end_date {target_end_date} does not fit horizon {horizon} from {forecast_date}. Make them agree."
        )
        reading.report(runs.filter((gap != usual) & (unit != "mo")), "dates disagree", cause, "nothing")
    return runs.with_columns(pl.col("target_end_date").fill_null(pl.col("_expected"))).drop("_expected")
