"""Metrics that are plain functions of arrays: a user's own, a package's, and some of hubeval's."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial, update_wrapper
from typing import Any, Literal, ParamSpec, TypeVar, overload

import numpy as np

from hubeval.errors import UsageError, some
from hubeval.schema.arrays import Floats
from hubeval.schema.columns import DISTRIBUTION_TYPES, OUTPUT_TYPES, POINT_TYPES, SINGLE_TYPES
from hubeval.scoring.metric import ForecastArrays, Metric

P = ParamSpec("P")
R = TypeVar("R")
Direction = Literal["lower", "higher"] | float


@overload
def metric(
    function: Callable[P, R],
    *,
    best: Direction = ...,
    output_types: Iterable[str] = ...,
    name: str = ...,
    label: str = ...,
) -> Callable[P, R]: ...
@overload
def metric(
    *, best: Direction = ..., output_types: Iterable[str] = ..., name: str = ..., label: str = ...
) -> Callable[[Callable[P, R]], Callable[P, R]]: ...
def metric(
    function: Callable[..., Any] | None = None,
    *,
    best: Direction = "lower",
    output_types: Iterable[str] = (),
    name: str = "",
    label: str = "",
) -> Callable[..., Any]:
    """Say more of a function that scores forecasts. Use it as a decorator, or call it with the function.

    `function(observed, predicted)` gets one number a forecast: the point forecast, or the median.
    `function(observed, predicted, levels)` gets a row of quantiles or sorted samples for each forecast.
    Either returns one score a forecast, and gets `--threshold` if it has a parameter `threshold`.

    best: "lower", "higher", or the ideal value.
    output_types: Those that it scores, if not the usual ones.
    name: That of its column. Default: the function's.
    label: Its heading in plots and the report.
    """
    if function is None:
        return partial(metric, best=best, output_types=output_types, name=name, label=label)
    declared = _Declared(function)
    declared.metric = _from_function(function, best, output_types, name, label)
    return declared


class _Declared:
    """A function that can still be called, and knows its `Metric`."""

    metric: Metric

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self.function = function

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.function(*arguments, **keywords)

    def __reduce_ex__(self, protocol: Any) -> Any:
        name = getattr(self, "__qualname__", "")
        # As a decorator, it has taken the place of its function.
        return (
            name if getattr(inspect.getmodule(self.function), name, None) is self else super().__reduce_ex__(protocol)
        )


def as_metric(function: Callable[..., Any], name: str = "") -> Metric:
    if isinstance(function, _Declared):
        return replace(function.metric, name=name or function.metric.name)
    return _from_function(function, "lower", (), name, "")


def _from_function(
    function: Callable[..., Any], best: Direction, output_types: Iterable[str], name: str, label: str
) -> Metric:
    name = name or getattr(function, "__name__", "")
    if not re.fullmatch(r"[^\W\d_][\w.]*", name):
        raise UsageError(f"{name!r} cannot name a column of scores. Use hubeval.metric(function, name='my_score').")
    if best not in ("lower", "higher") and not isinstance(best, int | float):
        raise UsageError(f"the metric {name}: best is {best!r}. Write 'lower', 'higher', or the ideal value.")
    parameters = inspect.signature(function).parameters
    roles = _roles(name, parameters)
    whole = "levels" in roles.values()
    kinds = (output_types,) if isinstance(output_types, str) else tuple(output_types)
    possible = OUTPUT_TYPES if whole else (*DISTRIBUTION_TYPES, *SINGLE_TYPES)
    if wrong := [kind for kind in kinds if kind not in possible]:
        raise UsageError(f"the metric {name} cannot score {wrong[0]!r} forecasts. Choose from: {some(possible, 8)}.")
    kinds = kinds or (DISTRIBUTION_TYPES if whole else (*DISTRIBUTION_TYPES, *POINT_TYPES))
    sentence = " ".join((inspect.getdoc(function) or "A score of your own.").split("\n\n")[0].split())
    scores = partial(_call, function, name, roles)
    needs = "threshold" in parameters and parameters["threshold"].default is inspect.Parameter.empty
    return Metric(name, kinds, scores, label or name, best, sentence, needs_threshold=needs)


def _roles(name: str, parameters: Mapping[str, inspect.Parameter]) -> dict[inspect.Parameter, str]:
    """What each parameter gets: by its name, or else by its place."""
    arrays = ("observed", "predicted", "levels")
    single = [each for each in parameters.values() if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    taken = [each for each in single if each.default is each.empty or each.name in (*arrays, "threshold")]
    spare = (role for role in arrays if role not in parameters)
    roles = {each: each.name if each.name in (*arrays, "threshold") else next(spare, "") for each in taken}
    if "" in roles.values() or not set(arrays[:2]) <= set(roles.values()):
        raise UsageError(f"the metric {name} must take (observed, predicted), or (observed, predicted, levels).")
    return roles


def _call(function: Callable[..., Any], name: str, roles: dict[inspect.Parameter, str], f: ForecastArrays) -> Floats:
    whole = "levels" in roles.values()
    middle = f.quantile(0.5) if f.output_type in DISTRIBUTION_TYPES and not whole else f.values[:, 0]
    arrays = {"observed": f.observed, "predicted": f.values if whole else middle, "levels": f.levels}
    given: dict[str, Any] = {role: np.array(array) for role, array in arrays.items()}
    given |= {} if f.threshold is None else {"threshold": f.threshold}
    values = {each: given[role] for each, role in roles.items() if role in given}
    by_place = [value for each, value in values.items() if each.kind == each.POSITIONAL_ONLY]
    by_name = {each.name: value for each, value in values.items() if each.kind != each.POSITIONAL_ONLY}
    scores = np.asarray(function(*by_place, **by_name), dtype=float)
    if scores.shape != (len(f.values),):
        raise UsageError(
            f"the metric {name} gave an array of shape {scores.shape} for {len(f.values)} forecasts. "
            "It must give one score for each forecast, and not their mean."
        )
    return np.where(np.isnan(middle), np.nan, scores)
