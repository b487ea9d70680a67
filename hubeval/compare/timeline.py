"""When a tournament's forecasts were made, and how far their errors reach into later dates."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubeval.schema.arrays import Indices

FEWEST_DATES = 8
# The dates must also span this many forecasts laid end to end.
FEWEST_REACHES = 2.5


def date_column(columns: Sequence[str]) -> str | None:
    return next((name for name in ("forecast_date", "target_end_date") if name in columns), None)


def days_and_leads(tasks: pl.DataFrame) -> tuple[Indices, Indices]:
    """For each task, the day of the forecast, and how many days ahead it looks. Tasks with no date share a day."""
    name = date_column(tasks.columns)
    if name is None:
        return np.zeros(max(tasks.height, 1), np.intp), np.zeros(max(tasks.height, 1), np.intp)
    day = tasks[name].cast(pl.Int64)
    end = tasks["target_end_date"].cast(pl.Int64) if "target_end_date" in tasks.columns else day
    return day.fill_null(0).to_numpy(), (end - day).fill_null(0).to_numpy()


def reach(days: Indices, lead: int) -> int:
    """How many rounds a forecast spans that looks `lead` days ahead, its own included. `days` are the sorted rounds."""
    if len(days) <= 1:
        return 1
    spacing = int(np.median(np.diff(days)))
    return max(lead, 0) // spacing + 1


def enough_dates(dates: int, reach: int) -> bool:
    return dates >= max(FEWEST_DATES, FEWEST_REACHES * reach)
