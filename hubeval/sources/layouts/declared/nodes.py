"""The values of a layout file in the types that its keys take, or an error with their line."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from typing import TypeVar

from hubeval.errors import UsageError, suggest
from hubeval.files.yaml_file import Node

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class Value:
    file: str
    # The key that it stands under.
    key: str
    node: Node

    @property
    def line(self) -> int:
        return self.node.line

    @property
    def is_empty(self) -> bool:
        return self.node.value is None

    def error(self, cause: str) -> UsageError:
        return UsageError(f"{self.file}, line {self.line}: {cause}")

    def mapping(self) -> dict[str, "Value"]:
        if not isinstance(self.node.value, dict):
            raise self.error(f"{self.key} takes keys with values, as in `key: value`.")
        return {key: Value(self.file, key, node) for key, node in self.node.value.items()}

    def keyed(self, allowed: Collection[str], required: Collection[str] = ()) -> dict[str, "Value"]:
        """A mapping whose keys are hubeval's own. They may be written with - or _. Empty ones are left out."""
        values: dict[str, Value] = {}
        for written, value in self.mapping().items():
            key = written.strip().lower().replace("-", "_")
            if key not in allowed:
                raise value.error(f"{self.key} has no key {written!r}. {suggest(written, allowed)}")
            if key in values:
                raise value.error(f"the key {key!r} appears twice. Keep one.")
            values[key] = value
        values = {key: value for key, value in values.items() if not value.is_empty}
        for key in required:
            if key not in values:
                raise self.error(f"{self.key} needs the key {key!r} here. Add it.")
        return values

    def items(self) -> list["Value"]:
        """A list. One value may stand for a list of one."""
        nodes = self.node.value if isinstance(self.node.value, list) else [self.node]
        return [Value(self.file, self.key, node) for node in nodes]

    def text(self) -> str:
        value = self.node.value
        if isinstance(value, dict) and len(value) == 1:
            ((name, inner),) = value.items()
            if inner.value is None:  # YAML takes a field without quotes for a mapping.
                return f"{{{name}}}"
        if not isinstance(value, str):
            raise self.error(f"{self.key} takes one value. If it has braces or a colon, put it in quotes.")
        return value

    def parsed(self, parse: Callable[[str, int], Parsed]) -> Parsed:
        try:
            return parse(self.text(), self.line)
        except ValueError as error:
            raise self.error(str(error)) from None

    def one_of(self, choices: Collection[str]) -> str:
        text = self.text().lower()
        if text not in choices:
            raise self.error(f"{self.key} cannot be {text!r}. {suggest(text, choices)}")
        return text

    def days(self) -> int:
        try:
            days = int(self.text())
        except ValueError:
            raise self.error(f"{self.key} takes a whole number of days, not {self.text()!r}.") from None
        if abs(days) > 366:
            raise self.error(f"{self.key} is more than a year. Give it in days.")
        return days

    def iso_date(self) -> str:
        try:
            return date.fromisoformat(self.text()).isoformat()
        except ValueError:
            raise self.error(f"{self.text()!r} is not a date. Write it as YYYY-MM-DD.") from None
