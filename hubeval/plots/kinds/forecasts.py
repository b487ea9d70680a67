"""`plot forecasts`: a group of charts for each series, with one chart for each model."""

from collections.abc import Iterator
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
from hubeval.plots.kinds.forecast_choice import drawable, is_ribbon, largest_series, spaced
from hubeval.plots.model_panels import with_models
from hubeval.plots.panels import Panel, cut_into_panels, panel_title
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import tips
from hubeval.truth.stored import observations
from hubeval.wording import labels

MOST_MODELS, MOST_TARGETS = 3, 6
# As many series as fit on a page, and as are drawn where --where names them.
MOST_SERIES, MOST_NAMED = 4, 24
# With more rounds than this, each chart takes the whole width, and half as many series are drawn.
LONG = 60


def plot_forecasts(plot: PlotData) -> Drawing:
    forecasts, series = drawable(plot), curves.series_columns(plot.selection.unit)
    facets = [name for name in plot.facets if name not in (*series, "model")]
    found = with_models(plot, cut_into_panels(plot, forecasts, facets, MOST_TARGETS), MOST_MODELS, baseline=False)
    long = max(panel.shown["forecast_date"].n_unique() for panel in found) > LONG
    most = plot.options.panels or (MOST_NAMED if any(map(plot.options.named, series)) else MOST_SERIES // (1 + long))
    truth, keys, rows, tables = observations(plot.store), [*facets, *series], [], []
    for panel in found:
        observed = curves.observed_curves(truth, panel.rows, series)
        telling = [*facets, *(name for name in series if name == "location" or panel.rows[name].n_unique() > 1)]
        shown = plot.with_values(panel.shown).collect()
        for i, piece in enumerate(largest_series(shown, keys, max(1, most // len(found)))):
            piece = curves.with_bands(spaced(plot, piece)).sort("model", *WHEN)
            seen = observed.filter(True, *(pl.col(name).eq_missing(piece[name][0]) for name in series))
            title = panel_title(plot, {name: piece[name][0] for name in telling})
            notes = captions.sentence(panel.cut * (i == 0) + ["no observations"] * seen.is_empty())
            rows.append([titled(_charts(plot, panel, piece, seen, long), title, notes, width=plot.width)])
            kept = dict.fromkeys([*keys, "model", *WHEN, *BANDS, "observed"])
            tables.append(piece.select(name for name in kept if name in piece.columns))
    if len(rows) < (every := forecasts.select(keys).n_unique()):
        plot.say(f"Showing the {len(rows)} largest of {every:,} series.", "See --panels and --where.")
    if (drawn := sum(table.height for table in tables)) < forecasts.height:
        plot.say(f"Showing {drawn:,} of {count(forecasts.height, 'forecast')}.")
    key = "the median, with the 50% and 90% intervals" if "lower_50" in tables[0].columns else "the forecast"
    horizon = plot.options.horizon
    title = "Forecasts and observations" + ("" if horizon is None else f", at horizon {horizon}")
    return Drawing(title, rows, tables, f"Black: observed. Colour: {key}. {BY_SKILL}")


def _charts(plot: PlotData, panel: Panel, forecasts: pl.DataFrame, observed: pl.DataFrame, long: bool) -> Chart:
    across, width = columns(len(panel.models), plot.width, most=1 if long else 3)
    size = {"width": width - NUMBERS - 4, "height": 80 if long else max(130, width // 3)}
    ends = forecasts["target_end_date"].sort()
    seen = observed.filter(pl.col("target_end_date").is_between(ends[0] - timedelta(weeks=4), ends[-1]))
    seen = seen.select(x="target_end_date", y="observed").sort("x")
    seen = seen.with_columns(tips(seen, lambda row: [str(row["x"]), f"Observed: {row['y']:,.10g}"]))
    bands = [name for name in BANDS if name in forecasts.columns]
    x = date_axis("x", min([ends[0], *seen["x"][:1]]), ends[-1], size["width"])
    y = _axis(forecasts.select(bands), seen["y"])
    # The shares of a composition come from a few counts a day, and a line through them would hide the forecast.
    truth = observed_line(seen, x, y, joined=not plot.store.about.target(panel.labels["target_type"]).members)
    remarks = {model: "; ".join(_remarks(forecasts.filter(model=model).select(bands), y)) for model in panel.models}
    charts = []
    for model, name in panel.names.items():
        own = forecasts.filter(model=model)
        own = own.with_columns(tips(own, _describe), x="target_end_date", run=pl.col("forecast_date").rank("dense"))
        own = (with_runs(own, []) if is_ribbon(forecasts) else own).select("x", *bands, "run", "tip")
        chart = {"layer": [forecast_bands(own, panel.looks[name], x, y), truth], **size}
        if across == 1:
            charts.append(captioned(chart, name + f" ({remarks[model]})" * bool(remarks[model])))
        else:
            charts.append(captioned(chart, name, remarks[model], spare_line=any(remarks.values())))
    return grid(charts, across)


def _axis(bands: pl.DataFrame, observed: pl.Series) -> Axis:
    """It stops at twice the highest observation, or at twice the typical forecast if that is higher."""
    drawn = pl.concat([observed, *bands, pl.Series([0.0])]).drop_nulls().sort()
    typical: Any = bands["predicted"].abs().quantile(0.5 if len(observed) else 0.95)
    limit = 2 * max([*observed.abs(), typical or 0]) or float("inf")
    low, high = max(drawn[0], -limit), min(drawn[-1], limit)
    return Axis(low, (high + 0.02 * (high - low)) or 1, None)


def _remarks(bands: pl.DataFrame, y: Axis) -> Iterator[str]:
    """A missing band must not pass for a narrow one."""
    if bands.is_empty():
        yield "no forecast"
    for size in (size for size in (50, 90) if f"lower_{size}" in bands.columns):
        if lacking := bands.select((pl.col(f"lower_{size}") + pl.col(f"upper_{size}")).null_count()).item():
            yield f"no {size}% interval given" + f" in {count(lacking, 'forecast')}" * (lacking < bands.height)
    if y.beyond(reach := pl.concat(bands.iter_columns()).drop_nulls()):
        yield f"cut off: it reaches {labels.number(max(reach, key=abs))}"


def _describe(row: dict[str, Any]) -> list[str]:
    made = f", made {row['forecast_date']}" if row["forecast_date"] else ""
    lines = [row["model"], f"For {row['target_end_date']}{made}", f"Forecast: {labels.number(row['predicted'])}"]
    bounds = ((size, row.get(f"lower_{size}"), row.get(f"upper_{size}")) for size in (50, 90))
    return lines + [f"{size}%: {labels.number(a)} to {labels.number(b)}" for size, a, b in bounds if None not in (a, b)]
