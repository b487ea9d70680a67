"""Which models each facet draws, and in what colours."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import polars as pl

from hubeval.evaluation.leaderboard import no_model_qualifies
from hubeval.notices import say
from hubeval.plots.charts.layout import NamedRows
from hubeval.plots.charts.palette import distinct_looks
from hubeval.plots.differences import say_differences
from hubeval.plots.facets import MOST_FACETS, Facet, cut_into_facets, in_order
from hubeval.plots.looks import model_looks, recalibrated
from hubeval.plots.plot_data import PlotData
from hubeval.wording.findings import plots as findings

MOST_LINES = 6
# The rows that a page has room for, and the fewest that a facet gets of them.
PAGE_ROWS = 60
FEWEST_ROWS = 10
# Up to this many models, the provisional ones are drawn too.
FEW = 8


def model_rows(plot: PlotData, facet: Facet, facets: Iterable[Facet]) -> NamedRows:
    """A row for each model, across the page, in line with the rows of the other facets."""
    every_name = (name for other in facets for name in other.names.values())
    return NamedRows.of(list(facet.names.values()), plot.width, every_name)


def model_facets(
    plot: PlotData,
    rows: pl.DataFrame,
    most_models: int | None = None,
    most_facets: int = MOST_FACETS,
    draws_skill: bool = False,
) -> list[Facet]:
    """Facets that show models side by side. Without `most_models`, they share a page of rows."""
    columns = [name for name in plot.facet_columns if name != "model"]
    facets = cut_into_facets(plot, rows, columns, most_facets)
    return with_models(plot, facets, most_models or max(FEWEST_ROWS, PAGE_ROWS // len(facets)), draws_skill=draws_skill)


def with_models(
    plot: PlotData,
    facets: Sequence[Facet],
    most: int | None,
    *,
    pin_baseline: bool = True,
    draws_skill: bool = False,
) -> list[Facet]:
    """The facets with the models to draw, and their looks. A facet that is left with none is dropped.

    This also says who is left out, and how the picture differs from the leaderboard. `most` is None for a picture
    that pools its models: it has room for all, and marks none.
    """
    copies = recalibrated(plot.store)
    facets = [replace(facet, models=_models_to_draw(plot, facet, most, pin_baseline, copies)) for facet in facets]
    drawn = [facet for facet in facets if facet.models]
    if not drawn:
        raise no_model_qualifies([facet.leaderboard for facet in facets if facet.leaderboard])
    _say_who_is_left_out(plot, facets)
    if most is not None:
        _say_who_is_marked(plot, drawn)
    say_differences(plot, drawn, draws_skill)
    return _with_looks(plot, drawn)


def _models_to_draw(
    plot: PlotData, facet: Facet, most: int | None, pin_baseline: bool, copies: Collection[str]
) -> list[str]:
    """Provisional models are drawn only where there are few models or no regular team, or --top or --where asks."""
    options = plot.options
    pinned = [facet.plan.ensemble, facet.plan.baseline if pin_baseline else None]
    models = list(facet.models)
    if options.min_coverage is not None:
        models = [model for model in models if not facet.is_provisional(model)]
    elif not options.top and not options.named("model") and most and len(models) > min(FEW, most):
        models = _without_provisional(facet, models, pinned, plot.selection.derived_models)
    if options.top:
        most = options.top
    elif options.named("model") or most is None:
        most = len(facet.models)
    return _preferred(facet, models, most, pinned, copies)


def _without_provisional(
    facet: Facet, models: list[str], pinned: Sequence[str | None], derived: Collection[str]
) -> list[str]:
    """They stay if no team would be left, as in a late round that none of the regular teams forecast."""
    regular = [model for model in models if model in pinned or not facet.is_provisional(model)]
    regular_teams = set(regular) - {facet.plan.ensemble, facet.plan.baseline, *derived}
    return regular if regular_teams else models


def _preferred(
    facet: Facet, models: Sequence[str], most: int, pinned: Sequence[str | None], copies: Collection[str]
) -> list[str]:
    """The `most` models that there is room for, in the order of `models`.

    The `pinned` ones come first, as long as they leave room for a leader. Then come the best regular models, then
    their recalibrated `copies`, and then the provisional models with the most forecasts.
    """
    first = [model for model in pinned if model in models][: most - 1]
    place = {model: i for i, model in enumerate(facet.order.by_skill)}

    def preference(model: str) -> tuple[float, ...]:
        provisional = facet.is_provisional(model)
        share = facet.order.shares.get(model, 0) if provisional else 1
        return model not in first, provisional, model in copies, -share, place.get(model, 0)

    chosen = sorted(models, key=preference)[:most]
    return [model for model in models if model in chosen]


def _say_who_is_left_out(plot: PlotData, facets: Sequence[Facet]) -> None:
    min_coverage = plot.options.min_coverage
    left_out = []
    for facet in facets:
        absent = [model for model in in_order(facet.order.models, facet.rows) if model not in facet.models]
        if min_coverage is not None and not facet.models:
            plot.say(findings.facet_below_min_coverage(facet.title, min_coverage))
        elif absent:
            n_provisional = sum(map(facet.is_provisional, absent))
            say(findings.models_not_drawn_in_facet(facet.title, absent, n_provisional, facet.order.min_share))
            left_out += absent
    if left_out:
        say(findings.models_not_drawn(list(dict.fromkeys(left_out)), len(facets), min_coverage))


def _say_who_is_marked(plot: PlotData, facets: Sequence[Facet]) -> None:
    derived = set(plot.selection.derived_models)
    if any(0 < len(derived.intersection(facet.models)) < len(facet.models) for facet in facets):
        plot.say(findings.derived_models_drawn_last())
    starred = [(facet.order, model) for facet in facets for model in facet.models if facet.is_provisional(model)]
    if starred:
        # Only an infinite score makes a model with enough forecasts provisional.
        any_infinite = any(order.shares.get(model, -1) >= order.min_share for order, model in starred)
        plot.say(findings.provisional_models_starred(any_infinite))


def _with_looks(plot: PlotData, facets: Sequence[Facet]) -> list[Facet]:
    """The ensemble and the baseline choose their colours first."""
    drawn = dict.fromkeys(model for facet in facets for model in facet.models)
    models = sorted(drawn, key=lambda model: (model != plot.evaluation.ensemble, model != plot.evaluation.baseline))
    baselines = {facet.plan.baseline or "" for facet in facets}
    looks = distinct_looks(models, baselines, model_looks(plot.store))
    return [replace(facet, looks={name: looks[model] for model, name in facet.names.items()}) for facet in facets]
