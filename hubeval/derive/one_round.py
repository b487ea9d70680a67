"""The one round that `backtest --round` forecasts, and the data that is known for it."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import polars as pl

from hubeval.derive.training import TrainingData
from hubeval.models.history import usable_lags
from hubeval.options.derive import BacktestOptions
from hubeval.rounds.hub import HubRounds
from hubeval.rounds.tasks import wanted_calls
from hubeval.schema.rounds import Round
from hubeval.schema.targets import USUAL_ROUND
from hubeval.sources.layouts.forms import Call
from hubeval.store.manifest import fingerprint
from hubeval.store.store import Store


class AskedRound(NamedTuple):
    round: Round
    calls: list[Call]
    # Whether it is open today, so that all that the store holds came out in time.
    is_open: bool
    # Whether it is open, or later than the teams' last. Its forecasts are then for sending, and not for a comparison.
    is_upcoming: bool

    @classmethod
    def named(cls, store: Store, name: str) -> "AskedRound":
        rounds = HubRounds(store)
        round_ = rounds.asked_for(name)
        is_open = round_ == rounds.open_today
        is_new = not rounds.last_held or bool(round_.day and round_.day > rounds.last_held)
        return cls(round_, wanted_calls(rounds, round_), is_open, is_open or is_new)

    @property
    def digest(self) -> str:
        """The hub's config and the day decide these, and may change while the store does not."""
        calls = [[call.tasks.write_csv(), call.outputs] for call in self.calls]
        return fingerprint([self.round, self.is_open, self.is_upcoming, calls])


class RoundData(TrainingData):
    def __init__(self, store: Store, options: BacktestOptions, asked: AskedRound) -> None:
        super().__init__(store, options)
        self.asked = asked

    def _hub_lags(self, target: str) -> Mapping[str, int]:
        """The round's own, as the config has it now. An upcoming round may use the week that ends on its date."""
        round_ = self.asked.round
        assert round_.day
        assert round_.deadline
        lags = {USUAL_ROUND: (round_.day - round_.deadline).days}
        return lags if self.asked.is_upcoming else usable_lags(lags, has_versions=self.versions(target) is not None)

    def _as_usable(self, target: str, columns: Collection[str] | None, known: bool) -> pl.DataFrame:
        """In an open round the latest data is known, though a hub may not have filed it among the versions yet."""
        if self.asked.is_open and not self.options.as_known and self.options.lag is None:
            versions = self.really_known(target, columns)
            if versions is None or not (versions["as_of"] > self.asked.round.deadline).any():
                return self.latest(target, columns)
        return super()._as_usable(target, columns, known)
