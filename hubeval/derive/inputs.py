"""Which models a step that makes forecasts starts from."""

from collections.abc import Collection, Sequence

from hubeval.errors import DataError, UsageError, suggest
from hubeval.models.ensembles.members import hubs_own
from hubeval.options.derive import DeriveOptions
from hubeval.options.shared import SelectOptions
from hubeval.query.selection import Selection
from hubeval.query.sets import select
from hubeval.store.store import Store


def derived_inputs(
    store: Store, options: SelectOptions, include: Sequence[str], own: Collection[str], words: Sequence[str] = ()
) -> list[str]:
    """The derived models that were asked for. `--include derived` takes all but `own`, which the step makes."""
    everyone = [model for source in store.manifest.sources for model in source.models]
    for name in include:
        if name not in (*everyone, "derived", *words):
            raise UsageError(
                f"--include {name}: there is no such model. {suggest(name, [*everyone, 'derived', *words])}"
            )
    asked = {*include, *options.named("model")}
    for model in (model for source in store.stale for model in source.models if model in asked):
        raise DataError(f"{model} is stale, because the data has changed. Make it again: `hubeval status` shows how.")
    return sorted(m for m in store.derived_models if m in asked or ("derived" in include and m not in own))


def hub_models(store: Store, options: SelectOptions, include: Sequence[str]) -> set[str]:
    """The hub's own ensembles and baselines, and the models that are made of others. They are no members of an
    ensemble unless they are asked for."""
    ingested = {model for source in store.ingested for model in source.models}
    own = hubs_own(ingested, store.named_models) | set(store.made_of_others)
    return set() if "hub" in include else own - {*include, *options.named("model")}


def input_selection(store: Store, options: DeriveOptions, uses: Sequence[str], by: Sequence[str] = ()) -> Selection:
    if not uses and store.derived_models and not any(source.parts for source in store.ingested):
        raise UsageError("the store holds only derived models. To use them, add --include derived.")
    return select(store, options, by=by, derived=bool(uses))
