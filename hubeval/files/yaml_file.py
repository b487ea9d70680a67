"""A YAML file as plain values that remember their lines.

Every scalar stays text, because the option that takes it knows its type: `NO` is Norway, and `01` keeps its zero.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from hubeval.errors import UsageError
from hubeval.files.limits import MIB, YAML_BYTES, YAML_DEPTH, YAML_NODES
from hubeval.files.text import decode_config

# What word processors and web pages put in place of quotes, spaces and a list's dash.
_QUOTED = re.compile(
    '(?<![^\\s\\[{,])(?:[\u201c\u201e]([^"\n]*?)[\u201c\u201d]|\u2018([^"\n]*?)\u2019)(?![^\\s\\]},:])'
)
_INDENT = re.compile("^[ \t\u00a0]+", re.MULTILINE)


@dataclass(frozen=True)
class Node:
    line: int
    # Text, None, a list of nodes, or a dictionary of nodes, whose lines are then those of their keys.
    value: Any

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value


class YamlError(UsageError):
    def __init__(self, path: Path, line: int, cause: str) -> None:
        super().__init__(f"{path}, line {line}: {cause}")
        self.line = line
        self.cause = cause


def load_yaml(path: Path) -> Node:
    try:
        with path.open("rb") as file:
            return parse_yaml(file.read(YAML_BYTES + 1), path)
    except OSError as error:
        raise UsageError(f"{path} cannot be read: {error.strerror}. Check it.") from None


def parse_yaml(data: bytes, path: Path) -> Node:
    """The `path` is only for messages."""
    root = compose(path, _text(path, data), yaml.SafeLoader)
    return Node(1, None) if root is None else Converter(path).convert(root, 0)


def _text(path: Path, data: bytes) -> str:
    if len(data) > YAML_BYTES:
        raise UsageError(f"{path} is larger than the limit of {YAML_BYTES // MIB} MiB for a config.")
    try:
        return _as_typed(decode_config(data))
    except UnicodeError:
        raise UsageError(f"{path} cannot be read: it is not text. Check it.") from None


def compose(path: Path, text: str, loader: Any) -> yaml.Node | None:
    try:
        depth = 0
        for event in yaml.parse(text, Loader=loader):
            if isinstance(event, yaml.CollectionStartEvent):
                depth += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                depth -= 1
            if depth > YAML_DEPTH:
                line = event.start_mark.line + 1 if event.start_mark else 1
                raise YamlError(path, line, f"nested deeper than the limit of {YAML_DEPTH} levels.")
        root: yaml.Node | None = yaml.compose(text, Loader=loader)
        return root
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        cause = f"not valid YAML ({error.problem}). Check its brackets and quotes, and indent with spaces, not tabs."
        raise YamlError(path, line, cause) from None
    except yaml.YAMLError:
        raise UsageError(f"{path} holds characters that YAML does not allow. Save it as plain text.") from None


@dataclass
class Converter:
    """Makes a `Node` of each of PyYAML's nodes. It counts them, because aliases can multiply them without end."""

    path: Path
    n_nodes: int = 0

    def convert(self, node: yaml.Node, depth: int) -> Node:
        line = node.start_mark.line + 1
        self.n_nodes += 1
        if self.n_nodes > YAML_NODES or depth > YAML_DEPTH:
            cause = f"aliases expand past the limit of {YAML_NODES:,} values, or {YAML_DEPTH} levels."
            raise YamlError(self.path, line, cause)
        if not self.knows_tag(node):
            raise YamlError(self.path, line, f"the tag {node.tag} is not supported. If it is text, put it in quotes.")
        if isinstance(node, yaml.ScalarNode):
            return Node(line, self.scalar(node))
        if isinstance(node, yaml.SequenceNode):
            return Node(line, [self.convert(item, depth + 1) for item in node.value])
        return Node(line, self._entries(node, depth))

    def knows_tag(self, node: yaml.Node) -> bool:
        return bool(re.fullmatch(r"tag:yaml.org,2002:[a-z]+", node.tag))

    def scalar(self, node: yaml.ScalarNode) -> object:
        return None if node.tag.endswith(":null") else node.value

    def _entries(self, mapping: yaml.Node, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, value in mapping.value:
            name = str(self.convert(key, depth + 1).value)
            entry = self.convert(value, depth + 1)
            line = key.start_mark.line + 1
            if name == "<<" and isinstance(entry.value, dict):
                for both in sorted(merged.keys() & entry.value.keys()):
                    if merged[both].plain() != entry.value[both].plain():
                        cause = f"`<<` brings in a second value for the key {both!r}. Keep one."
                        raise YamlError(self.path, line, cause)
                merged |= entry.value
            # The top-level keys are hubeval's own, which may be written in any case.
            elif name in entries or (not depth and _folded(name) in map(_folded, entries)):
                raise YamlError(self.path, line, f"the key {name!r} appears twice. Keep one.")
            else:
                entries[name] = Node(line, entry.value)
        return merged | entries


def _folded(key: str) -> str:
    return key.strip().lower()


def _as_typed(text: str) -> str:
    """The text without what editors and word processors do to line ends, spaces, dashes and quotes."""
    text = re.sub("\r\n?", "\n", text).rstrip("\x1a")
    text = _INDENT.sub(lambda match: match[0].replace("\u00a0", " ").replace("\t", "    "), text)
    text = re.sub("(?<=[:,-])[\t\u00a0]+", " ", text)
    text = re.sub("(?m)^( *)[\u2013\u2014](?=\\s)", r"\1-", text)
    text = re.sub("(?m)[\t\u00a0 ]+$", "", text)
    return _QUOTED.sub(lambda match: f'"{match[1] or match[2] or ""}"', text)
