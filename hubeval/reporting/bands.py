"""The medians and intervals that the viewer draws, and what it gives up when the page has too little room."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import polars as pl

from hubeval.notices import count
from hubeval.plots.curves import with_bands
from hubeval.schema.columns import DATES, POINT_TYPES

BANDS = (50, 80, 95)
# The most numbers that the viewer holds in all. Each takes two or three bytes of the page.
MOST_NUMBERS = 3_200_000


@dataclass(frozen=True)
class Bands:
    # One row a forecast: `predicted` is its median or its point, and each size has a `lower_` and an `upper_`.
    rows: pl.DataFrame
    sizes: list[int]
    # What was given up.
    cuts: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return ["predicted", *(f"{end}_{size}" for size in self.sizes for end in ("lower", "upper"))]

    @property
    def numbers(self) -> int:
        return self.rows.height * len(self.columns)


def room_for(output_type: str, forecasts: Mapping[str, int]) -> float:
    """How many numbers a forecast of this type may take, given how many forecasts each type has.

    Points have no interval to give up, so they give way only when the others are down to a median and one interval.
    """
    points = sum(n for kind, n in forecasts.items() if kind in POINT_TYPES)
    others = sum(forecasts.values()) - points
    per_point = min(1, MOST_NUMBERS / max(points + 3 * others, 1))
    return per_point if output_type in POINT_TYPES else (MOST_NUMBERS - per_point * points) / max(others, 1)


def is_usual(with_95: int, with_90: int) -> bool:
    """Whether to show the 95% interval, given how many forecasts have it. Some hubs ask for none beyond 90%."""
    return 2 * with_95 >= with_90


def with_every_band(forecasts: pl.DataFrame) -> pl.DataFrame:
    """In place of their values. A bound is null where the forecast lacks its level."""
    wanted = {"predicted": 0.5}
    for size in (*BANDS, 90):
        wanted |= {f"lower_{size}": (100 - size) / 200, f"upper_{size}": (100 + size) / 200}
    return with_bands(forecasts, wanted)


def bands_of(table: pl.DataFrame) -> Bands:
    """From what `with_every_band` gives. A size that no forecast has is left out."""
    if table["output_type"][0] in POINT_TYPES:
        return Bands(table, [])
    widest = 95 if is_usual(table["upper_95"].count(), table["upper_90"].count()) else 90
    return Bands(table, [size for size in (*BANDS[:-1], widest) if table[f"upper_{size}"].count()])


def fitted(bands: Bands, room: float, provisional: Collection[str]) -> Bands:
    """With at most `room` numbers. First the provisional models go, then the inner intervals, and then early rounds."""
    # The cuts are chosen on a few columns, so that the others are copied only for the forecasts that stay.
    every = bands.rows
    bands = replace(bands, rows=every.select("model", *DATES).with_row_index())
    if bands.numbers > room and provisional:
        rows = bands.rows.filter(~pl.col("model").is_in(list(provisional)))
        bands = Bands(rows, bands.sizes, (count(len(provisional), "provisional model"),))
    for size in reversed(bands.sizes[:-1]):
        if bands.numbers > room:
            sizes = [other for other in bands.sizes if other != size]
            bands = replace(bands, sizes=sizes, cuts=(*bands.cuts, f"the {size}% interval"))
    if bands.numbers > room:
        day = pl.coalesce("forecast_date", "target_end_date")
        n_forecasts = max(1, int(room / len(bands.columns)))
        first = bands.rows.select(day.top_k(n_forecasts).min()).item()
        rows = bands.rows.filter(day >= first)
        if rows.height < bands.rows.height:
            bands = replace(bands, rows=rows, cuts=(*bands.cuts, f"the rounds before {first}"))
    return replace(bands, rows=every[bands.rows["index"]])
