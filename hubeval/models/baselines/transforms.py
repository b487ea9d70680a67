"""The scales that a baseline is fitted on, and the way back from them."""

import math
from dataclasses import dataclass

import numpy as np

from hubeval.models.bounds import LARGEST_LOG, from_log, to_log
from hubeval.schema.arrays import Floats

_erfc = np.vectorize(math.erfc, otypes=[float])


@dataclass(frozen=True)
class Transform:
    """`fourth-root`, `log` or `none`, for a series between two bounds. The first two take negative values as 0."""

    name: str
    offset: float = 1.0
    lower: float = -np.inf
    upper: float = np.inf

    def forward(self, values: Floats) -> Floats:
        if self.name == "none":
            return values
        return to_log(values, self.offset) if self.name == "log" else np.maximum(values, 0) ** 0.25

    def back(self, values: Floats) -> Floats:
        if self.name != "none":
            values = from_log(values, self.offset) if self.name == "log" else np.maximum(values, 0) ** 4
        return np.clip(values, self._least, self.upper)

    def mean(self, centre: Floats, sd: Floats) -> Floats:
        """The mean of `back` of a normal variable. That is not `back` of its mean, which is only the median."""
        certain = sd <= 1e-12 * np.abs(centre)
        sd = np.where(certain, 1, sd)
        edges = self.forward(np.array([self._least, self.upper]))
        a, b = (np.clip((edge - centre) / sd, -1e3, 1e3) for edge in edges)
        inside = _normal_mass(a, b)
        if self.name == "log":
            part = np.exp(np.minimum(centre + sd**2 / 2, LARGEST_LOG)) * _normal_mass(a - sd, b - sd)
            part -= self.offset * inside
        else:
            # Moments of a normal variable between two edges, each from the two before.
            density = [np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) for z in (a, b)]
            before, part = np.zeros(len(centre)), inside
            for k in range(1 if self.name == "none" else 4):
                ends = (centre + sd * b) ** k * density[1] - (centre + sd * a) ** k * density[0]
                before, part = part, k * sd**2 * before + centre * part - sd * ends
        for bound, beyond in ((self._least, a), (self.upper, -b)):
            part = part + (bound * _erfc(-beyond / math.sqrt(2)) / 2 if math.isfinite(bound) else 0)
        return np.where(certain, self.back(centre), np.clip(part, self._least, self.upper))

    @property
    def _least(self) -> float:
        return self.lower if self.name == "none" else max(self.lower, 0)


def _normal_mass(a: Floats, b: Floats) -> Floats:
    """Between a and b, from whichever tail keeps its digits."""
    a, b = np.where(a > 0, -b, a), np.where(a > 0, -a, b)
    return (_erfc(-b / math.sqrt(2)) - _erfc(-a / math.sqrt(2))) / 2
