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
from hubeval.scoring.metric import ForecastArrays, Metric, first_paragraph

P = ParamSpec("P")
R = TypeVar("R")
Direction = Literal["lower", "higher"] | float

# What a function can be given. It takes the arrays in this order, unless it uses these names.
_ARRAYS = ("observed", "predicted", "levels")
_ROLES = (*_ARRAYS, "threshold")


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
    """Declare a function that scores forecasts as a metric. Use this as a decorator, or call it with the function.

    `function(observed, predicted)` gets one number a forecast: the point forecast, or the median.
    `function(observed, predicted, levels)` gets a row of quantiles or sorted samples for each forecast.
    Either returns one score a forecast, and gets `--threshold` if it has a parameter `threshold`.

    best: "lower", "higher", or the ideal value.
    output_types: The output types that it scores. Default: quantile and sample, and point types if it takes no levels.
    name: The name of its column. Default: the function's name.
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
        if getattr(inspect.getmodule(self.function), name, None) is self:
            # As a decorator, it has taken the place of its function, and so is pickled by that name.
            return name
        return super().__reduce_ex__(protocol)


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
    scored_types = _output_types(name, output_types, takes_levels="levels" in roles.values())
    sentence = first_paragraph(inspect.getdoc(function) or "A score of your own.")
    scores = partial(_call, function, name, roles)
    needs_threshold = "threshold" in parameters and parameters["threshold"].default is inspect.Parameter.empty
    return Metric(name, scored_types, scores, label or name, best, sentence, needs_threshold)


def _output_types(name: str, declared: Iterable[str], takes_levels: bool) -> tuple[str, ...]:
    output_types = (declared,) if isinstance(declared, str) else tuple(declared)
    if not output_types:
        return DISTRIBUTION_TYPES if takes_levels else (*DISTRIBUTION_TYPES, *POINT_TYPES)
    possible = OUTPUT_TYPES if takes_levels else (*DISTRIBUTION_TYPES, *SINGLE_TYPES)
    for output_type in output_types:
        if output_type not in possible:
            raise UsageError(
                f"the metric {name} cannot score {output_type!r} forecasts. Choose from: {some(possible, 8)}."
            )
    return output_types


def _roles(name: str, parameters: Mapping[str, inspect.Parameter]) -> dict[inspect.Parameter, str]:
    """What each parameter is given: by its name, or else by its position."""
    unnamed_arrays = (role for role in _ARRAYS if role not in parameters)
    roles = {}
    for parameter in parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        if parameter.name in _ROLES:
            roles[parameter] = parameter.name
        elif parameter.default is parameter.empty:
            roles[parameter] = next(unnamed_arrays, "")
    if "" in roles.values() or not {"observed", "predicted"} <= set(roles.values()):
        raise UsageError(f"the metric {name} must take (observed, predicted), or (observed, predicted, levels).")
    return roles


def _call(function: Callable[..., Any], name: str, roles: dict[inspect.Parameter, str], f: ForecastArrays) -> Floats:
    takes_levels = "levels" in roles.values()
    takes_median = f.output_type in DISTRIBUTION_TYPES and not takes_levels
    point = f.quantile(0.5) if takes_median else f.values[:, 0]
    # Copies, which the function is free to change.
    inputs: dict[str, Any] = {
        "observed": np.array(f.observed),
        "predicted": np.array(f.values if takes_levels else point),
        "levels": np.array(f.levels),
    }
    if f.threshold is not None:
        inputs["threshold"] = f.threshold
    arguments = []
    keywords = {}
    for parameter, role in roles.items():
        if role not in inputs:
            continue
        if parameter.kind == parameter.POSITIONAL_ONLY:
            arguments.append(inputs[role])
        else:
            keywords[parameter.name] = inputs[role]
    scores = np.asarray(function(*arguments, **keywords), dtype=float)
    if scores.shape != (len(f.values),):
        raise UsageError(
            f"the metric {name} gave an array of shape {scores.shape} for {len(f.values)} forecasts. "
            "It must give one score for each forecast, and not their mean."
        )
    return np.where(np.isnan(point), np.nan, scores)
