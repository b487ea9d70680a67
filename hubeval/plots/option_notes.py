"""Telling the reader which options were used."""

from pathlib import PurePath
from typing import Any

from hubeval.options.base import Options, describe, plain


def public(given: dict[str, Any]) -> dict[str, Any]:
    """Options without this machine's folders and cores, because pictures and pages get published."""
    kept = {key: value for key, value in given.items() if key not in ("store", "output", "jobs")}
    return kept | {key: PurePath(kept[key]).name for key in ("anomalies", "eval-config") if key in kept}


def given_of(options: Options, kind: type[Options]) -> dict[str, Any]:
    """Those of the options that `kind` declares and that differ from their defaults."""
    given = public(plain(options))
    return {spec.key: given[spec.key] for spec in describe(kind) if spec.key in given}


def flags(given: dict[str, Any]) -> list[str]:
    """Options as the words of a command."""
    found: list[str] = []
    for key, value in given.items():
        for item in value if isinstance(value, list) else [value]:
            found += [f"--{key}"] if item is True else [f"--{key}", str(item)]
    return found
