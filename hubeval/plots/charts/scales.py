"""Axes and colour scales whose ends no outlier sets."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from hubeval.plots.charts.figure import Chart
from hubeval.plots.charts.layout import NUMBERS
from hubeval.plots.charts.palette import COUNTS, DIVERGING, SEQUENTIAL
from hubeval.schema.arrays import Floats
from hubeval.wording import labels


@dataclass(frozen=True)
class Colours:
    """A colour for each of five evenly spaced stops. Values beyond them get the colour of the last."""

    stops: Sequence[float]
    colours: Sequence[str]
    log: bool
    title: str
    write: Callable[[float], str]
    # Whether values can lie beyond the stops.
    open_ended: bool = True

    def is_dark(self, values: Floats) -> Floats:
        """Whether text on the colour must be white."""
        light = [np.dot([int(colour[i : i + 2], 16) for i in (1, 3, 5)], [0.3, 0.59, 0.11]) for colour in self.colours]
        scaled = np.log if self.log else np.asarray
        return np.interp(scaled(values), scaled(self.stops), light) < 135

    def encoding(self, field: str) -> Chart:
        texts = [self.write(stop) for stop in self.stops]
        if self.open_ended:
            texts[0], texts[-1] = f"≤{texts[0]}", f"≥{texts[-1]}"
        stops = [float(stop) for stop in self.stops]
        scale: Chart = {"type": "log" if self.log else "linear", "domain": stops, "range": list(self.colours)}
        legend = {"title": self.title, "orient": "top", "direction": "horizontal", "gradientLength": 260, "offset": 0}
        # Vega drops a label that rounding puts outside a log scale.
        marks = [stops[0] * (1 + 1e-9), *stops[1:-1], stops[-1] * (1 - 1e-9)] if self.log else stops
        below = (
            f"datum.value < {(a + b) / 2} ? {json.dumps(text)} : "
            for a, b, text in zip(stops, stops[1:], texts, strict=False)
        )
        legend |= {"values": marks, "labelExpr": "".join(below) + json.dumps(texts[-1])}
        scale |= {"interpolate": "rgb", "nice": False, "zero": False} if not self.log else {"interpolate": "rgb"}
        return {"field": field, "type": "quantitative", "scale": scale, "legend": legend | {"labelOverlap": False}}


def _usable(values: pl.Series, positive: bool = False) -> Floats:
    numbers = values.cast(pl.Float64).drop_nulls().to_numpy()
    return numbers[np.isfinite(numbers) & ((numbers > 0) | (not positive))]


def ratio_colours(values: pl.Series, title: str) -> Colours:
    """Diverging on a log scale, centred on 1."""
    logs = np.abs(np.log(_usable(values, positive=True)))
    usual = math.exp(np.quantile(logs, 0.8)) if len(logs) else 1
    limit = next((limit for limit in (1.1, 1.25, 1.5, 2) if usual <= limit), 4)
    return Colours([limit**power for power in (-1, -0.5, 0, 0.5, 1)], DIVERGING, True, title, labels.ratio)


def metric_colours(metric: str, values: pl.Series, title: str) -> Colours:
    write = partial(labels.written, metric)
    if metric.endswith("_skill"):
        return ratio_colours(values, f"{title}: blue is better")
    if metric == "bias":
        return Colours([-1, -0.5, 0, 0.5, 1], DIVERGING, False, "Bias: blue is too low, red too high", write, False)
    if nominal := labels.nominal(metric):
        stops = [0, nominal / 2, nominal, (1 + nominal) / 2, 1]
        return Colours(stops, DIVERGING[::-1], False, f"{title}: red is too narrow, blue too wide", write, False)
    numbers, positive = _usable(values), _usable(values, positive=True)
    log = len(positive) > 0 and numbers.min() >= 0
    low, high = np.quantile(positive if log else numbers, [0.02, 0.98]) if len(numbers) else (0, 1)
    high = high if high > low else low + (abs(low) or 1)
    spaced = np.geomspace(low, high, 5) if log else np.linspace(low, high, 5)
    return Colours(spaced.tolist(), SEQUENTIAL, bool(log), f"{title}{', log scale' if log else ''}", write)


def count_colours(most: int, title: str) -> Colours:
    stops = np.linspace(0, 4 * math.ceil(most / 4), 5).tolist()
    return Colours(stops, COUNTS, False, title, labels.number, False)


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
        look |= {"values": self._log_ticks()} if self.log and self.high / self.low > 2.5 else {}
        look |= {"tickCount": 20 if "values" in look | axis else self.ticks}
        return {"field": field, "type": "quantitative", "scale": scale, "axis": {"title": self.title, **look, **axis}}

    def upright(self, field: str, **axis: object) -> Chart:
        """As a vertical axis, which is always equally wide."""
        return self.encoding(field, minExtent=NUMBERS, **axis)

    def _log_ticks(self) -> list[float]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for steps in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
            ticks = [tick for power in powers for k in steps if self.low <= (tick := k * 10.0**power) <= self.high]
            if len(ticks) <= 9:
                break
        return ticks[:: math.ceil(len(ticks) / 9)]


def metric_axis(metric: str, values: pl.Series, title: str) -> Axis:
    """Ratios are on a log scale. So are scores that span much, and long series that would not fit otherwise."""
    if nominal := labels.nominal(metric):
        return Axis(0, 1, title, ideal=nominal, as_percent=True)
    if metric == "bias":
        return Axis(-1, 1, title, ideal=0)
    numbers, positive = _usable(values), _usable(values, positive=True)
    if metric.endswith(("_skill", "_ratio")):
        low, high = np.clip([positive.min(initial=1), positive.max(initial=1)], 1 / 8, 8)
        return Axis(low / 1.08, high * 1.08, f"{title}, log scale", True, ideal=1)
    if len(positive) and numbers.min() >= 0:
        low, high = np.quantile(positive, [0.05, 0.95], method="nearest")
        if high > 30 * low or (len(positive) == len(numbers) > 100 and positive.max() > fences(values)[1]):
            low, high = max(positive.min(), low / 10), min(positive.max(), high * 10)
            return Axis(low / 1.1, high * 1.1, f"{title}, log scale", True)
    low, high = fences(values)
    return Axis(low * 1.05, high * 1.05 if high > 0 or low < 0 else 1, title)


def fences(values: pl.Series) -> tuple[float, float]:
    """The span from 0 to the values, without those that lie far beyond the rest."""
    numbers = _usable(values)
    if not len(numbers):
        return 0, 0
    reach = 4 * np.quantile(np.abs(numbers), 0.75, method="lower")
    within = numbers[np.abs(numbers) <= reach] if reach else numbers
    return min(0.0, float(within.min())), max(0.0, float(within.max()))
