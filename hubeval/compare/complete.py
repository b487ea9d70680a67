"""Choosing forecasts on which models can be compared like for like."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.compare.largest_block import largest_block
from hubeval.schema.columns import UNIT


@dataclass(frozen=True)
class Choice:
    forecasts: pl.DataFrame
    # How many forecasts, models and locations each step left, and how many it dropped.
    steps: pl.DataFrame


def complete_forecasts(
    forecasts: pl.DataFrame, unit: Sequence[str], min_locations: int, per_location: bool, across_targets: bool
) -> Choice:
    """`forecasts` has `model`, the `unit` columns, `n_levels`, and `_levels`, which is equal for equal level sets.

    Further task columns, such as an age group, count as part of the location.
    """
    stages = _complete_in_time(forecasts, unit)
    forecasts = stages["3 all dates"]
    if not per_location:
        n_locations = pl.col("location").n_unique().over("model", "target_type", "_date", "_horizon")
        forecasts = forecasts.filter(n_locations >= min_locations)
        stages["4 enough locations"] = forecasts
        size = pl.len().over("target_type", "_place")
        if across_targets:
            forecasts = forecasts.filter(size == size.max())
        models = pl.col("model").unique().sort().str.join("\0").over("target_type", "_place")
        stages["5 fullest locations"] = _fullest(forecasts.with_columns(_set=models, _size=size), ["target_type"])
    return _choice(stages)


def largest_forecasts(forecasts: pl.DataFrame, unit: Sequence[str], min_locations: int) -> Choice:
    """As `complete_forecasts`, but for each target type the block of models and places with the most forecasts."""
    stages = _complete_in_time(forecasts, unit)
    blocks = []
    for of_target in stages["3 all dates"].partition_by("target_type"):
        places = dict(of_target.group_by("model").agg(pl.col("_place").unique()).iter_rows())
        location = dict(of_target.select("_place", "location").unique().iter_rows())
        models, shared = largest_block(places, location, min_locations)
        blocks.append(of_target.filter(pl.col("model").is_in(models), pl.col("_place").is_in(shared)))
    return _choice(stages | {"4 largest block": pl.concat(blocks)})


def covering_forecasts(forecasts: pl.DataFrame, unit: Sequence[str], share: float, per_location: bool) -> Choice:
    """The models that have this share of the tasks that any model forecast, for each target type or location."""
    forecasts = _with_axes(forecasts, unit)
    within = ["target_type", "_place"] if per_location else ["target_type"]
    possible = pl.struct(unit).n_unique().over(within)
    covering = forecasts.filter(pl.len().over("model", *within) >= share * possible - 1e-9)
    return _choice({"selected": forecasts, f"at least {share:g} of the forecasts": covering})


def _complete_in_time(forecasts: pl.DataFrame, unit: Sequence[str]) -> dict[str, pl.DataFrame]:
    selected = _with_axes(forecasts, unit)
    all_levels = _fullest(selected.with_columns(_set="_levels", _size="n_levels"), ["target_type"])
    all_horizons = _having_every(all_levels, "_horizon", ["_place", "_date"])
    all_dates = _having_every(all_horizons, "_date", ["_place", "_horizon"])
    return {"selected": selected, "1 all levels": all_levels, "2 all horizons": all_horizons, "3 all dates": all_dates}


def _with_axes(forecasts: pl.DataFrame, unit: Sequence[str]) -> pl.DataFrame:
    """Number the places, dates and horizons, whichever columns the forecasts have for them."""

    def axis(*names: str) -> pl.Expr:
        present = [name for name in names if name in unit]
        return pl.struct(present).rank("dense") if present else pl.lit(0, pl.UInt32)

    dated = "forecast_date" if "forecast_date" in unit else "target_end_date"
    if "location" not in unit:
        forecasts = forecasts.with_columns(location=pl.lit(None, pl.String))
    return forecasts.with_columns(
        _place=axis("location", *(name for name in unit if name not in UNIT)),
        _date=axis(dated),
        _horizon=axis("horizon"),
    )


def _having_every(forecasts: pl.DataFrame, axis: str, within: list[str]) -> pl.DataFrame:
    """The forecasts of the models that have the fullest set of values of `axis`, for each combination of `within`."""
    keys = ["model", "target_type", *within]
    sets = forecasts.group_by(keys).agg(_set=pl.col(axis).unique().sort(), _size=pl.len())
    sets = sets.with_columns(pl.col("_set").cast(pl.List(pl.String)).list.join(","))
    return forecasts.join(_fullest(sets, ["target_type"]), on=keys, how="semi")


def _fullest(rows: pl.DataFrame, within: list[str]) -> pl.DataFrame:
    """The rows whose `_set` is the largest. Of different sets that are equally large, only the most common can stay,
    or the result would be no rectangle."""
    sets = rows.group_by(*within, "_set", "_size").len()
    best = sets.sort("_size", "len", "_set", descending=[True, True, False]).unique(within, keep="first")
    return rows.join(best, on=[*within, "_set", "_size"], how="semi").drop("_set", "_size")


def _choice(stages: dict[str, pl.DataFrame]) -> Choice:
    rows = [
        (step, forecasts.height, forecasts["model"].n_unique(), forecasts["location"].drop_nulls().n_unique())
        for step, forecasts in stages.items()
    ]
    steps = pl.DataFrame(rows, schema=["step", "forecasts", "models", "locations"], orient="row")
    dropped = (-pl.col("forecasts", "models", "locations").diff()).fill_null(0).name.suffix("_dropped")
    return Choice([*stages.values()][-1], steps.with_columns(dropped))
