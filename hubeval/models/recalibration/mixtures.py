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
# With more levels than this, every other one scores a mixture as well as all do.
_ENOUGH_LEVELS = 15
# The training examples that are scored at a time, which fit in the processor's cache.
_AT_ONCE = 4096


def mixtures(with_anchor: bool) -> Floats:
    """The parts' shares in steps of a quarter, one row a mixture. The first is the raw forecast."""
    splits = [quarters for quarters in itertools.product(range(4, -1, -1), repeat=3) if sum(quarters) == 4]
    if not with_anchor:
        splits = [quarters for quarters in splits if quarters[ANCHOR] == 0]
    return np.array(splits) / 4


def losses(
    parts: Sequence[Floats],
    shares: Floats,
    levels: Floats,
    history: History,
    lower: Floats,
    upper: float,
    scales: Sequence[str],
    offset: float,
) -> NDArray[np.float32]:
    """The pinball loss, summed over the levels: by scale, mixture and training example.

    Each part holds fourth roots, by level and forecast. `lower` is each forecast's bound, and `upper` that of all.
    """

    def on_scale(scale: str, values: Floats) -> Floats:
        return np.log(np.maximum(values, 0) + np.float32(offset)) if scale == "log" else values

    stride = 2 if len(levels) % 2 and len(levels) > _ENOUGH_LEVELS else 1
    total = np.zeros((len(scales), len(shares), len(history.row)), np.float32)
    parts = [_single_precision(part[::stride]) for part in parts]
    shares = shares.astype(np.float32)
    upper_root = _single_precision(to_root(np.array(upper)))
    for start in range(0, len(history.row), _AT_ONCE):
        examples = slice(start, start + _AT_ONCE)
        rows = history.row[examples]
        observed = from_root(_single_precision(to_root(history.observed[examples])))
        observed_by_scale = [on_scale(scale, observed) for scale in scales]
        lower_roots = _single_precision(to_root(lower[rows]))
        example_parts = [part.take(rows, axis=1) for part in parts]
        for i, level in enumerate(levels[::stride].astype(np.float32)):
            mixed = sum(share[:, None] * part[i] for share, part in zip(shares.T, example_parts, strict=True))
            values = from_root(np.clip(mixed, lower_roots, upper_root))
            for j, scale in enumerate(scales):
                error = observed_by_scale[j] - on_scale(scale, values)
                total[j, :, examples] += np.maximum(level * error, (level - 1) * error)
    return total


def _single_precision(roots: Floats) -> Floats:
    return np.clip(roots, -_LARGEST_ROOT, _LARGEST_ROOT).astype(np.float32)
