"""Who submitted what, for the forecasts that have no scores."""

import polars as pl


def submissions(counts: pl.DataFrame) -> pl.DataFrame:
    """One row a model, by name, from the number `n` of forecasts by model, location and date."""
    day = pl.col("forecast_date")
    by_model = counts.group_by("model").agg(
        n=pl.col("n").sum(),
        rounds=day.drop_nulls().n_unique(),
        first=day.min(),
        last=day.max(),
        locations=pl.col("location").drop_nulls().n_unique(),
    )
    return by_model.sort(pl.col("model").str.to_lowercase(), "model")
