"""A `Metric` is all that hubeval knows of one score. `ForecastArrays` is what its function is given."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from hubeval.schema.arrays import Floats
from hubeval.schema.columns import LEVEL_DECIMALS

# In place of an output type: samples that are scored together, as `--joint-across` asks.
JOINT = "joint"
# Likewise: the mean or sample forecasts of all the members of a composition.
SHARES = "shares"

Best = Literal["lower", "higher"] | float


@dataclass(frozen=True)
class ForecastArrays:
    """Forecasts of one output type, all with as many values, on the scale that they are scored on."""

    output_type: str
    # One number a forecast. For pmf a row, with 1 at the category observed; for cdf, at each threshold not exceeded.
    observed: Floats
    # One row a forecast. Quantiles and samples rise along it. Joint samples and shares are by group, member and draw.
    values: Floats
    # Of the quantiles. The i-th of n samples stands at (i - 1/2) / n.
    levels: Floats = field(default_factory=lambda: np.zeros(0))
    # Whether categories have an order.
    ordered: bool = True
    # Whether all the target's samples are whole numbers.
    whole: bool = False
    # For each composition, the count that its observed shares are of; NaN if that is not known.
    totals: Floats = field(default_factory=lambda: np.zeros(0))
    # As `--threshold` gives it, on the scale.
    threshold: float | None = None
    # Shaped like `values`, where categories are bins: the width of each, and NaN for one that is no bin.
    widths: Floats | None = None

    def quantile(self, level: float) -> Floats:
        if self.output_type == "sample":
            return sample_quantile(self.values, level)
        return at_level(self.values, self.levels, level)

    def undefined(self) -> Floats:
        return np.full(len(self.values), np.nan)


@dataclass(frozen=True)
class Metric:
    # The name of its column.
    name: str
    output_types: tuple[str, ...]
    # One score a forecast, from that forecast's row alone. NaN where the forecast cannot give it.
    function: Callable[[ForecastArrays], Floats]
    # A heading, for plots and the report.
    label: str
    # Whether lower or higher is better, or else the ideal value.
    best: Best = "lower"
    # An explanation for the reader of a report. By default, the first paragraph of the function's docstring.
    sentence: str = ""
    needs_threshold: bool = False

    def __post_init__(self) -> None:
        if not self.sentence:
            object.__setattr__(self, "sentence", first_paragraph(self.function.__doc__ or ""))

    @property
    def can_rank(self) -> bool:
        """Models are ranked by ratios of mean scores, which mean nothing for a score with an ideal value."""
        return self.best in ("lower", "higher")


def first_paragraph(docstring: str) -> str:
    """On one line."""
    return " ".join(docstring.split("\n\n")[0].split())


def at_level(values: Floats, levels: Floats, level: float) -> Floats:
    """The quantile at a level; NaN if the forecasts have none."""
    matches = np.flatnonzero(np.round(levels - level, LEVEL_DECIMALS) == 0)
    return values[:, matches[0]] if len(matches) else np.full(len(values), np.nan)


def sample_quantile(ordered: Floats, level: float) -> Floats:
    """Linear between the sorted samples: type 7 of Hyndman and Fan (1996), the default of R and numpy."""
    position = round(level * (ordered.shape[1] - 1), 9)
    below = ordered[:, int(np.floor(position))]
    above = ordered[:, int(np.ceil(position))]
    return below + (position - np.floor(position)) * (above - below)
