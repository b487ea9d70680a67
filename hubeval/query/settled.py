"""`--settled DAYS`: observations that are too young to have been revised. Age never depends on today's date."""

from dataclasses import dataclass
from datetime import date

import polars as pl

from hubeval.errors import DataError
from hubeval.notices import say
from hubeval.schema.findings import Finding
from hubeval.schema.frames import has_truth
from hubeval.schema.observations import UNDATED
from hubeval.store.store import Store
from hubeval.truth.stored import observations
from hubeval.truth.versions import version_parts
from hubeval.wording.findings import unreliable_truth as findings


@dataclass(frozen=True)
class TruthDate:
    day: date
    # What it is the date of: the latest `version`, or the latest `observation`.
    of: str


def truth_dates(store: Store) -> dict[str, TruthDate]:
    """By target. Versions date the truth only if they end with the same observation: else it came from elsewhere."""
    last_end = pl.max("target_end_date")
    observed = observations(store).drop_nulls(["target_type", "target_end_date"])
    last_ends = dict(observed.group_by("target_type").agg(last_end).sort("target_type").rows())
    dates = {target: TruthDate(day, "observation") for target, day in last_ends.items()}
    parts = []
    for source, part in version_parts(store):
        if "target_end_date" in part.columns:
            dated = part.drop_nulls(["observed", "as_of"]).filter(pl.col("as_of") != UNDATED)
            parts.append(dated.group_by("target_type", source=pl.lit(source)).agg(last_end, pl.max("as_of")))
    if parts:
        latest = pl.concat(parts).group_by("source", "target_type", maintain_order=True).agg(last_end, pl.max("as_of"))
        # In reverse, so that the first source wins.
        for _, target, end, day in reversed(latest.rows()):
            if end and end == last_ends.get(target):
                dates[target] = TruthDate(day, "version")
    return dates


def is_young(dates: dict[str, TruthDate], days: int) -> pl.Expr:
    """Null where the observation has no date."""
    day_by_target = {target: truth_date.day for target, truth_date in dates.items()}
    today = pl.col("target_type").replace_strict(day_by_target, default=None, return_dtype=pl.Date)
    return (today - pl.col("target_end_date")).dt.total_days() < days


def measured_from(dates: dict[str, TruthDate], targets: set[str]) -> Finding:
    """The date of these targets' truth."""
    versions: dict[date, list[str]] = {}
    observed: dict[date, list[str]] = {}
    for target in sorted(targets & set(dates)):
        targets_by_day = versions if dates[target].of == "version" else observed
        targets_by_day.setdefault(dates[target].day, []).append(target)
    return findings.age_measured_from(versions, observed)


def unsettled_tasks(store: Store, days: int, forecasts: pl.LazyFrame) -> pl.DataFrame:
    """The unit of each task to leave out. Says how many of the forecasts that is."""
    if "target_end_date" not in store.unit:
        raise DataError("--settled needs the dates of observations, and these forecasts have none. Leave it out.")
    dates = truth_dates(store)
    tasks = forecasts.filter(has_truth()).group_by(store.unit).agg(_n=pl.len()).collect()
    tasks = tasks.with_columns(_young=is_young(dates, days))
    young = tasks.filter("_young")
    say(findings.unsettled_forecasts_excluded(int(young["_n"].sum()), int(tasks["_n"].sum()), days))
    say(measured_from(dates, set(tasks["target_type"])))
    undated = tasks.filter(pl.col("_young").is_null())
    if undated.height:
        names = undated["target_type"].unique().sort().to_list()
        say(findings.undated_observations_kept(names, int(undated["_n"].sum())))
    return young.select(store.unit)
