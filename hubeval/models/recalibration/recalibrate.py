"""Recalibrating a frame of one target's quantile forecasts, and scoring the result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import polars as pl

from hubeval.models.quantile_scores import quantile_scores
from hubeval.models.recalibration.auto import auto
from hubeval.models.recalibration.blend import blend
from hubeval.models.recalibration.level_group import Correction, Fitted, LevelGroup, Recipe, TargetData
from hubeval.schema.arrays import Floats, Mask
from hubeval.schema.columns import DATES
from hubeval.schema.matrices import as_lists, level_groups

# The methods that are made of others. They score on both scales, and pool locations and horizons by themselves.
COMPOUND = {"auto": auto, "blend": blend}
# The number that `score_recipes` gives the raw forecasts.
UNCORRECTED = -1
# A correction has exploded if the top quantile is more than this many times what it was.
_EXPLOSION = 100


def recalibrate(forecasts: pl.DataFrame, recipe: Recipe, target: TargetData) -> pl.DataFrame:
    """The forecasts marked `_wanted`, corrected, with `_outcome`, `_wild`, `_capped` and `_exploded`.

    The others are only learnt from.
    """
    frames = []
    for group, wanted in level_sets(forecasts, target):
        correction = _correct(group, wanted, recipe)
        values = correction.values
        corrected = group.forecasts.with_columns(
            as_lists("values", values),
            _outcome=_outcomes(group, correction, recipe),
            _wild=correction.has_history & correction.wild,
            _capped=(values >= group.highest(recipe)).any(axis=1) & (values != group.values).any(axis=1),
            _exploded=values[:, -1] > _EXPLOSION * (np.abs(group.values[:, -1]) + group.size),
        )
        frames.append(corrected.filter("_wanted"))
    undated = forecasts.filter("_wanted", ~_has_dates())
    frames.append(undated.with_columns(_outcome=pl.lit("no_dates"), _wild=False, _capped=False, _exploded=False))
    return pl.concat(frames)


def score_recipes(
    forecasts: pl.DataFrame, trials: Sequence[tuple[Recipe, TargetData]]
) -> Iterator[tuple[int, pl.DataFrame]]:
    """For each set of levels and each trial: its number, and the scores of the wanted forecasts that are observed.

    The raw forecasts' scores stand beside them, as `raw` and `raw_log`, and also come first, as `UNCORRECTED`.
    """
    _, first_target = trials[0]
    for group, wanted in level_sets(forecasts, first_target):
        observed = group.forecasts["observed"].to_numpy()
        scored = wanted & np.isfinite(observed)
        if not scored.any():
            continue
        offset = group.target.offset
        raw = group.values[scored]
        raw_scores = quantile_scores(observed[scored], raw, group.levels, offset)
        raw_log = pl.when(pl.Series(raw[:, 0] >= 0)).then(raw_scores["wis_log"])
        rows = group.forecasts.drop("values", "levels").filter(scored)
        rows = rows.with_columns(raw=raw_scores["wis"], raw_log=raw_log)
        yield UNCORRECTED, rows.with_columns(*raw_scores, unchanged=1.0)
        for number, corrected in enumerate(_tried(group, scored, trials)):
            values = corrected[scored]
            scores = quantile_scores(observed[scored], values, group.levels, offset)
            yield number, rows.with_columns(*scores, unchanged=(values == raw).all(axis=1).astype(float))


def _tried(group: LevelGroup, wanted: Mask, trials: Sequence[tuple[Recipe, TargetData]]) -> Iterator[Floats]:
    """Each trial's quantiles. Trials in a row that differ only in their window share the fits that they can."""
    earlier_fits: dict[Recipe, Fitted] = {}
    group = replace(group, earlier_fits=earlier_fits)
    for (_, target), windows in groupby(trials, _without_window):
        earlier_fits.clear()
        if target is not group.target:  # Otherwise the group keeps what it has cached.
            group = replace(group, target=target)
        for recipe, _ in windows:
            yield _correct(group, wanted, recipe).values


def _without_window(trial: tuple[Recipe, TargetData]) -> tuple[Recipe, TargetData]:
    recipe, target = trial
    return replace(recipe, window=None), target


def level_sets(forecasts: pl.DataFrame, target: TargetData) -> Iterator[tuple[LevelGroup, Mask]]:
    """The dated forecasts by their set of levels, and which are wanted. A forecast learns only within its group."""
    dated = forecasts.filter(_has_dates()).sort(*target.series, *DATES)
    for rows, levels, values in level_groups(dated):
        group = dated[rows]
        if group["_wanted"].any():
            yield LevelGroup(group, levels, np.sort(values, axis=1), target), group["_wanted"].to_numpy()


def _has_dates() -> pl.Expr:
    return pl.all_horizontal(pl.col(DATES).is_not_null())


def _correct(group: LevelGroup, wanted: Mask, recipe: Recipe) -> Correction:
    if recipe.method in COMPOUND:
        return COMPOUND[recipe.method](group, recipe)
    return group.corrected(recipe, wanted)


def _outcomes(group: LevelGroup, correction: Correction, recipe: Recipe) -> pl.Series:
    """For each forecast, the first outcome that applies."""
    takes_logs = recipe.scale == "log" and recipe.method != "auto"
    conditions = {
        "better_alone": correction.has_history & correction.left_alone,
        "adjusted": correction.has_history,
        "negative": (group.values[:, 0] < 0) & takes_logs,
        "short_history": np.ones(len(group.values), bool),
    }
    first_true = np.argmax(list(conditions.values()), axis=0)
    return pl.Series(list(conditions)).gather(first_true)
