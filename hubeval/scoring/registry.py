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
    quantile.OVERPREDICTION,
    quantile.UNDERPREDICTION,
    quantile.DISPERSION,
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
ON_REQUEST = {
    metric.name: metric for metric in (as_metric(weighted.tw_wis), as_metric(weighted.tw_crps), probability.MULTIBIN)
}
ENTRY_POINTS = "hubeval.metrics"
# Names that a user's metric cannot have, besides those of METRICS.
_RESERVED = {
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
    metric = _from_package(given) if isinstance(given, str) else as_metric(given)
    if metric is None:
        return str(given)
    if metric.name in _RESERVED or (is_metric(metric.name) and metric.name not in ON_REQUEST):
        raise UsageError(f"hubeval has its own {metric.name}. Give the metric another name.")
    ON_REQUEST[metric.name] = metric
    return metric.name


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
    requested = [ON_REQUEST[name] for name in dict.fromkeys(extra) if name in ON_REQUEST]
    metrics = [*METRICS, *map(quantile.coverage, coverage), *requested]
    return [metric for metric in metrics if output_type in metric.output_types]


def metric_names(
    *output_types: str, coverage: Iterable[float] = (), ordered: bool = True, extra: Collection[str | None] = ()
) -> list[str]:
    """For these output types, or for all; the main metric first. Unless categories are `ordered`, RPS comes last."""
    metrics = []
    for output_type in output_types or (*OUTPUT_TYPES, JOINT, SHARES):
        metrics += metrics_of(output_type, coverage, extra)
    names = dict.fromkeys(metric.name for metric in metrics)
    return sorted(names, key=lambda name: name == "rps" and not ordered)


def find_metric(name: str) -> Metric | None:
    """Several may share a name, each for its own output types. They differ in nothing else but their function."""
    for metric in METRICS:
        if metric.name == name:
            return metric
    percent = coverage_percent(name)
    return ON_REQUEST.get(name) if percent is None else quantile.coverage(percent)


def is_metric(name: str) -> bool:
    return find_metric(name) is not None


def can_rank(name: str) -> bool:
    metric = find_metric(name)
    return metric is not None and metric.can_rank


def best_value(name: str) -> Best:
    """In a column that is no metric, such as a relative skill, lower is better."""
    metric = find_metric(name)
    return metric.best if metric else "lower"
