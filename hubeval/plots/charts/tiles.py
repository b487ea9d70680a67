"""Grids of coloured cells."""

import math
from collections.abc import Sequence

import polars as pl

from hubeval.plots.charts.figure import TIP, Chart, data, name_axis
from hubeval.plots.charts.scales import Colours

ROW = 17
WIDEST = 1750
_LETTER = 5.6


def tiles(cells: pl.DataFrame, down: Sequence[str], across: Sequence[str], colours: Colours, width: int = 0) -> Chart:
    """`cells` has `x` and `y`, the `value` that gives the colour, and a `tip`; and `text`, drawn where it fits.

    `width` is that of a column, if it is not to follow from their number.
    """
    cells = cells.drop_nulls("value").sort("y", "x")
    shade = cells["value"].cast(pl.Float64).clip(colours.stops[0], colours.stops[-1])
    longest = max(map(len, cells["text"]), default=1) if "text" in cells.columns else 0
    needed = 6 + 5 * longest
    written = bool(longest) and needed * len(across) <= WIDEST
    step = max(needed, width or min(64, 800 // len(across))) if written else max(4, min(30, 800 // len(across)))
    cells = cells.with_columns(value=shade, dark=pl.Series(colours.is_dark(shade.to_numpy())))
    lines = [name.split(" ") for name in across]
    level = step >= _LETTER * max(len(word) for line in lines for word in line) and max(map(len, lines)) <= 3
    labels: Chart = {"labelAngle": 0, "labelExpr": "split(datum.value, ' ')"} if level else {"labelAngle": -55}
    labels |= {"orient": "top", "labelPadding": 6 + 13 * (max(map(len, lines)) - 1)} if level else {}
    if step < 13:
        labels["values"] = list(across[:: math.ceil(26 / step)])
    place = {"x": name_axis("x", across, **labels), "y": name_axis("y", down), "tooltip": TIP}
    edge = {"stroke": "white", "strokeWidth": 1} if step > 8 else {"height": {"band": 0.92}, "width": step + 0.5}
    layers: list[Chart] = [{"mark": {"type": "rect", **edge}, "encoding": {"fill": colours.encoding("value")}}]
    if written:
        ink = {"condition": {"test": "datum.dark", "value": "white"}, "value": "#111"}
        mark = {"type": "text", "fontSize": 9 if step < 45 else 11}
        layers.append({"mark": mark, "encoding": {"text": {"field": "text"}, "color": ink}})
    size = {"width": step * len(across), "height": (ROW if len(down) > 20 else 22) * len(down)}
    return {"data": data(cells), "encoding": place, "layer": layers, **size, "view": {"fill": "#dcdfe3"}}
