"""The route to scores in a store that was made from a frame of scores. It has no forecasts to compute others from."""

from collections.abc import Sequence

import polars as pl

from hubeval.errors import UsageError
from hubeval.options.shared import ScoreQuery
from hubeval.query.scored import Scored, meeting_score_conditions
from hubeval.query.selection import Selection
from hubeval.query.stored_scores import scan_scores
from hubeval.scoring.registry import metric_names


def given_scores(selection: Selection, options: ScoreQuery, metrics: Sequence[str], scales: Sequence[str]) -> Scored:
    store = selection.store
    given = store.manifest.scoring["given"]
    named = [*metrics, *options.named_metrics(), *(condition.column for condition in selection.score_conditions)]
    absent = [name for name in named if name not in (*given, "scale")]
    if absent:
        raise UsageError(f"the frame has no {absent[0]} scores. Give the forecasts instead, or score them so.")
    if not selection.parts:
        raise selection.empty()
    files = [scan_scores(store, part, scale) for part in selection.parts for scale in scales if scale in part.scores]
    if not files:
        raise UsageError(f"the frame has no scores on the {scales[0]} scale. Give the forecasts instead.")
    rows = meeting_score_conditions(selection, selection.restrict(pl.concat(files, how="diagonal")))
    present_metrics = _present_metrics(rows, given, selection.output_types)
    present_scales = [scale for scale in scales if any(scale in part.scores for part in selection.parts)]
    return Scored(selection, rows, list(metrics or present_metrics or given), present_scales, selection.output_types)


def _present_metrics(rows: pl.LazyFrame, given: Sequence[str], output_types: Sequence[str]) -> list[str]:
    """The given metrics that have any value: the built-in ones in their usual order, and then the others."""
    counts = rows.select(pl.col(given).count()).collect().row(0, named=True)
    present = [name for name in given if counts[name]]
    usual = metric_names(*output_types, ordered="rps" in present)
    return [name for name in usual if name in present] + [name for name in present if name not in usual]
