"""The list of metrics, from which every command learns what there is. It needs numpy, but no polars."""

from collections.abc import Callable, Collection, Iterable
from typing import Any

from hubeval.errors import UsageError
from hubeval.schema.columns import COVERAGES, DESCRIPTIVE, LISTS, OUTPUT_TYPES, TRUTH, UNIT, coverage_percent
from hubeval.scoring import joint, point, probability, quantile, sample, shares, weighted
from hubeval.scoring.custom import as_metric
from hubeval.scoring.metric import JOINT, SHARES, Best, Metric

# In the order of their columns. The first for an output type is its main metric, by which models are ranked.
METRICS = [
    quantile.WIS,
    sample.CRPS,
    *(quantile.OVERPREDICTION, quantile.UNDERPREDICTION, quantile.DISPERSION),
    sample.DSS,
    sample.LOG_SCORE,
    quantile.BIAS,
    sample.BIAS,
    sample.MAD,
    *map(quantile.coverage, COVERAGES),
    quantile.MEDIAN_ERROR,
    sample.MEAN_ERROR,
    point.ABSOLUTE,
    point.SQUARED,
    point.ABSOLUTE_OF_MEAN,
    point.RELATIVE,
    probability.BRIER,
    probability.RPS,
    probability.LOG_SCORE,
    joint.ENERGY,
    joint.VARIOGRAM,
    shares.BRIER,
    shares.ENERGY,
]
# Computed only when they are named. Those of the user and of other packages join them.
ON_REQUEST = {each.name: each for each in (*map(as_metric, (weighted.tw_wis, weighted.tw_crps)), probability.MULTIBIN)}
ENTRY_POINTS = "hubeval.metrics"
_TAKEN = {
    *ON_REQUEST,
    *UNIT,
    *TRUTH,
    *DESCRIPTIVE,
    *LISTS,
    "model",
    "output_type",
    "scale",
    "n",
    "n_levels",
    "rank",
    "share",
}


def requested_metric(given: str | Callable[..., Any]) -> str:
    """The name of a metric that an option gives. A function, or a package's metric, is known from now on."""
    if isinstance(given, str) and is_metric(given):
        return given
    found = _from_package(given) if isinstance(given, str) else as_metric(given)
    if found is None:
        return str(given)
    if found.name in _TAKEN or (is_metric(found.name) and found.name not in ON_REQUEST):
        raise UsageError(f"hubeval has its own {found.name}. Give the metric another name.")
    ON_REQUEST[found.name] = found
    return found.name


def _from_package(name: str) -> Metric | None:
    from importlib.metadata import entry_points

    for entry in entry_points(group=ENTRY_POINTS, name=name):
        try:
            return as_metric(entry.load(), name)
        except (ImportError, AttributeError) as error:
            raise UsageError(
                f"the metric {name} ({entry.value}) cannot be loaded: {error}. Install it again."
            ) from None
    return None


def metrics_of(output_type: str, coverage: Iterable[float] = (), extra: Iterable[str | None] = ()) -> list[Metric]:
    """Those that score this output type, with the coverage of further intervals, and any `extra` that is on request."""
    asked = [ON_REQUEST[name] for name in dict.fromkeys(extra) if name in ON_REQUEST]
    return [each for each in (*METRICS, *map(quantile.coverage, coverage), *asked) if output_type in each.output_types]


def metric_names(
    *output_types: str, coverage: Iterable[float] = (), ordered: bool = True, extra: Collection[str | None] = ()
) -> list[str]:
    """For these output types, or for all; the main metric first. Unless categories are `ordered`, RPS comes last."""
    kinds = output_types or (*OUTPUT_TYPES, JOINT, SHARES)
    names = dict.fromkeys(each.name for kind in kinds for each in metrics_of(kind, coverage, extra))
    return sorted(names, key=lambda name: name == "rps" and not ordered)


def find_metric(name: str) -> Metric | None:
    """Several may share a name, each for its own output types. They differ in nothing else but their function."""
    percent = coverage_percent(name)
    other = ON_REQUEST.get(name) if percent is None else quantile.coverage(percent)
    return next((each for each in METRICS if each.name == name), other)


def is_metric(name: str) -> bool:
    return find_metric(name) is not None


def can_rank(name: str) -> bool:
    return (metric := find_metric(name)) is not None and metric.can_rank


def best_value(name: str) -> Best:
    """Of a metric. In any other column of results, such as a relative skill, lower is better."""
    return metric.best if (metric := find_metric(name)) else "lower"
