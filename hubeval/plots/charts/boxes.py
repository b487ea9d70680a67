"""Box plots: a row for each model, or upright boxes side by side.

`boxes` have the five numbers from `lower_whisker` to `upper_whisker`, and `dots` have a `value`. Both have a `colour`
and a `tip`.
"""

from collections.abc import Mapping, Sequence

import polars as pl

from hubeval.plots.box_statistics import STATISTICS
from hubeval.plots.charts.bars import COLOUR, framed
from hubeval.plots.charts.figure import TIP, Chart, data, name_axis
from hubeval.plots.charts.layout import NamedRows
from hubeval.plots.charts.palette import INK, tint
from hubeval.plots.charts.scales import Axis

_ARROWS = {"x": ("triangle-left", "triangle-right"), "y": ("triangle-down", "triangle-up")}
_WIDEST_BOX = 34
# Its multiples spread evenly between 0 and 1, which keeps dots apart without chance.
_GOLDEN_RATIO = 0.618034


def in_named_rows(boxes: pl.DataFrame, dots: pl.DataFrame, down: NamedRows, x: Axis, texts: Mapping[str, str]) -> Chart:
    """Both frames also have a `model`. On the right are `texts`: columns of `boxes`, under their headings."""
    thickness = 0.66 * down.height / len(down.names)
    boxes = boxes.with_columns(shift=0.0)
    scatter = (pl.int_range(pl.len()).over("model") * _GOLDEN_RATIO + 0.5) % 1 - 0.5
    dots = dots.with_columns(shift=(0.7 * thickness * scatter).round(1))
    layers = _layers(boxes, dots, "model", "x", x, thickness)
    return framed(_within(boxes, x), down, layers, x, texts)


def upright(boxes: pl.DataFrame, dots: pl.DataFrame, places: Sequence[str], title: str, y: Axis, width: int) -> Chart:
    """Both frames also have a `place` on the horizontal axis, and a `slot` from 0 among the boxes of that place."""
    n_slots = boxes["slot"].n_unique()
    step = min(_WIDEST_BOX, 0.8 * width / len(places) / n_slots)
    shift = step * (pl.col("slot") - (n_slots - 1) / 2)
    boxes = boxes.with_columns(shift=shift)
    dots = dots.with_columns(shift=shift)
    layers = _layers(boxes, dots, "place", "y", y, 0.8 * step)
    x = name_axis("place", places, title=title, labelAngle=0, labelOverlap=True, domain=True)
    drawn = {"data": data(_within(boxes, y)), "encoding": {"x": x, "tooltip": TIP}, "layer": layers}
    return {"layer": [drawn], "width": width}


def with_line_at_one(chart: Chart, along: str) -> Chart:
    mark = {"type": "rule", "color": INK, "strokeDash": [5, 4]}
    across = {"y": {"value": 0}, "y2": {"value": "height"}} if along == "x" else {}
    line = {"data": {"values": [{}]}, "mark": mark, "encoding": {along: {"datum": 1}, **across}}
    return chart | {"layer": [*chart["layer"], line]}


def _within(boxes: pl.DataFrame, axis: Axis) -> pl.DataFrame:
    """A box stops at the edge of the axis. A median beyond it is not drawn."""
    fill = pl.Series("fill", [tint(colour) for colour in boxes["colour"]], pl.String)
    has_median = pl.col("median").is_between(axis.low, axis.high)
    return boxes.with_columns(fill, pl.col(STATISTICS).clip(axis.low, axis.high), has_median=has_median)


def _layers(
    boxes: pl.DataFrame, dots: pl.DataFrame, place: str, along: str, axis: Axis, thickness: float
) -> list[Chart]:
    """The values run `along` x or y. Each mark is moved by its `shift` pixels from the middle of its `place`."""
    shifted = {"yOffset" if along == "x" else "xOffset": {"expr": "datum.shift"}}
    position = axis.encoding if along == "x" else axis.upright

    def span(start: str, end: str) -> Chart:
        return {along: position(start), f"{along}2": {"field": end}}

    whiskers = {
        "mark": {"type": "rule", "strokeWidth": 1.2, **shifted},
        "encoding": span("lower_whisker", "upper_whisker") | {"stroke": COLOUR},
    }
    box = {
        "mark": {"type": "bar", "size": thickness, "strokeWidth": 1, **shifted},
        "encoding": span("lower_quartile", "upper_quartile") | {"stroke": COLOUR, "fill": COLOUR | {"field": "fill"}},
    }
    median = {
        "transform": [{"filter": "datum.has_median"}],
        "mark": {"type": "tick", "size": thickness, "thickness": 2, "color": INK, "opacity": 1, **shifted},
        "encoding": {along: position("median")},
    }
    points = {along: position("value"), "fill": COLOUR}
    inside = {
        "data": data(dots.filter(pl.col("value").is_between(axis.low, axis.high))),
        "mark": {"type": "circle", "size": 10, "opacity": 0.55, **shifted},
        "encoding": points,
    }
    beyond = {
        "data": data(_arrows(boxes, dots, place, along, axis)),
        "mark": {"type": "point", "filled": True, "size": 45, "opacity": 1, **shifted},
        "encoding": points | {"shape": {"field": "shape", "type": "nominal", "scale": None}},
    }
    return [whiskers, box, inside, median, beyond]


def _arrows(boxes: pl.DataFrame, dots: pl.DataFrame, place: str, along: str, axis: Axis) -> pl.DataFrame:
    """One for each box and each end of the axis that its dots pass. It has the tip of the furthest."""
    keys = [place, "colour"]
    dots = dots.drop("shift").join(boxes.select(*keys, "shift"), on=keys, maintain_order="left")
    dots = dots.sort("value", maintain_order=True)
    lowest = dots.filter(pl.col("value") < axis.low).unique(keys, keep="first", maintain_order=True)
    highest = dots.filter(pl.col("value") > axis.high).unique(keys, keep="last", maintain_order=True)
    low_shape, high_shape = _ARROWS[along]
    # An arrow that stuck out would push its facet's title out of line.
    inset = (axis.high / axis.low) ** 0.015
    at_low = lowest.with_columns(value=axis.low * inset, shape=pl.lit(low_shape))
    at_high = highest.with_columns(value=axis.high / inset, shape=pl.lit(high_shape))
    return pl.concat([at_low, at_high])
