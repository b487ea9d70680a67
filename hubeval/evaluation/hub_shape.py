"""What the derived sets of all targets share: the hub's seasons, its idle rounds and its totals."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from hubeval.compare.timeline import date_column
from hubeval.evaluation.idle_rounds import IdleRounds, idle_rounds
from hubeval.query.location_names import display_names
from hubeval.query.places import total_locations
from hubeval.query.seasons import Seasons, seasons
from hubeval.schema.peaks import is_declared_peak, is_peak
from hubeval.store.store import Store


@dataclass(frozen=True)
class HubShape:
    """What holds for all of a store's targets. Each part is worked out when it is first needed."""

    store: Store

    @cached_property
    def seasons(self) -> Seasons:
        return seasons(self.store)

    @property
    def season_column(self) -> pl.Expr:
        """Each round's season, where the forecasts have dates."""
        dates = pl.col(str(date_column(self.store.unit)))
        return dates.replace_strict(self.seasons.labels, default=None, return_dtype=pl.String)

    @cached_property
    def idle_rounds(self) -> dict[tuple[str, str], IdleRounds]:
        """By target and season, which is "" where seasons are not ranked apart."""
        if "season" in self.store.unit:
            return idle_rounds(self.store, pl.col("season").fill_null(""))
        return idle_rounds(self.store, self.season_column if self.seasons.apart else pl.lit(""))

    def is_season_peak(self, target: str) -> bool:
        """A target such as each week's peak occupancy has end dates, and is none."""
        about = self.store.about
        has_end_dates = any(part.target_end_dates for part in self.store.ingested_parts if part.target_type == target)
        return is_declared_peak(about, target) or (is_peak(about, target) and not has_end_dates)

    @cached_property
    def totals(self) -> list[str]:
        return total_locations(self.store)

    @cached_property
    def place_names(self) -> dict[str, str]:
        return display_names(self.store)
