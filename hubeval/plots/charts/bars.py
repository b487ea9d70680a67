"""Charts with one row a model, and histograms."""

from collections.abc import Mapping, Sequence

import polars as pl

from hubeval.plots import words
from hubeval.plots.charts.figure import TIP, Chart, data, guide, name_axis
from hubeval.plots.charts.palette import INK, PART_COLOURS, SOFT, Look
from hubeval.plots.charts.scales import Axis
from hubeval.plots.charts.tiles import ROW

WIDTH = 300


def _frame(rows: pl.DataFrame, models: Sequence[str], layers: list[Chart], x: Axis, named: bool = True) -> Chart:
    """The layers, with each model's name on the left and its `text`, if there is one, on the right."""
    if "text" in rows.columns:
        mark = {"type": "text", "align": "left", "dx": 10, "fontSize": 10.5, "color": SOFT}
        layers = [*layers, {"mark": mark, "encoding": {"x": {"value": WIDTH}, "text": {"field": "text"}}}]
    place = {"y": name_axis("model", models, labels=named, grid=True, gridColor="#f3f5f7"), "tooltip": TIP}
    drawn = [{"data": data(rows), "encoding": place, "layer": layers}]
    size = {"width": WIDTH, "height": (ROW if len(models) > 20 else 22) * len(models)}
    return {"layer": drawn + ([] if x.ideal is None else [guide("x", x.ideal)]), **size}


def _coloured(rows: pl.DataFrame, looks: Mapping[str, Look]) -> pl.DataFrame:
    return rows.with_columns(colour=pl.Series([looks[model].colour for model in rows["model"]], dtype=pl.String))


_COLOUR: Chart = {"field": "colour", "type": "nominal", "scale": None}


def _dot(field: str, x: Axis, filled: bool = True) -> Chart:
    """A value beyond the axis, which `_at_edge` marks, is an arrow."""
    mark = {"type": "point", "filled": filled, "size": 60, "opacity": 1, **({} if filled else {"fill": "white"})}
    shape = {"field": f"{field}_shape", "type": "nominal", "scale": None}
    return {"mark": mark, "encoding": {"x": x.encoding(field), "color": _COLOUR, "shape": shape}}


def _at_edge(rows: pl.DataFrame, fields: Sequence[str], x: Axis) -> pl.DataFrame:
    def shape(value: pl.Expr) -> pl.Expr:
        left = pl.when(value < x.low).then(pl.lit("triangle-left"))
        return left.when(value > x.high).then(pl.lit("triangle-right")).otherwise(pl.lit("circle"))

    shapes = [shape(pl.col(name)).alias(f"{name}_shape") for name in fields]
    return rows.with_columns(*shapes, pl.col(fields).clip(x.low, x.high))


def intervals(rows: pl.DataFrame, models: Sequence[str], looks: Mapping[str, Look], x: Axis) -> Chart:
    """`rows` has `model`, `value`, `lower`, `upper`, `text` and `tip`."""
    rows = _at_edge(_coloured(rows, looks), ["value", "lower", "upper"], x)
    span = {"x": x.encoding("lower"), "x2": {"field": "upper"}, "color": _COLOUR}
    layers = [{"mark": {"type": "rule", "strokeWidth": 2}, "encoding": span}, _dot("value", x)]
    layers += [
        _dot(end, x) | {"transform": [{"filter": f"datum.{end}_shape != 'circle'"}]} for end in ("lower", "upper")
    ]
    return _frame(rows, models, layers, x)


def changes(rows: pl.DataFrame, models: Sequence[str], looks: Mapping[str, Look], x: Axis, named: bool) -> Chart:
    """From a hollow dot `before` to a filled one `after`. `rows` also has `model`, `text` and `tip`."""
    rows = _at_edge(_coloured(rows, looks), ["before", "after"], x)
    span = {"x": x.encoding("before"), "x2": {"field": "after"}, "color": _COLOUR}
    link = {"mark": {"type": "rule", "strokeWidth": 1.5}, "encoding": span}
    return _frame(rows, models, [link, _dot("before", x, filled=False), _dot("after", x)], x, named)


def parts(rows: pl.DataFrame, models: Sequence[str], x: Axis) -> Chart:
    """`rows` has `model`, a column for each part, `text` and `tip`. A bar that is too long is shrunk to fit."""
    names = list(PART_COLOURS)
    shrink = (x.high / pl.sum_horizontal(names)).clip(upper_bound=1)
    layers: list[Chart] = []
    scale = {"domain": [words.label(name) for name in names], "range": list(PART_COLOURS.values())}
    for i, name in enumerate(names):
        rows = rows.with_columns(**{f"from_{i}": pl.sum_horizontal(0, *names[:i]) * shrink})
        rows = rows.with_columns(**{f"to_{i}": pl.sum_horizontal(names[: i + 1]) * shrink})
        colour = {"datum": words.label(name), "scale": scale, "legend": {"title": None, "orient": "top"}}
        span = {"x": x.encoding(f"from_{i}"), "x2": {"field": f"to_{i}"}, "color": colour}
        layers.append({"mark": {"type": "bar", "height": {"band": 0.78}}, "encoding": span})
    rows = rows.with_columns(cut=shrink < 1 - 1e-9)
    arrow = {"type": "point", "shape": "triangle-right", "filled": True, "color": INK, "size": 70, "opacity": 1}
    layers.append({"transform": [{"filter": "datum.cut"}], "mark": arrow, "encoding": {"x": {"value": WIDTH}}})
    return _frame(rows, models, layers, x)


def histogram(rows: pl.DataFrame, look: Look, y: Axis) -> Chart:
    """`rows` has the `start` and `end` of each bin between 0 and 1, its `density`, and a `tip`."""
    x = Axis(0, 1, None).encoding("start", values=[0, 0.5, 1], grid=False)
    place = {"x": x, "x2": {"field": "end"}, "y": y.encoding("density", tickCount=3), "y2": {"datum": 0}}
    mark = {"type": "rect", "color": look.colour, "stroke": "white", "strokeWidth": 0.7 if rows.height <= 40 else 0}
    bars = {"data": data(rows), "mark": mark, "encoding": place | {"tooltip": TIP}}
    return {"layer": [bars, guide("y", 1)], "width": 190, "height": 100}
