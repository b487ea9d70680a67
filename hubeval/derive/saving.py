"""Saving the models that are made in the store, with a record of how, and telling the user of them."""

import itertools
import shlex
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from hubeval.derive.inputs import NothingToMakeError
from hubeval.errors import UsageError, some
from hubeval.ingestion.merging import Merger
from hubeval.notices import say
from hubeval.options.base import Options, plain
from hubeval.options.shared import NOT_RECORDED
from hubeval.query.hub_models import ingested_models
from hubeval.query.score_cache import update_declared_scores
from hubeval.schema.columns import UNIT
from hubeval.schema.findings import Finding
from hubeval.schema.frames import FORECAST_TYPES
from hubeval.store.folder import Folder
from hubeval.store.manifest import Derivation, Part, Source
from hubeval.store.store import Store
from hubeval.store.tables import read_part, stage_forecasts
from hubeval.store.truth_priority import TruthPriority, truth_priority
from hubeval.truth.merge import mark_own
from hubeval.version import __version__
from hubeval.wording.findings import derived as findings

# Raise it when a method gives other numbers for the same options. Such a call then makes its models again.
METHODS_VERSION = 4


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
        standard = [name for name in FORECAST_TYPES if name in forecasts.columns]
        further = sorted(name for name in forecasts.columns if name not in standard and not name.startswith("_"))
        forecasts = forecasts.select(*standard, *further).with_columns(n_levels=pl.col("values").list.len())
        order = dict.fromkeys(["forecast_date", "model", *UNIT, *further])
        merge = Merger(self.folder, self.priority)
        return stage_forecasts(self.folder, merge(mark_own(forecasts).sort(list(order))))


def up_to_date(
    store: Store,
    step: str,
    options: Options,
    uses: Sequence[str] = (),
    excluded: Collection[str] = (),
    outside: str = "",
) -> Source | None:
    """The source that this very call made before, if nothing that it depends on has changed.

    `uses`, `excluded` and `outside` are as for `save_derived`.
    """
    if "today" in str(plain(options).get("where")):
        return None
    setting = _setting(store, uses, excluded)
    for source in store.current:
        derivation = source.derivation
        is_alike = derivation.setting == setting and derivation.outside == outside
        if source.is_made_by(step, options) and derivation.whole and is_alike:
            return source
    return None


def _setting(store: Store, uses: Sequence[str], excluded: Collection[str]) -> list[Any]:
    """What decides the result, besides the options, the data and `Derivation.facts`."""
    return [__version__, METHODS_VERSION, store.log_offset, sorted(uses), *sorted(excluded)]


def check_names(store: Store, names: Sequence[str], uses: Sequence[str] = ()) -> None:
    if taken := sorted(ingested_models(store) & set(names)):
        raise UsageError(
            f"the hub has a model called {some(taken)}. Give the derived model another name. To send it to the hub "
            "under that one, use `export submission --name`."
        )
    if circular := sorted(set(uses) & set(names)):
        raise UsageError(f"{some(circular)} would be made from itself. Give the new model another name.")


def save_derived(
    store: Store,
    options: Options,
    parts: Sequence[Part],
    derivation: Derivation,
    uses: Sequence[str] = (),
    excluded: Collection[str] = (),
    outside: str = "",
) -> Source:
    """Store staged parts as derived models, in place of earlier derived models of the same names.

    `uses` names the derived models that went in, if any. The source is stale, and no longer served, once these or
    the ingested data or the hub's config change. `excluded` names the models that were kept out for a reason that
    neither the options nor `Derivation.facts` show. `outside` is as in `Derivation`.
    """
    if not parts:
        raise NothingToMakeError(f"{derivation.step} made no forecasts.")
    source = Source("", "derived", plain(options, NOT_RECORDED), list(parts))
    columns = {name for part in parts for name in part.columns}
    source.unit = [name for name in UNIT if name in columns] + sorted(columns - set(FORECAST_TYPES))
    check_names(store, source.models, uses)
    if replaced := sorted(set(store.derived_models) & set(source.models)):
        say(findings.derived_replaced(replaced))
    remove_derived(store, source.models)
    if lost := sorted(set(uses) - set(store.derived_models)):
        raise UsageError(f"{some(lost)} would go stale, because this replaces its input. Choose another name.")
    source.name = _free_name(store, derivation.step)
    used_sources = [other.name for other in store.derived if set(other.models) & set(uses)]
    source.derivation = replace(derivation, uses=used_sources, setting=_setting(store, uses, excluded), outside=outside)
    source.derivation.inputs = store.inputs_of(source)
    source.derivation.facts = store.facts(source)
    store.manifest.sources.append(source)
    update_declared_scores(store, getattr(options, "scheduler", None))
    return source


def _free_name(store: Store, step: str) -> str:
    taken = {source.name for source in store.manifest.sources}
    names = (f"{step}-{number}" for number in itertools.count(1))
    return next(name for name in names if name not in taken)


def remove_derived(store: Store, models: Sequence[str]) -> None:
    removed = set(models)
    for source in store.derived:
        if not removed & set(source.models):
            continue
        parts = []
        for part in source.parts:
            if not removed & set(part.models):
                parts.append(part)
            elif set(part.models) - removed:
                remaining = read_part(store.folder, part).filter(~pl.col("model").is_in(models))
                parts += stage_forecasts(store.folder, remaining)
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
        elif isinstance(value, list):
            words += [f"--{key}={item}" for item in value]
        else:
            words.append(f"--{key}={value}")
    return shlex.join(words)


def findings_of_counts(counts: Mapping[str, int], templates: Mapping[str, Callable[[int], Finding]]) -> list[Finding]:
    """A finding for each reason whose count is above 0, in the order of the templates."""
    return [template(counts[reason]) for reason, template in templates.items() if counts.get(reason)]
