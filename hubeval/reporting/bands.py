"""The medians and intervals that the viewer draws, and what it gives up when the page has too little room."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import polars as pl

from hubeval.plots.curves import with_bands
from hubeval.schema.columns import POINT_TYPES

MIDDLE_BAND = 80
BANDS = (50, MIDDLE_BAND, 95)
# The most numbers that the viewer holds in all. Each takes one to two bytes of the page.
MOST_NUMBERS = 4_400_000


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
    def neighbours(self) -> dict[str, str | None]:
        """For each of the columns, the next one toward the median."""
        inner: dict[str, str | None] = {"predicted": None}
        for end in ("lower", "upper"):
            outward = ["predicted", *(f"{end}_{size}" for size in self.sizes)]
            inner |= {outer: nearer for nearer, outer in pairwise(outward)}
        return inner

    @property
    def numbers(self) -> int:
        return self.rows.height * len(self.columns)


def room_for(output_type: str, forecasts: Mapping[str, int]) -> float:
    """How many numbers a forecast of this type may take, given how many forecasts each type has.

    Points have no interval to give up, so they give way only when the others are down to a median and two intervals.
    """
    points = sum(n for kind, n in forecasts.items() if kind in POINT_TYPES)
    others = sum(forecasts.values()) - points
    per_point = min(1, MOST_NUMBERS / max(points + 5 * others, 1))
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


def fitted(bands: Bands, room: float) -> Bands:
    """With at most `room` numbers. First the middle interval goes, and then early rounds. Every model stays."""
    if bands.numbers > room and MIDDLE_BAND in bands.sizes[:-1]:
        sizes = [size for size in bands.sizes if size != MIDDLE_BAND]
        bands = replace(bands, sizes=sizes, cuts=(f"the {MIDDLE_BAND}% interval",))
    if bands.numbers > room:
        day = pl.coalesce("forecast_date", "target_end_date")
        n_forecasts = max(1, int(room / len(bands.columns)))
        first = bands.rows.select(day.top_k(n_forecasts).min()).item()
        rows = bands.rows.filter(day >= first)
        if rows.height < bands.rows.height:
            bands = replace(bands, rows=rows, cuts=(*bands.cuts, f"the rounds before {first}"))
    return bands
