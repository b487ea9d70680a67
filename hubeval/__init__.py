"""Evaluate Forecast Hub data. Every command is a function here: `hubeval.ingest(...)`, `hubeval.summarise(...)`."""

from typing import Any

from hubeval.errors import DataError, HubevalError, UsageError
from hubeval.version import __version__

__all__ = ["DataError", "HubevalError", "UsageError", "__version__"]


def __getattr__(name: str) -> Any:
    from hubeval.api.functions import FUNCTIONS, function_for
    from hubeval.scoring.custom import metric

    if name not in (*FUNCTIONS, "metric"):
        raise AttributeError(f"module 'hubeval' has no attribute {name!r}")
    return metric if name == "metric" else function_for(name)


def __dir__() -> list[str]:
    from hubeval.api.functions import FUNCTIONS

    return [*__all__, *FUNCTIONS, "metric"]
