"""The versions of the truth that a store knows of."""

import polars as pl

from hubeval.store.store import Store
from hubeval.store.tables import scan


def truth_versions(store: Store, target: str) -> pl.DataFrame | None:
    """One target's `observed` values, each with its keys and the day `as_of` which it could be known."""
    tables = [scan(store, source.tables["versions"]) for source in store.ingested if "versions" in source.tables]
    rows = pl.concat(tables, how="diagonal_relaxed").filter(target_type=target).collect() if tables else None
    return rows if rows is not None and rows.height else None
