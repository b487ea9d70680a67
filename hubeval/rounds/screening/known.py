"""What was known of a target at a round's deadline: each series' last observation, and the log offset."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import polars as pl

from hubeval.compare.trend import MOST_AGE
from hubeval.compare.weeks import DAYS_IN_WEEK
from hubeval.models.history import usable_lags
from hubeval.models.truth_versions import keyed
from hubeval.query.offsets import DEFAULT_OFFSET, inferred_offset
from hubeval.schema.observations import UNDATED, Observations, series_columns
from hubeval.schema.rounds import Round
from hubeval.schema.targets import Description, Target
from hubeval.truth.snapshots import LONGEST_MONTH

_END = pl.col("target_end_date")


@dataclass(frozen=True)
class LastKnown:
    # A row for each series: its `keys`, the date `_last_end` and the value `_last`.
    rows: pl.DataFrame
    keys: list[str]
    offset: float


@dataclass(frozen=True)
class TargetTruth:
    about: Description
    target: str
    # As today's observations and their versions are stored. They may hold other targets too.
    observations: pl.DataFrame | None
    versions: pl.DataFrame | None
    # The columns that may name one of the forecasts' series.
    series: Sequence[str]
    # Any other than the default wins over the one that is inferred for a share.
    offset: float = DEFAULT_OFFSET

    def last_known(self, day: date) -> LastKnown | None:
        """For the round of this forecast date. None if no series has a recent observation.

        Today's truth stands in only for the time before the first version, and once the last is no longer recent.
        """
        if self._versions:
            this_round = Round.on(day, self.about.lags)
            last_known = self._as_known(this_round, self._versions)
            published = self._versions.rows["as_of"]
            if last_known or (published.min() <= this_round.deadline <= published.max()):  # type: ignore[operator]
                return last_known
        if not self._today:
            return None
        return self._as_known(Round.on(day, usable_lags(self.about.lags, has_versions=False)), self._today)

    def _as_known(self, this_round: Round, observations: Observations) -> LastKnown | None:
        assert this_round.deadline
        target = self.about.target(self.target)
        known = this_round.known(observations)
        recent = known.filter(this_round.deadline - _most_age(target) <= _END)
        if recent.is_empty():
            return None
        keys = series_columns(recent)
        # Of a daily series, this is the mean of its last seven days.
        last_week = recent.filter(_END.max().over(keys) - timedelta(DAYS_IN_WEEK) < _END).sort("target_end_date")
        rows = last_week.group_by(keys).agg(_last_end=_END.max(), _last=pl.mean("observed"))
        inferred = inferred_offset(target, known["observed"]) if self.offset == DEFAULT_OFFSET else None
        return LastKnown(rows, keys, inferred or self.offset)

    @cached_property
    def _today(self) -> Observations | None:
        rows = self._of_series(self.observations)
        return None if rows is None else Observations(rows)

    @cached_property
    def _versions(self) -> Observations | None:
        rows = self._of_series(self.versions)
        if rows is None:
            return None
        dated = rows.filter(pl.col("as_of") < UNDATED)
        return Observations(dated) if dated.height else None

    def _of_series(self, truth: pl.DataFrame | None) -> pl.DataFrame | None:
        if truth is None or "target_end_date" not in truth.columns:
            return None
        rows = truth.filter(_END.is_not_null(), target_type=self.target)
        rows = rows.drop("observed_label", "truth_source", strict=False).select(pl.exclude("^_.*$"))
        if {"forecast_date", "horizon"} & set(rows.columns):
            # Oracle output may repeat a week for each round or horizon.
            rows = rows.drop("forecast_date", "horizon", strict=False).unique()
        rows = keyed(rows, self.series)
        return rows if rows.height else None


def span_of_versions(about: Description, targets: Collection[str], days: Collection[date]) -> tuple[date, date]:
    """The days on which the versions came out that hold the last observations of these rounds."""
    deadlines = [deadline for day in days if (deadline := Round.on(day, about.lags).deadline)]
    most_age = max(_most_age(about.target(name)) for name in targets)
    return min(deadlines) - most_age, max(deadlines)


def _most_age(target: Target) -> timedelta:
    """An observation is recent if its period ended at most three weeks, or three months, before the deadline."""
    return timedelta(3 * LONGEST_MONTH if target.step == "month" else MOST_AGE)
