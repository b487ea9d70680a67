"""The conditions that keep a derived set to the rounds in which the hub was really running."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from hubeval.evaluation.hub_shape import HubShape
from hubeval.evaluation.idle_rounds import IdleRounds
from hubeval.query.selection import Selection
from hubeval.schema.conditions import listed
from hubeval.schema.eval_sets import EvalSet, joined
from hubeval.store.store import Store
from hubeval.store.tables import distinct_rows
from hubeval.wording.findings import plans

_DAY = pl.col("forecast_date")
_UNRESTRICTED = EvalSet("")


@dataclass(frozen=True)
class LiveRounds:
    """Of one target."""

    # Its scores in those rounds.
    rows: pl.DataFrame
    # What holds in every season, and what holds in one. A hub without seasons has the one season "".
    declared: EvalSet = _UNRESTRICTED
    inferred: Mapping[str, EvalSet] = field(default_factory=dict)

    def within(self, season: EvalSet) -> EvalSet:
        return joined([season, self.inferred.get(season.name, self.declared)])

    def cuts(self, season: EvalSet) -> bool:
        """Whether rounds are left out."""
        return self.within(season).where != season.where


def live_rounds(selection: Selection, hub: HubShape, rows: pl.DataFrame) -> LiveRounds:
    """The user's `--where` has the first say, and then the hub's declaration."""
    if "forecast_date" not in selection.unit or rows["forecast_date"].has_nulls() or _sets_first_round(selection):
        return LiveRounds(rows)
    if declared := hub.store.about.first_round:
        return _from_declared(hub.store, rows, date.fromisoformat(declared))
    days = set(rows["forecast_date"].unique())
    idle_days: set[date] = set()
    inferred = {}
    for (target, season), idle in hub.idle_rounds.items():
        if target == rows["target_type"][0] and not days.isdisjoint([*idle.early, *idle.later]):
            idle_days.update(idle.early, idle.later)
            inferred[season] = joined(list(_without(idle, _targets_to_name(hub, season, idle))))
    if not idle_days or days <= idle_days:
        return LiveRounds(rows)
    return LiveRounds(rows.filter(~_DAY.is_in(sorted(idle_days))), inferred=inferred)


def _sets_first_round(selection: Selection) -> bool:
    operators = {condition.operator for condition in selection.conditions if condition.column == "forecast_date"}
    return not operators.isdisjoint(["=", ">", ">="])


def _from_declared(store: Store, rows: pl.DataFrame, first: date) -> LiveRounds:
    live = rows.filter(first <= _DAY)
    if live.height == rows.height:
        return LiveRounds(rows)
    submitted = distinct_rows(store, store.ingested_parts, ["forecast_date", "model"])
    reason = plans.rounds_before_declared_first(first, submitted.filter(first > _DAY)["forecast_date"].n_unique())
    return LiveRounds(live, EvalSet("", (f"forecast_date>={first}",), (reason,)))


def _targets_to_name(hub: HubShape, season: str, idle: IdleRounds) -> list[str]:
    """Those that have the same idle rounds. None if all do, so that it is said once."""
    alike = [target for (target, name), other in hub.idle_rounds.items() if (name, other) == (season, idle)]
    return [] if {part.target_type for part in hub.store.ingested_parts} == set(alike) else alike


def _without(idle: IdleRounds, targets: list[str]) -> Iterator[EvalSet]:
    if idle.early:
        reason = plans.early_rounds_excluded(targets, idle.first, len(idle.early), idle.had_teams)
        yield EvalSet("", (f"forecast_date>={idle.first}",), (reason,))
    if not idle.later:
        return
    where = []
    if between := [day for day in idle.later if day < idle.last]:
        where.append(f"forecast_date!={listed(between)}")
    if idle.later[-1] > idle.last:
        where.append(f"forecast_date<={idle.last}")
    yield EvalSet("", tuple(where), (plans.organisers_rounds_excluded(targets, idle.later),))
