"""Recalibrating a frame of one target's quantile forecasts, and judging the result."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from hubeval.models.bounds import to_log
from hubeval.models.history import codes
from hubeval.models.recalibration.auto import auto
from hubeval.models.recalibration.level_group import LevelGroup, Recipe, TargetData
from hubeval.schema.arrays import Floats, Mask
from hubeval.schema.columns import DATES, coverage_name
from hubeval.schema.matrices import as_lists, level_groups
from hubeval.scoring.metric import at_level
from hubeval.scoring.quantile import covered, pinball

COVERAGES = (50, 90)


def recalibrate(forecasts: pl.DataFrame, recipe: Recipe, target: TargetData) -> pl.DataFrame:
    """The forecasts marked `_wanted`, corrected, with `_outcome` and `_exploded`. The others are only learnt from."""
    made = []
    for group, wanted in _level_groups(forecasts, target):
        values, outcome = _correct(group, wanted, recipe)
        exploded = values[:, -1] > 100 * (np.abs(group.values[:, -1]) + group.size)
        own = group.forecasts.with_columns(as_lists("values", values), _outcome=outcome, _exploded=exploded)
        made.append(own.filter("_wanted"))
    undated = forecasts.filter("_wanted", ~_has_dates()).with_columns(_outcome=pl.lit("no_dates"), _exploded=False)
    return pl.concat([*made, undated])


def judge(forecasts: pl.DataFrame, recipes: Sequence[Recipe], target: TargetData, by: Sequence[str]) -> pl.DataFrame:
    """Over the wanted forecasts that have an observation: each score's sum, and under `n_` its count.

    There is a row for each `_recipe` (-1 is the raw forecasts), group of `by`, and set of levels.
    """
    sums = []
    for group, wanted in _level_groups(forecasts, target):
        observed = group.forecasts["observed"].to_numpy()
        wanted = wanted & np.isfinite(observed)
        if not wanted.any():
            continue
        rows = group.forecasts.filter(wanted)
        by_row = codes(rows, by)
        labels = rows[np.unique(by_row, return_index=True)[1]]
        has_log = ((observed >= 0) & (group.values[:, 0] >= 0))[wanted]
        for number, recipe in enumerate([None, *recipes], -1):
            values = (_correct(group, wanted, recipe)[0] if recipe else group.values)[wanted]
            scores = _scores(observed[wanted], values, group.levels, target.offset)
            scores["wis_log"][~has_log] = np.nan
            scores["unchanged"] = (values == group.values[wanted]).all(axis=1).astype(float)
            totals = {name: np.bincount(by_row, np.nan_to_num(score)) for name, score in scores.items()}
            totals |= {f"n_{name}": np.bincount(by_row, ~np.isnan(score)) for name, score in scores.items()}
            sums.append(pl.DataFrame(totals).with_columns(*(labels[name] for name in by), _recipe=number))
    return pl.concat(sums) if sums else pl.DataFrame()


def _scores(observed: Floats, values: Floats, levels: Floats, offset: float) -> dict[str, Floats]:
    scores = {
        "wis": 2 * pinball(observed, values, levels).mean(axis=1),
        "wis_log": 2 * pinball(to_log(observed, offset), to_log(values, offset), levels).mean(axis=1),
    }
    for percent in COVERAGES:
        ends = (at_level(values, levels, 0.5 + sign * percent / 200) for sign in (-1, 1))
        scores[coverage_name(percent)] = covered(observed, *ends)
    return scores


def _has_dates() -> pl.Expr:
    return pl.all_horizontal(pl.col(DATES).is_not_null())


def _level_groups(forecasts: pl.DataFrame, target: TargetData) -> Iterator[tuple[LevelGroup, Mask]]:
    """A forecast learns only from forecasts that have the same levels."""
    dated = forecasts.filter(_has_dates()).sort(*target.series, *DATES)
    for rows, levels, values in level_groups(dated):
        own = dated[rows]
        if own["_wanted"].any():
            yield LevelGroup(own, levels, np.sort(values, axis=1), target), own["_wanted"].to_numpy()


def _correct(group: LevelGroup, wanted: Mask, recipe: Recipe) -> tuple[Floats, pl.Series]:
    if recipe.method == "auto":
        values, done, alone = auto(group, recipe)
    else:
        values, done = group.corrected(recipe, wanted)
        alone = np.zeros(len(done), bool)
    negative = (group.values[:, 0] < 0) & (recipe.scale == "log")
    outcome = np.select([alone, done, negative], [0, 1, 2], 3)
    return values, pl.Series(["better_alone", "adjusted", "negative", "short_history"]).gather(outcome)
