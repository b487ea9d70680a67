"""The few R expressions that `validations.yml` uses as values. They are parsed, and nothing is run."""

import re
from dataclasses import dataclass
from typing import Any

from hubeval.files.limits import YAML_DEPTH
from hubeval.notices import count

_TOKEN = re.compile(r""""[^"\\]*"|'[^'\\]*'|`[^`]*`|-?\d{1,9}(?:\.\d*)?L?|[A-Za-z.][\w.]*(?:::[\w.]+)?|\S""")
_NUMBER = re.compile(r"-?\d+(?:\.\d*)?L?")
_CONSTANTS = {"TRUE": True, "FALSE": False, "NULL": None}
_PERIODS = ("days", "weeks", "months", "years")


class NoValueError(ValueError):
    """The text is code that would have to be run."""


@dataclass(frozen=True)
class TimeSpan:
    length: int
    # In the singular.
    unit: str

    def __str__(self) -> str:
        return count(self.length, self.unit)


def r_value(text: str) -> Any:
    """Text, a number, a `TimeSpan` such as `lubridate::weeks(2)`, or of `list()` and `c()` a list or a dictionary."""
    tokens = ["", *reversed(_TOKEN.findall(text))]
    value = _value(tokens, 0)
    if tokens != [""]:
        raise NoValueError(text)
    return value


def _value(tokens: list[str], depth: int) -> Any:
    """It is taken off the end of `tokens`, whose first is empty."""
    if len(tokens) < 2 or depth > YAML_DEPTH:
        raise NoValueError
    token = tokens.pop()
    if len(token) > 1 and token[0] in "'\"":
        return token[1:-1]
    if _NUMBER.fullmatch(token):
        number = float(token.removesuffix("L"))
        return int(number) if number.is_integer() else number
    if token in _CONSTANTS:
        return _CONSTANTS[token]
    if tokens[-1] != "(":
        raise NoValueError
    tokens.pop()
    return _call(token.removeprefix("lubridate::").removeprefix("base::"), _arguments(tokens, depth))


def _arguments(tokens: list[str], depth: int) -> list[tuple[str, Any]]:
    """Each with its name, which may be empty."""
    arguments = []
    while tokens[-1] != ")":
        name = ""
        if len(tokens) > 2 and tokens[-2] == "=":
            name = tokens.pop().strip("'\"`")
            tokens.pop()
        arguments.append((name, _value(tokens, depth + 1)))
        if tokens[-1] == ",":
            tokens.pop()
        elif tokens[-1] != ")":
            raise NoValueError
    tokens.pop()
    return arguments


def _call(function: str, arguments: list[tuple[str, Any]]) -> Any:
    values = [value for _, value in arguments]
    if function in ("list", "c"):
        return dict(arguments) if arguments and all(name for name, _ in arguments) else values
    if function in _PERIODS and len(values) <= 1:
        length = values[0] if values else 1
        if isinstance(length, int) and abs(length) < 10_000:
            return TimeSpan(length, function.removesuffix("s"))
    raise NoValueError
