"""The reader of a source's truth, which knows what the store's forecasts need."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from hubeval.sources.layouts.base import Layout
from hubeval.sources.truth.reader import TruthReader
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.store.truth_priority import served_by


def truth_reader(
    store: Store, source: Source, hub: Layout | None, of_hub: bool, codes_by_name: Mapping[str, str]
) -> TruthReader:
    """`of_hub` is whether the truth is the hub's, and not a user's."""
    served = served_by(source, store.ingested)
    parts = [part for forecasts in served for part in forecasts.parts]
    unit: list[str] = []
    locations: set[str] = set()
    key_names: dict[str, str] = {}
    for forecasts in served:
        if of_hub and not (hub and hub.truth_follows_forecasts):
            locations.update(forecasts.origin.padded)
        else:
            locations.update(forecasts.about.locations)
            unit += forecasts.unit
        if forecasts.kind == "declared" and forecasts.parts:
            codes = scan_forecasts(store, forecasts.parts).select(pl.col("location").drop_nulls().unique())
            locations.update(codes.collect().to_series())
        if not forecasts.is_hub:
            key_names.update(forecasts.about.task_names)
    reader = TruthReader(
        targets={part.target_type for part in parts},
        unit=unit,
        locations=locations,
        about=replace(store.about, weekly=any(forecasts.about.weekly for forecasts in served)),
        forecasts=scan_forecasts(store, parts) if parts else None,
        labelled=bool(unit) and any(part.output_type in ("pmf", "cdf") for part in parts),
        codes_by_name=codes_by_name,
        key_names=key_names,
        times=sorted({time for forecasts in served for time in forecasts.origin.calendar.times}),
    )
    return hub.truth_reader(reader, of_hub) if hub else reader
