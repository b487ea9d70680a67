"""Making an ensemble a few rounds at a time, so that no method needs all the members' forecasts at once."""

from collections import Counter
from dataclasses import dataclass

import polars as pl

from hubeval.models.ensembles.combine import Combination, combine
from hubeval.models.ensembles.methods import ensemble_method
from hubeval.models.recalibration.level_group import Recipe, TargetData
from hubeval.models.recalibration.recalibrate import recalibrate


@dataclass(frozen=True)
class Plan:
    """How one method makes its forecasts of one target."""

    how: Combination
    # For an ensemble that is recalibrated from its own past, which must first be made as it would have been then.
    recalibration: tuple[Recipe, TargetData] | None = None


class Ensembler:
    def __init__(self, plan: Plan) -> None:
        learner = ensemble_method(plan.how.method).learner
        self.plan, self._learn = plan, learner(plan.how.training) if learner else None
        self._made: list[pl.DataFrame] = []
        self._left_out = Counter[str]()

    def add(self, forecasts: pl.DataFrame) -> None:
        """Whole rounds, which were due no earlier than those before."""
        unit, rows = self.plan.how.unit, forecasts
        if self.plan.recalibration:  # Every target is made. Where some members are wanted, it is made of those alone.
            rows = forecasts.with_columns(_wanted=pl.col("_wanted") | ~pl.col("_wanted").any().over(unit))
        made, left_out = combine(rows, self.plan.how, self._learn)
        self._left_out.update(left_out)
        if made.height and self.plan.recalibration:
            wanted = forecasts.filter("_wanted").select(*unit, "_wanted").unique()
            made = made.join(wanted, on=unit, how="left", nulls_equal=True, maintain_order="left")
            made = made.with_columns(pl.col("_wanted").fill_null(False), model=pl.lit(""))
        self._made += [made] if made.height else []

    def finish(self) -> tuple[pl.DataFrame, Counter[str]]:
        """As `combine`. Of a recalibrated ensemble, the counts of what was left out include the past."""
        made = pl.concat(self._made, how="diagonal_relaxed") if self._made else pl.DataFrame()
        if made.is_empty() or not self.plan.recalibration:
            return made, self._left_out
        if not made["_wanted"].any():
            return pl.DataFrame(), self._left_out
        made = recalibrate(made, *self.plan.recalibration)
        short = made.filter(pl.col("_outcome").is_in(["short_history", "no_dates"])).height
        return made, self._left_out + Counter(short_history=short)
