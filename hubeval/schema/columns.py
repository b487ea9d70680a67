"""Names of columns, output types and metrics. This module imports nothing heavy, so options can be checked quickly."""

import re
from typing import Literal

OutputType = Literal["quantile", "sample", "point", "median", "mean", "pmf", "binary", "cdf"]
Scale = Literal["natural", "log", "sqrt", "per_100k"]

SCALES = ("natural", "log", "sqrt", "per_100k")
# In order of preference: a hub's main output type is the first of these that it has.
OUTPUT_TYPES = ("quantile", "sample", "point", "median", "mean", "pmf", "binary", "cdf")
POINT_TYPES = ("point", "median", "mean")
# A forecast of these is one value.
SINGLE_TYPES = (*POINT_TYPES, "binary")
PROBABILITY_TYPES = ("pmf", "binary", "cdf")

# With `model` and `output_type`, and any further task column, these identify a forecast.
UNIT = ("target_type", "location", "forecast_date", "target_end_date", "horizon")
DESCRIPTIVE = ("location_name", "population")
DATES = ("forecast_date", "target_end_date")
LISTS = ("levels", "labels", "values")
TRUTH = ("observed", "observed_label", "truth_source")

# The target type of a table that names none.
UNNAMED_TARGET = "target"
# In a classic hub, the `scenario_id` of a plain forecast.
DEFAULT_SCENARIO = "forecast"

PARTS = ("overprediction", "underprediction", "dispersion")
COVERAGES = (50.0, 90.0, 95.0)
JOINT_METRICS = ("energy_score", "variogram_score")
_COVERAGE = re.compile(r"interval_coverage_(\d+(?:\.\d+)?)")


def coverage_name(percent: float) -> str:
    return f"interval_coverage_{percent:g}"


def coverage_percent(metric: str) -> float | None:
    """80 for `interval_coverage_80`; None for any other kind of metric."""
    match = _COVERAGE.fullmatch(metric)
    return float(match[1]) if match else None


_USUAL_COVERAGES = tuple(coverage_name(percent) for percent in COVERAGES)

# The first metric of each output type is the one that models are ranked by.
METRICS: dict[str, tuple[str, ...]] = {
    "quantile": ("wis", *PARTS, "bias", *_USUAL_COVERAGES, "ae_median"),
    "sample": ("crps", *PARTS, "dss", "log_score", "bias", "mad", *_USUAL_COVERAGES, "ae_median", "se_mean"),
    "point": ("ae_point", "se_point", "ape"),
    "median": ("ae_point", "se_point", "ape"),
    "mean": ("se_point", "ae_point", "ape"),
    "pmf": ("rps", "log_score"),
    "binary": ("brier_score", "log_score"),
    "cdf": ("rps",),
}
ALL_METRICS = tuple(dict.fromkeys([*(name for names in METRICS.values() for name in names), *JOINT_METRICS]))


def is_metric(name: str) -> bool:
    return name in ALL_METRICS or coverage_percent(name) is not None


def column_name(text: str) -> str:
    """A column's name as hubeval spells it: "Target End Date " is `target_end_date`."""
    return re.sub(r"\s+", "_", text.strip()).lower()
