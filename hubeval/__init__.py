"""Evaluate Forecast Hub data. Every command is a function here: `hubeval.ingest(...)`, `hubeval.summarise(...)`."""

from collections.abc import Callable
from typing import Any

from hubeval.errors import DataError, HubevalError, UsageError
from hubeval.version import __version__

__all__ = ["DataError", "HubevalError", "UsageError", "__version__"]


def __getattr__(name: str) -> Callable[..., Any]:
    from hubeval.api import function_for

    return function_for(name)


def __dir__() -> list[str]:
    from hubeval.api import FUNCTIONS

    return [*__all__, *FUNCTIONS]
