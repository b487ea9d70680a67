"""Mean score ratios and relative skill (Cramer et al. 2022), from one matrix of models by targets."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats, Indices, Mask
from hubeval.scoring.registry import best_value

# Targets summed at a time: few enough for the working arrays to stay in the processor's cache.
BLOCK = 1024


@dataclass(frozen=True)
class Tournament:
    """The scores of the models of one group."""

    models: list[str]
    # One row a model and one column a target; NaN where the model has no score.
    scores: Floats
    # The models that skill and rank are measured against. Derived models are not, so they change no other model's.
    field: Mask
    # What identifies each column of `scores`, in sorted order.
    targets: pl.DataFrame
    # Where a score is the model's own, and not filled in.
    submitted: Mask
    # The targets that some model of the field forecast.
    possible: Mask
    higher_is_better: bool = False

    @classmethod
    def of(cls, rows: pl.DataFrame, unit: Sequence[str], metric: str, derived: Collection[str] = ()) -> "Tournament":
        """`rows` has one score for each `model` and combination of the `unit` columns."""
        models = rows["model"].unique().sort()
        column, examples = number_rows(rows, unit)
        scores = np.full((len(models), len(examples)), np.nan)
        scores[rows["model"].cast(pl.Enum(models)).to_physical().to_numpy(), column] = rows[metric].to_numpy()
        field = np.array([model not in derived for model in models])
        field = field if field.any() else ~field
        made = ~np.isnan(scores)
        targets = rows.select(unit)[examples] if unit else pl.DataFrame()
        return cls(
            models.to_list(), scores, field, targets, made, made[field].any(axis=0), best_value(metric) == "higher"
        )

    def only(self, models: Mask) -> "Tournament":
        """The tournament of some of the models, whose shares stay as they are."""
        names = [name for name, kept in zip(self.models, models, strict=True) if kept]
        field = self.field[models] if self.field[models].any() else ~self.field[models]
        return replace(self, models=names, scores=self.scores[models], field=field, submitted=self.submitted[models])

    def on(self, targets: Mask) -> "Tournament":
        """The tournament over some of the targets."""
        columns = np.flatnonzero(targets)
        scores, submitted = self.scores.take(columns, axis=1), self.submitted.take(columns, axis=1)
        chosen = self.targets[columns] if self.targets.width else self.targets
        return replace(self, scores=scores, targets=chosen, submitted=submitted, possible=self.possible[targets])

    @property
    def own(self) -> "Tournament":
        """As it would be without derived models. The field's figures are taken from it, to keep every last digit."""
        # Not cached: a tournament that held itself would keep its arrays until the next search for garbage.
        return self if self.field.all() else self._of_field

    @cached_property
    def _of_field(self) -> "Tournament":
        return self.only(self.field).on(self.possible)

    @cached_property
    def made(self) -> Mask:
        return ~np.isnan(self.scores)

    @cached_property
    def finite(self) -> Mask:
        """The models that have no infinite score."""
        return np.isinf(self.scores).sum(axis=1) == 0

    @cached_property
    def share(self) -> Floats:
        """Each model's share of the possible forecasts."""
        return (self.submitted & self.possible).sum(axis=1) / self.possible.sum()

    @cached_property
    def totals(self) -> Floats:
        return totals_of(self.scores)

    @property
    def overlap(self) -> Floats:
        return self.totals[0]

    @cached_property
    def connected(self) -> bool:
        """Whether chains of overlaps link all the models that meet another."""
        meets = self.overlap > 0
        paired = meets.sum(axis=1) > 1
        reached = meets[paired.argmax()]
        while ((further := meets[reached].any(axis=0)) != reached).any():
            reached = further
        return bool(reached[paired].all())

    @cached_property
    def ratios(self) -> Floats:
        """Each model's mean score over each other's, on the targets of both. NaN where they share none.

        Where higher is better it is the other's over its own, so a ratio or a skill below 1 is always the better.
        """
        ratios = ratios_of(self.totals, self.higher_is_better)
        if self.own is not self:
            ratios[np.ix_(self.field, self.field)] = self.own.ratios
        return ratios

    @cached_property
    def skill(self) -> Floats:
        return skill_of(self.ratios, self.field)

    def scaled_skill(self, baseline: str | None) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.skill / (self.skill[self.models.index(baseline)] if baseline in self.models else np.nan)

    @cached_property
    def rank(self) -> Floats:
        """One more than the number of better models in the field: for a derived model, the place it would take."""
        return rank_of(self.skill, self.field)


def totals_of(scores: Floats) -> Floats:
    """For every two models, how many targets they share, and the sum of the first one's scores on those."""
    totals = np.zeros((2, len(scores), len(scores)))
    for start in range(0, scores.shape[1], BLOCK):
        # Few of a hub's models forecast any one stretch of targets.
        present = ~np.isnan(scores[:, start : start + BLOCK])
        active = np.flatnonzero(present.any(axis=1))
        own, made, pairs = scores[active, start : start + BLOCK], present[active].astype(float), np.ix_(active, active)
        totals[0][pairs] += made @ made.T
        totals[1][pairs] += np.where(np.isfinite(own), own, 0) @ made.T
        if (infinite := np.isinf(own)).any():
            totals[1][pairs] += np.where(infinite @ made.T > 0, np.inf, 0)
    return totals


def ratios_of(totals: Floats, higher_is_better: bool) -> Floats:
    overlap, sums = totals[0], totals[1].T if higher_is_better else totals[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where((sums == 0) & (sums.T == 0), 1, sums / sums.T)
    np.fill_diagonal(ratios, 1)
    return np.where(overlap > 0, ratios, np.nan)


def skill_of(ratios: Floats, field: Mask) -> Floats:
    """The geometric mean of a model's ratios, its own included. NaN for a model that meets no other."""
    counted = np.ascontiguousarray(ratios[:, field])
    known = ~np.isnan(counted)
    with np.errstate(divide="ignore", invalid="ignore"):
        skill = np.exp(np.where(known, np.log(counted), 0).sum(axis=1) / known.sum(axis=1))
    return np.where((~np.isnan(ratios)).sum(axis=1) > 1, skill, np.nan)


def rank_of(skill: Floats, field: Mask) -> Floats:
    better = skill[field] < skill[:, None] * (1 - 1e-12)
    return np.where(np.isnan(skill), np.nan, 1 + better.sum(axis=1))


def number_rows(rows: pl.DataFrame, columns: Sequence[str]) -> tuple[Indices, Indices]:
    """Each row's place among the sorted combinations of these columns, and a row that has each combination."""
    numbers = np.zeros(max(rows.height, 1), np.intp)
    if columns and rows.height:
        grouped = rows.lazy().select(columns).with_row_index("_row").group_by(columns).agg("_row").sort(columns)
        groups = grouped.collect(engine="in-memory")["_row"]
        numbers[groups.explode().to_numpy()] = np.repeat(np.arange(len(groups)), groups.list.len().to_numpy())
    examples = np.empty(numbers.max() + 1, np.intp)
    examples[numbers] = np.arange(len(numbers))
    return numbers, examples
