"""`export`: forecasts, observations or scores as a table, a submission, or the files of a dashboard."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import polars as pl

from hubeval.notices import say
from hubeval.options.data import ExportOptions
from hubeval.options.shared import ScoreQuery
from hubeval.output.long_form import LABELLED, RANKED, long_form
from hubeval.output.model_output import hubverse_columns, write_model_output
from hubeval.output.result import Pieces, Result
from hubeval.query.chosen_observations import chosen_observations
from hubeval.query.converted import converted_pieces
from hubeval.query.scores import select_scores
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.query.spool import VALUES, Spool, in_pieces
from hubeval.rounds.hub import HubRounds
from hubeval.scoring.convert import to_intervals
from hubeval.sources.layouts.forms import SubmissionForm
from hubeval.steps.dashboard import export_dashboard
from hubeval.steps.submission import export_submission
from hubeval.store.store import Store, reading
from hubeval.wording.findings import outputs as findings
from hubeval.wording.findings.rounds import hub_columns_unknown

# A forecast's columns are repeated for each of its values, so only about this many rows are made at a time.
ROWS_AT_ONCE = 250_000


def export(options: ExportOptions) -> Result:
    """All that is chosen is read from the store, and so checked, before a row is written."""
    if options.table == "dashboard":
        return export_dashboard(options)
    if options.table == "submission":
        return export_submission(options)
    with reading(options.store) as store:
        if options.table == "scores":
            return Result(pieces=score_table(store, options))
        if options.table == "observations":
            return Result(chosen_observations(store, options))
        # Every scenario is exported, so that nothing is lost on the way out.
        selection = select(store, options, by=["scenario_id"])
        columns = [name for name in selection.columns if name != "n_levels"]
        if options.as_ == "hubverse":
            _export_model_output(selection, options.output)
            return Result()
        if options.as_:
            kind = "point" if options.as_ == "point" else "quantile"
            forecasts = Spool(converted_pieces(selection, kind, options.levels))
            if not forecasts.height:
                raise selection.empty()
        else:
            forecasts = _chosen(selection, selection.forecasts(), selection.leading)
    form = _intervals if options.as_ == "interval" else _long_table
    return Result(pieces=form(selection, forecasts, columns))


def _export_model_output(selection: Selection, folder: Path | None) -> None:
    assert folder
    form = _form_of_hub(HubRounds(selection.store))
    round_id = form.round_ids([*selection.unit, "forecast_date"]) if form else pl.col("forecast_date").cast(pl.String)
    forecasts = selection.forecasts().with_columns(_round=round_id)
    pieces = _chosen(selection, forecasts, ["model", "_round"])
    columns = hubverse_columns(forecasts, selection.unit)
    submissions = forecasts.select("model", "_round").unique().sort(pl.all()).collect()
    write_model_output((_sorted(selection, piece) for piece in pieces), submissions, columns, folder, form)


def _form_of_hub(rounds: HubRounds) -> SubmissionForm | None:
    """The forecasts can be had from a store whose hub is gone."""
    if rounds.is_in_place:
        return rounds.form
    if rounds.source and rounds.source.about.task_names:
        say(hub_columns_unknown(rounds.source.origin.root))
    return None


def _chosen(selection: Selection, forecasts: pl.LazyFrame, together: Sequence[str]) -> Spool:
    pieces = in_pieces(forecasts, together, VALUES)
    if not pieces.height:
        raise selection.empty()
    return pieces


def _sorted(selection: Selection, rows: pl.DataFrame, *also: str) -> pl.DataFrame:
    return rows.sort("model", *selection.unit, "output_type", *also, nulls_last=True)


def _slices(selection: Selection, forecasts: Spool) -> Iterator[pl.DataFrame]:
    """The forecasts in order, in slices that are small enough to be given a row for each value."""
    for piece in forecasts:
        n_forecasts = 1 + piece.height * ROWS_AT_ONCE // piece.select(VALUES).item()
        yield from _sorted(selection, piece).iter_slices(n_forecasts)


def _long_table(selection: Selection, forecasts: Spool, columns: Sequence[str]) -> Pieces:
    facts = pl.concat(piece.select(height=VALUES, labelled=LABELLED, ranked=RANKED) for piece in forecasts)
    labelled = facts["labelled"].any()
    ranked = facts["ranked"].any()
    return Pieces(
        int(facts["height"].sum()),
        lambda: (long_form(rows, columns, labelled, ranked) for rows in _slices(selection, forecasts)),
    )


def _intervals(selection: Selection, forecasts: Spool, columns: Sequence[str]) -> Pieces:
    shown = [*(name for name in columns if name != "output_type"), "interval_range", "lower", "upper"]
    table = Spool()
    unpaired = 0
    for number, quantiles in enumerate(_slices(selection, forecasts)):
        intervals, lost = to_intervals(quantiles)
        table.add(number, intervals.select(shown))
        unpaired += lost
    if unpaired:
        say(findings.unpaired_quantiles_not_exported(unpaired))
    return Pieces(table.height, table.__iter__) if table.height else Pieces.of(intervals.select(shown))


def score_table(store: Store, options: ExportOptions, also: Sequence[str] = ()) -> Pieces:
    scales = options.scale
    if not scales and not any(condition.column == "scale" for condition in options.conditions()):
        scales = tuple(store.manifest.scoring.get("scale", []))
    query = ScoreQuery(
        **options.selecting(),
        scale=scales,
        as_=options.as_ if options.as_ in ("point", "quantile") else None,
    )
    scored = select_scores(store, query, metrics=options.metric, every_type=not options.metric, also=also)
    if others := sorted({scale for part in store.parts for scale in part.scores} - set(scored.scales)):
        say(findings.scales_not_exported(list(scored.scales), others))
    selection = scored.selection
    columns = list(selection.columns)
    if "n_members" in scored.rows.collect_schema():
        columns.append("n_members")
    columns += ["scale", *scored.metrics]
    scores = in_pieces(scored.rows.select(columns), selection.leading, pl.len().cast(pl.Int64) * len(columns))
    if not scores.height:
        raise selection.nothing_scored()
    return Pieces(scores.height, lambda: (_sorted(selection, piece, "scale") for piece in scores))
