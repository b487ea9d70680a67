"""Scores of a composition, such as the shares of clades at one location on one day, as the US variant hub has them."""

import math
from dataclasses import replace

import numpy as np

from hubeval.digests import content_digest
from hubeval.schema.arrays import Floats
from hubeval.scoring import joint, probability
from hubeval.scoring.metric import SHARES, ForecastArrays

DRAWS = 10_000


def brier_score(f: ForecastArrays) -> Floats:
    """The Brier score of the mean shares, for each item that was counted, averaged and halved to lie from 0 to 1."""
    shares = f.values.mean(axis=2)
    return (f.observed * (1 - shares) ** 2 + (1 - f.observed) * shares**2).sum(axis=1) / 2


def energy_score(f: ForecastArrays) -> Floats:
    """The energy score of counts: each sample of shares gives multinomial draws as large as the observed total.

    E‖X - X'‖ is estimated by pairing each draw with another at random. The seed comes from the forecast itself, so
    a score does not depend on what else is scored.
    """
    scores = f.undefined()
    valid = (f.values.min(axis=(1, 2)) >= 0) & (f.values.sum(axis=1).min(axis=1) > 0)
    for row in np.flatnonzero(valid & np.isfinite(f.totals)):
        shares = f.values[row].T
        total = round(f.totals[row])
        random = np.random.default_rng([total, int(content_digest(shares.tobytes()), 16)])
        repeats = math.ceil(DRAWS / len(shares))
        draws = random.multinomial(total, shares / shares.sum(axis=1, keepdims=True), (repeats, len(shares)))
        draws = draws.reshape(-1, shares.shape[1])
        errors = draws - f.observed[row] * total
        spreads = draws - random.permutation(draws)
        scores[row] = np.linalg.norm(errors, axis=1).mean() - np.linalg.norm(spreads, axis=1).mean() / 2
    return scores


BRIER = replace(probability.BRIER, output_types=(SHARES,), function=brier_score)
ENERGY = replace(joint.ENERGY, output_types=(SHARES,), function=energy_score)
