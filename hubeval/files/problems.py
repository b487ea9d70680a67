"""What can be wrong with input, and what was left out because of it."""

from dataclasses import dataclass
from typing import Literal

LeftOut = Literal["file", "forecast", "observation", "row", "nothing"]
# Only a problem makes `validate` fail. A warning is of an odd forecast, and a note of anything else.
Gravity = Literal["problem", "warning", "note"]
# Kinds that `validate` lists as notes: the first always, the second in a whole hub.
LEVEL_SPELLING = "level spelling"
PAST_CATEGORIES = "past categories"
# The kind of a file in which two columns would be read as one.
TWO_COLUMNS = "two columns"
# That of a model that has submissions, but no file of metadata.
NO_METADATA = "no metadata"


@dataclass(frozen=True)
class Problem:
    file: str
    line: int | None
    kind: str
    message: str
    left_out: LeftOut
    # More than 1 where this stands for many of its kind in the file.
    count: int = 1
    severity: Gravity = "problem"
    # The command that the message ends with, if any.
    command: str = ""

    @property
    def is_fault(self) -> bool:
        """Whether something was lost through bad input. A replaced file, or a row that is no forecast, is no fault."""
        return self.left_out not in ("nothing", "row") and self.kind != "superseded"

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.message}"


class BadFileError(Exception):
    """A file cannot be read. Whoever knows the file's name makes a `Problem` of this."""

    def __init__(self, kind: str, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.kind = kind
        self.message = message
        self.line = line

    def __reduce__(self) -> tuple[type["BadFileError"], tuple[str, str, int | None]]:
        return type(self), (self.kind, self.message, self.line)

    def problem(self, file: str) -> Problem:
        return Problem(file, self.line, self.kind, self.message, "file")


def quoted(value: object) -> str:
    """A value from a file, short enough for a message."""
    text = str(value)
    return f'"{text[:57]}..."' if len(text) > 60 else f'"{text}"'


def first_line_of(error: Exception) -> str:
    """A library's error, short enough to quote in a message."""
    return str(error).partition("\n")[0]
