"""A blend of conformal corrections, used where it has done better than the forecast itself."""

from collections.abc import Sequence

import numpy as np

from hubeval.models.bounds import to_log
from hubeval.models.recalibration.level_group import Correction, LevelGroup, Recipe
from hubeval.schema.arrays import Floats
from hubeval.scoring.quantile import pinball

_LOCATIONS, _HORIZONS = frozenset({"location"}), frozenset({"horizon"})
CANDIDATES = (
    Recipe("cqr", "log", frozenset(), 26),
    Recipe("cqr", "log", _HORIZONS, 4),
    Recipe("cqr", "log", _LOCATIONS, 26),
    Recipe("cqr", "log", _LOCATIONS | _HORIZONS, 8),
    Recipe("cqr-asymmetric", "log", _LOCATIONS, 26),
    Recipe("cqr", "natural", _LOCATIONS, 26),
)
# A candidate whose relative WIS is 0.1 above another's gets 1 / e of its weight.
SHARPNESS = 10.0


def candidates(recipe: Recipe) -> list[Recipe]:
    """`recipe` can fix their scale and shorten their windows. What it pools adds each of them once more."""
    found = []
    for pool in (frozenset[str](), recipe.pool):
        for each in CANDIDATES:
            window = min(filter(None, (each.window, recipe.window)))
            found.append(Recipe(each.method, recipe.scale or each.scale, each.pool | pool, window, recipe.cap))
    return list(dict.fromkeys(found))


def blend(group: LevelGroup, recipe: Recipe) -> Correction:
    """Each candidate and the blend are made for past forecasts too, from what was known then, so their scores are out
    of sample. They are judged on the model's own past, over all locations and horizons.
    """
    everything = np.ones(len(group.values), bool)
    raw = group.target.bounds.hold(group.values, group.values[:, 0])
    made, available = zip(*(group.corrected(each, everything) for each in candidates(recipe)), strict=True)
    relative = _relative_wis(group, recipe, made)
    relative = np.where(available, np.minimum(relative, 1e6), 1e9)
    weights = np.exp(-SHARPNESS * (relative - relative.min(axis=0)))
    mixed, total = np.zeros(raw.shape), np.zeros(len(raw))
    for weight, values in zip(weights, made, strict=True):
        mixed += weight[:, None] * (values - raw)
        total += weight
    mixed = group.target.bounds.hold(raw + mixed / total[:, None], group.values[:, 0])
    done = np.any(available, axis=0)
    alone = done & (_relative_wis(group, recipe, [mixed])[0] > 1)
    return Correction(np.where(alone[:, None], raw, mixed), done, alone)


def _relative_wis(group: LevelGroup, recipe: Recipe, versions: Sequence[Floats]) -> Floats:
    """By version and forecast: the past WIS over the raw forecasts', as a mean over the scales; 1 without a past."""
    history, offset = group.history, group.target.offset
    scales = [recipe.scale] if recipe.scale else ["natural", "log"]
    losses = np.empty((1 + len(versions), len(scales), len(history.row)))
    for i, values in enumerate((group.values, *versions)):
        for j, scale in enumerate(scales):
            sides = (history.observed, values[history.row])
            observed, predicted = (to_log(side, offset) if scale == "log" else side for side in sides)
            losses[i, j] = pinball(observed, predicted, group.levels).sum(axis=1)
    relative = np.ones((len(versions), len(group.values)))
    for batch in group.batches(history, _LOCATIONS | _HORIZONS, recipe.window, np.ones(len(group.values), bool)):
        sums = losses.take(batch.lessons, axis=2).sum(axis=3) + 1e-100  # Two perfect records are equal.
        relative[:, batch.rows] = (sums[1:] / sums[0]).mean(axis=1)[:, batch.fit]
    return relative
