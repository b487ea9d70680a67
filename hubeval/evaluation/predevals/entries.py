"""The entries of a hubverse dashboard's `predevals-config.yml`, each with its place in the file."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hubeval.errors import UsageError, suggest
from hubeval.files.yaml_file import Node

# The most bytes that file systems allow in a name.
_LONGEST_NAME = 255


@dataclass(frozen=True)
class ConfigEntry:
    """A value of the file, which can be read as the type that it should have."""

    path: Path
    # What messages call it.
    key: str
    node: Node

    @property
    def place(self) -> str:
        return f"{self.path}, line {self.node.line}"

    def wrong(self, cause: str) -> UsageError:
        return UsageError(f"{self.place}: {cause}")

    def mapping(self, allowed: Sequence[str] = (), required: Sequence[str] = ()) -> dict[str, "ConfigEntry"]:
        """Any key is taken unless some are `allowed`. Of those, one without a value is as good as absent."""
        if not isinstance(self.node.value, dict):
            raise self.wrong(f"{self.key} should hold lines of the form `key: value`. Check its indentation.")
        entries = {key: ConfigEntry(self.path, key, node) for key, node in self.node.value.items()}
        for key, entry in entries.items():
            if allowed and key not in allowed:
                raise entry.wrong(f"there is no key {key!r} in {self.key}. {suggest(key, allowed)}")
        entries = {key: entry for key, entry in entries.items() if entry.node.value is not None or not allowed}
        for key in required:
            if key not in entries:
                raise self.wrong(f"{self.key} has no {key}. Add it.")
        return entries

    def items(self, may_be_empty: bool = False) -> list["ConfigEntry"]:
        """One value counts as a list of one."""
        nodes = self.node.value if isinstance(self.node.value, list) else [self.node]
        if self.node.value is None or not (nodes or may_be_empty):
            raise self.wrong(f"{self.key} is empty. Give at least one value.")
        return [ConfigEntry(self.path, f"an entry of {self.key}", node) for node in nodes]

    @property
    def text(self) -> str:
        if not isinstance(self.node.value, str) or not self.node.value.strip():
            raise self.wrong(f"{self.key} should be one name or value. Write it on this line.")
        return self.node.value

    def folder_name(self) -> str:
        """Text that the dashboard uses as a path. With a slash, as in `2024/25`, it is a folder in a folder."""
        for step in self.text.split("/"):
            too_long = len(step.encode(errors="replace")) > _LONGEST_NAME
            control = any(ord(letter) < 32 or 0xD800 <= ord(letter) <= 0xDFFF for letter in step)
            if step.strip() in ("", ".", "..") or step.lower() == ".git" or "\\" in step or control or too_long:
                raise self.wrong(f"{self.text!r} cannot be the name of a folder of scores. Choose a plainer name.")
        return self.text

    def whole_number(self, least: int) -> int:
        if not (self.text.isdecimal() and len(self.text) < 10 and int(self.text) >= least):
            raise self.wrong(f"{self.key} is {self.text!r}. Give a whole number, {least} or more.")
        return int(self.text)

    def number(self) -> float:
        try:
            number = float(self.text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.wrong(f"{self.key} is {self.text!r}. Give a number.")
        return number

    def truth(self) -> bool:
        if self.text.lower() not in ("true", "yes", "on", "false", "no", "off"):
            raise self.wrong(f"{self.key} is {self.text!r}. Write true or false.")
        return self.text.lower() in ("true", "yes", "on")
