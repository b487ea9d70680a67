"""How many injected faults screening catches in real hubs, and how many untouched files it flags.

A fault is put into every target of one file. The model's last file and the round's other models stay as they are.
With or without a fault, a file is flagged if any target is. The share by target is what a fault in only one gives.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks.data_sets import NAMES, source
from benchmarks.faults import FAULTS, RealHub
from benchmarks.harness import Bench, Figure, check, hubeval, timed
from hubeval.rounds.screening.screen import Screening, Submission, screen, screenable, series_of, submissions_in
from hubeval.rounds.screening.stored import screen_stored, stored_truth
from hubeval.store.store import Store, reading
from hubeval.store.tables import scan_forecasts
from hubeval.truth.stored import observations

HUBS = (*NAMES, "rsv", "ontario")
UNTOUCHED = "untouched"
# In per cent of those that could be checked.
LEAST_CAUGHT = {name: 85 if name.startswith(("shifted", "summed")) else 94 for name in FAULTS}
MOST_FLAGGED = 5

# How many files were `flagged`, `checked` and `unchecked`; and how many `targets flagged` and `targets checked`.
Tally = Counter[str]


def measure(bench: Bench) -> Iterator[Figure]:
    stores = {name: bench.scratch / f"screened-{name}" for name in HUBS}
    for name, store in stores.items():
        timed(hubeval("ingest", *source(bench, name), "--store", store))
    yield from figures(stores)


def figures(stores: dict[str, Path]) -> Iterator[Figure]:
    totals: dict[str, Tally] = {name: Counter() for name in (UNTOUCHED, *FAULTS)}
    for hub, path in stores.items():
        with reading(path) as store:
            tallies = {UNTOUCHED: _untouched(store), **_injected(store)}
        for name, tally in tallies.items():
            totals[name] += tally
            if tally["checked"]:
                yield _figure(f"{hub}, {name}", tally)
    for name, tally in totals.items():
        check(tally["checked"] > 0, f"nothing was checked: {name}")
        yield _figure(f"all hubs, {name}", tally, LEAST_CAUGHT.get(name, MOST_FLAGGED), at_least=name != UNTOUCHED)


def _figure(what: str, tally: Tally, target: float | None = None, at_least: bool = False) -> Figure:
    detail = f"{tally['flagged']:,} of {tally['checked']:,} files; {tally['unchecked']:,} more not checked"
    detail += f"; {100 * tally['targets flagged'] / tally['targets checked']:.1f}% by target"
    return Figure(f"{what}: flagged, %", 100 * tally["flagged"] / tally["checked"], target, detail, at_least)


def _untouched(store: Store) -> Tally:
    """With all their output types."""
    keys = scan_forecasts(store, store.ingested_parts).select(
        "model", "forecast_date", "target_type", "output_type", "target_end_date"
    )
    tasks = screenable(keys.unique().collect(), store.about)
    screening = screen_stored(store, tasks.select("model", "forecast_date").unique())
    return _tally(submissions_in(tasks), screening)


def _injected(store: Store) -> dict[str, Tally]:
    parts = [part for part in store.ingested_parts if part.output_type == "quantile"]
    forecasts = screenable(scan_forecasts(store, parts).collect(), store.about)
    by_target = {target: rows for (target,), rows in forecasts.partition_by("target_type", as_dict=True).items()}
    hub = RealHub(store.about, series_of(store.unit), by_target, observations(store))
    submissions: dict[str, list[Submission]] = {name: [] for name in FAULTS}
    screenings = {name: Screening() for name in FAULTS}
    for target, untouched in by_target.items():
        truth = stored_truth(store, target, hub.observations, untouched["forecast_date"].unique().to_list())
        of_round = partial(_of_round, untouched)
        for name, fault in FAULTS.items():
            faulty = fault(hub, target)
            submissions[name] += submissions_in(faulty)
            screenings[name].add(screen(faulty, untouched, truth, of_round))
    return {name: _tally(submissions[name], screenings[name]) for name in FAULTS}


def _of_round(forecasts: pl.DataFrame, day: object) -> pl.DataFrame:
    return forecasts.filter(forecast_date=day)


def _tally(submissions: Sequence[Submission], screening: Screening) -> Tally:
    checked = set(submissions) - set(screening.unchecked)
    files = {(submission.day, submission.model) for submission in submissions}
    checked_files = {(submission.day, submission.model) for submission in checked}
    flagged_files = {(odd.day, odd.model) for odd in screening.odd}
    tally = Counter(flagged=len(flagged_files), checked=len(checked_files), unchecked=len(files - checked_files))
    return tally + Counter({"targets flagged": len(screening.odd), "targets checked": len(checked)})
