"""The Python door to the steps: `hubeval.summarise(by="model", store=...)` returns a polars frame."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from hubeval.notices import note
from hubeval.options.base import build, describe
from hubeval.steps.registry import ALIASES, STEPS

FUNCTIONS = {name.replace("-", "_"): step for name, step in (STEPS | ALIASES).items()}


@cache
def function_for(name: str) -> Callable[..., Any]:
    """The step of that name as a function, whose keyword arguments are the step's options."""
    if name not in FUNCTIONS:
        raise AttributeError(f"module 'hubeval' has no attribute {name!r}")
    step = FUNCTIONS[name]
    specs = describe(step.options)
    positional = [spec for spec in specs if spec.positional]

    def function(*arguments: Any, **keywords: Any) -> Any:
        if name == "score" and (arguments or "frame" in keywords):
            from hubeval.steps.score_frame import score_frame

            return score_frame(*arguments, **keywords)
        if len(arguments) > 1 and len(positional) == 1 and positional[0].many:
            arguments = (arguments,)
        if len(arguments) > len(positional):
            raise TypeError(f"{name}() takes {len(positional)} positional arguments; give the options by name")
        given = {spec.name: value for spec, value in zip(positional, arguments, strict=False)}
        if twice := sorted(given.keys() & keywords.keys()):
            raise TypeError(f"{name}() got {twice[0]} both by position and by name")
        result = step.execute(build(step.options, given | keywords))
        for text in result.sentences():
            note(text)
        return result.frame()

    function.__name__ = function.__qualname__ = name
    lines = (f"{spec.name}: {spec.help}" for spec in specs)
    function.__doc__ = "\n".join([inspect.getdoc(step.options) or "", "", *lines])
    return function
