"""Recalibrating a frame of one target's quantile forecasts, and judging the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from hubeval.models.judging import judged
from hubeval.models.recalibration.auto import auto
from hubeval.models.recalibration.blend import blend
from hubeval.models.recalibration.level_group import Correction, LevelGroup, Recipe, TargetData
from hubeval.schema.arrays import Mask
from hubeval.schema.columns import DATES
from hubeval.schema.matrices import as_lists, level_groups

# The methods that are made of others. They judge by both scales, and pool locations and horizons by themselves.
COMPOUND = {"auto": auto, "blend": blend}


def recalibrate(forecasts: pl.DataFrame, recipe: Recipe, target: TargetData) -> pl.DataFrame:
    """The forecasts marked `_wanted`, corrected, with `_outcome`, `_wild`, `_capped` and `_exploded`.

    The others are only learnt from.
    """
    made = []
    for group, wanted in level_sets(forecasts, target):
        found = _correct(group, wanted, recipe)
        values, outcome = found.values, _outcome(group, found, recipe)
        flags = {
            "_wild": found.done & found.wild,
            "_capped": (values >= group.highest(recipe)).any(axis=1) & (values != group.values).any(axis=1),
            "_exploded": values[:, -1] > 100 * (np.abs(group.values[:, -1]) + group.size),
        }
        made.append(
            group.forecasts.with_columns(as_lists("values", values), _outcome=outcome, **flags).filter("_wanted")
        )
    undated = forecasts.filter("_wanted", ~_has_dates())
    return pl.concat(
        [*made, undated.with_columns(_outcome=pl.lit("no_dates"), _wild=False, _capped=False, _exploded=False)]
    )


def judge(forecasts: pl.DataFrame, trials: Sequence[tuple[Recipe, TargetData]]) -> Iterator[tuple[int, pl.DataFrame]]:
    """For each trial's number and set of levels: the wanted forecasts that have an observation, with their scores.

    The raw forecasts' scores stand beside them, as `raw` and `raw_log`. Trial -1 is the raw forecasts themselves.
    """
    for group, wanted in level_sets(forecasts, trials[0][1]):
        observed, offset = group.forecasts["observed"].to_numpy(), group.target.offset
        if not (wanted := wanted & np.isfinite(observed)).any():
            continue
        raw = group.values[wanted]
        before = judged(observed[wanted], raw, group.levels, offset)
        rows = group.forecasts.drop("values", "levels").filter(wanted)
        rows = rows.with_columns(raw=before["wis"], raw_log=pl.when(pl.Series(raw[:, 0] >= 0)).then(before["wis_log"]))
        yield -1, rows.with_columns(*before, unchanged=1.0)
        for number, (recipe, target) in enumerate(trials):
            group = group if target is group.target else replace(group, target=target)
            values = _correct(group, wanted, recipe)[0][wanted]
            scores = judged(observed[wanted], values, group.levels, offset)
            yield number, rows.with_columns(*scores, unchanged=(values == raw).all(axis=1).astype(float))


def _has_dates() -> pl.Expr:
    return pl.all_horizontal(pl.col(DATES).is_not_null())


def level_sets(forecasts: pl.DataFrame, target: TargetData) -> Iterator[tuple[LevelGroup, Mask]]:
    """A forecast learns only from forecasts that have the same levels."""
    dated = forecasts.filter(_has_dates()).sort(*target.series, *DATES)
    for rows, levels, values in level_groups(dated):
        own = dated[rows]
        if own["_wanted"].any():
            yield LevelGroup(own, levels, np.sort(values, axis=1), target), own["_wanted"].to_numpy()


def _correct(group: LevelGroup, wanted: Mask, recipe: Recipe) -> Correction:
    if recipe.method in COMPOUND:
        return COMPOUND[recipe.method](group, recipe)
    return Correction(*group.corrected(recipe, wanted))


def _outcome(group: LevelGroup, made: Correction, recipe: Recipe) -> pl.Series:
    negative = (group.values[:, 0] < 0) & (recipe.scale == "log") & (recipe.method != "auto")
    outcome = np.select([made.done & made.alone, made.done, negative], [0, 1, 2], 3)
    return pl.Series(["better_alone", "adjusted", "negative", "short_history"]).gather(outcome)
