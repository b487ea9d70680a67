"""A hub's JSON config files."""

import json
import os
import re
from typing import Any

from hubeval.errors import DataError
from hubeval.files.inputs import Confined
from hubeval.files.limits import CONFIG_BYTES, MIB
from hubeval.files.text import decode_config

# A string is matched too, so that the // of a URL is not taken for a comment.
_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\]|\\.)*+"?|//[^\r\n]*|/\*.*?(?:\*/|(?P<unclosed>\Z))', re.DOTALL)


def read_json(folder: Confined, name: str) -> dict[str, Any]:
    """A config file of the hub; empty if there is none."""
    path = folder.find(name)
    if not path:
        return {}
    if os.path.getsize(path) > CONFIG_BYTES:
        raise DataError(f"{name} is larger than the limit of {CONFIG_BYTES // MIB} MiB for a hub's config.")
    with open(path, "rb") as file:
        return parse_json(file.read(), name)


def parse_json(data: bytes, name: str) -> dict[str, Any]:
    try:
        content = json.loads(without_comments(decode_config(data)))
    except json.JSONDecodeError as error:
        raise DataError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}). Correct the file.") from None
    except (RecursionError, ValueError):
        raise DataError(f"{name} is nested too deeply, or is not text. Correct the file.") from None
    if not isinstance(content, dict):
        raise DataError(f"{name} should hold a JSON object. Correct the file.")
    return content


def without_comments(text: str) -> str:
    """Skips // and /* */ comments, as R's jsonlite does for the hubverse's own tools. Every line keeps its number."""
    return _STRING_OR_COMMENT.sub(_blank_if_comment, text)


def _blank_if_comment(match: re.Match[str]) -> str:
    if match[0].startswith('"'):
        return match[0]
    if match["unclosed"] is not None:
        raise json.JSONDecodeError("Unterminated comment", match.string, match.start())
    return " " + "\n" * match[0].count("\n")
