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


def load_yaml(path: Path) -> Node:
    def wrong(line: int, cause: str) -> UsageError:
        return UsageError(f"{path}, line {line}: {cause}")

    try:
        with path.open("rb") as file:
            data = file.read(YAML_BYTES + 1)
        if len(data) > YAML_BYTES:
            raise UsageError(f"{path} is larger than the limit of {YAML_BYTES // MIB} MiB for a config.")
        text = _as_typed(decode_config(data))
    except (OSError, UnicodeError) as error:
        raise UsageError(f"{path} cannot be read: {getattr(error, 'strerror', 'it is not text')}. Check it.") from None
    nodes = 0

    def convert(node: yaml.Node, depth: int) -> Node:
        nonlocal nodes
        line = node.start_mark.line + 1
        if (nodes := nodes + 1) > YAML_NODES or depth > YAML_DEPTH:
            raise wrong(line, f"aliases expand past the limit of {YAML_NODES:,} values, or {YAML_DEPTH} levels.")
        if not re.fullmatch(r"tag:yaml.org,2002:[a-z]+", node.tag):
            raise wrong(line, f"the tag {node.tag} is not supported. If it is text, put it in quotes.")
        if isinstance(node, yaml.ScalarNode):
            return Node(line, None if node.tag.endswith(":null") else node.value)
        if isinstance(node, yaml.SequenceNode):
            return Node(line, [convert(item, depth + 1) for item in node.value])
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, value in node.value:
            name, entry = str(convert(key, depth + 1).value), convert(value, depth + 1)
            key_line = key.start_mark.line + 1
            if name == "<<" and isinstance(entry.value, dict):
                for both in sorted(merged.keys() & entry.value.keys()):
                    if merged[both].plain() != entry.value[both].plain():
                        raise wrong(key_line, f"`<<` brings in a second value for the key {both!r}. Keep one.")
                merged |= entry.value
            # The top-level keys are hubeval's own, which may be written in any case.
            elif name in entries or (not depth and name.strip().lower() in {k.strip().lower() for k in entries}):
                raise wrong(key_line, f"the key {name!r} appears twice. Keep one.")
            else:
                entries[name] = Node(key_line, entry.value)
        return Node(line, merged | entries)

    try:
        depth = 0
        for event in yaml.parse(text, Loader=yaml.SafeLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > YAML_DEPTH:
                line = event.start_mark.line + 1 if event.start_mark else 1
                raise wrong(line, f"nested deeper than the limit of {YAML_DEPTH} levels.")
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise wrong(
            line, f"not valid YAML ({error.problem}). Check its brackets and quotes, and indent with spaces, not tabs."
        ) from None
    except yaml.YAMLError:
        raise UsageError(f"{path} holds characters that YAML does not allow. Save it as plain text.") from None
    return Node(1, None) if root is None else convert(root, 0)


def _as_typed(text: str) -> str:
    text = re.sub("\r\n?", "\n", text).rstrip("\x1a")
    text = _INDENT.sub(lambda match: match[0].replace("\u00a0", " ").replace("\t", "    "), text)
    text = re.sub("(?m)^( *)[\u2013\u2014](?=\\s)", r"\1-", re.sub("(?<=[:,-])[\t\u00a0]+", " ", text))
    return _QUOTED.sub(lambda match: f'"{match[1] or match[2] or ""}"', re.sub("(?m)[\t\u00a0 ]+$", "", text))
