"""Keeping a store's sources to those that a config names, so that editing the config gives what a fresh start would."""

import os
from collections.abc import Sequence
from pathlib import Path

from hubeval.options.data import IngestOptions
from hubeval.store.store import writing


def unnamed_sources(config: Path, ingests: Sequence[IngestOptions]) -> list[str]:
    """After all of a config's ingest steps into one store: what it ingested before and no longer names.

    Sources added by hand, or by another config, are not among them. Those that it names are marked as its own.
    """
    if not all(options.paths or options.truth for options in ingests):
        return []
    owner = os.path.realpath(config)
    named = {os.path.abspath(path) for options in ingests for path in options.paths or options.truth}
    with writing(ingests[0].store) as store:
        dropped = []
        for source in store.ingested:
            if named & set(source.options.get("paths") or source.options.get("truth", ())):
                source.origin.config = owner
            elif source.origin.config == owner:
                dropped.append(source.name)
    return dropped
