"""`plot pairwise`."""

from collections.abc import Iterator
from itertools import count as counting
from itertools import product
from string import ascii_uppercase
from typing import Any

import numpy as np
import polars as pl

from hubeval.compare.significance import BLOCK_TESTS
from hubeval.compare.timeline import DATES_NEEDED
from hubeval.notices import count, note, warn
from hubeval.plots import comparisons
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts.figure import Chart, in_rows, key, titled
from hubeval.plots.charts.layout import NamedRows
from hubeval.plots.charts.palette import DIVERGING
from hubeval.plots.charts.scales import Colours, ratio_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.kinds.ranks import compared
from hubeval.plots.panels import Panel
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import texts, tips
from hubeval.wording import labels

# The width of a cell whose number is legible, and the room that names usually take.
CELL, NAMES = 30, 220
_SIGNIFICANCE = (DIVERGING[0], "#d1e5f0", "#ffffff", "#fddbc7", DIVERGING[-1])
_OTHERS = pl.col("model") != pl.col("compare_against")


def plot_pairwise(plot: PlotData) -> Drawing:
    options = plot.options
    metric, found = compared(plot, max(4, (plot.width - NAMES) // CELL))
    tables = [_pairs(plot, panel, metric) for panel in found]
    guide = f"Blue: the row's model did better than the column's, on the forecasts that both made. {BY_SKILL}"
    if options.pvalues:
        colours = Colours([-3, -1.3, 0, 1.3, 3], _SIGNIFICANCE, False, "Adjusted p-value", _write_pvalue, False)
        guide += f" Grey: no p-value. Test: {options.test}, with Holm's correction."
        if options.test not in BLOCK_TESTS:
            plot.say("These p-values assume independent forecasts, so they are too small.", "See --test block.")
        if options.test == "scaled-block":
            guide += " It asks which model is better in a typical round."
    else:
        ratios = pl.concat(table.filter(_OTHERS)["mean_scores_ratio"] for table in tables)
        colours = ratio_colours(ratios, f"Ratio of mean {labels.phrase(metric)}, log scale")
        guide += " Grey: nothing to compare."
    names = [f"{name}  WW" for panel in found for name in panel.looks]
    charts = [_matrix(plot, panel, table, colours, names) for panel, table in zip(found, tables, strict=True)]
    title = f"{'P-values of differences in' if options.pvalues else 'Ratios of mean'} {labels.phrase(metric)}"
    labelled = [panel.labelled(table) for panel, table in zip(found, tables, strict=True)]
    return Drawing(title, in_rows([*charts, key(colours.encoding("value"))], 1), labelled, guide)


def _pairs(plot: PlotData, panel: Panel, metric: str) -> pl.DataFrame:
    """P-values are corrected for the tests of all regular models, however few are drawn."""
    options, everyone = plot.options, panel.tournament
    tournament = everyone.only(everyone.field | np.isin(everyone.models, panel.models))
    table = comparisons.pairs(tournament, metric, options.test if options.pvalues else "none", options, warn)
    return table.filter(pl.col("model").is_in(panel.models), pl.col("compare_against").is_in(panel.models))


def _matrix(plot: PlotData, panel: Panel, table: pl.DataFrame, colours: Colours, aligned_with: list[str]) -> Chart:
    """Each row has a letter, which stands for it among the columns."""
    others, test, heading = table.filter(_OTHERS), plot.options.test, list(panel.heading)
    ratio = others["mean_scores_ratio"]
    value, text = ratio, texts(ratio, labels.short_ratio)
    if plot.options.pvalues:
        # The sign says who is better, and the size how small the p-value is.
        value = (ratio.log().sign() * -others["adj_pval"].log10()).fill_nan(0)
        text = texts(others["adj_pval"], _short_pvalue)
        if untested := others["adj_pval"].null_count() // 2:
            heading.append(f"No p-value for {count(untested, 'pair')}.")
            note(
                f"{panel.title}: the test needs scores that differ" + f", {DATES_NEEDED}" * (test in BLOCK_TESTS) + "."
            )
    letters = dict(zip(panel.models, _letters(), strict=False))
    down = {model: f"{name} ({letters[model]})" for model, name in panel.names.items()}
    place = {"y": pl.col("model").replace(down), "x": pl.col("compare_against").replace(letters)}
    cells = others.select(text, tips(others, _describe_pair), **place, value=value)
    rows = NamedRows.of(list(down.values()), plot.width, aligned_with)
    return titled(tiles(cells, rows, list(letters.values()), colours, legend=False), *heading, width=plot.width)


def _letters() -> Iterator[str]:
    return ("".join(each) for size in counting(1) for each in product(ascii_uppercase, repeat=size))


def _short_pvalue(value: float | None) -> str:
    if value is None:
        return ""
    return "<.001" if value < 0.001 else f"{value:.{3 if value < 0.1 else 2}f}".lstrip("0")


def _write_pvalue(stop: float) -> str:
    return {3: "≤.001", 1.3: ".05", 0: "1"}[abs(stop)]


def _describe_pair(row: dict[str, Any]) -> list[str]:
    lines = [row["model"], f"against {row['compare_against']}", f"Ratio: {labels.ratio(row['mean_scores_ratio'])}"]
    tested = [] if row["adj_pval"] is None else [f"Adjusted p-value: {row['adj_pval']:.2g}"]
    return [*lines, *tested, count(row["n_overlap"], "shared forecast")]
