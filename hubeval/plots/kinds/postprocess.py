"""`plot postprocess`: each recalibrated model beside its raw one, on the forecasts that both have."""

import polars as pl

from hubeval.compare.summary import summary_table
from hubeval.errors import DataError
from hubeval.notices import count
from hubeval.plots import words
from hubeval.plots.charts import bars
from hubeval.plots.charts.figure import Chart, beside, titled
from hubeval.plots.charts.scales import metric_axis
from hubeval.plots.kinds.ranks import MOST_RANKED
from hubeval.plots.plot_data import Drawing, Panel, PlotData, tips
from hubeval.plots.standings import recalibrated
from hubeval.plots.tallies import present
from hubeval.query.tournaments import require_ratios

COVERAGES = ("interval_coverage_50", "interval_coverage_90")


def plot_postprocess(plot: PlotData) -> Drawing:
    raw_of = recalibrated(plot.store)
    if not raw_of:
        raise DataError(
            "the store has no recalibrated models that are up to date. Make some with `hubeval postprocess`."
        )
    metric = plot.scored().metrics[0]
    scores = plot.scores([metric])
    plot.notes.append(
        "Hollow: raw. Filled: recalibrated. Both use only the forecasts that they share. The dotted line marks no "
        "change in the score, or ideal coverage. Models are ordered by their raw relative skill."
    )
    rows, tables = [], []
    for panel in plot.panels(scores, plot.skill_order):
        require_ratios(panel.rows[metric])
        metrics = [metric, *present(panel.rows, COVERAGES)]
        table, paired = _before_and_after(plot, panel, raw_of, metrics)
        if table.is_empty():
            plot.say(f"Left out: {panel.title}, which has no recalibrated forecasts.")
            continue
        order = [model for raw in panel.order for model in sorted(raw_of) if raw_of[model] == raw]
        models, cut = plot.pick(order, paired, MOST_RANKED)
        table = table.filter(pl.col("model").is_in(models))
        charts = [_chart(plot, table, models, name, named=name == metric) for name in metrics]
        rows.append([titled(beside(charts, 16), panel.title, cut)])
        tables.append(panel.labelled(table))
    if not rows:
        raise DataError("no recalibrated model is chosen together with its raw model. Name both in --where model=A,B.")
    return Drawing("Raw and recalibrated forecasts", rows, tables)


def _before_and_after(
    plot: PlotData, panel: Panel, raw_of: dict[str, str], metrics: list[str]
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each recalibrated model's means, with the raw model's as `METRIC_raw`; and the scores behind them."""
    unit = plot.selection.unit
    scores = panel.rows.select("model", *unit, *metrics)
    after = scores.filter(pl.col("model").is_in(list(raw_of))).with_columns(_raw=pl.col("model").replace(raw_of))
    paired = after.join(scores.rename({"model": "_raw"}), on=["_raw", *unit], nulls_equal=True, suffix="_raw")
    table = summary_table(paired, ["model"], [*metrics, *(f"{name}_raw" for name in metrics)], ["mean"])
    before, now = pl.col(f"{metrics[0]}_raw"), pl.col(metrics[0])
    return table.with_columns(mean_scores_ratio=pl.when(before == now).then(1.0).otherwise(now / before)), paired


def _chart(plot: PlotData, table: pl.DataFrame, models: list[str], metric: str, named: bool) -> Chart:
    def describe(row: dict[str, float]) -> list[str]:
        before, after = (words.written(metric, row[name]) for name in (f"{metric}_raw", metric))
        return [str(row["model"]), f"{words.mean_label(metric)}: {before} to {after}", count(int(row["n"]), "forecast")]

    if words.nominal(metric):
        cells = table.select("model", before=f"{metric}_raw", after=metric)
        x = metric_axis(metric, cells["after"], words.label(metric))
        text = tips(cells, lambda row: [" → ".join(filter(None, map(words.percent, (row["before"], row["after"]))))])
    else:
        cells = table.select("model", before=1.0, after="mean_scores_ratio")
        x = metric_axis("mean_scores_ratio", cells["after"], f"{words.mean_label(metric)} as a ratio to the raw one")
        text = tips(cells, lambda row: [words.ratio(row["after"])])
    return bars.changes(cells.with_columns(text.alias("text"), tips(table, describe)), models, plot.looks, x, named)
