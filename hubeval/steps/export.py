"""`export`: forecasts, observations or scores as a table, or the files of a dashboard."""

from collections.abc import Sequence

import polars as pl

from hubeval.notices import count, note, warn
from hubeval.options.data import ExportOptions
from hubeval.options.shared import ScoreQuery
from hubeval.output.long_form import long_form
from hubeval.output.model_output import write_model_output
from hubeval.output.result import Result
from hubeval.query.chosen_observations import chosen_observations
from hubeval.query.scores import converted_forecasts, select_scores
from hubeval.query.sets import select
from hubeval.scoring.convert import to_intervals
from hubeval.steps.dashboard import export_dashboard
from hubeval.store.store import Store, reading


def export(options: ExportOptions) -> Result:
    if options.table == "dashboard":
        return export_dashboard(options)
    with reading(options.store) as store:
        if options.table == "scores":
            return Result(score_table(store, options))
        if options.table == "observations":
            return Result(chosen_observations(store, options))
        # Every scenario is exported, so that nothing is lost on the way out.
        selection = select(store, options, by=["scenario_id"])
        if options.as_ in (None, "hubverse"):
            forecasts = selection.forecasts().collect()
        else:
            kind = "point" if options.as_ == "point" else "quantile"
            forecasts = converted_forecasts(selection, kind, options.levels)
        if forecasts.is_empty():
            raise selection.empty()
    columns = [name for name in selection.columns if name != "n_levels"]
    forecasts = forecasts.sort("model", *selection.unit, "output_type", nulls_last=True)
    if options.as_ == "hubverse":
        assert options.output
        write_model_output(forecasts, selection.unit, options.output)
        return Result()
    if options.as_ == "interval":
        intervals, unpaired = to_intervals(forecasts)
        if unpaired:
            warn(f"left out {count(unpaired, 'quantile')} with no matching level to form an interval.")
        return Result(intervals.select(*(c for c in columns if c != "output_type"), "interval_range", "lower", "upper"))
    return Result(long_form(forecasts, columns))


def score_table(store: Store, options: ExportOptions, also: Sequence[str] = ()) -> pl.DataFrame:
    by_where = any(each.column == "scale" for each in options.conditions())
    declared = store.manifest.scoring.get("scale", [])
    query = ScoreQuery(
        **options.selecting(),
        scale=options.scale or (() if by_where else tuple(declared)),
        as_=options.as_ if options.as_ in ("point", "quantile") else None,
    )
    scored = select_scores(store, query, metrics=options.metric, every_type=not options.metric, also=also)
    if others := sorted({scale for part in store.parts for scale in part.scores} - set(scored.scales)):
        note(f"The store holds other scales too. For all of them, add --scale {','.join([*scored.scales, *others])}.")
    selection = scored.selection
    columns = [*selection.columns, *(["n_members"] if "n_members" in scored.rows.collect_schema() else [])]
    table = scored.rows.select(*columns, "scale", *scored.metrics).collect()
    if table.is_empty():
        raise selection.nothing_scored()
    return table.sort("model", *selection.unit, "output_type", "scale", nulls_last=True)
