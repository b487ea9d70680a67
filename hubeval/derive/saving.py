"""Models that are made in the store, from its forecasts or observations."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubeval.errors import DataError, UsageError, some
from hubeval.ingestion.merging import Merger
from hubeval.notices import note
from hubeval.options.base import Options, plain
from hubeval.query.score_cache import update_declared_scores
from hubeval.schema.columns import UNIT
from hubeval.schema.frames import FORECAST_TYPES
from hubeval.sources.truth.merge import mark_own
from hubeval.store.folder import Folder
from hubeval.store.manifest import Part, Source
from hubeval.store.store import Store
from hubeval.store.tables import read_part, stage_forecasts
from hubeval.store.truth_priority import TruthPriority, truth_priority
from hubeval.version import __version__

_NOT_RECIPE = ("store", "scheduler", "output")


@dataclass(frozen=True)
class Stager:
    """Writes derived forecasts as parts, on whichever worker made them."""

    folder: Folder
    priority: TruthPriority

    @classmethod
    def of(cls, store: Store) -> "Stager":
        return cls(store.folder, truth_priority(Source("", "derived"), store.ingested))

    def __call__(self, forecasts: pl.DataFrame) -> list[Part]:
        """Forecasts that have no observation are merged with the store's."""
        if forecasts.is_empty():
            return []
        further = sorted(name for name in forecasts.columns if name not in FORECAST_TYPES and name[0] != "_")
        forecasts = forecasts.select(*(name for name in FORECAST_TYPES if name in forecasts.columns), *further)
        marked = mark_own(forecasts.with_columns(n_levels=pl.col("values").list.len()))
        merged = Merger(self.folder, self.priority)(
            marked.sort("forecast_date", "model", *UNIT[:2], *UNIT[3:], *further)
        )
        return stage_forecasts(self.folder, merged)


def up_to_date(store: Store, step: str, options: Options, uses: Sequence[str] = ()) -> Source | None:
    """The source that this very call made before, if nothing that it depends on has changed."""
    recipe = plain(options, _NOT_RECIPE)
    if "today" in str(recipe.get("where")):
        return None
    made = (s for s in store.current if s.kind == "derived" and s.facts["step"] == step and s.options == recipe)
    return next((s for s in made if s.facts["whole"] and s.facts.get("setting") == _setting(store, uses)), None)


def _setting(store: Store, uses: Sequence[str]) -> list[Any]:
    """What decides the result, besides the options and the data."""
    return [__version__, store.log_offset, sorted(uses)]


def check_names(store: Store, names: Sequence[str], uses: Sequence[str] = ()) -> None:
    if taken := sorted({model for other in store.ingested for model in other.models} & set(names)):
        raise UsageError(f"the hub has a model called {some(taken)}. Give the derived model another name.")
    if circular := sorted(set(uses) & set(names)):
        raise UsageError(f"{some(circular)} would be made from itself. Give the new model another name.")


def save_derived(
    store: Store, step: str, options: Options, parts: Sequence[Part], uses: Sequence[str] = (), **facts: Any
) -> Source:
    """Store staged parts as derived models, in place of earlier derived models of the same names.

    `uses` names the derived models that went in, if any. The source is stale, and no longer served, once these or
    the ingested data change.
    """
    if not parts:
        raise DataError(f"{step} made no forecasts, so nothing was changed.")
    source = Source("", "derived", plain(options, _NOT_RECIPE), list(parts))
    columns = {name for part in parts for name in part.columns}
    source.unit = [name for name in UNIT if name in columns] + sorted(columns - set(FORECAST_TYPES))
    check_names(store, source.models, uses)
    if replaced := sorted(set(store.derived_models) & set(source.models)):
        note(f"Replacing the derived {some(replaced, 3)}.")
    remove_derived(store, source.models)
    if lost := sorted(set(uses) - set(store.derived_models)):
        raise UsageError(f"{some(lost)} would go stale, being made from what this replaces. Choose another name.")
    names = {other.name for other in store.manifest.sources}
    free = (f"{step}-{n}" for n in range(1, len(names) + 2))
    source.name = next(name for name in free if name not in names)
    used = [other.name for other in store.derived if set(other.models) & set(uses)]
    inputs = store.inputs(used, *map(source.options.get, ("set", "anomalies")))
    source.facts = {"step": step, "whole": True, "uses": used, "inputs": inputs, "setting": _setting(store, uses)}
    source.facts |= facts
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
