"""`plot forecasts`: a group of charts for each series, with one chart for each model."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import Any

import polars as pl

from hubeval.notices import count
from hubeval.plots import captions, curves
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts.dates import date_axis
from hubeval.plots.charts.figure import Chart, captioned, grid, titled
from hubeval.plots.charts.layout import NUMBERS, columns
from hubeval.plots.charts.lines import forecast_bands, observed_line, with_runs
from hubeval.plots.charts.scales import Axis
from hubeval.plots.curves import BANDS, WHEN
from hubeval.plots.facet_models import with_models
from hubeval.plots.facets import Facet, cut_into_facets, facet_title, having
from hubeval.plots.kinds.forecast_choice import drawable, is_ribbon, largest_series, spaced
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import tips
from hubeval.truth.stored import observations
from hubeval.wording import labels
from hubeval.wording.findings import plots as findings

MOST_MODELS = 3
MOST_TARGETS = 6
# As many series as fit on a page, and as are drawn where --where names them.
MOST_SERIES = 4
MOST_NAMED = 24
# With more rounds than this, each chart takes the whole width, and half as many series are drawn.
LONG = 60


def plot_forecasts(plot: PlotData) -> Drawing:
    forecasts = drawable(plot)
    series_columns = curves.series_columns(plot.selection.unit)
    facet_columns = [name for name in plot.facet_columns if name not in (*series_columns, "model")]
    keys = [*facet_columns, *series_columns]
    facets = cut_into_facets(plot, forecasts, facet_columns, MOST_TARGETS)
    facets = with_models(plot, facets, MOST_MODELS, pin_baseline=False)
    _say_how_models_are_chosen(plot, facets)
    long = max(facet.shown["forecast_date"].n_unique() for facet in facets) > LONG
    series_per_facet = max(1, _most_series(plot, series_columns, long) // len(facets))
    truth = observations(plot.store)
    rows = []
    tables = []
    for facet in facets:
        observed = curves.observed_curves(truth, facet.rows, series_columns)
        varying = [name for name in series_columns if name == "location" or facet.rows[name].n_unique() > 1]
        shown = plot.with_values(facet.shown).collect()
        for i, series in enumerate(largest_series(shown, keys, series_per_facet)):
            series = curves.with_bands(spaced(plot, series)).sort("model", *WHEN)
            series_observed = observed.filter(having({name: series[name][0] for name in series_columns}))
            title = facet_title(plot, {name: series[name][0] for name in (*facet_columns, *varying)})
            notes = _about_models(facet) if i == 0 else []
            if series_observed.is_empty():
                notes = [*notes, "no observations"]
            charts = _charts(plot, facet, series, series_observed, long)
            rows.append([titled(charts, title, captions.sentence(notes), width=plot.width)])
            table_columns = dict.fromkeys([*keys, "model", *WHEN, *BANDS, "observed"])
            tables.append(series.select(name for name in table_columns if name in series.columns))
    _say_how_much_is_shown(plot, forecasts, keys, tables)
    title = "Forecasts and observations"
    if plot.options.horizon is not None:
        title += f", at horizon {plot.options.horizon}"
    coloured = "the median, with the 50% and 90% intervals" if "lower_50" in tables[0].columns else "the forecast"
    guide = f"Black: observed. Colour: {coloured}."
    if any(facet.leaderboard for facet in facets):
        guide += f" {BY_SKILL}"
    return Drawing(title, rows, tables, guide)


def _say_how_models_are_chosen(plot: PlotData, facets: Sequence[Facet]) -> None:
    if any(facet.ranked_on for facet in facets):
        plot.say(findings.models_ranked_on_other_forecasts())
    unranked = [facet.title for facet in facets if not facet.leaderboard]
    if unranked:
        plot.say(findings.models_not_ranked(unranked if len(unranked) < len(facets) else []))
    if any(facet.models_shown and facet.plan.ensemble in facet.models for facet in facets):
        plot.say(findings.ensemble_always_drawn())


def _about_models(facet: Facet) -> list[str]:
    if not facet.ranked_on:
        return facet.models_shown
    rounds, *conditions = facet.ranked_on
    ranked_on = f"ranked on {rounds}"
    if conditions:
        ranked_on += f" ({'; '.join(conditions)})"
    return [*facet.models_shown, ranked_on]


def _most_series(plot: PlotData, series_columns: list[str], long: bool) -> int:
    if plot.options.panels:
        return plot.options.panels
    if any(map(plot.options.named, series_columns)):
        return MOST_NAMED
    return MOST_SERIES // 2 if long else MOST_SERIES


def _say_how_much_is_shown(
    plot: PlotData, forecasts: pl.DataFrame, keys: list[str], drawn_series: list[pl.DataFrame]
) -> None:
    n_series = forecasts.select(keys).n_unique()
    if len(drawn_series) < n_series:
        plot.say(findings.series_limited(len(drawn_series), n_series))
    n_drawn = sum(series.height for series in drawn_series)
    if n_drawn < forecasts.height:
        plot.say(findings.forecasts_limited(n_drawn, forecasts.height))


def _charts(plot: PlotData, facet: Facet, forecasts: pl.DataFrame, observed: pl.DataFrame, long: bool) -> Chart:
    """Of one series."""
    across, width = columns(len(facet.models), plot.width, most=1 if long else 3)
    size = {"width": width - NUMBERS - 4, "height": 80 if long else max(130, width // 3)}
    ends = forecasts["target_end_date"].sort()
    observed = observed.filter(pl.col("target_end_date").is_between(ends[0] - timedelta(weeks=4), ends[-1]))
    points = observed.select(x="target_end_date", y="observed").sort("x")
    points = points.with_columns(tips(points, lambda row: [str(row["x"]), f"Observed: {row['y']:,.10g}"]))
    bands = [name for name in BANDS if name in forecasts.columns]
    x = date_axis("x", min([ends[0], *points["x"][:1]]), ends[-1], size["width"])
    y = _axis(forecasts.select(bands), points["y"])
    # The shares of a composition come from a few counts a day, and a line through them would hide the forecast.
    is_composition = bool(plot.store.about.target(facet.target).members)
    truth = observed_line(points, x, y, joined=not is_composition)
    gaps = {model: "; ".join(_gaps(forecasts.filter(model=model).select(bands), y)) for model in facet.models}
    charts = []
    for model, name in facet.names.items():
        rows = forecasts.filter(model=model)
        rows = rows.with_columns(tips(rows, _describe), x="target_end_date", run=pl.col("forecast_date").rank("dense"))
        if is_ribbon(forecasts):
            rows = with_runs(rows, [])
        coloured = forecast_bands(rows.select("x", *bands, "run", "tip"), facet.looks[name], x, y)
        chart = {"layer": [coloured, truth], **size}
        if across > 1:
            charts.append(captioned(chart, name, gaps[model], spare_line=any(gaps.values())))
        elif gaps[model]:
            charts.append(captioned(chart, f"{name} ({gaps[model]})"))
        else:
            charts.append(captioned(chart, name))
    return grid(charts, across)


def _axis(bands: pl.DataFrame, observed: pl.Series) -> Axis:
    """It stops at twice the highest observation, or at twice the typical forecast if that is higher."""
    drawn = pl.concat([observed, *bands, pl.Series([0.0])]).drop_nulls().sort()
    typical: Any = bands["predicted"].abs().quantile(0.5 if len(observed) else 0.95)
    limit = 2 * max([*observed.abs(), typical or 0]) or float("inf")
    low = max(drawn[0], -limit)
    high = min(drawn[-1], limit)
    return Axis(low, (high + 0.02 * (high - low)) or 1, None)


def _gaps(bands: pl.DataFrame, y: Axis) -> Iterator[str]:
    """What one model's chart does not show. A missing band must not pass for a narrow one."""
    if bands.is_empty():
        yield "no forecast"
        return
    for size in (50, 90):
        if f"lower_{size}" not in bands.columns:
            continue
        n_missing = (bands[f"lower_{size}"] + bands[f"upper_{size}"]).null_count()
        if n_missing == bands.height:
            yield f"no {size}% interval given"
        elif n_missing:
            yield f"no {size}% interval given in {count(n_missing, 'forecast')}"
    values = pl.concat(bands.iter_columns()).drop_nulls()
    if y.beyond(values):
        yield f"cut off: it reaches {labels.number(max(values, key=abs))}"


def _describe(row: dict[str, Any]) -> list[str]:
    dates = f"For {row['target_end_date']}"
    if row["forecast_date"]:
        dates += f", made {row['forecast_date']}"
    lines = [row["model"], dates, f"Forecast: {labels.number(row['predicted'])}"]
    for size in (50, 90):
        lower = row.get(f"lower_{size}")
        upper = row.get(f"upper_{size}")
        if lower is not None and upper is not None:
            lines.append(f"{size}%: {labels.number(lower)} to {labels.number(upper)}")
    return lines
