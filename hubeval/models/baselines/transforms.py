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
        if self.name == "log":
            return to_log(values, self.offset)
        return np.maximum(values, 0) ** 0.25

    def back(self, values: Floats) -> Floats:
        if self.name == "log":
            values = from_log(values, self.offset)
        elif self.name != "none":
            values = np.maximum(values, 0) ** 4
        return np.clip(values, self._floor, self.upper)

    def mean(self, centre: Floats, sd: Floats) -> Floats:
        """The mean of `back` of a normal variable. That is not `back` of its mean, which is only the median."""
        certain = sd <= 1e-12 * np.abs(centre)
        sd = np.where(certain, 1, sd)
        # The bounds, as normal scores.
        edges = self.forward(np.array([self._floor, self.upper]))
        a, b = (np.clip((edge - centre) / sd, -1e3, 1e3) for edge in edges)
        if self.name == "log":
            mean = np.exp(np.minimum(centre + sd**2 / 2, LARGEST_LOG)) * _normal_mass(a - sd, b - sd)
            mean -= self.offset * _normal_mass(a, b)
        else:
            mean = _partial_moment(1 if self.name == "none" else 4, centre, sd, a, b)
        # The mass beyond a bound stands at that bound.
        if math.isfinite(self._floor):
            mean = mean + self._floor * _erfc(-a / math.sqrt(2)) / 2
        if math.isfinite(self.upper):
            mean = mean + self.upper * _erfc(b / math.sqrt(2)) / 2
        mean = mean + 0.0  # No negative zero.
        return np.where(certain, self.back(centre), np.clip(mean, self._floor, self.upper))

    @property
    def _floor(self) -> float:
        return self.lower if self.name == "none" else max(self.lower, 0)


def _partial_moment(order: int, centre: Floats, sd: Floats, a: Floats, b: Floats) -> Floats:
    """Of a normal variable, between the normal scores a and b. Each moment follows from the two before."""
    density_a, density_b = (np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) for z in (a, b))
    previous = np.zeros(len(centre))
    moment = _normal_mass(a, b)
    for k in range(order):
        at_edges = (centre + sd * b) ** k * density_b - (centre + sd * a) ** k * density_a
        previous, moment = moment, k * sd**2 * previous + centre * moment - sd * at_edges
    return moment


def _normal_mass(a: Floats, b: Floats) -> Floats:
    """Between a and b, from whichever tail keeps its digits."""
    a, b = np.where(a > 0, -b, a), np.where(a > 0, -a, b)
    return (_erfc(-b / math.sqrt(2)) - _erfc(-a / math.sqrt(2))) / 2
