"""What a score depends on besides the forecast and its observation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from hubeval.schema.columns import COVERAGES, PROBABILITY_TYPES

# Why a scale does not apply to some forecasts.
NATURAL_ONLY = "{} forecasts are probabilities, which are scored on the natural scale only."
# The metrics that a threshold adds.
WEIGHTED = ("tw_wis", "tw_crps")


@dataclass(frozen=True)
class Settings:
    scale: str = "natural"
    offset: float = 1.0
    # Central intervals to cover besides the usual ones, in per cent.
    coverage: tuple[float, ...] = ()
    # Whether the target's samples are all whole numbers.
    whole: bool = False
    # Metrics that are computed only on request, and the threshold of those that take one, in the forecasts' units.
    extra: tuple[str, ...] = ()
    threshold: float | None = None

    def applies_to(self, output_type: str) -> bool:
        return self.scale == "natural" or output_type not in PROBABILITY_TYPES

    def covering(self, percents: Iterable[float]) -> "Settings":
        return replace(self, coverage=tuple(sorted({*self.coverage, *percents} - set(COVERAGES))))
