"""Every choice that a ranking depends on, as plain values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

import polars as pl

from hubeval.schema.eval_sets import EVERYTHING, EvalSet


class Preset(Enum):
    # As a hub would choose: in evaluation sets, among the regular models, with a small log offset for a share.
    # `leaderboard` and `report` use it, and so do plots with --eval-set.
    HUB = "hub"
    # Just as selected: all the selected forecasts and models, with the store's log offset.
    # `pairwise`, `summarise`, `stability`, the dashboard and other plots use it.
    AS_SELECTED = "as selected"


@dataclass(frozen=True)
class Uncertainty:
    """How intervals, p-values and verdicts are made."""

    # The level of the intervals, or None for no intervals.
    level: float | None = None
    # Of the bootstrap and of the permutation test.
    resamples: int = 0
    seed: int = 0
    test: str = "none"
    adjust: str = "holm"
    # Whether verdicts come from the test. Otherwise they are read off the intervals.
    test_decides: bool = False


# No intervals and no tests.
NO_UNCERTAINTY = Uncertainty()


@dataclass(frozen=True)
class EvalPlan:
    """How the forecasts of one target are ranked."""

    preset: Preset
    # The score that ranks.
    metric: str
    # The columns that identify a task. Two models are compared on the tasks that both forecast.
    unit: Sequence[str]
    baseline: str | None = None
    # The hub's ensemble, and one more model that the others are compared with.
    ensemble: str | None = None
    against: str | None = None
    # They are measured against the hub's models, and move none of those models' figures.
    derived_models: Sequence[str] = ()
    # The baseline, if `--where` leaves it out. It is measured as those are, and has no row in any table.
    unlisted: Sequence[str] = ()
    # The share of the tasks that a model needs. None leaves it to the preset: see `eligibility`.
    min_share: float | None = None
    # What stands in for a forecast that a model did not make: drop (nothing), worst, mean or baseline.
    missing: str = "drop"
    uncertainty: Uncertainty = NO_UNCERTAINTY

    # The rest is known where the plan was made for one target of a store, by `Evaluation`.
    target: str = ""
    # Whether all rounds of a season forecast one outcome, its peak.
    is_peak: bool = False
    # SHARES, where the members of a composition are scored together.
    output_type: str = ""
    # All the scores that its forecasts have, and the scales that they have them on.
    metrics: Sequence[str] = ()
    scales: Sequence[str] = ()
    offset: float = 1.0
    # The sets that have scores. The first is the main one.
    sets: Sequence[EvalSet] = (EVERYTHING,)
    # Each set's conditions, parsed. A set without conditions needs none.
    filters: Mapping[EvalSet, pl.Expr] = field(default_factory=dict, compare=False)

    def as_selected(self, offset: float) -> "EvalPlan":
        """The same plan under the other preset. `offset` is the one that is given, or else the store's."""
        return replace(self, preset=Preset.AS_SELECTED, sets=(EVERYTHING,), offset=offset)

    def within(self, eval_set: EvalSet, rows: pl.LazyFrame) -> pl.LazyFrame:
        return rows.filter(self.filters[eval_set]) if eval_set.where else rows

    @property
    def not_compared(self) -> list[str]:
        """The models that move no other's figures."""
        return [*self.derived_models, *self.unlisted]

    @property
    def references(self) -> dict[str, str | None]:
        """The models that the others are compared with, by their role."""
        references = {"baseline": self.baseline, "ensemble": self.ensemble}
        if self.against:
            references["against"] = self.against
        return references
