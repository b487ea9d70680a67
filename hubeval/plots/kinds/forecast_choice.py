"""Which series and rounds `plot forecasts` draws."""

from collections.abc import Sequence
from datetime import date

import polars as pl

from hubeval.errors import DataError, some
from hubeval.plots import curves
from hubeval.plots.plot_data import PlotData
from hubeval.schema.frames import centre
from hubeval.schema.means import exact_mean
from hubeval.wording.findings import plots as findings


def drawable(plot: PlotData) -> pl.DataFrame:
    """The forecasts that can be drawn. They include a total, such as a nation, that the models are not ranked on."""
    options = plot.options
    forecasts = plot.forecasts(["ae_median"], unrestricted=["location"])
    if reason := curves.why_no_curves(forecasts["output_type"][0], forecasts):
        raise DataError(f"plot forecasts: {reason} `plot scores` and `plot ranking` show how they did.")
    forecasts = _only(forecasts, "forecast_date", "--dates", options.dates)
    forecasts = _only(forecasts, "horizon", "--horizon", [] if options.horizon is None else [options.horizon])
    if n_undated := forecasts["target_end_date"].null_count():
        plot.leave_out(findings.undated_forecasts_not_drawn(n_undated))
    return forecasts.drop_nulls("target_end_date")


def _only(forecasts: pl.DataFrame, column: str, flag: str, wanted: Sequence[object]) -> pl.DataFrame:
    values = forecasts[column].drop_nulls().unique().sort(descending=column != "horizon").to_list()
    if unknown := [value for value in wanted if value not in values]:
        raise DataError(
            f"{flag} {unknown[0]}: no chosen forecast has that {column}. They have: {some(values, 8) or 'none'}."
        )
    return forecasts.filter(pl.col(column).is_in(wanted)) if wanted else forecasts


def largest_series(forecasts: pl.DataFrame, keys: list[str], most: int) -> list[pl.DataFrame]:
    """The forecasts of each of the series with the largest observations or, without any, the largest forecasts.

    A series that has less than half as many observations as another comes last.
    """
    size = pl.coalesce(exact_mean(pl.col("observed")), centre().median())
    sizes = forecasts.group_by(keys).agg(_size=size, _n=pl.col("observed").count())
    thin = 2 * pl.col("_n") < pl.col("_n").max()
    largest = sizes.sort(thin, -pl.col("_size"), *keys, nulls_last=True).head(most)
    pieces = forecasts.join(largest, on=keys, how="semi", nulls_equal=True).partition_by(keys, as_dict=True)
    return [pieces[key] for key in largest.select(keys).iter_rows()]


def is_ribbon(rows: pl.DataFrame) -> bool:
    """Whether each model has one forecast for a date, which then all join into one band."""
    one_horizon = rows["horizon"].count() > 0 and rows["horizon"].n_unique() == 1
    return one_horizon and not rows.select("model", "target_end_date").is_duplicated().any()


def spaced(plot: PlotData, forecasts: pl.DataFrame) -> pl.DataFrame:
    """Of one series: unless dates were named, only rounds whose forecasts share no date with each other.

    The rounds that most models have come first, so that models are seen on the same ones; and then the latest.
    """
    named = plot.options.dates or any(not day.startswith("last") for day in plot.options.named("forecast_date"))
    if named or is_ribbon(forecasts) or forecasts["forecast_date"].has_nulls():
        return forecasts
    keys = ["model", "forecast_date"]
    rounds = forecasts.group_by(keys).agg(first=pl.min("target_end_date"), last=pl.max("target_end_date"))
    rounds = rounds.sort(pl.len().over("forecast_date"), "forecast_date", descending=True)
    spans: dict[str, list[tuple[date, date]]] = {model: [] for model in rounds["model"]}
    is_drawn = []
    for model, _, first, last in rounds.rows():
        has_room = all(last < start or stop < first for start, stop in spans[model])
        is_drawn.append(has_room)
        if has_room:
            spans[model].append((first, last))
    if not all(is_drawn):
        plot.say(findings.overlapping_rounds_skipped())
    return forecasts.join(rounds.filter(is_drawn), on=keys, how="semi")
