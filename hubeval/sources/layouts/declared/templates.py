"""A template makes a column's text from other columns, as in `{year}-W{week}`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from hubeval.schema.columns import column_name

_PIECE = re.compile(r"\{\{|\}\}|\{[^{}]*\}|[{}]|[^{}]+")


def field_name(text: str) -> str:
    """As a file's heading is spelled once it has been read."""
    return column_name(text).lstrip("_")


@dataclass(frozen=True)
class Template:
    # What stands before, between and after the fields, so there is one more of these.
    texts: tuple[str, ...]
    fields: tuple[str, ...]
    # In the layout file.
    line: int

    @classmethod
    def parse(cls, text: str, line: int) -> "Template":
        texts = [""]
        fields = []
        for piece in _PIECE.findall(text):
            if piece in ("{{", "}}"):
                texts[-1] += piece[0]
            elif piece in ("{", "}"):
                raise ValueError(f"{text!r} has a {piece} without its partner. For the sign itself, write it twice.")
            elif piece.startswith("{"):
                name = field_name(piece[1:-1])
                if not name:
                    raise ValueError(f"{text!r} has braces with no name in them. Put a column's name there.")
                fields.append(name)
                texts.append("")
            else:
                texts[-1] += piece
        return cls(tuple(texts), tuple(fields), line)

    @property
    def is_one_field(self) -> bool:
        return self.texts == ("", "")

    def filled(self, values: Mapping[str, str]) -> str:
        """A field that has no value stays in its braces."""
        pieces = [self.texts[0]]
        for name, text in zip(self.fields, self.texts[1:], strict=True):
            pieces += [values.get(name, f"{{{name}}}"), text]
        return "".join(pieces)
