"""Checks that the forecasts of tables have been matched to observations that can be theirs."""

import math
from collections.abc import Iterator

import polars as pl

from hubeval.errors import DataError, some
from hubeval.ingestion.named_truth import check_named_truth
from hubeval.ingestion.round_truth import check_horizons
from hubeval.schema.bins import is_bin
from hubeval.schema.columns import LEVEL_DECIMALS, TIE
from hubeval.schema.findings import Finding
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.wording.findings import tables as findings


def check_table_truth(store: Store) -> Iterator[Finding]:
    """Refuses on a strong sign of a mismatch, and yields a warning for a weak one."""
    tables = [source for source in store.ingested if source.kind == "table" and source.scoreable]
    for table in tables:
        yield from check_named_truth(store, table)
        yield from check_horizons(store, table)
    yield from _check_categories(store, tables)


def _check_categories(store: Store, tables: list[Source]) -> Iterator[Finding]:
    """An observation that a forecast does not list has probability 0. Refuse a number that could not be listed."""
    parts = [part for table in tables for part in table.parts if part.output_type == "pmf" and part.scoreable]
    observed = pl.col("observed_label")
    is_unlisted = (
        pl.col("labels").list.set_intersection(pl.concat_list(observed, observed.str.split(TIE))).list.len() == 0
    )
    for target in sorted({part.target_type for part in parts}):
        forecasts = scan_forecasts(store, [part for part in parts if part.target_type == target])
        unlisted = forecasts.filter(observed.is_not_null(), is_unlisted).select(observed).collect().to_series()
        if unlisted.is_empty():
            continue
        labels = forecasts.select(pl.col("labels").explode().unique()).collect().to_series().drop_nulls()
        categories = labels.to_frame().sort(pl.col("labels").cast(pl.Float64, strict=False), "labels").to_series()
        strays = _between_categories(unlisted.unique().sort(), categories)
        if strays:
            raise DataError(
                f"the observation {strays[0]} of {target} is none of its categories {some(categories)}, so nothing was "
                "changed. If they are bins, write each with its edges, as in [0,10). Otherwise give the observation as "
                "a category, and list all categories with --categories."
            )
        yield findings.observations_in_no_category(target, len(unlisted), unlisted.sort()[0], categories[:6].to_list())


def _between_categories(observed: pl.Series, categories: pl.Series) -> list[str]:
    """The observed numbers that do not continue the categories: 5 continues 0, 1, 2, and 14 does not 0, 10, 20."""
    if categories.to_frame().select(is_bin(pl.first()).any()).item():
        return []
    numbers = {text: number for text in observed if text not in categories and (number := _in_units(text)) is not None}
    steps = [number for text in categories if (number := _in_units(text)) is not None]
    if len(steps) < len(categories):
        return list(numbers)
    spacing = math.gcd(*(step - steps[0] for step in steps)) or 10**LEVEL_DECIMALS
    return [text for text, number in numbers.items() if (number - steps[0]) % spacing]


def _in_units(text: str) -> int | None:
    """A number in units of its last decimal that counts. None for any other text."""
    try:
        return round(float(text) * 10**LEVEL_DECIMALS)
    except (ValueError, OverflowError):
        return None
