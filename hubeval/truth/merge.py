"""Merging forecasts with their observations, and with the names and populations of their locations."""

from collections.abc import Sequence

import polars as pl

from hubeval.errors import DataError, some
from hubeval.schema.bins import has_bins, has_numbered_categories, into_bins
from hubeval.schema.columns import DESCRIPTIVE, TOTAL, TRUTH
from hubeval.schema.frames import FORECAST_TYPES, conform, has_truth, name_forecast
from hubeval.sources.truth.frames import key_columns

_KIND = pl.col("output_type")
_MERGED = (*TRUTH, *DESCRIPTIVE)


def mark_own(forecasts: pl.DataFrame) -> pl.DataFrame:
    """Keep aside the observations, location names and populations that forecasts came with, for every merge."""
    forecasts = conform(forecasts).with_columns(pl.col("truth_source").fill_null("table"))
    return forecasts.with_columns(pl.col(_MERGED).name.prefix("_own_"))


def merge(
    forecasts: pl.DataFrame, layers: Sequence[pl.DataFrame], locations: pl.DataFrame | None, before_own: int = 0
) -> pl.DataFrame:
    """Each forecast with the observation of the first layer that has one. What an earlier merge added is replaced.

    A forecast's own observation, as `mark_own` kept it, comes after the first `before_own` layers. That of a binary
    forecast comes first, because the forecast may define the event.
    """
    forecasts = conform(forecasts)
    aside = {name: f"_own_{name}" if f"_own_{name}" in forecasts.columns else pl.lit(None) for name in _MERGED}
    brought = forecasts.with_columns(**aside).select("output_type", *_MERGED)
    brought = brought.cast({name: FORECAST_TYPES[name] for name in _MERGED})
    forecasts = conform(forecasts.drop(*TRUTH, TOTAL, strict=False)).with_columns(brought.select(DESCRIPTIVE))
    if locations is not None:
        known = forecasts.select("location").join(locations, on="location", how="left", maintain_order="left")
        forecasts = forecasts.with_columns(pl.col(name).fill_null(known[name]) for name in DESCRIPTIVE)
    by_priority = [_as_observed(forecasts, look_up_observations(forecasts, layer)) for layer in layers]
    if "_own_observed" in forecasts.columns:
        by_priority.insert(before_own, brought)
        by_priority.insert(0, brought.with_columns(pl.when(_KIND == "binary").then(pl.col(TRUTH))))
    for truth in by_priority:
        fills_gap = truth.select(has_truth()).to_series() & ~forecasts.select(has_truth()).to_series()
        forecasts = forecasts.with_columns(truth[name].zip_with(fills_gap, forecasts[name]) for name in TRUTH)
        if TOTAL in truth.columns and truth[TOTAL].count():
            earlier = forecasts[TOTAL] if TOTAL in forecasts.columns else None
            forecasts = forecasts.with_columns(pl.when(fills_gap).then(truth[TOTAL]).otherwise(earlier).alias(TOTAL))
    return into_bins(forecasts) if (forecasts["output_type"] == "pmf").any() else forecasts


def _as_observed(forecasts: pl.DataFrame, truth: pl.DataFrame) -> pl.DataFrame:
    """Each forecast's row of `truth`, as far as its output type can be scored against it."""
    number = pl.lit(truth["observed"])
    label = pl.lit(truth["observed_label"])
    number = pl.when((_KIND != "binary") | number.is_in([0.0, 1.0])).then(number)
    if (forecasts["output_type"] == "pmf").any():
        # A category may be named by a number.
        spelled = number.cast(pl.String).str.strip_suffix(".0")
        may_be_named = pl.col("labels").list.contains(spelled) | has_bins()
        if "_own_observed" in forecasts.columns:  # A table may leave out the numbers that it gives no probability.
            may_be_named |= has_numbered_categories()
        label = label.fill_null(pl.when(may_be_named).then(spelled))
    return forecasts.select(
        "output_type",
        *(column for column in truth if column.name == TOTAL),
        observed=pl.when(_KIND != "pmf").then(number),
        observed_label=pl.when(_KIND.is_in(["pmf", "cdf"])).then(label),
        truth_source=truth["truth_source"],
    )


def look_up_observations(forecasts: pl.DataFrame, observations: pl.DataFrame) -> pl.DataFrame:
    """The observation of each forecast. A key that a target's truth leaves empty matches anything."""
    shared = [name for name in key_columns(observations) if name in forecasts.columns]
    wanted = forecasts.select(shared).with_row_index("_row")
    values = [name for name in (*TRUTH, TOTAL) if name in observations.columns]
    pieces = [observations.clear().select(values).with_row_index("_row")]
    for (target,), tasks in wanted.partition_by("target_type", as_dict=True).items():
        truth = observations.filter(pl.col("target_type") == target)
        if "season" in truth.columns and not ("season" in shared and tasks["season"].count()):
            # Which rounds these are for is decided in `season_truth.py`.
            truth = truth.filter(pl.col("season").is_null() | pl.col("target_end_date").is_not_null())
        keys = [name for name in shared if truth[name].count()]
        # Where the forecasts have no location, say, truth for a single location is still theirs.
        keys = [name for name in keys if name == "target_end_date" or tasks[name].count()]
        if "target_end_date" in keys:  # A shard needs a small part of a long hub's truth.
            truth = truth.filter(
                pl.col("target_end_date").is_in(tasks["target_end_date"].unique().implode(), nulls_equal=True)
            )
        if keys:
            matched = tasks.select("_row", *keys).join(truth, on=keys, nulls_equal=True)
            if matched["_row"].is_duplicated().any():
                raise _ambiguous(matched.filter(pl.col("_row").is_duplicated()), truth, keys)
            pieces.append(matched.select("_row", *values))
    return wanted.select("_row").join(pl.concat(pieces), on="_row", how="left", maintain_order="left")


def _ambiguous(matched: pl.DataFrame, truth: pl.DataFrame, keys: list[str]) -> DataError:
    further = [name for name in key_columns(truth) if name not in keys and truth[name].n_unique() > 1]
    task = name_forecast(matched.row(0, named=True), keys)
    if not further:
        return DataError(f"the truth has different observations for {task}. Keep one.")
    return DataError(
        f"the truth has several observations for {task}: it is split by "
        f"{some(further)}, which the forecasts lack. Add that column to the forecasts, or name it with --column."
    )
