"""The list of metrics, from which every command learns what there is. It needs no polars."""

import inspect
from collections.abc import Iterable
from functools import cache, partial
from pathlib import Path

from hubeval.digests import file_digest
from hubeval.schema.columns import COVERAGES, OUTPUT_TYPES, coverage_percent
from hubeval.scoring import joint, point, probability, quantile, sample, shares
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


def metrics_of(output_type: str, coverage: Iterable[float] = ()) -> list[Metric]:
    """Those that score this output type, with the coverage of any further intervals."""
    return [each for each in (*METRICS, *map(quantile.coverage, coverage)) if output_type in each.output_types]


def metric_names(*output_types: str, coverage: Iterable[float] = (), ordered: bool = True) -> list[str]:
    """For these output types, or for all; the main metric first. Unless categories are `ordered`, RPS comes last."""
    kinds = output_types or (*OUTPUT_TYPES, JOINT, SHARES)
    names = dict.fromkeys(each.name for kind in kinds for each in metrics_of(kind, coverage))
    return sorted(names, key=lambda name: name == "rps" and not ordered)


def find_metric(name: str) -> Metric | None:
    """Several may share a name, each for its own output types. They differ in nothing else but their function."""
    percent = coverage_percent(name)
    return next(
        (each for each in METRICS if each.name == name), None if percent is None else quantile.coverage(percent)
    )


def is_metric(name: str) -> bool:
    return find_metric(name) is not None


def can_rank(name: str) -> bool:
    return (metric := find_metric(name)) is not None and metric.can_rank


def best_value(name: str) -> Best:
    """Of a metric. In any other column of results, such as a relative skill, lower is better."""
    return metric.best if (metric := find_metric(name)) else "lower"


def definition(output_type: str) -> list[object]:
    """The code that scores an output type: this package, and each metric's own file. Stored scores last as long."""
    found: list[object] = [_package_digests()]
    for metric in metrics_of(output_type):
        bound = metric.function if isinstance(metric.function, partial) else partial(metric.function)
        source = _code_digest(inspect.getfile(bound.func))
        found.append([metric.name, source, bound.func.__qualname__, bound.args, bound.keywords])
    return found


_code_digest = cache(file_digest)


@cache
def _package_digests() -> list[str]:
    return [file_digest(str(path)) for path in sorted(Path(__file__).parent.glob("*.py"))]
