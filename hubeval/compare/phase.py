"""`phase`: where a week lies in its wave, in hindsight."""

from collections.abc import Sequence

import polars as pl

from hubeval.compare.weeks import DIGITS, UNKNOWN

PHASES = ("rising", "peak", "falling", "low", UNKNOWN)
# A week is low in the lowest tenth of the range of 26 weeks either side, and a peak in the top quarter of that of 6.
LOW_BELOW = 0.1
LOW_WEEKS = 26
PEAK_FROM = 0.75
PEAK_WEEKS = 6
# A series must go on for this many weeks after a week that has a phase.
WEEKS_AFTER = 4

_END = pl.col("target_end_date")
_SMOOTH = pl.col("_smooth")


def phases(weeks: pl.DataFrame, series: Sequence[str]) -> pl.DataFrame:
    """The columns of `series`, `target_end_date` and `label`, for every week from a series' first to its last."""
    # A daily series has weeks that end on each weekday. Those of one weekday follow each other.
    runs = [*series, "_weekday"]
    weeks = _without_gaps(weeks.with_columns(_weekday=_END.dt.weekday()), runs)
    weeks = weeks.with_columns(_smooth=_centred_mean(pl.col("observed")).over(runs))
    weeks = weeks.with_columns(
        _before=_SMOOTH.shift(2).over(runs),
        _after=_SMOOTH.shift(-2).over(runs),
        _goes_on=_END.shift(-WEEKS_AFTER).is_not_null().over(runs),
        _in_year=_place_in_range(LOW_WEEKS).over(runs),
        _in_wave=_place_in_range(PEAK_WEEKS).over(runs),
    )
    label = (
        pl.when(pl.any_horizontal(pl.col("_smooth", "_before", "_after").is_null()) | ~pl.col("_goes_on"))
        .then(pl.lit(UNKNOWN))
        .when(pl.col("_in_year") < LOW_BELOW)
        .then(pl.lit("low"))
        .when(pl.col("_in_wave") >= PEAK_FROM)
        .then(pl.lit("peak"))
        .when(pl.col("_after") > pl.col("_before"))
        .then(pl.lit("rising"))
        .otherwise(pl.lit("falling"))
    )
    return weeks.select(*series, "target_end_date", label=label)


def _without_gaps(weeks: pl.DataFrame, runs: Sequence[str]) -> pl.DataFrame:
    """In order, with a null for each week that is missing."""
    spans = weeks.group_by(runs).agg(_first=_END.min(), _last=_END.max())
    every_week = spans.select(*runs, target_end_date=pl.date_ranges("_first", "_last", "1w"))
    every_week = every_week.explode("target_end_date", empty_as_null=False)
    return every_week.join(weeks, on=[*runs, "target_end_date"], how="left", nulls_equal=True, maintain_order="left")


def _centred_mean(values: pl.Expr) -> pl.Expr:
    """Of three weeks, of which two must have a value."""
    three = [values.shift(1), values, values.shift(-1)]
    n_values = pl.sum_horizontal(value.is_not_null() for value in three)
    return pl.when(n_values >= 2).then(pl.mean_horizontal(three).round_sig_figs(DIGITS))


def _place_in_range(n_weeks: int) -> pl.Expr:
    """From 0 at the lowest of so many weeks either side, to 1 at the highest. 0 if all are equal."""
    lowest = _SMOOTH.rolling_min(2 * n_weeks + 1, min_samples=1, center=True)
    highest = _SMOOTH.rolling_max(2 * n_weeks + 1, min_samples=1, center=True)
    place = (_SMOOTH - lowest) / (highest - lowest)
    return pl.when(highest > lowest).then(place.round(DIGITS - 4)).otherwise(0)
