"""Names of columns and output types. This module imports nothing heavy, so options can be checked quickly."""

import re
from typing import Literal, get_args

OutputType = Literal["quantile", "sample", "point", "median", "mean", "pmf", "binary", "cdf"]
Scale = Literal["natural", "log", "sqrt", "per_100k"]

SCALES: tuple[Scale, ...] = get_args(Scale)
# In order of preference: a hub's main output type is the first of these that it has.
OUTPUT_TYPES: tuple[str, ...] = get_args(OutputType)
# What the hubverse's first schema calls an output type.
FORMER_TYPES = {"categorical": "pmf"}
# These give a whole distribution, and so have quantiles and intervals.
DISTRIBUTION_TYPES = ("quantile", "sample")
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
# No file holds these. They say where a task lies in the epidemic's course, and what a model's metadata declares.
COURSE_COLUMNS = ("trend", "phase")
WEEKS_BEFORE_PEAK = "weeks_before_peak"
MODEL_FLAGS = ("designated", "ensemble_of_hub_models")
MODEL_COLUMNS = ("team", "team_abbr", *MODEL_FLAGS)
# The hubverse's names for some of them.
METADATA_NAMES = {"team_name": "team", "designated_model": "designated"}
# Beside an observed share, the count that it is a share of.
TOTAL = "_total"
# Stands between the categories in `observed_label` where several tie, as two weeks may for the peak.
TIE = " | "

# The target type of a table that names none.
UNNAMED_TARGET = "target"
# The column that a pandas index of dates becomes, if it has no name.
UNNAMED_DATES = "index_date"
# In a classic hub, the `scenario_id` of a plain forecast.
DEFAULT_SCENARIO = "forecast"
# Levels are rounded to this many decimals, so that 0.35000000000000003 is 0.35 and 1 - 0.975 is 0.025.
LEVEL_DECIMALS = 10

PARTS = ("overprediction", "underprediction", "dispersion")
COVERAGES = (50.0, 90.0, 95.0)
_COVERAGE = re.compile(r"interval_coverage_(\d+(?:\.\d+)?)")


def coverage_name(percent: float) -> str:
    return f"interval_coverage_{percent:g}"


def coverage_percent(metric: str) -> float | None:
    """80 for `interval_coverage_80`; None for any other kind of metric."""
    match = _COVERAGE.fullmatch(metric)
    return float(match[1]) if match else None


def column_name(text: str) -> str:
    """A column's name as hubeval spells it: "Target End Date " is `target_end_date`."""
    return re.sub(r"\s+", "_", text.strip()).lower()
