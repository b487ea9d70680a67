"""`importance`: an ensemble's score with each member and without it."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import polars as pl

from hubeval.compare.importance import importance_table
from hubeval.compare.timeline import date_column
from hubeval.derive.inputs import derived_inputs, excluded_hub_models
from hubeval.derive.leave_one_out import LeaveOneOut
from hubeval.derive.saving import findings_of_counts
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, suggest
from hubeval.models.ensembles.combine import Combination
from hubeval.models.ensembles.members import line_up
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.notices import say
from hubeval.options.compare import ImportanceOptions
from hubeval.options.derive import DeriveOptions
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.converted import converted_pieces
from hubeval.query.level_scores import require_forecasts
from hubeval.query.offsets import scoring_offset
from hubeval.query.on_request import on_request, weighted_main
from hubeval.query.scores import chosen_scales
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.query.spool import VALUES, Spool, in_pieces
from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.schema.findings import Finding
from hubeval.schema.frames import has_truth
from hubeval.scoring.registry import metric_names
from hubeval.scoring.settings import NATURAL_ONLY, Settings
from hubeval.store.store import Store, reading
from hubeval.wording.findings import derived as findings

_CAPTION = "Above 0: the ensemble is worse without the model, on the tasks that the model forecast."


def importance(options: ImportanceOptions) -> Result:
    with reading(options.store) as store:
        by = [name for name in options.by if name != "model"]
        selection = select(store, options, by=by)
        selection.require_columns(by, "--by", also=["scale"])
        output_type, forecasts = _observed_forecasts(selection, options)
    unordered = pl.col("levels").null_count().alias("unordered")
    present = pl.concat(piece.group_by("model", "target_type").agg(unordered) for piece in forecasts)
    scales = chosen_scales(selection, options.scale)
    if len(scales) > 1:
        by.append("scale")
    by = list(dict.fromkeys(by))
    metric = _metric(options, output_type, ordered=not present["unordered"].sum())
    method = _method(options, output_type)
    settings = _settings(store, options, output_type, scales)

    members = _members(store, options, present["model"].unique().sort().to_list())
    say(findings.importance_ensemble(method, len(members)))
    trials = {}
    for target in present["target_type"].unique():
        bounds = TrainingData(store, DeriveOptions()).bounds(target)
        combination = Combination(method, selection.unit, bounds, min_members=1)
        whole = store.is_whole(output_type, target)
        trials[target] = LeaveOneOut(combination, [replace(scale, whole=whole) for scale in settings], metric, by)

    scores, left_out = _scores(forecasts, members, trials)
    scored = scores.drop_nulls([metric, "_without"])
    if scored.is_empty():
        raise DataError(f"the ensemble has no {metric} for any task. Use another --metric or --scale.")
    left_out["unscored"] = scores.height - scored.height
    say(*_left_out_findings(left_out, metric))
    columns = ["rank", "model", "relative_importance", "importance", "n", metric, f"{metric}_without"]
    return Result(importance_table(scored, by, metric), Display(by, ["rank"], columns=columns, caption=_CAPTION))


def _observed_forecasts(selection: Selection, options: ImportanceOptions) -> tuple[str, Spool]:
    """The output type, and its forecasts that have an observation. All the forecasts for a task are in one piece."""
    # The store is split by date, so pieces that are cut by date first are the quickest to gather.
    together = list(dict.fromkeys(["target_type", date_column(selection.unit) or "target_type", *selection.unit]))[:3]
    if options.as_:
        on_scores = [condition for condition in selection.score_conditions if condition.column != "scale"]
        if on_scores:
            raise UsageError(f"--where {on_scores[0]}: this table is made from forecasts, not from their scores.")
        output_type: str = options.as_
        pieces = converted_pieces(selection, output_type, together=together)
        forecasts = Spool(piece.filter(has_truth()) for piece in pieces)
    else:
        selection = selection.main_type([options.metric] if options.metric else [])
        output_type, *others = selection.output_types
        if others:
            raise UsageError("an ensemble needs a single output type. Choose one with --where output_type=NAME.")
        require_forecasts(selection)
        forecasts = in_pieces(selection.forecasts_in(selection.parts).filter(has_truth()), together, VALUES)
    if not forecasts.height:
        raise selection.nothing_scored()
    return output_type, forecasts


def _metric(options: ImportanceOptions, output_type: str, ordered: bool) -> str:
    asked = options.metric or next(iter(weighted_main(options, [output_type])), None)
    if not asked:
        return metric_names(output_type, ordered=ordered)[0]
    if asked not in metric_names(output_type, extra=[asked]):
        raise UsageError(
            f"{asked} is not a score for {output_type} forecasts. {suggest(asked, metric_names(output_type))}"
        )
    return asked


def _method(options: ImportanceOptions, output_type: str) -> str:
    default = "linear-pool" if output_type in ("sample", *PROBABILITY_TYPES) else "median"
    method = options.method or default
    if output_type not in ensemble_method(method).output_types:
        untrained = ("median", "mean", "linear-pool")
        suitable = [name for name in untrained if output_type in ensemble_method(name).output_types]
        raise UsageError(f"--method {method} does not combine {output_type} forecasts. Use {' or '.join(suitable)}.")
    return method


def _settings(store: Store, options: ImportanceOptions, output_type: str, scales: Sequence[str]) -> list[Settings]:
    """How to score on each scale."""
    offset = scoring_offset(store, options.offset)
    extra, threshold = on_request(store, options)
    by_scale = [Settings(scale, offset, extra=extra, threshold=threshold) for scale in scales]
    if not all(settings.applies_to(output_type) for settings in by_scale):
        raise UsageError(NATURAL_ONLY.format(output_type))
    return by_scale


def _members(store: Store, options: ImportanceOptions, models: Sequence[str]) -> list[str]:
    """Those of `models` that `ensemble` would take."""
    included = derived_inputs(store, options, options.include, keywords=["hub"])
    excluded = excluded_hub_models(store, options, options.include) | (set(store.derived_models) - set(included))
    if others := [model for model in models if model in excluded]:
        say(findings.importance_not_members(others))
    return [model for model in models if model not in excluded]


def _scores(
    forecasts: Spool, members: list[str], trials: Mapping[str, LeaveOneOut]
) -> tuple[pl.DataFrame, Counter[str]]:
    """The scores of each target's trial, and how many forecasts were left out, by reason."""

    def score_piece(key: Hashable) -> tuple[list[pl.DataFrame], Counter[str]]:
        frames = []
        left_out = Counter[str]()
        for rows in forecasts.piece(key).filter(pl.col("model").is_in(members)).partition_by("target_type"):
            trial = trials[rows["target_type"][0]]
            lined_up, mismatched = line_up(rows.with_columns(_wanted=True), trial.combination.unit)
            shared = lined_up.filter(pl.len().over("_task") > 1)
            left_out.update(mismatched, alone=lined_up.height - shared.height)
            if shared.height:
                frames.append(trial.scores(shared))
        return frames, left_out

    outcomes = map_partitions(score_piece, forecasts.keys(), "Leaving out each member")
    scores = [frame for frames, _ in outcomes for frame in frames]
    if not scores:
        raise DataError("no task has forecasts of two members, so there is no ensemble. Choose more with --where.")
    return pl.concat(scores), sum((left_out for _, left_out in outcomes), Counter[str]())


def _left_out_findings(left_out: Counter[str], metric: str) -> list[Finding]:
    return findings_of_counts(
        left_out,
        {
            "shape": findings.importance_levels_differ,
            "observations": findings.importance_observations_differ,
            "alone": findings.importance_lone_member,
            "unscored": partial(findings.importance_unscored, metric=metric),
        },
    )
