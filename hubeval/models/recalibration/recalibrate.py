"""Recalibrating a frame of one target's quantile forecasts, and scoring the result."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import polars as pl

from hubeval.models.quantile_scores import quantile_scores
from hubeval.models.recalibration.auto import Auto, Tuning, auto
from hubeval.models.recalibration.blend import blend
from hubeval.models.recalibration.level_group import Correction, Fitted, LevelGroup, Recipe, TargetData
from hubeval.models.recalibration.tallies import Tally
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
    frames = [
        _corrected(group, _correct(group, wanted, recipe), recipe) for group, wanted in level_sets(forecasts, target)
    ]
    return pl.concat([*frames, _undated(forecasts)])


def recalibrate_in_rounds(pieces: Iterable[pl.DataFrame], recipe: Recipe, target: TargetData) -> Iterator[pl.DataFrame]:
    """As `recalibrate`, for `auto` alone. Each piece holds whole rounds, which were due after those before it."""
    tallies_by_levels: dict[tuple[float, ...], defaultdict[str, Tally]] = {}
    for forecasts in pieces:
        frames = []
        for group in _level_groups(forecasts, target):
            tallies = tallies_by_levels.setdefault(tuple(group.levels), defaultdict(Tally))
            correction = Auto(group, recipe, tallies).corrected(Tuning())
            frames.append(_corrected(group, correction, recipe))
        yield pl.concat([*frames, _undated(forecasts)])


def _corrected(group: LevelGroup, correction: Correction, recipe: Recipe) -> pl.DataFrame:
    values = correction.values
    corrected = group.forecasts.with_columns(
        as_lists("values", values),
        _outcome=_outcomes(group, correction, recipe),
        _wild=correction.has_history & correction.wild,
        _capped=(values >= group.highest(recipe)).any(axis=1) & (values != group.values).any(axis=1),
        _exploded=values[:, -1] > _EXPLOSION * (np.abs(group.values[:, -1]) + group.size),
    )
    return corrected.filter("_wanted")


def _undated(forecasts: pl.DataFrame) -> pl.DataFrame:
    undated = forecasts.filter("_wanted", ~_has_dates())
    return undated.with_columns(_outcome=pl.lit("no_dates"), _wild=False, _capped=False, _exploded=False)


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
    for group in _level_groups(forecasts, target):
        wanted = group.forecasts["_wanted"].to_numpy()
        if wanted.any():
            yield group, wanted


def _level_groups(forecasts: pl.DataFrame, target: TargetData) -> Iterator[LevelGroup]:
    dated = forecasts.filter(_has_dates()).sort(*target.series, *DATES)
    for rows, levels, values in level_groups(dated):
        yield LevelGroup(dated[rows], levels, np.sort(values, axis=1), target)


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
