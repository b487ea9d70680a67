"""What a step that makes forecasts may learn from: the truth, and each forecast's deadline."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from enum import Enum, auto
from functools import cached_property

import numpy as np
import polars as pl

from hubeval.errors import UsageError
from hubeval.models.bounds import Bounds
from hubeval.models.history import DEADLINE, due_day, usable_lags
from hubeval.models.truth_versions import (
    from_first_publication,
    keyed,
    known_where_possible,
    of_ended_months,
)
from hubeval.options.derive import BacktestOptions, DeriveOptions
from hubeval.query.offsets import training_offset
from hubeval.schema.columns import TRUTH
from hubeval.schema.findings import Finding
from hubeval.schema.observations import Observations
from hubeval.schema.targets import USUAL_ROUND
from hubeval.store.store import Store
from hubeval.truth.stored import observations
from hubeval.truth.versions import truth_versions
from hubeval.wording.findings import truth as findings


class _Learnt(Enum):
    """Which truth a target's methods were given, where the user did not choose or could not have the choice."""

    # The versions, as they stood at each deadline.
    AS_KNOWN = auto()
    # The same, with revised values before the first version and after the last.
    AS_KNOWN_IN_PART = auto()
    # Revised values, each from the day of its first version.
    REVISED_ONCE_PUBLISHED = auto()
    # Revised values, because there are no versions.
    REVISED = auto()
    # None, because `--as-known` found no versions.
    NOTHING = auto()


class TrainingData:
    """The observations, the deadlines, the bounds and the log scale of each target."""

    def __init__(self, store: Store, options: DeriveOptions) -> None:
        self.store = store
        self.options = options
        self.offset: float = training_offset(store, options.offset)
        self._versions: dict[str, Observations | None] = {}
        self._learnt: defaultdict[_Learnt, set[str]] = defaultdict(set)
        self._lags: set[int] = set()

    @cached_property
    def _dated(self) -> pl.DataFrame:
        return observations(self.store).drop(TRUTH[1:]).drop_nulls("target_end_date")

    @cached_property
    def table(self) -> pl.DataFrame:
        """Every numeric observation that has a date, as last revised."""
        return self._dated.drop_nulls("observed")

    def latest(self, target: str, columns: Collection[str] | None = None) -> pl.DataFrame:
        """A target's observations, keyed by those of `columns` that they have. By default, by all their keys."""
        return keyed(self.table.filter(pl.col("target_type") == target), columns)

    def of(self, target: str, columns: Collection[str] | None = None, known: bool = False) -> pl.DataFrame:
        """As `latest`, and where there are versions, with the day `as_of` which each value may be used.

        `known` is what holds where `--as-known` is neither given nor switched off.
        """
        rows = self._as_usable(target, columns, known)
        if "as_of" in rows.columns and self._has_months_by_start(target):
            return of_ended_months(rows)
        return rows

    def really_known(self, target: str, columns: Collection[str] | None) -> pl.DataFrame | None:
        """The target's versions alone, with no revised value standing in. None if it has none."""
        versions = self.versions(target)
        return None if versions is None else keyed(versions.rows, columns)

    def _as_usable(self, target: str, columns: Collection[str] | None, known: bool) -> pl.DataFrame:
        latest = self.latest(target, columns)
        versions = self.really_known(target, columns)
        if self.options.as_known:
            if versions is not None:
                return versions
            self._learnt[_Learnt.NOTHING].add(target)
            return latest.clear().with_columns(as_of=pl.lit(None, pl.Date))
        if versions is None or versions.is_empty():
            if self.options.as_known is None:
                self._learnt[_Learnt.REVISED].add(target)
            return latest
        if not known:
            self._learnt[_Learnt.REVISED_ONCE_PUBLISHED].add(target)
            return from_first_publication(latest, versions)
        self._learnt[_Learnt.AS_KNOWN if self._spans_rounds(target, versions) else _Learnt.AS_KNOWN_IN_PART].add(target)
        return known_where_possible(latest, versions)

    def _spans_rounds(self, target: str, versions: pl.DataFrame) -> bool:
        """Whether they start by the first round, and hold every observed period that ended before the last."""
        rounds = [day for part in self.store.parts if part.target_type == target for day in part.forecast_dates]
        if not rounds:
            return True
        ends = self.latest(target)["target_end_date"]
        first_unversioned = ends.filter(ends > versions["target_end_date"].max()).min() or date.max
        return str(versions["as_of"].min()) <= min(rounds) and str(first_unversioned) >= max(rounds)

    def _has_months_by_start(self, target: str) -> bool:
        ends = self._dated.filter(target_type=target)["target_end_date"].unique()
        return len(ends) > 1 and bool((ends.dt.day() == 1).all())

    def versions(self, target: str) -> Observations | None:
        """None if the target's truth has no versions, or `--no-as-known` ignores them."""
        if target not in self._versions:
            self._versions[target] = None if self.options.as_known is False else truth_versions(self.store, target)
        return self._versions[target]

    def deadline(self, target: str) -> pl.Expr:
        """The day on which a forecast was due."""
        lags = self._hub_lags(target) if self.options.lag is None else {USUAL_ROUND: self.options.lag}
        self._lags |= set(lags.values())
        due = due_day(lags)
        if self.versions(target) is None and self._has_months_by_start(target):
            due = due.cast(pl.Date).dt.month_start().cast(pl.Int64)  # The months before that day have ended.
        return due.alias(DEADLINE)

    def _hub_lags(self, target: str) -> Mapping[str, int]:
        return usable_lags(self.store.about.lags, has_versions=self.versions(target) is not None)

    def findings(self) -> list[Finding]:
        """What was assumed in all that has been asked for. It stops a call with --as-known that found no versions."""
        if self.options.as_known and self._versions and not any(self._versions.values()):
            raise UsageError(
                "--as-known needs truth with versions (as_of). The store has none for these targets: leave out "
                "--as-known. If the truth is in git, run `hubeval ingest --truth-history`."
            )
        return [*self._deadline_findings(), *self._truth_findings()]

    def _deadline_findings(self) -> list[Finding]:
        if self.options.lag is not None:
            return []
        if self._lags <= {0}:
            return [findings.deadline_is_forecast_date()]
        return [findings.deadline_from_hub(sorted(self._lags))]

    def _truth_findings(self) -> Iterator[Finding]:
        learnt = {how: sorted(targets) for how, targets in self._learnt.items()}
        learner = "the models" if isinstance(self.options, BacktestOptions) else "auto"
        if _Learnt.AS_KNOWN in learnt:
            yield findings.learnt_as_known(learnt[_Learnt.AS_KNOWN], learner)
        if _Learnt.AS_KNOWN_IN_PART in learnt:
            yield findings.learnt_as_known_in_part(learnt[_Learnt.AS_KNOWN_IN_PART], learner)
            yield findings.revised_values_stand_in(learnt[_Learnt.AS_KNOWN_IN_PART])
        if _Learnt.NOTHING in learnt:
            yield findings.nothing_learnt_without_versions(learnt[_Learnt.NOTHING])
        if _Learnt.REVISED_ONCE_PUBLISHED in learnt:
            beside_auto = _Learnt.AS_KNOWN in learnt or _Learnt.AS_KNOWN_IN_PART in learnt
            yield findings.learnt_from_revised_values(learnt[_Learnt.REVISED_ONCE_PUBLISHED], beside_auto)
            yield findings.versions_date_revised_values(learnt[_Learnt.REVISED_ONCE_PUBLISHED])
        if _Learnt.REVISED in learnt:
            sources = self.store.ingested
            in_git = any(source.origin.commit and not source.options.get("truth-history") for source in sources)
            yield findings.learnt_without_versions(learnt[_Learnt.REVISED], in_git)

    def bounds(self, target: str) -> Bounds:
        declared = self.store.about.target(target)
        lower = declared.minimum if self.options.minimum is None else self.options.minimum
        upper = declared.maximum if self.options.maximum is None else self.options.maximum
        if upper is not None and upper <= (lower or 0) and (lower is not None or upper < 0):
            raise UsageError(f"{target} would run from {lower or 0:g} to {upper:g}. Correct --minimum or --maximum.")
        return Bounds(lower, np.inf if upper is None else upper)
