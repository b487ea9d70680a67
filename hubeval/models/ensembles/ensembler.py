"""Making an ensemble a few rounds at a time, so that no method needs all the members' forecasts at once."""

from collections import Counter
from dataclasses import dataclass

import polars as pl

from hubeval.models.ensembles.combine import Combination, Combined, combine
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.models.recalibration.level_group import Recipe, TargetData
from hubeval.models.recalibration.recalibrate import recalibrate
from hubeval.models.rounding import whole_forecasts


@dataclass(frozen=True)
class EnsemblePlan:
    """How one method makes its forecasts of one target."""

    combination: Combination
    # For an ensemble that is recalibrated from its own past, which must first be made as it would have been then.
    recalibration: tuple[Recipe, TargetData] | None = None
    # As `--rounding`, if the target is a count.
    rounding: str | None = None


class Ensembler:
    def __init__(self, plan: EnsemblePlan) -> None:
        self.plan = plan
        learner = ensemble_method(plan.combination.method).learner
        self._learn = learner(plan.combination.training) if learner else None
        self._ensembles: list[pl.DataFrame] = []
        self._left_out = Counter[str]()

    def add(self, forecasts: pl.DataFrame) -> None:
        """The members' forecasts for whole rounds, which were due no earlier than those added before."""
        if self.plan.recalibration:
            ensemble, left_out = self._combine_with_past(forecasts)
        else:
            ensemble, left_out = combine(forecasts, self.plan.combination, self._learn)
        self._left_out.update(left_out)
        if ensemble.height:
            self._ensembles.append(ensemble)

    def finish(self) -> Combined:
        """Of a recalibrated ensemble, the counts of what was left out include the past."""
        ensemble, left_out = self._unrounded()
        if self.plan.rounding and ensemble.height:
            ensemble = whole_forecasts(ensemble, self.plan.rounding, self.plan.combination.bounds)
        return Combined(ensemble, left_out)

    def _unrounded(self) -> Combined:
        if not self._ensembles:
            return Combined(pl.DataFrame(), self._left_out)
        ensemble = pl.concat(self._ensembles, how="diagonal_relaxed")
        if not self.plan.recalibration:
            return Combined(ensemble, self._left_out)
        if not ensemble["_wanted"].any():
            return Combined(pl.DataFrame(), self._left_out)
        ensemble = recalibrate(ensemble, *self.plan.recalibration)
        n_uncorrected = ensemble.filter(pl.col("_outcome").is_in(["short_history", "no_dates"])).height
        return Combined(ensemble, self._left_out + Counter(short_history=n_uncorrected))

    def _combine_with_past(self, forecasts: pl.DataFrame) -> Combined:
        """The ensemble of every task, marked `_wanted` where some members are. There it is made of those alone.

        Elsewhere it is made of those that were `_listed` as members at the time, or else of all.
        """
        unit = self.plan.combination.unit
        listed = pl.col("_listed" if "_listed" in forecasts.columns else "_wanted")
        was_member = listed | ~listed.any().over(unit)
        is_member = pl.when(pl.col("_wanted").any().over(unit)).then("_wanted").otherwise(was_member)
        ensemble, left_out = combine(forecasts.with_columns(_wanted=is_member), self.plan.combination, self._learn)
        if ensemble.height:
            wanted_tasks = forecasts.filter("_wanted").select(*unit, "_wanted").unique()
            ensemble = ensemble.join(wanted_tasks, on=unit, how="left", nulls_equal=True, maintain_order="left")
            ensemble = ensemble.with_columns(pl.col("_wanted").fill_null(False), model=pl.lit(""))
        return Combined(ensemble, left_out)
