"""A hub's JSON config files."""

import json
import os
from typing import Any

from hubeval.errors import DataError
from hubeval.files.inputs import Confined
from hubeval.files.limits import CONFIG_BYTES, MIB
from hubeval.files.text import decode_config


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
        content = json.loads(decode_config(data))
    except json.JSONDecodeError as error:
        raise DataError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}). Correct the file.") from None
    except (RecursionError, ValueError):
        raise DataError(f"{name} is nested too deeply, or is not text. Correct the file.") from None
    if not isinstance(content, dict):
        raise DataError(f"{name} should hold a JSON object. Correct the file.")
    return content
