"""`plot reliability`: for each model, how often events happened against the probability that it gave them."""

from typing import Any

import numpy as np
import polars as pl

from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts.figure import Chart, captioned, grid, titled
from hubeval.plots.charts.layout import small_charts
from hubeval.plots.charts.lines import reliability_curve
from hubeval.plots.charts.scales import Axis
from hubeval.plots.facet_models import model_facets
from hubeval.plots.kinds.calibration import MOST_GRIDS, MOST_SMALL_CHARTS, with_observations
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import tips
from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.scoring.reliability import events, reliability_table
from hubeval.wording import labels
from hubeval.wording.findings import plots as findings

# A bin with fewer probabilities says little.
FEWEST = 20
_EVENTS = {"pmf": " Each category counts as an event.", "cdf": " Staying within each threshold counts as an event."}


def plot_reliability(plot: PlotData) -> Drawing:
    if plot.options.as_ or not set(plot.selection.output_types) & set(PROBABILITY_TYPES):
        kinds = plot.options.as_ or " and ".join(plot.selection.output_types)
        raise DataError(
            f"plot reliability needs binary, pmf or cdf forecasts, and these are {kinds} forecasts. "
            "For quantiles and samples, see `plot interval-coverage` and `plot pit`."
        )
    forecasts = with_observations(plot, plot.forecasts(["rps", "brier_score"]))
    bins = plot.options.bins
    facets = model_facets(plot, forecasts, MOST_SMALL_CHARTS, MOST_GRIDS)
    across, width = small_charts([name for facet in facets for name in facet.looks], plot.width)
    rows = []
    tables = []
    n_unknown = 0
    for facet in facets:
        charts: list[Chart] = []
        shown = plot.with_values(facet.shown).collect()
        for i, (model, name) in enumerate(facet.names.items()):
            model_forecasts = shown.filter(model=model)
            probabilities, outcomes = events(model_forecasts)
            known = ~np.isnan(outcomes)
            n_unknown += int((~known).sum())
            table = reliability_table(probabilities[known], outcomes[known], bins)
            table = table.select(pl.lit(model).alias("model"), pl.all())
            x = Axis(0, 1, "Forecast probability" if i + across >= len(facet.models) else None, as_percent=True)
            y = Axis(0, 1, None if i % across else "Observed frequency", as_percent=True)
            chart = reliability_curve(_cells(table, bins), facet.looks[name], x, y) | {"width": width, "height": width}
            charts.append(captioned(chart, name, count(model_forecasts.height, "forecast")))
            tables.append(facet.labelled(table))
        rows.append([titled(grid(charts, across), *facet.heading, width=plot.width)])
    if n_unknown:
        plot.leave_out(findings.probabilities_not_drawn(n_unknown))
    guide = (
        f"A reliable model follows the dotted line. Below it, events happened less often than forecast."
        f"{_EVENTS.get(forecasts['output_type'][0], '')} Bars: the share of the probabilities in each bin. "
        f"Hollow: fewer than {FEWEST} of them. {BY_SKILL}"
    )
    return Drawing("Reliability of probabilities", rows, tables, guide)


def _cells(table: pl.DataFrame, bins: int) -> pl.DataFrame:
    mid = pl.col("mid")
    n = pl.col("n")
    bars = {"start": mid - 0.5 / bins, "end": mid + 0.5 / bins, "share": n / n.sum()}
    return table.select(tips(table, _describe), **bars, x="probability", y="frequency", few=n < FEWEST)


def _describe(row: dict[str, Any]) -> list[str]:
    forecast = labels.percent(row["probability"])
    happened = labels.percent(row["frequency"])
    return [row["model"], f"Forecast {forecast}, observed {happened}", count(row["n"], "probability", "probabilities")]
