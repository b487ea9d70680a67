"""A figure: panels in rows, under a title and notes on what was drawn.

Charts are plain Vega-Lite. Their fields have fixed names, and text from the hub appears only as data, in a scale's
domain or in a title: never in an expression.
"""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from hubeval.plots.charts.palette import INK, SOFT

Chart = dict[str, Any]

TIP: Chart = {"field": "tip"}
_CONFIG = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "background": "white",
    "padding": 20,
    # Descriptions for screen readers are expressions, which would hold the titles.
    "aria": False,
    "view": {"stroke": None},
    "axis": {
        **{"labelLimit": 0, "labelColor": INK, "labelFontSize": 11, "titleColor": SOFT, "titleFontWeight": "normal"},
        **{"titleFontSize": 12, "gridColor": "#e9edf1", "domainColor": "#9aa6b2", "tickColor": "#9aa6b2"},
    },
    "legend": {
        **{"labelLimit": 0, "titleLimit": 0, "labelColor": INK, "labelFontSize": 11, "titleColor": SOFT},
        **{"titleFontWeight": "normal", "titleFontSize": 11, "symbolLimit": 0, "gradientThickness": 12},
    },
    "title": {"anchor": "start", "color": INK, "fontSize": 13, "subtitleColor": SOFT, "subtitleFontSize": 11},
}
_SEPARATE = {"scale": dict.fromkeys(("x", "y", "color", "fill", "strokeDash"), "independent")}


@dataclass(frozen=True)
class Figure:
    title: str
    notes: Sequence[str]
    rows: Sequence[Sequence[Chart]]

    def spec(self) -> Chart:
        lines = textwrap.wrap(" ".join(self.notes), 160, break_on_hyphens=False)
        title = {"text": self.title, "subtitle": lines, "fontSize": 20, "subtitleFontSize": 12, "offset": 22}
        return {
            "$schema": "https://vega.github.io/schema/vega-lite/v6.json",
            "title": title | {"subtitlePadding": 8, "subtitleLineHeight": 17},
            **stacked([beside(row) for row in self.rows], spacing=32),
            "config": _CONFIG,
        }


def beside(charts: Sequence[Chart], spacing: int = 28) -> Chart:
    return {"hconcat": list(charts), "spacing": spacing, "resolve": _SEPARATE}


def stacked(charts: Sequence[Chart], spacing: int = 10) -> Chart:
    return {"vconcat": list(charts), "spacing": spacing, "resolve": _SEPARATE}


def titled(chart: Chart, title: str, *notes: str) -> Chart:
    lines = textwrap.wrap(" ".join(note for note in notes if note), 110, break_on_hyphens=False)
    return {**chart, "title": {"text": title, "subtitle": lines, "offset": 8}}


def captioned(chart: Chart, *lines: str) -> Chart:
    """One of the small charts within a panel."""
    title = {"text": lines[0], "fontSize": 11, "fontWeight": "normal", "frame": "group"}
    return {**chart, "title": title | ({"subtitle": lines[1:]} if lines[1:] else {})}


def grid(rows: Sequence[Sequence[Chart]]) -> Chart:
    return stacked([beside(row, 18) for row in rows], 14)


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


def guide(channel: str, value: float) -> Chart:
    """The dotted line that marks the ideal."""
    mark = {"type": "rule", "color": INK, "strokeDash": [2, 3]}
    return {"data": {"values": [{}]}, "mark": mark, "encoding": {channel: {"datum": value}}}
