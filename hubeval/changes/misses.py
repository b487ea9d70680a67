"""Where the newest observations lay outside the ensemble's outer prediction interval."""

from collections.abc import Sequence

import polars as pl

from hubeval.changes.topic import Topic, list_rows, stacked
from hubeval.evaluation.calibration import OUTER
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.plan import EvalPlan
from hubeval.plots.curves import name_values, series_columns, with_bands
from hubeval.schema.columns import DISTRIBUTION_TYPES
from hubeval.wording.findings import changes as findings
from hubeval.wording.findings.changes import Miss

_END = pl.col("target_end_date")
_ROUND = pl.col("forecast_date")
_OBSERVED = pl.col("observed")
# How far outside the interval the observation lies. It is negative within it.
_EXCESS = pl.max_horizontal(_OBSERVED - pl.col("upper"), pl.col("lower") - _OBSERVED)


def misses_topic(evaluation: Evaluation, targets: Sequence[ScoredTarget]) -> Topic:
    said = []
    tables = []
    for target in targets:
        plan = target.plan
        intervals = _intervals(_newest_forecasts(evaluation, plan))
        if intervals is None:
            continue
        percent, forecasts = intervals
        series = [name for name in series_columns(plan.unit) if forecasts[name].n_unique() > 1]
        missed = forecasts.filter(_EXCESS > 0).sort(-_EXCESS, *series)
        misses = [
            Miss(
                name_values({name: row[name] for name in series}, evaluation.hub.place_names),
                row["observed"],
                row["lower"],
                row["upper"],
            )
            for row in missed.iter_rows(named=True)
        ]
        name = plan.target if len(targets) > 1 else None
        day = forecasts["target_end_date"][0]
        said.append(findings.ensemble_missed(name, str(plan.ensemble), day, percent, forecasts.height, misses))
        details = pl.Series([findings.miss_detail(miss, percent) for miss in misses], dtype=pl.String)
        tables.append(list_rows("missed", missed.with_columns(after="observed", detail=details)))
    return Topic("Ensemble", findings.of_first_targets(said), stacked(tables))


def _newest_forecasts(evaluation: Evaluation, plan: EvalPlan) -> pl.DataFrame:
    """For the last date that is observed, each series' forecast of the last round before it."""
    selection = evaluation.selection
    of_kind = [part for part in selection.parts_of([plan.output_type]) if part.target_type == plan.target]
    parts = [part for part in of_kind if plan.ensemble in part.models]
    if not parts or plan.output_type not in DISTRIBUTION_TYPES:
        return pl.DataFrame()
    scored = selection.forecasts_in(parts).filter(_OBSERVED.is_not_null(), model=plan.ensemble)
    last_day = scored.select(_END.max()).collect().item()
    if last_day is None:
        return pl.DataFrame()
    forecasts = scored.filter(last_day == _END).collect()
    foresight = forecasts.filter(_ROUND <= _END)
    if foresight.height:
        forecasts = foresight
    return forecasts.filter(_ROUND.eq_missing(_ROUND.max().over("target_type", *series_columns(plan.unit))))


def _intervals(forecasts: pl.DataFrame) -> tuple[int, pl.DataFrame] | None:
    """The widest usual interval that any of the forecasts has, and those with its `lower` and `upper` bounds."""
    if forecasts.is_empty():
        return None
    for percent in OUTER:
        levels = {"lower": (100 - percent) / 200, "upper": (100 + percent) / 200}
        bounded = with_bands(forecasts, levels).drop_nulls(list(levels))
        if bounded.height:
            return percent, bounded
    return None
