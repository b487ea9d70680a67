"""A hub's `Round`: what it is called, when it is open, and what its forecasts may know."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple

from hubeval.schema.targets import USUAL_ROUND

if TYPE_CHECKING:
    from collections.abc import Mapping

    import polars as pl

    from hubeval.schema.observations import Observations


class SubmissionWindow(NamedTuple):
    """The first and the last day on which the hub takes a round's files, in the hub's time zone."""

    opens: date
    closes: date

    def holds(self, day: date) -> bool:
        return self.opens <= day <= self.closes


@dataclass(frozen=True)
class Round:
    # As in the name of a submission. It is mostly a date.
    id: str
    # The `forecast_date` of its forecasts, if they have one.
    day: date | None = None
    # The last day whose data its forecasts may use. A window that stays open for long is no deadline.
    deadline: date | None = None
    # None where the hub declares none.
    window: SubmissionWindow | None = None

    @classmethod
    def on(cls, day: date, lags: "Mapping[str, int]") -> "Round":
        """The round of a forecast date. `lags` are as in `Description`."""
        lag = lags.get(day.isoformat(), lags.get(USUAL_ROUND, 0))
        return cls(day.isoformat(), day, day - timedelta(lag))

    def known(self, observations: "Observations") -> "pl.DataFrame":
        """The observations of periods that had ended before the deadline, as they stood on that day."""
        import polars as pl

        assert self.deadline
        return observations.as_of(self.deadline, pl.col("target_end_date") < self.deadline)
