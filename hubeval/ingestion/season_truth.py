"""Keeping a source's table of season truth up to date with its forecasts and with the store's observations."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from hubeval.errors import UsageError, suggest
from hubeval.schema.findings import Finding
from hubeval.schema.peaks import is_declared_peak, is_peak
from hubeval.schema.targets import Description
from hubeval.sources.truth.frames import key_columns
from hubeval.store.manifest import SEASON_TRUTH, Part, Source
from hubeval.store.store import Store
from hubeval.store.tables import read_stored, scan_forecasts, stage_table
from hubeval.store.truth_priority import truth_priority
from hubeval.truth.season_tasks import SeasonTarget
from hubeval.truth.season_truth import season_truth
from hubeval.truth.season_windows import windows_of_rounds
from hubeval.wording.findings.ingestion import one_observation_for_all_rounds


def update_season_truth(store: Store, source: Source) -> None:
    """It also records what there is to say of it."""
    about = store.about
    priority = truth_priority(source, store.ingested)
    layers = [read_stored(store.folder, file) for file in priority.observations]
    _check_declared(store, source, layers)
    by_target: dict[str, list[Part]] = {}
    for part in sorted(source.parts, key=lambda part: part.target_type):
        by_target.setdefault(part.target_type, []).append(part)
    of_season = [name for name, parts in by_target.items() if _is_of_season(about, name, parts, layers)]
    others = {name: parts for name, parts in by_target.items() if name not in of_season and _has_only_rounds(parts)}

    source.tables.pop(SEASON_TRUTH, None)
    said = list(_one_observation_for_several_seasons(store, others, layers))
    if of_season:
        keys = _task_keys(source, [*of_season, *(peak.of for peak in about.peaks)], layers)
        targets = [_season_target(store, name, by_target[name], keys) for name in of_season]
        truth = season_truth(targets, layers, priority.before_own, about)
        source.tables[SEASON_TRUTH] = stage_table(store.folder, truth.table, SEASON_TRUTH)
        # A merged table's forecasts bring their own observations.
        observed = {name for name in of_season if source.kind == "table" and _has_own_truth(store, by_target[name])}
        said += [finding for finding in truth.findings if not observed.issuperset(finding.targets)]
    source.findings.pop(SEASON_TRUTH, None)
    if said:
        source.findings[SEASON_TRUTH] = said


def _check_declared(store: Store, source: Source, layers: Sequence[pl.DataFrame]) -> None:
    forecast = {target.name for target in store.about.targets} | {part.target_type for part in store.ingested_parts}
    observed = {name for layer in layers for name in layer["target_type"].drop_nulls().unique()}
    named: list[str] = []
    for peak in source.about.peaks:
        roles = (("of", peak.of, forecast | observed), ("size", peak.size, forecast), ("week", peak.week, forecast))
        for key, name, known in roles:
            if name is not None and name not in known:
                raise UsageError(f"peaks: `{key}: {name}` names no target of {source.name}. {suggest(name, known)}")
        named += filter(None, (peak.size, peak.week))
    series = {peak.of for peak in source.about.peaks}
    for name in named:
        if named.count(name) > 1 or name in series:
            raise UsageError(f"peaks: {name} is named twice. A target is one series, one size or one week.")


def _has_only_rounds(parts: Sequence[Part]) -> bool:
    return all(part.forecast_dates and not part.target_end_dates for part in parts)


def _is_of_season(about: Description, target: str, parts: Sequence[Part], layers: Sequence[pl.DataFrame]) -> bool:
    if is_declared_peak(about, target):
        return True
    if not _has_only_rounds(parts):
        return False
    if any("season" in part.columns for part in parts):
        return is_peak(about, target)
    return is_peak(about, target) or "season" in _keys_of([target], layers)


def _keys_of(targets: Sequence[str], layers: Sequence[pl.DataFrame]) -> set[str]:
    """The key columns in which the truth of any of the targets has values."""
    keys = set()
    for layer in layers:
        rows = layer.filter(pl.col("target_type").is_in(targets))
        keys |= {name for name in key_columns(rows) if rows[name].count()}
    return keys


def _task_keys(source: Source, targets: Sequence[str], layers: Sequence[pl.DataFrame]) -> list[str]:
    """Tasks that differ in no key of the truth, nor in their own `season`, have the same observation."""
    always = ["target_type", "location", "forecast_date"]
    telling = _keys_of(targets, layers) | {"season"}
    return [*always, *(name for name in source.unit if name in telling and name not in always)]


def _season_target(store: Store, name: str, parts: Sequence[Part], keys: Sequence[str]) -> SeasonTarget:
    forecasts = scan_forecasts(store, parts)
    absent = [pl.lit(None, pl.String).alias(key) for key in keys if key not in forecasts.collect_schema()]
    tasks = forecasts.with_columns(absent).select(keys).unique().sort(keys).collect()
    categories = forecasts.filter(pl.col("output_type").is_in(["pmf", "cdf"])).select("forecast_date", "labels")
    categories = categories.explode("labels", empty_as_null=False).drop_nulls("labels")
    labels = categories.select(pl.col("labels").unique().sort()).collect().to_series().to_list()
    weeks = categories.select("forecast_date", week=pl.col("labels").str.to_date("%F", strict=False)).drop_nulls()
    middle = weeks.group_by("forecast_date").agg(pl.col("week").sort().get(pl.len() // 2))
    week_forecast: dict[date, date] = dict(middle.collect().iter_rows())
    return SeasonTarget(name, tasks, labels, week_forecast)


def _has_own_truth(store: Store, parts: Sequence[Part]) -> bool:
    own = pl.selectors.by_name("_own_observed", "_own_observed_label", require_all=False)
    return bool(scan_forecasts(store, parts).select(pl.any_horizontal(False, own.is_not_null()).all()).collect().item())


def _one_observation_for_several_seasons(
    store: Store, by_target: dict[str, list[Part]], layers: Sequence[pl.DataFrame]
) -> Iterator[Finding]:
    """Of targets that are no peak. One outcome, such as a pandemic's toll, may rightly be forecast for years."""
    for name, parts in by_target.items():
        keys = _keys_of([name], layers)
        if keys and not keys & {"forecast_date", "target_end_date", "season"}:
            rounds = scan_forecasts(store, parts).select(pl.col("forecast_date").drop_nulls().unique()).collect()
            windows = windows_of_rounds(rounds.to_series().to_list())
            if len(set(windows.values())) > 1:
                yield one_observation_for_all_rounds([name], min(windows), max(windows))
