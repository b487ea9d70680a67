"""Models that are made in the store, from its forecasts or observations."""

import shlex
from collections.abc import Iterable, Sequence

import polars as pl

from hubeval.errors import DataError, UsageError, some
from hubeval.options.base import Options, plain
from hubeval.pipeline.ingestion.layers import layers_for
from hubeval.pipeline.ingestion.merging import Merger
from hubeval.pipeline.score_cache import update_declared_scores
from hubeval.sources.merge import mark_own
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.store.tables import read_part, stage_forecasts

_NOT_RECIPE = ("store", "scheduler", "output")


def up_to_date(store: Store, step: str, options: Options) -> Source | None:
    """The source that this very call made before, if nothing that it depends on has changed."""
    recipe = plain(options, _NOT_RECIPE)
    if "today" in str(recipe.get("where")):
        return None
    made = (s for s in store.current if s.kind == "derived" and s.facts["step"] == step and s.options == recipe)
    return next((source for source in made if source.facts["whole"]), None)


def save_derived(
    store: Store, step: str, options: Options, batches: Iterable[pl.DataFrame], uses: Sequence[str] = ()
) -> Source:
    """Store forecasts as derived models, in place of earlier derived models of the same names.

    Forecasts that have no observation are merged with the store's. `uses` names the derived models that went in,
    if any. The source is stale, and no longer served, once these or the ingested data change.
    """
    source = Source("", "derived", plain(options, _NOT_RECIPE))
    merger = Merger(store.folder, layers_for(source, store.ingested))
    for batch in batches:
        batch = batch.drop(name for name in batch.columns if name.startswith("_"))
        marked = mark_own(batch.with_columns(n_levels=pl.col("values").list.len()))
        source.parts += stage_forecasts(store.folder, merger(marked))
    if not source.parts:
        raise DataError(f"{step} made no forecasts, so nothing was changed.")
    if taken := sorted({model for other in store.ingested for model in other.models} & set(source.models)):
        raise UsageError(f"the hub has a model called {some(taken)}. Give the derived model another name.")
    if circular := sorted(set(uses) & set(source.models)):
        raise UsageError(f"{some(circular)} would be made from itself. Give the new model another name.")
    remove_derived(store, source.models)
    names = {other.name for other in store.manifest.sources}
    source.name = next(name for n in range(1, len(names) + 2) if (name := f"{step}-{n}") not in names)
    used = [other.name for other in store.derived if set(other.models) & set(uses)]
    source.facts = {"step": step, "whole": True, "uses": used, "inputs": store.inputs(used, source.options.get("set"))}
    store.manifest.sources.append(source)
    update_declared_scores(store, getattr(options, "scheduler", None))
    return source


def remove_derived(store: Store, models: Sequence[str]) -> None:
    for source in store.derived:
        if not set(source.models) & set(models):
            continue
        parts = []
        for part in source.parts:
            if not set(part.models) & set(models):
                parts.append(part)
            elif set(part.models) - set(models):
                kept = read_part(store.folder, part).filter(~pl.col("model").is_in(models))
                parts += stage_forecasts(store.folder, kept)
        source.parts = parts
        source.facts["whole"] = False
        if not parts:
            store.manifest.sources.remove(source)


def command_of(source: Source) -> str:
    """The call that makes a derived source again."""
    words = ["hubeval", source.facts["step"]]
    for key, value in source.options.items():
        if isinstance(value, bool):
            words.append(f"--{key}" if value else f"--no-{key}")
        else:
            words += [f"--{key}={item}" for item in (value if isinstance(value, list) else [value])]
    return shlex.join(words)
