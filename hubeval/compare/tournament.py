"""Mean score ratios and relative skill (Cramer et al. 2022), from one matrix of models by tasks."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from hubeval.schema.arrays import Floats, Indices, Mask
from hubeval.scoring.registry import best_value

# Tasks summed at a time: few enough for the working arrays to stay in the processor's cache.
BLOCK = 1024


@dataclass(frozen=True)
class Tournament:
    """The scores of the models of one group."""

    models: list[str]
    # One row a model and one column a task; NaN where the model has no score.
    scores: Floats
    # The models compared: skill and rank are measured against these. Derived models are not, so they change no other's.
    compared: Mask
    # What identifies each column of `scores`, in sorted order.
    tasks: pl.DataFrame
    # Where a score is the model's own, and not filled in.
    submitted: Mask
    # The tasks that any of the models compared forecast.
    possible: Mask
    higher_is_better: bool = False

    @classmethod
    def of(cls, rows: pl.DataFrame, unit: Sequence[str], metric: str, derived: Collection[str] = ()) -> "Tournament":
        """`rows` has one score for each `model` and combination of the `unit` columns."""
        models = rows["model"].unique().sort()
        column, examples = number_rows(rows, unit)
        scores = np.full((len(models), len(examples)), np.nan)
        scores[rows["model"].cast(pl.Enum(models)).to_physical().to_numpy(), column] = rows[metric].to_numpy()
        compared = np.array([model not in derived for model in models])
        if not compared.any():
            compared = ~compared
        submitted = ~np.isnan(scores)
        return cls(
            models=models.to_list(),
            scores=scores,
            compared=compared,
            tasks=rows.select(unit)[examples] if unit else pl.DataFrame(),
            submitted=submitted,
            possible=submitted[compared].any(axis=0),
            higher_is_better=best_value(metric) == "higher",
        )

    def only(self, models: Mask) -> "Tournament":
        """The tournament of some of the models, whose shares stay as they are."""
        names = [name for name, chosen in zip(self.models, models, strict=True) if chosen]
        compared = self.compared[models]
        if not compared.any():
            compared = ~compared
        return replace(
            self, models=names, scores=self.scores[models], compared=compared, submitted=self.submitted[models]
        )

    def on(self, tasks: Mask) -> "Tournament":
        """The tournament over some of the tasks."""
        columns = np.flatnonzero(tasks)
        # The labels are filtered a column at a time, which spares a small frame the wait for polars' threads.
        is_chosen = pl.Series(tasks)
        return replace(
            self,
            scores=self.scores.take(columns, axis=1),
            tasks=pl.DataFrame([labels.filter(is_chosen) for labels in self.tasks]),
            submitted=self.submitted.take(columns, axis=1),
            possible=self.possible[tasks],
        )

    @property
    def of_compared(self) -> "Tournament":
        """The tournament of the models compared alone. Their figures are taken from it, to keep every last digit."""
        # Not cached: a tournament that held itself would keep its arrays until the next search for garbage.
        return self if self.compared.all() else self._compared_alone

    @cached_property
    def _compared_alone(self) -> "Tournament":
        compared = self.only(self.compared)
        return compared if self.possible.all() else compared.on(self.possible)

    @cached_property
    def has_score(self) -> Mask:
        """Where a model has a score, submitted or filled in."""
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
        while True:
            further = meets[reached].any(axis=0)
            if (further == reached).all():
                return bool(reached[paired].all())
            reached = further

    @cached_property
    def ratios(self) -> Floats:
        """Each model's mean score over each other's, on the tasks of both. NaN where they share none.

        Where higher is better it is the other's over its own, so a ratio or a skill below 1 is always the better.
        """
        ratios = ratios_of(self.totals, self.higher_is_better)
        if self.of_compared is not self:
            ratios[np.ix_(self.compared, self.compared)] = self.of_compared.ratios
        return ratios

    @cached_property
    def skill(self) -> Floats:
        return skill_of(self.ratios, self.compared)

    def scaled_skill(self, baseline: str | None) -> Floats:
        baseline_skill = self.skill[self.models.index(baseline)] if baseline in self.models else np.nan
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.skill / baseline_skill

    @cached_property
    def rank(self) -> Floats:
        """One more than the number of better models among those compared. For a derived model, its would-be place."""
        return rank_of(self.skill, self.compared)


def totals_of(scores: Floats) -> Floats:
    """For every two models, how many tasks they share, and the sum of the first one's scores on those."""
    totals = np.zeros((2, len(scores), len(scores)))
    overlap, sums = totals
    for start in range(0, scores.shape[1], BLOCK):
        # Few of a hub's models forecast any one stretch of tasks.
        present = ~np.isnan(scores[:, start : start + BLOCK])
        active = np.flatnonzero(present.any(axis=1))
        block = scores[active, start : start + BLOCK]
        has_score = present[active].astype(float)
        pairs = np.ix_(active, active)
        overlap[pairs] += has_score @ has_score.T
        sums[pairs] += np.where(np.isfinite(block), block, 0) @ has_score.T
        infinite = np.isinf(block)
        if infinite.any():
            sums[pairs] += np.where(infinite @ has_score.T > 0, np.inf, 0)
    return totals


def ratios_of(totals: Floats, higher_is_better: bool) -> Floats:
    """Here and in `skill_of` the models are the last two axes, so that many groups can be done at once."""
    overlap, sums = totals
    if higher_is_better:
        sums = sums.mT
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where((sums == 0) & (sums.mT == 0), 1, sums / sums.mT)
    each = np.arange(ratios.shape[-1])
    ratios[..., each, each] = 1
    return np.where(overlap > 0, ratios, np.nan)


def skill_of(ratios: Floats, compared: Mask) -> Floats:
    """The geometric mean of a model's ratios, its own included. NaN for a model that meets no other."""
    counted = np.ascontiguousarray(ratios[..., compared])
    known = ~np.isnan(counted)
    with np.errstate(divide="ignore", invalid="ignore"):
        skill = np.exp(np.where(known, np.log(counted), 0).sum(axis=-1) / known.sum(axis=-1))
    return np.where((~np.isnan(ratios)).sum(axis=-1) > 1, skill, np.nan)


def rank_of(skill: Floats, compared: Mask) -> Floats:
    better = skill[compared] < skill[:, None] * (1 - 1e-12)
    return np.where(np.isnan(skill), np.nan, 1 + better.sum(axis=1))


def number_rows(rows: pl.DataFrame, columns: Sequence[str]) -> tuple[Indices, Indices]:
    """Each row's place among the sorted combinations of these columns, and a row that has each combination."""
    numbers = np.zeros(max(rows.height, 1), np.intp)
    if len(columns) == 1 and rows.height and rows[columns[0]].dtype == pl.Date:
        # Asked of each of a thousand small tournaments, on which polars is slow. A missing date is the least number.
        _, numbers = np.unique(rows[columns[0]].to_numpy().astype(np.int64), return_inverse=True)
    elif columns and rows.height:
        grouped = rows.lazy().select(columns).with_row_index("_row").group_by(columns).agg("_row").sort(columns)
        groups = grouped.collect(engine="in-memory")["_row"]
        numbers[groups.explode().to_numpy()] = np.repeat(np.arange(len(groups)), groups.list.len().to_numpy())
    examples = np.empty(numbers.max() + 1, np.intp)
    examples[numbers] = np.arange(len(numbers))
    return numbers, examples
