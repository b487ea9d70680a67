"""An ensemble that is recalibrated from its own past, which must first be made as it would have been then."""

from collections import Counter
from collections.abc import Iterable

import polars as pl

from hubeval.models.ensembles.combine import Combination, combine
from hubeval.models.ensembles.recent_weights import Standings
from hubeval.models.recalibration.level_group import Recipe, TargetData
from hubeval.models.recalibration.recalibrate import recalibrate


def combine_and_recalibrate(
    rounds: Iterable[pl.DataFrame], how: Combination, recipe: Recipe, target: TargetData
) -> tuple[pl.DataFrame, Counter[str]]:
    """As `combine`, of frames of whole rounds, the earliest first. The counts of what was left out include the past."""
    standings = Standings()
    done = [_with_its_past(forecasts, how, standings) for forecasts in rounds]
    left_out, frames = sum((counts for _, counts in done), Counter[str]()), [made for made, _ in done if made.height]
    if not any(made["_wanted"].any() for made in frames):
        return pl.DataFrame(), left_out
    made = recalibrate(pl.concat(frames, how="diagonal_relaxed"), recipe, target)
    left_out["short_history"] = made.filter(pl.col("_outcome").is_in(["short_history", "no_dates"])).height
    return made, left_out


def _with_its_past(
    forecasts: pl.DataFrame, how: Combination, standings: Standings
) -> tuple[pl.DataFrame, Counter[str]]:
    """The ensemble of every target. Those for which members are `_wanted` are made of these alone, and marked so."""
    asked = pl.col("_wanted").any().over(how.unit)
    made, left_out = combine(forecasts.with_columns(_wanted=pl.col("_wanted") | ~asked), how, standings.weights)
    if made.is_empty():
        return made, left_out
    wanted = forecasts.filter("_wanted").select(*how.unit, "_wanted").unique()
    made = made.join(wanted, on=how.unit, how="left", nulls_equal=True, maintain_order="left")
    return made.with_columns(pl.col("_wanted").fill_null(False), model=pl.lit("")), left_out
