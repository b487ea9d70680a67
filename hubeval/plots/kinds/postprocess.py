"""`plot postprocess`: each recalibrated model beside its raw one, on the forecasts that both have."""

from dataclasses import replace
from typing import Any

import polars as pl

from hubeval.compare.summary import summary_table
from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import Chart, beside, titled
from hubeval.plots.charts.layout import NamedRows
from hubeval.plots.charts.scales import metric_axis
from hubeval.plots.facet_models import PAGE_ROWS, model_rows, with_models
from hubeval.plots.facets import MOST_FACETS, Facet, cut_into_facets
from hubeval.plots.looks import recalibrated
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.tallies import present
from hubeval.plots.tooltips import texts, tips
from hubeval.query.comparable import require_ratios
from hubeval.wording import labels
from hubeval.wording.findings import plots as findings

COVERAGES = ("interval_coverage_50", "interval_coverage_90")
_SPACING = 12


def plot_postprocess(plot: PlotData) -> Drawing:
    raw_of = recalibrated(plot.store)
    if not raw_of:
        raise DataError(
            "the store has no recalibrated models that are up to date. Make some with `hubeval postprocess`."
        )
    metric = plot.scored().metrics[0]
    scores = plot.scores([metric])
    require_ratios(scores[metric])
    metrics = [metric, *present(scores, COVERAGES)]
    facets = with_models(plot, _paired_facets(plot, scores, raw_of, metrics), PAGE_ROWS)
    rows = []
    tables = []
    for facet in facets:
        table = _before_and_after(facet.shown, metrics)
        down = model_rows(plot, facet, facets)
        width = (down.room - _SPACING * len(metrics)) // len(metrics)
        charts: list[Chart] = []
        for name in metrics:
            # Only the first chart has the models' names.
            margin = 0 if charts else down.margin
            charts.append(_chart(facet, table, name, NamedRows(down.names, margin, margin + width)))
        rows.append([titled(beside(charts, _SPACING), *facet.heading, width=plot.width)])
        tables.append(facet.labelled(table))
    guide = (
        "Hollow: raw. Filled: recalibrated. Both use only the forecasts that they share. The dotted line marks no "
        "change in the score, or ideal coverage. Models are in order of their raw relative skill."
    )
    return Drawing("Raw and recalibrated forecasts", rows, tables, guide)


def _paired_facets(plot: PlotData, scores: pl.DataFrame, raw_of: dict[str, str], metrics: list[str]) -> list[Facet]:
    """Their models are the recalibrated ones, in the order of the raw ones."""
    facets = []
    for facet in cut_into_facets(plot, scores, plot.facet_columns, MOST_FACETS):
        paired = _paired(plot, facet, raw_of, metrics)
        copies = paired["model"].unique().sort()
        order = [model for raw in facet.models for model in copies if raw_of[model] == raw]
        if order:
            facets.append(replace(facet, rows=paired, models=order))
        else:
            plot.say(findings.facet_not_recalibrated(facet.title))
    if not facets:
        raise DataError("no recalibrated model is chosen together with its raw model. Name both in --where model=A,B.")
    return facets


def _paired(plot: PlotData, facet: Facet, raw_of: dict[str, str], metrics: list[str]) -> pl.DataFrame:
    """The scores of recalibrated models, with the raw model's as `METRIC_raw`."""
    unit = plot.selection.unit
    rows = facet.rows.lazy()
    columns = dict.fromkeys(["model", *facet.labels, *unit, *metrics])
    after = rows.filter(pl.col("model").is_in(list(raw_of))).select(*columns, _raw=pl.col("model").replace(raw_of))
    before = rows.filter(pl.col("model").is_in(list(raw_of.values()))).select(*unit, *metrics, _raw="model")
    return after.join(before, on=["_raw", *unit], nulls_equal=True, suffix="_raw").drop("_raw").collect()


def _before_and_after(paired: pl.DataFrame, metrics: list[str]) -> pl.DataFrame:
    table = summary_table(paired, ["model"], [*metrics, *(f"{name}_raw" for name in metrics)], ["mean"])
    before = pl.col(f"{metrics[0]}_raw")
    after = pl.col(metrics[0])
    return table.with_columns(mean_scores_ratio=pl.when(before == after).then(1.0).otherwise(after / before))


def _chart(facet: Facet, table: pl.DataFrame, metric: str, down: NamedRows) -> Chart:
    def describe(row: dict[str, Any]) -> list[str]:
        before = labels.written(metric, row[f"{metric}_raw"])
        after = labels.written(metric, row[metric])
        return [row["model"], f"{labels.mean_label(metric)}: {before} to {after}", count(row["n"], "forecast")]

    if labels.nominal(metric):
        cells = table.select("model", before=f"{metric}_raw", after=metric)
        x = metric_axis(metric, cells["after"], labels.label(metric))
        text = texts(cells["after"], labels.percent)
    else:
        cells = table.select("model", before=1.0, after="mean_scores_ratio")
        x = metric_axis("mean_scores_ratio", cells["after"], f"{labels.label(metric)} ÷ raw")
        text = texts(cells["after"], labels.ratio)
    cells = facet.named(cells.with_columns(text, tips(table, describe)))
    return bars.changes(cells, down, facet.looks, replace(x, ticks=5 if x.log else 2))
