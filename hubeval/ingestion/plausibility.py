"""Signs that a store's scores may not mean what they seem to. The store keeps them, and every ranking repeats them."""

from collections.abc import Iterator

import polars as pl

from hubeval.ingestion.other_units import models_in_other_units
from hubeval.schema.columns import OUTPUT_TYPES, PROBABILITY_TYPES, UNIT
from hubeval.schema.findings import Finding, Severity
from hubeval.schema.frames import has_truth
from hubeval.store.manifest import FAR_OFF, Part, models_in
from hubeval.store.store import Store
from hubeval.store.tables import distinct_rows, scan_forecasts
from hubeval.truth.stored import leaves_unobserved, observations, season_findings, why_unobserved
from hubeval.wording.findings import ingestion as findings

# By the least number of observations: the factor between truth and forecasts that bad forecasting cannot explain.
_SUSPECT_FACTORS = {1: 50, 2: 6, 10: 3}
# The share of the observations that must be far off, all on one side.
_LEAST_SHARE = 0.75
# Shares that add up to less than this lack a member.
_WHOLE_COMPOSITION = 0.98
_PLACE = ("location", "target_end_date")


def lasting_warnings(store: Store) -> list[Finding]:
    parts = store.ingested_parts
    scoreable = [part for part in parts if part.scoreable]
    if not scoreable:
        return []
    by_target: dict[str, list[Part]] = {}
    for part in sorted(scoreable, key=lambda part: part.target_type):
        by_target.setdefault(part.target_type, []).append(part)
    return [
        *_truth_far_from_forecasts(store, by_target),
        *_truth_out_of_bounds(store, by_target),
        *_task_columns_not_in_truth(store, scoreable),
        *_declared_totals_not_found(store),
        *_shares_not_forecast(store, by_target),
        *_targets_without_observations(store, parts),
        *_models_without_observations(store, parts),
        *_models_wholly_left_out(store),
        *(found for source in store.ingested for found in source.inferred if found.code == "category_order_guessed"),
    ]


def _truth_far_from_forecasts(store: Store, by_target: dict[str, list[Part]]) -> Iterator[Finding]:
    for target, parts in by_target.items():
        of_target = []
        if _is_often_far_off(parts):
            of_target = list(_constant_factor(target, _typical_forecasts(store, parts)))
        yield from of_target
        yield from models_in_other_units(store, target, parts, truth_is_suspect=bool(of_target))


def _is_often_far_off(parts: list[Part]) -> bool:
    """Whether the manifest's counts allow a constant factor. If not, the forecasts need not be read.

    Half of the models must be far off on three observations in four, which is three forecasts in eight.
    """
    counts = [part.misses for part in parts if part.misses is not None]
    if len(counts) < len(parts):
        return True
    total = sum(misses.total for misses in counts)
    above = sum(misses.above for misses in counts)
    below = sum(misses.below for misses in counts)
    return total > 0 and max(above, below) >= _LEAST_SHARE / 2 * total


def _typical_forecasts(store: Store, parts: list[Part]) -> pl.DataFrame:
    """For each location and date, the observation and the median of the models' medians, where that is positive."""
    frames = list(_medians(store, parts))
    if not frames:
        return pl.DataFrame()
    observed = pl.col("observed")
    typical = pl.col("typical")
    rows = pl.concat(frames).drop_nulls(["observed", "typical"])
    by_model = rows.group_by(*_PLACE, "model").agg(observed.mean(), typical.mean())
    by_place = by_model.group_by(_PLACE).agg(observed.median(), typical.median())
    return by_place.filter(typical > 0, observed >= 0).collect(engine="streaming")


def _medians(store: Store, parts: list[Part]) -> Iterator[pl.LazyFrame]:
    """The forecasts of numbers, with the median of their values. Quantiles are in order already."""
    values = pl.col("values")
    size = values.list.len()
    middle = (values.list.get((size - 1) // 2) + values.list.get(size // 2)) / 2
    for output_type in OUTPUT_TYPES:
        of_type = [part for part in parts if part.output_type == output_type]
        if of_type and output_type not in PROBABILITY_TYPES:
            median = middle if output_type == "quantile" else values.list.median()
            yield scan_forecasts(store, of_type).select(*_PLACE, "model", "observed", typical=median)


def _constant_factor(target: str, places: pl.DataFrame) -> Iterator[Finding]:
    """Most observations must be far off the typical forecast, and on the same side."""
    if places.is_empty():
        return
    observed = pl.col("observed")
    typical = pl.col("typical")
    ratio = observed / typical
    factor, share_above, share_below = places.select(
        factor=observed.sum() / typical.sum(), above=(ratio > FAR_OFF).mean(), below=(ratio < 1 / FAR_OFF).mean()
    ).row(0)
    if not factor > 0:
        return
    larger = factor > 1
    times = factor if larger else 1 / factor
    share = share_above if larger else share_below
    suspect = min(limit for least, limit in _SUSPECT_FACTORS.items() if places.height >= least)
    if share >= _LEAST_SHARE and times >= suspect:
        # The last digits depend on the order of the sums, and must not reach the manifest.
        yield findings.truth_far_from_forecasts(target, round(times, 3), larger, places.height)


def _truth_out_of_bounds(store: Store, by_target: dict[str, list[Part]]) -> Iterator[Finding]:
    observed = pl.col("observed")
    declared = {target.name: target for target in store.about.targets}
    for name, target in declared.items():
        truth = scan_forecasts(store, by_target.get(name, [])).select(*_PLACE, observed)
        if target.minimum is not None:
            below = truth.filter(observed < target.minimum).unique().collect()["observed"].to_list()
            if below:
                yield findings.truth_out_of_bounds(name, target.minimum, len(below), min(below))
        if target.maximum is not None:
            above = truth.filter(observed > target.maximum).unique().collect()["observed"].to_list()
            if above:
                yield findings.truth_out_of_bounds(name, target.maximum, len(above), max(above))


def _task_columns_not_in_truth(store: Store, parts: list[Part]) -> Iterator[Finding]:
    """A task column that tells forecasts apart, and that the truth lacks."""
    unit = unit_of_parts(store, parts)
    further = [name for name in unit if name not in (*UNIT, "scenario_id", "round_id")]
    if not further or not any("truth_files" in source.tables for source in store.ingested):
        return
    truth = observations(store)
    for column in further:
        targets_with_column = []
        if column in truth.columns:
            targets_with_column = truth.drop_nulls(column)["target_type"].unique().to_list()
        forecasts = scan_forecasts(store, parts).filter(
            has_truth(), pl.col("truth_source") != "table", ~pl.col("target_type").is_in(targets_with_column)
        )
        other_keys = ["output_type", *(name for name in unit if name != column)]
        sharing = forecasts.group_by(other_keys).agg(pl.col(column).drop_nulls().n_unique() > 1).filter(column)
        targets = sorted(sharing.select(pl.col("target_type").unique()).collect().to_series())
        if targets:
            yield findings.truth_lacks_task_column(targets, column)


def _declared_totals_not_found(store: Store) -> Iterator[Finding]:
    """A declared total stops all inference for its column, so a misspelt one would be pooled with its parts."""
    for column, total in sorted(store.about.totals.items()):
        if not total:
            continue
        parts = [part for part in store.ingested_parts if column in part.columns]
        values: list[str] = []
        if parts:
            values = distinct_rows(store, parts, [column])[column].drop_nulls().cast(pl.String).to_list()
        if total not in values:
            yield findings.declared_total_not_found(column, total, sorted(values))


def unit_of_parts(store: Store, parts: list[Part]) -> list[str]:
    """The columns of the store's forecast unit that any of these parts has."""
    return [name for name in store.unit if any(name in part.columns for part in parts)]


def _shares_not_forecast(store: Store, by_target: dict[str, list[Part]]) -> Iterator[Finding]:
    """A member that no model forecasts counts in the total, so the other shares are smaller than the models meant."""
    for target in map(store.about.target, dict.fromkeys(store.about.compositions)):
        parts = by_target.get(target.name, [])
        unit = unit_of_parts(store, parts)
        member_columns = [name for name in target.members if name in unit]
        if len(member_columns) != 1:
            continue
        shares = scan_forecasts(store, parts).select(*unit, "observed").drop_nulls("observed").unique(unit)
        compositions = shares.group_by(set(unit) - set(member_columns)).agg(pl.col("observed").sum())
        totals = compositions.collect()["observed"]
        whole = 100 * _WHOLE_COMPOSITION if target.in_percent else _WHOLE_COMPOSITION
        n_incomplete = int((totals < whole).sum())
        if n_incomplete:
            yield findings.share_not_forecast(target.name, member_columns[0], n_incomplete, len(totals))


def _targets_without_observations(store: Store, parts: list[Part]) -> Iterator[Finding]:
    scoreable_targets = {part.target_type for part in parts if part.scoreable}
    of_seasons = season_findings(store)
    yield from (finding for finding in of_seasons if finding.severity is Severity.WARNING)
    explained = {target for finding in of_seasons if leaves_unobserved(finding) for target in finding.targets}
    unscoreable = [part for part in parts if part.target_type not in scoreable_targets | explained]
    if unscoreable:
        yield why_unobserved(store, scan_forecasts(store, unscoreable))


def _models_without_observations(store: Store, parts: list[Part]) -> Iterator[Finding]:
    scoreable = _scoreable_models(store, parts)
    targets_by_models: dict[tuple[str, ...], list[str]] = {}
    for target in sorted(scoreable):
        models = models_in(part for part in parts if part.target_type == target)
        unscoreable = tuple(sorted(models - scoreable[target]))
        if unscoreable:
            targets_by_models.setdefault(unscoreable, []).append(target)
    for unscoreable, targets in targets_by_models.items():
        yield findings.models_without_observations(list(unscoreable), targets)


def _scoreable_models(store: Store, parts: list[Part]) -> dict[str, set[str]]:
    """By target, the models that have a forecast with an observation. Parts are read only where the manifest
    cannot tell."""
    models: dict[str, set[str]] = {}
    for part in parts:
        if part.scoreable == part.rows:
            models.setdefault(part.target_type, set()).update(part.models)
    unclear = [part for part in parts if part.scoreable and set(part.models) - models.get(part.target_type, set())]
    pairs = scan_forecasts(store, unclear).filter(has_truth()).select("target_type", "model").unique()
    for target, model in pairs.collect().rows():
        models.setdefault(target, set()).add(model)
    return models


def _models_wholly_left_out(store: Store) -> Iterator[Finding]:
    for source in store.ingested:
        lost = sorted(set(source.origin.submitters) - set(source.models))
        if lost:
            yield findings.models_wholly_left_out(lost)
