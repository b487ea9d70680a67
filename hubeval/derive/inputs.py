"""Which models a step that makes forecasts starts from."""

from collections.abc import Collection, Sequence

from hubeval.errors import DataError, UsageError, suggest
from hubeval.options.derive import DeriveOptions
from hubeval.options.shared import SelectOptions
from hubeval.query.hub_models import hub_models, ingested_models, not_asked_for
from hubeval.query.selection import Selection
from hubeval.query.sets import select, set_conditions
from hubeval.schema.columns import WEEKS_BEFORE_PEAK
from hubeval.store.store import Store
from hubeval.wording.staleness import BECAUSE


class NothingToMakeError(DataError):
    """The store lacks the forecasts or observations from which the call would make anything."""


def nothing_chosen(selection: Selection) -> NothingToMakeError:
    return NothingToMakeError(str(selection.empty()))


def names_absent_model(store: Store, options: SelectOptions) -> bool:
    """Whether --include or --where asks for a model that the store does not hold."""
    present = {model for source in store.manifest.sources for model in source.models}
    asked = set(getattr(options, "include", ())) - {"derived", "hub"}
    for condition in options.conditions():
        if condition.column == "model" and condition.operator == "=" and condition.text not in present:
            asked.update(condition.items)
    return not asked <= present


def derived_inputs(
    store: Store,
    options: SelectOptions,
    include: Sequence[str],
    outputs: Collection[str] = (),
    keywords: Sequence[str] = (),
) -> list[str]:
    """The derived models that --include or --where asks for.

    `--include derived` takes all but `outputs`, which the step itself makes. `keywords` are the other words that the
    step's --include takes.
    """
    models = [model for source in store.manifest.sources for model in source.models]
    allowed = [*models, "derived", *keywords]
    for name in include:
        if name not in allowed:
            raise UsageError(f"--include {name}: there is no such model. {suggest(name, allowed)}")
    asked = {*include, *options.named("model")}
    for cause, stale_models in store.stale_models.items():
        if stale := [model for model in stale_models if model in asked]:
            raise DataError(
                f"{stale[0]} is stale, because {BECAUSE[cause]}. Make it again: `hubeval status` shows how."
            )
    derived = set(store.derived_models)
    if "derived" in include:
        asked |= derived - set(outputs)
    return sorted(derived & asked)


def excluded_hub_models(store: Store, options: SelectOptions, include: Sequence[str]) -> set[str]:
    """The hub's own models that neither --include nor --where asks for. They are not members of an ensemble."""
    return not_asked_for(hub_models(store), include, options.named("model"))


def input_selection(store: Store, options: DeriveOptions, uses: Sequence[str], by: Sequence[str] = ()) -> Selection:
    if not uses and store.derived_models and not ingested_models(store):
        raise UsageError("the store holds only derived models. To use them, add --include derived.")
    selection = select(store, options, by=by, derived=bool(uses))
    if not selection.parts:
        raise nothing_chosen(selection)
    return selection


def refuse_hindsight(store: Store, options: SelectOptions) -> None:
    """For a step that saves a model. One that forecasts only at peaks, say, could not have been run at the time."""
    conditions = [*options.conditions(), *set_conditions(store, options.set)]
    is_inferred = not any(WEEKS_BEFORE_PEAK in part.columns for part in store.parts)
    if is_inferred and any(condition.column == WEEKS_BEFORE_PEAK for condition in conditions):
        raise UsageError(
            f"{WEEKS_BEFORE_PEAK} is known only in hindsight, so a model that is made for some such weeks would use "
            "the future. Make all the forecasts, and then choose among their scores."
        )
    if any("phase" in part.columns for part in store.parts):
        return
    if any(condition.column == "phase" for condition in options.conditions()):
        given = "--where phase"
    elif any(condition.column == "phase" for condition in set_conditions(store, options.set)):
        given = f"--set {options.set} is chosen by phase"
    else:
        return
    raise UsageError(
        f"{given}: a phase is known only in hindsight, so a model that is made for some phases would use the future. "
        "Choose by trend, or make all the forecasts and then summarise them by phase."
    )
