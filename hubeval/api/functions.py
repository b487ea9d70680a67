"""Each step as a function: `hubeval.summarise(by="model", store=...)` returns a polars frame."""

from collections.abc import Callable
from functools import cache
from typing import Any

from hubeval.api.signatures import docstring, signature, takes_frames
from hubeval.errors import UsageError
from hubeval.notices import logger
from hubeval.options.base import Options, as_list, build, describe
from hubeval.options.derive import MEMBERS_FRAME
from hubeval.options.drawing import PlotOptions
from hubeval.output.result import Result
from hubeval.steps.registry import ALIASES, STEPS, Step

FUNCTIONS = {name.replace("-", "_"): step for name, step in (STEPS | ALIASES).items()}


@cache
def function_for(name: str) -> Callable[..., Any]:
    """The step of that name as a function, whose keyword arguments are the step's options."""
    step = FUNCTIONS[name]

    def function(*arguments: Any, **keywords: Any) -> Any:
        frames, given = _bind(name, step, arguments, keywords)
        truth_frames: list[Any] = []
        if frames or step.name == "ingest":
            truth_frames, truth_paths = _split_frames(given.pop("truth", None))
            if truth_paths:
                given["truth"] = truth_paths
        inputs, members = _split_frames(given.get("members"))
        if len(inputs) == 1 and not members:
            given["members"] = MEMBERS_FRAME
        if frames or truth_frames:
            from hubeval.api import without_store

            return without_store.run(step, frames, truth_frames, given, _answer, inputs)
        options = build(step.options, given)
        return _answer(options, step.execute(options, *inputs))

    function.__name__ = function.__qualname__ = name
    function.__module__ = "hubeval"
    function.__doc__ = docstring(step)
    function.__signature__ = signature(step)  # type: ignore[attr-defined]
    return function


def _answer(options: Options, result: Result) -> Any:
    """What the function returns. A leaderboard's sentences are logged, and stay with its frame as `verdict`."""
    sentences = result.sentences()
    for text in sentences:
        logger.info(text)
    if sentences and result.table is not None:
        from hubeval.api.notebook import with_verdict

        return with_verdict(result.table, sentences)
    if isinstance(options, PlotOptions):
        from hubeval.api.notebook import with_picture

        return with_picture(result.frame(), options.path)
    return result.frame()


def _bind(
    name: str, step: Step, arguments: tuple[Any, ...], keywords: dict[str, Any]
) -> tuple[list[Any], dict[str, Any]]:
    """The frames, wherever they stand among the arguments, and the options by name."""
    specs = describe(step.options)
    positional = [spec for spec in specs if spec.positional]
    frames: list[Any] = []
    values = list(arguments)
    if takes_frames(step) or step.name == "ingest":
        by_keyword = keywords.pop("frame" if takes_frames(step) else "paths", None)
        values = []
        for argument in (*arguments, by_keyword):
            its_frames, its_values = _split_frames(argument)
            frames += its_frames
            values += its_values
    if len(values) > 1 and len(positional) == 1 and positional[0].many:
        values = [tuple(values)]
    if len(values) > len(positional):
        if step.name == "score":
            raise UsageError("score takes a frame. For a file, call hubeval.ingest(path) and then hubeval.score().")
        raise TypeError(f"{name}() takes {len(positional)} positional arguments; give the options by name")
    given = {spec.name: value for spec, value in zip(positional, values, strict=False)}
    if "metrics" in keywords and any(spec.name == "metric" for spec in specs):
        given["metric"] = keywords.pop("metrics")
    repeated = given.keys() & keywords.keys()
    if repeated:
        raise TypeError(f"{name}() got {min(repeated)} twice")
    return frames, given | keywords


def _split_frames(value: Any) -> tuple[list[Any], list[Any]]:
    """Of one value or several: the frames, and the others. A list of rows is one frame."""
    if value is None:
        return [], []
    is_rows = isinstance(value, list) and value and all(isinstance(item, dict) for item in value)
    if is_rows or _is_frame(value):
        return [value], []
    items = as_list(value)
    return [item for item in items if _is_frame(item)], [item for item in items if not _is_frame(item)]


def _is_frame(value: Any) -> bool:
    """Of pandas, polars or Arrow. A pandas series is one too, unless its index only numbers its values."""
    if isinstance(value, dict) or hasattr(type(value), "columns") or hasattr(type(value), "schema"):
        return True
    index = getattr(value, "index", None)
    return index is not None and hasattr(index, "names") and (any(index.names) or index.dtype.kind not in "iu")
