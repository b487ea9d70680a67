"""Which models each panel draws, and in what colours."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import polars as pl

from hubeval.errors import DataError, some
from hubeval.notices import count, note
from hubeval.plots.charts.layout import NamedRows
from hubeval.plots.charts.palette import distinct_looks
from hubeval.plots.panels import MOST_PANELS, Panel, cut_into_panels
from hubeval.plots.plot_data import PlotData
from hubeval.plots.standings import in_order, model_looks, recalibrated

MOST_LINES = 6
# The rows that a page has room for, and the fewest that a panel gets of them.
PAGE_ROWS, FEWEST_ROWS = 60, 10
# Of no more models than this, the provisional ones are drawn too.
FEW = 8


def model_rows(plot: PlotData, panel: Panel, panels: Iterable[Panel]) -> NamedRows:
    """A row for each model, across the page, in line with those of the other panels."""
    return NamedRows.of(list(panel.names.values()), plot.width, (n for each in panels for n in each.names.values()))


def panels(plot: PlotData, rows: pl.DataFrame, models: int | None = None, most: int = MOST_PANELS) -> list[Panel]:
    """With at most so many models each, or as many as make a page of rows."""
    found = cut_into_panels(plot, rows, [name for name in plot.facets if name != "model"], most)
    return with_models(plot, found, models or max(FEWEST_ROWS, PAGE_ROWS // len(found)))


def with_models(plot: PlotData, found: Sequence[Panel], most: int, baseline: bool = True) -> list[Panel]:
    """Provisional models are drawn only where they are few, or are asked for with --top or --where."""
    options, copies, picked = plot.options, recalibrated(plot.store), []
    for panel in found:
        lineup, models = panel.lineup, list(panel.models)
        pinned = [lineup.ensemble, lineup.baseline if baseline else None]
        everyone = options.top or options.named("model") or len(models) <= min(FEW, most)
        if options.min_coverage is not None:
            models = [model for model in models if not lineup.is_provisional(model)]
        elif not everyone:
            models = [model for model in models if model in pinned or not lineup.is_provisional(model)] or models
        room = options.top or (len(panel.models) if options.named("model") else most)
        picked.append(replace(panel, models=lineup.pick(models, room, pinned, copies)))
    _say_who_is_drawn(plot, picked)
    return _with_looks(plot, [panel for panel in picked if panel.models])


def _say_who_is_drawn(plot: PlotData, picked: Sequence[Panel]) -> None:
    least = plot.options.min_coverage
    if not any(panel.models for panel in picked):
        most = max(share for panel in picked for share in panel.lineup.shares.values())
        raise DataError(f"--min-coverage {least:g} leaves no model: the largest share is {most:.3g}. Lower it.")
    for panel in picked:
        if not panel.models:
            plot.say(f"Left out: {panel.title}, where every model has less than {least:.0%} of the forecasts.")
        elif absent := [model for model in in_order(panel.lineup.order, panel.rows) if model not in panel.models]:
            few = sum(map(panel.lineup.is_provisional, absent))
            why = f" Provisional, with less than {panel.lineup.least:.0%} of the forecasts: {few}." * bool(few)
            hint = "--top N draws more." if least is None else "See --top and --min-coverage."
            note(f"{panel.title}: left out {count(len(absent), 'model')} ({some(absent, 2)}).{why} {hint}")
    derived = set(plot.selection.derived_models)
    if any(0 < len(derived.intersection(each.models)) < len(each.models) for each in picked):
        plot.say("Models that hubeval derived follow the regular ones.")
    starred = [(each.lineup, m) for each in picked for m in each.models if each.lineup.is_provisional(m)]
    if starred:
        infinite = any(lineup.shares.get(model, -1) >= lineup.least for lineup, model in starred)
        plot.say(f"*Provisional: too few forecasts{', or an infinite score,' * infinite} to be ranked fairly.")


def _with_looks(plot: PlotData, found: Sequence[Panel]) -> list[Panel]:
    drawn = dict.fromkeys(model for panel in found for model in panel.models)
    models = sorted(drawn, key=lambda model: (model != plot.rules.ensemble, model != plot.rules.baseline))
    looks = distinct_looks(models, {panel.lineup.baseline or "" for panel in found}, model_looks(plot.store))
    return [replace(panel, looks={name: looks[model] for model, name in panel.names.items()}) for panel in found]
