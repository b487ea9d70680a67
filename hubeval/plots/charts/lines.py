"""Lines: a score against horizon or date, coverage against its level, and forecasts against what was observed."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import polars as pl

from hubeval.plots.charts.figure import TIP, Chart, data, guide
from hubeval.plots.charts.layout import AXIS, widest
from hubeval.plots.charts.palette import INK, PALE, Look
from hubeval.plots.charts.scales import Axis

# On a line with more points than this, they are hardly marked.
_MOST_DOTS = 30


def with_runs(rows: pl.DataFrame, over: Sequence[str]) -> pl.DataFrame:
    """Number the stretches of dates `x` that no gap breaks, so that no line is drawn where there was no forecast."""
    rows = rows.sort(*over, "x")
    usual_step: Any = rows["x"].unique().sort().to_physical().diff().median()
    starts = [pl.col(name).ne_missing(pl.col(name).shift()) for name in over]
    gap = pl.col("x").to_physical().diff() > 1.5 * (usual_step or 1)
    return rows.with_columns(run=pl.any_horizontal(gap.fill_null(True), *starts).cum_sum())


def model_lines(rows: pl.DataFrame, looks: Mapping[str, Look], x: Chart, y: Axis, legend_at: str) -> Chart:
    """`rows` has `model`, `x`, `y` and `tip`. The legend has the order of `looks`."""
    rows = rows.filter(pl.col("y").is_not_null())
    is_dated = rows["x"].dtype == pl.Date
    rows = with_runs(rows, ["model"]) if is_dated else rows.with_columns(run="model").sort("run", "x")
    # What lies beyond the axis runs along its edge.
    rows = rows.with_columns(pl.col("y").clip(y.low, y.high))

    def by_model(values: list[object], legend: Chart | None) -> Chart:
        return {
            "field": "model",
            "type": "nominal",
            "scale": {"domain": list(looks), "range": values},
            "legend": legend,
        }

    legend = {"title": None, "symbolType": "stroke", "symbolSize": 400, "symbolStrokeWidth": 2.5, "rowPadding": 0}
    legend |= {"orient": legend_at, "direction": "vertical", "offset": 10, "clipHeight": 15}
    colours: list[object] = [look.colour for look in looks.values()]
    dashes: list[object] = [list(look.dash or (1, 0)) for look in looks.values()]
    place = {"x": x, "y": y.upright("y"), "detail": {"field": "run"}}
    many = rows["x"].n_unique() > _MOST_DOTS
    lines = [
        {
            "mark": {"type": "line", "strokeWidth": 1.2 if many else 1.8, "strokeJoin": "round"},
            "encoding": place | {"color": by_model(colours, legend), "strokeDash": by_model(dashes, legend)},
        },
        {
            "mark": {"type": "circle", "size": 5 if many else 20, "opacity": 1},
            "encoding": place | {"fill": by_model(colours, None), "tooltip": TIP},
        },
    ]
    guides = [] if y.ideal is None else [guide("y", y.ideal)]
    return {"layer": [{"data": data(rows), "layer": lines}, *guides]}


def legend_place(width: int) -> str:
    return "right" if width > 550 else "bottom"


def plotting_width(width: int, names: Iterable[str]) -> int:
    """What is left of `width` beside the vertical axis and the legend of these names."""
    legend = widest(names) + 40 if legend_place(width) == "right" else 6
    return max(120, width - AXIS - legend)


def with_diagonal(chart: Chart) -> Chart:
    ends = {name: {"field": "at", "type": "quantitative"} for name in ("x", "y")}
    mark = {"type": "line", "color": INK, "strokeDash": [2, 3], "strokeWidth": 1}
    return {"layer": [*chart["layer"], {"data": {"values": [{"at": 0}, {"at": 1}]}, "mark": mark, "encoding": ends}]}


def reliability_curve(rows: pl.DataFrame, look: Look, x: Axis, y: Axis) -> Chart:
    """`rows` has each bin's `start`, `end` and `share` of the probabilities, its `x`, `y` and `tip`, and whether it
    holds too `few` to be on the line."""
    ticks = {"values": [0, 0.5, 1]}
    across = x.encoding("x", **ticks)
    up = y.upright("y", **ticks)
    spans = {"x": across | {"field": "start"}, "x2": {"field": "end"}, "y": up | {"field": "share"}, "y2": {"datum": 0}}
    place = {"x": across, "y": up, "tooltip": TIP}
    enough = [{"filter": "!datum.few"}]
    dot = {"type": "point", "color": look.colour, "size": 26, "opacity": 1, "strokeWidth": 1}
    layers = [
        {"mark": {"type": "rect", "color": PALE, "stroke": "white", "strokeWidth": 0.5}, "encoding": spans},
        {"mark": {"type": "line", "color": look.colour, "strokeWidth": 1.8}, "encoding": place, "transform": enough},
        {"mark": dot | {"fill": "white"}, "encoding": place},
        {"mark": dot | {"filled": True}, "encoding": place, "transform": enough},
    ]
    return with_diagonal({"layer": [{"data": data(rows), "layer": layers}]})


def observed_line(rows: pl.DataFrame, x: Chart, y: Axis, joined: bool = True) -> Chart:
    """`rows` has `x`, `y` and `tip`."""
    dots = {
        "type": "circle",
        "color": "#111",
        "opacity": 1,
        "size": 3 if joined and rows.height > _MOST_DOTS * 2 else 9,
    }
    layers: list[Chart] = []
    if joined:
        layers.append({"mark": {"type": "line", "color": "#111", "strokeWidth": 1.1}})
    layers.append({"mark": dots, "encoding": {"tooltip": TIP}})
    place = {"x": x, "y": y.upright("y", tickCount=4), "detail": {"field": "run"}}
    return {"data": data(with_runs(rows, [])), "encoding": place, "layer": layers}


def forecast_bands(rows: pl.DataFrame, look: Look, x: Chart, y: Axis) -> Chart:
    """`rows` has `x`, `predicted`, `tip`, a `run` for each band, and any of `lower_50`, `upper_50` and those of 90."""
    numbers = [name for name in rows.columns if name.startswith(("lower", "upper", "predicted"))]
    far = 1000 * (y.high - y.low)
    rows = rows.with_columns(pl.col(numbers).clip(y.low - far, y.high + far), alone=pl.len().over("run") == 1)
    rows = rows.sort("run", "x")
    layers: list[Chart] = []
    for size, opacity in ((90, 0.25), (50, 0.45)):
        if f"lower_{size}" in rows.columns:
            span = {"y": y.upright(f"lower_{size}", tickCount=4), "y2": {"field": f"upper_{size}"}}
            paint = {"color": look.colour, "opacity": opacity}
            both = {"filter": f"isValid(datum.lower_{size}) && isValid(datum.upper_{size})"}
            bar = {"type": "rule", "strokeWidth": 6, **paint}
            layers.append({"transform": [both], "mark": {"type": "area", **paint}, "encoding": span})
            layers.append({"transform": [both, {"filter": "datum.alone"}], "mark": bar, "encoding": span})
    middle = {"y": y.upright("predicted", tickCount=4)}
    dots = {"type": "circle", "color": look.colour, "opacity": 1, "size": 10 if rows.height < 2 * _MOST_DOTS else 4}
    layers.append({"mark": {"type": "line", "color": look.colour, "strokeWidth": 1.6}, "encoding": middle})
    layers.append({"mark": dots, "encoding": middle | {"tooltip": TIP}})
    layers = [layer | {"mark": layer["mark"] | {"clip": True}} for layer in layers]
    return {"data": data(rows), "encoding": {"x": x, "detail": {"field": "run"}}, "layer": layers}
