"""The store's observations, and why forecasts do not meet them."""

import polars as pl

from hubeval.errors import some
from hubeval.schema.columns import TOTAL
from hubeval.sources.truth.combined import first_available
from hubeval.sources.truth.frames import OBSERVATION_TYPES
from hubeval.store.store import Store
from hubeval.store.tables import read_stored
from hubeval.store.truth_priority import observation_files


def observations(store: Store) -> pl.DataFrame:
    """One row a target: `target_type`, `location`, `target_end_date`, any further keys, and what was observed."""
    layers = [read_stored(store.folder, file).drop(TOTAL, strict=False) for file in observation_files(store.ingested)]
    return first_available(layers, ("forecast_date", "horizon")) if layers else pl.DataFrame(schema=OBSERVATION_TYPES)


def mismatch(store: Store, forecasts: pl.LazyFrame) -> str:
    """Say that these forecasts have no truth, and show a value from each side of the first key that differs."""
    wanted = forecasts.select("target_type", "location", "target_end_date").unique().collect()
    start = f"no forecast of {some(wanted['target_type'].unique().sort())} has an observation"
    truth = observations(store)
    if truth.is_empty():
        return f"{start}: the store holds no observations. Add them with `hubeval ingest PATH --truth FILE`."
    for key, noun in (("target_type", "target"), ("location", "location")):
        if truth[key].is_not_null().any() and wanted[key].is_not_null().any():
            matching = truth.filter(pl.col(key).is_in(wanted[key].implode()))
            if matching.is_empty():
                mine, theirs = (some(side[key].drop_nulls().unique().sort(), 3) for side in (wanted, truth))
                if key == "target_type" and any(part.scoreable for part in store.parts):
                    return f"{start}: the truth is only of {theirs}. Add more with `hubeval ingest --truth FILE`."
                return f"{start}: the forecasts' {noun} is {mine}, but the truth's is {theirs}. Make them agree."
            truth = matching
    days, known = wanted["target_end_date"].drop_nulls().sort(), truth["target_end_date"].drop_nulls()
    if not len(days) or not len(known):
        return f"{start}, because the forecasts or the truth have no target_end_date. Name that column with --column."
    nearest = known[(known - days[0]).abs().arg_min() or 0]
    if nearest == days[0]:
        return f"{start}: no observation matches a forecast in target, location and date together."
    remedy = "It may come later." if days[0] > known.max() else "The truth lacks that week, or some of its days."
    remedy = "Check the day on which weeks end." if nearest.weekday() != days[0].weekday() else remedy
    return f"{start}: the first is for {days[0]:%A %Y-%m-%d}, the nearest truth is for {nearest:%A %Y-%m-%d}. {remedy}"
