"""Everything that the report shows of one target and output type."""

from dataclasses import replace

import polars as pl

from hubeval.plots.curves import mean_curve, observed_curves, series_columns, why_no_curves
from hubeval.plots.tallies import availability, coverage_by_model, pit_by_model, present
from hubeval.reporting.content import Board
from hubeval.reporting.packing import packed
from hubeval.reporting.viewer import viewer
from hubeval.reporting.views import rounded, view
from hubeval.schema.columns import DISTRIBUTION_TYPES
from hubeval.schema.frames import has_truth
from hubeval.scoring.metric import SHARES
from hubeval.verdict.contests import Contest, Judging
from hubeval.verdict.derived_sets import EVERYTHING
from hubeval.verdict.standing import standing

PIT_BINS = 10
_SHARES_NOTE = "To see the forecasts of single shares, choose another type."


def board(
    judging: Judging, made: Board, forecasts: pl.DataFrame, contest: Contest | None, truth: pl.DataFrame, room: float
) -> Board:
    """Fill in the board. `room` is the share of the forecasts that the viewer has room for."""
    judged = forecasts.filter(has_truth())
    if contest:
        if judging.options.eval_config is None and all(each.where for each in contest.sets):
            contest = replace(contest, sets=[*contest.sets, EVERYTHING])
        made.metric, made.metrics, made.headline = contest.metric, contest.metrics, _headline(contest)
        made.scored = {scale: rows[contest.metric].count() for scale, rows in contest.scores.items()}
        found = (standing(judging, contest, each, scale) for scale in contest.scores for each in contest.sets)
        made.views = [view(judging, made, each) for each in found if each]
    if judged.is_empty():
        made.unscored = f"No {made.output_type} forecast of {made.target} has an observation yet, so none is scored."
    elif not made.views:
        where = "in an evaluation set" if contest else "on the scales of this report"
        made.unscored = f"No {made.output_type} forecast of {made.target} has a score {where}."

    curve = {}
    made.viewer_note = _SHARES_NOTE if made.output_type == SHARES else why_no_curves(made.output_type, forecasts)
    if not made.viewer_note:
        series = series_columns(judging.selection.unit)
        observed = observed_curves(truth, forecasts, series)
        curve["observed"] = mean_curve(observed)
        made.series, made.viewer_note = viewer(forecasts, observed, series, room)
    for each in contest.sets if contest else ():
        made.sets[each.name] = packed(curve | _calibration(judging, made, judging.within(each, judged)))
    dated = forecasts.drop_nulls("forecast_date")
    columns = present(dated, ["model", "location"])
    made.availability = packed({name: availability(dated.drop_nulls(name), name, "forecast_date") for name in columns})
    return made


def _headline(contest: Contest) -> list[str]:
    if contest.output_type in DISTRIBUTION_TYPES:
        wide = "interval_coverage_90" if "interval_coverage_90" in contest.metrics else "interval_coverage_95"
        return [name for name in ("interval_coverage_50", wide, "bias") if name in contest.metrics]
    return [name for name in contest.metrics if name not in (contest.metric, "ape")]


def _calibration(judging: Judging, made: Board, forecasts: pl.DataFrame) -> dict[str, pl.DataFrame]:
    if made.output_type not in DISTRIBUTION_TYPES:
        return {}
    whole = judging.selection.store.is_whole(made.output_type, made.target)
    coverage = coverage_by_model(forecasts).drop(pl.selectors.ends_with("_deviation"))
    return {"coverage": rounded(coverage), "pit": rounded(pit_by_model(forecasts, whole, PIT_BINS))}
