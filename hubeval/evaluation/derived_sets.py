"""The evaluation sets that a hub would declare, worked out from its forecasts."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import polars as pl

from hubeval.evaluation.horizon_sets import horizon_sets
from hubeval.evaluation.hub_shape import HubShape
from hubeval.evaluation.live_sets import LiveRounds, live_rounds
from hubeval.evaluation.total_sets import total_sets
from hubeval.query.selection import Selection
from hubeval.schema.conditions import listed
from hubeval.schema.eval_sets import EVERYTHING, EvalSet, joined
from hubeval.schema.findings import Finding
from hubeval.wording.findings import plans

WHOLE = "all rounds"
# In place of that, where some rounds are left out.
COMPETITION = "competition rounds"
RECENT = "recent"
# A season with fewer is not yet the main one.
FEWEST_ROUNDS = 4
_DAY = pl.col("forecast_date")


def derived_sets(selection: Selection, hub: HubShape, rows: pl.DataFrame, recent: int) -> list[EvalSet]:
    """From the scores of one target. The first is its main set."""
    if not_compared := [*selection.derived_models, *selection.unlisted]:
        submitted = rows.filter(~pl.col("model").is_in(not_compared))
        rows = submitted if submitted.height else rows
    live = live_rounds(selection, hub, rows)
    if live.rows.is_empty():
        return []
    seasons_and_tasks = list(_seasons_and_tasks(selection, hub, live))
    sets = [_named(joined([live.within(season), tasks]), live.cuts(season)) for season, tasks in seasons_and_tasks]
    main_season, main_tasks = seasons_and_tasks[0]
    rounds = _distinct(rows.lazy().filter(selection.satisfying(sets[0].where)), "model", "forecast_date")
    if last_rounds := _last_rounds(rounds, recent):
        sets.append(joined([last_rounds, main_tasks]))
    if live.cuts(main_season):
        sets.append(joined([EvalSet(WHOLE), main_season, main_tasks]))
    return sets


def _named(eval_set: EvalSet, is_cut: bool) -> EvalSet:
    return replace(eval_set, name=eval_set.name or (COMPETITION if is_cut else WHOLE))


def _seasons_and_tasks(selection: Selection, hub: HubShape, live: LiveRounds) -> Iterator[tuple[EvalSet, EvalSet]]:
    """The two halves of each set: its season, and its horizons and totals."""
    for horizons in horizon_sets(selection, live.rows):
        seasons = _seasons(hub, horizons.rows)
        totals = total_sets(selection, hub, horizons.rows, horizons.specialists)
        for season, total in product(seasons, totals):
            tasks = joined([total, horizons.eval_set])
            yield season, replace(tasks, name=f"{horizons.eval_set.name} {total.name}".strip())


def reasons_for(eval_set: EvalSet) -> list[Finding]:
    return [plans.pooled_set()] if eval_set == EVERYTHING else list(eval_set.reasons)


def _distinct(rows: pl.DataFrame | pl.LazyFrame, *columns: str) -> pl.DataFrame:
    """The combinations of those of the columns that the rows have."""
    return rows.lazy().select(pl.selectors.by_name(columns, require_all=False)).unique().collect(engine="streaming")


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


def _last_rounds(rows: pl.DataFrame, n_rounds: int) -> EvalSet | None:
    """Up to the last that has half as many models as the typical round, so that no few stragglers make the set."""
    if "forecast_date" not in rows.columns:
        return None
    rounds = rows.drop_nulls("forecast_date").group_by(_DAY).agg(n=pl.col("model").n_unique()).sort(_DAY)
    if rounds.height <= n_rounds:
        return None
    days = rounds.filter(2 * pl.col("n") >= pl.col("n").median())["forecast_date"].tail(n_rounds)
    return EvalSet(RECENT, (f"forecast_date>={days[0]}", f"forecast_date<={days[-1]}"), (plans.recent_set(len(days)),))
