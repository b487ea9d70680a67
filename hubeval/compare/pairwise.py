"""Mean score ratios and relative skill (Cramer et al. 2022), from one matrix of models by targets."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubeval.compare.wilcoxon import holm
from hubeval.schema.frames import Floats


@dataclass(frozen=True)
class Tournament:
    """The scores of the models of one group."""

    models: list[str]
    # One row a model and one column a target, in sorted order; NaN where the model made no forecast.
    scores: Floats
    # The models that skill is measured against. Derived models are not, so they change no other model's skill.
    field: NDArray[np.bool_]

    @classmethod
    def of(cls, rows: pl.DataFrame, unit: Sequence[str], metric: str, derived: Collection[str] = ()) -> "Tournament":
        models = rows["model"].unique().sort()
        targets = rows.select(unit).unique().sort(unit).with_row_index("_target") if unit else None
        column = (
            0
            if targets is None
            else rows.join(targets, on=unit, nulls_equal=True, maintain_order="left")["_target"].to_numpy()
        )
        scores = np.full((len(models), 1 if targets is None else targets.height), np.nan)
        scores[rows["model"].cast(pl.Enum(models)).to_physical().to_numpy(), column] = rows[metric].to_numpy()
        field = ~models.is_in(list(derived)).to_numpy()
        return cls(models.to_list(), scores, field if field.any() else ~field)

    @cached_property
    def made(self) -> Floats:
        return (~np.isnan(self.scores)).astype(float)

    @cached_property
    def overlap(self) -> Floats:
        return self.made @ self.made.T

    @cached_property
    def ratios(self) -> Floats:
        """Each model's mean score over each other's, on the targets of both. NaN where they share none."""
        infinite = np.isinf(self.scores)
        sums = np.nan_to_num(self.scores, posinf=0) @ self.made.T
        if infinite.any():
            sums[infinite @ self.made.T > 0] = np.inf
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where((sums == 0) & (sums.T == 0), 1, sums / sums.T)
        np.fill_diagonal(ratios, 1)
        return np.where(self.overlap > 0, ratios, np.nan)

    @cached_property
    def skill(self) -> Floats:
        """The geometric mean of a model's ratios, its own included. NaN for a model that meets no other."""
        ratios = np.where(self.field, self.ratios, np.nan)
        known = ~np.isnan(ratios)
        with np.errstate(divide="ignore", invalid="ignore"):
            skill = np.exp(np.where(known, np.log(ratios), 0).sum(axis=1) / known.sum(axis=1))
        met = (~np.isnan(self.ratios)).sum(axis=1) > 1
        return np.where(met, skill, np.nan)

    def scaled_skill(self, baseline: str | None) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.skill / (self.skill[self.models.index(baseline)] if baseline in self.models else np.nan)

    def pvalues(self, test: Callable[[Floats, Floats], float]) -> tuple[Floats, Floats]:
        """The p-value of every pair, and Holm's adjustment of it, for which pairs with a derived model stand apart."""
        size, made = len(self.models), self.made.astype(bool)
        raw, adjusted = np.full((2, size, size), np.nan)
        for i in range(size):
            own, others = self.scores[i, made[i]], self.scores[i + 1 :, made[i]]
            for j in np.flatnonzero(self.overlap[i, i + 1 :]):
                shared = ~np.isnan(others[j])
                raw[i, i + 1 + j] = test(own[shared], others[j, shared])
        within = np.outer(self.field, self.field)
        for family in (within, ~within):
            adjusted[family] = holm(raw[family])
        for table in (raw, adjusted):
            table[...] = np.fmax(table, table.T)
            np.fill_diagonal(table, 1)
        return raw, adjusted


def skill_names(metric: str) -> tuple[str, str]:
    return f"{metric}_relative_skill", f"{metric}_scaled_relative_skill"


def skill_table(tournament: Tournament, metric: str, baseline: str | None) -> pl.DataFrame:
    skills = zip(skill_names(metric), (tournament.skill, tournament.scaled_skill(baseline)), strict=True)
    return pl.DataFrame([pl.Series("model", tournament.models), *(pl.Series(*s, nan_to_null=True) for s in skills)])


def ranking_table(tournament: Tournament, metric: str, baseline: str | None) -> pl.DataFrame:
    made = tournament.made.sum(axis=1)
    return skill_table(tournament, metric, baseline).select(
        "model",
        pl.col(skill_names(metric)[0]).rank("min").alias("rank"),
        pl.Series("n", made, dtype=pl.Float64).cast(pl.UInt32),
        pl.Series(metric, np.nansum(tournament.scores, axis=1) / made),
        *skill_names(metric),
    )


def pair_table(
    tournament: Tournament, metric: str, baseline: str | None, test: Callable[[Floats, Floats], float] | None
) -> pl.DataFrame:
    size = len(tournament.models)
    first, second = np.divmod(np.arange(size * size), size)
    skills = skill_table(tournament, metric, baseline)
    raw, adjusted = tournament.pvalues(test) if test else np.full((2, size, size), np.nan)
    return skills[first].select(
        "model",
        skills["model"][second].alias("compare_against"),
        pl.Series("n_overlap", tournament.overlap.ravel()).cast(pl.UInt32),
        pl.Series("mean_scores_ratio", tournament.ratios.ravel(), nan_to_null=True),
        pl.Series("pval", raw.ravel(), nan_to_null=True),
        pl.Series("adj_pval", adjusted.ravel(), nan_to_null=True),
        *skill_names(metric),
    )
