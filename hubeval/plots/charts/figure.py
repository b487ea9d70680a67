"""A figure: facets in rows, between a title and a caption.

Charts are plain Vega-Lite. Their fields have fixed names, and text from the hub appears only as data, in a scale's
domain or in a title: never in an expression.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubeval.plots.charts.layout import GAP, LOWEST_ROW, PADDING, PAGE_WIDTH, NamedRows, wrapped
from hubeval.plots.charts.palette import INK, SOFT

Chart = dict[str, Any]

TIP: Chart = {"field": "tip"}
_CONFIG = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "background": "white",
    "padding": PADDING,
    # Descriptions for screen readers are expressions, which would hold the titles.
    "aria": False,
    "view": {"stroke": None},
    "axis": {
        "labelLimit": 0,
        "labelColor": INK,
        "labelFontSize": 11,
        "titleColor": SOFT,
        "titleFontWeight": "normal",
        "titleFontSize": 11,
        "gridColor": "#e9edf1",
        "domainColor": "#9aa6b2",
        "tickColor": "#9aa6b2",
    },
    "legend": {
        "labelLimit": 0,
        "titleLimit": 0,
        "labelColor": INK,
        "labelFontSize": 11,
        "titleColor": SOFT,
        "titleFontWeight": "normal",
        "titleFontSize": 11,
        "symbolLimit": 0,
        "gradientThickness": 12,
    },
    "title": {"anchor": "start", "color": INK, "fontSize": 13, "subtitleColor": SOFT, "subtitleFontSize": 11},
}
_SEPARATE = {"scale": dict.fromkeys(("x", "y", "color", "fill", "strokeDash"), "independent")}
_LOWEST_CHART = 50


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    rows: Sequence[Sequence[Chart]]
    # The size that was asked for.
    width: int | None = None
    height: int | None = None

    def spec(self, taller: float = 0) -> Chart:
        """The Vega-Lite chart, stretched by `taller` pixels. If that is negative, rows stay high enough to read."""
        room = (self.width or PAGE_WIDTH) - 2 * PADDING
        body = stacked([beside(row) for row in self.rows], spacing=20)
        if taller:
            body = _stretched(body, 1 + taller / _height(body))
        if self.caption:
            look = {"fontSize": 11, "fontWeight": "normal", "color": SOFT, "lineHeight": 15, "offset": 18}
            body["title"] = {"text": wrapped(self.caption, room), "orient": "bottom", **look}
        spec: Chart = {"$schema": "https://vega.github.io/schema/vega-lite/v6.json"}
        if self.title:
            spec["title"] = {"text": wrapped(self.title, room, 18.5), "fontSize": 17, "offset": 14}
        return spec | stacked([body]) | {"config": _CONFIG}


def _height(chart: Chart) -> float:
    """Of its plotting areas alone."""
    if "vconcat" in chart:
        return sum(map(_height, chart["vconcat"]))
    if "hconcat" in chart:
        return max(map(_height, chart["hconcat"]))
    return chart["height"]


def _stretched(chart: Chart, factor: float) -> Chart:
    for direction in ("vconcat", "hconcat"):
        if direction in chart:
            return chart | {direction: [_stretched(child, factor) for child in chart[direction]]}
    if not chart["height"]:
        return chart
    row_names = chart.get("encoding", {}).get("y", {}).get("scale", {}).get("domain")
    lowest = LOWEST_ROW * len(row_names) if row_names else _LOWEST_CHART
    return chart | {"height": max(lowest, math.floor(chart["height"] * factor))}


def beside(charts: Sequence[Chart], spacing: int = GAP) -> Chart:
    return {"hconcat": list(charts), "spacing": spacing, "resolve": _SEPARATE}


def stacked(charts: Sequence[Chart], spacing: int = 10) -> Chart:
    return {"vconcat": list(charts), "spacing": spacing, "resolve": _SEPARATE}


def titled(chart: Chart, title: str, *notes: str, width: int = PAGE_WIDTH - 2 * PADDING) -> Chart:
    """A facet under its title, with the notes as a subtitle."""
    heading = {"text": wrapped(title, width, 14), "offset": 8}
    if lines := wrapped(" ".join(notes), width):
        heading["subtitle"] = lines
    return chart | {"title": heading}


def captioned(chart: Chart, name: str, subtitle: str = "", spare_line: bool = False) -> Chart:
    """One of the small charts within a facet. A `spare_line` keeps its name level with those that have a subtitle."""
    title = {"text": name, "fontSize": 11, "fontWeight": "normal", "frame": "group", "subtitleFontSize": 10}
    if lines := wrapped(subtitle, chart["width"], 10):
        title["subtitle"] = lines
    elif spare_line:
        title["subtitle"] = [" "]
    return chart | {"title": title}


def grid(charts: Sequence[Chart], across: int) -> Chart:
    return stacked([beside(row) for row in in_rows(charts, across)], 12)


def key(fill: Chart) -> Chart:
    """The legend of this encoding by itself, for facets that share it."""
    return {"data": {"values": []}, "mark": "rect", "encoding": {"fill": fill}, "width": 0, "height": 0}


def in_rows(charts: Sequence[Chart], columns: int) -> list[Sequence[Chart]]:
    return [charts[start : start + columns] for start in range(0, len(charts), columns)]


def data(rows: pl.DataFrame) -> Chart:
    """Dates become milliseconds, which no time zone can move. JSON has no infinity, so that becomes null."""
    rows = rows.with_columns(pl.selectors.date().dt.epoch("ms"))
    finite = [
        {key: None if isinstance(value, float) and not math.isfinite(value) else value for key, value in row.items()}
        for row in rows.iter_rows(named=True)
    ]
    return {"values": finite}


def name_axis(field: str, names: Sequence[str], **axis: object) -> Chart:
    """Whole names, in this order."""
    look = {"title": None, "ticks": False, "domain": False, "labelPadding": 6, **axis}
    return {"field": field, "type": "nominal", "scale": {"domain": list(names)}, "axis": look}


def row_axis(field: str, rows: NamedRows, **axis: object) -> Chart:
    """With no margin, it has no names."""
    return name_axis(field, rows.names, labels=rows.margin > 0, minExtent=rows.margin, **axis)


def guide(channel: str, value: float) -> Chart:
    """The dotted line that marks the ideal."""
    mark = {"type": "rule", "color": INK, "strokeDash": [2, 3]}
    across = {"y": {"value": 0}, "y2": {"value": "height"}} if channel == "x" else {}
    return {"data": {"values": [{}]}, "mark": mark, "encoding": {channel: {"datum": value}, **across}}
