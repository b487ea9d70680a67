"""Where the newest observations lay outside the ensemble's outer prediction interval."""

from collections.abc import Sequence

import polars as pl

from hubeval.account.topic import Topic, list_rows, stacked
from hubeval.evaluation.calibration import OUTER
from hubeval.evaluation.evaluation import Evaluation, ScoredTarget
from hubeval.evaluation.plan import EvalPlan
from hubeval.evaluation.summary import Row
from hubeval.plots.curves import name_values, series_columns, with_bands
from hubeval.schema.columns import DATES, DISTRIBUTION_TYPES
from hubeval.wording.findings import changes as findings
from hubeval.wording.findings.changes import Miss, NewestIntervals

_END = pl.col("target_end_date")
_ROUND = pl.col("forecast_date")
_OBSERVED = pl.col("observed")
# How far outside the interval the observation lies. It is negative within it.
_EXCESS = pl.max_horizontal(_OBSERVED - pl.col("_upper"), pl.col("_lower") - _OBSERVED)


def misses_topic(evaluation: Evaluation, targets: Sequence[ScoredTarget]) -> Topic:
    newest = [(target.plan, _intervals(_newest_forecasts(evaluation, target.plan))) for target in targets]
    with_intervals = [(plan, *intervals) for plan, intervals in newest if intervals]
    n_named = findings.cases_per_target(len(with_intervals))
    said = []
    tables = []
    for plan, percent, forecasts in with_intervals:
        series = [name for name in series_columns(plan.unit) if forecasts[name].n_unique() > 1]
        missed = forecasts.filter(_EXCESS > 0).sort(-_EXCESS, *series)
        misses = [_miss(row, series, evaluation.hub.place_names) for row in missed.iter_rows(named=True)]
        made_on = forecasts["forecast_date"][0] if forecasts["forecast_date"].n_unique() == 1 else None
        intervals = NewestIntervals(
            str(plan.ensemble), percent, forecasts["target_end_date"][0], made_on, forecasts.height
        )
        said.append(findings.ensemble_missed(plan.target if len(targets) > 1 else None, intervals, misses, n_named))
        details = pl.Series([findings.miss_detail(miss, percent) for miss in misses], dtype=pl.String)
        rows = missed.select("target_type", "model", "location", *DATES, after="observed")
        tables.append(list_rows("missed", rows.with_columns(detail=details)))
    return Topic("Ensemble", findings.of_first_targets(said), stacked(tables))


def _miss(row: Row, series: list[str], place_names: dict[str, str]) -> Miss:
    name = name_values({column: row[column] for column in series}, place_names)
    return Miss(name, row["observed"], row["_lower"], row["_upper"])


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
    """The widest usual interval that any of the forecasts has, and those with its `_lower` and `_upper` bounds."""
    if forecasts.is_empty():
        return None
    for percent in OUTER:
        levels = {"_lower": (100 - percent) / 200, "_upper": (100 + percent) / 200}
        bounded = with_bands(forecasts, levels).drop_nulls(list(levels))
        if bounded.height:
            return percent, bounded
    return None
