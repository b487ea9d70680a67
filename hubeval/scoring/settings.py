"""What a score depends on besides the forecast and its observation."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from hubeval.digests import file_digest
from hubeval.schema.columns import COVERAGES, PROBABILITY_TYPES

# Why forecasts lack scores, and how to say it.
GAPS = {
    "negative": "no score on the {scale} scale for {forecasts} with a negative value or observation.",
    "zero": "no score on the {scale} scale for {forecasts} with a value or observation of 0. Give an --offset above 0.",
    "population": "no score on the {scale} scale for {forecasts} whose location has no known population.",
    "unpaired": "the WIS is not split into its three parts for {forecasts} with an unpaired quantile level.",
    "unlisted": "the observation is not one of the categories of {forecasts}. Check its spelling.",
    "infinite": "an infinite log score for {forecasts} that gave the observation no probability.",
    "incomplete": "no joint score for {forecasts} whose group lacks an observation or does not share its sample ids.",
    "partial": "no score for {forecasts} of a composition that lack a member, or its sample ids.",
}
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


@cache
def code_digests() -> list[str]:
    """Of this package, which holds every metric that is stored. Stored scores last only as long as these do."""
    return [file_digest(str(path)) for path in sorted(Path(__file__).parent.rglob("*.py"))]
