"""Patterns of paths, such as `entries/{team}/20??_*.csv`, and the fields that they take from a path."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import islice, product
from typing import Literal, NamedTuple

from hubeval.sources.layouts.declared.templates import field_name

Fields = dict[str, str]

ANY_FOLDERS = "**"
# No more ways to split a path into its fields are looked at.
MOST_SPLITS = 1000
MOST_TOKENS = 100
_TOKEN = re.compile(r"\{[^{}]*\}|\*+|\?|\[!?[^\[\]]+\]|[{}]|[^{}*?\[]+|\[")


class _Token(NamedTuple):
    # `one` is a single character, and `any` is as many as there may be.
    kind: Literal["text", "one", "any", "field"]
    text: str


@dataclass(frozen=True)
class NamePattern:
    """The pattern of one folder's or file's name."""

    text: str
    tokens: tuple[_Token, ...]

    @classmethod
    def parse(cls, text: str) -> "NamePattern":
        tokens = []
        for piece in _TOKEN.findall(text):
            if piece in ("{", "}"):
                raise ValueError(f"has a {piece} without its partner. Write a field as {{name}}.")
            if piece.startswith("{"):
                name = field_name(piece[1:-1])
                if not name or "," in name:
                    raise ValueError(f"has {piece}, which is no name. For several patterns, give a list of them.")
                tokens.append(_Token("field", name))
            elif piece.startswith("*"):
                tokens.append(_Token("any", "*"))
            elif piece == "?" or (piece.startswith("[") and piece != "["):
                tokens.append(_Token("one", piece))
            else:
                tokens.append(_Token("text", piece))
        return cls(text, tuple(tokens))

    @property
    def is_literal(self) -> bool:
        return all(token.kind == "text" for token in self.tokens)

    @property
    def fields(self) -> list[str]:
        return [token.text for token in self.tokens if token.kind == "field"]

    def splits(self, name: str) -> list[Fields]:
        """Each way in which the name fits. None fits if the list is empty."""
        ways = islice(_Splitter(self.tokens, name).ways(0, 0), MOST_SPLITS)
        agreeing = (fields for way in ways if (fields := _agreeing(way)) is not None)
        return _distinct(agreeing)


class _Splitter:
    """Matches by hand, because a regular expression finds one way only, and can take for ever on a bad pattern."""

    def __init__(self, tokens: Sequence[_Token], name: str) -> None:
        self.tokens = tokens
        self.name = name
        self.dead_ends: set[tuple[int, int]] = set()

    def ways(self, number: int, start: int) -> Iterator[list[tuple[str, str]]]:
        """In which the tokens from this `number` on fit the name from `start` on."""
        if number == len(self.tokens):
            if start == len(self.name):
                yield []
            return
        if (number, start) in self.dead_ends:
            return
        token = self.tokens[number]
        found = False
        for end in self._ends(number, start):
            taken = [(token.text, self.name[start:end])] if token.kind == "field" else []
            for rest in self.ways(number + 1, end):
                found = True
                yield taken + rest
        if not found:
            self.dead_ends.add((number, start))

    def _ends(self, number: int, start: int) -> Sequence[int]:
        name = self.name
        token = self.tokens[number]
        if token.kind == "text":
            return [start + len(token.text)] if name.startswith(token.text, start) else []
        if token.kind == "one":
            return [start + 1] if fnmatchcase(name[start : start + 1], token.text) else []
        ends = range(start + 1 if token.kind == "field" else start, len(name) + 1)
        if number + 1 == len(self.tokens):
            return ends[-1:]
        following = self.tokens[number + 1]
        return [end for end in ends if name.startswith(following.text, end)] if following.kind == "text" else ends


def _agreeing(pairs: Sequence[tuple[str, str]]) -> Fields | None:
    """A field that stands twice must have one value."""
    fields = dict(pairs)
    return fields if all(fields[name] == value for name, value in pairs) else None


def _distinct(splits: Iterator[Fields]) -> list[Fields]:
    return list({tuple(fields.items()): fields for fields in splits}.values())


def joined(first: Sequence[Fields], second: Sequence[Fields]) -> list[Fields]:
    """The splits of two parts of a path, put together."""
    both = (_agreeing([*one.items(), *other.items()]) for one, other in product(first, second))
    return _distinct(islice((fields for fields in both if fields is not None), MOST_SPLITS))


@dataclass(frozen=True)
class PathPattern:
    text: str
    steps: tuple[NamePattern, ...]
    # In the layout file.
    line: int

    @classmethod
    def parse(cls, text: str, line: int) -> "PathPattern":
        names = [name for name in text.split("/") if name not in ("", ".")]
        if text.startswith(("/", "~")) or {"..", ".git"} & set(names):
            raise ValueError(f"the pattern {text} leads out of the hub's files. Write it from the hub's top folder.")
        if not names or not text.isprintable():
            raise ValueError(f"the pattern {text!r} names no file. Write one such as forecasts/{{model}}/*.csv.")
        if "\\" in text:
            raise ValueError(f"the pattern {text} has a backslash. Put / between folders.")
        if text.endswith("/") or names[-1] == ANY_FOLDERS:
            names.append("*")
        try:
            steps = tuple(map(NamePattern.parse, names))
        except ValueError as error:
            raise ValueError(f"the pattern {text} {error}") from None
        if sum(len(step.tokens) for step in steps) > MOST_TOKENS:
            raise ValueError(f"the pattern has more than the limit of {MOST_TOKENS} parts. Shorten it.")
        return cls(text, steps, line)

    @property
    def fields(self) -> set[str]:
        return {name for step in self.steps for name in step.fields}

    @property
    def folders(self) -> list[str]:
        """The folders at its start that it names outright."""
        folders = []
        for step in self.steps[:-1]:
            if not step.is_literal:
                break
            folders.append(step.text)
        return folders

    @property
    def names_ending(self) -> bool:
        """Whether it says how the files' names end. If not, it stands only for data files."""
        return self.steps[-1].tokens[-1].kind in ("text", "one")

    def splits(self, names: Sequence[str], first_step: int = 0) -> list[Fields]:
        """Each way in which a path, given as the `names` of its folders and its file, fits from this step on."""
        # By the number of names that the steps so far have taken.
        reached: dict[int, list[Fields]] = {0: [{}]}
        for step in self.steps[first_step:]:
            further: dict[int, list[Fields]] = {}
            for taken, splits in reached.items():
                if step.text == ANY_FOLDERS:
                    for more in range(taken, len(names)):
                        further[more] = _distinct(iter([*further.get(more, []), *splits]))
                elif taken < len(names) and (both := joined(splits, step.splits(names[taken]))):
                    further[taken + 1] = both
            reached = further
        return reached.get(len(names), [])
