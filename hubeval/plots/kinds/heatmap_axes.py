"""The columns of a heat map: the values of any column of the store, as labels in order."""

from typing import Any

import polars as pl

from hubeval.plots.plot_data import PlotData
from hubeval.wording.findings import plots as findings
from hubeval.wording.labels import reading_order

MOST_NAMES = 60
MOST_DATES = 400


def axis_labels(plot: PlotData, values: pl.Series) -> dict[Any, str]:
    """The label of each value that gets a place, in the order of the axis."""
    distinct = values.drop_nulls().unique().sort()
    most = max(MOST_NAMES, MOST_NAMES * plot.width // 768)
    if values.dtype == pl.Date and len(distinct) > 1:
        distinct = _dates_to_show(plot, distinct)
    elif len(distinct) > most:
        plot.say(findings.axis_values_limited(values.name, most, len(distinct)))
        counts = values.drop_nulls().value_counts(name="_n").sort("_n", values.name, descending=[True, False])
        distinct = counts[values.name].head(most).sort()
    labels: dict[Any, str]
    if values.name == "location":
        names = {code: plot.locations.get(code, code) for code in distinct}
        labels = {code: names[code] for code in sorted(names, key=lambda code: reading_order(names[code]))}
    elif values.dtype == pl.String:
        labels = {value: value for value in sorted(distinct, key=reading_order)}
    else:
        labels = {value: str(value) for value in distinct}
    if values.has_nulls():
        labels[None] = "(none)"
    return labels


def _dates_to_show(plot: PlotData, dates: pl.Series) -> pl.Series:
    """Evenly spaced dates get a place even where nobody forecast. Of too many, the latest are kept."""
    steps = dates.to_physical().diff().drop_nulls()
    step: Any = steps.min()
    if (steps % step == 0).all() and steps.sum() / step < MOST_DATES:
        dates = pl.date_range(dates[0], dates[-1], f"{step}d", eager=True)
    if len(dates) > MOST_DATES:
        plot.say(findings.dates_limited(MOST_DATES, len(dates)))
    return dates.tail(MOST_DATES)


def is_dated(values: pl.Series) -> bool:
    return values.dtype == pl.Date and not values.has_nulls()


def placed(table: pl.DataFrame, column: str, labels: dict[Any, str], name: str) -> pl.DataFrame:
    """The rows that have a place on the axis, with their label as the column `name`."""
    places = pl.Series(name, [labels.get(value) for value in table[column]], pl.String)
    return table.with_columns(places).drop_nulls(name)
