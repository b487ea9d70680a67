"""Grids of coloured cells."""

import json
import math
from collections.abc import Sequence
from datetime import date

import polars as pl

from hubeval.plots.charts.dates import date_ticks
from hubeval.plots.charts.figure import TIP, Chart, data, name_axis, row_axis
from hubeval.plots.charts.layout import PADDING, PAGE_WIDTH, NamedRows, widest
from hubeval.plots.charts.scales import Colours

_WIDEST_CELL = 80
# The width of a label such as "28 Nov".
_DAY_AND_MONTH = 38
_SMALL_FONT = 10


def tiles(
    cells: pl.DataFrame,
    down: NamedRows | Sequence[str],
    across: Sequence[str],
    colours: Colours,
    *,
    legend: bool = True,
    dated: bool = False,
    table: bool = False,
) -> Chart:
    """`cells` has `x` and `y`, the `value` that gives the colour, and a `tip`; and `text`, drawn where it fits.

    If it is `dated`, the names `across` are dates in order, of which a few are written. A `table` grows until its
    text fits.
    """
    rows = down if isinstance(down, NamedRows) else NamedRows.of(down, PAGE_WIDTH - 2 * PADDING)
    cells = cells.drop_nulls("value").sort("y", "x")
    shade = cells["value"].cast(pl.Float64).clip(colours.stops[0], colours.stops[-1])
    cells = cells.with_columns(value=shade, dark=pl.Series(colours.is_dark(shade.to_numpy())))
    text_width = max(20, widest(cells["text"].unique(), _SMALL_FONT) + 3) if "text" in cells.columns else math.inf
    step = min(_WIDEST_CELL, rows.room / len(across))
    if table:
        step = max(text_width, step)
    labels = _date_labels(across, step) if dated else _labels(across, step)
    place = {"x": name_axis("x", across, orient="top", **labels), "y": row_axis("y", rows), "tooltip": TIP}
    edge = {"stroke": "white", "strokeWidth": 1} if step > 8 else {"height": {"band": 0.92}, "width": step + 0.5}
    fill = colours.encoding("value")
    fill["legend"] = fill["legend"] | {"orient": "bottom", "offset": 10} if legend else None
    layers: list[Chart] = [{"mark": {"type": "rect", **edge}, "encoding": {"fill": fill}}]
    if step >= text_width:
        ink = {"condition": {"test": "datum.dark", "value": "white"}, "value": "#111"}
        mark = {"type": "text", "fontSize": _SMALL_FONT if step < 45 else 11}
        layers.append({"mark": mark, "encoding": {"text": {"field": "text"}, "color": ink}})
    size = {"width": step * len(across), "height": rows.height}
    return {"data": data(cells), "encoding": place, "layer": layers, **size, "view": {"fill": "#e9ecef"}}


def _labels(names: Sequence[str], step: float) -> Chart:
    """Level, with a line for each word, where they fit. Else upright, and only as many as fit.

    Overprediction and underprediction, the longest names of scores, are hyphenated.
    """
    lines = [name.replace("rprediction", "r- prediction", 1).split(" ") for name in names]
    n_lines = max(map(len, lines))
    if n_lines <= 4 and widest((word for line in lines for word in line), _SMALL_FONT) + 1 <= step:
        words = "split(replace(datum.value, 'rprediction', 'r- prediction'), ' ')"
        level = {"labelAngle": 0, "labelExpr": words, "labelFontSize": _SMALL_FONT}
        return level | {"labelPadding": 5 + 12 * (n_lines - 1)}
    upright = {"labelAngle": -90, "labelAlign": "left", "labelBaseline": "middle", "labelFontSize": _SMALL_FONT}
    return upright | {"values": list(names[:: math.ceil(9.5 / step)])}


def _date_labels(names: Sequence[str], step: float) -> Chart:
    """Every date if they fit. Else each tick is at the first column on or after its date."""
    if step >= _DAY_AND_MONTH:
        both = "[utcFormat(toDate(datum.value), '%-d %b'), utcFormat(toDate(datum.value), '%Y')]"
        return {"labelAngle": 0, "labelFontSize": _SMALL_FONT, "labelPadding": 17, "labelExpr": both}
    days = [date.fromisoformat(name) for name in names]
    ticks, date_format = date_ticks(days[0], days[-1], step * len(days))
    values = sorted({str(next(day for day in days if day >= tick)) for tick in ticks})
    look = {"labelAngle": 0, "labelFontSize": _SMALL_FONT, "ticks": True, "labelPadding": 2, "labelFlush": 20}
    return look | {"values": values, "labelExpr": f"utcFormat(toDate(datum.value), {json.dumps(date_format)})"}
