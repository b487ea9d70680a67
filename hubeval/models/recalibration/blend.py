"""A blend of conformal corrections, used where it has done better than the forecast itself."""

from collections.abc import Sequence

import numpy as np

from hubeval.models.bounds import to_log
from hubeval.models.recalibration.level_group import Correction, LevelGroup, Recipe
from hubeval.schema.arrays import Floats
from hubeval.scoring.quantile import pinball

_LOCATIONS = frozenset({"location"})
_HORIZONS = frozenset({"horizon"})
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
    """`recipe` can fix their scale and shorten their windows. If it pools, each is also tried with that pool."""
    recipes = []
    for pool in (frozenset[str](), recipe.pool):
        for candidate in CANDIDATES:
            scale = recipe.scale or candidate.scale
            window = min(weeks for weeks in (candidate.window, recipe.window) if weeks)
            recipes.append(Recipe(candidate.method, scale, candidate.pool | pool, window, recipe.cap))
    return list(dict.fromkeys(recipes))


def blend(group: LevelGroup, recipe: Recipe) -> Correction:
    """Each candidate and the blend are made for past forecasts too, from what was known then, so their scores are out
    of sample. They are scored on the model's own past, over all locations and horizons.
    """
    everything = np.ones(len(group.values), bool)
    bounds = group.target.bounds
    raw = bounds.hold(group.values, group.values[:, 0])
    corrections = [group.corrected(candidate, everything) for candidate in candidates(recipe)]
    available = [correction.has_history for correction in corrections]
    relative_wis = _relative_wis(group, recipe, [correction.values for correction in corrections])
    relative_wis = np.where(available, np.minimum(relative_wis, 1e6), 1e9)
    weights = np.exp(-SHARPNESS * (relative_wis - relative_wis.min(axis=0)))

    shift = np.zeros(raw.shape)
    total_weight = np.zeros(len(raw))
    for weight, correction in zip(weights, corrections, strict=True):
        shift += weight[:, None] * (correction.values - raw)
        total_weight += weight
    blended = bounds.hold(raw + shift / total_weight[:, None], group.values[:, 0])

    has_history = np.any(available, axis=0)
    left_alone = has_history & (_relative_wis(group, recipe, [blended])[0] > 1)
    return Correction(np.where(left_alone[:, None], raw, blended), has_history, left_alone)


def _relative_wis(group: LevelGroup, recipe: Recipe, variants: Sequence[Floats]) -> Floats:
    """By variant and forecast: the past WIS over the raw forecasts', as a mean over the scales; 1 without a past."""
    history = group.history
    offset = group.target.offset
    scales = recipe.scored_scales
    losses = np.empty((1 + len(variants), len(scales), len(history.row)))
    for i, values in enumerate((group.values, *variants)):
        for j, scale in enumerate(scales):
            observed = history.observed
            predicted = values[history.row]
            if scale == "log":
                observed = to_log(observed, offset)
                predicted = to_log(predicted, offset)
            losses[i, j] = pinball(observed, predicted, group.levels).sum(axis=1)
    relative = np.ones((len(variants), len(group.values)))
    for batch in group.batches(history, _LOCATIONS | _HORIZONS, recipe.window, np.ones(len(group.values), bool)):
        sums = losses.take(batch.examples, axis=2).sum(axis=3) + 1e-100  # Two perfect records are equal.
        relative[:, batch.rows] = (sums[1:] / sums[0]).mean(axis=1)[:, batch.fit]
    return relative
