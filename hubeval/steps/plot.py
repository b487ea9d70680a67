"""`plot`: one picture."""

from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

import polars as pl

from hubeval.evaluation.evaluation import Evaluation
from hubeval.notices import say
from hubeval.options.choices import PLOT_KINDS
from hubeval.options.drawing import PlotOptions
from hubeval.options.ranking import RankingOptions
from hubeval.output.guard import output_file
from hubeval.output.result import Result
from hubeval.plots.charts.figure import Figure
from hubeval.plots.charts.render import render
from hubeval.plots.plot_data import Drawing, PlotData, plot_selection
from hubeval.plots.ranked_forecasts import options_to_rank_by
from hubeval.query.hub_models import choose_baseline, choose_ensemble
from hubeval.query.selection import Selection
from hubeval.scoring.registry import is_metric
from hubeval.steps.planning import evaluation_of
from hubeval.store.manifest import models_in
from hubeval.store.store import reading
from hubeval.wording.findings import plots as findings

# Besides those that select forecasts, these mean the same to `leaderboard`.
_RANKING_OPTIONS = ("offset", "as_", "baseline", "ensemble", "eval_config", "min_coverage", "ci", "rounds", "seed")


def plot(options: PlotOptions) -> Result:
    """The result's table holds the numbers that were drawn."""
    with reading(options.store) as store:
        selection = plot_selection(store, options)
        to_rank_by = options_to_rank_by(selection, options)
        ranked = selection if to_rank_by == options else plot_selection(store, to_rank_by)
        data = PlotData(selection, options, _evaluation(ranked, to_rank_by), to_rank_by)
        drawing: Drawing = resolve_name(PLOT_KINDS[options.kind].function)(data)
    title = drawing.title if options.title is None else options.title
    caption = data.caption(drawing.guide) if options.caption is None else options.caption
    path = options.path
    picture = render(Figure(title, caption, drawing.rows, options.width, options.height), path.suffix.lower())
    with output_file(path) as file:
        file.write(picture)
    say(findings.plot_written(str(path)))
    return Result(pl.concat(drawing.tables, how="diagonal_relaxed"), show=False)


def _evaluation(selection: Selection, options: PlotOptions) -> Evaluation:
    """That of `leaderboard` with the same options."""
    store = selection.store
    ranking = _ranking_options(options)
    if any(part.scoreable for part in selection.parts):
        return evaluation_of(store, ranking)
    # Nothing can be ranked yet, but a picture of forecasts still shows the hub's baseline and ensemble.
    models = sorted(models_in(selection.parts))
    return replace(
        evaluation_of(store, replace(ranking, baseline="none", ensemble="none", eval_config=None)),
        baseline=choose_baseline(store, options.baseline, models),
        ensemble=choose_ensemble(store, options.ensemble, models),
    )


def _ranking_options(options: PlotOptions) -> RankingOptions:
    """Without any conditions on scores, which a leaderboard does not take."""
    given: dict[str, Any] = options.selecting() | {name: getattr(options, name) for name in _RANKING_OPTIONS}
    conditions = zip(options.where, options.conditions(), strict=True)
    given["where"] = tuple(text for text, condition in conditions if not is_metric(condition.column))
    given["scale"] = options.scale or ("natural",)
    given["test"] = options.test if options.pvalues else "none"
    return RankingOptions(**given)
