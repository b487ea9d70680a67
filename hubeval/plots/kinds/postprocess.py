"""`plot postprocess`: each recalibrated model beside its raw one, on the forecasts that both have."""

from dataclasses import replace

import polars as pl

from hubeval.compare.summary import summary_table
from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import Chart, beside, titled
from hubeval.plots.charts.layout import NamedRows
from hubeval.plots.charts.scales import metric_axis
from hubeval.plots.model_panels import PAGE_ROWS, model_rows, with_models
from hubeval.plots.panels import MOST_PANELS, Panel, cut_into_panels
from hubeval.plots.plot_data import Drawing, PlotData
from hubeval.plots.standings import recalibrated
from hubeval.plots.tallies import present
from hubeval.plots.tooltips import tips
from hubeval.query.tournaments import require_ratios
from hubeval.wording import labels

COVERAGES = ("interval_coverage_50", "interval_coverage_90")


def plot_postprocess(plot: PlotData) -> Drawing:
    raw_of = recalibrated(plot.store)
    if not raw_of:
        raise DataError(
            "the store has no recalibrated models that are up to date. Make some with `hubeval postprocess`."
        )
    metric = plot.scored().metrics[0]
    scores = plot.scores([metric])
    require_ratios(scores[metric])
    metrics, paired = [metric, *present(scores, COVERAGES)], []
    for panel in cut_into_panels(plot, scores, plot.facets, MOST_PANELS):
        both = _paired(plot, panel, raw_of, metrics)
        order = [model for raw in panel.models for model in both["model"].unique().sort() if raw_of[model] == raw]
        if order:
            paired.append(replace(panel, rows=both, models=order))
        else:
            plot.say(f"Left out: {panel.title}, which has no recalibrated forecasts.")
    if not paired:
        raise DataError("no recalibrated model is chosen together with its raw model. Name both in --where model=A,B.")
    found, rows, tables = with_models(plot, paired, PAGE_ROWS), [], []
    for panel in found:
        table, down = _before_and_after(panel.shown, metrics), model_rows(plot, panel, found)
        width = (down.room - 12 * len(metrics)) // len(metrics)
        margins = [down.margin] + [0] * len(metrics[1:])
        places = [NamedRows(down.names, margin, margin + width) for margin in margins]
        charts = [_chart(panel, table, name, place) for name, place in zip(metrics, places, strict=True)]
        rows.append([titled(beside(charts, 12), *panel.heading, width=plot.width)])
        tables.append(panel.labelled(table))
    guide = (
        "Hollow: raw. Filled: recalibrated. Both use only the forecasts that they share. The dotted line marks no "
        "change in the score, or ideal coverage. Models are in order of their raw relative skill."
    )
    return Drawing("Raw and recalibrated forecasts", rows, tables, guide)


def _paired(plot: PlotData, panel: Panel, raw_of: dict[str, str], metrics: list[str]) -> pl.DataFrame:
    """The scores of recalibrated models, with the raw model's as `METRIC_raw`."""
    unit = plot.selection.unit
    rows, kept = panel.rows.lazy(), dict.fromkeys(["model", *panel.labels, *unit, *metrics])
    after = rows.filter(pl.col("model").is_in(list(raw_of))).select(*kept, _raw=pl.col("model").replace(raw_of))
    before = rows.filter(pl.col("model").is_in(list(raw_of.values()))).select(*unit, *metrics, _raw="model")
    return after.join(before, on=["_raw", *unit], nulls_equal=True, suffix="_raw").drop("_raw").collect()


def _before_and_after(paired: pl.DataFrame, metrics: list[str]) -> pl.DataFrame:
    table = summary_table(paired, ["model"], [*metrics, *(f"{name}_raw" for name in metrics)], ["mean"])
    before, now = pl.col(f"{metrics[0]}_raw"), pl.col(metrics[0])
    return table.with_columns(mean_scores_ratio=pl.when(before == now).then(1.0).otherwise(now / before))


def _chart(panel: Panel, table: pl.DataFrame, metric: str, down: NamedRows) -> Chart:
    def describe(row: dict[str, float]) -> list[str]:
        before, after = (labels.written(metric, row[name]) for name in (f"{metric}_raw", metric))
        return [
            str(row["model"]),
            f"{labels.mean_label(metric)}: {before} to {after}",
            count(int(row["n"]), "forecast"),
        ]

    if labels.nominal(metric):
        cells = table.select("model", before=f"{metric}_raw", after=metric)
        x = metric_axis(metric, cells["after"], labels.label(metric))
        text = tips(cells, lambda row: [labels.percent(row["after"])])
    else:
        cells = table.select("model", before=1.0, after="mean_scores_ratio")
        x = metric_axis("mean_scores_ratio", cells["after"], f"{labels.label(metric)} ÷ raw")
        text = tips(cells, lambda row: [labels.ratio(row["after"])])
    cells = panel.named(cells.with_columns(text.alias("text"), tips(table, describe)))
    return bars.changes(cells, down, panel.looks, replace(x, ticks=5 if x.log else 2))
