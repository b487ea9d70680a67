"""What the report shows of the forecasts themselves, for one target and output type."""

import polars as pl

from hubeval.evaluation.evaluation import Evaluation
from hubeval.parallel.workers import map_partitions
from hubeval.plots.curves import CURVED_TYPES, mean_curve, observed_curves, series_columns, why_no_curves
from hubeval.plots.tallies import Calibration, availability, present
from hubeval.reporting.bands import with_every_band
from hubeval.reporting.content import TargetOutput
from hubeval.reporting.packing import packed, rounded
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.viewer import fill_viewer
from hubeval.schema.columns import DISTRIBUTION_TYPES, LISTS, UNIT
from hubeval.schema.eval_sets import EvalSet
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
    forecasts, calibration = _condensed(evaluation, target_output, sets, chosen)
    curve = {}
    if target_output.output_type == SHARES:
        target_output.viewer_note = "A composition has no single curve to draw."
    elif why := why_no_curves(target_output.output_type, forecasts):
        target_output.viewer_note = why
    else:
        observed = observed_curves(truth.observations, forecasts, series_columns(evaluation.selection.unit))
        curve["observed"] = rounded(mean_curve(observed))
        fill_viewer(evaluation, target_output, forecasts, observed, truth, room)
    for eval_set in sets:
        tables = _tables(calibration[eval_set]) if calibration else {}
        target_output.sets[eval_set.name] = packed(curve | tables)
    dated = forecasts.select("model", "location", "forecast_date").drop_nulls("forecast_date")
    columns = present(dated, ["model", "location"])
    target_output.availability = packed(
        {name: availability(dated.drop_nulls(name), name, "forecast_date") for name in columns}
    )


def _condensed(
    evaluation: Evaluation, target_output: TargetOutput, sets: list[EvalSet], chosen: list[pl.LazyFrame]
) -> tuple[pl.DataFrame, dict[EvalSet, Calibration]]:
    """The forecasts with their bands in place of their values, which are read once, a part at a time."""
    kind = target_output.output_type
    selection = evaluation.selection
    keys = dict.fromkeys(["model", "output_type", *UNIT, *selection.unit, "observed"])
    if kind not in CURVED_TYPES:
        return pl.concat(part.select(*keys) for part in chosen).collect(), {}
    flags = {eval_set: f"_set {number}" for number, eval_set in enumerate(sets) if kind in DISTRIBUTION_TYPES}
    calibration = Calibration(selection.store.is_whole(kind, target_output.target), list(flags.values()))

    def condense(part: pl.LazyFrame) -> pl.DataFrame | None:
        batch = part.collect()
        if flags:  # It only counts, so the order of the parts does not matter.
            in_sets = [evaluation.condition(eval_set).alias(flag) for eval_set, flag in flags.items()]
            calibration.add(batch.with_columns(in_sets))
        return with_every_band(batch.select(*keys, *LISTS)) if batch.height else None

    condensed = [rows for rows in map_partitions(condense, chosen, "Reporting") if rows is not None]
    return pl.concat(condensed), {eval_set: calibration.only(flag) for eval_set, flag in flags.items()}


def _tables(calibration: Calibration) -> dict[str, pl.DataFrame]:
    coverage = calibration.coverage().drop(pl.selectors.ends_with("_deviation"))
    return {"coverage": rounded(coverage), "pit": rounded(calibration.pit(PIT_BINS))}
