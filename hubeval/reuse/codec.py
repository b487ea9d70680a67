"""Values as JSON and back. Unlike a pickle, a file of these can make only the types that its reader names."""

import base64
import io
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date
from enum import Enum
from typing import Any

import polars as pl

from hubeval.schema.findings import Finding, Severity


class Codec:
    """For plain values, dates, frames, findings, and the dataclasses and enums in `types`."""

    def __init__(self, *types: type) -> None:
        self._types = {kind.__name__: kind for kind in (Finding, Severity, *types)}

    def encode(self, value: Any) -> bytes:
        """Raises a `TypeError` for a value of any other type."""
        return json.dumps(self._plain(value)).encode()

    def decode(self, content: bytes) -> Any:
        return self._value(json.loads(content))

    def _plain(self, value: Any) -> Any:
        """All but single values are a pair: a tag, and the content."""
        name = type(value).__name__
        is_named = self._types.get(name) is type(value)
        if is_named and isinstance(value, Enum):
            return [name, value.value]
        if is_named and is_dataclass(value):
            return [name, {field.name: self._plain(getattr(value, field.name)) for field in fields(value)}]
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, list | tuple):
            return ["list" if isinstance(value, list) else "tuple", [self._plain(item) for item in value]]
        if isinstance(value, Mapping):
            return ["dict", [[self._plain(key), self._plain(item)] for key, item in value.items()]]
        if isinstance(value, date):
            return ["date", value.isoformat()]
        if isinstance(value, pl.DataFrame):
            return ["frame", base64.b64encode(value.write_ipc(None, compression="lz4").getvalue()).decode()]
        raise TypeError(f"a {name} cannot be kept")

    def _value(self, plain: Any) -> Any:
        if not isinstance(plain, list):
            return plain
        tag, content = plain
        match tag:
            case "list":
                return [self._value(item) for item in content]
            case "tuple":
                return tuple(self._value(item) for item in content)
            case "dict":
                return {self._value(key): self._value(item) for key, item in content}
            case "date":
                return date.fromisoformat(content)
            case "frame":
                return pl.read_ipc(io.BytesIO(base64.b64decode(content)))
        kind = self._types[tag]
        if issubclass(kind, Enum):
            return kind(content)
        return kind(**{name: self._value(item) for name, item in content.items()})
