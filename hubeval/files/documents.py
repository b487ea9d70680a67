"""A hub's JSON or YAML file as its own checks see it: typed values, each with its line.

Unlike a user's config, nothing in it is forgiven or mended, and a YAML scalar has the type that R's yaml gives it.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from hubeval.errors import DataError, UsageError
from hubeval.files.configs import parse_json, without_comments
from hubeval.files.limits import CONFIG_BYTES, MIB, YAML_BYTES
from hubeval.files.problems import BadFileError, Gravity, Problem
from hubeval.files.text import decode_config
from hubeval.files.yaml_file import Converter, Node, YamlError, compose

# The keys and the positions in lists that lead to a value.
Place = tuple[str | int, ...]
UNREADABLE = "unreadable"
_JSON_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*+"|[\[\]{},:\n]|[^\s\[\]{},:"]+')
_LETTERS = {"y": True, "n": False}


class Code(str):
    """The text after the tag `!expr`. R would run it."""

    __slots__ = ()


@dataclass(frozen=True)
class HubDocument:
    name: str
    content: Any
    lines: dict[Place, int]
    # The keys that an object has twice.
    repeated: list[Place] = field(default_factory=list)

    def problem(self, place: Place, kind: str, cause: str, severity: Gravity = "problem") -> Problem:
        """At the line of this place, or of the nearest above it that the file has."""
        while place and place not in self.lines:
            place = place[:-1]
        return Problem(self.name, self.lines[place] if place else None, kind, cause, "nothing", severity=severity)


def place_name(place: Place) -> str:
    """Such as `rounds[0].round_id`."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in place)
    return "".join(steps).removeprefix(".") or "the file"


def read_bytes(path: str, most: int) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise BadFileError(UNREADABLE, f"{error.strerror}. Make the file readable.") from None
    if len(data) > most:
        raise BadFileError("too large", f"it is larger than the limit of {most // MIB} MiB. Shorten it.")
    return data


def json_document(path: str, name: str) -> HubDocument:
    data = read_bytes(path, CONFIG_BYTES)
    try:
        content = parse_json(data, name)
    except DataError as error:
        said = re.fullmatch(r"(?:, line (\d+):)? (.*)", str(error).removeprefix(name), re.DOTALL)
        assert said
        raise BadFileError(UNREADABLE, said[2], int(said[1]) if said[1] else None) from None
    document = HubDocument(name, content, {})
    for place, line in _json_places(without_comments(decode_config(data))):
        if place in document.lines and place[:-1] not in document.repeated and isinstance(place[-1], str):
            document.repeated.append(place)
        document.lines[place] = line
    return document


def _json_places(text: str) -> Iterator[tuple[Place, int]]:
    """Of valid JSON, each key and each item of a list."""
    line = 1
    # For each list that is open, the position in it. For each object, its latest key.
    steps: list[str | int] = []
    starts_entry = False
    for token in _JSON_TOKEN.findall(text):
        if token == "\n":
            line += 1
            continue
        if token in ("]", "}"):
            steps.pop()
        elif starts_entry:
            last = steps[-1]
            steps[-1] = last + 1 if isinstance(last, int) else json.loads(token)
            yield tuple(steps), line
        if token in ("[", "{"):
            steps.append(-1 if token == "[" else "")
        starts_entry = token in ("[", "{", ",")


def yaml_document(data: bytes, name: str) -> HubDocument:
    if len(data) > YAML_BYTES:
        raise BadFileError("too large", f"it is larger than the limit of {YAML_BYTES // MIB} MiB. Shorten it.")
    path = Path(name)
    try:
        root = compose(path, decode_config(data), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        node = Node(1, None) if root is None else _AsInR(path).convert(root, 0)
    except YamlError as error:
        raise BadFileError(UNREADABLE, error.cause, error.line) from None
    except (UnicodeError, UsageError):
        raise BadFileError(UNREADABLE, "it is not plain text. Save it as UTF-8.") from None
    return HubDocument(name, node.plain(), dict(_yaml_places(node, ())))


def _yaml_places(node: Node, place: Place) -> Iterator[tuple[Place, int]]:
    yield place, node.line
    if isinstance(node.value, dict):
        for key, entry in node.value.items():
            yield from _yaml_places(entry, (*place, key))
    elif isinstance(node.value, list):
        for position, item in enumerate(node.value):
            yield from _yaml_places(item, (*place, position))


class _AsInR(Converter):
    """`1.0` is a number and `n` is false, but a date, `12:30` and `1_000` stay text."""

    def knows_tag(self, node: yaml.Node) -> bool:
        return super().knows_tag(node) or (node.tag == "!expr" and isinstance(node, yaml.ScalarNode))

    def scalar(self, node: yaml.ScalarNode) -> object:
        kind = node.tag.rpartition(":")[2]
        text = node.value
        if kind == "!expr":
            return Code(text)
        if kind == "bool":
            return text.lower() in ("true", "yes", "on")
        if kind == "str" and not node.style:
            return _LETTERS.get(text.lower(), text)
        if kind in ("int", "float") and not re.search("[:_]", text):
            return _number(node)
        return super().scalar(node)


def _number(node: yaml.ScalarNode) -> object:
    try:
        return yaml.constructor.SafeConstructor().construct_object(node)
    except (ValueError, IndexError):  # It has the tag of a number, but is none.
        return node.value
