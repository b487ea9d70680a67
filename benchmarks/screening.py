"""How many injected faults screening catches in real hubs, and how many untouched files it flags.

A fault is put into one target of one submission. The model's last file and the round's other models stay as they are.
"""

import statistics
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import polars as pl

from benchmarks.data_sets import NAMES, source
from benchmarks.faults import FAULTS, RealHub
from benchmarks.harness import Bench, Figure, check, hubeval, timed
from hubeval.rounds.screening.screen import Screening, screen, screenable, series_of, submissions_in
from hubeval.rounds.screening.stored import screen_stored, stored_truth
from hubeval.store.store import Store, reading
from hubeval.store.tables import scan_forecasts
from hubeval.truth.stored import observations

HUBS = (*NAMES, "rsv", "ontario")
UNTOUCHED = "untouched"
# In per cent of those that could be checked.
LEAST_CAUGHT = {name: 85 if name.startswith(("shifted", "summed")) else 94 for name in FAULTS}
MOST_FLAGGED = 5
MOST_SECONDS = 2
ONE_SUBMISSION = "model-output/UMass-flusion/2025-01-11-UMass-flusion.csv"

# How many were `flagged`, `checked` and `unchecked`.
Tally = Counter[str]


def measure(bench: Bench) -> Iterator[Figure]:
    validate = hubeval("validate", bench.hub("flusight") / ONE_SUBMISSION)
    seconds = statistics.median(timed(validate).seconds for _ in range(bench.runs))
    yield Figure("validate of one submission to FluSight, s", seconds, MOST_SECONDS)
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
    detail = f"{tally['flagged']:,} of {tally['checked']:,}; {tally['unchecked']:,} more not checked"
    return Figure(f"{what}: flagged, %", 100 * tally["flagged"] / tally["checked"], target, detail, at_least)


def _untouched(store: Store) -> Tally:
    """Whole files, with all their output types. A file is flagged if any of its targets is."""
    keys = scan_forecasts(store, store.ingested_parts).select(
        "model", "forecast_date", "target_type", "output_type", "target_end_date"
    )
    tasks = screenable(keys.unique().collect(), store.about)
    screening = screen_stored(store, tasks.select("model", "forecast_date").unique())
    submissions = set(submissions_in(tasks))
    files = {(submission.day, submission.model) for submission in submissions}
    checked = {(submission.day, submission.model) for submission in submissions - set(screening.unchecked)}
    flagged = {(odd.day, odd.model) for odd in screening.odd}
    return Counter(flagged=len(flagged), checked=len(checked), unchecked=len(files - checked))


def _injected(store: Store) -> dict[str, Tally]:
    parts = [part for part in store.ingested_parts if part.output_type == "quantile"]
    forecasts = screenable(scan_forecasts(store, parts).collect(), store.about)
    by_target = {target: rows for (target,), rows in forecasts.partition_by("target_type", as_dict=True).items()}
    hub = RealHub(store.about, series_of(store.unit), by_target, observations(store))
    tallies: dict[str, Tally] = {name: Counter() for name in FAULTS}
    for target, untouched in by_target.items():
        truth = stored_truth(store, target, hub.observations, untouched["forecast_date"].unique().to_list())
        of_round = partial(_of_round, untouched)
        for name, fault in FAULTS.items():
            faulty = fault(hub, target)
            tallies[name] += _tally(faulty, screen(faulty, untouched, truth, of_round))
    return tallies


def _of_round(forecasts: pl.DataFrame, day: object) -> pl.DataFrame:
    return forecasts.filter(forecast_date=day)


def _tally(forecasts: pl.DataFrame, screening: Screening) -> Tally:
    n_unchecked = len(screening.unchecked)
    n_checked = len(submissions_in(forecasts)) - n_unchecked
    return Counter(flagged=len(screening.odd), checked=n_checked, unchecked=n_unchecked)
