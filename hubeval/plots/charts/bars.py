"""Charts with one row a model, and histograms."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from hubeval.plots.charts.figure import TIP, Chart, data, guide, key, row_axis
from hubeval.plots.charts.layout import NamedRows, widest
from hubeval.plots.charts.palette import INK, SOFT, Look
from hubeval.plots.charts.scales import Axis

COLOUR: Chart = {"field": "colour", "type": "nominal", "scale": None}


def framed(rows: pl.DataFrame, down: NamedRows, layers: list[Chart], x: Axis, texts: Mapping[str, str]) -> Chart:
    """The layers, with each model's name on the left. On the right are `texts`: columns, under their headings."""
    texts_width = 0
    headings = []
    for column, heading in texts.items():
        mark = {"type": "text", "align": "left", "dx": 12 + texts_width, "fontSize": 11, "color": SOFT}
        edge = {"x": {"value": "width"}}
        layers = [*layers, {"mark": mark, "encoding": edge | {"text": {"field": column}}}]
        above = edge | {"y": {"value": -7}, "text": {"field": "text"}}
        headings.append({"data": {"values": [{"text": heading}]}, "mark": mark | {"color": INK}, "encoding": above})
        texts_width += 12 + 10 * math.ceil(widest([heading, *rows[column]]) / 10)
    drawn = {"data": data(rows), "encoding": {"tooltip": TIP}, "layer": layers}
    guides = [] if x.ideal is None else [guide("x", x.ideal)]
    return {
        "encoding": {"y": row_axis("model", down, grid=True, gridColor="#f3f5f7")},
        "layer": [drawn, *headings, *guides],
        "width": replace(down, width=down.width - texts_width).room,
        "height": down.height,
    }


def _coloured(rows: pl.DataFrame, looks: Mapping[str, Look]) -> pl.DataFrame:
    return rows.with_columns(colour=pl.Series([looks[model].colour for model in rows["model"]], dtype=pl.String))


def _dot(field: str, x: Axis, filled: bool = True, where: str = "true") -> Chart:
    """A value beyond the axis, which `_at_edge` marks, is an arrow."""
    mark = {"type": "point", "filled": filled, "size": 55, "opacity": 1}
    if not filled:
        mark |= {"fill": "white", "strokeWidth": 1.3}
    shape = {"field": f"{field}_shape", "type": "nominal", "scale": None}
    encoding = {"x": x.encoding(field), "color": COLOUR, "shape": shape}
    return {"mark": mark, "encoding": encoding, "transform": [{"filter": where}]}


def _at_edge(rows: pl.DataFrame, fields: Sequence[str], x: Axis) -> pl.DataFrame:
    """Move the values that lie beyond the axis to its edge, and give each of the fields a `FIELD_shape`."""

    def shape(value: pl.Expr) -> pl.Expr:
        left = pl.when(value < x.low).then(pl.lit("triangle-left"))
        return left.when(value > x.high).then(pl.lit("triangle-right")).otherwise(pl.lit("circle"))

    shapes = [shape(pl.col(name)).alias(f"{name}_shape") for name in fields]
    return rows.with_columns(*shapes, pl.col(fields).clip(x.low, x.high))


def intervals(
    rows: pl.DataFrame, down: NamedRows, looks: Mapping[str, Look], x: Axis, texts: Mapping[str, str]
) -> Chart:
    """`rows` has `model`, `value`, `lower`, `upper` and `tip`.

    A bare dot would look the most certain of all. So one whose uncertainty is `unknown` is hollow, on a dashed line
    across the whole axis.
    """
    rows = _at_edge(_coloured(rows, looks), ["value", "lower", "upper"], x)
    span = {"x": x.encoding("lower"), "x2": {"field": "upper"}, "color": COLOUR}
    whole = {"x": {"value": 0}, "x2": {"value": "width"}, "color": COLOUR}
    dashed = {"type": "rule", "strokeDash": [4, 4], "opacity": 0.5}
    layers: list[Chart] = [
        {"mark": {"type": "rule", "strokeWidth": 2}, "encoding": span},
        {"mark": dashed, "encoding": whole, "transform": [{"filter": "datum.unknown"}]},
        _dot("value", x, where="!datum.unknown"),
        _dot("value", x, filled=False, where="datum.unknown"),
        *(_dot(end, x, where=f"datum.{end}_shape != 'circle'") for end in ("lower", "upper")),
    ]
    return framed(rows, down, layers, x, texts)


def changes(rows: pl.DataFrame, down: NamedRows, looks: Mapping[str, Look], x: Axis) -> Chart:
    """From a hollow dot `before` to a filled one `after`. `rows` also has `model`, `text` and `tip`."""
    rows = _at_edge(_coloured(rows, looks), ["before", "after"], x)
    span = {"x": x.encoding("before"), "x2": {"field": "after"}, "color": COLOUR}
    link = {"mark": {"type": "rule", "strokeWidth": 1.5}, "encoding": span}
    return framed(rows, down, [link, _dot("before", x, filled=False), _dot("after", x)], x, {"text": ""})


def parts(rows: pl.DataFrame, down: NamedRows, colours: Mapping[str, str], x: Axis, heading: str) -> Chart:
    """`rows` has `model`, a column for each of `colours`, `text` and `tip`. A bar that is too long is shrunk to fit."""
    names = list(colours)
    shrink = (x.high / pl.sum_horizontal(names)).clip(upper_bound=1)
    layers: list[Chart] = []
    for i, name in enumerate(names):
        start = pl.sum_horizontal(0, *names[:i]) * shrink
        end = pl.sum_horizontal(names[: i + 1]) * shrink
        rows = rows.with_columns(start.alias(f"from_{i}"), end.alias(f"to_{i}"))
        span = {"x": x.encoding(f"from_{i}"), "x2": {"field": f"to_{i}"}}
        layers.append({"mark": {"type": "bar", "height": {"band": 0.78}, "color": colours[name]}, "encoding": span})
    rows = rows.with_columns(cut=shrink < 1 - 1e-9)
    arrow = {"type": "point", "shape": "triangle-right", "filled": True, "color": INK, "size": 70, "opacity": 1}
    layers.append({"transform": [{"filter": "datum.cut"}], "mark": arrow, "encoding": {"x": {"value": "width"}}})
    return framed(rows, down, layers, x, {"text": heading})


def swatches(colours: Mapping[str, str]) -> Chart:
    """The key to some colours, by their names."""
    scale = {"domain": list(colours), "range": list(colours.values())}
    legend = {"title": None, "orient": "top", "offset": 0}
    return key({"field": "name", "type": "nominal", "scale": scale, "legend": legend})


def histogram(rows: pl.DataFrame, look: Look, x: Axis, y: Axis) -> Chart:
    """`rows` has the `start` and `end` of each bin between 0 and 1, its `density`, and a `tip`."""
    place = {"x": x.encoding("start", values=[0, 0.5, 1], grid=False), "x2": {"field": "end"}}
    place |= {"y": y.upright("density", tickCount=3), "y2": {"datum": 0}}
    mark = {"type": "rect", "color": look.colour, "stroke": "white", "strokeWidth": 0.7 if rows.height <= 40 else 0}
    return {"layer": [{"data": data(rows), "mark": mark, "encoding": place | {"tooltip": TIP}}, guide("y", 1)]}
