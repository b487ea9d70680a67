"""The mixtures of raw, dressed and anchor quantiles that `auto` chooses among, and their past scores."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hubeval.models.bounds import from_root, to_root
from hubeval.models.history import History
from hubeval.schema.arrays import Floats

RAW, DRESSED, ANCHOR = range(3)
# Scores only steer weights, so single precision will do, and is twice as quick. No root is larger than this in them.
_LARGEST_ROOT = 1e7
# Of more levels than this, every other one judges a mixture as well as all do.
_ENOUGH_LEVELS = 15
# The lessons that are scored at a time, which fit in the processor's cache.
_AT_ONCE = 4096


def mixtures(with_anchor: bool) -> Floats:
    """The parts' shares in steps of a quarter, one row a mixture. The first is the raw forecast."""
    quarters = [each for each in itertools.product(range(4, -1, -1), repeat=3) if sum(each) == 4]
    return np.array([each for each in quarters if with_anchor or not each[ANCHOR]]) / 4


def losses(
    parts: Sequence[Floats],
    shares: Floats,
    levels: Floats,
    history: History,
    bounds: tuple[Floats, float],
    scales: Sequence[str],
    offset: float,
) -> NDArray[np.float32]:
    """The pinball loss, summed over the levels: by scale, mixture and lesson. Each part is by level and forecast."""

    def single(roots: Floats) -> Floats:
        return np.clip(roots, -_LARGEST_ROOT, _LARGEST_ROOT).astype(np.float32)

    def on(scale: str, values: Floats) -> Floats:
        return np.log(np.maximum(values, 0) + np.float32(offset)) if scale == "log" else values

    stride = 2 if len(levels) % 2 and len(levels) > _ENOUGH_LEVELS else 1
    total = np.zeros((len(scales), len(shares), len(history.row)), np.float32)
    parts = [single(part[::stride]) for part in parts]
    upper, shares = single(to_root(np.array(bounds[1]))), shares.astype(np.float32)
    for start in range(0, len(history.row), _AT_ONCE):
        lessons = slice(start, start + _AT_ONCE)
        rows, observed = history.row[lessons], from_root(single(to_root(history.observed[lessons])))
        lower, own = single(to_root(bounds[0][rows])), [part.take(rows, axis=1) for part in parts]
        observations = [on(scale, observed) for scale in scales]
        for i, level in enumerate(levels[::stride].astype(np.float32)):
            mixed = sum(share[:, None] * part[i] for share, part in zip(shares.T, own, strict=True))
            values = from_root(np.clip(mixed, lower, upper))
            for j, scale in enumerate(scales):
                error = observations[j] - on(scale, values)
                total[j, :, lessons] += np.maximum(level * error, (level - 1) * error)
    return total
