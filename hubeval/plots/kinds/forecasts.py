"""`plot forecasts`: one row of panels for each series, and one panel in it for each model."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import polars as pl

from hubeval.errors import DataError, some
from hubeval.notices import count
from hubeval.plots import curves, words
from hubeval.plots.charts.figure import Chart, captioned, grid, in_rows, titled
from hubeval.plots.charts.lines import forecast_bands, observed_line, with_runs
from hubeval.plots.charts.scales import Axis, date_axis
from hubeval.plots.curves import BANDS, WHEN
from hubeval.plots.plot_data import Drawing, PlotData, tips
from hubeval.query.observations import observations

MOST_ROWS, MOST_MODELS, RECENT_ROUNDS = 6, 4, 30
WIDTH = 1200


def plot_forecasts(plot: PlotData) -> Drawing:
    forecasts = _chosen(plot)
    series = curves.series_columns(plot.selection.unit)
    extra = [name for name in plot.facets if name not in (*series, "target_type", "model")]
    truth = observations(plot.store)
    by_target = forecasts.sort("target_type").partition_by("target_type")
    most = plot.options.panels or MOST_ROWS
    if len(by_target) > most:
        plot.say(f"Showing the first {most} of {len(by_target)} targets. See --panels.")
    named = any(map(plot.options.named, series))
    each = max(1, (most * 4 if named and not plot.options.panels else most) // len(by_target))
    rows, tables = [], []
    for own in by_target[:most]:
        own = _recent(plot, own)
        observed, order = curves.observed_curves(truth, own, series), plot.order_of(own)
        keys = ["target_type", *series, *extra]
        for piece in _largest(plot, own, keys, each):
            piece = curves.with_bands(_spaced(plot, piece))
            models, cut = plot.pick(order, piece, MOST_MODELS, share=0.6)
            piece = piece.filter(pl.col("model").is_in(models)).sort("model", *WHEN)
            labels = {name: piece[name][0] for name in keys if name == "location" or forecasts[name].n_unique() > 1}
            title = curves.name_values({"target_type": piece["target_type"][0]} | labels, plot.locations)
            seen = observed.filter(True, *(pl.col(name).eq_missing(piece[name][0]) for name in series))
            across = 2 if piece["target_end_date"].n_unique() > 60 or len(models) < 3 else MOST_MODELS
            lines = in_rows(_row(plot, piece, seen, models, WIDTH // across), across)
            rows.append([titled(grid(lines), title, cut)])
            columns = dict.fromkeys([*keys, "model", *WHEN, *BANDS, "observed"])
            tables.append(piece.select(name for name in columns if name in piece.columns))
    if (drawn := sum(table.height for table in tables)) < forecasts.height:
        plot.say(f"Showing {drawn:,} of {count(forecasts.height, 'forecast')} in total.")
    banded = "lower_50" in tables[0].columns
    key = "the median, with the 50% and 90% intervals where the forecast has them" if banded else "the forecast"
    plot.notes.insert(1, f"Black: observed. Colour: {key}. Models are ordered by relative skill.")
    horizon = plot.options.horizon
    return Drawing("Forecasts and observations" + ("" if horizon is None else f", at horizon {horizon}"), rows, tables)


def _chosen(plot: PlotData) -> pl.DataFrame:
    options, forecasts = plot.options, plot.forecasts(["ae_median"])
    if reason := curves.why_no_curves(forecasts["output_type"][0], forecasts):
        raise DataError(f"plot forecasts: {reason} `plot scores` and `plot ranking` show how they did.")
    forecasts = _only(forecasts, "forecast_date", "--dates", options.dates)
    forecasts = _only(forecasts, "horizon", "--horizon", [] if options.horizon is None else [options.horizon])
    if lost := forecasts["target_end_date"].null_count():
        plot.say(f"Left out: {count(lost, 'forecast')} with no target_end_date.")
    return forecasts.drop_nulls("target_end_date")


def _only(forecasts: pl.DataFrame, column: str, flag: str, wanted: Sequence[object]) -> pl.DataFrame:
    real = forecasts[column].drop_nulls().unique().sort(descending=column != "horizon").to_list()
    if wrong := [value for value in wanted if value not in real]:
        raise DataError(
            f"{flag} {wrong[0]}: no chosen forecast has that {column}. They have: {some(real, 8) or 'none'}."
        )
    return forecasts.filter(pl.col(column).is_in(wanted)) if wanted else forecasts


def _dates_named(plot: PlotData) -> bool:
    return bool(plot.options.dates) or any(not day.startswith("last") for day in plot.options.named("forecast_date"))


def _is_ribbon(rows: pl.DataFrame) -> bool:
    """Whether each model has one forecast for a date, which then all join into one band."""
    return rows["horizon"].n_unique() == 1 and not rows.select("model", "target_end_date").is_duplicated().any()


def _recent(plot: PlotData, forecasts: pl.DataFrame) -> pl.DataFrame:
    days = forecasts["forecast_date"].drop_nulls().unique().sort()
    bounded = any(
        c.column in ("forecast_date", "season") and c.operator in ("=", ">", ">=") for c in plot.selection.conditions
    )
    chosen = bounded or plot.options.dates or plot.options.set or {"horizon", "season"} & set(plot.facets)
    if chosen or forecasts["horizon"].n_unique() == 1 or len(days) <= RECENT_ROUNDS:
        return forecasts
    plot.say(f"Showing the last {RECENT_ROUNDS} rounds. See --dates, --horizon and --where 'forecast_date>=DATE'.")
    return forecasts.filter(pl.col("forecast_date") >= days[-RECENT_ROUNDS])


def _largest(plot: PlotData, forecasts: pl.DataFrame, keys: list[str], most: int) -> list[pl.DataFrame]:
    """The series with the largest observations, among those with at least half as many as any."""
    sizes = forecasts.group_by(keys).agg(_size=pl.col("observed").sort().mean(), _n=pl.col("observed").count())
    thin = 2 * pl.col("_n") < pl.col("_n").max()
    kept = sizes.sort(thin, -pl.col("_size"), *keys, nulls_last=True).head(most).sort(keys, nulls_last=True)
    if kept.height < sizes.height:
        plot.say("Showing each target's series with the largest observations. See --panels and --where.")
    pieces = forecasts.join(kept, on=keys, how="semi", nulls_equal=True).partition_by(keys, as_dict=True)
    return [pieces[key] for key in kept.select(keys).iter_rows()]


def _spaced(plot: PlotData, forecasts: pl.DataFrame) -> pl.DataFrame:
    """Unless dates were named, rounds far enough apart that their forecasts do not cover each other."""
    if _is_ribbon(forecasts) or _dates_named(plot) or forecasts["forecast_date"].has_nulls():
        return forecasts
    end = pl.col("target_end_date").to_physical()
    span: Any = forecasts.group_by("model", "forecast_date").agg(span=end.max() - end.min())["span"].median()
    days = forecasts["forecast_date"].unique().sort(descending=True).to_list()
    kept = days[:1]
    for day in days:
        if (kept[-1] - day).days > span:
            kept.append(day)
    if len(kept) < len(days):
        plot.say("Rounds are skipped so that forecasts do not overlap. --dates names the rounds to draw.")
    return forecasts.filter(pl.col("forecast_date").is_in(kept))


def _row(plot: PlotData, forecasts: pl.DataFrame, observed: pl.DataFrame, models: list[str], width: int) -> list[Chart]:
    ends = forecasts["target_end_date"].sort()
    first, last = ends[0] - timedelta(weeks=4), ends[-1]
    seen = observed.filter(pl.col("target_end_date").is_between(first, last)).select(x="target_end_date", y="observed")
    seen = seen.with_columns(tips(seen, lambda row: [str(row["x"]), f"Observed: {row['y']:,.10g}"]))
    bands = [name for name in BANDS if name in forecasts.columns]
    drawn = pl.concat([seen["y"], *forecasts.select(bands), pl.Series([0.0])]).drop_nulls().sort()
    # The axis stops at twice the highest observation, or at twice the typical forecast if that is higher.
    typical: Any = forecasts["predicted"].median()
    limit = 2 * max([*seen["y"].abs(), abs(typical or 0)]) or float("inf")
    low, high = max(drawn[0], -limit), min(drawn[-1], limit)
    y, x = Axis(low, (high + 0.02 * (high - low)) or 1, None), date_axis("x", first, last, None, width)
    charts = []
    for model in models:
        own = forecasts.filter(model=model)
        own = own.with_columns(tips(own, _describe), x="target_end_date", run=pl.col("forecast_date").rank("dense"))
        own = (with_runs(own, []) if _is_ribbon(forecasts) else own).select("x", *bands, "run", "tip")
        layers = [forecast_bands(own, plot.looks[model], x, y), observed_line(seen, x, y)]
        reach = pl.concat(own.select(bands).iter_columns()).drop_nulls()
        cut = f" (cut off: it reaches {words.number(max(reach, key=abs))})" if y.beyond(reach) else ""
        charts.append(captioned({"layer": layers, "width": width, "height": 120 + width // 6}, f"{model}{cut}"))
    return charts


def _describe(row: dict[str, Any]) -> list[str]:
    made = f", made {row['forecast_date']}" if row["forecast_date"] else ""
    lines = [row["model"], f"For {row['target_end_date']}{made}", f"Forecast: {words.number(row['predicted'])}"]
    bounds = ((size, row.get(f"lower_{size}"), row.get(f"upper_{size}")) for size in (50, 90))
    return lines + [f"{size}%: {words.number(a)} to {words.number(b)}" for size, a, b in bounds if None not in (a, b)]
