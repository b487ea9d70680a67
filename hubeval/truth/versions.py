"""The versions of the truth that a store knows of."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from hubeval.schema.observations import UNDATED, Observations
from hubeval.store.manifest import UNREAD_VERSIONS, VERSIONS
from hubeval.store.store import Store
from hubeval.store.tables import scan
from hubeval.truth.unread_versions import Unread, unread_versions

_DATED = pl.col("as_of").ne_missing(UNDATED)


def truth_versions(store: Store, target: str, span: tuple[date, date] | None = None) -> Observations | None:
    """A target's observations, with every revision that has a date. None if it has no versions with end dates.

    With a `span` of days, the versions that came out long before or after it may be missing.
    """
    parts = []
    tables = [scan(store, source.tables[VERSIONS]) for source in store.ingested if VERSIONS in source.tables]
    if tables:
        parts.append(pl.concat(tables, how="diagonal_relaxed").filter(_DATED, target_type=target).collect())
    for source in store.ingested:
        if UNREAD_VERSIONS in source.tables:
            for part in unread_versions(store, source, target, span):
                # Each part is reduced to its changes at once, because all of them might not fit in memory.
                parts.append(Observations.from_versions(part.filter(_DATED, target_type=target)).rows)
    if not any(part.height for part in parts):
        return None
    rows = pl.concat(parts, how="diagonal_relaxed")
    if "target_end_date" not in rows.columns:
        return None
    return Observations.from_versions(rows.drop_nulls("target_end_date"))


def are_many(store: Store, rows: int) -> bool:
    """Whether the versions are in a large time series, or in snapshots of more than so many rows."""
    in_hubs = (Unread.of(store, source) for source in store.ingested if UNREAD_VERSIONS in source.tables)
    return any(unread.in_series or unread.rows > rows for unread in in_hubs)


def version_parts(store: Store) -> Iterator[tuple[str, pl.DataFrame]]:
    """All versions, a part at a time, each with the name of its source. Today's file may be among them as `UNDATED`."""
    for source in store.ingested:
        if VERSIONS in source.tables:
            yield source.name, scan(store, source.tables[VERSIONS]).collect()
        if UNREAD_VERSIONS in source.tables:
            for part in unread_versions(store, source):
                yield source.name, part
