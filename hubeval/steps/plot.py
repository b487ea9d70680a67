"""`plot`: one picture."""

from pkgutil import resolve_name
from typing import Any

import polars as pl

from hubeval.evaluation.contests import Judging
from hubeval.notices import each_notice_once, say
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.drawing import PlotOptions
from hubeval.options.ranking import RankingOptions
from hubeval.output.guard import output_file
from hubeval.output.result import Result
from hubeval.plots.charts.figure import Figure
from hubeval.plots.charts.render import render
from hubeval.plots.plot_data import Drawing, PlotData, plot_selection
from hubeval.plots.rules import PlotRules, TargetTerms
from hubeval.query.baseline import choose_baseline, choose_ensemble
from hubeval.query.scores import Scored
from hubeval.query.selection import Selection
from hubeval.scoring.registry import is_metric
from hubeval.store.store import reading
from hubeval.wording.findings import plots as findings


def plot(options: PlotOptions) -> Result:
    """The result's table holds the numbers that were drawn."""
    with each_notice_once(), reading(options.store) as store:
        selection = plot_selection(store, options)
        data = PlotData(selection, options, _rules(selection, options))
        drawing: Drawing = resolve_name(PLOT_KINDS[options.kind].function)(data)
    title = drawing.title if options.title is None else options.title
    caption = data.caption(drawing.guide) if options.caption is None else options.caption
    path = options.path
    picture = render(Figure(title, caption, drawing.rows, options.width, options.height), path.suffix.lower())
    with output_file(path) as file:
        file.write(picture)
    say(findings.plot_written(str(path)))
    return Result(pl.concat(drawing.tables, how="diagonal_relaxed"), show=False)


def _rules(selection: Selection, options: PlotOptions) -> PlotRules:
    """Those of the leaderboard with the same options, less any conditions on scores, which it does not take."""
    store, parts = selection.store, selection.parts
    if not any(part.scoreable for part in parts):
        models = sorted({model for part in parts for model in part.models})
        return PlotRules(
            choose_baseline(store, options.baseline, models), choose_ensemble(store, options.ensemble, models)
        )
    where = [text for text, each in zip(options.where, options.conditions(), strict=True) if not is_metric(each.column)]
    shared = {name: getattr(options, name) for name in ("offset", "as_", "baseline", "ensemble", "eval_config")}
    given: dict[str, Any] = (
        options.selecting() | shared | {"where": tuple(where), "scale": options.scale or ("natural",)}
    )
    judging = Judging.of(store, RankingOptions(**given))

    def terms(scored: Scored, target: str, output_type: str) -> TargetTerms | None:
        contest = judging.contest(scored, target, output_type)
        return TargetTerms(contest.sets, contest.baseline) if contest else None

    offsets = judging.offsets if options.follows_leaderboard else {}
    return PlotRules(judging.baseline, judging.ensemble, offsets, judging.composed, terms)
