"""The observation of each task that is of a whole season, such as its peak: as given, or else as derived."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from hubeval.schema.columns import TIE
from hubeval.schema.findings import Finding, Severity
from hubeval.schema.peaks import PEAK_WEEK, SEASON, week_target_of
from hubeval.schema.targets import Description
from hubeval.sources.truth.frames import IS_OBSERVED, key_columns
from hubeval.truth.given_seasons import take_given
from hubeval.truth.peaks import derive_peaks
from hubeval.truth.season_tasks import SeasonTarget, SeasonTasks, observed_weeks
from hubeval.wording.findings import peaks as findings


@dataclass(frozen=True)
class SeasonTruth:
    # One row a task, with or without an observation. `schema/peaks.py` names its further columns.
    table: pl.DataFrame
    findings: list[Finding]


def season_truth(
    targets: Sequence[SeasonTarget], layers: Sequence[pl.DataFrame], before_own: int, about: Description
) -> SeasonTruth:
    """From the first of the `layers` that has a task's observation, or else from the series that `about` names."""
    weeks_forecast = {target.name: target.week_forecast for target in targets if target.week_forecast}
    by_target = {}
    for target in targets:
        peak = next((peak for peak in about.peaks if target.name in (peak.size, peak.week)), None)
        week_target = week_target_of(about, target.name, weeks_forecast)
        tasks = SeasonTasks.of(target, peak, weeks_forecast[week_target] if week_target else {})
        for position, layer in enumerate(layers):
            take_given(tasks, layer, about, before_own=position < before_own)
        if peak:
            derive_peaks(tasks, peak, layers)
        by_target[target.name] = tasks
    table = pl.concat(_with_peak_week(tasks, by_target, about) for tasks in by_target.values())
    said = [finding for tasks in by_target.values() for finding in _account(tasks)]
    return SeasonTruth(table.sort(key_columns(table)), findings.merged(said))


def _with_peak_week(tasks: SeasonTasks, by_target: Mapping[str, SeasonTasks], about: Description) -> pl.DataFrame:
    """The first week of the peak, as its week's target observed it, or else as the series shows it."""
    week_targets = [name for name, other in by_target.items() if observed_weeks(other.rows).len()]
    week_target = week_target_of(about, tasks.target.name, week_targets)
    if week_target is None:
        return tasks.rows
    keys = [SEASON, *tasks.series_keys]
    days = pl.col("observed_label").str.split(TIE).list.eval(pl.element().str.to_date("%F", strict=False))
    weeks = by_target[week_target].rows.group_by(keys).agg(_first=days.list.min().min())
    rows = tasks.rows.join(weeks, on=keys, how="left", nulls_equal=True, maintain_order="left")
    return rows.with_columns(pl.coalesce("_first", PEAK_WEEK).alias(PEAK_WEEK)).drop("_first")


def _account(tasks: SeasonTasks) -> list[Finding]:
    """With the reason why any tasks are left without an observation."""
    unobserved = tasks.rows.filter(~IS_OBSERVED)
    said = list(tasks.findings)
    targets = [tasks.target.name]
    if unlisted := _unlisted_weeks(tasks):
        said.append(findings.peak_week_is_no_category(targets, unlisted, tasks.target.categories[0]))
    if tasks.peak:
        rounds = unobserved["forecast_date"].unique().sort().to_list()
        if outside := [day for day in rounds if tasks.windows.get(day) not in tasks.declared]:
            said.append(findings.rounds_outside_windows(targets, [str(day or "NA") for day in outside]))
    elif unobserved.height == tasks.rows.height and all(finding.severity is not Severity.WARNING for finding in said):
        said.append(findings.peak_has_no_truth(targets))
    return said


def _unlisted_weeks(tasks: SeasonTasks) -> list[str]:
    """Where the categories are dates, the observations that are none of them, such as 31/12/2024."""
    if not tasks.target.week_forecast:
        return []
    as_text = pl.col("observed_label").fill_null(pl.col("observed").cast(pl.String).str.strip_suffix(".0"))
    given = tasks.rows.select(as_text).to_series().drop_nulls().unique().sort()
    return [text for text in given if set(text.split(TIE)).isdisjoint(tasks.target.categories)]
