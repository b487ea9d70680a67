"""`plot pairwise`."""

from collections.abc import Iterator
from itertools import count as counting
from itertools import product
from string import ascii_uppercase
from typing import Any

import polars as pl

from hubeval.compare.pairwise import skill_names
from hubeval.compare.significance import BLOCK_TESTS
from hubeval.evaluation.pair_tests import about_untested, each_pair_once
from hubeval.notices import count, say
from hubeval.plots.captions import BY_SKILL
from hubeval.plots.charts.figure import Chart, in_rows, key, titled
from hubeval.plots.charts.layout import NamedRows
from hubeval.plots.charts.palette import DIVERGING
from hubeval.plots.charts.scales import Colours, ratio_colours
from hubeval.plots.charts.tiles import tiles
from hubeval.plots.facets import Facet
from hubeval.plots.kinds.ranks import compared
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tooltips import texts, tips
from hubeval.wording import labels
from hubeval.wording.findings import rankings

# The width of a cell whose number is legible, and the room that names usually take.
CELL = 30
NAMES = 220
_SIGNIFICANCE = (DIVERGING[0], "#d1e5f0", "#ffffff", "#fddbc7", DIVERGING[-1])
# A value is the negative log of the p-value, with the sign of the ratio's log.
_PVALUE_LABELS = {3: "≤.001", 1.3: ".05", 0: "1"}
_OTHERS = pl.col("model") != pl.col("compare_against")


def plot_pairwise(plot: PlotData) -> Drawing:
    options = plot.options
    metric, facets = compared(plot, max(4, (plot.width - NAMES) // CELL), draws_skill=options.pvalues)
    tables = [_pairs(facet, metric) for facet in facets]
    guide = f"Blue: the row's model did better than the column's, on the forecasts that both made. {BY_SKILL}"
    if options.pvalues:
        say(*about_untested(each_pair_once(pl.concat(tables), against=None), options.test))
        colours = Colours([-3, -1.3, 0, 1.3, 3], _SIGNIFICANCE, "Adjusted p-value", _write_pvalue)
        guide += f" Grey: no p-value. Test: {options.test}, with Holm's correction."
        if options.test not in BLOCK_TESTS:
            plot.say(rankings.pvalues_too_small())
        if options.test == "scaled-block":
            guide += " It asks which model is better in a typical round."
    else:
        ratios = pl.concat(table.filter(_OTHERS)["mean_scores_ratio"] for table in tables)
        colours = ratio_colours(ratios, f"Ratio of mean {labels.phrase(metric)}, log scale")
        guide += " Grey: nothing to compare."
    # Each name has room for the widest letters that can follow it.
    names = [f"{name}  WW" for facet in facets for name in facet.looks]
    charts = [_matrix(plot, facet, table, colours, names) for facet, table in zip(facets, tables, strict=True)]
    subject = "P-values of differences in" if options.pvalues else "Ratios of mean"
    title = f"{subject} {labels.phrase(metric)}"
    labelled = [facet.labelled(table) for facet, table in zip(facets, tables, strict=True)]
    return Drawing(title, in_rows([*charts, key(colours.encoding("value"))], 1), labelled, guide)


def _pairs(facet: Facet, metric: str) -> pl.DataFrame:
    """P-values are corrected for the tests of all regular models, however few are drawn."""
    pairs = facet.ranked.pairs(also=facet.models)
    say(*pairs.findings)
    both_drawn = pl.col("model").is_in(facet.models) & pl.col("compare_against").is_in(facet.models)
    return pairs.table.drop(skill_names(metric)).filter(both_drawn, pl.col("n_overlap") > 0)


def _matrix(plot: PlotData, facet: Facet, table: pl.DataFrame, colours: Colours, aligned_with: list[str]) -> Chart:
    """Each row has a letter, which stands for it among the columns."""
    others = table.filter(_OTHERS)
    ratio = others["mean_scores_ratio"]
    heading = list(facet.heading)
    if plot.options.pvalues:
        value = (ratio.log().sign() * -others["adj_pval"].log10()).fill_nan(0)
        text = texts(others["adj_pval"], _short_pvalue)
        if n_untested := others["adj_pval"].null_count() // 2:
            heading.append(f"No p-value for {count(n_untested, 'pair')}.")
    else:
        value = ratio
        text = texts(ratio, labels.short_ratio)
    letters = dict(zip(facet.models, _letters(), strict=False))
    down = {model: f"{name} ({letters[model]})" for model, name in facet.names.items()}
    place = {"y": pl.col("model").replace(down), "x": pl.col("compare_against").replace(letters)}
    cells = others.select(text, tips(others, _describe_pair), **place, value=value)
    rows = NamedRows.of(list(down.values()), plot.width, aligned_with)
    return titled(tiles(cells, rows, list(letters.values()), colours, legend=False), *heading, width=plot.width)


def _letters() -> Iterator[str]:
    """A to Z, then AA, AB and so on."""
    return ("".join(letters) for size in counting(1) for letters in product(ascii_uppercase, repeat=size))


def _short_pvalue(value: float | None) -> str:
    if value is None:
        return ""
    if value < 0.001:
        return "<.001"
    digits = 3 if value < 0.1 else 2
    return f"{value:.{digits}f}".lstrip("0")


def _write_pvalue(stop: float) -> str:
    return _PVALUE_LABELS[abs(stop)]


def _describe_pair(row: dict[str, Any]) -> list[str]:
    lines = [row["model"], f"against {row['compare_against']}", f"Ratio: {labels.ratio(row['mean_scores_ratio'])}"]
    if row["adj_pval"] is not None:
        lines.append(f"Adjusted p-value: {row['adj_pval']:.2g}")
    return [*lines, count(row["n_overlap"], "shared forecast")]
