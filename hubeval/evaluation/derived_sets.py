"""The evaluation sets that a hub would declare, worked out from its forecasts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.query.location_names import display_names
from hubeval.query.places import total_locations
from hubeval.query.seasons import Seasons, seasons
from hubeval.query.selection import Selection
from hubeval.schema.columns import UNIT
from hubeval.schema.conditions import listed
from hubeval.schema.eval_sets import EVERYTHING, EvalSet
from hubeval.schema.findings import Finding
from hubeval.store.store import Store
from hubeval.wording.findings import plans

WHOLE = "all rounds"
RECENT = "recent"
# A season with fewer is not yet the main one.
FEWEST_ROUNDS = 4
_DAY = pl.col("forecast_date")
_RANGE = re.compile(r"(\d+)\s*(?:-\s*(\d+)|\+)")


@dataclass(frozen=True)
class HubShape:
    """What holds for all of a store's targets. Each part is worked out when it is first needed."""

    store: Store

    @cached_property
    def seasons(self) -> Seasons:
        return seasons(self.store)

    @property
    def season_column(self) -> pl.Expr:
        """Each round's season, where the forecasts have dates."""
        dates = pl.col(str(date_column(self.store.unit)))
        return dates.replace_strict(self.seasons.labels, default=None, return_dtype=pl.String)

    @cached_property
    def totals(self) -> list[str]:
        return total_locations(self.store)

    @cached_property
    def place_names(self) -> dict[str, str]:
        return display_names(self.store)


def derived_sets(selection: Selection, hub: HubShape, rows: pl.DataFrame, recent: int) -> list[EvalSet]:
    """From the scores of one target. The first is its main set."""
    if not_compared := [*selection.derived_models, *selection.unlisted]:
        submitted = rows.filter(~pl.col("model").is_in(not_compared))
        rows = submitted if submitted.height else rows
    common = _joined([*_without_hindcasts(selection, rows), *_whole_population(selection, rows)])
    periods = _seasons(hub, rows)
    places = _places(hub, rows)
    sets = [_joined([period, place, common]) for period, place in product(periods, places)]
    rounds = _distinct(rows.lazy().filter(selection.satisfying(sets[0].where)), "model", "forecast_date")
    if last_rounds := _last_rounds(rounds, recent):
        sets.append(_joined([last_rounds, places[0], common]))
    return [replace(eval_set, name=eval_set.name or WHOLE) for eval_set in sets]


def reasons_for(eval_set: EvalSet) -> list[Finding]:
    return [plans.pooled_set()] if eval_set == EVERYTHING else list(eval_set.reasons)


def _distinct(rows: pl.DataFrame | pl.LazyFrame, *columns: str) -> pl.DataFrame:
    """The combinations of those of the columns that the rows have."""
    return rows.lazy().select(pl.selectors.by_name(columns, require_all=False)).unique().collect(engine="streaming")


def _joined(parts: Sequence[EvalSet]) -> EvalSet:
    return EvalSet(
        " ".join(part.name for part in parts if part.name),
        tuple(condition for part in parts for condition in part.where),
        tuple(reason for part in parts for reason in part.reasons),
    )


def _without_hindcasts(selection: Selection, rows: pl.DataFrame) -> Iterator[EvalSet]:
    """They stay where they are at least half of a target's forecasts, since nowcasting is then its purpose."""
    if "horizon" not in selection.unit or selection.options.named("horizon"):
        return
    ended: pl.Expr | bool = False
    if {"target_end_date", "forecast_date"} <= set(rows.columns):
        ended = (pl.col("target_end_date") < _DAY).all()
    horizons = rows.drop_nulls("horizon").group_by("horizon").agg(pl.len(), ended=ended)
    past = horizons.filter((pl.col("horizon") < 0) | ((pl.col("horizon") == 0) & pl.col("ended")))
    n_hindcasts = int(past["len"].sum())
    if not n_hindcasts or 2 * n_hindcasts >= horizons["len"].sum():
        return
    values = past["horizon"].sort().to_list()
    condition = f"horizon!={listed(values)}" if rows["horizon"].has_nulls() else f"horizon>={max(values) + 1}"
    yield EvalSet("", (condition,), (plans.hindcasts_excluded(rows["target_type"][0], n_hindcasts, values),))


def _whole_population(selection: Selection, rows: pl.DataFrame) -> Iterator[EvalSet]:
    """Truth that is not split by a column, such as age, is that of the group which holds all the others."""
    if "observed" not in rows.columns:
        return
    for column in selection.unit:
        if column in (*UNIT, "scenario_id", "round_id"):
            continue
        groups = rows[column].drop_nulls().unique().sort().to_list()
        if len(groups) < 2:
            continue
        others = [name for name in selection.unit if name != column]
        tasks = rows.group_by(others).agg(pl.col("observed", column).n_unique()).filter(pl.col(column) > 1)
        if tasks.is_empty() or tasks["observed"].max() != 1:
            continue
        if whole := _widest(groups):
            yield EvalSet("", (f"{column}={listed([whole])}",), (plans.only_whole_population(column, whole),))


def _widest(groups: list[str]) -> str | None:
    """The group that is called a total, or whose range of ages holds all the others."""
    if named := [group for group in groups if re.match(r"(all|total|overall)\b", group, re.IGNORECASE)]:
        return named[0] if len(named) == 1 else None
    ages = {}
    for group in groups:
        match = _RANGE.fullmatch(group)
        if not match:
            return None
        ages[group] = (int(match[1]), float(match[2] or "inf"))
    youngest = min(first for first, _ in ages.values())
    oldest = min(max(last for _, last in ages.values()), 100)
    return next((group for group, (first, last) in ages.items() if first == youngest and last >= oldest), None)


def _seasons(hub: HubShape, rows: pl.DataFrame) -> list[EvalSet]:
    """The latest first, but a season that has only just begun waits behind the one before."""
    if "season" not in rows.columns and ("forecast_date" not in rows.columns or not hub.seasons.apart):
        return [EvalSet("")]
    rows = _distinct(rows, "model", "forecast_date", "season")
    if "season" not in rows.columns:
        rows = rows.with_columns(season=hub.season_column)
    if rows["season"].has_nulls():
        return [EvalSet("")]
    rounds = rows.group_by("season", _DAY).agg(shared=pl.col("model").n_unique() >= min(2, rows["model"].n_unique()))
    by_season = rounds.group_by("season").agg(_DAY.max(), begun=pl.col("shared").sum() >= FEWEST_ROUNDS)
    latest_first = by_season.sort(_DAY, "season", descending=True)
    names = latest_first["season"].to_list()
    main = names[latest_first["begun"].arg_max() or 0]
    reasons = [plans.seasons_ranked_apart()]
    if main != names[0]:
        reasons.append(plans.season_too_young(names[0], FEWEST_ROUNDS))
    main_first = sorted(names, key=lambda name: name != main)
    return [EvalSet(name, (f"season={listed([name])}",), tuple(reasons)) for name in main_first]


def _places(hub: HubShape, rows: pl.DataFrame) -> list[EvalSet]:
    places = set(rows["location"].unique()) if "location" in rows.columns else set()
    totals = sorted(places.intersection(hub.totals)) if len(places) > 1 else []
    if not 0 < len(totals) < len(places):
        return [EvalSet("")]
    reasons = (plans.totals_ranked_apart(totals),)
    return [
        EvalSet("regions", (f"location!={listed(totals)}",), reasons),
        EvalSet("total", (f"location={listed(totals)}",), reasons),
    ]


def _last_rounds(rows: pl.DataFrame, n_rounds: int) -> EvalSet | None:
    """Up to the last that has half as many models as the typical round, so that no few stragglers make the set."""
    if "forecast_date" not in rows.columns:
        return None
    rounds = rows.drop_nulls("forecast_date").group_by(_DAY).agg(n=pl.col("model").n_unique()).sort(_DAY)
    if rounds.height <= n_rounds:
        return None
    days = rounds.filter(2 * pl.col("n") >= pl.col("n").median())["forecast_date"].tail(n_rounds)
    return EvalSet(RECENT, (f"forecast_date>={days[0]}", f"forecast_date<={days[-1]}"), (plans.recent_set(len(days)),))
