"""When a tournament's forecasts were made, and how far their errors reach into later dates."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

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
    day = tasks[name].to_numpy()
    end = tasks["target_end_date"].to_numpy() if "target_end_date" in tasks.columns else day
    return _whole_days(day), _whole_days(end - day)


def _whole_days(times: NDArray[Any]) -> Indices:
    """A missing one is 0."""
    return np.where(np.isnat(times), 0, times.astype(np.intp))


def reach(days: Indices, lead: int) -> int:
    """How many rounds a forecast spans that looks `lead` days ahead, its own included. `days` are the sorted rounds."""
    if len(days) <= 1:
        return 1
    spacing = int(np.median(np.diff(days)))
    return max(lead, 0) // spacing + 1


def enough_dates(dates: int, reach: int) -> bool:
    return dates >= max(FEWEST_DATES, FEWEST_REACHES * reach)
