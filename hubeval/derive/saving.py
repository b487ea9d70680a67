"""Saving the models that are made in the store, with a record of how, and telling the user of them."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from hubeval.errors import DataError, UsageError, some
from hubeval.ingestion.merging import Merger
from hubeval.notices import count, note, say
from hubeval.options.base import Options, plain
from hubeval.output.result import Result
from hubeval.query.score_cache import update_declared_scores
from hubeval.schema.columns import UNIT
from hubeval.schema.frames import FORECAST_TYPES
from hubeval.sources.truth.merge import mark_own
from hubeval.store.folder import Folder
from hubeval.store.manifest import Derivation, Part, Source
from hubeval.store.store import Store
from hubeval.store.tables import read_part, stage_forecasts
from hubeval.store.truth_priority import TruthPriority, truth_priority
from hubeval.version import __version__

_NOT_RECIPE = ("store", "scheduler", "jobs", "output")
# Raise it when a method gives other numbers for the same options. Such a call then makes its models again.
METHODS_VERSION = 3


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
    made = (s for s in store.current if s.derivation.step == step and s.options == recipe)
    return next((s for s in made if s.derivation.whole and s.derivation.setting == _setting(store, uses)), None)


def _setting(store: Store, uses: Sequence[str]) -> list[Any]:
    """What decides the result, besides the options, the data and the hub's config."""
    return [__version__, METHODS_VERSION, store.log_offset, sorted(uses)]


def check_names(store: Store, names: Sequence[str], uses: Sequence[str] = ()) -> None:
    if taken := sorted({model for other in store.ingested for model in other.models} & set(names)):
        raise UsageError(f"the hub has a model called {some(taken)}. Give the derived model another name.")
    if circular := sorted(set(uses) & set(names)):
        raise UsageError(f"{some(circular)} would be made from itself. Give the new model another name.")


def save_derived(
    store: Store, options: Options, parts: Sequence[Part], how: Derivation, uses: Sequence[str] = ()
) -> Source:
    """Store staged parts as derived models, in place of earlier derived models of the same names.

    `uses` names the derived models that went in, if any. The source is stale, and no longer served, once these or
    the ingested data or the hub's config change.
    """
    if not parts:
        raise DataError(f"{how.step} made no forecasts, so nothing was changed.")
    source = Source("", "derived", plain(options, _NOT_RECIPE), list(parts))
    columns = {name for part in parts for name in part.columns}
    source.unit = [name for name in UNIT if name in columns] + sorted(columns - set(FORECAST_TYPES))
    check_names(store, source.models, uses)
    if replaced := sorted(set(store.derived_models) & set(source.models)):
        note(f"Replacing derived models: {some(replaced, 3)}.")
    remove_derived(store, source.models)
    if lost := sorted(set(uses) - set(store.derived_models)):
        raise UsageError(f"{some(lost)} would go stale, because this replaces its input. Choose another name.")
    names = {other.name for other in store.manifest.sources}
    free = (f"{how.step}-{n}" for n in range(1, len(names) + 2))
    source.name = next(name for name in free if name not in names)
    used = [other.name for other in store.derived if set(other.models) & set(uses)]
    source.derivation = replace(how, uses=used, setting=_setting(store, uses))
    source.derivation.inputs, source.derivation.facts = store.inputs_of(source), store.facts(source)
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
        source.derivation.whole = False
        if not parts:
            store.manifest.sources.remove(source)


def command_of(source: Source) -> str:
    """The call that makes a derived source again."""
    words = ["hubeval", source.derivation.step]
    for key, value in source.options.items():
        if isinstance(value, bool):
            words.append(f"--{key}" if value else f"--no-{key}")
        else:
            words += [f"--{key}={item}" for item in (value if isinstance(value, list) else [value])]
    return shlex.join(words)


def counted(counts: Mapping[str, int], texts: Mapping[str, str], noun: str = "forecast") -> list[str]:
    """For each reason that occurred, its text with the count in place of {}."""
    return [text.format(count(counts[reason], noun)) for reason, text in texts.items() if counts.get(reason)]


def tell(source: Source, *, fresh: bool) -> Result:
    kept = source.derivation
    made = f"{count(source.rows, 'forecast')} of {some(source.models, 3)}"
    note(f"Stored {made}." if fresh else f"Up to date: {made}.")
    say(*kept.notes, *kept.warnings)
    return Result(pl.DataFrame(kept.table), account=True)
