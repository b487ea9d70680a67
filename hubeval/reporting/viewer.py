"""The forecasts that the reader can look through, one piece for each location."""

from typing import Any

import polars as pl

from hubeval.plots.curves import BANDS, WHEN, location_names, name_values, with_bands
from hubeval.reporting.content import Series
from hubeval.reporting.packing import packed
from hubeval.reporting.views import rounded
from hubeval.schema.columns import POINT_TYPES

# The most numbers that the viewer holds in all. Each takes about two bytes of the page.
MOST_NUMBERS = 2_500_000
DIGITS = 4


def numbers_each(output_type: str) -> int:
    return 1 if output_type in POINT_TYPES else len(BANDS)


def viewer(
    forecasts: pl.DataFrame, observed: pl.DataFrame, series: list[str], share: float
) -> tuple[list[Series], str]:
    """The pieces, and what to say of them. `share` is how many of the forecasts fit: the latest rounds are kept."""
    point = forecasts["output_type"][0] in POINT_TYPES
    note = "Point forecasts" if point else "The median, and the 50% and 90% intervals where the forecast has them"
    note += f", on the natural scale and to {DIGITS} digits."
    shown = forecasts.drop_nulls("target_end_date")
    if share < 1:
        day = pl.coalesce("forecast_date", "target_end_date")
        first = shown.select(day.sort(descending=True).head(max(1, int(share * shown.height))).min()).item()
        shown = shown.filter(day >= first)
        note += f" To keep the page small, only rounds from {first} onwards are shown."
    if lost := forecasts.height - shown.height:
        note += f" Not shown: {lost:,} of {forecasts.height:,} forecasts."
    rows = with_bands(shown).sort(*series, "model", *WHEN)
    columns = ["model", *WHEN, *(name for name in BANDS if name in rows.columns)]
    names, varying = location_names(rows), [name for name in series if name == "location" or rows[name].n_unique() > 1]
    truths = observed.partition_by(series, as_dict=True) if series else {(): observed}
    pieces = []
    for key, own in (rows.partition_by(series, as_dict=True) if series else {(): rows}).items():
        truth = truths.get(key, observed.clear()).select("target_end_date", "observed")
        size: Any = truth["observed"].mean()
        last: Any = own.drop_nulls("observed")["forecast_date"].max()
        tables = packed({"forecasts": rounded(own.select(columns), DIGITS), "observed": truth})
        pieces.append(Series(name_values({name: own[name][0] for name in varying}, names), size or 0.0, last, tables))
    return sorted(pieces, key=lambda piece: piece.label), note
