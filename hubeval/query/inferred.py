"""`season` and `location_kind`: columns that no file holds, worked out from a forecast's date and location."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.errors import UsageError
from hubeval.query.places import total_locations
from hubeval.query.seasons import seasons
from hubeval.schema.findings import Finding
from hubeval.store.store import Store
from hubeval.wording.findings import query as findings


@dataclass(frozen=True)
class Inferred:
    # The column's value, for any frame with the store's unit columns; and the values that it can have, sorted.
    expr: pl.Expr
    values: list[str]
    # A filter for some of the values, which is never null. It may be quicker than working out the column.
    among: Callable[[list[str]], pl.Expr]
    # What was inferred, and any particulars.
    finding: Finding
    details: tuple[Finding, ...] = ()


def _season(store: Store) -> Inferred:
    inferred = seasons(store)
    dated_by = date_column(store.unit)
    if not dated_by or not inferred.labels:
        raise UsageError("season: these forecasts have no dates, and so no seasons. Use another column.")
    rounds: dict[str, list[date]] = {}
    for day, season in inferred.labels.items():
        rounds.setdefault(season, []).append(day)
    spans = [(season, days[0], days[-1]) for season, days in rounds.items()]

    def among(names: list[str]) -> pl.Expr:
        return pl.col(dated_by).is_in([day for name in names for day in rounds[name]], nulls_equal=True)

    return Inferred(
        expr=pl.col(dated_by).replace_strict(inferred.labels, default=None, return_dtype=pl.String),
        values=sorted(rounds),
        among=among,
        finding=findings.seasons_inferred(sorted(rounds), dated_by),
        details=(findings.season_dates(spans, inferred.apart),),
    )


def _location_kind(store: Store) -> Inferred:
    totals = total_locations(store)
    # Forecasts with no location at all are all of one region.
    located = "location" in store.unit or not store.parts
    is_total = pl.col("location").is_in(totals) if located else pl.col("target_type").is_in([])
    kind = pl.when(is_total).then(pl.lit("total")).otherwise(pl.lit("region"))
    return Inferred(
        expr=kind, values=["region", "total"], among=kind.is_in, finding=findings.total_locations_inferred(totals)
    )


INFERRED: dict[str, Callable[[Store], Inferred]] = {"season": _season, "location_kind": _location_kind}
