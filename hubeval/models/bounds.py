"""The values that a target can take."""

from dataclasses import dataclass

import numpy as np

from hubeval.schema.arrays import Floats

# A logarithm is cut here on the way back, so that neither the value nor its square overflows.
LARGEST_LOG = 230.0


@dataclass(frozen=True)
class Bounds:
    # None where the hub does not say. Then a result may be negative only if one of its inputs is.
    lower: float | None = None
    upper: float = np.inf

    def floor(self, lowest_input: Floats) -> Floats:
        """The lower bound of each result, given the lowest of the numbers that it is made from."""
        if self.lower is None:
            return np.where(lowest_input >= 0, 0, -np.inf)
        return np.full(lowest_input.shape, self.lower)

    def hold(self, values: Floats, lowest_input: Floats) -> Floats:
        """Quantiles, one row a forecast, in rising order and within the bounds."""
        clipped = np.clip(np.sort(values, axis=1), self.floor(lowest_input)[:, None], self.upper)
        return clipped + 0.0  # No negative zero.


def to_log(values: Floats, offset: float) -> Floats:
    """A negative count, which is a correction, is taken as 0."""
    return np.log(np.maximum(values, 0) + offset)


def from_log(values: Floats, offset: float) -> Floats:
    return np.exp(np.minimum(values, LARGEST_LOG)) - offset


def to_root(values: Floats) -> Floats:
    """The fourth root, on which errors are about as large in small places as in large ones. It keeps the sign."""
    return np.copysign(np.sqrt(np.sqrt(np.abs(values))), values)


def from_root(roots: Floats) -> Floats:
    return np.copysign(np.square(np.square(roots)), roots)
