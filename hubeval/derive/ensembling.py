"""From the options of `ensemble` to its members, and to the work on each partition."""

from collections.abc import Sequence
from dataclasses import replace

from hubeval.derive.inputs import hub_models
from hubeval.derive.recipes import series_of
from hubeval.derive.training import TrainingData
from hubeval.errors import DataError, UsageError, some, suggest
from hubeval.models.ensembles.combine import Combination
from hubeval.models.ensembles.ensembler import Plan
from hubeval.models.ensembles.learning import Training
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.models.recalibration.level_group import USUAL_CAP, Recipe, TargetData
from hubeval.notices import note
from hubeval.options.derive import EnsembleOptions
from hubeval.query.selection import Selection
from hubeval.schema.columns import DATES


def plan(
    selection: Selection,
    options: EnsembleOptions,
    truth: TrainingData,
    method: str,
    target: str,
    columns: frozenset[str],
) -> Plan:
    """`columns` are those that the target's forecasts have."""
    kind = ensemble_method(method)
    by = learnt_by(selection, options)
    training = Training(selection.unit, by, options.window, options.min_history, None, options.scale, truth.offset)
    how = Combination(method, selection.unit, truth.bounds(target), options.min_members, training)
    if not kind.learner:
        return Plan(how)
    known = truth.of(target, columns, known=kind.recalibrated)
    training = replace(training, versions=known if "as_of" in known.columns else None)
    if not kind.recalibrated:
        return Plan(replace(how, training=training))
    data = TargetData(series_of(selection), known, how.bounds, truth.offset, options.min_history)
    recipe = Recipe("auto", None, window=options.window or None, cap=USUAL_CAP, trend=options.trend)
    in_hubs = frozenset(model for source in selection.store.ingested if source.is_hub for model in source.models)
    return Plan(replace(how, training=replace(training, week=data.week, named_by_team=in_hubs)), (recipe, data))


def members_of(selection: Selection, options: EnsembleOptions, uses: Sequence[str]) -> set[str]:
    store = selection.store
    ingested = {model for source in store.ingested for model in source.models}
    own = hub_models(store, options, options.include)
    if own and not options.named("model"):
        note(
            f"The hub's own models, and those made of others, are not members: {some(sorted(own), 10)}. Add one with "
            "--include MODEL."
        )
    if not (ingested - own) and not uses:
        raise DataError("no model is left to be a member. Add --include hub, or --include derived.")
    return (ingested - own) | set(uses)


def learnt_by(selection: Selection, options: EnsembleOptions) -> list[str]:
    """Weights are never learnt across scenarios."""
    tasks = [name for name in selection.unit if name not in DATES]
    for name in options.by:
        if name not in tasks:
            raise UsageError(f"--by {name}: weights cannot be learnt by this column. {suggest(name, tasks)}")
    if options.trained and (missing := [name for name in DATES if name not in selection.unit]):
        raise DataError(f"the forecasts have no {missing[0]}, so there is no past to learn from. Use --method median.")
    return [name for name in tasks if name != "target_type" and (name in options.by or name == "scenario_id")]
