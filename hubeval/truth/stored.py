"""The store's observations, and why forecasts do not meet them."""

import polars as pl

from hubeval.schema.columns import DATES, TOTAL
from hubeval.schema.findings import Finding
from hubeval.schema.frames import conform
from hubeval.schema.peaks import DERIVED_FROM, SEASON
from hubeval.sources.truth.frames import OBSERVATION_TYPES, first_available
from hubeval.store.manifest import SEASON_TRUTH
from hubeval.store.store import Store
from hubeval.store.tables import read_stored
from hubeval.store.truth_priority import observation_files
from hubeval.wording.findings import truth as findings
from hubeval.wording.findings.peaks import WHY_UNOBSERVED


def observations(store: Store) -> pl.DataFrame:
    """One row a task: `target_type`, `location`, `target_end_date`, any further keys, and what was observed."""
    layers = [read_stored(store.folder, file).drop(TOTAL, strict=False) for file in observation_files(store.ingested)]
    layers += _derived_peaks(store)
    return first_available(layers, ("forecast_date", "horizon")) if layers else pl.DataFrame(schema=OBSERVATION_TYPES)


def _derived_peaks(store: Store) -> list[pl.DataFrame]:
    """One row for each series and `season`."""
    layers = []
    for source in store.ingested:
        if SEASON_TRUTH in source.tables:
            tasks = read_stored(store.folder, source.tables[SEASON_TRUTH])
            derived = tasks.filter(pl.col("truth_source").str.starts_with(DERIVED_FROM)).with_columns(season=SEASON)
            of_round = pl.selectors.by_name(*DATES, "horizon", require_all=False) | pl.selectors.starts_with("_")
            layers.append(conform(derived.drop(of_round).unique(), OBSERVATION_TYPES))
    return [layer for layer in layers if layer.height]


def season_findings(store: Store) -> list[Finding]:
    """What `ingest` found of the targets that are of a whole season."""
    return [finding for source in store.ingested for finding in source.findings.get(SEASON_TRUTH, ())]


def leaves_unobserved(finding: Finding) -> bool:
    """Whether one of the `season_findings` says why forecasts have no observation."""
    return finding.code in WHY_UNOBSERVED


def why_unobserved(store: Store, forecasts: pl.LazyFrame) -> Finding:
    """For forecasts that have no observation: the first key in which they differ from the truth."""
    tasks = forecasts.select("target_type", "location", "target_end_date").unique().collect()
    targets = _distinct(tasks["target_type"])
    truth = observations(store)
    if truth.is_empty():
        return findings.store_has_no_truth(targets)
    for finding in filter(leaves_unobserved, season_findings(store)):
        if set(targets) <= set(finding.targets):
            return finding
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
