"""Everything that the report shows of one target and output type."""

from datetime import date

import polars as pl

from hubeval.plots.curves import mean_curve, observed_curves, series_columns, why_no_curves
from hubeval.plots.standings import rankable
from hubeval.plots.tallies import availability, coverage_by_model, pit_by_model, present
from hubeval.query.tournaments import require_ratios
from hubeval.reporting.content import Board
from hubeval.reporting.packing import packed
from hubeval.reporting.viewer import viewer
from hubeval.reporting.views import ReportScope, rounded, view
from hubeval.schema.columns import DISTRIBUTION_TYPES, coverage_percent
from hubeval.schema.frames import has_truth
from hubeval.scoring.registry import metric_names

PIT_BINS = 10


def board(
    scope: ReportScope, forecasts: pl.DataFrame, scores: list[pl.DataFrame], truth: pl.DataFrame, viewer_share: float
) -> Board:
    """`scores` has a frame for each scale that applies."""
    made = Board(forecasts["target_type"][0], forecasts["output_type"][0])
    judged = forecasts.filter(has_truth())
    days = judged["forecast_date"].drop_nulls().unique().sort()
    periods: dict[str, date | None] = {"all": None}
    if len(days) > scope.options.recent:
        periods["recent"] = days[-scope.options.recent]
    if scores and _choose_metrics(made, pl.concat(scores), scope.options.metric):
        views = (view(scope, made, rows, since) for rows in scores for since in periods.values())
        made.views = [each for each in views if each]
    if judged.is_empty():
        made.unscored = f"No {made.output_type} forecast of {made.target} has an observation yet, so none is scored."
    elif not made.views:
        made.unscored = f"No {made.output_type} forecast of {made.target} has a score on the scales of this report."

    curve = {}
    made.viewer_note = why_no_curves(made.output_type, forecasts)
    if not made.viewer_note:
        series = series_columns(scope.selection.unit)
        observed = observed_curves(truth, forecasts, series)
        curve["observed"] = mean_curve(observed)
        made.series, made.viewer_note = viewer(forecasts, observed, series, viewer_share)
    for period, since in periods.items() if made.views else ():
        rows = judged.filter(pl.col("forecast_date") >= since) if since else judged
        made.periods[period] = packed(curve | _calibration(scope, made, rows))
    dated = forecasts.drop_nulls("forecast_date")
    columns = present(dated, ["model", "location"])
    made.availability = packed({name: availability(dated.drop_nulls(name), name, "forecast_date") for name in columns})
    return made


def _choose_metrics(made: Board, scores: pl.DataFrame, asked: str | None) -> bool:
    extra = [name for name in scores.columns if coverage_percent(name) and made.output_type in DISTRIBUTION_TYPES]
    made.metrics = present(scores, list(dict.fromkeys([*metric_names(made.output_type), *extra])))
    if asked and asked in made.metrics:
        require_ratios(scores[asked])
    made.metric = rankable(scores, sorted(made.metrics, key=lambda name: name != asked)) or ""
    if made.output_type in DISTRIBUTION_TYPES:
        wide = "interval_coverage_90" if "interval_coverage_90" in made.metrics else "interval_coverage_95"
        made.headline = [name for name in ("interval_coverage_50", wide, "bias") if name in made.metrics]
    else:
        made.headline = [name for name in made.metrics if name not in (made.metric, "ape")]
    return bool(made.metric)


def _calibration(scope: ReportScope, made: Board, forecasts: pl.DataFrame) -> dict[str, pl.DataFrame]:
    if made.output_type not in DISTRIBUTION_TYPES:
        return {}
    whole = scope.selection.store.is_whole(made.output_type, made.target)
    coverage = coverage_by_model(forecasts).drop(pl.selectors.ends_with("_deviation"))
    return {"coverage": rounded(coverage), "pit": rounded(pit_by_model(forecasts, whole, PIT_BINS))}
