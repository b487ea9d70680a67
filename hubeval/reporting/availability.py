"""Who forecast where in each round, for one evaluation set."""

from collections.abc import Iterator

import polars as pl

from hubeval.reporting.content import Piece
from hubeval.reporting.packing import Packable
from hubeval.reporting.pieces import Extent


def availability_pieces(forecasts: pl.DataFrame, extent: Extent) -> Iterator[Piece]:
    """`submitted` has each model's number of `locations` in a round, or within one location of `forecasts`.

    `models` has each location's number of models.
    """
    dated = forecasts.drop_nulls("forecast_date")
    if dated.is_empty():
        return
    has_locations = "location" in extent.varying
    n_forecasts = pl.len().alias("forecasts")
    n_submitted = pl.col("location").n_unique().alias("locations") if has_locations else n_forecasts
    for by in [[], ["horizon"]] if "horizon" in extent.varying else [[]]:
        yield extent.piece(by, {"submitted": _counted(dated, [*by, "model"], n_submitted)})
        if has_locations:
            n_models = pl.col("model").n_unique().alias("models")
            yield extent.piece(["location", *by], {"models": _counted(dated, ["location", *by], n_models)})
    if has_locations and not extent.has_many_locations:
        yield extent.piece(["location"], {"submitted": _counted(dated, ["location", "model"], n_forecasts)})


def _counted(forecasts: pl.DataFrame, by: list[str], count: pl.Expr) -> Packable:
    keys = [*by, "forecast_date"]
    return Packable(forecasts.group_by(keys).agg(count).sort(keys))
