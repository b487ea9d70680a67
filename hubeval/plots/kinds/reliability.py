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
from hubeval.plots.kinds.calibration import MOST_SMALL_CHARTS, with_observations
from hubeval.plots.model_panels import panels
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import tips
from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.scoring.reliability import events, reliability_table
from hubeval.wording import labels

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
    forecasts, bins = with_observations(plot, plot.forecasts(["rps", "brier_score"])), plot.options.bins
    found = panels(plot, forecasts, MOST_SMALL_CHARTS, most=6)
    across, width = small_charts([name for panel in found for name in panel.looks], plot.width)
    rows, tables, unknown = [], [], 0
    for panel in found:
        charts: list[Chart] = []
        shown = plot.with_values(panel.shown).collect()
        for i, (model, name) in enumerate(panel.names.items()):
            own = shown.filter(model=model)
            probabilities, outcomes = events(own)
            known = ~np.isnan(outcomes)
            unknown += int((~known).sum())
            table = reliability_table(probabilities[known], outcomes[known], bins).select(
                pl.lit(model).alias("model"), pl.all()
            )
            x = Axis(0, 1, "Forecast probability" if i + across >= len(panel.models) else None, as_percent=True)
            y = Axis(0, 1, None if i % across else "Observed frequency", as_percent=True)
            chart = reliability_curve(_cells(table, bins), panel.looks[name], x, y) | {"width": width, "height": width}
            charts.append(captioned(chart, name, count(own.height, "forecast")))
            tables.append(panel.labelled(table))
        rows.append([titled(grid(charts, across), *panel.heading, width=plot.width)])
    if unknown:
        plot.say(f"Left out: {count(unknown, 'probability', 'probabilities')} whose observation fits no category.")
    guide = (
        f"A reliable model follows the dotted line. Below it, events happened less often than forecast."
        f"{_EVENTS.get(forecasts['output_type'][0], '')} Bars: the share of the probabilities in each bin. "
        f"Hollow: fewer than {FEWEST} of them. {BY_SKILL}"
    )
    return Drawing("Reliability of probabilities", rows, tables, guide)


def _cells(table: pl.DataFrame, bins: int) -> pl.DataFrame:
    mid, n = pl.col("mid"), pl.col("n")
    bars = {"start": mid - 0.5 / bins, "end": mid + 0.5 / bins, "share": n / n.sum()}
    return table.select(tips(table, _describe), **bars, x="probability", y="frequency", few=n < FEWEST)


def _describe(row: dict[str, Any]) -> list[str]:
    forecast, happened = labels.percent(row["probability"]), labels.percent(row["frequency"])
    return [row["model"], f"Forecast {forecast}, observed {happened}", count(row["n"], "probability", "probabilities")]
