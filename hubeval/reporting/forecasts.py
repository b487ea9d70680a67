"""What the report shows of the forecasts themselves, for one target and output type."""

import polars as pl

from hubeval.evaluation.evaluation import Evaluation
from hubeval.parallel.machine import release_memory
from hubeval.parallel.workers import map_partitions
from hubeval.plots.curves import CURVED_TYPES, observed_curves, series_columns, why_no_curves
from hubeval.query.group_totals import group_columns
from hubeval.reporting.bands import with_every_band
from hubeval.reporting.content import TargetOutput
from hubeval.reporting.pieces import CHOOSABLE, Extent
from hubeval.reporting.set_series import group_names, observed_label, observed_piece
from hubeval.reporting.set_tables import HASH, CalibrationRules, FlaggedPart, set_pieces
from hubeval.reporting.shared_truth import SharedTruth
from hubeval.reporting.viewer import fill_viewer
from hubeval.reuse.cache import Cache
from hubeval.schema.columns import DISTRIBUTION_TYPES, LISTS, UNIT
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.scoring.metric import SHARES


def fill_forecasts(
    evaluation: Evaluation,
    target_output: TargetOutput,
    sets: list[EvalSet],
    chosen: list[pl.LazyFrame],
    truth: SharedTruth,
    room: float,
    cache: Cache | None,
) -> None:
    """`room` is how many of the viewer's numbers each forecast may take."""
    flags = {eval_set: f"_set {number}" for number, eval_set in enumerate(sets or [EVERYTHING])}
    in_sets = [evaluation.condition(eval_set).alias(flag) for eval_set, flag in flags.items()]
    parts = _flagged_parts(evaluation, target_output.output_type, chosen, in_sets, with_hashes=cache is not None)
    forecasts = pl.concat(part.condensed for part in parts)
    of_target = Extent.of(forecasts)
    target_output.values = of_target.values
    rules = _calibration_rules(evaluation, target_output, of_target, has_scores=bool(sets))
    pieces = set_pieces(parts, list(flags.values()), rules, cache)
    release_memory()
    series = series_columns(evaluation.selection.unit)
    observed = None
    if target_output.output_type == SHARES:
        target_output.viewer_note = "A composition has no single curve to draw."
    elif why := why_no_curves(target_output.output_type, forecasts):
        target_output.viewer_note = why
    else:
        observed = observed_curves(truth.observations, forecasts, series)
        flags_by_name = {eval_set.name: flag for eval_set, flag in flags.items()}
        fill_viewer(evaluation, target_output, forecasts, observed, truth, room, flags_by_name)
    columns = group_columns(evaluation.selection.store, target_output.target)
    groups = [column for column in columns if forecasts[column].n_unique() > 1]
    for eval_set, flag in flags.items():
        in_set = forecasts.select(*dict.fromkeys([*CHOOSABLE, *series, *groups]), flag).filter(flag)
        target_output.groups[eval_set.name] = group_names(in_set, groups)
        if observed is not None:
            pieces[flag].append(observed_piece(observed, in_set, series))
            target_output.observed_labels[eval_set.name] = observed_label(in_set, series)
        target_output.sets[eval_set.name] = pieces[flag]


def _calibration_rules(
    evaluation: Evaluation, target_output: TargetOutput, extent: Extent, has_scores: bool
) -> CalibrationRules:
    kind = target_output.output_type
    if not has_scores or kind not in DISTRIBUTION_TYPES:
        return CalibrationRules(whole=False, columns=())
    whole = evaluation.selection.store.is_whole(kind, target_output.target)
    return CalibrationRules(whole, ("horizon",) if extent.has_many_locations else CHOOSABLE)


def _flagged_parts(
    evaluation: Evaluation, output_type: str, parts: list[pl.LazyFrame], in_sets: list[pl.Expr], with_hashes: bool
) -> list[FlaggedPart]:
    """The values are read a part at a time, and only their bands are kept."""
    keys = list(dict.fromkeys(["model", "output_type", *UNIT, *evaluation.selection.unit, "observed"]))
    lists = LISTS if output_type in CURVED_TYPES else ()
    hashes = [pl.struct(*keys, *lists).hash().alias(HASH)] if with_hashes else []

    def flagged(part: pl.LazyFrame) -> FlaggedPart:
        batch = part.select(*keys, *lists, *hashes, *in_sets).collect()
        return FlaggedPart(part.with_columns(in_sets), with_every_band(batch) if lists and batch.height else batch)

    flagged_parts = map_partitions(flagged, parts, "Reporting")
    # An empty part has no columns for bands, and so does not fit with the others.
    return [part for part in flagged_parts if part.condensed.height] or flagged_parts
