"""The rounds in which a hub was not really running, judged from who forecast in them.

Organisers add rounds for their own models, before the teams begin or after they stop. Such rounds would push every
team under the share that makes a model regular. Rounds in which several teams competed always count.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import compress

import numpy as np
import polars as pl

from hubeval.evaluation.eligibility import USUAL_SHARE, usual_tasks
from hubeval.query.hub_models import (
    ingested_models,
    likeliest_baselines,
    likeliest_ensembles,
    organisers_models,
    team_of,
)
from hubeval.query.output_types import ranked_output_type
from hubeval.schema.arrays import Floats, Indices, Mask
from hubeval.store.store import Store
from hubeval.store.tables import scan_forecasts

# Fewer early rounds than this are a trial run, which counts unless it costs a team its rank.
_MANY_ROUNDS = 4
# A short end of a long record is no reason to drop the record: what is kept must be this share of the rounds.
_LEAST_KEPT = 0.25


@dataclass(frozen=True)
class IdleRounds:
    """Of one target in one season."""

    # The first and the last round that count.
    first: date
    last: date
    early: Sequence[date]
    # Whether a lone team forecast in the early rounds too.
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
    associates = _associates(store)
    groups = counts.partition_by("target_type", "season", as_dict=True)
    found = {key: idle_among(rows, organisers, associates) for key, rows in sorted(groups.items(), key=str)}
    return {key: idle for key, idle in found.items() if idle}


def _associates(store: Store) -> set[str]:
    """The models that share a team with the baseline or the ensemble."""
    models = ingested_models(store)
    references = [*likeliest_baselines(store, models), *likeliest_ensembles(store, models)]
    teams = set(map(team_of, references)) - {""}
    return {model for model in models if team_of(model) in teams}


def idle_among(
    counts: pl.DataFrame, organisers: Collection[str], associates: Collection[str] = ()
) -> IdleRounds | None:
    """`counts` has the number of forecasts, `len`, of each `model` and `forecast_date`.

    The `associates` may be real entries too, so they count as the organisers' only if that gives a team its rank.
    """
    models, model_numbers = np.unique(counts["model"].to_numpy(), return_inverse=True)
    days, day_numbers = np.unique(counts["forecast_date"].to_numpy(), return_inverse=True)
    forecasts = np.zeros((len(models), len(days)))
    np.add.at(forecasts, (model_numbers, day_numbers), counts["len"].to_numpy())
    record = _Record(forecasts, _teams(models.tolist(), {*organisers, *associates}))
    kept = _kept_rounds(record)
    if record.ranked_teams(kept) <= record.ranked_teams(np.ones_like(kept)):
        record = _Record(forecasts, _teams(models.tolist(), organisers))
        kept = _kept_rounds(record)
    if kept.all():
        return None
    first, last = days[kept][[0, -1]]
    is_early = days < first
    later = days[~kept & ~is_early].tolist()
    return IdleRounds(first.item(), last.item(), days[is_early].tolist(), bool(record.n_teams[is_early].any()), later)


def _teams(models: Sequence[str], organisers: Collection[str]) -> list[str | None]:
    """Unless all entries are called TEAM-NAME, each is a team of its own, as `arima-1` and `arima-2` beside `ets`."""
    have_teams = all(team_of(model) for model in models if model not in organisers)
    teams = map(team_of, models) if have_teams else models
    return [None if model in organisers else team for model, team in zip(models, teams, strict=True)]


@dataclass(frozen=True)
class _Record:
    # The number of forecasts, by model and round.
    forecasts: Floats
    # Each model's team. None for the organisers'.
    teams: Sequence[str | None]

    @property
    def n_teams(self) -> Indices:
        """In each round."""
        return np.array([len(self.teams_of(in_round > 0)) for in_round in self.forecasts.T])

    def is_mostly_organisers(self, rounds: Mask) -> bool:
        """Whether they are most of the models that forecast in these rounds."""
        teams = list(compress(self.teams, self.forecasts[:, rounds].sum(axis=1) > 0))
        return 2 * teams.count(None) > len(teams)

    def teams_of(self, models: Mask) -> set[str]:
        return {team for team in compress(self.teams, models) if team}

    def ranked_teams(self, rounds: Mask) -> set[str]:
        """Roughly as `eligibility` will decide. A round has as many tasks as any model forecast in it."""
        forecasts = self.forecasts[:, rounds]
        counted = forecasts[:, usual_tasks(forecasts > 0)]
        return self.teams_of(counted.sum(axis=1) >= USUAL_SHARE * counted.max(axis=0).sum())


def _kept_rounds(record: _Record) -> Mask:
    n_teams = record.n_teams
    if not n_teams.any():
        return np.ones(len(n_teams), bool)
    kept = _from_first_team(record, n_teams)
    from_second_team = np.logical_or.accumulate(n_teams > 1)
    # One late joiner does not shorten another team's record, unless that team was a guest in the organisers' rounds.
    fewest = 1 if record.is_mostly_organisers(kept & ~from_second_team) else 2
    kept = _if_most_gain(record, kept, kept & from_second_team, fewest)
    return _if_most_gain(record, kept, kept & (n_teams > 0), fewest=2)


def _from_first_team(record: _Record, n_teams: Indices) -> Mask:
    """The rounds from the first in which a team forecast. All, if those before do no harm or teams are rare guests."""
    has_teams = n_teams > 0
    kept = np.logical_or.accumulate(has_teams)
    every_round = np.ones_like(kept)
    teams_stayed = n_teams.max() > 1 and has_teams[kept].mean() >= 0.5
    if not teams_stayed and has_teams.mean() < _LEAST_KEPT:
        return every_round
    if (~kept).sum() < _MANY_ROUNDS and record.ranked_teams(kept) <= record.ranked_teams(every_round):
        return every_round
    return kept


def _if_most_gain(record: _Record, rounds: Mask, fewer_rounds: Mask, fewest: int) -> Mask:
    """The fewer rounds, if half of the teams with a rank in them, and `fewest` at least, have none in the `rounds`."""
    if fewer_rounds.sum() < _LEAST_KEPT * rounds.sum():
        return rounds
    ranked = record.ranked_teams(fewer_rounds)
    gaining = ranked - record.ranked_teams(rounds)
    return fewer_rounds if len(gaining) >= max(fewest, len(ranked) / 2) else rounds
