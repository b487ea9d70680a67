"""The design matrix of `qra`, which is never built: on a long hub, each date would need a copy of the whole past."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hubeval.schema.arrays import Floats, Indices, Mask


class DesignRound(NamedTuple):
    """The members' forecasts for some tasks that were due on one day and have the same levels."""

    # The number of each model that has forecasts here.
    models: Indices
    # By model and task.
    has_forecast: Mask
    # By model and quantile, task after task: how far it is above the members' median. 0 without a forecast.
    deviations: Floats
    # By task and level.
    medians: Floats


@dataclass(frozen=True)
class Design:
    """A row is a quantile of a past task. The first column is the median's, which is 0, and the others are members'."""

    rounds: Sequence[DesignRound]
    # For each row, its place among all the quantiles of the rounds, laid end to end.
    places: Indices
    # For each model's number, its column; 0 if it is no member.
    columns: Indices

    @classmethod
    def of(cls, matrix: Floats) -> "Design":
        """Of a matrix that is small enough to hold. Each row counts as a task."""
        deviations = np.ascontiguousarray(matrix[:, 1:].T)
        models = np.arange(len(deviations))
        only_round = DesignRound(models, np.ones(deviations.shape, bool), deviations, matrix[:, :1])
        return cls([only_round], np.arange(len(matrix)), models + 1)

    @property
    def n_columns(self) -> int:
        return int(self.columns.max()) + 1

    def only(self, keep: Mask) -> "Design":
        """With only some of the rows."""
        return replace(self, places=self.places[keep])

    def rows(self, chosen: Indices) -> Floats:
        """A few rows, as a matrix."""
        places = self.places[chosen]
        round_of_row = np.searchsorted(self._edges, places, side="right") - 1
        matrix = np.zeros((len(places), self.n_columns))
        for number in np.unique(round_of_row):
            rows = np.flatnonzero(round_of_row == number)
            models, _, deviations, _ = self.rounds[number]
            matrix[rows[:, None], self.columns[models]] = deviations[:, places[rows] - self._edges[number]].T
        matrix[:, 0] = 0
        return matrix

    def widths(self) -> Floats:
        """The largest size in each row."""
        widths = np.empty(self._edges[-1])
        for quantiles, columns, deviations in self._blocks():
            of_members = deviations[columns > 0]
            widths[quantiles] = np.abs(of_members, out=of_members).max(axis=0, initial=0)
        return widths[self.places]

    def times(self, weights: Floats) -> Floats:
        """`matrix @ weights`. Most weights are 0, and cost nothing."""
        products = np.empty(self._edges[-1])
        for quantiles, columns, deviations in self._blocks():
            counts = (columns > 0) & (weights[columns] != 0)
            products[quantiles] = weights[columns[counts]] @ deviations[counts]
        return products[self.places]

    def column_sums(self, factors: Floats) -> Floats:
        """`factors @ matrix`."""
        by_place = np.zeros(self._edges[-1])
        by_place[self.places] = factors
        sums = np.zeros(self.n_columns)
        for quantiles, columns, deviations in self._blocks():
            sums[columns] += deviations @ by_place[quantiles]
        sums[0] = 0
        return sums

    @cached_property
    def _edges(self) -> Indices:
        """The place at which each round starts, and that at which the last ends."""
        return np.cumsum([0, *(past.medians.size for past in self.rounds)])

    def _blocks(self) -> Iterator[tuple[slice, Indices, Floats]]:
        """For each round: its places, its models' columns, and their deviations."""
        for past, start, end in zip(self.rounds, self._edges[:-1], self._edges[1:], strict=True):
            yield slice(start, end), self.columns[past.models], past.deviations
