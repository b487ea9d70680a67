"""The store's observations, and why forecasts do not meet them."""

import polars as pl

from hubeval.schema.columns import TOTAL
from hubeval.schema.findings import Finding
from hubeval.sources.truth.frames import OBSERVATION_TYPES, first_available
from hubeval.store.store import Store
from hubeval.store.tables import read_stored
from hubeval.store.truth_priority import observation_files
from hubeval.wording.findings import truth as findings


def observations(store: Store) -> pl.DataFrame:
    """One row a task: `target_type`, `location`, `target_end_date`, any further keys, and what was observed."""
    layers = [read_stored(store.folder, file).drop(TOTAL, strict=False) for file in observation_files(store.ingested)]
    return first_available(layers, ("forecast_date", "horizon")) if layers else pl.DataFrame(schema=OBSERVATION_TYPES)


def why_unobserved(store: Store, forecasts: pl.LazyFrame) -> Finding:
    """For forecasts that have no observation: the first key in which they differ from the truth."""
    tasks = forecasts.select("target_type", "location", "target_end_date").unique().collect()
    targets = _distinct(tasks["target_type"])
    truth = observations(store)
    if truth.is_empty():
        return findings.store_has_no_truth(targets)
    for key, column in (("target_type", "target"), ("location", "location")):
        if not truth[key].count() or not tasks[key].count():
            continue
        matching = truth.filter(pl.col(key).is_in(tasks[key].implode()))
        if matching.height:
            truth = matching
        elif key == "target_type" and any(part.scoreable for part in store.parts):
            return findings.truth_is_of_other_targets(targets, _distinct(truth[key]))
        else:
            return findings.truth_keys_differ(targets, column, _distinct(tasks[key]), _distinct(truth[key]))
    forecast_days = tasks["target_end_date"].drop_nulls().sort()
    observed_days = truth["target_end_date"].drop_nulls()
    if forecast_days.is_empty() or observed_days.is_empty():
        return findings.no_end_dates_to_match(targets)
    first = forecast_days[0]
    nearest = observed_days[(observed_days - first).abs().arg_min() or 0]
    if nearest == first:
        return findings.no_observation_matches_all_keys(targets)
    return findings.truth_dates_differ(targets, first, nearest, after_truth=first > observed_days.max())


def _distinct(values: pl.Series) -> list[str]:
    return values.drop_nulls().unique().sort().to_list()
