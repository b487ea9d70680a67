"""Which series and rounds `plot forecasts` draws."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from hubeval.errors import DataError, some
from hubeval.plots import curves
from hubeval.plots.plot_data import PlotData
from hubeval.schema.frames import centre
from hubeval.schema.means import exact_mean


def drawable(plot: PlotData) -> pl.DataFrame:
    """Totals are drawn too, though their regions are ranked without them."""
    options, forecasts = plot.options, plot.forecasts(["ae_median"], beyond=["location"])
    if reason := curves.why_no_curves(forecasts["output_type"][0], forecasts):
        raise DataError(f"plot forecasts: {reason} `plot scores` and `plot ranking` show how they did.")
    forecasts = _only(forecasts, "forecast_date", "--dates", options.dates)
    forecasts = _only(forecasts, "horizon", "--horizon", [] if options.horizon is None else [options.horizon])
    plot.leave_out(forecasts["target_end_date"].null_count(), "with no end date")
    return forecasts.drop_nulls("target_end_date")


def _only(forecasts: pl.DataFrame, column: str, flag: str, wanted: Sequence[object]) -> pl.DataFrame:
    real = forecasts[column].drop_nulls().unique().sort(descending=column != "horizon").to_list()
    if wrong := [value for value in wanted if value not in real]:
        raise DataError(
            f"{flag} {wrong[0]}: no chosen forecast has that {column}. They have: {some(real, 8) or 'none'}."
        )
    return forecasts.filter(pl.col(column).is_in(wanted)) if wanted else forecasts


def largest_series(forecasts: pl.DataFrame, keys: list[str], most: int) -> list[pl.DataFrame]:
    """Those with the largest observations, or else forecasts, among those with half as many scores as any."""
    size = pl.coalesce(exact_mean(pl.col("observed")), centre().median())
    sizes = forecasts.group_by(keys).agg(_size=size, _n=pl.col("observed").count())
    thin = 2 * pl.col("_n") < pl.col("_n").max()
    kept = sizes.sort(thin, -pl.col("_size"), *keys, nulls_last=True).head(most)
    pieces = forecasts.join(kept, on=keys, how="semi", nulls_equal=True).partition_by(keys, as_dict=True)
    return [pieces[key] for key in kept.select(keys).iter_rows()]


def is_ribbon(rows: pl.DataFrame) -> bool:
    """Whether each model has one forecast for a date, which then all join into one band."""
    single = rows["horizon"].count() and rows["horizon"].n_unique() == 1
    return bool(single) and not rows.select("model", "target_end_date").is_duplicated().any()


def spaced(plot: PlotData, forecasts: pl.DataFrame) -> pl.DataFrame:
    """Of one series: unless dates were named, only rounds whose forecasts share no date with each other.

    The rounds that most models have come first, so that models are seen on the same ones; and then the latest.
    """
    named = plot.options.dates or any(not day.startswith("last") for day in plot.options.named("forecast_date"))
    if named or is_ribbon(forecasts) or forecasts["forecast_date"].has_nulls():
        return forecasts
    keys, end = ["model", "forecast_date"], pl.col("target_end_date")
    rounds = forecasts.group_by(keys).agg(first=end.min(), last=end.max())
    rounds = rounds.sort(pl.len().over("forecast_date"), "forecast_date", descending=True)
    taken: dict[str, list[tuple[date, date]]] = {model: [] for model in rounds["model"]}
    kept = []
    for model, _, first, last in rounds.rows():
        kept.append(all(last < start or stop < first for start, stop in taken[model]))
        taken[model] += [(first, last)] * kept[-1]
    if not all(kept):
        plot.say(
            "Rounds are skipped so that no bands overlap.", "--dates names the rounds to draw; see also --horizon."
        )
    return forecasts.join(rounds.filter(kept), on=keys, how="semi")
