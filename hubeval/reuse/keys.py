"""Digests of what a result depends on."""

import os
import sys
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from hubeval.digests import file_digest
from hubeval.ingestion.index import Index
from hubeval.options.base import plain
from hubeval.options.ranking import RankingOptions
from hubeval.options.shared import NOT_RECORDED
from hubeval.scoring.registry import ON_REQUEST
from hubeval.sources.layouts.registry import HUB_CONFIGS
from hubeval.store.manifest import UNREAD_VERSIONS, Manifest, Source, fingerprint
from hubeval.store.previous import without_scores
from hubeval.store.store import Store
from hubeval.truth.unread_versions import can_read_versions

_PROGRAM_SUFFIXES = (".py", ".js", ".css", ".html")


@cache
def program_digest() -> str:
    """Of all of hubeval's code, and of the versions of what does its arithmetic."""
    package = Path(__file__).parents[1]
    files = sorted(path for path in package.rglob("*") if path.suffix in _PROGRAM_SUFFIXES)
    digests = [(str(path.relative_to(package)), file_digest(str(path))) for path in files]
    return fingerprint([digests, sys.version, pl.__version__, np.__version__])


def inputs_key(store: Store, options: RankingOptions) -> str | None:
    """Of all that a step which ranks can read. None if that cannot be told, as for a metric of the user's."""
    in_hubs = [source for source in store.ingested if UNREAD_VERSIONS in source.tables]
    if options.metric in ON_REQUEST or not all(can_read_versions(store, source) for source in in_hubs):
        return None
    given = plain(options, NOT_RECORDED)
    recipes = store.set_recipes(options.set)
    named = [recipe[key] for recipe in (given, *recipes) for key in ("eval-config", "anomalies") if key in recipe]
    hub_configs = [os.path.join(hub.origin.root, name) for hub in store.ingested if hub.is_hub for name in HUB_CONFIGS]
    files = [file_digest(path) for path in (*named, *hub_configs)]
    today = date.today() if _may_depend_on_today([given, recipes], options.eval_config) else None
    return fingerprint([program_digest(), given, recipes, files, today, _content_of(store)])


def _may_depend_on_today(options: Any, eval_config: Path | None) -> bool:
    """A condition may be relative to `today`."""
    declared = eval_config.read_bytes() if eval_config and eval_config.is_file() else b""
    return "today" in str(options).lower() or b"today" in declared.lower()


def _content_of(store: Store) -> list[Any]:
    """All of the manifest but the stored scores and sets, which follow from the rest, and the records of configs."""
    manifest = store.manifest
    seen = [source for source in manifest.sources if source.name not in store.withheld]
    sources = [_without_stamps(source) for source in without_scores(seen)]
    content = Manifest(sources, {}, manifest.scoring, manifest.baseline, manifest.warnings, previous=manifest.previous)
    problems = [Index.of(store.folder, source).all_problems for source in store.ingested]
    return [content.to_json(), problems, store.causes_of_staleness]


def _without_stamps(source: Source) -> Source:
    """The index has the times of the files, which a fresh clone changes."""
    tables = {name: file for name, file in source.tables.items() if name != "index"}
    return replace(source, tables=tables, origin=replace(source.origin, config=None))
