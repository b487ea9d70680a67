"""The versions of the truth that a store knows of."""

from collections.abc import Iterator

import polars as pl

from hubeval.models.truth_versions import distinct_versions
from hubeval.sources.truth.frames import UNDATED
from hubeval.store.manifest import UNREAD_VERSIONS, VERSIONS
from hubeval.store.store import Store
from hubeval.store.tables import scan
from hubeval.truth.unread_versions import Unread, unread_versions

_DATED = pl.col("as_of").ne_missing(UNDATED)


def truth_versions(store: Store, target: str) -> pl.DataFrame | None:
    """One target's `observed` values, each with its keys and the day `as_of` which it could be known.

    A version that repeats the one before it may be left out.
    """
    tables = [scan(store, source.tables[VERSIONS]) for source in store.ingested if VERSIONS in source.tables]
    found = [pl.concat(tables, how="diagonal_relaxed").filter(_DATED, target_type=target).collect()] if tables else []
    for source in (each for each in store.ingested if UNREAD_VERSIONS in each.tables):
        found += [
            distinct_versions(part.filter(_DATED, target_type=target))
            for part in unread_versions(store, source, target)
        ]
    return pl.concat(found, how="diagonal_relaxed") if any(rows.height for rows in found) else None


def are_many(store: Store, rows: int) -> bool:
    """Whether the versions are in a large time series, or in copies of more than so many rows."""
    unread = (Unread.of(store, source) for source in store.ingested if UNREAD_VERSIONS in source.tables)
    return any(each.in_series or each.rows > rows for each in unread)


def version_parts(store: Store) -> Iterator[tuple[str, pl.DataFrame]]:
    """All versions, a part at a time, each with the name of its source. Today's file may be among them as `UNDATED`."""
    for source in store.ingested:
        if VERSIONS in source.tables:
            yield source.name, scan(store, source.tables[VERSIONS]).collect()
        if UNREAD_VERSIONS in source.tables:
            yield from ((source.name, part) for part in unread_versions(store, source))
