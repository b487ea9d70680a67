"""`season` and `location_kind`: columns that no file holds, worked out from a forecast's date and location."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.errors import UsageError, some
from hubeval.query.places import total_locations
from hubeval.query.seasons import seasons
from hubeval.store.store import Store


@dataclass(frozen=True)
class Inferred:
    # The column's value, for any frame with the store's unit columns; and the values that it can have, sorted.
    expr: pl.Expr
    values: list[str]
    # What was inferred and how to choose otherwise, in one line.
    remark: str
    # A filter for some of the values, which is never null. It may be quicker than working out the column.
    among: Callable[[list[str]], pl.Expr]


def _season(store: Store) -> Inferred:
    found, dated = seasons(store), date_column(store.unit)
    if not dated or not found.labels:
        raise UsageError("season: these forecasts have no dates, and so no seasons. Use another column.")
    rounds: dict[str, list[date]] = {}
    for day, name in found.labels.items():
        rounds.setdefault(name, []).append(day)
    spans = some((f"{name} ({days[0]} to {days[-1]})" for name, days in rounds.items()), 6)
    how = "from the breaks between rounds" if found.apart else "as years, because the rounds have no off-season"
    start = f"Seasons are inferred {how}" if len(rounds) > 1 else "The rounds are taken as one season"
    return Inferred(
        pl.col(dated).replace_strict(found.labels, default=None, return_dtype=pl.String),
        sorted(rounds),
        f"{start}: {spans}. For other dates, use --where '{dated}>=DATE'.",
        lambda names: pl.col(dated).is_in([day for name in names for day in rounds[name]], nulls_equal=True),
    )


def _location_kind(store: Store) -> Inferred:
    totals = total_locations(store)
    # Forecasts with no location at all are all of one region.
    located = "location" in store.unit or not store.parts
    is_total = pl.col("location").is_in(totals) if located else pl.col("target_type").is_in([])
    found = f"Taken as a total of other locations: {some(totals, 8)}. The rest are regions."
    found = found if totals else "No location is found to be a total of others, so all are regions."
    kind = pl.when(is_total).then(pl.lit("total")).otherwise(pl.lit("region"))
    return Inferred(
        kind,
        ["region", "total"],
        f"{found} To choose otherwise, use --where location=CODE or 'location!=CODE'.",
        kind.is_in,
    )


INFERRED: dict[str, Callable[[Store], Inferred]] = {"season": _season, "location_kind": _location_kind}
