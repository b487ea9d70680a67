"""Telling the reader which options were used."""

from pathlib import PurePath
from typing import Any

from hubeval.options.base import Options, describe, plain


def public(given: dict[str, Any]) -> dict[str, Any]:
    """Options without this machine's folders and cores, because pictures and pages get published."""
    shown = {key: value for key, value in given.items() if key not in ("store", "output", "jobs")}
    return shown | {key: PurePath(shown[key]).name for key in ("anomalies", "eval-config") if key in shown}


def given_of(options: Options, kind: type[Options]) -> dict[str, Any]:
    """Those of the options that `kind` declares and that differ from their defaults."""
    given = public(plain(options))
    return {spec.key: given[spec.key] for spec in describe(kind) if spec.key in given}


def flags(given: dict[str, Any]) -> list[str]:
    """Options as the words of a command."""
    words: list[str] = []
    for key, value in given.items():
        items = value if isinstance(value, list) else [value]
        for item in items:
            words.append(f"--{key}")
            if item is not True:
                words.append(str(item))
    return words
