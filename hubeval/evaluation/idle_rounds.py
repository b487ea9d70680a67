"""The rounds in which a hub was not really running, judged from who forecast in them.

Organisers add rounds for their own models, before the teams begin or after they stop. Such rounds would push every
team under the share that makes a model regular.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from hubeval.evaluation.eligibility import USUAL_SHARE, usual_tasks
from hubeval.query.hub_models import organisers_models, team_of
from hubeval.query.output_types import ranked_output_type
from hubeval.schema.arrays import Floats, Indices, Mask
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts

# Fewer early rounds than this are a trial run, which counts unless it costs a team its rank.
_MANY_ROUNDS = 4
# The hub's full number of teams is one that it reached in so many rounds.
_FULL_ROUNDS = 3
# A short end of a long record is no reason to drop the record: what is kept must be this share of the rounds.
_LEAST_KEPT = 0.25


@dataclass(frozen=True)
class IdleRounds:
    """Of one target in one season."""

    # The first and the last round that count.
    first: date
    last: date
    early: Sequence[date]
    # Whether a few teams forecast in the early rounds too.
    had_teams: bool
    # Those after the first in which only the organisers forecast.
    later: Sequence[date]


def idle_rounds(store: Store, season: pl.Expr) -> dict[tuple[str, str], IdleRounds]:
    """By target and season, where there are any. All ingested forecasts have a say, whatever is selected."""
    ranked_parts = []
    for target in sorted({part.target_type for part in store.ingested_parts}):
        parts = [part for part in store.ingested_parts if part.target_type == target]
        output_type = ranked_output_type(parts, None)
        ranked_parts += [part for part in parts if part.output_type == output_type]
    forecasts = scan_forecasts(store, ranked_parts).drop_nulls("forecast_date")
    keys = pl.selectors.by_name("target_type", "season", "model", "forecast_date", require_all=False)
    counts = forecasts.group_by(keys).len().collect().with_columns(season=season)
    organisers = organisers_models(store)
    groups = counts.partition_by("target_type", "season", as_dict=True)
    return {key: idle for key, rows in sorted(groups.items(), key=str) if (idle := idle_among(rows, organisers))}


def idle_among(counts: pl.DataFrame, organisers: Collection[str]) -> IdleRounds | None:
    """`counts` has the number of forecasts, `len`, of each `model` and `forecast_date`."""
    models, model_numbers = np.unique(counts["model"].to_numpy(), return_inverse=True)
    days, day_numbers = np.unique(counts["forecast_date"].to_numpy(), return_inverse=True)
    forecasts = np.zeros((len(models), len(days)))
    np.add.at(forecasts, (model_numbers, day_numbers), counts["len"].to_numpy())
    of_team = np.array([model not in organisers for model in models])
    n_teams = _teams_by_round(models[of_team].tolist(), forecasts[of_team] > 0)
    if not n_teams.any():
        return None

    kept = _from_first_team(n_teams, forecasts, of_team)
    kept = _from_many_teams(kept, n_teams, forecasts, of_team)
    with_teams = kept & (n_teams > 0)
    if with_teams.sum() >= _LEAST_KEPT * kept.sum() and _n_gaining(forecasts, of_team, kept, with_teams):
        kept = with_teams
    if kept.all():
        return None
    first, last = days[kept][[0, -1]]
    is_early = days < first
    later = days[~kept & ~is_early].tolist()
    return IdleRounds(first.item(), last.item(), days[is_early].tolist(), bool(n_teams[is_early].any()), later)


def _teams_by_round(models: Sequence[str], submitted: Mask) -> Indices:
    """A model that is not called TEAM-NAME is a team of its own."""
    teams = np.array([team_of(model) or model for model in models])
    n_teams = np.zeros(submitted.shape[1], np.intp)
    for team in set(teams):
        n_teams += submitted[teams == team].any(axis=0)
    return n_teams


def _from_first_team(n_teams: Indices, forecasts: Floats, of_team: Mask) -> Mask:
    """The rounds from the first in which a team forecast. All, if those before do no harm or teams are rare guests."""
    has_teams = n_teams > 0
    kept = np.logical_or.accumulate(has_teams)
    teams_stayed = n_teams.max() > 1 and has_teams[kept].mean() >= 0.5
    every_round = np.ones_like(kept)
    if not teams_stayed and has_teams.mean() < _LEAST_KEPT:
        return every_round
    if (~kept).sum() < _MANY_ROUNDS and not _n_gaining(forecasts, of_team, every_round, kept):
        return every_round
    return kept


def _from_many_teams(kept: Mask, n_teams: Indices, forecasts: Floats, of_team: Mask) -> Mask:
    """Without the early rounds that had under half of the teams, if they would cost most teams' models their rank."""
    if len(n_teams) < _FULL_ROUNDS:
        return kept
    full = np.sort(n_teams)[-_FULL_ROUNDS]
    later = kept & np.logical_or.accumulate(2 * n_teams >= full)
    n_gaining = _n_gaining(forecasts, of_team, kept, later)
    is_most = n_gaining > 1 and 2 * n_gaining > (of_team & _have_share(forecasts[:, later])).sum()
    return later if is_most and later.sum() >= _LEAST_KEPT * kept.sum() else kept


def _n_gaining(forecasts: Floats, of_team: Mask, rounds: Mask, fewer_rounds: Mask) -> int:
    """How many teams' models have enough forecasts for a rank only in the fewer rounds."""
    return int((of_team & _have_share(forecasts[:, fewer_rounds]) & ~_have_share(forecasts[:, rounds])).sum())


def _have_share(forecasts: Floats) -> Mask:
    """Roughly as `eligibility` will decide. A round has as many tasks as any model forecast in it."""
    counted = forecasts[:, usual_tasks(forecasts > 0)]
    return counted.sum(axis=1) >= USUAL_SHARE * counted.max(axis=0).sum()
