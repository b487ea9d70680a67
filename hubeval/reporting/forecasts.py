"""What the report shows of the forecasts themselves, for one target and output type."""

from collections.abc import Iterator, Mapping

import polars as pl

from hubeval.evaluation.evaluation import Evaluation
from hubeval.parallel.workers import map_partitions
from hubeval.plots.curves import CURVED_TYPES, mean_curve, observed_curves, series_columns, why_no_curves
from hubeval.plots.tallies import Calibration
from hubeval.reporting.availability import availability_pieces
from hubeval.reporting.bands import with_every_band
from hubeval.reporting.content import Piece, TargetOutput
from hubeval.reporting.packing import Packable
from hubeval.reporting.pieces import CHOOSABLE, Extent
from hubeval.reporting.precision import RATIO, ROUGH_RATIO, SCORE
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.viewer import fill_viewer
from hubeval.schema.columns import DISTRIBUTION_TYPES, LISTS, UNIT
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.scoring.metric import SHARES

PIT_BINS = 10


def fill_forecasts(
    evaluation: Evaluation,
    target_output: TargetOutput,
    sets: list[EvalSet],
    chosen: list[pl.LazyFrame],
    truth: SharedTruth,
    room: float,
) -> None:
    """`room` is how many of the viewer's numbers each forecast may take."""
    flags = {eval_set: f"_set {number}" for number, eval_set in enumerate(sets or [EVERYTHING])}
    in_sets = [evaluation.condition(eval_set).alias(flag) for eval_set, flag in flags.items()]
    flagged = [part.with_columns(in_sets) for part in chosen]
    of_target = Extent.of(pl.concat(part.select(CHOOSABLE).unique() for part in chosen).collect())
    target_output.values = of_target.values
    calibrations = _empty_calibrations(evaluation, target_output, of_target, list(flags.values())) if sets else {}
    forecasts = _condensed(evaluation, target_output.output_type, flagged, list(flags.values()), calibrations)
    observed = None
    if target_output.output_type == SHARES:
        target_output.viewer_note = "A composition has no single curve to draw."
    elif why := why_no_curves(target_output.output_type, forecasts):
        target_output.viewer_note = why
    else:
        observed = observed_curves(truth.observations, forecasts, series_columns(evaluation.selection.unit))
        fill_viewer(evaluation, target_output, forecasts, observed, truth, room)
    for eval_set, flag in flags.items():
        in_set = forecasts.select("model", *CHOOSABLE, "forecast_date", flag).filter(flag)
        extent = Extent.of(in_set)
        pieces = [*availability_pieces(in_set, extent), *_calibration_pieces(calibrations, flag, extent)]
        if observed is not None:
            pieces.append(_observed_piece(observed, extent))
        target_output.sets[eval_set.name] = pieces


def _empty_calibrations(
    evaluation: Evaluation, target_output: TargetOutput, extent: Extent, flags: list[str]
) -> dict[str, Calibration]:
    """By the column that each can be split by. One for both would be nearly as large as the forecasts."""
    kind = target_output.output_type
    if kind not in DISTRIBUTION_TYPES:
        return {}
    whole = evaluation.selection.store.is_whole(kind, target_output.target)
    columns = ["horizon"] if extent.has_many_locations else CHOOSABLE
    return {column: Calibration(whole, [*flags, column]) for column in columns}


def _condensed(
    evaluation: Evaluation,
    output_type: str,
    parts: list[pl.LazyFrame],
    flags: list[str],
    calibrations: Mapping[str, Calibration],
) -> pl.DataFrame:
    """The forecasts with their bands in place of their values, which are read once, a part at a time.

    The calibrations are filled on the way. They only count, so the order of the parts does not matter.
    """
    keys = dict.fromkeys(["model", "output_type", *UNIT, *evaluation.selection.unit, "observed", *flags])
    if output_type not in CURVED_TYPES:
        return pl.concat(part.select(*keys) for part in parts).collect()

    def condense(part: pl.LazyFrame) -> pl.DataFrame | None:
        batch = part.collect()
        for calibration in calibrations.values():
            calibration.add(batch)
        return with_every_band(batch.select(*keys, *LISTS)) if batch.height else None

    return pl.concat(rows for rows in map_partitions(condense, parts, "Reporting") if rows is not None)


def _calibration_pieces(calibrations: Mapping[str, Calibration], flag: str, extent: Extent) -> Iterator[Piece]:
    for column, calibration in calibrations.items():
        in_set = calibration.only(pl.col(flag))
        if column == "horizon":
            yield extent.piece([], _calibration_tables(in_set, []))
        if column in extent.varying:
            yield extent.piece([column], _calibration_tables(in_set, [column]))


def _calibration_tables(calibration: Calibration, by: list[str]) -> dict[str, Packable]:
    """A level above the median has the same central interval as its partner below."""
    coverage = calibration.coverage(by).drop(pl.selectors.ends_with("_deviation"))
    coverage = coverage.with_columns(pl.when(pl.col("quantile_level") < 0.5).then("interval_coverage"))
    levels = dict.fromkeys(["quantile_level", "interval_range"], SCORE)
    precision = ROUGH_RATIO if by == ["location"] else RATIO
    return {
        "coverage": Packable(
            coverage, precision, levels, smooth=dict.fromkeys(["interval_coverage", "quantile_coverage"])
        ),
        "pit": Packable(calibration.pit(PIT_BINS, by), precision),
    }


def _observed_piece(observed: pl.DataFrame, extent: Extent) -> Piece:
    """The mean of the observations at the set's locations."""
    if "location" in observed.columns and "location" in extent.values:
        observed = observed.filter(pl.col("location").is_in(extent.values["location"]))
    return extent.piece([], {"observed": Packable(mean_curve(observed), SCORE)})
