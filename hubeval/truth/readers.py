"""The reader of a source's truth, which knows what the store's forecasts need."""

from collections.abc import Mapping
from dataclasses import replace

from hubeval.sources.layouts.base import Layout
from hubeval.sources.truth.reader import TruthReader
from hubeval.store.manifest import Source
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts
from hubeval.store.truth_priority import served_by


def truth_reader(
    store: Store, source: Source, hub: Layout | None, own: bool, codes_by_name: Mapping[str, str]
) -> TruthReader:
    """`own` is whether the truth is the hub's, and not a user's."""
    served = served_by(source, store.ingested)
    parts = [part for each in served for part in each.parts]
    reader = TruthReader(
        targets={part.target_type for part in parts},
        unit=[] if own else [name for each in served for name in each.unit],
        locations={code for s in served for code in (s.origin.padded if own else s.about.locations)},
        about=replace(store.about, weekly=any(each.about.weekly for each in served)),
        forecasts=scan_forecasts(store, parts) if parts else None,
        labelled=not own and any(part.output_type in ("pmf", "cdf") for part in parts),
        codes_by_name=codes_by_name,
        key_names={old: new for s in served if not s.is_hub for old, new in s.about.task_names.items()},
        times=sorted({time for each in served for time in each.origin.calendar.times}),
    )
    return hub.truth_reader(reader, own) if hub else reader
