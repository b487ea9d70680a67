"""Each step as a function: `hubeval.summarise(by="model", store=...)` returns a polars frame."""

from collections.abc import Callable
from functools import cache
from typing import Any

from hubeval.api.signatures import docstring, signature, takes_frames
from hubeval.errors import UsageError
from hubeval.notices import note
from hubeval.options.base import Options, as_list, build, describe
from hubeval.options.drawing import PlotOptions
from hubeval.output.result import Result
from hubeval.steps.registry import ALIASES, STEPS, Step

FUNCTIONS = {name.replace("-", "_"): step for name, step in (STEPS | ALIASES).items()}


@cache
def function_for(name: str) -> Callable[..., Any]:
    """The step of that name as a function, whose keyword arguments are the step's options."""
    step = FUNCTIONS[name]

    def function(*arguments: Any, **keywords: Any) -> Any:
        frames, given = _arguments(name, step, arguments, keywords)
        if frames or (step.name == "ingest" and _items(given.get("truth"), frames=True)):
            from hubeval.api import without_store

            truth = given.pop("truth", None)
            given |= {"truth": paths} if (paths := _items(truth, frames=False)) else {}
            return without_store.run(step, frames, _items(truth, frames=True), given, _answer)
        options = build(step.options, given)
        return _answer(options, step.execute(options))

    function.__name__ = function.__qualname__ = name
    function.__module__, function.__doc__ = "hubeval", docstring(step)
    function.__signature__ = signature(step)  # type: ignore[attr-defined]
    return function


def _answer(options: Options, result: Result) -> Any:
    for text in result.sentences():
        note(text)
    if isinstance(options, PlotOptions):
        from hubeval.api.notebook import with_picture

        return with_picture(result.frame(), options.path)
    return result.frame()


def _arguments(
    name: str, step: Step, arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> tuple[list[Any], dict[str, Any]]:
    """The frames, wherever they stand, and the options by name."""
    specs, frames = describe(step.options), []
    positional = [spec for spec in specs if spec.positional]
    if takes_frames(step) or step.name == "ingest":
        named = keywords.pop("frame" if takes_frames(step) else "paths", None)
        arguments += () if named is None else (named,)
        frames = [frame for each in arguments for frame in _items(each, frames=True)]
        arguments = tuple(other for each in arguments for other in _items(each, frames=False))
    if len(arguments) > 1 and len(positional) == 1 and positional[0].many:
        arguments = (arguments,)
    if len(arguments) > len(positional):
        if step.name == "score":
            raise UsageError("score takes a frame. For a file, call hubeval.ingest(path) and then hubeval.score().")
        raise TypeError(f"{name}() takes {len(positional)} positional arguments; give the options by name")
    given = {spec.name: value for spec, value in zip(positional, arguments, strict=False)}
    if "metrics" in keywords and any(spec.name == "metric" for spec in specs):
        given["metric"] = keywords.pop("metrics")
    if twice := sorted(given.keys() & keywords.keys()):
        raise TypeError(f"{name}() got {twice[0]} twice")
    return frames, given | keywords


def _items(value: Any, frames: bool) -> list[Any]:
    """Those of one or several values that are frames, or those that are not. A list of rows is one frame."""
    if value is None:
        return []
    rows = isinstance(value, list) and value and all(isinstance(each, dict) for each in value)
    if rows or _is_frame(value):
        return [value] if frames else []
    return [each for each in as_list(value) if _is_frame(each) == frames]


def _is_frame(value: Any) -> bool:
    """Of pandas, polars or Arrow. A pandas series is one too, unless its index only numbers its values."""
    index = getattr(value, "index", None)
    keyed = index is not None and hasattr(index, "names") and (any(index.names) or index.dtype.kind not in "iu")
    return keyed or isinstance(value, dict) or any(hasattr(type(value), name) for name in ("columns", "schema"))
