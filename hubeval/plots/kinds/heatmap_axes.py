"""The columns of a heat map: the values of any column of the store, as labels in order."""

from typing import Any

import polars as pl

from hubeval.plots.plot_data import PlotData

MOST_NAMES = 60
MOST_DATES = 400


def axis_labels(plot: PlotData, values: pl.Series) -> dict[Any, str]:
    """Regular dates get a place even where nobody forecast. Of too many, the latest or the most used are kept."""
    column, known = values.name, values.drop_nulls().unique().sort()
    most = max(MOST_NAMES, MOST_NAMES * plot.width // 768)
    if values.dtype == pl.Date and len(known) > 1:
        steps = known.to_physical().diff().drop_nulls()
        step: Any = steps.min()
        if (steps % step == 0).all() and steps.sum() / step < MOST_DATES:
            known = pl.date_range(known[0], known[-1], f"{step}d", eager=True)
        if len(known) > MOST_DATES:
            plot.say(f"Showing the latest {MOST_DATES} of {len(known):,} dates.", "Choose others with --where.")
            known = known.tail(MOST_DATES)
    elif len(known) > most:
        text = f"Showing the {most} of {len(known):,} values of {column} with the most forecasts."
        plot.say(text, "See --where and --width.")
        counts = values.drop_nulls().value_counts(name="_n").sort("_n", column, descending=[True, False])
        known = counts[column].head(most).sort()
    labels = {value: str(value) for value in known}
    if column == "location":
        labels = dict(sorted(((code, plot.locations.get(code, code)) for code in known), key=lambda pair: pair[1]))
    return labels | ({None: "(none)"} if values.has_nulls() else {})


def is_dated(values: pl.Series) -> bool:
    return values.dtype == pl.Date and not values.has_nulls()


def placed(table: pl.DataFrame, column: str, labels: dict[Any, str], name: str) -> pl.DataFrame:
    """The rows that have a place on the axis, with their label as the column `name`."""
    return table.with_columns(pl.Series(name, [labels.get(value) for value in table[column]], pl.String)).drop_nulls(
        name
    )
