"""Lines: a score against horizon or date, coverage against its level, and forecasts against what was observed."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from hubeval.plots.charts.figure import TIP, Chart, data, guide
from hubeval.plots.charts.palette import INK, PALE, Look
from hubeval.plots.charts.scales import Axis

# On a line with more points than this, they are hardly marked.
_MOST_DOTS = 30


def with_runs(rows: pl.DataFrame, over: Sequence[str]) -> pl.DataFrame:
    """Number the stretches of dates `x` that no gap breaks, so that no line is drawn where there was no forecast."""
    rows = rows.sort(*over, "x")
    usual: Any = rows["x"].unique().sort().to_physical().diff().median()
    starts = [pl.col(name).ne_missing(pl.col(name).shift()) for name in over]
    gap = pl.col("x").to_physical().diff() > 1.5 * (usual or 1)
    return rows.with_columns(run=pl.any_horizontal(gap.fill_null(True), *starts).cum_sum())


def model_lines(rows: pl.DataFrame, models: Sequence[str], looks: Mapping[str, Look], x: Chart, y: Axis) -> Chart:
    """`rows` has `model`, `x`, `y` and `tip`. Those of other models than `models` are drawn faintly, behind."""
    rows = rows.filter(pl.col("y").is_not_null())
    rows = with_runs(rows, ["model"]) if rows["x"].dtype == pl.Date else rows.with_columns(run="model").sort("run", "x")
    # What lies beyond the axis runs along its edge.
    rows = rows.with_columns(pl.col("y").clip(y.low, y.high))
    chosen = pl.col("model").is_in(list(models))

    def by_model(values: list[object], legend: Chart | None) -> Chart:
        scale = {"domain": list(models), "range": values}
        return {"field": "model", "type": "nominal", "scale": scale, "legend": legend}

    legend = {"title": None, "symbolType": "stroke", "symbolSize": 700, "symbolStrokeWidth": 2.5}
    colours: list[object] = [looks[model].colour for model in models]
    dashes: list[object] = [list(looks[model].dash or (1, 0)) for model in models]
    place = {"x": x, "y": y.encoding("y"), "detail": {"field": "run"}}
    many = rows["x"].n_unique() > _MOST_DOTS
    front = [
        {
            "mark": {"type": "line", "strokeWidth": 1.4 if many else 2, "strokeJoin": "round"},
            "encoding": place | {"color": by_model(colours, legend), "strokeDash": by_model(dashes, legend)},
        },
        {
            "mark": {"type": "circle", "size": 6 if many else 26, "opacity": 1},
            "encoding": place | {"fill": by_model(colours, None), "tooltip": TIP},
        },
    ]
    faint = {"type": "line", "color": PALE, "strokeWidth": 1}
    behind = {"data": data(rows.filter(~chosen)), "mark": faint, "encoding": place | {"tooltip": {"field": "model"}}}
    layers = [behind] * (rows.filter(~chosen).height > 0) + [{"data": data(rows.filter(chosen)), "layer": front}]
    return {"layer": layers + ([] if y.ideal is None else [guide("y", y.ideal)])}


def with_diagonal(chart: Chart) -> Chart:
    ends = {name: {"field": "at", "type": "quantitative"} for name in ("x", "y")}
    mark = {"type": "line", "color": INK, "strokeDash": [2, 3], "strokeWidth": 1}
    return {"layer": [*chart["layer"], {"data": {"values": [{"at": 0}, {"at": 1}]}, "mark": mark, "encoding": ends}]}


def observed_line(rows: pl.DataFrame, x: Chart, y: Axis) -> Chart:
    """`rows` has `x`, `y` and `tip`."""
    dots = {"type": "circle", "color": "#111", "opacity": 1, "size": 14 if rows.height < 2 * _MOST_DOTS else 3}
    layers = [
        {"mark": {"type": "line", "color": "#111", "strokeWidth": 1.1}},
        {"mark": dots, "encoding": {"tooltip": TIP}},
    ]
    place = {"x": x, "y": y.encoding("y"), "detail": {"field": "run"}}
    return {"data": data(with_runs(rows, [])), "encoding": place, "layer": layers}


def forecast_bands(rows: pl.DataFrame, look: Look, x: Chart, y: Axis) -> Chart:
    """`rows` has `x`, `predicted`, `tip`, a `run` for each band, and any of `lower_50`, `upper_50` and those of 90."""
    numbers = [name for name in rows.columns if name.startswith(("lower", "upper", "predicted"))]
    far = 1000 * (y.high - y.low)
    rows = rows.with_columns(pl.col(numbers).clip(y.low - far, y.high + far), alone=pl.len().over("run") == 1).sort(
        "run", "x"
    )
    layers: list[Chart] = []
    for size, opacity in ((90, 0.2), (50, 0.4)):
        if f"lower_{size}" in rows.columns:
            span = {"y": y.encoding(f"lower_{size}"), "y2": {"field": f"upper_{size}"}}
            paint = {"color": look.colour, "opacity": opacity}
            both = {"filter": f"isValid(datum.lower_{size}) && isValid(datum.upper_{size})"}
            bar = {"type": "rule", "strokeWidth": 6, **paint}
            layers.append({"transform": [both], "mark": {"type": "area", **paint}, "encoding": span})
            layers.append({"transform": [both, {"filter": "datum.alone"}], "mark": bar, "encoding": span})
    middle = {"y": y.encoding("predicted")}
    dots = {"type": "circle", "color": look.colour, "opacity": 1, "size": 16 if rows.height < 2 * _MOST_DOTS else 4}
    layers.append({"mark": {"type": "line", "color": look.colour, "strokeWidth": 1.6}, "encoding": middle})
    layers.append({"mark": dots, "encoding": middle | {"tooltip": TIP}})
    layers = [layer | {"mark": layer["mark"] | {"clip": True}} for layer in layers]
    return {"data": data(rows), "encoding": {"x": x, "detail": {"field": "run"}}, "layer": layers}
