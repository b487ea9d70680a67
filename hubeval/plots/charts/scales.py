"""Axes and colour scales whose ends no outlier sets."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
import polars as pl

from hubeval.plots.charts.figure import Chart
from hubeval.plots.charts.layout import NUMBERS
from hubeval.plots.charts.palette import COUNTS, DIVERGING, LUMA, SEQUENTIAL, rgb
from hubeval.schema.arrays import Floats
from hubeval.wording import labels


@dataclass(frozen=True)
class Colours:
    """A colour for each of five evenly spaced stops. Values beyond them get the colour of the last."""

    stops: Sequence[float]
    colours: Sequence[str]
    title: str
    write: Callable[[float], str]
    log: bool = False
    # Whether values can lie beyond the stops.
    open_ended: bool = False

    def is_dark(self, values: Floats) -> Floats:
        """Whether text on the colour must be white."""
        light = [np.dot(rgb(colour), LUMA) for colour in self.colours]
        scaled = np.log if self.log else np.asarray
        return np.interp(scaled(values), scaled(self.stops), light) < 135

    def encoding(self, field: str) -> Chart:
        stops = [float(stop) for stop in self.stops]
        scale: Chart = {"type": "linear", "domain": stops, "range": list(self.colours), "interpolate": "rgb"}
        if self.log:
            scale["type"] = "log"
            # Vega drops a label that rounding puts outside a log scale.
            marks = [stops[0] * (1 + 1e-9), *stops[1:-1], stops[-1] * (1 - 1e-9)]
        else:
            scale |= {"nice": False, "zero": False}
            marks = _far_enough_apart(stops)
        legend = {"title": self.title, "orient": "top", "direction": "horizontal", "gradientLength": 260, "offset": 0}
        legend |= {"values": marks, "labelExpr": self._label_expression(), "labelOverlap": False}
        return {"field": field, "type": "quantitative", "scale": scale, "legend": legend}

    def _label_expression(self) -> str:
        """In Vega's language: the text of the stop that is nearest to a value."""
        texts = [self.write(stop) for stop in self.stops]
        if self.open_ended:
            texts[0] = f"≤{texts[0]}"
            texts[-1] = f"≥{texts[-1]}"
        expression = ""
        for (stop, next_stop), text in zip(pairwise(self.stops), texts[:-1], strict=True):
            expression += f"datum.value < {(stop + next_stop) / 2} ? {json.dumps(text)} : "
        return expression + json.dumps(texts[-1])


def _far_enough_apart(stops: Sequence[float]) -> list[float]:
    """Without those whose label would run into the one before, as 100% would into 95%."""
    least_gap = (stops[-1] - stops[0]) / 8
    marks = [stops[0]]
    for stop in stops[1:]:
        if stop - marks[-1] >= least_gap:
            marks.append(stop)
    return marks


def _finite(values: pl.Series) -> Floats:
    numbers = values.cast(pl.Float64).drop_nulls().to_numpy()
    return numbers[np.isfinite(numbers)]


def _positive(values: pl.Series) -> Floats:
    numbers = _finite(values)
    return numbers[numbers > 0]


def ratio_colours(values: pl.Series, title: str) -> Colours:
    """Diverging on a log scale, centred on 1."""
    logs = np.abs(np.log(_positive(values)))
    usual = math.exp(np.quantile(logs, 0.8)) if len(logs) else 1
    limit = next((limit for limit in (1.1, 1.25, 1.5, 2) if usual <= limit), 4)
    stops = [limit**power for power in (-1, -0.5, 0, 0.5, 1)]
    return Colours(stops, DIVERGING, title, labels.ratio, log=True, open_ended=True)


def metric_colours(metric: str, values: pl.Series, title: str) -> Colours:
    write = partial(labels.written, metric)
    if metric.endswith("_skill"):
        return ratio_colours(values, f"{title}: blue is better")
    if metric == "bias":
        return Colours([-1, -0.5, 0, 0.5, 1], DIVERGING, "Bias: blue is too low, red too high", write)
    if nominal := labels.nominal(metric):
        stops = [0, nominal / 2, nominal, (1 + nominal) / 2, 1]
        return Colours(stops, DIVERGING[::-1], f"{title}: red is too narrow, blue too wide", write)
    numbers = _finite(values)
    positive = _positive(values)
    if len(positive) and numbers.min() >= 0:
        stops = np.geomspace(*_central_range(positive), 5).tolist()
        return Colours(stops, SEQUENTIAL, f"{title}, log scale", write, log=True, open_ended=True)
    stops = np.linspace(*_central_range(numbers), 5).tolist()
    return Colours(stops, SEQUENTIAL, title, write, open_ended=True)


def _central_range(numbers: Floats) -> tuple[float, float]:
    """From the 2% quantile to the 98% one. Its ends always differ."""
    if not len(numbers):
        return 0, 1
    low, high = np.quantile(numbers, [0.02, 0.98])
    if high <= low:
        high = low + (abs(low) or 1)
    return low, high


def count_colours(most: int, title: str) -> Colours:
    stops = np.linspace(0, 4 * math.ceil(most / 4), 5).tolist()
    return Colours(stops, COUNTS, title, labels.number)


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    title: str | None
    log: bool = False
    # Where the ideal lies.
    ideal: float | None = None
    as_percent: bool = False
    ticks: int = 6

    def beyond(self, values: pl.Series) -> int:
        return int(((values < self.low) | (values > self.high)).sum())

    def encoding(self, field: str, **axis: object) -> Chart:
        scale = {"type": "log" if self.log else "linear", "domain": [self.low, self.high], "nice": False}
        plain = "abs(datum.value) >= 1000 ? format(datum.value, '.3~s') : format(datum.value, '.3~g')"
        look: Chart = {"format": ".0%"} if self.as_percent else {"labelExpr": plain}
        if self.log and self.high / self.low > 2.5:
            look["values"] = self._log_ticks()
        elif self.log:
            look["values"] = self._even_ticks()
        look["tickCount"] = 20 if "values" in look or "values" in axis else self.ticks
        return {"field": field, "type": "quantitative", "scale": scale, "axis": {"title": self.title, **look, **axis}}

    def upright(self, field: str, **axis: object) -> Chart:
        """As a vertical axis, which is always equally wide."""
        return self.encoding(field, minExtent=NUMBERS, **axis)

    def _even_ticks(self) -> list[float]:
        """For a short log axis, on which Vega would mark nothing between 1 and 2."""
        least_step = (self.high - self.low) / 7
        power = 10.0 ** math.floor(math.log10(least_step))
        step = next(size * power for size in (1, 2, 5, 10) if size * power >= least_step)
        multiples = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [round(multiple * step, 12) for multiple in multiples]

    def _log_ticks(self) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
            candidates = [step * 10.0**power for power in powers for step in steps]
            ticks = [tick for tick in candidates if self.low <= tick <= self.high]
            if len(ticks) <= 9:
                break
        return ticks[:: math.ceil(len(ticks) / 9)]


def metric_axis(metric: str, values: pl.Series, title: str) -> Axis:
    """Ratios are on a log scale. So are scores that span much, and long series that would not fit otherwise."""
    if nominal := labels.nominal(metric):
        return Axis(0, 1, title, ideal=nominal, as_percent=True)
    if metric == "bias":
        return Axis(-1, 1, title, ideal=0)
    numbers = _finite(values)
    positive = _positive(values)
    if metric.endswith(("_skill", "_ratio")):
        low, high = np.clip([positive.min(initial=1), positive.max(initial=1)], 1 / 8, 8)
        return Axis(low / 1.08, high * 1.08, f"{title}, log scale", log=True, ideal=1)
    if len(positive) and numbers.min() >= 0:
        low, high = np.quantile(positive, [0.05, 0.95], method="nearest")
        long_series = len(positive) == len(numbers) > 100
        if high > 30 * low or (long_series and positive.max() > fences(values)[1]):
            low = max(positive.min(), low / 10)
            high = min(positive.max(), high * 10)
            return Axis(low / 1.1, high * 1.1, f"{title}, log scale", log=True)
    low, high = fences(values)
    if low == high == 0:
        return Axis(0, 1, title)
    return Axis(low * 1.05, high * 1.05, title)


def fences(values: pl.Series) -> tuple[float, float]:
    """The span from 0 to the values, without those that lie far beyond the rest."""
    numbers = _finite(values)
    if not len(numbers):
        return 0, 0
    reach = 4 * np.quantile(np.abs(numbers), 0.75, method="lower")
    within = numbers[np.abs(numbers) <= reach] if reach else numbers
    return min(0.0, float(within.min())), max(0.0, float(within.max()))
