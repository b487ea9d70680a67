"""`importance`: an ensemble's score with each member and without it."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace

import polars as pl

from hubeval.compare.importance import importance_table
from hubeval.compare.timeline import date_column
from hubeval.derive.inputs import derived_inputs, hub_models
from hubeval.derive.leave_one_out import Trial
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.models.ensembles.combine import Combination
from hubeval.models.ensembles.members import line_up
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.notices import count, note, warn
from hubeval.options.compare import ImportanceOptions
from hubeval.options.derive import DeriveOptions
from hubeval.output.result import Display, Result
from hubeval.parallel.workers import map_partitions
from hubeval.query.converted import converted_pieces
from hubeval.query.level_scores import require_forecasts
from hubeval.query.on_request import on_request, weighted_main
from hubeval.query.scores import chosen_scales
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.query.spool import VALUES, Spool, in_pieces
from hubeval.schema.columns import PROBABILITY_TYPES
from hubeval.schema.frames import has_truth
from hubeval.scoring.registry import metric_names
from hubeval.scoring.settings import NATURAL_ONLY, Settings
from hubeval.store.store import reading

LEFT_OUT = {
    "shape": "whose levels or categories differ from those of the other members",
    "observations": "whose models have different observations",
    "alone": "with no other member to make an ensemble with",
    "unscored": "where the ensemble, with or without the member, has no such score",
}


def importance(options: ImportanceOptions) -> Result:
    with reading(options.store) as store:
        by = [name for name in options.by if name != "model"]
        selection = select(store, options, by=by)
        selection.require_columns(by, "--by", also=["scale"])
        kind, forecasts = _forecasts(selection, options)
    each_model = pl.col("levels").null_count().alias("unordered")
    found = pl.concat(piece.group_by("model", "target_type").agg(each_model) for piece in forecasts)
    scales = chosen_scales(selection, options.scale)
    by = list(dict.fromkeys([*by, *(["scale"] if len(scales) > 1 else [])]))
    metric = _metric(
        options.metric or next(iter(weighted_main(options, [kind])), None), kind, not found["unordered"].sum()
    )
    method = options.method or ("linear-pool" if kind in ("sample", *PROBABILITY_TYPES) else "median")
    if kind not in ensemble_method(method).output_types:
        fitting = [name for name in ("median", "mean", "linear-pool") if kind in ensemble_method(name).output_types]
        raise UsageError(f"--method {method} does not combine {kind} forecasts. Use {' or '.join(fitting)}.")
    offset = store.log_offset if options.offset is None else options.offset
    extra, threshold = on_request(store, options)
    settings = [Settings(scale, offset, extra=extra, threshold=threshold) for scale in scales]
    if not all(each.applies_to(kind) for each in settings):
        raise UsageError(NATURAL_ONLY.format(kind))

    members = _members(selection, options, found["model"].unique().sort().to_list())
    note(f"The ensemble is the {method} of {count(len(members), 'model')}.")
    trials = {}
    for target in found["target_type"].unique():
        how = Combination(method, selection.unit, TrainingData(store, DeriveOptions()).bounds(target), min_members=1)
        trials[target] = Trial(
            how, [replace(each, whole=store.is_whole(kind, target)) for each in settings], metric, by
        )
    scores, left_out = _scores(forecasts, members, trials)
    scored = scores.drop_nulls([metric, "_without"])
    left_out["unscored"] = scores.height - scored.height
    if scored.is_empty():
        raise DataError(f"the ensemble has no {metric} for any target. Use another --metric or --scale.")
    for reason, cause in LEFT_OUT.items():
        if left_out[reason]:
            warn(f"left out {count(left_out[reason], 'forecast')} {cause}.")
    columns = ["rank", "model", "relative_importance", "importance", "n", metric, f"{metric}_without"]
    caption = "Above 0: the ensemble is worse without the model, on the targets that the model forecast."
    return Result(importance_table(scored, by, metric), Display(by, ["rank"], columns=columns, caption=caption))


def _forecasts(selection: Selection, options: ImportanceOptions) -> tuple[str, Spool]:
    """Those with an observation. All the forecasts for a target are in one piece."""
    # The store is split by date, so pieces that are cut by date first are the quickest to gather.
    together = list(dict.fromkeys(["target_type", date_column(selection.unit) or "target_type", *selection.unit]))[:3]
    if options.as_:
        if scored := [c for c in selection.score_conditions if c.column != "scale"]:
            raise UsageError(f"--where {scored[0]}: this table is made from forecasts, not from their scores.")
        kind: str = options.as_
        forecasts = Spool(each.filter(has_truth()) for each in converted_pieces(selection, kind, together=together))
    else:
        selection = selection.main_type([options.metric] if options.metric else [])
        kind, *others = selection.output_types
        if others:
            raise UsageError("an ensemble needs a single output type. Choose one with --where output_type=NAME.")
        require_forecasts(selection)
        forecasts = in_pieces(selection.forecasts_in(selection.parts).filter(has_truth()), together, VALUES)
    if not forecasts.height:
        raise selection.nothing_scored()
    return kind, forecasts


def _scores(forecasts: Spool, members: list[str], trials: dict[str, Trial]) -> tuple[pl.DataFrame, Counter[str]]:
    """What each target type's trial gives, and how many forecasts were left out, by reason."""

    def work(key: Hashable) -> tuple[list[pl.DataFrame], Counter[str]]:
        scores, left_out = [], Counter[str]()
        for own in forecasts.piece(key).filter(pl.col("model").is_in(members)).partition_by("target_type"):
            trial = trials[own["target_type"][0]]
            lined, lost = line_up(own.with_columns(_wanted=True), trial.how.unit)
            together = lined.filter(pl.len().over("_target") > 1)
            left_out.update(lost, alone=lined.height - together.height)
            scores += [trial.scores(together)] if together.height else []
        return scores, left_out

    done = map_partitions(work, forecasts.keys(), "Leaving out each member")
    if not (scores := [each for own, _ in done for each in own]):
        raise DataError("no target has forecasts of two members, so there is no ensemble. Choose more with --where.")
    return pl.concat(scores), sum((left_out for _, left_out in done), Counter())


def _metric(given: str | None, kind: str, ordered: bool) -> str:
    if given and given not in metric_names(kind, extra=[given]):
        raise UsageError(f"{given} is not a score for {kind} forecasts. {suggest(given, metric_names(kind))}")
    return given or metric_names(kind, ordered=ordered)[0]


def _members(selection: Selection, options: ImportanceOptions, models: Sequence[str]) -> list[str]:
    """By the rule of `ensemble`."""
    store = selection.store
    derived = derived_inputs(store, options, options.include, (), ["hub"])
    barred = hub_models(store, options, options.include).union(store.derived_models).difference(derived)
    members = [model for model in models if model not in barred]
    if apart := [model for model in models if model not in members]:
        note(f"These models are not members: {some(apart)}. Add one with --include MODEL.")
    return members
